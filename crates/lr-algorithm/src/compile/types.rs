//! The values that a variable can have, or that a draw ranges over.

use crate::syntax::tree::{Code, Value};

/// Values, each with a place from 0. A range is never listed, so it can be long.
#[derive(Clone, Debug)]
pub(crate) enum Type {
    List(Vec<Value>),
    Range { least: i64, count: usize },
}

impl Default for Type {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl Type {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::List(values) => values.len(),
            Self::Range { count, .. } => *count,
        }
    }

    pub(crate) fn at(&self, place: usize) -> Value {
        match self {
            Self::List(values) => values[place].clone(),
            Self::Range { least, .. } => Value::Number((least + place as i64).into()),
        }
    }

    pub(crate) fn place_of(&self, value: &Value) -> Option<usize> {
        match (self, value) {
            (Self::List(values), _) => values.iter().position(|known| known == value),
            (Self::Range { least, count }, Value::Number(number)) if number.is_int() => {
                let whole = i64::try_from(number.numerator()).ok()?;
                usize::try_from(whole.checked_sub(*least)?).ok().filter(|place| place < count)
            }
            (Self::Range { .. }, _) => None,
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).map(|place| self.at(place))
    }

    /// A value of each sort that it has.
    pub(super) fn samples(&self) -> impl Iterator<Item = Value> {
        self.values().take(if matches!(self, Self::List(_)) { usize::MAX } else { 1 })
    }

    /// Such as `free, taken` or `0, 1, ..., 99`.
    pub(crate) fn in_words(&self, code: &Code) -> String {
        let shown = |place| code.show(&self.at(place));
        match self.len() {
            count @ ..=8 => (0..count).map(shown).collect::<Vec<_>>().join(", "),
            count => format!("{}, {}, ..., {}", shown(0), shown(1), shown(count - 1)),
        }
    }
}
