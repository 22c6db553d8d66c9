//! The value of each claim as a curve, over a constant or over the number of processes.

use std::collections::{BTreeMap, BTreeSet};

use crate::chart::{Axis, Kind, Series, chart};
use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::record::{Record, Site, Size};

/// Further claims have only their rows in the table.
const MOST_CHARTS: usize = 8;

/// What the points of one curve share: a site unless that is swept, and the other constants.
type CurveName<'a> = (Option<Site<'a>>, String);

/// What the horizontal axis has.
#[derive(Clone, Copy, PartialEq)]
enum Swept<'a> {
    Constant(&'a str),
    Size,
}

impl<'a> Swept<'a> {
    /// The constant with the most numbers among `records`, if any has two, and otherwise the size.
    fn in_records(records: &[&'a Record]) -> Self {
        let mut values = BTreeMap::<_, BTreeSet<_>>::new();
        for (name, value) in records.iter().flat_map(|record| record.constants()) {
            values.entry(name).or_default().extend(number(value).map(f64::to_bits));
        }
        let swept = values.into_iter().rev().filter(|(_, values)| values.len() > 1);
        swept
            .max_by_key(|(_, values)| values.len())
            .map_or(Self::Size, |(name, _)| Self::Constant(name))
    }

    /// The name of the curve that `record` is on, and its place along the axis.
    fn place_of(self, record: &'a Record) -> Option<(CurveName<'a>, f64)> {
        let others = record.constants().filter(|&(name, _)| self != Self::Constant(name));
        let others =
            others.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ");
        match (self, record.site()) {
            (Self::Constant(swept), site) => {
                let (_, value) = record.constants().find(|&(name, _)| name == swept)?;
                Some(((Some(site), others), number(value)?))
            }
            (Self::Size, Site::Ring(Size::One(size))) => Some(((None, others), size as f64)),
            (Self::Size, _) => None,
        }
    }
}

/// Reads `3`, `-0.25` or `1/3`.
fn number(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    Some(above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?)
        .filter(|value| value.is_finite())
}

/// A chart for each claim that has values at two places or more. One that `is_drawn_by_size` already gets none
/// over the size.
pub(crate) fn sections(
    records: &[Record],
    is_drawn_by_size: impl Fn(&Record) -> bool,
) -> Vec<String> {
    let mut claims: Vec<Vec<&Record>> = Vec::new();
    for record in records.iter().filter(|record| record.by.is_none() && !is_about_sets(record)) {
        match claims.iter_mut().find(|alike| record.is_about(&alike[0].claim)) {
            Some(alike) => alike.push(record),
            None => claims.push(vec![record]),
        }
    }
    let wanted = claims.iter().map(|records| (records, Swept::in_records(records)));
    let wanted =
        wanted.filter(|(records, swept)| *swept != Swept::Size || !is_drawn_by_size(records[0]));
    wanted.filter_map(|(records, swept)| section(records, swept)).take(MOST_CHARTS).collect()
}

/// Such a claim is only ever true or false.
fn is_about_sets(record: &Record) -> bool {
    Parts::of(&record.claim).is_none_or(|parts| {
        parts.time == "0" && !parts.is_reversed || parts.target.contains(" given ")
    })
}

fn section(records: &[&Record], swept: Swept) -> Option<String> {
    let last = records.last()?;
    let parts = Parts::of(&last.claim)?;
    let mut curves = BTreeMap::<_, Vec<(f64, f64)>>::new();
    let mut has_gaps = false;
    for record in records {
        let Some((curve, x)) = swept.place_of(record) else { continue };
        let points = curves.entry(curve).or_default();
        points.retain(|point| point.0 != x);
        let value = value_of(record, parts);
        has_gaps |= value.is_none();
        points.extend(value.map(|y| (x, y)));
    }
    curves.values().find(|points| points.len() > 1)?;
    let points = || curves.values().flatten();
    let (first, end) = points()
        .fold((f64::MAX, f64::MIN), |(first, end), point| (first.min(point.0), end.max(point.0)));
    let title = if let Swept::Constant(name) = swept { name } else { "processes" };
    let margin = (end - first) / 16.0;
    let x = match points().all(|point| point.0.fract() == 0.0) {
        true => Axis::of_whole_numbers(title, first - margin, end + margin),
        false => Axis::new(title, first - margin, end + margin),
    };
    let measure = match parts.time {
        "?" if parts.is_reversed => "greatest time".into(),
        "?" => "least time".into(),
        _ => parts.value_in_words(),
    };
    let top = points().map(|point| point.1).fold(0.0, f64::max);
    let y = Axis::new(&measure, 0.0, if top > 0.0 { 1.12 * top } else { 1.0 });
    let series = |(place, ((site, others), mut points)): (usize, (CurveName, Vec<(f64, f64)>))| {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let words = site
            .map(|site| site.to_string())
            .into_iter()
            .chain((!others.is_empty()).then_some(others));
        let name = words.reduce(|a, b| format!("{a}, {b}")).unwrap_or("true value".into());
        Series::new(name, Kind::Solved(place), points)
    };
    let all: Vec<_> = curves.into_iter().enumerate().map(series).collect();
    let name = last.name.as_deref().map_or(String::new(), |name| format!("{}: ", escaped(name)));
    let note = if has_gaps {
        r#"<p class="note">Values that are infinite or missing are left out. The table has them.</p>"#
    } else {
        ""
    };
    Some(format!(
        r#"<section class="sweep"><h2>{name}{}</h2>{}{note}</section>"#,
        code(&last.claim),
        chart(&format!("The {measure}, by {title}"), &x, &y, &all)
    ))
}

/// The time that was asked for, or else the end of the value that is safe to rely on.
fn value_of(record: &Record, parts: Parts) -> Option<f64> {
    if parts.time == "?" {
        return record.time.map(|time| time as f64);
    }
    let end = if parts.is_upper_bound() { &record.upper } else { &record.lower };
    end.as_ref().map(|number| number.value).filter(|value| value.is_finite())
}
