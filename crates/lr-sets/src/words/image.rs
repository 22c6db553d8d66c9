//! The words that a local change leads to.

use std::rc::Rc;

use ahash::AHashMap;

use super::builder::Builder;
use super::change::{Change, Rule, Writes};
use super::finished::Node;
use crate::TooComplex;

/// The changed ends of words, grouped by what is still to be written to the levels above.
type Pending = Rc<[(Writes, Node)]>;

/// What is written is known only when the last level has been read. So the way down reads, and the
/// way back up writes.
struct Image<'a> {
    builder: &'a mut Builder,
    change: &'a Change,
    /// By node, level and rule.
    done: AHashMap<(Node, usize, usize), Pending>,
}

impl Builder {
    /// All that `change` makes of the words of `from`. It must have this builder's levels.
    pub fn image(&mut self, from: Node, change: &Change) -> Result<Node, TooComplex> {
        let mut image = Image { builder: self, change, done: AHashMap::new() };
        let whole = image.below(from, 0, change.first)?;
        Ok(whole.first().map_or(Node::NOTHING, |&(_, node)| node))
    }
}

impl Image<'_> {
    fn below(&mut self, node: Node, level: usize, rule: usize) -> Result<Pending, TooComplex> {
        if let Some(pending) = self.done.get(&(node, level, rule)) {
            return Ok(Rc::clone(pending));
        }
        self.builder.check_room(self.done.len())?;
        let pending: Pending = match &self.change.rules[rule] {
            Rule::Write(ways) => ways.iter().map(|&writes| (writes, node)).collect(),
            Rule::Read(next) => {
                let groups = self.children(node, level, next)?.into_iter();
                groups
                    .map(|(writes, children)| (writes, self.builder.node(level, &children)))
                    .collect()
            }
        };
        self.done.insert((node, level, rule), Rc::clone(&pending));
        Ok(pending)
    }

    fn children(
        &mut self,
        node: Node,
        level: usize,
        rules: &[usize],
    ) -> Result<Vec<(Writes, Vec<Node>)>, TooComplex> {
        let mut groups: Vec<(Writes, Vec<Node>)> = Vec::new();
        for (value, &rule) in self.builder.nodes.values(level).zip(rules) {
            let child = self.builder.nodes.child(node, value);
            if child == Node::NOTHING {
                continue;
            }
            for &(mut writes, end) in self.below(child, level + 1, rule)?.iter() {
                let written = usize::from(writes.take_last(level).unwrap_or(value));
                let known = groups.iter().position(|group| group.0 == writes);
                let place = known.unwrap_or_else(|| {
                    groups.push((writes, vec![Node::NOTHING; rules.len()]));
                    groups.len() - 1
                });
                let slot = &mut groups[place].1[written];
                *slot = self.builder.combine(*slot, end, Node::EVERYTHING, level + 1)?;
            }
        }
        Ok(groups)
    }
}
