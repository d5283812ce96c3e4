//! siftcheck checks and filters what programs print.
//!
//! Each folder is one stage, and data flows through them one way:
//! `docs/architecture.md` has the map.

mod cli;
mod directive;
mod engine;
mod find;
mod input;
mod limits;
mod pattern;
mod plan;
mod report;
mod source;

fn main() -> std::process::ExitCode {
    cli::main()
}
