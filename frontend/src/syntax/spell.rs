//! From a formula back to text in the language of its program, on one line and with no comment.
//!
//! What the user wrote keeps the user's words ([`plain_spelling`]). What we made of it is written
//! from its tree ([`spell`]), with the parentheses that make it parse to that tree again.

use itertools::Itertools;
use meanwhile_ir::{Rational, Relation};

use super::lexer::{Kind, tokens};
use super::{Form, Node, parse_formula};
use crate::{Diagnostics, Language, Source};

/// The tokens of a formula, with one space wherever white space or a comment lay between two.
///
/// So `n <= 0 // 2 || n > 0` becomes `n <= 0`, which is all that it says. A text that is no
/// formula is an error.
pub fn plain_spelling(source: &Source, language: Language) -> Result<String, Diagnostics> {
    parse_formula(source, language)?;
    let (mut text, mut end) = (String::new(), 0);
    for token in tokens(&source.text, language) {
        if token.span.start > end && !text.is_empty() {
            text.push(' ');
        }
        // The normal form of a name has no invisible characters.
        text += if token.kind == Kind::Word { &token.text } else { source.excerpt(token.span) };
        end = token.span.end;
    }
    Ok(text)
}

/// The text of a tree.
pub fn spell(node: &Node, language: Language) -> String {
    Speller(language).at(Level::Or, node)
}

/// How tightly a form holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Chain,
    Sum,
    /// A sign binds tighter than this, but `(-n) mod 2` is easier to read than `-n mod 2`.
    Negative,
    /// `div` and `mod`.
    Rounded,
    Product,
    Power,
    Atom,
}

struct Speller(Language);

impl Speller {
    /// The text for a place that needs at least this level.
    fn at(&self, needed: Level, node: &Node) -> String {
        let (level, text) = self.written(node);
        if level < needed { format!("({text})") } else { text }
    }

    fn written(&self, node: &Node) -> (Level, String) {
        let is_pgcl = self.0 == Language::Pgcl;
        let row = |level, parts: &[Node], between| {
            parts.iter().map(|part| self.at(level, part)).join(between)
        };
        let rounded = |a, operator, b| {
            let (a, b) = (self.at(Level::Rounded, a), self.at(Level::Power, b));
            (Level::Rounded, format!("{a} {operator} {b}"))
        };
        let call = |name, parts| (Level::Atom, format!("{name}({})", row(Level::Or, parts, ", ")));
        match &node.form {
            Form::Integer(value) => (Level::Atom, value.to_string()),
            Form::Decimal(value) => (Level::Atom, decimal(value)),
            Form::Infinity => (Level::Atom, "∞".into()),
            Form::Name(name) => (Level::Atom, name.clone()),
            Form::Element(name, index) => {
                (Level::Atom, format!("{}[{}]", name.text, self.at(Level::Or, index)))
            }
            Form::Truth(holds) => (Level::Atom, holds.to_string()),
            Form::Demon => (Level::Atom, "*".into()),
            Form::Bracket(cond) => (Level::Atom, format!("[{}]", self.at(Level::Or, cond))),
            Form::Apply(name, arguments) => call(name.text.as_str(), arguments),
            Form::Draw(draw, arguments) => call(draw.name(), arguments),
            Form::Power(a, b) => {
                (Level::Power, format!("{}^{}", self.at(Level::Atom, a), self.at(Level::Atom, b)))
            }
            Form::Product(factors) => (Level::Product, self.product(factors)),
            Form::Inverse(e) => (Level::Product, format!("1/{}", self.at(Level::Power, e))),
            Form::Div(a, b) => rounded(a, "div", b),
            Form::Mod(a, b) => rounded(a, if is_pgcl { "%" } else { "mod" }, b),
            Form::Neg(e) => (Level::Negative, format!("-{}", self.at(Level::Power, e))),
            Form::Sum(terms) => (Level::Sum, self.sum(terms)),
            // In pGCL every difference is truncated, so there is nothing to write.
            Form::Truncated(difference) => self.written(difference),
            Form::Chain(first, links) => {
                let link = |(relation, operand): &(Relation, Node)| {
                    let is_single = is_pgcl && *relation == Relation::Equal;
                    let symbol = if is_single { "=" } else { relation.symbol() };
                    format!(" {symbol} {}", self.at(Level::Sum, operand))
                };
                (Level::Chain, self.at(Level::Sum, first) + &links.iter().map(link).join(""))
            }
            // With these parentheses it does not matter that pGCL's `not` binds tightest.
            Form::Not(cond) => (Level::Not, format!("not ({})", self.at(Level::Or, cond))),
            Form::And(parts) => (Level::And, row(Level::Not, parts, " && ")),
            Form::Or(parts) => (Level::Or, row(Level::And, parts, " || ")),
        }
    }

    fn sum(&self, terms: &[Node]) -> String {
        let subtracts = |node: &Node| matches!(node.form, Form::Neg(_));
        let term = |(index, node): (usize, &Node)| match &node.form {
            // pGCL reads `a - b + c` as `(a - b) + c`, and `a - b - c` as one difference.
            Form::Truncated(_) if index == 0 && !terms.get(1).is_some_and(subtracts) => {
                self.at(Level::Sum, node)
            }
            _ if index == 0 => self.at(Level::Negative, node),
            Form::Neg(e) => format!(" - {}", self.at(Level::Rounded, e)),
            _ => format!(" + {}", self.at(Level::Rounded, node)),
        };
        terms.iter().enumerate().map(term).collect()
    }

    fn product(&self, factors: &[Node]) -> String {
        let factor = |(index, node): (usize, &Node)| match &node.form {
            Form::Neg(_) if index == 0 => self.at(Level::Negative, node),
            _ if index == 0 => self.at(Level::Power, node),
            Form::Inverse(e) => format!("/{}", self.at(Level::Power, e)),
            _ => format!("*{}", self.at(Level::Power, node)),
        };
        factors.iter().enumerate().map(factor).collect()
    }
}

/// A number that was read from a decimal, as one.
fn decimal(value: &Rational) -> String {
    // The denominator is `2^a * 5^b`, and has more bits than either exponent.
    let places = value.denominator().bits() as usize;
    let digits = (value * Rational::from(10).pow(places as u32)).to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{whole}.{:0<1}", fraction.trim_end_matches('0'))
}
