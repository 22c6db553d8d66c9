//! Sets of configurations, and what part of a ring shows about them.

use std::collections::BTreeSet;
use std::fmt;

use serde::Deserialize;

use crate::figure1::State::{self, *};

pub(crate) type Class = BTreeSet<State>;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Set {
    Named(Named),
    /// These neighbours, from left to right, anywhere on the ring.
    Some(Vec<Class>),
    /// These neighbours, from this process on.
    At(i32, Vec<Class>),
    Not(Box<Set>),
    And(Vec<Set>),
    Or(Vec<Set>),
}

/// One of the paper's sets. A certificate gives only the name.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Named {
    name: String,
    meaning: Box<Set>,
}

pub(crate) const TRYING: &[State] = &[F, Wl, Wr, Sl, Sr, Dl, Dr, P];

impl TryFrom<String> for Named {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let some = |run: &[&[State]]| {
            Set::Some(run.iter().map(|class| class.iter().copied().collect()).collect())
        };
        let rt =
            || Set::And(vec![some(&[TRYING]), Set::Not(Box::new(some(&[&[C, Ef, Esl, Esr]])))]);
        let good = [
            some(&[&[Wl, Sl], &[Er, R, F, Wr, Sr, Dr]]),
            some(&[&[Er, R, F, Wl, Sl, Dl], &[Wr, Sr]]),
        ];
        let meaning = match name.as_str() {
            "T" => some(&[TRYING]),
            "RT" => rt(),
            "F" => Set::And(vec![rt(), some(&[&[F]])]),
            "G" => Set::And(vec![rt(), Set::Or(good.into())]),
            "P" => some(&[&[P]]),
            "C" => some(&[&[C]]),
            _ => return Err(format!("{name:?} is not one of the paper's sets")),
        };
        Ok(Self { name, meaning: Box::new(meaning) })
    }
}

/// Part of the truth about a ring of unknown size.
pub(crate) struct Facts<'a> {
    /// Every process is in this class.
    pub(crate) all: &'a Class,
    /// Some process is in this class.
    pub(crate) some: &'a Class,
    /// These states stand side by side somewhere.
    pub(crate) window: &'a [State],
}

pub(crate) fn begins_with(states: impl IntoIterator<Item = State>, run: &[Class]) -> bool {
    run.iter().zip(states).all(|(class, state)| class.contains(&state))
}

impl Set {
    pub(crate) fn contains(&self, ring: &[State]) -> bool {
        let from = |start: usize| ring.iter().copied().cycle().skip(start);
        match self {
            Self::Named(named) => named.meaning.contains(ring),
            Self::Some(run) => (0..ring.len()).any(|start| begins_with(from(start), run)),
            Self::At(start, run) => {
                begins_with(from(start.rem_euclid(ring.len() as i32) as usize), run)
            }
            Self::Not(set) => !set.contains(ring),
            Self::And(parts) => parts.iter().all(|part| part.contains(ring)),
            Self::Or(parts) => parts.iter().any(|part| part.contains(ring)),
        }
    }

    /// Whether `facts` prove that the ring is inside the set, or, unless `inside`, outside it.
    pub(crate) fn is_shown(&self, inside: bool, facts: &Facts) -> bool {
        match self {
            Self::Named(named) => named.meaning.is_shown(inside, facts),
            Self::Some(run) | Self::At(_, run) if !inside => {
                run.iter().any(|class| class.is_disjoint(facts.all))
            }
            Self::Some(run) => {
                let seen = facts
                    .window
                    .windows(run.len())
                    .any(|part| begins_with(part.iter().copied(), run));
                seen || run.len() == 1
                    && facts.some.iter().all(|s| run[0].contains(s) || !facts.all.contains(s))
            }
            Self::At(..) => false,
            Self::Not(set) => set.is_shown(!inside, facts),
            Self::And(parts) if inside => parts.iter().all(|part| part.is_shown(inside, facts)),
            Self::Or(parts) if !inside => parts.iter().all(|part| part.is_shown(inside, facts)),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().any(|part| part.is_shown(inside, facts))
            }
        }
    }

    /// Every run in the set, and whether it names a process.
    pub(crate) fn runs(&self) -> Vec<(&[Class], bool)> {
        match self {
            Self::Named(named) => named.meaning.runs(),
            Self::Some(run) => vec![(run, false)],
            Self::At(_, run) => vec![(run, true)],
            Self::Not(set) => set.runs(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::runs).collect(),
        }
    }

    /// A bound on the miss of every ring inside the set (or outside), given `worst(run)`: a bound
    /// for every ring that has the run.
    pub(crate) fn bound(&self, inside: bool, worst: &impl Fn(&[Class]) -> u64) -> u64 {
        match self {
            Self::Named(named) => named.meaning.bound(inside, worst),
            Self::Some(run) | Self::At(_, run) => worst(if inside { run } else { &[] }),
            Self::Not(set) => set.bound(!inside, worst),
            Self::And(parts) | Self::Or(parts) => {
                let bounds = parts.iter().map(|part| part.bound(inside, worst));
                let is_union = matches!(self, Self::Or(_)) == inside;
                if is_union {
                    bounds.max().unwrap_or(0)
                } else {
                    bounds.min().unwrap_or_else(|| worst(&[]))
                }
            }
        }
    }
}

impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class =
            |class: &Class| match &class.iter().map(|state| state.name()).collect::<Vec<_>>()[..] {
                [] => "!_".to_owned(),
                [only] => (*only).to_owned(),
                names => format!("{{{}}}", names.join(", ")),
            };
        let run = |run: &[Class]| run.iter().map(class).collect::<Vec<_>>().join(" ");
        let part = |set: &Self| {
            if matches!(set, Self::And(_) | Self::Or(_)) {
                format!("({set})")
            } else {
                set.to_string()
            }
        };
        let joined =
            |parts: &[Self], symbol| parts.iter().map(part).collect::<Vec<_>>().join(symbol);
        match self {
            Self::Named(named) => f.write_str(&named.name),
            Self::Some(classes) => write!(f, "some({})", run(classes)),
            Self::At(start, classes) => write!(f, "at({start}: {})", run(classes)),
            Self::Not(set) => write!(f, "!{}", part(set)),
            Self::And(parts) if parts.is_empty() => f.write_str("some(_)"),
            Self::Or(parts) if parts.is_empty() => f.write_str("!some(_)"),
            Self::And(parts) => f.write_str(&joined(parts, " & ")),
            Self::Or(parts) => f.write_str(&joined(parts, " | ")),
        }
    }
}
