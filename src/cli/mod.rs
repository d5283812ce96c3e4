//! The command line: parses arguments and wires the stages together.

mod check;
mod common;
mod filter;
mod find;
mod lint;
mod manual;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::report::terminal;

/// The exit status of every command for an error, as opposed to a verdict.
const TROUBLE: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  cc -S -o - a.c | siftcheck check a.c
  ./app 2>&1 | siftcheck filter --stack '[ ... fn(Pool<*>::grow) ... ]'
  siftcheck find '$x >= $y + 1' src/";

/// Checks and filters what programs print
#[derive(Parser)]
#[command(name = "siftcheck", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(Box<check::CheckArgs>),
    Filter(Box<filter::FilterArgs>),
    /// Search Rust code by example
    Find(find::Args),
    /// Find directives that check nothing
    Lint(lint::Args),
    /// Print a shell's completion script
    Completions(manual::CompletionsArgs),
    /// Print the manual page
    Man(manual::ManArgs),
}

pub fn main() -> ExitCode {
    let mut args = std::env::args_os();
    let program = args.next().unwrap_or_default();
    let mut args = join_color(args).into_iter().peekable();
    // `check` has spellings of its own, and no time to spare for the other commands' definitions.
    if is_named_filecheck(Path::new(&program)) {
        return check::main("FileCheck", args);
    }
    if args.next_if(|first| first == "check").is_some() {
        return check::main("siftcheck check", args);
    }
    let command = match Cli::try_parse_from([program].into_iter().chain(args)) {
        Ok(cli) => cli.command,
        Err(error) => return refuse_usage(&error, TROUBLE),
    };
    exit_after(match command {
        Command::Check(args) => Ok(check::run(&args)),
        Command::Filter(args) => filter::run(&args),
        Command::Find(args) => find::run(args),
        Command::Lint(args) => lint::run(args),
        Command::Completions(args) => manual::completions(&args, Cli::command()),
        Command::Man(args) => manual::man(&args, Cli::command()),
    })
}

fn exit_after(outcome: anyhow::Result<ExitCode>) -> ExitCode {
    outcome.unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        complain_of(&error);
        ExitCode::from(TROUBLE)
    })
}

/// Whether it is `FileCheck`, `filecheck`, `FileCheck-22` or `FileCheck.exe`.
fn is_named_filecheck(program: &Path) -> bool {
    let name = program.file_name().unwrap_or_default().as_encoded_bytes();
    name.split(|byte| b"-.".contains(byte))
        .next()
        .is_some_and(|stem| stem.eq_ignore_ascii_case(b"filecheck"))
}

/// `--color` may stand alone, so clap cannot tell that `--color never` is one option.
fn join_color(args: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for arg in args {
        match joined.last_mut() {
            Some(last)
                if last == "--color"
                    && ["auto", "always", "never"].iter().any(|&when| arg == when) =>
            {
                last.extend(["=".into(), arg]);
            }
            _ => joined.push(arg),
        }
    }
    joined
}

/// Prints what clap has to say, which may be the help that was asked for.
fn refuse_usage(error: &clap::Error, status: u8) -> ExitCode {
    if !error.use_stderr() {
        return exit_after(manual::print(error.to_string().as_bytes()));
    }
    complain(
        &error.to_string().lines().map(|line| terminal::escape(line) + "\n").collect::<String>(),
    );
    ExitCode::from(status)
}

/// Whether the reader of our output has gone, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn complain_of(error: &anyhow::Error) {
    complain(&format!("error: {}\n", terminal::escape(format!("{error:#}"))));
}

/// Writes to standard error. Unlike `eprint!` it does not panic where that fails.
fn complain(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
