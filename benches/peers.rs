//! The explorer beside stateright and a dashmap visited set, on one model with the same symmetry.
//!
//! Each search runs in a process of its own, so that its peak memory is its own. The ring's size is
//! the first argument, 8 by default.

use std::process::Command;
use std::time::Instant;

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

fn main() -> std::io::Result<()> {
    let size = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(8);
    let Ok(peer) = std::env::var("LR_PEER") else {
        for peer in ["lr", "dashmap", "stateright"] {
            Command::new(std::env::current_exe()?)
                .arg(size.to_string())
                .env("LR_PEER", peer)
                .status()?;
        }
        return Ok(());
    };
    let start = Instant::now();
    let states = search(&peer, size).ok_or(std::io::Error::other("the search failed"))?;
    let seconds = start.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
    println!(
        "{peer:<10} {states} orbits in {seconds:.2} s, {:.2} million a second, peak {peak}",
        states as f64 / seconds / 1e6
    );
    Ok(())
}
