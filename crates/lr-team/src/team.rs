//! The operations that ranks do together.

use std::fmt;
use std::sync::Arc;

use bytemuck::Pod;

use crate::failure::{Fault, Stopped};
use crate::line::{Line, Operation};
use crate::transport::Transport;

/// One rank's view of its team. The default is a team of one, which sends nothing.
///
/// Each method that can return [`Stopped`] is *collective*: every rank must call it, in the same order.
#[derive(Clone, Default)]
pub struct Team(Option<Arc<Line>>);

impl Team {
    /// The most ranks in a team.
    pub const MAX_SIZE: usize = 1 << 16;

    /// The team that `transport` connects.
    ///
    /// # Panics
    ///
    /// If it has more than [`MAX_SIZE`](Self::MAX_SIZE) ranks.
    pub fn new(transport: impl Transport + 'static) -> Self {
        assert!(transport.size() <= Self::MAX_SIZE, "the team has too many ranks");
        Self((transport.size() > 1).then(|| Arc::new(Line::new(Box::new(transport)))))
    }

    /// The number of this rank, from 0.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |line| line.transport.rank())
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |line| line.transport.size())
    }

    /// Whether this is the only rank.
    pub fn is_alone(&self) -> bool {
        self.0.is_none()
    }

    /// Whether this is rank 0, which does what only one should.
    pub fn is_leader(&self) -> bool {
        self.rank() == 0
    }

    /// What this rank has sent to the others so far.
    pub fn bytes_sent(&self) -> u64 {
        self.0.as_ref().map_or(0, |line| line.bytes_sent())
    }

    /// The rank that `key` falls to. Keys are spread evenly, and alike on every machine.
    #[inline]
    pub fn owner_of(&self, key: u64) -> usize {
        // The finaliser of SplitMix64.
        let mixed = (key ^ key >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((u128::from(mixed ^ mixed >> 31) * self.size() as u128) >> 64) as usize
    }

    /// Sends `outgoing[r]` to rank `r`, and returns what each rank sent to this one.
    pub fn exchange<T: Pod>(&self, outgoing: Vec<Vec<T>>) -> Result<Vec<Vec<T>>, Stopped> {
        Ok(self.exchange_flagged(outgoing, 0)?.0)
    }

    /// The same, with the union of all ranks' `flags` at no extra cost.
    ///
    /// # Panics
    ///
    /// Unless `outgoing` has one list for each rank.
    pub fn exchange_flagged<T: Pod>(
        &self,
        mut outgoing: Vec<Vec<T>>,
        flags: u64,
    ) -> Result<(Vec<Vec<T>>, u64), Stopped> {
        assert_eq!(outgoing.len(), self.size(), "there is one list for each rank");
        let Some(line) = &self.0 else { return Ok((outgoing, flags)) };
        let lists: Vec<&[T]> = outgoing.iter().map(Vec::as_slice).collect();
        let (mut incoming, flags) = line.exchange(&lists, flags)?;
        incoming[self.rank()] = outgoing.swap_remove(self.rank());
        Ok((incoming, flags))
    }

    /// The `items` of each rank.
    pub fn gather<T: Pod>(&self, items: &[T]) -> Result<Vec<Vec<T>>, Stopped> {
        let Some(line) = &self.0 else { return Ok(vec![items.to_vec()]) };
        let (mut lists, _) = line.exchange(&vec![items; self.size()], 0)?;
        lists[self.rank()] = items.to_vec();
        Ok(lists)
    }

    /// The `items` of rank `from`. Those of the others are ignored.
    pub fn broadcast<T: Pod>(&self, from: usize, items: &[T]) -> Result<Vec<T>, Stopped> {
        Ok(self.gather(if self.rank() == from { items } else { &[] })?.swap_remove(from))
    }

    /// The `items` of all ranks one after another, on the leader. The others get none.
    pub fn to_leader<T: Pod>(&self, items: Vec<T>) -> Result<Vec<T>, Stopped> {
        let mut outgoing = vec![Vec::new(); self.size()];
        outgoing[0] = items;
        Ok(self.exchange(outgoing)?.concat())
    }

    /// The `value` of each rank.
    pub fn each(&self, value: u64) -> Result<Vec<u64>, Stopped> {
        let Some(line) = &self.0 else { return Ok(vec![value]) };
        Ok(line.swap(Operation::Words, |_| [value, 0])?.iter().map(|words| words[0]).collect())
    }

    /// Whether `is_so` on some rank.
    pub fn any(&self, is_so: bool) -> Result<bool, Stopped> {
        Ok(self.max(is_so.into())? == 1)
    }

    /// The least `value` of any rank.
    pub fn min(&self, value: u64) -> Result<u64, Stopped> {
        Ok(self.each(value)?.into_iter().fold(value, u64::min))
    }

    /// The greatest `value` of any rank.
    pub fn max(&self, value: u64) -> Result<u64, Stopped> {
        Ok(self.each(value)?.into_iter().fold(value, u64::max))
    }

    /// The sum of all ranks' `value`, with saturation.
    pub fn sum(&self, value: u64) -> Result<u64, Stopped> {
        Ok(self.each(value)?.into_iter().fold(0, u64::saturating_add))
    }

    /// The same for each of some `values`, of which all ranks have equally many.
    pub fn sums(&self, values: &[u64]) -> Result<Vec<u64>, Stopped> {
        self.combine(values, u64::saturating_add)
    }

    /// The greatest at each place of some `values`, of which all ranks have equally many.
    pub fn maxima(&self, values: &[u64]) -> Result<Vec<u64>, Stopped> {
        self.combine(values, u64::max)
    }

    fn combine(&self, values: &[u64], with: impl Fn(u64, u64) -> u64) -> Result<Vec<u64>, Stopped> {
        // Each rank works out one stretch, so that the traffic does not grow with the team.
        let end = |rank: usize| values.len() * rank / self.size();
        let stretches = (0..self.size()).map(|rank| values[end(rank)..end(rank + 1)].to_vec());
        let terms = self.exchange(stretches.collect())?;
        let result = |place: usize| terms.iter().map(|of_rank| of_rank[place]).fold(0, &with);
        Ok(self.gather(&(0..terms[0].len()).map(result).collect::<Vec<_>>())?.concat())
    }

    /// Does `work` on every rank. If it fails on any, all return the error of one of those.
    ///
    /// A rank must not leave work on its own account in any other way, for the rest would wait for
    /// it. These scopes may be nested. All ranks must open the same ones, with the same type of error.
    pub fn together<T, E: Fault>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let Some(line) = &self.0 else { return work() };
        line.scopes().depth += 1;
        let result = work();
        let depth = line.scopes().depth;
        line.scopes().depth -= 1;

        let ending = if result.is_ok() { Operation::EndOfScope } else { Operation::Failure };
        let Err(stopped) = line.swap(ending, |_| [depth, 0]) else { return result };
        let Some(failure) = line.scopes().failure.take_if(|failure| failure.depth >= depth) else {
            return Err(stopped.into());
        };
        let message = result.err().map(|error| error.to_bytes()).unwrap_or_default();
        Err(E::from_bytes(failure.rank, &self.broadcast(failure.rank, &message)?))
    }
}

impl fmt::Debug for Team {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Team").field("rank", &self.rank()).field("size", &self.size()).finish()
    }
}
