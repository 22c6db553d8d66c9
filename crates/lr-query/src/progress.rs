//! How the work is going.

/// News from a running question.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// Work has advanced. This comes often, and from any thread.
    #[non_exhaustive]
    Working {
        /// What is being done.
        phase: &'static str,
        /// The round, counting from 1, and the number of rounds if that is known.
        round: Option<(usize, Option<usize>)>,
        /// The states handled so far in this phase or round.
        states: usize,
        /// The share of the whole question that is done, if that is known.
        fraction: Option<f64>,
    },
    /// A round is over.
    #[non_exhaustive]
    Swept {
        /// Bytes of rows that it read and wrote.
        bytes: u64,
        /// Its duration.
        seconds: f64,
    },
    /// A checkpoint has been written, or one that was there has been taken up.
    Saved,
    /// This work has begun, and no checkpoint will hold any of it.
    Unsaved(&'static str),
    /// Something that the user should be told, such as a checkpoint being used or ignored.
    Notice(&'a str),
}

impl Progress<'_> {
    /// The news that round `number` has begun, of so many `rounds` if that is known.
    #[doc(hidden)]
    pub fn round(phase: &'static str, number: usize, rounds: Option<usize>) -> Self {
        let fraction = rounds.map(|rounds| number as f64 / (rounds + 1) as f64);
        Self::Working { phase, round: Some((number, rounds)), states: 0, fraction }
    }

    /// The news that a round has moved so many `bytes` in so many `seconds`.
    #[doc(hidden)]
    pub fn swept(bytes: u64, seconds: f64) -> Self {
        Self::Swept { bytes, seconds }
    }
}

/// The fields of [`Progress::Working`], which another crate cannot build itself.
#[doc(hidden)]
pub struct Working {
    pub phase: &'static str,
    pub round: Option<(usize, Option<usize>)>,
    pub states: usize,
    pub fraction: Option<f64>,
}

impl From<Working> for Progress<'_> {
    fn from(Working { phase, round, states, fraction }: Working) -> Self {
        Self::Working { phase, round, states, fraction }
    }
}
