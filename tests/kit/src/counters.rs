//! Random algorithms for rings that keep some patterns away, and patterns to try on them.

use proptest::prelude::*;
use proptest::sample::select;

/// Counters of three values that read and write their neighbours, from any start.
pub fn algorithm() -> impl Strategy<Value = String> {
    let test = || select(&["< 3", "= 0", "= 1", "!= 1", "= 2", "!= k"][..]);
    let write = select(&["", "", "k[right] := 0;", "k[left] := 1;"][..]);
    let value = select(&["0", "1", "2", "random {0, 1}", "random {1, 2}"][..]);
    let step =
        (0..3, test(), test(), write, value).prop_map(|(count, left, right, write, value)| {
            format!(
                "when k = {count} and k[left] {left} and k[right] {right}: {write} k := {value}"
            )
        });
    prop::collection::vec(step, 1..=3).prop_map(|steps| {
        let named =
            steps.iter().enumerate().map(|(number, step)| format!("step s{number} {step}\n"));
        "algorithm counters\nring\nlocal k: 0..2\nclass same = k = k[left]\n".to_owned()
            + &named.collect::<String>()
    })
}

/// A pattern of one or two neighbours among such counters.
pub fn pattern() -> impl Strategy<Value = String> {
    let class = select(&["k0", "k1", "k2", "!k0", "same", "!same"][..]);
    prop::collection::vec(class, 1..=2).prop_map(|classes| classes.join(" "))
}
