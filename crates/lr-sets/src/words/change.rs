//! A local change of words: what it reads, and what it then writes.

use std::hash::Hash;

use ahash::AHashMap;

use super::builder::Reading;

/// New values for up to seven levels of a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Writes {
    len: u8,
    /// Pairs of a level and its value, by increasing level. The rest is zero.
    pairs: [(u8, u8); 7],
}

impl Writes {
    /// The same with `value` at `level`, in place of any earlier one.
    #[must_use]
    pub fn with(mut self, level: usize, value: u8) -> Self {
        let level = level as u8;
        let len = usize::from(self.len);
        let place = self.pairs[..len].partition_point(|pair| pair.0 < level);
        if place == len || self.pairs[place].0 != level {
            self.pairs.copy_within(place..len, place + 1);
            self.len += 1;
        }
        self.pairs[place] = (level, value);
        self
    }

    /// Takes out the value for `level`, if that is the last level written.
    pub(super) fn take_last(&mut self, level: usize) -> Option<u8> {
        let last = usize::from(self.len.checked_sub(1)?);
        (usize::from(self.pairs[last].0) == level).then(|| {
            self.len -= 1;
            std::mem::take(&mut self.pairs[last]).1
        })
    }

    fn is_all_above(&self, level: usize) -> bool {
        self.pairs[..usize::from(self.len)].iter().all(|pair| usize::from(pair.0) < level)
    }
}

/// What is left of a change once some levels have been read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rule {
    /// For each value at the next level, the number of the rule that follows.
    Read(Vec<usize>),
    /// The ways in which the word changes. They write only levels that have been read.
    Write(Vec<Writes>),
}

/// A relation between words, as a decision diagram.
///
/// Readings that must end alike share a rule, and a rule stops reading as soon as it can. An image
/// visits each pair of a node and a rule, so that is what keeps it small.
#[derive(Clone, Debug)]
pub struct Change {
    pub(super) rules: Vec<Rule>,
    pub(super) first: usize,
}

impl Change {
    /// Changes a word in each of the ways that `writes` gives for its reading. The words have so
    /// many values at each level, and only levels that are read may be written.
    pub fn new<S: Copy + Eq + Hash>(
        arities: &[usize],
        reading: &Reading<S, impl Fn(S, usize, u8) -> S>,
        writes: impl Fn(S) -> Vec<Writes>,
    ) -> Self {
        let mut maker = Maker {
            arities,
            reading,
            writes,
            rules: Vec::new(),
            numbers: AHashMap::new(),
            done: AHashMap::new(),
        };
        let first = maker.rule(0, reading.start);
        Self { rules: maker.rules, first }
    }
}

struct Maker<'a, S, R, W> {
    arities: &'a [usize],
    reading: &'a Reading<S, R>,
    writes: W,
    rules: Vec<Rule>,
    numbers: AHashMap<Rule, usize>,
    /// By level and state.
    done: AHashMap<(usize, S), usize>,
}

impl<S: Copy + Eq + Hash, R: Fn(S, usize, u8) -> S, W: Fn(S) -> Vec<Writes>> Maker<'_, S, R, W> {
    fn rule(&mut self, level: usize, state: S) -> usize {
        if let Some(&number) = self.done.get(&(level, state)) {
            return number;
        }
        let rule = match level == self.reading.levels {
            true => Rule::Write((self.writes)(state)),
            false => self.read(level, state),
        };
        let number = *self.numbers.entry(rule).or_insert_with_key(|rule| {
            self.rules.push(rule.clone());
            self.rules.len() - 1
        });
        self.done.insert((level, state), number);
        number
    }

    fn read(&mut self, level: usize, state: S) -> Rule {
        let next: Vec<_> = (0..self.arities[level])
            .map(|value| self.rule(level + 1, (self.reading.read)(state, level, value as u8)))
            .collect();
        let ignores_value = next.iter().all(|&child| child == next[0]);
        match &self.rules[next[0]] {
            Rule::Write(ways)
                if ignores_value && ways.iter().all(|way| way.is_all_above(level)) =>
            {
                Rule::Write(ways.clone())
            }
            _ => Rule::Read(next),
        }
    }
}
