//! Where to draw the processes and the forks of a graph.
//!
//! Both are points, and each process is tied to its two forks, which also parts processes that share
//! both. Stress majorization moves the points until their distances are close to those in the graph.

use std::f64::consts::TAU;

use petgraph::algo::dijkstra;
use petgraph::graph::UnGraph;

pub(crate) type Point = [f64; 2];

const LEAST_GAP: f64 = 0.9;
const SWEEPS: usize = 150;
/// The method finds only a local optimum, so the best of several starts is kept.
const STARTS: usize = 12;

/// A point for each process, and then for each fork. A process is about 1 from its forks.
pub(crate) fn layout(graph: &[[u32; 2]]) -> Vec<Point> {
    let size = graph.len();
    let is_in_ring = |(place, forks): (usize, &[u32; 2])| {
        forks.map(|fork| fork as usize) == [place, (place + 1) % size]
    };
    if graph.iter().enumerate().all(is_in_ring) {
        // Processes face the centre, so the one to the right sits anticlockwise.
        let radius = (0.5 / (TAU / 4.0 / size as f64).sin()).max(0.9);
        let at = |place: f64| on_circle(place / size as f64, radius);
        let places = (0..size).map(|place| place as f64);
        return places.clone().map(at).chain(places.map(|place| at(place - 0.5))).collect();
    }
    let distances = distances(graph);
    let attempts = (1..=STARTS).map(|start| relaxed(&distances, start));
    let best = attempts.min_by(|a, b| stress(&distances, a).total_cmp(&stress(&distances, b)));
    laid_flat(&parted(best.unwrap_or_default()))
}

fn on_circle(turns: f64, radius: f64) -> Point {
    [radius * (TAU * turns).sin(), radius * (TAU * turns).cos()]
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Parts that are not connected count as a little further apart than anything that is.
fn distances(graph: &[[u32; 2]]) -> Vec<Vec<f64>> {
    let size = graph.len() as u32;
    let ties =
        (0..).zip(graph).flat_map(|(process, forks)| forks.map(|fork| (process, size + fork)));
    let tied = UnGraph::<(), ()>::from_edges(ties);
    let found: Vec<_> =
        tied.node_indices().map(|from| dijkstra(&tied, from, None, |_| 1)).collect();
    let apart = found
        .iter()
        .flat_map(|distances| distances.values())
        .max()
        .map_or(1, |longest| longest + 1);
    let between = |from: usize, to| f64::from(*found[from].get(&to).unwrap_or(&apart));
    (0..found.len()).map(|from| tied.node_indices().map(|to| between(from, to)).collect()).collect()
}

/// Moves each point in turn to the weighted mean of where the others would have it.
fn relaxed(distances: &[Vec<f64>], start: usize) -> Vec<Point> {
    let scattered = |place: usize| on_circle((place * start) as f64 * 0.618, (place as f64).sqrt());
    let mut points: Vec<_> = (0..distances.len()).map(scattered).collect();
    for moved in (0..SWEEPS).flat_map(|_| 0..distances.len()) {
        let here = points[moved];
        let mut sum = [0.0; 2];
        let mut total = 0.0;
        for (&other, &wanted) in points.iter().zip(&distances[moved]).filter(|pair| *pair.1 > 0.0) {
            let weight = wanted.powi(-2);
            let stretch = wanted / distance(here, other).max(1e-9);
            for axis in 0..2 {
                sum[axis] += weight * (other[axis] + stretch * (here[axis] - other[axis]));
            }
            total += weight;
        }
        points[moved] = sum.map(|sum| sum / total);
    }
    points
}

fn stress(distances: &[Vec<f64>], points: &[Point]) -> f64 {
    let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.map(|(a, b)| (distance(points[a], points[b]) / distances[a][b] - 1.0).powi(2)).sum()
}

/// Pushes apart the points that are too close, as those are where two ties cross.
fn parted(mut points: Vec<Point>) -> Vec<Point> {
    let count = points.len();
    for (a, b) in (0..SWEEPS).flat_map(|_| 0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let gap = distance(points[a], points[b]).max(1e-9);
        let share = (LEAST_GAP - gap).max(0.0) / gap / 2.0;
        let push = [0, 1].map(|axis| share * (points[a][axis] - points[b][axis]));
        points[a] = [0, 1].map(|axis| points[a][axis] + push[axis]);
        points[b] = [0, 1].map(|axis| points[b][axis] - push[axis]);
    }
    points
}

/// Turns the points so that the two furthest apart are level.
fn laid_flat(points: &[Point]) -> Vec<Point> {
    let pairs = (0..points.len()).flat_map(|b| (0..b).map(move |a| (points[a], points[b])));
    let Some((a, b)) = pairs.max_by(|p, q| distance(p.0, p.1).total_cmp(&distance(q.0, q.1)))
    else {
        return points.to_vec();
    };
    let (sin, cos) = (b[1] - a[1]).atan2(b[0] - a[0]).sin_cos();
    points.iter().map(|[x, y]| [x * cos + y * sin, y * cos - x * sin]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_keep_apart_and_processes_stay_near_their_forks() {
        let graphs: [&[[u32; 2]]; 6] = [
            &[[0, 1], [1, 0]],
            &[[0, 1], [1, 2], [2, 3]],
            &[[0, 1], [0, 1], [0, 1], [0, 1]],
            &[[0, 1], [0, 2], [0, 3], [0, 4], [0, 5]],
            &[[0, 1], [1, 2], [2, 0], [0, 3]],
            &[[0, 1], [2, 3]],
        ];
        for graph in graphs {
            let points = layout(graph);
            for (place, &point) in points.iter().enumerate() {
                assert!(
                    points[..place].iter().all(|&other| distance(point, other) > 0.85),
                    "{graph:?}"
                );
            }
            for (process, forks) in graph.iter().enumerate() {
                let reach =
                    |fork: u32| distance(points[process], points[graph.len() + fork as usize]);
                assert!(forks.iter().all(|&fork| reach(fork) < 1.7), "{graph:?}");
            }
        }
    }
}
