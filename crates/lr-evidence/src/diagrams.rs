//! The diagrams of a section: the invariant, and then any tables.

use std::io::{self, Write};

use lr_algorithm::{Claim, Letters, Table};
use lr_confirm::Diagram;
use lr_game::context::Context;
use lr_network::Graph;
use lr_query::Error;
use lr_sets::words::{Node, Words};
use serde_json::{Value, json};

use crate::entry::{Diagrammer, Tables};

/// The checker's limit on the children in one diagram.
const MAX_CHILDREN: u64 = 1 << 30;

pub(crate) struct Diagrams {
    /// What the header says of them.
    pub(crate) contents: Value,
    all: Vec<Diagram>,
}

impl Diagrams {
    /// Those that establish `claim` by its own rounds, if any do.
    pub(crate) fn of_tables(
        context: &Context,
        diagrammer: &dyn Diagrammer,
        ring: &Graph,
        claim: &Claim,
    ) -> Result<Option<Self>, Error> {
        let Some(Tables { alphabet, one, rounds }) = diagrammer.tables(ring, claim)? else {
            return Ok(None);
        };
        if rounds.iter().any(|table| table.bytes() / size_of::<u32>() as u64 > MAX_CHILDREN) {
            return Err(Error::Limit("a diagram is too large for a certificate".into()));
        }
        let alphabet = names(&*context.table(ring)?, alphabet);
        let proof =
            json!({ "tables": { "alphabet": alphabet, "one": one, "rounds": rounds.len() } });
        let mut diagrams = Self::with_proof(context, diagrammer, ring, claim, proof)?;
        diagrams.all.extend(rounds);
        Ok(Some(diagrams))
    }

    /// Those for a `claim` that follows from the sections at these `places`.
    pub(crate) fn of_premises(
        context: &Context,
        diagrammer: &dyn Diagrammer,
        ring: &Graph,
        claim: &Claim,
        places: &[usize],
    ) -> Result<Self, Error> {
        Self::with_proof(context, diagrammer, ring, claim, json!({ "premises": places }))
    }

    fn with_proof(
        context: &Context,
        diagrammer: &dyn Diagrammer,
        ring: &Graph,
        claim: &Claim,
        proof: Value,
    ) -> Result<Self, Error> {
        let table = context.table(ring)?;
        let reachable = diagrammer.reachable(ring, claim)?;
        Ok(Self {
            contents: json!({ "proof": proof, "states": names(&table, table.live()) }),
            all: vec![by_cells(&reachable, &table, ring.processes())],
        })
    }

    pub(crate) fn write(&self, output: &mut impl Write) -> io::Result<()> {
        self.all.iter().try_for_each(|diagram| diagram.write(output))
    }
}

fn names(table: &Table, letters: Letters) -> Value {
    letters.iter().map(|letter| table.name(letter)).collect()
}

/// `set`, with one level for each process and its left fork.
fn by_cells(set: &Words, table: &Table, size: usize) -> Diagram {
    let letters: Vec<_> = table.live().iter().collect();
    let forks = table.sight().fork_values();
    let next = |&node: &Node, _, cell: u8| {
        let cell = usize::from(cell);
        let node = if forks > 1 { set.child(node, (cell % forks) as u8) } else { node };
        Some(set.child(node, letters[cell / forks]))
    };
    let is_member = |&node: &Node| (node == Node::EVERYTHING).into();
    Diagram::build(vec![letters.len() * forks; size], set.root(), next, is_member)
}
