//! The `lr` command.

mod args;
mod claims;
mod cli;
mod commands;
mod draft;
mod failure;
mod files;
mod habits;
mod numbers;
mod output;
mod progress;
mod records;
mod sites;
mod subject;
mod summary;
mod system;
mod table;
mod text;
mod workshop;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use cli::{Cli, Command};
use failure::{Failure, Status};
use output::Output;

fn main() -> ExitCode {
    system::memory::respect_limits();
    system::signals::watch();
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(refusal) => {
            _ = refusal.print();
            return if refusal.use_stderr() { refused() } else { ExitCode::SUCCESS };
        }
    };
    let mut out = Output::new(cli.json);
    let status = match run(cli.command, &mut out) {
        // Whoever reads has seen enough.
        Ok(()) | Err(Failure::ClosedPipe) => out.status(),
        Err(Failure::Stopped(status, message)) => {
            progress::styled_note(&message);
            if out.status() == Status::Refuted { Status::Refuted } else { status }
        }
    };
    if status == Status::BadInput { refused() } else { status.into() }
}

/// The status for bad input, after a hint if the command line shows a known slip.
fn refused() -> ExitCode {
    let arguments: Vec<_> =
        std::env::args_os().skip(1).map(|own| own.to_string_lossy().into()).collect();
    if let Some(hint) = habits::hint(&arguments) {
        progress::note(&format!("hint: {hint}"));
    }
    Status::BadInput.into()
}

fn run(command: Command, out: &mut Output) -> Result<(), Failure> {
    match command {
        Command::Verify(args) => commands::check::verify(args, out),
        Command::Check(args) => commands::check::check(args, out),
        Command::Expected(args) => commands::check::expected(args, out),
        Command::Algorithm(args) => commands::algorithm::run(args, out),
        Command::Explore(args) => commands::explore::run(args, out),
        Command::Prove(args) => commands::prove::run(args, out),
        Command::Explain(args) => commands::explain::run(args, out),
        Command::Simulate(args) => commands::simulate::run(args, out),
        Command::Certify(args) => commands::certify::run(args, out),
        Command::Export(args) => commands::export::run(args),
        Command::Solve(args) => commands::solve::run(args, out),
        Command::Report(args) => commands::report::run(args),
        Command::Completions { shell } => commands::manual::completions(shell, Cli::command(), out),
        Command::Man => commands::manual::man(Cli::command(), out),
    }
}
