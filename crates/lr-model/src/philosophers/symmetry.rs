//! Rotating and reflecting the ring.

use lr_automaton::{ProcessSet, Renaming, Rotations, Symmetry, Word};

use crate::{Algorithm, Config, Ring};

/// A group of symmetries of the ring. Each contains the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Group {
    /// The identity alone.
    Trivial,
    /// The `n` rotations.
    Rotation,
    /// The rotations and their mirror images, which also swap `<` and `>`.
    Dihedral,
}

/// The orbits of a ring's configurations under a [`Group`].
#[derive(Clone, Debug)]
pub struct Orbits {
    size: usize,
    group: Group,
    rotations: Rotations,
    /// The renaming of a reflection followed by so many turns.
    reflections: [Renaming; ProcessSet::CAPACITY],
}

impl Ring {
    /// The orbits under the largest part of `group` that maps steps to steps.
    ///
    /// All processes run the same code, so rotations always do. Reflections do unless the code
    /// prefers a side.
    pub fn orbits(&self, group: Group) -> Orbits {
        let size = self.size();
        let prefers_a_side = self.algorithm() == Algorithm::AlwaysLeft;
        Orbits {
            size,
            group: if prefers_a_side { group.min(Group::Rotation) } else { group },
            rotations: Rotations::new(size, 4).expect("a ring fits in a word"),
            reflections: std::array::from_fn(|turns| {
                Renaming::new(size, |i| (size - 1 - i + turns) % size)
            }),
        }
    }
}

impl Orbits {
    /// The group in use.
    pub fn group(&self) -> Group {
        self.group
    }

    /// The number of symmetries in the group.
    pub fn order(&self) -> usize {
        match self.group {
            Group::Trivial => 1,
            Group::Rotation => self.size,
            Group::Dihedral => 2 * self.size,
        }
    }

    /// The image of `config` under each symmetry, beginning with itself.
    pub fn images(&self, config: Config) -> impl Iterator<Item = Config> {
        let turns = |config: Config| self.rotations.turns(config.to_word());
        turns(config).chain(turns(self.mirror(config))).take(self.order()).map(Config::from_word)
    }

    /// The number of distinct configurations in the orbit of `config`.
    pub fn size_of(&self, config: Config) -> usize {
        let copies = |image: Config| {
            self.rotations.turns(image.to_word()).filter(|&word| word == config.to_word()).count()
        };
        match self.group {
            Group::Trivial => 1,
            Group::Rotation => self.order() / copies(config),
            Group::Dihedral => self.order() / (copies(config) + copies(self.mirror(config))),
        }
    }

    /// The renamings by the symmetries that map `config` to itself.
    pub fn stabiliser(&self, config: Config) -> Vec<Renaming> {
        let turns =
            (0..self.size).map(|turns| Renaming::new(self.size, |i| (i + turns) % self.size));
        let renamings = turns.chain(self.reflections);
        self.images(config)
            .zip(renamings)
            .filter_map(|(image, renaming)| (image == config).then_some(renaming))
            .collect()
    }

    #[inline]
    fn mirror(&self, config: Config) -> Config {
        Config::from_word(self.rotations.mirror_of_nibbles(config.to_word()))
    }
}

impl Symmetry<Config> for Orbits {
    #[inline]
    fn orient(&self, config: &Config) -> (Config, Renaming) {
        if self.group == Group::Trivial {
            return (*config, Renaming::IDENTITY);
        }
        let turned = self.rotations.orient(config);
        if self.group == Group::Rotation {
            return turned;
        }
        let (mirrored, turns) = self.rotations.orient(&self.mirror(*config));
        std::hint::select_unpredictable(
            mirrored < turned.0,
            (mirrored, self.reflections[turns.of(0)]),
            turned,
        )
    }

    #[inline]
    fn representative(&self, config: &Config) -> Config {
        match self.group {
            Group::Trivial => *config,
            Group::Rotation => self.rotations.representative(config),
            Group::Dihedral => {
                let mut alone = [*config];
                self.reduce_all(&mut alone);
                alone[0]
            }
        }
    }

    #[inline]
    fn reduce_all(&self, configs: &mut [Config]) {
        match self.group {
            Group::Dihedral => self
                .rotations
                .reduce_with_mirror(configs, |word| self.rotations.mirror_of_nibbles(word)),
            _ => configs.iter_mut().for_each(|config| *config = self.representative(config)),
        }
    }
}
