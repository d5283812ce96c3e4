//! Finds, in one Aho-Corasick pass, where each of many matchers can match.

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use rustc_hash::FxHashMap;

use super::{Matcher, Reach};

/// The most bytes of keys that are worth a DFA, which is the quickest to run
/// and the slowest to build.
const DFA_BYTES: usize = 16 << 10;

/// One literal of a matcher, by which a [`Sieve`] knows it.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub index: usize,
    /// The most bytes of a match that precede the literal, if there is a bound.
    pub lead: Option<usize>,
}

#[derive(Debug)]
pub struct Sieve {
    automaton: AhoCorasick,
    /// For each key, the longest other key that it starts with.
    shorter: Vec<Option<usize>>,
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
        for needle in matchers.clone().flat_map(needles) {
            *sharers.entry(needle.text).or_default() += 1;
        }
        // The literal that tells a matcher from the others, and of those the longest.
        let best = |matcher| {
            needles(matcher)
                .min_by_key(|needle| (sharers[needle.text], std::cmp::Reverse(needle.text.len())))
        };
        let chosen: Vec<_> = matchers.map(best).collect();
        let ignore_case = chosen.iter().flatten().any(|needle| needle.ignore_case);
        let spell =
            |text: &[u8]| if ignore_case { text.to_ascii_lowercase() } else { text.to_vec() };
        let mut sorted: Vec<(Vec<u8>, usize)> = chosen
            .iter()
            .enumerate()
            .filter_map(|(owner, needle)| Some((spell(needle.as_ref()?.text), owner)))
            .collect();
        sorted.sort_unstable();

        let mut keys = vec![None; chosen.len()];
        let mut words: Vec<&[u8]> = Vec::new();
        for (word, owner) in &sorted {
            if words.last() != Some(&word.as_slice()) {
                words.push(word);
            }
            keys[*owner] =
                chosen[*owner].map(|needle| Key { index: words.len() - 1, lead: needle.lead });
        }
        let size: usize = words.iter().map(|word| word.len()).sum();
        let automaton = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostLongest)
            .ascii_case_insensitive(ignore_case)
            .kind(Some(if size <= DFA_BYTES {
                AhoCorasickKind::DFA
            } else {
                AhoCorasickKind::NoncontiguousNFA
            }))
            .build(&words)
            .ok()?;
        Some((Sieve { automaton, shorter: longest_prefixes(&words) }, keys))
    }

    pub fn key_count(&self) -> usize {
        self.shorter.len()
    }

    /// The keys that start first in `text`, and their offset. Only leftmost
    /// searches are vectorised, so callers find overlaps by going on from the
    /// next byte.
    pub fn first_hit(&self, text: &[u8]) -> Option<(impl Iterator<Item = usize> + use<'_>, usize)> {
        let found = self.automaton.find(text)?;
        Some((
            std::iter::successors(Some(found.pattern().as_usize()), |&key| self.shorter[key]),
            found.start(),
        ))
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
