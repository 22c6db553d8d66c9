//! Reading the states of a DRN file.

use lr_mdp::Rational;

use super::header::{Header, Promise};
use crate::draft::{Draft, Probability, total};
use crate::error::FormatError;
use crate::model::Model;
use crate::reader::Reader;
use crate::text::{self, Probabilities, quoted};

/// Reads a DTMC or an MDP. A reward structure with no name is called `default`.
pub fn read_drn(text: &str) -> Result<Model, FormatError> {
    Reader::AllRewards.drn(text)
}

impl Reader<'_> {
    /// As [`read_drn`].
    pub fn drn(self, text: &str) -> Result<Model, FormatError> {
        let mut lines =
            text::lines(text).filter(|(_, line)| !line.trim_ascii_start().starts_with("//"));
        let header = Header::read(&mut lines)?;
        let mut lines =
            lines.map(|(number, line)| (number, line.trim())).filter(|(_, line)| !line.is_empty());
        let first_two: Vec<_> = lines.by_ref().take(2).collect();
        let first_list = first_two.iter().find_map(|(_, line)| Line::parse(line).ok()?.rewards());
        let names = header.reward_names(first_list.map(|list| list.split(',').count()));

        let states =
            header.states.ok_or(FormatError::new("there is no @nr_states before @model"))?;
        let mut body = Body {
            structures: names.len(),
            draft: Draft::new(self, states.count, names)
                .map_err(FormatError::on_line(states.line))?,
            header,
            states: 0,
            choices: 0,
            state_has_choice: false,
            state_rewards: Vec::new(),
            action_line: None,
            action_rewards: Vec::new(),
            outcomes: Vec::new(),
            known: Probabilities::default(),
        };
        for (number, line) in first_two.into_iter().chain(lines) {
            let line = Line::parse(line).map_err(FormatError::on_line(number))?;
            if !matches!(line, Line::Outcome { .. }) {
                body.end_action()?;
            }
            body.add(number, line).map_err(FormatError::on_line(number))?;
        }
        body.finish()
    }
}

/// A line after `@model`, cut into its parts. `rewards` is the text between the brackets.
enum Line<'t> {
    State { number: &'t str, rewards: Option<&'t str>, labels: &'t str },
    Action { rewards: Option<&'t str> },
    Outcome { next: &'t str, probability: &'t str },
}

const UNCLOSED: &str = "a list of rewards has no closing bracket";

impl<'t> Line<'t> {
    fn parse(line: &'t str) -> Result<Self, String> {
        if let Some(rest) = line.strip_prefix("state").map(str::trim_start) {
            let end = rest.find(|c: char| c.is_whitespace() || c == '[').unwrap_or(rest.len());
            let number = &rest[..end];
            let rest = rest[end..].trim_start();
            // Rewards come straight after the number. Any later bracket is part of a label.
            let Some(inside) = rest.strip_prefix('[') else {
                return Ok(Self::State { number, rewards: None, labels: rest });
            };
            let (list, labels) = inside.split_once(']').ok_or(UNCLOSED)?;
            Ok(Self::State { number, rewards: Some(list), labels })
        } else if let Some(rest) = line.strip_prefix("action") {
            // The bracket of `send[0]` is part of the action's name.
            let begins_rewards = |(name, _): &(&str, &str)| {
                name.ends_with(char::is_whitespace) || name.trim().parse::<usize>().is_ok()
            };
            let inside = rest.rsplit_once('[').filter(begins_rewards).map(|(_, inside)| inside);
            let closed = inside.map(|inside| inside.split_once(']').ok_or(UNCLOSED)).transpose()?;
            Ok(Self::Action { rewards: closed.map(|(list, _)| list) })
        } else {
            let (next, probability) = line.split_once(':').ok_or_else(|| {
                format!(
                    "expected `state`, `action` or a line like `1 : 0.5`, found {}",
                    quoted(line)
                )
            })?;
            Ok(Self::Outcome { next: next.trim_end(), probability: probability.trim_start() })
        }
    }

    fn rewards(self) -> Option<&'t str> {
        match self {
            Self::State { rewards, .. } | Self::Action { rewards } => rewards,
            Self::Outcome { .. } => None,
        }
    }
}

struct Body<'t> {
    header: Header<'t>,
    /// The number of the file's reward structures.
    structures: usize,
    draft: Draft,
    states: usize,
    choices: usize,
    state_has_choice: bool,
    /// The wanted rewards of the state and of the action being read. Empty means all 0.
    state_rewards: Vec<Rational>,
    action_rewards: Vec<Rational>,
    action_line: Option<usize>,
    outcomes: Vec<(u32, Probability)>,
    known: Probabilities<'t>,
}

impl<'t> Body<'t> {
    fn add(&mut self, line_number: usize, line: Line<'t>) -> Result<(), String> {
        match line {
            Line::State { number, rewards, labels } => {
                let state = self.draft.existing(text::index(number, "a state")?)? as usize;
                if state != self.states {
                    return Err(format!(
                        "expected state {} next, found state {state}",
                        self.states
                    ));
                }
                self.state_rewards = self.wanted_rewards(rewards)?;
                self.label(state, labels)?;
                self.draft.state();
                (self.states, self.state_has_choice) = (state + 1, false);
            }
            _ if self.states == 0 => return Err("expected `state 0` first".into()),
            Line::Action { rewards } => {
                (self.action_line, self.action_rewards) =
                    (Some(line_number), self.wanted_rewards(rewards)?);
            }
            Line::Outcome { next, probability } => {
                // Storm lets the first action of a state go without its line.
                self.action_line.get_or_insert(line_number);
                let next = self.draft.existing(text::index(next, "a state")?)?;
                let probability = self.header.expanded(probability);
                self.outcomes.push((next, self.known.read(probability, &mut self.draft)?));
            }
        }
        Ok(())
    }

    fn label(&mut self, state: usize, mut labels: &str) -> Result<(), String> {
        while let Some(first) = labels.trim_start().chars().next() {
            let rest = labels.trim_start();
            let label;
            (label, labels) = match first {
                '"' => rest[1..].split_once('"').ok_or("a quoted label has no closing quote")?,
                _ => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
            };
            self.draft.labelled(label).push(state);
        }
        Ok(())
    }

    fn wanted_rewards(&self, list: Option<&'t str>) -> Result<Vec<Rational>, String> {
        let Some(list) = list else { return Ok(Vec::new()) };
        let mut wanted = self.draft.wanted().iter().peekable();
        let mut count = 0;
        let mut rewards = Vec::new();
        for value in list.split(',') {
            if wanted.next_if_eq(&&count).is_some() {
                rewards.push(text::reward(self.header.expanded(value.trim()))?);
            }
            count += 1;
        }
        if count != self.structures {
            return Err(format!(
                "there are {count} rewards here, and {} names after @reward_models",
                self.structures
            ));
        }
        Ok(rewards)
    }

    fn end_action(&mut self) -> Result<(), FormatError> {
        let Some(line) = self.action_line.take() else { return Ok(()) };
        self.choices += 1;
        if std::mem::replace(&mut self.state_has_choice, true) && self.header.is_chain {
            return Err(FormatError::on_line(line)("a state of a DTMC has one action".into()));
        }
        let mut of_action = self.action_rewards.drain(..);
        let zero = Rational::ZERO;
        let sum = |structure: usize| {
            total(
                of_action.next().unwrap_or_default(),
                self.state_rewards.get(structure).unwrap_or(&zero),
            )
        };
        self.draft
            .choice(format_args!("line {line}"), &self.outcomes, (0..).map(sum), &[])
            .map_err(FormatError::on_line(line))?;
        self.outcomes.clear();
        Ok(())
    }

    fn finish(mut self) -> Result<Model, FormatError> {
        self.end_action()?;
        for (promise, found, what) in [
            (self.header.states, self.states, "states"),
            (self.header.choices, self.choices, "choices"),
        ] {
            if let Some(Promise { line, count }) = promise.filter(|promise| promise.count != found)
            {
                return Err(FormatError::on_line(line)(format!(
                    "the header promises {count} {what}, and the file has {found}"
                )));
            }
        }
        self.draft.finish()
    }
}
