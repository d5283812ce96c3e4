//! Finds, in one pass, where each of many matchers can match.

use std::cmp::Reverse;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use memchr::memmem;
use rustc_hash::FxHashMap;

use super::dictionary::Dictionary;
use super::grams::Buckets;
use super::{Matcher, Reach};

/// The most bytes of words that are worth a DFA, which is the quickest to run
/// and the slowest to build.
const DFA_BYTES: usize = if cfg!(test) { 6 } else { 32 << 10 };

/// Exact words that are searched for together.
#[derive(Debug)]
pub struct WordSet {
    searcher: Searcher,
    /// The words in sorted order, by their places in the given list. Of equal words, the first.
    sorted: Vec<usize>,
    /// For each of `sorted`, the longest other one that it starts with.
    shorter: Vec<Option<usize>>,
}

#[derive(Debug)]
enum Searcher {
    One(Box<memmem::Finder<'static>>),
    Many(AhoCorasick),
    Sorted(Box<Dictionary>),
}

/// What a large set of words is made for.
#[derive(Clone, Copy, PartialEq)]
enum Bias {
    QuickToBuild,
    QuickToSearch,
}

impl WordSet {
    /// Absent if the words are too many for an automaton.
    pub fn new(words: &[&[u8]]) -> Option<WordSet> {
        let mut sorted: Vec<usize> = (0..words.len()).collect();
        sorted.sort_by_key(|&index| words[index]);
        sorted.dedup_by_key(|index| words[*index]);
        let distinct: Vec<&[u8]> = sorted.iter().map(|&index| words[index]).collect();
        Some(WordSet { sorted, ..WordSet::of_sorted(&distinct, false, Bias::QuickToSearch)? })
    }

    fn of_sorted(words: &[&[u8]], ignore_case: bool, bias: Bias) -> Option<WordSet> {
        let is_large = words.iter().map(|word| word.len()).sum::<usize>() > DFA_BYTES;
        let kind = if is_large { AhoCorasickKind::ContiguousNFA } else { AhoCorasickKind::DFA };
        let searcher = match words {
            [word] if !ignore_case => {
                Searcher::One(Box::new(memmem::Finder::new(word).into_owned()))
            }
            _ if is_large && bias == Bias::QuickToBuild && !ignore_case => {
                Searcher::Sorted(Box::new(Dictionary::new(words)?))
            }
            _ => Searcher::Many(
                AhoCorasick::builder()
                    .match_kind(MatchKind::LeftmostLongest)
                    .ascii_case_insensitive(ignore_case)
                    .kind(Some(kind))
                    .build(words)
                    .ok()?,
            ),
        };
        Some(WordSet {
            searcher,
            sorted: (0..words.len()).collect(),
            shorter: longest_prefixes(words),
        })
    }

    /// The words that start first in `text`, and their offset. Only leftmost
    /// searches are vectorised, so callers find overlaps by going on from the
    /// next byte.
    pub fn first_hit(&self, text: &[u8]) -> Option<(impl Iterator<Item = usize> + use<'_>, usize)> {
        let (longest, start) = match &self.searcher {
            Searcher::One(finder) => (0, finder.find(text)?),
            Searcher::Sorted(dictionary) => dictionary.find(text, &self.shorter)?,
            Searcher::Many(automaton) => {
                automaton.find(text).map(|found| (found.pattern().as_usize(), found.start()))?
            }
        };
        Some((
            std::iter::successors(Some(longest), |&word| self.shorter[word])
                .map(|word| self.sorted[word]),
            start,
        ))
    }
}

/// One literal of a matcher, by which a [`Sieve`] knows it.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// Its place among the sieve's words.
    pub index: usize,
    /// The most bytes of a match that precede the literal, if there is a bound.
    pub lead: Option<usize>,
}

#[derive(Debug)]
pub struct Sieve {
    pub keys: WordSet,
}

impl Sieve {
    /// Builds the sieve, and gives the key of each matcher. One that has no
    /// literal or can cross lines has no key, and must search on its own.
    pub fn new<'m, 'p: 'm>(
        matchers: impl Iterator<Item = &'m Matcher<'p>> + Clone,
    ) -> Option<(Sieve, Vec<Option<Key>>)> {
        let needles = |matcher: &'m Matcher<'p>| {
            matcher.needles().filter(move |_| matcher.reach() == Reach::Lines(0))
        };
        let mut sharers: FxHashMap<&[u8], usize> = FxHashMap::default();
        for needle in
            matchers.clone().filter(|matcher| matcher.needles().nth(1).is_some()).flat_map(needles)
        {
            *sharers.entry(needle.text).or_default() += 1;
        }
        // The literal that tells a matcher from the others, and of those the longest.
        let best = |matcher| {
            needles(matcher).min_by_key(|needle| {
                (needle.text.len() < 3, sharers.get(needle.text), Reverse(needle.text.len()))
            })
        };
        let chosen: Vec<_> = matchers.map(best).collect();
        let ignore_case = chosen.iter().flatten().any(|needle| needle.ignore_case);
        let spell = |text: &'m [u8]| {
            if ignore_case {
                text.to_ascii_lowercase().into()
            } else {
                std::borrow::Cow::Borrowed(text)
            }
        };
        let mut sorted: Vec<_> = chosen
            .iter()
            .enumerate()
            .filter_map(|(owner, needle)| Some((spell(needle.as_ref()?.text), owner)))
            .collect();
        sorted.sort_unstable();

        let mut keys = vec![None; chosen.len()];
        let mut words: Vec<&[u8]> = Vec::new();
        for (word, owner) in &sorted {
            if words.last() != Some(&word.as_ref()) {
                words.push(word);
            }
            keys[*owner] =
                chosen[*owner].map(|needle| Key { index: words.len() - 1, lead: needle.lead });
        }
        Some((Sieve { keys: WordSet::of_sorted(&words, ignore_case, Bias::QuickToBuild)? }, keys))
    }

    pub fn key_count(&self) -> usize {
        self.keys.sorted.len()
    }

    /// The offsets of each key in `text`, which is shorter than 4 GiB.
    pub fn all_hits(&self, text: &[u8]) -> Option<Buckets> {
        let mut hits = Vec::new();
        let mut from = 0;
        while let Some((keys, at)) = self.keys.first_hit(&text[from..]) {
            hits.extend(keys.map(|key| (key, (from + at) as u32)));
            from += at + 1;
            // With a hit at every other byte, the matchers do better on their own.
            if hits.len() > text.len() / 2 + 64 {
                return None;
            }
        }
        Buckets::new(self.key_count(), hits.iter().copied())
    }
}

/// For each of the sorted `words`, the longest other one that it starts with.
fn longest_prefixes(words: &[&[u8]]) -> Vec<Option<usize>> {
    let mut prefixes: Vec<Option<usize>> = Vec::with_capacity(words.len());
    for (index, word) in words.iter().enumerate() {
        let mut candidates =
            std::iter::successors(index.checked_sub(1), |&earlier| prefixes[earlier]);
        let prefix = candidates.find(|&earlier| word.starts_with(words[earlier]));
        prefixes.push(prefix);
    }
    prefixes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_searcher_finds_the_words_that_start_first() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (count, shared) = (rng.usize(1..30), b"a".repeat(rng.usize(..10)));
            let mut random = |longest| -> Vec<u8> {
                (0..rng.usize(1..longest)).map(|_| rng.choice(*b"aaab\0").unwrap()).collect()
            };
            let words: std::collections::BTreeSet<_> =
                (0..count).map(|_| [&shared[..], &random(12)].concat()).collect();
            let (words, text): (Vec<_>, _) =
                (words.iter().map(Vec::as_slice).collect(), random(200));
            let expected = (0..text.len()).find_map(|at| {
                let found =
                    (0..words.len()).rev().filter(|&word| text[at..].starts_with(words[word]));
                Some((found.collect::<Vec<_>>(), at)).filter(|(found, _)| !found.is_empty())
            });
            for bias in [Bias::QuickToBuild, Bias::QuickToSearch] {
                let set = WordSet::of_sorted(&words, false, bias).unwrap();
                assert_eq!(set.first_hit(&text).map(|(found, at)| (found.collect(), at)), expected);
            }
        }
    }
}
