//! `fold`: a state that only leads back to a start is that start.
//!
//! **Condition.** In every view, the state has one move, which surely goes to the same start state
//! and changes nothing else. That start is never ready. Neither the other processes nor the claim's
//! sets can tell the two apart.
//!
//! **Argument.** The adversary can make the move at once, unnoticed, and it pays the debt. From the
//! start state it can copy any play by skipping that move. So the two have the same values.
//!
//! **Effect.** The state never occurs.

use lr_algorithm::{Letter, Letters, View};

use crate::setting::Setting;

/// A map from each local state to the one that stands for it. The default folds none.
#[derive(Clone)]
pub struct Fold {
    images: [Letter; 256],
    /// The states that are folded away.
    pub gone: Letters,
}

impl Default for Fold {
    fn default() -> Self {
        Self { images: std::array::from_fn(|letter| letter as Letter), gone: Letters::NONE }
    }
}

impl Fold {
    /// Folds each state that meets the condition.
    pub fn new(setting: &Setting) -> Self {
        let mut fold = Self::default();
        for letter in setting.table.live().iter().filter(|_| setting.processes_are_independent()) {
            if let Some(start) = destination(setting, letter)
                && destination(setting, setting.image(letter)) == Some(setting.image(start))
            {
                fold.images[usize::from(letter)] = start;
                fold.gone = fold.gone | Letters::only(letter);
            }
        }
        fold
    }

    /// The state that stands for `letter`.
    #[inline]
    pub fn apply(&self, letter: Letter) -> Letter {
        self.images[usize::from(letter)]
    }
}

/// The start state that `letter` may be folded into.
fn destination(setting: &Setting, letter: Letter) -> Option<Letter> {
    let table = setting.table;
    let goes_to = |view: View| match table.moves(view) {
        [only] => {
            only.sure_effect().filter(|effect| effect.is_private(view)).map(|effect| effect.letter)
        }
        _ => None,
    };
    let start = goes_to(table.sight().views(letter).next()?)?;
    let is_sound = table.sight().views(letter).all(|view| goes_to(view) == Some(start))
        && table.start().contains(start)
        && !table.start().contains(letter)
        && setting.is_never_ready(start)
        && table.sight().look_alike(letter, start)
        && table.is_blind(setting.source, letter, start)
        && setting.ends_are_blind(letter, start);
    is_sound.then_some(start)
}
