//! Races `siftcheck find` against ast-grep, and compares what they match.
//!
//! `cargo bench --bench find` generates its code, and `cargo bench --bench find
//! -- FOLDER` uses that folder. `AST_GREP` names the peer if it is not on the
//! `PATH`. CPU time and memory are read from `/proc`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use fastrand::Rng;
use serde_json::{Value, json};

const RUNS: usize = 3;

/// In both tools' syntax once [`for_peer`] has seen them.
const COMPARED: [&str; 10] = [
    "$x + $x",
    "$x.unwrap()",
    "$x[$i + 1]",
    "$x.len() == 0",
    "Box::new($x)",
    "$x as usize",
    "return Err($e)",
    "let mut $v = Vec::new();",
    "impl Drop for $t { $_ }",
    "if let Some($v) = $x { $_ }",
];

const METHODS: &str = "len iter map get push insert clone unwrap next filter find take \
    contains extend split join write parse remove expect";

/// Ten shapes for each of the twenty methods.
fn many_patterns() -> Vec<String> {
    let shapes = [
        "$x.M().M()",
        "$x.M($y).is_none()",
        "$x.M() == $x.M()",
        "$x.M() + 1",
        "!$x.M($y)",
        "Some($x.M())",
        "$x.M($y, $y)",
        "$x.M($y)?",
        "return $x.M()",
        "let $x = $y.M();",
    ];
    METHODS.split(' ').flat_map(|name| shapes.map(|shape| shape.replace('M', name))).collect()
}

fn for_peer(pattern: &str) -> String {
    let mut pieces = pattern.split('$');
    let start = pieces.next().unwrap().to_owned();
    pieces.fold(start, |text, piece| match piece.split_at(1) {
        ("_", rest) => text + "$$$" + rest,
        (name, rest) => text + "$" + &name.to_uppercase() + rest,
    })
}

fn expression(rng: &mut Rng, depth: usize) -> String {
    let name = rng.choice(["count", "self.items", "index", "buffer", "1", "0"]).unwrap();
    if depth == 0 {
        return name.to_owned();
    }
    let method = METHODS.split(' ').nth(rng.usize(..20)).unwrap();
    let inner = expression(rng, depth - 1);
    match rng.u8(..8) {
        0 => format!("{name} + {inner}"),
        1 => format!("({inner}).{method}()"),
        2 => format!("buffer.{method}({inner})"),
        3 => format!("Box::new({inner})"),
        4 => format!("buffer[{inner}]"),
        5 => format!("({inner} as usize)"),
        6 => format!("convert(|item| {inner}, \"some text\")"),
        _ => format!("Some({inner})"),
    }
}

/// Writes about 30 MB of code in 1,000 files.
fn generate(folder: &Path) {
    let mut rng = Rng::with_seed(6);
    fs::create_dir(folder).unwrap();
    for file in 0..1000 {
        let mut code = String::new();
        for item in 0..rng.usize(1..140) {
            let [a, b, c, d] = [3, 2, 2, 4].map(|depth| expression(&mut rng, depth));
            let _ = write!(
                code,
                "impl Drop for Type{item} {{\n    /// Gives back what was taken, and checks it.\n    \
                 fn drop(&mut self) -> Result<Vec<u8>, Error> {{\n        let value = {a};\n        \
                 let mut list = Vec::new();\n        if let Some(found) = {b} {{\n            \
                 return Err({c});\n        }}\n        assert!(value > 0);\n        {d}\n    }}\n}}\n"
            );
        }
        fs::write(folder.join(format!("file{file}.rs")), code).unwrap();
    }
}

#[derive(Clone, Copy)]
struct Cost {
    wall: f64,
    cpu: f64,
    megabytes: f64,
}

/// The seconds of CPU time that finished children have taken.
fn children_cpu() -> Option<f64> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = stat.rsplit(')').next()?.split_whitespace().skip(13).take(2);
    ticks.map(|count| count.parse::<f64>().ok().map(|count| count / 100.0)).sum()
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.split("VmHWM:").nth(1)?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

fn measure(command: &mut Command) -> Cost {
    let (start, cpu) = (Instant::now(), children_cpu().unwrap_or(f64::NAN));
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let mut megabytes = f64::NAN;
    while child.try_wait().unwrap().is_none() {
        megabytes = peak_megabytes(child.id()).unwrap_or(megabytes);
        thread::sleep(Duration::from_millis(5));
    }
    assert!(child.wait().unwrap().success(), "{command:?} failed or found nothing");
    let cpu = children_cpu().unwrap_or(f64::NAN) - cpu;
    Cost { wall: start.elapsed().as_secs_f64(), cpu, megabytes }
}

/// Runs the two in turn, and prints the fastest run of each.
fn race(title: &str, ours: &mut Command, peer: &mut Command) {
    let runs: Vec<[Cost; 2]> = (0..RUNS).map(|_| [measure(ours), measure(peer)]).collect();
    let best =
        |side: usize| runs.iter().map(|run| run[side]).min_by(|a, b| a.wall.total_cmp(&b.wall));
    let [ours, peer] = [0, 1].map(|side| best(side).unwrap());
    let show =
        |it: Cost| format!("{:5.2} s, {:5.2} s CPU, {:4.0} MB", it.wall, it.cpu, it.megabytes);
    println!("{title}\n  siftcheck {}\n  ast-grep  {}", show(ours), show(peer));
    println!("  {:.1}x as fast, {:.1}x by CPU time", peer.wall / ours.wall, peer.cpu / ours.cpu);
}

/// The path, start and end of each match, given where they are in a line of JSON.
fn matches(command: &mut Command, pointers: [&str; 3]) -> BTreeSet<[String; 3]> {
    let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let records = output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    records.map(|it| pointers.map(|pointer| it.pointer(pointer).unwrap().to_string())).collect()
}

fn main() {
    let peer_program = env::var_os("AST_GREP").unwrap_or("ast-grep".into());
    if Command::new(&peer_program).arg("--version").output().is_err() {
        return println!("skipped: this needs ast-grep (`pip install ast-grep-cli`)");
    }
    let scratch = tempfile::tempdir().unwrap();
    let given = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let code = given.map(PathBuf::from).unwrap_or_else(|| {
        generate(&scratch.path().join("code"));
        scratch.path().join("code")
    });
    let ours = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_siftcheck"));
        command.args(["find", "--json"]).args(arguments).arg(&code);
        command
    };
    let peer = |arguments: &[&str]| {
        let mut command = Command::new(&peer_program);
        command.args(arguments).arg("--json=stream").arg(&code);
        command
    };
    let peer_run = |pattern| peer(&["run", "--lang", "rust", "--pattern", &for_peer(pattern)]);

    let (mut macros, mut rules) = (String::new(), String::new());
    for (index, pattern) in many_patterns().iter().enumerate() {
        let _ = writeln!(macros, "macro p{index}($x: expr, $y: expr) {{ {pattern} }}");
        let rule = json!({"pattern": for_peer(pattern)});
        let rule = json!({"id": format!("p{index}"), "language": "rust", "rule": rule});
        let _ = writeln!(rules, "---\n{rule}");
    }
    let save = |name: &str, text: String| {
        fs::write(scratch.path().join(name), text).unwrap();
        scratch.path().join(name).display().to_string()
    };
    let (macros, rules) = (save("patterns.rs", macros), save("rules.yml", rules));
    race("$x + $x", &mut ours(&["$x + $x"]), &mut peer_run("$x + $x"));
    race("200 patterns", &mut ours(&["-f", &macros]), &mut peer(&["scan", "--rule", &rules]));

    println!("\n{:30} {:>8} {:>15} {:>14}", "matches", "both", "siftcheck only", "ast-grep only");
    for pattern in COMPARED {
        let ours = matches(&mut ours(&[pattern]), ["/path", "/start/byte", "/end/byte"]);
        let pointers = ["/file", "/range/byteOffset/start", "/range/byteOffset/end"];
        let theirs = matches(&mut peer_run(pattern), pointers);
        let both = ours.intersection(&theirs).count();
        println!("{pattern:30} {both:8} {:15} {:14}", ours.len() - both, theirs.len() - both);
    }
}
