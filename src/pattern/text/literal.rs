//! Finds literal text, building a searcher only when a first look fails.

use aho_corasick::AhoCorasick;
use memchr::memmem;

/// How far the first look goes. Most directives match on the next line.
const GLANCE: usize = 256;

/// How many places the first look compares at.
const GLANCE_TRIES: usize = 16;

/// How many comparisons that ignore case repay an automaton.
const TRIES_BEFORE_AUTOMATON: usize = 2_000;

pub fn starts_with(text: &[u8], literal: &[u8], ignore_case: bool) -> bool {
    match ignore_case {
        true => text.get(..literal.len()).is_some_and(|head| head.eq_ignore_ascii_case(literal)),
        false => text.first() == literal.first() && text.starts_with(literal),
    }
}

/// The state of the search for one non-empty literal.
#[derive(Debug, Default)]
pub struct LiteralSearch {
    /// The places at which a search that ignores case has compared.
    tries: usize,
    automaton: Option<Box<AhoCorasick>>,
}

impl LiteralSearch {
    /// The offset of the first `literal` in `text`.
    #[inline]
    pub fn find(&mut self, text: &[u8], literal: &[u8], ignore_case: bool) -> Option<usize> {
        let starts = &text[..(text.len() + 1).checked_sub(literal.len())?];
        if ignore_case {
            return self.find_ignoring_case(text, starts, literal);
        }
        let mut tries = memchr::memchr_iter(literal[0], &starts[..starts.len().min(GLANCE)]);
        for _ in 0..GLANCE_TRIES {
            match tries.next() {
                Some(at) if text[at..].starts_with(literal) => return Some(at),
                Some(_) => {}
                None if starts.len() <= GLANCE => return None,
                None => break,
            }
        }
        memmem::find(text, literal)
    }

    fn find_ignoring_case(&mut self, text: &[u8], starts: &[u8], literal: &[u8]) -> Option<usize> {
        let (lower, upper) = (literal[0].to_ascii_lowercase(), literal[0].to_ascii_uppercase());
        for at in memchr::memchr2_iter(lower, upper, starts) {
            self.tries += 1;
            if self.tries == TRIES_BEFORE_AUTOMATON {
                let built = AhoCorasick::builder().ascii_case_insensitive(true).build([literal]);
                self.automaton = built.ok().map(Box::new);
            }
            if let Some(automaton) = &self.automaton {
                return automaton.find(&text[at..]).map(|found| at + found.start());
            }
            if starts_with(&text[at..], literal, true) {
                return Some(at);
            }
        }
        None
    }
}
