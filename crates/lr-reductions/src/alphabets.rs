//! Which local states can occur in each round before the target, on a graph of any size.
//!
//! Round 0 follows the first tick. Its *alphabet* starts from the states that the source allows,
//! and is closed under steps, except into a state whose presence means the target. A process that is
//! always ready steps in every round, so the next alphabet keeps such a state only if a step leads
//! to it.

use lr_algorithm::{Letter, Letters, Set, Table};

use crate::fold::Fold;
use crate::knowledge::Knowledge;
use crate::setting::Setting;

/// The local states that can occur in each round.
#[derive(Clone, Debug, PartialEq)]
pub struct Alphabets {
    /// Shrinking, with the last holding for ever.
    by_round: Vec<Letters>,
    /// Some process is in one of these states throughout.
    witness: Letters,
    /// The states that cannot get back to a start. No step leaves them.
    committed: Letters,
}

impl Alphabets {
    /// Those of a game in which the states of `fold` never occur.
    pub fn new(setting: &Setting, fold: &Fold) -> Self {
        let table = setting.table;
        let successors = setting.successors();
        let live = table.live();
        let outside_source = !setting.source.clone();
        let not_showing = |set: &Set| {
            live.filter(|letter| {
                !Knowledge::over(table, live).with_some(Letters::only(letter)).shows(set)
            })
        };
        let with_images = |letters: Letters| {
            letters | letters.iter().map(|letter| setting.image(letter)).collect()
        };
        let safe = with_images(not_showing(setting.target));
        let kept = |letters: Letters| {
            with_images(letters.iter().map(|letter| fold.apply(letter)).collect()) & safe
        };
        let after_a_step = |letter: Letter| kept(successors[usize::from(letter)]);

        let lingers =
            |letter| !setting.processes_are_independent() || !setting.is_always_ready(letter);
        let mut by_round = vec![kept(safe & not_showing(&outside_source)).closure(after_a_step)];
        loop {
            let now = by_round[by_round.len() - 1];
            let moved = now.iter().map(after_a_step).fold(Letters::NONE, |a, b| a | b);
            let next = (moved | kept(now.filter(lingers))).closure(after_a_step);
            if next == now {
                break;
            }
            by_round.push(next);
        }

        let returns =
            |letter| !(Letters::only(letter).closure(after_a_step) & table.start()).is_empty();
        let committed = by_round[0].filter(|letter| !returns(letter));
        // If every source has a committed process, so has all that follows.
        let is_witness = Knowledge::over(table, by_round[0] & !committed).shows(&outside_source);
        Self { by_round, witness: if is_witness { committed } else { live }, committed }
    }

    /// The round from which nothing changes any more.
    pub fn lasting_round(&self) -> usize {
        self.by_round.len() - 1
    }

    /// The alphabet of `round`.
    pub fn in_round(&self, round: usize) -> Letters {
        self.by_round[round.min(self.lasting_round())]
    }

    /// The states of the last alphabet that cannot get back to a start, unless that is none or all of
    /// them. Once every process is in these, it stays so until the target.
    pub fn core(&self) -> Option<Letters> {
        let lasting = self.in_round(self.lasting_round());
        Some(lasting & self.committed).filter(|&core| !core.is_empty() && core != lasting)
    }

    /// What is true throughout `round`, if the target has not been reached.
    pub fn knowledge<'t>(&self, table: &'t Table, round: usize) -> Knowledge<'t> {
        Knowledge::over(table, self.in_round(round)).with_some(self.witness)
    }
}

/// The members of `hazard` that an execution might show before the target, going by its alphabet.
pub fn possible_hazards(setting: &Setting, hazard: &Set) -> Set {
    let possible = Alphabets::new(setting, &Fold::default()).knowledge(setting.table, 0).to_set();
    possible & hazard.clone() & !setting.target.clone()
}
