//! A configuration in words, whichever way it is stored.

use std::fmt;

use lr_algorithm::{Holder, Side};
use lr_model::Packed;
use lr_network::{Config, Network, System};

/// All that there is to see in a configuration. It displays as answers show one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scene {
    /// The local state of each process, such as `W<`.
    pub states: Vec<String>,
    /// The stored variables of each fork as one word, if any are stored.
    pub stored_forks: Vec<String>,
    /// The name and the value of each variable of each fork, if forks have any.
    pub forks: Vec<Vec<(String, String)>>,
    /// Each process that holds a lock, and the side on which it does.
    pub held: Vec<(usize, Side)>,
    /// The name and the value of each global variable.
    pub globals: Vec<(String, String)>,
}

impl Scene {
    /// What there is to see in a `config` of `network`.
    #[doc(hidden)]
    pub fn of_network(network: &Network, config: Config) -> Self {
        let table = network.table();
        let stored = network.fork_values(config).filter(|_| table.sight().fork_values() > 1);
        let mut scene = Self {
            states: network.letters(config).map(|letter| table.name(letter).to_owned()).collect(),
            stored_forks: stored.map(|fork| table.fork_name(fork).to_owned()).collect(),
            ..Self::default()
        };
        let each = network.fork_values(config).zip(network.graph().users());
        for (value, users) in each.filter(|_| !table.shared_variables().is_empty()) {
            let mut variables = Vec::new();
            for variable in table.shared_variables() {
                let holds = |&&(process, side): &&(usize, Side)| {
                    variable.is_held_by(network.letter(config, process), side)
                };
                let holder = users.iter().find(holds);
                scene.held.extend(holder);
                let value = variable.value(value, holder.is_some());
                variables.push((variable.name().to_owned(), value.to_owned()));
            }
            scene.forks.push(variables);
        }
        scene
    }

    /// What there is to see in a `state` of `system`.
    #[doc(hidden)]
    pub fn of_system(system: &System, state: u128) -> Self {
        let program = system.program();
        let layout = system.model().layout();
        let variables = |holder, cell| -> Vec<_> {
            let each = program.variables(holder, state.get(cell)).into_iter();
            each.map(|(name, value)| (name.to_owned(), value)).collect()
        };
        let forks = layout.forks().iter().map(|&fork| variables(Holder::Fork, fork));
        let forks: Vec<_> = forks.filter(|variables| !variables.is_empty()).collect();
        let word = |fork: &Vec<(String, String)>| {
            fork.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(".")
        };
        Self {
            states: system.locals(state).map(|cell| program.local_name(cell)).collect(),
            stored_forks: forks.iter().map(word).collect(),
            forks,
            held: Vec::new(),
            globals: variables(Holder::System, layout.globals()),
        }
    }

    /// What it displays after the local states: any stored forks in brackets, and any global variables in braces.
    pub fn shared(&self) -> String {
        let globals: Vec<_> =
            self.globals.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let part = |items: &[String], open, close| match items {
            [] => String::new(),
            _ => format!(" {open}{}{close}", items.join(" ")),
        };
        part(&self.stored_forks, '[', ']') + &part(&globals, '{', '}')
    }
}

impl fmt::Display for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&(self.states.join(" ") + &self.shared()))
    }
}
