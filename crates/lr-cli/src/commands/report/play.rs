//! What a page shows besides its results: the graph, the adversary of its headline, and traces.

use std::collections::BTreeSet;

use lr_algorithm::{Algorithm, Claim, Holder, Letter, Table};
use lr_engine::{Error, Estimate, Method, Scope, Trace, is_invariant};
use lr_model::Layout;
use lr_network::{Graph, parse_graph};
use lr_proof::{Bound, Deadline};
use lr_report::{Play, Record, Seating};

use super::positions;
use super::results::Results;
use crate::failure::Failure;
use crate::records::NO_DEADLOCK;
use crate::stakes::{self, step_name};
use crate::subject::Subject;
use crate::workshop::Workshop;

/// Where a claim holds on many rings, this one is large enough to show something and easy to follow.
const USUAL_RING: &str = "ring:3";
/// A claim is not played if solving it takes longer. The adversary needs exact values with few
/// reductions, which cost much more, and most of all with no deadline.
const MAX_SECONDS: f64 = 1.0;
const MAX_SECONDS_WITHOUT_A_DEADLINE: f64 = 0.2;
const MAX_DEADLINE: usize = 64;
/// What a search will find cannot be estimated, so it gives up beyond so many situations.
const MAX_SITUATIONS: usize = 20_000;
/// A page has at most so many traces, and none on a graph that would take longer to search through.
const MAX_TRACES: usize = 8;
const MAX_SECONDS_OF_A_TRACE: f64 = 60.0;

/// The play against the headline of `records`. If that cannot be had, it has only the graph and the reason.
pub(super) fn of_headline(
    workshop: &Workshop,
    subject: &Subject,
    records: &[Record],
    results: &Results,
) -> Result<Play, Failure> {
    let mut play = Play::default();
    play.algorithm = subject.title.clone();
    let classes =
        subject.algorithm.classes().map(|(name, text)| (name.to_owned(), text.to_owned()));
    play.classes = classes.collect();
    play.sets = [subject.algorithm.script().definitions(), results.definitions()].concat();
    let Some(headline) = lr_report::headline(records) else { return Ok(play) };
    play.claim = headline.claim().to_owned();
    let claim_of = |record: &Record| {
        let read = || subject.algorithm.vocabulary().claim(record.claim()).ok();
        results.claim(record.claim()).cloned().or_else(read)
    };
    let faults = faults(workshop, records, headline, &claim_of)?;
    play.traces = faults.iter().map(|fault| fault.listing(&subject.algorithm)).collect();
    if let Some(Fault { graph, trace, ending, title, .. }) =
        faults.iter().find(|f| f.claim == headline.claim())
    {
        draw(&mut play, &subject.algorithm, graph);
        play.claim.clone_from(title);
        play.is_a_trace = true;
        play.aim = format!("This is {}.", graph.in_words_for(&subject.algorithm));
        play.positions = positions::of_trace(trace, subject.clock, ending);
        return Ok(play);
    }
    let claim = claim_of(headline);
    let is_quick =
        |graph: &&Graph| claim.as_ref().is_some_and(|claim| is_quick(workshop, graph, claim));
    let graphs = graphs_to_show(headline, records);
    let Some(graph) = graphs.iter().find(is_quick).or(graphs.first()) else { return Ok(play) };
    draw(&mut play, &subject.algorithm, graph);
    let scope = Scope::One(graph.clone());
    let claim = claim
        .as_ref()
        .map(|claim| workshop.verifier.at_size(&scope, claim).unwrap_or(claim.clone()));
    let find = |claim| {
        let find = || workshop.verifier.strategy(graph, claim, MAX_SITUATIONS);
        workshop.meter.during("adversary".into(), find).0
    };
    play.aim = match &claim {
        None if headline.claim() == NO_DEADLOCK => String::new(),
        None => {
            "The claim uses sets that the algorithm does not define, so it is not played.".into()
        }
        Some(claim) if matches!(claim.bound, Bound::Avoiding(_)) => {
            "A claim with avoids has no adversary to play.".into()
        }
        Some(claim) => match is_quick(&graph).then(|| find(claim)) {
            Some(Ok(Some(mut adversary))) => {
                play.measure = stakes::measure(adversary.stake(), claim);
                play.positions = positions::of_strategy(&mut adversary, claim, subject.clock);
                let aim = stakes::aim(adversary.stake(), claim).unwrap_or_default();
                format!("This is {}. {aim}", graph.in_words_for(&subject.algorithm))
            }
            Some(Ok(None)) => "The claim is vacuous here, so there is nothing to play.".into(),
            None | Some(Err(Error::Memory { .. } | Error::Limit(_))) => {
                "Its adversary would take long to find; lr explain shows it.".into()
            }
            Some(Err(error)) => return Err(error.into()),
        },
    };
    Ok(play)
}

/// Gives `play` its graph, and the meaning of what will be shown on it.
fn draw(play: &mut Play, algorithm: &Algorithm, graph: &Graph) {
    play.graph = graph.edges().to_vec();
    play.fork_names = graph.fork_names().map(str::to_owned).collect();
    if algorithm.is_on_nodes() {
        play.seating = Seating::Nodes;
    } else if algorithm.is_only_counted() {
        play.seating = Seating::Apart;
    }
    let target = graph.size_for(algorithm);
    if let Ok(table) = algorithm.table(target) {
        play.legend = legend(&table);
        play.forks_are_bare = table.shared_variables().is_empty();
    } else if let Some(Ok(program)) =
        (target.processes <= Layout::MAX_PROCESSES).then(|| algorithm.program(target))
    {
        let fields =
            program.fields(Holder::Process).iter().filter(|field| !field.values.is_empty());
        play.legend = fields.map(|field| (field.name.clone(), field.values.clone())).collect();
        play.forks_are_bare = program.fields(Holder::Fork).is_empty();
    }
}

/// A refuted claim that one execution shows to be false.
struct Fault {
    claim: String,
    title: String,
    graph: Graph,
    trace: Trace,
    /// What is wrong with its last configuration.
    ending: &'static str,
}

impl Fault {
    fn listing(&self, algorithm: &Algorithm) -> lr_report::Trace {
        let start = ["start".into(), String::new(), self.trace.start.to_string()];
        let steps = self.trace.steps.iter();
        let steps = steps
            .map(|step| [step_name(&step.movers), step.outcome.clone(), step.scene.to_string()]);
        let mut listing = lr_report::Trace::default();
        listing.title.clone_from(&self.title);
        listing.place = self.graph.in_words_for(algorithm);
        listing.lines = [start].into_iter().chain(steps).collect();
        listing
    }
}

/// A trace for each refuted invariant, `avoids` and freedom from deadlock, where one can be had. The
/// `headline` comes first.
fn faults(
    workshop: &Workshop,
    records: &[Record],
    headline: &Record,
    claim_of: &dyn Fn(&Record) -> Option<Claim>,
) -> Result<Vec<Fault>, Failure> {
    let verifier = &workshop.verifier;
    let mut faults = Vec::new();
    let mut tried = BTreeSet::new();
    for record in [headline].into_iter().chain(records) {
        let graph = record.refuting_graph().and_then(|name| parse_graph(&name).ok());
        let Some(graph) =
            graph.filter(|_| faults.len() < MAX_TRACES && tried.insert(record.claim()))
        else {
            continue;
        };
        let claim = claim_of(record);
        let (title, ending) = match &claim {
            None if record.claim() == NO_DEADLOCK => (NO_DEADLOCK, "No process has a step."),
            Some(claim) if is_invariant(claim) => (
                record.name().unwrap_or(record.claim()),
                "This configuration breaks the invariant.",
            ),
            Some(Claim { bound: Bound::Avoiding(_), .. }) => {
                (record.claim(), "This configuration is in the hazard.")
            }
            _ => continue,
        };
        if !claim.as_ref().is_none_or(|claim| is_searchable(workshop, &graph, claim)) {
            continue;
        }
        let find = || {
            claim
                .as_ref()
                .map_or_else(|| verifier.trace_to_deadlock(&graph), |c| verifier.trace(&graph, c))
        };
        match workshop.meter.during("trace".into(), find).0 {
            Ok(None) | Err(Error::Memory { .. } | Error::Limit(_)) => {}
            Ok(Some(trace)) => {
                faults.push(Fault {
                    claim: record.claim().into(),
                    title: title.into(),
                    graph,
                    trace,
                    ending,
                });
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(faults)
}

/// A verdict from a diagram or from windows may be for a graph that no search would get through.
fn is_searchable(workshop: &Workshop, graph: &Graph, claim: &Claim) -> bool {
    let scope = Scope::One(graph.clone());
    let is_cheap = |cost: Estimate| cost.seconds <= MAX_SECONDS_OF_A_TRACE;
    workshop.verifier.method(&scope, claim) == Method::Search
        || workshop.verifier.estimate_census(graph).is_ok_and(is_cheap)
}

/// The graphs on which `headline` is worth playing, the best first.
fn graphs_to_show(headline: &Record, records: &[Record]) -> Vec<Graph> {
    let of_headline = headline.graph();
    let usual = USUAL_RING.to_owned();
    let names = match headline.refuting_graph() {
        Some(graph) => vec![graph],
        None if !of_headline.starts_with("ring:") => vec![of_headline],
        None if records.iter().any(|record| record.graph() == usual) => vec![usual],
        None => vec![of_headline, usual],
    };
    names.iter().filter_map(|name| parse_graph(name).ok()).collect()
}

fn is_quick(workshop: &Workshop, graph: &Graph, claim: &Claim) -> bool {
    let verifier = &workshop.verifier;
    let scope = Scope::One(graph.clone());
    let Ok(sized) = verifier.at_size(&scope, claim) else { return false };
    let deadline = sized.bound.comparison().map(|bound| bound.deadline());
    let has_no_deadline = matches!(deadline, Some(None | Some(Deadline::Eventually)));
    let limit = if has_no_deadline { MAX_SECONDS_WITHOUT_A_DEADLINE } else { MAX_SECONDS };
    let deadline = || match deadline?? {
        Deadline::Time(time) => Some(time),
        Deadline::Asked => verifier.check(&scope, claim).ok()?.time,
        Deadline::Eventually => None,
    };
    verifier.estimate(&scope, claim).is_ok_and(|cost| cost.seconds <= limit)
        && deadline().is_none_or(|time| time <= MAX_DEADLINE)
}

/// Each local state that can occur, with its steps and where they may lead.
fn legend(table: &Table) -> Vec<(String, String)> {
    let entry = |&letter: &Letter| {
        let moves = || {
            table
                .views()
                .filter(move |view| view.letter == letter)
                .flat_map(|view| table.moves(view))
        };
        let actions: BTreeSet<_> =
            moves().map(|enabled| (enabled.action, enabled.is_due)).collect();
        let step = |&(action, is_due): &(u16, bool)| {
            let effects = moves()
                .filter(|enabled| enabled.action == action)
                .flat_map(|enabled| &enabled.effects);
            let next: BTreeSet<_> = effects.map(|effect| table.name(effect.letter)).collect();
            let kind = if is_due { "step" } else { "optional step" };
            format!("{kind} {} → {}", table.action_name(action), Vec::from_iter(next).join(" or "))
        };
        let start = table.start().contains(letter).then(|| "a start".to_owned());
        let idle = actions.is_empty().then(|| "no step".to_owned());
        let facts: Vec<_> = start.into_iter().chain(actions.iter().map(step)).chain(idle).collect();
        (table.name(letter).to_owned(), facts.join("; "))
    };
    table.letters().iter().filter(|&&letter| table.live().contains(letter)).map(entry).collect()
}
