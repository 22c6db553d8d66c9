//! The row solver on a model that has nothing to do with philosophers.

use lr_automaton::{Automaton, NoSymmetry, Outcome, ProcessSet, Processes, Rotations};
use lr_mdp::rows::{Fixed, Game, Graph, Kernel, Round, RowsError, Table};
use lr_mdp::sparse::Precision;
use lr_mdp::{Product, Value};

const SIZE: usize = 8;

/// Lamps in a ring. A lit one goes out, stays, or passes its light to the right, with odds 1 : 2 : 4.
struct Lamps;

impl Automaton for Lamps {
    type State = u64;
    type Action = usize;

    fn start_states(&self) -> Vec<u64> {
        vec![(1 << SIZE) - 1]
    }

    fn steps(&self, lit: &u64, mut visit: impl FnMut(usize, &[Outcome<u64>])) {
        for lamp in self.ready(lit).iter() {
            let (out, passed) = (lit ^ 1 << lamp, lit ^ 1 << lamp | 1 << ((lamp + 1) % SIZE));
            visit(
                lamp,
                &[(out, 1), (*lit, 2), (passed, 4)]
                    .map(|(state, weight)| Outcome { state, weight }),
            );
            visit(lamp, &Outcome::coin(out, *lit));
        }
    }
}

impl Processes for Lamps {
    fn actor(&self, lamp: &usize) -> usize {
        *lamp
    }

    fn ready(&self, lit: &u64) -> ProcessSet {
        ProcessSet(*lit as u16)
    }
}

impl Game for Lamps {}

fn is_dim(lit: &u64) -> bool {
    lit.count_ones() <= 1
}

#[test]
fn biased_coins_and_long_rows_agree_with_the_product_on_every_kernel() {
    let rotations = Rotations::new(SIZE, 1).unwrap();
    let orbits =
        (0..1 << SIZE).filter(|&lit| rotations.turns(lit).all(|turned| turned >= lit)).collect();
    let graph = Graph::build(&Lamps, &rotations, orbits, is_dim).unwrap();
    let product =
        Product::build(&Lamps, &NoSymmetry, Lamps.start_states(), is_dim, 1 << 20).unwrap();
    let is_start = |lit: &u64| *lit == Lamps.start_states()[0];
    let truth = product.misses(3, Precision::Exact).unwrap().at(0).finite().unwrap().lower.clone();
    let found = graph.least_probability(is_start, 3).unwrap();
    assert!(found.complement().contains(&truth) && found.is_narrow());

    let misses = |kernel| {
        let (mut table, mut column) =
            (Table::new(&graph, kernel).unwrap(), vec![u32::ONE; graph.states().len()]);
        let slack: u64 = (0..3).map(|_| table.play(&mut column, Round::at(0), &|_| {}).slack).sum();
        assert!(column[graph.worst(&column, is_start).unwrap()].enclosure(slack).contains(&truth));
        column
    };
    Kernel::available()
        .into_iter()
        .for_each(|kernel| assert_eq!(misses(kernel), misses(Kernel::best())));

    let (Value::Finite(found), _) = graph.expected_time(is_start, &|_| {}).unwrap().unwrap() else {
        panic!("it is finite")
    };
    assert!(
        found.is_narrow()
            && found
                .contains(&product.expected_times(Precision::Exact).at(0).finite().unwrap().lower)
    );
}

#[test]
fn a_list_of_states_that_is_not_closed_is_refused() {
    assert!(matches!(
        Graph::build(&Lamps, &NoSymmetry, Lamps.start_states(), is_dim),
        Err(RowsError::IllFormed(_))
    ));
}
