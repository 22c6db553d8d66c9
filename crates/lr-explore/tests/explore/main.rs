//! The tests of `lr-explore`, in one program so that they share their build.

mod paths;
mod search;
mod symmetries;
