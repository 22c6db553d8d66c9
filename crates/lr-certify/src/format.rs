//! Reading a certificate's bytes. Nothing is allocated on the word of a count.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use lr_confirm::Diagram;

use crate::game::{CheckedGame, Position};
use crate::rejection::{Rejection, require};
use crate::section::Section;

/// Probability 1.
pub(crate) const ONE: u64 = 1 << 63;

const MAGIC: &[u8; 8] = b"LRCERT\r\n";
const PREAMBLE: u64 = 12;
const CHECKSUM: u64 = 32;
const MAX_FILE: u64 = 4 << 30;
const MAX_HEADER: usize = 64 << 20;
const MAX_ENTRIES: usize = 1 << 29;
const MAX_CHILDREN: usize = 1 << 30;

/// A position, and an entry for each set of owing processes.
pub(crate) type Row = (Position, Vec<u64>);

/// Any file. As a trait object it lets the checker be compiled here, and not in each caller.
pub(crate) trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

pub(crate) struct Reader<'a> {
    body: Box<dyn Read + 'a>,
    version: u32,
}

fn bytes<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}

impl<'a> Reader<'a> {
    /// Opens a certificate that has one of these format `versions`.
    pub(crate) fn open(mut file: &'a mut dyn Input, versions: &[u32]) -> Result<Self, Rejection> {
        let length = file.seek(SeekFrom::End(0))?;
        require(
            length <= MAX_FILE,
            format_args!("the file has {length} bytes, and a certificate at most {MAX_FILE}"),
        )?;
        file.rewind()?;
        require(bytes(&mut file)? == *MAGIC, "the file is not a certificate")?;
        let version = u32::from_le_bytes(bytes(&mut file)?);
        require(
            versions.contains(&version),
            format_args!(
                "the certificate has format {version}, and this checker reads only {versions:?}"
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
        Section::parse(&text, self.version).map(Some)
    }

    /// The rows of a round, and the order for refocusing it.
    pub(crate) fn round(
        &mut self,
        game: &CheckedGame,
        entries: usize,
    ) -> Result<(Vec<Row>, Vec<Position>), Rejection> {
        let network = &game.network;
        let mut rows = Vec::new();
        let mut order = Vec::new();
        for _ in 0..self.count(MAX_ENTRIES / entries.max(4), "rows in a round")? {
            let position = self.position(game.length())?;
            let entries = (0..entries).map(|_| bytes(&mut self.body).map(u64::from_le_bytes));
            let entries = entries.collect::<Result<Vec<_>, _>>()?;
            require(entries.iter().all(|&entry| entry <= ONE), "an entry is above 2^63")?;
            rows.push((position, entries));
        }
        for _ in 0..self
            .count(if network.is_window { MAX_ENTRIES >> 4 } else { 0 }, "places in an order")?
        {
            order.push(self.position(network.size() - 1 + network.forks.saturating_sub(1))?);
        }
        Ok((rows, order))
    }

    pub(crate) fn has_diagrams(&self) -> bool {
        self.version >= 4
    }

    /// A diagram with these `widths`, and no number above `greatest`.
    pub(crate) fn diagram(
        &mut self,
        widths: impl IntoIterator<Item = usize>,
        greatest: u32,
    ) -> Result<Diagram, Rejection> {
        Ok(Diagram::read(&mut self.body, widths, greatest, MAX_CHILDREN, |_, _| Ok(()))?)
    }

    fn count(&mut self, limit: usize, what: &str) -> Result<usize, Rejection> {
        let count = u32::from_le_bytes(bytes(&mut self.body)?) as usize;
        require(count <= limit, format_args!("there can be at most {limit} {what}, not {count}"))
            .map(|()| count)
    }

    /// It is only ever used as a key, so any bytes will do.
    fn position(&mut self, length: usize) -> io::Result<Position> {
        let mut position = vec![0; length];
        self.body.read_exact(&mut position).map(|()| position)
    }
}
