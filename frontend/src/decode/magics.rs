//! Turns a cell of a notebook into plain Python, line for line.
//!
//! A magic that only times its code, or captures what that prints, gives way to the code. Any other
//! is skipped, and the names that it would define stay undefined.

use super::scan::{Token, logical_line};

/// The cell magics that run their body once, among the notebook's names.
const RUN_THEIR_BODY: [&str; 3] = ["time", "capture", "prun"];

/// The Python of a cell that ends with a line end, and whether its last value is shown.
pub fn plain(cell: &str) -> (String, bool) {
    let cell = dedented(cell);
    let (mut text, mut shows, mut rest) = (String::new(), true, cell.as_str());
    while let Some((line, body)) = rest.split_once('\n') {
        if let Some(magic) = line.strip_prefix("%%") {
            let name = magic.split_whitespace().next().unwrap_or_default();
            if !RUN_THEIR_BODY.contains(&name) {
                text.extend(rest.lines().map(|line| format!("# {line}\n")));
                return (text, false);
            }
            shows &= name == "time";
            text += "# ";
        } else if !line.trim().is_empty() {
            break;
        }
        text.extend([line, "\n"]);
        rest = body;
    }
    while !rest.is_empty() {
        rest = &rest[first_line(rest, &mut text)..];
    }
    (text, shows)
}

/// IPython takes the indentation of a cell's first line off all lines that have it.
fn dedented(cell: &str) -> String {
    let indent = indentation(cell.lines().find(|line| !line.trim().is_empty()).unwrap_or_default());
    cell.split_inclusive('\n').map(|line| line.strip_prefix(indent).unwrap_or(line)).collect()
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Writes the first logical line as Python, and gives the length that it had.
fn first_line(code: &str, text: &mut String) -> usize {
    let indent = indentation(code);
    let line = code.split('\n').next().unwrap_or_default();
    let tokens = logical_line(line, 0).0;
    let is_escape = |token: &Token| ["%", "!", "?"].contains(&token.text);
    let assigned = tokens.iter().position(|token| token.text == "=" && token.depth == 0);
    let escape = [Some(0), assigned.map(|sign| sign + 1)].into_iter().flatten();
    let escape = escape.into_iter().find(|&at| tokens.get(at).is_some_and(is_escape));
    let instead = match escape.map(|at| (at, line.split_at(tokens[at].start))) {
        Some((_, (before, magic))) if magic.starts_with("%time ") => {
            let statement = magic["%time".len()..].trim_start();
            let (start, end) = (line.len() - statement.len(), logical_line(code, 0).1);
            text.extend([before, &code[start..end]]);
            return end;
        }
        Some((at @ 2.., _)) => {
            let targets = &line[tokens[0].start..tokens[at - 2].end()];
            let names = targets.replace(',', " =");
            format!("{names} = None; del {targets}")
        }
        None if tokens.last().is_none_or(|last| last.text != "?") => {
            let end = logical_line(code, 0).1;
            *text += &code[..end];
            return end;
        }
        _ => "pass".to_owned(),
    };
    text.extend([indent, &instead, "  "]);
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
