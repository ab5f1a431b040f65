//! Changes to a text, and the way from the tree of the changed text back to places in the first.

use meanwhile_ir::Span;
use ruff_python_ast::visitor::transformer::{self, Transformer};
use ruff_python_ast::{self as ast, Expr, Pattern, Stmt};
use ruff_text_size::{Ranged, TextRange, TextSize};

/// A part of a text, with some pieces replaced.
pub struct Edited {
    pub text: String,
    /// Where the part starts.
    start: usize,
    /// Where each replacement is, and what it replaces.
    pieces: Vec<(Span, Span)>,
}

impl Edited {
    /// An edit that overlaps an earlier one is left out.
    pub fn new(whole: &str, part: Span, mut edits: Vec<(Span, String)>) -> Self {
        edits.sort_by_key(|(old, _)| (old.start, old.end));
        let (mut text, mut pieces, mut done) = (String::new(), Vec::new(), part.start);
        for (old, new) in edits {
            let Some(kept) = whole.get(done..old.start) else { continue };
            text += kept;
            pieces.push((Span { start: text.len(), end: text.len() + new.len() }, old));
            text += &new;
            done = old.end;
        }
        text += &whole[done..part.end];
        Self { text, start: part.start, pieces }
    }

    /// The place in the whole text that a place in this one comes from.
    pub fn origin(&self, span: Span) -> Span {
        let origin = |offset: usize| {
            let before = self.pieces.partition_point(|(new, _)| new.start < offset);
            match self.pieces[..before].last() {
                Some((new, old)) => old.end + offset.saturating_sub(new.end),
                None => self.start + offset,
            }
        };
        Span { start: origin(span.start), end: origin(span.end) }
    }

    /// Gives every node of this text's tree its range in the whole text.
    pub fn move_back(&self, statements: &mut [Stmt]) {
        self.visit_body(statements);
    }

    fn shift(&self, range: &mut TextRange) {
        let Span { start, end } = self.origin(super::parse::span(range));
        let size = |offset| TextSize::try_from(offset).unwrap_or_default();
        *range = TextRange::new(size(start), size(end));
    }

    fn shift_names<'a>(&self, names: impl IntoIterator<Item = &'a mut ast::Identifier>) {
        names.into_iter().for_each(|name| self.shift(&mut name.range));
    }
}

/// The range of a node that is one of these variants.
macro_rules! range_of {
    ($node:expr, $kind:ident: $($variant:ident)* $(, $other:pat => $range:expr)?) => {
        match $node { $($kind::$variant(node) => &mut node.range,)* $($other => $range)? }
    };
}

/// Methods for the nodes that have a range, and perhaps names, beside what the walk visits.
macro_rules! shifts {
    ($($visit:ident $walk:ident $kind:ident $(|$node:ident| $names:expr)?;)*) => {$(
        fn $visit(&self, node: &mut ast::$kind) {
            self.shift(&mut node.range);
            $(let $node = &mut *node; self.shift_names($names);)?
            transformer::$walk(self, node);
        }
    )*};
}

impl Transformer for Edited {
    fn visit_stmt(&self, stmt: &mut Stmt) {
        self.shift(range_of!(stmt, Stmt: FunctionDef ClassDef Return Delete TypeAlias Assign
            AugAssign AnnAssign For While If With Match Raise Try Assert Import ImportFrom Global
            Nonlocal Expr Pass Break Continue IpyEscapeCommand));
        match stmt {
            Stmt::FunctionDef(def) => self.shift(&mut def.name.range),
            Stmt::ClassDef(class) => self.shift(&mut class.name.range),
            Stmt::ImportFrom(import) => self.shift_names(&mut import.module),
            Stmt::Global(global) => self.shift_names(&mut global.names),
            Stmt::Nonlocal(nonlocal) => self.shift_names(&mut nonlocal.names),
            Stmt::If(choice) => {
                choice.elif_else_clauses.iter_mut().for_each(|arm| self.shift(&mut arm.range));
            }
            _ => {}
        }
        transformer::walk_stmt(self, stmt);
    }

    fn visit_expr(&self, expr: &mut Expr) {
        // A call ends where its arguments do.
        let mut call = TextRange::empty(expr.start());
        self.shift(range_of!(expr, Expr: BoolOp Named BinOp UnaryOp Lambda If Dict Set ListComp
            SetComp DictComp Generator Await Yield YieldFrom Compare FString TString
            StringLiteral BytesLiteral NumberLiteral BooleanLiteral NoneLiteral EllipsisLiteral
            Attribute Subscript Starred Name List Tuple Slice IpyEscapeCommand,
            Expr::Call(_) => &mut call));
        expr.as_call_expr_mut().into_iter().for_each(|own| own.range_start = call.start());
        self.shift_names(expr.as_attribute_expr_mut().map(|access| &mut access.attr));
        transformer::walk_expr(self, expr);
    }

    fn visit_pattern(&self, pattern: &mut Pattern) {
        self.shift(
            range_of!(pattern, Pattern: MatchValue MatchSingleton MatchSequence MatchMapping
            MatchClass MatchStar MatchAs MatchOr),
        );
        match pattern {
            Pattern::MatchAs(pattern) => self.shift_names(&mut pattern.name),
            Pattern::MatchStar(pattern) => self.shift_names(&mut pattern.name),
            Pattern::MatchMapping(pattern) => self.shift_names(&mut pattern.rest),
            _ => {}
        }
        transformer::walk_pattern(self, pattern);
    }

    fn visit_except_handler(&self, handler: &mut ast::ExceptHandler) {
        let ast::ExceptHandler::ExceptHandler(clause) = handler;
        self.shift(&mut clause.range);
        self.shift_names(&mut clause.name);
        transformer::walk_except_handler(self, handler);
    }

    fn visit_parameters(&self, all: &mut ast::Parameters) {
        self.shift(&mut all.range);
        let named = all.posonlyargs.iter_mut().chain(&mut all.args).chain(&mut all.kwonlyargs);
        named.for_each(|parameter| self.shift(&mut parameter.range));
        transformer::walk_parameters(self, all);
    }

    fn visit_interpolated_string_element(&self, element: &mut ast::InterpolatedStringElement) {
        use ast::InterpolatedStringElement as Element;
        self.shift(range_of!(element, Element: Interpolation Literal));
        if let Element::Interpolation(field) = element {
            field.format_spec.iter_mut().for_each(|format| self.shift(&mut format.range));
        }
        transformer::walk_interpolated_string_element(self, element);
    }

    shifts! {
        visit_alias walk_alias Alias |alias| alias.asname.iter_mut().chain([&mut alias.name]);
        visit_keyword walk_keyword Keyword |keyword| &mut keyword.arg;
        visit_parameter walk_parameter Parameter |parameter| [&mut parameter.name];
        visit_arguments walk_arguments Arguments;
        visit_comprehension walk_comprehension Comprehension;
        visit_decorator walk_decorator Decorator;
        visit_with_item walk_with_item WithItem;
        visit_match_case walk_match_case MatchCase;
        visit_f_string walk_f_string FString;
        visit_string_literal walk_string_literal StringLiteral;
        visit_bytes_literal walk_bytes_literal BytesLiteral;
    }
}
