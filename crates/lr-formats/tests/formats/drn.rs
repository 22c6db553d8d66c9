//! The corners of DRN.

use lr_formats::{Reader, read_drn};
use lr_mdp::sparse::Direction;

use crate::expected;

/// A chain with these reward structures, whose goal follows its `first` state.
fn chain(names: &str, first: &str) -> String {
    format!("@type: DTMC\n@reward_models\n{names}\n@nr_states\n2\n@model\n{first}\nstate 1 goal\n")
}

#[test]
fn a_bracket_in_a_label_or_an_action_is_no_reward() {
    let model =
        read_drn(&chain("", "state 0 init \"a[0] = 1\" b[1]\naction send[2]\n1 : 1")).unwrap();
    assert!(model.reward_names.is_empty() && model.labels.keys().eq(["a[0] = 1", "b[1]", "goal"]));
    let model =
        read_drn(&chain("r", "state 0 [1] init a[0,1]\naction send[2] [4]\n1 : 1")).unwrap();
    assert_eq!(expected(&model, "goal", "r", Direction::Min), "5");
}

/// Storm ends each name with a space, PRISM puts one between names, and editors trim lines.
#[test]
fn a_nameless_structure_shows_as_a_space() {
    for (line, list, names) in [
        ("r  ", "1, 2", "r default"),
        ("r ", "1, 2", "r default"),
        ("r", "1, 2", "r default"),
        (" r ", "1, 2", "default r"),
        (" r", "1, 2", "default r"),
        (" r ", "1, 2, 3", "1 r 3"),
        (" r ", "1", "r"),
        ("", "1", "default"),
    ] {
        let model = read_drn(&chain(line, &format!("state 0 [{list}] init\naction 0\n1 : 1")));
        assert_eq!(model.unwrap().reward_names.join(" "), names, "{line:?}");
    }
}

#[test]
fn a_negative_reward_matters_only_if_it_is_read() {
    let text = chain("time profit", "state 0 [1, -3] init\naction 0\n0 : 0.5\n1 : 0.5");
    assert_eq!(
        expected(&Reader::Reward("time").drn(&text).unwrap(), "goal", "time", Direction::Max),
        "2"
    );
    assert!(Reader::NoReward.drn(&text).unwrap().rewards.is_empty());
    assert!(Reader::Reward("profit").drn(&text).unwrap_err().to_string().contains("line 7"));
}

#[test]
fn a_choice_that_is_scaled_gets_a_note() {
    let notes = |other: &str| {
        read_drn(&chain("", &format!("state 0 init\naction 0\n0 : 0.5\n1 : {other}")))
            .unwrap()
            .notes
    };
    assert!(notes("1/2").is_empty());
    assert!(notes("0.500009")[0].starts_with("line 8: the probabilities sum to 1.000009."));
    assert!(notes("0.50000000000000000000001")[0].contains("almost 1"));
}

#[test]
fn placeholders_a_missing_action_and_a_second_one() {
    let text = chain("r", "state 0 [$half] init\n0 : $half\n1 : $half");
    let model = read_drn(&text.replace("@reward", "@placeholders\n$half : 1/2\n@reward")).unwrap();
    assert_eq!(expected(&model, "goal", "r", Direction::Max), "1");
    // A deadlock before it must not hide the second action.
    let text = chain("", "state 0 init") + "action 0\n0 : 1\naction 1\n1 : 1";
    assert!(read_drn(&text).unwrap_err().to_string().contains("a state of a DTMC has one action"));
}

#[test]
fn many_reward_structures() {
    let names: Vec<_> = (0..50_000).map(|number| format!("r{number}")).collect();
    let state = format!("state 0 [{}2] init\naction 0\n1 : 1", "0, ".repeat(names.len() - 1));
    let model = Reader::Reward("r49999").drn(&chain(&names.join(" "), &state)).unwrap();
    assert_eq!(expected(&model, "goal", "r49999", Direction::Min), "2");
}
