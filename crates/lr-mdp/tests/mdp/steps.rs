//! Both solvers where time counts steps.

use lr_automaton::{Automaton, NoSymmetry, Outcome, ProcessSet, Processes};
use lr_mdp::rows::{Debts, Game, Graph};
use lr_mdp::sparse::Precision;
use lr_mdp::{Product, Rational};

use crate::number;

/// Each step lowers a counter. The adversary picks the odds of that: 1 in 2, or 1 in 3.
struct Countdown;

impl Automaton for Countdown {
    type State = u8;
    type Action = ();

    fn start_states(&self) -> Vec<u8> {
        vec![2]
    }

    fn steps(&self, &count: &u8, mut visit: impl FnMut((), &[Outcome<u8>])) {
        for staying in [1, 2] {
            let lowered = Outcome { state: count.saturating_sub(1), weight: 1 };
            visit((), &[lowered, Outcome { state: count, weight: staying }]);
        }
    }
}

impl Processes for Countdown {
    fn actor(&self, (): &()) -> usize {
        0
    }

    fn ready(&self, _: &u8) -> ProcessSet {
        ProcessSet::EMPTY
    }
}

impl Game for Countdown {
    fn debts(&self, _: &u8) -> Debts {
        Debts::default()
    }

    fn counts_steps(&self) -> bool {
        true
    }
}

#[test]
fn two_successes_at_one_in_three_take_six_steps() {
    let (is_start, is_zero) = (|&count: &u8| count == 2, |&count: &u8| count == 0);
    let product = Product::counting_steps(&Countdown, &NoSymmetry, vec![2], is_zero, 10).unwrap();
    let graph = Graph::build(&Countdown, &NoSymmetry, vec![1, 2], is_zero).unwrap();
    for (steps, chance) in [(1, "0"), (2, "1/9"), (3, "7/27"), (4, "11/27")] {
        let miss = product.misses(steps, Precision::Exact).unwrap().at(0);
        assert_eq!(miss.to_string(), (Rational::ONE - number(chance)).to_string());
        let found = graph.least_probability(is_start, steps).unwrap();
        assert!(found.is_narrow() && found.contains(&number(chance)), "{steps}: {found}");
    }
    assert_eq!(product.expected_times(Precision::Exact).at(0).to_string(), "6");
    let (time, _) = graph.expected_time(is_start, &|_| {}).unwrap().unwrap();
    assert!(time.finite().is_some_and(|value| value.is_narrow() && value.contains(&number("6"))));
}
