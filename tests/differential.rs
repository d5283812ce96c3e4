//! Holds `check` to the real FileCheck 22 on random cases: exit status, first
//! failing directive, where each match starts, and what it captures.
//!
//! Run it with `cargo test --test differential -- --ignored --nocapture`.
//! `DIFFERENTIAL_SEEDS=0..200000` chooses the cases.

#[path = "support/random_case.rs"]
mod random_case;

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Output};

use random_case::RandomCase;
use regex::Regex;

/// The exit status of `timeout`.
const TIMED_OUT: i32 = 124;

/// A directive's line, the name of a capture or nothing, a line of input, and text from it on.
type Sighting = (u64, String, u64, String);

fn run(program: &str, arguments: &[&str], case: &RandomCase, folder: &Path) -> Output {
    let mut command = Command::new(program);
    command.args(arguments).args(["check.txt", "--input-file=input.txt"]).args(&case.options);
    command
        .current_dir(folder)
        .env_remove("FILECHECK_OPTS")
        .env("LLVM_DISABLE_SYMBOLIZATION", "1")
        .output()
        .unwrap_or_else(|error| panic!("cannot run {program}: {error}"))
}

/// The input as FileCheck holds it, to which its columns refer.
fn folded(text: &str, case: &RandomCase) -> String {
    let mut text = text.replace("\r\n", "\n");
    if !case.options.iter().any(|option| option == "--strict-whitespace") {
        text = text.replace('\t', " ");
        while text.contains("  ") {
            text = text.replace("  ", " ");
        }
    }
    text
}

/// Carets mark one line at most, are widened under tabs, and show nothing as one column.
fn comparable(text: &str) -> Option<usize> {
    (!text.contains(['\n', '\r', '\t'])).then_some(text.len().max(1))
}

struct Peer {
    first_error: Regex,
    sighting: Regex,
}

impl Peer {
    fn new() -> Peer {
        Peer {
            first_error: Regex::new(r"(?m)^(?:([^\n:]+):(\d+):\d+: )?error: ").unwrap(),
            sighting: Regex::new(r#"(?m)^check.txt:(\d+):\d+: remark: |^input.txt:(\d+):(\d+): note: (?:found here|captured var "(.*)")\n.*\n *([~^]*)"#).unwrap(),
        }
    }

    fn first_error(&self, output: &Output) -> Option<String> {
        let stderr = String::from_utf8_lossy(&output.stderr);
        let found = self.first_error.captures(&stderr)?;
        found.get(1).filter(|file| file.as_str() == "check.txt").map(|_| found[2].to_owned())
    }

    /// Each match and capture of a passing run, with the width of its carets.
    fn sightings(&self, output: &Output) -> Vec<(u64, String, u64, usize, usize)> {
        let (mut directive, mut sightings) = (0, Vec::new());
        for found in self.sighting.captures_iter(&String::from_utf8_lossy(&output.stderr)) {
            let number = |group: usize| found[group].parse::<u64>().unwrap();
            match found.get(1) {
                Some(_) => directive = number(1),
                None => {
                    let name = found.get(4).map_or("", |name| name.as_str()).to_owned();
                    sightings.push((
                        directive,
                        name,
                        number(2),
                        number(3) as usize,
                        found[5].len(),
                    ));
                }
            }
        }
        sightings
    }

    /// Whether the case passes, or how the two differ on it.
    fn compare(&self, case: &RandomCase, folder: &Path) -> Result<bool, String> {
        fs::write(folder.join("check.txt"), &case.check).unwrap();
        fs::write(folder.join("input.txt"), &case.input).unwrap();
        let theirs =
            run("timeout", &["20", "FileCheck-22", "-v", "--dump-input=never"], case, folder);
        let ours = run(env!("CARGO_BIN_EXE_siftcheck"), &["check", "--json"], case, folder);
        let verdicts =
            [&theirs, &ours].map(|output| (output.status.code(), self.first_error(output)));
        if matches!(theirs.status.code(), None | Some(TIMED_OUT)) && ours.status.code().is_some() {
            // Some back-references overflow FileCheck's stack, or take it hours.
            return Ok(false);
        }
        if verdicts[0] != verdicts[1] {
            return Err(format!(
                "FileCheck gives {:?}, and siftcheck {:?}",
                verdicts[0], verdicts[1]
            ));
        }
        if !ours.status.success() {
            return Ok(false);
        }
        let input = folded(&case.input, case);
        let sightings = self.sightings(&theirs);
        let mut unexplained: BTreeSet<Sighting> = BTreeSet::new();
        for line in String::from_utf8_lossy(&ours.stdout).lines() {
            let event: serde_json::Value = serde_json::from_str(line).unwrap();
            let (Some(directive), Some(byte)) =
                (event["directive"]["line"].as_u64(), event["start"]["byte"].as_u64())
            else {
                continue;
            };
            let before = folded(&case.input[..byte as usize], case);
            let number = 1 + before.matches('\n').count() as u64;
            let column = before.len() - before.rfind(['\n', '\r']).map_or(0, |end| end + 1) + 1;
            let width = comparable(&folded(event["text"].as_str().unwrap(), case));
            let fits = |width: Option<usize>, carets: usize| {
                width.is_none_or(|width| width == carets) || input.contains('\t')
            };
            if !sightings.iter().any(|seen| {
                (seen.0, seen.1.as_str(), seen.2, seen.3) == (directive, "", number, column)
                    && fits(width, seen.4)
            }) {
                unexplained.insert((directive, String::new(), number, event["text"].to_string()));
            }
            for (name, value) in event["variables"].as_object().unwrap() {
                let value = value.as_str().unwrap();
                let holds_value =
                    |&(_, _, line, column, carets): &(u64, String, u64, usize, usize)| {
                        let start = input
                            .split_inclusive('\n')
                            .take(line as usize - 1)
                            .map(str::len)
                            .sum::<usize>()
                            + column
                            - 1;
                        fits(comparable(value), carets)
                            && (input[start..].starts_with(value) || input.contains('\r'))
                    };
                if !sightings
                    .iter()
                    .filter(|seen| (seen.0, &seen.1) == (directive, name))
                    .any(holds_value)
                {
                    unexplained.insert((directive, name.clone(), number, value.to_owned()));
                }
            }
        }
        if unexplained.is_empty() {
            Ok(true)
        } else {
            Err(format!("siftcheck has {unexplained:?}, and FileCheck {sightings:?}"))
        }
    }
}

/// FileCheck can miss the start of a match in a last alternative of one byte, as
/// `docs/compatibility.md` tells. In parentheses it means the same, and is not missed.
fn sidestepped(case: &RandomCase) -> RandomCase {
    let last_alternative = Regex::new(r"\|(\[\[:\w+:\]\]|\[[^\]]+\]|[^\[(])([)\]}])").unwrap();
    let check = last_alternative.replace_all(&case.check, "|($1)$2").into_owned();
    RandomCase { check, input: case.input.clone(), options: case.options.clone() }
}

fn seeds() -> Range<u64> {
    let seeds = std::env::var("DIFFERENTIAL_SEEDS").unwrap_or("0..3000".into());
    let (start, end) = seeds.split_once("..").expect("a range such as 0..1000");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
#[ignore = "needs FileCheck-22, from the package llvm-22-tools"]
fn agrees_with_filecheck() {
    let (peer, folder) = (Peer::new(), tempfile::tempdir().unwrap());
    let (mut passed, mut late_starts, mut differences) = (0, 0, 0);
    for seed in seeds() {
        let case = RandomCase::new(seed);
        match peer.compare(&case, folder.path()) {
            Ok(passes) => passed += usize::from(passes),
            Err(_) if peer.compare(&sidestepped(&case), folder.path()).is_ok() => late_starts += 1,
            Err(difference) => {
                differences += 1;
                println!("seed {seed}: {difference}\n  {case:?}");
            }
        }
    }
    let total = seeds().count();
    println!(
        "{total} cases, of which {passed} pass, and in {late_starts} FileCheck starts a match late"
    );
    assert_eq!(differences, 0);
    assert!((total / 4..=total * 3 / 4).contains(&passed), "the cases have become one-sided");
}
