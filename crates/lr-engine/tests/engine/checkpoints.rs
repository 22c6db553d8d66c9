//! A checkpoint belongs to one algorithm's content, one graph and one clock.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use lr_algorithm::library;
use lr_engine::{Clock, Progress, Reduction};

use crate::{check, verifier};

/// The value of `claim`, and whether it came from a file in `folder`.
fn resumed(
    folder: &Path,
    [algorithm, graph, claim]: [&str; 3],
    clock: Clock,
    without: &[Reduction],
) -> (String, bool) {
    let resumed = Arc::new(AtomicBool::new(false));
    let heard = Arc::clone(&resumed);
    let verifier = verifier(algorithm, |options| {
        (options.checkpoint, options.clock, options.without) =
            (Some(folder.into()), clock, without.into());
        options.window = 3;
    });
    let verifier = verifier.observed(move |news| {
        heard.fetch_or(
            matches!(news, Progress::Notice(text) if text.starts_with("resuming")),
            Relaxed,
        );
    });
    (check(&verifier, graph, claim).value.unwrap().to_string(), resumed.load(Relaxed))
}

/// A change to how tables are numbered or hashed would orphan what users have stored.
#[test]
fn stored_files_are_still_recognised() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engine/samples");
    let folder = tempfile::tempdir().unwrap();
    for sample in samples.read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(sample.path(), folder.path().join(sample.file_name())).unwrap();
    }
    let matching = include_str!("samples/matching.lra");
    for query in [
        [matching, "a-b b-c c-a a-d", "Any -[3, ?]-> Matched"],
        ["priorities", "ring:2", "T -[6, ?]-> C"],
        // The file is for time 13, so this goes on from its column.
        ["lehmann-rabin", "all", "T -[20, ?]-> C"],
    ] {
        let stored = resumed(folder.path(), query, Clock::UnitTime, &[]);
        let fresh = resumed(tempfile::tempdir().unwrap().path(), query, Clock::UnitTime, &[]);
        assert_eq!((stored, fresh.1), ((fresh.0, true), false));
    }
}

#[test]
fn only_the_same_steps_on_the_same_graph_share_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let run = |algorithm: &str, graph: &str, clock, without: &[Reduction]| {
        resumed(folder.path(), [algorithm, graph, "T -[13, ?]-> C"], clock, without)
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
