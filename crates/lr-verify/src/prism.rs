//! The Unit-Time model as PRISM source.

use std::fmt::Write;

use lr_model::{Forks, Local, Move, Side, sets};
use lr_proof::Bound;
use lr_sets::{Class, Set};

use crate::{Error, Verifier, paper};

/// The label of one of the paper's sets. PRISM reserves `F`, `G`, `P` and `C`, even between quotes.
pub(crate) fn label(set: &str) -> String {
    format!("in_{set}")
}

impl Verifier {
    /// The model in the PRISM language, and a property for each of the paper's arrows.
    ///
    /// The source also counts ticks, up to one past the longest arrow, so that the properties need
    /// no bound on a reward.
    pub fn prism_source(&self, size: usize) -> Result<(String, String), Error> {
        self.ring(size)?;
        let arrows = paper::arrows();
        let time = |claim: &crate::Claim| {
            if let Bound::Within { time, .. } = claim.bound { time } else { 0 }
        };
        let horizon = arrows.iter().map(|(_, claim)| time(claim) + 1).max().unwrap_or(1);
        let legend: Vec<_> =
            Local::ALL.iter().map(|local| format!("{}={local}", local.letter())).collect();
        let mut model = format!(
            "// Dining philosophers ({}) under Unit-Time, on a ring of {size}.\n",
            self.options.algorithm.name()
        );
        model += &format!(
            "// x is the local state ({}), and o says that the process owes a step.\nmdp\n",
            legend.join(" ")
        );
        (0..size).for_each(|process| model += &self.prism_module(size, process));
        model += &format!(
            "\nmodule timer\n  ticks : [0..{horizon}] init 0;\n  [tick] true -> (ticks'=min(ticks+1, {horizon}));\nendmodule\n"
        );
        model += "\nrewards \"time\"\n  [tick] true : 1;\nendrewards\n\n";
        model += &format!(
            "label \"paid\" = {};\n",
            (0..size).map(|i| format!("!o{i}")).collect::<Vec<_>>().join(" & ")
        );
        for (name, set) in sets::named() {
            let members = expression(&set, size);
            model += &format!("label \"{}\" = {members};\n", label(name));
            // These two sets can go by their own names as well.
            if matches!(name, "T" | "RT") {
                model += &format!("label \"{name}\" = {members};\n");
            }
        }

        let mut properties = String::from(
            "// Each property is a miss: the best chance of one tick too many without the target.\n\
             // The arrow's least probability is 1 minus it. A plain Pmin would be 0, for it lets time stop.\n",
        );
        for (name, claim) in &arrows {
            let labels = |set: &dyn ToString| {
                set.to_string()
                    .split(" | ")
                    .map(|name| format!("\"{}\"", label(name)))
                    .collect::<Vec<_>>()
                    .join(" | ")
            };
            let (name, source, target, late) = (
                name.replace('.', ""),
                labels(&claim.source),
                labels(&claim.target),
                time(claim) + 1,
            );
            let _ = writeln!(
                properties,
                "\n// {claim}\n\"{name}\": filter(max, Pmax=? [ !({target}) U ticks={late} ], {source} & ticks=0);"
            );
        }
        Ok((model, properties))
    }

    fn prism_module(&self, size: usize, i: usize) -> String {
        let holds = |neighbour: usize, side| member(neighbour % size, Local::holding(side));
        let mut text = format!("\nformula left_taken{i} = {};\n", holds(i + size - 1, Side::Right));
        text += &format!("formula right_taken{i} = {};\n", holds(i + 1, Side::Left));
        text += &format!(
            "module philosopher{i}\n  x{i} : [0..15] init 0;\n  o{i} : bool init false;\n"
        );
        for local in Local::ALL {
            let step = |forks| self.options.algorithm.step(local, forks);
            let matters = |flip: fn(Forks) -> Forks| {
                Forks::ALL.iter().any(|&forks| step(forks) != step(flip(forks)))
            };
            let (left_matters, right_matters) = (
                matters(|f| Forks { left: !f.left, ..f }),
                matters(|f| Forks { right: !f.right, ..f }),
            );
            for forks in Forks::ALL
                .into_iter()
                .filter(|forks| (left_matters || !forks.left) && (right_matters || !forks.right))
            {
                let test = |matters, taken, side| {
                    if matters {
                        format!(" & {}{side}_taken{i}", if taken { "" } else { "!" })
                    } else {
                        String::new()
                    }
                };
                let guard = format!(
                    "x{i}={}{}{}",
                    local.letter(),
                    test(left_matters, forks.left, "left"),
                    test(right_matters, forks.right, "right")
                );
                let to = |next: Local| format!("(x{i}'={}) & (o{i}'=false)", next.letter());
                let updates = match step(forks) {
                    Move::To(next) => vec![to(next)],
                    Move::Coin(a, b) => vec![format!("0.5 : {} + 0.5 : {}", to(a), to(b))],
                    Move::Either(a, b) => vec![to(a), to(b)],
                };
                updates.iter().for_each(|update| {
                    text += &format!("  [] {guard} -> {update}; // {}\n", local.action_name())
                });
            }
        }
        let ready =
            Local::ALL.into_iter().filter(|local| local.is_ready()).map(Local::letter).collect();
        text + &format!("  [tick] !o{i} -> (o{i}'={});\nendmodule\n", member(i, ready))
    }
}

fn joined(parts: impl Iterator<Item = String>, symbol: &str, if_none: &str) -> String {
    match &parts.collect::<Vec<_>>()[..] {
        [] => if_none.to_owned(),
        parts => format!("({})", parts.join(symbol)),
    }
}

fn member(process: usize, class: Class) -> String {
    joined(
        Local::of_class(class).map(|local| format!("x{process}={}", local.letter())),
        "|",
        "false",
    )
}

fn expression(set: &Set, size: usize) -> String {
    match set {
        Set::Has(run) => {
            let from = |start| {
                joined(
                    run.classes.iter().zip(start..).map(|(&class, i)| member(i % size, class)),
                    " & ",
                    "true",
                )
            };
            joined(run.starts(size).map(from), " | ", "false")
        }
        Set::Not(set) => format!("!{}", expression(set, size)),
        Set::And(parts) => joined(parts.iter().map(|part| expression(part, size)), " & ", "true"),
        Set::Or(parts) => joined(parts.iter().map(|part| expression(part, size)), " | ", "false"),
    }
}
