//! The positions that a section's tables must cover, and the steps between them.
//!
//! With events, a step keeps only the outcomes that lie in them. Every execution in the events is then
//! a path of the game, so a miss of zero shows that none misses.

use std::collections::HashSet;

use crate::alphabets::Alphabets;
use crate::network::{Network, Shape, Transition};
use crate::section::{MAX_WIDTH, Section};
use crate::sets::{Facts, Set};

/// A limit on the positions times the entries in a row.
const MAX_ENTRIES: usize = 1 << 31;

/// A configuration. If the claim has events, a last byte has a bit for each that is still open.
pub(crate) type Position = Vec<u8>;

/// What a table is about.
#[derive(Clone, Copy)]
pub(crate) enum Stage {
    /// All that can occur in this round.
    Round(usize),
    /// The windows of the rings that lie wholly in the core, in any round.
    Core,
}

pub(crate) struct CheckedGame<'a> {
    pub(crate) section: &'a Section,
    pub(crate) network: Network<'a>,
    pub(crate) alphabets: Alphabets,
    /// Whether rotations of a ring are alike. They are unless the claim names a process.
    rotates: bool,
    /// The entries in a row.
    pub(crate) entries: usize,
    /// All that can occur, up to any rotations that are alike.
    positions: Vec<Position>,
}

impl<'a> CheckedGame<'a> {
    /// There is none if it has too many positions.
    pub(crate) fn new(section: &'a Section) -> Option<Self> {
        let network = Network::new(&section.steps, &section.shape);
        let alphabets = Alphabets::new(section);
        let names_nobody =
            section.given.is_empty() && section.patterns().all(|pattern| pattern.anchor.is_none());
        let size = network.size();
        let rotates = network.is_ring && names_nobody;
        let entries = if section.counts_steps { 1 } else { 1 << size };
        let limit = MAX_ENTRIES / entries.max(1 << MAX_WIDTH);
        let mut positions = match network.is_window {
            true => network.fitting(|state| alphabets.in_round(0).contains(&state), 4 * limit)?,
            false => network.reachable(limit)?.into_iter().collect(),
        };
        if network.is_ring && !rotates {
            let turns = |config| (0..size).map(move |first| (config, first));
            positions = positions
                .iter()
                .flat_map(turns)
                .map(|(config, first)| network.turned(config, first))
                .collect();
        }
        let mut game = Self { section, network, alphabets, rotates, entries, positions };
        // Sliding windows stand for every part of a ring, and a plain arrow has a table for everything.
        let covers_everything = match section.shape {
            Shape::Window(_) => true,
            Shape::Pinned(..) => false,
            _ => section.is_plain_arrow(),
        };
        if !covers_everything {
            game.positions = game.reached_from_sources(limit)?;
        }
        game.positions.sort_unstable();
        game.positions.dedup();
        Some(game)
    }

    /// What the sources among the configurations lead to before the target, if that is within `limit`.
    fn reached_from_sources(&self, limit: usize) -> Option<Vec<Position>> {
        let starts =
            self.positions.iter().map(|config| self.position(config.clone(), self.all_open()));
        let mut queue: Vec<_> = starts
            .filter(|config| self.is_in_play(0, config) && self.may_be_source(config))
            .collect();
        let mut found: HashSet<_> = queue.iter().cloned().collect();
        while let Some(position) = queue.pop() {
            for outcome in self.steps(&position).into_iter().flat_map(|step| step.outcomes) {
                let next = self.filed(&outcome.after).0;
                if !found.contains(&next) && self.is_in_play(0, &next) {
                    found.insert(next.clone());
                    queue.push(next);
                }
            }
            (found.len() <= limit).then_some(())?;
        }
        Some(found.into_iter().collect())
    }

    /// The positions that can occur in `stage` before the target.
    pub(crate) fn in_play(&self, stage: Stage) -> impl Iterator<Item = &Position> {
        let lasting = self.alphabets.lasting_round();
        self.positions.iter().filter(move |position| match stage {
            Stage::Round(round) => self.is_in_play(round, position),
            Stage::Core => self.is_in_core(position) && self.is_in_play(lasting, position),
        })
    }

    /// The stages that `round` has a table for, in the order of the file.
    pub(crate) fn stages(&self, round: usize) -> Vec<Stage> {
        [Stage::Round(round)]
            .into_iter()
            .chain(self.section.has_core.then_some(Stage::Core))
            .collect()
    }

    pub(crate) fn is_in_core(&self, position: &[u8]) -> bool {
        self.states(position).iter().all(|state| self.alphabets.core.contains(state))
    }

    fn is_in_play(&self, round: usize, position: &[u8]) -> bool {
        let alphabet = self.alphabets.in_round(round);
        self.states(position).iter().all(|state| alphabet.contains(state))
            && !self.shows(&self.section.target, true, round, position)
    }

    pub(crate) fn may_be_source(&self, position: &[u8]) -> bool {
        self.split(position).1 == self.all_open()
            && !self.shows(&self.section.source, false, 0, position)
    }

    /// Whether all that `position` stands for in `round` is inside `set`, or, unless `inside`, outside it.
    pub(crate) fn shows(&self, set: &Set, inside: bool, round: usize, position: &[u8]) -> bool {
        if !self.network.is_window {
            return self.network.contains(set, self.split(position).0) == inside;
        }
        let facts = Facts {
            all: self.alphabets.in_round(round),
            some: &self.alphabets.witnesses,
            window: self.states(position),
            first: if let Shape::Pinned(first, _) = self.section.shape {
                Some(first)
            } else {
                None
            },
        };
        set.is_shown(inside, &facts)
    }

    /// The steps to other positions, with their states folded.
    pub(crate) fn steps(&self, position: &[u8]) -> Vec<Transition> {
        let (config, open) = self.split(position);
        let mut steps = self.network.steps(config);
        for Transition { mover, outcomes } in &mut steps {
            outcomes.retain_mut(|outcome| {
                let Some(open) = self.still_open(open, mover.zip(outcome.label)) else {
                    return false;
                };
                let states = outcome.after[..self.network.size()].iter_mut();
                states.for_each(|state| *state = self.alphabets.folded[usize::from(*state)]);
                outcome.after = self.position(std::mem::take(&mut outcome.after), open);
                true
            });
        }
        steps.retain(|step| !step.outcomes.is_empty());
        steps
    }

    /// Whether the algorithm has no step at all, whatever the events.
    pub(crate) fn is_deadlock(&self, position: &[u8]) -> bool {
        self.network.steps(self.split(position).0).is_empty()
    }

    /// A bit for each process that is surely ready.
    pub(crate) fn ready(&self, position: &[u8]) -> usize {
        self.network.ready(self.split(position).0)
    }

    /// The events that stay `open` if some process's coin has landed with some label, unless that is
    /// outside one of them.
    fn still_open(&self, mut open: u8, coin: Option<(usize, u16)>) -> Option<u8> {
        let Some((mover, label)) = coin else { return Some(open) };
        let were_open = open;
        for (event, draws) in self.section.given.iter().enumerate() {
            let of_mover = draws
                .iter()
                .filter(|draw| self.section.shape.place_of(draw.process) == Some(mover));
            for draw in of_mover.filter(|_| were_open >> event & 1 == 1) {
                (draw.label == label).then_some(())?;
                open &= !(1 << event);
            }
        }
        Some(open)
    }

    fn all_open(&self) -> u8 {
        ((1u16 << self.section.given.len()) - 1) as u8
    }

    fn position(&self, mut config: Vec<u8>, open: u8) -> Position {
        config.extend((!self.section.given.is_empty()).then_some(open));
        config
    }

    /// The configuration, and the open events.
    fn split<'p>(&self, position: &'p [u8]) -> (&'p [u8], u8) {
        let (config, open) = position.split_at(self.network.size() + self.network.forks);
        (config, open.first().copied().unwrap_or(0))
    }

    /// The number of bytes in a position.
    pub(crate) fn length(&self) -> usize {
        self.network.size() + self.network.forks + usize::from(!self.section.given.is_empty())
    }

    /// The state of each process.
    pub(crate) fn states<'p>(&self, position: &'p [u8]) -> &'p [u8] {
        &position[..self.network.size()]
    }

    /// Such as `W< S> F`.
    pub(crate) fn show(&self, position: &[u8]) -> String {
        let name = |&state: &u8| &*self.section.steps.states[usize::from(state)];
        self.states(position).iter().map(name).collect::<Vec<_>>().join(" ")
    }

    /// The rotation under which the row of `position` is filed, and the process that comes first in it.
    pub(crate) fn filed(&self, position: &[u8]) -> (Position, usize) {
        let first = if self.rotates { self.network.least_rotation(position) } else { 0 };
        (self.network.turned(position, first), first)
    }

    /// A set of processes, renumbered so that `first` becomes 0.
    pub(crate) fn turn(&self, processes: usize, first: usize) -> usize {
        (processes >> first | processes << (self.network.size() - first)) & (self.entries - 1)
    }
}
