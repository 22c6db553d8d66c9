//! The graph in SVG, with room for whatever any position of a play shows.

use crate::html::{escaped, visible};
use crate::layout::{Point, distance, layout};
use crate::play::{Play, Seating};

/// The least distance between a process and its forks.
const SPACING: f64 = 88.0;
/// What stays free between a process and a fork, and around everything.
const GAP: f64 = 34.0;
const MARGIN: f64 = 22.0;
const RADIUS: f64 = 24.0;
/// Half the width of a character in a local state, and in the variables or the name of a fork.
const STATE_CHARACTER: f64 = 5.8;
const FORK_CHARACTER: f64 = 4.1;
/// The height of a line in a fork. `assets/play.js` has it too.
const LINE: f64 = 16.0;
/// The name of a fork is cut off after so many characters.
const LONGEST_NAME: usize = 24;
/// A picture is scrolled rather than drawn smaller than this.
const LEAST_SCALE: f64 = 0.62;
const CUTLERY: &str = "m0 16v-32m-5 0v8q0 5 5 5t5-5v-8";

/// How forks are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Forks {
    Cutlery,
    Boxes,
    /// They store nothing, so ties just meet.
    Bare,
}

impl Forks {
    /// The philosophers' forks need no words as long as each only says who holds it.
    pub(crate) fn of(play: &Play, is_philosophers: bool) -> Self {
        let stores = play.positions.iter().any(|position| !position.forks.is_empty());
        let has_locks = play.positions.iter().any(|position| !position.held.is_empty());
        match is_philosophers && (has_locks || !stores) {
            true => Self::Cutlery,
            false if play.forks_are_bare => Self::Bare,
            false => Self::Boxes,
        }
    }

    /// Half the width and half the height of one.
    fn extent(self, play: &Play) -> Point {
        let texts = || play.positions.iter().flat_map(|position| &position.forks);
        let lines = texts().map(|text| text.lines().count()).max().unwrap_or(0);
        let width = FORK_CHARACTER * longest(texts().flat_map(|text| text.lines())) + 6.0;
        match self {
            Self::Cutlery => [14.0, 18.0],
            Self::Boxes => [width.max(13.0), (LINE / 2.0 * lines as f64 + 4.0).max(13.0)],
            Self::Bare => [0.0; 2],
        }
    }

    fn drawn(self, [x, y]: Point, [across, down]: Point) -> String {
        match self {
            Self::Cutlery => format!(r#"<path class="fork" d="M{x:.1} {y:.1}{CUTLERY}"/>"#),
            Self::Boxes => format!(
                r#"<rect class="fork box" x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="3"/><text class="stored" x="{x:.1}" y="{y:.1}"/>"#,
                x - across,
                y - down,
                2.0 * across,
                2.0 * down
            ),
            Self::Bare => String::new(),
        }
    }
}

/// The most characters in one of `texts`, as it is shown.
fn longest<'a>(texts: impl Iterator<Item = &'a str>) -> f64 {
    let distinct: std::collections::HashSet<_> = texts.collect();
    distinct.into_iter().map(|text| visible(text).chars().count()).max().unwrap_or(0) as f64
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

/// Half the width and half the height of a process.
fn extent_of_a_seat(play: &Play) -> Point {
    let states = play.positions.iter().flat_map(|position| &position.states);
    [(STATE_CHARACTER * longest(states.map(String::as_str)) + 5.0).max(RADIUS), RADIUS]
}

/// The picture of processes that have no forks. They are the nodes of `graph`, or sit apart in a circle.
pub(crate) fn of_processes(play: &Play, graph: &[[u32; 2]]) -> String {
    let seat = extent_of_a_seat(play);
    let names: Vec<_> = play.fork_names.iter().map(|name| shortened(name)).collect();
    let below = if names.is_empty() { 0.0 } else { LINE };
    let room =
        [seat[0].max(FORK_CHARACTER * longest(names.iter().map(String::as_str))), seat[1] + below];
    let scale = room.map(|half| (SPACING * 0.7).max(1.3 * half + GAP / 2.0));
    let nodes = layout(graph).into_iter().skip(graph.len());
    let points: Vec<_> = nodes.map(|[x, y]| [scale[0] * x, scale[1] * y]).collect();
    let mut svg = String::new();
    for edge in graph.iter().filter(|_| play.seating == Seating::Nodes) {
        let [[x1, y1], [x2, y2]] = edge.map(|node| points[node as usize]);
        svg += &format!(r#"<path class="tie" d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}"/>"#);
    }
    svg.extend(
        points.iter().enumerate().map(|(process, &centre)| drawn_seat(process, centre, seat[0])),
    );
    for (([x, y], name), whole) in points.iter().zip(&names).zip(&play.fork_names) {
        svg += &drawn_name([*x, y + RADIUS + 0.7 * LINE], name, whole);
    }
    framed(&svg, &points, |_| room)
}

/// The picture of processes between forks of this `kind`.
pub(crate) fn picture(play: &Play, graph: &[[u32; 2]], kind: Forks) -> String {
    let seat = extent_of_a_seat(play);
    let fork = kind.extent(play);
    let names: Vec<_> = play.fork_names.iter().map(|name| shortened(name)).collect();
    let named_fork = match names.is_empty() {
        true => fork,
        false => [
            fork[0].max(FORK_CHARACTER * longest(names.iter().map(String::as_str))),
            fork[1] + LINE,
        ],
    };
    // Long texts stretch the whole picture.
    let scale = [0, 1].map(|axis| SPACING.max(1.15 * (seat[axis] + named_fork[axis]) + GAP));
    let points: Vec<_> =
        layout(graph).into_iter().map(|[x, y]| [scale[0] * x, scale[1] * y]).collect();
    let (seats, forks) = points.split_at(graph.len());

    let mut svg = String::new();
    for (&from, ends) in seats.iter().zip(graph) {
        for (side, number) in ["left", "right"].into_iter().zip(*ends) {
            let [across, down] = way_to(from, forks[number as usize], fork);
            svg += &format!(
                r#"<path class="tie {side}" data-fork="{number}" d="M{:.1} {:.1}l{across:.1} {down:.1}"/>"#,
                from[0], from[1]
            );
        }
    }
    svg.extend(forks.iter().map(|&centre| kind.drawn(centre, fork)));
    for (([x, y], name), whole) in forks.iter().zip(&names).zip(&play.fork_names) {
        svg += &drawn_name([*x, y - fork[1] - 0.7 * LINE], name, whole);
    }
    svg.extend(
        seats.iter().enumerate().map(|(process, &centre)| drawn_seat(process, centre, seat[0])),
    );

    framed(&svg, &points, |place| if place < graph.len() { seat } else { named_fork })
}

/// A `name`, which shows its `whole` text when it is pointed at.
fn drawn_name([x, y]: Point, name: &str, whole: &str) -> String {
    let [name, whole] = [name, whole].map(escaped);
    format!(r#"<text class="name" x="{x:.1}" y="{y:.1}"><title>{whole}</title>{name}</text>"#)
}

/// `svg` in a frame that holds all the `points`, each with the `extent` for its place.
fn framed(svg: &str, points: &[Point], extent: impl Fn(usize) -> Point) -> String {
    let [(left, width), (top, height)] = [0, 1].map(|axis| {
        let reach = |(place, point): (usize, &Point)| {
            let extent = MARGIN + extent(place)[axis];
            [point[axis] - extent, point[axis] + extent]
        };
        let along = || points.iter().enumerate().flat_map(reach);
        let least = along().reduce(f64::min).unwrap_or(0.0);
        (least, along().fold(least, f64::max) - least)
    });
    format!(
        r#"<div class="frame"><svg id="table" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" style="min-width:{:.0}px;max-width:{:.0}px" role="img" aria-label="The graph">
<marker id="tip" viewBox="0 0 8 8" refX="6" refY="4" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0 8 4 0 8z"/></marker>
{svg}</svg></div>"#,
        LEAST_SCALE * width,
        1.2 * width
    )
}

/// The way from a process to the rim of a fork with this `extent`.
fn way_to(from: Point, fork: Point, extent: Point) -> Point {
    let whole = [fork[0] - from[0], fork[1] - from[1]];
    let inside = (extent[0] / whole[0].abs()).min(extent[1] / whole[1].abs());
    let gap = if extent == [0.0; 2] { 0.0 } else { 3.0 / distance(from, fork) };
    whole.map(|length| length * (1.0 - inside - gap).max(0.0))
}

/// A process, which is twice `half` wide.
fn drawn_seat(process: usize, [x, y]: Point, half: f64) -> String {
    let corner = 0.76 * RADIUS;
    format!(
        r#"<g transform="translate({x:.1} {y:.1})"><rect class="seat" x="-{half:.1}" y="-{RADIUS}" width="{:.1}" height="{}" rx="{RADIUS}"/>
<text class="state" y="1"/><text class="number" x="-{half:.1}" y="-{}">{process}</text><circle class="debt" cx="{:.1}" cy="-{corner:.1}" r="6"/></g>"#,
        2.0 * half,
        2.0 * RADIUS,
        RADIUS + 4.0,
        corner + half - RADIUS,
    )
}
