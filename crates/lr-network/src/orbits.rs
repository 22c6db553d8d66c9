//! The reduction by symmetry.
//!
//! **Condition.** An automorphism that turns no process round maps steps to steps, because all
//! processes run the same code. One that turns some needs the table's [`Mirror`]: a local one, or
//! else a ring or a window of one, where it turns them all.
//!
//! **Argument.** Such a map takes starts to starts and adversaries to adversaries. If it also keeps
//! the target, every configuration of an orbit has the same values.
//!
//! **Effect.** The least word of each orbit stands for it.

use std::collections::HashSet;

use lr_algorithm::Mirror;
use lr_automaton::{Renaming, Rotations, Symmetry, Word};
use lr_model::{Automorphism, Cell, Packed, Port};

use crate::config::Config;
use crate::network::Network;

/// How much symmetry to use. Each group contains the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Group {
    /// The identity alone.
    Trivial,
    /// The automorphisms that keep left and right. On a ring they are the rotations.
    Oriented,
    /// Also those that exchange left and right for some processes.
    Full,
}

/// How a value changes when its cell moves, as a place in [`Orbits::maps`].
#[derive(Clone, Copy, Debug)]
enum Map {
    Same,
    MirroredLetter,
    MirroredFork,
}

/// Where one cell goes.
#[derive(Clone, Copy, Debug)]
struct Carry {
    from: Cell,
    to: Cell,
    map: Map,
}

/// An automorphism as it acts on configurations.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    /// By level.
    carries: Vec<Carry>,
    renaming: Renaming,
}

/// The orbits of a network's configurations under a group.
#[derive(Clone, Debug)]
pub struct Orbits {
    group: Group,
    automorphisms: Vec<Automorphism>,
    elements: Vec<Element>,
    maps: Box<[[u8; 256]; 3]>,
    /// On a ring, with some symmetry. Rotating a word is much faster than moving each cell.
    pub(crate) rotations: Option<Rotations>,
    /// Whether [`Rotations::mirror_of_nibbles`] is the ring's reversal.
    has_nibbles: bool,
}

impl Orbits {
    /// The orbits under the largest part of `group` that maps the network's steps to steps.
    pub fn new(network: &Network, group: Group) -> Self {
        let graph = network.graph();
        let size = network.size();
        let mirror = network
            .table()
            .mirror()
            .filter(|mirror| mirror.is_local || graph.is_ring() || network.is_window());
        let group = match mirror {
            Some(_) if group == Group::Full => group,
            _ if network.is_window() => Group::Trivial,
            _ => group.min(Group::Oriented),
        };
        let automorphisms = match group {
            Group::Trivial => vec![Automorphism::rotation(size, 0)],
            _ if network.is_window() => {
                vec![Automorphism::rotation(size, 0), Automorphism::reversal(size)]
            }
            _ if graph.is_ring() => of_ring(size, group == Group::Full),
            _ => Automorphism::group(network.wiring(), group == Group::Full),
        };
        let turns = automorphisms.iter().any(|automorphism| automorphism.turned != 0);
        let field = network.bits() as usize / size;
        let flips_low_bit = |mirror: &Mirror| {
            network
                .table()
                .letters()
                .iter()
                .all(|&letter| mirror.letters[usize::from(letter)] == letter ^ letter >> 3)
        };
        Self {
            group: if turns { group } else { group.min(Group::Oriented) },
            elements: automorphisms
                .iter()
                .map(|automorphism| element(network, automorphism))
                .collect(),
            automorphisms,
            maps: maps(mirror),
            rotations: Rotations::new(size, field)
                .filter(|_| graph.is_ring() && group > Group::Trivial),
            has_nibbles: field == 4
                && network.levels().len() == size
                && mirror.is_some_and(flips_low_bit),
        }
    }

    /// The group in use. It is [`Group::Full`] only if some symmetry exchanges left and right.
    pub fn group(&self) -> Group {
        self.group
    }

    /// The number of symmetries in the group.
    pub fn order(&self) -> usize {
        self.elements.len()
    }

    /// The image of `config` under each symmetry, beginning with itself.
    pub fn images(&self, config: Config) -> impl Iterator<Item = Config> {
        let ring = self.rotations.as_ref().map(|rotations| {
            let reversed =
                (self.group == Group::Full).then(|| self.reversed(rotations, config.to_word()));
            let words = [config.to_word()].into_iter().chain(reversed);
            words.flat_map(|word| rotations.turns(word)).map(Config::from_word)
        });
        let others = self.elements[1..].iter().map(move |element| self.apply(element, config));
        let graph = ring.is_none().then(|| [config].into_iter().chain(others));
        ring.into_iter().flatten().chain(graph.into_iter().flatten())
    }

    /// The greatest of the [`images`](Self::images) of `config`.
    #[inline]
    pub fn greatest_image(&self, config: Config) -> Config {
        let Some(ring) = &self.rotations else {
            return self.images(config).fold(config, Config::max);
        };
        let (word, greatest_turn) =
            (config.to_word(), |word| ring.turns(word).fold(word, u64::max));
        Config::from_word(match self.group {
            Group::Full => greatest_turn(word).max(greatest_turn(self.reversed(ring, word))),
            _ => greatest_turn(word),
        })
    }

    /// The number of distinct configurations in the orbit of `config`.
    #[inline]
    pub fn size_of(&self, config: Config) -> usize {
        let word = config.to_word();
        let copies = match (&self.rotations, self.group) {
            (Some(ring), Group::Full) => {
                let copies = |image| ring.turns(image).filter(|&turned| turned == word).count();
                copies(word) + copies(self.reversed(ring, word))
            }
            _ => self.images(config).filter(|&image| image == config).count(),
        };
        self.order() / copies
    }

    /// Whether `config` is the least of its orbit.
    pub fn is_representative(&self, config: Config) -> bool {
        self.images(config).all(|image| config <= image)
    }

    /// The renamings by the symmetries that map `config` to itself.
    pub fn stabiliser(&self, config: Config) -> impl Iterator<Item = Renaming> {
        let pairs = self.images(config).zip(&self.elements);
        pairs.filter_map(move |(image, element)| (image == config).then_some(element.renaming))
    }

    /// Places in the list of symmetries of a few that generate them all.
    pub(crate) fn generators(&self) -> Vec<usize> {
        let mut generators = Vec::new();
        let mut generated = HashSet::from([self.automorphisms[0].clone()]);
        while let Some(new) =
            self.automorphisms.iter().position(|automorphism| !generated.contains(automorphism))
        {
            generators.push(new);
            let mut queue: Vec<_> = generated.iter().cloned().collect();
            while let Some(known) = queue.pop() {
                let products =
                    generators.iter().map(|&place| known.then(&self.automorphisms[place]));
                queue.extend(products.filter(|product| generated.insert(product.clone())));
            }
        }
        generators
    }

    /// The place of the symmetry that does `first` and then `second`.
    pub(crate) fn product(&self, first: usize, second: usize) -> usize {
        let product = self.automorphisms[first].then(&self.automorphisms[second]);
        self.automorphisms
            .iter()
            .position(|automorphism| *automorphism == product)
            .expect("it is a group")
    }

    /// The level and value to which the symmetry at `place` takes `value` at `level`.
    pub(crate) fn carried(&self, place: usize, level: usize, value: u8) -> (usize, u8) {
        let Carry { to, map, .. } = self.elements[place].carries[level];
        (to.level as usize, self.maps[map as usize][usize::from(value)])
    }

    #[inline]
    fn apply(&self, element: &Element, config: Config) -> Config {
        let carried = |&Carry { from, to, map }: &Carry| {
            u64::from(self.maps[map as usize][usize::from(config.get(from) as u8)]) << to.shift
        };
        Config::from_word(element.carries.iter().map(carried).fold(0, |word, cell| word | cell))
    }

    /// The first reflection of a ring.
    #[inline]
    fn reversed(&self, rotations: &Rotations, word: u64) -> u64 {
        match self.has_nibbles {
            true => rotations.mirror_of_nibbles(word),
            false => {
                self.apply(&self.elements[self.order() / 2], Config::from_word(word)).to_word()
            }
        }
    }
}

/// The rotations by 0, 1, 2 and more places. Then, if `reflects`, the reversal followed by each.
fn of_ring(size: usize, reflects: bool) -> Vec<Automorphism> {
    let rotations = (0..size).map(|places| Automorphism::rotation(size, places));
    let reflection = |rotation| Automorphism::reversal(size).then(&rotation);
    rotations.clone().chain(rotations.filter(|_| reflects).map(reflection)).collect()
}

fn element(network: &Network, automorphism: &Automorphism) -> Element {
    let mut carries = Vec::new();
    for (process, seat) in network.seats().iter().enumerate() {
        // Only a ring's mirror changes forks, and it turns every process.
        let (letter, fork) = match automorphism.turns(process) {
            true => (Map::MirroredLetter, Map::MirroredFork),
            false => (Map::Same, Map::Same),
        };
        let image = &network.seats()[automorphism.processes[process]];
        carries.push(Carry { from: seat.local(), to: image.local(), map: letter });
        for side in Port::SIDES.into_iter().filter(|&side| seat.shared(side).is_stored()) {
            let to = image.shared(automorphism.port(process, side));
            carries.push(Carry { from: seat.shared(side), to, map: fork });
        }
    }
    carries.sort_by_key(|carry| carry.from.level);
    carries.dedup_by_key(|carry| carry.from.level);
    let renaming = Renaming::new(network.size(), |process| automorphism.processes[process]);
    Element { carries, renaming }
}

fn maps(mirror: Option<&Mirror>) -> Box<[[u8; 256]; 3]> {
    let mut maps = Box::new([std::array::from_fn(|value| value as u8); 3]);
    if let Some(Mirror { letters, forks, .. }) = mirror {
        maps[Map::MirroredLetter as usize][..letters.len()].copy_from_slice(letters);
        maps[Map::MirroredFork as usize][..forks.len()].copy_from_slice(forks);
    }
    maps
}

impl Symmetry<Config> for Orbits {
    #[inline]
    fn orient(&self, &config: &Config) -> (Config, Renaming) {
        let Some(rotations) = &self.rotations else {
            let images = self.elements[1..]
                .iter()
                .map(|element| (self.apply(element, config), element.renaming));
            return images.fold((config, Renaming::IDENTITY), |least, image| {
                std::hint::select_unpredictable(image.0 < least.0, image, least)
            });
        };
        let turned = rotations.orient(&config);
        if self.group != Group::Full {
            return turned;
        }
        let reversed = Config::from_word(self.reversed(rotations, config.to_word()));
        let (mirrored, turns) = rotations.orient(&reversed);
        let reflection = self.elements[self.order() / 2 + turns.of(0)].renaming;
        std::hint::select_unpredictable(mirrored < turned.0, (mirrored, reflection), turned)
    }

    #[inline]
    fn representative(&self, config: &Config) -> Config {
        let mut alone = [*config];
        self.reduce_all(&mut alone);
        alone[0]
    }

    #[inline]
    fn reduce_all(&self, configs: &mut [Config]) {
        match (&self.rotations, self.group) {
            (Some(ring), Group::Full) if self.has_nibbles => {
                ring.reduce_with_mirror(configs, |word| ring.mirror_of_nibbles(word));
            }
            (Some(ring), Group::Full) => {
                ring.reduce_with_mirror(configs, |word| self.reversed(ring, word))
            }
            (Some(ring), _) => ring.reduce_all(configs),
            (None, _) => configs.iter_mut().for_each(|config| *config = self.orient(config).0),
        }
    }
}
