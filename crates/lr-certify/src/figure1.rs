//! Figure 1 of the paper and its sets, which a certificate is about if it embeds no algorithm.

use crate::sets::{Written, WrittenClass};
use crate::steps::{Move, Outcome, Sight, State, States, Steps};

/// `Wl` is `W<`, `Wr` is `W>`, and so on.
#[derive(Clone, Copy)]
#[rustfmt::skip]
enum Local { R, F, Wl, Wr, Sl, Sr, Dl, Dr, P, C, Ef, Esl, Esr, Er }

use Local::*;

pub(crate) const NAME: &str = "lehmann-rabin";
/// How the coin can land, by label.
pub(crate) const WAYS: [&str; 2] = ["left", "right"];
const LOCALS: [Local; 14] = [R, F, Wl, Wr, Sl, Sr, Dl, Dr, P, C, Ef, Esl, Esr, Er];
const NAMES: [&str; 14] =
    ["R", "F", "W<", "W>", "S<", "S>", "D<", "D>", "P", "C", "EF", "ES<", "ES>", "ER"];
const TRYING: &[Local] = &[F, Wl, Wr, Sl, Sr, Dl, Dr, P];

/// The moves that the adversary may choose from, each as its equally likely outcomes.
fn moves(local: Local, left_taken: bool, right_taken: bool) -> &'static [&'static [Local]] {
    match local {
        R => &[&[F]],
        F => &[&[Wl, Wr]],
        Wl if left_taken => &[&[Wl]],
        Wl => &[&[Sl]],
        Wr if right_taken => &[&[Wr]],
        Wr => &[&[Sr]],
        Sl if right_taken => &[&[Dl]],
        Sr if left_taken => &[&[Dr]],
        Sl | Sr => &[&[P]],
        Dl | Dr => &[&[F]],
        P => &[&[C]],
        C => &[&[Ef]],
        Ef => &[&[Esl], &[Esr]],
        Esl | Esr => &[&[Er]],
        Er => &[&[R]],
    }
}

/// A process shows at each fork whether it holds it. A step changes a fork only as it changes whether
/// the mover holds it, and takes only a free one. So a fork is taken exactly when someone holds it,
/// which is Lemma 6.1.
pub(crate) fn steps() -> Steps {
    let holds = |local| {
        [matches!(local, Sl | Dl | P | C | Ef | Esl), matches!(local, Sr | Dr | P | C | Ef | Esr)]
            .map(u8::from)
    };
    let sight = Sight {
        fork_values: 1,
        shows: LOCALS.map(holds).into(),
        signals: [vec![0, 1], vec![0, 1]],
    };
    let mut table = Vec::new();
    for local in LOCALS {
        let outcome = |&next: &Local| {
            let label = matches!(local, F).then_some(u16::from(matches!(next, Wr)));
            Outcome { weight: 1, state: next as State, forks: [0; 2], rewrites: [0; 2], label }
        };
        let one = |outcomes: &&[Local]| Move {
            is_due: !matches!(local, R | C),
            outcomes: outcomes.iter().map(outcome).collect(),
        };
        for view in sight.views(local as State) {
            table.push(
                moves(local, view.signals[0] == 1, view.signals[1] == 1).iter().map(one).collect(),
            );
        }
    }
    Steps {
        states: NAMES.map(String::from).into(),
        start: States::from([R as State]),
        fork_start: vec![0],
        sight,
        moves: table,
        rewrites: vec![LOCALS.map(|local| local as State).into()],
        tests: Vec::new(),
    }
}

pub(crate) fn trying() -> States {
    TRYING.iter().map(|&local| local as State).collect()
}

pub(crate) fn sets() -> Vec<(String, Written)> {
    let class = |locals: &&[Local]| {
        WrittenClass::States(locals.iter().map(|&local| NAMES[local as usize].into()).collect())
    };
    let some = |run: &[&[Local]]| Written::Some(run.iter().map(class).collect());
    let rt =
        || Written::And(vec![some(&[TRYING]), Written::Not(Box::new(some(&[&[C, Ef, Esl, Esr]])))]);
    let good = vec![
        some(&[&[Wl, Sl], &[Er, R, F, Wr, Sr, Dr]]),
        some(&[&[Er, R, F, Wl, Sl, Dl], &[Wr, Sr]]),
    ];
    let named = [
        ("T", some(&[TRYING])),
        ("RT", rt()),
        ("F", Written::And(vec![rt(), some(&[&[F]])])),
        ("G", Written::And(vec![rt(), Written::Or(good)])),
        ("P", some(&[&[P]])),
        ("C", some(&[&[C]])),
    ];
    named.map(|(name, set)| (name.to_owned(), set)).into()
}
