//! siftcheck checks and filters what programs print.
//!
//! Each folder is one stage, and data flows through them one way:
//! `docs/architecture.md` has the map.

mod cli;
mod directive;
mod engine;
mod filter;
mod find;
mod input;
mod limits;
mod lint;
mod memory;
mod pattern;
mod plan;
mod record;
mod report;
mod source;

fn main() -> std::process::ExitCode {
    cli::main()
}
