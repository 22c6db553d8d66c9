//! The solvers, against brute force, known answers and each other.

mod dense;
mod lapsing;
mod rational;
mod rows;
mod slow;
mod sparse;
mod steps;
mod symmetry;

fn number(text: &str) -> lr_mdp::Rational {
    text.parse().unwrap()
}
