//! The local states of a process: their letters and their names.

use std::collections::HashMap;

use super::compiler::{Compiled, Compiler};
use super::declared::MAX_IN_A_TABLE;
use super::machine::{Local, Machine};
use super::names::{Classes, name};
use crate::letters::{Letter, Letters};
use crate::syntax::tree::{Code, Value};

#[derive(Clone, Debug)]
pub(crate) struct States {
    /// The type of each local variable.
    pub(super) types: Vec<Vec<Value>>,
    /// In the order of declaration.
    pub(crate) locals: Vec<(Letter, Local)>,
    letters: HashMap<Local, Letter>,
    /// By letter.
    pub(super) names: Vec<String>,
    pub(crate) start: Letters,
}

impl States {
    pub(crate) fn new(compiler: &Compiler) -> Compiled<Self> {
        let code = compiler.code;
        let mut types = Vec::new();
        let mut initial = Vec::new();
        for variable in &code.locals {
            let [all, first] = compiler.values_of(variable)?;
            types.push(all);
            initial.push(first);
        }
        let locals = numbered(enumerated(compiler, &types)?);
        let bound = locals.iter().map(|(letter, _)| usize::from(*letter) + 1).max().unwrap_or(0);
        let mut names = vec![String::new(); bound];
        let mut start = Letters::NONE;
        for (letter, local) in &locals {
            let name = name(code, local);
            if names.contains(&name) {
                return Err(compiler
                    .error(&code.heading, format!("two local states would be called {name}")));
            }
            names[usize::from(*letter)] = name;
            let is_initial = |(value, first): (&Option<Value>, &Vec<Value>)| {
                value.as_ref().is_none_or(|value| first.contains(value))
            };
            let is_allowed = match &code.start {
                Some(condition) => Machine::alone(compiler, local).truth(condition, &[])?,
                None => local.state == 0,
            };
            if is_allowed && local.values.iter().zip(&initial).all(is_initial) {
                start = start | Letters::only(*letter);
            }
        }
        if let Some(condition) = code.start.as_ref().filter(|_| start.is_empty()) {
            return Err(compiler.error(&condition.span, "no local state is a start"));
        }
        let letters = locals.iter().map(|(letter, local)| (local.clone(), *letter)).collect();
        Ok(Self { types, locals, letters, names, start })
    }

    /// The classes that need no declaration.
    pub(crate) fn classes(&self, code: &Code) -> Classes {
        Classes::new(code, &self.locals)
    }

    pub(super) fn letter(&self, local: &Local) -> Option<Letter> {
        self.letters.get(local).copied()
    }

    /// The image of each letter when left and right are exchanged, if each has one.
    pub(super) fn mirror(&self) -> Option<Vec<Letter>> {
        self.map(mirrored)
    }

    /// A map of letters, which leaves the unused ones alone.
    pub(super) fn map(&self, image: impl Fn(&Local) -> Local) -> Option<Vec<Letter>> {
        let mut map: Vec<_> = (0..self.names.len()).map(|letter| letter as Letter).collect();
        for (letter, local) in &self.locals {
            map[usize::from(*letter)] = self.letter(&image(local))?;
        }
        Some(map)
    }
}

/// Every state with every value of the variables that exist in it.
fn enumerated(compiler: &Compiler, types: &[Vec<Value>]) -> Compiled<Vec<Local>> {
    let code = compiler.code;
    let mut all = Vec::new();
    let too_many = |span| {
        compiler.too_large(
            span,
            format!("in a table, a process has at most {MAX_IN_A_TABLE} local states"),
        )
    };
    for state in 0..code.states.len().max(1) {
        let mut locals = vec![Local { state, values: vec![None; types.len()] }];
        for variable in (0..types.len()).filter(|&variable| code.exists_in(variable, state)) {
            if all.len() + locals.len() * types[variable].len() > MAX_IN_A_TABLE {
                return Err(too_many(&code.locals[variable].span));
            }
            let with = |local: &Local, value: &Value| {
                let mut local = local.clone();
                local.values[variable] = Some(value.clone());
                local
            };
            let each = |local| types[variable].iter().map(move |value| with(local, value));
            locals = locals.iter().flat_map(each).collect();
        }
        all.extend(locals);
    }
    if all.len() > MAX_IN_A_TABLE { Err(too_many(&code.heading)) } else { Ok(all) }
}

/// Gives out the letters. States that are their own mirror image come first. The others begin at a
/// power of two if that costs no bit, so that the top bit says whether a state has a side.
///
/// Checkpoints hold letters, so this order is part of their format.
fn numbered(locals: Vec<Local>) -> Vec<(Letter, Local)> {
    let unsided = locals.iter().filter(|local| mirrored(local) == **local).count();
    let half = locals.len().next_power_of_two() / 2;
    let first_sided =
        if unsided <= half && locals.len() - unsided <= half { half } else { unsided };
    let mut next = [0, first_sided];
    let number = |local: Local| {
        let next = &mut next[usize::from(mirrored(&local) != local)];
        *next += 1;
        ((*next - 1) as Letter, local)
    };
    locals.into_iter().map(number).collect()
}

fn mirrored(local: &Local) -> Local {
    let values = local.values.iter().map(|value| value.as_ref().map(Value::mirrored));
    Local { state: local.state, values: values.collect() }
}
