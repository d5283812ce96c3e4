//! Names before a colon that no call reads: misspelled, or never enabled.

use super::{Judge, SHOWN_PER_PREFIX, skipped};
use crate::lint::head::Head;
use crate::lint::prose::{has_pattern_syntax, is_code, is_prose};
use crate::lint::spelling::{Reading, Slip, parts, split_suffix};
use crate::lint::{Finding, Rule};

pub const NO_DIRECTIVE: &str = "is no directive, so it checks nothing";

/// Words that mark a directive as switched off on purpose, as in `FIXME-CHECK:`.
const PARKED: &str = "TODO FIXME XFAIL DISABLED DISABLE SKIP HACK XXX COM RUN";

/// Words that stand before a colon in comments, lit's keywords among them.
const NOTES: &str = "NOTE NOTES NB REQUIRES REQUIRE UNSUPPORTED DEFINE REDEFINE ALLOW_RETRIES END \
    BUG WARNING IMPORTANT CAUTION SEE USAGE EXAMPLE AUTHOR DESCRIPTION SPDX-License-Identifier";

/// Words one letter from a suffix that also end real prefixes, as in `CHECK-TEXT`.
const LOOKALIKES: &str =
    "TEXT EXT NEST NAME SAFE SAVE SOME SME TAG DIAG DBG DOT HOT GOT NOP NOV NOTE";

fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

impl Judge<'_> {
    /// Judges a name with a space or a stray mark in it, such as `CHECK NEXT:`.
    pub(super) fn spaced_name(&mut self, head: &Head<'_>) -> Option<Finding> {
        let wide = head.widened().filter(|wide| wide.name.split_whitespace().count() <= 3)?;
        if head.name.contains(char::is_lowercase) && !self.setup.prefixes.contains(head.name) {
            return None;
        }
        let reading = self.read(wide.name)?;
        // In `CHECK-NEXT {{.*}}:` all is well but the colon.
        let is_whole = wide.name.ends_with(char::is_alphanumeric) || !wide.name.contains(' ');
        let is_near = matches!(reading.slip, Slip::Separator | Slip::Order)
            || reading.slip == Slip::Case && reading.prefix.starts_with("CHECK");
        (is_near && is_whole && !has_pattern_syntax(wide.name))
            .then(|| skipped(Rule::Misspelled, &wide, NO_DIRECTIVE, &reading.name()))
    }

    pub(super) fn name(&mut self, head: &Head<'_>) -> Option<Finding> {
        let stem = split_suffix(head.name).0;
        let is_known = |prefix| self.setup.prefixes.contains(prefix);
        if is_known(stem)
            || is_known(head.name)
            || is_among(NOTES, head.name)
            || head.rest.starts_with("::")
        {
            return None;
        }
        let reading = self.read(head.name);
        let is_meant =
            |part| reading.as_ref().is_some_and(|it| parts(it.prefix).any(|own| own == part));
        if parts(head.name).any(|part| is_among(PARKED, part) && !is_meant(part)) {
            return None;
        }
        match &reading {
            Some(reading) if self.is_misspelling(head, reading) => {
                Some(skipped(Rule::Misspelled, head, NO_DIRECTIVE, &reading.name()))
            }
            _ if self.setup.may_enable(stem) || !self.is_directive(head, reading.as_ref()) => None,
            _ => self.inactive_prefix(head, reading),
        }
    }

    fn is_misspelling(&self, head: &Head<'_>, reading: &Reading<'_>) -> bool {
        let (stem, suffix) = split_suffix(head.name);
        let usage = self.survey.usage(stem);
        let may_be_enabled = self.setup.may_enable(stem);
        let is_lone = usage.lines <= 1;
        let lowercase = head.name.matches(char::is_lowercase).count();
        if lowercase > reading.prefix.matches(char::is_lowercase).count() + 1
            && !head.name.starts_with(reading.prefix)
            && suffix.is_empty()
        {
            return self.is_lowercased(head, reading);
        }
        let last = parts(head.name).last().unwrap_or_default();
        match reading.slip {
            Slip::None => false,
            Slip::Separator | Slip::Case if reading.suffix.is_empty() => {
                reading.prefix.starts_with("CHECK") || self.has_context(head)
            }
            Slip::Separator | Slip::Case | Slip::Order | Slip::Form => true,
            // `CHECK-NOV-NEXT` shows that `CHECK-NOV` is a prefix.
            Slip::Suffix(_) | Slip::Invention if usage.has_suffix && suffix.is_empty() => false,
            Slip::Suffix(_) if !may_be_enabled => head.name.contains(['-', '_']) || lowercase == 0,
            Slip::Suffix(..=1) => is_lone || !is_among(LOOKALIKES, last),
            Slip::Suffix(_) => {
                last.len() >= 5 && reading.suffix.len() > 5 && last != "LEVEL"
                    || is_lone && self.is_beside_directive && !self.setup.calls_filecheck
            }
            Slip::Invention if last.starts_with(|c: char| c.is_ascii_digit()) => {
                is_lone && self.is_beside_directive
            }
            Slip::Invention => true,
            Slip::Prefix(edits) => {
                // `GFX9` beside `GFX8` is another prefix, and so is `CHECKA` beside `CHECK`.
                let digits = |name: &str| name.matches(char::is_numeric).collect::<String>();
                let added = stem.strip_prefix(reading.prefix);
                let is_sibling = digits(head.name) != digits(&reading.name())
                    || added.is_some_and(|added| {
                        added.starts_with(['-', '_'])
                            || !is_lone && !reading.prefix.ends_with(added)
                    });
                let is_default = reading.prefix == "CHECK";
                let has_suffix = !reading.suffix.is_empty();
                let is_evident = match edits {
                    1 if is_default => {
                        has_suffix
                            || self.has_context(head)
                            || self.survey.is_test() && (added.is_none() || !is_prose(head.body()))
                    }
                    _ if is_default => {
                        (has_suffix
                            || edits == 2 && self.is_beside_directive && is_code(head.body()))
                            && (!may_be_enabled || stem.starts_with('C') && added.is_none())
                    }
                    1 => {
                        !may_be_enabled
                            && usage.lines <= SHOWN_PER_PREFIX
                            && (has_suffix || self.has_context(head) && reading.prefix.len() > 2)
                            || may_be_enabled
                                && reading.prefix.starts_with("CHECK")
                                && !stem.starts_with("CHECK")
                    }
                    _ => false,
                };
                !is_sibling && is_evident
            }
        }
    }

    /// Judges a name in lower case, which is also how keys, labels and sentences start.
    fn is_lowercased(&self, head: &Head<'_>, reading: &Reading<'_>) -> bool {
        let is_test = self.setup.calls_filecheck || self.survey.usage(reading.prefix).lines > 0;
        if !is_test || reading.slip != Slip::Case {
            return false;
        }
        if !reading.suffix.is_empty() {
            return head.name.contains('-') && !head.body().is_empty() || head.is_in_comment();
        }
        let is_log = self.setup.has_log_dialect || self.survey.usage("not").lines > 0;
        if head.name == "check" && is_log || head.body().is_empty() || head.is_trailing {
            return false;
        }
        match (head.leader.is_empty(), reading.prefix.starts_with("CHECK")) {
            (false, true) => self.has_context(head) || self.survey.usage(reading.prefix).lines == 0,
            (true, true) => self.is_beside_directive && self.has_context(head),
            (false, false) => {
                has_pattern_syntax(head.body()) || self.is_beside_directive && is_code(head.body())
            }
            (true, false) => has_pattern_syntax(head.body()),
        }
    }

    /// Whether `head` is a directive, given that no call enables its prefix.
    fn is_directive(&self, head: &Head<'_>, reading: Option<&Reading<'_>>) -> bool {
        let (stem, suffix) = split_suffix(head.name);
        if !suffix.is_empty()
            || self.survey.usage(stem).has_suffix && !stem.starts_with(char::is_lowercase)
        {
            return true;
        }
        let first = parts(stem).next().unwrap_or_default();
        let extends =
            |prefix: &&str| stem.strip_prefix(prefix).is_some_and(|tail| tail.starts_with('-'));
        if !self.survey.is_in_place(head) {
            return first == "CHECK";
        }
        if first == "CHECK" || self.prefixes.iter().any(extends) && !is_prose(head.body()) {
            return true;
        }
        if stem.contains(char::is_lowercase)
            || !stem.starts_with(char::is_uppercase)
            || stem.len() < 2
            || head.is_trailing
        {
            return false;
        }
        let shares_part =
            |prefix: &&str| parts(prefix).any(|part| parts(stem).any(|own| own == part));
        let is_related = stem.contains("CHECK")
            || reading.is_some_and(|reading| reading.slip <= Slip::Prefix(1))
            || self.prefixes.iter().any(shares_part);
        let is_ticket = stem.strip_prefix("PR").is_some_and(|rest| rest.parse::<u32>().is_ok());
        has_pattern_syntax(head.body())
            || is_related && self.has_context(head)
            || !is_ticket && self.is_beside_directive && is_code(head.body())
    }

    fn inactive_prefix(
        &mut self,
        head: &Head<'_>,
        reading: Option<Reading<'_>>,
    ) -> Option<Finding> {
        let stem = split_suffix(head.name).0;
        let seen = self.inactive.entry(stem.to_owned()).or_default();
        *seen += 1;
        let mut message = format!("no RUN line enables the prefix '{stem}'");
        match self.survey.usage(stem).lines.saturating_sub(*seen) {
            _ if *seen > SHOWN_PER_PREFIX => return None,
            more @ 1.. if *seen == SHOWN_PER_PREFIX => {
                message += &format!(", here or on {more} more lines")
            }
            _ => {}
        }
        let is_likely = |it: &Reading<'_>| {
            it.slip <= Slip::Prefix(1) && self.setup.prefixes.contains(it.prefix)
        };
        let span = head.start..head.start + head.name.len();
        let suggestion = reading.filter(is_likely).map(|reading| reading.name());
        Some(Finding::new(Rule::InactivePrefix, span, message).suggesting(suggestion))
    }
}
