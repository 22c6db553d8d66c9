//! The key by which nodes are divided among ranks. It decides how much they send, and no value.
//!
//! Ranks own ranges of keys, so a step stays on its rank if it keeps the key's leading bits. Those say
//! which way the processes *lean*: a process that has chosen a side usually keeps it for several steps.
//! The rest are the configuration itself, of which a step changes few digits.

use lr_algorithm::{Letter, Letters, Table};
use lr_automaton::Word;
use lr_network::{Config, Network, Orbits};

use crate::game::TableGame;

/// For the difference between the numbers of processes that lean either way, which is at most 16.
const MAJORITY_BITS: u32 = 5;
const LEANING_BITS: u32 = 2;

/// The keys of the states of one game.
pub struct Keys<'a> {
    network: &'a Network,
    orbits: &'a Orbits,
    /// By letter: 0 for one way, 1 for neither and 2 for the other way.
    leanings: [u8; 256],
    /// A letter with each leaning, if any process ever leans.
    examples: Option<[Letter; 3]>,
    /// With so many symmetries, a step can turn a node's state into any of its images.
    has_no_fixed_place: bool,
    /// Those of a word that are above a configuration.
    unused_bits: u32,
}

impl<'a> Keys<'a> {
    /// The keys for the nodes of `game`, each of which stands for one of the `orbits`.
    pub fn new(game: &'a TableGame, orbits: &'a Orbits) -> Self {
        let table = game.network.table();
        let order = &game.savings.order;
        // The step into a lower stratum is taken once, and should not change a leaning.
        let lasting = table.live().filter(|letter| order.rank([letter].into_iter()).stratum == 0);
        let leanings = leanings(table, lasting);
        let example =
            |leaning| table.live().iter().find(|&letter| leanings[usize::from(letter)] == leaning);
        let examples = example(0).zip(table.mirror()).map(|(one_way, mirror)| {
            [one_way, example(1).unwrap_or(one_way), mirror.letters[usize::from(one_way)]]
        });
        let has_no_fixed_place = orbits.order() >= game.network.size();
        let unused_bits = u64::BITS - game.network.bits().max(1);
        Self { network: &game.network, orbits, leanings, examples, has_no_fixed_place, unused_bits }
    }

    /// The key of `state`.
    pub fn of(&self, state: Config) -> u64 {
        let network = self.network;
        let orbits = self.orbits;
        // A level is cut into batches by the leading digits of its states, and each batch should be
        // spread over all ranks. So the digits are read from another place.
        let greatest = orbits.greatest_image(state).to_word();
        let digits = match self.has_no_fixed_place {
            true => greatest << self.unused_bits,
            false => greatest.reverse_bits(),
        };
        let Some(examples) = self.examples else { return digits };

        let leaning = |letter: Letter| usize::from(self.leanings[usize::from(letter)]);
        let mut pattern = Config::default();
        let mut sum = 0;
        for (process, way) in network.letters(state).map(leaning).enumerate() {
            (pattern, sum) = (network.with_letter(pattern, process, examples[way]), sum + way);
        }
        let majority = if self.has_no_fixed_place { sum.abs_diff(network.size()) } else { 0 };
        let append = |key: u64, letter| key << LEANING_BITS | leaning(letter) as u64;
        let leading = network.letters(orbits.greatest_image(pattern)).fold(majority as u64, append);
        let leading_bits = MAJORITY_BITS + LEANING_BITS * network.size() as u32;
        leading << (u64::BITS - leading_bits) | digits >> leading_bits
    }
}

/// A letter leans if it is `lasting` and not its own mirror image. A step between two such letters keeps
/// the leaning, unless that would make a letter lean like its image.
fn leanings(table: &Table, lasting: Letters) -> [u8; 256] {
    let mut leanings = [1; 256];
    let Some(mirror) = table.mirror() else { return leanings };
    let image = |letter: Letter| mirror.letters[usize::from(letter)];
    let sided = lasting.filter(|letter| image(letter) != letter);
    let neighbours = |letter: Letter| {
        sided & table.successors(letter)
            | sided.filter(|other| table.successors(other).contains(letter))
    };
    let mut unseen = sided;
    while let Some(first) = unseen.iter().next() {
        let group = Letters::only(first).closure(neighbours);
        let mirrored: Letters = group.iter().map(image).collect();
        for letter in group.iter().filter(|_| (group & mirrored).is_empty()) {
            (leanings[usize::from(letter)], leanings[usize::from(image(letter))]) = (0, 2);
        }
        unseen = unseen & !(group | mirrored);
    }
    leanings
}

#[test]
fn a_philosopher_leans_from_its_flip_until_it_lets_go() {
    let algorithm = lr_algorithm::library::algorithm("lehmann-rabin").unwrap();
    let table = algorithm.table(lr_algorithm::Target::new(3, 3)).unwrap();
    let leanings =
        leanings(&table, table.live().filter(|letter| !table.name(letter).starts_with('E')));
    let leaning = |way: u8| {
        let letters = table.live().filter(|letter| leanings[usize::from(letter)] == way);
        letters.iter().map(|letter| table.name(letter)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!([leaning(0), leaning(2)], ["W< S< D<", "W> S> D>"]);
}
