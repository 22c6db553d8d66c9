//! The code of an algorithm, with every name resolved to a number.

use std::ops::Range;

use lr_proof::Rational;

/// Bytes of the file. All spans are equal, so that code compares without regard to its layout.
#[derive(Clone, Debug, Default)]
pub(crate) struct Span(pub(crate) Range<usize>);

impl PartialEq for Span {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Truth(bool),
    /// A place in [`Code::symbols`].
    Symbol(usize),
    Number(Rational),
}

impl Value {
    pub(crate) const LEFT: Self = Self::Symbol(0);
    pub(crate) const RIGHT: Self = Self::Symbol(1);

    /// The value with left and right exchanged.
    pub(crate) fn mirrored(&self) -> Self {
        match self {
            Self::Symbol(side @ (0 | 1)) => Self::Symbol(1 - side),
            other => other.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub(crate) form: Form,
    pub(crate) span: Span,
    /// How deep evaluating it recurses.
    pub(crate) depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Constant(Value),
    Forks,
    Processes,
    /// The number of the process.
    Identity,
    InState(usize),
    Local(usize),
    Global(usize),
    /// A `let` or a parameter, by its place among those in scope.
    Bound(usize),
    /// The operand is the side.
    Shared(usize, Box<Expression>),
    Neighbour(usize, Box<Expression>),
    Rival(usize, Box<Expression>),
    /// The operand is worked out for each process of the crowd, which gets the next place in scope.
    Over(Aggregate, Crowd, Box<Expression>),
    /// The operand is about the process at this place in scope. Arguments are about the one who asks.
    OfPeer(usize, Box<Expression>),
    /// A definition, and its arguments.
    Call(usize, Vec<Expression>),
    Not(Box<Expression>),
    Opposite(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    In(Box<Expression>, Vec<Expression>),
    If(Box<[Expression; 3]>),
}

impl Form {
    /// The question, if this asks another process one, and otherwise this itself.
    pub(crate) fn asked(&self) -> &Self {
        if let Self::OfPeer(_, question) = self { &question.form } else { self }
    }

    pub(crate) fn operands(&self) -> Vec<&Expression> {
        match self {
            Self::Shared(_, part) | Self::Neighbour(_, part) | Self::Rival(_, part) => vec![part],
            Self::Not(part) | Self::Opposite(part) => vec![part],
            Self::Over(.., part) | Self::OfPeer(_, part) => vec![part],
            Self::Call(_, parts) => parts.iter().collect(),
            Self::Binary(_, parts) => parts.iter().collect(),
            Self::If(parts) => parts.iter().collect(),
            Self::In(part, members) => members.iter().chain([&**part]).collect(),
            _ => Vec::new(),
        }
    }
}

/// One value from those of several processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregate {
    Some,
    All,
    Count,
    Sum,
    Min,
    Max,
}

/// The processes that an aggregate ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Crowd {
    Neighbours,
    Others,
    /// The others, and the process itself.
    Everyone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Over,
    /// Rounded down.
    Quotient,
    Modulo,
    Power,
    Min,
    Max,
}

/// The values of a type, or those to draw or choose from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    List(Vec<Expression>),
    Range(Box<[Expression; 2]>),
}

/// What stands after `:=`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Value(Expression),
    Random(Domain),
    Any(Domain),
}

/// What stands before `:=`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Destination {
    Let,
    Local(usize),
    Global(usize),
    Shared(usize, Expression),
    Neighbour(usize, Expression),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Statement {
    Assign { destination: Destination, source: Source, span: Span },
    Goto { state: usize, arguments: Vec<Expression>, span: Span },
    If { branches: Vec<(Expression, Vec<Statement>)>, otherwise: Vec<Statement> },
    Random { cases: Vec<Case>, span: Span },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Case {
    pub(crate) probability: Expression,
    pub(crate) label: String,
    pub(crate) body: Vec<Statement>,
}

/// Something that code finds out beyond its own process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Probe {
    /// Whether some other process at a fork meets the condition with this number.
    Rival(usize),
    /// This local variable of the neighbour.
    Neighbour(usize),
    /// This shared variable.
    Shared(usize),
    Global(usize),
    /// Who is in this crowd.
    Crowd(Crowd),
    /// The question with this number, of each process in a crowd.
    Question(usize),
    /// How many give each answer, and not just whether any does.
    Numbers,
}

/// What some code depends on, besides the local state.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reads {
    pub(crate) probes: Vec<Probe>,
    /// Whether it uses `forks` or `processes`.
    pub(crate) size: bool,
    /// Whether it uses `id` or a role.
    pub(crate) identity: bool,
}

impl Reads {
    pub(crate) fn add(&mut self, probe: Probe) {
        if !self.probes.contains(&probe) {
            self.probes.push(probe);
        }
    }

    pub(crate) fn include(&mut self, other: &Self) {
        other.probes.iter().for_each(|&probe| self.add(probe));
        self.size |= other.size;
        self.identity |= other.identity;
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) domain: Domain,
    pub(crate) initial: Option<Expression>,
    /// Whether its type and its first value are the same for every size and every process.
    pub(crate) is_fixed: bool,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct State {
    pub(crate) name: String,
    /// The local variables in its brackets.
    pub(crate) variables: Vec<usize>,
}

/// A `const`, `define`, `class` or `role`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) parameters: usize,
    pub(crate) body: Expression,
    pub(crate) reads: Reads,
    /// A role is a class too.
    pub(crate) is_class: bool,
    pub(crate) is_role: bool,
}

/// A condition on the size and the constants.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Requirement {
    pub(crate) condition: Expression,
    pub(crate) complaint: Option<String>,
    pub(crate) uses_size: bool,
}

impl Definition {
    /// Whether it is a class that needs more than the local state.
    pub(crate) fn is_test(&self) -> bool {
        self.is_class && self.reads != Reads::default()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StepCode {
    pub(crate) name: String,
    pub(crate) is_due: bool,
    pub(crate) guard: Option<Expression>,
    pub(crate) body: Vec<Statement>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Code {
    pub(crate) name: String,
    /// The first line, for mistakes that belong to no other.
    pub(crate) heading: Span,
    pub(crate) needs_a_ring: bool,
    /// Whether processes are the nodes of a graph, and not its edges.
    pub(crate) is_on_nodes: bool,
    /// The first place that speaks of forks.
    pub(crate) use_of_forks: Option<Span>,
    pub(crate) uses_neighbours: bool,
    pub(crate) clock: Option<&'static str>,
    pub(crate) requirements: Vec<Requirement>,
    /// The name of each `const`, and where its value is written.
    pub(crate) constants: Vec<(String, Span)>,
    /// The names in enumerations, after `left` and `right`.
    pub(crate) symbols: Vec<String>,
    pub(crate) locals: Vec<Variable>,
    pub(crate) shared: Vec<Variable>,
    pub(crate) globals: Vec<Variable>,
    pub(crate) states: Vec<State>,
    pub(crate) start: Option<Expression>,
    pub(crate) definitions: Vec<Definition>,
    /// The conditions of `rival`. Each has `here` as its one parameter.
    pub(crate) rivals: Vec<Expression>,
    /// What aggregates ask about other processes.
    pub(crate) questions: Vec<Expression>,
    pub(crate) case_labels: Vec<String>,
    pub(crate) steps: Vec<StepCode>,
    /// What the steps read between them.
    pub(crate) reads: Reads,
    /// Whether `forks` or `processes` occurs anywhere.
    pub(crate) uses_size: bool,
    /// Whether `id` occurs anywhere but in a role, so that no two processes are alike.
    pub(crate) uses_id: bool,
    /// The first place that a table cannot express, and what the algorithm does there.
    pub(crate) beyond_tables: Option<(Span, &'static str)>,
}

impl Code {
    /// Notes that a table cannot express the code at `span`, where the algorithm `does` something.
    pub(crate) fn leave_tables(&mut self, span: Span, does: &'static str) {
        self.beyond_tables.get_or_insert((span, does));
    }

    /// Whether it matters which processes are joined.
    pub(crate) fn uses_a_graph(&self) -> bool {
        self.needs_a_ring || self.is_on_nodes || self.uses_neighbours || self.use_of_forks.is_some()
    }

    /// Whether the local variable exists only in the states that have it in brackets.
    pub(crate) fn is_bracketed(&self, variable: usize) -> bool {
        self.states.iter().any(|state| state.variables.contains(&variable))
    }

    /// All that evaluating `expression` may evaluate, with each definition once.
    pub(crate) fn parts_of<'c>(&'c self, expression: &'c Expression) -> Vec<&'c Form> {
        let mut parts = Vec::new();
        let mut open = vec![expression];
        let mut is_visited = vec![false; self.definitions.len()];
        while let Some(Expression { form, .. }) = open.pop() {
            parts.push(form);
            open.extend(form.operands());
            if let Form::Call(number, _) = *form
                && !std::mem::replace(&mut is_visited[number], true)
            {
                open.push(&self.definitions[number].body);
            }
        }
        parts
    }

    pub(crate) fn exists_in(&self, variable: usize, state: usize) -> bool {
        !self.is_bracketed(variable) || self.states[state].variables.contains(&variable)
    }

    /// Whether several local variables can have the value `symbol`.
    pub(crate) fn is_ambiguous(&self, symbol: &Value) -> bool {
        let lists = |local: &&Variable| match &local.domain {
            Domain::List(members) => {
                members.iter().any(|member| member.form == Form::Constant(symbol.clone()))
            }
            Domain::Range(_) => false,
        };
        self.locals.iter().filter(lists).count() > 1
    }

    /// Every name that a draw may have as its outcome, with the numbers up to `largest`.
    pub(crate) fn outcome_names(&self, largest: usize) -> Vec<String> {
        let others =
            (0..=largest).map(|number| number.to_string()).chain(["true".into(), "false".into()]);
        self.symbols.iter().chain(&self.case_labels).cloned().chain(others).collect()
    }

    pub(crate) fn show(&self, value: &Value) -> String {
        match value {
            Value::Truth(truth) => truth.to_string(),
            Value::Symbol(symbol) => self.symbols[*symbol].clone(),
            Value::Number(number) => number.to_string(),
        }
    }
}
