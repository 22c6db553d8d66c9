//! `lr explain`.

use clap::Args;
use lr_engine::{Adversary, Branch, Clock, Situation, Turn, Verdict};
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::Bound;
use serde_json::json;

use crate::args::{Common, Solving};
use crate::claims::{self, Named};
use crate::failure::Failure;
use crate::numbers;
use crate::output::Output;
use crate::sites::{OneSite, Site, ring_size};
use crate::table::Column;
use crate::workshop::Workshop;

#[derive(Args)]
pub(crate) struct Explain {
    /// An arrow with a time, such as 'G -[5, 3/4]-> P', or a name such as main
    claim: String,
    /// The ring's size
    #[arg(short = 'n', value_name = "N", default_value = "3", value_parser = ring_size)]
    size: usize,
    #[command(flatten)]
    site: OneSite,
    /// How the first coins land, such as left,right [default: as the adversary hopes]
    #[arg(long, value_name = "OUTCOMES", value_delimiter = ',')]
    coins: Vec<String>,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Explain, out: &mut Output) -> Result<(), Failure> {
    let (subject, (site, graph)) = (args.common.subject()?, args.site.load(args.size)?);
    subject.require_steps_for(std::slice::from_ref(&site))?;
    let (Named { name, claim }, place) =
        (claims::claim(&subject.algorithm, &args.claim)?, graph.in_words());
    let workshop = Workshop::open(&subject, &args.common, &Solving::default(), false)?;
    out.about(&subject.title, subject.clock);
    let find = || workshop.verifier.adversary(&graph, &claim);
    let Some(adversary) = workshop.meter.during(site.tag(), find).0? else {
        let record = site.record(json!({ "name": name, "claim": claim.to_string(), "verdict": Verdict::Vacuous.to_string() }));
        let why = match claim.given.is_empty() {
            true => "no reachable configuration is in the source",
            false => "no execution from the source lies in the events",
        };
        out.either(record, &format!("{claim} is vacuous on {place}: {why}."))?;
        return out.sum_up(&format!("On {place}: vacuous"));
    };
    let labels = adversary.network().table().labels();
    if let Some(unknown) = args.coins.iter().find(|coin| !labels.contains(coin)) {
        return Err(Failure::bad_input(format!(
            "no coin lands {unknown:?}; the outcomes are {}",
            labels.join(", ")
        )));
    }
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
    let record = site.record(json!({ "name": name, "claim": claim.to_string(), "verdict": verdict.to_string(), "lower": shown, "upper": shown, "worst": worst }));
    out.either(
        record,
        &format!(
            "{claim} on {place}: {verdict}.\nThe worst adversary starts from {worst}.{summary}"
        ),
    )?;
    let marks = if subject.clock == Clock::UnitTime { "A * marks who owes a step. " } else { "" };
    out.prose(&format!("{marks}The chance is that of the target in time, from there on.\n"))?;

    let end = play.print(&args.coins, &site, out)?;
    out.prose(match play.adversary.has_lost(&end) {
        true => "\nThe target is reached in time.",
        false => "\nTime has run out, and the target was not reached.",
    })?;
    let value = numbers::rough(&Value::Finite(Enclosure::exact(value)));
    let least = shown.map_or(String::new(), |_| format!(", with a least probability of {value}"));
    out.sum_up(&format!("On {place}: {verdict}{least}"))
}

struct Play {
    adversary: Adversary,
    /// Among the executions of an event there is no probability to show.
    has_chances: bool,
}

impl Play {
    /// Prints one execution, in which the first draws land as `coins` say. Returns its end.
    fn print(
        &mut self,
        coins: &[String],
        site: &Site,
        out: &mut Output,
    ) -> Result<Situation, Failure> {
        let (mut here, mut coins) = (self.adversary.start(), coins.iter());
        out.table(&[
            Column::new("time", 0),
            Column::new("step", 9),
            Column::new("configuration", self.marked(&here).len()).at_least(20),
            Column::new("chance", 14).at_least(11),
            Column::new("coin", 48).at_least(20),
        ]);
        self.print_step("start", &here, (&[], 0), site, out)?;
        while let Some(turn) = self.adversary.turn(&here) {
            let table = self.adversary.network().table();
            let step = turn.action.map_or("tick".into(), |own| {
                format!("{}_{}", table.action_name(own.step), own.process)
            });
            let coin = if turn.branches.len() > 1 { coins.next() } else { None };
            let taken = coin.map_or(Some(turn.hoped), |coin| self.landing(&turn, coin));
            let taken = taken.ok_or_else(|| {
                Failure::bad_input(format!("{step} cannot land {:?}", coin.unwrap_or(&step)))
            })?;
            here = turn.branches[taken].situation;
            self.print_step(&step, &here, (&turn.branches, taken), site, out)?;
        }
        Ok(here)
    }

    /// The branch in which the draw lands as `coin` says, and among those the one hoped for.
    fn landing(&self, turn: &Turn, coin: &str) -> Option<usize> {
        [turn.hoped]
            .into_iter()
            .chain(0..turn.branches.len())
            .find(|&place| self.label(&turn.branches[place]) == coin)
    }

    fn label(&self, branch: &Branch) -> &str {
        branch
            .label
            .map_or("", |label| &self.adversary.network().table().labels()[usize::from(label)])
    }

    fn print_step(
        &self,
        step: &str,
        here: &Situation,
        (branches, taken): (&[Branch], usize),
        site: &Site,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let describe = |(place, branch): (usize, &Branch)| {
            json!({
                "probability": branch.probability.to_string(), "configuration": self.show(&branch.situation),
                "chance": self.chance(&branch.situation), "taken": place == taken, "outcome": self.label(branch),
            })
        };
        let record = json!({
            "time": here.ticks, "step": step, "configuration": self.show(here),
            "owing": here.owing.iter().collect::<Vec<_>>(), "chance": self.chance(here),
            "branches": (branches.len() > 1).then(|| branches.iter().enumerate().map(describe).collect::<Vec<_>>()),
            "graph": site.record(json!({}))["graph"],
        });
        let cells = [
            here.ticks.to_string(),
            step.to_owned(),
            self.marked(here),
            self.chance(here).unwrap_or_default(),
            if branches.len() > 1 {
                self.coin(branches, taken, out.is_terminal())
            } else {
                String::new()
            },
        ];
        out.row(record, &cells)
    }

    /// How a coin fell, and what its other outcomes would have given.
    fn coin(&self, branches: &[Branch], taken: usize, in_words: bool) -> String {
        let describe = |(place, branch): (usize, &Branch)| {
            let chance = self
                .chance(&branch.situation)
                .map_or(String::new(), |chance| format!(", chance {chance}"));
            let other = self.show(&branch.situation) + &chance;
            match (place == taken, in_words) {
                (true, true) => format!("fell {}", self.label(branch)),
                (true, false) => branch.probability.to_string(),
                (false, true) => format!("{} would give {other}", self.label(branch)),
                (false, false) => format!("with {} it is {other}", branch.probability),
            }
        };
        let mut parts: Vec<_> = branches.iter().enumerate().map(describe).collect();
        parts[..=taken].rotate_right(1);
        parts.join("; ")
    }

    /// The configuration in columns, with a star on each process that owes.
    fn marked(&self, situation: &Situation) -> String {
        let network = self.adversary.network();
        let table = network.table();
        let width =
            table.letters().iter().map(|&letter| table.name(letter).len()).max().unwrap_or(0) + 2;
        let process = |(process, letter)| {
            let star = if situation.owing.contains(process) { "*" } else { "" };
            format!("{:<width$}", format!("{}{star}", table.name(letter)))
        };
        let states: String = network.letters(situation.config).enumerate().map(process).collect();
        states + network.show_forks(situation.config).trim_start()
    }

    fn show(&self, situation: &Situation) -> String {
        self.adversary.network().show(situation.config)
    }

    fn chance(&self, situation: &Situation) -> Option<String> {
        self.has_chances.then(|| chance(&self.adversary, situation).to_string())
    }
}

pub(crate) fn chance(adversary: &Adversary, situation: &Situation) -> Rational {
    Rational::ONE - adversary.miss(situation)
}
