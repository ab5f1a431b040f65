//! Lowers what writes a place: a variable, a new array, or an element of one.

use meanwhile_ir::{Contents, Expr, Span, StmtKind, Var};

use super::expressions::Expressions;
use super::names::Binding;
use crate::build::{Arrays, fold};
use crate::syntax::{Form, Name, Node, Shape, Update};

/// A draw, a call or a load that is the whole value goes straight into the variable.
pub fn assign<'a>(exprs: &mut Expressions<'a>, var: Var, value: &'a Node, span: Span) {
    let rest = match &value.form {
        Form::Apply(name, arguments) if !exprs.names.is_function(name) => {
            exprs.call(name, arguments, value.span, |_| Some(var));
            return;
        }
        Form::Draw(draw, arguments) => exprs.draw(*draw, arguments, Some(var), value.span),
        Form::Element(name, index) => exprs.element(name, index, Some(var), value.span),
        _ => {
            let value = exprs.integer(value);
            return exprs.code.emit(StmtKind::Assign(var, value), span);
        }
    };
    if rest != Expr::Var(var) {
        exprs.code.emit(StmtKind::Assign(var, rest), span);
    }
}

/// Declares an array, and gives what its name is to stand for.
pub fn declare_array<'a>(
    exprs: &mut Expressions<'a>,
    arrays: &mut Arrays,
    name: &Name,
    shape: &'a Shape,
    span: Span,
) -> Binding<'a> {
    let contents = match shape {
        Shape::Zeros(length) => Contents::Zeros(exprs.integer(length)),
        Shape::Values(values) => {
            let values = exprs.operands(values).into_iter();
            Contents::Values(values.map(|value| exprs.require_integer(value)).collect())
        }
    };
    Binding::Array(arrays.declare(&mut exprs.code, name.text.clone(), contents, span))
}

/// Emits `name[index] := value`, or `+=` and the like. The index is evaluated once, and first.
pub fn store<'a>(
    exprs: &mut Expressions<'a>,
    name: &Name,
    index: &'a Node,
    update: Update,
    value: &'a Node,
    span: Span,
) {
    let place = Span { start: name.span.start, end: index.span.end + 1 };
    let Some((array, mut index)) = exprs.indexed(name, index, place) else {
        exprs.integer(value);
        return;
    };
    let old = (update != Update::Set).then(|| {
        let index = exprs.code.report.repeated(&index, place);
        Expr::Var(array.load(&mut exprs.code, None, index, place))
    });
    let mark = exprs.code.mark();
    let operand = exprs.integer(value);
    exprs.code.settle([&mut index], mark, value.span);
    let report = &mut exprs.code.report;
    let value = match (old, update) {
        (None, _) => operand,
        (Some(old), Update::Multiply) => fold::product(report, vec![old, operand], span),
        (Some(old), Update::Subtract) => fold::sum(report, vec![old, fold::neg(operand)], span),
        (Some(old), _) => fold::sum(report, vec![old, operand], span),
    };
    array.store(&mut exprs.code, index, value, span);
}
