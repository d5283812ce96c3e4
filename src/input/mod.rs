//! From files and pipes to the text that patterns search.

mod decode;

pub use decode::{Encoding, decode, read_text};
