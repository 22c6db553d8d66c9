//! The `lr` binary, run as users run it.
#![cfg(unix)]

mod algorithms;
mod answers;
mod budgets;
mod commands;
mod faults;
mod figures;
mod forms;
mod graph_files;
mod long_runs;
mod mistakes;
mod random_claims;
mod safety;
mod solve;
mod symbolic;

use std::path::Path;
use std::process::{Child, Command, Output, Stdio};
use std::sync::Arc;

use serde_json::Value;
use signal_hook::consts::{SIGHUP, SIGINT};
use tempfile::{TempDir, tempdir};

/// `lr` with `arguments`, which are split at spaces, then `more`, which are not.
fn lr(folder: &Path, arguments: &str, more: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lr"));
    command.current_dir(folder).args(arguments.split_whitespace()).args(more);
    command
        .env_remove("CLICOLOR_FORCE")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    fn of(folder: &Path, arguments: &str, more: &[&str]) -> Self {
        lr(folder, arguments, more).output().unwrap().into()
    }

    #[track_caller]
    fn ending(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn saying(self, words: &str) -> Self {
        assert!(
            self.err.contains(words) || self.out.contains(words),
            "no {words:?} in {}{}",
            self.out,
            self.err
        );
        self
    }

    fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Under `nohup`, or in the background, a child would inherit ignored signals. One that is caught
/// here is reset for the child instead.
fn let_children_hear_signals() {
    for signal in [SIGINT, SIGHUP] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
    }
}

fn kill(child: &Child, signal: &str) {
    let script = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

/// Runs a command that needs no file.
fn run(arguments: &str, more: &[&str]) -> Run {
    Run::of(Path::new("/"), arguments, more)
}

/// A new folder with these files, each a name and its text.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}
