//! One search through a range whose end may not have arrived yet.

use std::ops::Range;

use super::Error;
use crate::input::{Offset, Window};
use crate::pattern::text::{Needle, Scratch};
use crate::pattern::variable::{Value, Variable};
use crate::pattern::{Matcher, Reach};
use crate::plan::Check;

/// What is known of a search range's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// It is at this start of a line or later.
    Open(Offset),
    Closed(Offset),
}

impl Horizon {
    pub fn offset(self) -> Offset {
        let (Horizon::Open(offset) | Horizon::Closed(offset)) = self;
        offset
    }

    pub fn is_closed(self) -> bool {
        matches!(self, Horizon::Closed(_))
    }
}

/// The input, and what matchers need to search it.
pub struct Haystack<'r> {
    pub window: Window<'r>,
    scratch: Scratch,
}

impl<'r> Haystack<'r> {
    pub fn new(window: Window<'r>) -> Haystack<'r> {
        Haystack { window, scratch: Scratch::default() }
    }

    /// Reads more input, keeping what follows `needed`.
    pub fn advance(&mut self, needed: Offset) -> std::io::Result<()> {
        self.window.advance(needed)
    }

    /// What is known of the end of the input.
    pub fn horizon(&self) -> Horizon {
        if self.window.is_at_end() {
            Horizon::Closed(self.window.end())
        } else {
            Horizon::Open(self.window.end())
        }
    }

    /// The horizon of a range that is known only to end at `offset` or later.
    /// Nothing before `floor` will be searched.
    pub fn horizon_before(&self, floor: Offset, offset: Offset) -> Horizon {
        Horizon::Open(self.window.line_start(floor, offset))
    }
}

/// A match, and the values that it captured.
#[derive(Clone, Debug)]
pub struct Hit {
    pub range: Range<Offset>,
    pub captures: Vec<(Variable, Value)>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search {
    /// The start of the search range, where `^` matches.
    pub start: Offset,
    /// No match starts before this, so input before it is not needed.
    pub resume: Offset,
}

impl Search {
    pub fn starting_at(start: Offset) -> Search {
        Search { start, resume: start }
    }

    /// The first match, if no input beyond `horizon` can change it. Without
    /// one, a closed range has none, and an open one must be searched again.
    #[inline]
    pub fn run<'p>(
        &mut self,
        check: &'p Check<'p>,
        matcher: &mut Matcher<'_>,
        haystack: &mut Haystack<'_>,
        horizon: Horizon,
    ) -> Result<Option<Hit>, Error<'p>> {
        let starts_end = match horizon {
            Horizon::Closed(end) => end + 1,
            Horizon::Open(end) => self.certain_before(end, matcher.reach(), &haystack.window),
        };
        self.run_before(check, matcher, haystack, horizon, starts_end)
    }

    /// Like [`run`](Search::run), for a one-line matcher whose next needle is
    /// at `needle`: only the starts that can hold that one are tried.
    pub fn run_around<'p>(
        &mut self,
        check: &'p Check<'p>,
        matcher: &mut Matcher<'_>,
        haystack: &mut Haystack<'_>,
        horizon: Horizon,
        (needle, lead): (Offset, Option<usize>),
    ) -> Result<Option<Hit>, Error<'p>> {
        let before = haystack.window.text(self.resume..needle);
        self.resume = self.resume + Needle::earliest_start(lead, before, 0, before.len());
        self.run_before(check, matcher, haystack, horizon, needle + 1)
    }

    /// Notes that no match starts before `offset`.
    pub fn skip_to(&mut self, offset: Offset) {
        self.resume = self.resume.max(offset);
    }

    #[inline]
    fn run_before<'p>(
        &mut self,
        check: &'p Check<'p>,
        matcher: &mut Matcher<'_>,
        haystack: &mut Haystack<'_>,
        horizon: Horizon,
        starts_end: Offset,
    ) -> Result<Option<Hit>, Error<'p>> {
        if starts_end <= self.resume {
            return Ok(None);
        }
        let origin = self.start.max(haystack.window.start());
        let text = haystack.window.text(origin..horizon.offset());
        let found =
            matcher.find(text, self.resume - origin..starts_end - origin, &mut haystack.scratch);
        let Some(found) = found.map_err(|error| Error::Limit(check, error.0))? else {
            self.resume = starts_end.min(horizon.offset());
            return Ok(None);
        };
        self.resume = origin + found.range.start;
        Ok(Some(Hit {
            range: self.resume..origin + found.range.end,
            captures: check.pattern.captures(text, &found),
        }))
    }

    /// The end of the starts from which a match cannot reach the open `end`.
    fn certain_before(&self, end: Offset, reach: Reach, window: &Window<'_>) -> Offset {
        match reach {
            Reach::Lines(0) => end,
            Reach::Lines(lines) if self.resume < end => {
                let newline = memchr::memrchr_iter(b'\n', window.text(self.resume..end)).nth(lines);
                self.resume + newline.map_or(0, |at| at + 1)
            }
            _ => self.resume,
        }
    }
}
