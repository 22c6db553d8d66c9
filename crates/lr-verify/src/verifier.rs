//! The entry point: the engine, running the library's file for one of the four algorithms.

use std::io::Write;

use lr_algorithm::library;
use lr_model::{Algorithm, Ring};
use lr_proof::Bound;
use lr_sets::Set;

use crate::adversary::Adversary;
use crate::answer::Answer;
use crate::checker::RingChecker;
use crate::error::Error;
use crate::options::{Estimate, Options, Progress, Rings};
use crate::results::{Census, Export};
use crate::simulate::{Simulation, Tally};
use crate::translate::{self, Claim};

/// Answers claims.
pub struct Verifier {
    engine: lr_engine::Verifier,
    algorithm: Algorithm,
}

impl Verifier {
    /// Checks the options, starts the threads and opens the checkpoint folder.
    pub fn new(options: Options) -> Result<Self, Error> {
        let file = library::algorithm(options.algorithm.name()).expect("the library has all four");
        Ok(Self {
            engine: lr_engine::Verifier::new(file, options.in_engine())?,
            algorithm: options.algorithm,
        })
    }

    /// Sends progress to `observer`.
    #[must_use]
    pub fn observed(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        let relay = move |news: lr_engine::Progress| {
            Progress::from_engine(news).into_iter().for_each(&observer)
        };
        Self { engine: self.engine.observed(relay), ..self }
    }

    /// Answers `claim`. Its source ranges over reachable configurations only.
    pub fn check(&self, rings: Rings, claim: &Claim) -> Result<Answer, Error> {
        Ok(Answer::from_engine(self.engine.check(&rings.in_engine()?, &translate::claim(claim))?))
    }

    /// What [`check`](Self::check) will cost, worked out in a moment from counts and a sample.
    ///
    /// Two costs are known only during the work, which checks them against the budget before it
    /// allocates: wider numbers for a close verdict, and the reach of a claim that names processes.
    pub fn estimate(&self, rings: Rings, claim: &Claim) -> Result<Estimate, Error> {
        Ok(Estimate::from_engine(
            self.engine.estimate(&rings.in_engine()?, &translate::claim(claim))?,
        ))
    }

    /// A checker for proofs about `rings`.
    pub fn checker(&self, rings: Rings) -> RingChecker<'_> {
        let scope = rings.in_engine().map_err(|error| error.to_string());
        RingChecker { engine: scope.map(|scope| self.engine.checker(scope)) }
    }

    /// The worst adversary for an arrow with a time, or `None` if the arrow is vacuous.
    pub fn adversary(&self, size: usize, claim: &Claim) -> Result<Option<Adversary>, Error> {
        if !matches!(claim.bound, Bound::Within { .. } | Bound::BestProbability(_)) {
            return Err(Error::Invalid(format!(
                "an adversary plays against an arrow with a time, which {claim} is not"
            )));
        }
        let ring = Ring::new(size)?.running(self.algorithm);
        let engine = self.engine.adversary(&translate::ring(size)?, &translate::claim(claim))?;
        Ok(engine.map(|engine| Adversary { engine, ring }))
    }

    /// Estimates the probability of an arrow under one scheduler, on a ring of up to a million.
    pub fn simulate(
        &self,
        size: usize,
        claim: &Claim,
        simulation: &Simulation,
    ) -> Result<Tally, Error> {
        let ring = lr_network::Graph::ring(size).map_err(lr_engine::Error::from)?;
        let simulation = simulation.in_engine(self.algorithm);
        Ok(Tally::from_engine(self.engine.simulate(
            &ring,
            &translate::claim(claim),
            &simulation,
        )?))
    }

    /// Searches the ring from its start, and checks Lemma 6.1 on every orbit.
    pub fn census(&self, size: usize) -> Result<Census, Error> {
        let lr_engine::Census { configurations, orbits, violations, .. } =
            self.engine.census(&translate::ring(size)?)?;
        Ok(Census { configurations, orbits, violation: violations.into_iter().flatten().next() })
    }

    /// What [`census`](Self::census) will cost.
    pub fn estimate_census(&self, size: usize) -> Result<Estimate, Error> {
        Ok(Estimate::from_engine(self.engine.estimate_census(&translate::ring(size)?)?))
    }

    /// The model from the ring's start. With `from`, an extra initial state chooses any reachable
    /// member of that set instead. With `until`, the states of that set have no choice.
    pub fn export(
        &self,
        size: usize,
        from: Option<&Set>,
        until: Option<&Set>,
    ) -> Result<Export, Error> {
        let from = from.map(translate::set);
        let until = until.map(translate::set);
        let lr_engine::Export { mdp, durations, labels, .. } =
            self.engine.export(&translate::ring(size)?, from.as_ref(), until.as_ref())?;
        Ok(Export { mdp, durations, labels })
    }

    /// The model in the PRISM language, and a property for each of the paper's arrows.
    ///
    /// The source also counts ticks, up to one past the longest arrow, so that the properties need
    /// no bound on a reward.
    pub fn prism_source(&self, size: usize) -> Result<(String, String), Error> {
        Ok(self.engine.prism_source(&translate::ring(size)?)?)
    }

    /// Whether [`write_certificate`](Self::write_certificate) takes this kind of claim, once any `?` in it is answered.
    pub fn can_certify(&self, rings: Rings, claim: &Claim) -> Result<(), Error> {
        // Whoever reads these certificates takes them to be about Figure 1.
        if self.algorithm != Algorithm::LehmannRabin {
            return Err(Error::Invalid(format!(
                "a certificate holds only unconditional arrows about Figure 1, not {claim}"
            )));
        }
        Ok(self.engine.can_certify(&rings.in_engine()?, &translate::claim(claim))?)
    }

    /// Writes the evidence for arrows that hold, in format 1.
    pub fn write_certificate(
        &self,
        arrows: &[(Rings, Claim)],
        output: impl Write + Send,
    ) -> Result<(), Error> {
        let translated = |(rings, claim): &(Rings, Claim)| {
            self.can_certify(*rings, claim)?;
            Ok((rings.in_engine()?, translate::claim(claim)))
        };
        let arrows = arrows.iter().map(translated).collect::<Result<Vec<_>, Error>>()?;
        Ok(self.engine.write_certificate(&arrows, output)?)
    }
}
