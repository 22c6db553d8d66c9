//! Sets of configurations, and what part of a ring shows about them.

use std::rc::Rc;

use serde::Deserialize;

use crate::steps::{State, States, Steps};

/// What a pattern asks of one process, as it is written.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum WrittenClass {
    Test(usize),
    Not(Box<WrittenClass>),
    Or(Vec<WrittenClass>),
    #[serde(untagged)]
    States(Vec<String>),
}

/// A set as it is written.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Written {
    Named(String),
    Some(Vec<WrittenClass>),
    AtLeast(usize, Vec<WrittenClass>),
    At(i32, Vec<WrittenClass>),
    Not(Box<Written>),
    And(Vec<Written>),
    Or(Vec<Written>),
}

pub(crate) enum Class {
    States(States),
    Test(usize),
    Not(Box<Class>),
    Or(Vec<Class>),
}

/// Neighbours from left to right.
pub(crate) struct Pattern {
    /// The process at which it begins, if it names one.
    pub(crate) anchor: Option<i32>,
    /// At how many processes it must begin.
    pub(crate) count: usize,
    pub(crate) classes: Vec<Class>,
    /// For each class, the states that alone put a process outside it, and those that put it inside.
    settled: Vec<[States; 2]>,
}

pub(crate) enum Set {
    Named(String, Rc<Set>),
    Has(Pattern),
    Not(Box<Set>),
    And(Vec<Set>),
    Or(Vec<Set>),
}

/// Part of the truth about a configuration.
pub(crate) struct Facts<'a> {
    /// Every process is in one of these states.
    pub(crate) all: &'a States,
    /// For each of these, some process is in it.
    pub(crate) some: &'a [States],
    /// These states stand side by side somewhere.
    pub(crate) window: &'a [State],
    /// The process that they begin with, if that is known.
    pub(crate) first: Option<i32>,
}

impl<'a> Facts<'a> {
    pub(crate) fn without_window(all: &'a States, some: &'a [States]) -> Self {
        Self { all, some, window: &[], first: None }
    }

    /// The state of `process`, if the window has it.
    fn state_of(&self, process: i64) -> Option<&State> {
        self.window.get(usize::try_from(process - i64::from(self.first?)).ok()?)
    }
}

impl Class {
    fn new(written: &WrittenClass, steps: &Steps) -> Result<Self, String> {
        let state =
            |name: &String| steps.all().find(|&state| steps.states[usize::from(state)] == *name);
        Ok(match written {
            WrittenClass::States(names) => {
                let each = names
                    .iter()
                    .map(|name| state(name).ok_or(format!("{name:?} is not a local state")));
                Self::States(each.collect::<Result<_, _>>()?)
            }
            WrittenClass::Test(test) if *test < steps.tests.len() => Self::Test(*test),
            WrittenClass::Test(test) => return Err(format!("there is no test {test}")),
            WrittenClass::Not(class) => Self::Not(Box::new(Self::new(class, steps)?)),
            WrittenClass::Or(parts) => {
                Self::Or(parts.iter().map(|part| Self::new(part, steps)).collect::<Result<_, _>>()?)
            }
        })
    }

    pub(crate) fn contains(&self, state: State, passes: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::States(states) => states.contains(&state),
            Self::Test(test) => passes(*test),
            Self::Not(class) => !class.contains(state, passes),
            Self::Or(parts) => parts.iter().any(|part| part.contains(state, passes)),
        }
    }

    /// Whether `state` alone shows that a process is inside the class, or, unless `inside`, outside it.
    fn is_settled(&self, state: State, inside: bool, steps: &Steps) -> bool {
        match self {
            Self::States(states) => states.contains(&state) == inside,
            Self::Test(test) => {
                let test = &steps.tests[*test];
                test.sight.views(state).into_iter().all(|view| test.passes(view) == inside)
            }
            Self::Not(class) => class.is_settled(state, !inside, steps),
            Self::Or(parts) if inside => {
                parts.iter().any(|part| part.is_settled(state, inside, steps))
            }
            Self::Or(parts) => parts.iter().all(|part| part.is_settled(state, inside, steps)),
        }
    }

    /// Whether changing `a` into `b` never changes who is in the class.
    pub(crate) fn is_blind(&self, a: State, b: State, steps: &Steps) -> bool {
        match self {
            Self::States(states) => states.contains(&a) == states.contains(&b),
            Self::Test(test) => {
                let test = &steps.tests[*test];
                let answers =
                    |state| test.sight.views(state).into_iter().map(|view| test.passes(view));
                test.sight.shows[usize::from(a)] == test.sight.shows[usize::from(b)]
                    && answers(a).eq(answers(b))
            }
            Self::Not(class) => class.is_blind(a, b, steps),
            Self::Or(parts) => parts.iter().all(|part| part.is_blind(a, b, steps)),
        }
    }
}

impl Pattern {
    /// Whether a window may begin with the pattern, or with as much of it as fits.
    pub(crate) fn may_begin(&self, window: &[State]) -> bool {
        self.settled.iter().zip(window).all(|([outside, _], state)| !outside.contains(state))
    }

    fn is_shown(&self, inside: bool, facts: &Facts) -> bool {
        let is_settled_in_place = |(offset, settled): (i64, &[States; 2])| {
            let state = self.anchor.and_then(|anchor| facts.state_of(i64::from(anchor) + offset));
            state.is_some_and(|state| settled[usize::from(inside)].contains(state))
        };
        if !inside {
            return self.settled.iter().any(|[outside, _]| facts.all.is_subset(outside))
                || (0..).zip(&self.settled).any(is_settled_in_place);
        }
        if self.anchor.is_some() {
            return (0..).zip(&self.settled).all(is_settled_in_place);
        }
        let is_match = |part: &&[State]| {
            self.settled.iter().zip(*part).all(|([_, inside], state)| inside.contains(state))
        };
        let seen = facts.window.windows(self.classes.len()).filter(is_match).count();
        let witnessed = |some: &States| {
            some.intersection(facts.all).all(|state| self.settled[0][1].contains(state))
        };
        let is_single = self.count == 1 && self.classes.len() == 1;
        // There is a process, and it is in one of the states that all are in.
        seen >= self.count || is_single && facts.some.iter().chain([facts.all]).any(witnessed)
    }
}

impl Set {
    /// The meaning of `written`, which may use the `named` sets.
    pub(crate) fn new(
        written: &Written,
        steps: &Steps,
        named: &[(String, Rc<Self>)],
    ) -> Result<Self, String> {
        let each = |parts: &[Written]| {
            parts.iter().map(|part| Self::new(part, steps, named)).collect::<Result<_, _>>()
        };
        let pattern = |anchor, count, classes: &[WrittenClass]| {
            if classes.is_empty() || count == 0 {
                return Err("a pattern is empty".to_owned());
            }
            let classes = classes
                .iter()
                .map(|class| Class::new(class, steps))
                .collect::<Result<Vec<_>, _>>()?;
            let settled = |class: &Class| {
                [false, true].map(|inside| {
                    steps.all().filter(|&state| class.is_settled(state, inside, steps)).collect()
                })
            };
            Ok(Self::Has(Pattern {
                anchor,
                count,
                settled: classes.iter().map(settled).collect(),
                classes,
            }))
        };
        match written {
            Written::Named(name) => {
                let found = named
                    .iter()
                    .find(|(known, _)| known == name)
                    .ok_or(format!("{name:?} is not a named set"))?;
                Ok(Self::Named(name.clone(), Rc::clone(&found.1)))
            }
            Written::Some(classes) => pattern(None, 1, classes),
            Written::AtLeast(count, classes) => pattern(None, *count, classes),
            Written::At(process, classes) => pattern(Some(*process), 1, classes),
            Written::Not(set) => Ok(Self::Not(Box::new(Self::new(set, steps, named)?))),
            Written::And(parts) => each(parts).map(Self::And),
            Written::Or(parts) => each(parts).map(Self::Or),
        }
    }

    /// Whether the configuration is inside the set, or, unless `inside`, outside it, as far as
    /// `is_shown` tells the same of each pattern.
    pub(crate) fn follows(&self, inside: bool, is_shown: &impl Fn(&Pattern, bool) -> bool) -> bool {
        match self {
            Self::Named(_, set) => set.follows(inside, is_shown),
            Self::Has(pattern) => is_shown(pattern, inside),
            Self::Not(set) => set.follows(!inside, is_shown),
            Self::And(parts) if inside => parts.iter().all(|part| part.follows(inside, is_shown)),
            Self::Or(parts) if !inside => parts.iter().all(|part| part.follows(inside, is_shown)),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().any(|part| part.follows(inside, is_shown))
            }
        }
    }

    /// Whether `facts` prove that.
    pub(crate) fn is_shown(&self, inside: bool, facts: &Facts) -> bool {
        self.follows(inside, &|pattern, inside| pattern.is_shown(inside, facts))
    }

    pub(crate) fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Self::Named(_, set) => set.patterns(),
            Self::Has(pattern) => vec![pattern],
            Self::Not(set) => set.patterns(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::patterns).collect(),
        }
    }

    /// A bound on the miss of every ring inside the set (or outside), given `worst`: a bound for
    /// every ring that has a pattern, or for every ring at all.
    pub(crate) fn bound(&self, inside: bool, worst: &impl Fn(Option<&Pattern>) -> u64) -> u64 {
        match self {
            Self::Named(_, set) => set.bound(inside, worst),
            Self::Has(pattern) => worst(inside.then_some(pattern)),
            Self::Not(set) => set.bound(!inside, worst),
            Self::And(parts) | Self::Or(parts) => {
                let bounds = parts.iter().map(|part| part.bound(inside, worst));
                let is_union = matches!(self, Self::Or(_)) == inside;
                if is_union {
                    bounds.max().unwrap_or(0)
                } else {
                    bounds.min().unwrap_or_else(|| worst(None))
                }
            }
        }
    }
}
