//! Passing results and errors between the ranks of a team, and what a team gains.

use std::io;
use std::path::PathBuf;

use lr_mdp::{Enclosure, Value};
use lr_team::{Fault, Stopped, Team};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::answer::{Answer, Verdict};
use crate::error::Error;

/// K ranks have K to this power as much to do, for finding ghosts, sending rows and waiting.
const TEAM_GROWTH: f64 = 0.45;
/// That levels off when nearly every edge leads to another rank.
const MOST_IN_A_TEAM: f64 = 4.0;

/// About how long so many `ranks` take for sweeps that take one so many `seconds`.
pub fn seconds_on(ranks: usize, seconds: f64) -> f64 {
    seconds * (ranks as f64).powf(TEAM_GROWTH).min(MOST_IN_A_TEAM) / ranks as f64
}

fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("it is plain data")
}

fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> T {
    serde_json::from_slice(bytes).expect("all ranks run the same program")
}

/// The `value` of each rank.
pub fn each<T: Serialize + DeserializeOwned>(team: &Team, value: T) -> Result<Vec<T>, Error> {
    if team.is_alone() {
        return Ok(vec![value]);
    }
    Ok(team.gather(&to_bytes(&value))?.iter().map(|bytes| from_bytes(bytes)).collect())
}

/// What `work` gives on the leader. The other ranks only wait for it.
pub fn from_leader<T: Serialize + DeserializeOwned>(
    team: &Team,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    if team.is_alone() {
        return work();
    }
    team.together(|| {
        let bytes = if team.is_leader() { to_bytes(&work()?) } else { Vec::new() };
        Ok(from_bytes(&team.broadcast(0, &bytes)?))
    })
}

/// The answer for one graph that `work` gives on the leader.
pub fn answer_from_leader(
    team: &Team,
    work: impl FnOnce() -> Result<Answer, Error>,
) -> Result<Answer, Error> {
    if team.is_alone() {
        return work();
    }
    from_leader(team, || work().map(SentAnswer::from)).map(Answer::from)
}

/// An answer for one graph on its way.
#[derive(Serialize, Deserialize)]
struct SentAnswer {
    /// A place in [`VERDICTS`].
    verdict: usize,
    /// One or none. In an `Option`, an infinite value would arrive as none.
    value: Vec<SentValue>,
    time: Option<usize>,
    worst: Option<String>,
    worst_is_a_hazard: bool,
    curve: Vec<SentValue>,
    reason: Option<String>,
}

const VERDICTS: [Verdict; 4] =
    [Verdict::Holds, Verdict::Refuted, Verdict::Undecided, Verdict::Vacuous];

impl From<Answer> for SentAnswer {
    fn from(answer: Answer) -> Self {
        Self {
            verdict: VERDICTS
                .iter()
                .position(|&known| known == answer.verdict)
                .expect("all are listed"),
            value: answer.value.iter().map(SentValue::from).collect(),
            time: answer.time,
            worst: answer.worst,
            worst_is_a_hazard: answer.worst_is_a_hazard,
            curve: answer.curve.into_iter().map(|point| (&Value::Finite(point)).into()).collect(),
            reason: answer.reason,
        }
    }
}

impl From<SentAnswer> for Answer {
    fn from(sent: SentAnswer) -> Self {
        Self {
            value: sent.value.into_iter().next().map(Value::from),
            time: sent.time,
            worst: sent.worst,
            worst_is_a_hazard: sent.worst_is_a_hazard,
            curve: sent
                .curve
                .into_iter()
                .filter_map(|point| Value::from(point).finite().cloned())
                .collect(),
            reason: sent.reason,
            ..Self::new(VERDICTS[sent.verdict])
        }
    }
}

/// An error on its way. One that cannot be rebuilt travels as its text.
#[derive(Serialize, Deserialize)]
enum SentError {
    Invalid(String),
    Memory { needed: u64, budget: u64 },
    Limit(String),
    Internal(String),
    File { path: String, cause: String },
}

impl From<Stopped> for Error {
    fn from(stopped: Stopped) -> Self {
        Self::Limit(stopped.to_string())
    }
}

impl Fault for Error {
    fn to_bytes(&self) -> Vec<u8> {
        to_bytes(&match self {
            Self::Invalid(_) | Self::Syntax(_) => SentError::Invalid(self.to_string()),
            &Self::Memory { needed, budget } => SentError::Memory { needed, budget },
            Self::Limit(text) => SentError::Limit(text.clone()),
            Self::Internal(text) => SentError::Internal(text.clone()),
            Self::File { path, source } => {
                SentError::File { path: path.display().to_string(), cause: source.to_string() }
            }
        })
    }

    fn from_bytes(_: usize, bytes: &[u8]) -> Self {
        match from_bytes(bytes) {
            SentError::Invalid(text) => Self::Invalid(text),
            SentError::Memory { needed, budget } => Self::Memory { needed, budget },
            SentError::Limit(text) => Self::Limit(text),
            SentError::Internal(text) => Self::Internal(text),
            SentError::File { path, cause } => {
                Self::File { path: PathBuf::from(path), source: io::Error::other(cause) }
            }
        }
    }
}

/// A value on its way: the ends of its enclosure as fractions, or none if it is infinite.
#[derive(Clone, Serialize, Deserialize)]
pub struct SentValue(Option<[String; 2]>);

impl From<&Value> for SentValue {
    fn from(value: &Value) -> Self {
        Self(value.finite().map(|ends| [ends.lower.to_string(), ends.upper.to_string()]))
    }
}

impl From<SentValue> for Value {
    fn from(SentValue(ends): SentValue) -> Self {
        ends.map_or(Self::Infinite, |ends| {
            let [lower, upper] = ends.map(|end| end.parse().expect("it was a fraction"));
            Self::Finite(Enclosure { lower, upper })
        })
    }
}
