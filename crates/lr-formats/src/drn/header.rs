//! The lines of a DRN file before `@model`.

use ahash::AHashMap;

use crate::error::FormatError;
use crate::reader::NAMELESS;
use crate::text::{self, quoted};

/// A number that the header promises, and its line.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    pub(super) line: usize,
    pub(super) count: usize,
}

#[derive(Default)]
pub(super) struct Header<'t> {
    pub(super) is_chain: bool,
    pub(super) states: Option<Promise>,
    pub(super) choices: Option<Promise>,
    reward_line: &'t str,
    /// What each `$name` stands for.
    placeholders: AHashMap<&'t str, &'t str>,
}

impl<'t> Header<'t> {
    pub(super) fn read(
        lines: &mut impl Iterator<Item = (usize, &'t str)>,
    ) -> Result<Self, FormatError> {
        let mut header = Self::default();
        let mut key = "";
        let mut has_type = false;
        for (number, line) in lines {
            let mut value = line;
            if line.trim_start().starts_with('@') {
                (key, value) =
                    line.trim().split_once([':', ' ', '\t']).unwrap_or((line.trim(), ""));
            }
            if key == "@model" {
                return if has_type {
                    Ok(header)
                } else {
                    Err(FormatError::on_line(number)("there is no @type before @model".into()))
                };
            }
            has_type |= key == "@type";
            header.entry(key, value, number).map_err(FormatError::on_line(number))?;
        }
        Err(FormatError::new("the file ends before @model"))
    }

    fn entry(&mut self, key: &str, text: &'t str, line: usize) -> Result<(), String> {
        let value = text.trim().trim_start_matches(':').trim();
        let promise = |what| text::index(value, what).map(|count| Some(Promise { line, count }));
        match key {
            "@reward_models" if self.reward_line.trim().is_empty() && !text.is_empty() => {
                self.reward_line = text.trim_end_matches('\r')
            }
            _ if value.is_empty() => {}
            "@type" => self.is_chain = text::is_chain(value)?,
            "@value_type" if ["double", "rational"].contains(&value) => {}
            "@value_type" | "@parameters" => {
                return Err("parametric and interval models are not supported".into());
            }
            "@placeholders" => {
                let (name, meaning) = value
                    .split_once(':')
                    .ok_or_else(|| format!("expected `$name : value`, found {}", quoted(value)))?;
                self.placeholders.insert(name.trim(), meaning.trim());
            }
            "@nr_states" => self.states = promise("the number of states")?,
            "@nr_choices" => self.choices = promise("the number of choices")?,
            "@reward_models" => return Err("the reward structures must be on one line".into()),
            "" => {
                return Err(format!(
                    "expected a DRN header such as `@type: MDP`, found {}",
                    quoted(value)
                ));
            }
            _ => return Err(format!("{} is not a DRN header", quoted(key))),
        }
        Ok(())
    }

    /// The names of the reward structures, given how many rewards the first list has.
    ///
    /// A structure with no name shows only as a spare space, which that count tells from padding.
    /// One such structure gets the usual name, and several get their numbers.
    pub(super) fn reward_names(&self, count: Option<usize>) -> Vec<String> {
        let mut names: Vec<_> = self.reward_line.split_whitespace().collect();
        let nameless = count.unwrap_or(0).saturating_sub(names.len());
        let spaced: Vec<_> = self.reward_line.split(' ').collect();
        // An editor may have trimmed the space that stood for a last one.
        let spaces = (0..=spaced.len()).filter(|&at| spaced.get(at).is_none_or(|s| s.is_empty()));
        for place in spaces.take(nameless) {
            names.insert(place.min(names.len()), "");
        }
        let name = |(number, name): (usize, &str)| match name {
            "" if nameless == 1 => NAMELESS.to_owned(),
            "" => number.to_string(),
            name => name.to_owned(),
        };
        (1..).zip(names).map(name).collect()
    }

    /// The number that `text` is or stands for.
    #[inline]
    pub(super) fn expanded(&self, text: &'t str) -> &'t str {
        if text.starts_with('$') { self.placeholders.get(text).unwrap_or(&text) } else { text }
    }
}
