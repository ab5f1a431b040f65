//! Cuts the prose of an answer into the parts that a web page or a notebook sets differently.

use itertools::Itertools;
use meanwhile::Rational;
use num_traits::ToPrimitive;
use serde::Serialize;

use super::number::rounded;
use super::terminal::{GOOD, LATEX, plain};

/// One or more lines of an answer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[allow(missing_docs, reason = "the variants say what their fields are")]
pub enum Passage {
    /// A line of a sentence.
    Words { text: String },
    /// Lines whose columns matter, such as a table or a piece of the program.
    Verbatim { text: String },
    /// A formula for math mode, and a remark such as "(about 0.3333)", which may be empty.
    Formula { latex: String, remark: String },
}

/// The passages of prose that has its styles, and its formulas in LaTeX.
pub fn split(prose: &str) -> Vec<Passage> {
    let joined = prose.lines().map(classify).coalesce(|first, second| match (first, second) {
        (Passage::Verbatim { text }, Passage::Verbatim { text: next }) => {
            Ok(Passage::Verbatim { text: format!("{text}\n{next}") })
        }
        (Passage::Formula { latex, remark }, Passage::Formula { latex: next, .. }) => {
            Ok(Passage::Formula { latex: format!("{latex}\n{next}"), remark })
        }
        apart => Err(apart),
    });
    joined
        .filter(|passage| !matches!(passage, Passage::Words { text } if text.is_empty()))
        .collect()
}

fn classify(line: &str) -> Passage {
    let text = plain(line);
    if line.starts_with(&format!("    {LATEX}")) {
        let latex = text.trim().to_owned();
        let remark = decimal(&latex).map(|about| format!("(about {about})")).unwrap_or_default();
        Passage::Formula { latex, remark }
    } else if let Some(number) =
        line.starts_with(&format!("    {GOOD}")).then(|| computed(&text)).flatten()
    {
        number
    } else if text.starts_with(|c: char| c == ' ' || c.is_ascii_digit()) {
        Passage::Verbatim { text }
    } else {
        Passage::Words { text }
    }
}

/// The decimal for a formula that is just a fraction.
fn decimal(latex: &str) -> Option<String> {
    let fraction = latex.strip_suffix('}')?.replacen("\\frac{", "", 1).replacen("}{", "/", 1);
    Some(rounded(fraction.parse::<Rational>().ok()?.to_big().to_f64()?))
}

/// The formula for a line such as "244/495  (about 0.4929)" or "0.4929 and 0.4930".
fn computed(line: &str) -> Option<Passage> {
    let (numbers, remark) = line.trim().split_once("  ").unwrap_or((line.trim(), ""));
    let numbers: Option<Vec<_>> = numbers.split(" and ").map(number).collect();
    Some(Passage::Formula { latex: numbers?.join(" \\text{ and } "), remark: remark.to_owned() })
}

fn number(text: &str) -> Option<String> {
    let (sign, size) = text.split_at(usize::from(text.starts_with('-')));
    let is_number = size.starts_with(|c: char| c.is_ascii_digit())
        && size.chars().all(|c| c.is_ascii_digit() || "/.e+-".contains(c));
    is_number.then(|| match (size.split_once('/'), size.split_once('e')) {
        (Some((above, below)), _) => format!("{sign}\\frac{{{above}}}{{{below}}}"),
        (_, Some((digits, power))) => format!("{sign}{digits} \\cdot 10^{{{power}}}"),
        _ => text.to_owned(),
    })
}
