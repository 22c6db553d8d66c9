//! What partial knowledge of a configuration settles about a set, whatever the graph.
//!
//! This is Kleene's three-valued logic: it may overlook a proof, but it finds no false one.

use lr_algorithm::{Class, Letters, Pattern, Place, Set, Table};

/// Some facts about an otherwise unknown configuration.
#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'t> {
    table: &'t Table,
    /// Every process is in one of these states.
    alphabet: Letters,
    /// Some process is in one of these.
    witness: Letters,
}

impl<'t> Knowledge<'t> {
    pub(crate) fn over(table: &'t Table, alphabet: Letters) -> Self {
        Self { table, alphabet, witness: alphabet }
    }

    #[must_use]
    pub(crate) fn with_some(self, witness: Letters) -> Self {
        Self { witness: witness & self.alphabet, ..self }
    }

    /// The configurations that fit these facts.
    pub(crate) fn to_set(self) -> Set {
        Set::all(self.alphabet) & Set::some([self.witness])
    }

    /// Whether the facts show that the configuration is in `set`.
    pub(crate) fn shows(self, set: &Set) -> bool {
        self.windows_that_show(set, 0).evaluate(&|_| false)
    }

    /// The windows of `width` which, with these facts, show that any ring containing them is in
    /// `set`. The result has no pattern that wraps round.
    pub(crate) fn windows_that_show(self, set: &Set, width: usize) -> Set {
        self.shown(set, true, width)
    }

    /// The same for being in `set` if `inside`, and otherwise outside it.
    fn shown(self, set: &Set, inside: bool, width: usize) -> Set {
        let each =
            |parts: &[Set]| parts.iter().map(|part| self.shown(part, inside, width)).collect();
        match set {
            Set::Has(pattern) if self.has(pattern) == Some(inside) => Set::EVERYTHING,
            Set::Has(pattern) if inside => self.seen(pattern, width),
            Set::Has(_) => Set::NOTHING,
            Set::Not(set) => self.shown(set, !inside, width),
            Set::And(parts) if inside => Set::And(each(parts)),
            Set::Or(parts) if !inside => Set::And(each(parts)),
            Set::And(parts) | Set::Or(parts) => Set::Or(each(parts)),
        }
    }

    /// The windows in which `pattern` can be seen.
    fn seen(self, pattern: &Pattern, width: usize) -> Set {
        let classes =
            || pattern.classes.iter().map(|own| Class::Letters(self.table.surely(own))).collect();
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
