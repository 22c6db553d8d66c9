//! Which local states can occur in each round, as long as the target has not been reached.

use crate::section::Section;
use crate::sets::{Facts, Set};
use crate::steps::{State, States, View};

pub(crate) struct Alphabets {
    /// Shrinking, with the last holding for ever. Round 0 follows the first tick.
    by_round: Vec<States>,
    /// For each of these, some process is in it throughout.
    pub(crate) witnesses: Vec<States>,
    /// The states of the last alphabet that cannot get back to a start. No step leaves them.
    pub(crate) core: States,
    /// By state, the state that it is read as.
    pub(crate) folded: Vec<State>,
}

/// `first`, and all that `next` leads to from there.
fn closure(first: impl IntoIterator<Item = State>, next: impl Fn(State) -> States) -> States {
    let mut found = States::new();
    let mut queue = Vec::from_iter(first);
    while let Some(state) = queue.pop() {
        if found.insert(state) {
            queue.extend(next(state));
        }
    }
    found
}

impl Alphabets {
    pub(crate) fn new(section: &Section) -> Self {
        let Section { steps, source, target, .. } = section;
        let successors: Vec<_> = steps.all().map(|state| steps.successors(state)).collect();
        let live =
            closure(steps.start.iter().copied(), |state| successors[usize::from(state)].clone());
        let shows = |set: &Set, inside, state| {
            set.is_shown(inside, &Facts::without_window(&live, &[States::from([state])]))
        };
        let safe: States =
            live.iter().copied().filter(|&state| !shows(target, true, state)).collect();
        let folded: Vec<_> =
            steps.all().map(|state| folded(section, state).unwrap_or(state)).collect();
        let kept = |states: &States| {
            &states.iter().map(|&state| folded[usize::from(state)]).collect() & &safe
        };
        let next = |state: State| kept(&successors[usize::from(state)]);

        // A process that is always ready steps before the next round, unless others can stand in for it.
        let is_always_ready =
            |state| steps.sight.views(state).into_iter().all(|view| steps.is_ready(view));
        let lingering: States = steps
            .all()
            .filter(|&state| !section.has_independent_processes() || !is_always_ready(state))
            .collect();
        let first = safe.iter().copied().filter(|&state| !shows(source, false, state)).collect();
        let mut by_round = vec![closure(kept(&first), next)];
        loop {
            let now = &by_round[by_round.len() - 1];
            let later =
                closure(now.iter().flat_map(|&state| next(state)).chain(now & &lingering), next);
            if later == *now {
                break;
            }
            by_round.push(later);
        }

        let alphabet = &by_round[0];
        let never_returns: States = alphabet
            .iter()
            .copied()
            .filter(|&state| closure([state], next).is_disjoint(&steps.start))
            .collect();
        let core = &never_returns & &by_round[by_round.len() - 1];
        // A class is a witness if no step leaves it, and every source has a process in it.
        let is_witness = |class: &States| {
            (class & alphabet).into_iter().all(|state| next(state).is_subset(class))
                && source.is_shown(false, &Facts::without_window(&(alphabet - class), &[]))
        };
        let witnesses =
            [never_returns, section.likely_witness.clone()].into_iter().filter(is_witness);
        Self { witnesses: witnesses.collect(), by_round, core, folded }
    }

    /// The round from which nothing changes any more.
    pub(crate) fn lasting_round(&self) -> usize {
        self.by_round.len() - 1
    }

    pub(crate) fn in_round(&self, round: usize) -> &States {
        &self.by_round[round.min(self.lasting_round())]
    }
}

/// The start state that `state` may be read as.
///
/// That only helps the adversary if the state's one move surely goes there and changes nothing else,
/// if nobody can tell the two apart, and if the start may wait for ever.
fn folded(section: &Section, state: State) -> Option<State> {
    let steps = &section.steps;
    let goes_to = |view: View| match steps.moves(view) {
        [only] => match &only.outcomes[..] {
            [sure] if sure.label.is_none() && sure.forks == view.forks => Some(sure.state),
            _ => None,
        },
        _ => None,
    };
    let views = steps.sight.views(state);
    let start = goes_to(views[0])?;
    let is_sound = section.has_independent_processes()
        && views.into_iter().all(|view| goes_to(view) == Some(start))
        && steps.start.contains(&start)
        && !steps.start.contains(&state)
        && !steps.sight.views(start).into_iter().any(|view| steps.is_ready(view))
        && steps.sight.shows[usize::from(state)] == steps.sight.shows[usize::from(start)]
        && section
            .patterns()
            .flat_map(|pattern| &pattern.classes)
            .all(|class| class.is_blind(state, start, steps));
    is_sound.then_some(start)
}
