//! Figure 1 read literally, with explicit forks and `u`, against the packed model.

use std::collections::BTreeSet;

use lr_automaton::{Automaton, NoSymmetry, Outcome};
use lr_explore::Search;
use lr_model::{Config, Ring};

const LEFT: usize = 0;
const RIGHT: usize = 1;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    /// The line of Figure 1 that each process is at.
    line: Vec<u8>,
    u: Vec<usize>,
    /// Fork `i` lies between processes `i` and `i + 1`.
    taken: Vec<bool>,
}

struct Literal {
    size: usize,
    /// A bug: line 2 does not look at the fork.
    grabs: bool,
}

impl Automaton for Literal {
    type State = State;
    type Action = usize;

    fn start_states(&self) -> Vec<State> {
        let state = |bits: usize| State {
            line: vec![0; self.size],
            u: (0..self.size).map(|i| bits >> i & 1).collect(),
            taken: vec![false; self.size],
        };
        (0..1 << self.size).map(state).collect()
    }

    fn steps(&self, state: &State, mut visit: impl FnMut(usize, &[Outcome<State>])) {
        for i in 0..self.size {
            let fork = |side: usize| (i + self.size - 1 + side) % self.size;
            let next = |line: u8, u: usize, write: Option<(usize, bool)>| {
                let mut next = state.clone();
                (next.line[i], next.u[i]) = (line, u);
                write.into_iter().for_each(|(side, taken)| next.taken[fork(side)] = taken);
                next
            };
            let u = state.u[i];
            let mut go = |next| visit(i, &Outcome::sure(next));
            match state.line[i] {
                0 => go(next(1, u, None)),
                1 => visit(i, &Outcome::coin(next(2, LEFT, None), next(2, RIGHT, None))),
                2 if self.grabs || !state.taken[fork(u)] => go(next(3, u, Some((u, true)))),
                2 => go(next(2, u, None)),
                3 if !state.taken[fork(1 - u)] => go(next(5, u, Some((1 - u, true)))),
                3 => go(next(4, u, None)),
                4 => go(next(1, u, Some((u, false)))),
                5 => go(next(6, u, None)),
                6 => go(next(7, u, None)),
                7 => [LEFT, RIGHT].into_iter().for_each(|u| go(next(8, u, Some((1 - u, false))))),
                8 => go(next(9, u, Some((u, false)))),
                _ => go(next(0, u, None)),
            }
        }
    }
}

impl State {
    fn satisfies_lemma_6_1(&self) -> bool {
        let holds = |i: usize, side| {
            matches!(self.line[i], 5..=7) || matches!(self.line[i], 3 | 4 | 8) && self.u[i] == side
        };
        (0..self.line.len()).all(|i| {
            let (by_left, by_right) = (holds(i, RIGHT), holds((i + 1) % self.line.len(), LEFT));
            self.taken[i] == (by_left || by_right) && !(by_left && by_right)
        })
    }

    fn packed(&self) -> Config {
        const NAMES: [&str; 10] = ["R", "F", "W?", "S?", "D?", "P", "C", "EF", "ES?", "ER"];
        let names: Vec<_> = self
            .line
            .iter()
            .zip(&self.u)
            .map(|(&line, &u)| NAMES[line as usize].replace('?', ["<", ">"][u]))
            .collect();
        Ring::parse(&names.join(" ")).unwrap().1
    }
}

#[test]
fn satisfies_the_lemma_and_matches_the_packed_model_step_for_step() {
    for size in 2..=4 {
        let (literal, ring) = (Literal { size, grabs: false }, Ring::new(size).unwrap());
        let states = Search::new(&literal, &NoSymmetry).run_wide().unwrap();
        for state in &states {
            assert!(state.satisfies_lemma_6_1());
            let (mut expected, mut found) = (Vec::new(), Vec::new());
            literal.steps(state, |i, step| {
                expected.push((
                    i,
                    step.iter().map(|o| (o.state.packed(), o.weight)).collect::<Vec<_>>(),
                ))
            });
            ring.steps(&state.packed(), |action, step| {
                found.push((action.process, step.iter().map(|o| (o.state, o.weight)).collect()))
            });
            assert_eq!(found, expected);
        }
        let packed: BTreeSet<_> = Search::new(&ring, &NoSymmetry).run().unwrap().iter().collect();
        assert_eq!(states.iter().map(State::packed).collect::<BTreeSet<_>>(), packed);
    }
}

#[test]
fn taking_a_held_fork_breaks_the_lemma() {
    let states = Search::new(&Literal { size: 2, grabs: true }, &NoSymmetry).run_wide().unwrap();
    assert!(!states.iter().all(State::satisfies_lemma_6_1));
}
