//! The claims of a certificate, in order, each with the kind of evidence that it gets.

use lr_algorithm::Claim;
use lr_confirm::Digits;
use lr_network::Graph;
use lr_proof::Bound;

use super::format::require_room_for_rows;
use crate::choice;
use crate::claims::{require_plain, sets_of};
use crate::context::Context;
use crate::error::Error;
use crate::options::{Method, Scope, Solver};
use crate::symbolic::{decide, evidence};

#[derive(Clone, PartialEq)]
pub(super) enum Way {
    /// Rows for one graph, or for windows and for the rings that are smaller than those.
    Rows,
    /// Rows for windows, which cover a ring that is too large for anything else.
    WindowsAlone,
    /// Diagrams for this ring.
    Tables(Graph),
    /// On this ring the claim follows from these, which come before it.
    Composition(Graph, Vec<Claim>),
}

pub(super) struct Entry {
    pub(super) scope: Scope,
    pub(super) claim: Claim,
    pub(super) way: Way,
}

/// Fails if no claim at all can have a certificate, for one embeds the table of the steps.
pub(crate) fn require_a_table(context: &Context, scope: &Scope) -> Result<(), Error> {
    context.table_for("a certificate", scope.graph().unwrap_or(&Graph::ring(2)?)).map(drop)
}

/// Fails unless a certificate can hold this kind of claim, once any `?` in it is answered.
pub(crate) fn require_certifiable(
    context: &Context,
    scope: &Scope,
    claim: &Claim,
) -> Result<(), Error> {
    Entry::new(context, scope, claim).map(drop)
}

/// The entries for `claims`, with any premises that they need. Each stands once.
pub(super) fn entries(context: &Context, claims: &[(Scope, Claim)]) -> Result<Vec<Entry>, Error> {
    let asked = claims.iter().map(|(scope, claim)| Entry::new(context, scope, claim));
    let mut entries: Vec<Entry> = Vec::new();
    let mut add = |new: Entry| {
        if !entries
            .iter()
            .any(|old| old.scope == new.scope && old.claim == new.claim && old.way == new.way)
        {
            entries.push(new);
        }
    };
    for mut entry in asked.collect::<Result<Vec<_>, _>>()? {
        if let Way::Tables(ring) = &entry.way
            && let Some(premises) = evidence::premises(context, ring, &entry.claim)?
        {
            let premises: Vec<Claim> = premises.into_iter().cloned().collect();
            for claim in premises.clone() {
                add(Entry { scope: entry.scope.clone(), claim, way: entry.way.clone() });
            }
            entry.way = Way::Composition(ring.clone(), premises);
        }
        add(entry);
    }
    Ok(entries)
}

/// A certificate has only the tests that the file declares, and `Init` may need one more.
fn require_declared_tests(context: &Context, scope: &Scope, claim: &Claim) -> Result<(), Error> {
    let table = context.table(scope.graph().unwrap_or(&Graph::ring(2)?))?;
    let named = context.algorithm.vocabulary().sets().map(|(_, set)| set);
    let patterns = sets_of(claim).into_iter().chain(named).flat_map(|set| set.patterns());
    let mut tests = patterns.flat_map(|pattern| &pattern.classes).flat_map(|class| class.tests());
    if table.sight().fork_values() > 1 && tests.any(|test| test == table.declared_tests().len()) {
        return Err(Error::Invalid(
            "a certificate cannot state `Init` where forks are stored; write that set with a class of your own".into(),
        ));
    }
    Ok(())
}

impl Entry {
    fn new(context: &Context, scope: &Scope, claim: &Claim) -> Result<Self, Error> {
        require_a_table(context, scope)?;
        require_plain(claim, "a certificate")?;
        require_declared_tests(context, scope, claim)?;
        let entry = |scope: &Scope, way| Self { scope: scope.clone(), claim: claim.clone(), way };
        let in_rows =
            |scope, way| require_room_for_rows(context, scope, claim).map(|()| entry(scope, way));
        let Scope::One(graph) = scope else { return in_rows(scope, Way::Rows) };
        let method = choice::method(context, scope, claim, context.resources.team.size());
        if method == Method::Windows {
            return in_rows(&Scope::AllRings, Way::WindowsAlone);
        }
        let rows = in_rows(scope, Way::Rows);
        // The answer to a `?` would take a diagram with many bits.
        let takes_over = context.options.solver == Solver::Automatic
            && rows.is_err()
            && context.resources.team.is_alone()
            && matches!(claim.bound, Bound::Within { .. } | Bound::Avoiding(_));
        let wants_diagrams = method == Method::Symbolic || takes_over;
        if !wants_diagrams || decide::estimate(context, graph, claim).is_err() {
            return rows;
        }
        let table = context.table(graph)?;
        let cells = table.live().iter().count() * table.sight().fork_values();
        if cells <= Digits::MAX {
            return Ok(entry(scope, Way::Tables(graph.clone())));
        }
        rows.map_err(|_| {
            Error::Invalid(format!(
                "a process and a fork have {cells} values between them, and a certificate for so large a ring takes {}",
                Digits::MAX
            ))
        })
    }
}
