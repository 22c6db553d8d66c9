//! One execution against the worst adversary.

use std::collections::HashMap;

use lr_algorithm::Claim;
use lr_engine::{Answer, Branch, Clock, Situation, Stake, Strategy, Turn, Verdict};
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::Bound;
use serde_json::json;

use super::lines::{self, Lines};
use crate::claims::Named;
use crate::failure::Failure;
use crate::output::Output;
use crate::table::Column;
use crate::workshop::Workshop;
use crate::{numbers, records, stakes};

/// The other outcomes of a round are listed for people only if it has at most so many.
const MOST_LISTED: usize = 4;

/// For an arrow or an expected time. The first draws land as the `coins` say.
pub(super) fn against(
    Named { name, claim }: &Named,
    coins: &[String],
    workshop: &Workshop,
    lines: &Lines,
    out: &mut Output,
) -> Result<(), Failure> {
    let Lines { site, place, .. } = lines;
    out.credit("adversary", workshop.threads);
    let find = || workshop.verifier.strategy(lines.graph, claim, usize::MAX);
    let Some(adversary) = workshop.meter.during(site.tag(), find).0? else {
        let record = site.record(json!({ "name": name, "claim": claim.to_string(), "verdict": Verdict::Vacuous.to_string() }));
        let why = match claim.given.is_empty() {
            true => "no reachable configuration is in the source",
            false => "no execution from the source lies in the events",
        };
        out.either(record, &format!("{claim} is vacuous on {place}: {why}."))?;
        return out.sum_up(&format!("On {place}: vacuous"));
    };
    if let Some(table) = lines.table.as_ref().filter(|_| lines.clock != Clock::Rounds)
        && let Some(unknown) = coins.iter().find(|coin| !table.labels().contains(coin))
    {
        return Err(Failure::bad_input(format!(
            "no coin lands {unknown:?}; the outcomes are {}",
            table.labels().join(", ")
        )));
    }
    let (start, stake) = (adversary.start(), adversary.stake());
    let value = stakes::value(&adversary, claim, &start);
    let mut answer = match &claim.bound {
        Bound::Within { probability, .. }
            if Rational::ONE - adversary.gain(&start) < *probability =>
        {
            with_value(Verdict::Refuted, &value)
        }
        Bound::Within { .. } | Bound::BestProbability(_) => with_value(Verdict::Holds, &value),
        Bound::Expected(time) if stake == Stake::Delay && adversary.gain(&start) > *time => {
            with_value(Verdict::Refuted, &value)
        }
        _ if stake == Stake::Delay => with_value(Verdict::Holds, &value),
        _ => workshop.meter.during(site.tag(), || workshop.verifier.check(&site.scope, claim)).0?,
    };
    answer.worst = Some(adversary.scene(&start).to_string());
    out.count(answer.verdict);
    let record = records::answer(site, name.as_deref(), claim, &answer);
    out.either(record, &opening(claim, place, &answer, stake, value.as_ref()))?;
    let marks = if lines.clock == Clock::UnitTime { "A * marks who owes a step. " } else { "" };
    out.prose(&match stake {
        Stake::Delay => format!("{marks}The expected time is that which is still to come.\n"),
        Stake::Never => {
            format!("{marks}The chance is that of the target at any time, from there on.\n")
        }
        _ => format!("{marks}The chance is that of the target in time, from there on.\n"),
    })?;

    let ending = Play { adversary, claim, lines }.print(coins, out)?;
    out.prose(&format!("\n{ending}"))?;
    let found = match (&claim.bound, answer.time, answer.value.as_ref().map(numbers::rough)) {
        (_, Some(time), _) => format!(", with a least time of {time}"),
        (Bound::LeastTime(_), ..) | (.., None) => String::new(),
        (Bound::Expected(_) | Bound::WorstExpected, _, Some(time)) => {
            format!(", with an expected time of {time}")
        }
        (.., Some(value)) => format!(", with a least probability of {value}"),
    };
    out.sum_up(&format!("On {place}: {}{found}", answer.verdict))
}

fn with_value(verdict: Verdict, value: &Option<Rational>) -> Answer {
    let mut answer = Answer::new(verdict);
    answer.value = value.clone().map(|value| Value::Finite(Enclosure::exact(value)));
    answer
}

/// The verdict, and what the adversary does about it.
fn opening(
    claim: &Claim,
    place: &str,
    answer: &Answer,
    stake: Stake,
    value: Option<&Rational>,
) -> String {
    let found = match (answer.time, &answer.reason, &answer.value) {
        (Some(time), ..) => format!(", with time {time}"),
        (_, Some(reason), _) => format!("; {}", reason.split([':', ';']).next().unwrap_or(reason)),
        (.., Some(Value::Infinite)) => "; the expected time is infinite".into(),
        _ => String::new(),
    };
    let aim = stakes::aim(stake, claim).filter(|_| stake != Stake::Delay);
    let attained = value.map(|value| match stake {
        Stake::Delay => format!("It raises the expected time to {}.", stakes::in_short(value)),
        _ => format!("It holds the probability down to {}.", numbers::exact(value)),
    });
    let deeds: String = aim.into_iter().chain(attained).map(|own| format!(" {own}")).collect();
    let (verdict, worst) = (answer.verdict, answer.worst.as_deref().unwrap_or_default());
    format!(
        "{claim} on {place}: {verdict}{found}.\nThe worst adversary starts from {worst}.{deeds}"
    )
}

struct Play<'a> {
    adversary: Strategy,
    claim: &'a Claim,
    lines: &'a Lines<'a>,
}

/// One line of a play.
struct Moment {
    time: usize,
    step: String,
    situation: Situation,
    /// The ways in which the step could have ended, and the place of the one in which it did.
    branches: Vec<Branch>,
    taken: usize,
}

impl Play<'_> {
    /// Prints one execution, in which the first draws land as `coins` say. Returns how it ends.
    fn print(&mut self, coins: &[String], out: &mut Output) -> Result<String, Failure> {
        let (moments, ending) = self.follow(coins)?;
        let scenes: Vec<_> =
            moments.iter().map(|moment| self.adversary.scene(&moment.situation)).collect();
        let width = self.lines.width(scenes.iter());
        let marked =
            |place: usize| lines::marked(&scenes[place], moments[place].situation.owing, width);
        let mut columns = lines::columns(moments.iter().map(|moment| &*moment.step), &marked(0));
        columns.push(Column::new(self.heading(), 14).at_least(11));
        columns.push(Column::new("coin", 48).at_least(20));
        out.table(&columns);
        for (place, moment) in moments.iter().enumerate() {
            self.print_moment(moment, marked(place), out)?;
        }
        Ok(ending)
    }

    /// The execution, and a sentence on how it ends.
    fn follow(&mut self, coins: &[String]) -> Result<(Vec<Moment>, String), Failure> {
        let mut here = self.adversary.start();
        let mut coins = coins.iter();
        let mut time = 0;
        let mut moments = vec![Moment {
            time,
            step: "start".into(),
            situation: here,
            branches: Vec::new(),
            taken: 0,
        }];
        let mut visits = HashMap::new();
        while let Some(turn) = self.adversary.turn(&here) {
            if let Some(then) = visits.insert((here, coins.len()), time) {
                return Ok((
                    moments,
                    format!("This is as it was at time {then}, and play can go round again."),
                ));
            }
            let step = stakes::step_name(&turn.movers);
            let coin = if turn.branches.len() > 1 { coins.next() } else { None };
            let taken = coin.map_or(Some(turn.hoped), |coin| landing(&turn, coin));
            let taken = taken.ok_or_else(|| {
                let example = &turn.branches[turn.hoped].outcome;
                let coin = coin.unwrap_or(&step);
                Failure::bad_input(format!("{step} cannot land {coin:?}; one way is {example}"))
            })?;
            here = turn.branches[taken].situation;
            time += usize::from(turn.takes_time);
            moments.push(Moment { time, step, situation: here, branches: turn.branches, taken });
        }
        Ok((moments, stakes::ending(&self.adversary, &here).into()))
    }

    /// The name of a situation's value, in the table and in JSON.
    fn heading(&self) -> &'static str {
        if self.adversary.stake() == Stake::Delay { "expected" } else { "chance" }
    }

    fn print_moment(
        &self,
        moment: &Moment,
        marked: String,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let Moment { time, step, situation: here, branches, taken } = moment;
        let describe = |(place, branch): (usize, &Branch)| {
            json!({
                "probability": branch.probability.to_string(), "configuration": self.show(&branch.situation),
                self.heading(): self.exact(&branch.situation), "taken": place == *taken, "outcome": *branch.outcome,
            })
        };
        let has_drawn = branches.len() > 1;
        let record = json!({
            "time": time, "step": step, "configuration": self.show(here),
            "owing": here.owing.iter().collect::<Vec<_>>(), self.heading(): self.exact(here),
            "branches": has_drawn.then(|| branches.iter().enumerate().map(describe).collect::<Vec<_>>()),
            "graph": self.lines.site.graph_name(),
        });
        let coin =
            if has_drawn { self.coin(branches, *taken, out.is_terminal()) } else { String::new() };
        out.row(
            record,
            &[
                time.to_string(),
                step.clone(),
                marked,
                self.readable(here).unwrap_or_default(),
                coin,
            ],
        )
    }

    /// How a coin fell, and what its other outcomes would have given.
    fn coin(&self, branches: &[Branch], taken: usize, in_words: bool) -> String {
        if self.lines.clock == Clock::Rounds && branches.len() > MOST_LISTED {
            let Branch { outcome, probability, .. } = &branches[taken];
            return format!("fell {outcome}, with probability {probability}");
        }
        let describe = |(place, branch): (usize, &Branch)| {
            let value = self
                .readable(&branch.situation)
                .map_or(String::new(), |value| format!(", {} {value}", self.heading()));
            let other = self.show(&branch.situation) + &value;
            match (place == taken, in_words) {
                (true, true) => format!("fell {}", branch.outcome),
                (true, false) => branch.probability.to_string(),
                (false, true) => format!("{} would give {other}", branch.outcome),
                (false, false) => format!("with {} it is {other}", branch.probability),
            }
        };
        let mut parts: Vec<_> = branches.iter().enumerate().map(describe).collect();
        parts[..=taken].rotate_right(1);
        parts.join("; ")
    }

    fn show(&self, situation: &Situation) -> String {
        self.adversary.scene(situation).to_string()
    }

    fn exact(&self, situation: &Situation) -> Option<String> {
        stakes::value(&self.adversary, self.claim, situation).map(|value| value.to_string())
    }

    fn readable(&self, situation: &Situation) -> Option<String> {
        match self.adversary.stake() {
            Stake::Delay => {
                stakes::value(&self.adversary, self.claim, situation).as_ref().map(stakes::in_short)
            }
            _ => self.exact(situation),
        }
    }
}

/// The branch in which the draw lands as `coin` says, and among those the one hoped for.
fn landing(turn: &Turn, coin: &str) -> Option<usize> {
    let mut places = [turn.hoped].into_iter().chain(0..turn.branches.len());
    places.find(|&place| *turn.branches[place].outcome == *coin)
}
