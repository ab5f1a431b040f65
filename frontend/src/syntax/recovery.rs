//! Blocks and sequences of statements, which is where parsing resumes after an error.

use super::Statement;
use super::lookalikes::division_in_comment;
use super::parser::{Parsed, Parser};
use crate::{Language, Note};

/// The keywords that start an item of a PWHILE file, and so end the procedure before it.
const ITEMS: &[&str] = &["def", "global", "param"];

/// Statements in braces. `rule` reads one statement, and adds what it stands for.
pub fn block(
    p: &mut Parser,
    rule: impl FnMut(&mut Parser, &mut Vec<Statement>) -> Parsed<()>,
) -> Parsed<Vec<Statement>> {
    let open = p.next().span;
    p.expect("{").map_err(|note| note.help("a block stands in braces: `{ ... }`"))?;
    let statements = p.nested(|p| Ok(sequence(p, true, rule)));
    let statements = statements.inspect_err(|_| p.position -= 1)?;
    if !p.eat("}") && p.token(p.position.saturating_sub(1)).text != "/*" {
        p.errors.push(Note::new(open, "this `{` is never closed"));
    }
    Ok(statements)
}

/// Statements up to the next item, the end of the text or, if `braced`, a closing brace.
pub fn sequence(
    p: &mut Parser,
    braced: bool,
    mut rule: impl FnMut(&mut Parser, &mut Vec<Statement>) -> Parsed<()>,
) -> Vec<Statement> {
    let mut statements = Vec::new();
    while !(p.at_end() || at_item(p) || (braced && p.at("}"))) {
        let (start, arms) = (p.position, p.arms);
        if let Err(note) = rule(p, &mut statements) {
            // What a comment has swallowed is missed only on the next line.
            p.errors.push(
                division_in_comment(p).filter(|_| p.language == Language::Pwhile).unwrap_or(note),
            );
            skip_statement(p, start);
        }
        p.arms = arms;
    }
    statements
}

pub fn at_item(p: &Parser) -> bool {
    p.language == Language::Pwhile && (p.at_any(ITEMS) || at_const(p))
}

/// Whether a `const` item is next. The word is not reserved, but no name follows a variable
/// that starts a statement.
fn at_const(p: &Parser) -> bool {
    p.at("const") && p.is_name(p.position + 1)
}

/// Moves past the faulty statement that began at the token `start`, with the blocks it owns.
pub fn skip_statement(p: &mut Parser, start: usize) {
    let opened = |text| (start..p.position).filter(|&i| p.token(i).text == text).count();
    let mut parentheses = opened("(").saturating_sub(opened(")"));
    let mut braces = 0_usize;
    while !p.at_end() {
        if p.position > start {
            let goes_on = p.at_any(&["{", "[", "<>", "else", ")", "&&", "||"]);
            let ends =
                p.at("}") || (p.at(";") && parentheses == 0) || (p.next().starts_line && !goes_on);
            if at_item(p) || (braces == 0 && ends) {
                return;
            }
        }
        match &*p.next().text {
            "{" => braces += 1,
            "}" => braces = braces.saturating_sub(1),
            "(" => parentheses += 1,
            ")" => parentheses = parentheses.saturating_sub(1),
            _ => {}
        }
        p.advance();
    }
}
