//! The operations of a team, and how it fails.

use lr_team::{Fault, Stopped, Team, on_threads};

#[derive(Debug, PartialEq)]
struct Complaint(String);

impl From<Stopped> for Complaint {
    fn from(stopped: Stopped) -> Self {
        Self(stopped.to_string())
    }
}

impl Fault for Complaint {
    fn to_bytes(&self) -> Vec<u8> {
        self.0.clone().into_bytes()
    }

    fn from_bytes(rank: usize, bytes: &[u8]) -> Self {
        Self(format!("{rank}: {}", String::from_utf8_lossy(bytes)))
    }
}

fn fail_on(team: &Team, rank: usize, text: &str) -> Result<(), Complaint> {
    if team.rank() == rank { Err(Complaint(text.into())) } else { Ok(()) }
}

#[test]
fn every_rank_gets_what_was_meant_for_it() {
    for size in [1, 2, 5] {
        on_threads(size, |team| {
            let message = |from: usize, to: usize| vec![(10 * from + to) as u32; from + to];
            let (rank, ranks) = (team.rank(), || 0..size);
            let heard =
                team.exchange_flagged(ranks().map(|to| message(rank, to)).collect(), 1 << rank);
            assert_eq!(
                heard,
                Ok((ranks().map(|from| message(from, rank)).collect(), (1 << size) - 1))
            );
            assert_eq!(team.broadcast(size - 1, &[rank]), Ok(vec![size - 1]));

            let (rank, size) = (rank as u64, size as u64);
            assert_eq!((team.min(rank + 3), team.max(rank)), (Ok(3), Ok(size - 1)));
            assert_eq!(team.sum(1 << 32), Ok(size << 32));
            assert_eq!(team.sums(&[1, rank, 0]), Ok(vec![size, size * (size - 1) / 2, 0]));
            assert_eq!(team.maxima(&[rank, 9 - rank]), Ok(vec![size - 1, 9]));
            let heard = if rank == 0 { (0..size).collect() } else { Vec::new() };
            assert_eq!(team.to_leader(vec![rank]), Ok(heard));
        });
    }
}

#[test]
fn a_failure_reaches_the_others_in_whatever_they_do_next() {
    on_threads(3, |team| {
        let in_the_middle = team.together(|| {
            fail_on(&team, 2, "no room")?;
            Ok(team.gather(&[1u8])?)
        });
        assert_eq!(in_the_middle, Err(Complaint("2: no room".into())));
        let at_the_end = team.together(|| fail_on(&team, 1, "no disk"));
        assert_eq!(at_the_end, Err(Complaint("1: no disk".into())));
        assert_eq!(team.sum(1), Ok(3));
    });
}

#[test]
fn a_failure_ends_its_own_scope_and_those_inside_it() {
    on_threads(3, |team| {
        let inner = |rank| team.together(|| fail_on(&team, rank, "inner"));
        let survived = team.together(|| Ok::<_, Complaint>((inner(0).is_err(), team.sum(1)?)));
        assert_eq!(survived, Ok((true, 3)));
        let ended = team.together(|| {
            fail_on(&team, 2, "outer")?;
            _ = inner(0);
            Ok(team.sum(1)?)
        });
        assert_eq!(ended, Err(Complaint("2: outer".into())));
    });
}

#[test]
#[should_panic = "out of step"]
fn ranks_in_different_operations_do_not_go_on() {
    on_threads(
        2,
        |team| if team.is_leader() { team.sum(1).is_ok() } else { team.gather(&[1u8]).is_ok() },
    );
}
