//! DRN, the explicit text format of Storm. PRISM writes it too.

mod header;
mod read;
mod write;

pub use read::read_drn;
pub use write::write_drn;
