//! Why a question got no answer.

use std::path::PathBuf;

use lr_network::NetworkError;
use lr_proof::language::SyntaxError;

/// A failure to answer. A claim that is false, or that a method cannot settle, is not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The question or the options make no sense.
    #[error("{0}")]
    Invalid(String),
    /// A text has a mistake. For a [`Verifier`](crate::Verifier) that is the algorithm's, whose
    /// steps may be wrong for only some sizes.
    #[error("{0}")]
    Syntax(#[from] SyntaxError),
    /// The work does not fit the memory budget.
    #[error("the work needs about {needed} bytes of memory, and the budget is {budget}")]
    Memory {
        /// The estimate, or as much as was needed when the work stopped.
        needed: u64,
        /// The budget.
        budget: u64,
    },
    /// The work passes some other limit.
    #[error("{0}")]
    Limit(String),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
}

impl From<NetworkError> for Error {
    fn from(error: NetworkError) -> Self {
        match error {
            NetworkError::Invalid(reason) => Self::Invalid(reason),
            limit => Self::Limit(limit.to_string()),
        }
    }
}

macro_rules! convert {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Error {
            fn from(error: $from) -> Self {
                Self::$variant(error.to_string())
            }
        }
    )*};
}

convert!(
    lr_sets::TooComplex => Limit,
    lr_symbolic::SymbolicError => Limit,
    lr_mdp::rows::RowsError => Limit,
    lr_mdp::sparse::MdpError => Limit
);
