//! The sections that establish each claim.

use std::io::{self, BufWriter, Write};

use lr_algorithm::Claim;
use lr_checkpoint::hashing::Hashing;
use lr_game::context::Context;
use lr_mdp::Rational;
use lr_mdp::rows::Fixed;
use lr_network::Graph;
use lr_proof::Bound;
use lr_query::{Clock, Error, Scope};
use lr_windows::expected::{bound_to_offer, confirm};
use lr_windows::misses::miss_afresh;
use lr_windows::purpose::Purpose;
use lr_windows::restate::restated;
use lr_windows::shape::{Shape, smallest_covered_ring};
use lr_windows::stages::{Evidence, Stages};

use crate::diagrams::Diagrams;
use crate::entry::{Diagrammer, Entry, Way};
use crate::format::{Format, require_room_for_rows};
use crate::header::{header, header_with_diagrams};
use crate::rows::{write_count, write_round};

const MAGIC: &[u8; 8] = b"LRCERT\r\n";
const MAX_HEADER: usize = 64 << 20;

/// Writes a certificate with these `entries`. It is collective, and only the leader's `output` is used.
pub fn write(
    context: &Context,
    diagrammer: &dyn Diagrammer,
    mut entries: Vec<Entry>,
    output: &mut dyn Write,
) -> Result<(), Error> {
    for Entry { scope, claim, .. } in &mut entries {
        *claim = in_words_that_windows_prove(context, scope, claim)?;
    }
    match context.resources.team.is_leader() {
        true => write_to(context, diagrammer, &entries, output),
        false => write_to(context, diagrammer, &entries, &mut io::sink()),
    }
}

/// `claim`, unless it is about all rings and windows establish it only when it is restated.
fn in_words_that_windows_prove(
    context: &Context,
    scope: &Scope,
    claim: &Claim,
) -> Result<Claim, Error> {
    let other = if *scope == Scope::AllRings { restated(context, claim)? } else { None };
    let fits = |other: &Claim| Shape::windows(context, other, context.options.window).is_ok();
    let Some(other) = other.filter(fits) else { return Ok(claim.clone()) };
    let stated = in_64_bits(claim)?;
    let stages = Stages::new(context, &stated, windows(context, &stated)?, Purpose::Evidence)?;
    Ok(if write_evidence(context, &stages, &stated, &mut io::sink())? {
        claim.clone()
    } else {
        other
    })
}

fn write_to(
    context: &Context,
    diagrammer: &dyn Diagrammer,
    entries: &[Entry],
    output: &mut dyn Write,
) -> Result<(), Error> {
    let claims = entries.iter().map(|entry| (entry.scope.clone(), entry.claim.clone()));
    let mut format = Format::to_establish(context, &claims.collect::<Vec<_>>())?;
    if entries.iter().any(|entry| matches!(entry.way, Way::Tables(_))) {
        format = format.with_diagrams();
    }
    let mut file = Hashing::new(output);
    file.write_all(&[&MAGIC[..], &format.version.to_le_bytes()].concat()).map_err(failed)?;
    let mut body = BufWriter::with_capacity(1 << 16, zstd::Encoder::new(file, 3).map_err(failed)?);
    // The entry of each section so far.
    let mut sections: Vec<&Entry> = Vec::new();
    for entry in entries {
        let count = match diagrams(context, diagrammer, entry, &sections)? {
            Some((ring, diagrams)) => {
                let stated = in_64_bits(&entry.claim)?;
                let contents = diagrams.contents.clone();
                let header = header_with_diagrams(context, format, ring, &stated, contents)?;
                write_header(&header.to_string(), &mut body)?;
                diagrams.write(&mut body).map_err(failed)?;
                1
            }
            None => write_rows(context, format, entry, &mut body)?,
        };
        sections.extend(std::iter::repeat_n(entry, count));
    }
    let finish = || {
        write_count(&mut body, 0)?;
        body.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?.seal()?.flush()
    };
    finish().map_err(failed)
}

/// The ring and the diagrams for an `entry` that comes after these `sections`, unless it gets rows.
fn diagrams<'e>(
    context: &Context,
    diagrammer: &dyn Diagrammer,
    entry: &'e Entry,
    sections: &[&Entry],
) -> Result<Option<(&'e Graph, Diagrams)>, Error> {
    let Entry { scope, claim, way } = entry;
    let stated = in_64_bits(claim)?;
    match way {
        Way::Rows | Way::WindowsAlone => Ok(None),
        Way::Tables(ring) => match Diagrams::of_tables(context, diagrammer, ring, &stated)? {
            // Rows have twice the bits.
            None if require_room_for_rows(context, scope, claim).is_ok() => Ok(None),
            None => Err(too_weak(&ring.in_words(), claim)),
            Some(diagrams) => Ok(Some((ring, diagrams))),
        },
        Way::Composition(ring, premises) => {
            let place = |premise: &Claim| {
                let is_it = |earlier: &&Entry| earlier.scope == *scope && earlier.claim == *premise;
                sections.iter().position(is_it).expect("premises come first")
            };
            let places: Vec<_> = premises.iter().map(place).collect();
            Ok(Some((ring, Diagrams::of_premises(context, diagrammer, ring, &stated, &places)?)))
        }
    }
}

/// Writes the sections with rows for `entry`, and returns their number.
fn write_rows(
    context: &Context,
    format: Format,
    entry: &Entry,
    body: &mut impl Write,
) -> Result<usize, Error> {
    let stated = in_64_bits(&entry.claim)?;
    let shapes = match entry.way {
        Way::WindowsAlone => vec![windows(context, &stated)?],
        _ => shapes(context, &entry.scope, &stated, format)?,
    };
    for shape in &shapes {
        let stages = Stages::new(context, &stated, shape.clone(), Purpose::Evidence)?;
        let stages = if format.has_cores() { stages } else { stages.without_core() };
        write_header(&header(context, format, &stages, &stated).to_string(), body)?;
        if !write_evidence(context, &stages, &stated, body)? {
            let place = match stages.network.is_window() {
                true => format!("a window of {}", stages.network.size()),
                false => stages.network.graph().in_words(),
            };
            return Err(too_weak(&place, &entry.claim));
        }
    }
    Ok(shapes.len())
}

/// `claim`, or a slightly stronger one if its fraction is too long for the format.
fn in_64_bits(claim: &Claim) -> Result<Claim, Error> {
    let fits = |number: &Rational| {
        u64::try_from(number.numerator()).is_ok() && u64::try_from(number.denominator()).is_ok()
    };
    let mut stated = claim.clone();
    match &mut stated.bound {
        Bound::Within { probability, .. } if !fits(probability) => {
            let units = Rational::from(u64::ONE);
            *probability = Rational::from((&*probability * &units).ceil()) / units;
        }
        Bound::Expected(time) if !fits(time) => {
            let units = Rational::from(u32::MAX);
            *time = Rational::from((&*time * &units).floor().min(u64::MAX.into())) / units;
        }
        Bound::Within { .. } | Bound::Expected(_) | Bound::Avoiding(_) => {}
        _ => return Err(Error::Invalid(format!("{claim} is still a question"))),
    }
    Ok(stated)
}

/// The sections that establish `claim` for `scope`.
fn shapes(
    context: &Context,
    scope: &Scope,
    claim: &Claim,
    format: Format,
) -> Result<Vec<Shape>, Error> {
    let whole = |graph: Graph| match format.version {
        1 => Shape::FittingRing(graph.processes()),
        _ => Shape::Whole(graph),
    };
    if let Some(graph) = scope.graph() {
        return Ok(vec![whole(graph.clone())]);
    }
    let small =
        (2..smallest_covered_ring(context)?.unwrap_or(2)).map(|size| Ok(whole(Graph::ring(size)?)));
    small.chain([windows(context, claim)]).collect()
}

/// The windows for `claim`. They are pinned on its source if that is enough.
fn windows(context: &Context, claim: &Claim) -> Result<Shape, Error> {
    let width = context.options.window;
    let usual = Shape::windows(context, claim, width)?;
    if let Some(pinned) = Shape::pinned_on_source(claim, width).filter(|_| usual.slides()) {
        let stages = Stages::new(context, claim, pinned.clone(), Purpose::Evidence)?;
        if write_evidence(context, &stages, claim, &mut io::sink())? {
            return Ok(pinned);
        }
    }
    Ok(usual)
}

fn write_header(text: &str, out: &mut impl Write) -> Result<(), Error> {
    if text.len() > MAX_HEADER {
        return Err(Error::Limit("the algorithm's table is too large for a certificate".into()));
    }
    // The checker's reader of JSON has this limit on nesting, and so has ours.
    if serde_json::from_str::<serde_json::Value>(text).is_err() {
        return Err(Error::Limit("the sets are nested too deep for a certificate".into()));
    }
    write_count(out, text.len()).and_then(|()| out.write_all(text.as_bytes())).map_err(failed)
}

/// Writes the rounds of a section, and says whether they establish `claim`.
fn write_evidence(
    context: &Context,
    stages: &Stages,
    claim: &Claim,
    out: &mut impl Write,
) -> Result<bool, Error> {
    let entries =
        if context.options.clock == Clock::Steps { 1 } else { 1 << stages.network.size() };
    let mut record =
        |round: Evidence, entries| write_round(out, stages, entries, &round).map_err(failed);
    match &claim.bound {
        Bound::Within { time, probability } => {
            let miss = miss_afresh(stages, *time, Some(&mut |round| record(round, entries)))?;
            Ok(Rational::ONE - miss.to_rational() >= *probability)
        }
        Bound::Expected(claimed) => {
            let Some(bound) = bound_to_offer(stages)? else { return Ok(false) };
            for column in bound.columns() {
                let states = stages.states(column.stage)?;
                let entry = |node: usize, _| column.values[node];
                record(Evidence { states, entry: &entry, order: &[] }, 1)?;
            }
            let time = confirm(stages, bound, &mut |round| record(round, entries))?;
            Ok(time.is_some_and(|time| time <= *claimed))
        }
        // The checker searches for a hazard itself.
        _ => stages.sets.hazard.as_ref().map_or(Ok(false), |hazard| stages.avoids(hazard)),
    }
}

fn too_weak(place: &str, claim: &Claim) -> Error {
    let cause = match claim.bound {
        _ if !claim.given.is_empty() => {
            "; they also cover plays that contradictory events would end"
        }
        Bound::Expected(_) => "; they are rounded, so claim a little more",
        Bound::Within { .. } => "; they are rounded, so claim a little less",
        _ => "",
    };
    Error::Limit(format!(
        "the tables that a certificate can hold do not establish {claim} for {place}{cause}"
    ))
}

fn failed(source: io::Error) -> Error {
    Error::File { path: "the certificate".into(), source }
}
