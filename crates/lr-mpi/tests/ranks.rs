//! Real ranks under Open MPI. The program starts itself with `mpirun`, once for each scenario.

use std::num::NonZeroUsize;
use std::process::{Command, Output};

use lr_mpi::{Job, Launch};

const SHARED_MEMORY: &str = "--mca btl self,vader";
const LOOPBACK: &str = "--mca btl self,tcp --mca btl_tcp_if_include lo";

fn mpirun(ranks: usize, network: &str, scenario: &str) -> Output {
    let options = format!(
        "--allow-run-as-root --oversubscribe --timeout 60 -n {ranks} --mca pml ob1 --mca oob_tcp_if_include lo {network}"
    );
    let program = std::env::current_exe().unwrap();
    Command::new("mpirun").args(options.split(' ')).arg(program).arg(scenario).output().unwrap()
}

/// Messages of lengths around the limit and far above it, sent from a thread other than the main one.
fn exchange_in_chunks() {
    let job = Job::join_with_limit(NonZeroUsize::new(20).unwrap()).unwrap();
    let (team, lengths) = (job.team().clone(), [0, 1, 2, 3, 5, 1000]);
    let exchange = move |turn: usize| {
        let message = |from: usize, to: usize| -> Vec<usize> {
            let length = lengths[(turn + from + 2 * to) % lengths.len()];
            (0..length).map(|place| place << 16 | from << 8 | to).collect()
        };
        let (rank, ranks) = (team.rank(), || 0..team.size());
        let heard = team.exchange(ranks().map(|to| message(rank, to)).collect());
        assert_eq!(heard, Ok(ranks().map(|from| message(from, rank)).collect()));
    };
    std::thread::spawn(move || (0..lengths.len()).for_each(exchange)).join().unwrap();
    println!("exchanged");
}

fn panic_while_the_others_wait() {
    let job = Job::join().unwrap();
    assert_ne!(job.team().rank(), 1, "this rank gives up");
    _ = job.team().sum(1);
}

fn main() {
    if Launch::detect().is_some() {
        return match std::env::args().nth(1).as_deref() {
            Some("chunks") => exchange_in_chunks(),
            _ => panic_while_the_others_wait(),
        };
    }
    for (ranks, network) in [(1, SHARED_MEMORY), (3, SHARED_MEMORY), (3, LOOPBACK)] {
        let output = mpirun(ranks, network, "chunks");
        assert!(output.status.success(), "{output:?}");
        assert_eq!(String::from_utf8_lossy(&output.stdout).matches("exchanged").count(), ranks);
    }
    let output = mpirun(3, SHARED_MEMORY, "panic");
    assert_eq!(output.status.code(), Some(101), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("this rank gives up"), "{output:?}");
}
