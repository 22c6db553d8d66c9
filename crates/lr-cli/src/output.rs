//! Standard output: rows of a table for people, or JSON lines, or CSV, each printed as soon as it is known.

use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use anstream::AutoStream;
use lr_algorithm::library;
use lr_engine::Clock;
use serde_json::json;

use crate::args::Printing;
use crate::constants::Setting;
use crate::failure::{Failure, Status};
use crate::sheet::{self, Sheet};
use crate::stats::{self, Stats};
use crate::subject::Subject;
use crate::system::{stop, team, terminal};
use crate::table::{Field, Table};
use crate::{numbers, progress, records, text};

pub(crate) struct Output {
    /// Whether it prints records, as JSON or in the sheet, and no prose.
    is_for_programs: bool,
    sheet: Option<Sheet>,
    stats: Option<Stats>,
    /// Whether the prose has had figures under a result.
    has_shown_stats: bool,
    has_printed_prose: bool,
    /// The terminal's width, if the output goes to one.
    width: Option<usize>,
    began: Instant,
    status: Status,
    /// The algorithm's title, and the clock.
    subject: Option<(String, Clock)>,
    constants: Setting,
    /// Unless it is the worst one.
    adversary: Option<&'static str>,
    table: Option<Table>,
    has_heading: bool,
}

impl Output {
    pub(crate) fn new(printing: &Printing) -> Self {
        Self {
            is_for_programs: printing.json || printing.csv,
            sheet: printing.csv.then(Sheet::default),
            stats: printing.stats.then(Stats::start),
            has_shown_stats: false,
            has_printed_prose: false,
            // A launcher may give its ranks a terminal, wherever its own output goes.
            width: (io::stdout().is_terminal() && team::launch().is_none()).then(terminal::width),
            began: Instant::now(),
            status: Status::Holds,
            subject: None,
            constants: Setting::new(),
            adversary: None,
            table: None,
            has_heading: false,
        }
    }

    /// Whether a person is looking. Text that goes elsewhere may be read by a script, and keeps its form.
    pub(crate) fn is_terminal(&self) -> bool {
        self.width.is_some()
    }

    pub(crate) fn is_for_programs(&self) -> bool {
        self.is_for_programs
    }

    pub(crate) fn status(&self) -> Status {
        self.status
    }

    pub(crate) fn count(&mut self, status: impl Into<Status>) {
        self.status = self.status.max(status.into());
        if self.status == Status::Refuted {
            stop::note_refutation();
        }
    }

    /// Names the algorithm, the clock, any other adversary and any constants in every record from now on.
    pub(crate) fn about(&mut self, subject: &Subject) {
        self.about_title(&subject.title, subject.clock);
        self.constants.clone_from(&subject.constants);
        self.adversary = subject.adversary();
    }

    /// The same for an algorithm of which only the title is known.
    pub(crate) fn about_title(&mut self, title: &str, clock: Clock) {
        self.subject = Some((title.to_owned(), clock));
    }

    /// Says that no record will have other `keys`, so that a sheet need not wait for the last.
    pub(crate) fn expect_keys(&mut self, keys: &[&str]) {
        let of_stats = stats::KEYS.into_iter().filter(|_| self.stats.is_some());
        if let Some(sheet) = &mut self.sheet {
            let constants: Vec<_> =
                self.constants.iter().map(|(name, _)| sheet::column_of(name)).collect();
            let of_subject = ["algorithm", "clock"]
                .into_iter()
                .chain(self.adversary.map(|_| "adversary"))
                .chain(constants.iter().map(String::as_str));
            sheet.fix_columns(
                keys.iter().copied().chain(of_subject).chain(of_stats.map(|key| key as &str)),
            );
        }
    }

    /// Says that the work for the next result begins now.
    pub(crate) fn begin_work(&mut self) {
        if let Some(stats) = &mut self.stats {
            stats.restart();
        }
    }

    /// Says what has given the results that are about to be printed.
    pub(crate) fn credit(&mut self, engine: impl ToString, threads: usize) {
        if let Some(stats) = &mut self.stats {
            stats.set_engine(engine.to_string(), threads);
        }
    }

    /// Begins a table. Its heading comes with the first row.
    pub(crate) fn table(&mut self, columns: &[Field]) {
        (self.table, self.has_heading) = (Some(Table::new(columns, self.width)), false);
    }

    /// Prints `record` as JSON, or `cells` as a row.
    pub(crate) fn row(
        &mut self,
        record: serde_json::Value,
        cells: &[String],
    ) -> Result<(), Failure> {
        if self.is_for_programs {
            return self.only_json(record);
        }
        let table = self.table.as_ref().expect("a table is begun before its rows");
        let heading = if self.has_heading { String::new() } else { table.heading() + "\n" };
        self.has_heading = true;
        self.raw(format!("{heading}{}\n", table.row(cells)).as_bytes())?;
        self.show_stats("      ")
    }

    fn show_stats(&mut self, indent: &str) -> Result<(), Failure> {
        let Some(stats) = self.stats.as_mut().filter(|_| !self.is_for_programs) else {
            return Ok(());
        };
        let line = format!("{indent}{}", stats.take().in_words());
        self.has_shown_stats = true;
        self.prose(&line)
    }

    /// Prints what had to wait for the end: the rest of a sheet, or the figures of a run without rows.
    pub(crate) fn finish(&mut self) -> Result<(), Failure> {
        match self.sheet.as_mut().map(Sheet::flush) {
            Some(lines) => self.raw(&lines),
            None if self.has_printed_prose && !self.has_shown_stats => self.show_stats(""),
            None => Ok(()),
        }
    }

    /// Prints `record` as JSON, or else `text`.
    pub(crate) fn either(&mut self, record: serde_json::Value, text: &str) -> Result<(), Failure> {
        self.only_json(record).and_then(|()| self.prose(text))
    }

    /// Prints a record that is only for programs, without its null keys.
    pub(crate) fn only_json(&mut self, mut record: serde_json::Value) -> Result<(), Failure> {
        if !self.is_for_programs {
            return Ok(());
        }
        if let Some((title, clock)) = &self.subject {
            (record["algorithm"], record["clock"]) = (json!(title), json!(clock.to_string()));
        }
        if let Some(adversary) = self.adversary {
            record["adversary"] = json!(adversary);
        }
        record["constants"] = records::constants(&self.constants);
        if let Some(stats) = &mut self.stats {
            stats.take().add_to(&mut record);
        }
        let serde_json::Value::Object(mut record) = record else { return Ok(()) };
        record.retain(|_, value| !value.is_null());
        let bytes = match &mut self.sheet {
            Some(sheet) => sheet.add(record),
            None => (text::harmless_json(&serde_json::Value::Object(record).to_string()) + "\n")
                .into_bytes(),
        };
        self.raw(&bytes)
    }

    /// Prints lines that are only for people.
    pub(crate) fn prose(&mut self, lines: &str) -> Result<(), Failure> {
        if self.is_for_programs {
            return Ok(());
        }
        self.has_printed_prose = true;
        let fitted = |line: String| match self.width {
            Some(width) => text::wrapped(&line, width).join("\n") + "\n",
            None => line + "\n",
        };
        self.raw(lines.split('\n').map(text::harmless).map(fitted).collect::<String>().as_bytes())
    }

    /// On a terminal, ends the run with one line that sums it up.
    pub(crate) fn sum_up(&mut self, line: &str) -> Result<(), Failure> {
        let Some(width) = self.width else { return Ok(()) };
        let prefix = match &self.subject {
            Some((title, _)) if self.adversary.is_some() => {
                format!("{title}, with uniform steps, ")
            }
            Some((title, Clock::Steps)) => format!("{title}, counting steps, "),
            Some((title, Clock::Rounds)) => format!("{title}, in rounds, "),
            Some((title, _)) if title != library::FILES[0].0 => format!("{title}, "),
            _ => String::new(),
        };
        let time = numbers::duration(self.began.elapsed().as_secs_f64());
        let whole = format!("{prefix}{line}, in {time}.");
        let bare = format!("{prefix}{line}.");
        self.prose(&format!("\n{}", if whole.chars().count() <= width { whole } else { bare }))
    }

    /// Prints the text of a file: byte for byte, unless a person is looking.
    pub(crate) fn file(&self, contents: &str) -> Result<(), Failure> {
        match self.is_terminal() {
            true => self.raw(
                contents
                    .lines()
                    .map(|line| text::harmless(line) + "\n")
                    .collect::<String>()
                    .as_bytes(),
            ),
            false => self.raw(contents.as_bytes()),
        }
    }

    pub(crate) fn raw(&self, bytes: &[u8]) -> Result<(), Failure> {
        if team::is_silent() {
            return Ok(());
        }
        let mut stdout = match team::launch() {
            Some(_) => AutoStream::never(io::stdout()),
            None => anstream::stdout(),
        };
        progress::aside(|| stdout.write_all(bytes)).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::out_of_resources(format!("cannot write the results: {error}")),
        })
    }
}
