//! The names that an algorithm's claims can use before any set is defined.

use std::sync::Arc;

use lr_proof::language::Vocabulary;

use crate::compile::compiler::{Compiled, Compiler};
use crate::compile::states::States;
use crate::compile::{self};
use crate::conditions::{Condition, Conditions, Fact, NameReader};
use crate::set::{Class, Place, Set};
use crate::syntax::tree::Code;

/// The name of the set of start configurations, unless a file defines it.
const INIT: &str = "Init";

/// For an algorithm whose local `states` are listed. Its tests have the numbers that a table gives them.
pub(crate) fn of_listed_states(
    compiler: &Compiler,
    states: &States,
    outcomes: &[String],
    conditions: &Conditions,
) -> Compiled<Vocabulary<Set>> {
    let code = compiler.code;
    let of_states = states.classes(code);
    let named = of_states.named.into_iter();
    let mut classes: Vec<_> =
        named.map(|(name, letters)| (name, Class::Letters(letters))).collect();
    for (number, definition) in code.definitions.iter().enumerate().filter(|(_, d)| d.is_class) {
        let mut taken = classes
            .iter()
            .map(|(name, _)| name)
            .chain(of_states.ambiguous.iter().map(|(name, _)| name));
        if taken.any(|name| *name == definition.name) {
            let complaint =
                format!("`{}` is already the name of some local states", definition.name);
            return Err(compiler.error(&definition.body.span, complaint));
        }
        let class = match definition.is_test() {
            true => conditions.class(Condition::Declared(number)),
            false => Class::Letters(compile::letters_of_class(compiler, states, definition)?),
        };
        classes.push((definition.name.clone(), class));
    }
    let vocabulary = with_init(code, classes, outcomes, Class::Letters(states.start), conditions);
    let refuse =
        |vocabulary: Vocabulary<Set>, (name, complaint)| vocabulary.refusing_class(name, complaint);
    Ok(of_states.ambiguous.into_iter().fold(vocabulary, refuse))
}

/// For any other. The name of a local state is read when it is met.
pub(crate) fn of_unlisted_states(
    code: &Arc<Code>,
    compiler: &Compiler,
    outcomes: &[String],
    conditions: &Conditions,
) -> Vocabulary<Set> {
    let declared = code.definitions.iter().enumerate().filter(|(_, d)| d.is_class);
    let declared = declared.map(|(number, class)| (&class.name, Condition::Declared(number)));
    let states = code.states.iter().enumerate();
    let states =
        states.map(|(number, state)| (&state.name, Condition::Facts(vec![Fact::InState(number)])));
    let classes = declared.chain(states).map(|(name, test)| (name.clone(), conditions.class(test)));
    let classes = classes.collect();
    let start = conditions.class(Condition::LocalStart);
    let vocabulary = with_init(code, classes, outcomes, start, conditions);
    let reader = NameReader { code: Arc::clone(code), setting: Arc::clone(&compiler.setting) };
    let conditions = conditions.clone();
    vocabulary.finding_classes(move |name| {
        Ok(reader.facts(name)?.map(|facts| conditions.class(Condition::Facts(facts))))
    })
}

/// `start` has the local states in which a process may begin.
fn with_init(
    code: &Code,
    classes: Vec<(String, Class)>,
    outcomes: &[String],
    start: Class,
    conditions: &Conditions,
) -> Vocabulary<Set> {
    let everyone_in = |class: Class| !Set::has(Place::AtLeast(1), vec![!class]);
    let mut init = everyone_in(start);
    if code.shared.iter().chain(&code.globals).any(|variable| variable.initial.is_some()) {
        init = init & everyone_in(conditions.class(Condition::SharedStart));
    }
    Vocabulary::without_sets(classes, outcomes.iter().map(String::as_str))
        .with_implicit_set(INIT, init)
}
