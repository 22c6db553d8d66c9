//! The operations of the symbolic engine, on the heaviest round of A.11.

use criterion::{Criterion, SamplingMode, criterion_main};
use lr_algorithm::{Target, library};
use lr_network::{Graph, Outline};
use lr_symbolic::{Game, Grid, Rounding, Rules};

const SIZE: usize = 8;
const ROUNDS_BEFORE: usize = 3;
const ROOMY: u64 = 1 << 30;

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("diagram");
    group.sampling_mode(SamplingMode::Flat);
    let algorithm = library::default();
    let ring = |size| {
        let table = algorithm.table(Target::new(size, size)).expect("the steps are valid");
        Outline::new(table, Graph::ring(size).expect("it is a ring")).expect("the ring fits")
    };
    for size in [16, 32, 64] {
        let ring = ring(size);
        group.bench_function(format!("reachable/{size}"), |bencher| {
            bencher.iter(|| ring.reachable(ROOMY))
        });
    }

    let ring = ring(SIZE);
    let members = |text| {
        let set = algorithm.vocabulary().set(text).expect("the set is valid");
        ring.members(set.set()).expect("the set fits")
    };
    let possible = ring.reachable(ROOMY).expect("it fits");
    let source = members("G");
    let target = members("P");
    let mut rules = Rules::new(ring.table(), SIZE, &possible, &target);
    rules.alphabet = rules
        .alphabet
        .filter(|letter| ring.table().name(letter).starts_with(['R', 'F', 'W', 'S', 'D']));
    group.bench_function("compile", |bencher| bencher.iter(|| Game::new(&rules)));

    let game = Game::new(&rules).expect("the rules fit");
    for (label, bits, rounding, threads, bytes) in [
        ("0 bits", 0, Rounding::Up, 2, ROOMY),
        ("1 bit", 1, Rounding::Up, 2, ROOMY),
        ("2 bits", 2, Rounding::Up, 2, ROOMY),
        ("2 bits, down", 2, Rounding::Down, 2, ROOMY),
        ("2 bits, one thread", 2, Rounding::Up, 1, ROOMY),
        ("2 bits, collecting", 2, Rounding::Up, 2, 16 << 20),
    ] {
        let grid = Grid::new(bits, rounding).expect("the bits are few");
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start");
        let play =
            |column: &_| pool.install(|| game.play(column, grid, bytes, &|_| {})).expect("it fits");
        let column = (0..ROUNDS_BEFORE).fold(game.ones(grid), |column, _| play(&column));
        group.bench_function(format!("round/{label}"), |bencher| bencher.iter(|| play(&column)));
        if label == "2 bits" {
            group.bench_function("greatest", |bencher| bencher.iter(|| column.greatest(&source)));
        }
    }

    // Each of these rounds includes its check, which is then timed alone.
    let grid = Grid::new(2, Rounding::Up).and_then(|grid| grid.with_floor(2)).expect("it is valid");
    for (label, is_wild) in [("floor", false), ("floor, wild", true)] {
        rules.has_a_wild_process = is_wild;
        let game = Game::new(&rules).expect("the rules fit");
        let play =
            |column: &_| game.play_with_table(column, grid, ROOMY, &|_| {}).expect("it fits");
        let column = (0..ROUNDS_BEFORE).fold(game.ones(grid), |column, _| play(&column).0);
        let (_, table) = play(&column);
        group.bench_function(format!("round/{label}"), |bencher| bencher.iter(|| play(&column)));
        group.bench_function(format!("check/{label}"), |bencher| {
            bencher.iter(|| game.confirm(&column, &table, ROOMY).expect("it is closed"))
        });
    }
}

criterion_main!(benches);
