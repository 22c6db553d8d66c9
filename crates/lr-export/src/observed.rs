//! An algorithm with no table as PRISM source, from the situations that a search meets.
//!
//! `p3_x` is the variable `x` of process 3, `f2_x` that of fork 2, and `g_x` a global one. Each holds the
//! place of its value in its type. The guards are right in every reachable configuration, and no tool
//! builds any other.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use ahash::{AHashSet, RandomState};
use indexmap::IndexMap;
use lr_algorithm::{Class, Field, Gaze, Holder, Set};
use lr_mdp::Rational;
use lr_model::{Cell, Packed, Port, Way, Write};
use lr_network::System;
use lr_query::{Clock, Error, Scheduling};
use lr_world::space::Space;

use crate::decisions;
use crate::formulas::{Command, Dialect, Variable, all_of, any_of, count_of, distribution};

pub(crate) struct Observed<'a> {
    system: &'a System,
    is_in_rounds: bool,
    is_uniform: bool,
    reachable: Arc<Vec<u128>>,
    stored: Vec<Stored<'a>>,
}

/// A variable that has more than one value.
struct Stored<'a> {
    name: String,
    cell: Cell,
    field: &'a Field,
    holder: Holder,
    /// That of its process or fork.
    number: usize,
}

/// A number that a guard can test.
enum Feature {
    /// The value of a stored variable, by its place among them.
    Value(usize),
    /// How many of these cells have these bits within this mask, or just whether any has.
    Count { cells: Vec<Cell>, mask: u64, bits: u64, is_exact: bool },
}

impl Stored<'_> {
    fn bits(&self) -> u128 {
        self.cell.bits(self.field.mask)
    }

    fn value_in(&self, state: u128) -> usize {
        self.field.place_in(state.get(self.cell))
    }
}

impl<'a> Observed<'a> {
    /// The world must have no symmetry.
    pub(crate) fn new(space: Space<'a>) -> Result<Self, Error> {
        let system = &*space.world.system;
        let mut stored = Vec::new();
        for (cell, holder, number) in system.cells() {
            for field in system.program().fields(holder).iter().filter(|field| field.mask != 0) {
                let name = match holder {
                    Holder::Process => format!("p{number}_{}", field.name),
                    Holder::Fork => format!("f{number}_{}", field.name),
                    _ => format!("g_{}", field.name),
                };
                if i32::try_from(field.count).is_err() {
                    return Err(Error::Limit(format!(
                        "`{}` has too many values for PRISM",
                        field.name
                    )));
                }
                stored.push(Stored { name, cell, field, holder, number });
            }
        }
        let is_in_rounds = space.world.clock == Clock::Rounds;
        let is_uniform = space.context.options.scheduling == Scheduling::Uniform;
        let observed =
            Self { system, is_in_rounds, is_uniform, reachable: space.reachable()?, stored };
        if is_in_rounds && (0..system.size()).any(|process| observed.writes_beyond_itself(process))
        {
            return Err(Error::Invalid(
                "in PRISM source, a process of a round can write only its own variables; DRN and UMB can hold this model".into(),
            ));
        }
        Ok(observed)
    }

    /// Whether no reachable configuration is in `set`.
    pub(crate) fn lacks(&self, set: &Set) -> Result<bool, Error> {
        let region = self.system.region(set)?;
        Ok(!self.reachable.iter().any(|&state| self.system.is_in(state, &region)))
    }

    fn writes_beyond_itself(&self, process: usize) -> bool {
        let local = self.system.model().layout().seats()[process].local().bits(u64::MAX);
        let situations = self.situations(process, self.system.program().gaze());
        let mut ways =
            situations.into_iter().flat_map(|state| self.system.model().ways(state, process));
        ways.any(|way| way.mask() & !local != 0)
    }

    /// A reachable configuration for each way in which the bits that `process` may read are set.
    fn situations(&self, process: usize, gaze: Gaze) -> Vec<u128> {
        let read = System::bits_read(&self.system.model().layout().seats()[process], gaze);
        let mut seen = AHashSet::new();
        self.reachable.iter().copied().filter(|state| seen.insert(state & read)).collect()
    }

    /// All that code with this `gaze` can tell in some `situations`. It cannot tell apart the processes of
    /// one kind in a crowd, so those are counted.
    fn features(&self, process: usize, gaze: Gaze, situations: &[u128]) -> Vec<Feature> {
        let seat = &self.system.model().layout().seats()[process];
        let kinds = self.system.program().kinds();
        let mut read_singly = seat.local().bits(u64::MAX);
        let mut counts = Vec::new();
        for &port in Port::ALL {
            let mask = gaze.peers(port);
            read_singly |= seat.shared(port).bits(gaze.shared(port));
            let mut by_kind = IndexMap::<_, Vec<_>>::new();
            seat.peers(port)
                .iter()
                .for_each(|(p, cell)| by_kind.entry(kinds[p.process]).or_default().push(*cell));
            for cells in by_kind.into_values().filter(|_| mask != 0) {
                if Port::SIDES.contains(&port) || cells.len() == 1 {
                    cells.iter().for_each(|cell| read_singly |= cell.bits(mask));
                    continue;
                }
                let looks =
                    situations.iter().flat_map(|state| cells.iter().map(|&c| state.get(c) & mask));
                for bits in looks.collect::<BTreeSet<_>>() {
                    let count =
                        |is_exact| Feature::Count { cells: cells.clone(), mask, bits, is_exact };
                    counts.extend([count(false), count(true)]);
                }
            }
        }
        let values =
            (0..self.stored.len()).filter(|&place| self.stored[place].bits() & read_singly != 0);
        values.map(Feature::Value).chain(counts).collect()
    }

    fn value(&self, feature: &Feature, state: u128) -> usize {
        match feature {
            Feature::Value(place) => self.stored[*place].value_in(state),
            Feature::Count { cells, mask, bits, is_exact } => {
                let count = cells.iter().filter(|&&cell| state.get(cell) & mask == *bits).count();
                if *is_exact { count } else { count.min(1) }
            }
        }
    }

    fn has_value(&self, feature: &Feature, value: usize) -> String {
        match feature {
            Feature::Value(place) => format!("{}={value}", self.stored[*place].name),
            Feature::Count { cells, mask, bits, is_exact } => {
                let each = cells.iter().map(|&cell| self.has_bits(cell, *mask, *bits));
                match (is_exact, value) {
                    (true, _) => format!("{}={value}", count_of(each)),
                    (false, 0) => format!("!{}", any_of(each)),
                    (false, _) => any_of(each),
                }
            }
        }
    }

    /// That `cell` has these `bits` within `mask`.
    fn has_bits(&self, cell: Cell, mask: u64, bits: u64) -> String {
        let parts = self.stored.iter().filter(|stored| stored.bits() & cell.bits(mask) != 0);
        all_of(parts.map(|stored| format!("{}={}", stored.name, stored.field.place_in(bits))))
    }

    /// Each `result` that code with this `gaze` has for `process`, with the guard under which it does.
    fn cases<T: Clone + Eq + Hash>(
        &self,
        process: usize,
        gaze: Gaze,
        result: impl Fn(u128) -> T,
    ) -> IndexMap<T, Vec<String>> {
        let situations = self.situations(process, gaze);
        let features = self.features(process, gaze, &situations);
        let mut results = IndexMap::<Vec<usize>, T, RandomState>::default();
        for state in situations {
            let values = features.iter().map(|feature| self.value(feature, state)).collect();
            results.entry(values).or_insert_with(|| result(state));
        }
        let samples: Vec<_> =
            results.iter().map(|(values, result)| (&values[..], result)).collect();
        let mut cases = IndexMap::<T, Vec<String>>::new();
        for (conditions, result) in decisions::leaves(&samples) {
            let conditions =
                conditions.iter().map(|&(place, value)| self.has_value(&features[place], value));
            cases.entry(result.clone()).or_default().push(all_of(conditions));
        }
        cases
    }

    fn condition(&self, process: usize, gaze: Gaze, is_true: impl Fn(u128) -> bool) -> String {
        any_of(self.cases(process, gaze, is_true).swap_remove(&true).unwrap_or_default())
    }

    fn assignments(&self, write: Write, paid: Option<&str>) -> String {
        let written = self.stored.iter().filter(|stored| stored.bits() & write.mask() != 0);
        let parts =
            written.map(|stored| format!("({}'={})", stored.name, stored.value_in(write.ones)));
        let parts: Vec<_> = parts.chain(paid.map(str::to_owned)).collect();
        if parts.is_empty() { "true".into() } else { parts.join(" & ") }
    }
}

impl Dialect for Observed<'_> {
    fn size(&self) -> usize {
        self.system.size()
    }

    fn legend(&self) -> String {
        let first_of_its_kind = self.stored.iter().filter(|stored| stored.number == 0);
        let line = |stored: &Stored| {
            format!("// {} counts from 0 through {}.\n", stored.name, stored.field.values)
        };
        first_of_its_kind.map(line).collect()
    }

    fn variables(&self) -> Vec<Variable> {
        let variable = |stored: &Stored| Variable {
            name: stored.name.clone(),
            greatest: stored.field.count - 1,
            first: stored
                .field
                .place_in(self.system.program().starts(stored.holder, stored.number)[0]),
            owner: (self.is_in_rounds && stored.holder == Holder::Process).then_some(stored.number),
        };
        self.stored.iter().map(variable).collect()
    }

    fn starts(&self) -> Option<String> {
        let starts = |holder, number| self.system.program().starts(holder, number);
        let is_a_start = |(cell, holder, number)| {
            any_of(starts(holder, number).iter().map(|&bits| self.has_bits(cell, u64::MAX, bits)))
        };
        let has_several =
            self.system.cells().any(|(_, holder, number)| starts(holder, number).len() > 1);
        has_several.then(|| all_of(self.system.cells().map(is_a_start)))
    }

    /// In a round every module has to take part, if only to do nothing. In a Markov chain each enabled
    /// command is equally likely, so there all the ways to take one step are one command.
    fn commands(&self, process: usize, paid: Option<&str>) -> Vec<Command> {
        let program = self.system.program();
        let outcomes_of = |way: &Way| {
            let total = Rational::from(
                way.outcomes.iter().map(|&(_, weight)| u64::from(weight)).sum::<u64>(),
            );
            let outcome = |&(write, weight): &(Write, u32)| {
                (self.assignments(write, paid), Rational::from(weight) / &total)
            };
            way.outcomes.iter().map(outcome).collect::<Vec<_>>()
        };
        let mut commands = Vec::new();
        for (ways, guards) in
            self.cases(process, program.gaze(), |s| self.system.model().ways(s, process))
        {
            let guard = any_of(guards);
            if ways.is_empty() && self.is_in_rounds {
                commands.push(Command { guard: guard.clone(), update: "true".into(), step: None });
            }
            for ways in ways.chunk_by(|a, b| self.is_uniform && a.step == b.step) {
                let update = distribution(&ways.iter().flat_map(outcomes_of).collect::<Vec<_>>());
                let step = program.step_names().nth(ways[0].step.into()).map(str::to_owned);
                commands.push(Command { guard: guard.clone(), update, step });
            }
        }
        commands
    }

    fn is_ready(&self, process: usize) -> String {
        let model = self.system.model();
        self.condition(process, model.rules().gaze(), |state| model.is_ready(state, process))
    }

    fn can_lapse(&self) -> bool {
        true
    }

    fn is_in(&self, class: &Class, process: usize) -> String {
        let program = self.system.program();
        let seat = &self.system.model().layout().seats()[process];
        let criterion = program.criterion(class).expect("only sets with a meaning are written");
        let meets = |state| program.meets(&criterion, &seat.in_state(state));
        self.condition(process, program.gaze_of(&criterion), meets)
    }
}
