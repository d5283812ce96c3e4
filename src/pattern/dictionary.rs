//! Searches for very many words by bisecting their sorted list.
//!
//! A DAG group's words are searched for once, in a text of about their own size. An automaton
//! then takes longer to build than this takes to finish.

/// How many of a word's first bytes the filter knows it by.
const HEAD: usize = size_of::<u64>();

#[derive(Debug)]
pub struct Dictionary {
    bytes: Vec<u8>,
    /// Where each word starts and ends in `bytes`.
    spans: Vec<[u32; 2]>,
    /// For each length that a head has, the mask that cuts text to it.
    masks: Vec<u64>,
    /// By its hash, whether any word has a head.
    filter: Vec<bool>,
}

impl Dictionary {
    /// `words` are sorted and not empty. Absent if they have more than 4 GiB.
    pub fn new(words: &[&[u8]]) -> Option<Dictionary> {
        let mut dictionary = Dictionary {
            bytes: words.concat(),
            spans: Vec::with_capacity(words.len()),
            masks: Vec::new(),
            filter: vec![false; (16 * words.len()).next_power_of_two()],
        };
        u32::try_from(dictionary.bytes.len()).ok()?;
        let mut start = 0;
        for word in words {
            let mask = u64::MAX >> (8 * HEAD.saturating_sub(word.len()));
            if !dictionary.masks.contains(&mask) {
                dictionary.masks.push(mask);
            }
            let (slot, end) = (dictionary.slot(head(word)), start + word.len() as u32);
            dictionary.filter[slot] = true;
            dictionary.spans.push([std::mem::replace(&mut start, end), end]);
        }
        Some(dictionary)
    }

    /// The longest of the words that start first in `text`, and its offset. `shorter` gives for
    /// each word the longest other one that it starts with.
    pub fn find(&self, text: &[u8], shorter: &[Option<usize>]) -> Option<(usize, usize)> {
        let may_start_word = |&at: &usize| {
            let head = head(&text[at..]);
            self.masks.iter().any(|mask| self.filter[self.slot(head & mask)])
        };
        (0..text.len()).filter(may_start_word).find_map(|at| {
            // A word that the text starts with is a start of the last one that sorts before it.
            let rest = &text[at..];
            let last = self.spans.partition_point(|&span| self.word(span) <= rest).checked_sub(1);
            let mut candidates = std::iter::successors(last, |&word| shorter[word]);
            Some((candidates.find(|&word| rest.starts_with(self.word(self.spans[word])))?, at))
        })
    }

    fn word(&self, [start, end]: [u32; 2]) -> &[u8] {
        &self.bytes[start as usize..end as usize]
    }

    fn slot(&self, head: u64) -> usize {
        (head.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - self.filter.len().ilog2())) as usize
    }
}

/// The first bytes of `text`, padded with zeros.
#[inline]
fn head(text: &[u8]) -> u64 {
    match text.first_chunk::<HEAD>() {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => text.iter().rev().fold(0, |head, &byte| head << 8 | u64::from(byte)),
    }
}
