//! The grammar of claims.
//!
//! ```text
//! claim   = set "-[" bound "]->" set [ "while" set ] [ given ] | set "avoids" set "until" set [ given ]
//! bound   = ( term | "?" | "eventually" ) [ "," limit ] | "expected" [ COST ] limit
//! limit   = [ "at least" | "at most" ] ( term | "?" )
//! given   = "given" event { "," event }
//! event   = "first" draw | "next(" draw { "," draw } ")"
//! draw    = "(" [ "flip_" ] process "," OUTCOME ")"
//! ```

use std::ops::Range;

use super::{Algebra, Formula, Parsed, Parser};
use crate::term::Term;
use crate::{
    Bound, Claim, Comparison, Cost, Deadline, Draw, Quantity, Rational, Relation, Schema, Template,
};

const MAX_EVENTS: usize = 8;

impl<S: Algebra> Parser<'_, S> {
    pub(super) fn claim(&mut self) -> Parsed<Claim<Formula<S>>> {
        let source = self.set()?;
        let mut claim = if self.input.eat_keyword("avoids") {
            let hazard = self.set()?;
            self.input.keyword("`until`", &["until"])?;
            Claim::new(source, Bound::Avoiding(hazard), self.set()?)
        } else {
            let mut arrow = self.arrow()?;
            let target = self.set()?;
            arrow.form.corridor =
                self.input.eat_keyword("while").then(|| self.set()).transpose()?;
            let has_names = arrow.time.is_some() || arrow.number.is_some();
            let bound =
                if has_names { Bound::Template(Box::new(arrow)) } else { arrow.form.into() };
            Claim::new(source, bound, target)
        };
        let start = self.input.here();
        if self.input.eat_keyword("given") {
            claim.given = self.list(MAX_EVENTS, "events", Self::event)?;
            if self.input.eat('&') || self.input.eat_keyword("and") {
                let reason = "put a comma between two events".into();
                return Err(self.input.error(self.input.since(start), reason));
            }
            if !claim.bound.is_sure() {
                let reason = match claim.bound {
                    Bound::Compared(_) => "`given` goes only with a plain arrow, or with `avoids`",
                    _ => {
                        "`given` speaks of every execution in its events, so the probability must be 1"
                    }
                };
                return Err(self.input.error(self.input.since(start), reason.into()));
            }
        }
        Ok(claim)
    }

    /// Any number of dashes will do, and round brackets or none, as in `--13, 1/8-->`.
    fn arrow(&mut self) -> Parsed<Template<Formula<S>>> {
        let start = self.input.here();
        if !self.dashes() {
            return Err(self.input.expected("an arrow such as `-[5, 1/4]->`"));
        }
        if self.input.eat('>') {
            let reason = "an arrow needs a time and a probability, as in `-[5, 1/4]->`";
            return Err(self.input.error(self.input.since(start), reason.into()));
        }
        let brackets = [('[', ']'), ('(', ')')].into_iter().find(|pair| self.input.eat(pair.0));
        let bound = self.bound()?;
        brackets.map_or(Ok(()), |(_, closing)| self.input.expect(closing))?;
        self.dashes();
        if self.input.eat('>') { Ok(bound) } else { Err(self.input.expected("`->`")) }
    }

    fn dashes(&mut self) -> bool {
        std::iter::from_fn(|| self.input.eat('-').then_some(())).count() > 0
    }

    fn bound(&mut self) -> Parsed<Template<Formula<S>>> {
        let start = self.input.here();
        let mut time = None;
        let quantity = match () {
            () if self.input.eat_keyword("expected") => Quantity::Expected(self.counted_cost()?),
            () if self.input.eat_keyword("eventually") => Quantity::Chance(Deadline::Eventually),
            () if self.input.eat('?') => Quantity::Chance(Deadline::Asked),
            () => {
                let written = self.term("a time")?;
                let deadline;
                (deadline, time) = self.checked(written, Deadline::at)?;
                Quantity::Chance(deadline)
            }
        };
        let relation = quantity.usual_relation();
        let form = Comparison::new(quantity, relation, Some(Rational::ONE));
        let mut bound = Template { form, time, number: None };
        if bound.form.deadline().is_none() || self.input.eat(',') {
            self.limit(&mut bound)?;
        }
        if bound.form.deadline() == Some(Deadline::Asked) && bound.form.number.is_none() {
            let reason = "only one of time and probability can be `?`".into();
            return Err(self.input.error(self.input.since(start), reason));
        }
        Ok(bound)
    }

    /// Gives `bound` its relation and its number.
    fn limit(&mut self, bound: &mut Template<Formula<S>>) -> Parsed<()> {
        let form = &mut bound.form;
        form.relation = self.relation().unwrap_or(form.relation);
        form.number = None;
        if !self.input.eat('?') {
            let written = self.term(match form.quantity {
                Quantity::Chance(_) => "a probability",
                Quantity::Expected(None) => "an expected time",
                Quantity::Expected(Some(_)) => "an expected cost",
            })?;
            let (number, term) = self.checked(written, |number| form.quantity.admit(number))?;
            form.number = Some(number);
            bound.number = term;
        }
        Ok(())
    }

    fn relation(&mut self) -> Option<Relation> {
        let mut ahead = self.input.clone();
        let relation = match ahead.eat_keyword("at") {
            true if ahead.eat_keyword("least") => Relation::AtLeast,
            true if ahead.eat_keyword("most") => Relation::AtMost,
            _ => return None,
        };
        self.input = ahead;
        Some(relation)
    }

    /// The cost after `expected`, if there is one. A name is a cost just if a number or a `?` follows it.
    fn counted_cost(&mut self) -> Parsed<Option<Cost>> {
        let before = self.input.clone();
        let name = self.input.peek_word();
        if self.relation().is_some() || !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            self.input = before;
            return Ok(None);
        }
        let (_, span) = self.input.word("a cost")?;
        let has_a_limit = !self.input.is_at_operator()
            && (self.input.is_at_operand() || self.input.clone().eat('?'));
        match self.names.cost(name) {
            Some(cost) if has_a_limit || self.names.named_number(name).is_none() => {
                Ok(Some(cost.clone()))
            }
            None if has_a_limit => {
                let known = self.names.costs.iter().map(Cost::name);
                Err(self.input.unknown(span, "a step or a cost", name, known))
            }
            _ => {
                self.input = before;
                Ok(None)
            }
        }
    }

    /// What `admit` makes of a term, and the term itself if it has names. Then it is worked out when the
    /// size is known, and 0 stands in for it.
    fn checked<T>(
        &self,
        (term, span): (Term, Range<usize>),
        admit: impl Fn(Rational) -> Result<T, String>,
    ) -> Parsed<(T, Option<Term>)> {
        let placed = |complaint| self.input.error(span.clone(), complaint);
        let value = if term.needs_size() { Ok(Rational::ZERO) } else { term.value(0, None) };
        let admitted = value.and_then(&admit).map_err(placed)?;
        if !term.has_names() {
            return Ok((admitted, None));
        }
        Ok((admit(Rational::ZERO).map_err(placed)?, Some(term)))
    }

    fn event(&mut self) -> Parsed<Schema> {
        let start = self.input.here();
        if self.input.keyword("an event", &["first", "next"])? == "first" {
            return Ok(Schema { draws: vec![self.draw()?] });
        }
        self.input.expect('(')?;
        let draws = self.list(MAX_EVENTS, "draws", Self::draw)?;
        self.input.expect(')')?;
        if (1..draws.len())
            .any(|later| draws[..later].iter().any(|draw| draw.process == draws[later].process))
        {
            return Err(self.input.error(
                self.input.since(start),
                "the processes of `next` must be distinct".into(),
            ));
        }
        Ok(Schema { draws })
    }

    fn draw(&mut self) -> Parsed<Draw> {
        self.input.expect('(')?;
        // The paper names the action, as in `flip_0`.
        let word = self.input.peek_word();
        self.input.skip(
            ["flip_", "flip"]
                .iter()
                .find(|name| word.starts_with(**name))
                .map_or(0, |name| name.len()),
        );
        let process = self.process()?;
        self.input.expect(',')?;
        let (outcome, span) = self.input.word("an outcome of the coin")?;
        if !self.names.outcomes.iter().any(|known| known == outcome) {
            let known = self.names.outcomes.iter().map(String::as_str);
            return Err(self.input.unknown(span, "an outcome of the coin", outcome, known));
        }
        self.input.expect(')').map(|()| Draw { process, outcome: outcome.to_owned() })
    }

    /// One to `limit` items, between commas.
    pub(super) fn list<T>(
        &mut self,
        limit: usize,
        what: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.input.eat(',') {
            let start = self.input.here();
            items.push(item(self)?);
            if items.len() > limit {
                return Err(self.input.error(
                    self.input.since(start),
                    format!("there can be at most {limit} {what}"),
                ));
            }
        }
        Ok(items)
    }
}
