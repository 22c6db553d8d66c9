//! Where a simulation starts.

use lr_model::{Algorithm, Config, Forks, Local, Ring, sets};
use lr_sets::{Class, Diagram, Set};

use crate::ring::Universe;
use crate::{Claim, Error, Rings, Verifier};

/// Up to this size the default start is the worst one. Beyond it, finding that takes a while.
const SOLVED_SIZE: usize = 6;
/// Up to this size a search tells what a broken algorithm reaches.
const SEARCHED_SIZE: usize = 6;

impl Verifier {
    /// A reachable source: the given pattern, the worst one, or a small one repeated or padded with `R`.
    pub(super) fn start(
        &self,
        size: usize,
        claim: &Claim,
        pattern: &[Local],
    ) -> Result<Vec<u8>, Error> {
        let source = claim.source.set();
        let repeated =
            |letters: &[u8]| letters.iter().copied().cycle().take(size).collect::<Vec<_>>();
        let letters =
            |locals: &[Local]| locals.iter().map(|local| local.letter()).collect::<Vec<_>>();
        if !pattern.is_empty() {
            let ring = repeated(&letters(pattern));
            let verdict = match pattern.len() <= size && source.contains(&ring) {
                true => self.is_reachable(&ring)?,
                false => Some(false),
            };
            let is_not = match verdict {
                Some(true) => return Ok(ring),
                Some(false) => "is not",
                None => "could not be shown to be",
            };
            return Err(Error::Invalid(format!(
                "repeated round a ring of {size}, that start {is_not} a reachable member of {} under {}",
                claim.source,
                self.options.algorithm.name()
            )));
        }
        if size <= SOLVED_SIZE
            && let Some(worst) = self.check(Rings::One(size), claim)?.worst
        {
            let (ring, config) = Ring::parse(&worst)?;
            return Ok(ring.letters(config));
        }
        // The candidates are those that Figure 1 reaches, less any state that this algorithm never has.
        let source = source.clone() & sets::reachable() & Set::all(self.occurring_states());
        let outside = source.clone() & !claim.target.set().clone();
        for (set, small) in [&outside, &source]
            .into_iter()
            .flat_map(|set| (2..=size.min(8)).map(move |small| (set, small)))
        {
            let diagram = Diagram::new(set, small)?;
            for member in (0..64).map_while(|rank| diagram.member(rank)) {
                let padded = member
                    .iter()
                    .copied()
                    .chain(std::iter::repeat(Local::R.letter()))
                    .take(size)
                    .collect();
                for ring in [repeated(&member), padded] {
                    if set.contains(&ring) && self.is_reachable(&ring)? == Some(true) {
                        return Ok(ring);
                    }
                }
            }
        }
        Err(Error::Invalid(format!(
            "found no start in {} on a ring of {size}; give one",
            claim.source
        )))
    }

    /// Whether the algorithm reaches `ring`, if that can be told.
    fn is_reachable(&self, ring: &[u8]) -> Result<Option<bool>, Error> {
        let algorithm = self.options.algorithm;
        let locals: Vec<_> = ring.iter().copied().filter_map(Local::from_letter).collect();
        let occurring = self.occurring_states();
        Ok(if algorithm.has_execution_to(&locals) {
            Some(true)
        } else if algorithm == Algorithm::LehmannRabin || !Set::all(occurring).contains(ring) {
            Some(false)
        } else if ring.len() <= SEARCHED_SIZE {
            Some(Universe::new(self, self.ring(ring.len())?)?.confirms(Config::from_letters(ring)))
        } else {
            None
        })
    }

    /// The local states that the code leads to, whatever a process finds.
    fn occurring_states(&self) -> Class {
        let mut states = vec![Local::R];
        let mut done = 0;
        while let Some(&local) = states.get(done) {
            for forks in Forks::ALL {
                for next in self.options.algorithm.step(local, forks).results() {
                    if !states.contains(&next) {
                        states.push(next);
                    }
                }
            }
            done += 1;
        }
        Local::class(&states)
    }
}
