//! The search, on an automaton whose states are known.

use std::collections::BTreeSet;

use lr_automaton::{Automaton, NoSymmetry, Outcome};
use lr_explore::Search;
use lr_team::on_threads;

/// State `s` leads to 1000 others, so that one chunk overflows a small table.
struct Fan;

impl Automaton for Fan {
    type State = u64;
    type Action = ();

    fn start_states(&self) -> Vec<u64> {
        vec![0, u64::MAX]
    }

    fn steps(&self, state: &u64, mut visit: impl FnMut((), &[Outcome<u64>])) {
        (0..1000)
            .filter(|_| *state < 300)
            .for_each(|digit| visit((), &Outcome::sure(state * 1000 + digit)));
    }
}

#[test]
fn the_table_grows_without_losing_a_state_and_respects_its_limit() {
    for threads in [1, 2, 8] {
        let reached = Search::new(&Fan, &NoSymmetry).threads(threads).run().unwrap();
        assert_eq!(reached.len(), 300_001);
        assert!(
            reached.iter().collect::<BTreeSet<_>>().into_iter().eq((0..300_000).chain([u64::MAX]))
        );
    }
    assert!(Search::new(&Fan, &NoSymmetry).memory(1 << 20).run().is_err());
}

#[test]
fn both_tables_start_at_the_sources_and_keep_out_of_what_is_avoided() {
    let search =
        || Search::new(&Fan, &NoSymmetry).avoiding(|state| state % 2 == 1).sources(vec![2, 3]);
    let expected: BTreeSet<_> = (2000..3000).step_by(2).chain([2]).collect();
    assert_eq!(search().run().unwrap().iter().collect::<BTreeSet<_>>(), expected);
    assert_eq!(search().run_wide().unwrap().into_iter().collect::<BTreeSet<_>>(), expected);
}

#[test]
fn a_team_divides_the_states_and_loses_none() {
    for ranks in [2, 5] {
        let shares = on_threads(ranks, |team| {
            let reached = Search::new(&Fan, &NoSymmetry).threads(2).run_among(&team).unwrap();
            reached.iter().collect::<Vec<_>>()
        });
        assert!(shares.iter().all(|share| share.len() < 310_000 / ranks));
        let mut all = shares.concat();
        all.sort_unstable();
        assert!(all.into_iter().eq((0..300_000).chain([u64::MAX])));
    }
}
