//! The claims of a certificate, in order, each with the kind of evidence that it gets.

use std::io::Write;

use lr_algorithm::Claim;
use lr_confirm::Digits;
use lr_evidence::entry::{Diagrammer, Entry, Tables, Way, require_a_table, require_declared_tests};
use lr_evidence::format::require_room_for_rows;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::claims::require_plain;
use lr_query::{Error, Method, Progress, Scope, Solver};
use lr_sets::words::Words;

use crate::choice;
use crate::session::Session;
use crate::symbolic::{decide, evidence};

/// Fails unless a certificate can hold this kind of claim, once any `?` in it is answered.
pub(crate) fn require_certifiable(
    session: Session,
    scope: &Scope,
    claim: &Claim,
) -> Result<(), Error> {
    entry_for(session, scope, claim).map(drop)
}

/// Writes the evidence for `claims`. It is collective.
pub(crate) fn write(
    session: Session,
    claims: &[(Scope, Claim)],
    output: &mut dyn Write,
) -> Result<(), Error> {
    session.context.resources.tell(Progress::Unsaved("the writing of a certificate"));
    lr_evidence::write::write(session.context, &session, entries(session, claims)?, output)
}

impl Diagrammer for Session<'_> {
    fn reachable(&self, ring: &Graph, claim: &Claim) -> Result<Words, Error> {
        evidence::reachable(self.context, self.diagrams, ring, claim)
    }

    fn tables(&self, ring: &Graph, claim: &Claim) -> Result<Option<Tables>, Error> {
        evidence::tables(self.context, self.diagrams, ring, claim)
    }
}

/// The entries for `claims`, with any premises that they need. Each stands once.
fn entries(session: Session, claims: &[(Scope, Claim)]) -> Result<Vec<Entry>, Error> {
    let asked = claims.iter().map(|(scope, claim)| entry_for(session, scope, claim));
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
            && let Some(premises) =
                evidence::premises(session.context, session.diagrams, ring, &entry.claim)?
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

fn entry_for(session: Session, scope: &Scope, claim: &Claim) -> Result<Entry, Error> {
    let context = session.context;
    require_a_table(context, scope)?;
    require_plain(claim, "a certificate")?;
    require_declared_tests(context, scope, claim)?;
    let entry = |scope: &Scope, way| Entry { scope: scope.clone(), claim: claim.clone(), way };
    let in_rows =
        |scope, way| require_room_for_rows(context, scope, claim).map(|()| entry(scope, way));
    let Scope::One(graph) = scope else { return in_rows(scope, Way::Rows) };
    let method = choice::method(session, scope, claim, context.resources.team.size());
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
