//! Evaluating expressions.

use lr_proof::Rational;
use lr_proof::language::SyntaxError;

use super::arithmetic;
use super::compiler::{Compiled, Compiler};
use super::types::Type;
use crate::letters::Side;
use crate::syntax::tree::{
    Aggregate, Crowd, Domain, Expression, Form, Operator, Probe, Span, Value,
};

const MAX_IN_A_LIST: usize = 256;
const MAX_IN_A_RANGE: u64 = 1 << 32;

/// A local state, spelt out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local {
    pub(crate) state: usize,
    /// By variable. One that does not exist in the state has none.
    pub(crate) values: Vec<Option<Value>>,
}

/// What a process finds at one fork.
#[derive(Clone, Default)]
pub(crate) struct Fork {
    /// By shared variable.
    pub(crate) variables: Vec<Value>,
    /// What is known of the other processes there.
    pub(crate) seen: Vec<(Probe, Value)>,
    /// The neighbour's variables that this step has set, by increasing number.
    pub(crate) written: Vec<(usize, Value)>,
}

/// Another process, as an aggregate sees it.
pub(crate) struct Peer {
    pub(crate) id: usize,
    pub(crate) local: Local,
}

/// A process in the middle of a step. For a constant, it has no state and sees nothing.
#[derive(Clone)]
pub(crate) struct Machine<'a> {
    pub(crate) compiler: &'a Compiler<'a>,
    pub(crate) local: Option<Local>,
    pub(crate) id: Option<usize>,
    pub(crate) forks: [Fork; 2],
    /// By global variable.
    pub(crate) globals: Vec<Value>,
    pub(crate) neighbours: &'a [Peer],
    pub(crate) others: &'a [Peer],
}

impl<'a> Machine<'a> {
    pub(crate) fn new(compiler: &'a Compiler<'a>) -> Self {
        Self {
            compiler,
            local: None,
            id: None,
            forks: Default::default(),
            globals: Vec::new(),
            neighbours: &[],
            others: &[],
        }
    }

    /// A process that does not look around.
    pub(crate) fn alone(compiler: &'a Compiler<'a>, local: &Local) -> Self {
        Self { local: Some(local.clone()), ..Self::new(compiler) }
    }

    /// The same for one whose number is known.
    pub(crate) fn as_peer(compiler: &'a Compiler<'a>, peer: &Peer) -> Self {
        Self { id: Some(peer.id), ..Self::alone(compiler, &peer.local) }
    }

    /// `bound` has the values of the parameters and of each `let` in scope.
    pub(crate) fn value(&self, expression: &Expression, bound: &[Value]) -> Compiled<Value> {
        let Expression { form, span, .. } = expression;
        let compiler = self.compiler;
        compiler.spend(1, span)?;
        let not_constant = || compiler.error(span, "this must be a constant");
        let fork = |side| Ok::<_, SyntaxError>(&self.forks[self.side(side, bound)? as usize]);
        let seen = |probe, side| {
            let found = fork(side)?.seen.iter().find(|(known, _)| *known == probe);
            found.map(|(_, value)| value.clone()).ok_or_else(not_constant)
        };
        Ok(match form {
            Form::Constant(value) => value.clone(),
            Form::Forks => Value::Number(compiler.setting.forks.into()),
            Form::Processes => Value::Number(compiler.setting.processes.into()),
            Form::Identity => Value::Number(self.id.ok_or_else(not_constant)?.into()),
            Form::Global(variable) => self.globals.get(*variable).ok_or_else(not_constant)?.clone(),
            Form::Over(aggregate, crowd, operand) => {
                self.local.as_ref().ok_or_else(not_constant)?;
                self.over(*aggregate, *crowd, operand, bound)?
            }
            Form::OfPeer(place, question) => self.ask(&bound[*place], question, bound)?,
            Form::Bound(place) => bound[*place].clone(),
            Form::InState(state) => {
                Value::Truth(self.local.as_ref().ok_or_else(not_constant)?.state == *state)
            }
            Form::Local(variable) => {
                let local = self.local.as_ref().ok_or_else(not_constant)?;
                local.values[*variable]
                    .clone()
                    .ok_or_else(|| self.no_value(*variable, local, span))?
            }
            Form::Shared(variable, side) => {
                fork(side)?.variables.get(*variable).ok_or_else(not_constant)?.clone()
            }
            Form::Neighbour(variable, side) => {
                self.require_unwritten(*variable, span)?;
                seen(Probe::Neighbour(*variable), side)?
            }
            Form::Rival(number, side) => {
                self.require_all_unwritten(&compiler.code.rivals[*number], span)?;
                seen(Probe::Rival(*number), side)?
            }
            Form::Call(number, arguments) => {
                self.value(&compiler.code.definitions[*number].body, &self.all(arguments, bound)?)?
            }
            Form::Not(operand) => Value::Truth(!self.truth(operand, bound)?),
            Form::Opposite(operand) => match self.side(operand, bound)? {
                Side::Left => Value::RIGHT,
                Side::Right => Value::LEFT,
            },
            Form::Binary(operator, operands) => self.binary(*operator, operands, span, bound)?,
            Form::In(sought, members) => {
                let values = self.all(members, bound)?;
                let value = self.value(sought, bound)?;
                for member in members.iter().zip(&values) {
                    self.require_comparable([(sought, &value), member])?;
                }
                Value::Truth(values.contains(&value))
            }
            Form::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.value(if self.truth(condition, bound)? { then } else { otherwise }, bound)?
            }
        })
    }

    /// While `operand` is worked out for a process, that is bound to its place among the neighbours, then
    /// the others, and last this one. Each is tried, so that a mistake shows whatever their order.
    fn over(
        &self,
        aggregate: Aggregate,
        crowd: Crowd,
        operand: &Expression,
        bound: &[Value],
    ) -> Compiled<Value> {
        let first_other = self.neighbours.len();
        let itself = first_other + self.others.len();
        let places = match crowd {
            Crowd::Neighbours => 0..first_other,
            Crowd::Others => first_other..itself,
            Crowd::Everyone => first_other..itself + 1,
        };
        let scopes = places.map(|place| [bound, &[Value::Number(place.into())]].concat());
        let operator = match aggregate {
            Aggregate::Sum => Operator::Plus,
            Aggregate::Min => Operator::Min,
            Aggregate::Max => Operator::Max,
            Aggregate::Some | Aggregate::All | Aggregate::Count => {
                let truths = scopes.map(|bound| self.truth(operand, &bound));
                let truths = truths.collect::<Compiled<Vec<_>>>()?;
                return Ok(match aggregate {
                    Aggregate::Some => Value::Truth(truths.contains(&true)),
                    Aggregate::All => Value::Truth(!truths.contains(&false)),
                    _ => Value::Number(truths.iter().filter(|&&truth| truth).count().into()),
                });
            }
        };
        let error = |complaint: String| self.compiler.error(&operand.span, complaint);
        let mut so_far = (aggregate == Aggregate::Sum).then_some(Value::Number(Rational::ZERO));
        for bound in scopes {
            let number = self.number(operand, &bound)?;
            so_far = Some(match so_far {
                Some(Value::Number(earlier)) => {
                    arithmetic::apply(operator, earlier, number).map_err(error)?
                }
                _ => Value::Number(number),
            });
        }
        so_far.ok_or_else(|| error("there is no process to take this from".into()))
    }

    /// The answer to `question` of the process that [`over`](Self::over) has bound to `place`.
    fn ask(&self, place: &Value, question: &Expression, bound: &[Value]) -> Compiled<Value> {
        let Value::Number(place) = place else { unreachable!("an aggregate has bound it") };
        let place = usize::try_from(place.numerator()).expect("an aggregate has bound it");
        let Some(peer) = self.neighbours.iter().chain(self.others).nth(place) else {
            return self.value(question, bound);
        };
        let (question, arguments) = match &question.form {
            Form::Call(number, arguments) => {
                (&self.compiler.code.definitions[*number].body, self.all(arguments, bound)?)
            }
            _ => (question, Vec::new()),
        };
        self.require_all_unwritten(question, &question.span)?;
        Machine::as_peer(self.compiler, peer).value(question, &arguments)
    }

    fn binary(
        &self,
        operator: Operator,
        [left, right]: &[Expression; 2],
        span: &Span,
        bound: &[Value],
    ) -> Compiled<Value> {
        let truth = |operand| self.truth(operand, bound);
        match operator {
            Operator::Or => Ok(Value::Truth(truth(left)? || truth(right)?)),
            Operator::And => Ok(Value::Truth(truth(left)? && truth(right)?)),
            Operator::Equal | Operator::Unequal => {
                let a = self.value(left, bound)?;
                let b = self.value(right, bound)?;
                self.require_comparable([(left, &a), (right, &b)])?;
                Ok(Value::Truth((a == b) == (operator == Operator::Equal)))
            }
            _ => arithmetic::apply(operator, self.number(left, bound)?, self.number(right, bound)?)
                .map_err(|complaint| self.compiler.error(span, complaint)),
        }
    }

    pub(crate) fn all(&self, expressions: &[Expression], bound: &[Value]) -> Compiled<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression, bound)).collect()
    }

    pub(crate) fn truth(&self, expression: &Expression, bound: &[Value]) -> Compiled<bool> {
        match self.value(expression, bound)? {
            Value::Truth(truth) => Ok(truth),
            other => Err(self.mismatch(expression, &other, "true or false")),
        }
    }

    pub(crate) fn number(&self, expression: &Expression, bound: &[Value]) -> Compiled<Rational> {
        match self.value(expression, bound)? {
            Value::Number(number) => Ok(number),
            other => Err(self.mismatch(expression, &other, "a number")),
        }
    }

    pub(crate) fn side(&self, expression: &Expression, bound: &[Value]) -> Compiled<Side> {
        match self.value(expression, bound)? {
            Value::Symbol(side @ (0 | 1)) => Ok(Side::BOTH[side]),
            other => Err(self.mismatch(expression, &other, "left or right")),
        }
    }

    pub(crate) fn domain(&self, domain: &Domain, bound: &[Value]) -> Compiled<Type> {
        let ends = match domain {
            Domain::List(members) if members.len() > MAX_IN_A_LIST => {
                let complaint = format!("a list has at most {MAX_IN_A_LIST} values");
                return Err(self.compiler.error(&members[MAX_IN_A_LIST].span, complaint));
            }
            Domain::List(members) => return self.all(members, bound).map(Type::List),
            Domain::Range(ends) => ends,
        };
        let whole = |end: &Expression| {
            let number = self.number(end, bound)?;
            let whole = i64::try_from(number.numerator()).ok().filter(|_| number.is_int());
            whole.ok_or_else(|| self.mismatch(end, &Value::Number(number), "a whole number"))
        };
        let least = whole(&ends[0])?;
        let greatest = whole(&ends[1])?;
        let span = Span(ends[0].span.0.start..ends[1].span.0.end);
        if least > greatest {
            return Err(self
                .compiler
                .error(&span, format!("the range {least}..{greatest} is empty")));
        } else if greatest.abs_diff(least) >= MAX_IN_A_RANGE {
            return Err(self.compiler.error(&span, "a range has at most 2^32 values"));
        }
        Ok(Type::Range { least, count: greatest.abs_diff(least) as usize + 1 })
    }

    fn require_comparable(&self, operands: [(&Expression, &Value); 2]) -> Compiled<()> {
        let Compiler { code, setting, .. } = self.compiler;
        if setting.sorts.as_ref().is_none_or(|sorts| sorts.are_comparable(operands)) {
            return Ok(());
        }
        let variable = |expression: &Expression| match *expression.form.asked() {
            Form::Global(number) => Some(&code.globals[number].name),
            Form::Local(number) | Form::Neighbour(number, _) => Some(&code.locals[number].name),
            Form::Shared(number, _) => Some(&code.shared[number].name),
            _ => None,
        };
        let [(left, a), (right, b)] = operands;
        let (place, complaint) = match (variable(left), variable(right)) {
            (Some(name), Some(other)) => {
                (right, format!("`{name}` and `{other}` have different types"))
            }
            (Some(name), None) => (right, format!("`{name}` is never {}", code.show(b))),
            (None, Some(name)) => (left, format!("`{name}` is never {}", code.show(a))),
            (None, None) => {
                return Err(self.mismatch(right, b, "of the same type as the left side"));
            }
        };
        Err(self.compiler.error(&place.span, complaint))
    }

    /// The same as the next, for each variable that `question` asks another process about.
    fn require_all_unwritten(&self, question: &Expression, span: &Span) -> Compiled<()> {
        if self.forks.iter().all(|fork| fork.written.is_empty()) {
            return Ok(());
        }
        let parts = self.compiler.code.parts_of(question);
        self.compiler.spend(parts.len() / 8, span)?;
        parts.into_iter().try_for_each(|part| match part {
            Form::Local(variable) => self.require_unwritten(*variable, span),
            _ => Ok(()),
        })
    }

    /// On a ring of 2 both neighbours are one process, so a read would depend on the size.
    fn require_unwritten(&self, variable: usize, span: &Span) -> Compiled<()> {
        if self.forks.iter().flat_map(|fork| &fork.written).any(|(written, _)| *written == variable)
        {
            let complaint = "a step cannot read a neighbour's variable after it has set it";
            return Err(self.compiler.error(span, complaint));
        }
        Ok(())
    }

    pub(crate) fn no_value(&self, variable: usize, local: &Local, span: &Span) -> SyntaxError {
        let code = self.compiler.code;
        let name = &code.locals[variable].name;
        let state = &code.states[local.state].name;
        self.compiler.error(span, format!("`{name}` has no value here, in state {state}"))
    }

    fn mismatch(&self, expression: &Expression, value: &Value, wanted: &str) -> SyntaxError {
        let complaint = format!("this is {}, and must be {wanted}", self.compiler.code.show(value));
        self.compiler.error(&expression.span, complaint)
    }
}
