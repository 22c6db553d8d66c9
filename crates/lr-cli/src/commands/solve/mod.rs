//! `lr solve`.

mod goal;
mod load;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use goal::{Goal, Mistake};
use lr_formats::{Model, Reader};
use lr_mdp::sparse::{Direction, MdpError, Values};
use lr_mdp::{Enclosure, Rational, Value};
use serde_json::json;

use crate::args::{Budget, named};
use crate::failure::Failure;
use crate::output::Output;
use crate::progress::{self, Meter};
use crate::{numbers, records, text, workshop};

const OPTIMA: &[(&str, Direction)] = &[("min", Direction::Min), ("max", Direction::Max)];
/// The most names that a hint lists.
const LISTED: usize = 10;

#[derive(Args)]
#[command(group(ArgGroup::new("direction")), group(ArgGroup::new("measure")))]
pub(crate) struct Solve {
    /// A .drn, .umb, .tra or .pexp file, which may be compressed with gzip or xz
    file: PathBuf,
    /// The least value over all schedulers; a Markov chain needs neither this nor --max
    #[arg(long, group = "direction")]
    min: bool,
    /// The greatest value over all schedulers
    #[arg(long, group = "direction")]
    max: bool,
    /// The states to reach: a label, an expression such as '"a" & !"b"', or until: '"a" U "b"'
    #[arg(long, value_name = "GOAL")]
    reach: String,
    /// The reward structure for --within or --expected [default: each step counts 1]
    #[arg(long, value_name = "NAME", requires = "measure")]
    reward: Option<String>,
    /// Reach the goal within this many steps, or this much reward
    #[arg(long, value_name = "B", group = "measure", value_parser = |text: &str| lr_proof::language::number(text).map_err(|error| error.message))]
    within: Option<Rational>,
    /// The expected steps or reward until the goal is reached
    #[arg(long, group = "measure")]
    expected: bool,
    /// Give only the least or the greatest value of the initial states
    #[arg(long, value_name = "WHICH", value_parser = named(OPTIMA), conflicts_with = "all_states")]
    initial: Option<Direction>,
    /// Give the value of every state, not only of the initial ones
    #[arg(long)]
    all_states: bool,
    /// Give the exact fraction, not an enclosure
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    companions: load::Companions,
}

pub(crate) fn run(args: Solve, out: &mut Output) -> Result<(), Failure> {
    args.budget.enforce();
    let meter = Meter::start();
    let reader = args.reward.as_deref().map_or(Reader::NoReward, Reader::Reward);
    let read = || load::model(&args.file, &args.companions, reader);
    let mut model = meter.during("reading".into(), read).0?;
    for note in &model.notes {
        progress::note(&format!("note: {}: {note}", args.file.display()));
    }
    let goal = args.goal(&model)?;
    let direction = args.direction(&model)?;
    let rewards = args.rewards(&mut model)?;
    let property = args.property(&goal);
    let solve = || args.values(&mut model, goal, direction, &rewards);
    let values = meter.during("solving".into(), solve).0.map_err(lr_engine::Error::from)?;

    out.credit("sparse", 1);
    let states = if args.all_states { (0..model.file_states).collect() } else { model.initial };
    let mut print = |property: &str, state: usize, value: &Value, line: String| {
        let [lower, upper] = records::ends(value);
        out.either(
            json!({ "property": property, "state": state, "lower": lower, "upper": upper }),
            &line,
        )
    };
    if let Some(which) = args.initial {
        let (state, value) = extreme(&values, &states, which);
        let property = format!("filter({}, {property}, \"init\")", optimum(which));
        print(
            &property,
            state,
            &value,
            format!("{property}: {}, in state {state}", numbers::value(&value)),
        )?;
    } else {
        for &state in &states {
            let value = values.at(state);
            print(
                &property,
                state,
                &value,
                format!("{property} in state {state}: {}", numbers::value(&value)),
            )?;
        }
    }
    if states.iter().any(|&state| is_too_small(&values.at(state))) {
        progress::note("note: a value is too small for doubles to give its digits; --exact does");
    }
    if !out.is_terminal() {
        return Ok(());
    }
    let [least, greatest] = [Direction::Min, Direction::Max]
        .map(|which| numbers::rough(&extreme(&values, &states, which).1));
    let range = if least == greatest { least } else { format!("from {least} to {greatest}") };
    let shown =
        text::counted(states.len(), if args.all_states { "state" } else { "initial state" });
    out.sum_up(&format!("{shown} of {}: {range}", model.file_states))
}

impl Solve {
    fn goal(&self, model: &Model) -> Result<Goal, Failure> {
        let goal = Goal::read(&self.reach, model).map_err(|mistake| match mistake {
            Mistake::UnknownLabel(name) => {
                let labels = model.labels.keys().map(String::as_str);
                self.unknown("label", &name, labels.chain(["init"]), "")
            }
            Mistake::Syntax { column, message } => {
                Failure::bad_input(format!("in --reach, column {column}: {message}"))
            }
        })?;
        if goal.allowed.is_some() && self.expected {
            return Err(Failure::bad_input(
                "--expected takes a set of states to reach, and no `U`",
            ));
        }
        Ok(goal)
    }

    fn direction(&self, model: &Model) -> Result<Direction, Failure> {
        if self.max {
            return Ok(Direction::Max);
        }
        match (0..model.file_states).find(|&state| !self.min && model.mdp.choices(state).len() > 1)
        {
            Some(state) => Err(Failure::bad_input(format!(
                "give --min or --max: this is no Markov chain, for state {state} has {} choices",
                model.mdp.choices(state).len()
            ))),
            None => Ok(Direction::Min),
        }
    }

    /// The reward of each choice, if the question needs any.
    fn rewards(&self, model: &mut Model) -> Result<Vec<Rational>, Failure> {
        let names = || model.reward_names.iter().map(String::as_str);
        match &self.reward {
            Some(name) => {
                let (first_name, rewards) = model.rewards.pop_first().ok_or_else(|| {
                    self.unknown(
                        "reward structure",
                        name,
                        names(),
                        ". Without --reward, steps are counted",
                    )
                })?;
                if first_name != *name {
                    progress::note(&format!(
                        "note: taking {name:?} to be the one reward structure, which has no name"
                    ));
                }
                Ok(rewards)
            }
            None if self.expected || self.within.is_some() => {
                if let Some(first) = names().next() {
                    progress::note(&format!(
                        "note: counting steps; --reward {first:?} would count that reward instead"
                    ));
                }
                Ok(vec![Rational::ONE; model.mdp.choice_count()])
            }
            None => Ok(Vec::new()),
        }
    }

    /// The question in Storm's syntax.
    fn property(&self, goal: &Goal) -> String {
        let optimum = if self.min {
            "min"
        } else if self.max {
            "max"
        } else {
            ""
        };
        let reward = self.reward.as_ref().map_or(String::new(), |name| format!("{{{name:?}}}"));
        let target = &goal.target.text;
        if self.expected {
            let operator = if self.reward.is_some() { "R" } else { "T" };
            return format!("{operator}{reward}{optimum}=? [F {target}]");
        }
        let bound =
            self.within.as_ref().map_or(String::new(), |bound| format!("{reward}<={bound}"));
        let path =
            goal.allowed.as_ref().map_or("F".into(), |allowed| format!("{} U", allowed.text));
        format!("P{optimum}=? [{path}{bound} {target}]")
    }

    fn values(
        &self,
        model: &mut Model,
        goal: Goal,
        direction: Direction,
        rewards: &[Rational],
    ) -> Result<Values, MdpError> {
        // The states that a reader adds lie in the middle of a step: they neither end nor fail a path.
        let mdp = &mut model.mdp;
        let mut target = goal.target.members;
        if let Some(allowed) = goal.allowed {
            mdp.make_absorbing(|state| allowed.members.get(state) == Some(&false));
        }
        target.resize(mdp.state_count(), false);
        let precision = workshop::precision(self.exact);
        match &self.within {
            Some(bound) => mdp.reach_within(direction, &target, rewards, bound, precision),
            None if self.expected => mdp.expected_reward(direction, &target, rewards, precision),
            None => mdp.reach(direction, &target, precision),
        }
    }

    fn unknown<'a>(
        &self,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
        more: &str,
    ) -> Failure {
        let nearest = text::nearest_first(name, known);
        let nearest: Vec<_> =
            nearest.iter().take(LISTED).map(|other| format!("{other:?}")).collect();
        let hint = if nearest.is_empty() {
            "it has none".into()
        } else {
            format!("the nearest are {}", nearest.join(", "))
        };
        Failure::bad_input(format!("{} has no {what} {name:?}; {hint}{more}", self.file.display()))
    }
}

/// Whether the enclosure is as wide as its value, which happens only far below 1e-100.
fn is_too_small(value: &Value) -> bool {
    value.finite().is_some_and(|value| value.lower.is_zero() && !value.upper.is_zero())
}

fn optimum(direction: Direction) -> &'static str {
    if direction == Direction::Min { "min" } else { "max" }
}

/// Encloses the least or the greatest value of `states`, with a state that comes within the width of it.
fn extreme(values: &Values, states: &[usize], which: Direction) -> (usize, Value) {
    let each = states.iter().map(|&state| (state, values.at(state)));
    let pick = |(first, a): (usize, Value), (second, b): (usize, Value)| match (a, b, which) {
        (Value::Finite(a), Value::Finite(b), Direction::Min) => {
            let state = if b.upper < a.upper { second } else { first };
            let lower = a.lower.min(b.lower);
            let upper = a.upper.min(b.upper);
            (state, Value::Finite(Enclosure { lower, upper }))
        }
        (Value::Finite(a), Value::Finite(b), Direction::Max) => {
            (if b.lower > a.lower { second } else { first }, Value::Finite(a).max(Value::Finite(b)))
        }
        (Value::Infinite, b @ Value::Finite(_), Direction::Min)
        | (Value::Finite(_), b @ Value::Infinite, Direction::Max) => (second, b),
        (a, ..) => (first, a),
    };
    each.reduce(pick).expect("a model has an initial state")
}
