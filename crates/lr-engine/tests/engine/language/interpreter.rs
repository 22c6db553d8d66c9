//! What the trees mean, on plain vectors. It uses nothing of the product.

use std::collections::BTreeMap;

use super::tree::{
    Algorithm, Class, Condition, Crowd, First, Number, Place, STATES, Seating, Set, Statement, Who,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    State(usize),
    X(usize),
    /// It is 0 outside state `C`.
    U(usize),
    Fork(usize),
    Global,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Config(BTreeMap<Variable, i64>);

/// One way in which a step goes.
#[derive(Clone)]
struct Run {
    config: Config,
    written: BTreeMap<Variable, i64>,
    probability: f64,
    choice: i64,
}

/// A step or a round, with the adversary's choices made.
#[derive(Clone)]
pub(super) struct Move {
    /// Each process that moves, and the number of its step.
    pub(super) movers: Vec<(usize, usize)>,
    outcomes: Vec<(BTreeMap<Variable, i64>, f64)>,
}

/// Two processes of a round can write different values to one variable.
#[derive(Debug)]
pub(super) struct Conflict;

pub(super) struct Interpreter<'a> {
    pub(super) algorithm: &'a Algorithm,
    edges: Vec<[usize; 2]>,
    pub(super) size: usize,
}

impl Move {
    /// Where it may lead from `config`, and with what probability.
    pub(super) fn ends(&self, config: &Config) -> Vec<(Config, f64)> {
        let after = |written: &BTreeMap<_, _>| {
            Config(config.0.clone().into_iter().chain(written.clone()).collect())
        };
        self.outcomes.iter().map(|(written, probability)| (after(written), *probability)).collect()
    }
}

impl<'a> Interpreter<'a> {
    /// `graph` is a list such as `a-b b-c`, whose letters first come in order.
    pub(super) fn new(algorithm: &'a Algorithm, graph: &str) -> Self {
        let ends = |edge: &str| [0, 2].map(|place| usize::from(edge.as_bytes()[place] - b'a'));
        let edges: Vec<_> = graph.split(' ').map(ends).collect();
        let nodes = 1 + edges.iter().flatten().max().unwrap();
        Self {
            size: if algorithm.seating == Seating::Nodes { nodes } else { edges.len() },
            algorithm,
            edges,
        }
    }

    fn values_of_x(&self) -> i64 {
        if self.algorithm.x_grows { self.size as i64 } else { 2 }
    }

    fn forks(&self) -> std::ops::Range<usize> {
        0..if self.algorithm.has_forks { 1 + self.edges.iter().flatten().max().unwrap() } else { 0 }
    }

    pub(super) fn starts(&self) -> Vec<Config> {
        let shared = self.forks().map(Variable::Fork).chain([Variable::Global]);
        let mut configs = vec![Config(shared.map(|variable| (variable, 0)).collect())];
        for process in 0..self.size {
            let values = match self.algorithm.first_x {
                First::Any => 0..self.values_of_x(),
                First::OneForTheLeader if self.algorithm.leader == Some(process) => 1..2,
                _ => 0..1,
            };
            let states = &[(0, 0), (1, 0), (2, 0), (2, 1)]
                [..if self.algorithm.starts_anywhere { 4 } else { 1 }];
            let mut longer = Vec::new();
            for (config, x) in
                configs.iter().flat_map(|config| values.clone().map(move |x| (config, x)))
            {
                for &(state, u) in states {
                    let more = [
                        (Variable::State(process), state),
                        (Variable::X(process), x),
                        (Variable::U(process), u),
                    ];
                    longer.push(Config(config.0.clone().into_iter().chain(more).collect()));
                }
            }
            configs = longer;
        }
        configs
    }

    pub(super) fn state_of(&self, config: &Config, process: usize) -> usize {
        config.0[&Variable::State(process)] as usize
    }

    /// As the product shows one.
    pub(super) fn show(&self, config: &Config) -> String {
        let local = |process| {
            let flag = match (self.state_of(config, process), config.0[&Variable::U(process)]) {
                (2, 0) => ".no_u",
                (2, _) => ".u",
                _ => "",
            };
            format!(
                "{}.x{}{flag}",
                STATES[self.state_of(config, process)],
                config.0[&Variable::X(process)]
            )
        };
        let mut words: Vec<_> = (0..self.size).map(local).collect();
        let forks: Vec<_> =
            self.forks().map(|fork| config.0[&Variable::Fork(fork)].to_string()).collect();
        words.extend(self.algorithm.has_forks.then(|| format!("[{}]", forks.join(" "))));
        words.extend(
            self.algorithm.has_global.then(|| format!("{{g={}}}", config.0[&Variable::Global])),
        );
        words.join(" ")
    }

    pub(super) fn contains(&self, set: &Set, config: &Config) -> bool {
        let is_in = |class: &Class, process: usize| match *class {
            Class::Declared(number) => {
                self.is_true(&self.algorithm.classes[number], config, process, &[])
            }
            Class::State(state) => self.state_of(config, process) == state,
            Class::X(value) => config.0[&Variable::X(process)] == value,
        };
        let count = |class| (0..self.size).filter(|&process| is_in(class, process)).count();
        match set {
            Set::Everything => true,
            Set::Init => self.is_start(config),
            Set::Some(class) => count(class) > 0,
            Set::None(class) => count(class) == 0,
            Set::Exactly(number, class) => count(class) == *number,
            Set::At(process, class) => is_in(class, *process),
            Set::Row([a, b]) => {
                (0..self.size).any(|p| is_in(a, p) && is_in(b, (p + 1) % self.size))
            }
            Set::And(parts) => parts.iter().all(|part| self.contains(part, config)),
            Set::Or(parts) => parts.iter().any(|part| self.contains(part, config)),
        }
    }

    fn is_start(&self, config: &Config) -> bool {
        config.0.iter().all(|(variable, &value)| match (*variable, self.algorithm.first_x) {
            (Variable::State(_) | Variable::U(_), _) => {
                self.algorithm.starts_anywhere || value == 0
            }
            (Variable::X(_), First::Any) => true,
            (Variable::X(p), First::OneForTheLeader) => {
                value == i64::from(self.algorithm.leader == Some(p))
            }
            _ => value == 0,
        })
    }

    pub(super) fn moves_of(&self, config: &Config, process: usize) -> Vec<Move> {
        let mut moves = Vec::new();
        for (number, step) in self.algorithm.steps.iter().enumerate() {
            if !self.is_true(&step.guard, config, process, &[]) {
                continue;
            }
            let first = Run {
                config: config.clone(),
                written: BTreeMap::new(),
                probability: 1.0,
                choice: 0,
            };
            for runs in self.run(&step.body, first, process).chunk_by(|a, b| a.choice == b.choice) {
                let outcomes =
                    runs.iter().map(|run| (run.written.clone(), run.probability)).collect();
                moves.push(Move { movers: vec![(process, number)], outcomes });
            }
        }
        moves
    }

    /// Each way to take one move of every process that has any. There is none if no process has.
    pub(super) fn rounds(&self, config: &Config) -> Result<Vec<Move>, Conflict> {
        let mut rounds = vec![Move { movers: Vec::new(), outcomes: vec![(BTreeMap::new(), 1.0)] }];
        for moves in
            (0..self.size).map(|process| self.moves_of(config, process)).filter(|m| !m.is_empty())
        {
            let mut longer = Vec::new();
            for (round, more) in
                rounds.iter().flat_map(|round| moves.iter().map(move |more| (round, more)))
            {
                let mut outcomes = BTreeMap::new();
                for ((a, p), (b, q)) in
                    round.outcomes.iter().flat_map(|a| more.outcomes.iter().map(move |b| (a, b)))
                {
                    if a.iter().any(|(variable, value)| {
                        b.get(variable).is_some_and(|other| other != value)
                    }) {
                        return Err(Conflict);
                    }
                    *outcomes
                        .entry(a.clone().into_iter().chain(b.clone()).collect())
                        .or_default() += p * q;
                }
                longer.push(Move {
                    movers: [&round.movers[..], &more.movers].concat(),
                    outcomes: outcomes.into_iter().collect(),
                });
            }
            rounds = longer;
        }
        rounds.retain(|round| !round.movers.is_empty());
        Ok(rounds)
    }

    fn run(&self, statements: &[Statement], mut run: Run, process: usize) -> Vec<Run> {
        let Some((statement, rest)) = statements.split_first() else { return vec![run] };
        let with = |mut run: Run, variable, value| {
            run.config.0.insert(variable, value);
            run.written.insert(variable, value);
            run
        };
        let resolved = |place: Place| match place {
            Place::X => (Variable::X(process), self.values_of_x()),
            Place::Beside(side) => (Variable::X(self.beside(process, side)), self.values_of_x()),
            Place::Global => (Variable::Global, 2),
            Place::Fork(side) => (Variable::Fork(self.edges[process][side]), 2),
        };
        let runs = match statement {
            Statement::Assign(place, number) => {
                let (variable, values) = resolved(*place);
                let value = self.value(number, &run.config, process, &[]).rem_euclid(values);
                vec![with(run, variable, value)]
            }
            Statement::Draw(place) => {
                let (variable, values) = resolved(*place);
                run.probability /= values as f64;
                (0..values).map(|value| with(run.clone(), variable, value)).collect()
            }
            Statement::Choose(place) => {
                let (variable, values) = resolved(*place);
                (0..values)
                    .map(|choice| with(Run { choice, ..run.clone() }, variable, choice))
                    .collect()
            }
            Statement::Goto(state, flag) => {
                let flag = *state == 2 && self.is_true(flag, &run.config, process, &[]);
                vec![with(
                    with(run, Variable::State(process), *state as i64),
                    Variable::U(process),
                    flag.into(),
                )]
            }
            Statement::If(test, blocks) => self.run(
                &blocks[usize::from(!self.is_true(test, &run.config, process, &[]))],
                run,
                process,
            ),
            Statement::Cases(blocks) => {
                let case = |(block, thirds): (&Vec<_>, f64)| {
                    self.run(
                        block,
                        Run { probability: run.probability * thirds / 3.0, ..run.clone() },
                        process,
                    )
                };
                blocks.iter().zip([1.0, 2.0]).flat_map(case).collect()
            }
        };
        runs.into_iter().flat_map(|run| self.run(rest, run, process)).collect()
    }

    fn beside(&self, process: usize, side: usize) -> usize {
        (process + [self.size - 1, 1][side]) % self.size
    }

    fn crowd(&self, crowd: Crowd, process: usize) -> impl Iterator<Item = usize> {
        let are_joined = move |other: usize| match self.algorithm.seating {
            Seating::Nodes => {
                self.edges.contains(&[process, other]) || self.edges.contains(&[other, process])
            }
            _ => self.edges[process].iter().any(|fork| self.edges[other].contains(fork)),
        };
        (0..self.size).filter(move |&other| match crowd {
            Crowd::Processes => true,
            Crowd::Others => other != process,
            Crowd::Neighbours => other != process && are_joined(other),
        })
    }

    /// `peers` has the process of each open aggregate.
    fn value(&self, number: &Number, config: &Config, process: usize, peers: &[usize]) -> i64 {
        let of = |who: &Who| who.map_or(process, |depth| peers[depth]);
        let value = |number| self.value(number, config, process, peers);
        let scopes =
            |crowd: &Crowd| self.crowd(*crowd, process).map(|peer| [peers, &[peer]].concat());
        let each = |crowd, operand| {
            scopes(crowd).map(move |peers| self.value(operand, config, process, &peers))
        };
        match number {
            Number::Literal(number) => *number,
            Number::Size => self.size as i64,
            Number::Constant => 2,
            Number::Id(who) => of(who) as i64,
            Number::X(who) => config.0[&Variable::X(of(who))],
            Number::Global => config.0[&Variable::Global],
            Number::Fork(side) => config.0[&Variable::Fork(self.edges[process][*side])],
            Number::Beside(side) => config.0[&Variable::X(self.beside(process, *side))],
            Number::Plus(parts) => value(&parts[0]) + value(&parts[1]),
            Number::Minus(parts) => value(&parts[0]) - value(&parts[1]),
            Number::Square(base) => value(base).pow(2),
            Number::If(test, parts) => {
                value(&parts[usize::from(!self.is_true(test, config, process, peers))])
            }
            Number::Count(crowd, _, test) => scopes(crowd)
                .filter(|peers| self.is_true(test, config, process, peers))
                .count() as i64,
            Number::Sum(crowd, _, operand) => each(crowd, operand).sum(),
            Number::Min(crowd, _, operand) => each(crowd, operand).min().unwrap(),
            Number::Max(crowd, _, operand) => each(crowd, operand).max().unwrap(),
        }
    }

    fn is_true(
        &self,
        condition: &Condition,
        config: &Config,
        process: usize,
        peers: &[usize],
    ) -> bool {
        let of = |who: &Who| who.map_or(process, |depth| peers[depth]);
        let value = |number| self.value(number, config, process, peers);
        let is_true = |condition| self.is_true(condition, config, process, peers);
        let each = |crowd: &Crowd, test| {
            self.crowd(*crowd, process)
                .map(move |peer| self.is_true(test, config, process, &[peers, &[peer]].concat()))
        };
        match condition {
            Condition::InState(who, state) => self.state_of(config, of(who)) == *state,
            Condition::Flagged(who) => config.0[&Variable::U(of(who))] == 1,
            Condition::Leader(who) => self.algorithm.leader == Some(of(who)),
            Condition::Near(who, limit) => config.0[&Variable::X(of(who))] <= value(limit),
            Condition::Equal(parts) => value(&parts[0]) == value(&parts[1]),
            Condition::Less(parts) => value(&parts[0]) < value(&parts[1]),
            Condition::Not(part) => !is_true(part),
            Condition::And(parts) => parts.iter().all(is_true),
            Condition::Or(parts) => parts.iter().any(is_true),
            Condition::Some(crowd, _, test) => each(crowd, test).any(|is_true| is_true),
            Condition::All(crowd, _, test) => each(crowd, test).all(|is_true| is_true),
            Condition::Rival(side, state) => self.crowd(Crowd::Others, process).any(|other| {
                let place =
                    self.edges[other].iter().position(|&fork| fork == self.edges[process][*side]);
                let has_one = config.0[&Variable::X(other)] == 1;
                place.is_some_and(|here| {
                    self.state_of(config, other) == *state || has_one && here == 0
                })
            }),
        }
    }
}
