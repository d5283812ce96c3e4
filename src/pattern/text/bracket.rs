//! Parses POSIX bracket expressions such as `[^[:space:]a-f]`.

use bstr::ByteSlice;

use super::node::ByteSet;
use crate::pattern::cursor::Cursor;
use crate::source::SyntaxError;

/// Parses from after the opening bracket to after the closing one.
pub fn parse(cursor: &mut Cursor<'_>, ignore_case: bool) -> Result<ByteSet, SyntaxError> {
    let opening = cursor.at - 1;
    let negated = cursor.eat("^");
    let mut set = ByteSet::default();
    if matches!(cursor.peek(), Some(b']' | b'-')) {
        set.extend(cursor.bump());
    }
    while !(cursor.is_empty() || cursor.sees("]") || cursor.sees("-]")) {
        term(cursor, &mut set)?;
    }
    if cursor.sees("-") {
        set.extend(cursor.bump());
    }
    if !cursor.eat("]") {
        return Err(SyntaxError::new(opening, "this '[' is not closed"));
    }
    let set = if ignore_case { set.with_both_cases() } else { set };
    Ok(if negated { set.negated() } else { set })
}

fn term(cursor: &mut Cursor<'_>, set: &mut ByteSet) -> Result<(), SyntaxError> {
    let start = *cursor;
    if cursor.sees("-") {
        return start.error("a '-' that is no range must come first or last");
    }
    if cursor.eat("[:") {
        let name = cursor.eat_while(|byte| byte.is_ascii_alphabetic());
        match class(name) {
            Some(is_member) if cursor.eat(":]") => set.extend((0..128).filter(is_member)),
            _ => return start.error("unknown character class"),
        }
    } else if cursor.eat("[=") {
        if cursor.sees("-") || cursor.sees("]") {
            return start.error("unknown collating element");
        }
        set.extend([element(cursor, "=]")?]);
    } else {
        let first = symbol(cursor)?;
        let is_range =
            matches!(cursor.rest(), [b'-', next, ..] if *next != b']') && cursor.eat("-");
        let last = if is_range { symbol(cursor)? } else { first };
        // FileCheck orders bytes as C's signed `char` does.
        let range = first.cast_signed()..=last.cast_signed();
        if range.is_empty() {
            return start.error("this range runs backwards");
        }
        set.extend(range.map(i8::cast_unsigned));
    }
    Ok(())
}

fn class(name: &[u8]) -> Option<fn(&u8) -> bool> {
    Some(match name {
        b"alnum" => u8::is_ascii_alphanumeric,
        b"alpha" => u8::is_ascii_alphabetic,
        b"blank" => |byte| matches!(byte, b' ' | b'\t'),
        b"cntrl" => |byte| matches!(byte, 1..32 | 127),
        b"digit" => u8::is_ascii_digit,
        b"graph" => u8::is_ascii_graphic,
        b"lower" => u8::is_ascii_lowercase,
        b"print" => |byte| matches!(byte, b' '..=b'~'),
        b"punct" => u8::is_ascii_punctuation,
        b"space" => |byte| matches!(byte, b' ' | b'\t'..=b'\r'),
        b"upper" => u8::is_ascii_uppercase,
        b"xdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    })
}

fn symbol(cursor: &mut Cursor<'_>) -> Result<u8, SyntaxError> {
    if cursor.eat("[.") {
        return element(cursor, ".]");
    }
    cursor.bump().map_or_else(|| cursor.error("a '[' is not closed"), Ok)
}

/// The names of ASCII's characters in order, from POSIX's portable character
/// set. Letters have none, and `/` separates two names for one character.
const CHARACTER_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL/alert BS/backspace HT/tab LF/newline \
    VT/vertical-tab FF/form-feed CR/carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB \
    ESC IS4/FS IS3/GS IS2/RS IS1/US space exclamation-mark quotation-mark number-sign dollar-sign \
    percent-sign ampersand apostrophe left-parenthesis right-parenthesis asterisk plus-sign comma \
    hyphen/hyphen-minus period/full-stop slash/solidus zero one two three four five six seven eight \
    nine colon semicolon less-than-sign equals-sign greater-than-sign question-mark commercial-at \
    left-square-bracket backslash/reverse-solidus right-square-bracket circumflex/circumflex-accent \
    underscore/low-line grave-accent left-brace/left-curly-bracket vertical-line \
    right-brace/right-curly-bracket tilde DEL";

/// Parses one character or its name, and `closer`.
fn element(cursor: &mut Cursor<'_>, closer: &str) -> Result<u8, SyntaxError> {
    let start = *cursor;
    let Some(length) = cursor.rest().find(closer) else {
        return start.error(format!("expected '{closer}'"));
    };
    let name = cursor.take(length).rest();
    cursor.eat(closer);
    if let [byte] = name {
        return Ok(*byte);
    }
    let mut named =
        (0..128u8).filter(|byte| !byte.is_ascii_alphabetic()).zip(CHARACTER_NAMES.split(' '));
    match named.find(|(_, names)| names.split('/').any(|known| known.as_bytes() == name)) {
        Some((byte, _)) => Ok(byte),
        None => start.error("unknown collating element"),
    }
}
