//! The DOT language of Graphviz. Only the edges count, in the order in which they are written.

use std::borrow::Cow;
use std::collections::HashSet;

use super::edges::Graph;
use super::tokens::{Kind, Parsed, Tokens};

const MAX_NESTING: usize = 64;

type Name<'t> = Cow<'t, str>;

/// The edges that have been read.
#[derive(Default)]
pub(super) struct Edges<'t>(pub(super) Vec<[Name<'t>; 2]>);

impl<'t> Edges<'t> {
    /// Adds the edge that ends before the next token, and began at `start`.
    pub(super) fn add(&mut self, edge: [Name<'t>; 2], start: usize, input: &Tokens) -> Parsed<()> {
        let complaint = if edge[0] == edge[1] {
            "this edge is a loop, and a process needs two forks".to_owned()
        } else if self.0.len() == Graph::MAX_PROCESSES {
            format!("a graph has at most {} edges", Graph::MAX_PROCESSES)
        } else {
            self.0.push(edge);
            return Ok(());
        };
        Err(input.error(start..input.next.bytes.start, complaint))
    }
}

pub(super) fn edges<'t>(input: &mut Tokens<'t>) -> Parsed<Edges<'t>> {
    let is_strict = input.is_at("strict");
    if is_strict {
        input.take()?;
    }
    let is_directed = input.is_at("digraph");
    if !is_directed && !input.is_at("graph") {
        return Err(input.expected("`graph` or `digraph`"));
    }
    input.take()?;
    let mut edges = Edges::default();
    body(input, &mut edges, 0)?;
    if input.next.kind != Kind::End {
        return Err(input.expected("the end, after one graph"));
    }
    if is_strict {
        let mut seen = HashSet::new();
        edges.0.retain(|[a, b]| {
            let pair = if is_directed || a < b { [a, b] } else { [b, a] };
            seen.insert(pair.map(Name::clone))
        });
    }
    Ok(edges)
}

/// `[ NAME ] "{" { statement } "}"`. Returns the nodes that it mentions.
fn body<'t>(input: &mut Tokens<'t>, edges: &mut Edges<'t>, depth: usize) -> Parsed<Vec<Name<'t>>> {
    if matches!(input.next.kind, Kind::Name(_)) {
        input.take()?;
    }
    if depth > MAX_NESTING {
        let complaint = format!("subgraphs nest at most {MAX_NESTING} deep");
        return Err(input.error(input.next.bytes.clone(), complaint));
    } else if !input.eat(&Kind::Symbol('{'))? {
        return Err(input.expected("`{`"));
    }
    let mut nodes = Vec::new();
    while !input.eat(&Kind::Symbol('}'))? {
        if ["graph", "node", "edge", ";"].iter().any(|keyword| input.is_at(keyword)) {
            input.take()?;
        } else {
            nodes.extend(statement(input, edges, depth)?);
        }
        input.skip_attributes()?;
    }
    let mut seen = HashSet::new();
    nodes.retain(|node| seen.insert(node.clone()));
    Ok(nodes)
}

/// An attribute of the graph, a node, or a chain of edges. Returns the nodes that it mentions.
fn statement<'t>(
    input: &mut Tokens<'t>,
    edges: &mut Edges<'t>,
    depth: usize,
) -> Parsed<Vec<Name<'t>>> {
    let start = input.next.bytes.start;
    let mut lefts = end_of_edge(input, edges, depth)?;
    if input.eat(&Kind::Symbol('='))? {
        input.eat(&Kind::Link)?;
        if !matches!(input.next.kind, Kind::Name(_)) {
            return Err(input.expected("a value"));
        }
        return input.take().map(|_| Vec::new());
    }
    let mut nodes = lefts.clone();
    while input.eat(&Kind::Link)? {
        let rights = end_of_edge(input, edges, depth)?;
        for left in &lefts {
            rights
                .iter()
                .try_for_each(|right| edges.add([left.clone(), right.clone()], start, input))?;
        }
        nodes.extend(rights.iter().cloned());
        lefts = rights;
    }
    Ok(nodes)
}

/// A subgraph, or nodes between commas, each with any port.
fn end_of_edge<'t>(
    input: &mut Tokens<'t>,
    edges: &mut Edges<'t>,
    depth: usize,
) -> Parsed<Vec<Name<'t>>> {
    let is_named = input.is_at("subgraph");
    if is_named {
        input.take()?;
    }
    if is_named || input.next.kind == Kind::Symbol('{') {
        return body(input, edges, depth + 1);
    }
    let mut nodes = Vec::new();
    while nodes.is_empty() || input.eat(&Kind::Symbol(','))? {
        nodes.push(input.name("a node or `}`")?);
        while input.eat(&Kind::Symbol(':'))? {
            input.name("a port")?;
        }
    }
    Ok(nodes)
}
