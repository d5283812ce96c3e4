//! The pattern languages. Each parses its own syntax and finds its matches.
//!
//! [`Pattern`] and [`Matcher`] hide from the engine which language it is running.

pub mod code;
mod cursor;
mod define;
pub mod grams;
pub mod ident;
mod numeric;
pub mod sieve;
pub mod stack;
pub mod text;
pub mod variable;

use std::ops::Range;

pub use define::define;

use crate::limits::LimitError;
use text::{Needle, Scratch, TextMatcher, TextPattern};
use variable::{BindError, Value, Values, Variable};

/// A parsed pattern, whose variables are still to be filled in.
#[derive(Debug)]
pub enum Pattern<'s> {
    Text(TextPattern<'s>),
}

impl Pattern<'_> {
    /// The variables whose earlier values it needs.
    pub fn uses(&self) -> impl Iterator<Item = Variable> {
        let Pattern::Text(pattern) = self;
        pattern.uses()
    }

    pub fn defines(&self) -> impl Iterator<Item = Variable> {
        let Pattern::Text(pattern) = self;
        pattern.defines()
    }

    /// Whether it has a variable or an expression that a label may not have.
    pub fn is_variable(&self) -> bool {
        let Pattern::Text(pattern) = self;
        pattern.is_variable()
    }

    /// The text that it matches, if it is a plain literal.
    pub fn as_literal(&self) -> Option<&[u8]> {
        let Pattern::Text(pattern) = self;
        pattern.as_literal()
    }

    pub fn find_in(
        &self,
        values: &Values,
        text: &[u8],
        start: usize,
    ) -> Result<Option<(Range<usize>, Vec<(Variable, Value)>)>, BindError> {
        let text = &text[start..];
        Ok(self.bind(values)?.find_in(text).map(|found| {
            (start + found.range.start..start + found.range.end, self.captures(text, &found))
        }))
    }
    pub fn is_structural(&self) -> bool {
        false
    }
    pub fn regex_syntax(&self) -> Option<text::RegexSyntax> {
        let Pattern::Text(pattern) = self;
        pattern.regex_syntax()
    }
    pub fn outline(&self, values: &Values, names: &variable::Names) -> text::Outline {
        let Pattern::Text(pattern) = self;
        pattern.outline(values, names)
    }
    pub fn first_misfit(
        &self,
        outline: &text::Outline,
        values: &Values,
        line: &[u8],
    ) -> Option<(usize, usize)> {
        let Pattern::Text(pattern) = self;
        pattern.first_misfit(outline, values, line)
    }

    /// The values that a match in `text` gives its variables.
    pub fn captures(&self, text: &[u8], found: &Found) -> Vec<(Variable, Value)> {
        match self {
            Pattern::Text(pattern) if !found.groups.is_empty() => {
                pattern.captures(text, &found.groups)
            }
            _ => Vec::new(),
        }
    }

    pub fn bind(&self, values: &Values) -> Result<Matcher<'_>, BindError> {
        let Pattern::Text(pattern) = self;
        pattern.bind(values).map(Matcher::Text)
    }
}

/// A pattern that is ready to search. Equal matchers find the same matches.
#[derive(Debug, PartialEq, Hash)]
pub enum Matcher<'p> {
    Text(TextMatcher<'p>),
}

impl Matcher<'_> {
    /// The same for equal matchers.
    pub fn fingerprint(&self) -> u64 {
        std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, self)
    }

    pub fn reach(&self) -> Reach {
        let Matcher::Text(matcher) = self;
        matcher.reach()
    }

    /// Literals that every match holds.
    pub fn needles(&self) -> impl Iterator<Item = Needle<'_>> {
        let Matcher::Text(matcher) = self;
        matcher.needles()
    }

    /// Whether what it matches depends on where the search range starts or ends.
    pub fn has_anchors(&self) -> bool {
        let Matcher::Text(matcher) = self;
        matcher.has_anchors()
    }

    pub fn find_in(&mut self, text: &[u8]) -> Option<Found> {
        self.find(text, 0..text.len() + 1, &mut Scratch::default()).ok()?
    }

    /// The first match in `text` that starts within `starts`.
    pub fn find(
        &mut self,
        text: &[u8],
        starts: Range<usize>,
        scratch: &mut Scratch,
    ) -> Result<Option<Found>, LimitError> {
        let Matcher::Text(matcher) = self;
        matcher.find(text, starts, scratch)
    }
}

/// A match, in offsets of the text that was searched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    pub range: Range<usize>,
    /// Where each group starts and ends, if the pattern defines variables.
    pub groups: Vec<usize>,
}

/// How far beyond the line on which it starts a match can go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Lines(usize),
    Unbounded,
}
