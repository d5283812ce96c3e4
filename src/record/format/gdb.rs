//! gdb's backtraces, also wrapped to a terminal's width or with locals.
//!
//! ```text
//! #2  0x00005555555554f4 in main (argc=1) at /srv/app/pool.cpp:51
//! #3  0x00007ffff7a44472 in abort () from /lib/libc.so.6
//! ```

use bstr::ByteSlice;

use super::{Role, Site, sanitizer};
use crate::record::Frame;
use crate::record::line::{
    Line, Lines, after_address, after_blanks, after_word, is_word, number, split_number,
    split_while,
};

/// Reads what follows a frame's number.
pub fn frame(text: &[u8]) -> Option<Site<'_>> {
    if matches!(text, b"<signal handler called>" | b"<function called from gdb>") {
        return Some(Site::default());
    }
    let addressed = after_address(text).and_then(|rest| after_word(after_blanks(rest)?, "in"));
    let text = addressed.unwrap_or(text);
    let open = memchr::memchr_iter(b'(', text).find(|&open| starts_arguments(text, open))?;
    let arguments = &text[open..];
    let place = place(arguments);
    let is_frame = place.is_some()
        || arguments.contains_str(") from ")
        || matches!(arguments.last(), Some(b')' | b',' | b'(')) && !sanitizer::strip_module(text).1;
    is_frame.then(|| Site::new(text[..open].trim_ascii_end(), place))
}

/// Whether the parenthesis at `open` starts `()` or `(name=`, after a space.
fn starts_arguments(text: &[u8], open: usize) -> bool {
    if !text[..open].ends_with(b" ") {
        return false;
    }
    match split_while(&text[open + 1..], |byte| is_word(byte) || matches!(byte, b'@' | b'#')) {
        // Not the function type in `std::function<void ()>`.
        (b"", rest) => {
            matches!(rest, [] | [b')'] | [b')', b' ', b'a' | b'f', ..] | b"...)")
                || rest.starts_with(b"...) ")
        }
        (_, rest) => rest.starts_with(b"="),
    }
}

fn place(text: &[u8]) -> Option<(&[u8], u64)> {
    let (text, line) = split_number(text)?;
    let file = text.rsplit_once_str(") at ").map(|(_, file)| file);
    Some((file.or_else(|| after_word(text, "at"))?, line))
}

pub fn role(lines: Lines, line: Line, frame: Option<&mut Frame>) -> Role {
    let body = line.body;
    if let Some(frame) = frame.filter(|frame| line.is_indented && frame.file.is_none()) {
        if let Some((file, number)) = place(body) {
            (frame.file, frame.line) = (Some(lines.range_of(file)), Some(number));
            return Role::Detail;
        }
        let is_wrapped = matches!(lines.text[frame.range.end - 1], b',' | b'(');
        if is_wrapped || body.starts_with(b"from ") {
            return Role::Detail;
        }
    }
    if body.starts_with(b"(More stack frames") || body.starts_with(b"Backtrace stopped") {
        Role::Closing
    } else if body.starts_with(b"(gdb)") || is_heading(body) {
        Role::Outside
    } else if line.is_indented && !line.has_prefix
        || matches!(body, b"No locals." | b"No symbol table info available.")
    {
        Role::Remark
    } else {
        Role::Foreign
    }
}

/// `Thread 2 (Thread 0x7ffff7a4e6c0 (LWP 12) "pool"):`
pub fn is_heading(text: &[u8]) -> bool {
    after_word(text, "Thread").and_then(number).is_some() && text.ends_with(b"):")
}
