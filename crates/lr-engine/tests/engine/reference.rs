//! Values that Storm found on models that share no code with ours, and published ones.

use lr_engine::{Clock, Solver};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Rational};

use crate::{check, enclosure, verifier};

const CLAIMS: [&str; 6] = [
    "T -[2, ?]-> RT | C",
    "RT -[3, ?]-> F | G | P",
    "F -[2, ?]-> G | P",
    "G -[5, ?]-> P",
    "T -[13, ?]-> C",
    "T -[expected ?]-> C",
];

/// Figure 1 on a graph, and the value of each of those claims.
const GRAPHS: &[(&str, [&str; 6])] = &[
    ("a-b b-c c-a", ["1", "1", "3/4", "1/2", "361/512", "144/13"]),
    ("a-b b-c c-d", ["1", "1", "1", "1", "1", "15/2"]),
    ("a-b a-c a-d", ["1", "1", "1", "1", "1", "59/8"]),
    ("a-b a-b a-b", ["1", "1", "0", "1/4", "0", "inf"]),
    ("a-b b-a b-c", ["1", "1", "1/2", "1/4", "75/128", "100/7"]),
];

/// An algorithm, a graph, a claim and its value.
const OTHERS: &[[&str; 4]] = &[
    ["courteous", "ring:2", "T -[13, ?]-> C", "359/512"],
    ["courteous", "ring:2", "at(0: T) -[20, ?]-> at(0: C)", "171/256"],
    ["courteous", "ring:2", "at(0: T) -[expected ?]-> at(0: C)", "20"],
    ["timed-exit", "ring:2", "at(0: T) -[20, ?]-> at(0: C)", "0"],
    ["priorities", "ring:2", "T -[13, ?]-> C", "1"],
    ["priorities", "a-b a-b a-b", "T -[13, ?]-> C", "1"],
    ["priorities", "a-b a-b a-b", "T -[expected ?]-> C", "8"],
    ["israeli-jalfon", "ring:3", "Tokens -[3, ?]-> Stable", "63/64"],
    ["israeli-jalfon", "ring:3", "Tokens -[expected ?]-> Stable", "4/3"],
    ["israeli-jalfon", "ring:4", "Tokens -[3, ?]-> Stable", "13/16"],
    ["israeli-jalfon", "ring:4", "Tokens -[expected ?]-> Stable", "5/2"],
    ["colouring", "ring:3", "Any -[3, ?]-> Stable", "15826/19683"],
    ["colouring", "ring:3", "Any -[expected ?]-> Stable", "63/26"],
    ["colouring", "ring:4", "Any -[3, ?]-> Stable", "721573/1062882"],
    ["colouring", "ring:4", "Any -[expected ?]-> Stable", "5617/1808"],
    ["lehmann-rabin", "a-b b-c c-a a-d", "T -[13, ?]-> C", "651/1024"],
];

#[test]
fn every_reference_value_is_found_exactly_and_enclosed() {
    let on_graphs = GRAPHS.iter().flat_map(|(graph, values)| {
        CLAIMS.iter().zip(values).map(|(claim, value)| ["lehmann-rabin", *graph, *claim, *value])
    });
    for [algorithm, graph, claim, value] in on_graphs.chain(OTHERS.iter().copied()) {
        let exact = check(
            &verifier(algorithm, |options| options.precision = Precision::Exact),
            graph,
            claim,
        );
        assert_eq!(exact.value.unwrap().to_string(), value, "{algorithm} on {graph}: {claim}");
        for solver in [Solver::Rows, Solver::Reference] {
            let found =
                check(&verifier(algorithm, |options| options.solver = solver), graph, claim)
                    .value
                    .unwrap();
            let is_tight = |ends: &Enclosure| {
                (&ends.upper - &ends.lower) * Rational::from(1_000_000)
                    <= &ends.upper + Rational::ONE
            };
            let encloses =
                |ends: &Enclosure| is_tight(ends) && ends.contains(&value.parse().unwrap());
            assert!(
                found.finite().map_or(value == "inf", encloses),
                "{algorithm} on {graph}: {claim} is {found}"
            );
        }
    }
}

#[test]
fn israeli_and_jalfon_take_half_of_n_times_n_minus_1_steps() {
    let verifier = verifier("israeli-jalfon", |options| options.clock = Clock::Steps);
    for size in 2..=16 {
        let answer = check(&verifier, &format!("ring:{size}"), "Tokens -[expected ?]-> Stable");
        assert!(
            enclosure(&answer).is_narrow()
                && enclosure(&answer).contains(&(size * (size - 1) / 2).into())
        );
    }
}

/// The figures are from PRISM's case study of self-stabilisation, which gives three digits.
#[test]
fn the_ring_of_beauquier_gradinariu_and_johnen_takes_its_published_steps() {
    let text = "algorithm beauquier
        ring
        local d: bool
        local p: bool
        class token = p = p[left]
        step pass when d = d[left]:
          if token then p := random end
          d := not d";
    let verifier = verifier(text, |options| options.clock = Clock::Steps);
    for (size, tenths) in [(3, 20), (5, 119), (7, 378), (9, 844)] {
        let answer =
            check(&verifier, &format!("ring:{size}"), "all(_) -[expected ?]-> exactly one token");
        let error = &enclosure(&answer).lower * Rational::from(10) - Rational::from(tenths);
        assert!(&error * &error * Rational::from(4) <= Rational::ONE, "{size}: {error}");
    }
}
