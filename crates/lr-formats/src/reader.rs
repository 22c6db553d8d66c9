//! Choosing what to read. Each format adds its own method.

/// Reads models, with all of their reward structures or only the one that a question needs.
///
/// A structure that is not read costs no time and adds no state, and may hold negative rewards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reader<'a> {
    /// Reads every structure.
    #[default]
    AllRewards,
    /// Reads none.
    NoReward,
    /// Reads the structure of this name. If the file has only one and gives it no name, any will do.
    Reward(&'a str),
}

/// The name of a reward structure that the file leaves nameless.
pub(crate) const NAMELESS: &str = "default";

impl Reader<'_> {
    /// The places in `names` of the structures to read.
    pub(crate) fn select(self, names: &[String]) -> Vec<usize> {
        let is_wanted = |&place: &usize| match self {
            Self::AllRewards => true,
            Self::NoReward => false,
            Self::Reward(name) => names[place] == name || names == [NAMELESS],
        };
        (0..names.len()).filter(is_wanted).collect()
    }
}
