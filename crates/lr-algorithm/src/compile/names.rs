//! The names of local states, and the classes that they and their parts stand for.

use std::collections::HashMap;

use super::machine::Local;
use crate::letters::{Letter, Letters};
use crate::syntax::tree::{Code, Value};

/// A word that says one fact about a local state.
struct Part {
    word: String,
    /// The fact, as code would test it.
    condition: String,
}

/// A word for the state and for each value, but for the first side, which is `<` or `>`.
struct Parts {
    words: Vec<Part>,
    side: Option<Part>,
}

impl Parts {
    fn of(code: &Code, local: &Local) -> Self {
        let state = code.states.get(local.state).map(|state| &state.name);
        let of_state = state.map(|name| Part { word: name.clone(), condition: name.clone() });
        let mut parts = Self { words: of_state.into_iter().collect(), side: None };
        for (variable, value) in code.locals.iter().zip(&local.values) {
            let Some(value) = value else { continue };
            let name = &variable.name;
            let shown = code.show(value);
            let condition = format!("{name} = {shown}");
            match value {
                Value::Symbol(side @ (0 | 1)) if parts.side.is_none() => {
                    parts.side = Some(Part { word: ["<", ">"][*side].into(), condition });
                }
                _ => parts.words.push(Part { word: word(code, name, value), condition }),
            }
        }
        parts
    }

    /// The name that is made of the first so many words, and the side.
    fn joined(&self, count: usize) -> Part {
        let words = &self.words[..count.min(self.words.len())];
        let stem = words.iter().map(|part| part.word.as_str()).collect::<Vec<_>>().join(".");
        let side = self.side.as_ref().map_or("", |side| &side.word);
        let conditions: Vec<_> =
            words.iter().chain(&self.side).map(|part| part.condition.as_str()).collect();
        Part {
            word: format!("{}{side}", if stem.is_empty() { "process" } else { &stem }),
            condition: conditions.join(" and "),
        }
    }
}

/// The word which says that the local variable `name` has `value`.
pub(crate) fn word(code: &Code, name: &str, value: &Value) -> String {
    let shown = code.show(value);
    match value {
        Value::Truth(true) => name.to_owned(),
        Value::Truth(false) => format!("no_{name}"),
        Value::Number(_) => in_a_word(&format!("{name}{shown}")),
        symbol if code.is_ambiguous(symbol) => format!("{name}_{shown}"),
        Value::Symbol(_) => shown,
    }
}

fn in_a_word(text: &str) -> String {
    text.replace('-', "_").replace('/', "_over_")
}

/// Such as `W<`, `token` or `A.red.count2>`.
pub(crate) fn name(code: &Code, local: &Local) -> String {
    Parts::of(code, local).joined(usize::MAX).word
}

/// One thing that a name may stand for.
struct Meaning {
    condition: String,
    members: Letters,
}

/// The classes that need no declaration: each local state, each state with and without its side, and
/// each value of a variable.
#[derive(Default)]
pub(crate) struct Classes {
    pub(crate) named: Vec<(String, Letters)>,
    /// The names with several meanings, such as `c10` for both c = 10 and c1 = 0, each with a complaint.
    pub(crate) ambiguous: Vec<(String, String)>,
}

impl Classes {
    pub(super) fn new(code: &Code, locals: &[(Letter, Local)]) -> Self {
        let all = meanings(code, locals);
        let mut classes = Self::default();
        for (name, meanings) in &all {
            if meanings.iter().all(|meaning| meaning.members == meanings[0].members) {
                classes.named.push((name.clone(), meanings[0].members));
                continue;
            }
            let mut ways = Vec::new();
            for Meaning { condition, members } in meanings {
                let mut alias =
                    format!("is_{}", in_a_word(&condition.replace(" = ", "_")).replace(' ', "_"));
                while all.iter().any(|(name, _)| *name == alias)
                    || classes.named.iter().any(|(name, _)| *name == alias)
                    || code.definitions.iter().any(|definition| definition.name == alias)
                {
                    alias.push('_');
                }
                ways.push(format!("`{alias}` for {condition}"));
                classes.named.push((alias, *members));
            }
            let complaint = format!("`{name}` is ambiguous; write {}", ways.join(", or "));
            classes.ambiguous.push((name.clone(), complaint));
        }
        classes
    }
}

/// Each name, in the order of first use, with all that it stands for.
fn meanings(code: &Code, locals: &[(Letter, Local)]) -> Vec<(String, Vec<Meaning>)> {
    let mut all: Vec<(String, Vec<Meaning>)> = Vec::new();
    let mut places = HashMap::new();
    for (letter, local) in locals {
        let parts = Parts::of(code, local);
        let joined = [parts.joined(usize::MAX), parts.joined(1)];
        for Part { word, condition } in joined.into_iter().chain(parts.words) {
            let place = *places.entry(word).or_insert_with_key(|word| {
                all.push((word.clone(), Vec::new()));
                all.len() - 1
            });
            let meanings = &mut all[place].1;
            match meanings.iter_mut().find(|meaning| meaning.condition == condition) {
                Some(known) => known.members = known.members | Letters::only(*letter),
                None => meanings.push(Meaning { condition, members: Letters::only(*letter) }),
            }
        }
    }
    all
}
