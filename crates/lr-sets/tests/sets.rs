//! The three readings of a set agree with plain membership.

use lr_sets::{Class, Diagram, Set};
use lr_testkit::property;
use proptest::prelude::*;

fn mirror(letter: u8) -> u8 {
    letter ^ 1
}

/// A random set, which names a process only if `anchors`.
fn set(anchors: bool) -> impl Strategy<Value = Set> {
    let class = prop_oneof![
        (0..16u8).prop_map(Class::only),
        (0..4u16).prop_map(|quarter| Class(0xF << (4 * quarter))),
        any::<u16>().prop_map(Class),
    ];
    let anchor = prop::option::weighted(0.25, -2..3);
    let run =
        (anchor, prop::collection::vec(class, 1..=3)).prop_map(
            move |(anchor, classes)| match anchor.filter(|_| anchors) {
                Some(anchor) => Set::at(anchor, classes),
                None => Set::some(classes),
            },
        );
    run.prop_recursive(2, 4, 2, |part| {
        prop_oneof![
            3 => (part.clone(), part.clone()).prop_map(|(a, b)| a | b),
            2 => (part.clone(), part.clone()).prop_map(|(a, b)| a & b),
            1 => part.prop_map(|a| !a),
        ]
    })
}

fn members(set: &Set, size: usize) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    Diagram::new(set, size).unwrap().for_each(&[], |ring| all.push(ring.to_vec()));
    all
}

#[test]
fn a_diagram_lists_counts_and_ranks_the_members() {
    let inputs = (set(true), 2..=3usize);
    property(120, inputs, |(set, size), counts| {
        let expected: Vec<_> = members(&Set::And(vec![]), size)
            .into_iter()
            .filter(|ring| set.contains(ring))
            .collect();
        let diagram = Diagram::new(&set, size).unwrap();
        assert_eq!(&members(&set, size), &expected);
        assert_eq!(diagram.count(), expected.len() as u128);
        assert_eq!(diagram.member(diagram.count() / 2), expected.get(expected.len() / 2).cloned());
        let image = |ring: &Vec<u8>| {
            (0..size).map(|i| ring[(size - i) % size]).map(mirror).collect::<Vec<_>>()
        };
        assert!(expected.iter().all(|ring| set.reflected(mirror).contains(&image(ring))));
        counts.note(
            "neither empty nor everything",
            (1..16usize.pow(size as u32)).contains(&expected.len()),
        );
    })
    .assert_at_least(&[("neither empty nor everything", 40)]);
}

#[test]
fn a_smallest_member_of_any_size_is_found() {
    let inputs = (set(false), set(false), set(false));
    property(120, inputs, |(a, b, c), counts| {
        let set = a & b & !c;
        let smallest = (2..=16).find(|&size| !Diagram::new(&set, size).unwrap().is_empty());
        // A set may be too intricate to analyse.
        let Ok(found) = set.member_of_any_size() else { return };
        assert_eq!(found.as_ref().map(Vec::len), smallest);
        assert!(found.is_none_or(|ring| set.contains(&ring)));
        counts.note("above 2", smallest > Some(2));
        counts.note("empty", smallest.is_none());
    })
    .assert_at_least(&[("above 2", 10), ("empty", 1)]);
}

#[test]
#[expect(deprecated)]
fn what_a_line_shows_is_true_of_every_ring_round_it() {
    let inputs = set(true);
    property(120, inputs, |set, counts| {
        let knowledge = lr_sets::Knowledge::over(Class(0x0FF0));
        let shown = set.shown_by_lines(knowledge, 3);
        assert!(
            members(&knowledge.to_set(), 4)
                .iter()
                .all(|ring| !shown.contains(&ring[1..]) || set.contains(ring))
        );
        counts.note(
            "shown by some line",
            !Diagram::new(&(shown & knowledge.to_set()), 3).unwrap().is_empty(),
        );
    })
    .assert_at_least(&[("shown by some line", 15)]);
}
