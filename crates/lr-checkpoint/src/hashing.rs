//! The checksum that ends every binary file.

use std::io::{self, Write};

/// A writer that can end with the BLAKE3 hash of all that went through it.
pub struct Hashing<W> {
    inner: W,
    hasher: blake3::Hasher,
}

impl<W: Write> Hashing<W> {
    /// A writer through to `inner`.
    pub fn new(inner: W) -> Self {
        Self { inner, hasher: blake3::Hasher::new() }
    }

    /// Appends the hash, and gives the inner writer back.
    pub fn seal(mut self) -> io::Result<W> {
        self.inner.write_all(self.hasher.finalize().as_bytes()).map(|()| self.inner)
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.inner.write(buffer).inspect(|&written| _ = self.hasher.update(&buffer[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
