//! Every form of claim, as the engine and as the interpreter answer it.

use lr_engine::{Clock, Method, Scheduling, Scope, Verdict};
use lr_mdp::Value;

use super::Pair;
use super::game::{Game, Stage};
use super::generator::Generator;
use super::tree::Set;
use crate::{claim, strategies};

/// Beyond so many configurations, the adversary's exact values take too long.
const MAX_PLAYED: usize = 100;

#[derive(Clone, Copy, Debug)]
enum Form {
    LeastProbability(Option<usize>),
    GreatestProbability(Option<usize>),
    GreatestExpectation,
    LeastExpectation,
}

impl Form {
    /// What stands inside the arrow. An expectation counts the `cost`, or time if that is empty.
    fn text(self, cost: &str) -> String {
        let deadline = |time: Option<usize>| time.map_or("eventually".into(), |t| t.to_string());
        match self {
            Self::LeastProbability(time) => format!("{}, ?", deadline(time)),
            Self::GreatestProbability(time) => format!("{}, at most ?", deadline(time)),
            Self::GreatestExpectation => format!("expected {cost} ?"),
            Self::LeastExpectation => format!("expected {cost} at least ?"),
        }
    }

    fn value_in(self, game: &Game) -> Option<f64> {
        match self {
            Self::LeastProbability(time) => game.least_probability(time),
            Self::GreatestProbability(time) => game.greatest_probability(time),
            Self::GreatestExpectation => game.greatest_expectation(),
            Self::LeastExpectation => game.least_expectation(),
        }
    }
}

impl Pair<'_> {
    /// Compares a plain arrow, an expected time, `avoids`, and some claims of any form.
    pub(super) fn compare_claims(&self, generator: &mut Generator) {
        let ends = [generator.source(), generator.set(1)];
        let hazard = generator.set(0);
        let time = Some(1 + generator.below(4));
        let sources = self.sources(&ends[0]);
        let arrow = claim(&self.verifier, &format!("{} -[1, ?]-> {}", ends[0], ends[1]));
        let answer = self.verifier.check(&Scope::One(self.graph.clone()), &arrow);
        let is_vacuous = answer.expect(&self.about).verdict == Verdict::Vacuous;
        assert_eq!(is_vacuous, sources.is_empty(), "{arrow}\n{}", self.about);
        if is_vacuous {
            return;
        }
        self.compare_avoiding(&ends, &hazard);
        self.compare_value(&ends, Form::LeastProbability(time), None, None);
        self.compare_value(&ends, Form::GreatestExpectation, None, None);
        for _ in 0..3 {
            let time = time.filter(|_| generator.below(2) == 0);
            let (form, has_cost) = match generator.below(4) {
                0 => (Form::LeastProbability(time), false),
                1 => (Form::GreatestProbability(time), false),
                2 => (Form::GreatestExpectation, true),
                _ => (Form::LeastExpectation, generator.below(3) > 0),
            };
            let step = has_cost.then(|| generator.below(self.interpreter.algorithm.steps.len()));
            let outside = (generator.below(3) == 0).then_some(&hazard);
            self.compare_value(&ends, form, step, outside);
        }
    }

    fn sources(&self, source: &Set) -> Vec<usize> {
        (0..).zip(self.members(source)).filter(|member| member.1).map(|member| member.0).collect()
    }

    fn non_members(&self, set: &Set) -> Vec<bool> {
        self.members(set).iter().map(|is_in| !is_in).collect()
    }

    fn compare_avoiding(&self, [source, target]: &[Set; 2], hazard: &Set) {
        let Self { verifier, graph, .. } = self;
        let avoids = claim(verifier, &format!("{source} avoids {hazard} until {target}"));
        let about = &format!("{avoids}\n{}", self.about);
        let trace = verifier.trace(graph, &avoids).expect(about);
        let answer = verifier.check(&Scope::One(graph.clone()), &avoids).expect(about);
        assert_eq!(answer.verdict == Verdict::Refuted, trace.is_some(), "{about}");
        self.replay(trace, &self.sources(source), &self.non_members(target), &self.members(hazard));
    }

    /// The claim may count one `step`, and may have to stay `outside` a set.
    fn compare_value(
        &self,
        [source, target]: &[Set; 2],
        form: Form,
        step: Option<usize>,
        outside: Option<&Set>,
    ) {
        let Self { verifier, graph, plain, counts, .. } = self;
        let cost = step.map(|step| format!("s{step}")).unwrap_or_default();
        let corridor = outside.map(|set| format!("while !({set})")).unwrap_or_default();
        let text = format!("{source} -[{}]-> {target} {corridor}", form.text(&cost));
        let about = &format!("{text}\n{}", self.about);
        let steps = 0..self.interpreter.algorithm.steps.len();
        let prices: Vec<_> = steps.map(|other| f64::from(u8::from(step == Some(other)))).collect();
        let anywhere = vec![true; plain.configs.len()];
        let stage = Stage {
            sources: &self.sources(source),
            is_target: &self.members(target),
            is_in_corridor: &outside.map_or(anywhere, |set| self.non_members(set)),
            prices: step.map(|_| &prices[..]),
            is_uniform: self.scheduling == Scheduling::Uniform,
        };
        let Some(truth) = form.value_in(&Game::new(plain, &stage)) else { return };

        let claim = claim(verifier, &text);
        let scope = Scope::One(graph.clone());
        let value = verifier.check(&scope, &claim).expect(about).value.expect(about);
        let ends = value.finite().map(|value| [&value.lower, &value.upper]);
        for end in ends.map_or([f64::INFINITY; 2], |ends| ends.map(|end| end.to_f64().value())) {
            let is_near = truth.is_finite() && (end - truth).abs() < 1e-5 * truth.max(1.0);
            assert!(end == truth || is_near, "{value}, not {truth}: {about}");
        }
        let is_open = truth > 0.001 && truth != 1.0 && value != Value::Infinite;
        let kind = Form::text(form, step.map_or("", |_| "COST")).replace(char::is_numeric, "t");
        counts.note(&kind.split_whitespace().collect::<Vec<_>>().join(" "), is_open);
        counts.note("while", is_open && outside.is_some());
        counts.note("uniform", is_open && stage.is_uniform);
        counts.note("a cost in rounds", is_open && step.is_some() && plain.clock == Clock::Rounds);
        counts.note("searched", is_open && verifier.method(&scope, &claim) == Method::Search);
        if is_open && plain.configs.len() < MAX_PLAYED {
            let mut strategy = verifier.strategy(graph, &claim, usize::MAX).expect(about).unwrap();
            strategies::assert_attains(&mut strategy, &value, &cost, about);
        }
    }
}
