//! A claim of a certificate, with the kind of evidence that it gets.

use lr_algorithm::{Claim, Letters, sets_of};
use lr_confirm::Diagram;
use lr_game::context::Context;
use lr_network::Graph;
use lr_query::{Error, Scope};
use lr_sets::words::Words;

/// How a claim is established.
#[derive(Clone, PartialEq)]
pub enum Way {
    /// Rows for one graph, or for windows and for the rings that are smaller than those.
    Rows,
    /// Rows for windows, which cover a ring that is too large for anything else.
    WindowsAlone,
    /// Diagrams for this ring.
    Tables(Graph),
    /// On this ring the claim follows from these, which come before it.
    Composition(Graph, Vec<Claim>),
}

/// One claim, about one graph or all rings.
pub struct Entry {
    pub scope: Scope,
    pub claim: Claim,
    pub way: Way,
}

/// The diagrams of the rounds that establish a claim.
pub struct Tables {
    /// The local states that they have digits for.
    pub alphabet: Letters,
    /// The value that stands for probability 1.
    pub one: u32,
    /// From the last round in time to the first.
    pub rounds: Vec<Diagram>,
}

/// The engine that plays rounds on diagrams, for the entries that go that [`Way`].
pub trait Diagrammer {
    /// The configurations of `ring` that some execution reaches.
    fn reachable(&self, ring: &Graph, claim: &Claim) -> Result<Words, Error>;

    /// The tables that establish `claim`, if any do.
    fn tables(&self, ring: &Graph, claim: &Claim) -> Result<Option<Tables>, Error>;
}

/// Fails if no claim at all can have a certificate, for one embeds the table of the steps.
pub fn require_a_table(context: &Context, scope: &Scope) -> Result<(), Error> {
    context.table_for("a certificate", scope.graph().unwrap_or(&Graph::ring(2)?)).map(drop)
}

/// A certificate has only the tests that the file declares, and `Init` may need one more.
pub fn require_declared_tests(
    context: &Context,
    scope: &Scope,
    claim: &Claim,
) -> Result<(), Error> {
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
