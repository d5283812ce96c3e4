//! Remembers which instructions were tried where, so that none is tried twice
//! at one position and backtracking stays linear.

/// One lazily grown set of positions for each instruction.
#[derive(Debug, Default)]
pub struct Memo {
    /// No position below this one is asked about.
    base: usize,
    rows: Vec<Vec<u64>>,
    words: usize,
}

impl Memo {
    pub fn new(instructions: usize, base: usize) -> Memo {
        Memo { base, rows: vec![Vec::new(); instructions], words: 0 }
    }

    /// Marks `instruction` as tried at `position`, and says whether that is new.
    #[inline]
    pub fn insert(&mut self, instruction: usize, position: usize) -> bool {
        let bits = &mut self.rows[instruction];
        let (word, bit) = ((position - self.base) / 64, 1 << ((position - self.base) % 64));
        if word >= bits.len() {
            self.words += word + 1 - bits.len();
            bits.resize(word + 1, 0);
        }
        let is_new = bits[word] & bit == 0;
        bits[word] |= bit;
        is_new
    }

    pub fn bytes(&self) -> usize {
        self.words * size_of::<u64>()
    }
}
