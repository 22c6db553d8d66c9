#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod alphabets;
mod check;
mod figure1;
mod format;
mod refocus;
mod sets;

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::io::{Read, Seek};

use format::{Reader, Shape};

/// An arrow that a certificate establishes, and the rings on which it does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Established {
    /// The arrow, written by the checker from what it checked.
    pub claim: String,
    /// Single ring sizes.
    pub rings: BTreeSet<usize>,
    /// Also every size from this one on.
    pub from: Option<usize>,
}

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

/// Checks a whole certificate. One failure rejects all of it.
pub fn certify(file: impl Read + Seek) -> Result<Vec<Established>, Rejection> {
    let mut reader = Reader::open(file)?;
    if !figure1::invariant_is_inductive() {
        return Err(Rejection::Unsound("Lemma 6.1 is not inductive".into()));
    }
    let (mut all, mut places) = (Vec::<Established>::new(), HashMap::new());
    while let Some(section) = reader.section()? {
        check::section(&section, &mut reader)?;
        let index = *places.entry(section.to_string()).or_insert_with_key(|claim| {
            all.push(Established { claim: claim.clone(), rings: BTreeSet::new(), from: None });
            all.len() - 1
        });
        let Established { rings, from, .. } = &mut all[index];
        match section.shape {
            Shape::Ring(size) => _ = rings.insert(size),
            Shape::Window(width) => *from = Some(from.map_or(width, |from| from.min(width))),
        }
        if let Some(from) = from {
            rings.retain(|size| size < from);
            while rings.remove(&(*from - 1)) {
                *from -= 1;
            }
        }
    }
    if all.is_empty() {
        Err(Rejection::Malformed("the certificate holds no claim".into()))
    } else {
        Ok(all)
    }
}

impl fmt::Display for Established {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open_ended = self.from.map(|from| format!("{from} or more"));
        let sizes: Vec<_> = self.rings.iter().map(usize::to_string).chain(open_ended).collect();
        match self.from {
            Some(2) => write!(f, "{} on every ring", self.claim),
            _ => write!(f, "{} on a ring of {}", self.claim, sizes.join(", ")),
        }
    }
}
