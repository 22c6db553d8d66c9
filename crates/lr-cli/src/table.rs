//! Laying out a table. Widths are fixed before the first row, because rows may be minutes apart.

use anstyle::{AnsiColor, Style};
use textwrap::core::display_width;

use crate::text;

const GAP: &str = "  ";

#[derive(Clone)]
pub(crate) struct Field {
    title: String,
    width: usize,
    /// On a narrow terminal, its cells may be wrapped down to this width.
    least: usize,
    /// On a narrow terminal, it is the first thing to go.
    is_optional: bool,
}

impl Field {
    pub(crate) fn new(title: &str, width: usize) -> Self {
        let width = width.max(title.len());
        Self { title: text::harmless(title), width, least: width, is_optional: false }
    }

    pub(crate) fn at_least(self, least: usize) -> Self {
        Self { least: least.max(self.title.len()).min(self.width), ..self }
    }

    pub(crate) fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }
}

pub(crate) struct Table {
    /// The columns that are shown, each with its place in a row.
    columns: Vec<(usize, Field)>,
    /// The terminal's width. Without one, a cell that is too long pushes the next ones aside.
    limit: Option<usize>,
    is_narrowed: bool,
}

impl Table {
    pub(crate) fn new(columns: &[Field], limit: Option<usize>) -> Self {
        let columns = columns.iter().cloned().enumerate().collect();
        let mut table = Self { columns, limit, is_narrowed: false };
        if let Some(limit) = limit {
            table.fit(limit);
        }
        table
    }

    fn width(&self) -> usize {
        self.columns.iter().map(|(_, column)| column.width + GAP.len()).sum::<usize>() - GAP.len()
    }

    fn fit(&mut self, limit: usize) {
        self.is_narrowed = self.width() > limit;
        if self.is_narrowed {
            self.columns.retain(|(_, column)| !column.is_optional);
        }
        // Narrow the column with the most to spare, and when none has any, the widest.
        for _ in limit..self.width() {
            let columns = self.columns.iter_mut().map(|(_, column)| column);
            let roomiest = columns
                .max_by_key(|column| (column.width.saturating_sub(column.least), column.width));
            if let Some(column) = roomiest.filter(|column| column.width > 1) {
                column.width -= 1;
            }
        }
        let spare = limit.saturating_sub(self.width());
        if let Some((_, last)) = self.columns.last_mut() {
            last.width += spare;
        }
    }

    pub(crate) fn heading(&self) -> String {
        let titles = self.columns.iter().map(|(_, column)| column.title.clone()).collect();
        let bold = Style::new().bold();
        format!("{bold}{}{bold:#}", self.lines(titles))
    }

    pub(crate) fn row(&self, cells: &[String]) -> String {
        self.lines(self.columns.iter().map(|&(place, _)| text::harmless(&cells[place])).collect())
    }

    /// One line where there is room, and otherwise each cell wrapped within its column.
    fn lines(&self, cells: Vec<String>) -> String {
        let single = self.line(cells.iter().map(String::as_str));
        if !self.is_narrowed && self.limit.is_none_or(|limit| display_width(&single) <= limit) {
            return single;
        }
        let wrap =
            |(cell, (_, column)): (&String, &(usize, Field))| text::wrapped(cell, column.width);
        let wrapped: Vec<_> = cells.iter().zip(&self.columns).map(wrap).collect();
        let height = wrapped.iter().map(Vec::len).max().unwrap_or(0);
        let line = |at: usize| self.line(wrapped.iter().map(|cell| cell.get(at).map_or("", |s| s)));
        (0..height).map(line).collect::<Vec<_>>().join("\n")
    }

    fn line<'a>(&self, cells: impl Iterator<Item = &'a str>) -> String {
        let padded = |(cell, (_, column)): (&str, &(usize, Field))| {
            let style = match cell {
                "holds" => AnsiColor::Green.on_default(),
                "refuted" | "invalid" => AnsiColor::Red.on_default().bold(),
                "undecided" | "vacuous" => AnsiColor::Yellow.on_default(),
                _ => Style::new(),
            };
            let padding = " ".repeat(column.width.saturating_sub(display_width(cell)));
            format!("{style}{cell}{style:#}{padding}")
        };
        cells.zip(&self.columns).map(padded).collect::<Vec<_>>().join(GAP).trim_end().to_owned()
    }
}
