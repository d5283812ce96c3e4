//! The pattern languages. Each parses its own syntax and finds its matches.
