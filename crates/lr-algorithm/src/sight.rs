//! What a process can see of its surroundings.

use lr_model::Surroundings;

use crate::letters::{Letter, Side};

/// All that a process sees. Each pair is indexed by [`Side`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct View {
    /// Its own local state.
    pub letter: Letter,
    /// The stored variables of each fork, as one number.
    pub forks: [u8; 2],
    /// At each fork, the bitwise OR of what the other processes there [show](Sight::shows).
    pub signals: [u8; 2],
}

/// The part of its surroundings that some code looks at, and a number for each [`View`] of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sight {
    /// By letter. With room for every one, a look-up needs no check.
    pub(crate) shows: Box<[[u8; 2]; 256]>,
    pub(crate) letter_bound: usize,
    pub(crate) signals: [Vec<u8>; 2],
    pub(crate) signal_bits: u32,
    pub(crate) fork_values: usize,
}

impl Sight {
    /// What a process in state `letter` shows to the others at its fork on `side`.
    #[inline]
    pub fn shows(&self, letter: Letter, side: Side) -> u8 {
        self.shows[usize::from(letter)][side as usize]
    }

    /// What a process with these surroundings sees.
    #[inline(always)]
    pub fn view(&self, around: &impl Surroundings) -> View {
        let mut view = View { letter: around.local() as Letter, ..View::default() };
        for side in Side::BOTH {
            around.for_each_peer(side.port(), |peer, letter| {
                view.signals[side as usize] |= self.shows(letter as Letter, Side::of(peer.port));
            });
        }
        if self.fork_values > 1 {
            view.forks = Side::BOTH.map(|side| around.shared(side.port()) as u8);
        }
        view
    }

    /// The signals that a process may get on `side`, in increasing order.
    pub fn signals(&self, side: Side) -> &[u8] {
        &self.signals[side as usize]
    }

    /// The number of values of a fork. It is 1 if no stored variable is looked at, and then the
    /// forks of a view are 0.
    #[inline]
    pub fn fork_values(&self) -> usize {
        self.fork_values
    }

    /// Whether no other process can tell the two local states apart.
    pub fn look_alike(&self, a: Letter, b: Letter) -> bool {
        self.shows[usize::from(a)] == self.shows[usize::from(b)]
    }

    /// `view` with each fork and signal that `side` may have.
    pub fn varied(&self, view: View, side: Side) -> impl Iterator<Item = View> {
        (0..self.fork_values).flat_map(move |fork| {
            self.signals(side).iter().map(move |&signal| {
                let mut varied = view;
                varied.forks[side as usize] = fork as u8;
                varied.signals[side as usize] = signal;
                varied
            })
        })
    }

    /// Every view that a process in state `letter` may have.
    pub fn views(&self, letter: Letter) -> impl Iterator<Item = View> {
        let lefts = self.varied(View { letter, ..View::default() }, Side::Left);
        lefts.flat_map(|view| self.varied(view, Side::Right))
    }

    /// A different number below [`view_count`](Self::view_count) for each view.
    #[inline]
    pub fn number(&self, view: View) -> usize {
        let aspects = self.fork_values << self.signal_bits;
        let aspect = |side: usize| {
            usize::from(view.forks[side]) << self.signal_bits | usize::from(view.signals[side])
        };
        (usize::from(view.letter) * aspects + aspect(0)) * aspects + aspect(1)
    }

    /// A bound on the numbers of views.
    pub fn view_count(&self) -> usize {
        self.letter_bound * (self.fork_values << self.signal_bits).pow(2)
    }
}
