//! Reading a certificate's bytes. Nothing is allocated on the word of a count.

use std::fmt;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::rc::Rc;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::network::{Config, Network, Shape};
use crate::rejection::Rejection;
use crate::sets::{Set, Written};
use crate::steps::{States, Steps};
use crate::{figure1, wording};

/// Probability 1.
pub(crate) const ONE: u64 = 1 << 63;

const MAGIC: &[u8; 8] = b"LRCERT\r\n";
const PREAMBLE: u64 = 12;
const CHECKSUM: u64 = 32;
const MAX_FILE: u64 = 4 << 30;
const MAX_HEADER: usize = 64 << 20;
/// The widest window, and the largest ring in format 1.
pub(crate) const MAX_WIDTH: usize = 7;
const MAX_SIZE: usize = 16;
const MAX_TIME: usize = 10_000;
const MAX_ENTRIES: usize = 1 << 29;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Header<'a> {
    source: Written,
    target: Written,
    time: usize,
    probability: [u64; 2],
    shape: Shape,
    #[serde(default)]
    clock: Clock,
    #[serde(borrow)]
    algorithm: Option<&'a RawValue>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Clock {
    #[default]
    UnitTime,
    Steps,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Algorithm {
    name: String,
    sets: Vec<(String, Written)>,
    steps: Steps,
}

/// An arrow, and what its tables are about.
pub(crate) struct Section {
    pub(crate) name: String,
    /// The hash of the algorithm's text, if it is embedded.
    pub(crate) fingerprint: Option<String>,
    pub(crate) steps: Steps,
    /// A class that may be worth trying as a witness. It is checked like any other.
    pub(crate) likely_witness: States,
    pub(crate) counts_steps: bool,
    pub(crate) shape: Shape,
    pub(crate) source: Set,
    pub(crate) target: Set,
    pub(crate) time: usize,
    pub(crate) probability: [u64; 2],
}

/// A configuration, and an entry for each set of owing processes.
pub(crate) type Row = (Config, Vec<u64>);

pub(crate) struct Reader<'a> {
    body: Box<dyn Read + 'a>,
    version: u32,
}

fn require(condition: bool, complaint: impl fmt::Display) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::Malformed(complaint.to_string())) }
}

fn bytes<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}

fn unreadable(cause: impl fmt::Display) -> Rejection {
    Rejection::Malformed(format!("a claim cannot be read: {cause}"))
}

impl<'a> Reader<'a> {
    /// Opens a certificate of a format up to `newest`.
    pub(crate) fn open(mut file: impl Read + Seek + 'a, newest: u32) -> Result<Self, Rejection> {
        let length = file.seek(SeekFrom::End(0))?;
        require(
            length <= MAX_FILE,
            format_args!("the file has {length} bytes, and a certificate at most {MAX_FILE}"),
        )?;
        file.rewind()?;
        require(bytes(&mut file)? == *MAGIC, "the file is not a certificate")?;
        let version = u32::from_le_bytes(bytes(&mut file)?);
        require(
            (1..=newest).contains(&version),
            format_args!(
                "the certificate has format {version}, and this checker reads up to {newest}"
            ),
        )?;
        require(length >= PREAMBLE + CHECKSUM, "the certificate ends too early")?;
        file.rewind()?;
        let checksum =
            blake3::Hasher::new().update_reader((&mut file).take(length - CHECKSUM))?.finalize();
        require(
            checksum == bytes::<32>(&mut file)?,
            "the checksum is wrong: the certificate is truncated or damaged",
        )?;
        file.seek(SeekFrom::Start(PREAMBLE))?;
        let body = BufReader::new(zstd::Decoder::new(file.take(length - PREAMBLE - CHECKSUM))?);
        Ok(Self { body: Box::new(body), version })
    }

    pub(crate) fn section(&mut self) -> Result<Option<Section>, Rejection> {
        let length = self.count(MAX_HEADER, "bytes in a header")?;
        if length == 0 {
            return require(self.body.read(&mut [0])? == 0, "there is data after the last claim")
                .map(|()| None);
        }
        let mut text = Vec::new();
        (&mut self.body).take(length as u64).read_to_end(&mut text)?;
        let header: Header = serde_json::from_slice(&text).map_err(unreadable)?;
        let is_built_in = header.algorithm.is_none()
            && header.clock == Clock::UnitTime
            && !matches!(header.shape, Shape::Graph(_));
        require(
            if self.version == 1 { is_built_in } else { header.algorithm.is_some() },
            "a header does not fit the format",
        )?;
        let section = Section::new(header)?;
        section.require_limits(if self.version == 1 { MAX_WIDTH } else { MAX_SIZE })?;
        section.require_meaning().map(|()| Some(section))
    }

    /// The rows of a round, and the order for refocusing it.
    pub(crate) fn round(
        &mut self,
        network: &Network,
        entries: usize,
    ) -> Result<(Vec<Row>, Vec<Config>), Rejection> {
        let (mut rows, mut order) = (Vec::new(), Vec::new());
        for _ in 0..self.count(MAX_ENTRIES / entries.max(4), "rows in a round")? {
            let config = self.config(network.size() + network.forks)?;
            let entries = (0..entries).map(|_| bytes(&mut self.body).map(u64::from_le_bytes));
            let entries = entries.collect::<Result<Vec<_>, _>>()?;
            require(entries.iter().all(|&entry| entry <= ONE), "an entry is above 1")?;
            rows.push((config, entries));
        }
        for _ in 0..self
            .count(if network.is_window { MAX_ENTRIES >> 4 } else { 0 }, "places in an order")?
        {
            order.push(self.config(network.size() - 1 + network.forks.saturating_sub(1))?);
        }
        Ok((rows, order))
    }

    fn count(&mut self, limit: usize, what: &str) -> Result<usize, Rejection> {
        let count = u32::from_le_bytes(bytes(&mut self.body)?) as usize;
        require(count <= limit, format_args!("there can be at most {limit} {what}, not {count}"))
            .map(|()| count)
    }

    /// It is only ever used as a key, so any bytes will do.
    fn config(&mut self, length: usize) -> io::Result<Config> {
        let mut config = vec![0; length];
        self.body.read_exact(&mut config).map(|()| config)
    }
}

impl Section {
    fn new(header: Header) -> Result<Self, Rejection> {
        let Algorithm { name, sets, steps } = match header.algorithm {
            Some(text) => serde_json::from_str(text.get()).map_err(unreadable)?,
            None => Algorithm {
                name: figure1::NAME.into(),
                sets: figure1::sets(),
                steps: figure1::steps(),
            },
        };
        require(steps.is_well_formed(), "the algorithm's steps are not well formed")?;
        let mut names = (sets.iter().map(|set| &set.0))
            .chain(steps.tests.iter().map(|test| &test.name))
            .chain(&steps.states);
        require(
            wording::is_name(&name) && names.all(|name| wording::is_name(name)),
            "a name has odd characters",
        )?;
        let named =
            sets.iter().map(|(name, set)| Ok((name.clone(), Rc::new(Set::new(set, &steps, &[])?))));
        let named = named.collect::<Result<Vec<_>, String>>().map_err(unreadable)?;
        Ok(Self {
            name,
            fingerprint: header
                .algorithm
                .map(|text| blake3::hash(text.get().as_bytes()).to_string()),
            likely_witness: if header.algorithm.is_none() {
                figure1::trying()
            } else {
                States::new()
            },
            counts_steps: header.clock == Clock::Steps,
            shape: header.shape,
            source: Set::new(&header.source, &steps, &named).map_err(unreadable)?,
            target: Set::new(&header.target, &steps, &named).map_err(unreadable)?,
            time: header.time,
            probability: header.probability,
            steps,
        })
    }

    fn require_limits(&self, largest: usize) -> Result<(), Rejection> {
        let (size, range) = match &self.shape {
            Shape::Ring(size) => (*size, 2..=largest),
            Shape::Window(width) => (*width, 2..=MAX_WIDTH),
            Shape::Graph(edges) => (edges.len(), 1..=largest),
        };
        let (least, most) = (range.start(), range.end());
        require(
            range.contains(&size),
            format_args!("this section can have {least} to {most} processes, not {size}"),
        )?;
        require(self.time <= MAX_TIME, format_args!("a time is at most {MAX_TIME}"))?;
        require(self.probability[1] > 0, "a probability has the denominator 0")
    }

    fn require_meaning(&self) -> Result<(), Rejection> {
        let is_ring = !matches!(self.shape, Shape::Graph(_));
        let mut sights = self.steps.tests.iter().map(|test| &test.sight).chain([&self.steps.sight]);
        require(
            sights.all(|sight| sight.lists_every_signal(is_ring)),
            "a signal is missing from the algorithm",
        )?;
        require(
            !self.counts_steps || !matches!(self.shape, Shape::Window(_)),
            "windows cannot count steps",
        )?;
        let Shape::Graph(edges) = &self.shape else { return Ok(()) };
        require(edges.iter().all(|[left, right]| left != right), "the graph has a loop")?;
        let mut patterns = [&self.source, &self.target].into_iter().flat_map(Set::patterns);
        let is_process = |process: i32| (0..edges.len() as i32).contains(&process);
        let is_local =
            patterns.all(|own| own.classes.len() == 1 && own.anchor.is_none_or(is_process));
        require(
            is_local && self.steps.rewrites.len() == 1,
            "the claim or the algorithm needs a ring",
        )
    }

    /// Whether steps take no time, and only a process's own steps change its state.
    pub(crate) fn has_independent_processes(&self) -> bool {
        !self.counts_steps && self.steps.rewrites.len() == 1
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, probability: [numerator, denominator], .. } = self;
        let [source, target] =
            [&self.source, &self.target].map(|set| wording::set(set, &self.steps));
        let over = if *denominator == 1 { String::new() } else { format!("/{denominator}") };
        write!(f, "{source} -[{time}, {numerator}{over}]-> {target}")
    }
}
