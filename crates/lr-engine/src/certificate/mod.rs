//! Writing certificates. `docs/certificates.md` gives the format, and `lr-certify` reads it.

pub(crate) mod format;
pub(crate) mod header;
mod rows;
pub(crate) mod write;
