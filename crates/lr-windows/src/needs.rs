//! The memory that rounds on some stages need.

use lr_game::sample::Sample;
use lr_network::Config;

use crate::refocus;

/// What each of so many `ranks` needs: every graph, two columns, and the largest table or refocusing.
///
/// There is one of the `samples` for each stage, from the largest. A node stands for `images` windows.
pub(crate) fn bytes(samples: &[Sample], images: usize, value_bytes: usize, ranks: usize) -> u64 {
    let graph = |sample: &Sample| {
        let owned = sample.size().share(ranks).bytes(size_of::<Config>(), 0);
        owned.saturating_add(sample.halo_bytes(ranks))
    };
    let all = samples[0].size();
    let ghosts = samples[0].most_ghosts(ranks);
    let rows = all.share(ranks).plus(ghosts).row_bytes(value_bytes, 1.0);
    let table = rows.saturating_add(ghosts.ghost_bytes());
    let refocusing = refocus::bytes(all.nodes.saturating_mul(images as u64), ranks);
    let columns = all.share(ranks).nodes.saturating_mul(2 * size_of::<u64>() as u64);
    samples.iter().map(graph).chain([columns, table.max(refocusing)]).fold(0, u64::saturating_add)
}
