//! Literals without which no record can be selected, so that the text between
//! them need not be parsed.

use std::cmp::Reverse;

use aho_corasick::{AhoCorasick, MatchKind};
use memchr::memmem::{self, Finder};

/// How much input the literals are counted in.
const SAMPLE: usize = 64 << 10;

/// For each alternative of one option, the literals that it requires.
pub type Requirement = Vec<Vec<Vec<u8>>>;

pub enum Clues {
    One(Box<Finder<'static>>),
    Several(AhoCorasick),
}

impl Clues {
    /// The literals that are rarest in `sample`: one for each alternative of one requirement.
    ///
    /// Length is a poor guide. In `[ ... set.ml ... src/main.ml ]` the longer is in every stack.
    pub fn choose(requirements: &[Requirement], sample: &[u8]) -> Option<Clues> {
        let sample = &sample[..sample.len().min(SAMPLE)];
        let choices = requirements.iter().filter_map(|requirement| {
            requirement.iter().map(|literals| rarest(literals, sample)).collect::<Option<Vec<_>>>()
        });
        let cost =
            |choice: &Vec<(usize, &[u8])>| choice.iter().map(|&(count, _)| count).sum::<usize>();
        match choices.min_by_key(|choice| (cost(choice), choice.len()))?[..] {
            [(_, literal)] => Some(Clues::One(Box::new(Finder::new(literal).into_owned()))),
            ref choice => AhoCorasick::builder()
                .match_kind(MatchKind::LeftmostFirst)
                .build(choice.iter().map(|&(_, literal)| literal))
                .ok()
                .map(Clues::Several),
        }
    }

    /// Where the first of them starts.
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        match self {
            Clues::One(finder) => finder.find(text),
            Clues::Several(automaton) => automaton.find(text).map(|found| found.start()),
        }
    }
}

fn rarest<'l>(literals: &'l [Vec<u8>], sample: &[u8]) -> Option<(usize, &'l [u8])> {
    let counted = literals.iter().map(|text| (memmem::find_iter(sample, text).count(), &text[..]));
    counted.min_by_key(|&(count, text)| (count, Reverse(text.len())))
}
