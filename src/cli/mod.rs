//! The command line: parses arguments and wires the stages together.

mod common;
mod find;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::report::terminal;

/// The exit status of every command for an error, as opposed to a verdict.
const TROUBLE: u8 = 2;

/// Checks and filters what programs print.
#[derive(Parser)]
#[command(name = "siftcheck", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Verify input against directives, as LLVM's FileCheck does
    Check,
    /// Search Rust code by example
    Find(find::Args),
}

pub fn main() -> ExitCode {
    let outcome: anyhow::Result<ExitCode> = match Cli::parse().command {
        Command::Check => Err(anyhow::anyhow!("check is not built yet")),
        Command::Find(args) => find::run(args),
    };
    outcome.unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        complain(&format!("error: {}\n", terminal::escape(format!("{error:#}"))));
        ExitCode::from(TROUBLE)
    })
}

/// Whether the reader of our output has gone, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Writes to standard error. Unlike `eprint!` it does not panic where that fails.
fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
