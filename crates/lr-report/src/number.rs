//! Probabilities and times, as results write them.

use std::fmt;

use serde::Deserialize;

/// A fraction as it was written, with its rough value for drawing.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Number {
    text: String,
    pub(crate) value: f64,
}

impl TryFrom<String> for Number {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
        // Dropping as many digits from both keeps a long fraction within range.
        let excess = above.len().max(below.len()).saturating_sub(300);
        let read = |digits: &str| {
            let is_whole = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
            is_whole.then(|| {
                digits[..digits.len().saturating_sub(excess)].parse::<f64>().unwrap_or(0.0)
            })
        };
        let fraction = read(above)
            .zip(read(below))
            .map(|(above, below)| above / below)
            .filter(|value| value.is_finite());
        let value = fraction
            .or((text == "inf").then_some(f64::INFINITY))
            .ok_or("a value must be a whole number, a fraction or \"inf\"")?;
        Ok(Self { text, value })
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_thousandths = |(_, below): (&str, &str)| below.len() > 2 && below.ends_with('0');
        if self.text.len() <= 9 && !self.text.split_once('/').is_some_and(is_thousandths) {
            f.write_str(&self.text)
        } else {
            f.write_str(&self.rounded())
        }
    }
}

impl Number {
    /// Three decimals, or three digits of a number that would have none there.
    pub(crate) fn rounded(&self) -> String {
        match self.value {
            small if 0.0 < small && small < 0.001 => format!("≈{small:.2e}"),
            value => format!("≈{value:.3}"),
        }
    }
}
