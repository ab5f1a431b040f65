//! Writes the syntax of Python 2 as Python 3 has it, token by token.

use std::collections::BTreeSet;

use meanwhile_ir::Span;
use ruff_python_ast::visitor::transformer::{self, Transformer};
use ruff_python_ast::{self as ast, Expr, Stmt};
use ruff_text_size::Ranged;

use crate::decode::scan::{Token, logical_line};

/// A tab reaches to the next multiple of this many columns.
const TAB: usize = 8;

/// What it takes to make a text Python 3, if it is Python 2.
#[derive(Default)]
pub struct Translation {
    pub edits: Vec<(Span, String)>,
    /// Whether it has syntax that Python 3 would take in another sense, such as `print (a)/b`.
    pub has_sign: bool,
    /// Whether it has a token that Python 2 would reject, such as `1_000`.
    pub has_new_token: bool,
    /// Whether it has a `/`.
    pub divides: bool,
    /// Where each `print >>file` starts.
    redirected: BTreeSet<usize>,
}

/// What `from __future__ import` has named so far.
pub type Futures<'a> = BTreeSet<&'a str>;

impl Translation {
    pub fn of<'a>(text: &'a str, part: Span, futures: &mut Futures<'a>) -> Self {
        let (mut translation, mut start) = (Self::default(), part.start);
        while start < part.end {
            let (tokens, next) = logical_line(&text[..part.end], start);
            translation.indentation(&text[start..next], start);
            translation.words(&tokens);
            for statement in tokens.split(|token| token.depth == 0 && token.text == ";") {
                translation.statement(statement, futures);
            }
            start = next;
        }
        translation
    }

    /// Makes a keyword argument of the file of each `print >>file`, once the ranges are moved back.
    pub fn redirect(&self, statements: &mut [Stmt]) {
        if !self.redirected.is_empty() {
            self.visit_body(statements);
        }
    }

    fn replace(&mut self, token: &Token, text: impl Into<String>) {
        self.edits.push((Span { start: token.start, end: token.end() }, text.into()));
    }

    fn append(&mut self, token: &Token, text: &str) {
        self.edits.push((Span { start: token.end(), end: token.end() }, text.into()));
    }

    fn indentation(&mut self, line: &str, start: usize) {
        let indent = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        if indent.contains('\t') {
            let step = |column, c| if c == '\t' { (column / TAB + 1) * TAB } else { column + 1 };
            let spaces = " ".repeat(indent.chars().fold(0, step));
            self.edits.push((Span { start, end: start + indent.len() }, spaces));
        }
    }

    /// The tokens that are spelt otherwise, wherever they stand.
    fn words(&mut self, tokens: &[Token]) {
        let mut is_in_backticks = false;
        for token in tokens {
            let text = token.text;
            self.divides |= text == "/";
            if text == "<>" {
                self.replace(token, "!=");
            } else if text == "`" {
                is_in_backticks = !is_in_backticks;
                self.replace(token, if is_in_backticks { " repr((" } else { "))" });
            } else if text.starts_with(|c: char| c.is_ascii_digit()) {
                self.has_new_token |= text.contains('_');
                let digits = text.strip_suffix(['l', 'L']).unwrap_or(text);
                match digits.strip_prefix('0') {
                    Some(octal) if octal.parse::<u128>().is_ok() => {
                        self.replace(token, format!("0o{octal}"));
                    }
                    _ if digits != text => self.replace(token, digits),
                    _ => {}
                }
            } else if text.get(..2).is_some_and(|prefix| prefix.eq_ignore_ascii_case("ur"))
                && text[2..].starts_with(['"', '\''])
            {
                self.replace(token, &text[1..]);
            }
        }
    }

    /// A simple statement, perhaps after a header such as `if x:`.
    fn statement<'a>(&mut self, tokens: &[Token<'a>], futures: &mut Futures<'a>) {
        let outer = |sign| tokens.iter().position(|token| token.depth == 0 && token.text == sign);
        let mut rest = tokens;
        if let Some(colon) = end_of_header(tokens) {
            if let (Some(comma), "except") = (outer(","), tokens[0].text)
                && comma + 2 == colon
            {
                // Python 3.14 has `except KeyError, IndexError:`.
                self.has_sign |= tokens[comma + 1].text.starts_with(char::is_lowercase);
                self.replace(&tokens[comma], " as ");
            }
            rest = &tokens[colon + 1..];
        }
        let has_print_statement = !futures.contains("print_function");
        let mut prints = tokens.iter().filter(|token| token.text == "print").count();
        match rest {
            [from, module, names @ ..] if (from.text, module.text) == ("from", "__future__") => {
                futures.extend(names.iter().map(|name| name.text));
            }
            [print, values @ ..] if print.text == "print" && has_print_statement => {
                self.print(print, values);
                prints -= 1;
            }
            [raise, values @ .., last] if raise.text == "raise" => {
                if let Some(comma) = values.iter().find(|sign| sign.depth == 0 && sign.text == ",")
                {
                    self.replace(comma, "(");
                    self.append(last, ")");
                }
            }
            _ => {}
        }
        self.has_new_token |= has_print_statement && prints > 0;
    }

    fn print(&mut self, print: &Token, values: &[Token]) {
        let (Some(first), Some(last)) = (values.first(), values.last()) else {
            return self.append(print, "()");
        };
        // A bare `print`, `print(a)`, `print(a),` and `print(a) if b else c` all run in Python 3 too.
        let outer = values.iter().filter(|token| token.depth == 0).map(|token| token.text);
        self.has_sign |= !matches!(
            outer.collect::<Vec<_>>()[..],
            ["(", ")"] | ["(", ")", ","] | ["(", ")", "if" | "and" | "or", ..]
        );
        self.append(print, "(");
        if first.text == ">>" {
            self.redirected.insert(print.start);
            self.replace(first, " ");
        }
        self.append(last, if last.text == "," { " end=' ')" } else { ")" });
    }
}

/// The place of the colon, if the tokens start with the header of a block.
fn end_of_header(tokens: &[Token]) -> Option<usize> {
    const HEADERS: [&str; 11] =
        ["if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class"];
    tokens.first().filter(|first| HEADERS.contains(&first.text))?;
    tokens.iter().position(|token| token.depth == 0 && token.text == ":")
}

impl Transformer for Translation {
    fn visit_expr(&self, expr: &mut Expr) {
        if let Expr::Call(call) = expr
            && self.redirected.contains(&call.start().to_usize())
            && let [file, values @ ..] = &call.arguments.args[..]
        {
            let (range, node_index) = (file.range(), ast::AtomicNodeIndex::NONE);
            let arg = Some(ast::Identifier::new("file", range));
            let file = ast::Keyword { range, node_index, arg, value: file.clone() };
            call.arguments.args = values.into();
            call.arguments.keywords =
                call.arguments.keywords.iter().cloned().chain([file]).collect();
        }
        transformer::walk_expr(self, expr);
    }
}
