//! A table as PRISM source. `x3` is the local state of process 3, and `f2` the value of fork 2.

use lr_algorithm::{Class, Effect, Letter, Letters, Move, Side, Sight, Table, View};
use lr_model::Wiring;

use crate::formulas::{Command, Dialect, Variable, all_of, any_of, distribution};

pub(crate) struct Tabled<'a> {
    pub(crate) table: &'a Table,
    pub(crate) wiring: &'a Wiring,
}

impl Tabled<'_> {
    fn is_among(&self, process: usize, letters: Letters) -> String {
        let members = self.table.letters().iter().filter(|&&letter| letters.contains(letter));
        any_of(members.map(|letter| format!("x{process}={letter}")))
    }

    fn fork(&self, process: usize, side: Side) -> usize {
        self.wiring.fork(process, side.port()).expect("a table's processes have forks")
    }

    fn stored_forks(&self) -> std::ops::Range<usize> {
        0..if self.table.sight().fork_values() > 1 { self.wiring.fork_count() } else { 0 }
    }

    /// The other processes at the fork of `process` on `side`, each with its own side of it.
    fn rivals(&self, process: usize, side: Side) -> Vec<(usize, Side)> {
        let rivals = self.wiring.rivals(process, side.port());
        rivals.map(|rival| (rival.process, Side::of(rival.port))).collect()
    }

    /// The views of `letter` in groups within which `behaviour` is the same, each with a condition
    /// on `process` and one of its views. A part of the view that never matters is left out.
    fn cases<T: PartialEq>(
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
                    condition += &format!(" & f{}={}", self.fork(process, side), view.forks[place]);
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
        let used = sight.signals(side).iter().fold(0, |a, b| a | b);
        let rivals = self.rivals(process, side);
        all_of((0..8).filter(|bit| used >> bit & 1 == 1).map(|bit| {
            let shows = |&(rival, side): &(usize, Side)| {
                let showing = self
                    .table
                    .letters()
                    .iter()
                    .copied()
                    .filter(|&letter| sight.shows(letter, side) >> bit & 1 == 1);
                self.is_among(rival, showing.collect())
            };
            format!(
                "{}{}",
                if signal >> bit & 1 == 1 { "" } else { "!" },
                any_of(rivals.iter().map(shows))
            )
        }))
    }

    /// That the view of `process` is one that `accept` takes.
    fn has_view(&self, sight: &Sight, process: usize, accept: impl Fn(View) -> bool) -> String {
        let cases = self
            .table
            .letters()
            .iter()
            .flat_map(|&letter| self.cases(sight, process, letter, &accept));
        any_of(cases.filter(|(_, view)| accept(*view)).map(|(condition, _)| condition))
    }

    fn update(&self, process: usize, view: View, chosen: &Move, paid: Option<&str>) -> String {
        let outcome =
            |effect: &Effect| (self.assignments(process, view, effect, paid), effect.weight.into());
        distribution(&chosen.effects.iter().map(outcome).collect::<Vec<_>>())
    }

    fn assignments(
        &self,
        process: usize,
        view: View,
        effect: &Effect,
        paid: Option<&str>,
    ) -> String {
        let table = self.table;
        let mut parts = vec![format!("(x{process}'={})", effect.letter)];
        parts.extend(paid.map(str::to_owned));
        let mut rewrites: Vec<(usize, Vec<u16>)> = Vec::new();
        for (place, side) in Side::BOTH.into_iter().enumerate() {
            if effect.forks[place] != view.forks[place] {
                parts.push(format!("(f{}'={})", self.fork(process, side), effect.forks[place]));
            }
            for (rival, _) in
                self.rivals(process, side).into_iter().filter(|_| effect.rewrites[place] != 0)
            {
                match rewrites.iter_mut().find(|(earlier, _)| *earlier == rival) {
                    Some((_, earlier)) => earlier.push(effect.rewrites[place]),
                    None => rewrites.push((rival, vec![effect.rewrites[place]])),
                }
            }
        }
        for (rival, rewrites) in rewrites {
            let image = |letter| {
                rewrites.iter().fold(letter, |letter, &rewrite| table.rewritten(letter, rewrite))
            };
            let changed = table.live().iter().filter(|&letter| image(letter) != letter);
            let value = changed.fold(format!("x{rival}"), |rest, letter| {
                format!("(x{rival}={letter} ? {} : {rest})", image(letter))
            });
            parts.push(format!("(x{rival}'={value})"));
        }
        parts.join(" & ")
    }
}

impl Dialect for Tabled<'_> {
    fn size(&self) -> usize {
        self.wiring.size()
    }

    fn legend(&self) -> String {
        let table = self.table;
        let states: Vec<_> = table
            .letters()
            .iter()
            .map(|&letter| format!("{letter}={}", table.name(letter)))
            .collect();
        let mut legend = format!("// x is the local state ({}).\n", states.join(" "));
        if !self.stored_forks().is_empty() {
            let values = 0..table.sight().fork_values();
            let values: Vec<_> =
                values.map(|v| format!("{v}={}", table.fork_name(v as u8))).collect();
            legend += &format!("// f is the value of a fork ({}).\n", values.join(" "));
        }
        legend
    }

    fn variables(&self) -> Vec<Variable> {
        let table = self.table;
        let of_fork = |fork| Variable {
            name: format!("f{fork}"),
            greatest: table.sight().fork_values() - 1,
            first: table.fork_start()[0].into(),
            owner: None,
        };
        let of_process = |process| Variable {
            name: format!("x{process}"),
            greatest: (table.letter_bound() - 1).max(1),
            first: table.start().iter().next().unwrap_or_default().into(),
            owner: (!table.writes_neighbours()).then_some(process),
        };
        self.stored_forks().map(of_fork).chain((0..self.size()).map(of_process)).collect()
    }

    fn starts(&self) -> Option<String> {
        let table = self.table;
        let states = (0..self.size()).map(|process| self.is_among(process, table.start()));
        let of_fork =
            |fork| any_of(table.fork_start().iter().map(|value| format!("f{fork}={value}")));
        let has_several = table.start().iter().count() > 1 || table.fork_start().len() > 1;
        has_several.then(|| all_of(states.chain(self.stored_forks().map(of_fork))))
    }

    fn commands(&self, process: usize, paid: Option<&str>) -> Vec<Command> {
        let table = self.table;
        let behaviour = |view| -> Vec<_> {
            let moves = table.moves(view).iter();
            moves.map(|chosen| (chosen.action, self.update(process, view, chosen, paid))).collect()
        };
        let mut commands = Vec::new();
        for &letter in table.letters() {
            for (guard, view) in self.cases(table.sight(), process, letter, behaviour) {
                for (action, update) in behaviour(view) {
                    let step = Some(table.action_name(action).to_owned());
                    commands.push(Command { guard: guard.clone(), update, step });
                }
            }
        }
        commands
    }

    fn is_ready(&self, process: usize) -> String {
        self.has_view(self.table.sight(), process, |view| self.table.is_ready(view))
    }

    fn can_lapse(&self) -> bool {
        let table = self.table;
        let varies = |letter| {
            let readiness = || table.sight().views(letter).map(|view| table.is_ready(view));
            readiness().min() != readiness().max()
        };
        table.writes_neighbours() || table.live().iter().any(varies)
    }

    fn is_in(&self, class: &Class, process: usize) -> String {
        match class {
            Class::Letters(letters) => self.is_among(process, *letters),
            Class::Test(test) => {
                let test = &self.table.tests()[*test];
                self.has_view(test.sight(), process, |view| test.passes(view))
            }
            Class::Not(class) => format!("(!{})", self.is_in(class, process)),
            Class::Or(parts) => any_of(parts.iter().map(|part| self.is_in(part, process))),
        }
    }
}
