//! Line charts in SVG. Colours come from the page's style sheet, so they follow its theme.

use crate::html::escaped;

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 290.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = 20.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 46.0;

/// A circle, a square, a triangle, a diamond, a cross and a triangle on its tip.
const SHAPES: [&str; MARKERS] = [
    "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0",
    "m-3-3h6v6h-6z",
    "m0-4.2 4 7h-8z",
    "m0-4.3 4 4.3-4 4.3-4-4.3z",
    "m-1.2-4h2.4v2.8h2.8v2.4h-2.8v2.8h-2.4v-2.8h-2.8v-2.4h2.8z",
    "m0 4.2 4-7h-8z",
];
const STAR: &str = "m0-7 1.8 4.7 4.9.2-3.9 3.1 1.4 4.8-4.2-2.8-4.2 2.8 1.4-4.8-3.9-3.1 4.9-.2z";
/// The number of shapes, and of colours. Further curves get other pairs of them, and then hollow shapes.
const MARKERS: usize = 6;
/// How far apart two curves are moved sideways.
const SPREAD: f64 = 4.0;
/// All of them stay within half a unit, so that each point is nearest to its own, or else within this.
const LEAST_ROOM: f64 = 10.0;
/// A longer curve has markers on only some points.
const MOST_MARKERS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// True values, with the number of their curve.
    Solved(usize),
    /// A bound for all rings.
    Proved,
    Claimed,
}

pub(crate) struct Series {
    name: String,
    kind: Kind,
    points: Vec<(f64, f64)>,
}

impl Series {
    pub(crate) fn new(name: impl ToString, kind: Kind, points: Vec<(f64, f64)>) -> Self {
        Self { name: escaped(&name.to_string()), kind, points }
    }

    fn class(&self) -> String {
        match self.kind {
            Kind::Solved(number) => {
                let hollow = if number < MARKERS * MARKERS { "" } else { " hollow" };
                format!("ring colour-{}{hollow}", (number + number / MARKERS) % MARKERS)
            }
            Kind::Proved => "all".into(),
            Kind::Claimed => "paper".into(),
        }
    }

    fn marker(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Solved(number) => Some(SHAPES[number % MARKERS]),
            _ => (self.points.len() == 1).then_some(STAR),
        }
    }

    /// Its line and markers, where `place` says.
    fn drawn(&self, place: impl Fn(f64, f64) -> String) -> String {
        let path: Vec<_> = self.points.iter().map(|&(x, y)| place(x, y)).collect();
        let mut svg =
            format!(r#"<g class="{}"><polyline points="{}"/>"#, self.class(), path.join(" "));
        for &(x, y) in self.points.iter().rev().step_by(self.points.len().div_ceil(MOST_MARKERS)) {
            let name = &self.name;
            let centre = place(x, y);
            svg.extend(self.marker().map(|shape| {
                format!(r#"<path d="M{centre}{shape}"><title>{name}: about {y:.4} at {x}</title></path>"#)
            }));
        }
        svg + "</g>"
    }

    fn key(&self) -> String {
        let line = if self.points.len() > 1 { r#"<polyline points="0,8 28,8"/>"# } else { "" };
        let marker =
            self.marker().map_or(String::new(), |shape| format!(r#"<path d="M14 8{shape}"/>"#));
        format!(
            r#"<li><svg viewBox="0 0 28 16" aria-hidden="true" class="{}">{line}{marker}</svg>{}</li>"#,
            self.class(),
            self.name
        )
    }
}

pub(crate) struct Axis {
    title: String,
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// Whether only whole numbers occur on it.
    is_whole: bool,
}

impl Axis {
    pub(crate) fn new(title: &str, from: f64, to: f64) -> Self {
        Self { title: escaped(title), from, to, is_whole: false }
    }

    pub(crate) fn of_whole_numbers(title: &str, from: f64, to: f64) -> Self {
        Self { is_whole: true, ..Self::new(title, from, to) }
    }

    /// At most eight round values, each with its label.
    fn ticks(&self) -> impl Iterator<Item = (f64, f64)> {
        let steps = (if self.is_whole { 0 } else { -9 }..20)
            .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        let step =
            steps.into_iter().find(|&step| (self.to - self.from) / step <= 8.0).unwrap_or(self.to);
        let first = (self.from / step).ceil();
        let to = self.to;
        (0..=8)
            .map(move |index| (first + f64::from(index)) * step)
            .filter(move |tick| *tick <= to + step * 1e-6)
            .map(|tick| (tick, (tick * 1e9).round() / 1e9))
    }

    fn share(&self, value: f64) -> f64 {
        ((value - self.from) / (self.to - self.from)).clamp(0.0, 1.0)
    }
}

pub(crate) fn chart(description: &str, x: &Axis, y: &Axis, all: &[Series]) -> String {
    let across = |value| LEFT + x.share(value) * (WIDTH - LEFT - RIGHT);
    let down = |value| HEIGHT - BOTTOM - y.share(value) * (HEIGHT - TOP - BOTTOM);
    let description = escaped(description);
    let mut svg = format!(
        r#"<svg class="chart" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{description}">"#
    );
    for (tick, label) in y.ticks() {
        let level = down(tick);
        let end = WIDTH - RIGHT;
        svg += &format!(
            r#"<path class="grid" d="M{LEFT} {level:.1}H{end}"/><text x="{}" y="{level:.1}" class="y">{label}</text>"#,
            LEFT - 14.0
        );
    }
    for (tick, label) in x.ticks() {
        svg += &format!(
            r#"<text x="{:.1}" y="{}">{label}</text>"#,
            across(tick),
            HEIGHT - BOTTOM + 17.0
        );
    }
    svg += &format!(
        r#"<text x="{}" y="{}">{}</text>"#,
        (LEFT + WIDTH - RIGHT) / 2.0,
        HEIGHT - 8.0,
        x.title
    );
    svg += &format!(
        r#"<text transform="rotate(-90)" x="{}" y="10">{}</text>"#,
        (BOTTOM - HEIGHT - TOP) / 2.0,
        y.title
    );

    let solved = all.iter().filter(|series| matches!(series.kind, Kind::Solved(_))).count();
    let room =
        if x.is_whole { LEAST_ROOM.max((across(1.0) - across(0.0)) / 2.0) } else { LEAST_ROOM };
    let mut legend = String::new();
    for series in all.iter().filter(|series| !series.points.is_empty()) {
        let shift = match series.kind {
            Kind::Solved(place) => {
                SPREAD.min(room / solved as f64) * (place as f64 - (solved - 1) as f64 / 2.0)
            }
            _ => 0.0,
        };
        svg += &series.drawn(|x, y| format!("{:.1},{:.1}", across(x) + shift, down(y)));
        legend += &series.key();
    }
    format!(r#"{svg}</svg><ul class="legend">{legend}</ul>"#)
}
