//! What an expected time on one graph saves: the time of each node so far, and at last the result.
//!
//! Times of 128 bits take two columns, with the low halves first.

use lr_automaton::Word;
use lr_mdp::Value;
use lr_mdp::rows::{Fixed, Headway};
use lr_network::Config;
use lr_query::Error;
use lr_query::ranks::SentValue;
use serde::{Deserialize, Serialize};

use crate::columns::ColumnsFile;
use crate::file::{Format, Stored};

#[derive(Default, Serialize, Deserialize)]
struct Saved {
    rounds: usize,
    slack: u64,
    /// The worst expected time, and the word of a source that has it.
    result: Option<(SentValue, u64)>,
}

impl Stored for Saved {
    const FORMAT: Format = Format::Times;

    fn rounds(&self) -> usize {
        self.rounds
    }

    fn is_finished(&self) -> bool {
        self.result.is_some()
    }
}

/// The checkpoint of one expected time, as it was when it was opened. Every method is collective.
pub struct TimesFile<'a> {
    file: ColumnsFile<'a>,
    saved: Saved,
}

fn column_count<V>() -> usize {
    size_of::<V>().div_ceil(size_of::<u64>())
}

impl<'a> TimesFile<'a> {
    /// Reads the header of `file`, if there is one.
    pub fn open(file: ColumnsFile<'a>) -> Result<Self, Error> {
        Ok(Self { saved: file.load()?.unwrap_or_default(), file })
    }

    /// The worst expected time and its source, if the work was finished.
    pub fn result(&self) -> Option<(Value, Config)> {
        self.saved.result.clone().map(|(value, word)| (value.into(), Config::from_word(word)))
    }

    /// What has been saved for this rank's `states`, or else the beginning.
    pub fn headway<V: Fixed + Default>(&self, states: &[Config]) -> Result<Headway<V>, Error> {
        let mut headway = Headway::default();
        if self.saved.rounds > 0
            && let Some(halves) =
                self.file.load_values::<Saved>(&vec![states; column_count::<V>()])?
        {
            let (low, high) = halves.split_at(states.len());
            let joined = |(node, &low): (usize, &u64)| {
                let high = high.get(node).copied().unwrap_or(0);
                V::try_from(u128::from(high) << 64 | u128::from(low)).unwrap_or(V::ZERO)
            };
            headway.values = low.iter().enumerate().map(joined).collect();
            headway.rounds = self.saved.rounds;
            headway.slack = self.saved.slack;
        }
        Ok(headway)
    }

    /// Replaces the file with the `times` of this rank's `states`.
    pub fn save<V: Fixed>(
        &self,
        rounds: usize,
        slack: u64,
        states: &[Config],
        times: &[V],
    ) -> Result<(), Error> {
        let half =
            |column: usize| times.iter().map(move |&time| (time.into() >> (64 * column)) as u64);
        let halves: Vec<_> = (0..column_count::<V>()).flat_map(half).collect();
        let saved = Saved { rounds, slack, result: None };
        self.file.save(&saved, &vec![states; column_count::<V>()], &halves)
    }

    /// Replaces the file with the result.
    pub fn finish(&self, (value, source): &(Value, Config)) -> Result<(), Error> {
        let result = Some((value.into(), source.to_word()));
        self.file.save(&Saved { result, ..Saved::default() }, &[], &[])
    }
}
