//! Blocks and sequences of statements, which is where parsing resumes after an error.

use super::Statement;
use super::parser::{Parsed, Parser};
use crate::{Language, Note};

/// The keywords that start an item of a PWHILE file, and so end the procedure before it.
pub const ITEMS: &[&str] = &["def", "global", "param"];

impl Parser<'_> {
    /// Statements in braces. `rule` reads one statement, and adds what it stands for.
    pub fn block(
        &mut self,
        rule: impl FnMut(&mut Self, &mut Vec<Statement>) -> Parsed<()>,
    ) -> Parsed<Vec<Statement>> {
        let open = self.next().span;
        self.expect("{").map_err(|note| note.help("a block stands in braces: `{ ... }`"))?;
        let statements = self.nested(|p| Ok(p.sequence(true, rule)));
        let statements = statements.inspect_err(|_| self.position -= 1)?;
        if !self.eat("}") && self.token(self.position.saturating_sub(1)).text != "/*" {
            self.errors.push(Note::new(open, "this `{` is never closed"));
        }
        Ok(statements)
    }

    /// Statements up to the next item, the end of the text or, if `braced`, a closing brace.
    pub fn sequence(
        &mut self,
        braced: bool,
        mut rule: impl FnMut(&mut Self, &mut Vec<Statement>) -> Parsed<()>,
    ) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !(self.at_end() || self.at_item() || (braced && self.at("}"))) {
            let (start, arms) = (self.position, self.arms);
            if let Err(note) = rule(self, &mut statements) {
                // What a comment has swallowed is missed only on the next line.
                self.errors.push(
                    self.division_in_comment()
                        .filter(|_| self.language == Language::Pwhile)
                        .unwrap_or(note),
                );
                self.skip_statement(start);
            }
            self.arms = arms;
        }
        statements
    }

    pub fn at_item(&self) -> bool {
        self.language == Language::Pwhile && (self.at_any(ITEMS) || self.at_const())
    }

    /// Whether a `const` item is next. The word is not reserved, but no name follows a variable
    /// that starts a statement.
    pub fn at_const(&self) -> bool {
        self.at("const") && self.is_name(self.position + 1)
    }

    /// Moves past the faulty statement that began at the token `start`, with the blocks it owns.
    pub fn skip_statement(&mut self, start: usize) {
        let opened = |text| (start..self.position).filter(|&i| self.token(i).text == text).count();
        let mut parentheses = opened("(").saturating_sub(opened(")"));
        let mut braces = 0_usize;
        while !self.at_end() {
            if self.position > start {
                let goes_on = self.at_any(&["{", "[", "<>", "else", ")", "&&", "||"]);
                let ends = self.at("}")
                    || (self.at(";") && parentheses == 0)
                    || (self.next().starts_line && !goes_on);
                if self.at_item() || (braces == 0 && ends) {
                    return;
                }
            }
            match &*self.next().text {
                "{" => braces += 1,
                "}" => braces = braces.saturating_sub(1),
                "(" => parentheses += 1,
                ")" => parentheses = parentheses.saturating_sub(1),
                _ => {}
            }
            self.advance();
        }
    }
}
