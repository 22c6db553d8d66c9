//! Reading a graph in any of its written forms.

use lr_proof::language::SyntaxError;

use super::dot::{self, Edges};
use super::edges::Graph;
use super::tokens::{Kind, Parsed, Tokens};

const FAMILIES: [&str; 6] = ["ring", "cycle", "path", "star", "parallel", "complete"];
/// What spreadsheets and graph tools put above a table of edges.
const HEADINGS: [[&str; 2]; 5] =
    [["source", "target"], ["from", "to"], ["src", "dst"], ["left", "right"], ["node1", "node2"]];

/// Reads a list of edges such as `a-b b-c`, a graph in DOT, or a family such as `path:6`.
///
/// In a list, a line may also hold just two names, under a heading such as `source,target`. The number after a family counts its processes,
/// except that `complete:k` has k forks.
pub fn parse_graph(text: &str) -> Result<Graph, SyntaxError> {
    let (mut input, mut ahead) = (Tokens::new(text)?, Tokens::new(text)?);
    ahead.take()?;
    if ahead.next.kind == Kind::Symbol(':') {
        return family(text, &mut input);
    }
    let is_dot = ["graph", "digraph", "strict"].iter().any(|keyword| input.is_at(keyword));
    let Edges(edges) = if is_dot && ahead.next.kind != Kind::Link {
        dot::edges(&mut input)?
    } else {
        list(&mut input)?
    };
    if edges.is_empty() {
        return Err(input.error(0..0, "the graph has no edge; write edges as in `a-b b-c`"));
    }
    let graph = Graph::new(edges.iter().map(|[left, right]| [&**left, &**right]));
    graph.map_err(|error| input.error(0..0, error.to_string()))
}

fn family(text: &str, input: &mut Tokens) -> Parsed<Graph> {
    let place = input.next.bytes.clone();
    let name = input.name("a family")?.to_lowercase();
    if !FAMILIES.contains(&name.as_str()) {
        return Err(SyntaxError::unknown(
            text,
            place,
            "a family of graphs",
            &name,
            FAMILIES.into_iter(),
        ));
    }
    input.take()?;
    let place = input.next.bytes.clone();
    let size = input.name("a size")?.parse::<u32>();
    let size =
        size.map_err(|_| input.error(place.clone(), "a size is a whole number such as 5"))?;
    if input.next.kind != Kind::End {
        return Err(input.expected("the end"));
    }
    let written = format!("{name}:{size}");
    let graph = match name.as_str() {
        "path" => Graph::numbered((0..size).map(|process| [process, process + 1]), written),
        "star" => Graph::numbered((0..size).map(|process| [0, process + 1]), written),
        "parallel" => Graph::numbered((0..size).map(|_| [0, 1]), written),
        "complete" => {
            let edges_from = |left| (left + 1..size).map(move |right| [left, right]);
            Graph::numbered((0..size).flat_map(edges_from), written)
        }
        _ => Graph::ring(size as usize),
    };
    graph.map_err(|error| input.error(place, error.to_string()))
}

/// Chains such as `a-b-c`, or lines such as `a b` and `a,b`.
fn list<'t>(input: &mut Tokens<'t>) -> Parsed<Edges<'t>> {
    let mut edges = Edges::default();
    loop {
        while input.eat(&Kind::Symbol(','))? || input.eat(&Kind::Symbol(';'))? {}
        if input.next.kind == Kind::End {
            return Ok(edges);
        }
        let first = input.next.clone();
        let mut left = input.name("the name of a fork")?;
        if input.next.kind != Kind::Link {
            _ = input.eat(&Kind::Symbol(','))? || input.eat(&Kind::Symbol(';'))?;
            if input.next.begins_line || input.next.kind == Kind::End {
                return Err(input.error(first.bytes, "an edge joins two forks, as in `a-b`"));
            }
            let right = input.name("`-` and the name of a fork")?;
            let is_heading =
                |[a, b]: &[&str; 2]| left.eq_ignore_ascii_case(a) && right.eq_ignore_ascii_case(b);
            if !edges.0.is_empty() || !HEADINGS.iter().any(is_heading) {
                edges.add([left, right], first.bytes.start, input)?;
            }
            end_of_pair(input)?;
            continue;
        }
        while input.eat(&Kind::Link)? {
            let right = input.name("the name of a fork")?;
            edges.add([left, right.clone()], first.bytes.start, input)?;
            left = right;
        }
    }
}

/// Nothing may follow two bare names, for it could be a weight as well as a fork. NetworkX puts
/// `{}` there.
fn end_of_pair(input: &mut Tokens) -> Parsed<()> {
    if input.eat(&Kind::Symbol('{'))? && !input.eat(&Kind::Symbol('}'))? {
        return Err(input.expected("`}`, for an edge has no data"));
    }
    if input.next.begins_line || matches!(input.next.kind, Kind::End | Kind::Symbol(',' | ';')) {
        return Ok(());
    }
    Err(input.expected("the end of the line, after two names with no `-` between them"))
}
