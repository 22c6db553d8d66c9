//! The grammar of a step's body.
//!
//! ```text
//! block     = { statement | ";" }
//! statement = [ "let" ] NAME [ "[" expression "]" ] ":=" source
//!           | "goto" STATE [ "(" expression { "," expression } ")" ] | "skip"
//!           | "if" expression "then" block { "elif" expression "then" block } [ "else" block ] "end"
//!           | "random" { "case" expression [ "as" LABEL ] ":" block } "end"
//! source    = expression | ( "random" | "any" ) [ domain ]
//! domain    = "bool" | "side" | "{" expression { "," expression } "}" | sum ".." sum
//! ```

use super::expressions::{arguments, expression, node, side_of_fork, side_of_neighbour, sum};
use super::scope::{Meaning, Scope};
use super::sections;
use super::tokens::{Kind, Parsed, Tokens};
use super::tree::{Case, Destination, Domain, Expression, Form, Probe, Source, Statement, Value};

/// What ends a block, besides the end of the declaration.
const CLOSERS: [&str; 4] = ["end", "elif", "else", "case"];

/// What a range may begin with, besides a number or a declared name.
const RANGE_OPENERS: [&str; 10] =
    ["(", "-", "min", "max", "count", "sum", "forks", "processes", "n", "id"];

pub(super) fn block(scope: &mut Scope, input: &mut Tokens) -> Parsed<Vec<Statement>> {
    scope.nested(input, |scope, input| {
        let mut statements = Vec::new();
        let bound = scope.bound.len();
        while !is_at_end_of_block(input) {
            if !input.eat(";") && !input.eat("skip") {
                statements.push(statement(scope, input)?);
            }
        }
        scope.bound.truncate(bound);
        Ok(statements)
    })
}

fn is_at_end_of_block(input: &Tokens) -> bool {
    input.peek().kind == Kind::End || CLOSERS.iter().any(|closer| input.is_at(closer))
}

fn statement(scope: &mut Scope, input: &mut Tokens) -> Parsed<Statement> {
    let start = input.here();
    if input.eat("goto") {
        goto(scope, input)
    } else if input.eat("if") {
        conditional(start, scope, input)
    } else if input.eat("random") {
        cases(start, scope, input)
    } else if input.eat("let") {
        let name = input.word("a name")?;
        if !input.eat("=") {
            input.expect(":=")?;
        }
        let source = source(None, scope, input)?;
        scope.bind(&name, input)?;
        Ok(Statement::Assign { destination: Destination::Let, source, span: input.since(start) })
    } else {
        assignment(scope, input)
    }
}

fn goto(scope: &mut Scope, input: &mut Tokens) -> Parsed<Statement> {
    let word = input.word("a state")?;
    let Some(Meaning::State(state)) = scope.find(word.text) else {
        let states = scope.code.states.iter().map(|state| state.name.as_str());
        return Err(input.unknown(&word, "a state", states));
    };
    let count = if input.is_at("(") { scope.code.states[state].variables.len() } else { 0 };
    let arguments = arguments(&word, count, scope, input)?;
    Ok(Statement::Goto { state, arguments, span: input.since(word.bytes.start) })
}

fn conditional(start: usize, scope: &mut Scope, input: &mut Tokens) -> Parsed<Statement> {
    let mut branches = Vec::new();
    while branches.is_empty() || input.eat("elif") {
        let condition = expression(scope, input)?;
        input.expect("then")?;
        branches.push((condition, block(scope, input)?));
    }
    let otherwise = if input.eat("else") { block(scope, input)? } else { Vec::new() };
    close("if", start, input).map(|()| Statement::If { branches, otherwise })
}

fn cases(start: usize, scope: &mut Scope, input: &mut Tokens) -> Parsed<Statement> {
    let span = input.since(start);
    let mut cases = Vec::new();
    input.expect("case")?;
    while cases.is_empty() || input.eat("case") {
        let probability = expression(scope, input)?;
        let label = match input.eat("as") {
            true => input.word("a name for the outcome")?.text.to_owned(),
            false => (cases.len() + 1).to_string(),
        };
        input.expect(":")?;
        scope.code.case_labels.push(label.clone());
        cases.push(Case { probability, label, body: block(scope, input)? });
    }
    close("random", start, input).map(|()| Statement::Random { cases, span })
}

/// Takes the `end` of the `keyword` at `start`.
fn close(keyword: &str, start: usize, input: &mut Tokens) -> Parsed<()> {
    if input.peek().kind == Kind::End {
        let complaint = format!("this `{keyword}` has no `end`");
        return Err(input.error(start..start + keyword.len(), complaint));
    }
    input.expect("end")
}

fn assignment(scope: &mut Scope, input: &mut Tokens) -> Parsed<Statement> {
    let word = input.word("a statement")?;
    let is_misspelt = scope.find(word.text).is_none() && input.peek().kind == Kind::Word;
    if is_misspelt && word.begins_line {
        let statements = ["goto", "if", "random", "let", "skip"].into_iter();
        return Err(input.unknown(
            &word,
            "a declaration or a statement",
            sections::keywords().chain(sections::UNRESERVED).chain(statements),
        ));
    }
    let (destination, domain) = match scope.meaning(&word, "a variable or a statement", input)? {
        Meaning::Shared(variable) => {
            scope.reads.add(Probe::Shared(variable));
            let side = side_of_fork(&word, scope, input)?;
            (Destination::Shared(variable, side), scope.code.shared[variable].domain.clone())
        }
        Meaning::Local(variable) => {
            let destination = match side_of_neighbour(&word, variable, scope, input)? {
                Some(side) => Destination::Neighbour(variable, side),
                None => Destination::Local(variable),
            };
            (destination, scope.code.locals[variable].domain.clone())
        }
        Meaning::Global(variable) => {
            (Destination::Global(variable), scope.code.globals[variable].domain.clone())
        }
        Meaning::State(_) => {
            let complaint = format!("`{0}` is a state; to go there, write `goto {0}`", word.text);
            return Err(input.error(word.bytes, complaint));
        }
        _ => return Err(input.error(word.bytes, format!("`{}` cannot be changed", word.text))),
    };
    input.expect(":=")?;
    let source = source(Some(domain), scope, input)?;
    Ok(Statement::Assign { destination, source, span: input.since(word.bytes.start) })
}

/// Without a domain of its own, a draw or a choice ranges over the `declared` one.
fn source(declared: Option<Domain>, scope: &mut Scope, input: &mut Tokens) -> Parsed<Source> {
    let form = if input.eat("random") {
        Source::Random
    } else if input.eat("any") {
        Source::Any
    } else {
        return expression(scope, input).map(Source::Value);
    };
    let is_bare = input.peek().begins_line || input.is_at(";") || is_at_end_of_block(input);
    match declared.filter(|_| is_bare) {
        Some(declared) => Ok(form(declared)),
        None => domain(scope, input, expression).map(form),
    }
}

/// `member` reads one member of a list in braces.
pub(super) fn domain(
    scope: &mut Scope,
    input: &mut Tokens,
    member: fn(&mut Scope, &mut Tokens) -> Parsed<Expression>,
) -> Parsed<Domain> {
    let start = input.here();
    let values = if input.eat("bool") {
        [Value::Truth(false), Value::Truth(true)]
    } else if input.eat("side") {
        [Value::LEFT, Value::RIGHT]
    } else if input.eat("{") {
        let members = input.list(|input| member(scope, input))?;
        return input.expect("}").map(|()| Domain::List(members));
    } else if input.peek().kind == Kind::Number
        || RANGE_OPENERS.iter().any(|first| input.is_at(first))
        || scope.find(input.peek().text).is_some()
    {
        let least = sum(scope, input)?;
        input.expect("..")?;
        return Ok(Domain::Range(Box::new([least, sum(scope, input)?])));
    } else {
        return Err(
            input.expected("`bool`, `side`, a list such as `{a, b}` or a range such as `0..3`")
        );
    };
    let members = values.map(|value| node(Form::Constant(value), start, scope, input));
    members.into_iter().collect::<Parsed<_>>().map(Domain::List)
}
