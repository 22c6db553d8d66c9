//! The language, through its public interface.

mod meaning;
mod mistakes;

use std::sync::Arc;

use lr_algorithm::{Algorithm, Table, Target};

fn parsed(text: &str) -> Algorithm {
    Algorithm::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn table(text: &str) -> Arc<Table> {
    parsed(text).table(Target::new(3, 3)).unwrap()
}
