//! The one step that every operation of a team begins with: a swap of headers.
//!
//! A rank that fails cannot know which operation the others will start next. Since all begin alike,
//! it makes one more swap, with a header that says so, and that meets whichever they are in.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use crate::failure::Stopped;
use crate::transport::{Header, Transport};

/// The first word of a header.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    Words = 1,
    Exchange = 2,
    EndOfScope = 3,
    Failure = 4,
}

/// A failure that every rank has heard of.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) rank: usize,
    /// How many scopes were open on that rank.
    pub(crate) depth: u64,
}

#[derive(Default)]
pub(crate) struct Scopes {
    pub(crate) depth: u64,
    /// Until its scope has dealt with this, every operation fails at once.
    pub(crate) failure: Option<Failure>,
}

/// One rank's line to the others.
pub(crate) struct Line {
    pub(crate) transport: Box<dyn Transport>,
    scopes: Mutex<Scopes>,
    bytes_sent: AtomicU64,
}

impl Line {
    pub(crate) fn new(transport: Box<dyn Transport>) -> Self {
        Self { transport, scopes: Mutex::default(), bytes_sent: AtomicU64::new(0) }
    }

    pub(crate) fn scopes(&self) -> MutexGuard<'_, Scopes> {
        self.scopes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn bytes_sent(&self) -> u64 {
        self.bytes_sent.load(Relaxed)
    }

    /// Gives each rank two `words`, and returns those that each gave to this one.
    ///
    /// # Panics
    ///
    /// If the ranks are in different operations, for none of their results could be trusted.
    pub(crate) fn swap(
        &self,
        operation: Operation,
        words: impl Fn(usize) -> [u64; 2],
    ) -> Result<Vec<[u64; 2]>, Stopped> {
        let mut scopes = self.scopes();
        if let Some(Failure { rank, .. }) = scopes.failure {
            return Err(Stopped { rank });
        }
        let header = |rank| {
            let [first, second] = words(rank);
            [operation as u64, first, second]
        };
        let headers: Vec<Header> = (0..self.transport.size()).map(header).collect();
        self.bytes_sent.fetch_add(size_of_val(&headers[1..]) as u64, Relaxed);
        let heard = self.transport.swap(&headers);

        let failures =
            heard.iter().enumerate().filter(|(_, header)| header[0] == Operation::Failure as u64);
        // The outermost scope wins, for the inner ones are abandoned with it.
        let failures = failures.map(|(rank, header)| Failure { rank, depth: header[1] });
        scopes.failure = failures.min_by_key(|failure| failure.depth);
        if let Some(Failure { rank, .. }) = scopes.failure {
            return Err(Stopped { rank });
        }
        assert!(
            heard.iter().all(|header| header[0] == operation as u64),
            "the ranks are out of step"
        );
        Ok(heard.iter().map(|header| [header[1], header[2]]).collect())
    }

    /// Sends `outgoing[r]` to each other rank `r`. Returns what each sent, and the union of the `flags`.
    pub(crate) fn exchange<T: Pod>(
        &self,
        outgoing: &[&[T]],
        flags: u64,
    ) -> Result<(Vec<Vec<T>>, u64), Stopped> {
        let this_rank = self.transport.rank();
        let message = |rank: usize| if rank == this_rank { &[] } else { outgoing[rank] };
        let heard = self.swap(Operation::Exchange, |rank| [message(rank).len() as u64, flags])?;
        let mut incoming: Vec<Vec<T>> =
            heard.iter().map(|&[length, _]| vec![T::zeroed(); length as usize]).collect();

        let sent: Vec<&[u8]> = (0..heard.len()).map(message).map(bytemuck::cast_slice).collect();
        let mut received: Vec<&mut [u8]> =
            incoming.iter_mut().map(|buffer| bytemuck::cast_slice_mut(buffer)).collect();
        self.transport.transfer(&sent, &mut received);
        self.bytes_sent.fetch_add(sent.iter().map(|bytes| bytes.len() as u64).sum(), Relaxed);
        Ok((incoming, heard.iter().fold(0, |all, &[_, flags]| all | flags)))
    }
}
