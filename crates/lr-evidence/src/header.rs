//! The JSON at the head of a section: the claim, its shape, and perhaps the algorithm.

use lr_algorithm::{Claim, Set, Table, on_a_ring};
use lr_checkpoint::description;
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_network::Graph;
use lr_proof::{Bound, Schema};
use lr_query::Error;
use lr_windows::stages::Stages;
use serde_json::{Value, json};

use crate::format::Format;

/// The header of a section with rows, for a `claim` whose numbers fit in 64 bits.
pub fn header(context: &Context, format: Format, stages: &Stages, claim: &Claim) -> Value {
    let network = &stages.network;
    let graph = network.graph();
    let sets = [Some(&stages.sets.source), Some(&stages.sets.target), stages.sets.hazard.as_ref()];
    let whole = (!network.is_window()).then_some(graph);
    let mut header = of_the_claim(context, format, network.table(), whole, claim, sets);
    header["shape"] = match stages.shape.first() {
        Some(first) => json!({ "pinned": [first, network.size()] }),
        None if network.is_window() => json!({ "window": network.size() }),
        None if graph.is_ring() => json!({ "ring": network.size() }),
        None => json!({ "graph": graph.edges() }),
    };
    if stages.core_stage().is_some() {
        header["core"] = json!(true);
    }
    header
}

/// The same for a section with these `diagrams`.
pub(crate) fn header_with_diagrams(
    context: &Context,
    format: Format,
    ring: &Graph,
    claim: &Claim,
    diagrams: Value,
) -> Result<Value, Error> {
    let table = context.table(ring)?;
    let hazard = if let Bound::Avoiding(hazard) = &claim.bound { Some(hazard) } else { None };
    let sets = [Some(&claim.source), Some(&claim.target), hazard];
    let sets = sets.map(|formula| Some(on_a_ring(formula?.set(), &table)));
    let sets = sets.each_ref().map(Option::as_ref);
    let mut header = of_the_claim(context, format, &table, Some(ring), claim, sets);
    header["shape"] = json!({ "ring": ring.processes() });
    header["diagrams"] = diagrams;
    Ok(header)
}

/// The keys that state `claim` on `graph`, or on any ring. `sets` are its source, target and hazard.
fn of_the_claim(
    context: &Context,
    format: Format,
    table: &Table,
    graph: Option<&Graph>,
    claim: &Claim,
    sets: [Option<&Set>; 3],
) -> Value {
    let named = named_sets(context, table, graph);
    let [source, target, hazard] = sets.map(|set| Some(description::set(table, set?, &named)));
    let mut header = json!({ "source": source, "target": target });
    match &claim.bound {
        Bound::Within { time, probability } => {
            (header["time"], header["probability"]) = (json!(time), fraction(probability));
        }
        Bound::Expected(time) => header["expected"] = fraction(time),
        _ => header["avoids"] = json!(hazard),
    }
    if !claim.given.is_empty() {
        let draws = |schema: &Schema| -> Value {
            schema.draws.iter().map(|draw| json!([draw.process, draw.outcome])).collect()
        };
        header["given"] = claim.given.iter().map(draws).collect();
    }
    if format.is_embedded {
        header["clock"] = json!(context.options.clock.to_string());
        header["algorithm"] = algorithm(context, table, &named, format.version);
    }
    header
}

/// Whether a certificate for `graph`, of any version, embeds the algorithm with this hash.
pub fn has_fingerprint(context: &Context, graph: &Graph, fingerprint: &str) -> Result<bool, Error> {
    let table = context.table(graph)?;
    let named = named_sets(context, &table, Some(graph));
    let text = |version| algorithm(context, &table, &named, version).to_string();
    Ok([2, 3].map(text).iter().any(|json| *blake3::hash(json.as_bytes()).to_hex() == *fingerprint))
}

fn algorithm(context: &Context, table: &Table, named: &[(&str, Set)], version: u32) -> Value {
    let mut algorithm = description::algorithm(&context.algorithm, table, named);
    if version >= 3 {
        // The last key in order, so the text is the same whether or not a map keeps the order of insertion.
        algorithm["ways"] = json!(table.labels());
    }
    algorithm
}

fn fraction(number: &Rational) -> Value {
    json!([u64::try_from(number.numerator()).ok(), u64::try_from(number.denominator()).ok()])
}

/// The algorithm's named sets, as far as they have a meaning on `graph`, or on any ring.
fn named_sets<'a>(
    context: &'a Context,
    table: &Table,
    graph: Option<&Graph>,
) -> Vec<(&'a str, Set)> {
    let sets = context.algorithm.vocabulary().sets();
    match graph.filter(|graph| !graph.is_ring()) {
        None => sets.map(|(name, set)| (name, on_a_ring(set, table))).collect(),
        Some(graph) => {
            let meaningful = sets.filter(|(_, set)| graph.require_meaning(set).is_ok());
            meaningful.map(|(name, set)| (name, set.clone())).collect()
        }
    }
}
