//! Random algorithms in the whole language, against an interpreter that shares no code with the engine.

mod claims;
mod game;
mod generator;
mod interpreter;
mod plain;
mod tree;

use lr_algorithm::Algorithm;
use lr_engine::{Census, Clock, Options, Reduction, Scheduling, Solver, Trace, Verifier};
use lr_network::{Graph, Group};
use lr_testkit::{Counts, property};
use proptest::prelude::any;

use self::generator::Generator;
use self::interpreter::Interpreter;
use self::plain::Plain;
use self::tree::{STATES, Set};
use crate::claim;

/// One algorithm on one graph, as the engine and as the interpreter have it.
struct Pair<'a> {
    verifier: Verifier,
    graph: Graph,
    scheduling: Scheduling,
    interpreter: Interpreter<'a>,
    plain: Plain,
    counts: &'a Counts,
    /// What to print if they differ.
    about: String,
}

impl Pair<'_> {
    fn members(&self, set: &Set) -> Vec<bool> {
        self.plain.configs.iter().map(|config| self.interpreter.contains(set, config)).collect()
    }

    fn starts(&self) -> Vec<usize> {
        (0..self.plain.starts).collect()
    }

    fn compare_census(&self) {
        let Self { plain, interpreter, about, .. } = self;
        let census: Census = self.verifier.census(&self.graph).expect(about);
        let movers = || plain.edges.iter().flatten().flat_map(|edge| &edge.movers);
        let steps = (0..interpreter.algorithm.steps.len())
            .filter(|&step| movers().all(|mover| mover.1 != step));
        let never = interpreter.algorithm.has_forks.then(|| "never".to_owned());
        let unused_steps: Vec<_> =
            never.into_iter().chain(steps.map(|step| format!("s{step}"))).collect();
        let is_unused = |&state: &usize| {
            plain
                .configs
                .iter()
                .all(|c| (0..interpreter.size).all(|p| interpreter.state_of(c, p) != state))
        };
        let unused_states: Vec<_> = (0..3).filter(is_unused).map(|state| STATES[state]).collect();
        assert_eq!(census.configurations, plain.configs.len() as u64, "{about}");
        assert_eq!(
            census.deadlocks,
            plain.edges.iter().filter(|e| e.is_empty()).count() as u128,
            "{about}"
        );
        assert_eq!(census.unused_steps, unused_steps, "{about}");
        assert_eq!(census.unused_states, unused_states, "{about}");
        let is_broken = self.members(&interpreter.algorithm.invariant).contains(&false);
        assert_eq!(census.violations[0].is_some(), is_broken, "{about}");
        self.counts.note("reduced by symmetry", census.orbits < census.configurations);
        self.counts.note("with an unused state", !unused_states.is_empty());
    }

    /// Replays `trace` step by step, and checks that there is no shorter one.
    fn replay(&self, trace: Option<Trace>, sources: &[usize], allowed: &[bool], is_fault: &[bool]) {
        let Self { plain, about, .. } = self;
        let distance = plain.distance(sources, allowed, is_fault);
        assert_eq!(trace.as_ref().map(|trace| trace.steps.len()), distance, "{about}");
        let Some(trace) = trace else { return };
        let shown = |config: usize| self.interpreter.show(&plain.configs[config]);
        let start =
            sources.iter().copied().find(|&source| shown(source) == trace.start.to_string());
        let mut here = start.unwrap_or_else(|| panic!("{} is no source\n{about}", trace.start));
        for step in &trace.steps {
            assert!(allowed[here], "{about}");
            let is_named = |edge: &&plain::Edge| {
                edge.movers
                    .iter()
                    .map(|&(process, number)| (process, format!("s{number}")))
                    .eq(step.movers.clone())
            };
            let mut ends =
                plain.edges[here].iter().filter(is_named).flat_map(|edge| &edge.outcomes);
            let end = ends.find(|end| shown(end.0) == step.scene.to_string());
            here =
                end.unwrap_or_else(|| panic!("{step:?} is no step of {}\n{about}", shown(here))).0;
        }
        assert!(allowed[here] && is_fault[here], "{about}");
        self.counts.note("with a trace of two steps or more", trace.steps.len() >= 2);
    }

    fn compare_faults(&self) {
        let Self { verifier, graph, about, .. } = self;
        let anywhere = vec![true; self.plain.configs.len()];
        let is_stuck: Vec<_> = self.plain.edges.iter().map(Vec::is_empty).collect();
        self.replay(
            verifier.trace_to_deadlock(graph).expect(about),
            &self.starts(),
            &anywhere,
            &is_stuck,
        );
        let invariant = &self.interpreter.algorithm.invariant;
        let is_outside: Vec<_> = self.members(invariant).iter().map(|is_in| !is_in).collect();
        let trace =
            verifier.trace(graph, &claim(verifier, &format!("all(_) -[0, 1]-> {invariant}")));
        self.replay(trace.expect(about), &self.starts(), &anywhere, &is_outside);
    }
}

#[test]
fn random_algorithms_mean_what_the_interpreter_says() {
    property(500, any::<u64>(), |seed, counts| {
        let mut generator = Generator::new(seed);
        let tree = generator.algorithm();
        let mut options = Options::default();
        options.threads = 1 + generator.below(2);
        options.clock = [Clock::UnitTime, Clock::Steps, Clock::Rounds][generator.below(3)];
        options.symmetry = if generator.below(6) == 0 { Group::Trivial } else { Group::Full };
        options.solver = if generator.below(5) == 0 { Solver::Reference } else { Solver::Rows };
        // The interpreter shows every fork.
        options.without = vec![Reduction::Infer];
        if options.clock == Clock::Steps && generator.below(3) == 0 {
            options.scheduling = Scheduling::Uniform;
        }
        let Options { clock, scheduling, .. } = options;
        let about = format!(
            "{tree}on {}, {clock}, {scheduling:?}, {:?}, {:?}",
            generator.graph, options.symmetry, options.solver
        );
        let parsed =
            Algorithm::parse(&tree.to_string()).unwrap_or_else(|error| panic!("{error}\n{about}"));
        let verifier =
            Verifier::new(parsed.with_constants(&[("K", "2")]).unwrap(), options).unwrap();
        let graph = crate::graph(generator.graph);
        let interpreter = Interpreter::new(&tree, generator.graph);
        let plain = match Plain::new(&interpreter, clock) {
            Ok(Some(plain)) => plain,
            Ok(None) => return,
            Err(_) => {
                let refusal = verifier.census(&graph).expect_err(&about).to_string();
                assert!(refusal.contains("different values"), "{refusal}\n{about}");
                return counts.note("with a conflict", true);
            }
        };
        counts.note(&format!("{:?}", tree.seating), true);
        counts.note(&clock.to_string(), true);
        let pair = Pair { verifier, graph, scheduling, interpreter, plain, counts, about };
        pair.compare_census();
        pair.compare_faults();
        for _ in 0..2 {
            pair.compare_claims(&mut generator);
        }
    })
    .assert_at_least(&[
        ("Ring", 40),
        ("Forks", 20),
        ("Nodes", 40),
        ("Apart", 20),
        ("unit-time", 60),
        ("steps", 60),
        ("rounds", 40),
        ("with a conflict", 10),
        ("reduced by symmetry", 80),
        ("with an unused state", 10),
        ("with a trace of two steps or more", 80),
        ("searched", 100),
        ("t, ?", 40),
        ("eventually, ?", 4),
        ("t, at most ?", 10),
        ("eventually, at most ?", 4),
        ("expected ?", 30),
        ("expected at least ?", 3),
        ("expected COST ?", 10),
        ("expected COST at least ?", 10),
        ("while", 10),
        ("uniform", 20),
        ("a cost in rounds", 10),
    ]);
}
