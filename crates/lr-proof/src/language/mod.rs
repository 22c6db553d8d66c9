//! The written form of sets, claims and proofs about processes.

mod algebra;
mod claims;
mod error;
mod formula;
mod numbers;
mod respell;
mod scanner;
mod script;
mod sets;
mod terms;

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

pub use algebra::Algebra;
use error::Parsed;
pub use error::SyntaxError;
pub use formula::Formula;
use lr_sets::{Class, Set};
use respell::Respelt;
pub use scanner::MAX_BYTES;
use scanner::Scanner;
pub use script::{Script, Step};

pub use crate::comparison::MAX_TIME;
use crate::term::{Constant, Term};
use crate::{Claim, Cost, Rational};

/// The names that a model gives to its sets, local states, coin outcomes, constants and steps.
#[derive(Clone, Debug)]
pub struct Vocabulary<S: Algebra = Set> {
    sets: Vec<(String, Formula<S>)>,
    classes: Vec<(String, S::Class)>,
    outcomes: Vec<String>,
    /// Names that cannot be used for a class, each with the reason.
    refused: Vec<(String, String)>,
    /// Sets whose names are free for a text to define otherwise.
    implicit_sets: Vec<(String, Formula<S>)>,
    finder: Option<Lookup<Find<S::Class>>>,
    condition_reader: Option<Lookup<ReadCondition<S::Class>>>,
    constants: Vec<Constant>,
    /// One for each step, and those that were declared.
    costs: Vec<Cost>,
}

/// Finds the class for a name that is not listed, or says why that name cannot be used.
type Find<C> = dyn Fn(&str) -> Result<Option<C>, String> + Send + Sync + RefUnwindSafe;

/// Makes a class of a condition in the model's own language. An error has its place in that text.
type ReadCondition<C> = dyn Fn(&str) -> Result<C, SyntaxError> + Send + Sync + RefUnwindSafe;

/// A function that the model provides.
struct Lookup<F: ?Sized>(Arc<F>);

impl<F: ?Sized> Clone for Lookup<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> fmt::Debug for Lookup<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Lookup")
    }
}

impl Vocabulary {
    /// A vocabulary with these names. A class's name is letters, digits or `#`, then maybe `<` or `>`.
    pub fn new<'a>(
        sets: impl IntoIterator<Item = (&'a str, Set)>,
        classes: impl IntoIterator<Item = (String, Class)>,
        outcomes: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let named = |(name, set): (&str, Set)| (name.to_owned(), Formula::named(name, set));
        Self {
            sets: sets.into_iter().map(named).collect(),
            ..Self::without_sets(classes, outcomes)
        }
    }
}

impl Default for Vocabulary {
    fn default() -> Self {
        Self::without_sets([], [])
    }
}

impl<S: Algebra> Vocabulary<S> {
    /// A vocabulary for any type of sets, in which none has a name yet.
    pub fn without_sets<'a>(
        classes: impl IntoIterator<Item = (String, S::Class)>,
        outcomes: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self {
            sets: Vec::new(),
            classes: classes.into_iter().collect(),
            outcomes: outcomes.into_iter().map(str::to_owned).collect(),
            refused: Vec::new(),
            implicit_sets: Vec::new(),
            finder: None,
            condition_reader: None,
            constants: Vec::new(),
            costs: Vec::new(),
        }
    }

    /// The same vocabulary, in which `name` stands for `set`.
    #[must_use]
    pub fn with_set(mut self, name: &str, set: S) -> Self {
        self.sets.push((name.to_owned(), Formula::named(name, set)));
        self
    }

    /// The same, but only until a text defines `name`. It is not among the [named sets](Self::sets).
    #[must_use]
    pub fn with_implicit_set(mut self, name: &str, set: S) -> Self {
        self.implicit_sets.push((name.to_owned(), Formula::named(name, set)));
        self
    }

    /// The same vocabulary for more classes than can be listed. `find` is asked about any other name,
    /// and gives its class, or nothing, or a complaint.
    #[must_use]
    pub fn finding_classes(
        mut self,
        find: impl Fn(&str) -> Result<Option<S::Class>, String> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        self.finder = Some(Lookup(Arc::new(find)));
        self
    }

    /// The same vocabulary, in which a class may be a condition in place, as in `all(x = 0)`. `read` gets
    /// the text between the brackets, if that is no row of classes.
    #[must_use]
    pub fn reading_conditions(
        mut self,
        read: impl Fn(&str) -> Result<S::Class, SyntaxError> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        self.condition_reader = Some(Lookup(Arc::new(read)));
        self
    }

    /// The same vocabulary, in which the numbers of a claim may use `name`. Its `value` is asked for some
    /// number of processes, which is arbitrary unless it `needs_size`, and may be a complaint.
    #[must_use]
    pub fn with_constant(
        mut self,
        name: &str,
        needs_size: bool,
        value: impl Fn(usize) -> Result<Rational, String> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        self.constants.push(Constant { name: name.to_owned(), needs_size, value: Arc::new(value) });
        self
    }

    /// The same vocabulary, in which an expectation may count the steps called `name`.
    #[must_use]
    pub fn with_step(mut self, name: &str) -> Self {
        if self.cost(name).is_none() {
            self.costs.push(Cost::of_step(name));
        }
        self
    }

    fn cost(&self, name: &str) -> Option<&Cost> {
        self.costs.iter().find(|cost| cost.name == name)
    }

    /// The constant called `name`, or else the size.
    fn named_number(&self, name: &str) -> Option<Term> {
        let constant = self.constants.iter().find(|constant| constant.name == name);
        let is_size = matches!(name, "n" | "processes");
        constant.cloned().map(Term::Constant).or(is_size.then_some(Term::Size))
    }

    /// The class that `name` stands for, if any, or else why that name cannot be used.
    fn class(&self, name: &str) -> Result<Option<S::Class>, String> {
        if let Some((_, complaint)) = self.refused.iter().find(|(known, _)| known == name) {
            return Err(complaint.clone());
        }
        match (self.classes.iter().find(|(known, _)| known == name), &self.finder) {
            (Some((_, class)), _) => Ok(Some(class.clone())),
            (None, Some(Lookup(find))) => find(name),
            (None, None) => Ok(None),
        }
    }

    /// The same vocabulary, in which a class called `name` is a mistake, with this `complaint`.
    #[must_use]
    pub fn refusing_class(mut self, name: String, complaint: String) -> Self {
        self.refused.push((name, complaint));
        self
    }

    /// Reads a set, such as `RT & some(W< {R, F} _)`.
    pub fn set(&self, text: &str) -> Result<Formula<S>, SyntaxError> {
        self.whole(text, |parser| parser.set())
    }

    /// Reads a claim, such as `G -[5, 1/4]-> P`.
    pub fn claim(&self, text: &str) -> Result<Claim<Formula<S>>, SyntaxError> {
        self.whole(text, |parser| parser.claim())
    }

    /// Reads a proof script.
    pub fn script(&self, text: &str) -> Result<Script<S>, SyntaxError> {
        self.whole(text, |parser| parser.script())
    }

    /// Reads a script that need not check anything, and adds the sets and the costs that it defines.
    pub fn define(&mut self, text: &str) -> Result<Script<S>, SyntaxError> {
        let script;
        (script, *self) =
            self.whole(text, |parser| Ok((parser.statements()?, parser.names.clone())))?;
        Ok(script)
    }

    /// The named sets, in the order of their definitions.
    pub fn sets(&self) -> impl Iterator<Item = (&str, &S)> {
        self.sets.iter().map(|(name, formula)| (name.as_str(), formula.set()))
    }

    /// Reads `text` as it stands, or else in the plain spelling. The error is that of the reading
    /// that got further.
    fn whole<T>(&self, text: &str, rule: fn(&mut Parser<S>) -> Parsed<T>) -> Parsed<T> {
        let original = Scanner::new(text)?;
        self.parse(text, rule).or_else(|as_written| {
            let plain = Respelt::new(text);
            self.parse(&plain.text, rule).map_err(|error| {
                let span = plain.origin(error.span.start)..plain.origin(error.span.end);
                if span.start < as_written.span.start {
                    as_written
                } else {
                    original.error(span, error.message)
                }
            })
        })
    }

    fn parse<T>(&self, text: &str, rule: fn(&mut Parser<S>) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Parser { input: Scanner::new(text)?, names: self.clone() };
        let value = rule(&mut parser)?;
        parser.input.end().map(|()| value)
    }
}

/// Reads a number of at least 0, written as `3`, `0.125`, `1/8`, `12.5%`, `2^-3` or `1e-3`.
pub fn number(text: &str) -> Result<Rational, SyntaxError> {
    Vocabulary::default().whole(text, |parser| Ok(parser.input.number("a number")?.0))
}

/// A recursive-descent parser. Each part of the grammar has its own file.
struct Parser<'t, S: Algebra> {
    input: Scanner<'t>,
    names: Vocabulary<S>,
}
