//! Whole arrows: by ring size, by threads, and without each reduction.

mod threads;

use criterion::{Criterion, SamplingMode, criterion_main};
use lr_model::Group;
use lr_verify::{Options, Reduction, Rings, Verifier, paper};

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("arrow");
    group.sampling_mode(SamplingMode::Flat);
    let mut bench = |label: String, rings, name: &str, change: &dyn Fn(&mut Options)| {
        let (_, claim) = paper::arrows()
            .into_iter()
            .find(|arrow| arrow.0 == name)
            .expect("the paper has this arrow");
        group.bench_function(label, |bencher| {
            let mut options = Options::default();
            change(&mut options);
            let verifier = Verifier::new(options).expect("the options are valid");
            bencher.iter(|| verifier.check(rings, &claim).expect("the ring fits"))
        });
    };
    for rings in [Rings::One(5), Rings::One(7), Rings::All] {
        paper::arrows()
            .iter()
            .for_each(|(name, _)| bench(format!("{name}/{rings}"), rings, name, &|_| {}));
    }
    for threads in threads::counts() {
        bench(format!("threads/{threads}"), Rings::One(7), "main", &|options| {
            options.threads = threads
        });
    }
    bench("without/nothing".into(), Rings::One(6), "main", &|_| {});
    for &(name, reduction) in Reduction::NAMED {
        bench(format!("without/{name}"), Rings::One(6), "main", &|options| {
            options.without = vec![reduction]
        });
    }
    for (name, symmetry) in [("reflection", Group::Rotation), ("symmetry", Group::Trivial)] {
        bench(format!("without/{name}"), Rings::One(6), "main", &|options| {
            options.symmetry = symmetry
        });
    }
}

criterion_main!(benches);
