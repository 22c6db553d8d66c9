//! Proof scripts.
//!
//! ```text
//! script  = { "set" NAME "=" set | "cost" NAME "=" sum
//!           | "check" NAME ":" claim | "derive" NAME [ ":" claim ] "by" rule }
//! rule    = "union" NAME "with" set | "weaken" NAME | "independence" NAME
//!         | ( "compose" | "cases" | "retry" ) NAME { "," NAME }
//! ```

use dashu_int::ops::BitTest;
use lr_sets::Set;

use super::sets::PATTERNS;
use super::{Algebra, Formula, Parsed, Parser};
use crate::{Bound, Checker, Claim, Deadline, Failure, Proved, Prover, Quantity};

const MAX_STATEMENTS: usize = 1000;
const MAX_PREMISES: usize = 64;
/// Repeated composition can double the length of a fraction at each step.
const MAX_BITS: usize = 1 << 14;

/// A proof, read but not yet checked.
#[derive(Clone, Debug)]
pub struct Script<S = Set> {
    steps: Vec<Step<S>>,
    definitions: Vec<(String, String)>,
}

/// One `check` or `derive` of a [`Script`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<S = Set> {
    /// The name by which later steps use it.
    pub name: String,
    /// Its line, counting from 1.
    pub line: usize,
    /// `check`, or the rule and its premises as written.
    pub reason: String,
    /// The claim as written. A derived step may leave it to the rule.
    pub stated: Option<Claim<Formula<S>>>,
    rule: Rule<S>,
    premises: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Rule<S> {
    Check,
    Union(Formula<S>),
    Weaken,
    Independence,
    Compose,
    Cases,
    Retry,
}

impl<S: Algebra> Script<S> {
    /// The name of each `set`, and the text of what it stands for.
    pub fn definitions(&self) -> &[(String, String)] {
        &self.definitions
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step<S>] {
        &self.steps
    }

    /// Checks each step in order, and tells `report` what it proved or why it failed. An error from
    /// `report` ends the run. It gets each step with its numbers worked out for the checker's size.
    ///
    /// A step that fails takes with it only the steps that use it.
    pub fn run<E>(
        &self,
        checker: &impl Checker<Set = Formula<S>>,
        mut report: impl FnMut(&Step<S>, Result<&Claim<Formula<S>>, &Failure>) -> Result<(), E>,
    ) -> Result<(), E> {
        Prover::with(checker, |prover| {
            let mut results: Vec<Result<Proved<Formula<S>>, Failure>> = Vec::new();
            for written in &self.steps {
                let sized = written.at_size(checker.size());
                let step = sized.as_ref().unwrap_or(written);
                let premise = |&index: &usize| {
                    let reason =
                        format!("it needs {}, which is not proved", self.steps[index].name);
                    results[index].as_ref().map_err(|_| Failure::Undecided(reason))
                };
                let premises: Result<Vec<_>, _> = step.premises.iter().map(premise).collect();
                let result = match &sized {
                    Ok(step) => premises.and_then(|premises| step.prove(&prover, &premises)),
                    Err(complaint) => Err(Failure::Undecided(complaint.clone())),
                };
                report(step, result.as_ref().map(Proved::claim))?;
                results.push(result);
            }
            Ok(())
        })
    }
}

impl<S: Algebra> Step<S> {
    /// Whether the step is a `check`, and so asks the checker about its own claim.
    pub fn is_check(&self) -> bool {
        matches!(self.rule, Rule::Check)
    }

    fn at_size(&self, size: Option<usize>) -> Result<Self, String> {
        let stated = self.stated.as_ref().map(|claim| claim.at_size(size)).transpose()?;
        Ok(Self { stated, ..self.clone() })
    }

    fn prove<'p>(
        &self,
        prover: &Prover<'p, '_, impl Checker<Set = Formula<S>>>,
        premises: &[&Proved<'p, Formula<S>>],
    ) -> Result<Proved<'p, Formula<S>>, Failure> {
        let chain = |rule: &dyn Fn(&_, &_) -> Result<Proved<'p, Formula<S>>, Failure>| {
            premises[1..].iter().try_fold(premises[0].clone(), |so_far, next| {
                rule(&so_far, next).and_then(within_limits)
            })
        };
        let derived = match &self.rule {
            Rule::Check => {
                return prover.check(self.stated.clone().expect("a check states its claim"));
            }
            Rule::Union(extra) => prover.union(premises[0], extra.clone()),
            Rule::Weaken => Ok(premises[0].clone()),
            Rule::Independence => prover.independence(premises[0]),
            Rule::Compose => chain(&|first, second| prover.compose(first, second)),
            Rule::Cases => chain(&|one, other| prover.cases(one, other)),
            Rule::Retry => prover.retry(premises),
        };
        let derived = within_limits(derived?)?;
        let Some(mut stated) = self.stated.clone() else { return Ok(derived) };
        stated.bound = filled_in(&stated.bound, &derived.claim().bound).unwrap_or(stated.bound);
        prover.weaken(&derived, stated)
    }
}

/// `stated`, where a `?` takes whatever the rule has `derived`. Weakening then checks that it follows.
fn filled_in<S: Clone>(stated: &Bound<S>, derived: &Bound<S>) -> Option<Bound<S>> {
    let mut stated = stated.comparison().filter(|stated| stated.is_a_question())?;
    let derived = derived.comparison()?;
    match (stated.deadline(), derived.deadline()) {
        (Some(Deadline::Asked), deadline) => stated.quantity = Quantity::Chance(deadline?),
        (None, Some(Deadline::Time(time))) => stated.number = Some(time.into()),
        (Some(_), None) => stated.number = Some(1.into()),
        _ => stated.number = derived.number,
    }
    Some(stated.into())
}

fn within_limits<S: Algebra>(
    proved: Proved<'_, Formula<S>>,
) -> Result<Proved<'_, Formula<S>>, Failure> {
    let Claim { source, bound, target, .. } = proved.claim();
    let number = bound.comparison().and_then(|comparison| comparison.number).unwrap_or_default();
    let bits = number.denominator().bit_len().max(number.numerator().bit_len());
    let too_long =
        (bits > MAX_BITS).then(|| format!("a derived number has at most {MAX_BITS} bits"));
    source
        .excess()
        .or(target.excess())
        .or(bound.corridor().and_then(Formula::excess))
        .or(too_long)
        .map_or(Ok(proved), |limit| Err(Failure::Undecided(limit)))
}

impl<S: Algebra> Parser<'_, S> {
    pub(super) fn script(&mut self) -> Parsed<Script<S>> {
        let script = self.statements()?;
        if script.steps.is_empty() {
            return Err(self.input.expected("at least one `check`"));
        }
        Ok(script)
    }

    pub(super) fn statements(&mut self) -> Parsed<Script<S>> {
        let mut steps = Vec::new();
        let mut definitions = Vec::new();
        for count in 0.. {
            if self.input.at_end() {
                break;
            }
            let start = self.input.here();
            if count == MAX_STATEMENTS {
                return Err(self.input.error(
                    start..start,
                    format!("a script has at most {MAX_STATEMENTS} statements"),
                ));
            }
            match self.input.keyword("a statement", &["set", "cost", "check", "derive"])? {
                "set" => definitions.push(self.definition()?),
                "cost" => {
                    let cost = self.cost_declaration()?;
                    self.names.costs.push(cost);
                }
                keyword => steps.push(self.step(keyword == "check", &steps)?),
            }
            self.input.eat(';');
        }
        Ok(Script { steps, definitions })
    }

    /// Returns the name, and the text of what it stands for.
    fn definition(&mut self) -> Parsed<(String, String)> {
        let (name, span) = self.input.word("a name for the set")?;
        let is_keyword = PATTERNS.iter().any(|keyword| name.eq_ignore_ascii_case(keyword));
        if is_keyword || self.names.sets.iter().any(|(known, _)| known == name) {
            return Err(self.input.error(span, format!("`{name}` already has a meaning")));
        }
        self.input.expect('=')?;
        let set = self.set()?;
        let text = set.to_string();
        self.names.sets.push((name.to_owned(), set.renamed(name)));
        Ok((name.to_owned(), text))
    }

    fn step(&mut self, is_check: bool, earlier: &[Step<S>]) -> Parsed<Step<S>> {
        let (name, span) = self.input.word("a name for the step")?;
        if let Some(twin) = earlier.iter().find(|step| step.name == name) {
            return Err(self.input.error(
                span,
                format!("`{name}` is already the name of the step on line {}", twin.line),
            ));
        }
        let stated = match self.input.eat(':') {
            true => Some(self.claim()?),
            false if is_check => return Err(self.input.expected("`:` after the step's name")),
            false => None,
        };
        let line = self.input.line_of(span.start);
        let (rule, premises, reason) =
            if is_check { (Rule::Check, vec![], "check".into()) } else { self.rule(earlier)? };
        Ok(Step { name: name.to_owned(), line, reason, stated, rule, premises })
    }

    fn rule(&mut self, earlier: &[Step<S>]) -> Parsed<(Rule<S>, Vec<usize>, String)> {
        self.input.keyword("`by`", &["by"])?;
        let keyword = self
            .input
            .keyword("a rule", &["union", "weaken", "independence", "compose", "cases", "retry"])?;
        let limit = if matches!(keyword, "compose" | "cases" | "retry") { MAX_PREMISES } else { 1 };
        let premises = self.list(limit, "premises for this rule", |parser| {
            let (name, span) = parser.input.word("the name of an earlier step")?;
            let unknown = || {
                parser.input.unknown(
                    span,
                    "an earlier step",
                    name,
                    earlier.iter().map(|step| step.name.as_str()),
                )
            };
            earlier.iter().position(|step| step.name == name).ok_or_else(unknown)
        })?;
        let names: Vec<_> = premises.iter().map(|&index| earlier[index].name.as_str()).collect();
        let mut reason = format!("{keyword} {}", names.join(", "));
        let rule = match keyword {
            "union" => {
                self.input.keyword("`with`", &["with"])?;
                let extra = self.set()?;
                reason += &format!(" with {extra}");
                Rule::Union(extra)
            }
            "weaken" => Rule::Weaken,
            "independence" => Rule::Independence,
            "compose" => Rule::Compose,
            "cases" => Rule::Cases,
            _ => Rule::Retry,
        };
        Ok((rule, premises, reason))
    }
}
