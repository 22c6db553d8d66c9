//! A claim, set on a ring that may be too large for any other solver.

use std::sync::Arc;

use lr_algorithm::{Claim, Class, Letter, Letters, Place, Set, Table, on_a_ring};
use lr_game::context::Context;
use lr_game::events;
use lr_network::{Graph, Outline};
use lr_proof::Bound;
use lr_query::claims::{Landing, require_plain};
use lr_query::{Clock, Error, Progress, Reduction};
use lr_reductions::alphabets::Alphabets;
use lr_reductions::planner::Planner;
use lr_reductions::savings::Savings;
use lr_reductions::setting::Setting;
use lr_sets::words::Words;
use lr_symbolic::{Column, Game, Grid, Rules, Shortcut};

use super::manner::{Manner, Variant};
use super::memory::{Likeness, Memory, Ring};

/// Nodes and operations for combining a set with the reachable configurations.
pub(super) const MAX_WORK: usize = 1 << 24;
/// Rounded up, a loop reaches the value of its shortcut by itself. With so few bits that is quicker.
const BITS_WITHOUT_SHORTCUTS: u32 = 4;
/// A ring of this size takes a moment, and mostly needs the same grid and rounds as a large one.
const REHEARSAL_SIZE: usize = 7;
const LEAST_TO_REHEARSE: usize = 10;

/// The reductions of the game that the diagram can use. `drain` is for each pass to use or not.
pub(super) const ALL: &[Reduction] = &[Reduction::Shift, Reduction::Fold, Reduction::Retry];

pub(super) struct Plan<'a> {
    pub(super) context: &'a Context,
    pub(super) memory: &'a Memory,
    pub(super) claim: &'a Claim,
    pub(super) ring: Arc<Ring>,
    pub(super) source: Set,
    pub(super) target: Set,
    /// The target of the game, which is reached `shift` ticks before the claim's.
    pub(super) earlier_target: Set,
    pub(super) shift: usize,
    pub(super) landings: Vec<Vec<Landing>>,
    pub(super) alphabets: Alphabets,
    pub(super) savings: Savings,
    pub(super) is_a_rehearsal: bool,
    has_debts: bool,
}

fn unsupported(what: &str) -> Error {
    Error::Invalid(format!(
        "the symbolic engine cannot take {what}; rows can, with up to 16 processes"
    ))
}

/// Fails unless the symbolic engine takes this kind of question. Returns the claim's events.
pub(super) fn require_supported(
    context: &Context,
    graph: &Graph,
    claim: &Claim,
) -> Result<Vec<Vec<Landing>>, Error> {
    context.require_tables_for("the symbolic engine")?;
    require_plain(claim, "the symbolic engine")?;
    if !graph.is_ring() {
        return Err(unsupported("a graph that is no ring"));
    } else if context.options.clock != Clock::UnitTime {
        return Err(unsupported("a clock that counts steps"));
    } else if matches!(claim.bound, Bound::Expected(_) | Bound::WorstExpected) {
        return Err(unsupported("an expected time"));
    }
    let table = context.table_for("the symbolic engine", graph)?;
    Outline::new(Arc::clone(&table), graph.clone())?;
    let landings = events::landings(claim, &table, graph)?;
    if landings.iter().any(|event| event.iter().any(|landing| landing.process != event[0].process))
    {
        return Err(unsupported("an event about the coins of several processes"));
    } else if landings.iter().any(|event| can_stop_time(&table, event[0].process, &landings)) {
        return Err(unsupported("events that leave some coin no way to land"));
    }
    Ok(landings)
}

fn can_stop_time(table: &Table, process: usize, landings: &[Vec<Landing>]) -> bool {
    let wanted = || landings.iter().flatten().filter(|landing| landing.process == process);
    let is_allowed = |label: Option<u16>| {
        label.is_none_or(|label| wanted().all(|landing| landing.label == label))
    };
    let mut moves = table.views().flat_map(|view| table.moves(view));
    moves.any(|enabled| !enabled.effects.iter().any(|effect| is_allowed(effect.label)))
}

fn new_ring(context: &Context, graph: &Graph) -> Result<Ring, Error> {
    context.resources.begin("finding what is reachable", None);
    let outline = Outline::new(context.table(graph)?, graph.clone())?;
    Ok(Ring { reachable: outline.reachable(context.room_for_diagrams())?, outline })
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        context: &'a Context,
        memory: &'a Memory,
        graph: &Graph,
        claim: &'a Claim,
    ) -> Result<Self, Error> {
        Self::with(context, memory, graph, claim, ALL)
    }

    /// The same, with no reduction but those that are `offered`.
    pub(super) fn with(
        context: &'a Context,
        memory: &'a Memory,
        graph: &Graph,
        claim: &'a Claim,
        offered: &[Reduction],
    ) -> Result<Self, Error> {
        require_supported(context, graph, claim)?;
        let ring = memory.ring(graph, || new_ring(context, graph))?;
        Self::on(context, memory, ring, claim, offered)
    }

    /// The same claim on a small ring, if this one is large and the claim has a meaning there.
    /// Nothing of it is saved or shared.
    pub(super) fn rehearsal(&self) -> Result<Option<Self>, Error> {
        if self.size() < LEAST_TO_REHEARSE {
            return Ok(None);
        }
        let context = self.context;
        let small = new_ring(context, &Graph::ring(REHEARSAL_SIZE)?)
            .and_then(|ring| Self::on(context, self.memory, Arc::new(ring), self.claim, ALL));
        match small {
            Ok(plan) => Ok(Some(Self { is_a_rehearsal: true, ..plan })),
            Err(fault @ Error::Internal(_)) => Err(fault),
            // The algorithm or the claim may have no meaning there.
            Err(_) => Ok(None),
        }
    }

    fn on(
        context: &'a Context,
        memory: &'a Memory,
        ring: Arc<Ring>,
        claim: &'a Claim,
        offered: &[Reduction],
    ) -> Result<Self, Error> {
        let landings = require_supported(context, ring.outline.graph(), claim)?;
        let table = ring.outline.table();
        let [source, target] =
            [&claim.source, &claim.target].map(|formula| on_a_ring(formula.set(), table));
        // A hazard may be any state, so nothing that is on the way to it can be left out.
        let has_debts = !matches!(claim.bound, Bound::Avoiding(_));
        let offered = if has_debts { offered } else { &[] };
        let setting = setting(table, &source, &target, &landings);
        let planner =
            Planner::new(&context.options.without, setting, offered, Some(&ring.outline))?;
        let (savings, alphabets) = planner.savings(false);
        let earlier_target = planner.target().clone();
        let shift = planner.shift();
        Ok(Self {
            context,
            memory,
            claim,
            ring,
            source,
            target,
            earlier_target,
            shift,
            landings,
            alphabets,
            savings,
            is_a_rehearsal: false,
            has_debts,
        })
    }

    pub(super) fn table(&self) -> &Table {
        self.ring.outline.table()
    }

    pub(super) fn size(&self) -> usize {
        self.ring.outline.graph().processes()
    }

    /// Whether the miss from a configuration is that from each of its rotations.
    pub(super) fn may_turn(&self) -> bool {
        self.has_debts && self.landings.is_empty() && !self.target.is_anchored()
    }

    /// Whether [`Variant::Quiet`] with so many `active` processes is worth playing.
    pub(super) fn can_be_quiet(&self, active: usize) -> bool {
        active < self.size() && self.landings.is_empty() && self.resting_state().is_some()
    }

    /// A start in which a process may stay for ever.
    fn resting_state(&self) -> Option<Letter> {
        let setting = setting(self.table(), &self.source, &self.earlier_target, &self.landings);
        let lasting = self.alphabets.in_round(self.alphabets.lasting_round());
        (self.table().start() & lasting).iter().find(|&letter| setting.is_never_ready(letter))
    }

    /// The reachable members of `set`.
    pub(super) fn reached(&self, set: &Set) -> Result<Words, Error> {
        Ok(self.ring.outline.members(set)?.intersection(&self.ring.reachable, MAX_WORK)?)
    }

    /// A reachable member of `set`, as text.
    pub(super) fn member(&self, set: &Set) -> Result<Option<String>, Error> {
        let outline = &self.ring.outline;
        let parts = self.reached(set)?.member(0).map(|word| outline.split(&word));
        Ok(parts.map(|(letters, forks)| outline.show(&letters, &forks)))
    }

    /// The stage of `round`: the first round that has its alphabet. It is 0 without `drain`.
    pub(super) fn stage(&self, round: usize) -> usize {
        let drains = self.context.allows(Reduction::Drain);
        if drains { round.min(self.alphabets.lasting_round()) } else { 0 }
    }

    /// Where a play may be when `stage` begins, if it has not reached the target.
    pub(super) fn beginnings(&self, stage: usize) -> Result<Words, Error> {
        let possible = match stage {
            0 => self.source.clone() & Set::all(self.alphabets.in_round(0)),
            _ => self.alphabets.knowledge(self.table(), stage).to_set(),
        };
        self.reached(&(possible & !self.earlier_target.clone()))
    }

    pub(super) fn game(&self, stage: usize, manner: Manner) -> Result<Game, Error> {
        self.varied_game(stage, manner, &self.ring.outline.members(&self.earlier_target)?, |_| {})
    }

    /// The same with another `target`, and a last `change` to its rules.
    pub(super) fn varied_game(
        &self,
        stage: usize,
        manner: Manner,
        target: &Words,
        change: impl FnOnce(&mut Rules),
    ) -> Result<Game, Error> {
        let table = self.table();
        let alphabet = self.alphabets.in_round(stage);
        let mut possible = Set::all(alphabet);
        if let (Variant::Quiet(active), Some(rest)) = (manner.variant, self.resting_state()) {
            let resting = vec![Class::Letters(Letters::only(rest)); self.size() - active];
            possible = possible & Set::has(Place::At(active as i32), resting);
        }
        let possible = self.reached(&possible)?;
        let mut rules = Rules::new(table, self.size(), &possible, target);
        rules.has_a_wild_process = manner.variant == Variant::Wild;
        (rules.alphabet, rules.has_debts) = (alphabet, self.has_debts);
        rules.folds = self
            .savings
            .fold
            .gone
            .iter()
            .map(|letter| (letter, self.savings.fold.apply(letter)))
            .collect();
        rules.first_coins = self
            .landings
            .iter()
            .flatten()
            .map(|landing| (landing.process, landing.label))
            .collect();
        let needs_shortcuts = !manner.rounds_up() || manner.grid.bits() > BITS_WITHOUT_SHORTCUTS;
        if needs_shortcuts {
            let of_view = |view| {
                let shortcut = self.savings.shortcuts.get(table.sight().number(view))?.as_ref()?;
                Some(Shortcut::new(view, shortcut.exit, shortcut.detours.clone()))
            };
            rules.shortcuts = table.views().filter_map(of_view).collect();
        }
        change(&mut rules);
        Ok(Game::new(&rules)?)
    }

    /// What the rounds of `stage` have in common with those of another claim, unless there are events.
    pub(super) fn likeness(&self, stage: usize, manner: Manner) -> Result<Option<Likeness>, Error> {
        let alphabet = self.alphabets.in_round(stage);
        let target = self.reached(&(self.earlier_target.clone() & Set::all(alphabet)))?;
        let entered = alphabet
            .iter()
            .fold(Letters::NONE, |all, letter| all | self.table().successors(letter));
        let likeness =
            Likeness { alphabet, folded: self.savings.fold.gone & entered, target, manner };
        Ok(self.landings.is_empty().then_some(likeness))
    }

    /// The memory that is free for a round that begins with `column`.
    pub(super) fn room_beside(&self, column: &Column) -> u64 {
        let held = self.memory.bytes() + column.bytes();
        self.context.resources.room().saturating_sub(held)
    }

    /// Plays one round within the budget, and tells the `news` for each count of nodes.
    pub(super) fn play(
        &self,
        game: &Game,
        column: &Column,
        grid: Grid,
        news: impl Fn(usize) -> Progress<'static>,
    ) -> Result<Column, Error> {
        let tell = |nodes| self.context.resources.tell(news(nodes));
        tell(0);
        Ok(game.play(column, grid, self.room_beside(column), &tell)?)
    }
}

fn setting<'s>(
    table: &'s Table,
    source: &'s Set,
    target: &'s Set,
    landings: &[Vec<Landing>],
) -> Setting<'s> {
    Setting {
        has_events: !landings.is_empty(),
        ..Setting::new(table, source, target, Clock::UnitTime)
    }
}
