//! The two charts: probability by time, and expected time by ring size.

use crate::chart::{Axis, Kind, Series, chart};
use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::number::Number;
use crate::record::{Record, Site, Size, by_site};

/// The probability of `claim` by time, if some result has its curve. `claimant` states it.
pub(crate) fn by_time(records: &[Record], claim: &str, claimant: &str) -> Option<String> {
    let parts = Parts::of(claim)?;
    let mut sites = by_site(records, claim);
    let curves = sites.values().filter_map(|record| record.curve.as_ref()?.last());
    let last_time = curves.map(|point| point.time).max().filter(|&time| time > 0)? as f64;
    // The curves get more room without the times at which all are still 0.
    let positive = sites
        .values()
        .flat_map(|record| record.curve.iter().flatten())
        .filter(|point| point.lower.value > 0.0);
    let first_time = positive.map(|point| point.time.saturating_sub(1)).min().unwrap_or(0) as f64;
    let points = |record: &Record| match &record.curve {
        Some(curve) => (curve.iter().map(|point| (point.time as f64, point.lower.value)))
            .filter(|point| point.0 >= first_time)
            .collect(),
        None => Vec::from_iter(parts.stated_time().zip(finite(&record.lower))),
    };
    let every = sites.remove(&Site::ALL_RINGS);
    let mut all: Vec<_> = (sites.iter().enumerate())
        .map(|(place, (site, record))| Series::new(site, Kind::Solved(place), points(record)))
        .collect();
    all.extend(every.map(|record| Series::new("proved for every n", Kind::Proved, points(record))));
    let stated = parts.stated_time().zip(parts.stated_bound());
    all.extend(stated.map(|point| Series::new(claimant, Kind::Claimed, vec![point])));

    let x = Axis::of_whole_numbers("time", first_time, last_time);
    let y = Axis::new(&parts.value_in_words(), 0.0, 1.0);
    let note = match sites.len() {
        0 | 1 => "",
        _ => {
            r#"<p class="note">The curves are moved a little apart sideways, so that equal values all show.</p>"#
        }
    };
    Some(format!(
        r#"<section id="by-time"><h2>The chance of {}, from {}</h2>{}{note}</section>"#,
        code(parts.target),
        code(parts.source),
        chart(&format!("The {} of the target, by time", parts.value_in_words()), &x, &y, &all)
    ))
}

/// The expected time of `claim` on each ring, if there is one to show.
pub(crate) fn by_size(records: &[Record], claim: &str, claimant: &str) -> Option<String> {
    let parts = Parts::of(claim)?;
    let mut sites = by_site(records, claim);
    let section = |body: &str| {
        let source = code(parts.source);
        let target = code(parts.target);
        format!(
            r#"<section id="by-size"><h2>The worst expected time from {source} to {target}</h2>{body}</section>"#
        )
    };
    if sites.values().all(|record| finite(&record.lower).is_none()) {
        let note = r#"<p class="note">It is infinite: an adversary may keep away from the target for ever.</p>"#;
        return (!sites.is_empty()).then(|| section(note));
    }
    let every = sites.remove(&Site::ALL_RINGS).and_then(|record| finite(&record.upper));
    let point = |(site, record): (&Site, &&Record)| match *site {
        Site::Ring(Size::One(size)) => Some((size as f64, finite(&record.upper)?)),
        _ => None,
    };
    let points: Vec<_> = sites.iter().filter_map(point).collect();
    if points.len() + usize::from(every.is_some()) < 2 {
        return None;
    }
    let x = Axis::of_whole_numbers("processes", points[0].0 - 0.5, points.last()?.0 + 0.5);
    let values = points.iter().map(|point| point.1).chain(every).chain(parts.stated_bound());
    let y = Axis::new("expected time", 0.0, 1.12 * values.fold(1.0, f64::max));
    let level = |name: &str, kind, value: f64| {
        Series::new(format!("{name}: {value}"), kind, vec![(x.from, value), (x.to, value)])
    };
    let mut all = vec![Series::new("true value", Kind::Solved(0), points)];
    all.extend(every.map(|bound| level("proved for every n", Kind::Proved, bound)));
    all.extend(parts.stated_bound().map(|bound| level(claimant, Kind::Claimed, bound)));
    let infinite = sites.iter().filter(|(_, record)| finite(&record.lower).is_none());
    let infinite: Vec<_> = infinite.map(|(site, _)| escaped(&site.to_string())).collect();
    let note = match infinite.is_empty() {
        true => String::new(),
        false => format!(r#"<p class="note">It is infinite for {}.</p>"#, infinite.join(", ")),
    };
    Some(section(&(chart("The worst expected time, by ring size", &x, &y, &all) + &note)))
}

fn finite(number: &Option<Number>) -> Option<f64> {
    number.as_ref().map(|number| number.value).filter(|value| value.is_finite())
}
