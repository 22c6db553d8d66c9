//! Splitting the rings that contain a window into two cases.
//!
//! A ring that lies wholly in the core has a bound from the core's own column. Any other ring has a
//! window outside the core, and its windows lead from that one to each of the rest. Every one of them
//! bounds the ring, so the highest level at which such a walk reaches a window does too.

use std::collections::{BinaryHeap, HashMap};

use crate::network::Config;
use crate::refocus::TickBounds;

/// Lowers each window of `any` that is in the core to the worse of the two cases.
pub(crate) fn split(
    any: &mut TickBounds,
    core: &TickBounds,
    is_in_core: impl Fn(&[u8]) -> bool,
    ends: impl Fn(&[u8]) -> [Config; 2],
) {
    let mut onwards = HashMap::<_, Vec<_>>::new();
    let mut queue = BinaryHeap::new();
    for (window, &value) in any.iter() {
        let [from, to] = ends(window);
        match is_in_core(window) {
            true => onwards.entry(from).or_default().push((value, to)),
            false => queue.push((value, to)),
        }
    }
    // The highest walks come first, so the first level at which an end is reached is its highest.
    let mut reached = HashMap::new();
    while let Some((level, end)) = queue.pop() {
        if let Some(windows) = onwards.remove(&end) {
            queue.extend(windows.into_iter().map(|(value, to)| (value.min(level), to)));
            reached.insert(end, level);
        }
    }
    for (window, value) in any.iter_mut().filter(|(window, _)| is_in_core(window)) {
        let cases = [core.get(window), reached.get(&ends(window)[0])];
        *value = (*value).min(cases.into_iter().flatten().copied().max().unwrap_or(0));
    }
    any.retain(|_, value| *value > 0);
}
