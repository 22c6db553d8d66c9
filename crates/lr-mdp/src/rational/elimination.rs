//! The values of one policy, by eliminating the states of its Markov chain on all ranks at once.
//!
//! In each turn, the *pivots* are unknowns that would add few terms, and of which none has a term for
//! another. Their rows go to the rows that use them, and take the place of those terms. Values then come
//! back in the opposite order. Every choice and every sum goes by names, so it is the same in any team.

use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use lr_team::Stopped;
use rayon::prelude::*;

use super::choice::Name;
use super::equations::Equations;
use super::number::{self, Arithmetic, Number};
use crate::Rational;
use crate::rows::RowsError;

/// A pivot may add so many times the terms that the best one would. More makes fewer turns and longer rows.
const LENIENCE: u64 = 2;

/// The equation of an unknown. Whatever `leak` and `terms` lack of 1 is a loop on the unknown itself.
///
/// With that loop left implicit no probability is ever subtracted, so shortened numbers stay accurate
/// however slowly the chain mixes.
pub(super) struct Row {
    name: Name,
    constant: Rational,
    pub(super) leak: Rational,
    /// In the order of their names.
    terms: Vec<(Name, Rational)>,
}

impl Row {
    /// The row of an unknown that has this `value`.
    pub(super) fn known(name: Name, value: Rational) -> Self {
        Self { name, constant: value, leak: Rational::ONE, terms: Vec::new() }
    }

    pub(super) fn add(&mut self, name: Name, chance: Rational, arithmetic: Arithmetic) {
        match self.terms.binary_search_by_key(&name, |term| term.0) {
            _ if name == self.name => {}
            Ok(place) => arithmetic.add(&mut self.terms[place].1, chance),
            Err(place) => self.terms.insert(place, (name, arithmetic.shortened(chance))),
        }
    }

    /// The unknowns that it has a term for.
    fn used(&self) -> impl Iterator<Item = Name> {
        self.terms.iter().map(|term| term.0)
    }

    /// Solves away the loop. An unknown with nothing else is worth 0, unless the loop takes time.
    fn normalised(mut self, arithmetic: Arithmetic) -> Result<Self, RowsError> {
        let mut moving = self.leak.clone();
        self.terms.iter().for_each(|(_, chance)| arithmetic.add(&mut moving, chance.clone()));
        if moving.is_zero() {
            let is_finite = self.constant.is_zero();
            let row = is_finite.then(|| Self::known(self.name, Rational::ZERO));
            return row.ok_or(RowsError::IllFormed("an expected time is infinite"));
        }
        if !moving.is_one() {
            let chances = self.terms.iter_mut().map(|term| &mut term.1);
            for number in chances.chain([&mut self.constant, &mut self.leak]) {
                *number = arithmetic.shortened(&*number / &moving);
            }
        }
        Ok(self)
    }

    /// Replaces each term for one of the `pivots` by the row of that.
    fn substitute(&mut self, pivots: &AHashMap<Name, &Row>, arithmetic: Arithmetic) {
        let used: Vec<_> =
            self.terms.extract_if(.., |(name, _)| pivots.contains_key(name)).collect();
        for (name, factor) in used {
            let pivot = pivots[&name];
            arithmetic.add(&mut self.constant, &factor * &pivot.constant);
            arithmetic.add(&mut self.leak, &factor * &pivot.leak);
            pivot
                .terms
                .iter()
                .for_each(|(next, chance)| self.add(*next, &factor * chance, arithmetic));
        }
    }
}

/// The solution of all ranks' `rows`, for each unknown of this one. Ghosts get 0.
pub(super) fn solve(
    equations: &Equations,
    mut rows: Vec<Row>,
    arithmetic: Arithmetic,
) -> Result<Vec<Number>, RowsError> {
    let mut turns = Vec::new();
    while equations.team.any(!rows.is_empty())? {
        let users = Users::of(equations, &rows)?;
        let chosen = choose(equations, &rows, &users)?;
        let pivots: Vec<_> = rows.extract_if(.., |row| chosen.contains(&row.name)).collect();
        let pivots: Vec<_> = pivots
            .into_par_iter()
            .map(|row| row.normalised(arithmetic))
            .collect::<Result<_, _>>()?;
        let foreign = send_to_users(equations, &pivots, &users)?;
        let by_name = pivots.iter().chain(&foreign).map(|row| (row.name, row)).collect();
        rows.par_iter_mut().for_each(|row| row.substitute(&by_name, arithmetic));
        turns.push(pivots);
    }

    let mut values = equations.filled(Rational::ZERO);
    while let Some(pivots) = turns.pop() {
        let known = fetch(equations, &values, &pivots)?;
        let value = |Row { name, mut constant, terms, .. }| {
            terms
                .iter()
                .for_each(|(next, chance)| arithmetic.add(&mut constant, chance * &*known[next]));
            (equations.numbers[&name], Arc::new(constant))
        };
        let solved: Vec<_> = pivots.into_par_iter().map(value).collect();
        solved.into_iter().for_each(|(unknown, value)| values[unknown as usize] = value);
    }
    Ok(values)
}

/// Pairs of an unknown of this rank and a row with a term for it, in order.
struct Users(Vec<[Name; 2]>);

impl Users {
    fn of(equations: &Equations, rows: &[Row]) -> Result<Self, Stopped> {
        let mut outgoing = equations.for_each_rank();
        for row in rows {
            row.used().for_each(|used| outgoing[used.owner as usize].push([used, row.name]));
        }
        let mut pairs = equations.team.exchange(outgoing)?.concat();
        pairs.par_sort_unstable_by_key(|&[used, _]| used);
        Ok(Self(pairs))
    }

    fn of_row(&self, row: &Row) -> impl ExactSizeIterator<Item = Name> {
        let start = self.0.partition_point(|pair| pair[0] < row.name);
        let count = self.0[start..].partition_point(|pair| pair[0] == row.name);
        self.0[start..][..count].iter().map(|&[_, user]| user)
    }
}

/// The next pivots among this rank's `rows`. There is at least one in the team.
fn choose(equations: &Equations, rows: &[Row], users: &Users) -> Result<AHashSet<Name>, Stopped> {
    // Markowitz's count of the terms that a pivot could add.
    let fill = |row: &Row| {
        (row.terms.len().saturating_sub(1) * users.of_row(row).len().saturating_sub(1)) as u64
    };
    let fills: Vec<_> = rows.par_iter().map(fill).collect();
    let least = equations.team.min(fills.iter().copied().min().unwrap_or(u64::MAX))?;
    let mut chosen = AHashSet::new();
    let mut overruled = equations.for_each_rank();
    for (row, _) in rows.iter().zip(fills).filter(|&(_, fill)| fill <= LENIENCE * least) {
        chosen.insert(row.name);
        let neighbours = row.used().chain(users.of_row(row));
        for name in neighbours.filter(|&name| priority(name) < priority(row.name)) {
            overruled[name.owner as usize].push(name);
        }
    }
    equations.team.exchange(overruled)?.iter().flatten().for_each(|name| _ = chosen.remove(name));
    Ok(chosen)
}

/// It looks random, so that a long path has many pivots at once.
fn priority(name: Name) -> (u64, Name) {
    let mixed = |word: u64| (word ^ word >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed(mixed(name.state) ^ u64::from(name.owing)), name)
}

/// Sends each pivot to the other ranks that use it, and returns those that come to this one.
fn send_to_users(
    equations: &Equations,
    pivots: &[Row],
    users: &Users,
) -> Result<Vec<Row>, Stopped> {
    let mut lengths = equations.for_each_rank();
    let mut names = equations.for_each_rank();
    let mut numbers = equations.for_each_rank();
    for row in pivots {
        let foreign = users.of_row(row).filter(|&user| !equations.owns(user));
        for rank in foreign.map(|user| user.owner as usize).collect::<AHashSet<_>>() {
            lengths[rank].push(row.terms.len());
            names[rank].extend([row.name].into_iter().chain(row.used()));
            let of_row =
                [&row.constant, &row.leak].into_iter().chain(row.terms.iter().map(|term| &term.1));
            numbers[rank].extend(of_row.cloned().map(Arc::new));
        }
    }
    let team = &equations.team;
    let lengths = team.exchange(lengths)?.concat();
    let mut names = team.exchange(names)?.into_iter().flatten();
    let mut numbers =
        number::exchange(team, numbers)?.into_iter().flatten().map(Arc::unwrap_or_clone);
    let row = |length| {
        let name = names.next()?;
        let constant = numbers.next()?;
        let leak = numbers.next()?;
        Some(Row {
            name,
            constant,
            leak,
            terms: names.by_ref().zip(&mut numbers).take(length).collect(),
        })
    };
    Ok(lengths.into_iter().map(row).collect::<Option<_>>().expect("each row was sent whole"))
}

/// The value of each term of the `rows`, from the `values` of its owner.
fn fetch(
    equations: &Equations,
    values: &[Number],
    rows: &[Row],
) -> Result<AHashMap<Name, Number>, Stopped> {
    let mut wanted = equations.for_each_rank();
    let distinct: AHashSet<_> = rows.iter().flat_map(|row| row.used()).collect();
    distinct.into_iter().for_each(|name| wanted[name.owner as usize].push(name));
    let value = |name: &Name| Arc::clone(&values[equations.numbers[name] as usize]);
    let asked = equations.team.exchange(wanted.clone())?;
    let answers = asked.iter().map(|names| names.iter().map(value).collect()).collect();
    let answers = number::exchange(&equations.team, answers)?;
    Ok(wanted.into_iter().flatten().zip(answers.into_iter().flatten()).collect())
}
