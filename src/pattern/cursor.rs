//! A place in a pattern's text, for the recursive-descent parsers.

use crate::source::SyntaxError;

/// The unparsed part of a text. Offsets refer to the whole text, also in a
/// cursor that was split off another, so errors need no adjusting.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'t> {
    text: &'t [u8],
    pub at: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t [u8]) -> Cursor<'t> {
        Cursor { text, at: 0 }
    }

    pub fn rest(&self) -> &'t [u8] {
        &self.text[self.at..]
    }

    pub fn is_empty(&self) -> bool {
        self.at == self.text.len()
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    pub fn sees(&self, expected: &str) -> bool {
        self.rest().starts_with(expected.as_bytes())
    }

    pub fn bump(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    pub fn eat(&mut self, expected: &str) -> bool {
        let seen = self.sees(expected);
        self.at += if seen { expected.len() } else { 0 };
        seen
    }

    pub fn eat_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'t [u8] {
        let length = self.rest().iter().take_while(|&&byte| wanted(byte)).count();
        self.take(length).rest()
    }

    pub fn skip_blanks(&mut self) {
        self.eat_while(crate::source::is_blank);
    }

    /// Splits off the next `length` bytes.
    pub fn take(&mut self, length: usize) -> Cursor<'t> {
        let head = Cursor { text: &self.text[..self.at + length], at: self.at };
        self.at += length;
        head
    }

    /// Splits off what precedes the first `separator`, and steps past both.
    pub fn take_until(&mut self, separator: u8) -> Option<Cursor<'t>> {
        let head = self.take(memchr::memchr(separator, self.rest())?);
        self.at += 1;
        Some(head)
    }

    pub fn error<T>(&self, message: impl Into<String>) -> Result<T, SyntaxError> {
        Err(SyntaxError::new(self.at, message))
    }

    pub fn past_limit<T>(&self, message: impl Into<String>) -> Result<T, SyntaxError> {
        Err(SyntaxError::limit(self.at, message))
    }
}
