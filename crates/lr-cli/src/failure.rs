//! Exit statuses, and the ways in which a command stops early.

use std::fmt::Display;
use std::process::ExitCode;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use bytesize::ByteSize;
use lr_engine::{Error, Verdict};
use lr_proof::language::SyntaxError;
use lr_team::{Fault, Stopped};

use crate::progress;
use crate::text::harmless;

/// Of several results, the greatest decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Holds,
    Undecided,
    Refuted,
    BadInput,
    /// The program has caught a fault of its own.
    Internal,
}

impl Status {
    /// Each in the place of its number.
    pub(crate) const ALL: [Self; 5] =
        [Self::Holds, Self::Undecided, Self::Refuted, Self::BadInput, Self::Internal];
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Holds | Verdict::Vacuous => Self::Holds,
            Verdict::Refuted => Self::Refuted,
            _ => Self::Undecided,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Holds => 0,
            Status::Refuted => 1,
            Status::BadInput => 2,
            Status::Undecided => 3,
            Status::Internal => 4,
        })
    }
}

pub(crate) enum Failure {
    /// The message may have styles, so whatever it quotes is harmless already.
    Stopped(Status, String),
    /// A mistake in the algorithm, which is still to be shown in its text.
    Mistake(SyntaxError),
    ClosedPipe,
}

impl Failure {
    pub(crate) fn new(status: Status, cause: impl Display) -> Self {
        Self::Stopped(status, format!("error: {}", harmless(&cause.to_string())))
    }

    pub(crate) fn bad_input(cause: impl Display) -> Self {
        Self::new(Status::BadInput, cause)
    }

    pub(crate) fn out_of_resources(cause: impl Display) -> Self {
        Self::new(Status::Undecided, cause)
    }

    fn unplaced(mistake: &SyntaxError) -> Self {
        Self::bad_input(format!("in the algorithm, {mistake}"))
    }

    /// Prints it, and gives the status of a command whose results `so_far` have that one.
    pub(crate) fn tell(self, so_far: Status) -> Status {
        match self {
            // Whoever reads has seen enough.
            Self::ClosedPipe => so_far,
            Self::Mistake(error) => Self::unplaced(&error).tell(so_far),
            Self::Stopped(status, message) => {
                progress::styled_note(&message);
                if so_far == Status::Refuted && status != Status::Internal {
                    so_far
                } else {
                    status
                }
            }
        }
    }

    /// Shows the place of `error` in `text`, which came from `origin`.
    pub(crate) fn syntax(origin: &str, text: &str, error: &SyntaxError) -> Self {
        const CONTEXT: usize = 200;
        let SyntaxError { span, line, .. } = error;
        let start = text[..span.start].rfind(['\n', '\r']).map_or(0, |before| before + 1);
        let start = text.ceil_char_boundary(start.max(span.start.saturating_sub(CONTEXT)));
        let shown = &text[start..text.floor_char_boundary(span.start + CONTEXT)];
        let shown = shown.split(['\n', '\r']).next().unwrap_or_default();
        let place = |at: usize| harmless(&shown[..(at - start).min(shown.len())]).len();
        let marked = AnnotationKind::Primary.span(place(span.start)..place(span.end));
        let snippet = Snippet::source(harmless(shown)).line_start(*line).annotation(marked);
        let title = harmless(&format!("{origin}, {error}"));
        let report = [Level::ERROR.primary_title(title).element(snippet)];
        Self::Stopped(Status::BadInput, Renderer::styled().render(&report))
    }
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        Self::out_of_resources(stopped)
    }
}

impl Fault for Failure {
    fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Stopped(status, message) => [&[*status as u8], message.as_bytes()].concat(),
            Self::Mistake(error) => Self::unplaced(error).to_bytes(),
            Self::ClosedPipe => Vec::new(),
        }
    }

    fn from_bytes(_: usize, bytes: &[u8]) -> Self {
        bytes.split_first().map_or(Self::ClosedPipe, |(&status, message)| {
            Self::Stopped(Status::ALL[usize::from(status)], String::from_utf8_lossy(message).into())
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(_) => Self::bad_input(error),
            Error::Syntax(mistake) => Self::Mistake(mistake),
            Error::Memory { needed, budget } => Self::out_of_resources(format!(
                "this needs about {} of memory, and the budget is {}",
                ByteSize(needed),
                ByteSize(budget)
            )),
            Error::Internal(_) => Self::Stopped(Status::Internal, harmless(&error.to_string())),
            _ => Self::out_of_resources(error),
        }
    }
}
