//! The engine for any game whose sources can be listed: rows where they suit, and else the sparse solver.

use lr_mdp::rows::{Fixed, Graph, Headway, Round, RowsError, Table};
use lr_mdp::sparse::Precision;
use lr_mdp::{Aim, Pace, Timed, Value};
use lr_proof::{Comparison, Relation};
use lr_query::claims::plays_for_time;
use lr_query::{Answer, Clock, Error, Options, Progress, Scheduling, Solver, if_it_fits};
use lr_reductions::timeless::pace;

use super::curve::{Beginning, Curve};
use super::engine::{Curves, Engine, Wanted};
use super::goal::{Goal, Point};
use super::rounds;
use super::rounds::{Backend, Change, Played, Stop};
use super::sparse::Sparse;

/// After so many rounds of an expected time, the sparse solver's direct methods are mostly quicker.
const PATIENCE: usize = 2000;

/// A claim's sources, which are not all missing, and the game that they lead to.
pub(crate) trait List {
    type State: Clone + Ord + Sync;

    /// The sources outside the target, in order.
    fn sources(&self) -> &[Self::State];

    fn source_in_target(&self) -> Option<Self::State>;

    /// The graph of all that the sources lead to before the target, if it should fit.
    fn rows(&self) -> Result<Graph<Self::State>, Error>;

    /// The same as an MDP whose first states are the sources, if it should fit with this `precision`.
    fn model(&self, pace: Pace, precision: Precision) -> Result<Timed, Error>;

    fn show(&self, state: &Self::State) -> String;

    fn tell(&self, _news: Progress) {}
}

pub(crate) fn answer<L: List, S>(
    list: &L,
    comparison: &Comparison<S>,
    options: &Options,
) -> Result<Answer, Error> {
    let wanted = Wanted {
        precision: Some(options.precision),
        accepts_less: false,
        with_curve: options.curve,
        has_events: false,
    };
    let engine = Listed { list, options, plays_for_time: plays_for_time(comparison) };
    super::answer::answer(&engine, comparison, wanted)
}

struct Listed<'a, L> {
    list: &'a L,
    options: &'a Options,
    plays_for_time: bool,
}

impl<L: List> Listed<'_, L> {
    /// Rows know only an adversary that orders single steps.
    fn suits_rows(&self) -> bool {
        self.options.clock != Clock::Rounds
            && self.options.scheduling == Scheduling::Adversarial
            && self.options.solver != Solver::Reference
    }

    fn is_source(&self, state: &L::State) -> bool {
        self.list.sources().binary_search(state).is_ok()
    }

    fn sparse(&self, needs_debts: bool, precision: Precision) -> Result<Sparse<L::State>, Error> {
        let pace = pace(self.options, needs_debts);
        Ok(Sparse {
            timed: self.list.model(pace, precision)?,
            sources: self.list.sources().to_vec(),
            pace,
        })
    }

    /// What one of the two solvers finds, or else the other. Rows keep debts in far less room. Where there
    /// are none, the sparse solver is quicker with no deadline, for it has direct methods.
    fn by_either<T>(
        &self,
        by_rows: impl FnOnce() -> Result<T, Error>,
        by_sparse: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.options.clock == Clock::UnitTime {
            if_it_fits(by_rows())?.map_or_else(by_sparse, Ok)
        } else {
            if_it_fits(by_sparse())?.map_or_else(by_rows, Ok)
        }
    }

    fn limit_of_rows(&self, graph: &Graph<L::State>) -> Result<Point<L::State>, Error> {
        let worst = graph.worst_source_ever(|state| self.is_source(state))?;
        let (value, node) = worst.expect("a source is outside the target");
        Ok(Point::of(Aim::Miss, value.complement(), graph.states()[node].clone()))
    }

    fn curve_by_rows(&self, beginning: Beginning<L::State>) -> Result<Curve<L::State>, Error> {
        let graph = self.list.rows()?;
        let mut backend = OnRows {
            engine: self,
            graph: &graph,
            table: Table::new(&graph, self.options.kernel)?,
            misses: vec![u64::ONE; graph.states().len()],
            slack: 0,
            played: 0,
            rounds: beginning.goal.time,
        };
        let played = rounds::run(&mut backend, beginning.goal, beginning.rounds())?;
        drop(backend);
        beginning.completed(played, || self.limit_of_rows(&graph))
    }

    /// If the rounds are slow to settle, the sparse solver is tried, and they go on only if it does not fit.
    fn expected_time_by_rows(&self) -> Result<(Value, L::State), Error> {
        let graph = self.list.rows()?;
        let mut direct = Ok(None);
        let is_source = |state: &L::State| self.is_source(state);
        let found = graph.expected_time_from(Headway::default(), is_source, &mut |played, _, _| {
            self.list.tell(Progress::round("iterating", played, None));
            if played == PATIENCE {
                direct = if_it_fits(self.sparse(true, Precision::Enclosed));
            }
            matches!(direct, Ok(None))
        });
        if let (Err(RowsError::SlowConvergence(_)), Some(model)) = (&found, direct?) {
            return Ok(model.expectation(Relation::AtMost, Precision::Enclosed));
        }
        let (value, node) = found?.expect("a source is outside the target");
        Ok((value, graph.states()[node].clone()))
    }
}

impl<L: List> Curves for Listed<'_, L> {
    type Source = L::State;
    type Arithmetic = Precision;

    fn arithmetics(&self, _: &Goal) -> Vec<Precision> {
        vec![Precision::Enclosed, Precision::Exact]
    }

    fn curve(&self, goal: &Goal, precision: Precision) -> Result<Option<Curve<L::State>>, Error> {
        let beginning = || {
            // An adversary that hinders need not let anything happen within time 0.
            let at_once = Point::certain(false, self.list.sources()[0].clone());
            Beginning { goal, points: Vec::from_iter(self.plays_for_time.then_some(at_once)) }
        };
        if beginning().rounds() == 0 {
            let played = Played { points: Vec::new(), stop: Stop::LastRound };
            return beginning().completed(played, || self.limit(goal.aim(), precision)).map(Some);
        }
        if precision == Precision::Enclosed {
            // Rows are often exact, so they are worth a try even if that is wanted.
            let by_rows = self.plays_for_time && self.suits_rows();
            let curve =
                by_rows.then(|| if_it_fits(self.curve_by_rows(beginning()))).transpose()?.flatten();
            if curve.is_some() || self.options.precision == Precision::Exact {
                return Ok(curve);
            }
        }
        let model = self.sparse(self.plays_for_time, precision)?;
        model.curve(beginning(), precision, &|news| self.list.tell(news)).map(Some)
    }

    fn show(&self, source: &L::State) -> Result<Option<String>, Error> {
        Ok(Some(self.list.show(source)))
    }
}

impl<L: List> Engine for Listed<'_, L> {
    fn source(&self, is_inside: bool) -> Result<Option<L::State>, Error> {
        Ok(if is_inside {
            self.list.source_in_target()
        } else {
            self.list.sources().first().cloned()
        })
    }

    fn limit(&self, aim: Aim, precision: Precision) -> Result<Point<L::State>, Error> {
        let by_sparse = || self.sparse(aim == Aim::Miss, precision)?.limit(aim, precision);
        if aim == Aim::Miss && precision == Precision::Enclosed && self.suits_rows() {
            return self.by_either(|| self.limit_of_rows(&self.list.rows()?), by_sparse);
        }
        by_sparse()
    }

    fn expectation(
        &self,
        relation: Relation,
        precision: Precision,
    ) -> Result<(Value, L::State), Error> {
        let by_sparse =
            || Ok(self.sparse(self.plays_for_time, precision)?.expectation(relation, precision));
        if self.plays_for_time && precision == Precision::Enclosed && self.suits_rows() {
            return self.by_either(|| self.expected_time_by_rows(), by_sparse);
        }
        by_sparse()
    }

    fn is_timeless(&self) -> bool {
        pace(self.options, self.plays_for_time) == Pace::Timeless
    }
}

/// Rounds on a graph that has all its edges.
struct OnRows<'a, L: List> {
    engine: &'a Listed<'a, L>,
    graph: &'a Graph<L::State>,
    table: Table<'a, L::State, u64>,
    misses: Vec<u64>,
    slack: u64,
    played: usize,
    /// How many there will be, if that is known.
    rounds: Option<usize>,
}

impl<L: List> Backend for OnRows<'_, L> {
    type Source = L::State;

    fn played(&self) -> usize {
        self.played
    }

    fn play(&mut self) -> Result<Change, Error> {
        self.played += 1;
        self.engine.list.tell(Progress::round("iterating", self.played, self.rounds));
        let before = self.misses.clone();
        let slack = self.table.try_play(&mut self.misses, Round::at(0), &|_| {})?.slack;
        self.slack = self.slack.saturating_add(slack);
        let has_same_zeros =
            before.iter().zip(&self.misses).all(|(old, new)| (*old == 0) == (*new == 0));
        Ok(match before == self.misses {
            true if slack == 0 => Change::Nothing,
            true => Change::NothingAsRounded,
            false if has_same_zeros => Change::SameZeros,
            false => Change::Unknown,
        })
    }

    fn read(&mut self) -> Result<Point<L::State>, Error> {
        let worst = self.graph.worst(&self.misses, |state| self.engine.is_source(state));
        let node = worst.expect("a source is outside the target");
        Ok(Point::of(
            Aim::Miss,
            self.misses[node].enclosure(self.slack),
            self.graph.states()[node].clone(),
        ))
    }
}
