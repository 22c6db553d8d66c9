//! Other tools' files. Storm 2.0 wrote the samples from `samples/storm.prism`.

mod drn;
mod explicit;
mod packing;

use lr_formats::{Explicit, Model, read_drn, read_explicit, read_umb, write_drn, write_umb};
use lr_mdp::sparse::{Direction, Precision};
use lr_testkit::property;
use proptest::prelude::*;

const DRN: &str = include_str!("samples/storm.drn");
const UMB: &[u8] = include_bytes!("samples/storm.umb");
const TRA: &str =
    "# Transitions (MDP)\n3 3 5\n1 0 0 0.5 go\n1 0 2 .5 go\n0 0 1 1\n1 1 1 9e-1\n1 1 2 1/10\n";
const LAB: &str = "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"the goal\"\n1: 0\n2: 1 2\n";

fn expected(model: &Model, label: &str, reward: &str, direction: Direction) -> String {
    let values = model.mdp.expected_reward(
        direction,
        &model.label(label).unwrap(),
        &model.rewards[reward],
        Precision::Exact,
    );
    values.unwrap().at(model.initial[0]).to_string()
}

fn explicit(transitions: &str, labels: &str, rewards: [Option<&str>; 2]) -> Result<Model, String> {
    let mut files = Explicit::default();
    (files.transitions, files.labels, files.state_rewards, files.transition_rewards) =
        (transitions, Some(labels), rewards[0], rewards[1]);
    read_explicit(&files).map_err(|error| error.to_string())
}

#[test]
fn storms_files_and_our_own_give_the_same_values() {
    let fractions = DRN.replace("0.3333333333", "1/3").replace("0.6666666667", "2/3");
    let (mut drn, mut umb) = (Vec::new(), Vec::new());
    write_drn(&read_umb(UMB).unwrap(), &mut drn).unwrap();
    write_umb(&read_umb(UMB).unwrap(), &mut umb).unwrap();
    let texts = [
        fractions.clone(),
        format!("\u{feff}{}", fractions.replace('\n', "\r\n")),
        String::from_utf8(drn).unwrap(),
    ];
    let archives =
        [UMB, include_bytes!("samples/storm-xz.umb"), &umb].map(|bytes| read_umb(bytes).unwrap());
    for model in texts.iter().map(|text| read_drn(text).unwrap()).chain(archives) {
        // Each attempt costs 1/2 and fails with 1/3, and a failure costs 2 in `time` and 3 in the nameless structure.
        assert_eq!(expected(&model, "goal", "time", Direction::Min), "7/4");
        assert_eq!(expected(&model, "goal", "default", Direction::Min), "3/2");
        assert_eq!(expected(&model, "goal", "time", Direction::Max), "inf");
    }
}

#[test]
fn explicit_files_with_rewards_on_states_and_on_single_outcomes() {
    let rewards = [Some("# Reward structure \"cost\"\n3 1\n1 1\n"), Some("3 3 1\n1 0 0 4\n")];
    let model = explicit(TRA, LAB, rewards).unwrap();
    assert_eq!(
        (&model.initial[..], expected(&model, "the goal", "cost", Direction::Min)),
        (&[1][..], "6".into())
    );
    let within = model.mdp.reach_within(
        Direction::Max,
        &model.label("the goal").unwrap(),
        &model.rewards["cost"],
        &1.into(),
        Precision::Exact,
    );
    assert_eq!(within.unwrap().at(1).to_string(), "1/2");

    let storm = explicit(
        "dtmc\n0 0 0.75\n0 1 0.25\n",
        "#DECLARATION\ninit goal\n#END\n0 init\n1 goal\n",
        [Some("0 2\n"), None],
    );
    assert_eq!(expected(&storm.unwrap(), "goal", "default", Direction::Max), "8");
}

#[test]
fn a_bad_file_gets_its_line_and_cause() {
    let drn = |from, to| {
        read_drn(&DRN.replacen(from, to, 1)).map(drop).map_err(|error| error.to_string())
    };
    let tra = |from, to| explicit(&TRA.replacen(from, to, 1), LAB, [None; 2]).map(drop);
    let cases = [
        (drn("@type: MDP", "@type: CTMC"), "line 3: only DTMC and MDP"),
        (
            drn("states\n4", "states\n2000000000"),
            "line 10: the header promises 2000000000 states, and the file has 4",
        ),
        (drn("choices\n5", "choices\n6"), "line 12: the header promises 6 choices"),
        (drn("3 : 0.9", "9 : 0.9"), "line 21: there is no state 9"),
        (drn("3 : 0.9", "3 : 0.8"), "line 19: the probabilities of this choice sum to 0.9"),
        (drn("3 : 0.9", "3 : 0,9"), "line 21: expected a fraction or a decimal"),
        (drn("3 : 0.9", "3 : 1e99999999"), "line 21: expected a fraction or a decimal"),
        (drn("0 : 0.1", "0 : -0.1"), "line 20: -0.1 is not a probability"),
        (drn("[3, 0]", "[-3, 0]"), "line 24: the reward -3 is negative"),
        (drn("state 1", "state 2"), "line 22: expected state 1"),
        (drn(" init", ""), "no state is initial"),
        (tra("3 3 5", "2000000000 3 5"), ".tra: line 2: 2000000000 states are far more"),
        (
            tra("3 3 5", "3 3 99999999999"),
            ".tra: line 2: the header promises 99999999999 transitions",
        ),
        (tra("0 0 1 1", "0 0 7 1"), ".tra: line 5: there is no state 7"),
        (
            explicit(TRA, &LAB.replace("2: 1 2", "2: 5"), [None; 2]).map(drop),
            ".lab: line 4: the label \"5\" is not declared",
        ),
        (
            explicit(TRA, LAB, [None, Some("3 3 1\n0 0 2 1\n")]).map(drop),
            ".trew: line 2: the model has no such",
        ),
        (
            read_umb(&UMB[..UMB.len() - 9]).map(drop).map_err(|error| error.to_string()),
            "cannot be unpacked",
        ),
    ];
    for (result, complaint) in cases {
        assert!(
            result.as_ref().is_err_and(|error| error.contains(complaint)),
            "{complaint}: {result:?}"
        );
    }
}

#[test]
fn whatever_is_read_from_a_damaged_file_can_be_solved() {
    const REWARDS: &str = "# Reward structure \"cost\"\n# Transition rewards\n3 3 1\n1 0 0 4\n";
    let single_file = format!("{TRA}{LAB}{REWARDS}");
    let chain = "3 4\n0 1 0.25 a\n0 1 0.5 b\n0 2 0.25 a\n1 2 1\n# Reward structure\n# Transition rewards\n3 1\n0 1 3\n";
    let texts = [DRN, &single_file, chain, "2 3 4\n0 0.5:0 0.5:1 slow\n0 1:1 fast\n1 1:1\n"];
    let patch = "[0-9 \n\r:@#$\\[\\],/.e\"é-]{0,3}";
    property(
        8000,
        (0..texts.len(), any::<prop::sample::Index>(), patch),
        |(which, place, patch), counts| {
            let mut text = texts[which].to_owned();
            let start = place.index(text.len());
            text.replace_range(start..=start, &patch);
            let mut files = Explicit::default();
            files.transitions = &text;
            let Ok(model) = (if which == 0 { read_drn(&text) } else { read_explicit(&files) })
            else {
                return counts.note("refused", true);
            };
            counts.note("read", true);
            let target = model.label("init").unwrap();
            for rewards in model.rewards.values() {
                model
                    .mdp
                    .expected_reward(Direction::Min, &target, rewards, Precision::Enclosed)
                    .unwrap();
            }
            let values = model.mdp.reach(Direction::Max, &target, Precision::Exact).unwrap();
            assert_eq!(values.at(model.initial[0]).to_string(), "1");
        },
    )
    .assert_at_least(&[("read", 1000), ("refused", 1000)]);
}
