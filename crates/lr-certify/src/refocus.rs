//! Lowering each window's bound to what the rings that contain it allow.
//!
//! Every window of a ring bounds that ring's miss. Going round the ring, each window leads from its
//! first `k - 1` processes to its last `k - 1`. Put those in any order on a line. A ring that crosses a
//! gap forwards must also cross it backwards, so its miss is at most the highest bound of a window
//! that does. A good order makes this tight, and no order can make it wrong.

use std::collections::{BTreeSet, HashMap};

use crate::network::Config;

/// For each configuration or window, a bound on its value when everybody owes. Zeros are left out.
pub(crate) type TickBounds = HashMap<Config, u64>;

pub(crate) fn refocus(
    column: &mut TickBounds,
    order: &[Config],
    ends: impl Fn(&[u8]) -> [Config; 2],
) -> Result<(), String> {
    let places: HashMap<&Config, usize> = order.iter().zip(0..).collect();
    let mut windows = Vec::new();
    for (window, miss) in column.iter_mut() {
        let [first, last] = ends(window);
        let ends = places.get(&first).zip(places.get(&last));
        let (&from, &to) = ends.ok_or("the order for refocusing leaves out the end of a window")?;
        windows.push((miss, from, to));
    }

    // Gap `g` lies after place `g`. Taking the highest windows first, each gap is written once.
    let mut backwards = vec![0; order.len()];
    let mut unwritten: BTreeSet<usize> = (0..order.len()).collect();
    windows.sort_unstable_by(|a, b| b.0.cmp(&a.0));
    for (miss, from, to) in windows.iter().filter(|(_, from, to)| to < from) {
        while let Some(&gap) = unwritten.range(to..from).next() {
            backwards[gap] = **miss;
            unwritten.remove(&gap);
        }
    }

    // `lowest[j][g]` is the least of the `2^j` gaps from `g` on. Two such spans cover any range.
    let mut lowest = vec![backwards];
    for j in 0..order.len().max(1).ilog2() as usize {
        lowest.push(lowest[j].iter().zip(&lowest[j][1 << j..]).map(|(&a, &b)| a.min(b)).collect());
    }
    for (miss, from, to) in windows.into_iter().filter(|(_, from, to)| from < to) {
        let j = (to - from).ilog2() as usize;
        *miss = (*miss).min(lowest[j][from]).min(lowest[j][to - (1 << j)]);
    }
    column.retain(|_, miss| *miss > 0);
    Ok(())
}
