//! Replaces one kind of type by another throughout a program.

use crate::program::terms::{rewrite, table};
use crate::program::{Builder, Expr, Op, Program, Type};

/// Puts what `change` makes of each type in its place, the inner ones first.
pub fn retype(program: &mut Program, change: fn(Type) -> Type) {
    let declared = program.variables.iter_mut().map(|variable| &mut variable.ty);
    let results = program.procedures.iter_mut().flat_map(|procedure| &mut procedure.results);
    declared.chain(results).for_each(|ty| *ty = changed(ty, change));
    Builder::rewrite(program, |b, mut stmt| {
        stmt.operands_mut().iter_mut().for_each(|operand| *operand = retyped(operand, change));
        b.block.push(stmt);
    });
}

fn changed(ty: &Type, change: fn(Type) -> Type) -> Type {
    let fields = ty.fields().iter().map(|field| changed(field, change)).collect();
    change(match ty {
        Type::Tuple(_) => Type::Tuple(fields),
        Type::Record(_) => Type::Record(fields),
        Type::Collection(kind, element) => Type::Collection(*kind, changed(element, change).into()),
        plain => plain.clone(),
    })
}

fn retyped(expr: &Expr, change: fn(Type) -> Type) -> Expr {
    rewrite(expr, &mut |part| match part {
        Expr::Table(old) => {
            table(changed(&old.ty, change), old.items.iter().map(|e| retyped(e, change)).collect())
        }
        Expr::Apply(Op::Collect(ty), items) => {
            Expr::Apply(Op::Collect(changed(&ty, change)), items)
        }
        Expr::Apply(Op::Record, fields)
            if change(Type::Record(Vec::new())) == Type::Tuple(Vec::new()) =>
        {
            Expr::Apply(Op::Tuple, fields)
        }
        other => other,
    })
}
