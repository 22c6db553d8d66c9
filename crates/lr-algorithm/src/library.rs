//! The algorithms that are built in. Each is a file in the language, and gets no other favour.

use std::sync::OnceLock;

use crate::algorithm::Algorithm;
use crate::compile::Target;
use crate::table::Table;

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../library/", $name, ".lra")))),*]
    };
}

/// Those that have a [`Table`] at every size, as [`files()`] gives them.
pub const FILES: &[(&str, &str)] = files![
    "lehmann-rabin",
    "always-left",
    "never-drop",
    "takes-held-fork",
    "timed-exit",
    "courteous",
    "priorities",
    "israeli-jalfon",
    "colouring"
];

const OTHER_FILES: &[(&str, &str)] = files![
    "herman",
    "luby",
    "dijkstra",
    "graph-colouring",
    "pnueli-zuck",
    "shared-coin",
    "itai-rodeh",
    "itai-rodeh-sync"
];

/// The name and the text of each. A text begins with a comment of one line that describes it.
pub fn files() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().chain(OTHER_FILES).copied()
}

/// The algorithm with this name.
pub fn algorithm(name: &str) -> Option<Algorithm> {
    parsed(name).cloned()
}

/// Reading a file takes a millisecond, which is much of a small run, so each is read once.
fn parsed(name: &str) -> Option<&'static Algorithm> {
    static PARSED: [OnceLock<Algorithm>; FILES.len() + OTHER_FILES.len()] =
        [const { OnceLock::new() }; _];
    let (place, (_, text)) = files().enumerate().find(|(_, (known, _))| *known == name)?;
    let parse = || Algorithm::parse(text).expect("the library is well formed");
    Some(PARSED[place].get_or_init(parse))
}

/// The first algorithm of the library, which is the one of the paper.
pub fn default() -> Algorithm {
    algorithm(FILES[0].0).expect("it is in the library")
}

/// Files of format 1 know the first four algorithms by name alone. This is the name of the one
/// whose steps are exactly those of `table`.
pub fn name_in_format_1(table: &Table) -> Option<&'static str> {
    let has_these_steps = |name: &&str| {
        let known = parsed(name).and_then(|algorithm| algorithm.table(Target::new(2, 2)).ok());
        known.is_some_and(|known| known.has_the_steps_of(table))
    };
    FILES[..4].iter().map(|(name, _)| *name).find(has_these_steps)
}

/// The name of `algorithm`, with a warning if the library has other code under that name.
pub fn title(algorithm: &Algorithm) -> String {
    let namesake = parsed(algorithm.name());
    match namesake.is_none_or(|namesake| namesake.has_the_code_of(algorithm)) {
        true => algorithm.name().to_owned(),
        false => format!("{} (modified)", algorithm.name()),
    }
}
