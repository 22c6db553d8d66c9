//! The commands and their help. Each command's own arguments are beside its code.

use clap::{Parser, Subcommand};

use crate::args::Printing;
use crate::claims::SYNTAX;
use crate::commands::{
    algorithm, certify, check, explain, explore, export, prove, report, simulate, solve,
};

/// Verifies time bounds of randomized distributed algorithms against every adversary
#[derive(Parser)]
#[command(
    name = "lr",
    version,
    after_help = "\
Examples:
  lr verify                               the paper's arrows on rings of 2 to 6
  lr verify -n 32                         verdicts on a ring of 32
  lr verify -n all                        bounds for every ring size
  lr check -n 5 'G -[4, ?]-> P'           the best probability of your own arrow
  lr explain -n 3 'T -[13, 3/4]-> C'      why a claim fails
  lr verify --algorithm my.lra            the claims of your own algorithm

Exit status: 0 holds, 1 refuted, 2 bad input, 3 undecided or out of resources, 4 internal error."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) printing: Printing,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Check an algorithm's own claims; by default, the paper's arrows
    #[command(
        after_help = "Examples:\n  lr verify -n 2..5 --exact\n  lr verify -n all --certificate all.cert\n  lr verify -n 7 --checkpoint saved\n  lr verify -n 4,5,20 --stats --csv\n  lr verify -n 11 --dry-run --ranks 32 --memory 64GiB\n  lr verify --algorithm priorities --graph parallel:3"
    )]
    Verify(check::Verify),
    /// Check your own claims
    #[command(
        after_help = format!("{SYNTAX}\n\nExamples:\n  lr check -n 3 'G -[5, 1/4]-> P' 'all(W>) -[?, 1/2]-> C'\n  lr check -n 4 --curve 'T -[13, ?]-> C'\n  lr check -n 2,3,5 A.11 A.9\n  lr check --algorithm herman -n 7 --const bias=0.3..0.5:0.1 stabilise")
    )]
    Check(check::Check),
    /// Find the worst expected time from one set to another
    #[command(
        after_help = "Examples:\n  lr expected -n 2..4 --exact T C\n  lr expected -n all T C\n  lr expected -n 8 --algorithm israeli-jalfon --clock steps Tokens Stable"
    )]
    Expected(check::Expected),
    /// List the algorithms of the library, or print one
    #[command(after_help = "Examples:\n  lr algorithm\n  lr algorithm courteous > my.lra")]
    Algorithm(algorithm::Show),
    /// Count the reachable configurations and the deadlocks, and check the invariants
    #[command(after_help = "Example:\n  lr explore -n 6 --symmetry rotation")]
    Explore(explore::Explore),
    /// Check a proof script
    #[command(after_help = "Examples:\n  lr prove -n 2..4 paper\n  lr prove --print paper")]
    Prove(prove::Prove),
    /// Show how the worst adversary plays against a claim, or a shortest way to a fault
    #[command(
        after_help = "Examples:\n  lr explain -n 3 'G -[5, 3/4]-> P' --coins right,left\n  lr explain -n 2 'T -[expected 10]-> C'\n  lr explain --algorithm takes-held-fork 'Lemma 6.1'\n  lr explain --algorithm luby -n 4 deadlock"
    )]
    Explain(explain::Explain),
    /// Estimate an arrow's probability under one adversary
    #[command(
        after_help = "Examples:\n  lr simulate -n 3 'T -[13, ?]-> C'\n  lr simulate -n 5000 --adversary random --from 'W>' --runs 200 'T -[4, ?]-> C'"
    )]
    Simulate(simulate::Simulate),
    /// Re-check a certificate with an independent checker
    #[command(after_help = "Example:\n  lr certify all.cert")]
    Certify(certify::Certify),
    /// Write the model for PRISM or Storm
    #[command(after_help = "Example:\n  lr export -n 3 --format drn -o ring3.drn")]
    Export(export::Export),
    /// Solve any MDP or Markov chain given as DRN, UMB or PRISM explicit files
    #[command(
        after_help = "Examples:\n  lr solve ring3.drn --max --reach C\n  lr solve ring3.drn --min --reach C --reward time --expected --exact\n  lr solve ring3.drn --max --reach '!\"G\" U \"P\"' --within 10"
    )]
    Solve(solve::Solve),
    /// Write the answer to your claims, or to the paper's, as one HTML page
    #[command(
        after_help = "Examples:\n  lr report -n 2..5 -o report.html\n  lr report --graph 'a-b b-c c-a a-d' 'T -[8, 1/2]-> C' -o mine.html\n  lr report -n 3 --script sharp -o proof.html"
    )]
    Report(report::Report),
    /// Print a completion script
    #[command(after_help = "Example:\n  lr completions bash")]
    Completions {
        /// The shell that it is for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  lr man > lr.1")]
    Man,
}

impl Command {
    /// Whether several ranks can share it. Otherwise the first does it alone.
    pub(crate) fn is_shared(&self) -> bool {
        matches!(
            self,
            Self::Verify(_)
                | Self::Check(_)
                | Self::Expected(_)
                | Self::Prove(_)
                | Self::Explore(_)
        )
    }
}
