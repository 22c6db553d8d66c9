//! The grammar of expressions.
//!
//! ```text
//! expression  = conjunction { "or" conjunction }
//! conjunction = negation { "and" negation }
//! negation    = "not" negation | sum [ COMPARISON sum | "in" "{" expression { "," expression } "}" ]
//! sum         = product { ( "+" | "-" ) product }
//! product     = power { ( "*" | "/" | "div" | "mod" ) power }
//! power       = operand [ "^" power ]
//! operand     = "-" power | "opp" operand | NUMBER | "(" expression ")"
//!             | AGGREGATE "(" NAME "in" CROWD ":" expression ")"
//!             | NAME "." NAME [ "(" expression { "," expression } ")" ]
//!             | NAME [ "[" expression "]" | "(" expression { "," expression } ")" ]
//!             | "if" expression "then" expression "else" expression
//! ```

use lr_proof::{Rational, language};

use super::scope::{Meaning, Scope, is_keyword};
use super::tokens::{Kind, Parsed, Token, Tokens};
use super::tree::{Aggregate, Crowd, Expression, Form, Operator, Probe, Span, Value};

/// Each operator of a chain counts, and so does the depth of each definition that is used.
const MAX_DEPTH: usize = 300;

const COMPARISONS: [(&str, Operator); 6] = [
    ("=", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<", Operator::Less),
    ("<=", Operator::AtMost),
    (">", Operator::Greater),
    (">=", Operator::AtLeast),
];

const AGGREGATES: [(&str, Aggregate); 6] = [
    ("some", Aggregate::Some),
    ("all", Aggregate::All),
    ("count", Aggregate::Count),
    ("sum", Aggregate::Sum),
    ("min", Aggregate::Min),
    ("max", Aggregate::Max),
];
const CROWDS: [(&str, Crowd); 4] = [
    ("neighbours", Crowd::Neighbours),
    ("neighbors", Crowd::Neighbours),
    ("others", Crowd::Others),
    ("processes", Crowd::Everyone),
];

type Rule = fn(&mut Scope, &mut Tokens) -> Parsed<Expression>;

pub(super) fn expression(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    scope.nested(input, |scope, input| chain(scope, input, &[("or", Operator::Or)], conjunction))
}

fn conjunction(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    chain(scope, input, &[("and", Operator::And)], negation)
}

fn negation(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    let start = input.here();
    if input.eat("not") {
        let operand = scope.nested(input, negation)?;
        return node(Form::Not(Box::new(operand)), start, scope, input);
    }
    let left = sum(scope, input)?;
    if input.eat("in") {
        input.expect("{")?;
        let members = input.list(|input| expression(scope, input))?;
        input.expect("}")?;
        return node(Form::In(Box::new(left), members), start, scope, input);
    }
    let Some(&(_, operator)) = COMPARISONS.iter().find(|(symbol, _)| input.eat(symbol)) else {
        return Ok(left);
    };
    let right = sum(scope, input)?;
    node(Form::Binary(operator, Box::new([left, right])), start, scope, input)
}

pub(super) fn sum(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    chain(scope, input, &[("+", Operator::Plus), ("-", Operator::Minus)], product)
}

fn product(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    const OPERATORS: [(&str, Operator); 4] = [
        ("div", Operator::Quotient),
        ("*", Operator::Times),
        ("/", Operator::Over),
        ("mod", Operator::Modulo),
    ];
    // `div` is no keyword, so a file may have it as a name.
    let first = usize::from(scope.find("div").is_some());
    chain(scope, input, &OPERATORS[first..], power)
}

fn power(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    let start = input.here();
    let base = operand(scope, input)?;
    if !input.eat("^") {
        return Ok(base);
    }
    let exponent = scope.nested(input, power)?;
    node(Form::Binary(Operator::Power, Box::new([base, exponent])), start, scope, input)
}

/// Parts between `operators`, which group to the left.
fn chain(
    scope: &mut Scope,
    input: &mut Tokens,
    operators: &[(&str, Operator)],
    part: Rule,
) -> Parsed<Expression> {
    let start = input.here();
    let mut left = part(scope, input)?;
    while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| input.eat(symbol)) {
        let right = part(scope, input)?;
        left = node(Form::Binary(operator, Box::new([left, right])), start, scope, input)?;
    }
    Ok(left)
}

fn operand(scope: &mut Scope, input: &mut Tokens) -> Parsed<Expression> {
    let start = input.here();
    let form = if input.eat("(") {
        let inner = expression(scope, input)?;
        return input.expect(")").map(|()| inner);
    } else if input.eat("-") {
        let zero = node(Form::Constant(Value::Number(Rational::ZERO)), start, scope, input)?;
        Form::Binary(Operator::Minus, Box::new([zero, scope.nested(input, power)?]))
    } else if input.eat("opp") {
        Form::Opposite(Box::new(scope.nested(input, operand)?))
    } else if input.eat("if") {
        let condition = expression(scope, input)?;
        let then = input.expect("then").and_then(|()| expression(scope, input))?;
        let otherwise = input.expect("else").and_then(|()| expression(scope, input))?;
        Form::If(Box::new([condition, then, otherwise]))
    } else if input.peek().kind == Kind::Number {
        let token = input.take();
        let number = language::number(token.text);
        let number = number.map_err(|error| input.error(token.bytes, error.message))?;
        Form::Constant(Value::Number(number))
    } else {
        named(scope, input)?
    };
    node(form, start, scope, input)
}

/// An operand that begins with a name.
fn named(scope: &mut Scope, input: &mut Tokens) -> Parsed<Form> {
    let built_in = ["true", "false", "forks", "processes", "min", "max", "rival"];
    let text = input.peek().text;
    if text == "here" && scope.find(text).is_none() {
        let complaint = "`here` has a meaning only in the condition of `rival`";
        return Err(input.error(input.peek().bytes.clone(), complaint));
    }
    if is_keyword(text) && !built_in.contains(&text) && scope.find(text).is_none() {
        return Err(input.expected("a value"));
    }
    let word = input.word("a value")?;
    let is_declared = scope.find(word.text).is_some();
    // These words are not reserved. No use of a declared name looks like the head of an aggregate.
    if let Some(&(_, kind)) = AGGREGATES.iter().find(|(name, _)| *name == word.text)
        && input.is_at("(")
        && (input.ahead(2).text == "in" && input.ahead(3).text != "{"
            || !is_declared && !is_keyword(word.text))
    {
        return aggregate(&word, kind, scope, input);
    }
    Ok(match word.text {
        "true" | "false" => Form::Constant(Value::Truth(word.text == "true")),
        "forks" | "processes" | "n" if !is_declared => size(&word, scope),
        "id" if !is_declared => identity(&word, scope),
        "min" | "max" => {
            let operator = if word.text == "min" { Operator::Min } else { Operator::Max };
            let pair = arguments(&word, 2, scope, input)?.try_into();
            Form::Binary(operator, pair.expect("there are two"))
        }
        "rival" => rival(&word, scope, input)?,
        _ => declared(&word, scope, input)?,
    })
}

fn size(word: &Token, scope: &mut Scope) -> Form {
    scope.reads.size = true;
    scope.code.uses_size = true;
    if word.text != "forks" {
        return Form::Processes;
    }
    scope.use_forks(word);
    Form::Forks
}

fn identity(word: &Token, scope: &mut Scope) -> Form {
    scope.reads.identity = true;
    scope.code.uses_id |= !scope.is_in_a_role;
    scope.code.leave_tables(Span(word.bytes.clone()), "tells processes apart");
    Form::Identity
}

/// What follows a `word` such as `some`.
fn aggregate(word: &Token, kind: Aggregate, scope: &mut Scope, input: &mut Tokens) -> Parsed<Form> {
    input.expect("(")?;
    if input.peek().kind != Kind::Word || input.ahead(1).text != "in" {
        let complaint = format!("in code this is written `{}(p in others: ...)`", word.text);
        return Err(input.error(word.bytes.clone(), complaint));
    }
    let name = input.take();
    input.expect("in")?;
    let range = input.word("`neighbours`, `others` or `processes`")?;
    let Some(&(_, crowd)) = CROWDS.iter().find(|(known, _)| *known == range.text) else {
        return Err(input.unknown(&range, "a range of processes", CROWDS.iter().map(|c| c.0)));
    };
    input.expect(":")?;
    scope.bind(&name, input)?;
    scope.peers.push(scope.bound.len() - 1);
    let operand = expression(scope, input)?;
    scope.peers.pop();
    scope.bound.pop();
    input.expect(")")?;
    scope.reads.add(Probe::Crowd(crowd));
    if matches!(kind, Aggregate::Count | Aggregate::Sum) {
        scope.reads.add(Probe::Numbers);
    }
    scope.code.uses_neighbours |= crowd == Crowd::Neighbours;
    scope.code.leave_tables(input.since(word.bytes.start), "asks about many processes at once");
    Ok(Form::Over(kind, crowd, Box::new(operand)))
}

/// The `.NAME` after `peer`, which is the process at this `place` in scope.
fn of_peer(peer: &Token, place: usize, scope: &mut Scope, input: &mut Tokens) -> Parsed<Form> {
    if !input.eat(".") {
        let complaint = format!("`{0}` is a process; ask about it as in `{0}.x`", peer.text);
        return Err(input.error(peer.bytes.clone(), complaint));
    }
    let word = input.word("a local variable, a state or a class")?;
    let form = match scope.find(word.text) {
        None if word.text == "id" => identity(&word, scope),
        Some(Meaning::Local(variable)) => Form::Local(variable),
        None | Some(Meaning::State(_)) => declared(&word, scope, input)?,
        Some(Meaning::Definition(number))
            if scope.code.definitions[number].reads.probes.is_empty() =>
        {
            declared(&word, scope, input)?
        }
        Some(_) => {
            let complaint = format!(
                "after `{}.` comes something about that process's own local state",
                peer.text
            );
            return Err(input.error(word.bytes, complaint));
        }
    };
    let question = node(form, word.bytes.start, scope, input)?;
    scope.reads.add(Probe::Question(place_in(&mut scope.code.questions, question.clone())));
    Ok(Form::OfPeer(place, Box::new(question)))
}

/// The place of `expression` in `list`, to which it is added if it is new.
fn place_in(list: &mut Vec<Expression>, expression: Expression) -> usize {
    list.iter().position(|known| *known == expression).unwrap_or_else(|| {
        list.push(expression);
        list.len() - 1
    })
}

fn declared(word: &Token, scope: &mut Scope, input: &mut Tokens) -> Parsed<Form> {
    Ok(match scope.meaning(word, "a name that has been declared", input)? {
        Meaning::Symbol(symbol) => Form::Constant(Value::Symbol(symbol)),
        Meaning::State(state) => Form::InState(state),
        Meaning::Bound(place) if scope.peers.contains(&place) => {
            of_peer(word, place, scope, input)?
        }
        Meaning::Bound(place) => Form::Bound(place),
        Meaning::Global(variable) => {
            scope.reads.add(Probe::Global(variable));
            Form::Global(variable)
        }
        Meaning::Shared(variable) => {
            scope.reads.add(Probe::Shared(variable));
            Form::Shared(variable, Box::new(side_of_fork(word, scope, input)?))
        }
        Meaning::Local(variable) => match side_of_neighbour(word, variable, scope, input)? {
            None => Form::Local(variable),
            Some(side) => {
                scope.reads.add(Probe::Neighbour(variable));
                Form::Neighbour(variable, Box::new(side))
            }
        },
        Meaning::Definition(number) => {
            let definition = &scope.code.definitions[number];
            scope.reads.include(&definition.reads);
            Form::Call(number, arguments(word, definition.parameters, scope, input)?)
        }
    })
}

/// The `count` arguments of `word`. With none, it has no brackets.
pub(super) fn arguments(
    word: &Token,
    count: usize,
    scope: &mut Scope,
    input: &mut Tokens,
) -> Parsed<Vec<Expression>> {
    let mut arguments = Vec::new();
    if input.eat("(") {
        arguments = input.list(|input| expression(scope, input))?;
        input.expect(")")?;
    }
    if arguments.len() != count {
        let plural = if count == 1 { "" } else { "s" };
        let complaint =
            format!("`{}` takes {count} argument{plural}, not {}", word.text, arguments.len());
        return Err(input.error(input.since(word.bytes.start).0, complaint));
    }
    Ok(arguments)
}

/// The `[side]` after the shared variable `word`.
pub(super) fn side_of_fork(
    word: &Token,
    scope: &mut Scope,
    input: &mut Tokens,
) -> Parsed<Expression> {
    if !input.eat("[") {
        let name = word.text;
        let complaint = format!("`{name}` is on each fork, so say which, as in `{name}[left]`");
        return Err(input.error(word.bytes.clone(), complaint));
    }
    let side = expression(scope, input)?;
    input.expect("]").map(|()| side)
}

/// The `[side]` after the local variable `word`, if there is one.
pub(super) fn side_of_neighbour(
    word: &Token,
    variable: usize,
    scope: &mut Scope,
    input: &mut Tokens,
) -> Parsed<Option<Expression>> {
    let complaint = if !input.is_at("[") {
        return Ok(None);
    } else if !scope.code.needs_a_ring {
        "only on a ring has a process one neighbour on each side; declare `ring` first".to_owned()
    } else if scope.code.is_bracketed(variable) {
        format!("`{}` exists only in some states, so ask about it with `rival`", word.text)
    } else {
        return side_of_fork(word, scope, input).map(Some);
    };
    Err(input.error(word.bytes.clone(), complaint))
}

/// `(side, condition)`. The condition is about another process, so it has a scope of its own.
fn rival(word: &Token, scope: &mut Scope, input: &mut Tokens) -> Parsed<Form> {
    scope.use_forks(word);
    input.expect("(")?;
    let side = expression(scope, input)?;
    input.expect(",")?;
    let bound = std::mem::replace(&mut scope.bound, vec!["here".to_owned()]);
    let peers = std::mem::take(&mut scope.peers);
    let probes = std::mem::take(&mut scope.reads.probes);
    let condition = expression(scope, input)?;
    if !scope.reads.probes.is_empty() {
        let complaint = "the condition of `rival` can use only that process's local state";
        return Err(input.error(condition.span.0, complaint));
    }
    input.expect(")")?;
    scope.bound = bound;
    scope.peers = peers;
    scope.reads.probes = probes;
    let number = place_in(&mut scope.code.rivals, condition);
    scope.reads.add(Probe::Rival(number));
    Ok(Form::Rival(number, Box::new(side)))
}

/// The expression from `start` to here.
pub(super) fn node(form: Form, start: usize, scope: &Scope, input: &Tokens) -> Parsed<Expression> {
    let called = match form {
        Form::Call(number, _) => Some(&scope.code.definitions[number].body),
        _ => None,
    };
    let below = form.operands().into_iter().chain(called).map(|part| part.depth).max().unwrap_or(0);
    let span = input.since(start);
    if below == MAX_DEPTH {
        let complaint = format!("an expression is at most {MAX_DEPTH} operators deep");
        return Err(input.error(span.0, complaint));
    }
    Ok(Expression { form, span, depth: below + 1 })
}
