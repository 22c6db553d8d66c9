//! `--stats`: what each result cost, and what gave it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use serde_json::{Value, json};

use crate::system::memory;
use crate::{numbers, text};

/// The keys that a record gains.
pub(crate) const KEYS: [&str; 5] = ["seconds", "peak_bytes", "engine", "threads", "version"];

const VERSION: &str = env!("CARGO_PKG_VERSION");
const SAMPLE_EVERY: Duration = Duration::from_millis(10);

/// It measures from one result to the next.
pub(crate) struct Stats {
    engine: Option<String>,
    threads: usize,
    since: Instant,
    /// The system's peak for the process at that moment.
    earlier_peak: Option<u64>,
    /// The most resident memory that has been seen since then.
    sampled: Arc<AtomicU64>,
}

/// The figures of one result.
pub(crate) struct Figures {
    seconds: f64,
    peak_bytes: u64,
    engine: Option<String>,
    threads: usize,
}

impl Stats {
    pub(crate) fn start() -> Self {
        let sampled = Arc::new(AtomicU64::new(0));
        let watched = Arc::downgrade(&sampled);
        // If the system refuses a thread, only the peak of the process is seen.
        _ = std::thread::Builder::new().spawn(move || {
            while let Some(sampled) = watched.upgrade() {
                sampled.fetch_max(memory::resident().unwrap_or(0), Relaxed);
                std::thread::sleep(SAMPLE_EVERY);
            }
        });
        Self { engine: None, threads: 1, since: Instant::now(), earlier_peak: None, sampled }
    }

    pub(crate) fn set_engine(&mut self, engine: String, threads: usize) {
        (self.engine, self.threads) = (Some(engine), threads);
    }

    /// Counts nothing that was done up to now.
    pub(crate) fn restart(&mut self) {
        self.since = Instant::now();
        self.earlier_peak = memory::peak();
        self.sampled.store(0, Relaxed);
    }

    /// The figures since the last restart, which this is too.
    pub(crate) fn take(&mut self) -> Figures {
        // The system's peak is exact, but it belongs to this result only if it has risen.
        let risen = memory::peak().filter(|&peak| Some(peak) > self.earlier_peak);
        let seen = || self.sampled.load(Relaxed).max(memory::resident().unwrap_or(0));
        let figures = Figures {
            seconds: self.since.elapsed().as_micros() as f64 / 1e6,
            peak_bytes: risen.unwrap_or_else(seen),
            engine: self.engine.clone(),
            threads: self.threads,
        };
        self.restart();
        figures
    }
}

impl Figures {
    /// Adds them to `record`. A dry run's own `seconds` stay.
    pub(crate) fn add_to(&self, record: &mut Value) {
        let Self { seconds, peak_bytes, engine, threads } = self;
        let values =
            [json!(seconds), json!(peak_bytes), json!(engine), json!(threads), json!(VERSION)];
        for (key, value) in KEYS.into_iter().zip(values) {
            if record.get(key).is_none() {
                record[key] = value;
            }
        }
    }

    pub(crate) fn in_words(&self) -> String {
        let engine =
            self.engine.as_ref().map_or(String::new(), |engine| format!(", engine {engine}"));
        format!(
            "{}, peak memory {}{engine}, {}, lr {VERSION}",
            numbers::duration(self.seconds),
            ByteSize(self.peak_bytes),
            text::counted(self.threads, "thread"),
        )
    }
}
