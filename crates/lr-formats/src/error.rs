//! Why a file cannot be read.

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}{cause}", part.as_ref().map_or(String::new(), |part| format!("{part}: ")), line.map_or(String::new(), |line| format!("line {line}: ")))]
#[non_exhaustive]
pub struct FormatError {
    /// The file inside an archive, the extension of the explicit file, such as `.lab`, or the name
    /// of a [`RewardFile`](crate::RewardFile).
    pub part: Option<String>,
    /// The line of a text file, counting from 1.
    pub line: Option<usize>,
    /// The cause.
    pub cause: String,
    /// The file may be fine: a decompressor was refused memory.
    pub is_out_of_memory: bool,
}

impl FormatError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { part: None, line: None, cause: cause.into(), is_out_of_memory: false }
    }

    pub(crate) fn on_line(line: usize) -> impl Fn(String) -> Self {
        move |cause| Self { line: Some(line), ..Self::new(cause) }
    }

    pub(crate) fn inside(self, part: &str) -> Self {
        Self { part: self.part.or(Some(part.to_owned())), ..self }
    }
}
