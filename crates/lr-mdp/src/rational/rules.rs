//! The choices that Unit-Time gives the adversary, as in a [`Product`](crate::Product).

use lr_automaton::{ProcessSet, Symmetry, Word};

use super::choice::{Choice, Name, Term};
use crate::debts::debts_after_step;
use crate::rows::{Game, Partition};

pub(super) struct Rules<'a, G: Game, Y, T> {
    pub(super) partition: &'a Partition<'a, G::State>,
    pub(super) game: &'a G,
    pub(super) symmetry: &'a Y,
    pub(super) is_target: T,
}

impl<G: Game<State: Word>, Y: Symmetry<G::State>, T: Fn(&G::State) -> bool> Rules<'_, G, Y, T> {
    fn name(&self, state: &G::State, owing: ProcessSet) -> Name {
        let (state, renaming) = self.symmetry.orient(state);
        let owner = self.partition.owner(&state) as u32;
        Name { state: state.to_word(), owing: renaming.of_set(owing).0.into(), owner }
    }

    pub(super) fn after_a_tick(&self, state: &G::State) -> Name {
        let owing =
            if self.game.counts_steps() { ProcessSet::EMPTY } else { self.game.ready(state) };
        self.name(state, owing)
    }

    pub(super) fn choices(&self, name: Name) -> Vec<Choice<Name>> {
        let state = G::State::from_word(name.state);
        let owing = ProcessSet(name.owing as u16);
        let mut choices = Vec::new();
        let counts_steps = self.game.counts_steps();
        self.game.steps(&state, |action, outcomes| {
            let after = |next| {
                let ready = || self.game.ready(next);
                self.name(next, debts_after_step(owing, self.game.actor(&action), ready))
            };
            let outside = outcomes.iter().filter(|outcome| !(self.is_target)(&outcome.state));
            let terms = outside
                .map(|outcome| Term { unknown: after(&outcome.state), weight: outcome.weight });
            let total = outcomes.iter().map(|outcome| u64::from(outcome.weight)).sum();
            choices.push(Choice { terms: terms.collect(), total, takes_time: counts_steps });
        });
        // A step that is free and leads to no other unknown cannot raise this one.
        choices.retain(|choice| {
            choice.takes_time || choice.terms.iter().any(|term| term.unknown != name)
        });
        if owing.is_empty() && !counts_steps {
            let terms = Box::new([Term { unknown: self.after_a_tick(&state), weight: 1 }]);
            choices.push(Choice { terms, total: 1, takes_time: true });
        }
        choices
    }
}
