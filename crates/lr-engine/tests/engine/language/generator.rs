//! Random trees that have no mistake, but for conflicts in a round.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::tree::{
    Algorithm, Class, Condition, Crowd, First, Number, Place, Seating, Set, Statement, Step, Who,
};

const GRAPHS: [&str; 7] = [
    "a-b",
    "a-b b-c",
    "a-b b-c c-a",
    "a-b a-c a-d",
    "a-b b-c c-d",
    "a-b b-c c-d d-a",
    "a-b b-c c-a a-d",
];

pub(super) struct Generator {
    random: Pcg64,
    seating: Seating,
    pub(super) graph: &'static str,
    is_ring: bool,
    /// Whether the algorithm keeps to what a table can express.
    is_plain: bool,
    has_leader: bool,
    has_global: bool,
    has_forks: bool,
    uses_id: bool,
    /// The aggregates that are open.
    depth: usize,
}

impl Generator {
    pub(super) fn new(seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let seatings = [
            Seating::Ring,
            Seating::Ring,
            Seating::Forks,
            Seating::Nodes,
            Seating::Nodes,
            Seating::Apart,
        ];
        let seating = seatings[random.random_range(0..seatings.len())];
        let graphs: &[_] = match seating {
            Seating::Ring | Seating::Apart => {
                &["a-b b-a", "a-b b-c c-a", "a-b b-c c-a", "a-b b-c c-d d-a"]
            }
            Seating::Forks => &["a-b a-b a-b", "a-b b-c", "a-b a-c a-d", "a-b c-b b-d"],
            Seating::Nodes => &GRAPHS,
        };
        let graph = graphs[random.random_range(0..graphs.len())];
        let has_sides = matches!(seating, Seating::Ring | Seating::Forks);
        let is_plain = has_sides && random.random_bool(0.3);
        let mut feature = |chance| !is_plain && random.random_bool(chance);
        let [has_leader, has_global, uses_id] = [0.3, 0.4, 0.1].map(&mut feature);
        Self {
            has_forks: has_sides && random.random_bool(0.4),
            is_ring: graph.ends_with("-a"),
            depth: 0,
            random,
            seating,
            graph,
            is_plain,
            has_leader,
            has_global,
            uses_id,
        }
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    pub(super) fn algorithm(&mut self) -> Algorithm {
        let firsts = [First::Any, First::Zero, First::OneForTheLeader];
        Algorithm {
            seating: self.seating,
            x_grows: !self.is_plain && self.below(5) == 0,
            first_x: firsts[self.below(2 + usize::from(self.has_leader))],
            starts_anywhere: self.below(6) == 0,
            leader: self.has_leader.then(|| self.below(2)),
            has_global: self.has_global,
            has_forks: self.has_forks,
            steps: (0..2 + self.below(3)).map(|number| self.step(number)).collect(),
            classes: [self.condition(2), self.condition(1)],
            invariant: Set::Or(Box::new([Set::None(Class::State(1 + self.below(2))), self.set(1)])),
        }
    }

    pub(super) fn set(&mut self, height: usize) -> Set {
        match self.below(if height == 0 { 6 } else { 9 }) {
            0 | 1 => Set::Some(self.class()),
            2 => Set::None(self.class()),
            3 => Set::Exactly(1 + self.below(2), self.class()),
            4 => Set::At(self.below(2), self.class()),
            5 if self.is_ring => Set::Row([self.class(), self.class()]),
            5 => Set::Some(self.class()),
            6 => Set::And(Box::new([self.set(height - 1), self.set(height - 1)])),
            _ => Set::Or(Box::new([self.set(height - 1), self.set(height - 1)])),
        }
    }

    pub(super) fn source(&mut self) -> Set {
        match self.below(5) {
            0 => Set::Everything,
            1 | 2 => Set::Init,
            3 => Set::And(Box::new([Set::Init, self.set(0)])),
            _ => self.set(1),
        }
    }

    fn class(&mut self) -> Class {
        match self.below(5) {
            0 | 1 => Class::Declared(self.below(2)),
            2 => Class::X(self.below(2) as i64),
            _ => Class::State(1 + self.below(2)),
        }
    }

    /// A choice comes first and a write to a neighbour last, as the language asks.
    fn step(&mut self, number: usize) -> Step {
        let in_state = Condition::InState(None, number % 3);
        let guard = match self.below(3) {
            0 => in_state,
            1 => Condition::And(Box::new([in_state, Condition::Not(Box::new(self.condition(2)))])),
            _ => Condition::And(Box::new([
                in_state,
                Condition::Or(Box::new([self.condition(2), self.condition(1)])),
            ])),
        };
        let mut body = Vec::new();
        if self.below(6) == 0 {
            body.push(Statement::Choose(self.place()));
        }
        body.extend((0..self.below(3)).map(|_| self.statement(1)));
        let onward = vec![Statement::Goto((number + 1) % 3, self.condition(1))];
        body.extend(match self.below(2) {
            0 => onward,
            _ => vec![Statement::Cases([vec![self.statement(0)], onward])],
        });
        if self.seating == Seating::Ring && self.below(6) == 0 {
            body.push(Statement::Assign(Place::Beside(self.below(2)), self.number(1)));
        }
        Step { is_due: self.below(8) > 0, guard, body }
    }

    fn place(&mut self) -> Place {
        match self.below(4) {
            0 if self.has_global => Place::Global,
            1 if self.has_forks => Place::Fork(self.below(2)),
            _ => Place::X,
        }
    }

    fn statement(&mut self, height: usize) -> Statement {
        match self.below(if height == 0 { 4 } else { 6 }) {
            0 | 1 => Statement::Assign(self.place(), self.number(2)),
            2 => Statement::Draw(self.place()),
            3 => Statement::Goto(self.below(3), self.condition(0)),
            _ => {
                Statement::If(self.condition(2), [(); 2].map(|()| vec![self.statement(height - 1)]))
            }
        }
    }

    /// Mostly the process of the innermost aggregate.
    fn who(&mut self) -> Who {
        match self.below(4) {
            0 => self.below(self.depth + 1).checked_sub(1),
            _ => self.depth.checked_sub(1),
        }
    }

    fn aggregate<T, R>(
        &mut self,
        operand: impl FnOnce(&mut Self) -> T,
        form: fn(Crowd, usize, Box<T>) -> R,
    ) -> R {
        let crowds = [Crowd::Others, Crowd::Processes, Crowd::Neighbours, Crowd::Neighbours];
        let crowd = crowds[self.below(if self.seating == Seating::Apart { 2 } else { 4 })];
        self.depth += 1;
        let operand = Box::new(operand(self));
        self.depth -= 1;
        form(crowd, self.depth, operand)
    }

    fn number(&mut self, height: usize) -> Number {
        let lower = height.saturating_sub(1);
        let pair =
            |generator: &mut Self| Box::new([generator.number(lower), generator.number(lower)]);
        match self.below(if height == 0 { 8 } else { 17 }) {
            0 => Number::Literal(self.below(3) as i64),
            1 if self.uses_id => Number::Id(self.who()),
            2 if self.has_global => Number::Global,
            3 if self.has_forks => Number::Fork(self.below(2)),
            4 if self.seating == Seating::Ring => Number::Beside(self.below(2)),
            5 if self.below(3) == 0 => {
                if self.below(2) == 0 {
                    Number::Size
                } else {
                    Number::Constant
                }
            }
            8 => Number::Plus(pair(self)),
            9 => Number::Minus(pair(self)),
            10 => Number::Square(Box::new(self.number(lower))),
            11 => Number::If(Box::new(self.condition(lower)), pair(self)),
            12 | 13 if !self.is_plain => self.aggregate(|g| g.condition(lower), Number::Count),
            14 if !self.is_plain => self.aggregate(|g| g.number(lower), Number::Sum),
            15 if !self.is_plain => self.aggregate(|g| g.number(lower), Number::Min),
            16 if !self.is_plain => self.aggregate(|g| g.number(lower), Number::Max),
            _ => Number::X(self.who()),
        }
    }

    fn condition(&mut self, height: usize) -> Condition {
        let lower = height.saturating_sub(1);
        let has_sides = matches!(self.seating, Seating::Ring | Seating::Forks);
        let numbers =
            |generator: &mut Self| Box::new([generator.number(height), generator.number(0)]);
        let pair = |generator: &mut Self| {
            Box::new([generator.condition(lower), generator.condition(lower)])
        };
        match self.below(if height == 0 { 8 } else { 16 }) {
            0 => Condition::Flagged(self.who()),
            1 if self.has_leader => Condition::Leader(self.who()),
            2 if has_sides => Condition::Rival(self.below(2), self.below(3)),
            3 => Condition::Near(self.who(), Box::new(self.number(0))),
            4 | 8 => Condition::Equal(numbers(self)),
            5 | 9 => Condition::Less(numbers(self)),
            10 => Condition::And(pair(self)),
            11 => Condition::Or(pair(self)),
            12..=14 if !self.is_plain => self.aggregate(|g| g.condition(lower), Condition::Some),
            15 if !self.is_plain => self.aggregate(|g| g.condition(lower), Condition::All),
            _ => Condition::InState(self.who(), self.below(3)),
        }
    }
}
