//! The states that can occur in some round, and what is built on them when it is first needed.

use std::cell::OnceCell;

use lr_game::game::TableGame;
use lr_game::owners::Keys;
use lr_mdp::rows::{Graph, Partition};
use lr_network::{Config, Orbits};
use lr_query::Error;
use lr_sets::words::Words;
use lr_team::Team;

use crate::overlaps::Overlaps;

pub(crate) struct Stage {
    pub(crate) game: TableGame,
    pub(crate) states: Words,
    graph: OnceCell<Graph<Config>>,
    overlaps: OnceCell<Overlaps>,
}

impl Stage {
    pub(crate) fn new(game: TableGame, states: Words) -> Self {
        Self { game, states, graph: OnceCell::new(), overlaps: OnceCell::new() }
    }

    /// This rank's part of the graph on the states that the ranks `list` between them. It is collective.
    pub(crate) fn graph(
        &self,
        team: &Team,
        orbits: &Orbits,
        list: impl FnOnce() -> Result<Vec<Config>, Error>,
    ) -> Result<&Graph<Config>, Error> {
        once(&self.graph, || {
            let game = &self.game;
            let keys = Keys::new(&self.game, orbits);
            let (partition, owned) = Partition::deal(team, game, |&state| keys.of(state), list()?)?;
            Ok(Graph::build_among(&partition, game, orbits, owned, |state| game.is_target(state))?)
        })
    }

    /// The overlaps of its nodes, of which this rank has these `windows`. It is collective.
    pub(crate) fn overlaps(
        &self,
        team: &Team,
        orbits: &Orbits,
        windows: &[Config],
    ) -> Result<&Overlaps, Error> {
        let network = &*self.game.network;
        let ends = |window| orbits.images(window).map(|image| network.ends(image));
        once(&self.overlaps, || Ok(Overlaps::new(team, windows, ends)?))
    }
}

/// What is in `cell`, after an attempt to `build` it if there is nothing yet.
fn once<T>(cell: &OnceCell<T>, build: impl FnOnce() -> Result<T, Error>) -> Result<&T, Error> {
    match cell.get() {
        Some(known) => Ok(known),
        None => build().map(|built| cell.get_or_init(|| built)),
    }
}
