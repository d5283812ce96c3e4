//! Random check files and inputs over a tiny alphabet, of which about half pass.

use fastrand::Rng;

#[derive(Debug)]
pub struct RandomCase {
    pub check: String,
    pub input: String,
    /// In FileCheck's spelling.
    pub options: Vec<String>,
}

impl RandomCase {
    pub fn new(seed: u64) -> RandomCase {
        let mut maker =
            Maker { rng: Rng::with_seed(seed), strings: Vec::new(), numbers: Vec::new() };
        let input = maker.input();
        let options = maker.options();
        RandomCase { check: maker.directives(), input, options }
    }
}

/// FileCheck cannot pass one anchor twice at one place, which a count or a
/// back-reference asks of it. That difference is kept on purpose.
fn has_anchor(regex: &str) -> bool {
    regex.replace("[^", "").replace("[$", "").contains(['^', '$'])
}

struct Maker {
    rng: Rng,
    /// The variables that have been defined, which uses mostly keep to.
    strings: Vec<&'static str>,
    numbers: Vec<&'static str>,
}

impl Maker {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    fn input(&mut self) -> String {
        let common = ["a", "a", "a", "b", "b", "b", "ab", "ba", " ", "1", "2", "\n", "\n"];
        let rare = ["  ", "\t", "\r\n", "\r", "\n\n", "A", "10", "-", "0x"];
        let length = self.rng.usize(1..50).max(self.rng.usize(1..70));
        (0..length)
            .map(|_| if self.one_in(12) { self.pick(&rare) } else { self.pick(&common) })
            .collect()
    }

    fn options(&mut self) -> Vec<String> {
        let flags = [
            "--strict-whitespace",
            "--ignore-case",
            "--enable-var-scope",
            "--allow-deprecated-dag-overlap",
        ];
        let mut options: Vec<String> =
            flags.into_iter().filter(|_| self.one_in(8)).map(String::from).collect();
        if self.one_in(25) {
            options.push("--match-full-lines".into());
        }
        if self.one_in(8) {
            self.strings.push("X");
            options.push(format!("-DX={}", self.pick(&["a", "b", "ab", "", "a b"])));
        }
        if self.one_in(8) {
            self.numbers.push("N");
            options.push(format!("-D#N={}", self.pick(&["1", "2", "0", "3-2"])));
        }
        for _ in 0..if self.one_in(8) { self.rng.usize(1..5) } else { 0 } {
            let pattern = self.pick(&[
                "bbb",
                "A",
                "12",
                "a {{b+}}1",
                "{{^}}2",
                "2{{$}}",
                "b 1",
                "21",
                "[[X]]2",
                "-",
            ]);
            options.push(format!("--implicit-check-not={pattern}"));
        }
        options
    }

    fn directives(&mut self) -> String {
        let mixed = [
            "", "", "", "", "-NEXT", "-SAME", "-NOT", "-NOT", "-DAG", "-DAG", "-LABEL", "-COUNT-2",
            "-EMPTY",
        ];
        let unordered = ["-DAG", "-DAG", "-DAG", "-DAG", "-DAG", "-DAG", "-NOT", ""];
        let negative = ["-NOT", "-NOT", "-NOT", "", "-LABEL"];
        let (suffixes, most): (&[_], _) = match self.rng.u32(..8) {
            0 | 1 => (&unordered, 8),
            2 => (&negative, 7),
            _ => (&mixed, 4),
        };
        let mut check = String::new();
        let (mut has_match, mut earlier) = (false, Vec::new());
        for _ in 0..self.rng.usize(1..=most) {
            let suffix = match self.pick(suffixes) {
                "-NEXT" | "-SAME" | "-EMPTY" if !has_match => "",
                suffix => suffix,
            };
            has_match |= !matches!(suffix, "-NOT" | "-DAG");
            let pattern = match suffix {
                "-EMPTY" => String::new(),
                "-NOT" => self.pattern(true) + self.pick(&["1", "2a", "bb", "b2", " 1", "aa", ""]),
                "-DAG" if !earlier.is_empty() && self.one_in(3) => {
                    self.rng.choice(&earlier).cloned().unwrap()
                }
                _ => self.pattern(suffix != "-LABEL"),
            };
            earlier.extend((suffix == "-DAG").then(|| pattern.clone()));
            check += &format!("CHECK{suffix}: {pattern}\n");
        }
        check
    }

    fn pattern(&mut self, has_variables: bool) -> String {
        let mut pattern = self.piece(has_variables);
        while self.one_in(4) {
            pattern += if self.one_in(8) { " " } else { "" };
            let piece = self.piece(has_variables);
            if !(has_anchor(&pattern) && pattern.contains(&piece.replace("]]", ":"))) {
                pattern += &piece;
            }
        }
        pattern
    }

    fn piece(&mut self, has_variables: bool) -> String {
        match self.rng.u32(..if has_variables { 16 } else { 9 }) {
            0..5 => self.pick(&["a", "a", "b", "b", "ab", "ba", "1", "2"]).into(),
            5..9 => {
                let regex = self.regex(2);
                // A count at the very end would lend its brace to the closing pair.
                if regex.ends_with('}') {
                    format!("{{{{({regex})}}}}")
                } else {
                    format!("{{{{{regex}}}}}")
                }
            }
            9..13 if self.strings.is_empty() && !self.one_in(30) || self.one_in(2) => {
                let name = self.pick(&["X", "X", "Y", "$G"]);
                self.strings.push(name);
                format!("[[{name}:{}]]", self.regex(2))
            }
            9..13 => format!("[[{}]]", self.rng.choice(&self.strings).unwrap_or(&"Y")),
            13 | 14 if !self.numbers.is_empty() => {
                let name = *self.rng.choice(&self.numbers).unwrap();
                self.pick(&[
                    "[[#@]]",
                    "[[#@]]",
                    "[[#@+1]]",
                    "[[#@-1]]",
                    "[[#min(@,2)]]",
                    "[[#%d,sub(1,@)]]",
                    "[[#K:div(@,@)]]",
                ])
                .replace('@', name)
            }
            13 | 14 => {
                let (name, definition) = self
                    .rng
                    .choice([("N", "[[#N:]]"), ("H", "[[#%x,H:]]"), ("$S", "[[#%d,$S:]]")])
                    .unwrap();
                self.numbers.push(name);
                definition.into()
            }
            _ => {
                self.pick(&["[[#]]", "[[#%.2u,]]", "[[@LINE]]", "[[#%X,]]", "[[#@LINE-1]]"]).into()
            }
        }
    }

    fn regex(&mut self, depth: u32) -> String {
        let mut regex = String::new();
        loop {
            regex += &match self.rng.u32(..16) {
                0 => self.pick(&["^", "$"]).into(),
                1..4 if depth > 0 => {
                    let inner = self.regex(depth - 1);
                    let times = self.pick(&["", "", "*", "+", "?", "{0,2}", "{2}"]);
                    format!(
                        "({inner}){}",
                        if has_anchor(&inner) && times == "{2}" { "" } else { times }
                    )
                }
                _ => {
                    let atom = self.pick(&[
                        "a",
                        "a",
                        "b",
                        "b",
                        ".",
                        ".",
                        "[ab]",
                        "[ab]",
                        "[^a]",
                        "[0-9]",
                        " ",
                        "[[:space:]]",
                        "[[:alnum:]]",
                    ]);
                    format!(
                        "{atom}{}",
                        self.pick(&["", "", "", "", "*", "*", "+", "+", "?", "{1,2}"])
                    )
                }
            };
            match self.rng.u32(..8) {
                0..5 => return regex,
                5 => regex += "|",
                _ => {}
            }
        }
    }
}
