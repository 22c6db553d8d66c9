//! The solvers refuse a symmetry that the model or the target lacks.

use lr_mdp::rows::{Game, Graph, RowsError};
use lr_mdp::sparse::MdpError;
use lr_mdp::{Automaton, Outcome, ProcessSet, Processes, Product, Rotations};

/// Each of two processes tosses until it has heads, with these odds against.
struct Coins([u32; 2]);

impl Automaton for Coins {
    type State = u8;
    type Action = usize;

    fn start_states(&self) -> Vec<u8> {
        vec![0]
    }

    fn steps(&self, &heads: &u8, mut visit: impl FnMut(usize, &[Outcome<u8>])) {
        for process in self.ready(&heads).iter() {
            let tails = Outcome { state: heads, weight: self.0[process] };
            visit(process, &[Outcome { state: heads | 1 << process, weight: 1 }, tails]);
        }
    }
}

impl Processes for Coins {
    fn actor(&self, &process: &usize) -> usize {
        process
    }

    fn ready(&self, &heads: &u8) -> ProcessSet {
        (0..2).filter(|process| heads >> process & 1 == 0).collect()
    }
}

impl Game for Coins {}

#[test]
fn unequal_coins_and_a_lopsided_target_are_refused() {
    let swap = Rotations::new(2, 1).unwrap();
    for (odds, target, is_symmetric) in
        [([2, 2], 0b11, true), ([2, 1], 0b11, false), ([2, 2], 0b10, false)]
    {
        let coins = Coins(odds);
        let is_target = |heads: &u8| heads & target == target;
        let of_product = Product::build(&coins, &swap, [0], is_target, 100).err();
        assert_eq!(of_product, (!is_symmetric).then_some(MdpError::FalseSymmetry));
        let of_rows = Graph::build(&coins, &swap, vec![0b00, 0b01], is_target).err();
        assert_eq!(matches!(of_rows, Some(RowsError::IllFormed(_))), !is_symmetric);
    }
}
