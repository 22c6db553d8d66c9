//! The solver in fractions against the sparse one, on arbitrary games and in teams of any size.

use lr_automaton::{Automaton, NoSymmetry, Outcome, ProcessSet, Processes};
use lr_mdp::rational::Equations;
use lr_mdp::rows::{Game, Partition, RowsError};
use lr_mdp::sparse::Precision;
use lr_mdp::{Enclosure, Product, Value};
use lr_team::{Fault, Stopped, Team, on_threads};
use lr_testkit::property;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const TARGET: u64 = 0;
const TIME: usize = 3;

/// The actor, and the state and the weight of each outcome.
type Step = (usize, Vec<(u64, u32)>);

/// Any steps between a few states. Whoever has one is ready, except for process 2.
#[derive(Clone, Debug)]
struct Maze {
    steps: Vec<Vec<Step>>,
    counts_steps: bool,
}

fn maze() -> impl Strategy<Value = Maze> {
    (2..14u64, any::<bool>()).prop_flat_map(|(size, counts_steps)| {
        let weight = select(&[1, 1, 1, 2, 3, 5, 1_000_000][..]);
        let step = (0..3usize, vec((0..size, weight), 1..=5));
        vec(vec(step, 1..=3), size as usize).prop_map(move |mut steps| {
            // With nobody ready, nearly every time would be infinite.
            steps.iter_mut().for_each(|step| step[0].0 %= 2);
            Maze { steps, counts_steps }
        })
    })
}

impl Automaton for Maze {
    type State = u64;
    type Action = usize;

    fn start_states(&self) -> Vec<u64> {
        (TARGET + 1..self.steps.len() as u64).collect()
    }

    fn steps(&self, &state: &u64, mut visit: impl FnMut(usize, &[Outcome<u64>])) {
        for (actor, outcomes) in &self.steps[state as usize] {
            let outcomes = outcomes.iter().map(|&(state, weight)| Outcome { state, weight });
            visit(*actor, &outcomes.collect::<Vec<_>>());
        }
    }
}

impl Processes for Maze {
    fn actor(&self, &actor: &usize) -> usize {
        actor
    }

    fn ready(&self, &state: &u64) -> ProcessSet {
        self.steps[state as usize].iter().map(|step| step.0).filter(|&actor| actor < 2).collect()
    }
}

impl Game for Maze {
    fn counts_steps(&self) -> bool {
        self.counts_steps
    }
}

/// That some rank has failed.
struct Failed;

impl From<Stopped> for Failed {
    fn from(_: Stopped) -> Self {
        Self
    }
}

impl Fault for Failed {
    fn to_bytes(&self) -> Vec<u8> {
        Vec::new()
    }

    fn from_bytes(_: usize, _: &[u8]) -> Self {
        Self
    }
}

/// What is found for one source. There are no times if any source has an infinite one.
#[derive(Debug, PartialEq)]
struct Found {
    source: u64,
    miss: Enclosure,
    exact_time: Option<Enclosure>,
    enclosed_time: Option<Enclosure>,
}

fn on_a_rank(maze: &Maze, team: &Team) -> Result<Vec<Found>, RowsError> {
    let all = if team.is_leader() { maze.start_states() } else { Vec::new() };
    let (partition, owned) = Partition::deal(team, maze, |&state| state, all)?;
    let equations =
        Equations::build(&partition, maze, &NoSymmetry, &owned, |&state| state == TARGET, 1 << 10)?;
    let mut misses = equations.misses();
    (0..TIME).try_for_each(|_| misses.play())?;
    let [exact, enclosed] = [Precision::Exact, Precision::Enclosed].map(|precision| {
        team.together(|| equations.expected_times(precision).map_err(|_| Failed)).ok()
    });
    let found = |(place, miss): (usize, &_)| Found {
        source: owned[place],
        miss: Enclosure::exact(Clone::clone(miss)),
        exact_time: exact.as_ref().map(|times| times[place].clone()),
        enclosed_time: enclosed.as_ref().map(|times| times[place].clone()),
    };
    Ok(misses.at_sources().enumerate().map(found).collect())
}

fn on_a_team(maze: &Maze, ranks: usize) -> Vec<Found> {
    let each = on_threads(ranks, |team| on_a_rank(maze, &team).unwrap());
    let mut found: Vec<_> = each.into_iter().flatten().collect();
    found.sort_by_key(|solution| solution.source);
    found
}

#[test]
fn any_team_finds_the_fractions_of_the_sparse_solver() {
    property(240, (maze(), select(&[2, 3, 5][..])), |(maze, ranks), counts| {
        let build = if maze.counts_steps { Product::counting_steps } else { Product::build };
        let product =
            build(&maze, &NoSymmetry, maze.start_states(), |&state: &u64| state == TARGET, 1 << 10)
                .unwrap();
        let misses = product.misses(TIME, Precision::Exact).unwrap();
        let times = product.expected_times(Precision::Exact);
        let found = on_a_team(&maze, 1);
        let is_finite = (0..found.len()).all(|state| times.at(state) != Value::Infinite);
        for (state, solution) in found.iter().enumerate() {
            assert_eq!(Some(&solution.miss), misses.at(state).finite());
            assert_eq!(
                solution.exact_time.as_ref(),
                times.at(state).finite().filter(|_| is_finite)
            );
            if let Some(exact) = &solution.exact_time {
                let enclosed = solution.enclosed_time.as_ref().unwrap();
                assert!(enclosed.is_narrow() && enclosed.contains(&exact.lower), "{enclosed}");
            }
        }
        assert_eq!(on_a_team(&maze, ranks), found);

        let times = || found.iter().filter_map(|solution| solution.enclosed_time.as_ref());
        counts.note("infinite", !is_finite);
        counts.note("finite under Unit-Time", is_finite && !maze.counts_steps);
        counts.note(
            "slow, and enclosed",
            times().any(|time| time.lower > 100_000.into() && !time.is_exact()),
        );
        counts.note(
            "too slow for a guess",
            times().any(|time| time.lower > (1u64 << 36).into() && time.is_exact()),
        );
    })
    .assert_at_least(&[
        ("infinite", 20),
        ("finite under Unit-Time", 20),
        ("slow, and enclosed", 20),
        ("too slow for a guess", 1),
    ]);
}

#[test]
fn a_rank_with_too_many_unknowns_stops() {
    let path = (0..50).map(|state| vec![(0, vec![((state + 1) % 50, 1)])]).collect();
    let maze = Maze { steps: path, counts_steps: true };
    let build = |limit| {
        Equations::build(
            &Partition::alone(),
            &maze,
            &NoSymmetry,
            &[1],
            |&state| state == TARGET,
            limit,
        )
    };
    assert_eq!(build(48).err(), Some(RowsError::TooLarge("states")));
    assert_eq!(
        build(49).unwrap().expected_times(Precision::Exact),
        Ok(vec![Enclosure::exact(49.into())])
    );
}
