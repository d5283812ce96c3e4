//! The smallest parts of names: words, operators and hashes.

use crate::source::is_blank;

/// Longest first, so that the first that fits is the whole symbol.
const OPERATORS: [&str; 42] = [
    "<=>", "<<=", ">>=", "->*", "()", "[]", "\"\"", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||",
    "++", "--", "->", "+=", "-=", "*=", "/=", "%=", "^=", "&=", "|=", "+", "-", "*", "/", "%", "^",
    "&", "|", "~", "!", "=", "<", ">", ",", "?", ".*",
];

/// Whether `byte` can be in a word. Beyond ASCII, [`word_end`] is exact and this is not.
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// The end of the word that starts at `at`, which is `at` if none does.
pub fn word_end(text: &[u8], mut at: usize) -> usize {
    while let Some(&byte) = text.get(at).filter(|&&byte| is_word_byte(byte)) {
        // Compilers put typographic quotes around names.
        at += match byte {
            ..0x80 => 1,
            _ => match bstr::decode_utf8(&text[at..]) {
                (Some(letter), length) if letter.is_alphanumeric() => length,
                _ => break,
            },
        };
    }
    at
}

pub fn skip_blanks(text: &[u8], at: usize) -> usize {
    at + text[at..].iter().take_while(|&&byte| is_blank(byte)).count()
}

/// The end of the symbol after the word `operator`, which ends at `at`.
pub fn operator_end(text: &[u8], at: usize) -> Option<usize> {
    let start = skip_blanks(text, at);
    let rest = &text[start..];
    match rest {
        // LLVM prints `operator<` with the argument `int` as `operator<<int>`.
        [b'<', b'<', next, ..] if is_word_byte(*next) => Some(start + 1),
        [b'"', b'"', ..] => {
            let suffix = skip_blanks(text, start + 2);
            Some(Some(word_end(text, suffix)).filter(|&end| end > suffix).unwrap_or(start + 2))
        }
        _ => {
            let symbol = OPERATORS.iter().find(|symbol| rest.starts_with(symbol.as_bytes()))?;
            Some(start + symbol.len())
        }
    }
}

/// Whether `word` is the `h0123456789abcdef` that ends a Rust symbol.
pub fn is_symbol_hash(word: &[u8]) -> bool {
    matches!(word, [b'h', hash @ ..] if hash.len() == 16 && hash.iter().all(u8::is_ascii_hexdigit))
}

/// The length of the `[e28293b1aa0f68bd]` at `at`, which Rust puts after a crate's name.
pub fn crate_hash_length(text: &[u8], at: usize) -> Option<usize> {
    let inside = text[at..].strip_prefix(b"[")?;
    let digits = inside.iter().take(16).take_while(|byte| byte.is_ascii_hexdigit()).count();
    let follows_word = text[..at].last().is_some_and(|&byte| is_word_byte(byte));
    (follows_word && digits >= 12 && inside.get(digits) == Some(&b']')).then_some(digits + 2)
}

/// The bytes of `text` that tell it from another name, each with its offset.
/// That leaves out spacing unless it parts two words, crates' hashes, the `::`
/// of a global name and that of `Vec::<T>`.
pub fn significant(text: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let (mut at, mut previous) = (0, b',');
    std::iter::from_fn(move || {
        loop {
            let (start, byte) = (at, *text.get(at)?);
            at += 1;
            match byte {
                b' ' | b'\t' => {
                    at = skip_blanks(text, at);
                    if is_word_byte(previous) && text.get(at).is_some_and(|&b| is_word_byte(b)) {
                        previous = b' ';
                        return Some((start, b' '));
                    }
                    continue;
                }
                b':' if text.get(at) == Some(&b':') => {
                    let is_global = matches!(previous, b',' | b'<' | b'(');
                    if is_global || text.get(skip_blanks(text, at + 1)) == Some(&b'<') {
                        at += 1;
                        continue;
                    }
                }
                b'[' if let Some(length) = crate_hash_length(text, start) => {
                    at = start + length;
                    continue;
                }
                _ => {}
            }
            previous = byte;
            return Some((start, byte));
        }
    })
}

/// Whether two pieces of names differ in nothing [`significant`].
pub fn is_same(a: &[u8], b: &[u8]) -> bool {
    a == b || significant(a).map(|(_, byte)| byte).eq(significant(b).map(|(_, byte)| byte))
}
