//! The entry point.

use std::io::Write;
use std::sync::Arc;

use lr_adversary::{Adversary, Strategy};
use lr_algorithm::{Algorithm, Claim, Set, sets_of};
use lr_export::{Export, explicit, prism};
use lr_faults::trace::Fault;
use lr_faults::{Census, Trace, census, trace};
use lr_game::context::Context;
use lr_game::problem::Problem;
use lr_game::usage;
use lr_game::usage::Usage;
use lr_network::Graph;
use lr_query::{Answer, Error, Estimate, Method, Options, Progress, Scope, Verdict};
use lr_simulate::worst::Worst;
use lr_simulate::{Simulation, Tally};
use lr_windows::shape::Shape;

use crate::checker::ScopeChecker;
use crate::choices::Choices;
use crate::session::Session;
use crate::single::{cost, decide};
use crate::symbolic::memory::Memory;
use crate::{certify, checker, choice, symbolic};

/// Answers claims about one algorithm. It owns the threads, the budget and the checkpoints.
pub struct Verifier {
    context: Context,
    diagrams: Memory,
    choices: Choices,
}

impl Verifier {
    /// Checks the options, starts the threads and opens the checkpoint folder.
    pub fn new(algorithm: Algorithm, options: Options) -> Result<Self, Error> {
        let context = Context::new(algorithm, options)?;
        Ok(Self { context, diagrams: Memory::default(), choices: Choices::default() })
    }

    /// Sends progress to `observer`.
    #[must_use]
    pub fn observed(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        let resources =
            Arc::get_mut(&mut self.context.resources).expect("no question is under way");
        resources.observer = Box::new(observer);
        self
    }

    /// The algorithm, whose vocabulary reads the claims.
    pub fn algorithm(&self) -> &Algorithm {
        &self.context.algorithm
    }

    /// Answers `claim`. Its source ranges over reachable configurations only.
    pub fn check(&self, scope: &Scope, claim: &Claim) -> Result<Answer, Error> {
        checker::answer(self.session(&self.context), scope, claim)
    }

    /// `claim` with any constants and `n` in its numbers worked out for `scope`. Every method here does that
    /// itself, but an [`Answer`] can only [settle](Answer::settled) a claim that has been through it.
    pub fn at_size(&self, scope: &Scope, claim: &Claim) -> Result<Claim, Error> {
        self.context.at_size(scope.graph(), claim)
    }

    /// What [`check`](Self::check) will cost, worked out in a moment from counts and a sample.
    ///
    /// Wider numbers for a close verdict are not counted: the work checks them against the budget before
    /// it allocates. For the symbolic solver, and for a claim with `given`, the cost
    /// [is unknown](Estimate::is_unknown).
    pub fn estimate(&self, scope: &Scope, claim: &Claim) -> Result<Estimate, Error> {
        self.estimate_on(self.context.resources.team.size(), scope, claim)
    }

    /// The same for each of so many `ranks` with these options, whatever the verifier's own team.
    pub fn estimate_on(
        &self,
        ranks: usize,
        scope: &Scope,
        claim: &Claim,
    ) -> Result<Estimate, Error> {
        let ranks = ranks.max(1);
        self.context.with_claim(scope.graph(), claim, |context, claim| {
            match (scope.graph(), choice::method(self.session(context), scope, claim, ranks)) {
                (None, _) | (_, Method::Windows) => {
                    lr_windows::decide::estimate(context, claim, ranks, &|ring| {
                        cost::estimate(ring, ranks)
                    })
                }
                (Some(graph), Method::Symbolic) => {
                    symbolic::decide::estimate(context, graph, claim)
                }
                (Some(graph), Method::Search) => {
                    lr_world::estimate::estimate(context, graph, Some(claim))
                }
                (Some(graph), _) => self.estimate_rows_on(ranks, graph, claim),
            }
        })
    }

    /// The same if the claim were solved state by state, even where [`Solver::Automatic`](crate::Solver::Automatic) would not.
    pub fn estimate_rows_on(
        &self,
        ranks: usize,
        graph: &Graph,
        claim: &Claim,
    ) -> Result<Estimate, Error> {
        self.context.with_claim(Some(graph), claim, |context, claim| {
            cost::estimate(&Problem::for_estimate(context, graph, claim)?, ranks.max(1))
        })
    }

    /// What [`check`](Self::check) will use for `claim`, or has just used.
    pub fn method(&self, scope: &Scope, claim: &Claim) -> Method {
        self.method_on(self.context.resources.team.size(), scope, claim)
    }

    /// The same for so many `ranks` with these options.
    pub fn method_on(&self, ranks: usize, scope: &Scope, claim: &Claim) -> Method {
        let method = |context: &Context, claim: &Claim| {
            Ok(choice::method(self.session(context), scope, claim, ranks))
        };
        self.context.with_claim(scope.graph(), claim, method).unwrap_or(Method::Rows)
    }

    /// Whether [`Solver::Symbolic`](crate::Solver::Symbolic) takes this kind of claim on `graph`, with these options.
    pub fn suits_the_diagram(&self, graph: &Graph, claim: &Claim) -> bool {
        let estimate =
            |context: &Context, claim: &Claim| symbolic::decide::estimate(context, graph, claim);
        self.context.with_claim(Some(graph), claim, estimate).is_ok()
    }

    /// Whether windows can follow the algorithm and `claim`, and so may prove it for [`Scope::AllRings`].
    pub fn suits_windows(&self, claim: &Claim) -> bool {
        let shape = |context: &Context, claim: &Claim| {
            Shape::windows(context, claim, context.options.window)
        };
        self.context.with_claim(None, claim, shape).is_ok()
    }

    /// Which reductions make a difference to `claim`. This searches all its states.
    pub fn usage(&self, graph: &Graph, claim: &Claim) -> Result<Usage, Error> {
        self.on_claim(graph, claim, |context, claim| {
            usage::usage(&Problem::new(context, graph, claim)?)
        })
    }

    /// A checker for proofs about `scope`.
    pub fn checker(&self, scope: Scope) -> ScopeChecker<'_> {
        ScopeChecker::new(self.session(&self.context), scope)
    }

    /// The worst adversary for an arrow or an expectation, or `None` if the claim is vacuous.
    /// It needs a [`Network`](lr_network::Network), which [`strategy`](Self::strategy) does not.
    pub fn adversary(&self, graph: &Graph, claim: &Claim) -> Result<Option<Adversary>, Error> {
        self.on_claim(graph, claim, |context, claim| choice::adversary(context, graph, claim))
    }

    /// The same for any algorithm and clock. Where it has to [search](Method::Search), it gives up with
    /// [`Error::Limit`] beyond so many `situations`.
    pub fn strategy(
        &self,
        graph: &Graph,
        claim: &Claim,
        situations: usize,
    ) -> Result<Option<Strategy>, Error> {
        self.on_claim(graph, claim, |context, claim| {
            choice::strategy(context, graph, claim, situations)
        })
    }

    /// A shortest execution that refutes `claim`, or `None` if there is none. For an
    /// [invariant](crate::is_invariant) it begins at a start, and for an `avoids` in the source.
    pub fn trace(&self, graph: &Graph, claim: &Claim) -> Result<Option<Trace>, Error> {
        self.on_claim(graph, claim, |context, claim| {
            trace::shortest(context, graph, Fault::of(claim)?, &is_refuted)
        })
    }

    /// A shortest execution from a start to a configuration with no step, or `None` if there is none.
    pub fn trace_to_deadlock(&self, graph: &Graph) -> Result<Option<Trace>, Error> {
        self.on_threads(|context| trace::shortest(context, graph, Fault::Deadlock, &is_refuted))
    }

    /// Estimates the probability of an arrow under one scheduler, with up to a million processes.
    pub fn simulate(
        &self,
        graph: &Graph,
        claim: &Claim,
        simulation: &Simulation,
    ) -> Result<Tally, Error> {
        self.on_claim(graph, claim, |context, claim| {
            let strategy = || choice::strategy(context, graph, claim, usize::MAX);
            let worst = Worst { strategy: &strategy, source: &decide::worst_source };
            lr_simulate::run::simulate(context, graph, claim, simulation, worst)
        })
    }

    /// Searches the graph from its starts, and checks the invariants on every orbit.
    pub fn census(&self, graph: &Graph) -> Result<Census, Error> {
        self.on_threads(|context| {
            context.resources.team.together(|| census::census(context, graph))
        })
    }

    /// What [`census`](Self::census) will cost.
    pub fn estimate_census(&self, graph: &Graph) -> Result<Estimate, Error> {
        self.estimate_census_on(self.context.resources.team.size(), graph)
    }

    /// The same for each of so many `ranks`.
    pub fn estimate_census_on(&self, ranks: usize, graph: &Graph) -> Result<Estimate, Error> {
        census::estimate(&self.context, graph, ranks.max(1))
    }

    /// Whether induction over two neighbours shows that every reachable ring is in `invariant`.
    pub fn is_inductive(&self, invariant: &Set) -> Result<bool, Error> {
        self.context.with_sets(vec![invariant], |context| {
            lr_windows::decide::is_inductive(context, invariant)
        })
    }

    /// The model with no reduction, from the graph's starts. With `from`, it begins instead with any
    /// reachable member of that set. With `until`, the states of that set have no choice.
    pub fn export(
        &self,
        graph: &Graph,
        from: Option<&Set>,
        until: Option<&Set>,
    ) -> Result<Export, Error> {
        let sets = from.into_iter().chain(until).collect();
        self.on_threads(|context| {
            context.with_sets(sets, |context| explicit::export(context, graph, from, until))
        })
    }

    /// The model in the PRISM language, and a property for each of the algorithm's own arrows.
    pub fn prism_source(&self, graph: &Graph) -> Result<(String, String), Error> {
        prism::source(&self.context, graph)
    }

    /// Whether [`write_certificate`](Self::write_certificate) takes this algorithm and clock at all.
    pub fn has_certificates(&self, scope: &Scope) -> Result<(), Error> {
        lr_evidence::entry::require_a_table(&self.context, scope)
    }

    /// Whether [`write_certificate`](Self::write_certificate) takes this kind of claim, once any `?`
    /// in it is answered.
    pub fn can_certify(&self, scope: &Scope, claim: &Claim) -> Result<(), Error> {
        self.context.with_claim(scope.graph(), claim, |context, claim| {
            certify::require_certifiable(self.session(context), scope, claim)
        })
    }

    /// Writes the evidence for claims that hold. In a team, only the leader's `output` is used.
    pub fn write_certificate(
        &self,
        claims: &[(Scope, Claim)],
        mut output: impl Write + Send,
    ) -> Result<(), Error> {
        let sized =
            |(scope, claim): &(Scope, Claim)| Ok((scope.clone(), self.at_size(scope, claim)?));
        let claims = claims.iter().map(sized).collect::<Result<Vec<_>, Error>>()?;
        let sets = claims.iter().flat_map(|(_, claim)| sets_of(claim)).collect();
        let write = |context: &Context| {
            context
                .resources
                .team
                .together(|| certify::write(self.session(context), &claims, &mut output))
        };
        self.on_threads(|context| context.with_sets(sets, write))
    }

    /// Whether a certificate for `graph` embeds the steps and sets with this hash, as `lr-certify` gives it.
    pub fn has_fingerprint(&self, graph: &Graph, fingerprint: &str) -> Result<bool, Error> {
        lr_evidence::header::has_fingerprint(&self.context, graph, fingerprint)
    }

    fn session<'a>(&'a self, context: &'a Context) -> Session<'a> {
        Session { context, diagrams: &self.diagrams, choices: &self.choices }
    }

    fn on_claim<T: Send>(
        &self,
        graph: &Graph,
        claim: &Claim,
        work: impl FnOnce(&Context, &Claim) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.on_threads(|context| context.with_claim(Some(graph), claim, work))
    }

    fn on_threads<T: Send>(&self, work: impl FnOnce(&Context) -> T + Send) -> T {
        self.context.resources.pool.install(|| work(&self.context))
    }
}

fn is_refuted(problem: &Problem) -> Result<bool, Error> {
    Ok(decide::answer(problem, false)?.verdict == Verdict::Refuted)
}
