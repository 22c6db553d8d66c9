//! The `lr` command.

mod args;
mod certificate;
mod claims;
mod cli;
mod commands;
mod constants;
mod draft;
mod dry_run;
mod failure;
mod files;
mod habits;
mod inputs;
mod launched;
mod numbers;
mod output;
mod progress;
mod promise;
mod quicker;
mod records;
mod scripts;
mod sheet;
mod sites;
mod stakes;
mod stats;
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
    lr_heap::on_exhaustion(system::stop::out_of_memory);
    system::stop::on_any_panic();
    system::memory::respect_limits();
    // Asked now, for there may be no memory left when it matters.
    system::terminal::can_redraw();
    system::signals::watch();
    let launch = launched::detect().inspect(|&launch| system::team::set_launch(launch));
    let parsed = Cli::try_parse();
    let is_shared = parsed.as_ref().map_or(true, |cli| cli.command.is_shared());
    let command = || parsed.map_or_else(|refusal| refuse(&refusal), execute);
    match launch {
        Some(launch) => launched::run(launch, is_shared, command).into(),
        None => command().into(),
    }
}

fn execute(cli: Cli) -> Status {
    let mut out = Output::new(&cli.printing);
    let status = match system::team::get().together(|| run(cli.command, &mut out).and(out.finish()))
    {
        Ok(()) => out.status(),
        Err(failure) => failure.tell(out.status()),
    };
    if status == Status::BadInput { refused() } else { status }
}

/// Prints a mistake in the command line, or the help that it asks for.
fn refuse(refusal: &clap::Error) -> Status {
    if !system::team::is_silent() {
        _ = refusal.print();
    }
    if refusal.use_stderr() { refused() } else { Status::Holds }
}

/// The status for bad input, after a hint if the command line shows a known slip.
fn refused() -> Status {
    let arguments: Vec<_> =
        std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into()).collect();
    if let Some(hint) = habits::hint(&arguments) {
        progress::note(&format!("hint: {hint}"));
    }
    Status::BadInput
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
