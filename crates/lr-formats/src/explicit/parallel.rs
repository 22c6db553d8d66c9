//! Which line of `.tra` each line of `.trew` is about.
//!
//! PRISM writes a line of a chain once for each action, so a pair of states can repeat. The lines of
//! `.trew` name no action, and its engines mean different things by them:
//!
//! - The explicit engine sorts `.tra` by successor. It gives each line its action's reward, in the
//!   same order, and leaves out the zeros.
//! - The symbolic engines keep the lines of an action together, and give each pair its mean reward.
//!
//! The order of the lines and the rewards themselves usually show which it was. If they do not, and
//! it matters, the file is refused.

use ahash::{AHashMap, AHashSet};
use lr_mdp::Rational;

use super::transitions::{Entry, Transition, Transitions};

/// The most actions of one state whose rewards are found by trying each set of them.
const MAX_GUESSED: usize = 10;

/// A line of `.trew`.
pub(super) struct Reward {
    pub(super) line: usize,
    pub(super) transition: Transition,
    pub(super) value: Rational,
}

/// The reward of each entry of the transitions.
pub(super) struct Matching {
    pub(super) rewards: Vec<Rational>,
    /// The first line whose reward had to be taken as a mean.
    pub(super) mean_on_line: Option<usize>,
}

/// The lines of both files for one transition.
struct Pair<'a> {
    entries: &'a [Entry<'a>],
    rewards: &'a [Reward],
}

impl Pair<'_> {
    /// Whether only some of its lines have a reward.
    fn is_partial(&self) -> bool {
        (1..self.entries.len()).contains(&self.rewards.len())
    }

    /// Whether its lines are in the order of the explicit engine, which calls no action `null`.
    fn is_sorted_by_action(&self) -> bool {
        self.entries
            .is_sorted_by_key(|entry| if entry.action.is_empty() { "null" } else { entry.action })
    }

    /// A reward for each line, if every line has its own, or all share one.
    fn shared_out(&self) -> impl Iterator<Item = Rational> {
        let reward = |place: usize| self.rewards.get(place).or(self.rewards.first());
        (0..self.entries.len())
            .map(move |at| reward(at).map_or(Rational::ZERO, |r| r.value.clone()))
    }
}

/// Matches `rewards`, sorted by transition, to the lines of `model`. An error has a line and a cause.
pub(super) fn matched(
    model: &Transitions,
    rewards: &[Reward],
) -> Result<Matching, (usize, String)> {
    let choices = pairs_by_choice(model, rewards)?;
    let pairs = || choices.iter().flatten();
    let means = || pairs().flat_map(Pair::shared_out).collect::<Vec<_>>();
    let Some(partial) = pairs().find(|pair| pair.is_partial()) else {
        return Ok(Matching { rewards: means(), mean_on_line: None });
    };
    let may_be_means = pairs().all(|pair| pair.rewards.len() <= 1)
        && (!model.was_sorted || keeps_actions_together(model));
    let readings: Vec<_> = choices.iter().map(|pairs| readings_by_action(pairs)).collect();
    let may_be_by_action = model.was_sorted
        && !readings.iter().any(Vec::is_empty)
        && (!may_be_means || pairs().all(Pair::is_sorted_by_action));
    let ambiguity = |pair: &Pair| {
        let Reward { line, transition: Transition { state, next, .. }, .. } = pair.rewards[0];
        let cause = format!(
            "several actions lead from state {state} to {next}, and the file does not say which \
             earns this reward; export UMB with `prism -explicit`, or give each of those lines a reward"
        );
        Err((line, cause))
    };

    if !may_be_by_action {
        return match pairs().find(|pair| pair.is_partial() && pair.rewards.len() > 1) {
            Some(pair) => ambiguity(pair),
            None => Ok(Matching { rewards: means(), mean_on_line: Some(partial.rewards[0].line) }),
        };
    }
    let unsettled = choices.iter().zip(&readings).find(|(_, readings)| readings.len() > 1);
    match unsettled.and_then(|(pairs, _)| pairs.iter().find(|pair| pair.is_partial())) {
        Some(pair) => ambiguity(pair),
        None if may_be_means => ambiguity(partial),
        None => Ok(Matching { rewards: readings.concat().concat(), mean_on_line: None }),
    }
}

fn pairs_by_choice<'a>(
    model: &'a Transitions,
    mut rest: &'a [Reward],
) -> Result<Vec<Vec<Pair<'a>>>, (usize, String)> {
    let mut choices = Vec::new();
    for choice in model.choices() {
        let mut pairs = Vec::new();
        for entries in choice.chunk_by(|a, b| a.transition == b.transition) {
            let of_transition =
                rest.iter().take_while(|reward| reward.transition == entries[0].transition);
            let rewards;
            (rewards, rest) = rest.split_at(of_transition.count());
            if let Some(extra) = rewards.get(entries.len()) {
                return Err((extra.line, "this reward is given twice".into()));
            }
            pairs.push(Pair { entries, rewards });
        }
        choices.push(pairs);
    }
    match rest.first() {
        Some(stray) => Err((stray.line, "the model has no such transition".into())),
        None => Ok(choices),
    }
}

/// Whether the lines of each action of a state are consecutive.
fn keeps_actions_together(model: &Transitions) -> bool {
    model.choices().all(|entries| {
        let mut seen = AHashSet::new();
        entries.chunk_by(|a, b| a.action == b.action).all(|run| seen.insert(run[0].action))
    })
}

/// The ways to give the lines of a choice their rewards, if each action has one. Two stand for more.
fn readings_by_action(pairs: &[Pair]) -> Vec<Vec<Rational>> {
    if !pairs.iter().any(Pair::is_partial) {
        return vec![pairs.iter().flat_map(Pair::shared_out).collect()];
    }
    let mut known = AHashMap::new();
    for pair in pairs.iter().filter(|pair| !pair.is_partial()) {
        known.extend(pair.entries.iter().map(|entry| entry.action).zip(pair.shared_out()));
    }
    let entries = || pairs.iter().flat_map(|pair| pair.entries);
    let mut open: Vec<_> = entries().map(|e| e.action).filter(|a| !known.contains_key(a)).collect();
    open.sort_unstable();
    open.dedup();
    if open.len() > MAX_GUESSED {
        return vec![Vec::new(); 2];
    }

    // Readings that differ only in which of two like lines earns a reward are the same model.
    let meaning = |reading: &Vec<Rational>| {
        let lines = entries().map(|entry| (entry.transition, entry.value));
        let mut rewarded: Vec<_> = lines.zip(reading.clone()).collect();
        rewarded.sort_unstable();
        rewarded
    };
    let mut readings = (0..1usize << open.len()).filter_map(|earning| {
        let earns = |action: &str| match open.binary_search(&action) {
            Ok(place) => earning >> place & 1 == 1,
            Err(_) => !known[action].is_zero(),
        };
        reading(pairs, earns)
    });
    let Some(first) = readings.next() else { return Vec::new() };
    let other = readings.find(|other| meaning(other) != meaning(&first));
    [first].into_iter().chain(other).collect()
}

/// Hands out the rewards in order to the actions that `earn`, if each then has just one reward.
fn reading(pairs: &[Pair], earns: impl Fn(&str) -> bool) -> Option<Vec<Rational>> {
    let mut of_action = AHashMap::new();
    let mut all = Vec::new();
    let zero = Rational::ZERO;
    for pair in pairs {
        let mut rewards = pair.rewards.iter().filter(|reward| !reward.value.is_zero());
        for entry in pair.entries {
            let value = if earns(entry.action) { &rewards.next()?.value } else { &zero };
            if *of_action.entry(entry.action).or_insert(value) != value {
                return None;
            }
            all.push(value.clone());
        }
        if rewards.next().is_some() {
            return None;
        }
    }
    Some(all)
}
