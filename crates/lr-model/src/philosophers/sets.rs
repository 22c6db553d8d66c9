//! The paper's sets of configurations (section 6.2), and the names of its local states.
//!
//! A claim intersects its source with the reachable configurations; these formulas do not.

use lr_sets::{Class, Set};

use crate::Local::{self, C, D, EF, ER, ES, F, P, R, S, W};
use crate::Side::{self, Left, Right};

/// The trying region.
pub const TRYING: Class =
    Local::class(&[F, W(Left), W(Right), S(Left), S(Right), D(Left), D(Right), P]);
const IDLE: Class = Local::class(&[ER, R, F]);

fn one(local: Local) -> Class {
    Local::class(&[local])
}

/// `#<` or `#>`: the states that potentially control the fork on `side`.
fn pointing(side: Side) -> Class {
    Local::class(&[W(side), S(side), D(side)])
}

/// `T`: some process is trying.
pub fn trying() -> Set {
    Set::some([TRYING])
}

/// `RT`: some process is trying, and every fork that is held is held by a trying process.
pub fn remainder_or_trying() -> Set {
    trying() & Set::all(TRYING | IDLE)
}

/// `F`: `RT`, and some process is about to flip.
pub fn flipping() -> Set {
    remainder_or_trying() & Set::some([one(F)])
}

/// `G`: `RT`, and some committed process has no rival for its second fork.
pub fn good() -> Set {
    let committed = |side| Local::class(&[W(side), S(side)]);
    let unrivalled_on_the_right = Set::some([committed(Left), IDLE | pointing(Right)]);
    let unrivalled_on_the_left = Set::some([IDLE | pointing(Left), committed(Right)]);
    remainder_or_trying() & (unrivalled_on_the_right | unrivalled_on_the_left)
}

/// `P`: some process has both forks and is about to enter its critical region.
pub fn precritical() -> Set {
    Set::some([one(P)])
}

/// `C`: some process is in its critical region.
pub fn critical() -> Set {
    Set::some([one(C)])
}

/// The six sets above, by the paper's names.
pub fn named() -> Vec<(&'static str, Set)> {
    let sets = [trying(), remainder_or_trying(), flipping(), good(), precritical(), critical()];
    ["T", "RT", "F", "G", "P", "C"].into_iter().zip(sets).collect()
}

/// Each local state by name, and the paper's names for groups of them.
pub fn named_classes() -> Vec<(String, Class)> {
    let both = |local: fn(Side) -> Local| Local::class(&[local(Left), local(Right)]);
    let groups = [
        ("W", both(W)),
        ("S", both(S)),
        ("D", both(D)),
        ("ES", both(ES)),
        ("E", both(ES) | Local::class(&[EF, ER])),
        ("#<", pointing(Left)),
        ("#>", pointing(Right)),
        ("#", pointing(Left) | pointing(Right)),
        ("I", IDLE),
        ("T", TRYING),
    ];
    let singles = Local::ALL.map(|local| (local.to_string(), one(local)));
    singles.into_iter().chain(groups.map(|(name, class)| (name.to_owned(), class))).collect()
}

/// The mirror image of `set`.
pub fn mirrored(set: &Set) -> Set {
    set.reflected(|letter| letter ^ (letter >> 3))
}

/// The configurations in which no fork has two holders (Lemma 6.1).
pub fn exclusive() -> Set {
    Set::all(Local::ANY) & !Set::some([Local::holding(Right), Local::holding(Left)])
}

/// Exactly the configurations that Figure 1 can reach, on any ring.
///
/// Nothing else is reachable. Of two neighbours `D< D>`, the later to fail would have found their
/// shared fork free. In a ring of `ES<`, the last to get there would have held its right fork
/// together with its neighbour, and likewise for `ES>`. All the rest is reachable:
/// [`Ring::execution_to`](crate::Ring::execution_to) builds the way.
pub fn reachable() -> Set {
    exclusive()
        & !Set::some([one(D(Left)), one(D(Right))])
        & !Set::all(one(ES(Left)))
        & !Set::all(one(ES(Right)))
}
