//! The names that an algorithm's sets have in other tools.

use lr_algorithm::{Algorithm, Set, on_a_ring};
use lr_network::{Network, System};

/// Labels that mean something else there.
const TAKEN: [&str; 3] = ["init", "deadlock", "paid"];

/// A named set of the algorithm.
pub(crate) struct Labelled<'a> {
    pub(crate) name: &'a str,
    /// `in_` and the name, which any tool can read. PRISM reserves most capitals, even between quotes.
    pub(crate) label: String,
    pub(crate) set: Set,
}

impl Labelled<'_> {
    /// Whether an explicit model can use the bare name as well.
    pub(crate) fn is_plain(&self) -> bool {
        self.label[3..] == *self.name
            && !TAKEN.contains(&self.name)
            && !self.name.starts_with("in_")
    }

    /// Whether PRISM source can. Of its keywords, only single letters and operators have capitals.
    pub(crate) fn is_plain_in_prism(&self) -> bool {
        let is_keyword = "A C E F G I P R S U W X".split(' ').any(|letter| letter == self.name)
            || ["Pm", "Rm"].iter().any(|operator| self.name.starts_with(operator));
        self.is_plain()
            && self.name.starts_with(|first: char| first.is_ascii_uppercase())
            && !is_keyword
    }
}

/// The sets that have a meaning on `network`.
pub(crate) fn of_network<'a>(algorithm: &'a Algorithm, network: &Network) -> Vec<Labelled<'a>> {
    let graph = network.graph();
    labelled(algorithm, |set| {
        graph.require_meaning(set).ok()?;
        Some(if graph.is_ring() { on_a_ring(set, network.table()) } else { set.clone() })
    })
}

/// The same for `system`.
pub(crate) fn of_system<'a>(algorithm: &'a Algorithm, system: &System) -> Vec<Labelled<'a>> {
    labelled(algorithm, |set| system.region(set).is_ok().then(|| set.clone()))
}

/// The sets to which `adopted` gives a form.
fn labelled(algorithm: &Algorithm, adopted: impl Fn(&Set) -> Option<Set>) -> Vec<Labelled<'_>> {
    let mut all: Vec<Labelled> = Vec::new();
    for (name, set) in algorithm.vocabulary().sets() {
        let Some(set) = adopted(set) else { continue };
        let mut label = format!(
            "in_{}",
            name.replace(|character: char| !character.is_ascii_alphanumeric(), "_")
        );
        while all.iter().any(|earlier| earlier.label == label) {
            label.push('_');
        }
        all.push(Labelled { name, label, set });
    }
    all
}
