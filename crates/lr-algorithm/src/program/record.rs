//! Variables side by side in one cell.

use crate::compile::compiler::{Compiled, Compiler};
use crate::compile::types::Type;
use crate::syntax::tree::{Span, Value, Variable};

/// Whose variables a cell has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holder {
    /// Those of a process, and then its state.
    Process,
    /// Those of a fork.
    Fork,
    /// The global ones.
    System,
}

/// One variable of a cell. It stores the place of its value in its type, counting from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The variable's name. The state of a process is called `states`, as no variable can be.
    pub name: String,
    /// The number of its values.
    pub count: usize,
    /// Those values in order, such as `free, taken` or `0, 1, ..., 99`.
    pub values: String,
    /// Its bits in the cell. With one value it has none.
    pub mask: u64,
}

impl Field {
    /// The place that it has in a `cell`.
    #[inline]
    pub fn place_in(&self, cell: u64) -> usize {
        (cell & self.mask).unbounded_shr(self.mask.trailing_zeros()) as usize
    }

    /// The bits that stand for a `place`.
    pub(super) fn bits(&self, place: usize) -> u64 {
        (place as u64).unbounded_shl(self.mask.trailing_zeros())
    }
}

#[derive(Debug, Default)]
pub(super) struct Record {
    pub(super) fields: Vec<Field>,
    pub(super) bits: u32,
}

impl Record {
    /// `whose` says which `variables` these are, as in `the global variables`.
    pub(super) fn new(
        compiler: &Compiler,
        variables: &[Variable],
        types: &[Type],
        whose: &str,
    ) -> Compiled<Self> {
        let mut record = Self::default();
        for (variable, values) in variables.iter().zip(types) {
            let field = (variable.name.clone(), values.len(), values.in_words(compiler.code));
            record.push(field, compiler, &variable.span, whose)?;
        }
        Ok(record)
    }

    /// Adds a field with this name, number of values and list of them.
    pub(super) fn push(
        &mut self,
        (name, count, values): (String, usize, String),
        compiler: &Compiler,
        span: &Span,
        whose: &str,
    ) -> Compiled<()> {
        let width = count.next_power_of_two().ilog2();
        if self.bits + width > u64::BITS {
            return Err(compiler.error(span, format!("{whose} take at most 64 bits together")));
        }
        let mask = ((1u64 << width) - 1).unbounded_shl(self.bits);
        self.fields.push(Field { name, count, values, mask });
        self.bits += width;
        Ok(())
    }

    /// The value in `cell` of each variable, of which these are the `types`.
    pub(super) fn unpack(&self, types: &[Type], cell: u64) -> Vec<Value> {
        types
            .iter()
            .zip(&self.fields)
            .map(|(values, field)| values.at(field.place_in(cell)))
            .collect()
    }

    /// The bits which say that `variable` has `value`, if that is in its type.
    pub(super) fn pack(&self, types: &[Type], variable: usize, value: &Value) -> Option<u64> {
        Some(self.fields[variable].bits(types[variable].place_of(value)?))
    }

    /// Every cell in which each variable has the place that is `given` for it, or any if none is. There
    /// is no result if there are more than `limit`.
    pub(super) fn cells(&self, given: &[Option<usize>], limit: usize) -> Option<Vec<u64>> {
        let mut cells = vec![0];
        for (field, given) in self.fields.iter().zip(given) {
            let places = given.map_or(0..field.count, |place| place..place + 1);
            if cells.len().saturating_mul(places.len()) > limit {
                return None;
            }
            cells =
                places.flat_map(|place| cells.iter().map(move |c| c | field.bits(place))).collect();
        }
        Some(cells)
    }
}
