//! Filling in the table.

use super::compiler::{Compiled, Compiler};
use super::execute::{self, Run};
use super::layout::{Forks, Layout};
use super::machine::{Local, Machine};
use super::states::States;
use super::{infer, mirror};
use crate::letters::{Letter, Letters};
use crate::syntax::tree::{Definition, State, StepCode, Value};
use crate::table::{Effect, Move, SharedVariable, Table, Test};

/// The labels and the rewrites of a table, each.
const MAX_KINDS: usize = 1024;

/// What a table is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// The number of processes.
    pub processes: usize,
    /// The number of forks.
    pub forks: usize,
    /// Whether a shared variable that only says who holds a fork is read from the local states,
    /// and not stored.
    pub infers: bool,
}

impl Target {
    /// A graph of this size, with inference.
    pub fn new(processes: usize, forks: usize) -> Self {
        Self { processes, forks, infers: true }
    }
}

pub(crate) fn table(compiler: &Compiler, states: &States, infers: bool) -> Compiled<Table> {
    let mut forks = Forks::new(compiler)?;
    let mut table = steps(compiler, states, &forks)?;
    if infers {
        forks.holders = (0..forks.types.len())
            .map(|variable| infer::holders(&table, &forks, variable))
            .collect();
    }
    if forks.holders.iter().any(Option::is_some) {
        table = steps(compiler, states, &forks)?;
    }
    for class in compiler.code.definitions.iter().filter(|definition| definition.is_test()) {
        table.tests.push(test(compiler, states, &forks, class)?);
    }
    table.tests.push(Test::of_first_forks(&table));
    let mirrored_fork = |fork| {
        let values: Vec<_> = forks.unpack(fork).iter().map(Value::mirrored).collect();
        forks.pack(&values)
    };
    let mirrored_forks = forks.values().map(mirrored_fork).collect();
    table.mirror =
        states.mirror().and_then(|letters| mirror::find(&table, letters, mirrored_forks));
    Ok(table)
}

/// The members of a class that needs only the local state.
pub(crate) fn letters_of_class(
    compiler: &Compiler,
    states: &States,
    class: &Definition,
) -> Compiled<Letters> {
    let mut members = Letters::NONE;
    for (letter, local) in &states.locals {
        if Machine::alone(compiler, local).truth(&class.body, &[])? {
            members = members | Letters::only(*letter);
        }
    }
    Ok(members)
}

fn test(compiler: &Compiler, states: &States, forks: &Forks, class: &Definition) -> Compiled<Test> {
    let layout = Layout::new(compiler, states, forks, &class.reads, &class.body.span)?;
    let mut passes = vec![false; layout.sight.view_count()];
    for (letter, local) in &states.locals {
        for view in layout.sight.views(*letter) {
            compiler.spend(16 + forks.types.len() + local.values.len(), &class.body.span)?;
            passes[layout.sight.number(view)] =
                layout.machine(local, view).truth(&class.body, &[])?;
        }
    }
    Ok(Test { name: class.name.clone(), sight: layout.sight, passes })
}

/// The table without its tests and its mirror. Only live states are tried, so that code which can
/// never run is no error.
fn steps(compiler: &Compiler, states: &States, forks: &Forks) -> Compiled<Table> {
    let code = compiler.code;
    let layout = Layout::new(compiler, states, forks, &code.reads, &code.heading)?;
    let mut encoder = Encoder::new(compiler, states, forks);
    let mut moves = vec![Vec::new(); layout.sight.view_count()];
    let mut live = states.start;
    let mut done = Letters::NONE;
    while let Some((letter, local)) =
        states.locals.iter().find(|local| (live & !done).contains(local.0))
    {
        done = done | Letters::only(*letter);
        for view in layout.sight.views(*letter) {
            compiler.spend(16 + code.locals.len() + code.shared.len(), &code.heading)?;
            let machine = layout.machine(local, view);
            let found = &mut moves[layout.sight.number(view)];
            for (action, step) in (0..).zip(&code.steps) {
                encoder.add_moves(action, step, &execute::runs(step, &machine)?, found)?;
            }
            live = live
                | found
                    .iter()
                    .flat_map(|enabled| &enabled.effects)
                    .map(|effect| effect.letter)
                    .collect();
        }
        live = live.closure(|letter| {
            encoder.rewrites.iter().map(|map| map[usize::from(letter)]).collect()
        });
    }

    let is_initial = |&fork: &u8| {
        forks.unpack(fork).iter().zip(&forks.initial).all(|(value, first)| first.contains(value))
    };
    let fork_name = |fork| {
        let values = forks.unpack(fork);
        forks.stored().map(|variable| code.show(&values[variable])).collect::<Vec<_>>().join(".")
    };
    let shared = |variable: usize| SharedVariable {
        name: code.shared[variable].name.clone(),
        values: forks.values().map(|fork| code.show(&forks.unpack(fork)[variable])).collect(),
        lock: forks.holders[variable]
            .map(|holders| (holders, code.show(&forks.second_value(variable)))),
    };
    let with_letters = |(number, state): (usize, &State)| {
        let members = states.locals.iter().filter(|(_, local)| local.state == number);
        (state.name.clone(), members.map(|(letter, _)| *letter).collect())
    };
    Ok(Table {
        shared: (0..code.shared.len()).map(shared).collect(),
        names: states.names.clone(),
        declared: states.locals.iter().map(|(letter, _)| *letter).collect(),
        states: code.states.iter().enumerate().map(with_letters).collect(),
        start: states.start,
        live,
        fork_names: forks.values().map(fork_name).collect(),
        fork_start: forks.values().filter(is_initial).collect(),
        sight: layout.sight,
        moves,
        rewrites: encoder.rewrites,
        actions: code.steps.iter().map(|step| step.name.clone()).collect(),
        labels: encoder.labels,
        tests: Vec::new(),
        mirror: None,
        needs_a_ring: code.needs_a_ring,
        infers: forks.holders.iter().any(Option::is_some),
    })
}

/// Turns runs into moves, and numbers their labels and rewrites.
struct Encoder<'a> {
    compiler: &'a Compiler<'a>,
    states: &'a States,
    forks: &'a Forks,
    labels: Vec<String>,
    rewrites: Vec<Vec<Letter>>,
    /// What each rewrite sets.
    written: Vec<Vec<(usize, Value)>>,
}

impl<'a> Encoder<'a> {
    fn new(compiler: &'a Compiler<'a>, states: &'a States, forks: &'a Forks) -> Self {
        let identity = states.map(Local::clone).expect("each state has a letter");
        let labels = compiler.code.symbols[..2].to_vec();
        Self {
            compiler,
            states,
            forks,
            labels,
            rewrites: vec![identity],
            written: vec![Vec::new()],
        }
    }

    fn add_moves(
        &mut self,
        action: u16,
        step: &StepCode,
        runs: &[Run],
        moves: &mut Vec<Move>,
    ) -> Compiled<()> {
        let compiler = self.compiler;
        let effect =
            |run: &Run| self.effect(run).map_err(|limit| compiler.too_large(&step.span, limit));
        for outcomes in execute::moves(step, runs, effect)? {
            compiler.spend(moves.len(), &step.span)?;
            let effects = outcomes.into_iter().map(|(effect, weight)| Effect { weight, ..effect });
            let new = Move { action, is_due: step.is_due, effects: effects.collect() };
            if !moves.contains(&new) {
                moves.push(new);
            }
        }
        Ok(())
    }

    fn effect(&mut self, run: &Run) -> Result<Effect, String> {
        const CHECKED: &str = "each assignment was checked";
        let Machine { local, forks: [left, right], .. } = &run.machine;
        let label =
            run.label.as_ref().map(|label| place_in(&mut self.labels, label, "outcomes of draws"));
        Ok(Effect {
            letter: local.as_ref().and_then(|local| self.states.letter(local)).expect(CHECKED),
            forks: [left, right].map(|fork| self.forks.pack(&fork.variables).expect(CHECKED)),
            label: label.transpose()?,
            rewrites: [self.rewrite(&left.written)?, self.rewrite(&right.written)?],
            weight: 0,
        })
    }

    fn rewrite(&mut self, written: &Vec<(usize, Value)>) -> Result<u16, String> {
        let place = place_in(&mut self.written, written, "ways to change a neighbour")?;
        if usize::from(place) == self.rewrites.len() {
            let rewritten = |local: &Local| {
                let mut local = local.clone();
                written
                    .iter()
                    .for_each(|(variable, value)| local.values[*variable] = Some(value.clone()));
                local
            };
            self.rewrites
                .push(self.states.map(rewritten).expect("such a variable is in every state"));
        }
        Ok(place)
    }
}

/// The place of `item` in `list`, to which it is added if it is new.
fn place_in<T: Clone + PartialEq>(list: &mut Vec<T>, item: &T, what: &str) -> Result<u16, String> {
    let place = list.iter().position(|known| known == item).unwrap_or(list.len());
    if place == MAX_KINDS {
        return Err(format!("a table has at most {MAX_KINDS} {what}"));
    } else if place == list.len() {
        list.push(item.clone());
    }
    Ok(place as u16)
}
