//! MPI's world as the transport of a team.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lr_team::{Header, Transport};
use mpi::request::{self, Request};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

/// A rank that has waited so long begins to sleep, and leaves its core to whoever still works.
const SPINNING: Duration = Duration::from_millis(20);
const LONGEST_SLEEP: Duration = Duration::from_millis(20);

/// Whether MPI is running. It is locked during every call, for MPI takes one thread at a time.
static IS_RUNNING: Mutex<bool> = Mutex::new(false);

pub(crate) fn is_running() -> MutexGuard<'static, bool> {
    IS_RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct World {
    pub(crate) rank: usize,
    pub(crate) size: usize,
    /// The most bytes in one message.
    pub(crate) chunk: NonZeroUsize,
}

fn with_world<T>(calls: impl FnOnce(&SimpleCommunicator) -> T) -> T {
    let is_running = is_running();
    assert!(*is_running, "a team is not used after its job has ended");
    calls(&SimpleCommunicator::world())
}

impl Transport for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn swap(&self, headers: &[Header]) -> Vec<Header> {
        let (mut heard, began) = (vec![Header::default(); self.size], Instant::now());
        let (sent, received) = (headers.as_flattened(), heard.as_flattened_mut());
        with_world(|world| {
            request::scope(|scope| {
                let mut request = world.immediate_all_to_all_into(scope, sent, received);
                while let Err(pending) = request.test() {
                    request = pending;
                    if began.elapsed() > SPINNING {
                        std::thread::sleep(LONGEST_SLEEP.min(began.elapsed() / 64));
                    }
                }
            });
        });
        heard
    }

    /// MPI keeps the messages between two ranks in order, so chunks need no numbers.
    fn transfer(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        with_world(|world| {
            request::scope(|scope| {
                let mut requests = Vec::new();
                for (rank, message) in (0..).zip(incoming) {
                    let from = world.process_at_rank(rank);
                    let chunks = message.chunks_mut(self.chunk.get());
                    requests.extend(chunks.map(|own| from.immediate_receive_into(scope, own)));
                }
                // Each rank begins with the next, so that they do not all send to one at once.
                for rank in (1..self.size).map(|ahead| (self.rank + ahead) % self.size) {
                    let to = world.process_at_rank(rank as i32);
                    let chunks = outgoing[rank].chunks(self.chunk.get());
                    requests.extend(chunks.map(|own| to.immediate_send(scope, own)));
                }
                requests.into_iter().for_each(Request::wait_without_status);
            });
        });
    }
}
