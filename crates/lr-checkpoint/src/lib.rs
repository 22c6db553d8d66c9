#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod columns;
#[doc(hidden)]
pub mod description;
#[doc(hidden)]
pub mod file;
#[doc(hidden)]
pub mod hashing;
#[doc(hidden)]
pub mod ordered;
#[doc(hidden)]
pub mod query;
#[doc(hidden)]
pub mod rows;
#[doc(hidden)]
pub mod times;
#[doc(hidden)]
pub mod windows;
