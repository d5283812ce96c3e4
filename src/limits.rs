//! The limits that turn a crash or a hang into an error.
//!
//! Each is far above real use, and `docs/limits.md` lists them for users.

/// How deep regexes, numeric expressions and names may nest. Their parsers
/// recurse, and this keeps them well inside the smallest thread stack.
pub const NESTING: usize = 250;

/// The most bytes that one compiled regex may take.
pub const REGEX_SIZE: usize = 10 << 20;
