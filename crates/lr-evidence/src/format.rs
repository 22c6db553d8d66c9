//! Which claims a certificate can hold, and in which format.

use lr_algorithm::{Claim, Place, Set, library, on_a_ring, sets_of};
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_mdp::rows::Fixed;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::{Clock, Error, Reduction, Scope};
use lr_windows::misses::miss_afresh;
use lr_windows::purpose::Purpose;
use lr_windows::shape::{MAX_CERTIFIED_WIDTH, Shape};
use lr_windows::stages::Stages;

/// The checker's limit on the reachable configurations times the entries in a row.
const MAX_ENTRIES: u128 = 1 << 31;

/// What kind of certificate is written.
#[derive(Clone, Copy)]
pub struct Format {
    pub version: u32,
    /// Whether the algorithm is in the file. Otherwise the checker has its own copy, so that a
    /// sceptic has less to trust.
    pub(crate) is_embedded: bool,
}

impl Format {
    /// The oldest that can say all of `claims`.
    pub fn of(context: &Context, claims: &[(Scope, Claim)]) -> Result<Self, Error> {
        let is_embedded = !is_built_in(context, claims)?;
        let version = match claims.iter().all(|(scope, claim)| is_plain_arrow(scope, claim)) {
            true if is_embedded => 2,
            true => 1,
            false => 3,
        };
        Ok(Self { version, is_embedded })
    }

    /// The oldest that can also establish them, which for an arrow may take a column for the core.
    pub(crate) fn to_establish(
        context: &Context,
        claims: &[(Scope, Claim)],
    ) -> Result<Self, Error> {
        let mut format = Self::of(context, claims)?;
        for (scope, claim) in claims {
            if !format.has_cores() && *scope == Scope::AllRings && needs_core(context, claim)? {
                format.version = 3;
            }
        }
        Ok(format)
    }

    /// The one that also has diagrams.
    pub(crate) fn with_diagrams(self) -> Self {
        Self { version: 4, ..self }
    }

    pub(crate) fn has_cores(self) -> bool {
        self.version >= 3
    }
}

/// Fails unless rows in a certificate can hold this kind of claim, once any `?` in it is answered.
pub fn require_room_for_rows(context: &Context, scope: &Scope, claim: &Claim) -> Result<(), Error> {
    let format = Format::of(context, &[(scope.clone(), claim.clone())])?;
    let size = scope.graph().map_or(context.options.window, Graph::processes);
    if size > MAX_CERTIFIED_WIDTH && (format.version == 1 || *scope == Scope::AllRings) {
        return Err(Error::Invalid(format!(
            "a certificate holds rings and windows of up to {MAX_CERTIFIED_WIDTH}, not {size}"
        )));
    }
    let Some(graph) = scope.graph() else { return Shape::windows(context, claim, size).map(drop) };
    let count = context.instance(graph)?.reachable.count();
    let row_bits = if context.options.clock == Clock::Steps { 0 } else { size };
    let most = MAX_ENTRIES >> row_bits.max(MAX_CERTIFIED_WIDTH);
    if format.version > 1 && count > most {
        let graph = graph.in_words();
        return Err(Error::Invalid(format!(
            "{graph} has {count} configurations, and a certificate for it can hold {most}"
        )));
    }
    Ok(())
}

fn needs_core(context: &Context, claim: &Claim) -> Result<bool, Error> {
    let Bound::Within { time, probability } = &claim.bound else { return Ok(false) };
    let stages =
        Stages::new(context, claim, Shape::Sliding(context.options.window), Purpose::Forecast)?;
    if stages.core_stage().is_none() {
        return Ok(false);
    }
    let miss = miss_afresh(&stages.without_core(), *time, None)?;
    Ok(Rational::ONE - miss.to_rational() < *probability)
}

fn is_plain_arrow(scope: &Scope, claim: &Claim) -> bool {
    matches!(claim.bound, Bound::Within { .. } | Bound::BestProbability(_) | Bound::LeastTime(_))
        && claim.given.is_empty()
        && !(*scope == Scope::AllRings && sets_of(claim).into_iter().any(Set::is_anchored))
}

/// Whether the checker's own copy of Figure 1 is enough for `claims`.
fn is_built_in(context: &Context, claims: &[(Scope, Claim)]) -> Result<bool, Error> {
    let is_default =
        context.algorithm.has_the_code_of(&library::default()) && context.allows(Reduction::Infer);
    if !is_default || context.options.clock != Clock::UnitTime {
        return Ok(false);
    }
    let table = context.table(&Graph::ring(2)?)?;
    let is_in_letters = |set: &Set| {
        on_a_ring(set, &table).patterns().iter().all(|pattern| {
            matches!(pattern.place, Place::At(_) | Place::AtLeast(1))
                && pattern.classes.iter().all(|class| class.tests().is_empty())
        })
    };
    let fits = |(scope, claim): &(Scope, Claim)| {
        scope.graph().is_none_or(Graph::is_ring) && sets_of(claim).into_iter().all(is_in_letters)
    };
    Ok(claims.iter().all(fits))
}
