//! Lines and numbers of the text formats.

use ahash::AHashMap;
use dashu_int::{IBig, UBig};
use lr_mdp::Rational;

use crate::draft::{Draft, MAX_REMEMBERED, Probability, checked_reward};

const MAX_DIGITS: usize = 10_000;
const MAX_EXPONENT: i32 = 1000;

/// Each line with its number. A line ends with LF, CRLF or CR.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    (1..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' }))
}

/// `text` for a message: short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", &text[..text.floor_char_boundary(40)])
}

pub(crate) fn index(text: &str, what: &str) -> Result<usize, String> {
    text.parse().map_err(|_| format!("expected {what}, found {}", quoted(text)))
}

/// The exact value of `1/3`, `0.25` or `5.6e-6`.
fn number(text: &str) -> Result<Rational, String> {
    let value = match text.split_once('/') {
        _ if text.len() > MAX_DIGITS => {
            return Err(format!("a number has at most {MAX_DIGITS} digits"));
        }
        _ if text.starts_with('[') => {
            return Err(format!("{} is an interval, which is not supported", quoted(text)));
        }
        Some((above, below)) => {
            decimal(above).zip(decimal(below).filter(|below| !below.is_zero())).map(|(a, b)| a / b)
        }
        None => decimal(text),
    };
    value.ok_or_else(|| format!("expected a fraction or a decimal, found {}", quoted(text)))
}

fn decimal(text: &str) -> Option<Rational> {
    let text = text.trim();
    let (mantissa, exponent) = text
        .split_once(['e', 'E'])
        .map_or(Some((text, 0)), |(m, e)| Some((m, e.parse::<i32>().ok()?)))?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let unsigned = whole.strip_prefix(['-', '+']).unwrap_or(whole);
    let digits = || unsigned.bytes().chain(fraction.bytes());
    if digits().next().is_none()
        || !digits().all(|digit| digit.is_ascii_digit())
        || exponent.unsigned_abs() > MAX_EXPONENT as u32
    {
        return None;
    }
    let small = digits()
        .try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()));
    let size = small.map(IBig::from).or_else(|| [unsigned, fraction].concat().parse().ok())?;
    let value = if whole.starts_with('-') { -size } else { size };
    let shift = exponent - fraction.len() as i32;
    let power = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
    Some(if shift < 0 { Rational::from_parts(value, power) } else { (value * power).into() })
}

pub(crate) fn reward(text: &str) -> Result<Rational, String> {
    text.parse::<u32>().map_or_else(|_| checked_reward(number(text)?), |whole| Ok(whole.into()))
}

/// The probabilities read so far, by their spelling.
#[derive(Default)]
pub(crate) struct Probabilities<'t>(AHashMap<&'t str, Probability>);

impl<'t> Probabilities<'t> {
    pub(crate) fn read(&mut self, text: &'t str, draft: &mut Draft) -> Result<Probability, String> {
        if let Some(&known) = self.0.get(text) {
            return Ok(known);
        }
        let probability = draft.probability(number(text)?)?;
        if self.0.len() < MAX_REMEMBERED {
            self.0.insert(text, probability);
        }
        Ok(probability)
    }
}

/// Refuses every type of model but the two that are read. Tells whether it is a chain.
pub(crate) fn is_chain(model_type: &str) -> Result<bool, String> {
    match model_type.to_lowercase().as_str() {
        "dtmc" => Ok(true),
        "mdp" => Ok(false),
        _ => Err(format!("only DTMC and MDP are supported, not {}", quoted(model_type))),
    }
}
