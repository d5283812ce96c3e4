//! Parses POSIX extended regexes over bytes, as FileCheck reads them.

use regex_automata::util::look::Look;

use super::bracket;
use super::node::{ByteSet, Node, Regex, Times, UNBOUNDED};
use crate::limits;
use crate::pattern::cursor::Cursor;
use crate::source::SyntaxError;

/// The largest count in `{m,n}`, which POSIX calls `RE_DUP_MAX`.
const LARGEST_COUNT: u32 = 255;

pub fn parse(cursor: Cursor<'_>, ignore_case: bool) -> Result<Regex, SyntaxError> {
    let mut parser = Parser { cursor, ignore_case, closed: Vec::new(), has_backreferences: false };
    let root = parser.alternatives(0)?;
    if !parser.cursor.is_empty() {
        return parser.cursor.error("this ')' closes nothing");
    }
    Ok(Regex::new(root, parser.closed.len() as u32, parser.has_backreferences))
}

struct Parser<'t> {
    cursor: Cursor<'t>,
    ignore_case: bool,
    /// For each group opened so far, whether it has been closed.
    closed: Vec<bool>,
    has_backreferences: bool,
}

impl Parser<'_> {
    fn alternatives(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        let first = self.sequence(depth)?;
        if !self.cursor.sees("|") {
            return Ok(first);
        }
        let mut branches = vec![first];
        while self.cursor.eat("|") {
            branches.push(self.sequence(depth)?);
        }
        // As one class, `(.|[[:space:]])*` is a run, which needs no memory for each byte.
        let union = branches.iter().try_fold(ByteSet::EMPTY, |union, branch| match branch {
            Node::Byte(byte) => Some(union.with(&ByteSet::single(*byte))),
            Node::Class(class) => Some(union.with(class)),
            _ => None,
        });
        Ok(union.map_or(Node::Alternatives(branches), Node::Class))
    }

    fn sequence(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        let mut nodes = Vec::new();
        while self.cursor.peek().is_some_and(|byte| byte != b'|' && byte != b')') {
            nodes.push(self.repeated(depth)?);
        }
        match nodes.len() {
            0 => self.cursor.error("a regex or an alternative cannot be empty"),
            1 => Ok(nodes.remove(0)),
            _ => Ok(Node::Sequence(nodes)),
        }
    }

    fn repeated(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        let atom = self.atom(depth)?;
        if !self.sees_repetition() {
            return Ok(atom);
        }
        let atom = match atom {
            Node::Look(Look::StartLF) => return self.cursor.error("'^' cannot be repeated"),
            Node::Byte(byte) => Node::Class(ByteSet::single(byte)),
            other => other,
        };
        let times = self.times()?;
        if self.cursor.sees("?") {
            return self.cursor.error("POSIX has no lazy repetition; --regex=perl has");
        }
        Ok(Node::Repeat(Box::new(atom), times))
    }

    fn sees_repetition(&self) -> bool {
        matches!(self.cursor.rest(), [b'*' | b'+' | b'?', ..] | [b'{', b'0'..=b'9', ..])
    }

    fn times(&mut self) -> Result<Times, SyntaxError> {
        let start = self.cursor;
        match self.cursor.bump() {
            Some(b'*') => return Ok(Times::between(0, UNBOUNDED)),
            Some(b'+') => return Ok(Times::between(1, UNBOUNDED)),
            Some(b'?') => return Ok(Times::between(0, 1)),
            _ => {}
        }
        let min = self.count()?.unwrap_or(0);
        let max = if self.cursor.eat(",") { self.count()?.unwrap_or(UNBOUNDED) } else { min };
        if self.cursor.is_empty() {
            return start.error("this '{' is not closed: the first '}}' ends the regex, so put a final count in parentheses");
        }
        if min > max || !self.cursor.eat("}") {
            return start.error("expected a count such as {2}, {2,} or {2,5}");
        }
        Ok(Times::between(min, max))
    }

    fn count(&mut self) -> Result<Option<u32>, SyntaxError> {
        let start = self.cursor;
        let digits = self.cursor.eat_while(|byte| byte.is_ascii_digit());
        match String::from_utf8_lossy(digits).parse() {
            Ok(count) if count <= LARGEST_COUNT => Ok(Some(count)),
            _ if digits.is_empty() => Ok(None),
            _ => start.error(format!("a count can be at most {LARGEST_COUNT}")),
        }
    }

    fn atom(&mut self, depth: usize) -> Result<Node, SyntaxError> {
        let start = self.cursor;
        if self.sees_repetition() {
            return start.error("there is nothing here to repeat");
        }
        Ok(match self.cursor.bump().expect("a sequence stops at the end") {
            b'(' => self.group(start, depth + 1)?,
            b'^' => Node::Look(Look::StartLF),
            b'$' => Node::Look(Look::EndLF),
            b'.' => Node::Class(ByteSet::NOT_NEWLINE),
            b'[' if self.cursor.eat("[:<:]]") => Node::Look(Look::WordStartAscii),
            b'[' if self.cursor.eat("[:>:]]") => Node::Look(Look::WordEndAscii),
            b'[' => Node::Class(bracket::parse(&mut self.cursor, self.ignore_case)?),
            b'\\' => match self.cursor.bump() {
                Some(digit @ b'1'..=b'9') => self.backreference(start, digit - b'0')?,
                Some(byte) => self.byte(byte),
                None => return start.error("a regex cannot end in a backslash"),
            },
            byte => self.byte(byte),
        })
    }

    fn byte(&self, byte: u8) -> Node {
        match self.ignore_case && byte.is_ascii_alphabetic() {
            true => Node::Class(ByteSet::single(byte).with_both_cases()),
            false => Node::Byte(byte),
        }
    }

    fn group(&mut self, start: Cursor<'_>, depth: usize) -> Result<Node, SyntaxError> {
        if depth > limits::NESTING {
            return Err(SyntaxError::too_deep(start.at));
        }
        let index = self.closed.len();
        self.closed.push(false);
        let inner = match self.cursor.peek() {
            None | Some(b')') => Node::Sequence(Vec::new()),
            Some(b'?') => return self.cursor.error("POSIX has no '(?'; --regex=perl has"),
            Some(_) => self.alternatives(depth)?,
        };
        if !self.cursor.eat(")") {
            return start.error("this '(' is not closed");
        }
        self.closed[index] = true;
        Ok(Node::Group(index as u32, Box::new(inner)))
    }

    fn backreference(&mut self, start: Cursor<'_>, number: u8) -> Result<Node, SyntaxError> {
        if self.closed.get(usize::from(number) - 1) != Some(&true) {
            return start.error(format!("no group {number} ends before this back-reference"));
        }
        self.has_backreferences = true;
        Ok(Node::Backreference(number.into()))
    }
}
