//! Views and sets as expressions of the PRISM language.
//!
//! `x3` is the local state of process 3, and `f2` the value of fork 2.

use lr_algorithm::{Class, Letter, Letters, Set, Side, Sight, Table, View};
use lr_network::Graph;

pub(super) fn all_of(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " & ", "true")
}

pub(super) fn any_of(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " | ", "false")
}

fn joined(parts: impl IntoIterator<Item = String>, symbol: &str, if_none: &str) -> String {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [] => if_none.to_owned(),
        parts => format!("({})", parts.join(symbol)),
    }
}

pub(super) struct Formulas<'a> {
    pub(super) table: &'a Table,
    pub(super) graph: &'a Graph,
}

impl Formulas<'_> {
    pub(super) fn is_in(&self, process: usize, letters: Letters) -> String {
        let members = self.table.letters().iter().filter(|&&letter| letters.contains(letter));
        any_of(members.map(|letter| format!("x{process}={letter}")))
    }

    /// The other processes at the fork of `process` on `side`.
    pub(super) fn rivals(&self, process: usize, side: Side) -> Vec<(usize, Side)> {
        let users = self.graph.users().swap_remove(self.graph.fork(process, side));
        users.into_iter().filter(|user| user.0 != process).collect()
    }

    /// The views of `letter` in groups within which `behaviour` is the same, each with a condition
    /// on `process` and one of its views. A part of the view that never matters is left out.
    pub(super) fn cases<T: PartialEq>(
        &self,
        sight: &Sight,
        process: usize,
        letter: Letter,
        behaviour: impl Fn(View) -> T,
    ) -> Vec<(String, View)> {
        let first = sight.views(letter).next().expect("a state has a view");
        let without_fork = |view: View, side: usize| {
            let mut forks = view.forks;
            forks[side] = first.forks[side];
            View { forks, ..view }
        };
        let without_signal = |view: View, side: usize| {
            let mut signals = view.signals;
            signals[side] = first.signals[side];
            View { signals, ..view }
        };
        let matters = |without: &dyn Fn(View) -> View| {
            sight.views(letter).any(|view| behaviour(view) != behaviour(without(view)))
        };
        let fork_matters = [0, 1].map(|side| matters(&|view| without_fork(view, side)));
        let signal_matters = [0, 1].map(|side| matters(&|view| without_signal(view, side)));
        let case = |view: View| {
            let mut condition = format!("x{process}={letter}");
            for (place, side) in Side::BOTH.into_iter().enumerate() {
                if fork_matters[place] {
                    condition +=
                        &format!(" & f{}={}", self.graph.fork(process, side), view.forks[place]);
                } else if view != without_fork(view, place) {
                    return None;
                }
                if signal_matters[place] {
                    condition += &format!(
                        " & {}",
                        self.has_signal(sight, process, side, view.signals[place])
                    );
                } else if view != without_signal(view, place) {
                    return None;
                }
            }
            Some((condition, view))
        };
        sight.views(letter).filter_map(case).collect()
    }

    /// Each bit of a signal is set just if some rival shows it.
    fn has_signal(&self, sight: &Sight, process: usize, side: Side, signal: u8) -> String {
        let (used, rivals) =
            (sight.signals(side).iter().fold(0, |a, b| a | b), self.rivals(process, side));
        all_of((0..8).filter(|bit| used >> bit & 1 == 1).map(|bit| {
            let shows = |&(rival, side): &(usize, Side)| {
                let showing = self
                    .table
                    .letters()
                    .iter()
                    .copied()
                    .filter(|&own| sight.shows(own, side) >> bit & 1 == 1);
                self.is_in(rival, showing.collect())
            };
            format!(
                "{}{}",
                if signal >> bit & 1 == 1 { "" } else { "!" },
                any_of(rivals.iter().map(shows))
            )
        }))
    }

    /// That the view of `process` is one that `accept` takes.
    pub(super) fn has_view(
        &self,
        sight: &Sight,
        process: usize,
        accept: impl Fn(View) -> bool,
    ) -> String {
        let cases = self
            .table
            .letters()
            .iter()
            .flat_map(|&letter| self.cases(sight, process, letter, &accept));
        any_of(cases.filter(|(_, view)| accept(*view)).map(|(condition, _)| condition))
    }

    pub(super) fn set(&self, set: &Set) -> String {
        match set {
            Set::Has(pattern) => {
                let size = self.graph.processes();
                let (starts, needed) = pattern.starts(size);
                let matches = starts.map(|start| {
                    all_of(
                        pattern
                            .classes
                            .iter()
                            .zip(start..)
                            .map(|(class, place)| self.class(class, place % size)),
                    )
                });
                match needed {
                    1 => any_of(matches),
                    _ => format!(
                        "({} >= {needed})",
                        joined(matches.map(|own| format!("({own} ? 1 : 0)")), " + ", "0")
                    ),
                }
            }
            Set::Not(set) => format!("(!{})", self.set(set)),
            Set::And(parts) => all_of(parts.iter().map(|part| self.set(part))),
            Set::Or(parts) => any_of(parts.iter().map(|part| self.set(part))),
        }
    }

    fn class(&self, class: &Class, process: usize) -> String {
        match class {
            Class::Letters(letters) => self.is_in(process, *letters),
            Class::Test(test) => {
                let test = &self.table.tests()[*test];
                self.has_view(test.sight(), process, |view| test.passes(view))
            }
            Class::Not(class) => format!("(!{})", self.class(class, process)),
            Class::Or(parts) => any_of(parts.iter().map(|part| self.class(part, process))),
        }
    }
}
