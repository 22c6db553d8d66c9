//! What can go wrong.

/// An algorithm, a graph and a set do not go together, or pass a limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// The request makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// It makes sense, and is too large.
    #[error("{0}")]
    Limit(String),
    /// The algorithm has a mistake, at least at this size.
    #[error("{0}")]
    Syntax(#[from] lr_proof::language::SyntaxError),
}

impl From<lr_sets::TooComplex> for NetworkError {
    fn from(error: lr_sets::TooComplex) -> Self {
        Self::Limit(error.to_string())
    }
}
