//! Algorithms as this test's own trees, and their text.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Seating {
    Ring,
    Forks,
    Nodes,
    Apart,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Crowd {
    Neighbours,
    Others,
    Processes,
}

/// Whom an expression is about: the process itself, or that of the aggregate at this depth.
pub(super) type Who = Option<usize>;

#[derive(Debug)]
pub(super) enum Number {
    Literal(i64),
    Size,
    /// The constant `K`.
    Constant,
    Id(Who),
    X(Who),
    Global,
    Fork(usize),
    /// `x` of the neighbour on this side.
    Beside(usize),
    Plus(Box<[Number; 2]>),
    Minus(Box<[Number; 2]>),
    Square(Box<Number>),
    If(Box<Condition>, Box<[Number; 2]>),
    /// Each of these has its depth.
    Count(Crowd, usize, Box<Condition>),
    Sum(Crowd, usize, Box<Number>),
    Min(Crowd, usize, Box<Number>),
    Max(Crowd, usize, Box<Number>),
}

#[derive(Debug)]
pub(super) enum Condition {
    InState(Who, usize),
    /// The process is in `C`, and its `u` is true.
    Flagged(Who),
    Leader(Who),
    /// The definition `near`, which says that `x` is at most its argument.
    Near(Who, Box<Number>),
    Equal(Box<[Number; 2]>),
    Less(Box<[Number; 2]>),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
    Some(Crowd, usize, Box<Condition>),
    All(Crowd, usize, Box<Condition>),
    /// Another process at the fork on this side is in this state, or has that fork on its left.
    Rival(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    X,
    Global,
    Fork(usize),
    Beside(usize),
}

#[derive(Debug)]
pub(super) enum Statement {
    /// The value is taken modulo the size of the type.
    Assign(Place, Number),
    Draw(Place),
    Choose(Place),
    /// The condition is the `u` of state `C`.
    Goto(usize, Condition),
    If(Condition, [Vec<Statement>; 2]),
    /// The first has probability 1/3.
    Cases([Vec<Statement>; 2]),
}

#[derive(Debug)]
pub(super) struct Step {
    pub(super) is_due: bool,
    pub(super) guard: Condition,
    pub(super) body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum First {
    Any,
    Zero,
    OneForTheLeader,
}

/// What a set asks of one process.
#[derive(Clone, Copy, Debug)]
pub(super) enum Class {
    /// `p0` or `p1`.
    Declared(usize),
    /// Such as `B` or `x1`.
    State(usize),
    X(i64),
}

#[derive(Debug)]
pub(super) enum Set {
    Everything,
    Init,
    Some(Class),
    None(Class),
    Exactly(usize, Class),
    At(usize, Class),
    Row([Class; 2]),
    And(Box<[Set; 2]>),
    Or(Box<[Set; 2]>),
}

#[derive(Debug)]
pub(super) struct Algorithm {
    pub(super) seating: Seating,
    /// Whether `x` has n values, or else `K`, which the test sets to 2.
    pub(super) x_grows: bool,
    pub(super) first_x: First,
    pub(super) starts_anywhere: bool,
    /// The process that has the role, if there is one.
    pub(super) leader: Option<usize>,
    pub(super) has_global: bool,
    pub(super) has_forks: bool,
    pub(super) steps: Vec<Step>,
    pub(super) classes: [Condition; 2],
    pub(super) invariant: Set,
}

pub(super) const STATES: [&str; 3] = ["A", "B", "C"];
const SIDES: [&str; 2] = ["left", "right"];

fn of(who: Who) -> String {
    who.map_or(String::new(), |depth| format!("v{depth}."))
}

fn over(
    f: &mut Formatter,
    word: &str,
    crowd: Crowd,
    depth: usize,
    operand: impl Display,
) -> fmt::Result {
    write!(f, "{word}(v{depth} in {}: {operand})", format!("{crowd:?}").to_lowercase())
}

impl Display for Number {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Literal(number) => write!(f, "{number}"),
            Self::Size => write!(f, "n"),
            Self::Constant => write!(f, "K"),
            Self::Id(who) => write!(f, "{}id", of(*who)),
            Self::X(who) => write!(f, "{}x", of(*who)),
            Self::Global => write!(f, "g"),
            Self::Fork(side) => write!(f, "f[{}]", SIDES[*side]),
            Self::Beside(side) => write!(f, "x[{}]", SIDES[*side]),
            Self::Plus(parts) => write!(f, "({} + {})", parts[0], parts[1]),
            Self::Minus(parts) => write!(f, "({} - {})", parts[0], parts[1]),
            Self::Square(base) => write!(f, "({base} ^ 2)"),
            Self::If(test, parts) => write!(f, "(if {test} then {} else {})", parts[0], parts[1]),
            Self::Count(crowd, depth, operand) => over(f, "count", *crowd, *depth, operand),
            Self::Sum(crowd, depth, operand) => over(f, "sum", *crowd, *depth, operand),
            Self::Min(crowd, depth, operand) => over(f, "min", *crowd, *depth, operand),
            Self::Max(crowd, depth, operand) => over(f, "max", *crowd, *depth, operand),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::InState(who, state) => write!(f, "{}{}", of(*who), STATES[*state]),
            Self::Flagged(who) => write!(f, "({0}C and {0}u)", of(*who)),
            Self::Leader(who) => write!(f, "{}leader", of(*who)),
            Self::Near(who, limit) => write!(f, "{}near({limit})", of(*who)),
            Self::Equal(parts) => write!(f, "({} = {})", parts[0], parts[1]),
            Self::Less(parts) => write!(f, "({} < {})", parts[0], parts[1]),
            Self::Not(part) => write!(f, "(not {part})"),
            Self::And(parts) => write!(f, "({} and {})", parts[0], parts[1]),
            Self::Or(parts) => write!(f, "({} or {})", parts[0], parts[1]),
            Self::Some(crowd, depth, operand) => over(f, "some", *crowd, *depth, operand),
            Self::All(crowd, depth, operand) => over(f, "all", *crowd, *depth, operand),
            Self::Rival(side, state) => {
                write!(f, "rival({}, {} or x = 1 and here = left)", SIDES[*side], STATES[*state])
            }
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Self::X => Number::X(None).fmt(f),
            Self::Global => Number::Global.fmt(f),
            Self::Fork(side) => Number::Fork(side).fmt(f),
            Self::Beside(side) => Number::Beside(side).fmt(f),
        }
    }
}

fn block(statements: &[Statement]) -> String {
    statements.iter().map(|statement| format!("{statement}; ")).collect()
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Assign(place @ (Place::X | Place::Beside(_)), value) => {
                write!(f, "{place} := {value} mod values")
            }
            Self::Assign(place, value) => write!(f, "{place} := {value} mod 2"),
            Self::Draw(place) => write!(f, "{place} := random"),
            Self::Choose(place) => write!(f, "{place} := any"),
            Self::Goto(2, flag) => write!(f, "goto C({flag})"),
            Self::Goto(state, _) => write!(f, "goto {}", STATES[*state]),
            Self::If(test, [a, b]) => write!(f, "if {test} then {}else {}end", block(a), block(b)),
            Self::Cases([a, b]) => {
                write!(f, "random case 1/3: {}case 2/3: {}end", block(a), block(b))
            }
        }
    }
}

impl Display for Class {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Declared(number) => write!(f, "p{number}"),
            Self::State(state) => f.write_str(STATES[*state]),
            Self::X(value) => write!(f, "x{value}"),
        }
    }
}

impl Display for Set {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Everything => write!(f, "all(_)"),
            Self::Init => write!(f, "Init"),
            Self::Some(class) => write!(f, "some({class})"),
            Self::None(class) => write!(f, "all(!{class})"),
            Self::Exactly(count, class) => write!(f, "(exactly {count} {class})"),
            Self::At(process, class) => write!(f, "at({process}: {class})"),
            Self::Row([a, b]) => write!(f, "some({a} {b})"),
            Self::And(parts) => write!(f, "({} & {})", parts[0], parts[1]),
            Self::Or(parts) => write!(f, "({} | {})", parts[0], parts[1]),
        }
    }
}

impl Display for Algorithm {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "algorithm random-tree")?;
        match self.seating {
            Seating::Ring => writeln!(f, "ring")?,
            Seating::Nodes => writeln!(f, "nodes")?,
            Seating::Forks | Seating::Apart => {}
        }
        writeln!(f, "const K = 3\nconst values = {}", if self.x_grows { "n" } else { "K" })?;
        self.leader.iter().try_for_each(|leader| writeln!(f, "role leader = id = {leader}"))?;
        let first = match self.first_x {
            First::Any => "",
            First::Zero => " = 0",
            First::OneForTheLeader => " = if leader then 1 else 0",
        };
        writeln!(f, "local x: 0..values - 1{first}\nlocal u: bool\nstates A, B, C(u)")?;
        for (is_there, line) in [
            (self.starts_anywhere, "start any"),
            (self.has_global, "global g: 0..1 = 0"),
            (self.has_forks, "shared f: 0..1 = 0\nstep never when false: f[left] := 0"),
        ] {
            writeln!(f, "{}", if is_there { line } else { "" })?;
        }
        writeln!(f, "define near(limit) = x <= limit")?;
        for (number, Step { is_due, guard, body }) in self.steps.iter().enumerate() {
            let keyword = if *is_due { "step" } else { "optional" };
            writeln!(f, "{keyword} s{number} when {guard}: {}", block(body))?;
        }
        let [first, second] = &self.classes;
        writeln!(f, "class p0 = {first}\nclass p1 = {second}\ninvariant safe: {}", self.invariant)
    }
}
