//! `lr explain`.

use clap::Args;
use lr_mdp::{Enclosure, Rational, Value};
use lr_model::Side;
use lr_proof::Bound;
use lr_verify::{Adversary, Situation, Verdict};
use serde_json::json;

use crate::args::{Common, Solving, named, ring_size};
use crate::claims::{self, Named};
use crate::failure::Failure;
use crate::numbers;
use crate::output::Output;
use crate::table::Column;
use crate::workshop::Workshop;

#[derive(Args)]
pub(crate) struct Explain {
    /// An arrow with a time, such as 'G -[5, 3/4]-> P', or a name such as main
    claim: String,
    /// The ring's size
    #[arg(short = 'n', value_name = "N", default_value = "3", value_parser = ring_size)]
    size: usize,
    /// How the first coins land [default: as the adversary hopes]
    #[arg(long, value_name = "SIDES", value_delimiter = ',', value_parser = named(&[("left", Side::Left), ("right", Side::Right)]))]
    coins: Vec<Side>,
    #[command(flatten)]
    common: Common,
}

/// One way that a step can end.
struct Branch {
    probability: Rational,
    situation: Situation,
    is_taken: bool,
}

pub(crate) fn run(args: Explain, out: &mut Output) -> Result<(), Failure> {
    let (Named { name, claim }, size) = (claims::claim(&args.claim)?, args.size);
    let workshop = Workshop::open(&args.common, &Solving::default(), false)?;
    out.about(args.common.algorithm());
    let find = || workshop.verifier.adversary(size, &claim);
    let Some(adversary) = workshop.meter.during(format!("n={size}"), find).0? else {
        let record = json!({ "n": size, "name": name, "claim": claim.to_string(), "verdict": Verdict::Vacuous.to_string() });
        let why = match claim.given.is_empty() {
            true => "no reachable configuration is in the source",
            false => "no execution from the source lies in the events",
        };
        out.either(record, &format!("{claim} is vacuous on a ring of {size}: {why}."))?;
        return out.sum_up(&format!("On a ring of {size}: vacuous"));
    };
    let mut play = Play { adversary, has_chances: claim.given.is_empty() };
    let start = play.adversary.start();
    let (value, worst) = (chance(&play.adversary, &start), play.show(&start));
    let is_false =
        matches!(&claim.bound, Bound::Within { probability, .. } if value < *probability);
    let verdict = if is_false { Verdict::Refuted } else { Verdict::Holds };
    out.count(verdict);
    let shown = play.chance(&start);
    let summary = shown.as_ref().map_or(String::new(), |_| {
        format!(" It holds the probability down to {}.", numbers::exact(&value))
    });
    let record = json!({ "n": size, "name": name, "claim": claim.to_string(), "verdict": verdict.to_string(), "lower": shown, "upper": shown, "worst": worst });
    out.either(record, &format!("{claim} on a ring of {size}: {verdict}.\nThe worst adversary starts from {worst}.{summary}"))?;
    out.prose(
        "A * marks who owes a step. The chance is that of the target in time, from there on.\n",
    )?;

    let end = play.print(&args.coins, out)?;
    out.prose(match play.adversary.has_lost(&end) {
        true => "\nThe target is reached in time.",
        false => "\nTime has run out, and the target was not reached.",
    })?;
    let value = numbers::rough(&Value::Finite(Enclosure::exact(value)));
    let least = shown.map_or(String::new(), |_| format!(", with a least probability of {value}"));
    out.sum_up(&format!("On a ring of {size}: {verdict}{least}"))
}

struct Play {
    adversary: Adversary,
    /// Among the executions of an event there is no probability to show.
    has_chances: bool,
}

impl Play {
    /// Prints one execution, in which the first flips land as `coins` say. Returns its end.
    fn print(&mut self, coins: &[Side], out: &mut Output) -> Result<Situation, Failure> {
        out.table(&[
            Column::new("time", 0),
            Column::new("step", 9),
            Column::new("configuration", 5 * self.adversary.ring().size()).at_least(20),
            Column::new("chance", 14).at_least(11),
            Column::new("coin", 48).at_least(20),
        ]);
        let (mut here, mut coins) = (self.adversary.start(), coins.iter());
        self.print_step("start", &here, &[], out)?;
        while let Some(turn) = self.adversary.turn(&here) {
            let taken = match turn.outcomes.len() {
                1 => 0,
                _ => coins.next().map_or(turn.hoped, |side| usize::from(*side == Side::Right)),
            };
            here = turn.outcomes[taken].1;
            let branch = |(place, (probability, situation))| Branch {
                probability,
                situation,
                is_taken: place == taken,
            };
            let branches: Vec<_> = turn.outcomes.into_iter().enumerate().map(branch).collect();
            let step = turn.action.map_or("tick".into(), |action| action.to_string());
            self.print_step(&step, &here, &branches, out)?;
        }
        Ok(here)
    }

    fn print_step(
        &self,
        step: &str,
        here: &Situation,
        branches: &[Branch],
        out: &mut Output,
    ) -> Result<(), Failure> {
        let describe = |Branch { probability, situation, is_taken }: &Branch| {
            json!({
                "probability": probability.to_string(), "configuration": self.show(situation),
                "chance": self.chance(situation), "taken": is_taken,
            })
        };
        let record = json!({
            "time": here.ticks, "step": step, "configuration": self.show(here),
            "owing": here.owing.iter().collect::<Vec<_>>(), "chance": self.chance(here),
            "branches": (branches.len() > 1).then(|| branches.iter().map(describe).collect::<Vec<_>>()),
        });
        let cells = [
            here.ticks.to_string(),
            step.to_owned(),
            marked(&self.adversary, here),
            self.chance(here).unwrap_or_default(),
            self.coin(branches, out.is_terminal()).unwrap_or_default(),
        ];
        out.row(record, &cells)
    }

    /// How a coin fell, and what its other side would have given. Left is the first branch.
    fn coin(&self, branches: &[Branch], in_words: bool) -> Option<String> {
        let Branch { probability, situation, .. } = branches.iter().find(|own| !own.is_taken)?;
        let chance =
            self.chance(situation).map_or(String::new(), |chance| format!(", chance {chance}"));
        let other = self.show(situation) + &chance;
        Some(match (in_words, branches[0].is_taken) {
            (true, true) => format!("fell left; right would give {other}"),
            (true, false) => format!("fell right; left would give {other}"),
            (false, _) => {
                format!("{}; with {probability} it is {other}", Rational::ONE - probability)
            }
        })
    }

    fn show(&self, situation: &Situation) -> String {
        self.adversary.ring().show(situation.config)
    }

    fn chance(&self, situation: &Situation) -> Option<String> {
        self.has_chances.then(|| chance(&self.adversary, situation).to_string())
    }
}

pub(crate) fn chance(adversary: &Adversary, situation: &Situation) -> Rational {
    Rational::ONE - adversary.miss(situation)
}

fn marked(adversary: &Adversary, situation: &Situation) -> String {
    let process = |i| {
        format!(
            "{:<5}",
            format!(
                "{}{}",
                situation.config.local(i),
                if situation.owing.contains(i) { "*" } else { "" }
            )
        )
    };
    (0..adversary.ring().size()).map(process).collect()
}
