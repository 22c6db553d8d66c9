//! The Unit-Time model as an explicit MDP, for other tools.

use ahash::AHashMap;
use lr_automaton::{Automaton, NoSymmetry};
use lr_mdp::sparse::{Mdp, MdpBuilder};
use lr_mdp::{Product, Rational};
use lr_model::{Config, sets};
use lr_sets::{Diagram, Set};

use crate::{Error, Verifier, prism};

/// Bytes for each state of the product, while it is built, copied and written.
const STATE_BYTES: u64 = 2500;

/// The product of the ring with its owe bits, with no reduction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The model. State 0 is initial.
    pub mdp: Mdp,
    /// The time that each choice takes: 1 for a tick, and 0 for a step.
    pub durations: Vec<Rational>,
    /// The states in which nobody owes, called `paid`, and those in each of the paper's sets. A set
    /// is there twice, as `C` and as `in_C`, because PRISM reserves most single capitals.
    pub labels: Vec<(String, Vec<usize>)>,
}

impl Verifier {
    /// The model from the ring's start. With `from`, an extra initial state chooses any reachable
    /// member of that set instead. With `until`, the states of that set have no choice.
    pub fn export(
        &self,
        size: usize,
        from: Option<&Set>,
        until: Option<&Set>,
    ) -> Result<Export, Error> {
        let ring = self.ring(size)?;
        let configurations = Diagram::new(&sets::reachable(), size)?.count();
        self.afford(
            u64::try_from(configurations << size).unwrap_or(u64::MAX).saturating_mul(STATE_BYTES)
                / 2,
        )?;
        let mut sources = ring.start_states();
        if let Some(from) = from {
            let reached = self
                .search(&ring, &NoSymmetry)
                .run()
                .map_err(|error| self.over_budget(error.needed))?;
            sources =
                reached.iter().filter(|&config| from.contains(&ring.letters(config))).collect();
            sources.sort_unstable();
            if sources.is_empty() {
                return Err(Error::Invalid(
                    "no reachable configuration is in the set to start from".into(),
                ));
            }
        }
        let stops = Diagram::new(until.unwrap_or(&Set::Or(Vec::new())), size)?;
        let limit = (self.room() / STATE_BYTES).min(1 << 28) as usize;
        let product = Product::build(
            &ring,
            &NoSymmetry,
            sources.iter().copied(),
            |c: &Config| stops.contains(|i| c.letter(i)),
            limit,
        )?;

        let chooser = usize::from(from.is_some());
        let numbered = || (chooser..).zip(product.states());
        let mut labels = vec![(
            "paid".to_owned(),
            numbered().filter(|(_, state)| state.1.is_empty()).map(|(number, _)| number).collect(),
        )];
        for (name, set) in sets::named() {
            let members = Diagram::new(&set, size)?;
            let inside = numbered().filter(|(_, state)| members.contains(|i| state.0.letter(i)));
            let states: Vec<_> = inside.map(|(number, _)| number).collect();
            labels.extend([(name.to_owned(), states.clone()), (prism::label(name), states)]);
        }
        let choices = chooser * sources.len();
        let durations = std::iter::repeat_n(Rational::ZERO, choices)
            .chain(product.durations().iter().cloned())
            .collect();
        let mdp = if chooser == 1 {
            behind_a_choice(product.mdp(), choices)?
        } else {
            product.mdp().clone()
        };
        Ok(Export { mdp, durations, labels })
    }
}

/// A copy of `mdp` after a new state 0, which may go to any of its first `sources` states.
fn behind_a_choice(mdp: &Mdp, sources: usize) -> Result<Mdp, Error> {
    let (mut builder, mut weights) = (MdpBuilder::new(), AHashMap::new());
    let one = builder.weight(Rational::ONE);
    builder.state();
    (1..=sources as u32).for_each(|source| builder.choice([(source, one)]));
    for state in 0..mdp.state_count() {
        builder.state();
        for choice in mdp.choices(state) {
            let shifted = |(next, p): (usize, Rational)| {
                (
                    next as u32 + 1,
                    *weights.entry(p).or_insert_with_key(|p| builder.weight(p.clone())),
                )
            };
            let outcomes: Vec<_> = mdp.outcomes(choice).map(shifted).collect();
            builder.choice(outcomes);
        }
    }
    Ok(builder.finish()?)
}
