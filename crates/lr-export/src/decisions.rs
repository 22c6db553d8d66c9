//! A few conditions that sort some samples by their results.

use std::hash::Hash;

use ahash::RandomState;
use indexmap::IndexMap;

/// The value of each feature, and the result that goes with them.
pub(crate) type Sample<'a, T> = (&'a [usize], T);

/// Features by their places, each with its value.
pub(crate) type Conditions = Vec<(usize, usize)>;

/// The leaves of a decision tree. Each sample meets the conditions of exactly one, which has its result.
/// Samples with the same features must have the same result.
pub(crate) fn leaves<T: Clone + Eq + Hash>(samples: &[Sample<T>]) -> Vec<(Conditions, T)> {
    let mut leaves = Vec::new();
    let mut open = vec![(Conditions::new(), samples.iter().collect::<Vec<_>>())];
    while let Some((conditions, samples)) = open.pop() {
        let Some((features, result)) = samples.first() else { continue };
        if samples.iter().all(|sample| sample.1 == *result) {
            leaves.push((conditions, result.clone()));
            continue;
        }
        let splits = (0..features.len()).map(|feature| (feature, split(&samples, feature)));
        let splits = splits.filter(|(_, parts)| parts.len() > 1);
        let best = splits.min_by(|(_, a), (_, b)| cost(a).total_cmp(&cost(b)));
        let (feature, mut parts) =
            best.expect("samples with different results differ in a feature");
        parts.sort_keys();
        for (value, part) in parts.into_iter().rev() {
            open.push(([&conditions[..], &[(feature, value)]].concat(), part));
        }
    }
    leaves
}

/// Samples by the value of one feature.
type Parts<'s, 'a, T> = IndexMap<usize, Vec<&'s Sample<'a, T>>, RandomState>;

fn split<'s, 'a, T>(samples: &[&'s Sample<'a, T>], feature: usize) -> Parts<'s, 'a, T> {
    let mut parts = Parts::default();
    samples.iter().for_each(|&sample| parts.entry(sample.0[feature]).or_default().push(sample));
    parts
}

/// The entropy of the results that is left in `parts`, and a little for each part, so that of two equally
/// good features the coarser is taken.
fn cost<T: Eq + Hash>(parts: &Parts<T>) -> f64 {
    let entropy = |part: &Vec<&Sample<T>>| {
        let mut counts = IndexMap::<_, f64, RandomState>::default();
        part.iter().for_each(|sample| *counts.entry(&sample.1).or_default() += 1.0);
        counts.values().map(|count| count * (part.len() as f64 / count).ln()).sum::<f64>()
    };
    parts.values().map(entropy).sum::<f64>() + parts.len() as f64
}
