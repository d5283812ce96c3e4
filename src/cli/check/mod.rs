//! `siftcheck check`: directives and input in, a verdict out.

mod args;
mod setup;
mod spelling;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, anyhow};
use clap::{CommandFactory, FromArgMatches};

pub use args::CheckArgs;

use super::common::{input_name, open_input};
use super::{TROUBLE, complain, complain_of, refuse_usage};
use crate::directive::Dialect;
use crate::engine::{self, Audit};
use crate::input::{self, Entries, Stream, Window, WindowOptions};
use crate::report::check::{
    DUMP_HELP, DumpFilter, DumpOptions, DumpWhen, Listing, ReportOptions, Reporter,
};
use crate::report::style::Palette;
use crate::report::{self};
use crate::source::SyntaxError;
use setup::{Problem, Sources};

/// The exit status for input that fails and, as in FileCheck, for a wrong option.
const FAILED: u8 = 1;

/// How much input is kept whole when it is to be dumped.
const DUMPED_INPUT: usize = 8 << 20;

/// Runs the command under `name`, which is what its help calls it.
pub fn main(name: &'static str, args: impl Iterator<Item = OsString>) -> ExitCode {
    let args = match spelling::expand(args) {
        Ok(args) => args,
        Err(error) => return complain_of(&error, FAILED),
    };
    let mut command =
        CheckArgs::command().no_binary_name(true).bin_name(name).display_name("siftcheck");
    let args = spelling::normalise(args, &command);
    let parsed = command
        .try_get_matches_from_mut(args)
        .and_then(|mut matches| CheckArgs::from_arg_matches_mut(&mut matches));
    // The process is about to end, and freeing a definition takes as long as a small check.
    std::mem::forget(command);
    match parsed {
        Ok(args) => run(&args),
        Err(error) => refuse_usage(&error, FAILED),
    }
}

pub fn run(args: &CheckArgs) -> ExitCode {
    if args.dump_input.contains(&DumpWhen::Help) {
        let _ = io::stdout().write_all(DUMP_HELP.as_bytes());
        return ExitCode::SUCCESS;
    }
    let palette = Palette::new(args.color.color, &io::stderr());
    let mut stream = None;
    let status = match check(args, palette, &mut stream) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(FAILED),
        Err(Problem::Other(error)) => complain_of(&error, TROUBLE),
        Err(Problem::Refused(source, refusal)) => {
            complain(&report::syntax_error(&source, &refusal.error, palette));
            ExitCode::from(if refusal.counts_as_failure { FAILED } else { TROUBLE })
        }
    };
    if let Some(stream) = stream.as_mut().filter(|_| !args.fail_fast) {
        stream.drain();
    }
    status
}

/// Whether the input passes. `stream` is left with what is still to be read.
fn check(args: &CheckArgs, palette: Palette, stream: &mut Option<Stream>) -> Result<bool, Problem> {
    let sources = Sources::read(args)?;
    let plan =
        sources.plan(args, |source, error| complain(&report::syntax_error(source, error, palette)));
    let plan = plan.inspect_err(|_| *stream = Stream::open_standard_input(&args.input_file))?;
    let opener = setup::line_regex("--entry-start", &args.entry_start, args.input.strip_ansi)?;
    let required = setup::line_regex("--must-match", &args.must_match, args.input.strip_ansi)?;
    let has_entries = args.dialect == Dialect::Log || opener.is_some() || required.is_some();
    let entries = has_entries.then(|| Entries::new(opener));
    let audit = required
        .zip(entries.as_ref())
        .map(|(regex, entries)| Audit::new(regex, entries, args.input.max_buffer));

    let report = ReportOptions {
        input_name: input_name(&args.input_file),
        folding: setup::folding(args, &plan),
        palette,
        listing: if args.json {
            Listing::Json
        } else if args.ranges {
            Listing::Ranges
        } else {
            Listing::Nothing
        },
        verbosity: args.verbosity,
        dump: dump_options(args),
    };
    let options = engine::Options {
        allow_empty: args.allow_empty,
        allow_dag_overlap: args.allow_deprecated_dag_overlap,
        scoped_variables: args.enable_var_scope,
        fail_fast: args.fail_fast,
        keep_input: report.dump.is_some(),
    };
    let mut sizes = WindowOptions::new(report.folding, args.input.max_buffer);
    if options.keep_input {
        sizes.whole_input = DUMPED_INPUT;
    }
    let unreadable = || format!("cannot read {}", report.input_name);
    let stream = stream.insert(open_input(&args.input_file)?);
    let window = Window::new(
        input::decode(stream, args.input.decoding.encoding).with_context(unreadable)?,
        sizes,
    );

    let mut reporter = Reporter::new(&plan, &report, io::stdout(), io::stderr());
    let outcome =
        engine::run(&plan, options, engine::Input { window, entries, audit }, &mut reporter);
    let outcome = outcome.map_err(|error| match error {
        engine::Error::EmptyInput => {
            anyhow!("{} is empty; --allow-empty allows that", report.input_name).into()
        }
        engine::Error::Input(error) => anyhow!(error).context(unreadable()).into(),
        engine::Error::Output(error) => anyhow!(error).context("cannot write the results").into(),
        engine::Error::Limit(check, message) => {
            Problem::at(check.source, SyntaxError::new(check.site.pattern.start as usize, message))
        }
    })?;
    reporter.finish(&outcome).context("cannot write the results")?;
    std::mem::forget(plan);
    Ok(outcome.passed)
}

/// Of repeated options FileCheck takes the one that shows the most.
fn dump_options(args: &CheckArgs) -> Option<DumpOptions> {
    let is_implied = args.verbosity > 0
        || !args.dump_input_filter.is_empty()
        || !args.dump_input_context.is_empty();
    let when = args.dump_input.iter().copied().min().or(is_implied.then_some(DumpWhen::Fail));
    let always = when.filter(|&when| when != DumpWhen::Never)? == DumpWhen::Always;
    Some(DumpOptions {
        always,
        filter: args.dump_input_filter.iter().copied().min().unwrap_or(if always {
            DumpFilter::All
        } else {
            DumpFilter::Error
        }),
        context: args.dump_input_context.iter().copied().max().unwrap_or(5).into(),
    })
}
