//! Gives each variable a type with room for all that it is given.
//!
//! A temporary has the type of the value that it starts with, so that `repeat(0, n)` is a list of
//! truth values. Once it has become the home of an object, it takes every change to that object too.

use crate::program::{Action, Draw, Edit, Expr, Op, Program, Stmt, Type, each_stmt};

/// Widens the types of variables and results until every value fits its place.
pub fn widen(program: &mut Program) {
    let bodies: Vec<_> = program.procedures.iter().map(|own| own.body.clone()).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (at, body) in bodies.iter().enumerate() {
            each_stmt(body, &mut |stmt| {
                for (place, ty) in given(program, stmt) {
                    has_grown |= make_room(program, &place, ty);
                }
                if let Action::Return(results) = &stmt.action {
                    for (position, result) in results.iter().enumerate() {
                        let ty = program.type_of(result);
                        has_grown |= join(&mut program.procedures[at].results[position], ty);
                    }
                }
            });
        }
    }
}

/// Each place that a statement gives a value, with a type that the place needs.
fn given(program: &Program, stmt: &Stmt) -> Vec<(Expr, Type)> {
    let with_element = |place: &Expr, element: Type| {
        let kind = program.type_of(place).kind();
        Vec::from_iter(kind.map(|kind| (place.clone(), Type::Collection(kind, element.into()))))
    };
    match (&stmt.action, stmt.operands()) {
        (Action::Assign(var, value), _) => vec![((*var).into(), program.type_of(value))],
        (Action::Each(var, ..) | Action::Draw(var, Draw::Pick, _), [all]) => {
            vec![((*var).into(), program.type_of(all).element().clone())]
        }
        (Action::Change(Edit::Store, _), [place, value]) => {
            vec![(place.clone(), program.type_of(value))]
        }
        (Action::Change(Edit::Push | Edit::Insert, _), [place, .., value]) => {
            with_element(place, program.type_of(value))
        }
        (Action::Change(Edit::Extend, _), [place, all]) => {
            with_element(place, program.type_of(all).element().clone())
        }
        (Action::Change(Edit::Tally, _), [place, key]) => {
            with_element(place, Type::Tuple(vec![program.type_of(key), Type::Integer]))
        }
        (Action::Call(targets, callee, arguments), _) => {
            let callee = &program.procedures[callee.0];
            let types = arguments.iter().map(|argument| program.type_of(argument));
            let vars = callee.parameters.iter().chain(targets).map(|var| Expr::from(*var));
            vars.zip(types.chain(callee.results.iter().cloned())).collect()
        }
        _ => Vec::new(),
    }
}

/// Widens the variable in which a place lies, and says whether that has changed it.
fn make_room(program: &mut Program, place: &Expr, ty: Type) -> bool {
    let Some((op, [whole, ..])) = place.parts() else {
        return place.var().is_some_and(|var| join(&mut program.variables[var.0].ty, ty));
    };
    let with_field = |tuple: &Type, at: usize, ty| {
        let mut fields = tuple.fields().to_vec();
        fields[at] = ty;
        Type::Tuple(fields)
    };
    let wider = match (op, program.type_of(whole)) {
        (Op::Field(at), tuple) => with_field(&tuple, *at, ty),
        (Op::Element, Type::Collection(kind, _)) => Type::Collection(kind, ty.into()),
        (Op::Lookup, Type::Collection(kind, pair)) => {
            Type::Collection(kind, with_field(&pair, 1, ty).into())
        }
        _ => return false,
    };
    make_room(program, whole, wider)
}

fn join(ty: &mut Type, more: Type) -> bool {
    let wider = ty.clone().join(more);
    std::mem::replace(ty, wider) != *ty
}
