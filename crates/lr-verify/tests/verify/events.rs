//! Claims with `given`, against a plain search of the executions in their events.

use std::collections::{HashMap, HashSet};

use lr_automaton::{Automaton, Event, Given, NoSymmetry, ProcessSet, Processes};
use lr_explore::Search;
use lr_model::{Action, Algorithm, Config, Local, Ring, Side};
use lr_proof::{Bound, Draw};
use lr_testkit::claims::{ends, events, set};
use lr_testkit::property;
use lr_verify::{Claim, Verdict};
use proptest::prelude::*;
use proptest::sample::select;

use crate::adversary::hoped_execution;
use crate::{check, claim, verifier};

/// A configuration, the open events, and who owes.
type Node = ((Config, u8), ProcessSet);

/// Every node that the sources lead to, with its successors by steps and by the tick.
struct Executions {
    sources: Vec<Node>,
    steps: HashMap<Node, Vec<Node>>,
    ticks: HashMap<Node, Node>,
}

impl Executions {
    fn new(ring: Ring, claim: &Claim) -> Self {
        let first = |draw: &Draw| {
            let process = draw.process as usize % ring.size();
            let side = if draw.outcome == "left" { Side::Left } else { Side::Right };
            let lands = move |config: &Config| config.local(process) == Local::W(side);
            Event::first(Action { process, from: Local::F }, lands)
        };
        let events =
            claim.given.iter().map(|schema| Event::next(schema.draws.iter().map(first)).unwrap());
        let given = Given::new(ring, events.collect()).unwrap();
        let reachable = Search::new(&ring, &NoSymmetry).run().unwrap();
        let sources = reachable.iter().filter(|&c| claim.source.set().contains(&ring.letters(c)));
        let sources: Vec<_> = sources.map(|c| (given.begin(c), ProcessSet::EMPTY)).collect();

        let (mut steps, mut ticks, mut open) = (HashMap::new(), HashMap::new(), sources.clone());
        while let Some(node @ (state, owing)) = open.pop() {
            if steps.contains_key(&node) {
                continue;
            }
            let mut next = Vec::new();
            given.steps(&state, |action, outcomes| {
                next.extend(
                    outcomes.iter().map(|o| (o.state, owing - ProcessSet::only(action.process))),
                );
            });
            open.extend(&next);
            steps.insert(node, next);
            if owing.is_empty() {
                open.push(*ticks.entry(node).or_insert((state, given.ready(&state))));
            }
        }
        Self { sources, steps, ticks }
    }

    /// The `allowed` nodes from which steps among them lead to a tick into `after`.
    fn before_a_tick(
        &self,
        after: &HashSet<Node>,
        allowed: impl Fn(&Node) -> bool,
    ) -> HashSet<Node> {
        let mut before = HashSet::new();
        loop {
            let size = before.len();
            for (node, next) in self.steps.iter().filter(|(node, _)| allowed(node)) {
                let ticks = self.ticks.get(node).is_some_and(|next| after.contains(next));
                if ticks || next.iter().any(|next| before.contains(next)) {
                    before.insert(*node);
                }
            }
            if before.len() == size {
                return before;
            }
        }
    }

    /// The nodes from which the clock can tick for ever.
    fn endless(&self) -> HashSet<Node> {
        let mut nodes: HashSet<_> = self.steps.keys().copied().collect();
        loop {
            let fewer = self.before_a_tick(&nodes, |_| true);
            if std::mem::replace(&mut nodes, fewer).len() == nodes.len() {
                return nodes;
            }
        }
    }

    /// The verdict, if only the executions through `counted` nodes count.
    fn verdict(&self, ring: Ring, claim: &Claim, counted: &HashSet<Node>) -> Verdict {
        let is_outside = |node: &Node| !claim.target.set().contains(&ring.letters(node.0.0));
        let is_refuted = match &claim.bound {
            Bound::Within { time, .. } => {
                let late = (0..=*time)
                    .fold(counted.clone(), |late, _| self.before_a_tick(&late, is_outside));
                self.sources.iter().any(|source| late.contains(source))
            }
            Bound::Avoiding(hazard) => {
                let (mut open, mut seen) = (self.sources.clone(), HashSet::new());
                while let Some(node) = open.pop() {
                    if counted.contains(&node) && is_outside(&node) && seen.insert(node) {
                        open.extend(&self.steps[&node]);
                    }
                }
                seen.iter().any(|node| hazard.set().contains(&ring.letters(node.0.0)))
            }
            other => unreachable!("{other:?} is not generated"),
        };
        match self.sources.iter().any(|source| counted.contains(source)) {
            false => Verdict::Vacuous,
            true if is_refuted => Verdict::Refuted,
            true => Verdict::Holds,
        }
    }
}

#[test]
fn only_executions_in_which_time_goes_on_count() {
    let arrow = (0..4usize).prop_map(|time| format!("-[{time}]->"));
    let bound =
        prop_oneof![2 => arrow, 1 => set(true).prop_map(|set| format!("avoids {set} until"))];
    let algorithm = select(Algorithm::NAMED).prop_map(|named| named.1);
    let start = select(&["", "at(0: F) & ", "at(0: {D, P}) & ", "at(0: {F, S, C}) & "][..]);
    let inputs =
        (ends(true), start, bound, events(), algorithm, select(&[2, 2, 2, 2, 2, 2, 2, 3][..]));
    property(300, inputs, |((source, target), start, bound, events, algorithm, size), counts| {
        let text = format!("{start}{source} {bound} {target} given {events}");
        let (claim, ring) = (claim(&text), Ring::new(size).unwrap().running(algorithm));
        let executions = Executions::new(ring, &claim);
        let truth = executions.verdict(ring, &claim, &executions.endless());
        let verifier = verifier(|options| options.algorithm = algorithm);
        assert_eq!(check(&verifier, size, &text).verdict, truth, "{text}");

        if let Bound::Within { time, .. } = claim.bound {
            let ending = verifier.adversary(size, &claim).unwrap().map(|mut adversary| {
                let end = hoped_execution(&mut adversary).pop().unwrap();
                assert!(adversary.has_lost(&end) || end.ticks > time, "{text}: time stops");
                if adversary.has_lost(&end) { Verdict::Holds } else { Verdict::Refuted }
            });
            assert_eq!(ending.unwrap_or(Verdict::Vacuous), truth, "{text}");
        }
        let by_prefixes =
            executions.verdict(ring, &claim, &executions.steps.keys().copied().collect());
        counts.note(&format!("{truth}, and {by_prefixes} by prefixes"), true);
    })
    .assert_at_least(&[
        ("holds, and holds by prefixes", 20),
        ("refuted, and refuted by prefixes", 20),
        ("vacuous, and holds by prefixes", 5),
        ("vacuous, and refuted by prefixes", 3),
        ("holds, and refuted by prefixes", 3),
    ]);
}

#[test]
fn a_process_that_cannot_flip_makes_a_claim_vacuous() {
    for events in [
        "first(0, left), first(3, right)",
        "next((0, left), (3, right))",
        "next((0, left), (1, left)), next((0, right), (1, right))",
    ] {
        let verdict = |source| {
            check(&verifier(|_| {}), 3, &format!("{source} -[1]-> C given {events}")).verdict
        };
        assert_eq!(
            ["at(0: F)", "at(0: D)", "at(0: D) | P", "at(0: R)"].map(verdict),
            [Verdict::Vacuous, Verdict::Vacuous, Verdict::Holds, Verdict::Refuted,]
        );
    }
}

#[test]
fn two_numbers_for_one_coin_may_agree() {
    let verdict = |events| {
        check(&verifier(|_| {}), 3, &format!("at(0: F) -[1]-> at(0: W<) given {events}")).verdict
    };
    assert_eq!(verdict("next((0, left), (3, left))"), Verdict::Holds);
    assert_eq!(verdict("next((0, right), (3, right))"), Verdict::Refuted);
}

#[test]
fn an_adversary_plays_with_open_events_and_values_that_are_not_dyadic() {
    let claim = claim("G -[5]-> P given first(0, left)");
    let mut adversary = verifier(|_| {}).adversary(3, &claim).unwrap().unwrap();
    assert_eq!(hoped_execution(&mut adversary).pop().unwrap().ticks, 6);
}
