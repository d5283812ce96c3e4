//! The tree of one `{{regex}}`, whichever syntax it was written in.

use regex_automata::util::look::Look;

/// A set of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const EMPTY: ByteSet = ByteSet([0; 4]);
    /// What `.` matches.
    pub const NOT_NEWLINE: ByteSet = ByteSet([!(1 << b'\n'), !0, !0, !0]);

    pub fn of(bytes: impl IntoIterator<Item = u8>) -> ByteSet {
        let mut set = ByteSet::default();
        set.extend(bytes);
        set
    }

    pub const fn single(byte: u8) -> ByteSet {
        let mut words = [0; 4];
        words[byte as usize / 64] = 1 << (byte % 64);
        ByteSet(words)
    }

    pub fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) {
        for byte in bytes {
            self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
    }

    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    pub fn with(self, other: &ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    /// The other bytes, but for the line feed.
    pub fn negated(self) -> ByteSet {
        ByteSet(std::array::from_fn(|word| !self.0[word] & ByteSet::NOT_NEWLINE.0[word]))
    }

    /// The set with both cases of each of its ASCII letters.
    pub fn with_both_cases(mut self) -> ByteSet {
        let letters = (b'a'..=b'z').map(|lower| [lower, lower.to_ascii_uppercase()]);
        let before = self;
        self.extend(
            letters.filter(|cases| cases.iter().any(|&case| before.contains(case))).flatten(),
        );
        self
    }

    /// How many leading bytes of `text` are in the set.
    pub fn run_length(&self, text: &[u8]) -> usize {
        let stop = match *self == ByteSet::NOT_NEWLINE {
            true => memchr::memchr(b'\n', text),
            false => text.iter().position(|&byte| !self.contains(byte)),
        };
        stop.unwrap_or(text.len())
    }
}

/// The `max` of a repetition that has none.
pub const UNBOUNDED: u32 = u32::MAX;

/// How often something repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Times {
    pub min: u32,
    pub max: u32,
    pub greedy: bool,
}

impl Times {
    pub const ONCE: Times = Times::between(1, 1);

    pub const fn between(min: u32, max: u32) -> Times {
        Times { min, max, greedy: true }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    Byte(u8),
    Class(ByteSet),
    /// One UTF-8 encoded character from these sorted ranges.
    Characters(Box<[(char, char)]>),
    Look(Look),
    /// A parenthesised part, numbered from 0 within its regex.
    Group(u32, Box<Node>),
    /// `\N`, which counts the groups of the whole pattern from 1.
    Backreference(u32),
    Sequence(Vec<Node>),
    Alternatives(Vec<Node>),
    Repeat(Box<Node>, Times),
}

impl Node {
    /// An upper bound on the instructions that it compiles to.
    pub fn size(&self) -> usize {
        match self {
            Node::Group(_, node) => node.size().saturating_add(2),
            Node::Sequence(nodes) | Node::Alternatives(nodes) => {
                nodes.iter().fold(1, |sum, node| node.size().saturating_add(2).saturating_add(sum))
            }
            Node::Repeat(node, times) if times.greedy && matches!(**node, Node::Class(_)) => 1,
            Node::Repeat(node, times) => {
                let copies = if times.max == UNBOUNDED { times.min.max(1) } else { times.max };
                node.size().saturating_add(4).saturating_mul(copies as usize)
            }
            _ => 1,
        }
    }

    /// The most line feeds that it can match, or [`UNBOUNDED`].
    pub fn newlines(&self) -> u32 {
        match self {
            Node::Byte(byte) => u32::from(*byte == b'\n'),
            Node::Class(class) => u32::from(class.contains(b'\n')),
            Node::Characters(ranges) => u32::from(holds(ranges, '\n')),
            Node::Look(_) | Node::Backreference(_) => 0,
            Node::Group(_, node) => node.newlines(),
            Node::Sequence(nodes) => nodes.iter().map(Node::newlines).fold(0, u32::saturating_add),
            Node::Alternatives(nodes) => nodes.iter().map(Node::newlines).max().unwrap_or(0),
            Node::Repeat(node, times) => node.newlines().saturating_mul(times.max),
        }
    }

    pub fn can_be_empty(&self) -> bool {
        match self {
            Node::Byte(_) | Node::Class(_) | Node::Characters(_) => false,
            Node::Look(_) | Node::Backreference(_) => true,
            Node::Group(_, node) => node.can_be_empty(),
            Node::Sequence(nodes) => nodes.iter().all(Node::can_be_empty),
            Node::Alternatives(nodes) => nodes.iter().any(Node::can_be_empty),
            Node::Repeat(node, times) => times.min == 0 || node.can_be_empty(),
        }
    }
}

/// Whether one of the sorted `ranges` holds `character`.
pub fn holds(ranges: &[(char, char)], character: char) -> bool {
    let candidate = ranges.partition_point(|&(_, last)| last < character);
    ranges.get(candidate).is_some_and(|&(first, _)| first <= character)
}

/// A parsed regex, with what its users need to know about it.
#[derive(Debug)]
pub struct Regex {
    /// As it was written.
    pub source: Box<[u8]>,
    pub root: Node,
    pub groups: u32,
    pub has_backreferences: bool,
    pub newlines: u32,
    pub size: usize,
}

impl Regex {
    pub fn new(root: Node, groups: u32, has_backreferences: bool) -> Regex {
        Regex {
            source: Box::default(),
            newlines: root.newlines(),
            size: root.size(),
            root,
            groups,
            has_backreferences,
        }
    }
}
