//! What a page adds about the dining philosophers: the paper's proof, and its states in words.

use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::number::Rounding;
use crate::record::{Record, Site, by_site};

pub(crate) const FIGURE_1: &str = "lehmann-rabin";
const VARIANTS: [&str; 4] = ["always-left", "never-drop", "takes-held-fork", "timed-exit"];

/// What the paper claims, in the order of its proof, with the meaning of each source.
const CHAIN: [(&str, &str, &str); 5] = [
    ("A.3", "T -[2, 1]-> RT | C", "someone is trying"),
    ("A.15", "RT -[3, 1]-> F | G | P", "leavers hold no fork"),
    ("A.14", "F -[2, 1/2]-> G | P", "someone will flip"),
    ("A.11", "G -[5, 1/4]-> P", "someone has no rival"),
    ("A.1", "P -[1, 1]-> C", "someone has both forks"),
];
pub(crate) const MAIN: &str = "T -[13, 1/8]-> C";
pub(crate) const EXPECTED: &str = "T -[expected 63]-> C";

pub(crate) const STATES: [(&str, &str); 10] = [
    ("R", "thinks, and may get hungry"),
    ("F", "is about to flip for a side"),
    ("W< W>", "waits for its left or right fork"),
    ("S< S>", "holds that fork, and will try the other"),
    ("D< D>", "found the other taken, and will drop the first"),
    ("P", "holds both forks"),
    ("C", "eats"),
    ("EF", "leaves, still with both forks"),
    ("ES< ES>", "leaves, still with its left or right fork"),
    ("ER", "leaves, with no fork"),
];

/// Whether the algorithm has the states and sets of the paper.
pub(crate) fn is_philosophers(algorithm: &str) -> bool {
    algorithm == FIGURE_1 || VARIANTS.contains(&algorithm)
}

/// That `target` is reached, in words.
pub(crate) fn outcome(target: &str) -> String {
    match target {
        "C" => "someone eats".into(),
        "P" => "someone holds both forks".into(),
        _ => format!("{} is reached", code(target)),
    }
}

/// The chain of arrows, if `records` have a value for each.
pub(crate) fn proof(records: &[Record]) -> Option<String> {
    if CHAIN.iter().any(|(_, claim, _)| by_site(records, claim).is_empty()) {
        return None;
    }
    let set = |name: &str, meaning: &str| {
        format!(r#"<li class="set"><b>{name}</b><span>{meaning}</span></li>"#)
    };
    let mut links = String::new();
    for (name, claim, meaning) in CHAIN {
        links += &(set(Parts::of(claim)?.source, meaning) + &arrow(records, name, claim)?);
    }
    let start = set("T", CHAIN[0].2);
    let end = set("C", "someone eats");
    Some(format!(
        r#"<section id="proof"><h2>The proof, arrow by arrow</h2><ol class="chain">{links}{end}</ol>
<ol class="chain whole">{start}{}{end}</ol>
<p class="note">The claims are those of Lynch, Saias and Segala, <cite>Proving Time Bounds for Randomized Distributed
Algorithms</cite>. An arrow reaches the next set, or a later one, within its time and with at least its probability.
The true value is the least in the table below.</p></section>"#,
        arrow(records, "main", MAIN)?,
    ))
}

/// The claimed probability, what is proved for all rings, and the least that was solved.
fn arrow(records: &[Record], name: &str, claim: &str) -> Option<String> {
    let parts @ Parts { time, bound, .. } = Parts::of(claim)?;
    let claimed = parts.claimed()?;
    let mut sites = by_site(records, claim);
    let is_refuted = sites.values().any(|record| {
        record.claim == claim && record.verdict == "refuted"
            || record.upper.as_ref().is_some_and(|upper| *upper < claimed)
    });
    let every = sites.remove(&Site::ALL_RINGS).and_then(|record| record.lower.as_ref());
    let least = sites.values().min_by_key(|record| &record.lower).and_then(|record| record.value());
    let mut list = format!(r#"<dt>the paper</dt><dd class="paper">{bound}</dd>"#);
    list.extend(every.filter(|_| !is_refuted).map(|proved| {
        let class = if *proved >= claimed { "all" } else { "short" };
        format!(
            r#"<dt>every n</dt><dd class="{class}">≥ {}</dd>"#,
            proved.shown(Rounding::Down, Some(&claimed))
        )
    }));
    list.extend(least.map(|value| format!(r#"<dt>true</dt><dd class="ring">{value}</dd>"#)));
    let (class, mark) =
        if is_refuted { (" refuted", "<strong>✗ refuted</strong>") } else { ("", "") };
    Some(format!(
        r#"<li class="arrow{class}" title="{}"><p><b>{name}</b> time {time}</p><dl>{list}</dl>{mark}</li>"#,
        escaped(claim)
    ))
}
