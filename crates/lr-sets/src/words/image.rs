//! The words that a local change leads to.

use std::hash::Hash;
use std::rc::Rc;

use ahash::AHashMap;

use super::builder::{Builder, Reading};
use super::finished::Node;
use crate::TooComplex;

/// New values for up to seven levels of a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Writes {
    len: u8,
    /// Pairs of a level and its value, by increasing level. The rest is zero.
    pairs: [(u8, u8); 7],
}

impl Writes {
    /// The same with `value` at `level`, in place of any earlier one.
    #[must_use]
    pub fn with(mut self, level: usize, value: u8) -> Self {
        let (level, len) = (level as u8, usize::from(self.len));
        let place = self.pairs[..len].partition_point(|pair| pair.0 < level);
        if place == len || self.pairs[place].0 != level {
            self.pairs.copy_within(place..len, place + 1);
            self.len += 1;
        }
        self.pairs[place] = (level, value);
        self
    }

    /// Takes out the value for `level`, if that is the last level written.
    fn take_last(&mut self, level: usize) -> Option<u8> {
        let last = usize::from(self.len.checked_sub(1)?);
        (usize::from(self.pairs[last].0) == level).then(|| {
            self.len -= 1;
            std::mem::take(&mut self.pairs[last]).1
        })
    }
}

/// The changed ends of words, grouped by what is still to be written to the levels above.
type Pending = Rc<[(Writes, Node)]>;

/// What is written is known only when the last level has been read. So the way down reads, and the
/// way back up writes.
struct Image<'a, S, F, C> {
    builder: &'a mut Builder,
    reading: &'a Reading<S, F>,
    changes: C,
    done: AHashMap<(Node, usize, S), Pending>,
}

impl Builder {
    /// Each word of `from` under each of the `changes` that its reading gives. A change may write
    /// only levels that are read.
    pub fn image<S: Copy + Eq + Hash>(
        &mut self,
        from: Node,
        reading: &Reading<S, impl Fn(S, usize, u8) -> S>,
        changes: impl Fn(S) -> Vec<Writes>,
    ) -> Result<Node, TooComplex> {
        let mut image = Image { builder: self, reading, changes, done: AHashMap::new() };
        let whole = image.below(from, 0, reading.start)?;
        Ok(whole.first().map_or(Node::NOTHING, |&(_, node)| node))
    }
}

impl<S: Copy + Eq + Hash, F: Fn(S, usize, u8) -> S, C: Fn(S) -> Vec<Writes>> Image<'_, S, F, C> {
    fn below(&mut self, node: Node, level: usize, state: S) -> Result<Pending, TooComplex> {
        if let Some(pending) = self.done.get(&(node, level, state)) {
            return Ok(Rc::clone(pending));
        }
        self.builder.check_room(self.done.len())?;
        let pending: Pending = if level == self.reading.levels {
            (self.changes)(state).into_iter().map(|writes| (writes, node)).collect()
        } else {
            let groups = self.children(node, level, state)?.into_iter();
            groups.map(|(writes, children)| (writes, self.builder.node(level, &children))).collect()
        };
        self.done.insert((node, level, state), Rc::clone(&pending));
        Ok(pending)
    }

    fn children(
        &mut self,
        node: Node,
        level: usize,
        state: S,
    ) -> Result<Vec<(Writes, Vec<Node>)>, TooComplex> {
        let mut groups: Vec<(Writes, Vec<Node>)> = Vec::new();
        for value in self.builder.nodes.values(level) {
            let child = self.builder.nodes.child(node, value);
            if child == Node::NOTHING {
                continue;
            }
            let pending = self.below(child, level + 1, (self.reading.read)(state, level, value))?;
            for &(mut writes, end) in pending.iter() {
                let written = usize::from(writes.take_last(level).unwrap_or(value));
                let place =
                    groups.iter().position(|group| group.0 == writes).unwrap_or_else(|| {
                        groups
                            .push((writes, vec![Node::NOTHING; self.builder.nodes.arities[level]]));
                        groups.len() - 1
                    });
                let slot = &mut groups[place].1[written];
                *slot = self.builder.combine(*slot, end, Node::EVERYTHING, level + 1)?;
            }
        }
        Ok(groups)
    }
}
