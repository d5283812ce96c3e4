//! Holds the input that has not been cut into records yet.

use std::io::{self, Read};

use crate::input::ansi;
use crate::limits::LimitError;
use crate::memory::fallibly;

/// Large enough to make system calls rare, and small enough to stay in cache.
const CHUNK: usize = 256 << 10;

pub struct Buffer {
    bytes: Vec<u8>,
    filled: usize,
    /// The end of the last whole line.
    lines_end: usize,
    pub ended: bool,
    limit: usize,
    strip_ansi: bool,
}

impl Buffer {
    pub fn new(limit: usize, strip_ansi: bool) -> Buffer {
        let bytes = vec![0; CHUNK.min(limit)];
        Buffer { bytes, filled: 0, lines_end: 0, ended: false, limit, strip_ansi }
    }

    /// Whole lines, unless the input has ended without a line feed.
    pub fn text(&self) -> &[u8] {
        &self.bytes[..self.lines_end]
    }

    pub fn discard(&mut self, length: usize) {
        self.bytes.copy_within(length..self.filled, 0);
        self.filled -= length;
        self.lines_end -= length;
    }

    /// Reads until there are more lines, or the input ends.
    pub fn refill(&mut self, reader: &mut impl Read) -> io::Result<()> {
        // What is held will be read again, so a huge record must grow by a factor each time.
        let held = self.lines_end;
        let wanted = if held > CHUNK { held + held / 2 } else { held + 1 };
        while self.lines_end < wanted && !self.ended {
            if self.filled == self.limit && self.lines_end > held {
                break;
            }
            let start = self.filled;
            self.ended = self.read(reader)? == 0;
            if self.ended {
                self.accept_lines(self.filled);
            } else if let Some(newline) = memchr::memrchr(b'\n', &self.bytes[start..self.filled]) {
                self.accept_lines(start + newline + 1);
            }
        }
        Ok(())
    }

    fn read(&mut self, reader: &mut impl Read) -> io::Result<usize> {
        // One byte beyond the limit tells a record that fills it from one that passes it.
        let room = (self.limit - self.filled).clamp(1, CHUNK);
        if self.bytes.len() - self.filled <= room / 2 {
            fallibly(|| self.bytes.try_reserve(room))?;
            self.bytes.resize(self.bytes.len() + room, 0);
        }
        let end = self.bytes.len().min(self.filled + room);
        let count = loop {
            match reader.read(&mut self.bytes[self.filled..end]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.filled += count;
        if self.filled > self.limit {
            let limit = self.limit;
            let message = format!("a record does not fit in the {limit} bytes of --max-buffer");
            return Err(io::Error::other(LimitError(message)));
        }
        Ok(count)
    }

    fn accept_lines(&mut self, mut end: usize) {
        let start = self.lines_end;
        if self.strip_ansi
            && let std::borrow::Cow::Owned(plain) = ansi::strip(&self.bytes[start..end])
        {
            let plain_end = start + plain.len();
            self.bytes[start..plain_end].copy_from_slice(&plain);
            self.bytes.copy_within(end..self.filled, plain_end);
            self.filled -= end - plain_end;
            end = plain_end;
        }
        self.lines_end = end;
    }
}
