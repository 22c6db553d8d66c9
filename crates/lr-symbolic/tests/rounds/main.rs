//! A round's result depends on neither the threads nor the memory.

mod check;
mod columns;

use std::cell::Cell;

use lr_algorithm::{Target, library};
use lr_network::{Graph, Outline};
use lr_sets::words::Words;
use lr_symbolic::{Column, Game, Grid, Rounding, Rules, SymbolicError};

/// The game of `algorithm` on a ring, and the reachable members of the source.
fn game(algorithm: &str, size: usize, [source, target]: [&str; 2]) -> (Game, Words) {
    let algorithm = library::algorithm(algorithm).unwrap();
    let ring =
        Outline::new(algorithm.table(Target::new(size, size)).unwrap(), Graph::ring(size).unwrap())
            .unwrap();
    let members = |text| ring.members(algorithm.vocabulary().set(text).unwrap().set()).unwrap();
    let (possible, target) = (ring.reachable(1 << 30).unwrap(), members(target));
    let game = Game::new(&Rules::new(ring.table(), size, &possible, &target)).unwrap();
    (game, members(source).intersection(&possible, 1 << 20).unwrap())
}

/// The column after some `rounds`, and the most nodes that one of them made.
fn played(
    game: &Game,
    grid: Grid,
    rounds: usize,
    bytes: u64,
) -> Result<(Column, usize), SymbolicError> {
    let (mut column, most) = (game.ones(grid), Cell::new(0));
    for _ in 0..rounds {
        column = game.play(&column, grid, bytes, &|nodes| most.set(most.get().max(nodes)))?;
    }
    Ok((column, most.get()))
}

#[test]
fn threads_and_collections_change_nothing() {
    const TIGHT: usize = 12 << 20;
    let (game, _) = game("lehmann-rabin", 8, ["G", "P | !RT"]);
    let grid = Grid::new(2, Rounding::Up).unwrap();
    let on = |threads, bytes: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| played(&game, grid, 3, bytes as u64))
    };
    let ((roomy, _), (tight, made)) = (on(1, 1 << 30).unwrap(), on(3, TIGHT).unwrap());
    assert!(roomy == tight && roomy.nodes() > 1000);
    // A node of this game takes over 256 bytes with its share of the tables, so some were collected.
    assert!(256 * made > TIGHT, "{made}");
    assert_eq!(on(2, TIGHT / 30), Err(SymbolicError::OutOfMemory));
}

/// The value is Storm's.
#[test]
fn thirds_are_enclosed_from_both_sides() {
    let (game, source) = game("colouring", 4, ["Any", "Stable"]);
    let [up, down] = [Rounding::Up, Rounding::Down].map(|rounding| {
        let (column, _) = played(&game, Grid::new(24, rounding).unwrap(), 3, 1 << 26).unwrap();
        u64::from(column.greatest(&source).unwrap().value)
    });
    let truth = ((1_062_882 - 721_573) << 24) / 1_062_882;
    assert!(down <= truth && truth < up && up - down < 100, "{down} to {up} for {truth}");
}

#[test]
fn a_column_is_read_back_whole_or_refused() {
    let ((game, source), grid) =
        (game("courteous", 2, ["T", "C"]), Grid::new(4, Rounding::Up).unwrap());
    let ((column, _), mut bytes) = (played(&game, grid, 9, 1 << 26).unwrap(), Vec::new());
    column.write(&mut bytes).unwrap();
    assert_eq!(game.read_column(&mut &bytes[..], grid).unwrap(), column);
    for place in 0..bytes.len() {
        assert!(game.read_column(&mut &bytes[..place], grid).is_err());
        let mut damaged = bytes.clone();
        damaged[place] ^= 0x11;
        if let Ok(other) = game.read_column(&mut &damaged[..], grid) {
            assert!(
                other != column
                    && other.greatest(&source).is_none_or(|start| start.value <= grid.one())
            );
        }
    }
}
