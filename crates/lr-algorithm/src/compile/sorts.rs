//! Which values may be compared. Any other comparison would just be false, and so hide a mistake.

use std::collections::{BTreeSet, HashMap};

use super::types::Type;
use crate::syntax::tree::{Expression, Form, Value};

/// All truths are of one sort, and so are all numbers. Each symbol has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sort {
    Truth,
    Number,
    Symbol(usize),
}

impl Sort {
    fn of(value: &Value) -> Self {
        match value {
            Value::Truth(_) => Self::Truth,
            Value::Number(_) => Self::Number,
            Value::Symbol(symbol) => Self::Symbol(*symbol),
        }
    }
}

/// A type may mix sorts, as `{none, left, right}` and `{none, 0, 1}` do.
#[derive(Debug)]
pub(super) struct Sorts {
    /// The sorts in the type of each variable.
    local: Vec<BTreeSet<Sort>>,
    shared: Vec<BTreeSet<Sort>>,
    global: Vec<BTreeSet<Sort>>,
    /// Sorts are of one *family* if a chain of types joins them. Each family is named by a member.
    families: HashMap<Sort, Sort>,
}

impl Sorts {
    /// From the type of each variable.
    pub(super) fn new(local: &[Type], shared: &[Type], global: &[Type]) -> Self {
        let sorts = |values: &Type| values.samples().map(|value| Sort::of(&value)).collect();
        let [local, shared, global]: [Vec<BTreeSet<_>>; 3] =
            [local, shared, global].map(|types| types.iter().map(sorts).collect());
        let sides = BTreeSet::from([Value::LEFT, Value::RIGHT].each_ref().map(Sort::of));
        let mut families = HashMap::new();
        for together in local.iter().chain(&shared).chain(&global).chain([&sides]) {
            let joined: BTreeSet<_> =
                together.iter().map(|&sort| *families.entry(sort).or_insert(sort)).collect();
            for family in families.values_mut().filter(|family| joined.contains(family)) {
                *family = *joined.first().expect("it has this family");
            }
        }
        Self { local, shared, global, families }
    }

    /// Whether two expressions, which now have these values, are of types that can be equal.
    pub(super) fn are_comparable(&self, operands: [(&Expression, &Value); 2]) -> bool {
        let is_written_out = |expression: &Expression| matches!(expression.form, Form::Constant(_));
        let family =
            |value| self.families.get(&Sort::of(value)).copied().unwrap_or(Sort::of(value));
        match operands.map(|(expression, value)| (self.declared(expression), expression, value)) {
            [(Some(first), ..), (Some(second), ..)] => !first.is_disjoint(second),
            [(Some(sorts), ..), (_, other, value)] | [(_, other, value), (Some(sorts), ..)]
                if is_written_out(other) =>
            {
                sorts.contains(&Sort::of(value))
            }
            [(.., first), (.., second)] => family(first) == family(second),
        }
    }

    /// The sorts of a variable.
    fn declared(&self, expression: &Expression) -> Option<&BTreeSet<Sort>> {
        match *expression.form.asked() {
            Form::Global(variable) => self.global.get(variable),
            Form::Local(variable) | Form::Neighbour(variable, _) => self.local.get(variable),
            Form::Shared(variable, _) => self.shared.get(variable),
            _ => None,
        }
    }
}
