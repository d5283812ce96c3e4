//! The limits that turn a crash or a hang into an error.
//!
//! Each is far above real use, and `docs/limits.md` lists them for users.

/// How deep regexes, numeric expressions and names may nest. Their parsers
/// recurse, and this keeps them well inside the smallest thread stack.
pub const NESTING: usize = 250;

/// The most bytes in a check file, a pattern file or a source file. Offsets
/// into one are kept in 32 bits.
pub const SOURCE_SIZE: usize = 1 << 30;

/// The most bytes that one compiled regex may take.
pub const REGEX_SIZE: usize = 10 << 20;

/// The most instructions that one regex may compile to, with its counted
/// repetitions written out.
pub const REGEX_INSTRUCTIONS: usize = 250_000;

/// The most steps that back-references may take beyond what the input has
/// earned them: about a second. Nothing else can make matching superlinear.
pub const BACKREFERENCE_STEPS: u64 = 200_000_000;

/// The steps that each byte of input earns a pattern with back-references.
pub const BACKREFERENCE_STEPS_PER_BYTE: u64 = 1_000;

/// The most bytes that one regex may use to remember its choices in one match.
pub const MATCH_MEMORY: usize = 512 << 20;

/// The most digits that a number may have in an expression. Converting one
/// takes quadratic time.
pub const NUMBER_DIGITS: usize = 100_000;

/// How deep a Rust syntax tree may be. Each operator of a chain such as
/// `a + b + c` is a level, and a block is two.
pub const CODE_DEPTH: usize = 10_000;

/// How deep macro calls may nest in each other's arguments.
pub const MACRO_DEPTH: usize = 128;

/// The most bytes of Rust in one tree, whose offsets and indices have 32 bits.
pub const CODE_SIZE: usize = 512 << 20;

/// The most tokens in one code pattern. Inferring what its metavariables stand
/// for can take quadratic time.
pub const CODE_PATTERN_TOKENS: usize = 2_000;

/// A limit that the input made us reach.
#[derive(Debug)]
pub struct LimitError(pub String);

impl std::fmt::Display for LimitError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for LimitError {}
