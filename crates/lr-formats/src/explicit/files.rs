//! The texts that a caller brings.

/// The texts of a model's files. Start from the default and fill in those that exist.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Explicit<'t> {
    /// The `.tra` file, or a `.pexp` file, which has the labels and rewards too.
    pub transitions: &'t str,
    /// The `.lab` file. Without labels, state 0 is initial.
    pub labels: Option<&'t str>,
    /// The `.srew` file.
    pub state_rewards: Option<&'t str>,
    /// The `.trew` file.
    pub transition_rewards: Option<&'t str>,
    /// Any further files of rewards.
    pub reward_files: &'t [RewardFile<'t>],
}

/// One of several files of rewards. Start from the default and change fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RewardFile<'t> {
    /// What an error calls the file.
    pub name: &'t str,
    /// Its content.
    pub text: &'t str,
    /// Whether the rewards are on transitions, and not on states.
    pub is_on_transitions: bool,
    /// Files of one group make one structure, unless their comments give different names. The group
    /// names a structure that has no other name. Use PRISM's number, or Storm's name.
    pub group: &'t str,
}
