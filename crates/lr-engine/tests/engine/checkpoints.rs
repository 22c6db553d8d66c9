//! A checkpoint belongs to one algorithm's content, one graph and one clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lr_algorithm::library;
use lr_engine::{Clock, Progress, Reduction};

use crate::{check, verifier};

#[test]
fn only_the_same_steps_on_the_same_graph_share_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let run = |algorithm: &str, graph: &str, clock, without: &[Reduction]| {
        let resumed = Arc::new(AtomicBool::new(false));
        let heard = Arc::clone(&resumed);
        let verifier = verifier(algorithm, |own| {
            (own.checkpoint, own.clock, own.without) =
                (Some(folder.path().into()), clock, without.into());
        });
        let verifier = verifier.observed(move |news| {
            heard.fetch_or(
                matches!(news, Progress::Notice(text) if text.starts_with("resuming")),
                Relaxed,
            );
        });
        let value = check(&verifier, graph, "T -[13, ?]-> C").value.unwrap().to_string();
        (value, resumed.load(Relaxed))
    };
    let original = library::FILES[0].1;
    let biased = original.replace("u := random;", "u := random {left, left, left, right};");
    let cases = [
        (original, "ring:3", Clock::UnitTime),
        (&biased, "ring:3", Clock::UnitTime),
        (original, "a-b b-a b-c", Clock::UnitTime),
        (original, "path:3", Clock::UnitTime),
        (original, "parallel:3", Clock::UnitTime),
        (original, "ring:3", Clock::Steps),
    ];
    let first = cases.map(|(algorithm, graph, clock)| run(algorithm, graph, clock, &[]));
    assert!(first.iter().all(|(_, resumed)| !resumed) && first[0].0 != first[1].0);
    for ((algorithm, graph, clock), (value, _)) in cases.into_iter().zip(first) {
        let relaid = algorithm.replace("lehmann-rabin", "mine").replace('\n', " # note\r\n");
        assert_eq!(
            run(&relaid, &graph.replace("-b", "-z").replace("b-", "z-"), clock, &[]),
            (value, true)
        );
    }

    // A run that began with fewer reductions goes on with those.
    let (value, _) = run(original, "ring:4", Clock::UnitTime, &[Reduction::Shift]);
    assert_eq!(run(original, "ring:4", Clock::UnitTime, &[]), (value, true));
}
