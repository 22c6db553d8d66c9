#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod rounds;

// These cross to the engine's other crates, and are not promised to users.
#[doc(hidden)]
pub mod estimate;
#[doc(hidden)]
pub mod explicit;
#[doc(hidden)]
pub mod happenings;
#[doc(hidden)]
pub mod need;
#[doc(hidden)]
pub mod question;
#[doc(hidden)]
pub mod space;
#[doc(hidden)]
pub mod world;
