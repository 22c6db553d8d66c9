//! Why a question got no answer.

use std::path::PathBuf;

use lr_mdp::rows::RowsError;
use lr_mdp::sparse::MdpError;
use lr_network::NetworkError;
use lr_proof::language::SyntaxError;
use lr_symbolic::SymbolicError;

/// A failure to answer. A claim that is false, or that a method cannot settle, is not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The question or the options make no sense.
    #[error("{0}")]
    Invalid(String),
    /// A text has a mistake. For a `Verifier` that is the algorithm's, whose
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
    /// The program has caught a fault of its own. No budget or option is the cause.
    #[error("internal error: {0}; this is a fault in lr, so no answer is given")]
    Internal(String),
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
            NetworkError::Syntax(mistake) => Self::Syntax(mistake),
            limit => Self::Limit(limit.to_string()),
        }
    }
}

impl From<lr_sets::TooComplex> for Error {
    fn from(error: lr_sets::TooComplex) -> Self {
        Self::Limit(error.to_string())
    }
}

impl From<SymbolicError> for Error {
    fn from(error: SymbolicError) -> Self {
        match error {
            SymbolicError::Limit(_) | SymbolicError::OutOfMemory => Self::Limit(error.to_string()),
            _ => Self::Internal(error.to_string()),
        }
    }
}

impl From<RowsError> for Error {
    fn from(error: RowsError) -> Self {
        match error {
            RowsError::IllFormed(_) => Self::Internal(error.to_string()),
            _ => Self::Limit(error.to_string()),
        }
    }
}

impl From<MdpError> for Error {
    fn from(error: MdpError) -> Self {
        match error {
            MdpError::TooLarge(_) => Self::Limit(error.to_string()),
            _ => Self::Internal(error.to_string()),
        }
    }
}

/// The result of work that the caller can do without. There is none if it did not fit in the memory
/// or in some other limit. Any other error stays one.
#[doc(hidden)]
pub fn if_it_fits<T>(result: Result<T, impl Into<Error>>) -> Result<Option<T>, Error> {
    match result.map_err(Into::into) {
        Err(Error::Memory { .. } | Error::Limit(_)) => Ok(None),
        result => result.map(Some),
    }
}

#[test]
fn a_fault_is_never_taken_for_a_limit() {
    let faults: [Error; 3] = [
        RowsError::IllFormed("a step leads nowhere").into(),
        SymbolicError::Unsound("a move").into(),
        MdpError::BadChoice.into(),
    ];
    for fault in faults {
        assert!(matches!(if_it_fits(Err::<(), _>(fault)), Err(Error::Internal(_))));
    }
    assert!(matches!(if_it_fits(Err::<(), _>(RowsError::OutOfRoom)), Ok(None)));
}
