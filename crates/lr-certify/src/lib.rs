#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod alphabets;
mod check;
mod figure1;
mod format;
mod game;
mod network;
mod refocus;
mod rejection;
mod results;
mod round;
mod section;
mod sets;
mod steps;
mod wording;

use std::io::{Read, Seek};

pub use rejection::Rejection;
pub use results::{Certified, Established};

/// Checks a whole certificate of format 1, which is about Lehmann and Rabin's algorithm on rings.
/// One failure rejects all of it.
pub fn certify(file: impl Read + Seek) -> Result<Vec<Established>, Rejection> {
    Ok(up_to_format(1, file)?.into_iter().map(|certified| certified.arrow).collect())
}

/// Checks a whole certificate of any format. Each result says which algorithm it is about.
pub fn certify_any(file: impl Read + Seek) -> Result<Vec<Certified>, Rejection> {
    up_to_format(3, file)
}

fn up_to_format(newest: u32, file: impl Read + Seek) -> Result<Vec<Certified>, Rejection> {
    let (mut reader, mut results) =
        (format::Reader::open(file, newest)?, results::Results::default());
    while let Some(section) = reader.section()? {
        check::section(&section, &mut reader)?;
        results.add(&section);
    }
    if results.all.is_empty() {
        return Err(Rejection::Malformed("the certificate holds no claim".into()));
    }
    Ok(results.all)
}
