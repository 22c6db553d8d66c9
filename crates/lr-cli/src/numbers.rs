//! Numbers for people. A decimal end of an enclosure is rounded outwards, so what is shown is true.

use lr_mdp::{Enclosure, Rational, Value};

/// The decimals of an enclosure's end, and of the guide beside a fraction. A number below a
/// thousandth gets as many significant digits instead.
const PLACES: usize = 7;
const ROUGH_PLACES: usize = 4;
/// A double has no more that can be trusted.
const MOST_PLACES: usize = 12;

pub(crate) fn value(value: &Value) -> String {
    value.finite().map_or("inf".into(), enclosure)
}

pub(crate) fn enclosure(value: &Enclosure) -> String {
    if value.is_exact() {
        return exact(&value.lower);
    }
    let end = |end: &Rational, up| {
        let fraction = end.to_string();
        if fraction.len() <= 9 && !value.is_narrow() && !fraction.ends_with('0') {
            fraction
        } else {
            decimal(end, up)
        }
    };
    format!("[{}, {}]", end(&value.lower, false), end(&value.upper, true))
}

pub(crate) fn exact(value: &Rational) -> String {
    if value.denominator().is_one() {
        value.to_string()
    } else {
        format!("{value} ({})", rounded(value))
    }
}

/// A value at a glance.
pub(crate) fn rough(value: &Value) -> String {
    match value.finite() {
        None => "inf".into(),
        Some(value) if value.is_exact() && value.lower.to_string().len() <= 9 => value.to_string(),
        Some(value) => format!("about {}", rounded(&value.upper)).replace("about just", "just"),
    }
}

fn rounded(value: &Rational) -> String {
    match is_small(value) {
        true => scientific(value, ROUGH_PLACES, |scaled| scaled.round().to_string()),
        false => {
            // What is just beside a whole number is not shown as one.
            let gap = (value - Rational::from(value.round())).to_f64().value().abs();
            let shows_gap =
                |&places: &usize| value.is_int() || gap * 10f64.powi(places as i32) > 0.5;
            match (ROUGH_PLACES..=MOST_PLACES).find(shows_gap) {
                Some(places) => format!("{:.places$}", value.to_f64().value()),
                None if *value < Rational::from(value.round()) => {
                    format!("just under {}", value.round())
                }
                None => format!("just over {}", value.round()),
            }
        }
    }
}

/// An estimate of a probability and the ends of its interval, with enough digits to tell them apart.
/// The ends are rounded outwards.
pub(crate) fn estimate(value: f64, low: f64, high: f64) -> [String; 3] {
    let places = ((1.0 - (high - low).log10().floor()) as usize).clamp(ROUGH_PLACES, MOST_PLACES);
    let places = if high - low < 1e-3 { places } else { ROUGH_PLACES };
    let scale = 10f64.powi(places as i32);
    let units = [(value * scale).round(), (low * scale).floor(), (high * scale).ceil()];
    units.map(|units| match units / scale {
        small if high < 1e-3 && small > 0.0 => format!("{small:e}"),
        _ if high < 1e-3 => "0".into(),
        number => format!("{number:.places$}"),
    })
}

fn is_small(value: &Rational) -> bool {
    !value.is_zero() && value * Rational::from(1000) < Rational::ONE
}

/// A positive `value` below 1, such as `4.25e-8`. `whole` rounds it once it has so many `digits`.
fn scientific(value: &Rational, digits: usize, whole: impl Fn(Rational) -> String) -> String {
    let ten_to = |power: usize| Rational::from(10).pow(power as _);
    let zeros = value.denominator().to_string().len() - value.numerator().to_string().len();
    let zeros = zeros + usize::from(value * ten_to(zeros) < Rational::ONE);
    let mantissa = whole(value * ten_to(zeros + digits - 1));
    // Rounding up may have added a digit.
    let zeros = zeros + digits - mantissa.len();
    let (first, rest) = mantissa.split_at(1);
    format!("{}e-{zeros}", format!("{first}.{rest}").trim_end_matches('0').trim_end_matches('.'))
}

/// `value` as a decimal, rounded `up` or down.
pub(crate) fn decimal(value: &Rational, up: bool) -> String {
    decimal_with(value, up, PLACES)
}

/// The same with at most so many `places`, up to 19.
pub(crate) fn decimal_with(value: &Rational, up: bool, places: usize) -> String {
    let whole = |scaled: Rational| if up { scaled.ceil() } else { scaled.floor() }.to_string();
    if is_small(value) {
        return scientific(value, places, whole);
    }
    let scaled = value * Rational::from(10u64.pow(places as u32));
    let digits = format!("{:0>width$}", whole(scaled), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.9995 => format!("{:.0} ms", 1000.0 * seconds),
        ..100.0 => format!("{seconds:.1} s"),
        ..6000.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

#[test]
fn decimals_are_rounded_outwards() {
    let third = |thirds: u32| Rational::from(thirds) / Rational::from(3);
    let tiny = Rational::ONE / Rational::from(1_000_000_000);
    assert_eq!(
        enclosure(&Enclosure { lower: third(2), upper: third(2) + &tiny }),
        "[0.6666666, 0.6666667]"
    );
    assert_eq!(
        enclosure(&Enclosure { lower: third(30) - tiny, upper: third(30) }),
        "[9.9999999, 10]"
    );
    assert_eq!(enclosure(&Enclosure { lower: third(0), upper: third(1) }), "[0, 1/3]");
}

#[test]
fn small_values_keep_their_digits() {
    let number = |text: &str| text.parse::<Rational>().unwrap();
    assert_eq!(exact(&number("1/25000000")), "1/25000000 (4e-8)");
    assert_eq!(exact(&number("2/3000")), "1/1500 (6.667e-4)");
    assert_eq!(exact(&number("1/1000")), "1/1000 (0.0010)");
    let lower = number("1/30000000000");
    let upper = number("99999999/1000000000000000000");
    assert_eq!(enclosure(&Enclosure { lower, upper }), "[3.333333e-11, 1e-10]");
    assert_eq!(rounded(&(number("3/2") * number("1/10").pow(400))), "1.5e-400");
}

#[test]
fn nothing_is_rounded_to_certainty() {
    let number = |text: &str| text.parse::<Rational>().unwrap();
    assert_eq!(rounded(&number("999999/1000000")), "0.999999");
    assert_eq!(rounded(&(Rational::ONE - number("1/10").pow(400))), "just under 1");
    assert_eq!(estimate(1.8e-5, 1.1386e-5, 2.8455e-5), ["1.8e-5", "1.1e-5", "2.9e-5"]);
    assert_eq!(estimate(0.999_982, 0.999_971_5, 0.999_988_6), ["0.999982", "0.999971", "0.999989"]);
    assert_eq!(estimate(0.7, 0.69099, 0.70891), ["0.7000", "0.6909", "0.7090"]);
}
