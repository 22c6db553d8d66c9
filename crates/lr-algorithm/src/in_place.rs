//! Code that stands inside a claim: the conditions in its sets, and the constants in its numbers.

use std::sync::Arc;

use lr_proof::language::{SyntaxError, Vocabulary};

use crate::compile::compiler::{Compiled, Compiler};
use crate::compile::machine::Machine;
use crate::compile::states::States;
use crate::compile::{self};
use crate::conditions::{Condition, Conditions, Written};
use crate::set::{Class, Set};
use crate::syntax::declarations;
use crate::syntax::scope::Scope;
use crate::syntax::tree::{Code, Form};

/// An algorithm's file, as far as claims can use its code.
pub(crate) struct File {
    pub(crate) scope: Scope,
    pub(crate) text: String,
    /// The local states, if they are listed.
    pub(crate) states: Option<Arc<States>>,
    pub(crate) conditions: Conditions,
}

impl File {
    /// `vocabulary` with the file's steps and constants, and with conditions in its language.
    pub(crate) fn added_to(self, mut vocabulary: Vocabulary<Set>) -> Vocabulary<Set> {
        let file = Arc::new(self);
        let code = &file.scope.code;
        for step in &code.steps {
            vocabulary = vocabulary.with_step(&step.name);
        }
        for (place, definition) in code.definitions.iter().enumerate() {
            let reads = &definition.reads;
            if definition.is_class
                || definition.parameters > 0
                || reads.identity
                || !reads.probes.is_empty()
            {
                continue;
            }
            let file = Arc::clone(&file);
            let value = move |size| file.constant(place, size);
            vocabulary = vocabulary.with_constant(&definition.name, reads.size, value);
        }
        vocabulary.reading_conditions(move |condition| file.class(condition))
    }

    /// The value of the definition at `place` with `size` processes, or else a complaint.
    fn constant(&self, place: usize, size: usize) -> Result<lr_proof::Rational, String> {
        let code = &self.scope.code;
        let definition = &code.definitions[place];
        if code.parts_of(&definition.body).contains(&&Form::Forks) {
            return Err(format!("`{}` counts forks, which a claim cannot", definition.name));
        }
        let compiler = Compiler::new(code, &self.text, size, size);
        let number = Machine::new(&compiler).number(&definition.body, &[]);
        number.map_err(|mistake| {
            format!("`{}` is no number here: {}", definition.name, mistake.message)
        })
    }

    /// The class of the processes that meet `condition`. An error has its place in that text.
    fn class(&self, condition: &str) -> Compiled<Class> {
        let text = format!("{}\n{condition}", self.text);
        let start = text.len() - condition.len();
        self.class_at(text, start).map_err(|mistake| {
            // A mistake inside one of the file's definitions is blamed on the whole condition.
            let span = match mistake.span.start.checked_sub(start) {
                Some(first) => first..mistake.span.end - start,
                None => 0..condition.len(),
            };
            SyntaxError::new(condition, span, mistake.message)
        })
    }

    fn class_at(&self, text: String, start: usize) -> Compiled<Class> {
        let code = declarations::with_class(self.scope.clone(), &text, start)?;
        if let Some(complaint) = change_of_wiring(&self.scope.code, &code) {
            return Err(SyntaxError::new(&text, start..text.len(), complaint));
        }
        let written = Written { code: Arc::new(code), text, start };
        match &self.states {
            Some(states) if !written.class().is_test() => {
                let compiler = Compiler::new(&written.code, &written.text, 0, 0);
                compile::letters_of_class(&compiler, states, written.class()).map(Class::Letters)
            }
            _ => Ok(self.conditions.class(Condition::Written(Arc::new(written)))),
        }
    }
}

/// The wiring and the symmetries are those of the `original` code, so a condition must need no others.
fn change_of_wiring(original: &Code, extended: &Code) -> Option<&'static str> {
    if extended.uses_id && !original.uses_id {
        Some("the steps do not use `id`, so name a process as in `at(0: ...)`")
    } else if extended.uses_a_graph() && !original.uses_a_graph() {
        Some("the algorithm uses no graph, so its processes have no forks and no neighbours")
    } else if extended.is_on_nodes && extended.use_of_forks.is_some() {
        Some("processes that are `nodes` have no forks; ask about their `neighbours`")
    } else {
        None
    }
}
