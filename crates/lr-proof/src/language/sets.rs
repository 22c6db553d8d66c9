//! The grammar of sets.
//!
//! ```text
//! set     = meet { "|" meet }
//! meet    = factor { ("&" | "\") factor }
//! factor  = "!" factor | "(" set ")" | NAME
//!         | "some(" run ")" | "all(" run ")" | "at(" process ":" run ")"
//!         | ( "exactly" | "at least" | "at most" ) COUNT ( class | "(" run ")" )
//! run     = class { class } | CONDITION
//! class   = [ "!" ] ( STATE | "_" | "{" [ STATE { "," STATE } ] "}" | "(" CONDITION ")" )
//! ```

use super::formula::{MAX_DEPTH, too_deep};
use super::{Algebra, Formula, Lookup, Parsed, Parser};

const MAX_RUN: usize = 16;
const MAX_COUNT: usize = 1_000_000;
const MAX_PROCESS: i32 = 1000;
pub(super) const PATTERNS: [&str; 3] = ["some", "all", "at"];
/// Words that show a pattern to be a condition.
const CODE: [&str; 4] = ["and", "or", "not", "in"];
const COUNTS: [&str; 4] = ["zero", "one", "two", "three"];

#[derive(Clone, Copy)]
enum Quantity {
    Exactly,
    AtLeast,
    AtMost,
}

impl<S: Algebra> Parser<'_, S> {
    pub(super) fn set(&mut self) -> Parsed<Formula<S>> {
        self.union(0)
    }

    fn union(&mut self, depth: usize) -> Parsed<Formula<S>> {
        let start = self.input.here();
        let mut set = self.meet(depth)?;
        while self.input.eat('|') {
            let more = self.meet(depth)?;
            set = self.within_limits(set | more, start)?;
        }
        Ok(set)
    }

    fn meet(&mut self, depth: usize) -> Parsed<Formula<S>> {
        let start = self.input.here();
        let mut set = self.factor(depth)?;
        loop {
            let more = match () {
                () if self.input.eat('&') => self.factor(depth)?,
                () if self.input.eat('\\') => !self.factor(depth)?,
                () => return self.within_limits(set, start),
            };
            set = self.within_limits(set & more, start)?;
        }
    }

    fn within_limits(&self, set: Formula<S>, start: usize) -> Parsed<Formula<S>> {
        set.excess().map_or(Ok(set), |limit| Err(self.input.error(start..start, limit)))
    }

    fn factor(&mut self, depth: usize) -> Parsed<Formula<S>> {
        let start = self.input.here();
        if depth > MAX_DEPTH {
            return Err(self.input.error(start..start, too_deep()));
        }
        if self.input.eat('!') {
            return Ok(!self.factor(depth + 1)?);
        }
        if self.input.eat('(') {
            let inner = self.union(depth + 1)?;
            return self.input.expect(')').map(|()| inner);
        }
        if let Some(pattern) = PATTERNS.into_iter().find(|pattern| self.input.eat_keyword(pattern))
        {
            return match pattern {
                "at" if self.input.eat_keyword("least") => self.counted(Quantity::AtLeast),
                "at" if self.input.eat_keyword("most") => self.counted(Quantity::AtMost),
                _ => self.pattern(pattern),
            };
        }
        let (name, span) = self.input.word("a set")?;
        let sets = || self.names.sets.iter().chain(&self.names.implicit_sets);
        if let Some((_, set)) = sets().find(|(known, _)| known == name) {
            return Ok(set.clone());
        }
        if name.eq_ignore_ascii_case("exactly") {
            return self.counted(Quantity::Exactly);
        }
        if matches!(self.names.class(name), Ok(Some(_))) {
            return Err(self.input.error(
                span,
                format!("`{name}` is a local state, not a set; did you mean `some({name})`?"),
            ));
        }
        let known = sets().map(|(known, _)| known.as_str());
        Err(self.input.unknown(span, "a set", name, PATTERNS.into_iter().chain(known)))
    }

    fn pattern(&mut self, keyword: &str) -> Parsed<Formula<S>> {
        self.input.expect('(')?;
        self.input.in_pattern = true;
        let anchor = if keyword == "at" { Some(self.process()?) } else { None };
        if anchor.is_some() && !self.input.eat(',') {
            self.input.expect(':')?;
        }
        let (classes, text) = self.run()?;
        Ok(match anchor {
            Some(at) => Formula::named(format!("at({at}: {text})"), S::pattern(anchor, classes)),
            None if keyword == "some" => {
                Formula::named(format!("some({text})"), S::pattern(None, classes))
            }
            // Every process begins such a run, so every process is at each place in one.
            None => {
                let misfit = classes.into_iter().fold(S::Class::default(), |a, b| a | !b);
                Formula::named(format!("all({text})"), !S::pattern(None, vec![misfit]))
            }
        })
    }

    /// The classes of a pattern up to its closing bracket, and their text.
    fn run(&mut self) -> Parsed<(Vec<S::Class>, String)> {
        let before = self.input.clone();
        let as_classes = match self.classes() {
            Ok(run) => return Ok(run),
            Err(mistake) => mistake,
        };
        self.input = before;
        // A name with two meanings stays a mistake, though code would read it as one of them.
        if self
            .input
            .clone()
            .until_closing_bracket()
            .is_some_and(|text| self.names.class(text.trim()).is_err())
        {
            return Err(as_classes);
        }
        let is_like_code = self.input.clone().until_closing_bracket().is_some_and(|text| {
            text.contains(['=', '[']) || text.split_whitespace().any(|word| CODE.contains(&word))
        });
        let Some(as_condition) = self.condition() else { return Err(as_classes) };
        self.input.in_pattern = false;
        // The mistake to report is that of the reading which was plainly meant, or which got further.
        as_condition.map(|(class, text)| (vec![class], text)).map_err(|mistake| {
            let is_further = mistake.span.start >= as_classes.span.end;
            if is_like_code || is_further && !mistake.span.is_empty() {
                mistake
            } else {
                as_classes
            }
        })
    }

    /// A condition up to its closing bracket, and its text. There is none if the model takes none.
    fn condition(&mut self) -> Option<Parsed<(S::Class, String)>> {
        let Lookup(read) = self.names.condition_reader.as_ref()?;
        let start = self.input.here();
        let written = self.input.until_closing_bracket()?;
        let class = read(written).map_err(|mistake| {
            self.input.error(start + mistake.span.start..start + mistake.span.end, mistake.message)
        });
        let lines = written.split(['\n', '\r']);
        let code = lines.filter_map(|line| line.split('#').next()?.split("//").next());
        let words: Vec<_> = code.flat_map(str::split_whitespace).collect();
        Some(class.map(|class| (class, words.join(" "))))
    }

    /// A row of classes up to its closing bracket, and their text.
    fn classes(&mut self) -> Parsed<(Vec<S::Class>, String)> {
        let start = self.input.here();
        let mut run = vec![self.class()?];
        while !self.input.eat(')') {
            if self.input.at_end() {
                return Err(self.input.expected("`)`"));
            }
            run.push(self.class()?);
            if run.len() > MAX_RUN {
                return Err(self.input.error(
                    self.input.since(start),
                    format!("a pattern has at most {MAX_RUN} neighbours"),
                ));
            }
        }
        self.input.in_pattern = false;
        let (classes, texts): (Vec<_>, Vec<_>) = run.into_iter().unzip();
        Ok((classes, texts.join(" ")))
    }

    fn counted(&mut self, quantity: Quantity) -> Parsed<Formula<S>> {
        let (word, span) = self.input.word("a count")?;
        let spelt = COUNTS.iter().position(|count| word.eq_ignore_ascii_case(count));
        let count = spelt.or(word.parse().ok().filter(|&count| count <= MAX_COUNT));
        let count = count.ok_or_else(|| {
            let reason = format!("a count is a whole number up to {MAX_COUNT}");
            self.input.error(span.clone(), reason)
        })?;
        self.input.in_pattern = true;
        let (classes, text) = if self.input.eat('(') {
            self.run().map(|(classes, text)| (classes, format!("({text})")))?
        } else {
            self.class().map(|(class, text)| (vec![class], text))?
        };
        self.input.in_pattern = false;
        let (Some(enough), Some(too_many)) =
            (S::at_least(count, classes.clone()), S::at_least(count + 1, classes))
        else {
            return Err(self.input.error(span, "these sets cannot count".into()));
        };
        Ok(match quantity {
            Quantity::Exactly => {
                Formula::named(format!("exactly {count} {text}"), enough & !too_many)
            }
            Quantity::AtLeast => Formula::named(format!("at least {count} {text}"), enough),
            Quantity::AtMost => Formula::named(format!("at most {count} {text}"), !too_many),
        })
    }

    /// A process number, which may be negative.
    pub(super) fn process(&mut self) -> Parsed<i32> {
        let sign = if self.input.eat('-') { -1 } else { 1 };
        let (number, span) = self.input.number("a process number")?;
        let whole = i32::try_from(number.numerator())
            .ok()
            .filter(|&n| number.denominator().is_one() && n <= MAX_PROCESS);
        let complaint = || {
            self.input.error(
                span,
                format!("a process is a whole number from -{MAX_PROCESS} to {MAX_PROCESS}"),
            )
        };
        whole.map(|number| sign * number).ok_or_else(complaint)
    }

    fn class(&mut self) -> Parsed<(S::Class, String)> {
        let negated = self.input.eat('!');
        let (class, text) = match () {
            () if self.input.eat('{') => self.states()?,
            () if self.names.condition_reader.is_some() && self.input.eat('(') => {
                let (class, text) =
                    self.condition().unwrap_or_else(|| Err(self.input.expected("`)`")))?;
                (class, format!("({text})"))
            }
            () => self.state()?,
        };
        Ok(if negated { (!class, format!("!{text}")) } else { (class, text) })
    }

    fn states(&mut self) -> Parsed<(S::Class, String)> {
        let mut class = S::Class::default();
        let mut names = Vec::new();
        while !self.input.eat('}') {
            let (more, name) = self.state()?;
            class = class | more;
            if !names.contains(&name) {
                names.push(name);
            }
            self.input.eat(',');
        }
        Ok((class, format!("{{{}}}", names.join(", "))))
    }

    fn state(&mut self) -> Parsed<(S::Class, String)> {
        let (word, span) = self.input.word("a local state")?;
        let name: String =
            word.chars().chain(['<', '>'].into_iter().find(|&side| self.input.eat(side))).collect();
        let known = self.names.class(&name);
        let known =
            known.map_err(|complaint| self.input.error(self.input.since(span.start), complaint))?;
        match known.or((name == "_").then(|| !S::Class::default())) {
            Some(class) => Ok((class, name)),
            None => {
                let known = self.names.classes.iter().map(|(known, _)| known.as_str());
                Err(self.input.unknown(self.input.since(span.start), "a local state", &name, known))
            }
        }
    }
}
