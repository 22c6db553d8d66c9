//! Where an algorithm runs: the values of `-n` and `--graph`.

use std::path::Path;
use std::str::FromStr;

use clap::Args;
use lr_algorithm::Algorithm;
use lr_engine::Scope;
use lr_network::{Graph, GraphReader, Layout, ReadGraph};
use serde_json::{Value, json};

use crate::args::named;
use crate::failure::Failure;
use crate::system::team;
use crate::{files, progress};

/// What may stand between the ends of a range, the longest first.
const RANGES: [&str; 7] = ["..=", "...", "..", "…", "-", "–", "—"];
const MAX_GRAPH_FILE: u64 = 64 << 20;
const MAX_PROCESSES_IN_A_LIST: usize = 4_000_000;
const GRAPH_HELP: &str = "A graph instead of a ring: edges as in 'a-b b-c c-a a-d'; a file of edges, CSV, DOT, \
    GraphML, GEXF, GML, graph6 or DIMACS; or path:N, star:N, parallel:N or complete:FORKS";
/// A text with one of these endings names a file, even if there is none.
const EXTENSIONS: [&str; 15] = [
    "dot", "gv", "txt", "edges", "edgelist", "adjlist", "csv", "tsv", "graphml", "gexf", "gml",
    "g6", "s6", "col", "mtx",
];

/// One graph, or all rings.
#[derive(Clone, PartialEq)]
pub(crate) struct Site {
    pub(crate) scope: Scope,
    /// How `--graph` named it, if it did.
    named: Option<String>,
    /// The number of processes, unless this is all rings.
    size: Option<usize>,
}

impl Site {
    pub(crate) const ALL_RINGS: Self = Self { scope: Scope::AllRings, named: None, size: None };

    pub(crate) fn ring(size: usize) -> Result<Self, Failure> {
        let ring = Graph::ring(size).map_err(Failure::bad_input)?;
        Ok(Self { scope: Scope::One(ring), named: None, size: Some(size) })
    }

    /// The number of processes, unless this is all rings.
    pub(crate) fn size(&self) -> Option<usize> {
        self.size
    }

    pub(crate) fn is_named(&self) -> bool {
        self.named.is_some()
    }

    /// What a table shows, such as `5`, `all` or `path:3`.
    pub(crate) fn cell(&self) -> String {
        self.named
            .clone()
            .unwrap_or_else(|| self.size().map_or("all".into(), |size| size.to_string()))
    }

    /// Such as `at n = 5` or `on path:3`.
    pub(crate) fn phrase(&self) -> String {
        format!("{} {}", if self.is_named() { "on" } else { "at n =" }, self.cell())
    }

    /// Such as `n=5` or `path:3`, for the progress of some work.
    pub(crate) fn tag(&self) -> String {
        format!("{}{}", if self.is_named() { "" } else { "n=" }, self.cell())
    }

    /// What JSON calls it, such as `ring:5`, `ring:all` or `path:3`.
    pub(crate) fn graph_name(&self) -> String {
        self.scope.graph().map_or("ring:all".into(), Graph::to_string)
    }

    /// `record`, with the keys `n` and `graph` first.
    pub(crate) fn record(&self, record: Value) -> Value {
        let mut located = json!({ "n": self.size().map_or(json!("all"), |size| json!(size)), "graph": self.graph_name() });
        for (key, value) in record.as_object().into_iter().flatten() {
            located[key] = value.clone();
        }
        located
    }
}

/// How the values of `--graph` are read.
#[derive(Args)]
struct Reading {
    /// How a graph's plain text is laid out [default: as the text shows; a doubt is an error]
    #[arg(long, requires = "graph", value_parser = named(Layout::NAMED))]
    layout: Option<Layout>,
    /// Count all edges between the same two forks as one
    #[arg(long, requires = "graph")]
    merge_edges: bool,
}

impl Reading {
    /// A file if there is one of that name, and otherwise the text itself.
    fn site(&self, argument: &str, algorithm: &Algorithm) -> Result<Site, Failure> {
        if algorithm.is_only_counted() {
            let name = algorithm.name();
            return Err(Failure::bad_input(format!(
                "{name} uses no graph; give the number of processes with -n"
            )));
        }
        let path = Path::new(argument);
        let looks_like_a_path = argument.contains(['/', '\\'])
            && !argument.contains(['"', '{', ' ', '\n'])
            || EXTENSIONS.iter().any(|known| path.extension().is_some_and(|e| e == *known));
        let is_file = argument == "-" || looks_like_a_path || path.exists() && !path.is_dir();
        let is_file = team::get().any(is_file && team::get().is_leader())?;
        let text = match is_file {
            true => files::from_leader(|| files::read_names(path, MAX_GRAPH_FILE))?,
            false => argument.to_owned(),
        };
        let mut reader = GraphReader::default();
        reader.layout = self.layout;
        // Between processes on nodes, a second edge says nothing new.
        reader.merges_edges =
            self.merge_edges || algorithm.is_on_nodes() && !algorithm.needs_a_ring();
        reader.wants_a_ring = algorithm.needs_a_ring();
        let origin = if is_file { argument } else { "in the graph" };
        let ReadGraph { graph, notes, .. } =
            reader.read(&text).map_err(|error| Failure::syntax(origin, &text, &error))?;
        notes.iter().for_each(|note| progress::note(&format!("note: {origin}: {note}")));
        // A title or a misspelt name in a file would otherwise pass for an edge, unseen.
        if let Some(process) = first_apart(&graph).filter(|_| is_file) {
            let process =
                if algorithm.is_on_nodes() { graph.edges()[process][0] as usize } else { process };
            progress::note(&format!(
                "note: {argument} is not connected: nothing joins process {process} to process 0"
            ));
        }
        let named = if is_file { argument.to_owned() } else { graph.to_string() };
        let size = Some(graph.size_for(algorithm).processes);
        Ok(Site { scope: Scope::One(graph), named: Some(named), size })
    }
}

/// The first process that no path of forks joins to process 0.
fn first_apart(graph: &Graph) -> Option<usize> {
    let mut users = graph.users();
    let mut is_joined = vec![false; graph.processes()];
    let mut queue = vec![0];
    while let Some(process) = queue.pop() {
        is_joined[process] = true;
        for fork in graph.edges()[process] {
            queue.extend(users[fork as usize].drain(..).map(|(user, _)| user));
        }
    }
    is_joined.iter().position(|&joined| !joined)
}

/// The title and the width of the column that shows `sites`.
pub(crate) fn heading(sites: &[Site]) -> (&'static str, usize) {
    let width = sites.iter().map(|site| site.cell().chars().count()).max().unwrap_or(0);
    (if sites.iter().any(Site::is_named) { "graph" } else { "n" }, width)
}

/// For a command that takes several.
#[derive(Args)]
pub(crate) struct Sites {
    /// Ring sizes: 5, 2..7, 2,3,5 or all [default: 2..6]
    #[arg(short = 'n', value_name = "N")]
    rings: Option<RingList>,
    #[arg(long, value_name = "GRAPH", conflicts_with = "rings", help = GRAPH_HELP)]
    graph: Vec<String>,
    #[command(flatten)]
    reading: Reading,
}

impl Sites {
    pub(crate) fn is_default(&self) -> bool {
        self.rings.is_none() && self.graph.is_empty()
    }

    pub(crate) fn load(&self, algorithm: &Algorithm) -> Result<Vec<Site>, Failure> {
        match &self.rings {
            Some(rings) => Ok(allowed(rings.sites()?, algorithm, true)),
            None if self.graph.is_empty() => {
                Ok(allowed(RingList::default().sites()?, algorithm, false))
            }
            None => {
                self.graph.iter().map(|argument| self.reading.site(argument, algorithm)).collect()
            }
        }
    }
}

/// Those of the `sites` that meet the algorithm's requirements, with a note if others `were_asked` for. If
/// none does, all stay, so that the reason is given as an error.
fn allowed(sites: Vec<Site>, algorithm: &Algorithm, were_asked: bool) -> Vec<Site> {
    let refusal =
        |site: &Site| algorithm.require_size(site.scope.graph()?.size_for(algorithm)).err();
    let (kept, left_out): (Vec<_>, Vec<_>) =
        sites.into_iter().partition(|site| refusal(site).is_none());
    if kept.is_empty() {
        return left_out;
    } else if let Some(reason) = left_out.first().and_then(refusal).filter(|_| were_asked) {
        let sizes: Vec<_> = left_out.iter().take(8).map(Site::cell).collect();
        let more = if left_out.len() > sizes.len() { " and more" } else { "" };
        progress::note(&format!(
            "note: leaving out n = {}{more}: {}",
            sizes.join(", "),
            reason.message
        ));
    }
    kept
}

/// For a command that takes one graph, and has its own `-n`.
#[derive(Args)]
pub(crate) struct OneSite {
    #[arg(long, value_name = "GRAPH", conflicts_with = "size", help = GRAPH_HELP)]
    graph: Option<String>,
    #[command(flatten)]
    reading: Reading,
}

impl OneSite {
    /// The graph that was given, or else the ring of `size`.
    pub(crate) fn load(
        &self,
        size: usize,
        algorithm: &Algorithm,
    ) -> Result<(Site, Graph), Failure> {
        let site = match &self.graph {
            Some(argument) => self.reading.site(argument, algorithm)?,
            None => Site::ring(size)?,
        };
        let graph = site.scope.graph().expect("it is one graph").clone();
        Ok((site, graph))
    }
}

/// The value of `-n`. `None` stands for all rings.
#[derive(Clone)]
pub(crate) struct RingList(pub(crate) Vec<Option<usize>>);

impl RingList {
    pub(crate) fn sites(&self) -> Result<Vec<Site>, Failure> {
        self.0.iter().map(|size| size.map_or(Ok(Site::ALL_RINGS), Site::ring)).collect()
    }
}

impl Default for RingList {
    fn default() -> Self {
        Self((2..=6).map(Some).collect())
    }
}

impl FromStr for RingList {
    type Err = String;

    /// Reads a list of sizes, ranges and `all`. A size counts once, where it first appears.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut list = Vec::new();
        for item in text.split(',').map(str::trim) {
            let rings = match item {
                "" if text.contains(',') => {
                    return Err("a size is missing from the list".into());
                }
                _ if item.eq_ignore_ascii_case("all") => vec![None],
                _ => sizes(item)?.map(Some).collect(),
            };
            for rings in rings {
                if !list.contains(&rings) {
                    list.push(rings);
                }
                if list.iter().flatten().sum::<usize>() > MAX_PROCESSES_IN_A_LIST {
                    return Err(format!(
                        "these rings have more than {MAX_PROCESSES_IN_A_LIST} processes together; -n all covers every size"
                    ));
                }
            }
        }
        Ok(Self(list))
    }
}

fn sizes(text: &str) -> Result<std::ops::RangeInclusive<usize>, String> {
    let (first, last) = ends_of_range(text).unwrap_or((text, text));
    let first = ring_size(first)?;
    let last = ring_size(last)?;
    if first > last {
        return Err(format!("the range is empty, for {first} is greater than {last}"));
    }
    Ok(first..=last)
}

fn ends_of_range(text: &str) -> Option<(&str, &str)> {
    let ends = RANGES.iter().find_map(|between| text.split_once(between));
    ends.filter(|(first, last)| !first.is_empty() && !last.is_empty())
}

pub(crate) fn ring_size(text: &str) -> Result<usize, String> {
    let size = text.trim().parse().map_err(|_| match text {
        _ if text == "all" || text.contains(',') || ends_of_range(text).is_some() => {
            "this command takes one ring, such as -n 5".to_owned()
        }
        _ => format!("{text:?} is not a ring size, which is a whole number such as 5"),
    })?;
    let most = Graph::MAX_PROCESSES;
    let complaint = || format!("there are from 2 to {most} processes, not {size}");
    (2..=most).contains(&size).then_some(size).ok_or_else(complaint)
}
