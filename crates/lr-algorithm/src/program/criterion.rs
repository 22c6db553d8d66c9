//! Classes, as tests on cells.

use std::fmt;
use std::sync::Arc;

use lr_model::Surroundings;

use super::cells::{Cells, Source};
use super::reader::Reader;
use super::record::Holder;
use crate::compile::compiler::Compiled;
use crate::compile::machine::Machine;
use crate::conditions::{Condition, Fact, Written};
use crate::set::Class;

/// A [`Class`], made ready for one [`Program`](crate::Program).
#[derive(Clone, Debug)]
pub struct Criterion(pub(super) Test);

impl Criterion {
    /// Its answer, if it is plainly the same for every process in every state.
    pub fn constant(&self) -> Option<bool> {
        let is_never = |test: &Test| matches!(test, Test::Any(parts) if parts.is_empty());
        match &self.0 {
            Test::Not(test) => is_never(test).then_some(true),
            test => is_never(test).then_some(false),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    /// The cell of the process has these bits within this mask.
    Bits {
        mask: u64,
        bits: u64,
    },
    /// It is one of these, which are in order.
    OneOf(Vec<u64>),
    /// The class with this place among the definitions.
    Declared(usize),
    InPlace(Arc<InPlace>),
    LocalStart,
    SharedStart,
    Not(Box<Test>),
    Any(Vec<Test>),
}

/// A condition in place. It has code of its own, on the same cells.
pub(super) struct InPlace {
    written: Arc<Written>,
    cells: Cells,
    pub(super) reader: Reader<bool>,
}

impl InPlace {
    fn new(cells: &Cells, written: Arc<Written>) -> Option<Self> {
        let source = Source {
            code: Arc::clone(&written.code),
            text: written.text.clone(),
            ..cells.source.clone()
        };
        let cells = Cells::new(source).ok()?;
        Some(Self { reader: Reader::new(&cells, &written.class().reads), cells, written })
    }

    pub(super) fn is_met(&self, around: &impl Surroundings) -> Compiled<bool> {
        let written = &self.written;
        let run = |machine: &Machine| machine.truth(&written.class().body, &[]);
        self.reader.with(&self.cells, around, run, |&is_met| is_met).map_err(|mistake| {
            written.remark(format!(
                "in the condition `{}`, {}",
                written.condition(),
                mistake.message
            ))
        })
    }
}

impl fmt::Debug for InPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.written.condition())
    }
}

impl Test {
    const NEVER: Self = Self::Any(Vec::new());

    /// There is none if `class` belongs to another algorithm.
    pub(super) fn new(cells: &Cells, class: &Class) -> Option<Self> {
        Some(match class {
            Class::Letters(letters) if letters.is_empty() => Self::NEVER,
            Class::Letters(letters) if (!*letters).is_empty() => Self::NEVER.negated(),
            Class::Letters(letters) => {
                let locals = cells.source.states.as_ref()?.locals.iter();
                let members = locals.filter(|(letter, _)| letters.contains(*letter));
                let mut members: Vec<_> =
                    members.map(|(_, local)| cells.pack_local(local)).collect();
                members.sort_unstable();
                Self::OneOf(members)
            }
            Class::Test(test) => match cells.source.conditions.get(*test)? {
                Condition::Declared(number) => Self::Declared(number),
                Condition::Written(written) => {
                    Self::InPlace(Arc::new(InPlace::new(cells, written)?))
                }
                Condition::LocalStart => Self::LocalStart,
                Condition::SharedStart => Self::SharedStart,
                Condition::Facts(facts) => {
                    let denials = facts.iter().map(|fact| Self::of_fact(cells, fact).negated());
                    Self::Any(denials.collect()).negated()
                }
            },
            Class::Not(class) => Self::new(cells, class)?.negated(),
            Class::Or(parts) => {
                Self::Any(parts.iter().map(|part| Self::new(cells, part)).collect::<Option<_>>()?)
            }
        })
    }

    fn of_fact(cells: &Cells, fact: &Fact) -> Self {
        let in_state =
            |state| Self::Bits { mask: cells.state_mask(), bits: cells.state_bits(state) };
        let (variable, value) = match fact {
            Fact::InState(state) => return in_state(*state),
            Fact::Is(variable, value) => (*variable, value),
        };
        let record = cells.record(Holder::Process);
        let Some(bits) = record.pack(&cells.source.setting.locals, variable, value) else {
            return Self::NEVER;
        };
        let has_value = Self::Bits { mask: record.fields[variable].mask, bits };
        let code = &cells.source.code;
        let lacking = (0..code.states.len()).filter(|&state| !code.exists_in(variable, state));
        Self::Any(lacking.map(in_state).chain([has_value.negated()]).collect()).negated()
    }

    fn negated(self) -> Self {
        match self {
            Self::Not(test) => *test,
            Self::Any(mut only) if only.len() == 1 => only.remove(0).negated(),
            test => Self::Not(Box::new(test)),
        }
    }
}
