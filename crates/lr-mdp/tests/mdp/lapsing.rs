//! Both solvers on processes whose neighbours can make them idle, and so cancel their debts.

use lr_automaton::{Automaton, NoSymmetry, Outcome, ProcessSet, Processes};
use lr_mdp::rows::{Game, Graph};
use lr_mdp::sparse::Precision;
use lr_mdp::{Product, Rational, Value};

use crate::number;

/// A ring in which a process is ready while a neighbour has its colour, and then draws one of three.
struct Colouring(usize);

impl Automaton for Colouring {
    type State = Vec<u8>;
    type Action = usize;

    fn start_states(&self) -> Vec<Vec<u8>> {
        let colours =
            |code: usize| (0..self.0).map(|i| (code / 3usize.pow(i as u32) % 3) as u8).collect();
        (0..3usize.pow(self.0 as u32)).map(colours).collect()
    }

    fn steps(&self, colours: &Vec<u8>, mut visit: impl FnMut(usize, &[Outcome<Vec<u8>>])) {
        for process in self.ready(colours).iter() {
            let drawn = |colour| [&colours[..process], &[colour], &colours[process + 1..]].concat();
            visit(process, &[0, 1, 2].map(|colour| Outcome { state: drawn(colour), weight: 1 }));
        }
    }
}

impl Processes for Colouring {
    fn actor(&self, process: &usize) -> usize {
        *process
    }

    fn ready(&self, colours: &Vec<u8>) -> ProcessSet {
        let clashes = |i: usize, j: usize| colours[i] == colours[j % self.0];
        (0..self.0).filter(|&i| clashes(i, i + 1) || clashes(i, i + self.0 - 1)).collect()
    }
}

impl Game for Colouring {}

/// The values are Storm's, on a model of its own.
#[test]
fn the_product_and_the_rows_agree_with_storm() {
    for (size, within_3, expected) in
        [(3, "15826/19683", "63/26"), (4, "721573/1062882", "5617/1808")]
    {
        let (ring, within_3, expected) = (Colouring(size), number(within_3), number(expected));
        let (all, is_stable) = (ring.start_states(), |colours: &_| ring.ready(colours).is_empty());
        let product = Product::build(&ring, &NoSymmetry, all.clone(), is_stable, 1 << 20).unwrap();
        let worst = |values: lr_mdp::sparse::Values| {
            (0..all.len()).map(|state| values.at(state)).reduce(Value::max).unwrap().to_string()
        };
        assert_eq!(
            worst(product.misses(3, Precision::Exact).unwrap()),
            (Rational::ONE - &within_3).to_string()
        );
        assert_eq!(worst(product.expected_times(Precision::Exact)), expected.to_string());

        let graph = Graph::build(&ring, &NoSymmetry, all, is_stable).unwrap();
        assert!(graph.least_probability(|_| true, 3).unwrap().contains(&within_3));
        let (time, _) = graph.expected_time(|_| true, &|_| {}).unwrap().unwrap();
        assert!(time.finite().unwrap().contains(&expected));
    }
}
