//! What partial knowledge of a configuration settles about a set, whatever the graph.
//!
//! This is Kleene's three-valued logic: it may overlook a proof, but it finds no false one.

use lr_algorithm::{Class, Letters, Pattern, Place, Set, Table};

/// Some facts about an otherwise unknown configuration.
#[derive(Clone, Copy)]
pub struct Knowledge<'t> {
    table: &'t Table,
    /// Every process is in one of these states.
    alphabet: Letters,
    /// Some process is in one of these.
    witness: Letters,
}

/// The part of a ring that a window shows.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub width: usize,
    /// The ring's process that it begins with, if that is known.
    pub first: Option<i32>,
}

impl<'t> Knowledge<'t> {
    /// The knowledge that every process is in a state of `alphabet`.
    pub fn over(table: &'t Table, alphabet: Letters) -> Self {
        Self { table, alphabet, witness: alphabet }
    }

    /// The same, where some process is known to be in a state of `witness`.
    #[must_use]
    pub fn with_some(self, witness: Letters) -> Self {
        Self { witness: witness & self.alphabet, ..self }
    }

    /// The configurations that fit these facts.
    pub fn to_set(self) -> Set {
        Set::all(self.alphabet) & Set::some([self.witness])
    }

    /// Whether the facts show that the configuration is in `set`.
    pub fn shows(self, set: &Set) -> bool {
        self.windows_that_show(set, Frame::default()).evaluate(&|_| false)
    }

    /// The windows in `frame` which, with these facts, show that any ring containing them is in
    /// `set`. The result has no pattern that wraps round.
    pub fn windows_that_show(self, set: &Set, frame: Frame) -> Set {
        self.shown(set, true, frame)
    }

    /// The same for being in `set` if `inside`, and otherwise outside it.
    fn shown(self, set: &Set, inside: bool, frame: Frame) -> Set {
        let each =
            |parts: &[Set]| parts.iter().map(|part| self.shown(part, inside, frame)).collect();
        match set {
            Set::Has(pattern) if self.has(pattern) == Some(inside) => Set::EVERYTHING,
            Set::Has(pattern) => match (pattern.place, frame.first) {
                (Place::At(process), Some(first)) => {
                    let start = i64::from(process) - i64::from(first);
                    self.shown_in_place(&pattern.classes, start, inside, frame.width)
                }
                _ if inside => self.seen(pattern, frame.width),
                _ => Set::NOTHING,
            },
            Set::Not(set) => self.shown(set, !inside, frame),
            Set::And(parts) if inside => Set::And(each(parts)),
            Set::Or(parts) if !inside => Set::And(each(parts)),
            Set::And(parts) | Set::Or(parts) => Set::Or(each(parts)),
        }
    }

    /// The windows which show that the processes from place `start` on are all `inside` their
    /// `classes`, or else that one is not. A place outside the window shows nothing.
    fn shown_in_place(self, classes: &[Class], start: i64, inside: bool, width: usize) -> Set {
        let shown = |(place, class): (i64, &Class)| {
            let letters =
                if inside { self.table.surely(class) } else { !self.table.possibly(class) };
            match (0..width as i64).contains(&place) {
                true => Set::has(Place::At(place as i32), vec![Class::Letters(letters)]),
                false => Set::NOTHING,
            }
        };
        let each = (start..).zip(classes).map(shown).collect();
        if inside { Set::And(each) } else { Set::Or(each) }
    }

    /// The windows in which `pattern` can be seen.
    fn seen(self, pattern: &Pattern, width: usize) -> Set {
        let classes = || {
            pattern.classes.iter().map(|class| Class::Letters(self.table.surely(class))).collect()
        };
        match (pattern.place, pattern.classes.len()) {
            (Place::AtLeast(1), length) => {
                let starts = 0..(width + 1).saturating_sub(length);
                Set::Or(starts.map(|start| Set::has(Place::At(start as i32), classes())).collect())
            }
            (place @ Place::AtLeast(count), 1) if count <= width => Set::has(place, classes()),
            _ => Set::NOTHING,
        }
    }

    fn has(self, pattern: &Pattern) -> Option<bool> {
        let is_impossible = |class| (self.table.possibly(class) & self.alphabet).is_empty();
        match (pattern.place, &pattern.classes[..]) {
            (Place::AtLeast(0), _) => Some(true),
            (_, classes) if classes.iter().any(is_impossible) => Some(false),
            (Place::AtLeast(1), [class]) if self.witness.is_subset(self.table.surely(class)) => {
                Some(true)
            }
            _ => None,
        }
    }
}
