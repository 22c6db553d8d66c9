//! The grammar of declarations.
//!
//! ```text
//! file        = "algorithm" NAME { declaration }
//! declaration = "ring" | "start" ( "any" | expression )
//!             | ( "local" | "shared" ) NAME ":" domain [ "=" expression ]
//!             | "states" NAME [ names ] { "," NAME [ names ] }
//!             | ( "const" | "class" ) NAME "=" expression | "define" NAME [ names ] "=" expression
//!             | ( "step" | "optional" ) NAME [ "when" expression ] ":" block
//! names       = "(" NAME { "," NAME } ")"
//! ```

use super::expressions::{expression, node};
use super::scope::{Meaning, Scope, is_keyword};
use super::sections::{self, Section, is_word_part};
use super::statements::{block, domain};
use super::tokens::{Kind, Parsed, Token, Tokens};
use super::tree::{Code, Definition, Expression, Form, Probe, Reads, State, Step, Value, Variable};

const MAX_STEPS: usize = 1000;

pub(crate) fn code(text: &str, sections: &[Section]) -> Parsed<Code> {
    let preamble = Tokens::new(text, sections[0].bytes.clone())?;
    let first = sections.get(1).filter(|_| preamble.peek().kind == Kind::End);
    if first.is_none_or(|section| section.keyword != "algorithm") {
        let place = first.map_or(preamble.here(), |section| section.bytes.start);
        return Err(preamble.error(place..place, "a file begins with `algorithm NAME`"));
    }
    let mut scope = Scope::new();
    for section in sections.iter().filter(|section| sections::CODE.contains(&section.keyword)) {
        let mut input = Tokens::new(text, section.bytes.clone())?;
        declaration(&mut scope, &mut input)?;
        input.eat(";");
        let next = input.peek();
        if next.kind == Kind::Word && next.begins_line && !is_keyword(next.text) {
            return Err(input.unknown(next, "a declaration", sections::keywords()));
        } else if next.kind != Kind::End {
            return Err(input.expected("the end of the declaration"));
        }
    }
    let code = scope.code;
    if code.steps.is_empty() {
        return Err(preamble.error(code.heading.0, "the algorithm has no step"));
    }
    let is_unused = |&variable: &usize| !code.reads.probes.contains(&Probe::Shared(variable));
    if let Some(unused) = (0..code.shared.len()).find(is_unused) {
        let Variable { name, span, .. } = &code.shared[unused];
        return Err(preamble.error(span.0.clone(), format!("no step uses `{name}`")));
    }
    Ok(code)
}

fn declaration(scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    (scope.reads, scope.bound) = (Reads::default(), Vec::new());
    let keyword = input.take();
    let is_repeated = match keyword.text {
        "algorithm" => !scope.code.name.is_empty(),
        "states" => !scope.code.states.is_empty(),
        "start" => scope.code.start.is_some(),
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
        "local" | "shared" => variable(keyword.text == "shared", scope, input),
        "states" => input.list(|input| state(scope, input)).map(drop),
        "start" => start(scope, input),
        "step" | "optional" => step(keyword.text == "step", scope, input),
        _ => definition(keyword.text == "class", scope, input),
    }
}

/// The name may have hyphens, so it is all the tokens that touch each other.
fn heading(keyword: &Token, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let first = input.word("the algorithm's name")?;
    let (mut name, mut end) = (first.text.to_owned(), first.bytes.end);
    while input.here() == end
        && (input.is_at("-") || matches!(input.peek().kind, Kind::Word | Kind::Number))
    {
        let part = input.take();
        (name, end) = (name + part.text, part.bytes.end);
    }
    if name.len() > 100 {
        return Err(input.error(first.bytes, "a name has at most 100 characters"));
    }
    (scope.code.name, scope.code.heading) = (name, input.since(keyword.bytes.start));
    Ok(())
}

fn variable(is_shared: bool, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
    let word = input.word("a name for the variable")?;
    input.expect(":")?;
    let domain = domain(scope, input, member_of_type)?;
    let has_initial = input.eat("=") || input.eat(":=");
    let initial = has_initial.then(|| expression(scope, input)).transpose()?;
    let span = input.since(word.bytes.start);
    if !is_shared && scope.reads.size {
        let complaint = "a local variable cannot depend on `forks` or `processes`";
        return Err(input.error(span.0, complaint));
    }
    let (list, meaning): (_, fn(usize) -> Meaning) = match is_shared {
        true => (&mut scope.code.shared, Meaning::Shared),
        false => (&mut scope.code.locals, Meaning::Local),
    };
    list.push(Variable { name: word.text.to_owned(), domain, initial, span });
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
    if scope.reads != Reads::default() {
        return Err(input.error(condition.span.0, "`start` can use only the local state"));
    }
    scope.code.start = Some(condition);
    Ok(())
}

fn definition(is_class: bool, scope: &mut Scope, input: &mut Tokens) -> Parsed<()> {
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
    let body = expression(scope, input)?;
    scope.declare(&word, Meaning::Definition(scope.code.definitions.len()), input)?;
    scope.code.definitions.push(Definition {
        name: word.text.to_owned(),
        parameters: parameters.len(),
        body,
        reads: scope.reads.clone(),
        is_class,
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
    scope.code.steps.push(Step { name: word.text.to_owned(), is_due, guard, body, span });
    Ok(())
}
