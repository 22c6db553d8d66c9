//! The arrays of an archive, each checked against the length that the index promises.

use std::collections::HashMap;
use std::ops::Range;

use crate::error::FormatError;

pub(super) struct Archive<'a>(pub(super) HashMap<String, &'a [u8]>);

impl Archive<'_> {
    pub(super) fn file(&self, name: &str) -> Option<&[u8]> {
        self.0.get(name).copied()
    }

    /// The file, if it is there, which must hold `count` items of `size` bytes.
    pub(super) fn array(
        &self,
        name: &str,
        count: usize,
        size: usize,
    ) -> Result<Option<&[u8]>, FormatError> {
        match self.file(name) {
            Some(bytes) if Some(bytes.len()) != count.checked_mul(size) => {
                Err(FormatError::new(format!(
                    "the index promises {count} items of {size} bytes, and there are {} bytes",
                    bytes.len()
                ))
                .inside(name))
            }
            found => Ok(found),
        }
    }

    /// The members of a set of `count` bits. An absent file is the empty set.
    pub(super) fn set(&self, name: &str, count: usize) -> Result<Vec<usize>, FormatError> {
        let bytes = self.array(name, count.div_ceil(64), 8)?.unwrap_or_default();
        Ok((0..count.min(8 * bytes.len()))
            .filter(|bit| bytes[bit / 8] >> (bit % 8) & 1 == 1)
            .collect())
    }

    /// A division of `total` items among `count` owners. An absent file gives each owner one.
    pub(super) fn ranges(
        &self,
        name: &str,
        count: usize,
        total: usize,
    ) -> Result<impl Fn(usize) -> Range<usize>, FormatError> {
        let bytes = self.array(name, count.saturating_add(1), 8)?;
        let start = move |owner| bytes.map_or(owner, |bytes| word(bytes, owner));
        if start(0) != 0
            || start(count) != total
            || bytes.is_some() && (0..count).any(|owner| start(owner) > start(owner + 1))
        {
            return Err(FormatError::new(format!(
                "it must rise from 0 to {total}, as the index promises"
            ))
            .inside(name));
        }
        Ok(move |owner| start(owner)..start(owner + 1))
    }
}

#[inline]
pub(super) fn word(bytes: &[u8], index: usize) -> usize {
    usize::try_from(u64::from_le_bytes(bytes.as_chunks().0[index])).unwrap_or(usize::MAX)
}
