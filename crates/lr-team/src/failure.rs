//! Errors that cross from one rank to the others.

/// Another rank has failed. Pass this up to [`Team::together`](crate::Team::together), which replaces
/// it with that rank's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("rank {rank} has failed")]
#[non_exhaustive]
pub struct Stopped {
    /// The rank that failed.
    pub rank: usize,
}

/// An error that can be told to other ranks.
pub trait Fault: From<Stopped> {
    /// What the rank that failed sends.
    fn to_bytes(&self) -> Vec<u8>;

    /// The error that every rank returns, given what `rank` sent.
    fn from_bytes(rank: usize, bytes: &[u8]) -> Self;
}
