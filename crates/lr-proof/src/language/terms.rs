//! The grammar of arithmetic.
//!
//! ```text
//! sum     = product { ( "+" | "-" ) product }
//! product = power { ( "*" | "/" | "div" | "mod" ) power }
//! power   = "-" power | operand [ "^" power ]
//! operand = DECIMAL | "n" | CONSTANT | "(" sum ")"
//! ```
//!
//! In a cost, an operand may also be the name of a step or of an earlier cost.

use std::ops::Range;

use super::scanner::Scanner;
use super::{Algebra, Parsed, Parser};
use crate::term::{Cost, Operator, Term};

/// The most operands and signs in a term. That also bounds its depth.
const MAX_PARTS: usize = 100;

/// One term that is being read.
struct Reading<'w> {
    /// What it should be, such as `a time`.
    what: &'w str,
    takes_steps: bool,
    parts: usize,
}

impl Scanner<'_> {
    /// Whether an operand may begin with the next token.
    pub(super) fn is_at_operand(&mut self) -> bool {
        !self.peek_word().is_empty() || self.clone().eat('(')
    }

    /// Takes `+` or `-`. A dash with no operand after it belongs to the arrow.
    fn additive(&mut self) -> Option<Operator> {
        let mut ahead = self.clone();
        if ahead.eat('-') && ahead.is_at_operand() {
            *self = ahead;
            return Some(Operator::Minus);
        }
        self.eat('+').then_some(Operator::Plus)
    }

    fn multiplicative(&mut self) -> Option<Operator> {
        match () {
            () if self.eat('*') => Some(Operator::Times),
            () if self.eat('/') => Some(Operator::Over),
            () if self.eat_keyword("div") => Some(Operator::Quotient),
            () => self.eat_keyword("mod").then_some(Operator::Modulo),
        }
    }

    pub(super) fn is_at_operator(&self) -> bool {
        let mut ahead = self.clone();
        ahead.additive().or_else(|| ahead.multiplicative()).is_some() || ahead.eat('^')
    }
}

impl<S: Algebra> Parser<'_, S> {
    /// A plain number, which has a few more spellings, or else arithmetic. It should be `what`.
    pub(super) fn term(&mut self, what: &str) -> Parsed<(Term, Range<usize>)> {
        let start = self.input.here();
        let mut as_number = self.input.clone();
        let plain = as_number.number(what);
        if let Ok((number, span)) = &plain
            && !as_number.is_at_operator()
        {
            self.input = as_number;
            return Ok((Term::Number(number.clone(), number.to_string()), span.clone()));
        }
        let term = self.sum(&mut Reading { what, takes_steps: false, parts: 0 });
        match (term, plain) {
            // Where plain numbers have a limit or a complaint of their own, that stands.
            (Ok(term), Err(mistake))
                if !term.has_names() && self.input.here() <= as_number.here() =>
            {
                Err(mistake)
            }
            (term, _) => term.map(|term| (term, self.input.since(start))),
        }
    }

    /// What follows the keyword `cost`.
    pub(super) fn cost_declaration(&mut self) -> Parsed<Cost> {
        let (name, span) = self.input.word("a name for the cost")?;
        if !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err(self.input.error(span, "the name of a cost begins with a letter".into()));
        } else if self.names.cost(name).is_some() {
            return Err(self.input.error(span, format!("`{name}` is already a step or a cost")));
        }
        self.input.expect('=')?;
        let start = self.input.here();
        let term = self.sum(&mut Reading { what: "a step", takes_steps: true, parts: 0 })?;
        if !term.is_a_cost() {
            let advice = "a cost is a sum of steps, each with a factor, as in `send + 2 * relay`";
            return Err(self.input.error(self.input.since(start), advice.into()));
        }
        Ok(Cost { name: name.to_owned(), term })
    }

    fn sum(&mut self, reading: &mut Reading) -> Parsed<Term> {
        let mut sum = self.product(reading)?;
        while let Some(operator) = self.input.additive() {
            sum = Term::Binary(operator, Box::new([sum, self.product(reading)?]));
        }
        Ok(sum)
    }

    fn product(&mut self, reading: &mut Reading) -> Parsed<Term> {
        let mut product = self.power(reading)?;
        while let Some(operator) = self.input.multiplicative() {
            product = Term::Binary(operator, Box::new([product, self.power(reading)?]));
        }
        Ok(product)
    }

    fn power(&mut self, reading: &mut Reading) -> Parsed<Term> {
        self.count_parts(reading, 1)?;
        if self.input.eat('-') {
            return Ok(Term::Negated(Box::new(self.power(reading)?)));
        }
        let base = self.operand(reading)?;
        if !self.input.eat('^') {
            return Ok(base);
        }
        Ok(Term::Binary(Operator::Power, Box::new([base, self.power(reading)?])))
    }

    fn operand(&mut self, reading: &mut Reading) -> Parsed<Term> {
        let start = self.input.here();
        if self.input.eat('(') {
            let inner = self.sum(reading)?;
            return self.input.expect(')').map(|()| Term::Bracketed(Box::new(inner)));
        }
        if !self.input.peek_word().starts_with(|first: char| first.is_alphabetic() || first == '_')
        {
            let number = self.input.decimal(reading.what)?;
            return Ok(Term::Number(number, self.input.taken_since(start).to_owned()));
        }
        let name = self.input.peek_word();
        let costs = self.names.costs.iter().filter(|_| reading.takes_steps);
        let term = match costs.clone().find(|cost| cost.name == name) {
            Some(cost) => Some(cost.term.clone()),
            None => self.names.named_number(name),
        };
        let Some(term) = term else {
            let constants = self.names.constants.iter().map(|constant| constant.name.as_str());
            let known = costs.map(Cost::name).chain(constants).chain(["n"]);
            let span = start..start + name.len();
            return Err(self.input.unknown(span, reading.what, name, known));
        };
        self.count_parts(reading, term.parts() - 1)?;
        self.input.skip(name.len());
        Ok(term)
    }

    fn count_parts(&mut self, reading: &mut Reading, more: usize) -> Parsed<()> {
        reading.parts += more;
        if reading.parts > MAX_PARTS {
            let here = self.input.here();
            let limit = format!("arithmetic has at most {MAX_PARTS} operands, signs and brackets");
            return Err(self.input.error(here..here, limit));
        }
        Ok(())
    }
}
