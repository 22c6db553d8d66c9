//! The checker, on stored certificates and on forgeries of them.

mod embedded;
mod forgeries;
mod kinds;
