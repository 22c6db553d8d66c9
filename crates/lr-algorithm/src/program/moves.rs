//! The moves of one situation, as changes to cells.

use lr_model::{Change, Changes, Port};

use super::cells::Cells;
use super::record::Holder;
use crate::compile::compiler::Compiled;
use crate::compile::execute::{self, Assigned, Run};
use crate::compile::machine::Machine;
use crate::syntax::tree::{StepCode, Value};

const CHECKED: &str = "each assignment was checked";

/// One way in which a move of a [`Program`](crate::Program) can end. It sets just the variables that
/// the step has assigned.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Update {
    local: Change,
    /// By side.
    forks: [Change; 2],
    neighbours: [Change; 2],
    globals: Change,
    label: Option<Box<str>>,
    pub(super) weight: u32,
}

impl Update {
    /// How the step's first random draw fell, if it made one.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    #[inline]
    pub(super) fn apply(&self, to: &mut impl Changes) {
        to.change_local(self.local);
        for side in Port::SIDES {
            if self.forks[side as usize].mask() != 0 {
                to.change_shared(side, self.forks[side as usize]);
            }
            if self.neighbours[side as usize].mask() != 0 {
                to.change_peers(side, |_| self.neighbours[side as usize]);
            }
        }
        if self.globals.mask() != 0 {
            to.change_shared(Port::Others, self.globals);
        }
    }

    fn of(cells: &Cells, step: &StepCode, run: &Run) -> Compiled<Self> {
        let Machine { compiler, local, forks, globals, .. } = &run.machine;
        let code = compiler.code;
        let assign = |change: &mut Change, holder, variable: usize, value: &Value| {
            let record = cells.record(holder);
            let bits = record.pack(cells.source.declarations(holder).1, variable, value);
            let mask = change.mask() | record.fields[variable].mask;
            *change = Change::of_part(mask, change.applied_to(0) | bits.expect(CHECKED));
        };
        let local = local.as_ref().expect("a step has a process");
        let local_mask = |variable: usize| cells.record(Holder::Process).fields[variable].mask;
        let mut update = Self { label: run.label.as_deref().map(Box::from), ..Self::default() };
        let mut written_locally = 0;
        for &assigned in &run.assigned {
            match assigned {
                // The variables that the new state lacks are cleared.
                Assigned::State => {
                    let gone = (0..code.locals.len()).filter(|&v| !code.exists_in(v, local.state));
                    written_locally |= gone.map(local_mask).fold(cells.state_mask(), |a, b| a | b);
                }
                Assigned::Local(variable) => written_locally |= local_mask(variable),
                Assigned::Shared(variable, side) => {
                    let value = &forks[side as usize].variables[variable];
                    assign(&mut update.forks[side as usize], Holder::Fork, variable, value);
                }
                Assigned::Global(variable) => {
                    assign(&mut update.globals, Holder::System, variable, &globals[variable]);
                }
            }
        }
        update.local = Change::of_part(written_locally, cells.pack_local(local));
        for (change, fork) in update.neighbours.iter_mut().zip(forks) {
            fork.written.iter().for_each(|(v, value)| assign(change, Holder::Process, *v, value));
        }
        if compiler.setting.processes == 2 && update.neighbours[0].contradicts(update.neighbours[1])
        {
            let complaint = "on a ring of 2 both neighbours are one process, and this step gives them different values";
            return Err(compiler.error(&step.span, complaint));
        }
        Ok(update)
    }
}

/// A step, with the adversary's choices made.
#[derive(PartialEq, Eq)]
pub(super) struct Move {
    pub(super) step: u16,
    pub(super) is_due: bool,
    pub(super) updates: Vec<Update>,
}

/// The moves of the process that `machine` is.
pub(super) fn of(cells: &Cells, machine: &Machine) -> Compiled<Vec<Move>> {
    let mut moves = Vec::new();
    for (number, step) in (0..).zip(&machine.compiler.code.steps) {
        let runs = execute::runs(step, machine)?;
        for outcomes in execute::moves(step, &runs, |run| Update::of(cells, step, run))? {
            let updates = outcomes.into_iter().map(|(update, weight)| Update { weight, ..update });
            let new = Move { step: number, is_due: step.is_due, updates: updates.collect() };
            if !moves.contains(&new) {
                moves.push(new);
            }
        }
    }
    Ok(moves)
}
