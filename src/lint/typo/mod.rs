//! Judges the lines that FileCheck skips: was a directive meant?
//!
//! The less a word resembles a directive, the more its surroundings must say
//! that it is one: its place in a comment, its neighbours, and whether a
//! pattern or a sentence follows it.

mod colon;
mod name;
mod run_line;

use rustc_hash::FxHashMap;

use super::head::{Head, heads};
use super::run::Setup;
use super::spelling::{self, Reading, Slip};
use super::survey::Survey;
use super::{Finding, Rule, lines};

/// How many directives of one inactive prefix are reported.
const SHOWN_PER_PREFIX: usize = 5;

pub fn find(text: &[u8], setup: &Setup) -> Vec<Finding> {
    let survey = Survey::new(text, setup);
    let mut judge = Judge::new(setup, &survey);
    let mut findings = Vec::new();
    for (number, (start, line)) in lines(text).enumerate() {
        let directive = survey.directive_on(number);
        judge.is_beside_directive = survey.is_beside_directive(number);
        for head in heads(start, line) {
            if directive == Some(head.start) {
                findings.extend(colon::too_early(&head));
            }
            let reach = head.start + head.text.find(':').unwrap_or(0);
            if directive.is_some_and(|directive| directive <= reach) {
                break;
            }
            let finding = judge.judge(&head);
            // What follows a directive or a note is its text, whatever it looks like.
            let ends_line = finding.is_some() || head.has_colon() && survey.is_in_place(&head);
            findings.extend(finding);
            if ends_line {
                break;
            }
        }
    }
    findings
}

struct Judge<'a> {
    setup: &'a Setup,
    survey: &'a Survey<'a>,
    /// The prefixes that a name may be a misspelling of.
    prefixes: Vec<&'a str>,
    readings: FxHashMap<String, Option<Reading<'a>>>,
    /// How many directives of each inactive prefix have been seen.
    inactive: FxHashMap<String, usize>,
    /// Whether the line being judged is next to one with a directive.
    is_beside_directive: bool,
}

impl<'a> Judge<'a> {
    fn new(setup: &'a Setup, survey: &'a Survey<'a>) -> Judge<'a> {
        let mut prefixes: Vec<&str> = setup.prefixes.iter().map(String::as_str).collect();
        prefixes.push("CHECK");
        // Where `CHECK-%os` is enabled, the file shows which prefixes that stands for.
        let is_in_use = |stem: &&str| {
            stem.starts_with("CHECK-")
                && setup.may_enable(stem)
                && survey.usage(stem).has_suffix
                && spelling::read(stem, &["CHECK"]).is_none_or(|it| it.slip >= Slip::Suffix(1))
                && !spelling::parts(stem).any(spelling::is_suffix)
        };
        prefixes.extend(survey.stems().filter(is_in_use));
        prefixes.sort_unstable();
        prefixes.dedup();
        Judge {
            setup,
            survey,
            prefixes,
            readings: FxHashMap::default(),
            inactive: FxHashMap::default(),
            is_beside_directive: false,
        }
    }

    fn judge(&mut self, head: &Head<'_>) -> Option<Finding> {
        let is_in_place = self.survey.is_in_place(head);
        if !is_in_place && (!head.leader.is_empty() || !head.name.contains('-'))
            || head.has_colon() && self.setup.comment_prefixes.contains(head.name)
        {
            return None;
        }
        run_line::misspelled(head)
            .or_else(|| self.modifier(head))
            .or_else(|| self.spaced_name(head))
            .or_else(|| if head.has_colon() { self.name(head) } else { self.colon(head) })
    }

    fn read(&mut self, name: &str) -> Option<Reading<'a>> {
        if !self.readings.contains_key(name) {
            self.readings.insert(name.to_owned(), spelling::read(name, &self.prefixes));
        }
        self.readings[name].clone()
    }

    /// Whether there are signs beyond its name that `head` is no part of a sentence.
    fn has_context(&self, head: &Head<'_>) -> bool {
        use super::prose::{is_code, is_prose};
        is_code(head.body()) || self.is_beside_directive && !is_prose(head.body())
    }
}

/// The finding that `head` is skipped, where `meant` with a colon would not be.
fn skipped(rule: Rule, head: &Head<'_>, problem: &str, meant: &str) -> Finding {
    let message = format!("'{}' {problem}", head.written());
    Finding::new(rule, head.span(), message).suggesting(format!("{meant}:"))
}
