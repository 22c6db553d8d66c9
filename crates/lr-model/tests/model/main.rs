//! Packing, symmetry and reachability of configurations.

mod literal;
mod symmetries;

use std::collections::BTreeSet;

use lr_automaton::{Automaton, NoSymmetry, Symmetry};
use lr_explore::Search;
use lr_model::{Algorithm, Config, Group, Local, Ring, sets};
use lr_sets::{Diagram, Set};
use lr_testkit::property;
use proptest::prelude::*;

fn successors(ring: &Ring, config: Config) -> Vec<Config> {
    let mut all = Vec::new();
    ring.steps(&config, |_, outcomes| all.extend(outcomes.iter().map(|outcome| outcome.state)));
    all
}

fn assert_constructed(ring: &Ring, goal: Config) {
    let execution =
        ring.execution_to(goal).unwrap_or_else(|| panic!("no way to {}", ring.show(goal)));
    assert_eq!((execution[0], execution[execution.len() - 1]), (Config::default(), goal));
    assert!(execution.windows(2).all(|pair| successors(ring, pair[0]).contains(&pair[1])));
}

#[test]
fn the_closed_form_is_what_a_search_reaches_and_each_member_has_an_execution() {
    for ring in (2..=5).map(|size| Ring::new(size).unwrap()) {
        let searched: BTreeSet<_> = Search::new(&ring, &NoSymmetry).run().unwrap().iter().collect();
        Diagram::new(&sets::exclusive(), ring.size()).unwrap().for_each(&[], |letters| {
            let config = Config::from_letters(letters);
            assert_eq!(sets::reachable().contains(letters), searched.contains(&config));
            if searched.contains(&config) {
                assert_constructed(&ring, config)
            } else {
                assert_eq!(ring.execution_to(config), None)
            }
        });
    }
}

#[test]
fn bad_notation_is_named() {
    assert!(Ring::parse("W< Q").unwrap_err().to_string().contains("\"Q\""));
    assert!(Ring::parse("W<").is_err() && Ring::parse(&"R ".repeat(17)).is_err());
}

#[test]
fn symmetries_commute_with_steps_on_any_ring() {
    let inputs = prop::collection::vec(prop::sample::select(&Local::ALL[..]), 2..=16);
    property(300, inputs, |locals, counts| {
        let text = locals.iter().map(Local::to_string).collect::<Vec<_>>().join(" ");
        let (ring, config) = Ring::parse(&text).unwrap();
        assert_eq!(ring.show(config), text);
        let orbits = ring.orbits(Group::Dihedral);
        let (least, renaming) = orbits.orient(&config);
        assert_eq!(Some(least), orbits.images(config).min());
        let mut many: Vec<_> = (0..10).flat_map(|_| orbits.images(config)).take(37).collect();
        orbits.reduce_all(&mut many);
        assert_eq!(many, [least; 37]);
        assert!(
            (0..ring.size())
                .all(|i| least.local(renaming.of(i)).action_name() == locals[i].action_name())
        );
        let next_orbits = |config| {
            successors(&ring, config)
                .iter()
                .map(|next| orbits.representative(next))
                .collect::<BTreeSet<_>>()
        };
        assert!(orbits.images(config).all(|image| next_orbits(image) == next_orbits(config)));
        counts.note("moved", least != config);
    })
    .assert_at_least(&[("moved", 200)]);
}

#[test]
fn large_rings_have_executions_too() {
    let inputs = (6..=16usize, any::<u64>());
    property(300, inputs, |(size, rank), counts| {
        let diagram = Diagram::new(&sets::reachable(), size).unwrap();
        let letters = diagram.member(u128::from(rank) % diagram.count()).unwrap();
        assert_constructed(&Ring::new(size).unwrap(), Config::from_letters(&letters));
        let needs_help =
            |letter: &u8| matches!(Local::from_letter(*letter), Some(Local::D(_) | Local::ES(_)));
        counts.note("with help from a neighbour", letters.iter().any(needs_help));
    })
    .assert_at_least(&[("with help from a neighbour", 200)]);
}

#[test]
fn a_broken_algorithm_is_said_to_reach_only_what_it_does() {
    for &(name, algorithm) in Algorithm::NAMED {
        assert_eq!(algorithm.name(), name);
        let ring = Ring::new(4).unwrap().running(algorithm);
        let searched: BTreeSet<_> = Search::new(&ring, &NoSymmetry).run().unwrap().iter().collect();
        let mut constructed = BTreeSet::new();
        Diagram::new(&Set::all(Local::ANY), 4).unwrap().for_each(&[], |letters| {
            let locals: Vec<_> =
                letters.iter().filter_map(|&letter| Local::from_letter(letter)).collect();
            constructed
                .extend(algorithm.has_execution_to(&locals).then(|| Config::from_letters(letters)));
        });
        assert!(constructed.is_subset(&searched), "{name}");
        assert!(constructed == searched || algorithm == Algorithm::TakesHeldFork, "{name}");
    }
}
