//! A new algorithm from three crates: `lr-model` packs it, `lr-explore` searches it and `lr-mdp` solves it.
//!
//! Processes stand in a ring, and two neighbours must never be inside at once. Each tosses a coin to decide
//! whether to ask or to leave. One that has asked looks at its neighbours, and then leaves or goes in.

use std::error::Error;

use lr_explore::{Path, Rotations, Search};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Product, Symmetry};
use lr_model::{
    Automaton, Change, Changes, Enabled, Layout, Model, Port, Rules, Started, Step, Surroundings,
    Widths, Wiring,
};

const SIZE: usize = 5;
const BITS: usize = 3;

const IDLE: u64 = 0;
const GONE: u64 = 1;
const ASKING: u64 = 2;
const CLEARED: u64 = 3;
const INSIDE: u64 = 4;
const NAMES: [&str; 5] = ["idle", "gone", "asking", "cleared", "inside"];

/// The code of one process.
struct Turnstile {
    /// It leaves if a neighbour has come at least this far.
    yields_to: u64,
}

impl Rules for Turnstile {
    /// The next local state.
    type Effect = u64;

    fn for_each_move(&self, around: &impl Surroundings, mut visit: impl FnMut(Enabled<u64>)) {
        let mut must_yield = false;
        around.for_each_peer(Port::Neighbours, |_, cell| must_yield |= cell >= self.yields_to);
        let next: &[u64] = match around.local() {
            IDLE => &[GONE, ASKING],
            ASKING if must_yield => &[GONE],
            ASKING => &[CLEARED],
            CLEARED => &[INSIDE],
            INSIDE => &[GONE],
            _ => return,
        };
        // A process may stay inside for as long as it likes. Any other step is due within time 1.
        visit(Enabled::new(0, around.local() != INSIDE, next));
    }

    fn weight(&self, _: &u64) -> u32 {
        1
    }

    fn apply(&self, &next: &u64, to: &mut impl Changes) {
        to.change_local(Change::to(next));
    }
}

/// A whole ring is one word, which begins with every process idle.
type Ring = Started<Turnstile, u64>;

fn ring(yields_to: u64) -> Ring {
    let layout = Layout::new(Wiring::ring(SIZE), Widths::of_process(BITS as u32));
    Started::new(Model::new(layout, Turnstile { yields_to }), vec![0])
}

fn rotations() -> Rotations {
    Rotations::new(SIZE, BITS).expect("the ring fits in a word")
}

fn locals(state: u64) -> [u64; SIZE] {
    std::array::from_fn(|process| state >> (BITS * process) & ((1 << BITS) - 1))
}

fn show(state: u64) -> String {
    locals(state).map(|local| NAMES[local as usize]).join(" ")
}

/// A shortest execution that has two neighbours inside, if there is one.
fn collision(ring: &Ring) -> Result<Option<Path<u64, Step>>, Box<dyn Error>> {
    let collides = |&state: &u64| {
        let locals = locals(state);
        (0..SIZE).any(|left| locals[left] == INSIDE && locals[(left + 1) % SIZE] == INSIDE)
    };
    Ok(Search::new(ring, &rotations()).shortest_path(collides)?)
}

/// The least probability, over all schedulers, that someone is inside within `time`.
fn least_chance(
    ring: &Ring,
    symmetry: &impl Symmetry<u64>,
    time: usize,
) -> Result<Enclosure, Box<dyn Error>> {
    let has_one_inside = |&state: &u64| locals(state).contains(&INSIDE);
    let product = Product::build(ring, symmetry, ring.start_states(), has_one_inside, 1 << 20)?;
    // The sources are the first states.
    let miss = product.misses(time, Precision::Exact)?.at(0);
    Ok(miss.finite().ok_or("a probability is finite")?.complement())
}

fn main() -> Result<(), Box<dyn Error>> {
    let careless = ring(INSIDE);
    let path = collision(&careless)?.ok_or("the careless ring has a collision")?;
    println!("Yielding only to a neighbour that is inside, two collide:\n    {}", show(path.start));
    for (step, state) in &path.steps {
        println!("  {} {}", step.process, show(*state));
    }

    let careful = ring(ASKING);
    let orbits = Search::new(&careful, &rotations()).run()?.len();
    let verdict = if collision(&careful)?.is_some() { "a collision" } else { "no collision" };
    println!("Yielding to any neighbour that has asked, there are {orbits} orbits and {verdict}.");
    let chance = least_chance(&careful, &rotations(), 3)?;
    println!("Someone is then inside within time 3 with probability at least {chance}.");
    Ok(())
}

#[test]
fn only_the_careless_ring_collides_and_rotation_changes_no_value() {
    // Each of two processes must ask, be cleared and go in.
    assert_eq!(collision(&ring(INSIDE)).unwrap().unwrap().steps.len(), 6);
    let careful = ring(ASKING);
    assert_eq!(collision(&careful).unwrap(), None);

    // Someone gets in unless all five toss to leave, and that takes three steps of one process.
    for (time, chance) in [(2, "0"), (3, "31/32")] {
        assert_eq!(least_chance(&careful, &rotations(), time).unwrap().to_string(), chance);
        assert_eq!(least_chance(&careful, &lr_mdp::NoSymmetry, time).unwrap().to_string(), chance);
    }
}
