//! An algorithm as it was read from a file: its code, its names and its claims.

use std::ops::Range;
use std::sync::Arc;

use lr_proof::Bound;
use lr_proof::language::{Formula, MAX_BYTES, Script, SyntaxError, Vocabulary};

use crate::compile::compiler::{Compiled, Compiler};
use crate::compile::states::States;
use crate::compile::{self, Target};
use crate::conditions::Conditions;
use crate::in_place::File;
use crate::program::{Program, Source};
use crate::set::Set;
use crate::syntax::sections::{self, Keywords, Section};
use crate::syntax::tokens::{quoted, skip_blanks};
use crate::syntax::tree::Code;
use crate::syntax::{declarations, warnings};
use crate::table::Table;
use crate::vocabulary;

/// If the steps depend on the size, so may their draws. Numbers up to this can then be named.
const LARGEST_NAMED_DRAW: usize = 32;
const MAX_INVARIANTS: usize = 64;

/// A claim, as an [`Algorithm::vocabulary`] reads it.
pub type Claim = lr_proof::Claim<Formula<Set>>;

/// The source and the target of `claim`, and its hazard or its corridor if it has one.
pub fn sets_of(claim: &Claim) -> Vec<&Set> {
    let third = match &claim.bound {
        Bound::Avoiding(hazard) => Some(hazard),
        bound => bound.corridor(),
    };
    [&claim.source, &claim.target].into_iter().chain(third).map(Formula::set).collect()
}

/// A set that should hold every reachable configuration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Invariant {
    /// Its name.
    pub name: String,
    /// The set.
    pub set: Formula<Set>,
    /// What to say of a configuration outside it.
    pub complaint: Option<String>,
}

/// The code that each process runs, with the sets and claims that come with it.
#[derive(Clone, Debug)]
pub struct Algorithm {
    text: String,
    code: Arc<Code>,
    /// The local states, or else why no table can be made of them.
    states: Compiled<Arc<States>>,
    /// The table with inference, or why there is none, if that is the same for every size.
    table: Option<Compiled<Arc<Table>>>,
    conditions: Conditions,
    vocabulary: Vocabulary<Set>,
    script: Script<Set>,
    invariants: Vec<Invariant>,
}

impl Algorithm {
    /// Reads the text of a `*.lra` file. If its steps make a table that is the same for every size, they
    /// are also tried in every situation.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        if text.len() > MAX_BYTES {
            let complaint =
                format!("the text has {} bytes, and the limit is {MAX_BYTES}", text.len());
            return Err(SyntaxError::new(text, 0..0, complaint));
        }
        // A file that has a meaning with the reserved keywords alone keeps it, whatever its names.
        let plain = sections::split(text, Keywords::Reserved);
        Self::of_sections(text, &plain).or_else(|mistake| {
            let finer = sections::split(text, Keywords::All);
            if finer.len() == plain.len() { Err(mistake) } else { Self::of_sections(text, &finer) }
        })
    }

    fn of_sections(text: &str, sections: &[Section]) -> Compiled<Self> {
        let scope = declarations::code(text, sections)?;
        let code = Arc::new(scope.code.clone());
        let compiler = Compiler::new(&code, text, 0, 0);
        compiler.require(|requirement| !requirement.uses_size)?;
        let variables = code.locals.iter().chain(&code.globals);
        for variable in variables.filter(|variable| variable.is_fixed) {
            compiler.declared(variable, None)?;
        }
        let states = match &code.beyond_tables {
            Some((span, does)) => Err(compiler.error(span, format!("the algorithm {does}"))),
            None => compiler.within_limits(States::new(&compiler).map(Arc::new))?,
        };
        let table = (!code.uses_size).then(|| tabulate(&compiler, &states, true)).transpose()?;
        let outcomes = match &table {
            Some(Ok(table)) => table.labels.clone(),
            _ => code.outcome_names(LARGEST_NAMED_DRAW),
        };
        // The table may have used up the work that one compiler is allowed.
        let compiler = Compiler::in_setting(&code, text, compiler.setting);
        let conditions = Conditions::default();
        let vocabulary = match &states {
            Ok(states) => vocabulary::of_listed_states(&compiler, states, &outcomes, &conditions)?,
            Err(_) => vocabulary::of_unlisted_states(&code, &compiler, &outcomes, &conditions),
        };
        let file = File {
            scope,
            text: text.to_owned(),
            states: states.clone().ok(),
            conditions: conditions.clone(),
        };
        let mut vocabulary = file.added_to(vocabulary);
        let of_script = sections.iter().filter(|section| section.is_script());
        let script = vocabulary
            .define(&sections::masked(text, of_script.map(|section| section.bytes.clone())))?;
        let mut invariants = Vec::new();
        for section in sections.iter().filter(|section| section.keyword == sections::INVARIANT) {
            if invariants.len() == MAX_INVARIANTS {
                let complaint = format!("a file has at most {MAX_INVARIANTS} invariants");
                return Err(SyntaxError::new(text, section.bytes.clone(), complaint));
            }
            invariants.push(invariant(text, section, &vocabulary)?);
        }
        let text = text.to_owned();
        let algorithm =
            Self { text, code, states, table, conditions, vocabulary, script, invariants };
        // Every engine may be asked about the named sets and the invariants.
        let named = algorithm.vocabulary.sets().map(|(_, set)| set);
        let invariants = algorithm.invariants.iter().map(|invariant| invariant.set.set());
        let checked = algorithm.claims().flat_map(|(_, claim)| sets_of(claim));
        Ok(algorithm
            .without_a_table_for(named.chain(invariants).chain(checked))
            .unwrap_or(algorithm))
    }

    /// The same algorithm with no table, if it has one that cannot answer for these `sets`. That is so if
    /// they have a condition in place that needs more than the local state.
    pub fn without_a_table_for<'s>(&self, sets: impl IntoIterator<Item = &'s Set>) -> Option<Self> {
        let reason = sets.into_iter().find_map(|set| self.conditions.beyond_tables(set))?;
        self.why_no_table().is_none().then(|| Self { table: Some(Err(reason)), ..self.clone() })
    }

    /// The same algorithm with other values for some of its [`constants`](Self::constants), each given as
    /// its name and as code for its value. Other names are ignored.
    ///
    /// The values are written into the text, and an error is returned with that new text.
    pub fn with_constants(&self, values: &[(&str, &str)]) -> Result<Self, (SyntaxError, String)> {
        let mut text = self.text.clone();
        for (name, span) in self.code.constants.iter().rev() {
            if let Some((_, value)) = values.iter().find(|(given, _)| given == name) {
                text.replace_range(span.0.clone(), &format!("({value})"));
            }
        }
        Self::parse(&text).map_err(|mistake| (mistake, text))
    }

    /// The name of each `const`, and its value as it is written.
    pub fn constants(&self) -> impl Iterator<Item = (&str, &str)> {
        self.code.constants.iter().map(|(name, span)| (name.as_str(), &self.text[span.0.clone()]))
    }

    /// The clock that the file names, if it does: `unit-time`, `steps` or `rounds`.
    pub fn clock(&self) -> Option<&str> {
        self.code.clock
    }

    /// Whether its processes are the nodes of a graph, and not its edges.
    pub fn is_on_nodes(&self) -> bool {
        self.code.is_on_nodes
    }

    /// Whether it uses no graph, and looks at all other processes or at global variables instead, so that
    /// only the number of processes can be chosen.
    pub fn is_only_counted(&self) -> bool {
        !self.uses_a_graph() && self.code.beyond_tables.is_some()
    }

    /// Whether it matters which processes are joined.
    pub fn uses_a_graph(&self) -> bool {
        self.code.uses_a_graph()
    }

    /// The name that the file gives it.
    pub fn name(&self) -> &str {
        &self.code.name
    }

    /// The file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The places in the file that have a meaning, but probably not the one that was meant.
    pub fn warnings(&self) -> Vec<SyntaxError> {
        warnings::divisions_in_comments(&self.text)
    }

    /// Whether it is only for rings.
    pub fn needs_a_ring(&self) -> bool {
        self.code.needs_a_ring
    }

    /// Whether it uses the number of forks or of processes.
    pub fn depends_on_size(&self) -> bool {
        self.code.uses_size
    }

    /// Its sets, classes and outcomes, for reading claims.
    pub fn vocabulary(&self) -> &Vocabulary<Set> {
        &self.vocabulary
    }

    /// The file's own `check` and `derive` lines.
    pub fn script(&self) -> &Script<Set> {
        &self.script
    }

    /// The claims that the file checks, by name.
    pub fn claims(&self) -> impl Iterator<Item = (&str, &Claim)> {
        let checks = self.script.steps().iter().filter(|step| step.is_check());
        checks.filter_map(|step| Some((step.name.as_str(), step.stated.as_ref()?)))
    }

    /// The name of each `class`, and its condition as it is written.
    pub fn classes(&self) -> impl Iterator<Item = (&str, &str)> {
        let classes = self.code.definitions.iter().filter(|definition| definition.is_class);
        classes.map(|class| (class.name.as_str(), &self.text[class.body.span.0.clone()]))
    }

    /// The file's invariants.
    pub fn invariants(&self) -> &[Invariant] {
        &self.invariants
    }

    /// Whether `other` has the same name, code and sets. Layout, comments and claims do not count.
    pub fn has_the_code_of(&self, other: &Self) -> bool {
        self.code == other.code && self.vocabulary.sets().eq(other.vocabulary.sets())
    }

    /// Fails unless each `require` is true at this size.
    pub fn require_size(&self, target: Target) -> Result<(), SyntaxError> {
        self.compiler(target).require(|_| true)
    }

    /// The steps for graphs of one size, worked out for every situation. An error has its place in
    /// [`text`](Self::text), and may also say why the algorithm has no table.
    pub fn table(&self, target: Target) -> Result<Arc<Table>, SyntaxError> {
        self.table_if_any(target)?
    }

    /// The same, with the two kinds of error kept apart. The outer is a mistake. The inner only says why
    /// there is no table, so that a [`program`](Self::program) is needed.
    pub fn table_if_any(
        &self,
        target: Target,
    ) -> Result<Result<Arc<Table>, SyntaxError>, SyntaxError> {
        if let Some(table) = self.table.as_ref().filter(|table| target.infers || table.is_err()) {
            return Ok(table.clone());
        }
        let compiler = self.compiler(target);
        compiler.require(|_| true)?;
        tabulate(&compiler, &self.states, target.infers)
    }

    /// Why it has no table at any size, if that is so.
    pub fn why_no_table(&self) -> Option<&SyntaxError> {
        self.states.as_ref().err().or(self.table.as_ref().and_then(|table| table.as_ref().err()))
    }

    /// The steps for graphs of one size, each worked out when it is first needed. Every algorithm has them.
    pub fn program(&self, target: Target) -> Result<Program, SyntaxError> {
        let compiler = self.compiler(target);
        compiler.require(|_| true)?;
        Program::new(Source {
            code: Arc::clone(&self.code),
            text: self.text.clone(),
            setting: compiler.setting,
            states: self.states.clone().ok(),
            conditions: self.conditions.clone(),
        })
    }

    fn compiler(&self, target: Target) -> Compiler<'_> {
        Compiler::new(&self.code, &self.text, target.forks, target.processes)
    }
}

/// As [`Algorithm::table_if_any`].
fn tabulate(
    compiler: &Compiler,
    states: &Compiled<Arc<States>>,
    infers: bool,
) -> Compiled<Compiled<Arc<Table>>> {
    match states {
        Ok(states) => {
            compiler.within_limits(compile::table(compiler, states, infers).map(Arc::new))
        }
        Err(reason) => Ok(Err(reason.clone())),
    }
}

/// `"invariant" ( NAME | QUOTED ) ":" set [ "else" QUOTED ]`
fn invariant(
    text: &str,
    section: &Section,
    vocabulary: &Vocabulary<Set>,
) -> Result<Invariant, SyntaxError> {
    let Range { start, end } = section.bytes;
    let place = |rest: &str| end - rest.len();
    let error = |rest: &str, complaint| SyntaxError::new(text, place(rest)..place(rest), complaint);
    let after_keyword = skip_blanks(&skip_blanks(&text[start..end])[sections::INVARIANT.len()..]);
    let is_name_part = |character| sections::is_word_part(character) || character == '.';
    let word_length =
        after_keyword.find(|character| !is_name_part(character)).unwrap_or(after_keyword.len());
    let (name, rest) = quoted(after_keyword).unwrap_or(after_keyword.split_at(word_length));
    let Some(body) =
        skip_blanks(rest).strip_prefix(':').filter(|_| (1..=100).contains(&name.len()))
    else {
        return Err(error(after_keyword, "an invariant is written `invariant NAME: SET`"));
    };
    // A comment may have these words too, so the set ends where its own reading stops.
    let set_until =
        |end| vocabulary.set(&sections::masked(text, std::iter::once(place(body)..end)));
    let (set, complaint) = match set_until(end) {
        Err(stop) if text[stop.span.start..].starts_with("else") => {
            let rest = skip_blanks(&text[stop.span.start + "else".len()..end]);
            let words = quoted(rest).filter(|(_, after)| skip_blanks(after).is_empty());
            let (words, _) =
                words.ok_or_else(|| error(rest, "after `else` comes one text in quotes"))?;
            (set_until(stop.span.start)?, Some(words.to_owned()))
        }
        set => (set?, None),
    };
    Ok(Invariant { name: name.to_owned(), set, complaint })
}
