#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod draft;
mod drn;
mod error;
mod explicit;
mod model;
mod packing;
mod reader;
mod text;
mod umb;

pub use drn::{read_drn, write_drn};
pub use error::FormatError;
pub use explicit::{Explicit, RewardFile, read_explicit};
pub use model::Model;
pub use packing::{is_umb, unpack};
pub use reader::Reader;
pub use umb::{read_umb, write_umb};
