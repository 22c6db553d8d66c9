//! A folder of checkpoints, and the bytes of each.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use lr_query::resources::Resources;
use lr_query::{Error, Progress};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::hashing::Hashing;

const MAGIC: &[u8; 8] = b"LRCHECK\n";
const NEWEST: Format = Format::Times;
const EXTENSION: &str = "checkpoint";
const DRAFT: &str = "draft";
const MAX_HEADER: u32 = 16 << 20;

/// What a checkpoint is about.
pub struct Query {
    /// The number of processes, which goes into the file's name.
    pub size: usize,
    pub text: String,
}

/// The version of a file, which says what its header and its body are.
#[derive(Clone, Copy)]
pub enum Format {
    Rows = 1,
    Diagram = 2,
    Windows = 3,
    Times = 4,
}

/// The header of a file.
pub trait Stored: Serialize + DeserializeOwned {
    const FORMAT: Format;
    /// Columns with a greater value are refused.
    const GREATEST_VALUE: u64 = u64::MAX;

    fn rounds(&self) -> usize;
    fn is_finished(&self) -> bool;

    /// Why what the file says cannot be trusted, if it cannot.
    fn doubt(&self) -> Option<&'static str> {
        None
    }
}

/// A folder of checkpoints, locked against other runs.
pub struct Folder {
    folder: PathBuf,
    _lock: File,
    /// The files that this run has used, or has named as foreign.
    known: Mutex<HashSet<PathBuf>>,
}

/// The file of one query.
pub struct Checkpoint<'a> {
    checkpoints: &'a Folder,
    resources: &'a Resources,
    query: String,
    path: PathBuf,
}

fn at(path: &Path) -> impl Fn(io::Error) -> Error {
    |source| Error::File { path: path.to_owned(), source }
}

/// Makes a renaming in `folder` outlast a power cut, where the system can. Some cannot open a
/// folder or sync one, and the renaming is atomic either way.
#[doc(hidden)]
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    let is_beyond_the_system = |error: &io::Error| {
        matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported)
    };
    match File::open(folder).map(|folder| folder.sync_all()) {
        Ok(Err(error)) if !is_beyond_the_system(&error) => Err(error),
        _ => Ok(()),
    }
}

/// Whether there is something at `path` that no run of ours left there.
fn is_foreign(path: &Path) -> bool {
    let mut start = Vec::new();
    if path.is_file() {
        _ = File::open(path).and_then(|file| file.take(MAGIC.len() as u64).read_to_end(&mut start));
    }
    // After a power cut, a draft that was not synced may hold zeros.
    !MAGIC.starts_with(&start) && start.iter().any(|&b| b != 0)
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let open = |()| File::options().create(true).append(true).open(folder.join("lock"));
        let lock = fs::create_dir_all(folder).and_then(open);
        let lock = lock.map_err(|error| {
            Error::Invalid(format!("cannot keep checkpoints in {}: {error}", folder.display()))
        })?;
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::Invalid(format!(
                "another run is using the checkpoints in {}",
                folder.display()
            )));
        }
        let draft = folder.join(DRAFT);
        if is_foreign(&draft) {
            return Err(Error::Invalid(format!(
                "cannot keep checkpoints in {}: they would overwrite {}",
                folder.display(),
                draft.display()
            )));
        }
        Ok(Self { folder: folder.to_owned(), _lock: lock, known: Mutex::default() })
    }

    /// The file for `query`, which need not exist yet.
    pub fn file<'a>(&'a self, query: Query, resources: &'a Resources) -> Checkpoint<'a> {
        let path = self.path_of(&query);
        self.is_new(&path);
        Checkpoint { checkpoints: self, resources, query: query.text, path }
    }

    /// Whether `query` has a file.
    pub fn has(&self, query: &Query) -> bool {
        self.path_of(query).exists()
    }

    fn path_of(&self, Query { size, text }: &Query) -> PathBuf {
        let hash = blake3::hash(text.as_bytes()).to_hex();
        self.folder.join(format!("n{size}-{}.{EXTENSION}", &hash[..16]))
    }

    fn is_new(&self, path: &Path) -> bool {
        self.known.lock().is_ok_and(|mut known| known.insert(path.to_owned()))
    }
}

/// Saves a `body` that all ranks of a team make together. Only their leader has the `file`.
pub(crate) fn save_together<H: Stored>(
    file: Option<&Checkpoint>,
    saved: &H,
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    match file {
        Some(file) => file.save(saved, |file| body(file)),
        None => body(&mut io::sink()).map_err(|error| Error::Limit(error.to_string())),
    }
}

impl Checkpoint<'_> {
    /// What the file says, if it is whole and belongs to this query.
    pub fn load<H: Stored>(&self) -> Result<Option<H>, Error> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return self.name_foreign_files().map(|()| None);
            }
            opened => opened.map_err(at(&self.path))?,
        };
        match verify_checksum(&file).and_then(|()| read_header::<H>(&mut BufReader::new(&file))) {
            Ok((query, saved)) if query == self.query => {
                if let Some(doubt) = saved.doubt() {
                    self.notice(&format!("the checkpoint {} {doubt}", self.path.display()));
                    return Ok(None);
                }
                let stage = if saved.is_finished() {
                    "which is finished".to_owned()
                } else {
                    format!("after round {}", saved.rounds())
                };
                self.notice(&format!("resuming from {}, {stage}", self.path.display()));
                self.resources.tell(Progress::Saved);
                return Ok(Some(saved));
            }
            Ok(_) => self.reject("belongs to another query"),
            Err(error) if error.kind() == io::ErrorKind::Unsupported => {
                return Err(Error::Invalid(format!("{}: {error}", self.path.display())));
            }
            Err(error) => self.reject(&format!("is damaged ({error})")),
        }
        Ok(None)
    }

    /// Says so if the file is one that [`load`](Self::load) would not trust.
    pub fn mention_any_doubt<H: Stored>(&self) {
        let header = File::open(&self.path).and_then(|file| read_header(&mut BufReader::new(file)));
        if let Some(doubt) = header.ok().and_then(|(_, saved): (_, H)| saved.doubt()) {
            self.notice(&format!("the checkpoint {} {doubt}", self.path.display()));
        }
    }

    /// What `read` makes of the body of a file that [`load`](Self::load) accepted, unless it fails.
    pub fn load_body<H: Stored, T>(
        &self,
        read: impl FnOnce(&mut BufReader<File>) -> io::Result<T>,
    ) -> Result<Option<T>, Error> {
        Ok(read(&mut self.body::<H>()?).inspect_err(|_| self.reject_body()).ok())
    }

    /// A file that [`load`](Self::load) accepted, from the end of its header.
    pub fn body<H: Stored>(&self) -> Result<BufReader<File>, Error> {
        let mut reader = BufReader::new(File::open(&self.path).map_err(at(&self.path))?);
        read_header::<H>(&mut reader).map(|_| reader).map_err(at(&self.path))
    }

    pub(crate) fn reject_body(&self) {
        self.reject("lists other configurations");
    }

    /// Replaces the file atomically. If that fails, the last good one stays.
    pub fn save<H: Stored>(
        &self,
        saved: &H,
        body: impl FnOnce(&mut BufWriter<Hashing<File>>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let draft = self.checkpoints.folder.join(DRAFT);
        let write = || {
            let mut file = BufWriter::with_capacity(1 << 20, Hashing::new(File::create(&draft)?));
            let header = serde_json::to_vec(&(&self.query, saved))?;
            let [version, length] = [H::FORMAT as u32, header.len() as u32].map(u32::to_le_bytes);
            [&MAGIC[..], &version, &length, &header]
                .iter()
                .try_for_each(|part| file.write_all(part))?;
            body(&mut file)?;
            file.into_inner()?.seal()?.sync_all()?;
            fs::rename(&draft, &self.path)?;
            sync_folder(&self.checkpoints.folder)
        };
        let written = write().inspect(|()| self.resources.tell(Progress::Saved));
        written.inspect_err(|_| _ = fs::remove_file(&draft)).map_err(|error| {
            at(&self.path)(io::Error::new(
                error.kind(),
                format!("cannot save the checkpoint, so the last good one stays: {error}"),
            ))
        })
    }

    fn name_foreign_files(&self) -> Result<(), Error> {
        let folder = &self.checkpoints.folder;
        for entry in fs::read_dir(folder).map_err(at(folder))? {
            let path = entry.map_err(at(folder))?.path();
            if path.extension() == Some(OsStr::new(EXTENSION)) && self.checkpoints.is_new(&path) {
                self.notice(&format!(
                    "not using {} here: it belongs to another query",
                    path.display()
                ));
            }
        }
        Ok(())
    }

    fn reject(&self, why: &str) {
        self.notice(&format!(
            "the checkpoint {} {why}; starting this claim afresh",
            self.path.display()
        ));
    }

    fn notice(&self, text: &str) {
        self.resources.tell(Progress::Notice(text));
    }
}

pub(crate) fn bytes<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map(|()| bytes)
}

fn verify_checksum(mut file: &File) -> io::Result<()> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(file.take(file.metadata()?.len().saturating_sub(32)))?;
    if hasher.finalize() == bytes::<32>(&mut file)? {
        file.rewind()
    } else {
        Err(io::Error::other("its checksum is wrong"))
    }
}

fn read_header<H: Stored>(reader: &mut impl Read) -> io::Result<(String, H)> {
    let magic = bytes(reader)?;
    let version = u32::from_le_bytes(bytes(reader)?);
    let length = u32::from_le_bytes(bytes(reader)?);
    if magic == *MAGIC && version > NEWEST as u32 {
        return Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("checkpoint format {version} needs a newer lr"),
        ));
    }
    if magic != *MAGIC || version != H::FORMAT as u32 || length > MAX_HEADER {
        return Err(io::Error::other("it is not a checkpoint"));
    }
    Ok(serde_json::from_reader(reader.take(length.into()))?)
}
