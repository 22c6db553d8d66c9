//! Operations on all threads, which give up when the store is full.

use rayon::prelude::*;

use crate::grid::Grid;
use crate::program::{MixerId, Program};
use crate::saturate::{Below, Raise, Raised, raise_level};
use crate::store::{Full, Node, Operation, Store, ZERO, leaf, value_of};

/// With fewer levels below it, the work on a node is too small to hand to another thread.
const SHARED_HEIGHT: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Worker<'a, const W: usize> {
    pub(crate) store: &'a Store<W>,
    pub(crate) program: &'a Program,
    pub(crate) grid: Grid,
    pub(crate) has_company: bool,
}

fn raising(task: Raise) -> Operation {
    Operation { operands: [task.base, task.offer], kind: 2 * task.link }
}

fn mixing(operands: [Node; 2], mixer: MixerId) -> Operation {
    Operation { operands, kind: 2 * mixer + 1 }
}

impl<const W: usize> Worker<'_, W> {
    /// The result of `task`, if it is trivial or remembered.
    #[inline]
    pub(crate) fn known(&self, task: Raise) -> Option<Raised> {
        let recalled = || {
            self.store.recall(raising(task)).map(|(node, is_maximum)| Raised { node, is_maximum })
        };
        task.at_once(self.program).or_else(recalled)
    }

    pub(crate) fn remember(&self, task: Raise, raised: Raised) -> Result<(), Full> {
        self.store.remember(raising(task), raised.node, raised.is_maximum)
    }

    #[inline(never)]
    fn raise_anew(&mut self, task: Raise) -> Result<Raised, Full> {
        let raised = raise_level(self, self.program, task)?;
        self.remember(task, raised).map(|()| raised)
    }

    #[inline]
    fn mean_at_once(&self, [a, b]: [Node; 2], mixer: MixerId) -> Option<Node> {
        let mixer = &self.program.mixers[mixer as usize];
        if a == b && (a == ZERO || mixer.is_plain) {
            return Some(a);
        }
        let of_leaves = || leaf(self.grid.mean([a, b].map(value_of), mixer.weights));
        (mixer.level == self.program.size).then(of_leaves)
    }

    #[inline(never)]
    fn mean_anew(&mut self, operands: [Node; 2], number: MixerId) -> Result<Node, Full> {
        let (mixer, parents) =
            (&self.program.mixers[number as usize], operands.map(|own| self.store.children(own)));
        let child = |own: usize, source: Option<u8>| {
            source.map_or(ZERO, |source| parents[own][usize::from(source)])
        };
        let pairs = mixer.sources.iter().map(|&[a, b]| [child(0, a), child(1, b)]);
        let open = pairs.clone().filter(|&pair| self.mean_at_once(pair, mixer.next).is_none());
        let work = |mut own: Self, operation: Operation| {
            own.mean(operation.operands, mixer.next).map(drop)
        };
        self.prepare(mixer.level, open.map(|pair| mixing(pair, mixer.next)), work)?;

        let mut children = [ZERO; W];
        for (child, pair) in children.iter_mut().zip(pairs) {
            *child = self.mean(pair, mixer.next)?;
        }
        let node = self.store.node(&children)?;
        self.store.remember(mixing(operands, number), node, false).map(|()| node)
    }

    /// Near the top, does the new ones of `operations` in parallel, so that their results are there
    /// when asked for. Further down, only starts loading what they need.
    #[inline]
    fn prepare(
        &self,
        level: usize,
        operations: impl Iterator<Item = Operation>,
        work: impl Fn(Self, Operation) -> Result<(), Full> + Sync,
    ) -> Result<(), Full> {
        if !self.has_company || self.program.size - level <= SHARED_HEIGHT {
            operations.for_each(|operation| self.store.prefetch(operation));
            return Ok(());
        }
        let mut new = Vec::with_capacity(W);
        for operation in operations {
            if !new.contains(&operation) {
                self.store.prefetch(operation);
                new.push(operation);
            }
        }
        new.retain(|&operation| self.store.recall(operation).is_none());
        if new.len() < 2 {
            Ok(())
        } else {
            new.into_par_iter().with_max_len(1).try_for_each(|own| work(*self, own))
        }
    }
}

impl<const W: usize> Below<W> for Worker<'_, W> {
    type Error = Full;

    #[inline]
    fn children(&self, node: Node) -> [Node; W] {
        self.store.children(node)
    }

    #[inline]
    fn node(&mut self, children: &[Node; W]) -> Result<Node, Full> {
        self.store.node(children)
    }

    #[inline]
    fn raise(&mut self, task: Raise) -> Result<Raised, Full> {
        self.known(task).map_or_else(|| self.raise_anew(task), Ok)
    }

    #[inline]
    fn mean(&mut self, operands: [Node; 2], mixer: MixerId) -> Result<Node, Full> {
        let recalled = || self.store.recall(mixing(operands, mixer)).map(|(node, _)| node);
        let known = self.mean_at_once(operands, mixer).or_else(recalled);
        known.map_or_else(|| self.mean_anew(operands, mixer), Ok)
    }

    #[inline]
    fn expect(&mut self, level: usize, tasks: impl Iterator<Item = Raise>) -> Result<(), Full> {
        let open = tasks.filter(|task| task.at_once(self.program).is_none()).map(raising);
        self.prepare(level, open, |mut own, Operation { operands: [base, offer], kind }| {
            own.raise(Raise { base, offer, link: kind / 2 }).map(drop)
        })
    }

    #[inline]
    fn hold(&mut self, _: usize, _: &[Node; W]) {}
}
