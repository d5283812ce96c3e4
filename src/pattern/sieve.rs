//! Finds, in one Aho-Corasick pass, where each of many matchers can match.

use std::cmp::Reverse;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use memchr::memmem;
use rustc_hash::FxHashMap;

use super::grams::Buckets;
use super::{Matcher, Reach};

/// The most bytes of words that are worth a DFA, which is the quickest to run
/// and the slowest to build.
const DFA_BYTES: usize = if cfg!(test) { 64 } else { 32 << 10 };

/// Among many keys, each is cut this far past what it shares with another, but
/// not to less than `SHORTEST_CUT`. The rest would only slow the build.
const DISTINCT_BYTES: usize = 2;
const SHORTEST_CUT: usize = if cfg!(test) { 2 } else { 10 };

/// Of a start that many keys all share, only this much is kept.
const SHARED_BYTES: usize = if cfg!(test) { 1 } else { 4 };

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
}

impl WordSet {
    /// Absent if the words are too many for an automaton.
    pub fn new(words: &[&[u8]]) -> Option<WordSet> {
        let mut sorted: Vec<usize> = (0..words.len()).collect();
        sorted.sort_by_key(|&index| words[index]);
        sorted.dedup_by_key(|index| words[*index]);
        let distinct: Vec<&[u8]> = sorted.iter().map(|&index| words[index]).collect();
        Some(WordSet {
            sorted,
            ..WordSet::of_sorted(&distinct, false, AhoCorasickKind::ContiguousNFA)?
        })
    }

    fn of_sorted(words: &[&[u8]], ignore_case: bool, large: AhoCorasickKind) -> Option<WordSet> {
        let size: usize = words.iter().map(|word| word.len()).sum();
        let searcher = match words {
            [word] if !ignore_case => {
                Searcher::One(Box::new(memmem::Finder::new(word).into_owned()))
            }
            _ => Searcher::Many(
                AhoCorasick::builder()
                    .match_kind(MatchKind::LeftmostLongest)
                    .ascii_case_insensitive(ignore_case)
                    .prefilter(size <= DFA_BYTES)
                    .kind(Some(if size <= DFA_BYTES { AhoCorasickKind::DFA } else { large }))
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
        if words.iter().map(|word| word.len()).sum::<usize>() > DFA_BYTES {
            let skipped = shared(words[0], words[words.len() - 1]).saturating_sub(SHARED_BYTES);
            words.iter_mut().for_each(|word| *word = &word[skipped..]);
            for lead in keys.iter_mut().filter_map(|key| key.as_mut()?.lead.as_mut()) {
                *lead += skipped;
            }
            words = cut_short(&words);
        }
        Some((
            Sieve {
                keys: WordSet::of_sorted(&words, ignore_case, AhoCorasickKind::NoncontiguousNFA)?,
            },
            keys,
        ))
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

/// The length of the start that two words share.
fn shared(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// The sorted `words`, each cut soon after it differs from the others.
fn cut_short<'w>(words: &[&'w [u8]]) -> Vec<&'w [u8]> {
    let mut with_previous = 0;
    let cut = |(index, word): (usize, &&'w [u8])| {
        let with_next = words.get(index + 1).map_or(0, |next| shared(word, next));
        let length =
            with_next.max(std::mem::replace(&mut with_previous, with_next)) + DISTINCT_BYTES;
        &word[..word.len().min(length.max(SHORTEST_CUT))]
    };
    words.iter().enumerate().map(cut).collect()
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
