//! Executions, events and symmetries, on coins that anyone can count.

use lr_automaton::{
    Automaton, Event, Execution, ExecutionAutomaton, Given, Outcome, ProcessSet, Rational,
    Rotations, Symmetry, UnfoldError,
};
use lr_testkit::property;
use proptest::prelude::*;

/// Two coins that can be flipped at any time. Coin `i` is bit `i`, and is set with odds 1 : `i + 1`.
struct Coins;

impl Automaton for Coins {
    type State = u8;
    type Action = usize;

    fn start_states(&self) -> Vec<u8> {
        vec![0]
    }

    fn steps(&self, state: &u8, mut visit: impl FnMut(usize, &[Outcome<u8>])) {
        for coin in 0..2 {
            let outcomes = [(state | 1 << coin, 1), (state & !(1 << coin), coin as u32 + 1)];
            visit(coin, &outcomes.map(|(state, weight)| Outcome { state, weight }));
        }
    }
}

fn is_set(coin: usize) -> Event<Coins> {
    Event::first(coin, move |state| state >> coin & 1 == 1)
}

fn fraction(text: &str) -> Rational {
    text.parse().unwrap()
}

/// Proposition 4.2, for any adversary that picks up to three flips from what it has seen.
#[test]
fn no_adversary_beats_the_product_of_firsts_or_the_least_of_next() {
    let choices = prop::collection::vec(prop::option::weighted(0.9, 0..2usize), 21);
    property(300, choices, |choices, counts| {
        let adversary = |past: &Execution<Coins>| {
            let seen =
                past.steps().iter().fold(0, |seen, (_, state)| 4 * seen + 1 + *state as usize);
            *choices.get(seen)?
        };
        let tree = ExecutionAutomaton::unfold(&Coins, adversary, 0, 100).unwrap();
        assert_eq!(tree.probability(|_| true), Rational::ONE);
        let both = tree.probability(|run| is_set(0).contains(run) && is_set(1).contains(run));
        let next = Event::next([is_set(0), is_set(1)]).unwrap();
        let earlier = tree.probability(|run| next.contains(run));
        assert!(both >= fraction("1/6") && earlier >= fraction("1/3"));
        counts.note("tight for FIRST", both == fraction("1/6"));
        counts.note("tight for NEXT", earlier == fraction("1/3"));
    })
    .assert_at_least(&[("tight for FIRST", 50), ("tight for NEXT", 50)]);
}

#[test]
fn a_wrong_or_endless_adversary_is_an_error() {
    let unfold = |step| ExecutionAutomaton::unfold(&Coins, |_: &_| Some(step), 0, 50).err();
    assert_eq!(unfold(2), Some(UnfoldError::NotEnabled(2)));
    assert_eq!(unfold(1), Some(UnfoldError::TooLarge(50)));
    assert!(Event::next([is_set(0), is_set(0)]).is_err());
}

#[test]
fn an_event_restricts_only_the_first_flip() {
    let is_clear = Event::first(1, |state| state & 2 == 0);
    let given = Given::new(Coins, vec![is_set(0), is_set(1), is_clear]).unwrap();
    let steps = |state| {
        let mut all = Vec::new();
        given.steps(&state, |coin, step| {
            all.extend(step.iter().map(|outcome| (coin, outcome.state)))
        });
        all
    };
    assert_eq!(steps(given.begin(0)), [(0, (1, 0b110))]);
    assert_eq!(steps((1, 0b110)), [(0, (1, 0b110)), (0, (0, 0b110))]);
    assert!(Given::new(Coins, (0..9).map(|_| is_set(0)).collect()).is_none());
}

#[test]
fn a_rotation_finds_the_least_word_and_says_where_each_process_went() {
    let shapes = (2..=16usize).prop_flat_map(|size| (Just(size), 1..=64 / size, any::<u64>()));
    property(500, shapes, |(size, bits, word), counts| {
        let word = word >> (64 - size * bits);
        let field = |word: u64, process: usize| word >> (process * bits) & ((1 << bits) - 1);
        let turned =
            |turns| (0..size).map(|i| field(word, i) << ((i + turns) % size * bits)).sum::<u64>();
        let (least, renaming) = Rotations::new(size, bits).unwrap().orient(&word);
        assert_eq!(Some(least), (0..size).map(turned).min());
        assert!((0..size).all(|i| field(least, renaming.of(i)) == field(word, i)));
        let ends: ProcessSet = [0, size - 1].into_iter().collect();
        assert!(
            renaming.of_set(ends).iter().all(|i| i == renaming.of(0) || i == renaming.of(size - 1))
        );
        counts.note("turned", least != word);
    })
    .assert_at_least(&[("turned", 300)]);
    assert!(Rotations::new(1, 4).is_none() && Rotations::new(16, 5).is_none());
}
