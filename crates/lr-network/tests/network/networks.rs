//! Networks against plain searches, and against the hand-written model of Figure 1.

use std::collections::{BTreeSet, HashSet};

use lr_algorithm::{Algorithm, Target, library};
use lr_automaton::{Automaton, Processes, Symmetry, Word};
use lr_network::{
    Config, Graph, Group, Network, Orbits, closure, members, parse_graph, reachable,
    representatives,
};
use lr_testkit::algorithms::{Graphs, case};
use lr_testkit::property;

const ROOM: u64 = 1 << 30;

fn network(algorithm: &Algorithm, graph: Graph, infers: bool) -> Network {
    let mut target = Target::new(graph.processes(), graph.forks());
    target.infers = infers;
    Network::new(algorithm.table(target).unwrap(), graph).unwrap()
}

fn searched(network: &Network) -> BTreeSet<Config> {
    let mut queue = network.start_states();
    let mut found: BTreeSet<_> = queue.iter().copied().collect();
    while let Some(config) = queue.pop() {
        network.steps(&config, |_, outcomes| {
            queue.extend(
                outcomes.iter().map(|outcome| outcome.state).filter(|&next| found.insert(next)),
            );
        });
    }
    found
}

/// The actor, and the sorted outcomes, of each step, after `image`.
fn steps<A: Processes<State: Word>>(
    automaton: &A,
    state: A::State,
    image: impl Fn(A::State) -> A::State,
) -> Vec<(usize, Vec<(u64, u32)>)> {
    let mut steps = Vec::new();
    automaton.steps(&state, |action, outcomes| {
        let mut outcomes: Vec<_> = outcomes
            .iter()
            .map(|outcome| (image(outcome.state).to_word(), outcome.weight))
            .collect();
        outcomes.sort_unstable();
        steps.push((automaton.actor(&action), outcomes));
    });
    steps
}

#[test]
fn the_first_four_files_are_the_packed_model_bit_for_bit() {
    for &(name, algorithm) in lr_model::Algorithm::NAMED {
        let ring = lr_model::Ring::new(4).unwrap().running(algorithm);
        let network = network(&library::algorithm(name).unwrap(), Graph::ring(4).unwrap(), true);
        let (orbits, theirs) =
            (Orbits::new(&network, Group::Full), ring.orbits(lr_model::Group::Dihedral));
        for config in searched(&network) {
            let same = lr_model::Config::from_word(config.to_word());
            assert_eq!(steps(&network, config, |state| state), steps(&ring, same, |state| state));
            assert_eq!(
                (network.ready(&config), network.show(config)),
                (ring.ready(&same), ring.show(same))
            );
            let (ours, theirs) = (orbits.orient(&config), theirs.orient(&same));
            assert_eq!((ours.0.to_word(), ours.1), (theirs.0.to_word(), theirs.1));
        }
    }
}

#[test]
fn the_reachable_set_of_figure_1_is_its_closed_form() {
    for size in 2..=16 {
        let network = network(&library::default(), Graph::ring(size).unwrap(), true);
        let (ours, theirs) = (
            reachable(&network, ROOM).unwrap(),
            lr_sets::Diagram::new(&lr_model::sets::reachable(), size).unwrap(),
        );
        assert_eq!(ours.count(), theirs.count());
        for rank in (0..500).map(|part| ours.count() * part / 500) {
            assert_eq!(ours.member(rank), theirs.member(rank));
        }
    }
}

#[test]
fn groups_have_the_known_orders() {
    let (symmetric, lopsided) = (library::default(), library::algorithm("always-left").unwrap());
    for (graph, full, oriented) in [
        ("ring:5", 10, 5),
        ("a-b b-c a-c", 6, 1),
        ("path:6", 2, 1),
        ("star:5", 120, 120),
        ("complete:4", 24, 1),
        ("parallel:3", 12, 6),
        ("a-b c-d", 8, 2),
        ("a-b b-c c-a a-d", 2, 1),
        // Too many to try, so nine processes stay fixed.
        ("star:16", 5040, 5040),
    ] {
        let order = |algorithm| {
            Orbits::new(&network(algorithm, parse_graph(graph).unwrap(), true), Group::Full).order()
        };
        assert_eq!((order(&symmetric), order(&lopsided)), (full, oriented), "{graph}");
    }
}

#[test]
fn diagrams_and_orbits_agree_with_a_search() {
    property(300, case(Graphs::Any), |case, counts| {
        let (algorithm, graph) =
            (Algorithm::parse(&case.algorithm).unwrap(), parse_graph(case.graph).unwrap());
        let (network, stored) =
            (network(&algorithm, graph.clone(), true), network(&algorithm, graph, false));
        let (all, diagram) = (searched(&network), reachable(&network, ROOM).unwrap());
        assert!(
            diagram.count() == all.len() as u128
                && all.iter().all(|&config| network.is_in(config, &diagram))
        );
        assert_eq!(searched(&stored).len(), all.len(), "a lock that is not stored loses nothing");

        let orbits = Orbits::new(&network, Group::Full);
        let listed = representatives(&network, &diagram, &orbits);
        assert_eq!(listed.iter().map(|&config| orbits.size_of(config)).sum::<usize>(), all.len());
        let set = algorithm.vocabulary().set(&case.source).unwrap();
        let (inside, meeting) =
            (members(&network, set.set()).unwrap(), closure(&network, set.set(), &orbits).unwrap());
        for &config in all.iter().step_by(all.len() / 200 + 1) {
            let (least, renaming) = orbits.orient(&config);
            assert_eq!(Some(least), orbits.images(config).min());
            assert_eq!(
                network.is_in(config, &meeting),
                orbits.images(config).any(|image| network.is_in(image, &inside))
            );
            assert_eq!(renaming.of_set(network.ready(&config)), network.ready(&least));
            let reduced =
                |state| steps(&network, state, |next| orbits.representative(&next)).into_iter();
            let renamed: HashSet<_> =
                reduced(config).map(|(actor, outcomes)| (renaming.of(actor), outcomes)).collect();
            assert_eq!(renamed, reduced(least).collect());
        }
        counts.note("mirrored", orbits.group() == Group::Full);
        counts.note(
            "mirrored, with stored forks",
            orbits.group() == Group::Full && network.table().sight().fork_values() > 1,
        );
        counts.note("inferred", network.table().infers());
        counts.note("neighbours written", network.table().writes_neighbours());
        counts.note("an asymmetric set", inside != meeting);
    })
    .assert_at_least(&[
        ("mirrored", 60),
        ("mirrored, with stored forks", 10),
        ("inferred", 100),
        ("neighbours written", 10),
        ("an asymmetric set", 10),
    ]);
}

#[test]
fn what_does_not_fit_is_refused() {
    let refusal = |name, graph| {
        let graph = parse_graph(graph).unwrap();
        let table =
            library::algorithm(name).unwrap().table(Target::new(graph.processes(), graph.forks()));
        Network::new(table.unwrap(), graph).unwrap_err().to_string()
    };
    assert!(refusal("colouring", "path:3").contains("needs a ring"));
    assert!(refusal("lehmann-rabin", "path:17").contains("at most 16 processes"));
    assert!(refusal("courteous", "ring:11").contains("66 bits"));
    let clashing = "algorithm a\nring\nlocal x: bool\nstep s: x[left] := true; x[right] := false";
    let table = Algorithm::parse(clashing).unwrap().table(Target::new(2, 2)).unwrap();
    assert!(Network::new(table.clone(), Graph::ring(3).unwrap()).is_ok());
    assert!(
        Network::new(table, Graph::ring(2).unwrap())
            .unwrap_err()
            .to_string()
            .contains("one process")
    );
}
