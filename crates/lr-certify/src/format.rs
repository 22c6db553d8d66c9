//! Reading a certificate's bytes. Nothing is allocated on the word of a count.

use std::fmt;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use serde::Deserialize;

use crate::Rejection;
use crate::check::ONE;
use crate::figure1::{STATES, State};
use crate::sets::Set;

const MAGIC: &[u8; 8] = b"LRCERT\r\n";
const VERSION: u32 = 1;
const PREAMBLE: u64 = 12;
const CHECKSUM: u64 = 32;
const MAX_FILE: u64 = 4 << 30;
const MAX_HEADER: usize = 1 << 20;
const MAX_SIZE: usize = 7;
const MAX_TIME: usize = 10_000;
const MAX_ENTRIES: usize = 1 << 29;

/// An arrow, and what its tables are about.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Section {
    pub(crate) source: Set,
    pub(crate) target: Set,
    pub(crate) time: usize,
    pub(crate) probability: [u64; 2],
    pub(crate) shape: Shape,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Shape {
    Ring(usize),
    Window(usize),
}

/// A configuration or window, and an entry for each set of owing processes.
pub(crate) type Row = (Vec<State>, Vec<u64>);

pub(crate) struct Reader<'a>(Box<dyn Read + 'a>);

impl From<io::Error> for Rejection {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => {
                Self::Malformed("the certificate ends too early".into())
            }
            // Zstandard's errors come only as text.
            _ if error.to_string().contains("not enough memory") => Self::OutOfMemory,
            _ => Self::Malformed(format!("cannot read the certificate: {error}")),
        }
    }
}

fn require(condition: bool, complaint: impl fmt::Display) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::Malformed(complaint.to_string())) }
}

fn bytes<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}

impl<'a> Reader<'a> {
    pub(crate) fn open(mut file: impl Read + Seek + 'a) -> Result<Self, Rejection> {
        let length = file.seek(SeekFrom::End(0))?;
        require(
            length <= MAX_FILE,
            format_args!("the file has {length} bytes, and a certificate at most {MAX_FILE}"),
        )?;
        file.rewind()?;
        require(bytes(&mut file)? == *MAGIC, "the file is not a certificate")?;
        let version = u32::from_le_bytes(bytes(&mut file)?);
        require(
            version == VERSION,
            format_args!("the certificate has format {version}, and this checker reads {VERSION}"),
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
        Ok(Self(Box::new(BufReader::new(zstd::Decoder::new(
            file.take(length - PREAMBLE - CHECKSUM),
        )?))))
    }

    pub(crate) fn section(&mut self) -> Result<Option<Section>, Rejection> {
        let length = self.count(MAX_HEADER, "bytes in a header")?;
        if length == 0 {
            return require(self.0.read(&mut [0])? == 0, "there is data after the last claim")
                .map(|()| None);
        }
        let header = serde_json::from_reader((&mut self.0).take(length as u64));
        let section: Section = header
            .map_err(|error| Rejection::Malformed(format!("a claim cannot be read: {error}")))?;
        let (Shape::Ring(size) | Shape::Window(size)) = section.shape;
        require(
            (2..=MAX_SIZE).contains(&size),
            format_args!("a ring or window has 2 to {MAX_SIZE} processes, not {size}"),
        )?;
        require(section.time <= MAX_TIME, format_args!("a time is at most {MAX_TIME}"))?;
        require(section.probability[1] > 0, "a probability has the denominator 0")?;
        let runs = [section.source.runs(), section.target.runs()].concat();
        require(runs.iter().all(|(run, _)| !run.is_empty()), "a pattern is empty")?;
        Ok(Some(section))
    }

    /// The rows of a round, and the order for refocusing it.
    pub(crate) fn round(&mut self, size: usize) -> Result<(Vec<Row>, Vec<Vec<State>>), Rejection> {
        let (mut rows, mut order) = (Vec::new(), Vec::new());
        for _ in 0..self
            .count(STATES.len().pow(size as u32).min(MAX_ENTRIES >> size), "rows in a round")?
        {
            let config = self.states(size)?;
            let entries = (0..1 << size)
                .map(|_| bytes(&mut self.0).map(u64::from_le_bytes))
                .collect::<Result<Vec<_>, _>>()?;
            require(entries.iter().all(|&entry| entry <= ONE), "an entry is above 1")?;
            rows.push((config, entries));
        }
        for _ in 0..self.count(STATES.len().pow(size as u32 - 1), "places in an order")? {
            order.push(self.states(size - 1)?);
        }
        Ok((rows, order))
    }

    fn count(&mut self, limit: usize, what: &str) -> Result<usize, Rejection> {
        let count = u32::from_le_bytes(bytes(&mut self.0)?) as usize;
        require(count <= limit, format_args!("there can be at most {limit} {what}, not {count}"))
            .map(|()| count)
    }

    fn states(&mut self, count: usize) -> Result<Vec<State>, Rejection> {
        let mut state = || {
            let [code] = bytes(&mut self.0)?;
            STATES
                .get(usize::from(code))
                .copied()
                .ok_or_else(|| Rejection::Malformed(format!("{code} is not a local state")))
        };
        (0..count).map(|_| state()).collect()
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, target, time, probability: [numerator, denominator], .. } = self;
        let over = if *denominator == 1 { String::new() } else { format!("/{denominator}") };
        write!(f, "{source} -[{time}, {numerator}{over}]-> {target}")
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ring(size) => write!(f, "on a ring of {size}"),
            Self::Window(width) => write!(f, "by windows of {width}"),
        }
    }
}
