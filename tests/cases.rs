//! Runs every `fixtures/cases/**/*.case` and compares what it prints with the
//! snapshot beside it. `fixtures/README.md` describes the format.

mod support;

use std::fmt::Write;
use std::fs;
use std::path::Path;

#[derive(Default)]
struct Case {
    /// Each command, with the exit status that it must give.
    commands: Vec<(String, i32)>,
    files: Vec<(String, String)>,
}

fn parse(text: &str) -> Case {
    let mut case = Case::default();
    for line in text.split_inclusive('\n') {
        if let Some(name) = line.strip_prefix("--- ").and_then(|rest| rest.strip_suffix(" ---\n")) {
            case.files.push((name.to_owned(), String::new()));
        } else if let Some((_, contents)) = case.files.last_mut() {
            contents.push_str(line);
        } else if let Some(command) = line.strip_prefix("$ ") {
            case.commands.push((command.trim_end().to_owned(), 0));
        } else if let Some(status) = line.strip_prefix("? ") {
            case.commands.last_mut().unwrap().1 = status.trim().parse().unwrap();
        }
    }
    case
}

fn transcript(path: &Path) -> String {
    let case = parse(&fs::read_to_string(path).unwrap());
    assert!(!case.commands.is_empty(), "{} runs nothing", path.display());
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in &case.files {
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, contents).unwrap();
    }
    let mut transcript = String::new();
    for (command, status) in &case.commands {
        let output = support::shell(command, folder.path());
        writeln!(transcript, "$ {command}").unwrap();
        transcript.push_str(&String::from_utf8_lossy(&output.stdout));
        for line in String::from_utf8_lossy(&output.stderr).lines() {
            writeln!(transcript, "{}", format!("! {line}").trim_end()).unwrap();
        }
        assert_eq!(output.status.code(), Some(*status), "in {}:\n{transcript}", path.display());
    }
    transcript
}

#[test]
fn cases() {
    insta::glob!("../fixtures/cases", "**/*.case", |path| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        insta::with_settings!({
            snapshot_path => path.parent().unwrap(),
            snapshot_suffix => "",
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(name, transcript(path));
        });
    });
}
