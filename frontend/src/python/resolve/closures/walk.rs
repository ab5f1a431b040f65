//! Walks that may change a body, and the making of new expressions for it.

use meanwhile_ir::Span;

use crate::python::resolve::tree::{Argument, Constant, Expr, Form, Function, Slot, Stmt};

/// What a walk over a body meets.
pub enum Part<'f> {
    Expr(&'f mut Expr),
    Stmt(&'f mut Stmt),
}

/// Calls `visit` on each function right inside a body, with the number of the expression that makes it.
pub fn each_inner(block: &mut [Stmt], visit: &mut dyn FnMut(usize, &mut Function)) {
    each_part(block, &mut |part| {
        let Part::Expr(expr) = part else { return };
        let id = expr.id;
        expr.function_mut().into_iter().for_each(|inner| visit(id, inner));
    });
}

/// Calls `visit` on the parts of a body, inner ones first, but not on those of functions inside it.
pub fn each_part(block: &mut [Stmt], visit: &mut dyn FnMut(Part)) {
    for stmt in block {
        match stmt {
            Stmt::Evaluate(value)
            | Stmt::Assign(_, value)
            | Stmt::AssignGlobal(_, value)
            | Stmt::Return(value)
            | Stmt::Yield(value) => each_part_of(value, visit),
            Stmt::If(test, blocks) => {
                each_part_of(test, visit);
                blocks.iter_mut().for_each(|block| each_part(block, visit));
            }
            Stmt::Block(_, body) | Stmt::Loop(_, body) => each_part(body, visit),
            Stmt::For(_, source, body) => {
                each_part_of(source, visit);
                each_part(body, visit);
            }
            Stmt::Declare(_) | Stmt::Exit(_) | Stmt::Step(_) => {}
        }
        visit(Part::Stmt(stmt));
    }
}

fn each_part_of(expr: &mut Expr, visit: &mut dyn FnMut(Part)) {
    meanwhile_ir::fuse::charge(1);
    match &mut expr.form {
        Form::Call(all) => all.iter_mut().for_each(|own| each_part_of(&mut own.value, visit)),
        Form::If(parts) => parts.iter_mut().for_each(|part| each_part_of(part, visit)),
        Form::Closure(_, values) => values.iter_mut().for_each(|value| each_part_of(value, visit)),
        Form::Captured(environment, _) => each_part_of(environment, visit),
        Form::Sequence(statements, value) => {
            each_part(statements, visit);
            each_part_of(value, visit);
        }
        Form::Constant(_) | Form::Variable(_) | Form::Global(_) | Form::Function(_) => {}
        Form::Raise(_) | Form::Refuse(_) => {}
    }
    visit(Part::Expr(expr));
}

/// Makes expressions for one place in a function.
pub struct Maker<'f> {
    /// How many expressions the function has.
    pub expressions: &'f mut usize,
    pub span: Span,
}

impl Maker<'_> {
    pub fn variable(&mut self, slot: Slot) -> Expr {
        self.expr(Form::Variable(slot))
    }

    /// A call of the library's table.
    pub fn call(&mut self, path: &str, arguments: Vec<Expr>) -> Expr {
        let callee = self.expr(Form::Constant(Constant::Path(path.to_owned())));
        let plain = |value| Argument { keyword: None, is_starred: false, value };
        self.expr(Form::Call([callee].into_iter().chain(arguments).map(plain).collect()))
    }

    fn expr(&mut self, form: Form) -> Expr {
        *self.expressions += 1;
        Expr { id: *self.expressions - 1, span: self.span, form }
    }
}
