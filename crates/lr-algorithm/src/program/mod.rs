//! An algorithm as rules that are worked out when a search first needs them.

mod cells;
mod criterion;
mod memo;
mod moves;
mod reader;
mod record;

use std::fmt;
use std::sync::OnceLock;

use lr_model::{Changes, Enabled, Port, Rules, Surroundings, Widths};
use lr_proof::language::SyntaxError;

use self::cells::Cells;
pub(crate) use self::cells::Source;
pub use self::criterion::Criterion;
use self::criterion::Test;
use self::moves::Move;
pub use self::moves::Update;
pub use self::reader::Gaze;
use self::reader::Reader;
pub use self::record::{Field, Holder};
use crate::compile::compiler::Compiled;
use crate::compile::names;
use crate::set::Class;

/// The steps of any algorithm at one size, as the [`Rules`] of a model.
///
/// A mistake in the code shows only when its situation is met. The process then has no move there, so
/// whoever has searched must ask for the [`mistake`](Self::mistake) before trusting the result.
pub struct Program {
    cells: Cells,
    steps: Reader<Vec<Move>>,
    /// By definition, for those that are classes.
    classes: Vec<Option<Reader<bool>>>,
    /// By process, for the first of each kind.
    local_starts: Vec<Vec<u64>>,
    fork_starts: Vec<u64>,
    global_starts: Vec<u64>,
    mistake: OnceLock<SyntaxError>,
}

impl Program {
    pub(crate) fn new(source: Source) -> Compiled<Self> {
        let cells = Cells::new(source)?;
        let code = &cells.source.code;
        let local_starts =
            cells.kinds.iter().enumerate().map(|(process, &kind)| match kind == process {
                true => cells.starts(Holder::Process, Some(kind)),
                false => Ok(Vec::new()),
            });
        let classes = code.definitions.iter();
        Ok(Self {
            steps: Reader::new(&cells, &code.reads),
            classes: classes.map(|d| d.is_class.then(|| Reader::new(&cells, &d.reads))).collect(),
            local_starts: local_starts.collect::<Compiled<_>>()?,
            fork_starts: cells.starts(Holder::Fork, None)?,
            global_starts: cells.starts(Holder::System, None)?,
            mistake: OnceLock::new(),
            cells,
        })
    }

    /// The bits that each kind of cell needs.
    pub fn widths(&self) -> Widths {
        let mut widths = Widths::of_process(self.cells.record(Holder::Process).bits);
        widths.fork = self.cells.record(Holder::Fork).bits;
        widths.globals = self.cells.record(Holder::System).bits;
        widths
    }

    /// The variables of a cell.
    pub fn fields(&self, holder: Holder) -> &[Field] {
        &self.cells.record(holder).fields
    }

    /// For each process, the first one that the code cannot tell from it by a role or by `id`.
    pub fn kinds(&self) -> &[usize] {
        &self.cells.kinds
    }

    /// The values with which a cell may begin, in order. Only those of a process depend on `process`.
    #[inline]
    pub fn starts(&self, holder: Holder, process: usize) -> &[u64] {
        match holder {
            Holder::Process => &self.local_starts[self.cells.kinds[process]],
            Holder::Fork => &self.fork_starts,
            Holder::System => &self.global_starts,
        }
    }

    /// Every value of a cell in order, unless there are more than `limit`.
    pub fn values(&self, holder: Holder, limit: usize) -> Option<Vec<u64>> {
        self.cells.all_values(holder, limit)
    }

    /// The name of each step, by its number.
    pub fn step_names(&self) -> impl Iterator<Item = &str> {
        self.cells.source.code.steps.iter().map(|step| step.name.as_str())
    }

    /// The name of each of the file's `states`, by its number.
    pub fn state_names(&self) -> impl Iterator<Item = &str> {
        self.cells.source.code.states.iter().map(|state| state.name.as_str())
    }

    /// The number of the state in which a process with this `cell` is.
    pub fn state_of(&self, cell: u64) -> usize {
        self.cells.state_of(cell)
    }

    /// The name of the local state of a process with this `cell`, such as `W<`.
    pub fn local_name(&self, cell: u64) -> String {
        names::name(&self.cells.source.code, &self.cells.unpack_local(cell))
    }

    /// The name and the value of each variable in a `cell` of a fork, or in the global one.
    pub fn variables(&self, holder: Holder, cell: u64) -> Vec<(&str, String)> {
        let source = &self.cells.source;
        let (variables, types) = source.declarations(holder);
        let values = self.cells.record(holder).unpack(types, cell);
        variables
            .iter()
            .zip(values)
            .map(|(v, value)| (&*v.name, source.code.show(&value)))
            .collect()
    }

    /// What the steps may read.
    pub fn gaze(&self) -> Gaze {
        self.steps.gaze
    }

    /// The first mistake that the steps or [`meets`](Self::meets) have run into, if there was one.
    pub fn mistake(&self) -> Option<&SyntaxError> {
        self.mistake.get()
    }

    /// `class` as a test. There is none if it is not from this algorithm's vocabulary.
    pub fn criterion(&self, class: &Class) -> Option<Criterion> {
        Test::new(&self.cells, class).map(Criterion)
    }

    /// What `criterion` may read.
    pub fn gaze_of(&self, criterion: &Criterion) -> Gaze {
        self.gaze_of_test(&criterion.0)
    }

    /// Whether a process with these surroundings meets `criterion`. A mistake is kept, and counts as no.
    #[inline]
    pub fn meets(&self, criterion: &Criterion, around: &impl Surroundings) -> bool {
        self.passes(&criterion.0, around).unwrap_or_else(|mistake| {
            self.keep(mistake, around);
            false
        })
    }

    /// The same for surroundings that may never occur, where a mistake is only a lack of an answer.
    pub fn would_meet(&self, criterion: &Criterion, around: &impl Surroundings) -> Option<bool> {
        self.passes(&criterion.0, around).ok()
    }

    fn class(&self, number: usize) -> &Reader<bool> {
        self.classes[number].as_ref().expect("only a class is a condition")
    }

    fn gaze_of_test(&self, test: &Test) -> Gaze {
        match test {
            Test::Declared(number) => self.class(*number).gaze,
            Test::InPlace(condition) => condition.reader.gaze,
            Test::SharedStart => Gaze::at_all_that_is_shared(),
            Test::Not(test) => self.gaze_of_test(test),
            Test::Any(parts) => {
                parts.iter().map(|part| self.gaze_of_test(part)).fold(Gaze::default(), Gaze::union)
            }
            Test::Bits { .. } | Test::OneOf(_) | Test::LocalStart => Gaze::default(),
        }
    }

    fn passes(&self, test: &Test, around: &impl Surroundings) -> Compiled<bool> {
        let is_start =
            |holder, cell| self.starts(holder, around.process()).binary_search(&cell).is_ok();
        Ok(match test {
            Test::Bits { mask, bits } => around.local() & mask == *bits,
            Test::OneOf(cells) => cells.binary_search(&around.local()).is_ok(),
            Test::LocalStart => is_start(Holder::Process, around.local()),
            Test::SharedStart => {
                Port::SIDES.iter().all(|&side| is_start(Holder::Fork, around.shared(side)))
                    && is_start(Holder::System, around.shared(Port::Others))
            }
            Test::Declared(number) => {
                let condition = &self.cells.source.code.definitions[*number].body;
                let class = self.class(*number);
                class.with(
                    &self.cells,
                    around,
                    |machine| machine.truth(condition, &[]),
                    |&is| is,
                )?
            }
            Test::InPlace(condition) => condition.is_met(around)?,
            Test::Not(test) => !self.passes(test, around)?,
            Test::Any(parts) => {
                let mut passed = parts.iter().map(|part| self.passes(part, around));
                passed.find(|passes| *passes != Ok(false)).unwrap_or(Ok(false))?
            }
        })
    }

    #[cold]
    fn keep(&self, mut mistake: SyntaxError, around: &impl Surroundings) {
        mistake.message += &format!(" (met by a process in {})", self.local_name(around.local()));
        _ = self.mistake.set(mistake);
    }
}

impl Rules for Program {
    type Effect = Update;

    #[inline]
    fn for_each_move(&self, around: &impl Surroundings, mut visit: impl FnMut(Enabled<Update>)) {
        let offer = |moves: &Vec<Move>| {
            moves.iter().for_each(|m| visit(Enabled::new(m.step, m.is_due, &m.updates)));
        };
        let cells = &self.cells;
        if let Err(mistake) =
            self.steps.with(cells, around, |machine| moves::of(cells, machine), offer)
        {
            self.keep(mistake, around);
        }
    }

    #[inline]
    fn weight(&self, update: &Update) -> u32 {
        update.weight
    }

    #[inline]
    fn apply(&self, update: &Update, to: &mut impl Changes) {
        update.apply(to);
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("name", &self.cells.source.code.name)
            .finish_non_exhaustive()
    }
}
