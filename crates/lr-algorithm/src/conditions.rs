//! What each [`Class::Test`] stands for, and the classes of algorithms whose local states are not listed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lr_proof::Rational;
use lr_proof::language::SyntaxError;

use crate::compile::compiler::Setting;
use crate::compile::names;
use crate::set::{Class, Set};
use crate::syntax::tree::{Code, Definition, Domain, Form, Value};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    /// The class with this place among the definitions.
    Declared(usize),
    /// Its forks and the global variables have values with which they may begin.
    SharedStart,
    /// Its local state is one in which it may begin.
    LocalStart,
    /// All of these are true of its local state.
    Facts(Vec<Fact>),
    /// It meets a condition that stands in a set.
    Written(Arc<Written>),
}

/// A condition in place, as the last class of a longer algorithm.
#[derive(Debug, PartialEq)]
pub(crate) struct Written {
    pub(crate) code: Arc<Code>,
    /// The algorithm's text, and then from the byte `start` on the condition's.
    pub(crate) text: String,
    pub(crate) start: usize,
}

impl Written {
    pub(crate) fn class(&self) -> &Definition {
        self.code.definitions.last().expect("the condition is a class")
    }

    /// The condition's own text.
    pub(crate) fn condition(&self) -> &str {
        self.text[self.start..].trim()
    }

    /// Something to say about the condition, placed at the algorithm's first line, for it has none there.
    pub(crate) fn remark(&self, message: String) -> SyntaxError {
        SyntaxError::new(&self.text, self.code.heading.0.clone(), message)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    InState(usize),
    /// This local variable exists, and has this value.
    Is(usize, Value),
}

/// The conditions of one algorithm, by number. A claim may add to them, by naming some local states or by
/// writing a condition in place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conditions(Arc<Mutex<Vec<Condition>>>);

impl Conditions {
    /// The class of the processes that meet `condition`.
    pub(crate) fn class(&self, condition: Condition) -> Class {
        let mut known = self.lock();
        Class::Test(known.iter().position(|other| *other == condition).unwrap_or_else(|| {
            known.push(condition);
            known.len() - 1
        }))
    }

    pub(crate) fn get(&self, test: usize) -> Option<Condition> {
        self.lock().get(test).cloned()
    }

    /// Why a table cannot answer for `set`, if it has a condition in place that is not about the local state alone.
    pub(crate) fn beyond_tables(&self, set: &Set) -> Option<SyntaxError> {
        let classes = set.patterns().into_iter().flat_map(|pattern| &pattern.classes);
        classes.flat_map(Class::tests).find_map(|test| match self.get(test)? {
            Condition::Written(written) => Some(written.remark(format!(
                "the condition `{}` needs more than a local state, so a table can have it only as a `class`",
                written.condition()
            ))),
            _ => None,
        })
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Condition>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Reads the names that [`names`] gives to local states and to their parts.
pub(crate) struct NameReader {
    pub(crate) code: Arc<Code>,
    /// Only the types of fixed variables mean anything in it.
    pub(crate) setting: Arc<Setting>,
}

impl NameReader {
    /// What a name such as `Scan.red.count2>` says, if it says anything, or else a complaint.
    pub(crate) fn facts(&self, name: &str) -> Result<Option<Vec<Fact>>, String> {
        let stem = name.strip_suffix(['<', '>']).unwrap_or(name);
        let mut facts = Vec::new();
        for word in stem.split('.').filter(|_| stem != "process" || stem == name) {
            match &self.meanings(word)[..] {
                [] => return Ok(None),
                [only] => facts.push(only.clone()),
                [first, second, ..] => {
                    let [first, second] = [first, second].map(|fact| self.in_words(fact));
                    return Err(format!(
                        "`{word}` is ambiguous; declare a class for {first}, or for {second}"
                    ));
                }
            }
        }
        if stem != name {
            let side = if name.ends_with('<') { Value::LEFT } else { Value::RIGHT };
            let exists = |variable: usize| {
                facts.iter().all(|fact| match fact {
                    Fact::InState(state) => self.code.exists_in(variable, *state),
                    Fact::Is(other, _) => *other != variable,
                })
            };
            let has_it = |&variable: &usize| exists(variable) && self.may_have(variable, &side);
            let Some(variable) = (0..self.code.locals.len()).find(has_it) else { return Ok(None) };
            facts.push(Fact::Is(variable, side));
        }
        Ok(Some(facts))
    }

    fn meanings(&self, word: &str) -> Vec<Fact> {
        let code = &self.code;
        let state = code.states.iter().position(|state| state.name == word);
        let mut meanings: Vec<_> = state.map(Fact::InState).into_iter().collect();
        for (variable, declared) in code.locals.iter().enumerate() {
            let digits = word.strip_prefix(&declared.name);
            let digits = digits.map(|digits| digits.replace("_over_", "/").replace('_', "-"));
            let number = digits.and_then(|digits| read_fraction(&digits));
            let candidates = [Value::Truth(false), Value::Truth(true)]
                .into_iter()
                .chain((0..code.symbols.len()).map(Value::Symbol))
                .chain(number.map(Value::Number));
            let is_meant = |value: &Value| {
                self.may_have(variable, value) && names::word(code, &declared.name, value) == word
            };
            meanings.extend(candidates.filter(is_meant).map(|value| Fact::Is(variable, value)));
        }
        meanings
    }

    /// Whether a local variable has `value` in its type, at some size.
    fn may_have(&self, variable: usize, value: &Value) -> bool {
        let declared = &self.code.locals[variable];
        match (&declared.domain, value) {
            _ if declared.is_fixed => self.setting.locals[variable].place_of(value).is_some(),
            (Domain::Range(_), Value::Number(number)) => number.is_int(),
            (Domain::Range(_), _) => false,
            (Domain::List(members), _) => members.iter().any(|member| match &member.form {
                Form::Constant(constant) => constant == value,
                _ => matches!(value, Value::Number(_)),
            }),
        }
    }

    fn in_words(&self, fact: &Fact) -> String {
        match fact {
            Fact::InState(state) => self.code.states[*state].name.clone(),
            Fact::Is(variable, value) => {
                format!("{} = {}", self.code.locals[*variable].name, self.code.show(value))
            }
        }
    }
}

/// Reads `3`, `-3` or `-3/4`.
fn read_fraction(text: &str) -> Option<Rational> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let below = below.parse::<std::num::NonZeroU64>().ok()?;
    Some(Rational::from(above.parse::<i128>().ok()?) / Rational::from(below.get()))
}
