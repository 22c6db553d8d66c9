//! A file, or one part of PRISM's single-file form.

use crate::error::FormatError;
use crate::text;

/// The comments with which PRISM begins each part after the transitions.
const TITLES: [&str; 3] = ["# States", "# Observations", "# Labels"];
const REWARD_TITLE: &str = "# Reward structure";

#[derive(Clone, Copy)]
pub(super) struct Section<'t> {
    /// What an error calls the file.
    pub(super) file: &'t str,
    text: &'t str,
    lines_before: usize,
}

impl<'t> Section<'t> {
    pub(super) fn whole(file: &'t str, text: &'t str) -> Self {
        Self { file, text, lines_before: 0 }
    }

    /// The transitions, and then any other parts.
    pub(super) fn split(self) -> Vec<Self> {
        let mut parts = Vec::new();
        let mut rest = self;
        let mut has_content = false;
        for (number, line) in self.lines() {
            has_content |= is_content(line);
            if has_content && (TITLES.contains(&line) || line.starts_with(REWARD_TITLE)) {
                let (before, after) =
                    rest.text.split_at(line.as_ptr().addr() - rest.text.as_ptr().addr());
                parts.push(Self { text: before, ..rest });
                (rest, has_content) =
                    (Self { text: after, lines_before: number - 1, ..self }, false);
            }
        }
        parts.push(rest);
        parts
    }

    /// Each line, trimmed, with its number in the file.
    pub(super) fn lines(self) -> impl Iterator<Item = (usize, &'t str)> {
        text::lines(self.text).map(move |(number, line)| (self.lines_before + number, line.trim()))
    }

    /// The lines that are neither blank nor comments.
    pub(super) fn content(self) -> impl Iterator<Item = (usize, &'t str)> {
        self.lines().filter(|(_, line)| is_content(line))
    }

    /// The first comment before the content that begins with `title`: its line, and its rest.
    pub(super) fn heading(self, title: &str) -> Option<(usize, &'t str)> {
        let mut comments = self.lines().take_while(|(_, line)| !is_content(line));
        comments.find_map(|(number, line)| {
            Some((number, line.strip_prefix('#')?.trim_start().strip_prefix(title)?.trim()))
        })
    }

    pub(super) fn error(self, cause: impl Into<String>) -> FormatError {
        FormatError::new(cause).inside(self.file)
    }

    pub(super) fn on_line(self, line: usize) -> impl Fn(String) -> FormatError {
        move |cause| FormatError::on_line(line)(cause).inside(self.file)
    }
}

fn is_content(line: &str) -> bool {
    !(line.is_empty() || line.starts_with('#') || line.starts_with("//"))
}

/// The numbers of a line that has nothing else.
pub(super) fn counts(line: &str) -> Option<Vec<usize>> {
    line.split_whitespace().map(|count| count.parse().ok()).collect()
}
