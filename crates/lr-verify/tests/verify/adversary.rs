//! The worst adversary plays real steps, lets time pass, and attains the value.

use std::collections::HashMap;

use lr_automaton::{Automaton, ProcessSet, Processes};
use lr_mdp::sparse::{Direction, MdpBuilder, Precision};
use lr_testkit::claims::arrow;
use lr_testkit::property;
use lr_verify::{Adversary, Scheduler, Simulation, Situation, Turn};

use crate::{check, claim, enclosure, exact, is_fractional, verifier};

pub(crate) fn hoped_execution(adversary: &mut Adversary) -> Vec<Situation> {
    std::iter::successors(Some(adversary.start()), |here| {
        adversary.turn(here).map(|turn| turn.outcomes[turn.hoped].1)
    })
    .collect()
}

fn assert_legal(adversary: &Adversary, here: &Situation, turn: &Turn) {
    let ring = adversary.ring();
    let Some(action) = turn.action else {
        let next = turn.outcomes[0].1;
        assert!(here.owing.is_empty());
        assert_eq!(
            (next.config, next.owing, next.ticks),
            (here.config, ring.ready(&here.config), here.ticks + 1)
        );
        return;
    };
    let (taken, mut real): (Vec<_>, Vec<Vec<_>>) =
        (turn.outcomes.iter().map(|(p, next)| (p.clone(), next.config)).collect(), Vec::new());
    ring.steps(&here.config, |label, step| {
        real.extend(
            (label == action)
                .then(|| step.iter().map(|o| (o.probability(step), o.state)).collect()),
        )
    });
    assert!(real.contains(&taken));
    assert!(turn.outcomes.iter().all(|(_, next)| (next.owing, next.ticks)
        == (here.owing - ProcessSet::only(action.process), here.ticks)));
}

/// Solves the Markov chain that the adversary leaves, without asking it for any value.
fn assert_attained(size: usize, text: &str) {
    let claim = claim(text);
    let Some(mut adversary) = exact().adversary(size, &claim).unwrap() else { return };
    let (ring, start) = (adversary.ring(), adversary.start());
    assert!(
        claim.source.set().contains(&ring.letters(start.config))
            && ring.execution_to(start.config).is_some()
    );
    let (mut situations, mut numbers, mut chain) =
        (vec![start], HashMap::from([(start, 0)]), MdpBuilder::new());
    let (mut reached, mut over) = (Vec::new(), Vec::new());
    while let Some(&here) = situations.get(over.len()) {
        chain.state();
        let turn = adversary.turn(&here);
        reached.push(claim.target.set().contains(&ring.letters(here.config)));
        over.push(turn.is_none());
        let Some(turn) = turn else { continue };
        assert_legal(&adversary, &here, &turn);
        let mut number = |next| {
            *numbers.entry(next).or_insert_with(|| {
                situations.push(next);
                situations.len() as u32 - 1
            })
        };
        let outcomes: Vec<_> =
            turn.outcomes.into_iter().map(|(p, next)| (number(next), chain.weight(p))).collect();
        chain.choice(outcomes);
    }
    let chain = chain.finish().unwrap();
    let chance = |set: &[bool]| chain.reach(Direction::Min, set, Precision::Exact).unwrap().at(0);
    assert_eq!(chance(&over).to_string(), "1", "{text}: time stops");
    assert_eq!(Some(chance(&reached)), check(&exact(), size, text).value, "{text}");
    let last = hoped_execution(&mut adversary).pop().unwrap();
    assert_eq!(adversary.has_lost(&last), adversary.miss(&start).is_zero());
}

#[test]
fn it_attains_the_value_of_the_papers_arrows() {
    for size in 2..=4 {
        ["T -[13, ?]-> C", "G -[5, ?]-> P", "F -[2, ?]-> G | P", "T -[2, ?]-> RT | C"]
            .iter()
            .for_each(|text| assert_attained(size, text));
    }
    // This value needs more than 63 bits.
    assert_attained(2, "T -[90, ?]-> C");
}

#[test]
fn it_attains_the_value_of_any_arrow() {
    let inputs = (arrow(true), 2..=3usize);
    property(60, inputs, |((source, time, target), size), counts| {
        let text = format!("{source} -[{time}, ?]-> {target}");
        assert_attained(size, &text);
        counts.note("fractional", is_fractional(&check(&exact(), size, &text)));
    })
    .assert_at_least(&[("fractional", 5)]);
}

#[test]
fn simulation_is_seeded_and_near_the_truth() {
    let tally = |scheduler, size, text: &str, threads| {
        let mut simulation = Simulation::default();
        (simulation.scheduler, simulation.runs, simulation.seed) =
            (scheduler, if size > 10 { 50 } else { 4000 }, 7);
        verifier(|options| options.threads = threads)
            .simulate(size, &claim(text), &simulation)
            .unwrap()
    };
    let worst = tally(Scheduler::Worst, 3, "T -[13, ?]-> C", 1);
    let truth = enclosure(&check(&exact(), 3, "T -[13, ?]-> C")).lower;
    assert!((worst.interval().0..worst.interval().1).contains(&truth.to_f64().value()));
    assert_eq!(worst.exact, Some(truth));

    // Two philosophers flip, take a fork and test the other, in turn. One gets both exactly when they
    // reach for the same fork, which is half the time.
    let in_turn = tally(Scheduler::RoundRobin, 2, "all(F) -[3, ?]-> P", 2);
    assert!(in_turn.interval().0 < 0.5 && 0.5 < in_turn.interval().1);
    assert_eq!(
        tally(Scheduler::Random, 3, "T -[2, ?]-> C", 1),
        tally(Scheduler::Random, 3, "T -[2, ?]-> C", 8)
    );
    assert_eq!(tally(Scheduler::Random, 5000, "all(W>) -[13, ?]-> C", 2).reached, 50);
    assert_eq!(tally(Scheduler::RoundRobin, 5000, "all(W>) -[4, ?]-> P", 2).reached, 0);
}
