//! The names in an export are ones that PRISM can read. `tools/test_storm.py` checks the values.

use lr_model::Algorithm;

use crate::verifier;

/// The reserved words of PRISM 4.10. Its grammar wants an identifier even between quotes.
const KEYWORDS: &str = "A array bool C clock const ctmc double dtmc E endinit endinvariant endmodule \
    endobservables endrewards endsystem F false filter formula func G global I init int invariant \
    label max maxmax maxmin mdp min minmax minmin module nondeterministic observable observables of \
    P Pmax Pmaxmax Pmaxmin Pmin Pminmax Pminmin pomdp popta prob probabilistic pta R rate rewards \
    Rmax Rmaxmax Rmaxmin Rmin Rminmax Rminmin S stochastic system true U W X";

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// The names that `source` quotes, and those that it declares.
fn names(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for line in source.lines().filter_map(|line| line.split("//").next()) {
        names.extend(line.split('"').skip(1).step_by(2));
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["module" | "formula", name, ..] => names.push(name),
            [action, ..] if action.starts_with('[') => {
                names.extend(Some(action.trim_matches(['[', ']'])).filter(|name| !name.is_empty()))
            }
            [variable, ":", ..] => names.push(variable),
            _ => {}
        }
    }
    names
}

#[test]
fn prism_source_uses_no_keyword_as_a_name() {
    assert!(!names("label \"C\" = x=1;").into_iter().all(is_identifier));
    for &(name, algorithm) in Algorithm::NAMED {
        let (model, properties) = verifier(|o| o.algorithm = algorithm).prism_source(3).unwrap();
        assert!(model.lines().next().unwrap().contains(name));
        let (declared, used) = (names(&model), names(&properties));
        assert!(["in_C", "x2", "tick", "timer", "time"].iter().all(|name| declared.contains(name)));
        for name in declared.iter().chain(&used) {
            assert!(is_identifier(name), "{name}");
        }
        assert!(
            used.iter().filter(|name| name.starts_with("in_")).all(|name| declared.contains(name))
        );
    }
}

#[test]
fn an_explicit_model_has_each_set_under_its_own_name_and_one_for_prism() {
    let export = verifier(|_| {}).export(2, None, None).unwrap();
    let states = |name: &str| &export.labels.iter().find(|label| label.0 == name).unwrap().1;
    for name in ["T", "RT", "F", "G", "P", "C"] {
        let for_prism = format!("in_{name}");
        assert!(is_identifier(&for_prism) && !states(name).is_empty());
        assert_eq!(states(name), states(&for_prism));
    }
}
