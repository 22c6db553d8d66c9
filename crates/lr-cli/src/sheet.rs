//! `--csv`: the records of `--json` as one table for a spreadsheet.

use lr_mdp::Rational;
use serde_json::{Map, Value, json};

use crate::{numbers, text};

type Record = Map<String, Value>;

/// The keys whose values are fractions, each with whether its decimal is rounded up.
const FRACTIONS: [(&str, bool); 5] = [
    ("lower", false),
    ("upper", true),
    ("probability", false),
    ("expected", true),
    ("estimate", false),
];
/// A spreadsheet keeps no more.
const PLACES: usize = 15;

const CONSTANT: &str = "const ";

/// The column for the constant `name`.
pub(crate) fn column_of(name: &str) -> String {
    format!("{CONSTANT}{name}")
}

#[derive(Default)]
pub(crate) struct Sheet {
    /// If they are known in advance, each row is printed at once. Otherwise all wait for the end.
    columns: Option<Vec<String>>,
    waiting: Vec<Record>,
    has_heading: bool,
}

impl Sheet {
    pub(crate) fn fix_columns<'a>(&mut self, columns: impl Iterator<Item = &'a str>) {
        self.columns = Some(columns.map(String::from).collect());
    }

    /// Adds the rows of `record`, and returns the lines that are ready.
    pub(crate) fn add(&mut self, record: Record) -> Vec<u8> {
        self.waiting.extend(rows(record));
        if self.columns.is_some() { self.flush() } else { Vec::new() }
    }

    /// The lines that have not been returned yet.
    pub(crate) fn flush(&mut self) -> Vec<u8> {
        let waiting = std::mem::take(&mut self.waiting);
        if waiting.is_empty() {
            return Vec::new();
        }
        let columns = self.columns.get_or_insert_with(|| all_keys(&waiting));
        let heading = (!self.has_heading).then(|| columns.clone());
        self.has_heading = true;
        let cells = |row: &Record| columns.iter().map(|key| cell(key, row.get(key))).collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in heading.into_iter().chain(waiting.iter().map(cells)) {
            writer.write_record(line).expect("memory takes any line");
        }
        writer.into_inner().expect("memory takes any line")
    }
}

fn all_keys(records: &[Record]) -> Vec<String> {
    let mut keys = Vec::new();
    for key in records.iter().flat_map(Record::keys) {
        if !keys.contains(key) {
            keys.push(key.clone());
        }
    }
    keys
}

/// The row of `record`, and one with no verdict for each point of its curve.
fn rows(mut record: Record) -> Vec<Record> {
    let curve = record.shift_remove("curve");
    if let Some(Value::Object(constants)) = record.shift_remove("constants") {
        record.extend(constants.into_iter().map(|(name, value)| (column_of(&name), value)));
    }
    let points = curve.iter().filter_map(Value::as_array).flatten().filter_map(Value::as_object);
    let mut about = record.clone();
    about.retain(|key, _| {
        ["n", "graph", "name", "claim", "algorithm", "clock"].contains(&&**key)
            || key.starts_with(CONSTANT)
    });
    let of_point = |point: &Record| about.clone().into_iter().chain(point.clone()).collect();
    let mut rows: Vec<Record> = std::iter::once(record).chain(points.map(of_point)).collect();
    for row in &mut rows {
        if let Some(exact) = row.get("lower").filter(|&lower| Some(lower) == row.get("upper")) {
            row.insert("exact".into(), json!(exact));
        }
    }
    rows
}

fn cell(key: &str, value: Option<&Value>) -> String {
    match value {
        None => String::new(),
        Some(Value::String(version)) if key == "version" => version.clone(),
        Some(Value::String(text)) => as_decimal(key, text).unwrap_or_else(|| as_text(text)),
        Some(other) => text::harmless_json(&other.to_string()),
    }
}

/// A spreadsheet would read 1/4 as a date.
fn as_decimal(key: &str, fraction: &str) -> Option<String> {
    if key.starts_with(CONSTANT) {
        return Some(fraction.parse::<Rational>().ok()?.to_f64().value().to_string());
    }
    let &(_, up) = FRACTIONS.iter().find(|(name, _)| *name == key)?;
    Some(numbers::decimal_with(&fraction.parse::<Rational>().ok()?, up, PLACES))
}

/// `text`, after an apostrophe if a spreadsheet might take it for a formula, a number or a date.
fn as_text(text: &str) -> String {
    let begins_safely = |first: char| first.is_alphabetic() || "!_".contains(first);
    let is_truth_value = ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word));
    let is_safe = text.chars().next().is_none_or(begins_safely) && !is_truth_value;
    format!("{}{}", if is_safe { "" } else { "'" }, text::harmless(text))
}

#[test]
fn text_stays_text_and_fractions_become_outward_decimals() {
    let mut sheet = Sheet::default();
    for name in ["=1+1", " @SUM(A1)", "1-2", "-x", "TRUE", "a,\"b\"\n", "A.3"] {
        let record = json!({ "name": name, "lower": "1/3", "upper": "1/3" });
        assert!(sheet.add(record.as_object().unwrap().clone()).is_empty());
    }
    let lines = String::from_utf8(sheet.flush()).unwrap();
    let names: Vec<_> = lines
        .lines()
        .filter_map(|line| line.strip_suffix(",0.333333333333333,0.333333333333334,'1/3"))
        .collect();
    assert_eq!(names, ["'=1+1", "' @SUM(A1)", "'1-2", "'-x", "'TRUE", r#""a,""b""\n""#, "A.3"]);
    assert!(lines.starts_with("name,lower,upper,exact\n"));
}
