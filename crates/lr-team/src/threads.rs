//! Threads that stand in for ranks, so that tests can try many teams quickly and without MPI.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use crate::team::Team;
use crate::transport::{Header, Transport};

/// A channel to each rank, and one from each. A rank that panics closes its own, so none waits for ever.
struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<u8>>>,
    from: Mutex<Vec<Receiver<Vec<u8>>>>,
}

impl Channels {
    fn send(&self, rank: usize, bytes: Vec<u8>) {
        // If that rank is gone, the next receipt says so.
        _ = self.to[rank].send(bytes);
    }

    fn receive(&self, rank: usize) -> Vec<u8> {
        self.from.lock().expect("only this rank receives")[rank]
            .recv()
            .expect("another rank has ended")
    }
}

impl Transport for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.to.len()
    }

    fn swap(&self, headers: &[Header]) -> Vec<Header> {
        for (rank, header) in headers.iter().enumerate() {
            self.send(rank, bytemuck::bytes_of(header).to_vec());
        }
        (0..self.size()).map(|rank| bytemuck::pod_read_unaligned(&self.receive(rank))).collect()
    }

    fn transfer(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        for (rank, bytes) in outgoing.iter().enumerate().filter(|(_, bytes)| !bytes.is_empty()) {
            self.send(rank, bytes.to_vec());
        }
        for (rank, bytes) in incoming.iter_mut().enumerate().filter(|(_, bytes)| !bytes.is_empty())
        {
            bytes.copy_from_slice(&self.receive(rank));
        }
    }
}

/// What `work` returns on each rank of a team of `size`, whose ranks are threads of this process.
pub fn on_threads<T: Send>(size: usize, work: impl Fn(Team) -> T + Sync) -> Vec<T> {
    let mut senders: Vec<Vec<_>> = (0..size).map(|_| Vec::new()).collect();
    let mut receivers = Vec::new();
    for _ in 0..size {
        let (to, from): (Vec<_>, Vec<_>) = (0..size).map(|_| channel()).unzip();
        senders.iter_mut().zip(to).for_each(|(outbox, to)| outbox.push(to));
        receivers.push(Mutex::new(from));
    }
    std::thread::scope(|scope| {
        let start = |(rank, (to, from))| {
            let (work, team) = (&work, Team::new(Channels { rank, to, from }));
            scope.spawn(move || work(team))
        };
        let threads: Vec<_> = senders.into_iter().zip(receivers).enumerate().map(start).collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
