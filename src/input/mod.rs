//! From files and pipes to the text that patterns search.

pub mod ansi;
mod decode;
mod fold;
mod position;
mod stream;
mod window;

pub use decode::{Decoded, Encoding, decode, read_text};
pub use fold::Folding;
pub use position::{Edge, Excerpt, Offset, Position};
pub use stream::Stream;
pub use window::{Window, WindowOptions};
