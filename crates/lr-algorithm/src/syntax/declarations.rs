//! The grammar of declarations.
//!
//! ```text
//! file        = "algorithm" NAME { declaration }
//! declaration = "ring" | "nodes" | "clock" CLOCK | "start" ( "any" | expression )
//!             | "require" expression [ "else" QUOTED ]
//!             | ( "local" | "shared" | "global" ) NAME ":" domain [ "=" expression ]
//!             | "states" NAME [ names ] { "," NAME [ names ] }
//!             | ( "const" | "class" | "role" ) NAME "=" expression
//!             | "define" NAME [ names ] "=" expression
//!             | ( "step" | "optional" ) NAME [ "when" expression ] ":" block
//! names       = "(" NAME { "," NAME } ")"
//! ```

use super::expressions::{expression, node};
use super::scope::{Meaning, Scope, is_keyword};
use super::sections::{self, Section, is_word_part};
use super::statements::{block, domain};
use super::tokens::{Kind, Parsed, Token, Tokens};
use super::tree::{
    Code, Definition, Expression, Form, Probe, Reads, Requirement, Span, State, StepCode, Value,
    Variable,
};

const MAX_STEPS: usize = 1000;
const CLOCKS: [&str; 3] = ["unit-time", "steps", "rounds"];

/// The code of a file, with all the names that it declares.
pub(crate) fn code(text: &str, sections: &[Section]) -> Parsed<Scope> {
    let preamble = Tokens::new(text, sections[0].bytes.clone())?;
    let first = sections.get(1).filter(|_| preamble.peek().kind == Kind::End);
    if first.is_none_or(|section| section.keyword != "algorithm") {
        let place = first.map_or(preamble.here(), |section| section.bytes.start);
        return Err(preamble.error(place..place, "a file begins with `algorithm NAME`"));
    }
    let mut scope = Scope::new();
    for section in sections.iter().filter(|section| section.is_code()) {
        let mut input = Tokens::new(text, section.bytes.clone())?;
        declaration(&mut scope, &mut input)?;
        input.eat(";");
        let next = input.peek();
        if next.kind == Kind::Word && next.begins_line && !is_keyword(next.text) {
            let known = sections::keywords().chain(sections::UNRESERVED).chain([sections::COST]);
            return Err(input.unknown(next, "a declaration", known));
        } else if next.kind != Kind::End {
            return Err(input.expected("the end of the declaration"));
        }
    }
    let code = &scope.code;
    if code.steps.is_empty() {
        return Err(preamble.error(code.heading.0.clone(), "the algorithm has no step"));
    }
    if let Some(place) = code.use_of_forks.clone().filter(|_| code.is_on_nodes) {
        let complaint = "processes that are `nodes` have no forks; ask about their `neighbours`";
        return Err(preamble.error(place.0, complaint));
    }
    let is_unused = |&variable: &usize| !code.reads.probes.contains(&Probe::Shared(variable));
    if let Some(unused) = (0..code.shared.len()).find(is_unused) {
        let Variable { name, span, .. } = &code.shared[unused];
        return Err(preamble.error(span.0.clone(), format!("no step uses `{name}`")));
    }
    Ok(scope)
}

/// The code of `scope` with one more class, whose condition is all of `text` from the byte `start` on.
pub(crate) fn with_class(mut scope: Scope, text: &str, start: usize) -> Parsed<Code> {
    let mut input = Tokens::new(text, start..text.len())?;
    scope.reads = Reads::default();
    scope.bound.clear();
    let body = expression(&mut scope, &mut input)?;
    if input.peek().kind != Kind::End {
        return Err(input.expected("the end of the condition"));
    }
    let Scope { mut code, reads, .. } = scope;
    let name = String::new();
    code.definitions.push(Definition {
        name,
        parameters: 0,
        body,
        reads,
        is_class: true,
        is_role: false,
    });
    Ok(code)
}

fn declaration(scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    (scope.reads, scope.bound) = (Reads::default(), Vec::new());
    let keyword = input.take();
    let is_repeated = match keyword.text {
        "algorithm" => !scope.code.name.is_empty(),
        "states" => !scope.code.states.is_empty(),
        "start" => scope.code.start.is_some(),
        "clock" => scope.code.clock.is_some(),
        _ => false,
    };
    if is_repeated {
        return Err(input.error(keyword.bytes, format!("a file has only one `{}`", keyword.text)));
    }
    match keyword.text {
        "algorithm" => heading(&keyword, scope, input),
        "ring" => {
            scope.code.needs_a_ring = true;
            Ok(())
        }
        "nodes" => {
            scope.code.is_on_nodes = true;
            scope.code.leave_tables(Span(keyword.bytes), "has processes on nodes");
            Ok(())
        }
        "clock" => clock(scope, input),
        "require" => requirement(scope, input),
        "local" | "shared" | "global" => variable(&keyword, scope, input),
        "states" => input.list(|input| state(scope, input)).map(drop),
        "start" => start(scope, input),
        "step" | "optional" => step(keyword.text == "step", scope, input),
        _ => definition(keyword.text, scope, input),
    }
}

/// A name that may have hyphens, which is all the tokens that touch each other, and its bytes.
fn hyphenated(what: &str, input: &mut Tokens) -> Parsed<(String, Span)> {
    let first = input.word(what)?;
    let mut name = first.text.to_owned();
    let mut end = first.bytes.end;
    while input.here() == end
        && (input.is_at("-") || matches!(input.peek().kind, Kind::Word | Kind::Number))
    {
        let part = input.take();
        name += part.text;
        end = part.bytes.end;
    }
    if name.len() > 100 {
        return Err(input.error(first.bytes, "a name has at most 100 characters"));
    }
    Ok((name, input.since(first.bytes.start)))
}

fn heading(keyword: &Token, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    scope.code.name = hyphenated("the algorithm's name", input)?.0;
    scope.code.heading = input.since(keyword.bytes.start);
    Ok(())
}

fn clock(scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let (name, span) = hyphenated("a clock", input)?;
    let unknown = || input.error(span.0, format!("the clocks are {}", CLOCKS.join(", ")));
    scope.code.clock = Some(CLOCKS.into_iter().find(|&known| known == name).ok_or_else(unknown)?);
    Ok(())
}

fn requirement(scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let condition = expression(scope, input)?;
    let mut complaint = None;
    if input.eat("else") {
        if input.peek().kind != Kind::Quoted {
            return Err(input.expected("a text in quotes"));
        }
        complaint = Some(input.take().text.to_owned());
    }
    scope.code.requirements.push(Requirement { condition, complaint, uses_size: scope.reads.size });
    Ok(())
}

fn variable(keyword: &Token, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let word = input.word("a name for the variable")?;
    input.expect(":")?;
    let domain = domain(scope, input, member_of_type)?;
    let has_initial = input.eat("=") || input.eat(":=");
    let initial = has_initial.then(|| expression(scope, input)).transpose()?;
    let span = input.since(word.bytes.start);
    let is_fixed = !scope.reads.size && !scope.reads.identity;
    match keyword.text {
        "shared" => scope.use_forks(keyword),
        "global" => scope.code.leave_tables(span.clone(), "has global variables"),
        _ if is_fixed => {}
        _ => scope.code.leave_tables(span.clone(), "has local variables that depend on the size"),
    }
    let (list, meaning): (_, fn(usize) -> Meaning) = match keyword.text {
        "shared" => (&mut scope.code.shared, Meaning::Shared),
        "global" => (&mut scope.code.globals, Meaning::Global),
        _ => (&mut scope.code.locals, Meaning::Local),
    };
    list.push(Variable { name: word.text.to_owned(), domain, initial, is_fixed, span });
    let meaning = meaning(list.len() - 1);
    scope.declare(&word, meaning, input)
}

/// In a type's list, a new name declares a symbol.
fn member_of_type(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    let next = input.peek();
    if next.kind == Kind::Word && !is_keyword(next.text) && scope.find(next.text).is_none() {
        scope.declare(next, Meaning::Symbol(scope.code.symbols.len()), input)?;
        scope.code.symbols.push(next.text.to_owned());
    }
    expression(scope, input)
}

fn names<'t>(input: &mut Tokens<'t>) -> Parsed<Vec<Token<'t>>> {
    if !input.eat("(") {
        return Ok(Vec::new());
    }
    let names = input.list(|input| input.word("a name"))?;
    input.expect(")").map(|()| names)
}

fn state(scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let word = input.word("a name for the state")?;
    scope.declare(&word, Meaning::State(scope.code.states.len()), input)?;
    let mut variables = Vec::new();
    for name in names(input)? {
        let Some(Meaning::Local(variable)) = scope.find(name.text) else {
            let locals = scope.code.locals.iter().map(|local| local.name.as_str());
            return Err(input.unknown(&name, "a local variable that has been declared", locals));
        };
        let reads = scope.code.definitions.iter().map(|definition| &definition.reads);
        let is_probed = |reads: &Reads| reads.probes.contains(&Probe::Neighbour(variable));
        if !scope.code.steps.is_empty() || reads.into_iter().any(is_probed) {
            return Err(
                input.error(name.bytes, "declare the states before the code that uses this")
            );
        }
        variables.push(variable);
    }
    scope.code.states.push(State { name: word.text.to_owned(), variables });
    Ok(())
}

fn start(scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let place = input.here();
    let condition = match input.eat("any") {
        true => node(Form::Constant(Value::Truth(true)), place, scope, input)?,
        false => expression(scope, input)?,
    };
    if !scope.reads.probes.is_empty() {
        return Err(input.error(condition.span.0, "`start` can use only the local state"));
    } else if scope.reads.size {
        scope.code.leave_tables(condition.span.clone(), "has a start that depends on the size");
    }
    scope.code.start = Some(condition);
    Ok(())
}

fn definition(keyword: &str, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let is_role = keyword == "role";
    let is_class = keyword == "class" || is_role;
    let is_quoted = is_class && input.peek().kind == Kind::Quoted;
    let word = if is_quoted { input.take() } else { input.word("a name")? };
    let stem = word.text.strip_suffix(['<', '>']).unwrap_or(word.text);
    if stem != "#" && (stem.is_empty() || !stem.chars().all(is_word_part)) {
        let complaint = "a class's name is a word or `#`, and then perhaps `<` or `>`";
        return Err(input.error(word.bytes, complaint));
    }
    let parameters = if is_class { Vec::new() } else { names(input)? };
    parameters.iter().try_for_each(|parameter| scope.bind(parameter, input))?;
    input.expect("=")?;
    let start = input.here();
    scope.is_in_a_role = is_role;
    let body = expression(scope, input)?;
    scope.is_in_a_role = false;
    if is_role {
        scope.code.leave_tables(body.span.clone(), "has roles");
    } else if keyword == "const" && parameters.is_empty() {
        scope.code.constants.push((word.text.to_owned(), input.since(start)));
    }
    scope.declare(&word, Meaning::Definition(scope.code.definitions.len()), input)?;
    scope.code.definitions.push(Definition {
        name: word.text.to_owned(),
        parameters: parameters.len(),
        body,
        reads: scope.reads.clone(),
        is_class,
        is_role,
    });
    Ok(())
}

fn step(is_due: bool, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    if input.is_at("when") {
        return Err(input.expected("a name for the step"));
    }
    let word = input.word("a name for the step")?;
    if scope.code.steps.len() == MAX_STEPS {
        return Err(input.error(word.bytes, format!("an algorithm has at most {MAX_STEPS} steps")));
    }
    let guard = input.eat("when").then(|| expression(scope, input)).transpose()?;
    input.expect(":")?;
    let span = input.since(word.bytes.start);
    let body = block(scope, input)?;
    scope.code.reads.include(&scope.reads);
    scope.code.steps.push(StepCode { name: word.text.to_owned(), is_due, guard, body, span });
    Ok(())
}
