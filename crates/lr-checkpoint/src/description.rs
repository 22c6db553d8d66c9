//! An algorithm and its sets as JSON. Certificates embed it, and checkpoints are tied to its hash.
//!
//! `docs/certificates.md` gives the format. Local states are numbered in the order of declaration.

use lr_algorithm::{
    Algorithm, Class, Effect, Letter, Letters, Place, Set, Side, Sight, Table, Test, View,
};
use serde_json::{Value, json};

/// The place of `letter` in the order of declaration.
pub fn state_number(table: &Table, letter: Letter) -> u8 {
    table.letters().iter().take_while(|&&earlier| earlier != letter).count() as u8
}

/// All of `table` that a value can depend on.
pub fn steps(table: &Table) -> Value {
    let numbers: Vec<_> = (0..=Letter::MAX).map(|letter| state_number(table, letter)).collect();
    let number = |letter: Letter| numbers[usize::from(letter)];
    let letters = || table.letters().iter().copied();
    let outcome = |effect: &Effect| {
        json!([effect.weight, number(effect.letter), effect.forks, effect.rewrites, effect.label])
    };
    let moves = |view: View| -> Vec<Value> {
        let each = table.moves(view).iter();
        each.map(|enabled| {
            json!([enabled.is_due, enabled.effects.iter().map(outcome).collect::<Vec<_>>()])
        })
        .collect()
    };
    let rewrite =
        |rewrite| letters().map(|letter| number(table.rewritten(letter, rewrite))).collect();
    let test = |test: &Test| {
        let passes: Vec<_> = views(table, test.sight()).map(|view| test.passes(view)).collect();
        json!({ "name": test.name(), "passes": passes, "sight": sight(table, test.sight()) })
    };
    // The keys are in order, so the text is the same whether or not a map keeps the order of insertion.
    json!({
        "fork_start": table.fork_start(),
        "moves": views(table, table.sight()).map(moves).collect::<Vec<_>>(),
        "rewrites": (0..table.rewrite_count()).map(rewrite).collect::<Vec<Vec<_>>>(),
        "sight": sight(table, table.sight()),
        "start": table.start().iter().map(number).collect::<Vec<_>>(),
        "states": letters().map(|letter| table.name(letter)).collect::<Vec<_>>(),
        "tests": table.declared_tests().iter().map(test).collect::<Vec<_>>(),
    })
}

fn views<'a>(table: &'a Table, sight: &'a Sight) -> impl Iterator<Item = View> + 'a {
    table.letters().iter().flat_map(|&letter| sight.views(letter))
}

fn sight(table: &Table, sight: &Sight) -> Value {
    let shows = |&letter: &Letter| Side::BOTH.map(|side| sight.shows(letter, side));
    json!({
        "fork_values": sight.fork_values(),
        "shows": table.letters().iter().map(shows).collect::<Vec<_>>(),
        "signals": Side::BOTH.map(|side| sight.signals(side)),
    })
}

/// An algorithm with the steps of `table`, and its `named` sets.
pub fn algorithm(algorithm: &Algorithm, table: &Table, named: &[(&str, Set)]) -> Value {
    let sets: Vec<_> =
        named.iter().map(|(name, members)| json!([name, set(table, members, &[])])).collect();
    json!({ "name": algorithm.name(), "sets": sets, "steps": steps(table) })
}

/// `set`, in which each part that is one of the `named` sets goes by that name.
pub fn set(table: &Table, set: &Set, named: &[(&str, Set)]) -> Value {
    if let Some((name, _)) = named.iter().find(|(_, members)| members == set) {
        return json!({ "named": name });
    }
    let each =
        |parts: &[Set]| parts.iter().map(|part| self::set(table, part, named)).collect::<Vec<_>>();
    match set {
        Set::Has(pattern) => {
            let classes: Vec<_> =
                pattern.classes.iter().map(|member| class(table, member)).collect();
            match pattern.place {
                Place::At(process) => json!({ "at": [process, classes] }),
                Place::AtLeast(1) => json!({ "some": classes }),
                Place::AtLeast(count) => json!({ "at_least": [count, classes] }),
            }
        }
        Set::Not(set) => json!({ "not": self::set(table, set, named) }),
        Set::And(parts) => json!({ "and": each(parts) }),
        Set::Or(parts) => json!({ "or": each(parts) }),
    }
}

fn class(table: &Table, class: &Class) -> Value {
    match class {
        Class::Letters(letters) => {
            let members = table.letters().iter().filter(|&&letter| letters.contains(letter));
            members.map(|&letter| table.name(letter)).collect()
        }
        // Where no fork is stored, all processes pass the test of `Init`.
        Class::Test(test)
            if *test == table.declared_tests().len() && table.sight().fork_values() == 1 =>
        {
            self::class(table, &Class::Letters(Letters::ANY))
        }
        Class::Test(test) => json!({ "test": test }),
        Class::Not(class) => json!({ "not": self::class(table, class) }),
        Class::Or(parts) => {
            json!({ "or": parts.iter().map(|part| self::class(table, part)).collect::<Vec<_>>() })
        }
    }
}
