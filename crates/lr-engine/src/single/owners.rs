//! Which rank owns a node.

use lr_automaton::Word;
use lr_network::Config;

use crate::game::Game;

pub(super) fn key(_game: &Game) -> impl Fn(&Config) -> u64 + Sync {
    |state| state.to_word()
}
