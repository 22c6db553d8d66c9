//! The explorer beside stateright and a dashmap visited set, on one model with the same symmetry.
//!
//! Each search runs in a process of its own, so that its peak memory is its own. `LR_RING` sets the ring's size,
//! which is 7 by default.

use std::process::Command;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use lr_automaton::{Automaton, Symmetry};
use lr_explore::Search;
use lr_model::{Config, Group, Orbits, Ring};
use lr_verify::{Options, Verifier};
use stateright::{Checker, Model, Property};

/// Stateright's breadth-first search ignores its own symmetry option, so the model gives it representatives.
struct Quotient(Ring, Orbits);

impl Model for Quotient {
    type State = Config;
    type Action = Config;

    fn init_states(&self) -> Vec<Config> {
        self.0.start_states()
    }

    fn actions(&self, config: &Config, actions: &mut Vec<Config>) {
        self.0.steps(config, |_, outcomes| {
            actions.extend(outcomes.iter().map(|o| o.state).filter(|next| next != config))
        });
    }

    fn next_state(&self, _: &Config, next: Config) -> Option<Config> {
        Some(self.1.representative(&next))
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("Lemma 6.1", |model: &Self, config| model.0.is_exclusive(*config))]
    }
}

fn search(peer: &str, size: usize) -> Option<usize> {
    let ring = Ring::new(size).ok()?;
    let orbits = ring.orbits(Group::Dihedral);
    let options = Options::default();
    Some(match peer {
        "lr" => Verifier::new(options).ok()?.census(size).ok()?.orbits as usize,
        "dashmap" => Search::new(&ring, &orbits)
            .run_wide()
            .ok()?
            .into_iter()
            .filter(|&config| ring.is_exclusive(config))
            .count(),
        _ => Quotient(ring, orbits)
            .checker()
            .threads(options.threads)
            .spawn_bfs()
            .join()
            .unique_state_count(),
    })
}

/// Searches in this process, and prints the seconds and then a summary.
fn search_here(peer: &str, size: usize) {
    let start = Instant::now();
    let states = search(peer, size).expect("the ring fits");
    let seconds = start.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
    println!("{seconds} {states} orbits, with a peak of {peak}");
}

/// The time and the summary of a search in a new process.
fn search_apart(peer: &str) -> (Duration, String) {
    let program = std::env::current_exe().expect("the benchmark has a path");
    let output = Command::new(program).env("LR_PEER", peer).output().expect("it starts");
    let text = String::from_utf8_lossy(&output.stdout);
    let (seconds, summary) = text.trim().split_once(' ').expect("the search has succeeded");
    (Duration::from_secs_f64(seconds.parse().expect("it is a number")), summary.to_owned())
}

fn main() {
    let size =
        std::env::var("LR_RING").map_or(7, |size| size.parse().expect("LR_RING is a number"));
    if let Ok(peer) = std::env::var("LR_PEER") {
        return search_here(&peer, size);
    }
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("peers");
    group.sampling_mode(SamplingMode::Flat);
    for peer in ["lr", "dashmap", "stateright"] {
        let mut latest = None;
        group.bench_function(format!("{peer}/{size}"), |bencher| {
            let mut timed = || latest.insert(search_apart(peer)).0;
            bencher.iter_custom(|repeats| (0..repeats).map(|_| timed()).sum());
        });
        if let Some((_, summary)) = latest {
            println!("{peer}: {summary}");
        }
    }
}
