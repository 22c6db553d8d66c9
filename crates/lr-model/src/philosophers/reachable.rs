//! A constructive proof that a configuration is reachable.

use crate::Local::{self, C, D, EF, ER, ES, F, P, R, S, W};
use crate::Side::{self, Left, Right};
use crate::{Algorithm, Config, Forks, Ring};

impl Ring {
    /// An execution from the start to `goal`, as its configurations. Under Figure 1 there is one
    /// exactly when `goal` is in [`sets::reachable`](crate::sets::reachable).
    ///
    /// Only two kinds of state need a neighbour's help. `ES` must have had both forks, so such
    /// processes eat first, each before the neighbour that will keep one of its forks. Only a ring
    /// of equal `ES` has no such order. `D` must have found its second fork taken, so the
    /// neighbour on that side eats early too, and keeps that fork until `D` has failed.
    pub fn execution_to(&self, goal: Config) -> Option<Vec<Config>> {
        let locals: Vec<_> = (0..self.size()).map(|process| goal.local(process)).collect();
        let mut configs = vec![Config::default()];
        let record = |process, local| configs.push(configs[configs.len() - 1].with(process, local));
        Script::new(self.algorithm(), &locals, record).run()?;
        Some(configs)
    }
}

impl Algorithm {
    /// Whether the construction of [`Ring::execution_to`] reaches `goal`, a ring of any size from 2.
    /// A broken algorithm may reach more in other ways.
    pub fn has_execution_to(self, goal: &[Local]) -> bool {
        goal.len() >= Ring::MIN_SIZE && Script::new(self, goal, |_, _| {}).run().is_some()
    }
}

/// An execution under construction. Every step is checked against the algorithm.
struct Script<'a, V> {
    algorithm: Algorithm,
    goal: &'a [Local],
    now: Vec<Local>,
    /// Hears the process and the result of each step.
    visit: V,
}

impl<'a, V: FnMut(usize, Local)> Script<'a, V> {
    fn new(algorithm: Algorithm, goal: &'a [Local], visit: V) -> Self {
        Self { algorithm, goal, now: vec![R; goal.len()], visit }
    }

    fn run(mut self) -> Option<()> {
        let goal = self.goal;
        let everyone = 0..self.goal.len();
        let pauses: Vec<_> = everyone.clone().map(|i| self.pause_after_eating(i)).collect();
        self.eat_in_turn(pauses.clone())?;
        for i in everyone.clone().filter(|&i| pauses[i].is_none()) {
            self.walk(i, if let D(side) = goal[i] { S(side) } else { goal[i] })?;
        }
        let failing = everyone.clone().filter(|&i| matches!(goal[i], D(_)));
        failing.chain(everyone).try_for_each(|i| self.walk(i, goal[i]))
    }

    /// Where process `i` waits for its neighbours to fail, if it has to eat on the way to the goal.
    fn pause_after_eating(&self, i: usize) -> Option<Local> {
        let goal = self.goal[i];
        let blocks = |side| self.goal[self.neighbour(i, side)] == D(side);
        let borrows = [Left, Right].into_iter().any(|side| blocks(side) && !goal.holds(side));
        let keeps = |side| blocks(side) || goal == ES(side);
        (borrows || matches!(goal, ES(_) | ER)).then(|| match (keeps(Left), keeps(Right)) {
            (true, true) => EF,
            (true, false) => ES(Left),
            (false, true) => ES(Right),
            (false, false) => ER,
        })
    }

    /// Takes each `hungry` process to its pause, once no neighbour still needs a fork that it keeps.
    fn eat_in_turn(&mut self, mut hungry: Vec<Option<Local>>) -> Option<()> {
        let mut candidates: Vec<usize> = (0..hungry.len()).rev().collect();
        while let Some(i) = candidates.pop() {
            let Some(pause) = hungry[i] else { continue };
            let is_needed = |side| pause.holds(side) && hungry[self.neighbour(i, side)].is_some();
            if !(is_needed(Left) || is_needed(Right)) {
                self.walk(i, pause)?;
                hungry[i] = None;
                candidates.extend([Left, Right].map(|side| self.neighbour(i, side)));
            }
        }
        hungry.iter().all(Option::is_none).then_some(())
    }

    /// Steps process `i` alone until it is in `goal`, if one pass through its code gets there.
    fn walk(&mut self, i: usize, goal: Local) -> Option<()> {
        let side = if let W(side) | S(side) | D(side) | ES(side) = goal { side } else { Left };
        let [left, right] = [Left, Right].map(|side| self.now[self.neighbour(i, side)]);
        for _ in [R, F, W(side), S(side), P, C, EF, ES(side), ER] {
            if self.now[i] == goal {
                return Some(());
            }
            let results = self.algorithm.step(self.now[i], Forks::between(left, right)).results();
            self.now[i] = results[usize::from(side == Right)];
            (self.visit)(i, self.now[i]);
        }
        None
    }

    fn neighbour(&self, i: usize, side: Side) -> usize {
        let size = self.goal.len();
        (i + if side == Left { size - 1 } else { 1 }) % size
    }
}
