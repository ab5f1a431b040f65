//! Which annotations are plainly types. Python may evaluate an annotation, so only those can be skipped.

use ruff_python_ast::{self as ast, Expr, Stmt};

use super::bindings::{Binding, Bindings, Meaning};
use super::built_in::is_built_in;
use crate::python::syntax::names::dotted;

/// How many aliases such as `Card = tuple[int, str]` are followed, one behind the other.
const MOST_ALIASES: usize = 3;

/// Whether an annotation is made of constants and of names of the module, and takes only types apart.
pub fn is_plain_type(bindings: &Bindings, expr: &Expr) -> bool {
    match expr {
        Expr::StringLiteral(_) | Expr::EllipsisLiteral(_) => true,
        Expr::NumberLiteral(_) | Expr::BooleanLiteral(_) => true,
        Expr::UnaryOp(sign) => sign.op.is_u_sub() && sign.operand.is_number_literal_expr(),
        Expr::Name(name) => is_built_in(&name.id) || !bindings.all(&name.id).is_empty(),
        Expr::List(ast::ExprList { elts, .. }) | Expr::Tuple(ast::ExprTuple { elts, .. }) => {
            elts.iter().all(|part| is_plain_type(bindings, part))
        }
        _ => is_type(bindings, expr, MOST_ALIASES),
    }
}

/// Whether an expression is `None`, a class or something of a library, or is put together from those.
fn is_type(bindings: &Bindings, expr: &Expr, aliases: usize) -> bool {
    meanwhile_ir::fuse::charge(5);
    let is_part = |part: &Expr| is_type(bindings, part, aliases);
    let binds_type = |binding: &Binding| match bindings.statements[binding.statement].0 {
        _ if matches!(binding.meaning, Meaning::Library(_)) => true,
        Stmt::ClassDef(_) | Stmt::TypeAlias(_) => true,
        Stmt::Assign(alias) => aliases > 0 && is_type(bindings, &alias.value, aliases - 1),
        _ => false,
    };
    match expr {
        Expr::NoneLiteral(_) => true,
        Expr::BinOp(union) => union.op.is_bit_or() && is_part(&union.left) && is_part(&union.right),
        Expr::Subscript(generic) => {
            // The arguments of an alias are not evaluated again where it is used.
            is_part(&generic.value)
                && (aliases < MOST_ALIASES || is_plain_type(bindings, &generic.slice))
        }
        _ => dotted(expr).is_some_and(|parts| match bindings.all(parts[0]) {
            [] => is_built_in(parts[0]),
            all => all.iter().all(binds_type) && bindings.assignments(parts[0]).next().is_none(),
        }),
    }
}
