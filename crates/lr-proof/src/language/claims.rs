//! The grammar of claims.
//!
//! ```text
//! claim   = set ( "-[" bound "]->" | "avoids" set "until" ) set [ "given" event { "," event } ]
//! bound   = ( TIME | "?" ) [ "," ( PROBABILITY | "?" ) ] | "expected" ( NUMBER | "?" )
//! event   = "first" draw | "next(" draw { "," draw } ")"
//! draw    = "(" [ "flip_" ] process "," OUTCOME ")"
//! ```

use super::{Algebra, Formula, MAX_TIME, Parsed, Parser};
use crate::{Bound, Claim, Draw, Rational, Schema};

const MAX_EVENTS: usize = 8;

impl<S: Algebra> Parser<'_, S> {
    pub(super) fn claim(&mut self) -> Parsed<Claim<Formula<S>>> {
        let source = self.set()?;
        let bound = if self.input.eat_keyword("avoids") {
            let hazard = self.set()?;
            self.input.keyword("`until`", &["until"])?;
            Bound::Avoiding(hazard)
        } else {
            self.arrow()?
        };
        let mut claim = Claim::new(source, bound, self.set()?);
        let start = self.input.here();
        if self.input.eat_keyword("given") {
            claim.given = self.list(MAX_EVENTS, "events", Self::event)?;
            if self.input.eat('&') || self.input.eat_keyword("and") {
                let reason = "put a comma between two events".into();
                return Err(self.input.error(self.input.since(start), reason));
            }
            if !claim.bound.is_sure() {
                let reason =
                    "`given` speaks of every execution in its events, so the probability must be 1";
                return Err(self.input.error(self.input.since(start), reason.into()));
            }
        }
        Ok(claim)
    }

    /// Any number of dashes will do, and round brackets or none, as in `--13, 1/8-->`.
    fn arrow(&mut self) -> Parsed<Bound<Formula<S>>> {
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

    fn bound(&mut self) -> Parsed<Bound<Formula<S>>> {
        let start = self.input.here();
        if self.input.eat_keyword("expected") {
            let time =
                self.unless_asked(|parser| Ok(parser.input.number("an expected time")?.0))?;
            return Ok(time.map_or(Bound::WorstExpected, Bound::Expected));
        }
        let time = self.unless_asked(Self::time)?;
        let probability = if self.input.eat(',') {
            self.unless_asked(Self::probability)?
        } else {
            Some(Rational::ONE)
        };
        match (time, probability) {
            (Some(time), Some(probability)) => Ok(Bound::Within { time, probability }),
            (Some(time), None) => Ok(Bound::BestProbability(time)),
            (None, Some(probability)) => Ok(Bound::LeastTime(probability)),
            (None, None) => Err(self.input.error(
                self.input.since(start),
                "only one of time and probability can be `?`".into(),
            )),
        }
    }

    fn unless_asked<T>(&mut self, rule: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        if self.input.eat('?') { Ok(None) } else { rule(self).map(Some) }
    }

    fn time(&mut self) -> Parsed<usize> {
        let (time, span) = self.input.number("a time")?;
        if !time.denominator().is_one() {
            return Err(self.input.error(
                span,
                "a time must be a whole number: only then is counting ticks exact".into(),
            ));
        }
        let small = usize::try_from(time.numerator()).ok().filter(|&time| time <= MAX_TIME);
        small.ok_or_else(|| self.input.error(span, format!("a time is at most {MAX_TIME}")))
    }

    fn probability(&mut self) -> Parsed<Rational> {
        let (probability, span) = self.input.number("a probability")?;
        if probability > Rational::ONE {
            return Err(self.input.error(
                span,
                "a probability is at most 1, or 100%; its decimals follow a point".into(),
            ));
        }
        Ok(probability)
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
