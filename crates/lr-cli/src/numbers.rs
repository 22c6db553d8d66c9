//! Numbers for people. A decimal end of an enclosure is rounded outwards, so what is shown is true.

use lr_mdp::{Enclosure, Rational, Value};

/// The decimals of an enclosure's end, and of the guide beside a fraction. A number below a
/// thousandth gets as many significant digits instead.
const PLACES: usize = 7;
const ROUGH_PLACES: usize = 4;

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
        Some(value) => format!("about {}", rounded(&value.upper)),
    }
}

fn rounded(value: &Rational) -> String {
    match is_small(value) {
        true => scientific(value, ROUGH_PLACES, |scaled| scaled.round().to_string()),
        false => format!("{:.ROUGH_PLACES$}", value.to_f64().value()),
    }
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
    let whole = |scaled: Rational| if up { scaled.ceil() } else { scaled.floor() }.to_string();
    if is_small(value) {
        return scientific(value, PLACES, whole);
    }
    let scaled = value * Rational::from(10u64.pow(PLACES as u32));
    let digits = format!("{:0>width$}", whole(scaled), width = PLACES + 1);
    let (whole, fraction) = digits.split_at(digits.len() - PLACES);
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
    let (lower, upper) = (number("1/30000000000"), number("99999999/1000000000000000000"));
    assert_eq!(enclosure(&Enclosure { lower, upper }), "[3.333333e-11, 1e-10]");
    assert_eq!(rounded(&(number("3/2") * number("1/10").pow(400))), "1.5e-400");
}
