//! The rules' arithmetic and side conditions, on sets of eight states.

use lr_proof::{Bound, Checker, Claim, Draw, Failure, Prover, Rational, Schema};

/// Decides inclusions, and believes every other claim.
pub(crate) struct Credulous {
    pub(crate) is_closed: bool,
}

impl Checker for Credulous {
    type Set = u8;

    fn is_execution_closed(&self) -> bool {
        self.is_closed
    }

    fn check(&self, claim: &Claim<u8>) -> Result<Bound<u8>, Failure> {
        match claim.bound {
            Bound::Within { time: 0, .. } if claim.source & !claim.target != 0 => {
                Err(Failure::Refuted("it does not".into()))
            }
            _ => Ok(claim.bound.clone()),
        }
    }

    fn chance(&self, draw: &Draw) -> Rational {
        Rational::ONE / Rational::from(draw.process + 2)
    }
}

fn arrow(source: u8, time: usize, probability: &str, target: u8) -> Claim<u8> {
    Claim::arrow(source, time, probability.parse().unwrap(), target)
}

#[test]
fn each_rule_computes_its_numbers() {
    Prover::with(&Credulous { is_closed: true }, |prover| {
        let first = prover.check(arrow(1, 2, "1/2", 2)).unwrap();
        let second = prover.check(arrow(6, 5, "1/4", 8)).unwrap();
        let derived = [
            prover.union(&first, 16),
            prover.compose(&first, &second),
            prover.cases(&first, &second),
            prover.retry(&[&first, &second]),
        ];
        assert_eq!(
            derived.map(|proved| proved.unwrap().claim().to_string()),
            ["17 -[2, 1/2]-> 18", "1 -[7, 1/8]-> 8", "7 -[5, 1/4]-> 10", "1 -[expected 36]-> 8"]
        );
        let chance = |given| {
            let mut claim = arrow(1, 3, "1", 2);
            claim.given = given;
            prover.independence(&prover.check(claim).unwrap()).unwrap().claim().to_string()
        };
        let firsts = [0, 1].map(|process| Schema::new([(process, "heads")]));
        assert_eq!(chance(firsts.into()), "1 -[3, 1/6]-> 2");
        assert_eq!(chance(vec![Schema::new([(0, "heads"), (1, "heads")])]), "1 -[3, 1/3]-> 2");
    });
}

#[test]
fn weakening_and_composition_check_their_sets_and_numbers() {
    Prover::with(&Credulous { is_closed: true }, |prover| {
        let known = prover.check(arrow(3, 2, "1/2", 4)).unwrap();
        assert!(prover.weaken(&known, arrow(1, 3, "1/4", 12)).is_ok());
        for stronger in [
            arrow(7, 2, "1/2", 4),
            arrow(3, 1, "1/2", 4),
            arrow(3, 2, "2/3", 4),
            arrow(3, 2, "1/2", 8),
        ] {
            assert!(matches!(prover.weaken(&known, stronger), Err(Failure::Invalid(_))));
        }
        assert!(matches!(prover.compose(&known, &known), Err(Failure::Invalid(_))));
    });
}

#[test]
fn composition_needs_an_execution_closed_schema() {
    Prover::with(&Credulous { is_closed: false }, |prover| {
        let arrow = prover.check(arrow(1, 1, "1", 1)).unwrap();
        assert!(prover.compose(&arrow, &arrow).is_err() && prover.retry(&[&arrow]).is_err());
        assert!(prover.union(&arrow, 2).is_ok());
    });
}
