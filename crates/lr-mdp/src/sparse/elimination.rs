//! The values of one policy, by eliminating the states of its Markov chain.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::ops::{AddAssign, DivAssign};

use dashu_int::ops::BitTest;

use super::block::Block;
use super::components::NONE;
use crate::Rational;

/// The arithmetic of an elimination.
pub(super) trait Scalar:
    Clone + Default + PartialEq + for<'a> AddAssign<&'a Self> + for<'a> DivAssign<&'a Self>
{
    fn times(&self, other: &Self) -> Self;
    /// The machine words that the number takes.
    fn words(&self) -> usize;
}

impl Scalar for f64 {
    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn words(&self) -> usize {
        1
    }
}

impl Scalar for Rational {
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn words(&self) -> usize {
        1 + self.denominator().bit_len() / 64
    }
}

/// `constant + sum of p * values[unknown]`.
#[inline]
pub(super) fn evaluate<N: Scalar>(constant: &N, terms: &[(u32, N)], values: &[N]) -> N {
    let mut sum = constant.clone();
    terms.iter().for_each(|(unknown, p)| sum += &p.times(&values[*unknown as usize]));
    sum
}

/// Solves the equations that `policy` picks. Gives up if the policy may stay in the block for ever,
/// or when `budget` operations on words are spent.
pub(super) fn solve<N: Scalar>(
    block: &Block<N>,
    policy: &[usize],
    constants: &[N],
    budget: &mut usize,
) -> Option<Vec<N>> {
    let terms = |unknown: usize| block.terms(policy[unknown]);
    let (upstream, core) = split_off_upstream(block, policy);
    let mut values = vec![N::default(); policy.len()];

    // Most states of a protocol just pass on to one other. Such a state needs no row: its value is
    // that of the row it leads to, plus what `values` holds for it until the rows are solved.
    let mut branching = Vec::new();
    let mut row_of = vec![NONE; policy.len()];
    for &unknown in &core {
        match (terms(unknown), block.leak(policy[unknown])) {
            ([(next, _)], None) if row_of[*next as usize] != NONE => {
                row_of[unknown] = row_of[*next as usize];
                values[unknown] = evaluate(&constants[policy[unknown]], terms(unknown), &values);
            }
            _ => {
                row_of[unknown] = branching.len() as u32;
                branching.push(unknown);
            }
        }
    }
    let row = |&unknown: &usize| {
        let mut row = Row {
            constant: evaluate(&constants[policy[unknown]], terms(unknown), &values),
            leak: block.leak(policy[unknown]).cloned().unwrap_or_default(),
            terms: BTreeMap::new(),
        };
        for (next, p) in terms(unknown) {
            if row_of[*next as usize] != row_of[unknown] {
                *row.terms.entry(row_of[*next as usize]).or_default() += p;
            }
        }
        row
    };
    let solved = Chain::new(branching.iter().map(row).collect()).solve(budget)?;
    core.iter().for_each(|&unknown| values[unknown] += &solved[row_of[unknown] as usize]);

    for &unknown in upstream.iter().rev() {
        values[unknown] = evaluate(&constants[policy[unknown]], terms(unknown), &values);
    }
    Some(values)
}

/// The unknowns that no cycle of `policy` leads to, each before its successors, and all the others.
/// The former are usually most, and need no elimination.
fn split_off_upstream<N>(block: &Block<N>, policy: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let successors = |unknown: usize| block.terms(policy[unknown]).iter().map(|t| t.0 as usize);
    let mut entering = vec![0u32; policy.len()];
    (0..policy.len()).flat_map(successors).for_each(|next| entering[next] += 1);
    let mut upstream: Vec<_> = (0..policy.len()).filter(|&u| entering[u] == 0).collect();
    let mut done = 0;
    while let Some(&unknown) = upstream.get(done) {
        for next in successors(unknown) {
            entering[next] -= 1;
            if entering[next] == 0 {
                upstream.push(next);
            }
        }
        done += 1;
    }
    (upstream, (0..policy.len()).filter(|&unknown| entering[unknown] > 0).collect())
}

/// The equation of a state. Whatever `leak` and `terms` lack of 1 is a loop on the state itself.
///
/// Leaving that loop implicit means that no probability is ever subtracted, so doubles stay accurate
/// however slowly the chain mixes. This is the method of Grassmann, Taksar and Heyman.
#[derive(Default)]
struct Row<N> {
    constant: N,
    leak: N,
    terms: BTreeMap<u32, N>,
}

impl<N: Scalar> Row<N> {
    /// Solves away the loop. Fails if there is nothing else.
    fn normalised(mut self) -> Option<Self> {
        let mut moving = self.leak.clone();
        self.terms.values().for_each(|p| moving += p);
        if moving == N::default() {
            return None;
        }
        self.terms.values_mut().for_each(|p| *p /= &moving);
        self.constant /= &moving;
        self.leak /= &moving;
        Some(self)
    }
}

struct Chain<N> {
    rows: Vec<Row<N>>,
    /// For each state, the rows that have a term for it.
    users: Vec<BTreeSet<u32>>,
}

impl<N: Scalar> Chain<N> {
    fn new(rows: Vec<Row<N>>) -> Self {
        let mut users = vec![BTreeSet::new(); rows.len()];
        for (user, row) in (0..).zip(&rows) {
            row.terms.keys().for_each(|&used| _ = users[used as usize].insert(user));
        }
        Self { rows, users }
    }

    /// The most terms that eliminating `state` could add.
    fn fill(&self, state: u32) -> usize {
        self.rows[state as usize].terms.len() * self.users[state as usize].len()
    }

    /// The state with the least fill goes first (Markowitz's rule), which keeps the rows sparse.
    fn solve(mut self, budget: &mut usize) -> Option<Vec<N>> {
        let size = self.rows.len();
        let mut queue: BinaryHeap<_> =
            (0..size as u32).map(|state| Reverse((self.fill(state), state))).collect();
        let mut eliminated = Vec::with_capacity(size);
        let mut is_done = vec![false; size];
        while let Some(Reverse((fill, state))) = queue.pop() {
            if is_done[state as usize] || fill != self.fill(state) {
                continue;
            }
            is_done[state as usize] = true;
            let row = std::mem::take(&mut self.rows[state as usize]).normalised()?;
            let words = row.terms.values().map(N::words).fold(row.constant.words(), usize::max);
            *budget = budget.checked_sub((fill + 1) * words * words)?;

            let users = std::mem::take(&mut self.users[state as usize]);
            users.iter().for_each(|&user| self.substitute(state, &row, user));
            row.terms.keys().for_each(|&next| _ = self.users[next as usize].remove(&state));
            let changed = users.iter().chain(row.terms.keys());
            queue.extend(changed.map(|&other| Reverse((self.fill(other), other))));
            eliminated.push((state, row.constant, Vec::from_iter(row.terms)));
        }

        let mut values = vec![N::default(); size];
        for (state, constant, terms) in eliminated.iter().rev() {
            values[*state as usize] = evaluate(constant, terms, &values);
        }
        Some(values)
    }

    /// Replaces the term of `user` for `state` by the `row` of that state.
    fn substitute(&mut self, state: u32, row: &Row<N>, user: u32) {
        let into = &mut self.rows[user as usize];
        let factor = into.terms.remove(&state).expect("a user has the term");
        into.constant += &factor.times(&row.constant);
        into.leak += &factor.times(&row.leak);
        for (&next, p) in row.terms.iter().filter(|(next, _)| **next != user) {
            let term = into.terms.entry(next).or_insert_with(|| {
                self.users[next as usize].insert(user);
                N::default()
            });
            *term += &factor.times(p);
        }
    }
}
