//! Running the body of a step in every way that it can go.
//!
//! Each run follows a *trail* of decisions, and the trails are counted through like an odometer.

use lr_proof::Rational;

use super::compiler::Compiled;
use super::machine::Machine;
use crate::letters::Side;
use crate::syntax::tree::{Case, Destination, Source, Span, Statement, StepCode, Value};

/// The ways in which one step can go in one situation.
const MAX_RUNS: usize = 4096;

/// Something that a run has given a value, apart from a neighbour's variable.
#[derive(Clone, Copy)]
pub(crate) enum Assigned {
    State,
    Local(usize),
    Shared(usize, Side),
    Global(usize),
}

/// Which of so many alternatives is taken.
#[derive(Clone, Copy)]
struct Decision {
    taken: usize,
    alternatives: usize,
}

/// One way in which a step goes.
pub(crate) struct Run<'a> {
    pub(crate) machine: Machine<'a>,
    /// The adversary's decisions. Runs with the same ones are the outcomes of one move.
    choices: Vec<usize>,
    probability: Rational,
    /// How the first draw fell.
    pub(crate) label: Option<String>,
    pub(crate) assigned: Vec<Assigned>,
    bound: Vec<Value>,
    trail: Vec<Decision>,
    decided: usize,
}

/// Every run of `step` from `start`. There is none if its guard is false.
pub(crate) fn runs<'a>(step: &StepCode, start: &Machine<'a>) -> Compiled<Vec<Run<'a>>> {
    let compiler = start.compiler;
    compiler.spend(1, &step.span)?;
    if let Some(guard) = &step.guard
        && !start.truth(guard, &[])?
    {
        return Ok(Vec::new());
    }
    let mut runs = Vec::new();
    let mut next_trail = Some(Vec::new());
    while let Some(trail) = next_trail {
        if runs.len() == MAX_RUNS {
            return Err(
                compiler.error(&step.span, format!("a step can go in at most {MAX_RUNS} ways"))
            );
        }
        compiler.spend(16 + compiler.code.locals.len() + compiler.code.shared.len(), &step.span)?;
        let mut run = Run {
            machine: start.clone(),
            choices: Vec::new(),
            probability: Rational::ONE,
            label: None,
            assigned: Vec::new(),
            bound: Vec::new(),
            trail,
            decided: 0,
        };
        run.block(&step.body)?;
        run.forget_what_is_gone(&step.span)?;
        next_trail = following(std::mem::take(&mut run.trail));
        runs.push(run);
    }
    Ok(runs)
}

fn following(mut trail: Vec<Decision>) -> Option<Vec<Decision>> {
    let last_open =
        trail.iter().rposition(|branching| branching.taken + 1 < branching.alternatives)?;
    trail.truncate(last_open + 1);
    trail[last_open].taken += 1;
    Some(trail)
}

impl Run<'_> {
    fn block(&mut self, statements: &[Statement]) -> Compiled<()> {
        let bound = self.bound.len();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.bound.truncate(bound);
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Compiled<()> {
        match statement {
            Statement::Assign { destination, source, span } => {
                let value = self.source(source, span)?;
                self.assign(destination, value, span)
            }
            Statement::Goto { state, arguments, span } => {
                let compiler = self.machine.compiler;
                compiler.spend(1, span)?;
                let values = self.machine.all(arguments, &self.bound)?;
                for (&variable, value) in compiler.code.states[*state].variables.iter().zip(values)
                {
                    self.assign(&Destination::Local(variable), value, span)?;
                }
                self.machine.local.as_mut().expect("a step has a process").state = *state;
                self.assigned.push(Assigned::State);
                Ok(())
            }
            Statement::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.machine.truth(condition, &self.bound)? {
                        return self.block(body);
                    }
                }
                self.block(otherwise)
            }
            Statement::Random { cases, span } => self.cases(cases, span),
        }
    }

    fn source(&mut self, source: &Source, span: &Span) -> Compiled<Value> {
        let compiler = self.machine.compiler;
        let domain = match source {
            Source::Value(expression) => return self.machine.value(expression, &self.bound),
            Source::Random(domain) | Source::Any(domain) => domain,
        };
        let values = self.machine.domain(domain, &self.bound)?;
        let taken = self.decide(values.len());
        if matches!(source, Source::Random(_)) {
            self.probability /= Rational::from(values.len());
            self.label.get_or_insert_with(|| compiler.code.show(&values.at(taken)));
        } else if self.label.is_some() {
            let complaint =
                "the adversary chooses before a step's draws; to let it see one, use two steps";
            return Err(compiler.error(span, complaint));
        } else {
            self.choices.push(taken);
        }
        Ok(values.at(taken))
    }

    fn cases(&mut self, cases: &[Case], span: &Span) -> Compiled<()> {
        let compiler = self.machine.compiler;
        let mut possible = Vec::new();
        let mut sum = Rational::ZERO;
        for case in cases {
            let probability = self.machine.number(&case.probability, &self.bound)?;
            if probability < Rational::ZERO || probability > Rational::ONE {
                let complaint = format!("a probability is from 0 to 1, and this is {probability}");
                return Err(compiler.error(&case.probability.span, complaint));
            }
            sum += &probability;
            require_small(&sum).map_err(|complaint| compiler.error(span, complaint))?;
            possible.extend((!probability.is_zero()).then_some((case, probability)));
        }
        if !sum.is_one() {
            return Err(compiler.error(span, format!("these probabilities sum to {sum}, not to 1")));
        }
        let (case, probability) = &possible[self.decide(possible.len())];
        self.probability *= probability;
        require_small(&self.probability).map_err(|complaint| compiler.error(span, complaint))?;
        self.label.get_or_insert_with(|| case.label.clone());
        self.block(&case.body)
    }

    fn decide(&mut self, alternatives: usize) -> usize {
        if self.decided == self.trail.len() {
            self.trail.push(Decision { taken: 0, alternatives });
        }
        self.decided += 1;
        self.trail[self.decided - 1].taken
    }

    fn assign(&mut self, destination: &Destination, value: Value, span: &Span) -> Compiled<()> {
        let compiler = self.machine.compiler;
        let types = &compiler.setting;
        let require_local = |variable: usize| {
            let name = &compiler.code.locals[variable].name;
            compiler.require_within(&types.locals[variable], &value, name, span)
        };
        match destination {
            Destination::Let => self.bound.push(value),
            Destination::Local(variable) => {
                require_local(*variable)?;
                let local = self.machine.local.as_mut().expect("a step has a process");
                local.values[*variable] = Some(value);
                self.assigned.push(Assigned::Local(*variable));
            }
            Destination::Global(variable) => {
                let name = &compiler.code.globals[*variable].name;
                compiler.require_within(&types.globals[*variable], &value, name, span)?;
                self.machine.globals[*variable] = value;
                self.assigned.push(Assigned::Global(*variable));
            }
            Destination::Shared(variable, side) => {
                let name = &compiler.code.shared[*variable].name;
                compiler.require_within(&types.shared[*variable], &value, name, span)?;
                let side = self.machine.side(side, &self.bound)?;
                self.machine.forks[side as usize].variables[*variable] = value;
                self.assigned.push(Assigned::Shared(*variable, side));
            }
            Destination::Neighbour(variable, side) => {
                require_local(*variable)?;
                let side = self.machine.side(side, &self.bound)?;
                let written = &mut self.machine.forks[side as usize].written;
                written.retain(|(earlier, _)| earlier != variable);
                written.push((*variable, value));
                written.sort_by_key(|(earlier, _)| *earlier);
            }
        }
        Ok(())
    }

    /// Drops the variables that the new state does not have. Those that it has need a value.
    fn forget_what_is_gone(&mut self, span: &Span) -> Compiled<()> {
        let compiler = self.machine.compiler;
        let local = self.machine.local.as_mut().expect("a step has a process");
        for (variable, value) in local.values.iter_mut().enumerate() {
            if !compiler.code.exists_in(variable, local.state) {
                *value = None;
            } else if value.is_none() {
                let state = &compiler.code.states[local.state].name;
                let name = &compiler.code.locals[variable].name;
                let complaint =
                    format!("this step goes to {state} without giving `{name}` a value");
                return Err(compiler.error(span, complaint));
            }
        }
        Ok(())
    }
}

/// The moves that the `runs` of `step` make up, each as its effects with their weights. Equal effects
/// are joined, and the probabilities get their least common denominator.
pub(crate) fn moves<E: PartialEq>(
    step: &StepCode,
    runs: &[Run],
    mut effect_of: impl FnMut(&Run) -> Compiled<E>,
) -> Compiled<Vec<Vec<(E, u32)>>> {
    let mut moves = Vec::new();
    for outcomes in runs.chunk_by(|a, b| a.choices == b.choices) {
        let compiler = outcomes[0].machine.compiler;
        let mut joined: Vec<(E, Rational)> = Vec::new();
        for run in outcomes {
            let effect = effect_of(run)?;
            match joined.iter_mut().find(|(known, _)| *known == effect) {
                Some((_, probability)) => *probability += &run.probability,
                None => joined.push((effect, run.probability.clone())),
            }
        }
        compiler.spend(moves.len() + outcomes.len() * joined.len() / 8, &step.span)?;
        let mut denominator = Rational::ONE;
        for (_, probability) in &joined {
            denominator *= Rational::from((probability * &denominator).denominator().clone());
            require_small(&(Rational::ONE / &denominator))
                .map_err(|complaint| compiler.error(&step.span, complaint))?;
        }
        let weighted = |(effect, probability): (E, Rational)| {
            let weight = u32::try_from((probability * &denominator).numerator());
            (effect, weight.expect("it is at most the denominator"))
        };
        moves.push(joined.into_iter().map(weighted).collect());
    }
    Ok(moves)
}

/// The weights of a move are whole numbers of 32 bits.
fn require_small(probability: &Rational) -> Result<(), String> {
    match u32::try_from(probability.denominator()) {
        Ok(_) => Ok(()),
        Err(_) => Err("the probabilities of a step need a common denominator below 2^32".into()),
    }
}
