//! Claims as properties of the PRISM language.
//!
//! Those tools let an adversary stop time. So under Unit-Time a lower bound is asked for as its miss, in
//! which time has to pass.

use lr_algorithm::{Claim, Set};
use lr_proof::language::Formula;
use lr_proof::{Bound, Comparison, Deadline, Relation};

use crate::formulas::Dialect;
use crate::labels::Labelled;

/// A claim of the algorithm's file.
pub(crate) struct Listed<'a> {
    pub(crate) name: &'a str,
    pub(crate) claim: Claim,
    pub(crate) is_vacuous: bool,
}

impl Listed<'_> {
    /// Its deadline, if it promises progress by one.
    pub(crate) fn promised(&self) -> Option<Deadline> {
        self.claim.bound.comparison().filter(Comparison::promises_progress)?.deadline()
    }
}

pub(crate) struct Properties<'a> {
    pub(crate) dialect: &'a dyn Dialect,
    pub(crate) sets: &'a [Labelled<'a>],
    /// Whether the clock is Unit-Time.
    pub(crate) has_ticks: bool,
}

/// The name of the rewards for the cost called `name`. None can be taken for `time`, or for a keyword.
pub(crate) fn rewards_of(name: &str) -> String {
    format!("cost_{}", name.replace(|part: char| !part.is_ascii_alphanumeric(), "_"))
}

impl Properties<'_> {
    pub(crate) fn text(&self, claims: &[Listed]) -> String {
        let are_plain =
            claims.iter().all(|listed| !matches!(listed.claim.bound, Bound::Compared(_)));
        let mut text = match (self.has_ticks, are_plain) {
            (true, true) => "// Each property is a miss: the best chance of one tick too many without the target.\n\
                // The arrow's least probability is 1 minus it. A plain Pmin would be 0, for it lets time stop.\n",
            (true, false) => "// Each property is the value of its claim, but for a lower bound on a probability it is the miss.\n\
                // The least probability is 1 minus that. A plain Pmin would be 0, for it lets time stop.\n",
            (false, true) => "// Each property is the least probability, or the greatest expected number of steps.\n",
            (false, false) => "// Each property is the value of its claim.\n",
        }
        .to_owned();
        let mut names: Vec<String> = Vec::new();
        for Listed { name, claim, is_vacuous } in claims {
            if *is_vacuous {
                text += &format!("\n// {claim} is vacuous: no reachable state is in its source.\n");
            } else if let Some(property) = self.property(claim) {
                let name = self.free_name(name, &names);
                text += &format!("\n// {claim}\n\"{name}\": filter({property});\n");
                names.push(name);
            } else if matches!(claim.bound, Bound::Compared(_)) {
                text += &format!("\n// {claim} cannot be stated in this language.\n");
            }
        }
        text
    }

    /// What goes into `filter`, if the language can say it.
    fn property(&self, claim: &Claim) -> Option<String> {
        let bound = claim.bound.comparison()?;
        let target = format!("({})", self.condition(&claim.target));
        let corridor = bound.corridor.as_ref().map(|set| format!("({})", self.condition(set)));
        let reached = |within: &str| match &corridor {
            Some(corridor) => format!("{corridor} U{within} {target}"),
            None => format!("F{within} {target}"),
        };
        let worst = if bound.relation == Relation::AtLeast { "min" } else { "max" };
        let has_to_tick = self.has_ticks && bound.promises_progress();
        let value = match bound.deadline() {
            Some(Deadline::Asked) => return None,
            Some(Deadline::Time(time)) if has_to_tick => {
                let late = format!("ticks={}", time + 1);
                let lost = corridor
                    .map_or(late.clone(), |corridor| format!("({late} | !{corridor} & !{target})"));
                format!("max, Pmax=? [ !{target} U {lost} ]")
            }
            Some(Deadline::Eventually) if has_to_tick => {
                format!("max, Pmax=? [ !({}) & (G F odd) & (G F !odd) ]", reached(""))
            }
            Some(Deadline::Time(time)) if !self.has_ticks => {
                format!("{worst}, P{worst}=? [ {} ]", reached(&format!("<={time}")))
            }
            Some(_) => format!("{worst}, P{worst}=? [ {} ]", reached("")),
            None if has_to_tick || corridor.is_some() => return None,
            None => {
                let rewards = bound.cost().map_or("time".into(), |cost| rewards_of(cost.name()));
                format!("{worst}, R{{\"{rewards}\"}}{worst}=? [ {} ]", reached(""))
            }
        };
        let source = self.condition(&claim.source);
        let source = if source.contains('"') && source.contains('|') {
            format!("({source})")
        } else {
            source
        };
        Some(format!("{value}, {source}{}", if self.has_ticks { " & ticks=0" } else { "" }))
    }

    /// A union of named sets goes by their labels, and any other set is written out.
    fn condition(&self, formula: &Formula<Set>) -> String {
        let label = |name: &str| {
            Some(format!("\"{}\"", self.sets.iter().find(|set| set.name == name)?.label))
        };
        let labels: Option<Vec<_>> = formula.to_string().split(" | ").map(label).collect();
        labels.map_or_else(|| self.dialect.set(formula.set()), |labels| labels.join(" | "))
    }

    /// A name like `wanted` that is no keyword, no label, and none of those `taken`.
    fn free_name(&self, wanted: &str, taken: &[String]) -> String {
        let mut name =
            wanted.replace(|part: char| !part.is_ascii_alphanumeric() && part != '_', "");
        // Only a name with a digit or an underscore is sure to be no keyword.
        if name != "main" && !name.contains(|part: char| !part.is_ascii_alphabetic())
            || !name.starts_with(char::is_alphabetic)
        {
            name = format!("claim_{name}");
        }
        while taken.contains(&name)
            || self.sets.iter().any(|set| set.name == name || set.label == name)
        {
            name.push('_');
        }
        name
    }
}
