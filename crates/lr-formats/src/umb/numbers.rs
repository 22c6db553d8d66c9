//! Arrays of numbers.

use ahash::AHashMap;
use dashu_int::{IBig, UBig};
use lr_mdp::Rational;
use serde::Deserialize;

use super::archive::Archive;
use crate::draft::MAX_REMEMBERED;
use crate::error::FormatError;

#[derive(Deserialize)]
pub(super) struct Type {
    r#type: String,
    size: Option<usize>,
}

/// An array of doubles or rationals, each of which is read as a `T`.
pub(super) struct Numbers<'a, T> {
    name: String,
    bytes: &'a [u8],
    size: usize,
    /// What has been made of the numbers so far, by their bytes, and of the latest.
    known: AHashMap<&'a [u8], T>,
    latest: Option<(&'a [u8], T)>,
}

impl<'a, T: Clone> Numbers<'a, T> {
    pub(super) fn new(
        archive: &'a Archive,
        name: String,
        kind: &Type,
        count: usize,
    ) -> Result<Self, FormatError> {
        let size = match (kind.r#type.as_str(), kind.size) {
            ("double", None | Some(64)) => 8,
            ("rational", None) => 16,
            ("rational", Some(bits @ 1..=65536)) if bits % 128 == 0 => bits / 8,
            (other, _) => {
                return Err(FormatError::new(format!(
                    "numbers of type {other:?} or of that size are not supported"
                ))
                .inside(&name));
            }
        };
        let bytes = archive
            .array(&name, count, size)?
            .ok_or_else(|| FormatError::new("the file is missing").inside(&name))?;
        Ok(Self { name, bytes, size, known: AHashMap::new(), latest: None })
    }

    #[inline]
    fn raw(&self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.size..][..self.size]
    }

    /// What `check` makes of the number at `index`. It may not be asked again about an equal one.
    #[inline]
    pub(super) fn at(
        &mut self,
        index: usize,
        check: impl FnOnce(Rational) -> Result<T, String>,
    ) -> Result<T, FormatError> {
        let raw = self.raw(index);
        if let Some((_, value)) = self.latest.as_ref().filter(|latest| latest.0 == raw) {
            return Ok(value.clone());
        }
        let value = match self.known.get(raw) {
            Some(value) => value.clone(),
            None => {
                let value = self.decode(index, check)?;
                if self.known.len() < MAX_REMEMBERED {
                    self.known.insert(raw, value.clone());
                }
                value
            }
        };
        self.latest = Some((raw, value.clone()));
        Ok(value)
    }

    /// A double stands for the simplest fraction between its two neighbours, so 0.1 is 1/10
    /// whichever way the writer rounded.
    fn decode(
        &self,
        index: usize,
        check: impl FnOnce(Rational) -> Result<T, String>,
    ) -> Result<T, FormatError> {
        let value = match self.raw(index).try_into().map(f64::from_le_bytes) {
            Ok(double) if double.fract() == 0.0 => Rational::try_from(double).ok(),
            Ok(double) => {
                let [below, above] =
                    [double.next_down(), double.next_up()].map(|end| Rational::try_from(end).ok());
                below.zip(above).map(|(below, above)| Rational::simplest_in(below, above))
            }
            Err(_) => {
                let (above, below) = self.raw(index).split_at(self.size / 2);
                Some(UBig::from_le_bytes(below))
                    .filter(|below| !below.is_zero())
                    .map(|below| Rational::from_parts(IBig::from_le_bytes(above), below))
            }
        };
        let checked = value.ok_or_else(|| "it is not a finite number".to_owned()).and_then(check);
        checked
            .map_err(|cause| FormatError::new(format!("item {index}: {cause}")).inside(&self.name))
    }
}
