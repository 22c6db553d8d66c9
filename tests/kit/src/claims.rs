//! Random sets and claims about the philosophers, as text.

use proptest::prelude::*;
use proptest::sample::select;

const CLASSES: &[&str] = &[
    "R", "F", "W<", "W>", "S<", "S>", "D<", "D>", "P", "C", "EF", "ES<", "ES>", "ER", "W", "S",
    "D", "E", "#<", "#>", "I", "T", "_", "{R, ER}", "{F, W}", "{P, C}", "!S", "!#<",
];

fn run() -> impl Strategy<Value = String> {
    prop::collection::vec(select(CLASSES), 1..=3).prop_map(|classes| classes.join(" "))
}

/// A set that is often lopsided, and that names a process only if `anchors`.
pub fn set(anchors: bool) -> impl Strategy<Value = String> {
    let atom = prop_oneof![
        4 => select(&["T", "RT", "F", "G", "P", "C"][..]).prop_map(String::from),
        4 => run().prop_map(|run| format!("some({run})")),
        1 => select(CLASSES).prop_map(|class| format!("all({class})")),
        1 => (-2..3, run()).prop_map(move |(at, run)| if anchors { format!("at({at}: {run})") } else { format!("some({run})") }),
    ];
    atom.prop_recursive(2, 4, 2, |part| {
        prop_oneof![
            3 => (part.clone(), part.clone()).prop_map(|(a, b)| format!("({a} | {b})")),
            2 => (part.clone(), part.clone()).prop_map(|(a, b)| format!("({a} & {b})")),
            1 => part.prop_map(|a| format!("!{a}")),
        ]
    })
}

/// A source and a target. Most targets include progress, or nearly every value would be 0.
pub fn ends(anchors: bool) -> impl Strategy<Value = (String, String)> {
    let shape =
        select(&["@", "C", "P", "@ | C", "@ | C", "@ | P", "@ | P", "@ & C", "@ | G | P"][..]);
    (set(anchors), set(anchors), shape, prop::bool::weighted(0.7)).prop_map(
        |(source, target, shape, is_trying)| {
            (if is_trying { format!("T & {source}") } else { source }, shape.replace('@', &target))
        },
    )
}

/// A source, a time and a target. Half are like the paper's, for few others give a true fraction.
pub fn arrow(anchors: bool) -> impl Strategy<Value = (String, usize, String)> {
    let goal = select(&["P", "C", "P | some(@)", "P | C & some(@)"][..]);
    let like_the_papers =
        (set(anchors), 7..14usize, goal, run()).prop_map(|(source, time, goal, run)| {
            (format!("RT & {source}"), time, goal.replace('@', &run))
        });
    let any =
        (ends(anchors), 0..12usize).prop_map(|((source, target), time)| (source, time, target));
    prop_oneof![like_the_papers, any]
}

/// A condition on coins. Some contradict themselves on every ring, and some on a ring of 2 or 3.
pub fn events() -> impl Strategy<Value = &'static str> {
    const EVENTS: &[&str] = &[
        "first(0, left)",
        "first(0, right)",
        "first(0, left), first(1, right)",
        "next((0, left), (1, right))",
        "first(0, left), first(3, right)",
        "first(0, left), first(0, right)",
        "first(0, left), next((0, right), (1, left))",
        "next((0, left), (1, left)), next((0, right), (1, right))",
    ];
    select(EVENTS)
}

/// A claim about three neighbours, as the paper's lemmas are. Most have a `?`, for the tightest bound.
pub fn local_claim() -> impl Strategy<Value = String> {
    const STATES: &[&str] =
        &["F", "W<", "W>", "S<", "S>", "D", "I", "#<", "#>", "{I, T}", "E", "_"];
    const GOALS: &[&str] = &["P", "S", "{S, P}", "{P, D}", "W", "!W", "R", "{S<, W>}"];
    const FORMS: &[&str] = &[
        "{U} -[?]-> {V}",
        "{U} -[?]-> {V}",
        "{U} -[?]-> {V}",
        "{U} -[?]-> {V} given {E}",
        "{U} -[?]-> {V} given {E}",
        "{U} -[3, ?]-> {V}",
        "{U} -[5, ?]-> {V}",
        "{U} -[expected ?]-> {V}",
        "{U} avoids {H} until {V}",
        "{U} avoids {H} until {V} given {E}",
    ];
    const EVENTS: &[&str] = &[
        "first(-1, left)",
        "first(0, left)",
        "first(0, right)",
        "first(1, right)",
        "first(-1, left), first(1, right)",
        "next((0, left), (1, right))",
    ];
    let at =
        |classes| (-1..=1, select(classes)).prop_map(|(at, class)| format!("at({at}: {class})"));
    let source = prop::collection::vec(select(STATES), 3)
        .prop_map(|run| format!("at(-1: {})", run.join(" ")));
    let target = (prop::collection::vec(at(GOALS), 1..=3), select(&["", " | P"][..]))
        .prop_map(|(parts, more)| parts.join(" | ") + more);
    (select(FORMS), source, target, at(CLASSES), select(EVENTS)).prop_map(
        |(form, source, target, hazard, events)| {
            form.replace("{E}", events)
                .replace("{H}", &hazard)
                .replace("{V}", &target)
                .replace("{U}", &source)
        },
    )
}

/// A claim of any form.
pub fn claim() -> impl Strategy<Value = String> {
    const FORMS: &[&str] = &[
        "{U} -[{t}, {p}]-> {V}",
        "{U} -[{t}, {p}]-> {V}",
        "{U} -[{t}, ?]-> {V}",
        "{U} -[?, {p}]-> {V}",
        "{U} -[expected {t}]-> {V}",
        "{U} -[expected ?]-> {V}",
        "{U} avoids {H} until {V}",
        "{U} -[{t}]-> {V} given {E}",
        "{U} -[{t}]-> {V} given {E}",
        "{U} -[?]-> {V} given {E}",
        "{U} avoids {H} until {V} given {E}",
    ];
    let probability = select(&["0", "1/8", "1/3", "1/2", "1"][..]);
    (select(FORMS), ends(true), set(true), 0..9usize, probability, events()).prop_map(
        |(form, (source, target), hazard, time, probability, events)| {
            let numbered = form.replace("{t}", &time.to_string()).replace("{p}", probability);
            let conditioned = numbered.replace("{E}", events).replace("{H}", &hazard);
            conditioned.replace("{V}", &target).replace("{U}", &source)
        },
    )
}
