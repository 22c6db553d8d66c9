//! The values of `--const`: one for each constant, or lists and ranges to run through.

use std::str::FromStr;

use lr_mdp::Rational;
use lr_proof::language;

const MAX_RUNS: usize = 1000;
const MAX_LENGTH: usize = 200;

/// A name and a value for each constant that was given. A number is written as a fraction.
pub(crate) type Setting = Vec<(String, String)>;

/// One use of the option: some constants, each with its values.
#[derive(Clone)]
pub(crate) struct Constants(Vec<(String, Vec<String>)>);

impl FromStr for Constants {
    type Err = String;

    /// Reads `K=2,4,8`, `bias=0.3..0.5:0.05` or `K=2,bias=1/3`.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut constants: Vec<(String, Vec<String>)> = Vec::new();
        for mut item in text.split(',') {
            if let Some((name, value)) = item.split_once('=') {
                constants.push((name.trim().to_owned(), Vec::new()));
                item = value;
            }
            let (_, known) = constants.last_mut().ok_or("write it as NAME=VALUE, as in K=4")?;
            for value in values(item.trim())? {
                if !known.contains(&value) {
                    known.push(value);
                }
            }
            if known.len() > MAX_RUNS {
                return Err(too_many());
            }
        }
        Ok(Self(constants))
    }
}

/// Each way to give every constant one of its values. The last changes fastest.
pub(crate) fn settings(all: &[Constants]) -> Result<Vec<Setting>, String> {
    let mut settings = vec![Setting::new()];
    for (name, values) in all.iter().flat_map(|constants| &constants.0) {
        if settings[0].iter().any(|(earlier, _)| earlier == name) {
            return Err(format!(
                "--const gives `{name}` twice; for several values, write {name}=1,2"
            ));
        } else if settings.len() * values.len() > MAX_RUNS {
            return Err(too_many());
        }
        let extended = |setting: &Setting, value: &String| {
            [&setting[..], &[(name.clone(), value.clone())]].concat()
        };
        settings =
            settings.iter().flat_map(|s| values.iter().map(|value| extended(s, value))).collect();
    }
    Ok(settings)
}

/// Such as `K = 4, bias = 1/3`.
pub(crate) fn in_words(setting: &Setting) -> String {
    setting.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

fn too_many() -> String {
    format!("the constants can be set in at most {MAX_RUNS} ways in one run")
}

/// The members of a range, or else the one value. What is no number is left for the algorithm to read as code.
fn values(text: &str) -> Result<Vec<String>, String> {
    let Some((first, rest)) = text.split_once("..") else {
        let is_code = |c: char| c.is_ascii_alphanumeric() || " _+-*/^().".contains(c);
        return match number(text) {
            Ok(number) => Ok(vec![number.to_string()]),
            _ if text.is_empty() => Err("a value is missing".into()),
            _ if text.len() <= MAX_LENGTH && text.chars().all(is_code) && !text.contains("//") => {
                Ok(vec![text.to_owned()])
            }
            _ => Err(format!("{text:?} is no value; a range is written as in 0.3..0.5:0.05")),
        };
    };
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let [first, last, step] = [number(first)?, number(last)?, number(step)?];
    if step <= Rational::ZERO {
        return Err("the step of a range is above 0".into());
    } else if first > last {
        return Err(format!("the range is empty, for {first} is greater than {last}"));
    }
    let members = std::iter::successors(Some(first), |member| Some(member + &step));
    Ok(members
        .take_while(|member| *member <= last)
        .take(MAX_RUNS + 1)
        .map(|m| m.to_string())
        .collect())
}

fn number(text: &str) -> Result<Rational, String> {
    let digits = text.trim().strip_prefix('-');
    // The language would read what follows either of these as a comment.
    let has_comment = text.contains('#') || text.contains("//");
    let number = language::number(digits.unwrap_or(text)).ok().filter(|_| !has_comment);
    let number = number.ok_or_else(|| format!("{text:?} is not a number"))?;
    Ok(if digits.is_some() { -number } else { number })
}

#[test]
fn lists_and_ranges_give_each_combination_once() {
    let read = |texts: &[&str]| {
        let all = texts.iter().map(|text| text.parse()).collect::<Result<Vec<_>, _>>()?;
        Ok::<_, String>(settings(&all)?.iter().map(in_words).collect::<Vec<_>>())
    };
    assert_eq!(read(&["p=0.3..0.4:0.05"]).unwrap(), ["p = 3/10", "p = 7/20", "p = 2/5"]);
    assert_eq!(read(&["K=-1..0,0,on=true"]).unwrap(), ["K = -1, on = true", "K = 0, on = true"]);
    assert_eq!(read(&["a=1,2", "b=n + 1"]).unwrap(), ["a = 1, b = n + 1", "a = 2, b = n + 1"]);
    for bad in ["4", "K=", "K=2..1", "K=1..2:0", "K=1..9999", "K=1,K=2", "K=1#", "K=a..b"] {
        assert!(read(&[bad]).is_err(), "{bad}");
    }
}
