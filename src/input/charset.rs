//! Notices whether input is UTF-8, so that patterns in another encoding do not
//! go unmatched in silence.

use std::cell::Cell;
use std::io::{self, Read};

/// What the bytes beyond ASCII are. Each is a stronger claim than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Charset {
    #[default]
    Ascii,
    Utf8,
    Other,
}

impl Charset {
    /// `text` may start or end in the middle of a character, if it `is_cut`.
    pub fn of(text: &[u8], is_cut: bool) -> Charset {
        let lead = text
            .iter()
            .take(if is_cut { 3 } else { 0 })
            .take_while(|&&byte| byte & 0xC0 == 0x80)
            .count();
        match str::from_utf8(&text[lead..]) {
            Ok(text) if text.is_ascii() => Charset::Ascii,
            Ok(_) => Charset::Utf8,
            Err(error) if is_cut && error.error_len().is_none() => {
                Charset::of(&text[lead..][..error.valid_up_to()], false)
            }
            Err(_) => Charset::Other,
        }
    }
}

/// A reader that keeps `seen` up to date.
pub struct Watched<'s, R> {
    pub reader: R,
    pub seen: &'s Cell<Charset>,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.seen.set(self.seen.get().max(Charset::of(&buffer[..count], true)));
        Ok(count)
    }
}
