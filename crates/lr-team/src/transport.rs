//! What a team needs from a message-passing library.

use std::panic::RefUnwindSafe;

/// What each rank tells each other one at the start of an operation.
pub type Header = [u64; 3];

/// The connections of one rank to all ranks, itself included.
///
/// Every rank makes the same calls in the same order, one at a time, from any thread. A transport
/// that breaks ends the job, so no call returns an error.
pub trait Transport: Send + Sync + RefUnwindSafe {
    /// The number of this rank, from 0.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// Gives `headers[r]` to rank `r`, and returns what each rank gave to this one.
    fn swap(&self, headers: &[Header]) -> Vec<Header>;

    /// Sends `outgoing[r]` to rank `r`, and fills `incoming[r]` from it. Both ends of a message know
    /// its length. Those from a rank to itself are empty.
    fn transfer(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]);
}
