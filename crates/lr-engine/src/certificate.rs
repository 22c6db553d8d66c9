//! Writing certificates. `docs/certificates.md` gives the format, and `lr-certify` reads it.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use lr_algorithm::{Claim, Place, Set, Table, library, on_a_ring};
use lr_automaton::ProcessSet;
use lr_mdp::Rational;
use lr_mdp::rows::Fixed;
use lr_network::{Config, Graph, Network};
use lr_proof::Bound;
use serde_json::{Value, json};

use crate::context::Context;
use crate::description;
use crate::error::Error;
use crate::hashing::Hashing;
use crate::options::{Clock, Reduction, Scope};
use crate::windows::stages::{Evidence, Shape, Stages, require_applicable, smallest_covered_ring};

const MAGIC: &[u8; 8] = b"LRCERT\r\n";
/// The widest window that the checker takes, and the largest ring in format 1.
const MAX_WIDTH: usize = 7;
/// The checker's limit on the reachable configurations times the entries in a row.
const MAX_ENTRIES: u128 = 1 << 31;
const MAX_HEADER: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    /// The checker has its own copy of the algorithm.
    BuiltIn = 1,
    Embedded = 2,
}

/// Fails unless a certificate can hold this kind of claim, once any `?` in it is answered.
pub(crate) fn require_certifiable(
    context: &Context,
    scope: &Scope,
    claim: &Claim,
) -> Result<(), Error> {
    let is_arrow = matches!(
        claim.bound,
        Bound::Within { .. } | Bound::BestProbability(_) | Bound::LeastTime(_)
    );
    if !is_arrow || !claim.given.is_empty() {
        return Err(Error::Invalid(format!(
            "a certificate holds only unconditional arrows, not {claim}"
        )));
    }
    let format = format(context, &[(scope.clone(), claim.clone())])?;
    let size = scope.graph().map_or(context.options.window, Graph::processes);
    if size > MAX_WIDTH && (format == Format::BuiltIn || *scope == Scope::AllRings) {
        return Err(Error::Invalid(format!(
            "a certificate holds rings and windows of up to {MAX_WIDTH}, not {size}"
        )));
    }
    if let Some(graph) = scope.graph().filter(|_| format == Format::Embedded) {
        let count = context.instance(graph)?.reachable.count();
        let most = if context.options.clock == Clock::Steps {
            MAX_ENTRIES >> MAX_WIDTH
        } else {
            MAX_ENTRIES >> size.max(MAX_WIDTH)
        };
        if count > most {
            let graph = graph.in_words();
            return Err(Error::Invalid(format!(
                "{graph} has {count} configurations, and a certificate for it can hold {most}"
            )));
        }
    }
    Ok(())
}

/// Format 1 asks a sceptic to trust less, so it is used wherever it can say everything.
fn format(context: &Context, arrows: &[(Scope, Claim)]) -> Result<Format, Error> {
    let is_default =
        context.algorithm.has_the_code_of(&library::default()) && context.allows(Reduction::Infer);
    if !is_default || context.options.clock != Clock::UnitTime {
        return Ok(Format::Embedded);
    }
    let table = context.table(&Graph::ring(2)?)?;
    let is_plain = |set: &Set| {
        on_a_ring(set, &table).patterns().iter().all(|pattern| {
            matches!(pattern.place, Place::At(_) | Place::AtLeast(1))
                && pattern.classes.iter().all(|own| own.tests().is_empty())
        })
    };
    let fits = |(scope, claim): &(Scope, Claim)| {
        scope.graph().is_none_or(Graph::is_ring)
            && is_plain(claim.source.set())
            && is_plain(claim.target.set())
    };
    Ok(if arrows.iter().all(fits) { Format::BuiltIn } else { Format::Embedded })
}

pub(crate) fn write(
    context: &Context,
    arrows: &[(Scope, Claim)],
    output: impl Write,
) -> Result<(), Error> {
    let (format, mut file) = (format(context, arrows)?, Hashing::new(output));
    file.write_all(&[&MAGIC[..], &(format as u32).to_le_bytes()].concat()).map_err(failed)?;
    let mut body = BufWriter::with_capacity(1 << 16, zstd::Encoder::new(file, 3).map_err(failed)?);
    for (scope, claim) in arrows {
        require_certifiable(context, scope, claim)?;
        for shape in shapes(context, scope, claim, format)? {
            write_section(context, format, &shape, claim, &mut body)?;
        }
    }
    let finish = || {
        write_count(&mut body, 0)?;
        body.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?.seal()?.flush()
    };
    finish().map_err(failed)
}

/// The sections that establish `claim` for `scope`.
fn shapes(
    context: &Context,
    scope: &Scope,
    claim: &Claim,
    format: Format,
) -> Result<Vec<Shape>, Error> {
    let whole = |graph: Graph| match format {
        Format::BuiltIn => Shape::FittingRing(graph.processes()),
        Format::Embedded => Shape::Whole(graph),
    };
    if let Some(graph) = scope.graph() {
        return Ok(vec![whole(graph.clone())]);
    }
    let window = Shape::Window(context.options.window);
    require_applicable(context, claim, &window)?;
    let small =
        (2..smallest_covered_ring(context)?.unwrap_or(2)).map(|size| Ok(whole(Graph::ring(size)?)));
    small.chain([Ok(window)]).collect()
}

fn write_section(
    context: &Context,
    format: Format,
    shape: &Shape,
    claim: &Claim,
    out: &mut impl Write,
) -> Result<(), Error> {
    let Bound::Within { time, probability } = &claim.bound else {
        return Err(Error::Invalid(format!("{claim} is still a question")));
    };
    // A fraction too long for the format is raised to one that fits, which is a stronger claim.
    let stated = match u64::try_from(probability.denominator()) {
        Ok(_) => probability.clone(),
        Err(_) => {
            Rational::from((probability * Rational::from(u64::ONE)).ceil())
                / Rational::from(u64::ONE)
        }
    };
    let mut stages = Stages::new(context, claim, shape)?;
    let header = header(context, format, &stages, *time, &stated).to_string();
    if header.len() > MAX_HEADER {
        return Err(Error::Limit("the algorithm's table is too large for a certificate".into()));
    }
    write_count(out, header.len())
        .and_then(|()| out.write_all(header.as_bytes()))
        .map_err(failed)?;

    let (network, clock) = (Arc::clone(&stages.network), context.options.clock);
    let miss = stages.miss(
        *time,
        Some(&mut |round| write_round(out, &network, clock, &round).map_err(failed)),
    )?;
    if Rational::ONE - miss.to_rational() < stated {
        let shape = match network.is_window() {
            true => format!("a window of {}", network.size()),
            false => network.graph().in_words(),
        };
        return Err(Error::Limit(format!(
            "the tables that a certificate can hold do not establish {claim} for {shape}; \
             they are rounded, so claim a little less"
        )));
    }
    Ok(())
}

fn header(
    context: &Context,
    format: Format,
    stages: &Stages,
    time: usize,
    probability: &Rational,
) -> Value {
    let (network, table) = (&stages.network, stages.network.table());
    let graph = network.graph();
    let named = named_sets(context, table, (!network.is_window()).then_some(graph));
    let shape = match (network.is_window(), graph.is_ring()) {
        (true, _) => json!({ "window": network.size() }),
        (_, true) => json!({ "ring": network.size() }),
        _ => json!({ "graph": graph.edges() }),
    };
    let mut header = json!({
        "source": description::set(table, &stages.source, &named),
        "target": description::set(table, &stages.target, &named),
        "time": time,
        "probability": [u64::try_from(probability.numerator()).ok(), u64::try_from(probability.denominator()).ok()],
        "shape": shape,
    });
    if format == Format::Embedded {
        header["clock"] = json!(context.options.clock.to_string());
        header["algorithm"] = description::algorithm(&context.algorithm, table, &named);
    }
    header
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

/// The hash of the algorithm as a certificate for `graph` embeds it.
pub(crate) fn fingerprint(context: &Context, graph: &Graph) -> Result<String, Error> {
    let table = context.table(graph)?;
    let text = description::algorithm(
        &context.algorithm,
        &table,
        &named_sets(context, &table, Some(graph)),
    )
    .to_string();
    Ok(blake3::hash(text.as_bytes()).to_hex().to_string())
}

fn failed(source: io::Error) -> Error {
    Error::File { path: "the certificate".into(), source }
}

fn write_round(
    out: &mut impl Write,
    network: &Network,
    clock: Clock,
    round: &Evidence,
) -> io::Result<()> {
    let (size, entries) =
        (network.size(), if clock == Clock::Steps { 1 } else { 1u32 << network.size() });
    // A debt never helps the adversary, so a row that is zero with no debt is zero throughout.
    let live: Vec<_> = (0..round.states.len())
        .filter(|&node| (round.entry)(node, ProcessSet::EMPTY) != 0)
        .collect();
    write_count(out, live.len())?;
    for node in live {
        write_config(out, network, round.states[node], size)?;
        (0..entries).try_for_each(|owing| {
            out.write_all(&(round.entry)(node, ProcessSet(owing as u16)).to_le_bytes())
        })?;
    }
    write_count(out, round.order.len())?;
    round.order.iter().try_for_each(|&vertex| write_config(out, network, vertex, size - 1))
}

fn write_count(out: &mut impl Write, count: usize) -> io::Result<()> {
    out.write_all(&(count as u32).to_le_bytes())
}

/// A byte for each of the first `processes`, and then, if forks are stored, one for each of theirs.
fn write_config(
    out: &mut impl Write,
    network: &Network,
    config: Config,
    processes: usize,
) -> io::Result<()> {
    let table = network.table();
    let states = network
        .letters(config)
        .take(processes)
        .map(|letter| description::state_number(table, letter));
    let forks = match table.sight().fork_values() {
        1 => 0,
        _ => network.graph().forks() - (network.size() - processes),
    };
    out.write_all(&states.chain(network.fork_values(config).take(forks)).collect::<Vec<_>>())
}
