//! MPI's world as the transport of a team.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use lr_team::{Header, Transport};
use mpi::Tag;
use mpi::request::{self, Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use parking_lot::Mutex;

/// A rank that has waited so long begins to sleep, and leaves its core to whoever still works.
const SPINNING: Duration = Duration::from_millis(20);
const LONGEST_SLEEP: Duration = Duration::from_millis(20);

/// That of a team's messages.
pub(crate) const DATA: Tag = 0;

/// Whether MPI is running. It is locked during every call, for MPI takes one thread at a time. This kind
/// of lock is fair in the end, so a thread that polls does not shut out another.
pub(crate) static IS_RUNNING: Mutex<bool> = Mutex::new(false);

pub(crate) struct World {
    pub(crate) rank: usize,
    pub(crate) size: usize,
    /// The most bytes in one message.
    pub(crate) chunk: NonZeroUsize,
}

/// Makes some `calls`, none of which may wait for another rank.
pub(crate) fn with_world<T>(calls: impl FnOnce(&SimpleCommunicator) -> T) -> T {
    let is_running = IS_RUNNING.lock();
    assert!(*is_running, "a team is not used after its job has ended");
    calls(&SimpleCommunicator::world())
}

/// Waits for `request`, and calls `pause` whenever it is not complete yet.
fn complete<'a, D: ?Sized>(mut request: Request<'a, D, impl Scope<'a>>, pause: impl Fn()) {
    while let Err(pending) = with_world(|_| request.test()) {
        request = pending;
        // The rank that is waited for may need this very core.
        std::thread::yield_now();
        pause();
    }
}

impl Transport for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn swap(&self, headers: &[Header]) -> Vec<Header> {
        let mut heard = vec![Header::default(); self.size];
        let began = Instant::now();
        let sent = headers.as_flattened();
        let received = heard.as_flattened_mut();
        let pause = || {
            if began.elapsed() > SPINNING {
                std::thread::sleep(LONGEST_SLEEP.min(began.elapsed() / 64));
            }
        };
        request::scope(|scope| {
            complete(
                with_world(|world| world.immediate_all_to_all_into(scope, sent, received)),
                pause,
            );
        });
        heard
    }

    /// MPI keeps the messages between two ranks in order, so chunks need no numbers.
    fn transfer(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        request::scope(|scope| {
            let mut requests = Vec::new();
            with_world(|world| {
                for (rank, message) in (0..).zip(incoming) {
                    let from = world.process_at_rank(rank);
                    let chunks = message.chunks_mut(self.chunk.get());
                    requests.extend(
                        chunks
                            .map(|chunk| from.immediate_receive_into_with_tag(scope, chunk, DATA)),
                    );
                }
                // Each rank begins with the next, so that they do not all send to one at once.
                for rank in (1..self.size).map(|ahead| (self.rank + ahead) % self.size) {
                    let to = world.process_at_rank(rank as i32);
                    let chunks = outgoing[rank].chunks(self.chunk.get());
                    requests
                        .extend(chunks.map(|chunk| to.immediate_send_with_tag(scope, chunk, DATA)));
                }
            });
            // Bytes move only while MPI is being called, so this never sleeps.
            requests.into_iter().for_each(|request| complete(request, || {}));
        });
    }
}
