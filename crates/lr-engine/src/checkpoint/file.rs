//! A folder of checkpoints, and the bytes of each.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ahash::AHashMap;
use lr_automaton::Word;
use lr_mdp::rows::Fixed;
use lr_network::Config;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::hashing::Hashing;
use crate::options::Progress;
use crate::resources::Resources;

const MAGIC: &[u8; 8] = b"LRCHECK\n";
const VERSION: u32 = 1;
const EXTENSION: &str = "checkpoint";
const DRAFT: &str = "draft";
const MAX_HEADER: u32 = 16 << 20;

/// What a checkpoint is about.
pub(crate) struct Query {
    /// The number of processes, which goes into the file's name.
    pub(crate) size: usize,
    pub(crate) text: String,
}

/// All that is saved about a query but its column.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Saved {
    pub(crate) rounds: usize,
    pub(crate) slack: u64,
    pub(crate) finished: bool,
    pub(crate) is_final: bool,
    #[serde(rename = "marks")]
    pub(crate) points: Vec<SavedPoint>,
}

/// A point of the curve, in fixed point.
#[derive(Serialize, Deserialize)]
pub(crate) struct SavedPoint {
    pub(crate) miss: u128,
    pub(crate) slack: u64,
    pub(crate) worst: u64,
}

/// A folder of checkpoints, locked against other runs.
pub(crate) struct Folder {
    folder: PathBuf,
    _lock: File,
    /// The files that this run has used, or has named as foreign.
    known: Mutex<HashSet<PathBuf>>,
}

/// The file of one query.
pub(crate) struct Checkpoint<'a> {
    checkpoints: &'a Folder,
    resources: &'a Resources,
    query: String,
    path: PathBuf,
}

fn at(path: &Path) -> impl Fn(io::Error) -> Error {
    |source| Error::File { path: path.to_owned(), source }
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
    pub(crate) fn open(folder: &Path) -> Result<Self, Error> {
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

    pub(crate) fn file<'a>(&'a self, query: Query, resources: &'a Resources) -> Checkpoint<'a> {
        let path = self.path_of(&query);
        self.is_new(&path);
        Checkpoint { checkpoints: self, resources, query: query.text, path }
    }

    pub(crate) fn has(&self, query: &Query) -> bool {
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

impl Checkpoint<'_> {
    /// What the file says, if it is whole and belongs to this query.
    pub(crate) fn load(&self) -> Result<Option<Saved>, Error> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return self.name_foreign_files().map(|()| None);
            }
            opened => opened.map_err(at(&self.path))?,
        };
        match verify_checksum(&file).and_then(|()| read_header(&mut BufReader::new(&file))) {
            Ok((query, saved)) if query == self.query => {
                let stage = if saved.finished {
                    "which is finished".to_owned()
                } else {
                    format!("after round {}", saved.rounds)
                };
                self.notice(&format!("resuming from {}, {stage}", self.path.display()));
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

    /// Reads the column of a file that [`load`](Self::load) accepted, if it has a value for each of
    /// `states`. Their order follows the sweep, and is not part of the format.
    pub(crate) fn load_column<V: Fixed>(
        &self,
        states: &[Config],
        column: &mut [V],
    ) -> Result<bool, Error> {
        let mut reader = BufReader::new(File::open(&self.path).map_err(at(&self.path))?);
        let mut read = || {
            read_header(&mut reader)?;
            let (mut in_place, mut displaced) = (vec![false; states.len()], AHashMap::new());
            for node in 0..u64::from_le_bytes(bytes(&mut reader)?) as usize {
                let (state, mut wide) =
                    (Config::from_word(u64::from_le_bytes(bytes(&mut reader)?)), [0; 16]);
                reader.read_exact(&mut wide[..size_of::<V>()])?;
                let value = V::try_from(u128::from_le_bytes(wide)).unwrap_or(V::ONE);
                if states.get(node) == Some(&state) {
                    (column[node], in_place[node]) = (value, true);
                } else {
                    displaced.insert(state, value);
                }
            }
            let mut others = (0..states.len()).filter(|&node| !in_place[node]);
            io::Result::Ok(others.all(|node| {
                displaced.get(&states[node]).map(|&value| column[node] = value).is_some()
            }))
        };
        let fits = read().unwrap_or(false);
        if !fits {
            self.reject("lists other configurations");
        }
        Ok(fits)
    }

    /// Replaces the file atomically. If that fails, the last good one stays.
    pub(crate) fn save<V: Fixed>(
        &self,
        saved: &Saved,
        states: &[Config],
        column: &[V],
    ) -> Result<(), Error> {
        let draft = self.checkpoints.folder.join(DRAFT);
        let write = || {
            let mut file = BufWriter::with_capacity(1 << 20, Hashing::new(File::create(&draft)?));
            let header = serde_json::to_vec(&(&self.query, saved))?;
            let states = if saved.finished { &[] } else { states };
            for part in
                [&MAGIC[..], &VERSION.to_le_bytes(), &(header.len() as u32).to_le_bytes(), &header]
            {
                file.write_all(part)?;
            }
            file.write_all(&(states.len() as u64).to_le_bytes())?;
            for (state, &value) in states.iter().zip(column) {
                file.write_all(&state.to_word().to_le_bytes())?;
                file.write_all(&value.into().to_le_bytes()[..size_of::<V>()])?;
            }
            file.into_inner()?.seal()?.sync_all()?;
            fs::rename(&draft, &self.path)?;
            // Not every system can open a folder, and the rename is atomic either way.
            File::open(&self.checkpoints.folder).map_or(Ok(()), |folder| folder.sync_all())
        };
        write().inspect_err(|_| _ = fs::remove_file(&draft)).map_err(|error| {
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
            "the checkpoint {} {why}; starting this arrow afresh",
            self.path.display()
        ));
    }

    fn notice(&self, text: &str) {
        self.resources.tell(Progress::Notice(text));
    }
}

fn bytes<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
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

fn read_header(reader: &mut impl Read) -> io::Result<(String, Saved)> {
    let (magic, version, length) =
        (bytes(reader)?, u32::from_le_bytes(bytes(reader)?), u32::from_le_bytes(bytes(reader)?));
    if magic == *MAGIC && version > VERSION {
        return Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("checkpoint format {version} needs a newer lr"),
        ));
    }
    if magic != *MAGIC || length > MAX_HEADER {
        return Err(io::Error::other("it is not a checkpoint"));
    }
    Ok(serde_json::from_reader(reader.take(length.into()))?)
}
