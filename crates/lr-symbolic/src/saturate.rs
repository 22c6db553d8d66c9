//! Saturation: the least diagram above two given ones that no event can raise.
//!
//! A node is closed bottom-up. Its children are closed first, and then the events of its own level
//! fire until none raises a child. Closing and taking the maximum are one operation, [`Raise`], whose
//! first operand is closed already. So only the events that read a changed child have to fire.
//!
//! `docs/symbolic.md` works through one round with numbers.

use crate::program::{AT_LEAVES, Closed, Firing, Guide, LinkId, MixerId, Program, Term};
use crate::store::{Node, Raised, ZERO};

/// Raises `base`, which is closed under the link's guide, by `offer`, and closes the result.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Raise {
    pub(crate) base: Node,
    pub(crate) offer: Node,
    pub(crate) link: LinkId,
}

impl Raise {
    /// The result, if it takes no work.
    #[inline]
    pub(crate) fn at_once(self, program: &Program) -> Option<Raised> {
        if self.offer == ZERO || self.link == AT_LEAVES {
            return Some(Raised::maximum(self.base.max(self.offer)));
        }
        let link = || &program.links[self.link as usize];
        let is_offer = self.base == self.offer && link().is_in_place
            || self.base == ZERO && link().closed == Closed::UnderAllEvents;
        is_offer.then_some(Raised::maximum(self.offer))
    }
}

/// Whoever does the work on the level below.
pub(crate) trait Below<const W: usize> {
    type Error;

    fn children(&self, node: Node) -> [Node; W];
    fn node(&mut self, children: &[Node; W]) -> Result<Node, Self::Error>;
    fn mean(&mut self, operands: [Node; 2], mixer: MixerId) -> Result<Node, Self::Error>;
    /// The results of at most `W` `tasks`, which do not depend on each other, in their order.
    fn raise_each(
        &mut self,
        tasks: impl Iterator<Item = Raise>,
    ) -> Result<[Raised; W], Self::Error>;
    fn raise(&mut self, task: Raise) -> Result<Raised, Self::Error>;
    /// Says that the node under construction at `level` has these children now, and that no earlier result for it is needed.
    fn hold(&mut self, level: usize, children: &[Node; W]);
}

/// Does `task` for the top level of its operands.
#[inline]
pub(crate) fn raise_level<const W: usize, B: Below<W>>(
    below: &mut B,
    program: &Program,
    task: Raise,
) -> Result<Raised, B::Error> {
    let link = &program.links[task.link as usize];
    let guide = &program.guides[link.guide];
    let base = below.children(task.base);
    let offer = below.children(task.offer);
    let results = below.raise_each(link.steps.iter().map(|step| Raise {
        base: base[usize::from(step.digit)],
        offer: offer[usize::from(step.source)],
        link: step.next,
    }))?;

    let mut children = base;
    let mut has_grown = [false; W];
    for (step, raised) in link.steps.iter().zip(results) {
        (children[usize::from(step.digit)], has_grown[usize::from(step.digit)]) =
            (raised.node, !raised.is_maximum);
    }
    if children == base {
        return Ok(Raised::maximum(task.base));
    }

    // The base is closed, so an event matters only if it reads a changed child. If the offer is
    // closed too, an event may still be known to add nothing.
    let mut pending = Pending([0; W]);
    for source in (0..guide.readers.len()).filter(|&digit| children[digit] != base[digit]) {
        for &(digit, place) in &guide.readers[source] {
            let firing = &guide.firings[usize::from(digit)][place];
            let is_offered = |&read: &u8| children[usize::from(read)] == offer[usize::from(read)];
            let adds_nothing = match firing.offer {
                Term::Child(_) => link.closed >= Closed::UnderSureEvents && !has_grown[source],
                _ => link.closed == Closed::UnderAllEvents && firing.sources.iter().all(is_offered),
            };
            if !adds_nothing {
                pending.add(digit, place);
            }
        }
    }
    let has_fired = fire(below, guide, link.level, &mut children, pending)?;
    Ok(Raised { node: below.node(&children)?, is_maximum: !has_fired && has_grown == [false; W] })
}

/// The events of a node that may raise a child. Each digit has 16 bits, and bit i stands for its
/// firings i, i + 16 and so on.
struct Pending<const W: usize>([u16; W]);

impl<const W: usize> Pending<W> {
    const BITS: usize = u16::BITS as usize;

    fn add(&mut self, digit: u8, place: usize) {
        self.0[usize::from(digit)] |= 1 << (place % Self::BITS);
    }

    fn remove(&mut self, digit: usize, place: usize) {
        debug_assert_eq!(place, self.first_place(digit));
        self.0[digit] &= !(1 << place);
    }

    fn first_place(&self, digit: usize) -> usize {
        self.0[digit].trailing_zeros() as usize
    }

    /// The digits to fire next. An event waits for the children that it reads, so those that need not
    /// wait are independent. If they all wait for each other, the first goes ahead.
    fn next_digits(&self, guide: &Guide) -> impl Iterator<Item = usize> {
        let first = self.0.iter().position(|&events| events != 0).unwrap_or(W);
        let end = if first < guide.first_owing { guide.first_owing } else { guide.firings.len() };
        let waits = |digit: usize| {
            let sources = &guide.firings[digit][self.first_place(digit)].sources;
            sources.iter().any(|&source| self.0[usize::from(source)] != 0)
        };
        let mut free =
            (first..end).filter(move |&digit| self.0[digit] != 0 && !waits(digit)).peekable();
        let in_a_cycle = (first < W && free.peek().is_none()).then_some(first);
        free.chain(in_a_cycle)
    }
}

/// The firings that one bit of [`Pending`] stands for, and the task of the first.
#[derive(Clone, Copy, Default)]
struct Firings {
    digit: usize,
    place: usize,
    first: Raise,
}

/// Fires the `pending` events, and all that they wake. Returns whether any raised a child.
#[inline]
fn fire<const W: usize, B: Below<W>>(
    below: &mut B,
    guide: &Guide,
    level: usize,
    children: &mut [Node; W],
    mut pending: Pending<W>,
) -> Result<bool, B::Error> {
    let mut has_raised = false;
    let mut batch = [Firings::default(); W];
    while pending.0.iter().any(|&events| events != 0) {
        below.hold(level, children);
        let mut length = 0;
        for digit in pending.next_digits(guide) {
            let place = pending.first_place(digit);
            let first = task(below, &guide.firings[digit][place], digit, children)?;
            batch[length] = Firings { digit, place, first };
            length += 1;
        }
        // All are taken off before any fires, so whatever one of them wakes stays pending.
        batch[..length].iter().for_each(|turn| pending.remove(turn.digit, turn.place));
        let results = below.raise_each(batch[..length].iter().map(|turn| turn.first))?;
        for (&Firings { digit, place, first }, raised) in batch[..length].iter().zip(results) {
            children[digit] = raised.node;
            for firing in guide.firings[digit][place..].iter().step_by(Pending::<W>::BITS).skip(1) {
                let further = task(below, firing, digit, children)?;
                children[digit] = below.raise(further)?.node;
            }
            if children[digit] != first.base {
                has_raised = true;
                guide.readers[digit].iter().for_each(|&(reader, place)| pending.add(reader, place));
            }
        }
    }
    Ok(has_raised)
}

#[inline]
fn task<const W: usize, B: Below<W>>(
    below: &mut B,
    firing: &Firing,
    digit: usize,
    children: &[Node; W],
) -> Result<Raise, B::Error> {
    Ok(Raise {
        base: children[digit],
        offer: value(below, &firing.offer, children)?,
        link: firing.link,
    })
}

fn value<const W: usize, B: Below<W>>(
    below: &mut B,
    term: &Term,
    children: &[Node; W],
) -> Result<Node, B::Error> {
    Ok(match term {
        Term::Zero => ZERO,
        Term::Child(digit) => children[usize::from(*digit)],
        Term::Mean(parts, mixer) => {
            let operands = [value(below, &parts[0], children)?, value(below, &parts[1], children)?];
            below.mean(operands, *mixer)?
        }
    })
}
