//! Shared and streamed rows against a plain table of every state and every set of debts.

use lr_automaton::{Automaton, NoSymmetry, Outcome, ProcessSet, Processes};
use lr_mdp::rows::{
    Allowance, Debts, Fixed, Game, Graph, Kernel, Partition, Rank, Round, RowsError, Stream, Table,
};
use lr_testkit::property;
use proptest::collection::vec;
use proptest::prelude::*;

const ROUNDS: usize = 4;
/// A process is idle, busy or leaving. Only an idle one is not ready, and no step leads to leaving.
const IDLE: u8 = 0;
const LEAVING: u8 = 2;
const LETTERS: usize = 3;

/// The next letter and the weight of each outcome.
type Step = Vec<(u8, u32)>;

/// Processes on a ring. The target is that all are idle.
#[derive(Clone, Debug)]
struct Workers {
    size: usize,
    /// By a process's letter and its neighbour's.
    steps: Vec<Vec<Step>>,
}

/// A digit in base [`LETTERS`] for each process.
type State = usize;

fn workers() -> impl Strategy<Value = Workers> {
    let step = || vec((IDLE..LEAVING, 1..4u32), 1..=3);
    // An adversary that can freely keep someone busy would make every miss 1.
    let ready =
        move || vec(step().prop_map(|step| [step, vec![(IDLE, 1)]].concat()), 1..=2).boxed();
    let steps: Vec<_> = (0..LETTERS * LETTERS)
        .map(|view| if view < LETTERS { Just(Vec::new()).boxed() } else { ready() })
        .collect();
    (3..=6usize, steps).prop_map(|(size, steps)| Workers { size, steps })
}

fn is_target(&state: &State) -> bool {
    state == 0
}

impl Workers {
    fn states(&self) -> Vec<State> {
        (0..LETTERS.pow(self.size as u32)).collect()
    }

    fn letter(&self, state: State, process: usize) -> usize {
        state / LETTERS.pow((process % self.size) as u32) % LETTERS
    }

    fn leaving(&self, state: State) -> ProcessSet {
        (0..self.size)
            .filter(|&process| self.letter(state, process) == usize::from(LEAVING))
            .collect()
    }
}

impl Automaton for Workers {
    type State = State;
    type Action = usize;

    fn start_states(&self) -> Vec<State> {
        self.states()
    }

    fn steps(&self, &state: &State, mut visit: impl FnMut(usize, &[Outcome<State>])) {
        for process in 0..self.size {
            let (letter, unit) = (self.letter(state, process), LETTERS.pow(process as u32));
            for step in &self.steps[letter * LETTERS + self.letter(state, process + 1)] {
                let outcome = |&(next, weight): &(u8, u32)| Outcome {
                    state: state - letter * unit + usize::from(next) * unit,
                    weight,
                };
                visit(process, &step.iter().map(outcome).collect::<Vec<_>>());
            }
        }
    }
}

impl Processes for Workers {
    fn actor(&self, &process: &usize) -> usize {
        process
    }

    fn ready(&self, &state: &State) -> ProcessSet {
        (0..self.size).filter(|&process| self.letter(state, process) != usize::from(IDLE)).collect()
    }
}

impl Game for Workers {
    fn debts_in_round(&self, state: &State, _: usize) -> Debts {
        let mut debts = Debts::tracking(self.ready(state) - self.leaving(*state));
        debts.overdue = !self.leaving(*state).is_empty();
        debts
    }

    fn rank(&self, &state: &State) -> Rank {
        Rank { stratum: self.leaving(state).len() as u32, level: self.ready(&state).len() as u32 }
    }

    fn last_round(&self, &state: &State) -> Option<usize> {
        (!self.leaving(state).is_empty()).then_some(0)
    }
}

/// The miss of each state but the target, by the definition, with every mean rounded up.
fn dense_misses(game: &Workers) -> Vec<u32> {
    let mut column = vec![u32::ONE; game.states().len()];
    for round in (0..ROUNDS).rev() {
        let occurs =
            |state: &State| !is_target(state) && (round == 0 || game.last_round(state).is_none());
        let states: Vec<_> = game.states().into_iter().filter(occurs).collect();
        let mut table = vec![vec![0; 1 << game.size]; column.len()];
        while states.iter().filter(|&&state| raise(game, &mut table, state, column[state])).count()
            > 0
        {}
        for state in states {
            column[state] = table[state][usize::from(game.ready(&state).0)];
        }
    }
    column.split_off(1)
}

/// Applies every move to the row of `state`. Returns whether it rose.
fn raise(game: &Workers, table: &mut [Vec<u32>], state: State, tick: u32) -> bool {
    let (mut row, ready) = (table[state].clone(), game.ready(&state));
    row[0] = tick;
    game.steps(&state, |actor, outcomes| {
        let total: u64 = outcomes.iter().map(|outcome| u64::from(outcome.weight)).sum();
        for owing in (0..=ready.0).map(ProcessSet).filter(|&subset| (subset - ready).is_empty()) {
            // A step changes only whether its own process is ready.
            let left = usize::from((owing - ProcessSet::only(actor)).0);
            let term = |outcome: &Outcome<State>| {
                u64::from(outcome.weight) * u64::from(table[outcome.state][left])
            };
            let mean = outcomes.iter().map(term).sum::<u64>().div_ceil(total) as u32;
            row[usize::from(owing.0)] = row[usize::from(owing.0)].max(mean.min(tick));
        }
    });
    std::mem::replace(&mut table[state], row) != table[state]
}

fn by_state(states: &[State], column: &[u32]) -> Vec<u32> {
    let mut pairs: Vec<_> = states.iter().zip(column).collect();
    pairs.sort_unstable();
    pairs.into_iter().map(|(_, &miss)| miss).collect()
}

/// What a stream finds, and the most memory that its rows took.
struct Streamed {
    misses: Vec<u32>,
    slack: u64,
    row_bytes: u64,
}

fn streamed(game: &Workers, allowance: Allowance) -> Result<Streamed, RowsError> {
    let alone = Partition::alone();
    let mut stream = Stream::new(
        &alone,
        game,
        &NoSymmetry,
        game.states(),
        is_target,
        Kernel::best(),
        allowance,
    )?;
    let (mut slack, mut row_bytes) = (0, 0);
    for round in (0..ROUNDS).rev() {
        let played = stream.play(round, &|_| {})?;
        (slack, row_bytes) = (slack + played.slack, row_bytes.max(played.row_bytes));
    }
    Ok(Streamed { misses: by_state(stream.states(), stream.misses()), slack, row_bytes })
}

#[test]
fn every_allowance_gives_the_bits_of_the_dense_table_or_an_error() {
    let crowd = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    property(40, workers(), |game, counts| {
        let dense = dense_misses(&game);
        counts.note("fractional", dense.iter().any(|&miss| miss != 0 && miss != u32::ONE));

        let graph = Graph::build(&game, &NoSymmetry, game.states(), is_target).unwrap();
        let mut table = Table::new(&graph, Kernel::best()).unwrap();
        let mut column = vec![u32::ONE; graph.states().len()];
        for round in (0..ROUNDS).rev() {
            table.play(&mut column, Round::at(round), &|_| {});
        }
        assert_eq!(by_state(graph.states(), &column), dense);

        let roomy = streamed(&game, Allowance::default()).unwrap();
        assert_eq!(roomy.misses, dense);

        let mut allowance = Allowance::default();
        (allowance.edges, allowance.rows) = (0, 256);
        let tight = loop {
            match crowd.install(|| streamed(&game, allowance)) {
                Err(RowsError::OutOfRoom) => allowance.rows += allowance.rows / 4,
                result => break result.unwrap(),
            }
        };
        assert_eq!((&tight.misses, tight.slack), (&dense, roomy.slack));
        counts.note("refused at first", allowance.rows > 256);
        counts.note("collected", tight.row_bytes < roomy.row_bytes);
        counts.note("rounded", roomy.slack > 0);
    })
    .assert_at_least(&[
        ("fractional", 30),
        ("rounded", 30),
        ("refused at first", 30),
        ("collected", 20),
    ]);
}

/// Processes that flip a coin as they leave, and claim to do so first.
struct Hasty(Workers);

impl Automaton for Hasty {
    type State = State;
    type Action = usize;

    fn start_states(&self) -> Vec<State> {
        self.0.start_states()
    }

    fn steps(&self, state: &State, visit: impl FnMut(usize, &[Outcome<State>])) {
        self.0.steps(state, visit);
    }
}

impl Processes for Hasty {
    fn actor(&self, &process: &usize) -> usize {
        process
    }

    fn ready(&self, state: &State) -> ProcessSet {
        self.0.ready(state)
    }
}

impl Game for Hasty {
    fn debts(&self, state: &State) -> Debts {
        let mut debts = Debts::tracking(self.ready(state) - self.0.leaving(*state));
        debts.paid_first = self.0.leaving(*state);
        debts
    }

    fn rank(&self, state: &State) -> Rank {
        self.0.rank(state)
    }
}

#[test]
fn a_stream_refuses_a_first_step_whose_edges_it_may_have_freed() {
    let coin = vec![(IDLE, 1), (IDLE + 1, 1)];
    let game = Hasty(Workers { size: 2, steps: vec![vec![coin]; LETTERS * LETTERS] });
    let (alone, states, allowance) = (Partition::alone(), game.0.states(), Allowance::default());
    let mut stream: Stream<_, _, _, u32> =
        Stream::new(&alone, &game, &NoSymmetry, states, is_target, Kernel::best(), allowance)
            .unwrap();
    assert!(matches!(stream.play(0, &|_| {}), Err(RowsError::IllFormed(_))));
}
