//! Why a certificate establishes nothing.

use std::{fmt, io};

/// Why a certificate establishes nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The bytes are not a certificate that this version can read.
    #[error("{0}")]
    Malformed(String),
    /// The evidence does not support a claim.
    #[error("{0}")]
    Unsound(String),
    /// The decompressor was refused memory. The certificate may be fine.
    #[error("there is not enough memory to unpack it")]
    OutOfMemory,
}

/// Fails as malformed unless `condition` holds.
pub(crate) fn require(condition: bool, complaint: impl fmt::Display) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::Malformed(complaint.to_string())) }
}

impl From<io::Error> for Rejection {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                Self::Malformed("the certificate ends too early".into())
            }
            // Zstandard's errors come only as text.
            _ if error.to_string().contains("not enough memory") => Self::OutOfMemory,
            _ => Self::Malformed(format!("cannot read the certificate: {error}")),
        }
    }
}
