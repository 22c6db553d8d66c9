//! Listing the orbits of a diagram on all threads.

use lr_automaton::Symmetry;
use lr_sets::words::Words;
use rayon::prelude::*;

use crate::config::Config;
use crate::network::Network;
use crate::orbits::Orbits;

/// The representative of each orbit in `diagram`, which must be closed under the group.
pub fn representatives(network: &Network, diagram: &Words, orbits: &Orbits) -> Vec<Config> {
    share_of_representatives(network, diagram, orbits, 0, 1)
}

/// Those of the [`representatives`] that fall to worker `index` of `workers`, who get about equally many.
pub fn share_of_representatives(
    network: &Network,
    diagram: &Words,
    orbits: &Orbits,
    index: usize,
    workers: usize,
) -> Vec<Config> {
    let has_only_letters = network.levels().len() == network.size();
    let beginning_with = |prefix: Vec<u8>| {
        let mut found = Vec::new();
        match orbits.rotations.as_ref().filter(|_| has_only_letters) {
            // A necklace and its mirror image share an orbit. Keep the one that holds the least word.
            Some(rotations) => diagram.for_each_necklace(&prefix, |word| {
                let least = rotations.representative(&network.config(word));
                found.extend((orbits.representative(&least) == least).then_some(least));
            }),
            None => diagram.for_each(&prefix, |word| {
                let config = network.config(word);
                found.extend(orbits.is_representative(config).then_some(config));
            }),
        }
        found
    };
    // Multiples of the golden ratio share the tasks evenly, and follow no pattern in their letters.
    let worker = |task: usize| {
        (u128::from((task as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)) * workers as u128) >> 64
    };
    let arities = prefix_arities(network.arities(), diagram.count(), workers);
    let of_this_share: Vec<_> =
        (0..arities.iter().product()).filter(|&task| worker(task) == index as u128).collect();
    let tasks = of_this_share.into_par_iter().with_max_len(4);
    tasks.map(|task| beginning_with(prefix(arities, task))).collect::<Vec<_>>().concat()
}

/// So many of the first `arities` that their words give each thread of the `workers` many tasks.
fn prefix_arities(arities: &[usize], members: u128, workers: usize) -> &[usize] {
    let wanted = (members / 1024).min(4096 * workers as u128) as usize;
    let is_enough = |&length: &usize| arities[..length].iter().product::<usize>() > wanted;
    &arities[..(0..arities.len()).find(is_enough).unwrap_or(arities.len())]
}

/// The word with this `number`, in the order of a dictionary.
fn prefix(arities: &[usize], mut number: usize) -> Vec<u8> {
    let mut word = vec![0; arities.len()];
    for (value, arity) in word.iter_mut().zip(arities).rev() {
        (*value, number) = ((number % arity) as u8, number / arity);
    }
    word
}
