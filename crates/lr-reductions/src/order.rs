//! The order in which a sweep takes the nodes. It changes how many sweeps a round needs, and no value.
//!
//! Values flow against the steps, so a node should come after its successors. Each local state gets
//! a *level*, which most steps lower, and a *stratum*, which no step raises. A node has the sums.

use std::cmp::Reverse;

use lr_algorithm::{Letter, Letters, Table};
use lr_mdp::rows::Rank;

use crate::setting::Setting;

/// One process in a higher stratum outweighs all 16 in the next lower one, as far as 32 bits allow.
const STRATUM_BITS: u32 = 5;
const MAX_SEPARATED: u32 = 5;

/// The stratum and the level of each local state.
#[derive(Clone)]
pub struct Order(Box<[Rank; 256]>);

impl Default for Order {
    fn default() -> Self {
        Self(Box::new([Rank::default(); 256]))
    }
}

impl Order {
    /// Only the states in `occurring` are seen before the target. The step of a state that is
    /// `paid_first` stays in its stratum, as a stream requires.
    pub fn new(setting: &Setting, occurring: Letters, paid_first: Letters) -> Self {
        let flow = Flow::new(setting);
        let levels = flow.levels(setting.table);
        let strata = flow.strata(uncut(setting, occurring), paid_first);
        let mut order = Self::default();
        for letter in setting.table.live().iter() {
            let node = usize::from(flow.node(letter));
            order.0[usize::from(letter)] = Rank { stratum: strata[node], level: levels[node] };
        }
        order
    }

    /// The place of a configuration with these local states.
    #[inline]
    pub fn rank(&self, letters: impl Iterator<Item = Letter>) -> Rank {
        letters.map(|letter| self.0[usize::from(letter)]).fold(Rank::default(), |sum, rank| Rank {
            stratum: sum.stratum + rank.stratum,
            level: sum.level + rank.level,
        })
    }
}

/// States that include all `occurring` ones, and on which the strata are worked out.
///
/// Code with a state in which a process may rest for ever, such as a critical region, is cut only
/// there. All claims about it then share one order, which decides their last bits and which of
/// several worst starts is shown.
fn uncut(setting: &Setting, occurring: Letters) -> Letters {
    let table = setting.table;
    let resting = (table.live() & !table.start()).filter(|letter| setting.is_never_ready(letter));
    if resting.is_empty() { occurring } else { table.live() & !resting | occurring }
}

/// The steps between live local states, without loops. A state and its mirror image are one node.
struct Flow {
    /// By letter.
    nodes_of: Vec<Letter>,
    nodes: Letters,
    /// By node.
    successors: Vec<Letters>,
}

impl Flow {
    fn new(setting: &Setting) -> Self {
        let table = setting.table;
        let successors = setting.successors();
        let node = |letter: usize| {
            table
                .mirror()
                .map_or(Letter::MAX, |mirror| mirror.letters[letter])
                .min(letter as Letter)
        };
        let nodes_of: Vec<_> = (0..table.letter_bound()).map(node).collect();
        let nodes = |letters: Letters| {
            letters.iter().map(|letter| nodes_of[usize::from(letter)]).collect::<Letters>()
        };
        let mut merged = vec![Letters::NONE; nodes_of.len()];
        for letter in table.live().iter().map(usize::from) {
            let node = nodes_of[letter];
            let next = nodes(successors[letter]);
            merged[usize::from(node)] = merged[usize::from(node)] | next & !Letters::only(node);
        }
        Self { nodes: nodes(table.live()), nodes_of, successors: merged }
    }

    fn node(&self, letter: Letter) -> Letter {
        self.nodes_of[usize::from(letter)]
    }

    /// The heights from the root that gives the longest chain, since a sweep carries a value along
    /// a whole chain. The steps into the root are left out, so among equals it is one whose way in
    /// depends on the other processes anyway.
    fn levels(&self, table: &Table) -> Vec<u32> {
        let from =
            |root: Letter| self.heights([root].into_iter().chain(self.nodes.iter()), self.nodes);
        let contended: Letters = table
            .live()
            .iter()
            .flat_map(|letter| contended_successors(table, letter).iter())
            .collect();
        let merit = |&root: &Letter| {
            (from(root)[usize::from(root)], contended.contains(root), Reverse(root))
        };
        from(self.nodes.iter().max_by_key(merit).expect("a start is live"))
    }

    /// A state that no cycle leads to can only empty. All the others share stratum 0, and so does
    /// whatever the `grounded` ones lead to.
    fn strata(&self, occurring: Letters, grounded: Letters) -> Vec<u32> {
        let [occurring, grounded]: [Letters; 2] = [occurring, grounded]
            .map(|letters| letters.iter().map(|letter| self.node(letter)).collect());
        let next = |node: Letter| self.successors[usize::from(node)] & occurring;
        let on_cycles = occurring.filter(|node| next(node).closure(next).contains(node));
        let transient = occurring & !(on_cycles | grounded).closure(next);
        let heights = self.heights(transient.iter(), transient);
        let can_separate = heights.iter().all(|&height| height <= MAX_SEPARATED);
        let stratum = |(node, height): (usize, u32)| match transient.contains(node as Letter) {
            true if can_separate => 1 << (STRATUM_BITS * height),
            true => height + 1,
            false => 0,
        };
        heights.into_iter().enumerate().map(stratum).collect()
    }

    /// By node, the longest path `within` some nodes, without the steps that close a cycle in a
    /// depth-first search from `roots`.
    fn heights(&self, roots: impl Iterator<Item = Letter>, within: Letters) -> Vec<u32> {
        let mut heights = vec![None; self.successors.len()];
        let mut unvisited = within;
        roots.for_each(|root| self.visit(root, &mut unvisited, &mut heights));
        heights.into_iter().map(Option::unwrap_or_default).collect()
    }

    fn visit(&self, node: Letter, unvisited: &mut Letters, heights: &mut [Option<u32>]) {
        if !unvisited.contains(node) {
            return;
        }
        *unvisited = *unvisited & !Letters::only(node);
        let successors = self.successors[usize::from(node)].iter();
        successors.clone().for_each(|next| self.visit(next, unvisited, heights));
        let below = successors.filter_map(|next| heights[usize::from(next)]).max();
        heights[usize::from(node)] = Some(below.map_or(0, |height| height + 1));
    }
}

/// The states that `letter` leads to in some of its views, and not in others.
fn contended_successors(table: &Table, letter: Letter) -> Letters {
    let in_view = |view| {
        table
            .moves(view)
            .iter()
            .flat_map(|enabled| &enabled.effects)
            .map(|effect| effect.letter)
            .collect()
    };
    table.successors(letter)
        & !table.sight().views(letter).map(in_view).fold(Letters::ANY, |a, b: Letters| a & b)
}
