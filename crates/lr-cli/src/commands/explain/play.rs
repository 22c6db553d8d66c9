//! One execution against the worst adversary.

use std::collections::HashMap;

use lr_algorithm::Claim;
use lr_engine::{Answer, Branch, Clock, Situation, Stake, Strategy, Turn, Verdict};
use lr_mdp::{Enclosure, Rational, Value};
use lr_proof::{Comparison, Deadline, Relation};
use serde_json::json;

use super::lines::{self, Lines};
use crate::claims::Named;
use crate::failure::Failure;
use crate::output::Output;
use crate::table::Field;
use crate::workshop::Workshop;
use crate::{numbers, records, stakes};

/// The other outcomes of a compound draw are listed for people only if it has at most so many.
const MOST_LISTED: usize = 4;

/// For an arrow or an expectation. The first draws land as the `coins` say.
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
    if let Some(table) = lines.table.as_ref().filter(|_| !lines.has_compound_draws())
        && let Some(unknown) = coins.iter().find(|coin| !table.labels().contains(coin))
    {
        return Err(Failure::bad_input(format!(
            "no coin lands {unknown:?}; the outcomes are {}",
            table.labels().join(", ")
        )));
    }
    let start = adversary.start();
    let stake = adversary.stake();
    let value = stakes::value(&adversary, claim, &start);
    let bound = claim.bound.comparison().expect("it has an adversary");
    let mut answer = match by_the_play(&bound, &adversary, value.as_ref()) {
        Some(answer) => answer,
        None => {
            workshop.meter.during(site.tag(), || workshop.verifier.check(&site.scope, claim)).0?
        }
    };
    answer.worst = Some(adversary.scene(&start).to_string());
    out.count(answer.verdict);
    let record = records::answer(site, name.as_deref(), claim, &answer);
    out.either(record, &opening(claim, lines, &answer, stake, value.as_ref()))?;
    let has_debts = lines.clock == Clock::UnitTime && !stake.helps() && stake != Stake::Waste;
    let marks = if has_debts { "A * marks who owes a step. " } else { "" };
    out.prose(&match stake {
        _ if stake.is_expected() => format!(
            "{marks}The expected {} is that which is still to come.\n",
            stakes::counted(claim)
        ),
        Stake::Never | Stake::Reach => {
            format!("{marks}The chance is that of the target at any time, from there on.\n")
        }
        Stake::Waste => "The chance is that of an endless cost, from there on.\n".into(),
        _ => format!("{marks}The chance is that of the target in time, from there on.\n"),
    })?;

    let ending = Play { adversary, claim, lines }.print(coins, out)?;
    out.prose(&format!("\n{ending}"))?;
    let extreme = if bound.promises_progress() { "least" } else { "greatest" };
    let found = match (bound.deadline(), answer.time, answer.value.as_ref().map(numbers::rough)) {
        (_, Some(time), _) => format!(", with a {extreme} time of {time}"),
        (Some(Deadline::Asked), ..) | (.., None) => String::new(),
        (None, _, Some(value)) => {
            format!(", with an expected {} of {value}", stakes::counted(claim))
        }
        (.., Some(value)) => format!(", with a {extreme} probability of {value}"),
    };
    out.sum_up(&format!("On {place}: {}{found}", answer.verdict))
}

/// The answer, if the adversary plays for just the quantity of `bound`. Its `value` is then the true one.
fn by_the_play<S>(
    bound: &Comparison<S>,
    adversary: &Strategy,
    value: Option<&Rational>,
) -> Option<Answer> {
    let is_the_stake = match bound.deadline() {
        Some(deadline) => deadline != Deadline::Asked,
        None => adversary.stake().is_expected(),
    };
    let holds = match (value, &bound.number, bound.relation) {
        (_, None, _) => true,
        // With events, the claim is that no execution misses.
        (None, ..) => adversary.gain(&adversary.start()).is_zero(),
        (Some(value), Some(claimed), Relation::AtLeast) => value >= claimed,
        (Some(value), Some(claimed), Relation::AtMost) => value <= claimed,
    };
    let mut answer = Answer::new(if holds { Verdict::Holds } else { Verdict::Refuted });
    answer.value = value.map(|value| Value::Finite(Enclosure::exact(value.clone())));
    is_the_stake.then_some(answer)
}

/// The verdict, and what the adversary does about it.
fn opening(
    claim: &Claim,
    lines: &Lines,
    answer: &Answer,
    stake: Stake,
    value: Option<&Rational>,
) -> String {
    let Lines { place, is_uniform, .. } = lines;
    let found = match (answer.time, &answer.reason, &answer.value) {
        (Some(time), ..) => format!(", with time {time}"),
        (_, Some(reason), _) => format!("; {}", reason.split([':', ';']).next().unwrap_or(reason)),
        (.., Some(Value::Infinite)) => {
            format!("; the expected {} is infinite", stakes::counted(claim))
        }
        _ => String::new(),
    };
    let aim = stakes::aim(stake, claim).filter(|_| !stake.is_expected());
    let counted = stakes::counted(claim);
    let attained = value.map(|value| match stake {
        Stake::Delay | Stake::Spend => {
            format!("It raises the expected {counted} to {}.", stakes::in_short(value))
        }
        Stake::Thrift => {
            format!("It helps, and lowers the expected {counted} to {}.", stakes::in_short(value))
        }
        Stake::Waste => format!("It succeeds with probability {}.", numbers::exact(value)),
        _ if stake.helps() => format!("It raises the probability to {}.", numbers::exact(value)),
        _ => format!("It holds the probability down to {}.", numbers::exact(value)),
    });
    let deeds: String = aim.into_iter().chain(attained).map(|deed| format!(" {deed}")).collect();
    let verdict = answer.verdict;
    let worst = answer.worst.as_deref().unwrap_or_default();
    let play = match is_uniform {
        true => format!("Chance picks each step. The worst start is {worst}."),
        false => format!("The worst adversary starts from {worst}.{deeds}"),
    };
    format!("{claim} on {place}: {verdict}{found}.\n{play}")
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
        columns.push(Field::new(self.heading(), 14).at_least(11));
        columns.push(Field::new("coin", 48).at_least(20));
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
            let coin = if turn.branches.len() > 1 { coins.next() } else { None };
            let taken = coin.map_or(Some(turn.hoped), |coin| landing(&turn, coin));
            let taken = taken.ok_or_else(|| {
                let example = &turn.branches[turn.hoped].outcome;
                let step = stakes::step_name(turn.movers_in(turn.hoped));
                let coin = coin.unwrap_or(&step);
                Failure::bad_input(format!("{step} cannot land {coin:?}; one way is {example}"))
            })?;
            let step = stakes::step_name(turn.movers_in(taken));
            here = turn.branches[taken].situation;
            time += usize::from(turn.takes_time);
            moments.push(Moment { time, step, situation: here, branches: turn.branches, taken });
        }
        Ok((moments, stakes::ending(&self.adversary, &here).into()))
    }

    /// The name of a situation's value, in the table and in JSON.
    fn heading(&self) -> &'static str {
        if self.adversary.stake().is_expected() { "expected" } else { "chance" }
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
        if self.lines.has_compound_draws() && branches.len() > MOST_LISTED {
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
        let value = stakes::value(&self.adversary, self.claim, situation)?;
        let stake = self.adversary.stake();
        let is_short = matches!(stake, Stake::Deadline(_) | Stake::Never) && !self.lines.is_uniform;
        Some(if is_short { value.to_string() } else { stakes::in_short(&value) })
    }
}

/// The branch in which the draw lands as `coin` says, and among those the one hoped for.
fn landing(turn: &Turn, coin: &str) -> Option<usize> {
    let mut places = [turn.hoped].into_iter().chain(0..turn.branches.len());
    places.find(|&place| *turn.branches[place].outcome == *coin)
}
