//! Mistakes between a directive's name and its pattern: the colon and the modifiers.

use super::{Judge, skipped};
use crate::lint::head::{Ending, Head};
use crate::lint::prose::{continues_sentence, has_pattern_syntax, is_code, is_prose};
use crate::lint::spelling::{Reading, Slip, nearest_modifier, parts, split_suffix};
use crate::lint::{Finding, Rule};

impl Judge<'_> {
    /// Judges a name that no colon follows.
    pub(super) fn colon(&mut self, head: &Head<'_>) -> Option<Finding> {
        // Nearly every comment starts with a word like this.
        let is_word = !head.name.contains('-') && head.name.contains(char::is_lowercase);
        if is_word && !self.setup.prefixes.contains(head.name) {
            return None;
        }
        let reading = self.read(head.name)?;
        if !self.lacks_colon(head, &reading) {
            return None;
        }
        let problem = match head.ending().0 {
            Ending::SpacedColon => "has a space before its colon, so it checks nothing",
            _ => "has no colon, so it checks nothing",
        };
        Some(skipped(Rule::Colon, head, problem, &reading.name()))
    }

    fn lacks_colon(&self, head: &Head<'_>, reading: &Reading<'_>) -> bool {
        let (ending, body) = (head.ending().0, head.body());
        let has_suffix = !reading.suffix.is_empty();
        let is_spelled =
            reading.slip == Slip::None || head.name.trim_end_matches('-') == reading.name();
        if !is_spelled {
            // Two mistakes at once need the plainest evidence.
            let is_near = reading.slip <= Slip::Suffix(1) || reading.slip == Slip::Prefix(1);
            return is_near
                && (has_suffix && head.name.contains('-') || reading.prefix == "CHECK")
                && !head.name.starts_with(|c: char| !c.is_uppercase())
                && ending != Ending::Joined
                && !is_prose(body)
                && (has_pattern_syntax(body) || self.is_beside_directive && is_code(body));
        }
        let is_unmistakable = has_suffix || reading.prefix.starts_with("CHECK");
        match ending {
            Ending::Colon | Ending::SpacedColon => {
                is_unmistakable || self.has_context(head) || !is_prose(body) && !body.is_empty()
            }
            _ if continues_sentence(body) && !head.rest.starts_with(';') => false,
            Ending::Joined if head.rest.starts_with(['\'', '/', ')', '`', '"', ',']) => false,
            Ending::Joined => has_suffix || has_pattern_syntax(body) && !body.starts_with('('),
            _ if body.is_empty() => {
                reading.suffix == "-EMPTY"
                    || is_unmistakable && self.is_beside_directive && ending == Ending::Blank
            }
            _ if has_suffix => true,
            // In a file that is no test, a comment may well start with CHECK.
            _ if !self.survey.is_test() => has_pattern_syntax(body) || body.contains(['%', '@']),
            Ending::Mark if head.rest.starts_with(';') => true,
            // A legend of prefixes gives the options of each.
            _ if body.starts_with(['-', '=']) && !self.is_beside_directive => {
                has_pattern_syntax(body)
            }
            _ if reading.prefix == "CHECK" => {
                self.is_beside_directive || !is_prose(body) || body.contains(": ")
            }
            _ if is_unmistakable => {
                self.is_beside_directive || !is_prose(body) || body.contains(": ")
            }
            _ => self.has_context(head),
        }
    }

    /// Judges a name with a modifier, or with braces, anywhere before its colon.
    pub(super) fn modifier(&mut self, head: &Head<'_>) -> Option<Finding> {
        let braced = head.rest.strip_prefix('{').filter(|inside| !inside.starts_with('{'));
        let closed = braced.and_then(|inside| inside.find('}'));
        let whole = match head.widened() {
            Some(wide)
                if wide.name.split_whitespace().count() <= 3
                    && wide.name.ends_with(['}', ')', ']', '>']) =>
            {
                wide
            }
            Some(wide) if !wide.name.contains(' ') => wide,
            _ => closed.map_or(*head, |length| head.cut_at(head.name.len() + length + 2)),
        };
        let has_brackets = whole.name.len() > head.name.len();
        if !has_brackets && !whole.has_colon() {
            return None;
        }
        let last = parts(whole.name)
            .skip(1)
            .filter_map(|part| Some((part, nearest_modifier(part)?)))
            .last();
        // `CHECK-STACK:` is a likely prefix, where `CHECK-LITERAL:` is not.
        let last = last.filter(|&(part, _)| has_brackets || part == "LITERAL");
        let Some((written, modifier)) = last else {
            let reading = self.read(head.name).filter(|it| it.slip == Slip::None)?;
            let problem = "has an unknown modifier, so it checks nothing";
            return (braced.is_some() && whole.has_colon())
                .then(|| skipped(Rule::Modifier, &whole, problem, &reading.name()));
        };
        let name = parts(whole.name).filter(|&part| part != written).collect::<Vec<_>>().join("-");
        let reading = self.read(&name).filter(|it| it.slip <= Slip::Prefix(1))?;
        let meant = format!("{}{{{modifier}}}", reading.name());
        if whole.written() == format!("{meant}:") {
            return self.name(head);
        }
        if whole.name == meant {
            return Some(skipped(
                Rule::Colon,
                &whole,
                "has no colon after its modifier, so it checks nothing",
                &meant,
            ));
        }
        if reading.slip > Slip::Separator && whole.name.ends_with(&format!("{{{modifier}}}")) {
            return self.name(&Head { name: head.name, rest: whole.rest, ..*head }).map(|found| {
                match found.rule {
                    Rule::Misspelled => {
                        skipped(found.rule, &whole, super::name::NO_DIRECTIVE, &meant)
                    }
                    _ => found,
                }
            });
        }
        let problem = "has a malformed modifier, so it checks nothing";
        (!whole.name.starts_with(char::is_lowercase)
            && self.read(whole.name).is_none_or(|it| it.slip != Slip::None))
        .then(|| skipped(Rule::Modifier, &whole, problem, &meant))
    }
}

/// Judges a directive whose colon may have come before the rest of its name,
/// as in `CHECK: NEXT:`.
pub fn too_early(head: &Head<'_>) -> Option<Finding> {
    let pattern = head.rest.strip_prefix(':')?;
    let (prefix, suffix) = split_suffix(head.name);
    let word = pattern.trim_start_matches([' ', '-', ':']);
    let gap = &pattern[..pattern.len() - word.len()];
    let length = word.find([':', ' ', '\t']).unwrap_or(word.len());
    let (word, after) = word.split_at(length);
    let has_colon = after.starts_with(':') && !after.starts_with("::");
    let is_suffix = || split_suffix(&format!("X-{word}")).0 == "X";
    let braced = word.strip_prefix('{').and_then(|word| word.strip_suffix('}'));
    let meant = if braced.is_some_and(|name| nearest_modifier(name) == Some(name)) {
        format!("{}{word}", head.name)
    } else if suffix.is_empty() && (has_colon || !gap.ends_with(' ')) && is_suffix() {
        format!("{prefix}-{word}")
    } else if has_colon && prefix.starts_with("CHECK") && split_suffix(word).0 == prefix {
        (if word == prefix { head.name } else { word }).to_owned()
    } else {
        return None;
    };
    let written = &head.text[..head.name.len() + 1 + gap.len() + length + usize::from(has_colon)];
    let message = format!("'{written}' takes '{word}' for the start of its pattern");
    let span = head.start..head.start + written.len();
    Some(Finding::new(Rule::Misspelled, span, message).suggesting(format!("{meant}:")))
}
