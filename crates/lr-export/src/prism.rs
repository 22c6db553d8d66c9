//! The model as PRISM source.
//!
//! Under Unit-Time the source also counts ticks, up to one past the longest arrow, so that the
//! properties need no bound on a reward.

use lr_algorithm::{Set, sets_of};
use lr_game::context::Context;
use lr_network::Graph;
use lr_proof::{Cost, Deadline};
use lr_query::claims::costs_of;
use lr_query::{Clock, Error, Scheduling, if_it_fits};
use lr_world::need;
use lr_world::space::Space;
use lr_world::world::World;

use crate::formulas::{Command, Dialect, Variable, all_of, literal};
use crate::labels;
use crate::labels::Labelled;
use crate::observed::Observed;
use crate::properties::{Listed, Properties, rewards_of};
use crate::tabled::Tabled;

struct Writer<'a> {
    context: &'a Context,
    dialect: &'a dyn Dialect,
    sets: Vec<Labelled<'a>>,
    /// Those that the algorithm's claims count.
    costs: Vec<Cost>,
    has_one_start: bool,
}

/// The model on `graph`, and the properties for the algorithm's own claims.
pub fn source(context: &Context, graph: &Graph) -> Result<(String, String), Error> {
    let algorithm = &context.algorithm;
    if need::is_needed(context, graph) {
        let world = World::unreduced(context, graph)?;
        let system = &world.system;
        let observed = Observed::new(Space { context, world: &world })?;
        let writer = Writer::new(context, &observed, labels::of_system(algorithm, system));
        let has_meaning = |set: &Set| system.region(set).is_ok();
        let texts = writer.texts(graph, has_meaning, |set| observed.lacks(set));
        return world.unless_failed(texts);
    }
    let network = context.network(graph)?;
    let tabled = Tabled { table: network.table(), wiring: network.wiring() };
    let writer = Writer::new(context, &tabled, labels::of_network(algorithm, &network));
    let instance = if_it_fits(context.instance(graph))?;
    let is_empty = |set: &Set| match &instance {
        Some(instance) => Ok(if_it_fits(instance.member(set))? == Some(None)),
        None => Ok(false),
    };
    writer.texts(graph, |set| graph.require_meaning(set).is_ok(), is_empty)
}

impl<'a> Writer<'a> {
    fn new(context: &'a Context, dialect: &'a dyn Dialect, sets: Vec<Labelled<'a>>) -> Self {
        let has_one_start = dialect.starts().is_none();
        Self { context, dialect, sets, costs: costs_of(&context.algorithm), has_one_start }
    }

    /// The model and its properties. `is_empty` says whether a set is known to have no reachable member.
    fn texts(
        &self,
        graph: &Graph,
        has_meaning: impl Fn(&Set) -> bool,
        is_empty: impl Fn(&Set) -> Result<bool, Error>,
    ) -> Result<(String, String), Error> {
        let mut claims = Vec::new();
        for (name, claim) in self.context.algorithm.claims() {
            if claim.given.is_empty() && sets_of(claim).into_iter().all(&has_meaning) {
                // A filter over no state is an error in PRISM.
                let is_vacuous = is_empty(claim.source.set())?;
                claims.push(Listed {
                    name,
                    claim: self.context.at_size(Some(graph), claim)?,
                    is_vacuous,
                });
            }
        }
        let mut model = self.heading(graph);
        model += &if self.has_labelled_steps() { self.one_module() } else { self.modules() };
        let (timer, at_time_0) = self.timer(&claims);
        model += &timer;
        for cost in &self.costs {
            model += &format!(
                "rewards \"{}\"\n{}endrewards\n\n",
                rewards_of(cost.name()),
                self.rewards(cost)?
            );
        }
        if let Some(starts) = self.dialect.starts() {
            model += &format!("init {} endinit\n\n", all_of([starts].into_iter().chain(at_time_0)));
        }
        model += &self.labels();
        let properties =
            Properties { dialect: self.dialect, sets: &self.sets, has_ticks: self.has_ticks() };
        Ok((model, properties.text(&claims)))
    }

    fn has_ticks(&self) -> bool {
        self.context.options.clock == Clock::UnitTime
    }

    fn is_in_rounds(&self) -> bool {
        self.context.options.clock == Clock::Rounds
    }

    /// A reward finds a command by its label. Such a command may change no global variable, so then all
    /// processes have to share one module.
    fn has_labelled_steps(&self) -> bool {
        !self.costs.is_empty() && !self.is_in_rounds()
    }

    fn processes(&self) -> std::ops::Range<usize> {
        0..self.dialect.size()
    }

    fn heading(&self, graph: &Graph) -> String {
        let Context { algorithm, options, .. } = self.context;
        let (clock, kind) = match (options.clock, options.scheduling) {
            (Clock::UnitTime, _) => {
                ("under Unit-Time", "// o says that the process owes a step.\nmdp")
            }
            (Clock::Rounds, _) => ("in rounds", "mdp"),
            (_, Scheduling::Uniform) => ("counting steps that are drawn uniformly", "dtmc"),
            _ => ("counting steps", "mdp"),
        };
        let graph = graph.in_words_for(algorithm).replace(char::is_control, " ");
        format!("// {} {clock}, on {graph}.\n{}{kind}\n", algorithm.name(), self.dialect.legend())
    }

    /// With several starts no variable may have its own.
    fn declaration(&self, name: &str, kind: &str, first: impl std::fmt::Display) -> String {
        let initial = if self.has_one_start { format!(" init {first}") } else { String::new() };
        format!("{name} : {kind}{initial};\n")
    }

    /// The declarations of the variables whose owner `is_wanted`, each after this `prefix`.
    fn variables(&self, prefix: &str, is_wanted: impl Fn(Option<usize>) -> bool) -> String {
        let line = |Variable { name, greatest, first, .. }: Variable| {
            format!("{prefix}{}", self.declaration(&name, &format!("[0..{greatest}]"), first))
        };
        self.dialect
            .variables()
            .into_iter()
            .filter(|variable| is_wanted(variable.owner))
            .map(line)
            .collect()
    }

    fn modules(&self) -> String {
        let module = |process: usize| {
            let variables = self.variables("  ", |owner| owner == Some(process));
            let parts = [
                variables,
                self.debt(process),
                self.commands(process),
                self.tick(process..process + 1),
            ];
            format!("\nmodule process{process}\n{}endmodule\n", parts.concat())
        };
        self.variables("global ", |owner| owner.is_none())
            + &self.processes().map(module).collect::<String>()
    }

    fn one_module(&self) -> String {
        let debts = self.processes().map(|process| self.debt(process)).collect();
        let commands = self.processes().map(|process| self.commands(process)).collect();
        let parts = [self.variables("  ", |_| true), debts, commands, self.tick(self.processes())];
        format!("\nmodule processes\n{}endmodule\n", parts.concat())
    }

    fn debt(&self, process: usize) -> String {
        let declaration =
            || format!("  {}", self.declaration(&format!("o{process}"), "bool", false));
        self.has_ticks().then(declaration).unwrap_or_default()
    }

    fn commands(&self, process: usize) -> String {
        let paid = self.has_ticks().then(|| format!("(o{process}'=false)"));
        let line = |Command { guard, update, step }: Command| {
            let label = match &step {
                _ if self.is_in_rounds() => "round".into(),
                Some(step) if self.has_labelled_steps() => format!("do_{step}"),
                _ => String::new(),
            };
            let comment = step.map_or(String::new(), |step| format!(" // {step}"));
            format!("  [{label}] {guard} -> {update};{comment}\n")
        };
        let mut text: String =
            self.dialect.commands(process, paid.as_deref()).into_iter().map(line).collect();
        if let Some(paid) = paid.filter(|_| self.dialect.can_lapse()) {
            let ready = self.dialect.is_ready(process);
            text += &format!("  [] o{process} & !{ready} -> {paid}; // the debt lapses\n");
        }
        text
    }

    /// The part of some `processes` in a tick.
    fn tick(&self, processes: std::ops::Range<usize>) -> String {
        if !self.has_ticks() {
            return String::new();
        }
        let part = |process| {
            (format!("!o{process}"), format!("(o{process}'={})", self.dialect.is_ready(process)))
        };
        let (paid, owed): (Vec<_>, Vec<_>) = processes.map(part).unzip();
        format!("  [tick] {} -> {};\n", paid.join(" & "), owed.join(" & "))
    }

    /// What keeps time for these `claims`, and the condition that none has passed, if there is one.
    fn timer(&self, claims: &[Listed]) -> (String, Option<String>) {
        if !self.has_ticks() {
            return ("\nrewards \"time\"\n  true : 1;\nendrewards\n\n".into(), None);
        }
        let deadlines = || claims.iter().filter_map(Listed::promised);
        let times =
            deadlines().map(|deadline| if let Deadline::Time(time) = deadline { time } else { 0 });
        let horizon = times.max().unwrap_or(0) + 1;
        let mut variables = self.declaration("ticks", &format!("[0..{horizon}]"), 0);
        let mut update = format!("(ticks'=min(ticks+1, {horizon}))");
        let mut at_time_0 = format!("{} & ticks=0", self.nobody_owes());
        // Time passes for ever just if this changes for ever.
        if deadlines().any(|deadline| deadline == Deadline::Eventually) {
            variables += &format!("  {}", self.declaration("odd", "bool", false));
            update += " & (odd'=!odd)";
            at_time_0 += " & !odd";
        }
        let text = format!(
            "\nmodule timer\n  {variables}  [tick] true -> {update};\nendmodule\n\n\
             rewards \"time\"\n  [tick] true : 1;\nendrewards\n\n"
        );
        (text, Some(at_time_0))
    }

    /// The lines that give `cost`. In a round all commands have one label, so a guard has to tell the price.
    fn rewards(&self, cost: &Cost) -> Result<String, Error> {
        let mut lines = indexmap::IndexMap::new();
        for process in self.processes() {
            for Command { guard, step, .. } in self.dialect.commands(process, None) {
                let Some(step) = step else { continue };
                let price = cost.price(&step, self.dialect.size()).map_err(Error::Invalid)?;
                let key = match self.is_in_rounds() {
                    true => (process, format!("[round] {guard}")),
                    false => (0, format!("[do_{step}] true")),
                };
                if *lines.entry(key).or_insert(price.clone()) != price {
                    return Err(Error::Invalid(format!(
                        "in PRISM source, a process of a round cannot pick among steps that differ in the cost `{}`; DRN and UMB can hold this model",
                        cost.name()
                    )));
                }
            }
        }
        Ok(lines
            .iter()
            .map(|((_, which), price)| format!("  {which} : {};\n", literal(price)))
            .collect())
    }

    fn nobody_owes(&self) -> String {
        all_of(self.processes().filter(|_| self.has_ticks()).map(|process| format!("!o{process}")))
    }

    fn labels(&self) -> String {
        let mut text = format!("label \"paid\" = {};\n", self.nobody_owes());
        for named in &self.sets {
            let members = self.dialect.set(&named.set);
            text += &format!("label \"{}\" = {members};\n", named.label);
            if named.is_plain_in_prism() {
                text += &format!("label \"{}\" = {members};\n", named.name);
            }
        }
        text
    }
}
