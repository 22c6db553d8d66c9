//! Writing a set in the language of claims, from the structure that was checked.

use crate::sets::{Class, Pattern, Set};
use crate::steps::Steps;

pub(crate) fn set(set: &Set, steps: &Steps) -> String {
    let part = |part: &Set| match part {
        Set::And(_) | Set::Or(_) => format!("({})", self::set(part, steps)),
        _ => self::set(part, steps),
    };
    match set {
        Set::Named(name, _) => name.clone(),
        Set::Has(Pattern { anchor, count, classes, .. }) => {
            let run =
                classes.iter().map(|member| class(member, steps)).collect::<Vec<_>>().join(" ");
            match (anchor, count) {
                (Some(process), _) => format!("at({process}: {run})"),
                (None, 1) => format!("some({run})"),
                (None, _) => format!("at least {count} ({run})"),
            }
        }
        Set::Not(set) => format!("!{}", part(set)),
        Set::And(parts) if parts.is_empty() => "some(_)".into(),
        Set::Or(parts) if parts.is_empty() => "!some(_)".into(),
        Set::And(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" & "),
        Set::Or(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" | "),
    }
}

fn class(class: &Class, steps: &Steps) -> String {
    match (class, &members(class, steps)[..]) {
        (Class::Not(class), _) => format!("!{}", self::class(class, steps)),
        (_, []) => "!_".into(),
        (_, [only]) => only.clone(),
        (_, names) => format!("{{{}}}", names.join(", ")),
    }
}

fn members(class: &Class, steps: &Steps) -> Vec<String> {
    match class {
        Class::States(states) => {
            states.iter().map(|&state| steps.states[usize::from(state)].clone()).collect()
        }
        Class::Test(test) => vec![steps.tests[*test].name.clone()],
        Class::Not(class) => vec![format!("!{}", self::class(class, steps))],
        Class::Or(parts) => parts.iter().flat_map(|part| members(part, steps)).collect(),
    }
}

/// Whether `name` could not be mistaken for more than one name.
pub(crate) fn is_name(name: &str) -> bool {
    (1..=1000).contains(&name.len())
        && name
            .chars()
            .all(|character| character.is_alphanumeric() || "_.'<>#-".contains(character))
}
