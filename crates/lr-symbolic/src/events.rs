//! The moves of the table, as changes to the levels of a diagram.
//!
//! A move looks at three levels and may change them. It is split into cases in which each level is
//! tested and changed by itself. An event belongs to the first level that it changes. What it asks of
//! earlier levels is a guard, and what it does to later ones is its tail.

use std::collections::{BTreeMap, BTreeSet};

use ahash::AHashMap;
use lr_algorithm::{Effect, Side, View};
use lr_confirm::{Cell, Digit, Digits};
use lr_model::{Port, Wiring};

use crate::rules::Rules;

/// For each digit of a level, what it becomes. None stands for a value of 0: the move is not
/// enabled there, or it leads into the target.
pub(crate) type Map = Vec<Option<u8>>;

/// A place in [`Events::tails`].
pub(crate) type TailId = usize;
/// The tail that changes and tests nothing.
pub(crate) const NO_TAIL: TailId = 0;

/// Where an outcome leads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Successor {
    pub(crate) weight: u32,
    pub(crate) digit: Option<u8>,
    pub(crate) tail: TailId,
}

/// A move from one digit.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub(crate) digit: u8,
    /// What it asks of the level just before, and of the first level.
    pub(crate) guards: [Option<Map>; 2],
    pub(crate) outcomes: Vec<Successor>,
    /// None of these may be in the target.
    pub(crate) detours: Vec<Successor>,
}

pub(crate) struct Events {
    pub(crate) by_level: Vec<Vec<Event>>,
    /// Each is a list of levels with their maps, in order.
    tails: Vec<Vec<(usize, Map)>>,
    tail_numbers: AHashMap<Vec<(usize, Map)>, TailId>,
}

/// An effect, with whatever stays the same left out, so that equal moves of different views compare equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edit {
    weight: u32,
    mover: Digit,
    right_fork: Option<u8>,
    rewrites: [u16; 2],
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    outcomes: Vec<Edit>,
    detours: Vec<Edit>,
}

/// What a process sees on its right: the fork and the signal.
type Aspect = (u8, u8);

/// A move of one digit, and the neighbours between which it is enabled.
struct Case {
    process: usize,
    digit: u8,
    lefts: BTreeSet<u8>,
    rights: BTreeSet<Aspect>,
    step: Move,
}

impl Events {
    pub(crate) fn new(rules: &Rules, digits: &[Digits]) -> Self {
        let mut events = Self {
            by_level: vec![Vec::new(); rules.size],
            tails: vec![Vec::new()],
            tail_numbers: [(Vec::new(), NO_TAIL)].into(),
        };
        for (process, level) in digits.iter().enumerate() {
            // A wild process keeps to its first digit.
            let count = if rules.is_wild(process) { 1 } else { level.width() };
            for (number, digit) in level.numbered().take(count) {
                for case in cases(rules, process, number, digit) {
                    events.add(rules, digits, &case);
                }
            }
        }
        events
    }

    /// What `tail` makes of `digit` at `level`.
    pub(crate) fn image(&self, tail: TailId, level: usize, digit: u8) -> Option<u8> {
        let map = self.tails[tail].iter().find(|entry| entry.0 == level);
        map.map_or(Some(digit), |(_, map)| map[usize::from(digit)])
    }

    /// What is left of `tail` after `level`.
    pub(crate) fn rest(&self, tail: TailId, level: usize) -> TailId {
        if self.tails[tail].iter().any(|entry| entry.0 > level) { tail } else { NO_TAIL }
    }

    /// Whether `tail` only tests.
    pub(crate) fn is_test(&self, tail: TailId) -> bool {
        let keeps = |map: &Map| {
            map.iter().zip(0..).all(|(new, old)| new.is_none_or(|new| usize::from(new) == old))
        };
        self.tails[tail].iter().all(|(_, map)| keeps(map))
    }

    fn add(&mut self, rules: &Rules, digits: &[Digits], case: &Case) {
        let process = case.process;
        let ring = Wiring::ring(rules.size);
        let beside = |side| ring.rivals(process, side).next().map_or(process, |peer| peer.process);
        let neighbours = Port::SIDES.map(beside);
        let edits = || case.step.outcomes.iter().chain(&case.step.detours);
        let is_written = |side: usize| {
            edits().any(|edit| edit.rewrites[side] != 0 || side == 1 && edit.right_fork.is_some())
        };
        // A wild neighbour may show anything, and nothing changes it.
        let is_tame = |side: &usize| !rules.is_wild(neighbours[*side]);
        let top = (0..2)
            .filter(is_tame)
            .filter(|&side| is_written(side))
            .map(|side| neighbours[side])
            .fold(process, usize::min);
        let map = |side: usize, edit: &Edit| {
            neighbour_map(rules, &digits[neighbours[side]], case, Side::BOTH[side], edit)
        };
        let guards = [0, 1].map(|side| {
            (is_tame(&side) && neighbours[side] < top).then(|| map(side, &case.step.outcomes[0]))
        });

        let mut split = |edit: &Edit| -> (u32, Map, TailId) {
            let Edit { weight, mover, .. } = *edit;
            let mut mover_map = vec![None; digits[process].width()];
            mover_map[usize::from(case.digit)] = digits[process].number(mover);
            let mut maps = BTreeMap::from([(process, mover_map)]);
            for side in (0..2).filter(is_tame).filter(|&side| neighbours[side] >= top) {
                let map = map(side, edit);
                // On a ring of 2 the neighbours are one process. Both guards are about its old digit.
                let both = |left: Map| joined(rules, &digits[neighbours[side]], &left, &map, edit);
                let map = maps.remove(&neighbours[side]).map_or(map.clone(), both);
                maps.insert(neighbours[side], map);
            }
            let first = maps.remove(&top).expect("the top level is the process or a neighbour");
            maps.retain(|_, map| {
                map.iter().zip(0..).any(|(new, old)| new.map(usize::from) != Some(old))
            });
            (weight, first, self.tail_number(maps.into_iter().collect()))
        };
        let outcomes: Vec<_> = case.step.outcomes.iter().map(&mut split).collect();
        let detours: Vec<_> = case.step.detours.iter().map(&mut split).collect();
        for (digit, _) in digits[top].numbered() {
            let at = |(weight, map, tail): &(u32, Map, TailId)| Successor {
                weight: *weight,
                digit: map[usize::from(digit)],
                tail: *tail,
            };
            let event = Event {
                digit,
                guards: guards.clone(),
                outcomes: outcomes.iter().map(at).collect(),
                detours: detours.iter().map(at).collect(),
            };
            let is_idle = |successor: &Successor| {
                successor.digit.is_none_or(|new| new == digit && self.is_test(successor.tail))
            };
            if !event.outcomes.iter().all(is_idle) {
                self.by_level[top].push(event);
            }
        }
    }

    fn tail_number(&mut self, tail: Vec<(usize, Map)>) -> TailId {
        *self.tail_numbers.entry(tail).or_insert_with_key(|tail| {
            self.tails.push(tail.clone());
            self.tails.len() - 1
        })
    }
}

/// The moves of a digit, each with as many neighbours as it can have in one case.
fn cases(rules: &Rules, process: usize, number: u8, digit: Digit) -> Vec<Case> {
    let mut enabled: BTreeMap<Move, BTreeMap<u8, BTreeSet<Aspect>>> = BTreeMap::new();
    let is_wild = rules.is_wild(process);
    let views = rules.alphabet.iter().flat_map(|letter| rules.table.sight().views(letter));
    let fits = |view: &View| view.letter == digit.cell.letter && view.forks[0] == digit.cell.fork;
    for view in views.filter(|view| is_wild || fits(view)) {
        let steps = if is_wild {
            wild_moves(rules, digit, view)
        } else {
            moves(rules, process, digit, view)
        };
        for step in steps {
            let rights = enabled.entry(step).or_default().entry(view.signals[0]).or_default();
            rights.insert((view.forks[1], view.signals[1]));
        }
    }
    let mut cases = Vec::new();
    for (step, by_left) in enabled {
        let mut by_rights: BTreeMap<_, BTreeSet<u8>> = BTreeMap::new();
        by_left
            .into_iter()
            .for_each(|(left, rights)| _ = by_rights.entry(rights).or_default().insert(left));
        let case =
            |(rights, lefts)| Case { process, digit: number, lefts, rights, step: step.clone() };
        cases.extend(by_rights.into_iter().map(case));
    }
    cases
}

fn moves(rules: &Rules, process: usize, digit: Digit, view: View) -> Vec<Move> {
    let edit = |effect: &Effect| {
        let is_open = digit.cell.is_open && effect.label.is_none();
        let cell = Cell { letter: rules.folded(effect.letter), fork: effect.forks[0], is_open };
        Edit {
            weight: effect.weight,
            mover: Digit { owes: false, cell },
            right_fork: Some(effect.forks[1]).filter(|&fork| fork != view.forks[1]),
            rewrites: effect.rewrites,
        }
    };
    let is_allowed = |effect: &&Effect| {
        let landed = effect.label.filter(|_| digit.cell.is_open);
        landed.is_none_or(|label| rules.first_coins_of(process).all(|wanted| wanted == label))
    };
    let plain = |outcomes: Vec<Edit>| {
        let detours = if rules.is_confined { outcomes.clone() } else { Vec::new() };
        Move { outcomes, detours }
    };
    let of_table = rules
        .table
        .moves(view)
        .iter()
        .map(|enabled| plain(enabled.effects.iter().filter(is_allowed).map(edit).collect()));
    let shortcuts = rules.shortcuts.iter().filter(|shortcut| shortcut.view == view);
    let shortcuts = shortcuts.map(|shortcut| Move {
        outcomes: vec![edit(&shortcut.exit)],
        detours: shortcut.detours.iter().map(edit).collect(),
    });
    // A debt lapses when its process is not ready. Fewer debts never hurt the adversary, so it is
    // enough that it may then cancel the debt by a move.
    let paid = Edit {
        weight: 1,
        mover: Digit { owes: false, ..digit },
        right_fork: None,
        rewrites: [0, 0],
    };
    let lapse = (!rules.table.is_ready(view)).then(|| plain(vec![paid]));
    of_table
        .chain(shortcuts)
        .chain(lapse)
        .filter(|candidate| !candidate.outcomes.is_empty())
        .collect()
}

/// What a wild process can do to its neighbours from `view`. The adversary lands its coins.
fn wild_moves(rules: &Rules, digit: Digit, view: View) -> Vec<Move> {
    let alone = |effect: &Effect| {
        let right_fork = Some(effect.forks[1]).filter(|&fork| fork != view.forks[1]);
        let edit = Edit { weight: 1, mover: digit, right_fork, rewrites: effect.rewrites };
        Move { outcomes: vec![edit], detours: Vec::new() }
    };
    rules.table.moves(view).iter().flat_map(|step| &step.effects).map(alone).collect()
}

/// What `edit` does to the neighbour on `side`, where the case allows that neighbour.
fn neighbour_map(rules: &Rules, digits: &Digits, case: &Case, side: Side, edit: &Edit) -> Map {
    let image = |(_, digit): (u8, Digit)| {
        let signal = rules.table.sight().shows(digit.cell.letter, side.opposite());
        let is_allowed = match side {
            Side::Left => case.lefts.contains(&signal),
            Side::Right => case.rights.contains(&(digit.cell.fork, signal)),
        };
        is_allowed.then(|| digits.number(edited(rules, digit, side, edit)))?
    };
    digits.numbered().map(image).collect()
}

/// The map of a neighbour who is on both sides.
fn joined(rules: &Rules, digits: &Digits, left: &Map, right: &Map, edit: &Edit) -> Map {
    let image = |(number, digit): (u8, Digit)| {
        left[usize::from(number)].and(right[usize::from(number)])?;
        digits.number(
            Side::BOTH.into_iter().fold(digit, |digit, side| edited(rules, digit, side, edit)),
        )
    };
    digits.numbered().map(image).collect()
}

fn edited(rules: &Rules, mut neighbour: Digit, side: Side, edit: &Edit) -> Digit {
    neighbour.cell.letter =
        rules.table.rewritten(neighbour.cell.letter, edit.rewrites[side as usize]);
    if let (Side::Right, Some(fork)) = (side, edit.right_fork) {
        neighbour.cell.fork = fork;
    }
    neighbour
}
