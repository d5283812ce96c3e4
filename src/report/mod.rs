//! From events and errors to what the user reads.

pub mod check;
pub mod filter;
pub mod find;
pub mod lint;
pub mod stack;
pub mod style;
pub mod terminal;

use std::fmt::Write;

use crate::source::{Source, SyntaxError};
use style::Palette;

/// `NAME:LINE:COL: error: MESSAGE`, the line, and a caret under the place.
pub fn syntax_error(source: &Source, error: &SyntaxError, palette: Palette) -> String {
    let line = source.line_at(error.offset);
    let column = error.offset.saturating_sub(line.start);
    let marked = terminal::mark(line.text, column..column);
    let place = format!("{}:{}:{}:", terminal::escape(&source.name), line.number, column + 1);
    let mut out = String::new();
    let message = terminal::escape(&error.message);
    let _ = writeln!(out, "{} {} {message}", palette.strong(place), palette.error("error:"));
    let _ = writeln!(out, "  {}\n  {}", marked.text, palette.error(marked.carets));
    out
}
