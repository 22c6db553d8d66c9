//! All that is known between two rounds: a column for every ring, and one for rings in the core.
//!
//! A ring whose processes are all in the [core](lr_reductions::alphabets) stays
//! there, so its windows are refocused among themselves, and get far better bounds. Any other ring has
//! a window outside the core, which may be better than the one in hand. Each window then needs only
//! the worse of the two cases.

use lr_checkpoint::windows::Journal;
use lr_network::Config;
use lr_query::Error;

use crate::stages::{Evidence, NextRound, Recorder, StageColumn, Stages};

/// The upper bounds after some rounds.
#[derive(Clone, PartialEq)]
pub struct Bounds {
    pub any: StageColumn,
    /// There is none if the stages have no core.
    core: Option<StageColumn>,
}

impl Bounds {
    /// The same `value` for each node of `stage`, and of the core.
    pub(crate) fn filled(stages: &Stages, stage: usize, value: u64) -> Result<Self, Error> {
        let column = |stage| {
            Ok::<_, Error>(StageColumn { stage, values: vec![value; stages.states(stage)?.len()] })
        };
        Ok(Self { any: column(stage)?, core: stages.core_stage().map(column).transpose()? })
    }

    /// In the order in which a certificate has them.
    pub fn columns(&self) -> impl Iterator<Item = &StageColumn> {
        [&self.any].into_iter().chain(&self.core)
    }

    fn columns_mut(&mut self) -> impl Iterator<Item = &mut StageColumn> {
        [&mut self.any].into_iter().chain(&mut self.core)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = u64> {
        self.columns().flat_map(|column| column.values.iter().copied())
    }

    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut u64> {
        self.columns_mut().flat_map(|column| &mut column.values)
    }

    /// Refocuses bounds that no round has produced.
    pub(crate) fn refocused(
        mut self,
        stages: &Stages,
        is_first: bool,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<Self, Error> {
        for column in self.columns_mut() {
            let order = stages.refocus(column, is_first)?;
            if let Some(record) = recorder.as_deref_mut() {
                record(Evidence::without_rows(&order))?;
            }
        }
        self.split_by_cases(stages)
    }

    /// The bounds a round earlier.
    pub fn play(
        self,
        stages: &Stages,
        turn: NextRound,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<Self, Error> {
        let any = stages.play(self.any, turn, recorder.as_deref_mut())?;
        let in_core = |core: StageColumn| {
            let turn = NextRound { stage: core.stage, ..turn };
            stages.play(core, turn, recorder)
        };
        Self { any, core: self.core.map(in_core).transpose()? }.split_by_cases(stages)
    }

    fn split_by_cases(mut self, stages: &Stages) -> Result<Self, Error> {
        if let Some(core) = &self.core {
            stages.lower_in_core(&mut self.any, core)?;
        }
        Ok(self)
    }

    /// The bounds for the lasting stage that `journal` has, and the number of rounds behind them.
    pub fn load(stages: &Stages, journal: &mut Journal) -> Result<Option<(usize, Self)>, Error> {
        let Some((rounds, saved)) = journal.column(&saved_states(stages)?)? else {
            return Ok(None);
        };
        let mut bounds = Self::filled(stages, stages.lasting_round(), 0)?;
        bounds.values_mut().zip(saved).for_each(|(value, saved)| *value = saved);
        Ok(Some((rounds, bounds)))
    }

    pub(crate) fn save(
        &self,
        stages: &Stages,
        rounds: usize,
        journal: &mut Journal,
    ) -> Result<(), Error> {
        let states = saved_states(stages)?;
        let mut values = Vec::new();
        for (column, states) in self.columns().zip(&states) {
            let end = values.len() + states.len();
            values.extend(&column.values);
            values.resize(end, 0);
        }
        journal.set_column(rounds, &states, values)
    }
}

/// The states of the columns that a journal keeps.
pub(crate) fn saved_states<'s>(stages: &'s Stages) -> Result<Vec<&'s [Config]>, Error> {
    let saved = [stages.lasting_round()].into_iter().chain(stages.core_stage());
    saved.map(|stage| stages.states(stage)).collect()
}
