//! Writing DRN.

use std::io::{self, Write};

use crate::model::Model;

/// Writes `model` as an MDP with exact fractions. A deadlock gets a self-loop.
pub fn write_drn(model: &Model, mut out: impl Write) -> io::Result<()> {
    write(model, &mut out)
}

fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let states = 0..model.mdp.state_count();
    let choices: usize = states.clone().map(|state| model.written_choices(state).count()).sum();
    let names: String = model.rewards.keys().map(|name| format!("{name} ")).collect();
    writeln!(
        out,
        "@type: MDP\n@parameters\n\n@reward_models\n{names}\n@nr_states\n{}\n@nr_choices\n{choices}\n@model",
        states.len()
    )?;
    let named = [("init", &model.initial)]
        .into_iter()
        .chain(model.labels.iter().map(|(name, states)| (name.as_str(), states)));
    let spelt = |name: &str| {
        // A bare `[` would begin a list of rewards.
        let needs_quotes = name.contains(char::is_whitespace) || name.starts_with('[');
        if needs_quotes { format!(" \"{name}\"") } else { format!(" {name}") }
    };
    let labels: Vec<_> = named.map(|(name, states)| (spelt(name), model.flags(states))).collect();
    let rewards = |choice: Option<usize>| {
        let each: Vec<_> = model
            .rewards
            .values()
            .map(|all| choice.map_or("0".into(), |choice| all[choice].to_string()))
            .collect();
        if each.is_empty() { String::new() } else { format!(" [{}]", each.join(", ")) }
    };
    for state in states {
        let of_state: String = labels
            .iter()
            .filter(|(_, flags)| flags[state])
            .map(|(name, _)| name.as_str())
            .collect();
        writeln!(out, "state {state}{}{of_state}", rewards(None))?;
        for (action, choice) in model.written_choices(state).enumerate() {
            writeln!(out, "\taction {action}{}", rewards(choice))?;
            model
                .written_outcomes(state, choice)
                .iter()
                .try_for_each(|(next, p)| writeln!(out, "\t\t{next} : {p}"))?;
        }
    }
    out.flush()
}
