//! Seeded property tests that count their cases. It is published so that each packaged crate can run its tests.

pub mod algorithms;
pub mod certificates;
pub mod claims;
pub mod counters;
pub mod forms;

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// How many cases of each kind a property has met. A property that met only trivial ones shows nothing.
#[derive(Debug, Default)]
#[must_use = "assert that enough of the cases were not trivial"]
pub struct Counts(RefCell<BTreeMap<String, u32>>);

impl Counts {
    /// Counts a case of `kind`, if this `is_one`.
    pub fn note(&self, kind: &str, is_one: bool) {
        *self.0.borrow_mut().entry(kind.to_owned()).or_default() += u32::from(is_one);
    }

    /// Asserts that each kind was met at least so often.
    #[track_caller]
    pub fn assert_at_least(self, least: &[(&str, u32)]) {
        let counts = self.0.into_inner();
        println!("{counts:?}");
        for &(kind, least) in least {
            let count = counts.get(kind).copied().unwrap_or(0);
            assert!(count >= least, "only {count} cases are {kind:?}, of {least}: {counts:?}");
        }
    }
}

/// Runs `test`, which panics if it fails, on so many `cases` with a fixed seed.
///
/// For a longer hunt, set `LR_CASES` to a multiplier. It is also the seed.
#[track_caller]
pub fn property<S: Strategy>(cases: u32, inputs: S, test: impl Fn(S::Value, &Counts)) -> Counts {
    let factor: u32 = std::env::var("LR_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut runner = TestRunner::new(Config {
        cases: cases * factor,
        rng_seed: RngSeed::Fixed(factor.into()),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    });
    let counts = Counts::default();
    let result = runner.run(&inputs, |input| {
        test(input, &counts);
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
    counts
}
