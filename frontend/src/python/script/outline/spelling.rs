//! The text of an expression in Python 3, with the meaning that it has in its script.

use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, CmpOp, Expr, Operator};

use super::surroundings::OWN;
use crate::python::script::code::Program;
use crate::python::syntax::edits::Edited;
use crate::python::syntax::parse::span;
use crate::python::syntax::python2::Translation;
use crate::python::syntax::script::Script;

/// Python 2 has another `round`, and keeps the keys of a dict in another order.
const NOT_TRANSLATED: [&str; 5] = ["round", "dict", "Counter", "defaultdict", "filter"];
/// What gives a list in Python 2.
const EAGER: [&str; 3] = ["range", "map", "zip"];

/// The expression in parentheses, unless it may mean something else in an outline.
/// `sets` has its names that are sets when the loop starts.
pub fn spelt(
    expr: &Expr,
    is_looped_over: bool,
    program: &Program,
    sets: Vec<&str>,
) -> Option<String> {
    let (script, text, place) = (&program.script, program.text.as_str(), span(expr));
    let edits = match script.is_python2 {
        true => Translation::of(text, place, &mut ["print_function"].into()).edits,
        false => Vec::new(),
    };
    let looped_over = Vec::from_iter(is_looped_over.then_some(place));
    let mut spelling = Spelling { script, text, edits, looped_over, sets, is_refused: false };
    spelling.visit_expr(expr);
    (!spelling.is_refused).then(|| format!("({})", Edited::new(text, place, spelling.edits).text))
}

struct Spelling<'a> {
    script: &'a Script,
    text: &'a str,
    edits: Vec<(Span, String)>,
    looped_over: Vec<Span>,
    sets: Vec<&'a str>,
    is_refused: bool,
}

impl Spelling<'_> {
    fn pass_to(&mut self, helper: &str, Span { start, end }: Span) {
        self.edits.push((Span { start, end: start }, format!(" {OWN}{helper}(")));
        self.edits.push((Span { start: end, end }, ")".into()));
    }

    fn replace_operator(&mut self, helper: &str, both: &ast::ExprBinOp) {
        let (start, end) = (span(&*both.left).end, span(&*both.right).start);
        let between = &self.text[start..end];
        let start = start + between.find(both.op.as_str()).unwrap_or_default();
        self.is_refused |= between.contains('#');
        self.edits.push((Span { start, end: start + 1 }, ",".into()));
        self.pass_to(helper, span(both));
    }

    /// The reader of functions goes through the left side of an intersection. If that is the drawn
    /// set, and not the ticket that is held against it, the drawn set need not be stored.
    fn turn_intersection(&mut self, expr: &Expr) {
        let is_set = |own: &Expr| {
            own.as_name_expr().is_some_and(|name| self.sets.contains(&name.id.as_str()))
        };
        match expr {
            Expr::BinOp(both) if both.op == Operator::BitAnd && is_set(&both.left) => {
                self.replace_operator("and", both);
            }
            Expr::Call(call)
                if let Expr::Attribute(method) = &*call.func
                    && let (Some(name), "intersection") =
                        (method.value.as_name_expr(), method.attr.as_str())
                    && is_set(&method.value)
                    && call.arguments.len() == 1 =>
            {
                let opening =
                    Span { start: span(call).start, end: span(&call.arguments).start + 1 };
                self.edits.push((opening, format!(" {OWN}intersection({}, ", name.id)));
            }
            _ => {}
        }
    }

    fn translate(&mut self, expr: &Expr) {
        match expr {
            Expr::BinOp(quotient)
                if quotient.op == Operator::Div && self.script.divides_as_integers =>
            {
                self.replace_operator("divide", quotient);
            }
            Expr::Call(call) if let Some(name) = call.func.as_name_expr() => {
                if EAGER.contains(&name.id.as_str()) && !self.looped_over.contains(&span(expr)) {
                    self.pass_to("list", span(expr));
                }
                return self.visit_arguments(&call.arguments);
            }
            Expr::Name(name) => self.is_refused |= EAGER.contains(&name.id.as_str()),
            Expr::Dict(_) | Expr::DictComp(_) => self.is_refused = true,
            _ => {}
        }
        visitor::walk_expr(self, expr);
    }
}

impl<'a> Visitor<'a> for Spelling<'_> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        // Two names for one list have a copy each in an outline, which only `is` could tell.
        if let Expr::Compare(test) = expr {
            let is_singleton =
                |own: &Expr| own.is_none_literal_expr() || own.is_boolean_literal_expr();
            let mut pairs = test.ops.iter().zip(&test.comparators);
            self.is_refused |= pairs
                .any(|(op, right)| matches!(op, CmpOp::Is | CmpOp::IsNot) && !is_singleton(right));
        }
        self.turn_intersection(expr);
        if !self.script.is_python2 {
            return visitor::walk_expr(self, expr);
        }
        let callee = expr.as_call_expr().map_or(expr, |call| &call.func);
        self.is_refused |= match callee {
            Expr::Name(name) => NOT_TRANSLATED.contains(&name.id.as_str()),
            Expr::Attribute(access) => NOT_TRANSLATED.contains(&access.attr.as_str()),
            _ => false,
        };
        self.translate(expr);
    }

    fn visit_comprehension(&mut self, clause: &'a ast::Comprehension) {
        self.looped_over.push(span(&clause.iter));
        visitor::walk_comprehension(self, clause);
    }
}
