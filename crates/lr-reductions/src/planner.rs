//! Which reductions a claim gets. Rows, the diagram and windows each offer those that they can use.

use lr_algorithm::Set;
use lr_network::Outline;
use lr_query::{Error, Reduction};

use crate::alphabets::Alphabets;
use crate::savings::Savings;
use crate::setting::Setting;
use crate::shift;

/// The reductions that one claim gets.
pub struct Planner<'a> {
    setting: Setting<'a>,
    /// Those that were offered, are not switched off, and suit the form of the claim. Each still has its
    /// condition on the steps, and may come to nothing.
    pub reductions: Vec<Reduction>,
    /// The target of `shift`, if that applies.
    earlier_target: Option<Set>,
}

impl<'a> Planner<'a> {
    /// `shift` needs the `outline` of a whole graph.
    pub fn new(
        switched_off: &[Reduction],
        setting: Setting<'a>,
        offered: &[Reduction],
        outline: Option<&Outline>,
    ) -> Result<Self, Error> {
        let is_usable = |reduction: &Reduction| {
            !switched_off.contains(reduction) && suits_the_form(*reduction, &setting)
        };
        let reductions: Vec<_> = offered.iter().copied().filter(is_usable).collect();
        let outline = outline.filter(|_| reductions.contains(&Reduction::Shift));
        let earlier =
            outline.map(|outline| shift::earlier_target(&setting, outline)).transpose()?;
        Ok(Self { setting, reductions, earlier_target: earlier.flatten() })
    }

    /// The target of the game, which is reached [`shift`](Self::shift) ticks before the claim's.
    pub fn target(&self) -> &Set {
        self.earlier_target.as_ref().unwrap_or(self.setting.target)
    }

    /// The ticks that `shift` saves, which is 0 or 1.
    pub fn shift(&self) -> usize {
        usize::from(self.earlier_target.is_some())
    }

    /// The changes to the game and the alphabets that result, under a group that `is_mirrored` or not.
    pub fn savings(&self, is_mirrored: bool) -> (Savings, Alphabets) {
        Savings::new(
            &Setting { target: self.target(), is_mirrored, ..self.setting },
            &self.reductions,
        )
    }
}

/// Every argument has the adversary add, drop or reorder steps for nothing, so as to gain time. With a cost
/// those steps are not free, and an adversary that helps has no wish to make them.
fn suits_the_form(reduction: Reduction, setting: &Setting) -> bool {
    let needs_no_corridor = matches!(reduction, Reduction::Shift | Reduction::Drain);
    setting.plays_for_time && !(needs_no_corridor && setting.corridor.is_some())
}
