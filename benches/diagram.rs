//! The operations of the symbolic engine, on the heaviest round of A.11.

mod threads;

use std::cell::LazyCell;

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
        group.bench_function(format!("reachable/{size}"), |bencher| {
            let ring = ring(size);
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
    let rules = |has_a_wild_process| {
        let mut rules = Rules::new(ring.table(), SIZE, &possible, &target);
        rules.has_a_wild_process = has_a_wild_process;
        rules.alphabet = rules
            .alphabet
            .filter(|letter| ring.table().name(letter).starts_with(['R', 'F', 'W', 'S', 'D']));
        rules
    };
    group.bench_function("compile", |bencher| {
        let rules = rules(false);
        bencher.iter(|| Game::new(&rules))
    });

    let game = LazyCell::new(|| Game::new(&rules(false)).expect("the rules fit"));
    let before = |grid, bytes| {
        let play = |column, _| game.play(&column, grid, bytes, &|_| {}).expect("it fits");
        (0..ROUNDS_BEFORE).fold(game.ones(grid), play)
    };
    // With 0 threads, rayon starts one for each core.
    let mut bench_round = |label: &str, bits, rounding, threads, bytes| {
        let grid = Grid::new(bits, rounding).expect("the bits are few");
        let column = LazyCell::new(|| before(grid, bytes));
        group.bench_function(format!("round/{label}"), |bencher| {
            let (game, column) = (&*game, &*column);
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .expect("threads start");
            bencher
                .iter(|| pool.install(|| game.play(column, grid, bytes, &|_| {})).expect("it fits"))
        });
    };
    bench_round("0 bits", 0, Rounding::Up, 0, ROOMY);
    bench_round("1 bit", 1, Rounding::Up, 0, ROOMY);
    bench_round("2 bits, down", 2, Rounding::Down, 0, ROOMY);
    bench_round("2 bits, collecting", 2, Rounding::Up, 0, 16 << 20);
    for threads in threads::counts() {
        bench_round(&format!("2 bits/{threads}"), 2, Rounding::Up, threads, ROOMY);
    }

    let two_bits = Grid::new(2, Rounding::Up).expect("the bits are few");
    let column = LazyCell::new(|| before(two_bits, ROOMY));
    group.bench_function("greatest", |bencher| {
        let column = &*column;
        bencher.iter(|| column.greatest(&source))
    });

    // Each of these rounds includes its check, which is then timed alone.
    let grid = two_bits.with_floor(2).expect("it is valid");
    for (label, is_wild) in [("floor", false), ("floor, wild", true)] {
        let game = LazyCell::new(|| Game::new(&rules(is_wild)).expect("the rules fit"));
        let play =
            |column: &_| game.play_with_table(column, grid, ROOMY, &|_| {}).expect("it fits");
        let column =
            LazyCell::new(|| (0..ROUNDS_BEFORE).fold(game.ones(grid), |column, _| play(&column).0));
        group.bench_function(format!("round/{label}"), |bencher| {
            let column = &*column;
            bencher.iter(|| play(column))
        });
        group.bench_function(format!("check/{label}"), |bencher| {
            let (_, table) = play(&column);
            bencher.iter(|| game.confirm(&column, &table, ROOMY).expect("it is closed"))
        });
    }
}

criterion_main!(benches);
