//! Checking one claim on one graph, or on windows.

use crate::cases;
use crate::format::{ONE, Reader};
use crate::game::{CheckedGame, Position, Stage};
use crate::network::Shape;
use crate::refocus::{TickBounds, refocus};
use crate::rejection::Rejection;
use crate::round::Round;
use crate::section::{Bound, Fraction, Section};
use crate::sets::{Pattern, Set};
use crate::steps::States;

/// One tick, in the units of an expected time.
const TICK: u64 = 1 << 40;

pub(crate) fn section(section: &Section, reader: &mut Reader) -> Result<(), Rejection> {
    let game = CheckedGame::new(section)
        .ok_or(Rejection::Malformed("a section has too many configurations".into()))?;
    let mut check = Check { game: &game, reader };
    match &section.bound {
        Bound::Within { time, probability } => check.arrow(*time, *probability),
        Bound::Expected(time) => check.expected_time(*time),
        Bound::Avoids(hazard) => check.safety(hazard),
    }
}

/// A column for each of a round's stages. The first is for everything, and any second for the core.
type Columns = Vec<TickBounds>;

struct Check<'a, 'r> {
    game: &'a CheckedGame<'a>,
    reader: &'a mut Reader<'r>,
}

impl Check<'_, '_> {
    /// The *miss* is the adversary's best chance of making all the remaining ticks without the target.
    /// This works back from the last tick, after which whoever is outside the target has missed.
    fn arrow(&mut self, time: usize, [numerator, denominator]: Fraction) -> Result<(), Rejection> {
        let mut columns = Columns::new();
        for stage in self.game.stages(time) {
            let (_, order) = self.reader.round(self.game, self.game.entries)?;
            let column = self.game.in_play(stage).map(|config| (config.clone(), ONE)).collect();
            columns.push(self.refocused(column, &order, time == 0)?);
        }
        self.split_by_cases(&mut columns);
        for round in (0..time).rev() {
            columns = self.round(&columns, round, 0, round == 0)?;
        }
        let chance = ONE - self.worst_source(&columns[0]);
        if u128::from(chance) * u128::from(denominator) < u128::from(numerator) * u128::from(ONE) {
            return Err(Rejection::Unsound(format!("the tables give only {chance}/2^63")));
        }
        Ok(())
    }

    /// The section offers columns for the lasting rounds. If a tick and a round raise none of their
    /// values, then by induction they bound the expected number of the first `r` ticks, for every `r`.
    fn expected_time(&mut self, [numerator, denominator]: Fraction) -> Result<(), Rejection> {
        let game = self.game;
        let lasting = self.game.alphabets.lasting_round();
        let mut columns = Columns::new();
        for _ in game.stages(lasting) {
            let (rows, _) = self.reader.round(game, 1)?;
            columns.push(
                rows.into_iter().map(|(config, row)| (game.filed(&config).0, row[0])).collect(),
            );
        }
        let after = self.round(&columns, lasting, TICK, false)?;
        let ceilings =
            game.alphabets.witnesses.iter().map(|witness| self.worst_with(witness, &after[0]));
        let ceiling = ceilings.min().unwrap_or(u64::MAX);
        for (place, stage) in game.stages(lasting).into_iter().enumerate() {
            let value =
                |columns: &Columns, config| columns[place].get(config).copied().unwrap_or(0);
            let is_raised =
                |config: &_| value(&after, *config).min(ceiling) > value(&columns, *config);
            if let Some(position) = game.in_play(stage).find(is_raised) {
                let shown = game.show(position);
                return Err(Rejection::Unsound(format!(
                    "a round raises the time offered for {shown}"
                )));
            }
        }
        for round in (0..lasting.max(1)).rev() {
            columns = self.round(&columns, round, TICK, round == 0)?;
        }
        let ticks = self.worst_source(&columns[0]);
        if u128::from(ticks) * u128::from(denominator) > u128::from(numerator) * u128::from(TICK) {
            return Err(Rejection::Unsound(format!("the tables give only {ticks}/2^40")));
        }
        Ok(())
    }

    /// The game has just the positions that the sources lead to, so no table is needed.
    fn safety(&self, hazard: &Set) -> Result<(), Rejection> {
        match self
            .game
            .in_play(Stage::Round(0))
            .find(|config| !self.game.shows(hazard, false, 0, config))
        {
            Some(config) => {
                Err(Rejection::Unsound(format!("{} may be reached", self.game.show(config))))
            }
            None => Ok(()),
        }
    }

    /// Reads the tables of `round`, checks them against the columns of the `next`, and gives its own
    /// columns with `tick` added.
    fn round(
        &mut self,
        next: &Columns,
        round: usize,
        tick: u64,
        is_first: bool,
    ) -> Result<Columns, Rejection> {
        let game = self.game;
        let mut columns = Columns::new();
        for (stage, next) in game.stages(round).into_iter().zip(next) {
            let (rows, order) = self.reader.round(game, game.entries)?;
            let mut column = (Round::new(game, rows, next).check(stage))
                .map_err(|reason| Rejection::Unsound(format!("in round {round}, {reason}")))?;
            if tick > 0 {
                game.in_play(stage)
                    .for_each(|config| *column.entry(config.clone()).or_default() += tick);
            }
            columns.push(self.refocused(column, &order, is_first)?);
        }
        self.split_by_cases(&mut columns);
        Ok(columns)
    }

    fn refocused(
        &self,
        mut column: TickBounds,
        order: &[Position],
        is_first: bool,
    ) -> Result<TickBounds, Rejection> {
        if self.slides() {
            // At the start, a window that no source contains does not matter.
            column.retain(|window, _| !is_first || self.game.may_be_source(window));
            let ends = |window: &[u8]| self.game.network.ends(window);
            refocus(&mut column, order, ends).map_err(Rejection::Unsound)?;
        }
        Ok(column)
    }

    fn split_by_cases(&self, columns: &mut Columns) {
        if let [any, core] = &mut columns[..] {
            let game = self.game;
            cases::split(
                any,
                core,
                |config| game.is_in_core(config),
                |config| game.network.ends(config),
            );
        }
    }

    fn slides(&self) -> bool {
        matches!(self.game.section.shape, Shape::Window(_))
    }

    /// A bound for every source, given the column of the first round.
    fn worst_source(&self, column: &TickBounds) -> u64 {
        let game = self.game;
        if !self.slides() {
            return largest(column, |position| game.may_be_source(position));
        }
        game.section.source.bound(true, &|pattern: Option<&Pattern>| {
            largest(column, |window| {
                pattern.is_none_or(|pattern| pattern.may_begin(game.states(window)))
            })
        })
    }

    /// A bound for everything that has a process in the class `witness`. If windows slide, one begins there.
    fn worst_with(&self, witness: &States, column: &TickBounds) -> u64 {
        largest(column, |position| !self.slides() || witness.contains(&position[0]))
    }
}

fn largest(column: &TickBounds, accept: impl Fn(&Position) -> bool) -> u64 {
    column.iter().filter(|(config, _)| accept(config)).map(|(_, &value)| value).max().unwrap_or(0)
}
