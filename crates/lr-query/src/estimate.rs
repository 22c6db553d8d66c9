//! The cost of a question, before it is asked.

/// What a question will cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The peak memory of the process, or of each rank, with a margin. Work is refused if this passes the budget.
    pub bytes: u64,
    /// Whether the real peak depends on how well the values compress, which cannot be known
    /// beforehand. It may then be far from `bytes`, but it stays within the budget.
    pub is_rough: bool,
    /// A rough figure for the time.
    pub seconds: f64,
    /// Whether the cost cannot be known before the work. The figures are then only the least that it takes.
    pub is_unknown: bool,
}

impl Estimate {
    /// A cost that follows from counts.
    #[doc(hidden)]
    pub fn counted(bytes: u64, seconds: f64) -> Self {
        Self { bytes, seconds, ..Self::default() }
    }

    /// One whose memory [is rough](Self::is_rough).
    #[doc(hidden)]
    pub fn rough(bytes: u64, seconds: f64) -> Self {
        Self { is_rough: true, ..Self::counted(bytes, seconds) }
    }

    /// The same figures, which are only the least if the cost [`is_unknown`](Self::is_unknown).
    #[doc(hidden)]
    pub fn only_the_least_if(self, is_unknown: bool) -> Self {
        Self { is_unknown, ..self }
    }

    /// The cost of this work and then `other`.
    #[must_use]
    pub fn then(self, other: Self) -> Self {
        Self {
            bytes: self.bytes.max(other.bytes),
            is_rough: self.is_rough || other.is_rough,
            seconds: self.seconds + other.seconds,
            is_unknown: self.is_unknown || other.is_unknown,
        }
    }
}
