//! The engine as the ground that proofs stand on.

use std::cell::RefCell;

use lr_algorithm::{Claim, Move, Set};
use lr_game::context::Context;
use lr_game::problem::Problem;
use lr_mdp::Rational;
use lr_network::Graph;
use lr_proof::language::Formula;
use lr_proof::{Bound, Checker, Draw, Failure};
use lr_query::{Answer, Error, Method, Progress, Scope, Solver, Verdict, if_it_fits, ranks};

use crate::session::Session;
use crate::{choice, searched, single, symbolic};

pub(crate) fn answer(session: Session, scope: &Scope, claim: &Claim) -> Result<Answer, Error> {
    session.context.with_claim(scope.graph(), claim, |context, claim| {
        by_its_method(Session { context, ..session }, scope, claim)
    })
}

fn by_its_method(session: Session, scope: &Scope, claim: &Claim) -> Result<Answer, Error> {
    let context = session.context;
    let team = &context.resources.team;
    context.resources.pool.install(|| {
        let Scope::One(graph) = scope else {
            let on_one_ring = |ring: &Problem| single::decide::answer(ring, context.options.curve);
            return team.together(|| lr_windows::decide::answer(context, claim, &on_one_ring));
        };
        match choice::method(session, scope, claim, team.size()) {
            Method::Windows => {
                team.together(|| lr_windows::decide::for_large_rings(context, claim))
            }
            Method::Search => on_the_leader(context, || searched::answer(context, graph, claim)),
            Method::Sparse => on_the_leader(context, || {
                single::decide::answer(&Problem::new(context, graph, claim)?, context.options.curve)
            }),
            Method::Symbolic => on_the_diagram(session, graph, claim),
            _ => match state_by_state(context, graph, claim) {
                Err(Error::Memory { .. }) if choice::may_use_the_diagram(context, graph, claim) => {
                    let news = "the rows have outgrown the budget, so the diagram takes over";
                    context.resources.tell(Progress::Notice(news));
                    session.choices.set(graph, claim, Method::Symbolic);
                    on_the_diagram(session, graph, claim)
                }
                answer => answer,
            },
        }
    })
}

fn state_by_state(context: &Context, graph: &Graph, claim: &Claim) -> Result<Answer, Error> {
    context.resources.team.together(|| {
        single::decide::answer(&Problem::shared(context, graph, claim)?, context.options.curve)
    })
}

/// For `work` that cannot be divided among ranks.
fn on_the_leader(
    context: &Context,
    work: impl FnOnce() -> Result<Answer, Error>,
) -> Result<Answer, Error> {
    let team = &context.resources.team;
    if !team.is_alone() {
        let news = "only rows can be divided among ranks, so the first one solves this claim alone";
        context.resources.tell(Progress::Notice(news));
    }
    ranks::answer_from_leader(team, work)
}

/// Unless the caller chose the diagram, the answer says that it was used.
fn on_the_diagram(session: Session, graph: &Graph, claim: &Claim) -> Result<Answer, Error> {
    let Session { context, diagrams, .. } = session;
    let answer = symbolic::decide::answer(context, diagrams, graph, claim);
    if context.options.solver != Solver::Automatic {
        return answer.and_then(|answer| settled_by_rows(context, graph, claim, answer));
    }
    let answer = answer.map_err(|error| match error {
        Error::Limit(limit) => Error::Limit(format!("rows do not fit, and {limit}")),
        other => other,
    })?;
    let how = answer.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
    Ok(answer.because(format!("on the symbolic engine's diagram{how}")))
}

/// The diagram only ever rounds, so it cannot settle a claim such as 1/3 that is exactly true. Rows then get
/// their turn if they fit, unless the caller has fixed the bits.
fn settled_by_rows(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
    answer: Answer,
) -> Result<Answer, Error> {
    let is_open = answer.verdict == Verdict::Undecided && context.options.bits.is_none();
    if !is_open || !choice::rows_fit(context, graph, claim)? {
        return Ok(answer);
    }
    let by_rows = if_it_fits(state_by_state(context, graph, claim))?;
    Ok(by_rows.filter(|by_rows| by_rows.verdict != Verdict::Undecided).map_or(answer, |by_rows| {
        let how = by_rows.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
        by_rows.because(format!("the diagram leaves it open, so rows have settled it{how}"))
    }))
}

/// A [`Checker`] for one graph, or for all rings.
pub struct ScopeChecker<'v> {
    session: Session<'v>,
    scope: Scope,
    last: RefCell<Option<Answer>>,
    fault: RefCell<Option<Error>>,
}

impl<'v> ScopeChecker<'v> {
    pub(crate) fn new(session: Session<'v>, scope: Scope) -> Self {
        Self { session, scope, last: RefCell::default(), fault: RefCell::default() }
    }

    /// Takes the full answer to the latest check.
    pub fn take_answer(&self) -> Option<Answer> {
        self.last.take()
    }

    /// Fails if a check since the last call met an [`Error::Internal`]. A proof only sees such a
    /// check as undecided.
    pub fn require_no_fault(&self) -> Result<(), Error> {
        self.fault.take().map_or(Ok(()), Err)
    }

    /// The least probability of `outcome` among all the coins of the table.
    fn least_chance(&self, outcome: &str) -> Option<Rational> {
        let any_ring = (!self.session.context.algorithm.depends_on_size())
            .then(|| Graph::ring(2).ok())
            .flatten();
        let table = self.session.context.table(self.scope.graph().or(any_ring.as_ref())?).ok()?;
        let label = table.labels().iter().position(|label| label == outcome)? as u16;
        let chance = |coin: &Move| {
            let weight = |keep: &dyn Fn(Option<u16>) -> bool| {
                Rational::from(
                    coin.effects
                        .iter()
                        .filter(|effect| keep(effect.label))
                        .map(|effect| effect.weight)
                        .sum::<u32>(),
                )
            };
            weight(&|fallen| fallen == Some(label)) / weight(&|_| true)
        };
        let moves = table.views().flat_map(|view| table.moves(view));
        moves.filter(|enabled| enabled.sure_effect().is_none()).map(chance).min()
    }
}

impl Checker for ScopeChecker<'_> {
    type Set = Formula<Set>;

    /// An adversary that has forgotten the past is, if anything, allowed to be slower: every debt
    /// is forgiven, and each claim is checked from configurations in which nobody owes.
    fn is_execution_closed(&self) -> bool {
        true
    }

    fn check(&self, claim: &Claim) -> Result<Bound<Self::Set>, Failure> {
        let claim = &claim.at_size(self.size()).map_err(Failure::Undecided)?;
        let answer = answer(self.session, &self.scope, claim).map_err(|error| {
            let failure = Failure::Undecided(error.to_string());
            if matches!(error, Error::Internal(_)) {
                self.fault.replace(Some(error));
            }
            failure
        })?;
        let result = answer.proved_bound(claim);
        self.last.replace(Some(answer));
        result
    }

    fn chance(&self, draw: &Draw) -> Rational {
        self.least_chance(&draw.outcome).unwrap_or_default()
    }

    fn size(&self) -> Option<usize> {
        self.scope.graph().map(|graph| self.session.context.size_on(graph))
    }

    fn are_distinct(&self, a: i32, b: i32) -> bool {
        match self.scope.graph() {
            Some(graph) => {
                matches!((graph.process(a), graph.process(b)), (Ok(a), Ok(b)) if a != b)
            }
            // Any greater distance is the size of some ring.
            None => a.abs_diff(b) == 1,
        }
    }
}
