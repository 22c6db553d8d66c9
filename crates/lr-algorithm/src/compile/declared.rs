//! What the declarations come to at one size: types, first values and requirements.

use std::sync::Arc;

use super::compiler::{Compiled, Compiler, Setting};
use super::machine::Machine;
use super::sorts::Sorts;
use super::types::Type;
use crate::syntax::tree::{Code, Requirement, Value, Variable};

/// The most local states in a table, and the most values of a fork.
pub(super) const MAX_IN_A_TABLE: usize = 256;

impl<'a> Compiler<'a> {
    /// The compiler for so many `forks` and `processes`.
    pub(crate) fn new(code: &'a Code, text: &'a str, forks: usize, processes: usize) -> Self {
        let untyped = Setting { forks, processes, ..Setting::default() };
        let compiler = Self::in_setting(code, text, Arc::new(untyped));
        // A type may be wrong for this size, and is then refused before any step.
        let types = |variables: &[Variable]| -> Vec<_> {
            let values =
                |variable: &Variable| Machine::new(&compiler).domain(&variable.domain, &[]);
            variables.iter().map(|variable| values(variable).unwrap_or_default()).collect()
        };
        let [locals, shared, globals] =
            [&code.locals, &code.shared, &code.globals].map(|v| types(v));
        let sorts = Some(Sorts::new(&locals, &shared, &globals));
        let setting = Setting { forks, processes, locals, shared, globals, sorts };
        Self::in_setting(code, text, Arc::new(setting))
    }

    /// The type of `variable`, and the place in it of its first value if it has one. A local variable's
    /// may depend on the `process`.
    pub(crate) fn declared(
        &self,
        variable: &Variable,
        process: Option<usize>,
    ) -> Compiled<(Type, Option<usize>)> {
        let all = Machine::new(self).domain(&variable.domain, &[])?;
        if let Type::List(values) = &all
            && (1..values.len()).any(|later| values[..later].contains(&values[later]))
        {
            return Err(self.error(&variable.span, "this type has a value twice"));
        }
        let Some(initial) = &variable.initial else { return Ok((all, None)) };
        let first = Machine { id: process, ..Machine::new(self) }.value(initial, &[])?;
        let place = self.require_within(&all, &first, &variable.name, &initial.span)?;
        Ok((all, Some(place)))
    }

    /// For a table: all values of `variable`, and those with which it may begin. A list that is too
    /// long for one is cut off, just after it has become so.
    pub(super) fn values_of(&self, variable: &Variable) -> Compiled<[Vec<Value>; 2]> {
        let (all, first) = self.declared(variable, None)?;
        let listed: Vec<_> = all.values().take(MAX_IN_A_TABLE + 1).collect();
        Ok([listed.clone(), first.map_or(listed, |place| vec![all.at(place)])])
    }

    /// Fails at the first of the requirements that is false, among those that `applies` accepts.
    pub(crate) fn require(&self, applies: impl Fn(&Requirement) -> bool) -> Compiled<()> {
        for requirement in self.code.requirements.iter().filter(|r| applies(r)) {
            if !Machine::new(self).truth(&requirement.condition, &[])? {
                let complaint = requirement.complaint.as_deref();
                let complaint = complaint.unwrap_or("this requirement is not met");
                return Err(self.error(&requirement.condition.span, complaint));
            }
        }
        Ok(())
    }
}
