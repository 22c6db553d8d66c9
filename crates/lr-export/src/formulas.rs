//! Expressions of the PRISM language, and what a model has to say in it.

use lr_algorithm::{Class, Set};
use lr_mdp::Rational;

pub(crate) fn all_of(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " & ", "true")
}

pub(crate) fn any_of(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " | ", "false")
}

fn joined(parts: impl IntoIterator<Item = String>, symbol: &str, if_none: &str) -> String {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [] => if_none.to_owned(),
        parts => format!("({})", parts.join(symbol)),
    }
}

/// The number of `conditions` that are true.
pub(crate) fn count_of(conditions: impl IntoIterator<Item = String>) -> String {
    joined(conditions.into_iter().map(|condition| format!("({condition} ? 1 : 0)")), " + ", "0")
}

/// PRISM's whole numbers have 31 bits, so longer ones are written as doubles, which hold them exactly.
pub(crate) fn literal(number: &Rational) -> String {
    match (i32::try_from(number.numerator()), i32::try_from(number.denominator())) {
        (Ok(_), Ok(_)) => number.to_string(),
        _ => format!("{}.0/{}.0", number.numerator(), number.denominator()),
    }
}

/// The right side of a command, from the assignments and the weight of each outcome.
pub(crate) fn distribution(outcomes: &[(String, Rational)]) -> String {
    let total = outcomes.iter().fold(Rational::ZERO, |total, (_, weight)| total + weight);
    let weighted = |(assignments, weight): &(String, Rational)| {
        format!("{} : {assignments}", literal(&(weight / &total)))
    };
    match outcomes {
        [(only, _)] => only.clone(),
        _ => outcomes.iter().map(weighted).collect::<Vec<_>>().join(" + "),
    }
}

/// What one process may do under one condition.
pub(crate) struct Command {
    pub(crate) guard: String,
    pub(crate) update: String,
    /// The name of its step, unless it only lets a round go by.
    pub(crate) step: Option<String>,
}

/// A variable with the values 0 to `greatest`.
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) greatest: usize,
    /// Its value at the start, if there is only one start.
    pub(crate) first: usize,
    /// The process in whose module it stands. A module can change only its own variables and global ones.
    pub(crate) owner: Option<usize>,
}

/// The processes of a model, apart from their debts.
pub(crate) trait Dialect {
    fn size(&self) -> usize;
    /// Comments that say what the variables mean.
    fn legend(&self) -> String;
    fn variables(&self) -> Vec<Variable>;
    /// The condition of a start, unless there is only one.
    fn starts(&self) -> Option<String>;
    /// The commands of `process`. Each outcome also gets the assignment `paid`, if there is one.
    fn commands(&self, process: usize, paid: Option<&str>) -> Vec<Command>;
    fn is_ready(&self, process: usize) -> String;
    /// Whether a process can stop being ready by another's step.
    fn can_lapse(&self) -> bool;
    fn is_in(&self, class: &Class, process: usize) -> String;

    fn set(&self, set: &Set) -> String {
        match set {
            Set::Has(pattern) => {
                let (starts, needed) = pattern.starts(self.size());
                let matches = starts.map(|start| {
                    let row = pattern.classes.iter().zip(start..);
                    all_of(row.map(|(class, place)| self.is_in(class, place % self.size())))
                });
                if needed == 1 {
                    any_of(matches)
                } else {
                    format!("({} >= {needed})", count_of(matches))
                }
            }
            Set::Not(set) => format!("(!{})", self.set(set)),
            Set::And(parts) => all_of(parts.iter().map(|part| self.set(part))),
            Set::Or(parts) => any_of(parts.iter().map(|part| self.set(part))),
        }
    }
}
