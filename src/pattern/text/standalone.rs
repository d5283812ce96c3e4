//! A `CHECK` pattern on its own, with no directives around it.

use std::borrow::Cow;

use bstr::ByteSlice;

use super::{Scratch, TextMatcher, TextParser, TextPattern};
use crate::limits::LimitError;
use crate::pattern::variable::Values;
use crate::source::{SyntaxError, fold_blanks, unfold_offset};

/// Says whether texts hold a match of one pattern.
#[derive(Debug)]
pub struct Standalone {
    matcher: TextMatcher<'static>,
    scratch: Scratch,
}

impl Standalone {
    pub fn parse(text: &[u8]) -> Result<Standalone, SyntaxError> {
        let lead = text.len() - text.trim_ascii_start().len();
        let text = text.trim_ascii();
        if text.is_empty() {
            return Err(SyntaxError::new(0, "the pattern is empty"));
        }
        let mut parser = TextParser::default();
        let pattern = parser
            .parse(Cow::Owned(fold_blanks(text).into_owned()), None, false)
            .map_err(|malformed| {
                SyntaxError::new(
                    lead + unfold_offset(text, malformed.error.offset),
                    malformed.error.message,
                )
            })?;
        // The matcher borrows from the pattern, and both last as long as the process.
        let pattern: &'static TextPattern<'static> = Box::leak(Box::new(pattern));
        let matcher = pattern
            .bind(&Values::default())
            .map_err(|error| SyntaxError::new(lead, error.describe(&parser.names)))?;
        Ok(Standalone { matcher, scratch: Scratch::default() })
    }

    /// The longest text that every match holds as it stands, before any folding.
    pub fn required_literal(&self) -> Option<&[u8]> {
        let words =
            self.matcher.needles().flat_map(|needle| needle.text.split(|&byte| byte == b' '));
        words.max_by_key(|word| word.len()).filter(|word| !word.is_empty())
    }

    /// Whether `text`, once its whitespace is folded, holds a match.
    pub fn is_match(&mut self, text: &[u8]) -> Result<bool, LimitError> {
        let mut text = fold_blanks(text);
        if text.contains(&b'\r') {
            text = Cow::Owned(text.replace("\r\n", "\n"));
        }
        let text = text.strip_suffix(b"\n").unwrap_or(&text);
        Ok(self.matcher.find(text, 0..text.len() + 1, &mut self.scratch)?.is_some())
    }
}
