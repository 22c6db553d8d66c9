//! States of any number of processes, with a byte for each process and each fork.

use std::borrow::{Borrow, BorrowMut};

use crate::cell::Change;
use crate::rules::{Changes, Surroundings};
use crate::wiring::{Peer, Port, Wiring};

/// A state that needs no [`Layout`](crate::Layout). It has no global variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unpacked {
    /// The cell of each process.
    pub letters: Vec<u8>,
    /// The cell of each fork.
    pub forks: Vec<u8>,
}

impl Unpacked {
    /// The state with these cells.
    pub fn new(letters: Vec<u8>, forks: Vec<u8>) -> Self {
        Self { letters, forks }
    }
}

/// A process in an unpacked state, which `U` borrows.
#[derive(Debug)]
pub struct Among<'a, U> {
    wiring: &'a Wiring,
    process: usize,
    state: U,
}

impl<'a, U: Borrow<Unpacked>> Among<'a, U> {
    /// `process` as it is in `state`. A mutable borrow lets it make changes.
    #[inline]
    pub fn new(wiring: &'a Wiring, process: usize, state: U) -> Self {
        Self { wiring, process, state }
    }
}

impl<U: Borrow<Unpacked>> Surroundings for Among<'_, U> {
    fn process(&self) -> usize {
        self.process
    }

    #[inline]
    fn local(&self) -> u64 {
        self.state.borrow().letters[self.process].into()
    }

    #[inline]
    fn shared(&self, port: Port) -> u64 {
        let fork = self.wiring.fork(self.process, port);
        fork.map_or(0, |fork| self.state.borrow().forks[fork].into())
    }

    #[inline]
    fn for_each_peer(&self, port: Port, mut visit: impl FnMut(Peer, u64)) {
        let letters = &self.state.borrow().letters;
        for_each_peer(self.wiring, self.process, port, |peer| {
            visit(peer, letters[peer.process].into());
        });
    }
}

impl<U: BorrowMut<Unpacked>> Changes for Among<'_, U> {
    #[inline]
    fn change_local(&mut self, change: Change) {
        change_byte(&mut self.state.borrow_mut().letters[self.process], change);
    }

    #[inline]
    fn change_shared(&mut self, port: Port, change: Change) {
        if let Some(fork) = self.wiring.fork(self.process, port) {
            change_byte(&mut self.state.borrow_mut().forks[fork], change);
        }
    }

    #[inline]
    fn change_peers(&mut self, port: Port, change: impl Fn(u64) -> Change) {
        let letters = &mut self.state.borrow_mut().letters;
        for_each_peer(self.wiring, self.process, port, |peer| {
            let cell = &mut letters[peer.process];
            change_byte(cell, change((*cell).into()));
        });
    }
}

/// At a fork this allocates nothing.
#[inline]
fn for_each_peer(wiring: &Wiring, process: usize, port: Port, visit: impl FnMut(Peer)) {
    match port {
        Port::Left | Port::Right => wiring.rivals(process, port).for_each(visit),
        _ => wiring.peers(process, port).into_iter().for_each(visit),
    }
}

#[inline]
fn change_byte(cell: &mut u8, change: Change) {
    *cell = change.applied_to((*cell).into()) as u8;
}
