//! The model as PRISM source.
//!
//! Under Unit-Time the source also counts ticks, up to one past the longest arrow, so that the
//! properties need no bound on a reward.

use lr_algorithm::{Claim, Set};
use lr_network::Graph;
use lr_proof::Bound;
use lr_proof::language::Formula;

use super::formulas::{Dialect, Variable, all_of};
use super::labels::{self, Labelled};
use super::observed::Observed;
use super::tabled::Tabled;
use crate::claims::sets_of;
use crate::context::Context;
use crate::error::{Error, if_it_fits};
use crate::options::Clock;
use crate::searched;
use crate::searched::space::Space;
use crate::searched::world::World;

const HEADING: &str =
    "// Each property is a miss: the best chance of one tick too many without the target.\n";

struct Writer<'a> {
    dialect: &'a dyn Dialect,
    is_timed: bool,
    sets: Vec<Labelled<'a>>,
}

pub(crate) fn source(context: &Context, graph: &Graph) -> Result<(String, String), Error> {
    let algorithm = &context.algorithm;
    let is_timed = context.options.clock == Clock::UnitTime;
    if searched::is_needed(context, graph) {
        let world = World::unreduced(context, graph)?;
        let system = &world.system;
        let observed = Observed::new(Space { context, world: &world })?;
        let writer =
            Writer { dialect: &observed, is_timed, sets: labels::of_system(algorithm, system) };
        let has_meaning = |set: &Set| system.region(set).is_ok();
        let texts = writer.texts(context, graph, has_meaning, |set| observed.lacks(set));
        return world.unless_failed(texts);
    }
    let network = context.network(graph)?;
    let tabled = Tabled { table: network.table(), wiring: network.wiring() };
    let writer =
        Writer { dialect: &tabled, is_timed, sets: labels::of_network(algorithm, &network) };
    let instance = if_it_fits(context.instance(graph))?;
    let is_empty = |set: &Set| match &instance {
        Some(instance) => Ok(if_it_fits(instance.member(set))? == Some(None)),
        None => Ok(false),
    };
    writer.texts(context, graph, |set| graph.require_meaning(set).is_ok(), is_empty)
}

/// With several starts no variable may have its own.
fn declaration(
    name: &str,
    kind: &str,
    first: impl std::fmt::Display,
    has_one_start: bool,
) -> String {
    let initial = if has_one_start { format!(" init {first}") } else { String::new() };
    format!("{name} : {kind}{initial};\n")
}

fn time_of(claim: &Claim) -> Option<usize> {
    if let Bound::Within { time, .. } | Bound::BestProbability(time) = claim.bound {
        Some(time)
    } else {
        None
    }
}

impl Writer<'_> {
    /// The model and its properties. `is_empty` says whether a set is known to have no reachable member.
    fn texts(
        &self,
        context: &Context,
        graph: &Graph,
        has_meaning: impl Fn(&Set) -> bool,
        is_empty: impl Fn(&Set) -> Result<bool, Error>,
    ) -> Result<(String, String), Error> {
        let algorithm = &context.algorithm;
        let is_kept =
            |claim: &Claim| claim.given.is_empty() && sets_of(claim).into_iter().all(&has_meaning);
        let claims: Vec<_> = algorithm.claims().filter(|(_, claim)| is_kept(claim)).collect();
        let horizon = claims.iter().filter_map(|(_, claim)| time_of(claim)).max().unwrap_or(0) + 1;
        let clock = match context.options.clock {
            Clock::UnitTime => "under Unit-Time",
            Clock::Steps => "counting steps",
            Clock::Rounds => "in rounds",
        };
        let graph_words = graph.in_words_for(algorithm).replace(char::is_control, " ");
        let mut model = format!("// {} {clock}, on {graph_words}.\n", algorithm.name());
        model += &self.dialect.legend();
        model +=
            if self.is_timed { "// o says that the process owes a step.\nmdp\n" } else { "mdp\n" };
        let variables = self.dialect.variables();
        let starts = self.dialect.starts();
        let has_one_start = starts.is_none();
        let declared_by = |owner: Option<usize>, prefix: &str| -> String {
            let declaration = |Variable { name, greatest, first, .. }: &Variable| {
                format!(
                    "{prefix}{}",
                    declaration(name, &format!("[0..{greatest}]"), first, has_one_start)
                )
            };
            variables.iter().filter(|variable| variable.owner == owner).map(declaration).collect()
        };
        model += &declared_by(None, "global ");
        for process in self.processes() {
            model += &format!("\nmodule process{process}\n{}", declared_by(Some(process), "  "));
            model += &self.behaviour(process, has_one_start);
            model += "endmodule\n";
        }
        model += &self.timer(horizon, has_one_start);
        if let Some(starts) = starts {
            let clock = self.is_timed.then(|| format!("{} & ticks=0", self.nobody_owes()));
            model += &format!("init {} endinit\n\n", all_of([starts].into_iter().chain(clock)));
        }
        model += &self.labels();
        // A filter over no state is an error in PRISM.
        let mut vacuous = Vec::new();
        for (name, claim) in &claims {
            vacuous.extend(is_empty(claim.source.set())?.then_some(*name));
        }
        Ok((model, self.properties(&claims, &vacuous)))
    }

    fn processes(&self) -> std::ops::Range<usize> {
        0..self.dialect.size()
    }

    /// The commands of `process`, and under Unit-Time its debt.
    fn behaviour(&self, process: usize, has_one_start: bool) -> String {
        if !self.is_timed {
            return self.dialect.commands(process, None);
        }
        let paid = format!("(o{process}'=false)");
        let ready = self.dialect.is_ready(process);
        let mut text =
            format!("  {}", declaration(&format!("o{process}"), "bool", false, has_one_start));
        text += &self.dialect.commands(process, Some(&paid));
        if self.dialect.can_lapse() {
            text += &format!("  [] o{process} & !{ready} -> {paid}; // the debt lapses\n");
        }
        text + &format!("  [tick] !o{process} -> (o{process}'={ready});\n")
    }

    fn timer(&self, horizon: usize, has_one_start: bool) -> String {
        if !self.is_timed {
            return "\nrewards \"time\"\n  true : 1;\nendrewards\n\n".to_owned();
        }
        let ticks = declaration("ticks", &format!("[0..{horizon}]"), 0, has_one_start);
        format!(
            "\nmodule timer\n  {ticks}  [tick] true -> (ticks'=min(ticks+1, {horizon}));\nendmodule\n\n\
             rewards \"time\"\n  [tick] true : 1;\nendrewards\n\n"
        )
    }

    fn nobody_owes(&self) -> String {
        all_of(self.processes().filter(|_| self.is_timed).map(|process| format!("!o{process}")))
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

    /// A union of named sets goes by their labels, and any other set is written out.
    fn condition(&self, formula: &Formula<Set>) -> String {
        let label = |name: &str| {
            Some(format!("\"{}\"", self.sets.iter().find(|own| own.name == name)?.label))
        };
        let labels: Option<Vec<_>> = formula.to_string().split(" | ").map(label).collect();
        labels.map_or_else(|| self.dialect.set(formula.set()), |labels| labels.join(" | "))
    }

    fn properties(&self, claims: &[(&str, &Claim)], vacuous: &[&str]) -> String {
        let mut text = match self.is_timed {
            true => format!("{HEADING}// The arrow's least probability is 1 minus it. A plain Pmin would be 0, for it lets time stop.\n"),
            false => "// Each property is the least probability, or the greatest expected number of steps.\n".to_owned(),
        };
        let mut names: Vec<String> = Vec::new();
        for (name, claim) in claims {
            if vacuous.contains(name) {
                text += &format!("\n// {claim} is vacuous: no reachable state is in its source.\n");
                continue;
            }
            let (source, target) = (self.condition(&claim.source), self.condition(&claim.target));
            let is_expected = matches!(claim.bound, Bound::Expected(_) | Bound::WorstExpected);
            let source = if source.contains('"') && source.contains('|') {
                format!("({source})")
            } else {
                source
            };
            let property = match (time_of(claim), self.is_timed) {
                (Some(time), true) => {
                    format!("max, Pmax=? [ !({target}) U ticks={} ], {source} & ticks=0", time + 1)
                }
                (Some(time), false) => format!("min, Pmin=? [ F<={time} ({target}) ], {source}"),
                (None, false) if is_expected => {
                    format!("max, R{{\"time\"}}max=? [ F ({target}) ], {source}")
                }
                _ => continue,
            };
            let mut name = name.replace(|own: char| !own.is_ascii_alphanumeric() && own != '_', "");
            // Only a name with a digit or an underscore is sure to be no keyword.
            if name != "main" && !name.contains(|own: char| !own.is_ascii_alphabetic())
                || !name.starts_with(char::is_alphabetic)
            {
                name = format!("claim_{name}");
            }
            while names.contains(&name)
                || self.sets.iter().any(|own| own.name == name || own.label == name)
            {
                name.push('_');
            }
            text += &format!("\n// {claim}\n\"{name}\": filter({property});\n");
            names.push(name);
        }
        text
    }
}
