//! Diagrams of words agree with plain sets of words.

use std::collections::BTreeSet;

use lr_sets::words::{Builder, Change, Node, Reading, Words, Writes};
use lr_testkit::property;
use proptest::prelude::*;

const ARITIES: [usize; 4] = [3, 2, 5, 3];

type Word = [u8; 4];

fn words() -> impl Strategy<Value = BTreeSet<Word>> {
    prop::collection::btree_set(ARITIES.map(|arity| 0..arity as u8), 0..60)
}

fn diagram(builder: &mut Builder, words: &BTreeSet<Word>) -> Node {
    words.iter().fold(Node::NOTHING, |all, word| {
        let only = builder.product(|level, value| word[level] == value);
        builder.union(all, only).unwrap()
    })
}

/// The members, which every way of listing them must agree on.
fn listed(words: &Words) -> BTreeSet<Word> {
    let mut visited: Vec<Word> = Vec::new();
    words.for_each(&[], |word| visited.push(word.try_into().unwrap()));
    let ranked: Vec<_> = (0..words.count()).map(|rank| words.member(rank).unwrap()).collect();
    assert_eq!(ranked, visited);
    assert!(visited.iter().all(|word| words.contains(|level| word[level])));
    visited.into_iter().collect()
}

#[test]
fn operations_give_the_right_members() {
    property(200, (words(), words()), |(first, second), counts| {
        let mut builder = Builder::new(&ARITIES, 1 << 20);
        let (a, b) = (diagram(&mut builder, &first), diagram(&mut builder, &second));
        let not_b = builder.complement(b);
        let (either, only_a) =
            (builder.union(a, b).unwrap(), builder.intersection(a, not_b).unwrap());
        assert_eq!(listed(&builder.finish(either)), &first | &second);
        assert_eq!(listed(&builder.finish(only_a)), &first - &second);
        counts.note("overlapping", !first.is_disjoint(&second));

        // Level 0 is written from what is read below it, and one word has no image.
        let read = |sum, _, value| sum + value;
        let changes = |sum: u8| (sum > 0).then(|| Writes::default().with(0, sum % 3).with(2, 4));
        let reading = Reading { levels: 3, start: 0, read };
        let change = Change::new(&ARITIES, &reading, |sum| Vec::from_iter(changes(sum)));
        let image = builder.image(a, &change).unwrap();
        let changed = |&[w, x, y, z]: &Word| (w + x + y > 0).then_some([(w + x + y) % 3, x, 4, z]);
        assert_eq!(listed(&builder.finish(image)), first.iter().filter_map(changed).collect());
    })
    .assert_at_least(&[("overlapping", 100)]);
}

#[test]
fn there_is_one_necklace_for_each_orbit() {
    let (builder, mut necklaces) = (Builder::new(&[3; 6], 100), 0);
    builder.finish(Node::EVERYTHING).for_each_necklace(&[], |_| necklaces += 1);
    assert_eq!(necklaces, (3usize.pow(6) + 3usize.pow(3) + 2 * 9 + 2 * 3) / 6);
}

#[test]
fn a_builder_keeps_to_its_limit() {
    let remember =
        Reading { levels: 12, start: 0u64, read: |seen, _, value| 4 * seen + u64::from(value) };
    assert!(Builder::new(&[4; 12], 1000).accepted(&remember, &|seen| seen % 10_007 == 0).is_err());
}
