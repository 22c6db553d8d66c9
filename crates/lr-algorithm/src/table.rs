//! An algorithm as a table: the moves of a process for each view that it may have.

use lr_model::{Change, Changes, Enabled, Rules, Surroundings};

use crate::letters::{Letter, Letters, Side};
use crate::set::{Class, Set};
use crate::sight::{Sight, View};

/// One way in which a [`Move`] can end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Effect {
    /// The next local state.
    pub letter: Letter,
    /// The next value of each fork.
    pub forks: [u8; 2],
    /// What happens to each neighbour, for [`Table::rewritten`]. It is 0 if nothing does.
    pub rewrites: [u16; 2],
    /// How the step's first random draw fell, as a place in [`Table::labels`].
    pub label: Option<u16>,
    /// Its probability is its share of the move's total weight.
    pub weight: u32,
}

impl Effect {
    /// Whether it changes nothing but the local state of a process that has `view`.
    pub fn is_private(&self, view: View) -> bool {
        self.forks == view.forks && self.rewrites == [0, 0]
    }
}

/// A step of one process, with the adversary's choices made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The step, for [`Table::action_name`].
    pub action: u16,
    /// Whether it makes the process ready.
    pub is_due: bool,
    /// There is at least one.
    pub effects: Vec<Effect>,
}

impl Move {
    /// The only effect, if the move draws nothing at random.
    pub fn sure_effect(&self) -> Option<&Effect> {
        self.effects.first().filter(|effect| effect.label.is_none())
    }
}

/// A class that looks beyond the local state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Test {
    pub(crate) name: String,
    pub(crate) sight: Sight,
    /// By the number of the view.
    pub(crate) passes: Vec<bool>,
}

impl Test {
    /// The class of the processes whose forks have values with which they may begin.
    pub(crate) fn of_first_forks(table: &Table) -> Self {
        let shows = Box::new([[0, 0]; 256]);
        let signals = [vec![0], vec![0]];
        let sight = Sight { shows, signals, signal_bits: 0, ..table.sight.clone() };
        let mut passes = vec![false; sight.view_count()];
        for view in table.letters().iter().flat_map(|&letter| sight.views(letter)) {
            passes[sight.number(view)] =
                view.forks.iter().all(|fork| table.fork_start.contains(fork));
        }
        Self { name: "Init".into(), sight, passes }
    }

    /// The name of the class.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it looks at.
    pub fn sight(&self) -> &Sight {
        &self.sight
    }

    /// Whether a process with `view`, which is by the test's own sight, is in the class.
    pub fn passes(&self, view: View) -> bool {
        self.passes[self.sight.number(view)]
    }
}

/// A variable that each fork has, whether it is stored or read from the local states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedVariable {
    pub(crate) name: String,
    /// By the value of the fork, while nobody holds it.
    pub(crate) values: Vec<String>,
    /// For a lock: the local states that hold it on each side, and its value while one does.
    pub(crate) lock: Option<([Letters; 2], String)>,
}

impl SharedVariable {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a lock that a process in state `letter` holds on `side`.
    pub fn is_held_by(&self, letter: Letter, side: Side) -> bool {
        self.lock.as_ref().is_some_and(|(holders, _)| holders[side as usize].contains(letter))
    }

    /// Its value as text, in a `fork` at which some process holds it or none does.
    pub fn value(&self, fork: u8, is_held: bool) -> &str {
        let held = self.lock.as_ref().filter(|_| is_held).map(|(_, value)| value);
        held.unwrap_or(&self.values[usize::from(fork)])
    }
}

/// An exchange of left and right that maps starts to starts and moves to moves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mirror {
    /// The image of each letter.
    pub letters: Vec<Letter>,
    /// The image of each value of a fork.
    pub forks: Vec<u8>,
    /// Whether one process can be turned round by itself. If not, only a whole ring can.
    pub is_local: bool,
}

/// The steps of an algorithm, for graphs of some size.
#[derive(Clone, Debug)]
pub struct Table {
    /// By letter. An unused letter has the empty name.
    pub(crate) names: Vec<String>,
    pub(crate) declared: Vec<Letter>,
    pub(crate) states: Vec<(String, Letters)>,
    pub(crate) start: Letters,
    pub(crate) live: Letters,
    pub(crate) fork_names: Vec<String>,
    pub(crate) fork_start: Vec<u8>,
    pub(crate) shared: Vec<SharedVariable>,
    pub(crate) sight: Sight,
    /// By the number of the view.
    pub(crate) moves: Vec<Vec<Move>>,
    /// Maps of letters. The first is the identity.
    pub(crate) rewrites: Vec<Vec<Letter>>,
    pub(crate) actions: Vec<String>,
    pub(crate) labels: Vec<String>,
    pub(crate) tests: Vec<Test>,
    pub(crate) mirror: Option<Mirror>,
    pub(crate) needs_a_ring: bool,
    pub(crate) infers: bool,
}

impl Table {
    /// The local states, in the order of their declaration.
    pub fn letters(&self) -> &[Letter] {
        &self.declared
    }

    /// Letters are below this.
    pub fn letter_bound(&self) -> usize {
        self.names.len()
    }

    /// The name of a local state, such as `W<`.
    pub fn name(&self, letter: Letter) -> &str {
        &self.names[usize::from(letter)]
    }

    /// The local states in which a process may begin.
    pub fn start(&self) -> Letters {
        self.start
    }

    /// The local states that the code leads to from a start, whatever a process sees. The others
    /// never occur, and have no moves.
    pub fn live(&self) -> Letters {
        self.live
    }

    /// The stored variables of a fork with this value, as text.
    pub fn fork_name(&self, value: u8) -> &str {
        &self.fork_names[usize::from(value)]
    }

    /// The variables of a fork.
    pub fn shared_variables(&self) -> &[SharedVariable] {
        &self.shared
    }

    /// The values with which a fork may begin.
    pub fn fork_start(&self) -> &[u8] {
        &self.fork_start
    }

    /// Whether the algorithm is only for rings.
    pub fn needs_a_ring(&self) -> bool {
        self.needs_a_ring
    }

    /// Whether some shared variable is read from the local states, and not stored.
    pub fn infers(&self) -> bool {
        self.infers
    }

    /// What the steps look at.
    #[inline]
    pub fn sight(&self) -> &Sight {
        &self.sight
    }

    /// The moves that are enabled in `view`.
    #[inline]
    pub fn moves(&self, view: View) -> &[Move] {
        &self.moves[self.sight.number(view)]
    }

    /// Whether a process with `view` must step within time 1.
    #[inline]
    pub fn is_ready(&self, view: View) -> bool {
        self.moves(view).iter().any(|enabled| enabled.is_due)
    }

    /// Every view of every live local state.
    pub fn views(&self) -> impl Iterator<Item = View> {
        self.live.iter().flat_map(|letter| self.sight.views(letter))
    }

    /// The local states to which a move of its own can take a process from `letter`.
    pub fn successors(&self, letter: Letter) -> Letters {
        let moves = self.sight.views(letter).flat_map(|view| self.moves(view));
        moves.flat_map(|enabled| &enabled.effects).map(|effect| effect.letter).collect()
    }

    /// The number of different things that a step does to a neighbour, nothing included.
    #[inline]
    pub fn rewrite_count(&self) -> u16 {
        self.rewrites.len() as u16
    }

    /// Whether some step changes the local state of a neighbour.
    #[inline]
    pub fn writes_neighbours(&self) -> bool {
        self.rewrites.len() > 1
    }

    /// The state of a neighbour that was in `letter`, after one of [`Effect::rewrites`].
    #[inline]
    pub fn rewritten(&self, letter: Letter, rewrite: u16) -> Letter {
        self.rewrites[usize::from(rewrite)][usize::from(letter)]
    }

    /// The name of a step.
    pub fn action_name(&self, action: u16) -> &str {
        &self.actions[usize::from(action)]
    }

    /// The names of the ways in which a draw can fall. The first two are `left` and `right`.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The classes that look beyond the local state: the [declared ones](Self::declared_tests), and then
    /// the one by which `Init` asks about the forks.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// Those that the file declares.
    pub fn declared_tests(&self) -> &[Test] {
        &self.tests[..self.tests.len() - 1]
    }

    /// Each of the file's `states`, with its local states.
    pub fn states(&self) -> &[(String, Letters)] {
        &self.states
    }

    /// The number of steps in the file.
    pub fn action_count(&self) -> u16 {
        self.actions.len() as u16
    }

    /// Whether a process with these surroundings is in `class`.
    #[inline]
    pub fn is_in(&self, class: &Class, around: &impl Surroundings) -> bool {
        class.contains(around.local() as Letter, &|test| {
            let test = &self.tests[test];
            test.passes(test.sight.view(around))
        })
    }

    /// The symmetry between left and right, if the steps have one.
    pub fn mirror(&self) -> Option<&Mirror> {
        self.mirror.as_ref()
    }

    /// Local states that put a process in `class`, whatever is around it.
    pub fn surely(&self, class: &Class) -> Letters {
        self.settled(class, true)
    }

    /// The local states with which a process may be in `class`, and perhaps more.
    pub fn possibly(&self, class: &Class) -> Letters {
        !self.settled(class, false)
    }

    /// Local states that alone show a process to be in `class`, or else outside it.
    fn settled(&self, class: &Class, inside: bool) -> Letters {
        match class {
            Class::Letters(letters) if inside => *letters,
            Class::Letters(letters) => !*letters,
            Class::Test(test) => {
                let test = &self.tests[*test];
                let is_settled =
                    |&letter: &Letter| test.sight.views(letter).all(|v| test.passes(v) == inside);
                self.declared.iter().copied().filter(is_settled).collect()
            }
            Class::Not(class) => self.settled(class, !inside),
            Class::Or(parts) => {
                let each = parts.iter().map(|part| self.settled(part, inside));
                match inside {
                    true => each.fold(Letters::NONE, |a, b| a | b),
                    false => each.fold(Letters::ANY, |a, b| a & b),
                }
            }
        }
    }

    /// Whether no class of `set` tells `a` from `b`, so that changing one into the other never
    /// leads into the set or out of it.
    pub fn is_blind(&self, set: &Set, a: Letter, b: Letter) -> bool {
        let test_is_blind = |test: usize| {
            let test = &self.tests[test];
            let agrees = |view| test.passes(view) == test.passes(View { letter: b, ..view });
            test.sight.look_alike(a, b) && test.sight.views(a).all(agrees)
        };
        let class_is_blind = |class: &Class| {
            letters_agree(class, a, b) && class.tests().into_iter().all(test_is_blind)
        };
        set.patterns().into_iter().flat_map(|pattern| &pattern.classes).all(class_is_blind)
    }

    /// Whether the two tables have the same local states, starts and moves.
    pub fn has_the_steps_of(&self, other: &Self) -> bool {
        (&self.names, self.start, &self.fork_start)
            == (&other.names, other.start, &other.fork_start)
            && (&self.sight, &self.moves) == (&other.sight, &other.moves)
            && (&self.rewrites, &self.labels) == (&other.rewrites, &other.labels)
    }
}

impl Rules for Table {
    type Effect = Effect;

    #[inline]
    fn for_each_move(&self, around: &impl Surroundings, mut visit: impl FnMut(Enabled<Effect>)) {
        for Move { action, is_due, effects } in self.moves(self.sight.view(around)) {
            visit(Enabled::new(*action, *is_due, effects));
        }
    }

    #[inline]
    fn weight(&self, effect: &Effect) -> u32 {
        effect.weight
    }

    /// It sets whole cells, so a table is not for rounds. A [`Program`](crate::Program) is.
    #[inline(always)]
    fn apply(&self, effect: &Effect, to: &mut impl Changes) {
        to.change_local(Change::to(effect.letter.into()));
        if self.sight.fork_values > 1 || effect.rewrites != [0, 0] {
            self.change_surroundings(effect, to);
        }
    }
}

impl Table {
    #[inline]
    fn change_surroundings(&self, effect: &Effect, to: &mut impl Changes) {
        for side in Side::BOTH {
            to.change_shared(side.port(), Change::to(effect.forks[side as usize].into()));
            let rewrite = effect.rewrites[side as usize];
            if rewrite != 0 {
                let rewritten = |letter| self.rewritten(letter as Letter, rewrite);
                to.change_peers(side.port(), |letter| Change::to(rewritten(letter).into()));
            }
        }
    }
}

/// Whether each set of letters in `class` has both letters or neither.
fn letters_agree(class: &Class, a: Letter, b: Letter) -> bool {
    match class {
        Class::Letters(letters) => letters.contains(a) == letters.contains(b),
        Class::Test(_) => true,
        Class::Not(class) => letters_agree(class, a, b),
        Class::Or(parts) => parts.iter().all(|part| letters_agree(part, a, b)),
    }
}
