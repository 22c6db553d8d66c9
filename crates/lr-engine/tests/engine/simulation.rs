//! Simulations of other algorithms, against values that can be worked out by hand.

use lr_engine::{Clock, Scheduler, Simulation, Tally};

use crate::{claim, graph, verifier};

fn simulated(
    algorithm: &str,
    clock: Clock,
    on: &str,
    text: &str,
    scheduler: Scheduler,
    start: &str,
) -> Result<Tally, String> {
    let (verifier, mut simulation) =
        (verifier(algorithm, |options| options.clock = clock), Simulation::default());
    (simulation.scheduler, simulation.runs) = (scheduler, 4000);
    simulation.start = start.split_whitespace().map(str::to_owned).collect();
    verifier
        .simulate(&graph(on), &claim(&verifier, text), &simulation)
        .map_err(|error| error.to_string())
}

#[test]
fn estimates_are_close_to_the_truth() {
    use Scheduler::{Random, RoundRobin, Worst};
    let lamps = "algorithm lamps\nlocal on: bool = false\nstep s when not on: random case 1/100: on := true case 99/100: skip end";
    // The right neighbour stops being ready, and so never steps, if its left one goes first.
    let hush = "algorithm hush\nring\nlocal loud: bool = true\nlocal spoke: bool = false\n\
                step speak when loud: loud := false; spoke := true; loud[right] := false";
    for (algorithm, clock, on, text, scheduler, start, truth) in [
        (
            "colouring",
            Clock::UnitTime,
            "ring:3",
            "Any -[3, ?]-> Stable",
            Worst,
            "",
            15826.0 / 19683.0,
        ),
        ("israeli-jalfon", Clock::Steps, "ring:3", "Tokens -[2, ?]-> Stable", Worst, "", 0.5),
        ("israeli-jalfon", Clock::Steps, "ring:3", "Tokens -[2, ?]-> Stable", Random, "token", 0.5),
        ("colouring", Clock::Steps, "ring:2", "Any -[1, ?]-> Stable", RoundRobin, "red", 2.0 / 3.0),
        (
            lamps,
            Clock::UnitTime,
            "star:100",
            "all(no_on) -[1, ?]-> at least 2 on",
            RoundRobin,
            "",
            0.2642,
        ),
        (lamps, Clock::Steps, "path:5000", "all(no_on) -[100, ?]-> some(on)", Random, "", 0.6340),
        (hush, Clock::UnitTime, "ring:3", "all(loud) -[1, ?]-> at least 2 spoke", Random, "", 1.0),
        (hush, Clock::UnitTime, "ring:4", "all(loud) -[1, ?]-> at least 3 spoke", Random, "", 0.5),
    ] {
        let tally = simulated(algorithm, clock, on, text, scheduler, start).unwrap();
        assert!((tally.reached as f64 / 4000.0 - truth).abs() < 0.03, "{text}: {tally:?}");
    }
}

#[test]
fn a_start_must_be_reachable() {
    let start = |on, pattern| {
        simulated("courteous", Clock::UnitTime, on, "T -[0, ?]-> C", Scheduler::RoundRobin, pattern)
    };
    assert_eq!(start("ring:20", "C W<").unwrap().forks[..3], ["left", "right", "left"]);
    assert!(start("ring:4", "S> S<").unwrap_err().contains("is not a reachable"));
    assert!(start("ring:20", "S> S<").unwrap_err().contains("could not be shown"));
    assert!(start("ring:4", "Q").unwrap_err().contains("not a local state"));
}
