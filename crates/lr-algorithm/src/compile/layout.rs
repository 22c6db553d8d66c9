//! Between the numbers of a [`View`] and the values of variables.

use super::compiler::{Compiled, Compiler};
use super::declared::MAX_IN_A_TABLE;
use super::machine::{Fork, Local, Machine};
use super::states::States;
use crate::letters::{Letters, Side};
use crate::sight::{Sight, View};
use crate::syntax::tree::{Probe, Reads, Span, Value};

const MAX_VIEWS: usize = 1 << 20;
const SIGNAL_BITS: u32 = 8;
const BEYOND_TABLES: &str = "code that looks further than its forks gets no table";

/// For each side, the local states that hold a variable of that fork away from its first value.
pub(super) type Holders = [Letters; 2];

/// The shared variables of a fork. Those that are stored make up its value, in mixed radix.
#[derive(Clone)]
pub(super) struct Forks {
    pub(super) types: Vec<Vec<Value>>,
    pub(super) initial: Vec<Vec<Value>>,
    /// By variable. One with holders is not stored.
    pub(super) holders: Vec<Option<Holders>>,
}

impl Forks {
    /// With every variable stored.
    pub(super) fn new(compiler: &Compiler) -> Compiled<Self> {
        let mut forks = Self { types: Vec::new(), initial: Vec::new(), holders: Vec::new() };
        for variable in &compiler.code.shared {
            let [all, first] = compiler.values_of(variable)?;
            forks.types.push(all);
            forks.initial.push(first);
            forks.holders.push(None);
            if forks.count() > MAX_IN_A_TABLE {
                let complaint = format!(
                    "in a table, the variables of a fork have at most {MAX_IN_A_TABLE} values between them"
                );
                return Err(compiler.too_large(&variable.span, complaint));
            }
        }
        Ok(forks)
    }

    pub(super) fn stored(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.types.len()).filter(|&variable| self.holders[variable].is_none())
    }

    pub(super) fn count(&self) -> usize {
        self.stored().map(|variable| self.types[variable].len()).product()
    }

    pub(super) fn values(&self) -> impl Iterator<Item = u8> + use<> {
        (0..self.count()).map(|fork| fork as u8)
    }

    /// A value for each variable. One that is not stored gets its first.
    pub(super) fn unpack(&self, fork: u8) -> Vec<Value> {
        let mut values: Vec<_> = self.initial.iter().map(|first| first[0].clone()).collect();
        let mut rest = usize::from(fork);
        for variable in self.stored() {
            let all = &self.types[variable];
            values[variable] = all[rest % all.len()].clone();
            rest /= all.len();
        }
        values
    }

    pub(super) fn pack(&self, values: &[Value]) -> Option<u8> {
        let packed = self.stored().try_rfold(0, |packed, variable| {
            let all = &self.types[variable];
            Some(packed * all.len() + all.iter().position(|value| *value == values[variable])?)
        });
        packed.map(|packed| packed as u8)
    }

    /// The value that a variable of two values does not begin with.
    pub(super) fn second_value(&self, variable: usize) -> Value {
        let all = &self.types[variable];
        all[usize::from(all[0] == self.initial[variable][0])].clone()
    }
}

/// The bits of a signal that answer one probe.
struct Field {
    probe: Probe,
    shift: u32,
    bits: u32,
}

/// A [`Sight`], with the meaning of its signals.
pub(super) struct Layout<'a> {
    compiler: &'a Compiler<'a>,
    states: &'a States,
    forks: &'a Forks,
    fields: Vec<Field>,
    pub(super) sight: Sight,
}

impl<'a> Layout<'a> {
    /// The layout for the code at `span`, which `reads` these things.
    pub(super) fn new(
        compiler: &'a Compiler<'a>,
        states: &'a States,
        forks: &'a Forks,
        reads: &Reads,
        span: &Span,
    ) -> Compiled<Self> {
        let mut fields = Vec::new();
        let mut signal_bits = 0;
        let mut fork_values = 1;
        for &probe in &reads.probes {
            let bits = match probe {
                Probe::Shared(variable) if forks.holders[variable].is_none() => {
                    fork_values = forks.count();
                    continue;
                }
                Probe::Neighbour(variable) => {
                    states.types[variable].len().next_power_of_two().ilog2()
                }
                Probe::Shared(_) | Probe::Rival(_) => 1,
                _ => unreachable!("{BEYOND_TABLES}"),
            };
            fields.push(Field { probe, shift: signal_bits, bits });
            signal_bits += bits;
        }
        if signal_bits > SIGNAL_BITS {
            let complaint = format!(
                "a table can read at most {SIGNAL_BITS} bits about the other processes at a fork"
            );
            return Err(compiler.too_large(span, complaint));
        }
        let shows = Box::new([[0, 0]; 256]);
        let letter_bound = states.names.len();
        let sight =
            Sight { shows, letter_bound, signals: Default::default(), signal_bits, fork_values };
        if sight.view_count() > MAX_VIEWS {
            let count = sight.view_count();
            let complaint = format!(
                "a process and what it reads on both sides make {count} situations, and the limit is {MAX_VIEWS}"
            );
            return Err(compiler.too_large(span, complaint));
        }
        let mut layout = Self { compiler, states, forks, fields, sight };
        for (letter, local) in &states.locals {
            for side in Side::BOTH {
                layout.sight.shows[usize::from(*letter)][side as usize] =
                    layout.shown(local, side)?;
            }
        }
        layout.sight.signals = Side::BOTH.map(|side| layout.possible_signals(side));
        Ok(layout)
    }

    fn shown(&self, local: &Local, side: Side) -> Compiled<u8> {
        let mut signal = 0;
        for field in &self.fields {
            let answer = match field.probe {
                Probe::Rival(number) => {
                    let condition = &self.compiler.code.rivals[number];
                    let here = [Value::LEFT, Value::RIGHT];
                    Machine::alone(self.compiler, local)
                        .truth(condition, &here[side as usize..])?
                        .into()
                }
                Probe::Neighbour(variable) => {
                    let is_own = |value| Some(value) == local.values[variable].as_ref();
                    self.states.types[variable].iter().position(is_own).unwrap_or(0)
                }
                Probe::Shared(variable) => self.holds(variable, local, side).into(),
                _ => unreachable!("{BEYOND_TABLES}"),
            };
            signal |= answer << field.shift;
        }
        Ok(signal as u8)
    }

    fn holds(&self, variable: usize, local: &Local, side: Side) -> bool {
        let holders = self.forks.holders[variable].zip(self.states.letter(local));
        holders.is_some_and(|(holders, letter)| holders[side as usize].contains(letter))
    }

    /// On a ring a signal is what one neighbour shows. On a graph any number may meet at a fork.
    fn possible_signals(&self, side: Side) -> Vec<u8> {
        let shown_on =
            |side| self.states.locals.iter().map(move |local| self.sight.shows(local.0, side));
        let mut signals = vec![0];
        if self.compiler.code.needs_a_ring {
            signals = shown_on(side.opposite()).collect();
        } else {
            for shown in Side::BOTH.into_iter().flat_map(shown_on) {
                signals.extend(signals.clone().into_iter().map(|signal| signal | shown));
                signals.sort_unstable();
                signals.dedup();
            }
        }
        signals.sort_unstable();
        signals.dedup();
        signals
    }

    /// A process in state `local` that has `view`.
    pub(super) fn machine(&self, local: &Local, view: View) -> Machine<'a> {
        let fork = |side: Side| {
            let variables = self.forks.unpack(view.forks[side as usize]);
            let mut fork = Fork { variables, ..Fork::default() };
            for &Field { probe, shift, bits } in &self.fields {
                let answer = usize::from(view.signals[side as usize]) >> shift & ((1 << bits) - 1);
                match probe {
                    Probe::Rival(_) => fork.seen.push((probe, Value::Truth(answer == 1))),
                    Probe::Neighbour(variable) => {
                        fork.seen.push((probe, self.states.types[variable][answer].clone()));
                    }
                    Probe::Shared(variable) if answer == 1 || self.holds(variable, local, side) => {
                        fork.variables[variable] = self.forks.second_value(variable);
                    }
                    _ => {}
                }
            }
            fork
        };
        Machine { forks: Side::BOTH.map(fork), ..Machine::alone(self.compiler, local) }
    }
}
