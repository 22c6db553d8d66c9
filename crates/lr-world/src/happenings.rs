//! Real steps and whole rounds, with who does what, for people to follow.

use lr_mdp::Rational;
use lr_model::{Part, Pick, Round, Rules};
use lr_network::{Action, System};
use lr_query::Clock;

use crate::world::{MAX_ENDS, World};

/// The most outcomes that one round may have if they are all to be listed, over all the adversary's picks.
const MAX_LISTED: u64 = 1 << 20;

/// One move of one process, by its place among those that the process has.
#[derive(Clone, Copy)]
pub struct Deed {
    pub process: usize,
    pub way: usize,
}

/// One way in which some deeds can end.
pub struct End {
    pub state: u128,
    pub probability: Rational,
    /// For each deed, the place of its effect.
    pub outcomes: Vec<usize>,
}

/// Whether `round` has few enough outcomes for them all to be listed.
pub fn is_listable(round: &Round) -> bool {
    let outcomes = |part: &Part| part.ways.iter().map(|way| way.outcomes.len() as u64).sum();
    round.parts.iter().map(outcomes).fold(1, u64::saturating_mul) <= MAX_LISTED
}

/// Each way for the adversary to pick a move for every part of `round`, if that is listable.
pub fn ways_of(round: &Round) -> Option<Vec<Vec<Deed>>> {
    if !is_listable(round) {
        return None;
    }
    Some(round.parts.iter().fold(vec![Vec::new()], |all, &Part { process, ref ways, .. }| {
        let longer =
            |way| all.iter().map(move |deeds| [&deeds[..], &[Deed { process, way }]].concat());
        (0..ways.len()).flat_map(longer).collect()
    }))
}

/// Each way in which `round` ends with these `deeds`, of which each of its parts has one.
pub fn ends_of(round: &Round, deeds: &[Deed]) -> Vec<End> {
    let mut ends =
        vec![End { state: round.state, probability: Rational::ONE, outcomes: Vec::new() }];
    for (part, deed) in round.parts.iter().zip(deeds) {
        let outcomes = &part.ways[deed.way].outcomes;
        let total =
            Rational::from(outcomes.iter().map(|&(_, weight)| u64::from(weight)).sum::<u64>());
        let mut longer = Vec::with_capacity(ends.len() * outcomes.len());
        for end in &ends {
            longer.extend(outcomes.iter().enumerate().map(|(place, &(write, weight))| End {
                state: write.applied_to(end.state),
                probability: &end.probability * Rational::from(weight) / &total,
                outcomes: [&end.outcomes[..], &[place]].concat(),
            }));
        }
        ends = longer;
    }
    ends
}

/// Each move that one process can make alone in `state`, with the ways in which it ends.
pub fn steps_of(system: &System, state: u128) -> Vec<(Deed, Vec<End>)> {
    let model = system.model();
    let mut steps = Vec::new();
    for (process, seat) in model.layout().seats().iter().enumerate() {
        let first = steps.len();
        model.rules().for_each_move(&seat.in_state(state), |enabled| {
            let weight = |effect| Rational::from(model.rules().weight(effect));
            let total = enabled.effects.iter().map(weight).fold(Rational::ZERO, |sum, w| sum + w);
            let end = |(place, effect)| End {
                state: model.after(state, process, effect),
                probability: weight(effect) / &total,
                outcomes: vec![place],
            };
            let deed = Deed { process, way: steps.len() - first };
            steps.push((deed, enabled.effects.iter().enumerate().map(end).collect()));
        });
    }
    steps
}

/// Deeds by which a search of `world` has gone from `before` to `after`, and the place of each one's effect.
pub fn between(world: &World, before: u128, after: u128) -> Option<(Vec<Deed>, Vec<usize>)> {
    if world.clock != Clock::Rounds {
        return steps_of(&world.system, before).into_iter().find_map(|(deed, ends)| {
            Some((vec![deed], ends.into_iter().find(|end| end.state == after)?.outcomes))
        });
    }
    let extended = |picks: &Vec<Pick>, pick| [&picks[..], &[pick]].concat();
    let ends = world.round(before)?.ends(&world.symmetries, MAX_ENDS, Vec::new(), extended)?;
    let (_, picks) = ends.into_iter().find(|(end, _)| *end == after)?;
    Some(
        picks
            .iter()
            .map(|pick| (Deed { process: pick.process, way: pick.way }, pick.outcome))
            .unzip(),
    )
}

/// The words for some deeds in one state.
pub struct Telling {
    /// The step of the first.
    pub action: Action,
    /// Each process, with the name of its step.
    pub movers: Vec<(usize, String)>,
    /// The number of each of those steps.
    pub steps: Vec<u16>,
    /// For each deed, how its first draw falls in each of its effects.
    labels: Vec<Vec<Option<String>>>,
}

impl Telling {
    /// The words for these `deeds`, done in `state`.
    pub fn new(system: &System, state: u128, deeds: &[Deed]) -> Self {
        let program = system.program();
        let mut telling = Self {
            action: Action::new(0, 0),
            movers: Vec::new(),
            steps: Vec::new(),
            labels: Vec::new(),
        };
        for &Deed { process, way } in deeds {
            let mut places = 0..;
            program.for_each_move(
                &system.model().layout().seats()[process].in_state(state),
                |enabled| {
                    if places.next() != Some(way) {
                        return;
                    } else if telling.movers.is_empty() {
                        telling.action = Action::new(process, enabled.step);
                    }
                    let name = program.step_names().nth(enabled.step.into()).unwrap_or_default();
                    telling.steps.push(enabled.step);
                    telling.movers.push((process, name.to_owned()));
                    let labels =
                        enabled.effects.iter().map(|effect| effect.label().map(str::to_owned));
                    telling.labels.push(labels.collect());
                },
            );
        }
        telling
    }

    /// How the draws have fallen, if the deeds have had the effects with these places.
    pub fn outcome(&self, outcomes: &[usize]) -> String {
        let each = self.labels.iter().zip(outcomes);
        each.filter_map(|(labels, &place)| labels[place].as_deref()).collect::<Vec<_>>().join("+")
    }
}
