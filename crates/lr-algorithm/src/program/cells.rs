//! An algorithm at one size, with its variables packed into cells.

use std::sync::Arc;

use super::record::{Holder, Record};
use crate::compile::compiler::{Compiled, Compiler, Setting};
use crate::compile::machine::{Local, Machine, Peer};
use crate::compile::states::States;
use crate::compile::types::Type;
use crate::conditions::Conditions;
use crate::syntax::tree::{Code, Variable};

/// The most values with which one cell may begin.
const MAX_STARTS: usize = 1 << 20;
const OF_A_PROCESS: &str = "the variables and the state of a process";

/// What a program is made from.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) code: Arc<Code>,
    pub(crate) text: String,
    pub(crate) setting: Arc<Setting>,
    /// The meaning of letters, if the algorithm has any.
    pub(crate) states: Option<Arc<States>>,
    pub(crate) conditions: Conditions,
}

pub(super) struct Cells {
    pub(super) source: Source,
    /// By [`Holder`].
    records: [Record; 3],
    /// For each process, the first one that the code cannot tell from it.
    pub(super) kinds: Vec<usize>,
}

impl Source {
    /// A compiler that has done no work yet.
    pub(super) fn compiler(&self) -> Compiler<'_> {
        Compiler::in_setting(&self.code, &self.text, Arc::clone(&self.setting))
    }

    pub(super) fn declarations(&self, holder: Holder) -> (&[Variable], &[Type]) {
        match holder {
            Holder::Process => (&self.code.locals, &self.setting.locals),
            Holder::Fork => (&self.code.shared, &self.setting.shared),
            Holder::System => (&self.code.globals, &self.setting.globals),
        }
    }

    fn record(&self, holder: Holder, whose: &str) -> Compiled<Record> {
        let compiler = self.compiler();
        let (variables, types) = self.declarations(holder);
        for variable in variables {
            compiler.declared(variable, Some(0).filter(|_| holder == Holder::Process))?;
        }
        Record::new(&compiler, variables, types, whose)
    }

    fn kinds(&self) -> Compiled<Vec<usize>> {
        let compiler = self.compiler();
        let roles_of = |process: usize| -> Compiled<Vec<bool>> {
            let machine = Machine { id: Some(process), ..Machine::new(&compiler) };
            let roles = self.code.definitions.iter().filter(|definition| definition.is_role);
            roles.map(|role| machine.truth(&role.body, &[])).collect()
        };
        let roles = (0..self.setting.processes).map(roles_of).collect::<Compiled<Vec<_>>>()?;
        let first_alike = |process: usize| {
            let is_alike = |&other: &usize| !self.code.uses_id && roles[other] == roles[process];
            (0..process).find(is_alike).unwrap_or(process)
        };
        Ok((0..roles.len()).map(first_alike).collect())
    }
}

impl Cells {
    pub(super) fn new(source: Source) -> Compiled<Self> {
        let code = &source.code;
        let mut local = source.record(Holder::Process, OF_A_PROCESS)?;
        let names: Vec<_> = code.states.iter().map(|state| state.name.as_str()).collect();
        let state = ("states".to_owned(), names.len().max(1), names.join(", "));
        local.push(state, &source.compiler(), &code.heading, OF_A_PROCESS)?;
        let fork = source.record(Holder::Fork, "the variables of a fork")?;
        let globals = source.record(Holder::System, "the global variables")?;
        Ok(Self { records: [local, fork, globals], kinds: source.kinds()?, source })
    }

    #[inline]
    pub(super) fn record(&self, holder: Holder) -> &Record {
        &self.records[holder as usize]
    }

    /// The bits of a process that hold its state.
    pub(super) fn state_mask(&self) -> u64 {
        self.record(Holder::Process).fields[self.source.code.locals.len()].mask
    }

    pub(super) fn state_of(&self, cell: u64) -> usize {
        self.record(Holder::Process).fields[self.source.code.locals.len()].place_in(cell)
    }

    pub(super) fn state_bits(&self, state: usize) -> u64 {
        self.record(Holder::Process).fields[self.source.code.locals.len()].bits(state)
    }

    pub(super) fn unpack_local(&self, cell: u64) -> Local {
        let state = self.state_of(cell);
        let values = self.record(Holder::Process).unpack(&self.source.setting.locals, cell);
        let exists = |variable| self.source.code.exists_in(variable, state);
        let values = values.into_iter().enumerate();
        Local { state, values: values.map(|(v, value)| exists(v).then_some(value)).collect() }
    }

    /// A variable that does not exist in the state has all its bits 0.
    pub(super) fn pack_local(&self, local: &Local) -> u64 {
        let record = self.record(Holder::Process);
        let values = local.values.iter().enumerate();
        let bits = values.filter_map(|(variable, value)| {
            record.pack(&self.source.setting.locals, variable, value.as_ref()?)
        });
        bits.fold(self.state_bits(local.state), |cell, bits| cell | bits)
    }

    /// Every value of a cell in order, unless there are more than `limit`.
    pub(super) fn all_values(&self, holder: Holder, limit: usize) -> Option<Vec<u64>> {
        let free = vec![None; self.source.declarations(holder).0.len()];
        match holder {
            Holder::Process => self.locals(0..self.source.code.states.len().max(1), &free, limit),
            _ => self.record(holder).cells(&free, limit),
        }
    }

    /// The values with which a cell may begin, in order. That of a process depends on its `kind`.
    pub(super) fn starts(&self, holder: Holder, kind: Option<usize>) -> Compiled<Vec<u64>> {
        let compiler = self.source.compiler();
        let code = compiler.code;
        let first = |variable| Ok(compiler.declared(variable, kind)?.1);
        let variables = self.source.declarations(holder).0;
        let given = variables.iter().map(first).collect::<Compiled<Vec<_>>>()?;
        let too_many = || {
            let complaint =
                "a process, a fork or the global variables may begin in at most 2^20 ways";
            compiler.error(
                &variables.last().map_or(&code.heading, |last| &last.span).clone(),
                complaint,
            )
        };
        let Some(id) = kind else {
            return self.record(holder).cells(&given, MAX_STARTS).ok_or_else(too_many);
        };
        let states = if code.start.is_some() { 0..code.states.len().max(1) } else { 0..1 };
        let candidates = self.locals(states, &given, MAX_STARTS).ok_or_else(too_many)?;
        let Some(condition) = &code.start else { return Ok(candidates) };
        let mut starts = Vec::new();
        for cell in candidates {
            let process = Peer { id, local: self.unpack_local(cell) };
            if Machine::as_peer(&compiler, &process).truth(condition, &[])? {
                starts.push(cell);
            }
        }
        if starts.is_empty() {
            return Err(compiler.error(&condition.span, format!("process {id} has no start")));
        }
        Ok(starts)
    }

    /// As [`Record::cells`], for a process in each of these `states`.
    fn locals(
        &self,
        states: std::ops::Range<usize>,
        given: &[Option<usize>],
        limit: usize,
    ) -> Option<Vec<u64>> {
        let mut cells = Vec::new();
        for state in states {
            let place = |(variable, &given)| match self.source.code.exists_in(variable, state) {
                true => given,
                false => Some(0),
            };
            let given: Vec<_> = given.iter().enumerate().map(place).chain([Some(state)]).collect();
            cells.extend(self.record(Holder::Process).cells(&given, limit - cells.len())?);
        }
        Some(cells)
    }
}
