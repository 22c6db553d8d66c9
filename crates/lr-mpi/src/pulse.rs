//! Noticing that another rank has died.
//!
//! MPI leaves that to the launcher, and `srun` lets the other ranks wait for ever unless it is told
//! otherwise. So a thread of each rank sends beats to the next rank, and listens to the one before.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use mpi::Tag;
use mpi::request::{Request, StaticScope};
use mpi::traits::{Communicator, Destination, Source};

use crate::world::{DATA, with_world};

const BEATS: Tag = DATA + 1;
const PERIOD: Duration = Duration::from_millis(250);
/// The period once the job is ending, when everything else waits for this thread.
const LAST_PERIOD: Duration = Duration::from_millis(1);

/// What a beat says.
static ALIVE: u8 = 0;
static FAREWELL: u8 = 1;

/// The thread. Dropping it waits until the rank before has said farewell, so that no beat is left under way.
pub(crate) struct Pulse {
    /// Dropping it tells the thread to end.
    job_goes_on: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Pulse {
    /// Calls `on_silence` with a rank from which nothing has come for so long. That must end the process.
    pub(crate) fn start(
        patience: Duration,
        on_silence: impl Fn(usize) + Send + 'static,
    ) -> std::io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || beat(&receiver, patience, on_silence))?;
        Ok(Self { job_goes_on: Some(sender), thread: Some(thread) })
    }
}

impl Drop for Pulse {
    fn drop(&mut self) {
        self.job_goes_on = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn beat(job_goes_on: &Receiver<()>, patience: Duration, on_silence: impl Fn(usize)) {
    let (rank, ranks) = with_world(|world| (world.rank(), world.size()));
    let previous = (rank + ranks - 1) % ranks;
    let next = (rank + 1) % ranks;
    let mut under_way: Option<Request<'static, u8>> = None;
    let (mut has_said_farewell, mut has_heard_farewell) = (false, false);
    // Periods are counted and no clock is read, so a job that is suspended as a whole survives.
    let mut silence = Duration::ZERO;
    while !has_said_farewell || !has_heard_farewell || under_way.is_some() {
        let is_ending = job_goes_on.recv_timeout(PERIOD) == Err(RecvTimeoutError::Disconnected);
        if is_ending {
            thread::sleep(LAST_PERIOD);
        }
        silence += if is_ending { LAST_PERIOD } else { PERIOD };
        with_world(|world| {
            under_way = under_way.take().and_then(|request| request.test().err());
            if under_way.is_none() && !has_said_farewell {
                let to = world.process_at_rank(next);
                let word = if is_ending { &FAREWELL } else { &ALIVE };
                under_way = Some(to.immediate_send_with_tag(StaticScope, word, BEATS));
                has_said_farewell = is_ending;
            }
            let from = world.process_at_rank(previous);
            while let Some((message, _)) = from.immediate_matched_probe_with_tag(BEATS) {
                has_heard_farewell |= message.matched_receive::<u8>().0 == FAREWELL;
                silence = Duration::ZERO;
            }
        });
        if silence > patience && !has_heard_farewell {
            on_silence(previous as usize);
        }
    }
}
