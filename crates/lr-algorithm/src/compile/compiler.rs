//! What all evaluations for one size share: the types, and the count of their work.

use std::cell::Cell;
use std::sync::Arc;

use lr_proof::language::SyntaxError;

use super::sorts::Sorts;
use super::types::Type;
use crate::syntax::tree::{Code, Span, Value};

/// The operations that making one table may take, or one situation of a program. That is a few seconds.
const MAX_WORK: u64 = 1 << 26;

pub(crate) type Compiled<T> = Result<T, SyntaxError>;

/// The size, and the type of each variable at that size.
#[derive(Debug, Default)]
pub(crate) struct Setting {
    pub(crate) forks: usize,
    pub(crate) processes: usize,
    pub(crate) locals: Vec<Type>,
    pub(crate) shared: Vec<Type>,
    pub(crate) globals: Vec<Type>,
    /// There are none while the types themselves are worked out.
    pub(super) sorts: Option<Sorts>,
}

pub(crate) struct Compiler<'a> {
    pub(crate) code: &'a Code,
    text: &'a str,
    pub(crate) setting: Arc<Setting>,
    work: Cell<u64>,
    has_outgrown_tables: Cell<bool>,
}

impl<'a> Compiler<'a> {
    /// A compiler that has done no work yet.
    pub(crate) fn in_setting(code: &'a Code, text: &'a str, setting: Arc<Setting>) -> Self {
        Self { code, text, setting, work: Cell::new(0), has_outgrown_tables: Cell::new(false) }
    }

    pub(crate) fn error(&self, span: &Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.text, span.0.clone(), message)
    }

    /// An error that only says that a table would be too large.
    pub(super) fn too_large(&self, span: &Span, message: impl Into<String>) -> SyntaxError {
        self.has_outgrown_tables.set(true);
        self.error(span, message)
    }

    /// Sorts the errors of `result`: a mistake in the code is the outer one, and a limit of tables the inner.
    pub(crate) fn within_limits<T>(&self, result: Compiled<T>) -> Compiled<Compiled<T>> {
        match result {
            Err(mistake) if !self.has_outgrown_tables.get() => Err(mistake),
            result => Ok(result),
        }
    }

    /// Counts some work for the code at `span`, and fails when there has been too much.
    pub(super) fn spend(&self, work: usize, span: &Span) -> Compiled<()> {
        self.work.set(self.work.get() + work as u64);
        if self.work.get() > MAX_WORK {
            return Err(
                self.too_large(span, format!("trying this code takes over {MAX_WORK} operations"))
            );
        }
        Ok(())
    }

    pub(super) fn require_within(
        &self,
        values: &Type,
        value: &Value,
        name: &str,
        span: &Span,
    ) -> Compiled<usize> {
        values.place_of(value).ok_or_else(|| {
            let value = self.code.show(value);
            let values = values.in_words(self.code);
            self.error(span, format!("{value} is out of range: `{name}` is one of {values}"))
        })
    }
}
