//! Upper bounds on the miss, round by round from the last tick.

use lr_checkpoint::windows::Journal;
use lr_mdp::rows::Fixed;
use lr_query::Error;

use crate::bounds::{Bounds, saved_states};
use crate::stages::{NextRound, Recorder, Stages};

/// The misses for several times. They share the rounds of the lasting stage.
pub struct Misses<'a> {
    stages: &'a Stages<'a>,
    journal: Journal<'a>,
}

impl<'a> Misses<'a> {
    /// Starts from any checkpoint that `stages` have.
    pub fn new(stages: &'a Stages) -> Result<Self, Error> {
        Ok(Self { stages, journal: Journal::open(stages.checkpoint("misses"))? })
    }

    /// An upper bound on the miss within `time`, from any source.
    pub fn within(&mut self, time: usize) -> Result<u64, Error> {
        let stages = self.stages;
        if let Some(miss) = self.journal.result(time) {
            return Ok(miss);
        }
        let early = stages.lasting_round().max(1);
        let miss = match time.checked_sub(early) {
            Some(rounds) => {
                play_back(stages, self.lasting_bounds(rounds, time)?, early, time, None)?
            }
            None => miss_afresh(stages, time, None)?,
        };
        self.journal.add_result(time, miss, || saved_states(stages))?;
        Ok(miss)
    }

    /// The bounds after so many `rounds` on the lasting stage, on the way to `time`.
    fn lasting_bounds(&mut self, rounds: usize, time: usize) -> Result<Bounds, Error> {
        let stages = self.stages;
        let stage = self.stages.lasting_round();
        let (played, mut bounds) = match Bounds::load(stages, &mut self.journal)? {
            Some((played, bounds)) if played <= rounds => (played, bounds),
            _ => (0, after_the_last_tick(stages, time, None)?),
        };
        for played in played + 1..=rounds {
            let turn = NextRound { stage, is_first: false, tick: 0, count: (played, Some(time)) };
            let next = bounds.clone().play(stages, turn, None)?;
            // A round that changes nothing will change nothing again.
            if !stages.team().any(next != bounds)? {
                break;
            }
            bounds = next;
            bounds.save(stages, played, &mut self.journal)?;
        }
        Ok(bounds)
    }
}

/// The bound for one `time`, with every round played anew and given to the `recorder`.
pub fn miss_afresh(
    stages: &Stages,
    time: usize,
    mut recorder: Option<&mut Recorder>,
) -> Result<u64, Error> {
    let bounds = after_the_last_tick(stages, time, recorder.as_deref_mut())?;
    play_back(stages, bounds, time, time, recorder)
}

/// Whatever is outside the target by then has missed.
fn after_the_last_tick(
    stages: &Stages,
    time: usize,
    recorder: Option<&mut Recorder>,
) -> Result<Bounds, Error> {
    let stage = time.min(stages.lasting_round());
    Bounds::filled(stages, stage, u64::ONE)?.refocused(stages, time == 0, recorder)
}

/// The worst source's miss within `time`, given the `bounds` that follow the first so many `rounds`.
fn play_back(
    stages: &Stages,
    mut bounds: Bounds,
    rounds: usize,
    time: usize,
    mut recorder: Option<&mut Recorder>,
) -> Result<u64, Error> {
    for round in (0..rounds).rev() {
        let stage = round.min(stages.lasting_round());
        let count = (time - round, Some(time));
        let turn = NextRound { stage, is_first: round == 0, tick: 0, count };
        bounds = bounds.play(stages, turn, recorder.as_deref_mut())?;
    }
    // Events drop the outcomes that leave them, which keeps only whether a miss is 0.
    Ok(match stages.worst_source(&bounds.any)? {
        miss if miss == 0 || stages.events.is_empty() => miss,
        _ => u64::ONE,
    })
}
