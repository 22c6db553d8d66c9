//! One file for each command, with its arguments.

pub(crate) mod algorithm;
pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod explain;
pub(crate) mod explore;
pub(crate) mod export;
pub(crate) mod manual;
pub(crate) mod prove;
pub(crate) mod report;
pub(crate) mod simulate;
pub(crate) mod solve;
