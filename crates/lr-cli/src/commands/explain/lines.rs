//! What the lines of a play and of a trace have in common.

use std::sync::Arc;

use lr_algorithm::Table;
use lr_automaton::ProcessSet;
use lr_engine::{Clock, Scene, Scheduling};
use lr_network::Graph;

use crate::sites::Site;
use crate::subject::Subject;
use crate::table::Field;

pub(super) struct Lines<'a> {
    pub(super) site: &'a Site,
    pub(super) graph: &'a Graph,
    pub(super) clock: Clock,
    pub(super) is_uniform: bool,
    /// Such as `a ring of 3`.
    pub(super) place: String,
    pub(super) table: Option<Arc<Table>>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(subject: &Subject, site: &'a Site, graph: &'a Graph) -> Self {
        let algorithm = &subject.algorithm;
        let table = algorithm.table(graph.size_for(algorithm)).ok();
        Self {
            site,
            graph,
            clock: subject.clock,
            is_uniform: subject.scheduling == Scheduling::Uniform,
            place: graph.in_words_for(algorithm),
            table,
        }
    }

    /// Whether one turn draws more than one coin: those of a whole round, or also who moves.
    pub(super) fn has_compound_draws(&self) -> bool {
        self.clock == Clock::Rounds || self.is_uniform
    }

    /// The room for each process, so that all the `scenes` line up.
    pub(super) fn width<'s>(&self, scenes: impl Iterator<Item = &'s Scene>) -> usize {
        let names =
            self.table.iter().flat_map(|table| table.letters().iter().map(|&l| table.name(l)));
        let shown = scenes.flat_map(|scene| &scene.states).map(String::len);
        names.map(str::len).chain(shown).max().unwrap_or(0) + 2
    }
}

/// The first three columns, for these `steps` and a configuration like the `first`.
pub(super) fn columns<'s>(steps: impl Iterator<Item = &'s str>, first: &str) -> Vec<Field> {
    vec![
        Field::new("time", 0),
        Field::new("step", steps.map(str::len).fold(9, usize::max)).at_least(9),
        Field::new("configuration", first.len()).at_least(20),
    ]
}

/// The configuration in columns of this `width`, with a star on each process that owes.
pub(super) fn marked(scene: &Scene, owing: ProcessSet, width: usize) -> String {
    let process = |(process, state): (usize, &String)| {
        let star = if owing.iter().any(|debtor| debtor == process) { "*" } else { "" };
        format!("{:<width$}", format!("{state}{star}"))
    };
    scene.states.iter().enumerate().map(process).collect::<String>() + scene.shared().trim_start()
}
