//! Turns a cell of a notebook into plain Python, line for line.
//!
//! | a magic that | becomes |
//! |---|---|
//! | runs its code once, as `%time` does | that code |
//! | runs it some number of times, as `%timeit` does | that code, under a test that no reader can decide |
//! | may bind any name, as `%run` does | a call of `exec`, which no reader follows |
//! | is `%pylab` | its imports |
//! | is any other | `pass`, and what it is assigned to stays undefined |

use super::scan::{Token, logical_line};

/// The magics that run code, with the letters of their options that take a value.
const RUN_ONCE: [(&str, &str); 6] = [
    ("time", ""),
    ("capture", ""),
    ("prun", "lsTD"),
    ("lprun", "fmuTD"),
    ("mprun", "fT"),
    ("snakeviz", ""),
];
const RUN_OFTEN: [(&str, &str); 2] = [("timeit", "nrpv"), ("memit", "rti")];

/// The magics that run code which is not in the notebook's Python, and those that delete names.
const BIND_NAMES: [&str; 6] = ["run", "rerun", "paste", "cpaste", "cython", "debug"];
const DELETE_NAMES: [&str; 3] = ["reset", "reset_selective", "xdel"];

const UNDECIDED: &str = "if __timeit__:";
const UNREAD: &str = "exec(...)";
const PYLAB: &str = "import numpy, numpy as np, matplotlib, pylab, matplotlib.pyplot as plt";
const ALL_OF_PYLAB: &str = "; from pylab import *; from numpy import *; from numpy import random";

/// The cells of one notebook, in their order.
#[derive(Default)]
pub struct Magics {
    /// Whether there has been code, whose names a magic could delete.
    has_code: bool,
}

impl Magics {
    /// The Python of a cell that ends with a line end, and whether its last value is shown.
    pub fn plain(&mut self, cell: &str) -> (String, bool) {
        let cell = dedented(cell);
        let (mut text, mut shows, mut rest) = (String::new(), true, cell.as_str());
        while let Some((line, body)) = rest.split_once('\n') {
            if let Some(magic) = line.strip_prefix("%%").map(Magic::of) {
                if magic.code(&RUN_ONCE).is_none() {
                    return (text + &self.whole_cell(&magic, line, body), false);
                }
                shows &= magic.name == "time";
                text += "# ";
            } else if !line.trim().is_empty() {
                break;
            }
            text.extend([line, "\n"]);
            rest = body;
        }
        (text + &self.lines(rest), shows)
    }

    /// A cell whose magic does not just run its body.
    fn whole_cell(&mut self, magic: &Magic, line: &str, body: &str) -> String {
        let each =
            |lead, text: &str| String::from_iter(text.lines().flat_map(|own| [lead, own, "\n"]));
        match magic.code(&RUN_OFTEN) {
            Some("") if body.lines().any(is_code) => {
                format!("{UNDECIDED}  # {line}\n{}", each("    ", &self.lines(&dedented(body))))
            }
            setup if setup.is_some() || BIND_NAMES.contains(&magic.name) => {
                format!("{UNREAD}  # {line}\n{}", each("# ", body))
            }
            _ => format!("# {line}\n{}", each("# ", body)),
        }
    }

    fn lines(&mut self, mut rest: &str) -> String {
        let mut text = String::new();
        while !rest.is_empty() {
            let start = text.len();
            rest = &rest[self.first_line(rest, &mut text)..];
            self.has_code |= is_code(&text[start..]) && !text[start..].starts_with("pass ");
        }
        text
    }

    /// Writes the first logical line as Python, and gives the length that it had.
    fn first_line(&self, code: &str, text: &mut String) -> usize {
        let indent = indentation(code);
        let line = code.split('\n').next().unwrap_or_default();
        let tokens = logical_line(line, 0).0;
        let is_escape = |token: &Token| ["%", "!", "?"].contains(&token.text);
        let assigned = tokens.iter().position(|token| token.text == "=" && token.depth == 0);
        let escape = [Some(0), assigned.map(|sign| sign + 1)].into_iter().flatten();
        let Some(at) = escape.into_iter().find(|&at| tokens.get(at).is_some_and(is_escape)) else {
            if tokens.last().is_some_and(|last| last.text == "?") {
                return replace(code, "pass", text);
            }
            let end = logical_line(code, 0).1;
            *text += &code[..end];
            return end;
        };
        let (before, escaped) = line[indent.len()..].split_at(tokens[at].start - indent.len());
        let magic = Magic::of(escaped.strip_prefix('%').unwrap_or_default());
        let once = magic.code(&RUN_ONCE);
        if let Some(statement) = once.or(magic.code(&RUN_OFTEN)).filter(|own| is_code(own)) {
            // Of these magics only `%time` has the value of its code.
            let is_plain = once.is_some() && (before.is_empty() || magic.name == "time");
            if !is_plain && is_compound(statement) {
                return replace(code, UNREAD, text);
            }
            let (start, end) = (line.len() - statement.len(), logical_line(code, 0).1);
            let test = if is_plain { ["", ""] } else { [UNDECIDED, " "] };
            text.extend([indent, test[0], test[1], before, &code[start..end]]);
            return end;
        }
        let instead = match magic.name {
            name if BIND_NAMES.contains(&name) => UNREAD.to_owned(),
            name if DELETE_NAMES.contains(&name) && self.has_code => UNREAD.to_owned(),
            "store" if magic.rest.starts_with("-r") => UNREAD.to_owned(),
            "pylab" if magic.rest.contains("--no-import-all") => PYLAB.to_owned(),
            "pylab" => [PYLAB, ALL_OF_PYLAB].concat(),
            _ if at >= 2 => {
                let targets = &line[tokens[0].start..tokens[at - 2].end()];
                format!("{} = None; del {targets}", targets.replace(',', " ="))
            }
            _ => "pass".to_owned(),
        };
        replace(code, &instead, text)
    }
}

/// The line of a magic, without its `%` or `%%`.
struct Magic<'a> {
    name: &'a str,
    rest: &'a str,
}

impl<'a> Magic<'a> {
    fn of(line: &'a str) -> Self {
        let (name, rest) = first_word(line);
        Self { name, rest }
    }

    /// What follows its options, if it is one of these magics.
    fn code(&self, among: &[(&str, &str)]) -> Option<&'a str> {
        let (_, with_values) = among.iter().find(|(name, _)| *name == self.name)?;
        let mut code = self.rest;
        while self.name != "time" && code.starts_with('-') {
            let (option, rest) = first_word(code);
            let lacks_its_value =
                option.find(|c| with_values.contains(c)) == Some(option.len() - 1);
            code = if lacks_its_value { first_word(rest).1 } else { rest };
        }
        Some(code)
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once([' ', '\t']).unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn is_code(line: &str) -> bool {
    line.trim_start().starts_with(|c| c != '#')
}

/// Whether a statement has a block, and so cannot follow another header in its line.
fn is_compound(statement: &str) -> bool {
    let first = logical_line(statement, 0).0.first().map(|token| token.text);
    matches!(first, Some("if" | "for" | "while" | "with" | "def" | "class"))
}

/// Writes a statement in place of the first line, which stays as a comment, and gives its length.
fn replace(code: &str, instead: &str, text: &mut String) -> usize {
    text.extend([indentation(code), instead, "  "]);
    let mut length = 0;
    for line in code.split_inclusive('\n') {
        text.extend(["# ", line.trim_start_matches([' ', '\t'])]);
        length += line.len();
        if !line.ends_with("\\\n") {
            break;
        }
    }
    length
}

/// IPython takes the indentation of a cell's first line off all lines that have it.
fn dedented(cell: &str) -> String {
    let indent = indentation(cell.lines().find(|line| !line.trim().is_empty()).unwrap_or_default());
    cell.split_inclusive('\n').map(|line| line.strip_prefix(indent).unwrap_or(line)).collect()
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
