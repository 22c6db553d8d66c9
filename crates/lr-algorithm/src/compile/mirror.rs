//! Whether the steps treat left and right alike.
//!
//! The candidate exchanges `left` and `right` in every local variable. It is a symmetry if it maps
//! starts to starts, and the moves of each view to the moves of the mirrored view.

use crate::letters::{Letter, Letters, Side};
use crate::sight::View;
use crate::table::{Effect, Mirror, Table};

/// The symmetry of `table` that maps `letters` so, if there is one. `forks` is what the same
/// exchange does to a fork's value.
pub(super) fn find(table: &Table, letters: Vec<Letter>, forks: Option<Vec<u8>>) -> Option<Mirror> {
    let unchanged: Vec<u8> = (0..table.sight().fork_values()).map(|fork| fork as u8).collect();
    // One process can turn round only if no other can tell.
    let is_unseen = !table.needs_a_ring()
        && table.letters().iter().all(|&letter| {
            let image = letters[usize::from(letter)];
            let shows = |letter, side| table.sight().shows(letter, side);
            Side::BOTH.iter().all(|&side| shows(letter, side) == shows(image, side.opposite()))
        });
    let candidates = [
        is_unseen.then(|| (unchanged.clone(), true)),
        Some((unchanged, false)),
        forks.map(|forks| (forks, false)),
    ];
    let mirror = |(forks, is_local)| Mirror { letters: letters.clone(), forks, is_local };
    candidates.into_iter().flatten().map(mirror).find(|mirror| is_symmetry(table, mirror))
}

fn is_symmetry(table: &Table, mirror: &Mirror) -> bool {
    let letter = |letter: Letter| mirror.letters[usize::from(letter)];
    let fork = |fork: u8| mirror.forks[usize::from(fork)];
    let keeps = |letters: Letters| letters.iter().all(|member| letters.contains(letter(member)));
    let keeps_forks =
        table.fork_start().iter().all(|&value| table.fork_start().contains(&fork(value)));
    if !keeps(table.start()) || !keeps(table.live()) || !keeps_forks {
        return false;
    }
    let rewrites: Vec<_> = (0..table.rewrite_count())
        .map(|rewrite| mirrored_rewrite(table, mirror, rewrite))
        .collect();
    let mirrored = |effect: &Effect| {
        let [left, right] = effect.rewrites.map(|rewrite| rewrites[usize::from(rewrite)]);
        let forks = [fork(effect.forks[1]), fork(effect.forks[0])];
        Some(Effect { letter: letter(effect.letter), forks, rewrites: [right?, left?], ..*effect })
    };
    let [lefts, rights] = Side::BOTH.map(|side| signal_images(table, mirror, side));
    table.views().all(|view| {
        let moves = distributions(table, view, mirrored);
        let images = |pairs: &[[u8; 2]], side: usize| -> Vec<u8> {
            pairs.iter().filter(|pair| pair[0] == view.signals[side]).map(|pair| pair[1]).collect()
        };
        let forks = [fork(view.forks[1]), fork(view.forks[0])];
        images(&lefts, 0).into_iter().all(|right| {
            images(&rights, 1).into_iter().all(|left| {
                let image = View { letter: letter(view.letter), forks, signals: [left, right] };
                moves == distributions(table, image, |effect| Some(*effect))
            })
        })
    })
}

/// Pairs of a signal on `side` and what it may become, on the other side, in the mirror.
fn signal_images(table: &Table, mirror: &Mirror, side: Side) -> Vec<[u8; 2]> {
    let sight = table.sight();
    if mirror.is_local {
        return sight.signals(side).iter().map(|&signal| [signal, signal]).collect();
    }
    let pair = |neighbour: Letter| {
        let image = mirror.letters[usize::from(neighbour)];
        [sight.shows(neighbour, side.opposite()), sight.shows(image, side)]
    };
    let mut pairs: Vec<_> = table.live().iter().map(pair).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The rewrite that does in the mirror what `rewrite` does.
fn mirrored_rewrite(table: &Table, mirror: &Mirror, rewrite: u16) -> Option<u16> {
    let image = |letter: Letter| mirror.letters[usize::from(letter)];
    (0..table.rewrite_count()).find(|&other| {
        let agrees = |&state: &Letter| {
            image(table.rewritten(state, rewrite)) == table.rewritten(image(state), other)
        };
        table.letters().iter().all(agrees)
    })
}

/// The `image` of the moves of `view`, without their names, labels and order.
fn distributions(
    table: &Table,
    view: View,
    image: impl Fn(&Effect) -> Option<Effect>,
) -> Option<Vec<(bool, Vec<Effect>)>> {
    let mut all = Vec::new();
    for enabled in table.moves(view) {
        let unlabelled = |effect| Some(Effect { label: None, ..image(effect)? });
        let mut effects = enabled.effects.iter().map(unlabelled).collect::<Option<Vec<_>>>()?;
        effects.sort_unstable();
        all.push((enabled.is_due, effects));
    }
    all.sort_unstable();
    all.dedup();
    Some(all)
}
