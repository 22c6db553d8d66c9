//! What `--certificate` gathers during a run, and writes at its end.

use std::io;
use std::path::Path;

use lr_algorithm::Claim;
use lr_engine::{Answer, Error, Scope};
use lr_proof::{Bound, Rational};

use crate::draft::Draft;
use crate::failure::Failure;
use crate::progress;
use crate::sites::Site;
use crate::system::team;
use crate::workshop::Workshop;

/// What happens to a true claim that no certificate can establish.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// It is an error.
    Required,
    /// It is left out, with a note.
    Optional,
}

/// It does nothing unless a file was asked for.
pub(crate) struct Certificate<'a> {
    workshop: &'a Workshop,
    is_wanted: bool,
    /// Only the first rank has it.
    draft: Option<Draft>,
    claims: Vec<(Site, Claim, Need)>,
}

impl<'a> Certificate<'a> {
    /// Fails before any work if `path` cannot be written, or a certificate cannot hold the algorithm, or
    /// one of the `required` claims, on one of the `sites`.
    pub(crate) fn new<'c>(
        workshop: &'a Workshop,
        path: Option<&Path>,
        sites: &[Site],
        required: impl Iterator<Item = &'c Claim>,
    ) -> Result<Self, Failure> {
        let is_wanted = path.is_some();
        let team = team::get();
        let draft =
            team.together(|| path.filter(|_| team.is_leader()).map(Draft::new).transpose())?;
        if is_wanted {
            sites.iter().try_for_each(|site| workshop.verifier.has_certificates(&site.scope))?;
        }
        for claim in required.filter(|_| is_wanted) {
            sites.iter().try_for_each(|site| workshop.verifier.can_certify(&site.scope, claim))?;
        }
        Ok(Self { workshop, is_wanted, draft, claims: Vec::new() })
    }

    /// Adds the true claim that `answer` gives, if any.
    pub(crate) fn add_answer(&mut self, site: &Site, asked: &Claim, answer: &Answer, need: Need) {
        let Some(mut claim) = answer.settled(asked) else { return };
        // A certificate's numbers are binary and rounded, so they cannot meet a best probability such
        // as 1/3, or any expected time that is only a limit.
        match (&asked.bound, &mut claim.bound) {
            (Bound::BestProbability(_), Bound::Within { probability, .. })
                if probability.denominator().count_ones() > 1 =>
            {
                *probability = -next_above(&-&*probability, 1_000_000_000);
            }
            (Bound::WorstExpected, Bound::Expected(time)) if !time.is_zero() => {
                *time = next_above(time, 1_000);
            }
            _ => {}
        }
        self.add(site, claim, need);
    }

    /// Adds a claim that is known to be true.
    pub(crate) fn add(&mut self, site: &Site, claim: Claim, need: Need) {
        let is_new = !self.claims.iter().any(|known| (&known.0, &known.1) == (site, &claim));
        self.claims.extend(is_new.then(|| (site.clone(), claim, need)));
    }

    pub(crate) fn write(self) -> Result<(), Failure> {
        if !self.is_wanted {
            return Ok(());
        }
        let Workshop { verifier, meter, .. } = self.workshop;
        let mut kept = Vec::new();
        let has_true_claims = !self.claims.is_empty();
        for (site, claim, need) in self.claims {
            let entry: [(Scope, Claim); 1] = [(site.scope, claim)];
            let trial = || verifier.write_certificate(&entry, io::sink());
            match (need == Need::Optional).then(|| meter.during("certificate".into(), trial).0) {
                Some(Err(cause @ (Error::Invalid(_) | Error::Limit(_)))) => progress::note(
                    &format!("note: the certificate leaves out {}: {cause}", entry[0].1),
                ),
                tried => kept.extend(tried.transpose().map(|_| entry)?),
            }
        }
        if kept.is_empty() {
            let reason = if has_true_claims { "every claim is left out" } else { "no claim holds" };
            progress::note(&format!("{reason}, so no certificate is written"));
            return Ok(());
        }
        let write = || match self.draft {
            Some(draft) => draft.write(|file| verifier.write_certificate(&kept, file)),
            None => Ok(verifier.write_certificate(&kept, io::sink())?),
        };
        meter.during("certificate".into(), write).0
    }
}

/// The least multiple of `1 / parts` that is above `number`.
fn next_above(number: &Rational, parts: u32) -> Rational {
    let parts = Rational::from(parts);
    (Rational::from((number * &parts).floor()) + Rational::ONE) / parts
}
