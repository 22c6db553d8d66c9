//! What partial knowledge of a ring settles about a set, whatever the ring's size.
#![expect(deprecated)]

use crate::{Class, Run, Set};

/// Some facts about an otherwise unknown ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deprecated = "nothing in lr uses it any more, and it is kept only for programs that do"]
pub struct Knowledge {
    alphabet: Class,
    witness: Class,
}

impl Knowledge {
    /// Every process is in `alphabet`.
    pub fn over(alphabet: Class) -> Self {
        Self { alphabet, witness: alphabet }
    }

    /// Also, some process is in `witness`.
    #[must_use]
    pub fn with_some(self, witness: Class) -> Self {
        Self { witness: witness & self.alphabet, ..self }
    }

    /// The rings that fit these facts.
    pub fn to_set(self) -> Set {
        Set::all(self.alphabet) & Set::some([self.witness])
    }

    fn has(self, run: &Run) -> Option<bool> {
        if run.classes.iter().any(|class| !class.meets(self.alphabet)) {
            return Some(false);
        }
        let witnessed = matches!(run.classes[..], [class] if self.witness.is_subset(class));
        (run.anchor.is_none() && witnessed).then_some(true)
    }
}

impl Set {
    /// Whether `knowledge` shows that the ring is a member.
    ///
    /// This is Kleene's three-valued logic: it may overlook a proof, but it finds no false one.
    #[deprecated = "nothing in lr uses it any more, and it is kept only for programs that do"]
    pub fn follows_from(&self, knowledge: Knowledge) -> bool {
        self.shown_by_lines(knowledge, 0).evaluate(&|_| false)
    }

    /// The lines of `length` neighbours which, with `knowledge`, show that any ring containing them
    /// is a member. The result is to be read on that size, and has no run that wraps round.
    #[deprecated = "nothing in lr uses it any more, and it is kept only for programs that do"]
    pub fn shown_by_lines(&self, knowledge: Knowledge, length: usize) -> Self {
        self.shown(true, knowledge, length)
    }

    fn shown(&self, member: bool, knowledge: Knowledge, length: usize) -> Self {
        let each = |parts: &[Self]| {
            parts.iter().map(|part| part.shown(member, knowledge, length)).collect()
        };
        match self {
            Self::Has(run) if knowledge.has(run) == Some(member) => Self::And(Vec::new()),
            Self::Has(run) if member && run.anchor.is_none() => {
                let starts = 0..(length + 1).saturating_sub(run.classes.len());
                Self::Or(starts.map(|start| Self::at(start as i32, run.classes.clone())).collect())
            }
            Self::Has(_) => Self::Or(Vec::new()),
            Self::Not(set) => set.shown(!member, knowledge, length),
            Self::And(parts) if member => Self::And(each(parts)),
            Self::Or(parts) if !member => Self::And(each(parts)),
            Self::And(parts) | Self::Or(parts) => Self::Or(each(parts)),
        }
    }
}
