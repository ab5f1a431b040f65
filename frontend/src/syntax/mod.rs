//! From text to a syntax tree.
//!
//! Both languages share the lexer, the grammar of expressions and the tree; each has a grammar
//! of statements. Names and types are not looked at here.
//!
//! A rule of a grammar is a function of a [`Parser`], which is a cursor in the tokens. Each file
//! uses only those below it in this table.
//!
//! | file | holds |
//! |---|---|
//! | `pwhile`, `pgcl` | the items and statements of one language |
//! | `phrases`, `recovery` | what statements of both are made of; blocks, and going on after an error |
//! | `expression` | expressions and conditions |
//! | `lookalikes` | warnings for text that means something else in other languages |
//! | `parser` | the cursor |
//! | `lexer`, `tree` | tokens, and the tree |

mod expression;
mod lexer;
mod lookalikes;
mod parser;
mod pgcl;
mod phrases;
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
        Language::Pwhile | Language::Python => pwhile::file(&mut parser),
        Language::Pgcl => pgcl::file(&mut parser),
    };
    warnings.append(parser.warnings.place(crate::Severity::Warning, source));
    parser.errors.or(file, source)
}

/// Parses a text that is one expression or condition.
pub fn parse_formula(source: &Source, language: Language) -> Result<Node, Diagnostics> {
    check_size(&source.name, source.text.len())?;
    let mut parser = Parser::new(&source.text, language);
    expression::formula(&mut parser).map_err(|note| Diagnostics::error(source, note))
}

/// The warnings about a text that is a formula.
pub fn formula_warnings(source: &Source, language: Language) -> Diagnostics {
    let mut parser = Parser::new(&source.text, language);
    // Whatever the language, nobody comments an option.
    let notes = expression::formula(&mut parser)
        .ok()
        .and_then(|_| lookalikes::division_in_comment(&parser));
    Diagnostics::new(crate::Severity::Warning, source, notes)
}
