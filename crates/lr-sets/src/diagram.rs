//! A set on one ring size, as a decision diagram with a level for each process.

use crate::words::{Builder, Node, Words};
use crate::{Class, LETTERS, Set, TooComplex};

/// Bounds the nodes and the remembered operations together, and so memory, at about 30 MiB.
const MAX_WORK: usize = 1 << 17;
const MAX_SIZE: usize = 31;

/// The members of a [`Set`] among the rings of one size.
#[derive(Clone, Debug)]
pub struct Diagram(Words);

impl Diagram {
    /// Compiles `set` for rings of `size` processes, from 1 to 31.
    pub fn new(set: &Set, size: usize) -> Result<Self, TooComplex> {
        if !(1..=MAX_SIZE).contains(&size) {
            return Err(TooComplex);
        }
        let mut builder = Builder::new(&vec![LETTERS; size], MAX_WORK);
        let root = compile(set, size, &mut builder)?;
        Ok(Self(builder.finish(root)))
    }

    /// Whether the ring whose process `i` has the letter `letter(i)` is a member.
    #[inline]
    pub fn contains(&self, letter: impl Fn(usize) -> u8) -> bool {
        self.0.contains(|process| letter(process) % LETTERS as u8)
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of members.
    pub fn count(&self) -> u128 {
        self.0.count()
    }

    /// The member with this `rank` in lexicographic order, if there are that many.
    pub fn member(&self, rank: u128) -> Option<Vec<u8>> {
        self.0.member(rank)
    }

    /// Visits every member that begins with `prefix`. Prefixes let threads share the work.
    pub fn for_each(&self, prefix: &[u8], visit: impl FnMut(&[u8])) {
        self.0.for_each(prefix, visit);
    }

    /// The same for the members that are the least of their own rotations: one for each orbit, if
    /// the set is closed under rotation.
    pub fn for_each_necklace(&self, prefix: &[u8], visit: impl FnMut(&[u8])) {
        self.0.for_each_necklace(prefix, visit);
    }
}

fn compile(set: &Set, size: usize, builder: &mut Builder) -> Result<Node, TooComplex> {
    match set {
        Set::And(parts) => parts.iter().try_fold(Node::EVERYTHING, |so_far, part| {
            compile(part, size, builder).and_then(|part| builder.intersection(so_far, part))
        }),
        Set::Or(parts) => parts.iter().try_fold(Node::NOTHING, |so_far, part| {
            compile(part, size, builder).and_then(|part| builder.union(so_far, part))
        }),
        Set::Not(set) => compile(set, size, builder).map(|node| builder.complement(node)),
        Set::Has(run) => run.starts(size).try_fold(Node::NOTHING, |so_far, start| {
            let mut required = vec![Class::ANY; size];
            for (&class, place) in run.classes.iter().zip(start..) {
                required[place % size] = required[place % size] & class;
            }
            let here = builder.product(|process, letter| required[process].contains(letter));
            builder.union(so_far, here)
        }),
    }
}
