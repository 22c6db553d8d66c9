//! The de Bruijn graph of some windows, and how bounds spread along it.
//!
//! A window is an edge from its first `k - 1` processes to its last, and a ring is a closed walk. A
//! rank has the edges of its own windows. Vertices are far fewer, and every rank numbers them all.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use lr_automaton::Word;
use lr_network::Config;
use lr_team::{Stopped, Team};
use rayon::prelude::*;

/// The edges in a task, where each takes only nanoseconds.
const LIGHT_WORK: usize = 1 << 14;

/// Every round on the same windows uses the same one.
pub(crate) struct Overlaps {
    pub(crate) team: Team,
    /// In order.
    pub(crate) vertices: Vec<Config>,
    /// The two ends of each edge, and its window.
    pub(crate) edges: Vec<([u32; 2], u32)>,
}

/// The way from one vertex to another, which lets no level above `cap` through.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) cap: u64,
}

impl Overlaps {
    /// Each of this rank's `windows` stands for its mirror image too, if that has the same value. `ends`
    /// gives the two vertices of each that it stands for. It is collective.
    pub(crate) fn new<Ends: IntoIterator<Item = [Config; 2]>>(
        team: &Team,
        windows: &[Config],
        ends: impl Fn(Config) -> Ends + Sync,
    ) -> Result<Self, Stopped> {
        let ends_here =
            windows.par_iter().flat_map_iter(|&window| ends(window).into_iter().flatten());
        let vertices = distinct(team, ends_here.map(Config::to_word).collect())?;
        let number = |end| vertices.binary_search(&end).expect("every end is a vertex") as u32;
        let edges_of = |(window, &config): (usize, &Config)| {
            ends(config).into_iter().map(move |ends| (ends.map(number), window as u32))
        };
        let edges = windows.par_iter().enumerate().flat_map_iter(edges_of).collect();
        Ok(Self { team: team.clone(), vertices, edges })
    }

    /// Lowers each window in the core, which is one that has a bound `in_core`, to the worse of that
    /// bound and of one for the rings that are not wholly in the core. It is collective.
    ///
    /// On such a ring, a walk leads to the window from one outside the core. So the highest level at
    /// which there is such a walk bounds the ring.
    pub(crate) fn lower_in_core(
        &self,
        values: &mut [u64],
        in_core: &[Option<u64>],
    ) -> Result<(), Stopped> {
        let mut entered = vec![0; self.vertices.len()];
        let mut inner = Vec::new();
        for &([from, to], window) in &self.edges {
            let (window, cap) = (window as usize, values[window as usize]);
            match in_core[window] {
                None => entered[to as usize] = cap.max(entered[to as usize]),
                Some(bound) => inner.push((Passage { from, to, cap }, window, bound)),
            }
        }
        let reached = spread(&self.team, self.team.maxima(&entered)?, &inner, |edge| edge.0)?;
        for (Passage { from, .. }, window, bound) in inner {
            values[window] = values[window].min(bound.max(reached[from as usize]));
        }
        Ok(())
    }
}

/// The configurations that any rank has a word for, in order.
fn distinct(team: &Team, words: Vec<u64>) -> Result<Vec<Config>, Stopped> {
    let sorted = |mut words: Vec<u64>| {
        words.par_sort_unstable();
        words.dedup();
        words
    };
    // Each goes through one rank, so that nobody gets it many times.
    let mut outgoing = vec![Vec::new(); team.size()];
    sorted(words).into_iter().for_each(|word| outgoing[team.owner_of(word)].push(word));
    let hosted = sorted(team.exchange(outgoing)?.concat());
    Ok(sorted(team.gather(&hosted)?.concat()).iter().copied().map(Config::from_word).collect())
}

/// For each vertex, the highest of the `levels` that gets to it through the passages of all ranks'
/// `edges`. That does not depend on the order of the work. It is collective.
pub(crate) fn spread<E: Sync>(
    team: &Team,
    levels: Vec<u64>,
    edges: &[E],
    passage: impl Fn(&E) -> Passage + Sync,
) -> Result<Vec<u64>, Stopped> {
    let shared = |levels: Vec<u64>| levels.into_iter().map(AtomicU64::new).collect::<Vec<_>>();
    let plain = |levels: Vec<AtomicU64>| levels.into_iter().map(AtomicU64::into_inner).collect();
    let mut levels = shared(levels);
    loop {
        let raises = |edge: &E| {
            let Passage { from, to, cap } = passage(edge);
            let level = levels[from as usize].load(Relaxed).min(cap);
            let old = &levels[to as usize];
            level > old.load(Relaxed) && level > old.fetch_max(level, Relaxed)
        };
        let raised = edges.par_iter().with_min_len(LIGHT_WORK).filter(|edge| raises(edge)).count();
        if !team.any(raised > 0)? {
            return Ok(plain(levels));
        }
        if !team.is_alone() {
            levels = shared(team.maxima(&plain(levels))?);
        }
    }
}
