//! From text to a syntax tree.
//!
//! Both languages share the lexer, the grammar of expressions and the tree; each has a grammar
//! of statements. Names and types are not looked at here.

mod expression;
mod lexer;
mod lookalikes;
mod parser;
mod pgcl;
mod pwhile;
mod recovery;
mod spell;
mod tree;

pub use lexer::normal_name;
pub use spell::{plain_spelling, spell};
pub use tree::*;

use crate::decode::check_size;
use crate::{Diagnostics, Language, Source};
use parser::Parser;

/// Parses a program. Its warnings are added to `warnings`.
pub fn parse_file(
    source: &Source,
    language: Language,
    warnings: &mut Diagnostics,
) -> Result<File, Diagnostics> {
    check_size(&source.name, source.text.len())?;
    let mut parser = Parser::new(&source.text, language);
    let file = match language {
        Language::Pwhile | Language::Python => parser.pwhile_file(),
        Language::Pgcl => parser.pgcl_file(),
    };
    warnings.append(parser.warnings.place(crate::Severity::Warning, source));
    parser.errors.or(file, source)
}

/// Parses a text that is one expression or condition.
pub fn parse_formula(source: &Source, language: Language) -> Result<Node, Diagnostics> {
    check_size(&source.name, source.text.len())?;
    Parser::new(&source.text, language).formula().map_err(|note| Diagnostics::error(source, note))
}

/// The warnings about a text that is a formula.
pub fn formula_warnings(source: &Source, language: Language) -> Diagnostics {
    let mut parser = Parser::new(&source.text, language);
    // Whatever the language, nobody comments an option.
    let notes = parser.formula().ok().and_then(|_| parser.division_in_comment());
    Diagnostics::new(crate::Severity::Warning, source, notes)
}
