//! The probability of the target within a time, in one call.

use super::{Fixed, Graph, Kernel, Round, RowsError, Table};
use crate::Enclosure;

impl<S: Sync> Graph<S> {
    /// The least probability of the target within `time`, over all Unit-Time adversaries and all
    /// states that `is_source` accepts. It is 1 if they are all in the target.
    pub fn least_probability(
        &self,
        is_source: impl Fn(&S) -> bool,
        time: usize,
    ) -> Result<Enclosure, RowsError> {
        let mut table = Table::new(self, Kernel::best())?;
        let mut misses = vec![u64::ONE; self.states.len()];
        let mut slack = 0;
        for round in (0..time).rev() {
            slack =
                table.try_play(&mut misses, Round::at(round), &|_| {})?.slack.saturating_add(slack);
        }
        let worst = self.worst(&misses, is_source).map_or(0, |node| misses[node]);
        Ok(worst.enclosure(slack).complement())
    }
}
