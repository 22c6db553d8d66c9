//! Random small algorithms, graphs and claims, as text.
//!
//! The algorithm of a [`Case`] has the states `R F W(u) P C` and the class `near`, so any claim fits any of them.

use proptest::prelude::*;

/// An algorithm, a graph for it, and the parts of a claim.
#[derive(Clone, Debug)]
pub struct Case {
    /// The text of a `*.lra` file.
    pub algorithm: String,
    /// A graph of 1 to 3 processes, or of 4 if the algorithm is small.
    pub graph: &'static str,
    /// A set.
    pub source: String,
    /// Another.
    pub target: String,
    /// A time.
    pub time: usize,
}

/// What the graph of a case may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Graphs {
    /// Anything.
    Any,
    /// A ring, and no set names a process.
    Rings,
}

const RINGS: [&str; 3] = ["ring:3", "ring:2", "ring:3"];
const OTHERS: [&str; 8] =
    ["path:3", "star:3", "parallel:3", "a-b b-a b-c", "a-b a-c b-c", "a-b", "a-b a-b", "a-b c-d"];

/// Decisions to build a case from. Zeros give the plainest one, which is what a failure shrinks to.
struct Tape(std::vec::IntoIter<u8>);

impl Tape {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// The first of `choices` at least half of the time.
    fn mostly<T: Copy>(&mut self, choices: &[T]) -> T {
        if self.below(2) == 0 { choices[0] } else { self.pick(choices) }
    }
}

/// A random case.
pub fn case(graphs: Graphs) -> impl Strategy<Value = Case> {
    prop::collection::vec(any::<u8>(), 120).prop_map(move |bytes| {
        let tape = &mut Tape(bytes.into_iter());
        let is_ring = graphs == Graphs::Rings || tape.below(2) == 0;
        let is_dining = tape.below(5) < 3;
        let graph = match is_ring {
            true if !is_dining && tape.below(4) == 3 => "ring:4",
            true => tape.pick(&RINGS),
            false => tape.pick(&OTHERS),
        };
        let algorithm = if is_dining { dining(tape) } else { arbitrary(tape, is_ring) };
        let mut set = |usual: &[&str]| {
            let random = set(tape, is_ring, graphs == Graphs::Any, 2);
            tape.pick(usual).replace('@', &random)
        };
        let source =
            set(&["some({F, W})", "some({F, W}) & @", "@", "all(_)", "some(F) & all({R, F, W})"]);
        let target = set(&["some(C)", "some(C)", "some(P)", "some(C) | @", "some(P) | @", "@"]);
        Case { algorithm, graph, source, target, time: 1 + tape.below(9) }
    })
}

/// The text of some variant of the dining philosophers, with Figure 1's states and steps.
pub(crate) fn philosophers() -> impl Strategy<Value = String> {
    // Most decisions are the plain one, for nearly every change lets the adversary win.
    let decision = prop_oneof![2 => Just(0), 1 => any::<u8>()];
    prop::collection::vec(decision, 20).prop_map(|bytes| dining(&mut Tape(bytes.into_iter())))
}

fn set(tape: &mut Tape, is_ring: bool, anchors: bool, depth: usize) -> String {
    const CLASSES: [&str; 12] =
        ["P", "R", "F", "W", "W<", "W>", "C", "{F, W}", "!W", "near", "!near", "{near, P}"];
    let class = tape.pick(&CLASSES);
    let mut part = || set(tape, is_ring, anchors, depth.saturating_sub(1));
    let (first, second) = if depth > 0 { (part(), part()) } else { Default::default() };
    match tape.below(if depth > 0 { 11 } else { 7 }) {
        2 => format!("all({class})"),
        3 => format!("{} {class}", tape.pick(&["at least 2", "exactly one", "at most 1"])),
        4 if anchors => format!("at(0: {class})"),
        5 | 6 if is_ring => format!("some({class} {})", tape.pick(&CLASSES)),
        7 | 8 => format!("({first} | {second})"),
        9 => format!("({first} & {second})"),
        10 => format!("!{first}"),
        _ => format!("some({class})"),
    }
}

/// Dining philosophers, with each step varied so that some reduction's condition may just fail.
fn dining(tape: &mut Tape) -> String {
    let mut pick = |choices: &[&'static str]| tape.mostly(choices);
    let flip = pick(&[
        "u := random; goto W",
        "u := random {left}; goto W",
        "u := any; goto W",
        "random case 1/4: goto W(left) case 3/4: goto W(right) end",
        "random case 1/3: goto W(left) case 1/3: goto W(right) case 1/3: skip end",
        "if rival(left, W) then u := random else u := random {left, right, right} end; goto W",
    ]);
    let take = "res[u] := taken; goto S";
    let wait = pick(&[
        "when W: if res[u] = free then @ end",
        "when W and res[u] = free: @",
        "when W: if res[u] = free then @ else goto F end",
        "when W: if res[u] = free and not rival(u, F) then @ end",
    ]);
    let fail = pick(&["goto D", "skip", "res[u] := free; goto F"]);
    let drop = pick(&["goto F", "goto W(opp u)", "goto R"]);
    let crit = pick(&[
        "step crit when P: goto C",
        "step crit when P: let c := random bool; if c then goto C end",
        "optional crit when P: goto C",
    ]);
    let exit = pick(&["optional", "step"]);
    let rem = pick(&["goto R", "goto F", "let c := any bool; if c then goto R else goto F end"]);
    let [mark, marking, minding] = tape.mostly(&[
        [""; 3],
        ["shared mark: bool = false", "mark[u] := not mark[u];", "mark[u] and"],
        ["shared mark: {none, left, right} = none", "mark[u] := u;", "mark[u] = u and"],
    ]);
    let shy = if mark.is_empty() {
        String::new()
    } else {
        format!("optional shy when W and {minding} true: goto F")
    };
    let wait = wait.replace('@', take);
    format!(
        "algorithm dining
         shared res: {{free, taken}} = free
         {mark}
         local u: side
         states R, F, W(u), S(u), D(u), P, C, EF, ES(u), ER
         class near = W and rival(u, W or S)
         optional try when R: goto F
         step flip when F: {flip}
         step wait {wait}
         {shy}
         step second when S: if res[opp u] = free then res[opp u] := taken; goto P else {fail} end
         step drop when D: res[u] := free; {drop}
         {crit}
         {exit} exit when C: goto EF
         step dropf when EF: u := any; res[opp u] := free; goto ES
         step drops when ES: {marking} res[u] := free; goto ER
         step rem when ER: {rem}"
    )
}

/// Steps drawn with no plan.
fn arbitrary(tape: &mut Tape, is_ring: bool) -> String {
    const STATES: [&str; 5] = ["R", "F", "W", "P", "C"];
    let has_tokens = is_ring && tape.below(3) == 0;
    let initial = tape.mostly(&["= false", ""]);
    let declarations = match has_tokens {
        true => format!("ring\nlocal x: bool {initial}"),
        false => format!("shared x: bool {initial}"),
    };
    let mut text = format!(
        "algorithm arbitrary\n{declarations}\nlocal u: side\nstates R, F, W(u), P, C\n{}\n\
         class near = rival(left, W) or x[right]\noptional use when false: x[left] := true\n",
        tape.mostly(&["", "start R or F", "start any"])
    );
    for (number, state) in STATES.into_iter().chain([tape.pick(&STATES)]).enumerate() {
        let sides: &[&str] =
            if state == "W" { &["u", "opp u", "u", "left"] } else { &["left", "right"] };
        let condition = |tape: &mut Tape| {
            tape.pick(&[
                "x[@]",
                "not x[@]",
                "rival(@, W or P)",
                "x[left] = x[right]",
                "not rival(@, W and u = here)",
            ])
            .replace('@', tape.pick(sides))
        };
        let ending = |tape: &mut Tape| {
            let write = tape.mostly(&[
                "",
                "x[@] := true;",
                "x[@] := false;",
                "x[left] := false; x[right] := false;",
            ]);
            let next = STATES[(number + tape.mostly(&[1, 0, 2, 4])) % STATES.len()];
            let side = if next == "W" {
                tape.pick(&["u := random;", "u := random;", "u := left;"])
            } else {
                ""
            };
            format!("{} {side} goto {next}", write.replace('@', tape.pick(sides)))
        };
        let (first, second) = (ending(tape), ending(tape));
        let body = match tape.below(5) {
            0 | 1 => first,
            2 => format!("if {} then {first} else {second} end", condition(tape)),
            3 => format!("random case 1/2: {first} case 1/2: {second} end"),
            _ => format!("random case 1/3: {first} case 2/3: {second} end"),
        };
        let guard =
            if tape.below(4) == 3 { format!("and ({})", condition(tape)) } else { String::new() };
        let kind = if tape.below(8) == 7 || number == 5 { "optional" } else { "step" };
        text += &format!("{kind} s{number} when {state} {guard}: {body}\n");
    }
    text
}

/// An algorithm for rings whose states `A B C D` form cycles that branch on the neighbours, and a target.
pub fn cycling() -> impl Strategy<Value = (String, String)> {
    const STATES: [&str; 4] = ["A", "B", "C", "D"];
    prop::collection::vec(any::<u8>(), 60).prop_map(|bytes| {
        let tape = &mut Tape(bytes.into_iter());
        let mut text = "algorithm cycling\nstates A, B, C, D\n".to_owned();
        for (number, state) in STATES.into_iter().enumerate() {
            let onward = format!("goto {}", STATES[(number + 1) % STATES.len()]);
            let elsewhere = format!("goto {}", tape.pick(&STATES));
            let rival = format!("rival({}, {})", tape.pick(&["right", "left"]), tape.pick(&STATES));
            let body = match tape.below(8) {
                0..=3 => onward,
                4..=6 => format!("if {rival} then {elsewhere} else {onward} end"),
                _ => format!("random case 1/2: {elsewhere} case 1/2: {onward} end"),
            };
            text += &format!("step s{number} when {state}: {body}\n");
        }
        let form = tape.pick(&["at least 2 !@", "at least 2 @", "all(@)", "some(@ #)", "!some(@)"]);
        (text, form.replace('@', tape.pick(&STATES)).replace('#', tape.pick(&STATES)))
    })
}
