#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod alphabets;
mod cases;
mod check;
mod diagrams;
mod figure1;
mod format;
mod game;
mod network;
mod refocus;
mod rejection;
mod results;
mod ring;
mod round;
mod section;
mod sets;
mod steps;
mod wording;

use std::io::{Read, Seek};

use format::Reader;
pub use rejection::Rejection;
use rejection::require;
pub use results::{Certified, Established};
use section::Section;

/// Checks a whole certificate whose claims are all arrows of Lehmann and Rabin's algorithm on rings, as
/// in format 1. One failure rejects all of it.
pub fn certify(mut file: impl Read + Seek) -> Result<Vec<Established>, Rejection> {
    // Such an arrow is in format 3 if it takes a core to establish it, and in 4 if it takes diagrams.
    let is_wanted = |section: &Section| section.fingerprint.is_none() && section.is_plain_arrow();
    Ok(check_all(Reader::open(&mut file, &[1, 3, 4])?, is_wanted)?
        .into_iter()
        .map(|certified| certified.arrow)
        .collect())
}

/// Checks a whole certificate of any format. Each result says which algorithm it is about.
pub fn certify_any(mut file: impl Read + Seek) -> Result<Vec<Certified>, Rejection> {
    check_all(Reader::open(&mut file, &[1, 2, 3, 4])?, |_| true)
}

fn check_all(
    mut reader: Reader,
    is_wanted: fn(&Section) -> bool,
) -> Result<Vec<Certified>, Rejection> {
    let mut results = results::Results::default();
    let mut established = Vec::new();
    while let Some(section) = reader.section()? {
        require(is_wanted(&section), "a claim goes beyond format 1, and needs `certify_any`")?;
        let checked = match &section.diagrams {
            Some(contents) => diagrams::section(&section, contents, &established, &mut reader),
            None => check::section(&section, &mut reader),
        };
        checked.map_err(|rejection| rejection.about(&section, &section.shape.in_words()))?;
        results.add(&section);
        established.extend(reader.has_diagrams().then_some(section));
    }
    if results.all.is_empty() {
        return Err(Rejection::Malformed("the certificate holds no claim".into()));
    }
    Ok(results.all)
}
