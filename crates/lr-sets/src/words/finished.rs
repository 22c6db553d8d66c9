//! A finished diagram: membership, counting and listing.

/// A set of the ends of words, from some level on. It has a meaning only in its own diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(pub(super) u32);

impl Node {
    /// No word.
    pub const NOTHING: Self = Self(0);
    /// Every word.
    pub const EVERYTHING: Self = Self(1);

    #[inline]
    pub(super) fn is_leaf(self) -> bool {
        self <= Self::EVERYTHING
    }
}

/// The inner nodes of a diagram, after the two leaves, which are their own children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Nodes {
    /// The number of values at each level.
    pub(super) arities: Vec<usize>,
    /// The room that each node has in `children`.
    stride: usize,
    children: Vec<Node>,
}

impl Nodes {
    pub(super) fn new(arities: Vec<usize>) -> Self {
        let stride = arities.iter().copied().max().unwrap_or(1);
        let children = [vec![Node::NOTHING; stride], vec![Node::EVERYTHING; stride]].concat();
        Self { arities, stride, children }
    }

    pub(super) fn len(&self) -> usize {
        self.children.len() / self.stride
    }

    #[inline]
    pub(super) fn child(&self, node: Node, value: u8) -> Node {
        self.children[node.0 as usize * self.stride + usize::from(value)]
    }

    pub(super) fn push(&mut self, children: &[Node]) -> Node {
        let node = Node(self.len() as u32);
        self.children.extend(children);
        self.children.resize((node.0 as usize + 1) * self.stride, Node::NOTHING);
        node
    }

    pub(super) fn values(&self, level: usize) -> impl Iterator<Item = u8> + use<> {
        (0..self.arities[level]).map(|value| value as u8)
    }
}

/// A set of words. Two are equal exactly when they have the same members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Words {
    pub(super) nodes: Nodes,
    pub(super) root: Node,
    /// For each inner node, the number of ways to complete a member from it.
    completions: Vec<u128>,
}

impl Words {
    pub(super) fn new(nodes: Nodes, root: Node) -> Self {
        let mut words = Self { completions: vec![0; nodes.len()], nodes, root };
        words.tally(root, 0);
        words
    }

    /// Whether the word with `value(level)` at each level is a member.
    #[inline]
    pub fn contains(&self, value: impl Fn(usize) -> u8) -> bool {
        let mut node = self.root;
        let mut level = 0;
        while !node.is_leaf() {
            node = self.nodes.child(node, value(level));
            level += 1;
        }
        node == Node::EVERYTHING
    }

    /// The number of values at each level.
    pub fn arities(&self) -> &[usize] {
        &self.nodes.arities
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.root == Node::NOTHING
    }

    /// The node of the whole set.
    pub fn root(&self) -> Node {
        self.root
    }

    /// What follows `node` after `value`. A leaf is its own child.
    #[inline]
    pub fn child(&self, node: Node, value: u8) -> Node {
        self.nodes.child(node, value)
    }

    /// The number of members, or the greatest `u128` if there are more.
    pub fn count(&self) -> u128 {
        self.completions_of(self.root, 0)
    }

    /// The member with this `rank` in lexicographic order, if there are that many.
    pub fn member(&self, mut rank: u128) -> Option<Vec<u8>> {
        let mut node = self.root;
        let next_value = |level| {
            for value in self.nodes.values(level) {
                let child = self.nodes.child(node, value);
                let below = self.completions_of(child, level + 1);
                if rank < below {
                    node = child;
                    return Some(value);
                }
                rank -= below;
            }
            None
        };
        (0..self.nodes.arities.len()).map(next_value).collect()
    }

    /// Visits every member that begins with `prefix`. Prefixes let threads share the work.
    pub fn for_each(&self, prefix: &[u8], mut visit: impl FnMut(&[u8])) {
        self.extend(self.root, &mut Vec::new(), prefix, None, &mut visit);
    }

    /// The same for the members that are the least of their own rotations: one for each orbit, if
    /// the set is closed under rotation.
    pub fn for_each_necklace(&self, prefix: &[u8], mut visit: impl FnMut(&[u8])) {
        self.extend(self.root, &mut Vec::new(), prefix, Some(1), &mut visit);
    }

    /// With a `period`, this is the necklace generation of Fredricksen, Kessler and Maiorana: a
    /// prefix of a least rotation goes on with the value one period back, or with a greater one.
    fn extend(
        &self,
        node: Node,
        word: &mut Vec<u8>,
        prefix: &[u8],
        period: Option<usize>,
        visit: &mut impl FnMut(&[u8]),
    ) {
        let Some(&arity) = self.nodes.arities.get(word.len()) else {
            if period.is_none_or(|period| word.len().is_multiple_of(period)) {
                visit(word);
            }
            return;
        };
        let least =
            period.and_then(|period| word.len().checked_sub(period)).map_or(0, |back| word[back]);
        let greatest = (arity - 1) as u8;
        let (first, last) = prefix.get(word.len()).map_or((0, greatest), |&value| (value, value));
        for value in first.max(least)..=last.min(greatest) {
            let child = self.nodes.child(node, value);
            if child != Node::NOTHING {
                word.push(value);
                let period = period.map(|period| if value == least { period } else { word.len() });
                self.extend(child, word, prefix, period, visit);
                word.pop();
            }
        }
    }

    fn completions_of(&self, node: Node, level: usize) -> u128 {
        match node {
            Node::EVERYTHING => self.nodes.arities[level..]
                .iter()
                .fold(1, |all: u128, &values| all.saturating_mul(values as u128)),
            _ => self.completions[node.0 as usize],
        }
    }

    fn tally(&mut self, node: Node, level: usize) -> u128 {
        if !node.is_leaf() && self.completions[node.0 as usize] == 0 {
            let values = self.nodes.values(level);
            self.completions[node.0 as usize] = values
                .map(|value| self.tally(self.nodes.child(node, value), level + 1))
                .fold(0, u128::saturating_add);
        }
        self.completions_of(node, level)
    }
}
