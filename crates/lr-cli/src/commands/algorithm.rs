//! `lr algorithm`.

use std::path::PathBuf;

use clap::Args;
use lr_algorithm::library;
use serde_json::json;

use crate::failure::Failure;
use crate::output::Output;
use crate::subject::Subject;
use crate::table::Field;

#[derive(Args)]
pub(crate) struct Show {
    /// The algorithm to print. A file is printed if it has no mistake [default: list them all]
    #[arg(value_name = "NAME|FILE")]
    name: Option<PathBuf>,
}

pub(crate) fn run(args: Show, out: &mut Output) -> Result<(), Failure> {
    if let Some(name) = args.name {
        let subject = Subject::load(Some(&name), None)?;
        let text = subject.algorithm.text();
        out.only_json(json!({ "algorithm": subject.title, "source": text }))?;
        return if out.is_for_programs() { Ok(()) } else { out.file(text) };
    }
    out.table(&[
        Field::new("algorithm", 15),
        Field::new("graphs", 6),
        Field::new("what it is", 80).at_least(20),
    ]);
    for (name, text) in library::files() {
        let description = text.lines().next().unwrap_or_default().trim_start_matches("# ");
        let graphs = match library::algorithm(name) {
            Some(algorithm) if algorithm.needs_a_ring() => "rings",
            Some(algorithm) if algorithm.is_on_nodes() => "nodes",
            Some(algorithm) if algorithm.is_only_counted() => "none",
            _ => "any",
        };
        let record = json!({ "algorithm": name, "graphs": graphs, "description": description });
        out.row(record, &[name, graphs, description].map(str::to_owned))?;
    }
    out.sum_up(&format!("{} algorithms; `lr algorithm NAME` prints one", library::files().count()))
}
