//! The value of `--reach`: an expression over labels, as in PRISM and Storm.
//!
//! ```text
//! goal    = [ "F" ] states | states "U" states
//! states  = alike [ "=>" states ]
//! alike   = either { "<=>" either }
//! either  = both { "|" both }
//! both    = factor { "&" factor }
//! factor  = "!" factor | "(" states ")" | "true" | "false" | LABEL | '"' LABEL '"'
//! ```

use lr_formats::Model;

const MAX_DEPTH: usize = 64;
const QUOTES: [char; 7] = ['"', '\'', '“', '”', '„', '‘', '’'];
const SYMBOLS: &str = "!&|()=<>[]¬∧∨";

/// Some of the file's states, and how a property spells them.
pub(super) struct States {
    pub(super) members: Vec<bool>,
    pub(super) text: String,
}

pub(super) struct Goal {
    /// For `A U B`, the states of `A`.
    pub(super) allowed: Option<States>,
    pub(super) target: States,
}

pub(super) enum Mistake {
    UnknownLabel(String),
    Syntax { column: usize, message: String },
}

type Parsed<T> = Result<T, Mistake>;

impl Goal {
    pub(super) fn read(text: &str, model: &Model) -> Parsed<Self> {
        let mut parser = Parser { text, rest: text, model };
        // A label may have any name, even one that looks like an expression.
        if let Ok(target) = parser.label(text) {
            return Ok(Self { allowed: None, target });
        }
        if text.contains("=?") {
            let hint = "give just what is between the brackets; --min, --max, --within, --expected \
                        and --reward say the rest";
            return Err(parser.mistake(hint.into()));
        }
        let is_eventually = parser.eat_eventually();
        let first = parser.states(0)?;
        let goal = if !is_eventually && parser.eat_word("U") {
            Self { allowed: Some(first), target: parser.states(0)? }
        } else {
            Self { allowed: None, target: first }
        };
        match parser.rest.trim() {
            "" => Ok(goal),
            rest if rest.starts_with("<=") => {
                Err(parser.mistake("give a bound with --within".into()))
            }
            _ => Err(parser.expected("`&`, `|`, `U` or the end")),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    model: &'a Model,
}

impl<'a> Parser<'a> {
    fn states(&mut self, depth: usize) -> Parsed<States> {
        let mut parts = vec![self.alike(depth)?];
        while self.eat(&["=>"]) {
            parts.push(self.alike(depth + parts.len())?);
        }
        let mut states = parts.pop().expect("there is a part");
        for (place, condition) in parts.into_iter().rev().enumerate() {
            // Brackets keep the meaning for tools that group to the left, as PRISM did before 4.9.
            if place > 0 {
                states.text = format!("({})", states.text);
            }
            states = condition.joined("=>", states, |a, b| !a || b);
        }
        Ok(states)
    }

    fn alike(&mut self, depth: usize) -> Parsed<States> {
        let mut states = self.either(depth)?;
        while self.eat(&["<=>"]) {
            states = states.joined("<=>", self.either(depth)?, |a, b| a == b);
        }
        Ok(states)
    }

    fn either(&mut self, depth: usize) -> Parsed<States> {
        let mut states = self.both(depth)?;
        while self.eat(&["||", "|", "∨"]) {
            states = states.joined("|", self.both(depth)?, |a, b| a || b);
        }
        Ok(states)
    }

    fn both(&mut self, depth: usize) -> Parsed<States> {
        let mut states = self.factor(depth)?;
        while self.eat(&["&&", "&", "∧"]) {
            states = states.joined("&", self.factor(depth)?, |a, b| a && b);
        }
        Ok(states)
    }

    fn factor(&mut self, depth: usize) -> Parsed<States> {
        if depth > MAX_DEPTH {
            return Err(self.mistake(format!("an expression nests at most {MAX_DEPTH} deep")));
        }
        if self.eat(&["!", "¬"]) {
            let States { members, text } = self.factor(depth + 1)?;
            return Ok(States {
                members: members.iter().map(|m| !m).collect(),
                text: format!("!{text}"),
            });
        }
        if self.eat(&["("]) {
            let inner = self.states(depth + 1)?;
            return match self.eat(&[")"]) {
                true => Ok(States { text: format!("({})", inner.text), ..inner }),
                false => Err(self.expected("`)`")),
            };
        }
        if let Some(inside) = self.rest.strip_prefix(QUOTES) {
            let closing = if self.rest.starts_with('"') { &QUOTES[..1] } else { &QUOTES[1..] };
            let unclosed = || self.mistake("this label has no closing quote".into());
            let name;
            (name, self.rest) = inside.split_once(closing).ok_or_else(unclosed)?;
            return self.label(name);
        }
        let word = self.word();
        if word.is_empty() {
            let is_bound = self.rest.starts_with("<=");
            return Err(if is_bound {
                self.mistake("give a bound with --within".into())
            } else {
                self.expected("a label")
            });
        }
        self.rest = &self.rest[word.len()..];
        if self.rest.trim_start().starts_with(['=', '<', '>']) && !self.is_at_connective() {
            let hint =
                "the file has no variables and this takes no bound: use labels, and --within";
            return Err(self.mistake(hint.into()));
        }
        match word.parse() {
            Ok(constant) => {
                Ok(States { members: vec![constant; self.model.file_states], text: word.into() })
            }
            Err(_) => self.label(word),
        }
    }

    fn is_at_connective(&self) -> bool {
        ["=>", "<=>"].iter().any(|symbol| self.rest.trim_start().starts_with(symbol))
    }

    fn label(&self, name: &str) -> Parsed<States> {
        let mut members =
            self.model.label(name).ok_or_else(|| Mistake::UnknownLabel(name.into()))?;
        members.truncate(self.model.file_states);
        Ok(States { members, text: format!("{name:?}") })
    }

    /// Takes an `F` that has something to apply to. Any other is a label.
    fn eat_eventually(&mut self) -> bool {
        let before = self.rest;
        let applies = self.eat_word("F")
            && self.word() != "U"
            && (!self.word().is_empty()
                || self.rest.starts_with(QUOTES)
                || self.rest.starts_with(['!', '¬', '(']));
        if !applies {
            self.rest = before;
        }
        applies
    }

    /// The bare word that is next, which may be empty.
    fn word(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        let ends = |c: char| c.is_whitespace() || SYMBOLS.contains(c) || QUOTES.contains(&c);
        &self.rest[..self.rest.find(ends).unwrap_or(self.rest.len())]
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(&[word])
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let after = spellings.iter().find_map(|spelling| self.rest.strip_prefix(spelling));
        after.map(|after| self.rest = after).is_some()
    }

    fn expected(&self, what: &str) -> Mistake {
        let found =
            self.rest.split_whitespace().next().map_or("the end".into(), |s| format!("`{s}`"));
        self.mistake(format!("expected {what}, found {found}"))
    }

    fn mistake(&self, message: String) -> Mistake {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Mistake::Syntax { column, message }
    }
}

impl States {
    fn joined(mut self, symbol: &str, other: Self, combine: fn(bool, bool) -> bool) -> Self {
        self.members
            .iter_mut()
            .zip(other.members)
            .for_each(|(is_member, other)| *is_member = combine(*is_member, other));
        self.text += &format!(" {symbol} {}", other.text);
        self
    }
}
