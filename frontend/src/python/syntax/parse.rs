//! Parses a file with Ruff's parser, which goes on after an error.
//!
//! An error matters only in a part of the file that is read. A part is a statement that starts in
//! the first column, with all that follows it up to the next such statement.

use meanwhile_ir::Span;
use ruff_python_ast::visitor::source_order::{SourceOrderVisitor, TraversalSignal};
use ruff_python_ast::{self as ast, AnyNodeRef, PySourceType};
use ruff_python_parser::{ParseError, parse_expression, parse_unchecked_source};
use ruff_text_size::Ranged;

use crate::{Note, limits};

/// How often a text is parsed again, since the error at one magic may hide the next.
const MAGIC_ROUNDS: usize = 4;

pub struct Tree {
    pub statements: ast::Suite,
    /// The first error of each part that has one, with the extent of that part.
    errors: Vec<(Span, Note)>,
    /// A `print` without parentheses, which only Python 2 has.
    pub old_print: Option<Span>,
}

pub fn span(node: &impl Ranged) -> Span {
    Span { start: node.start().into(), end: node.end().into() }
}

impl Tree {
    pub fn of(text: &str) -> Result<Self, Note> {
        let (statements, mut faults) = without_magics(text)?;
        let is_flush = |at: &usize| *at == 0 || text[..*at].ends_with('\n');
        let starts: Vec<_> = statements.iter().map(|s| span(s).start).filter(is_flush).collect();
        let mut tree = Self { statements, errors: Vec::new(), old_print: None };
        faults.sort_by_key(|fault| fault.location.start());
        for fault in faults {
            let place = span(&fault.location);
            let next = starts.partition_point(|start| *start <= place.start);
            let start = next.checked_sub(1).map_or(0, |part| starts[part]);
            let end = starts.get(next).copied().unwrap_or(usize::MAX);
            let mut note = Note::new(place, format!("this is not valid Python: {}", fault.error));
            if text.get(..place.start).is_some_and(|before| before.trim_end().ends_with("print")) {
                tree.old_print.get_or_insert(place);
                note = Note::new(place, "this `print` is that of Python 2")
                    .help("put its arguments in parentheses, as Python 3 has them");
            }
            if tree.errors.last().is_none_or(|(part, _)| part.start != start) {
                tree.errors.push((Span { start, end }, note));
            }
        }
        Ok(tree)
    }

    /// The first error in the part of the file that this offset lies in.
    pub fn error_at(&self, offset: usize) -> Option<&Note> {
        let next = self.errors.partition_point(|(part, _)| part.end <= offset);
        self.errors.get(next).filter(|(part, _)| part.start <= offset).map(|(_, note)| note)
    }

    pub fn first_error(&self) -> Option<&Note> {
        self.errors.first().map(|(_, note)| note)
    }
}

/// The statements of a text and its errors. A magic of a notebook, such as `%matplotlib inline`,
/// is an error at a `%` or a `!` in the first column, and is then taken for a comment.
///
/// The parser has a mode for notebooks, but panics in it on text such as `x = %%a`.
fn without_magics(text: &str) -> Result<(ast::Suite, Vec<ParseError>), Note> {
    let (mut text, mut rounds) = (text.to_owned(), 0..MAGIC_ROUNDS);
    loop {
        let parsed = parse_unchecked_source(&text, PySourceType::Python);
        let faults = parsed.errors().to_vec();
        let statements = within_depth(parsed.into_suite(), |depth, body| depth.visit_body(body))?;
        let is_magic = |at: &usize| {
            text.split_at_checked(*at).is_some_and(|(before, rest)| {
                (before.is_empty() || before.ends_with('\n')) && rest.starts_with(['%', '!'])
            })
        };
        let magics: Vec<_> =
            faults.iter().map(|fault| span(&fault.location).start).filter(is_magic).collect();
        if magics.is_empty() || rounds.next().is_none() {
            return Ok((statements, faults));
        }
        magics.into_iter().for_each(|at| text.replace_range(at..=at, "#"));
    }
}

/// Parses a text that is one expression.
pub fn expression(text: &str) -> Option<ast::Expr> {
    // A tree that is very deep cannot even be dropped, as the parser would do after an error.
    if text.len() > limits::ARGUMENT_BYTES {
        return None;
    }
    let expr = parse_expression(text).ok()?.into_expr();
    within_depth(expr, |depth, expr| depth.visit_expr(expr)).ok()
}

/// The tree, unless it is too deep for the walks that follow.
fn within_depth<T>(tree: T, walk: impl FnOnce(&mut Depth, &T)) -> Result<T, Note> {
    let mut depth = Depth { now: 0, too_deep: None };
    walk(&mut depth, &tree);
    let Some(place) = depth.too_deep else { return Ok(tree) };
    // Dropping it would recurse as deep as it is.
    std::mem::forget(tree);
    Err(Note::new(place, format!("this is nested deeper than the limit of {}", limits::HEIGHT)))
}

struct Depth {
    now: usize,
    too_deep: Option<Span>,
}

impl<'a> SourceOrderVisitor<'a> for Depth {
    fn enter_node(&mut self, node: AnyNodeRef<'a>) -> TraversalSignal {
        self.now += 1;
        if self.now <= limits::HEIGHT {
            return TraversalSignal::Traverse;
        }
        self.too_deep.get_or_insert(span(&node));
        TraversalSignal::Skip
    }

    fn leave_node(&mut self, _: AnyNodeRef<'a>) {
        self.now -= 1;
    }
}
