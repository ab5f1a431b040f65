//! Writes every operation on a collection as a loop over indices.
//!
//! What remains is the length of a list, an element, a slice and a constant table; storing,
//! inserting, removing and clearing; and plain loops. A procedure is left with numbers as its
//! arguments and at most one as its result. The rest travels through globals.

use std::mem;

use meanwhile_ir::{Cause, Relation};

use crate::program::terms::{
    and, apply, blank, compare, element, equal, field, inverse, length, less, not, or, plus,
    quotient, select, times,
};
use crate::program::{
    Action, Block, Builder, Draw, Edit, Expr, Kind, Op, Program, Scope, Stmt, Type, Var, each_stmt,
};

/// Expands an [unshared](Program::is_unshared) program.
pub fn expand(program: &mut Program) {
    carry(program);
    Builder::rewrite(program, statement);
    Builder::rewrite(program, |b, stmt| match stmt.action {
        Action::Each(item, collection, body) => each(b, item, collection, body),
        _ => b.block.push(stmt),
    });
}

fn carry(program: &mut Program) {
    let global = |program: &mut Program, ty: Type| {
        let carrier = program.temporary(ty);
        program.variables[carrier.0].scope = Scope::Global;
        carrier
    };
    // For each procedure, the carrier of each parameter and of each result that has one.
    let mut carriers = Vec::new();
    for at in 0..program.procedures.len() {
        let (parameters, results) =
            (program.procedures[at].parameters.clone(), program.procedures[at].results.clone());
        let types =
            parameters.iter().map(|var| program.variable(*var).ty.clone()).collect::<Vec<_>>();
        let given: Vec<_> =
            types.into_iter().map(|ty| (!ty.is_number()).then(|| global(program, ty))).collect();
        let direct = results.iter().position(Type::is_number);
        let returned: Vec<_> = results
            .into_iter()
            .enumerate()
            .map(|(at, ty)| (Some(at) != direct).then(|| global(program, ty)))
            .collect();
        carriers.push([given, returned]);
    }
    let send = |b: &mut Builder, values: &mut Vec<Expr>, carriers: &[Option<Var>]| {
        for (value, carrier) in mem::take(values).into_iter().zip(carriers) {
            match carrier {
                Some(carrier) => b.assign(*carrier, value),
                None => values.push(value),
            }
        }
    };
    let receive = |b: &mut Builder, targets: &mut Vec<Var>, carriers: &[Option<Var>]| {
        b.capture(|b| {
            for (target, carrier) in mem::take(targets).into_iter().zip(carriers) {
                let Some(carrier) = *carrier else {
                    targets.push(target);
                    continue;
                };
                b.assign(target, carrier);
                // What is left in a global would tell states apart.
                b.assign(carrier, blank(&b.program.variable(carrier).ty));
            }
        })
    };
    let mut b = Builder { program: mem::take(program), ..Builder::default() };
    for (at, [given, returned]) in carriers.iter().enumerate() {
        let mut procedure = mem::take(&mut b.program.procedures[at]);
        b.span = procedure.span;
        let mut body = receive(&mut b, &mut procedure.parameters, given);
        body.extend(b.rewritten(procedure.body, &mut |b, mut stmt| {
            let mut after = Block::new();
            match &mut stmt.action {
                Action::Return(results) => send(b, results, returned),
                Action::Call(targets, callee, arguments) => {
                    send(b, arguments, &carriers[callee.0][0]);
                    after = receive(b, targets, &carriers[callee.0][1]);
                }
                _ => {}
            }
            b.block.extend([stmt].into_iter().chain(after));
        }));
        procedure.results = procedure.results.into_iter().filter(Type::is_number).take(1).collect();
        procedure.body = body;
        b.program.procedures[at] = procedure;
    }
    *program = b.program;
}

fn statement(b: &mut Builder, mut stmt: Stmt) {
    let is_loop = matches!(stmt.action, Action::Each(..));
    for operand in stmt.operands_mut() {
        *operand = match operand.parts() {
            Some((Op::Range, ends)) if is_loop => {
                Expr::Apply(Op::Range, ends.iter().map(|e| value(b, e)).collect())
            }
            _ => value(b, operand),
        };
    }
    match (&stmt.action, stmt.operands()) {
        (Action::Draw(target, Draw::Pick, _), [all]) => {
            let at = b.draw(Type::Integer, Draw::Uniform, vec![0.into(), length(all) - 1]);
            b.assign(*target, element(all, at));
        }
        (Action::Draw(target, Draw::Weighted, _), [weights]) => weighted(b, *target, weights),
        (Action::Change(edit, _), [place, rest @ ..])
            if !matches!(edit, Edit::Store | Edit::Insert | Edit::Remove | Edit::Clear) =>
        {
            // The operands may read the collection, which is about to change.
            let rest: Vec<_> = rest
                .iter()
                .map(|e| {
                    if place.root().is_some_and(|root| e.mentions(root)) {
                        b.pin(e)
                    } else {
                        e.clone()
                    }
                })
                .collect();
            let place = steady(b, place);
            change(b, *edit, &place, &rest);
        }
        _ => b.block.push(stmt),
    }
}

/// A place whose indices keep their values.
fn steady(b: &mut Builder, place: &Expr) -> Expr {
    let Some((op, [whole, index @ ..])) = place.parts() else { return place.clone() };
    let whole = steady(b, whole);
    Expr::Apply(op.clone(), [whole].into_iter().chain(index.iter().map(|e| b.pin(e))).collect())
}

/// Emits the loops that an expression needs, and gives what is left of it.
fn value(b: &mut Builder, expr: &Expr) -> Expr {
    let Some((op, operands)) = expr.parts() else { return expr.clone() };
    let (ty, operands): (_, Vec<_>) =
        (b.program.type_of(expr), operands.iter().map(|e| value(b, e)).collect());
    let fold =
        |b: &mut Builder, first: Expr, all: &Expr, step: &dyn Fn(&mut Builder, Var, Expr)| {
            let total = b.start(ty.clone(), first);
            b.each(all.clone(), |b, item| step(b, total, item));
            Expr::from(total)
        };
    let gather = |b: &mut Builder, all: &Expr| {
        fold(b, blank(&ty), all, &|b, list, item| push(b, &list.into(), item))
    };
    match (op, &operands[..]) {
        (Op::Compare(relation), [a, c]) => comparison(b, a, *relation, c),
        (Op::Collect(_), items) => {
            let list = Expr::from(b.start(ty.clone(), blank(&ty)));
            items.iter().for_each(|item| push(b, &list, item.clone()));
            list
        }
        (Op::Convert(_), [all]) => gather(b, all),
        (Op::Range, _) => gather(b, &Expr::Apply(Op::Range, operands.clone())),
        (Op::Repeat, [item, count]) => {
            let rounds = Expr::Apply(Op::Range, vec![0.into(), count.clone(), 1.into()]);
            fold(b, blank(&ty), &rounds, &|b, list, _| push(b, &list.into(), item.clone()))
        }
        (Op::Sorted, [all]) => {
            let list = gather(b, all);
            change(b, Edit::Sort, &list, &[0.into()]);
            list
        }
        (Op::Lookup, [map, key]) => field(element(map, position(b, map, key)), 1),
        (Op::Contains, [all, wanted]) => less(position(b, all, wanted), length(all)),
        (Op::Sum, [all]) => fold(b, 0.into(), all, &|b, sum, item| b.assign(sum, plus(sum, item))),
        (Op::Count, [all, wanted]) => fold(b, 0.into(), all, &|b, count, item| {
            let is_it = comparison(b, &item, Relation::Equal, wanted);
            b.assign(count, plus(count, is_it));
        }),
        (Op::Least | Op::Greatest, [all]) => {
            let (best, beats) = (
                b.start(ty.clone(), blank(&ty)),
                if *op == Op::Least { Relation::Less } else { Relation::Greater },
            );
            b.count_up(0, length(all), |b, at| {
                let is_better = comparison(b, &element(all, &at), beats, &best.into());
                b.when(or(equal(&at, 0), is_better), |b| b.assign(best, element(all, &at)));
            });
            best.into()
        }
        (Op::HasRun, [all, run]) => {
            let starts =
                Expr::Apply(Op::Range, vec![0.into(), length(all) - length(run) + 1, 1.into()]);
            fold(b, 0.into(), &starts, &|b, found, start| {
                let part = apply(Op::Slice, vec![all.clone(), start.clone(), start + length(run)]);
                let is_it = comparison(b, &part, Relation::Equal, run);
                b.assign(found, or(found, is_it));
            })
        }
        _ => apply(op.clone(), operands),
    }
}

fn comparison(b: &mut Builder, left: &Expr, relation: Relation, right: &Expr) -> Expr {
    match b.program.type_of(left) {
        Type::Tuple(fields) => {
            let pairs = (0..fields.len()).rev().map(|at| (field(left, at), field(right, at)));
            let if_equal = compare(0, relation, 0);
            pairs.fold(if_equal, |later, (x, y)| {
                let is_same = comparison(b, &x, Relation::Equal, &y);
                match relation {
                    Relation::Equal => and(is_same, later),
                    Relation::Unequal => or(not(is_same), later),
                    _ => {
                        or(and(not(&is_same), comparison(b, &x, relation, &y)), and(is_same, later))
                    }
                }
            })
        }
        // The first elements that differ decide, or else the lengths.
        Type::Collection(..) => {
            let holds = b.start(Type::Truth, compare(length(left), relation, length(right)));
            b.leavable(|b, end| {
                b.count_up(0, apply(Op::Min, vec![length(left), length(right)]), |b, at| {
                    let (x, y) = (element(left, &at), element(right, &at));
                    let differs = comparison(b, &x, Relation::Unequal, &y);
                    b.when(differs, |b| {
                        let verdict = comparison(b, &x, relation, &y);
                        b.assign(holds, verdict);
                        b.emit(Action::Exit(end));
                    });
                });
            });
            holds.into()
        }
        _ => compare(left, relation, right),
    }
}

/// The index of the first element that equals a value, or of a map's key. The length if there is none.
fn position(b: &mut Builder, all: &Expr, wanted: &Expr) -> Var {
    let (at, is_map) =
        (b.start(Type::Integer, 0), b.program.type_of(all).kind() == Some(Kind::Map));
    b.repeat_while(less(at, length(all)), |b, end| {
        let item = if is_map { field(element(all, at), 0) } else { element(all, at) };
        let is_it = comparison(b, &item, Relation::Equal, wanted);
        b.branch(is_it, |b| b.emit(Action::Exit(end)), |b| b.assign(at, plus(at, 1)));
    });
    at
}

fn push(b: &mut Builder, all: &Expr, item: Expr) {
    let append = |b: &mut Builder| b.change(Edit::Insert, all, [length(all), item.clone()]);
    match b.program.type_of(all).kind() {
        Some(Kind::Set) => {
            let at = position(b, all, &item);
            b.when(equal(at, length(all)), append);
        }
        Some(Kind::Map) => {
            let at = position(b, all, &field(&item, 0));
            b.branch(equal(at, length(all)), append, |b| {
                b.change(Edit::Store, field(element(all, at), 1), [field(&item, 1)])
            });
        }
        _ => append(b),
    }
}

fn swap(b: &mut Builder, all: &Expr, first: &Expr, second: &Expr) {
    let kept = b.pin(element(all, first));
    b.change(Edit::Store, element(all, first), [element(all, second)]);
    b.change(Edit::Store, element(all, second), [kept]);
}

fn change(b: &mut Builder, edit: Edit, all: &Expr, rest: &[Expr]) {
    match (edit, rest) {
        (Edit::Push, [item]) => push(b, all, item.clone()),
        (Edit::Extend, [more]) => b.each(more.clone(), |b, item| push(b, all, item)),
        (Edit::Discard, [item]) => {
            let at = position(b, all, item);
            b.when(less(at, length(all)), |b| b.change(Edit::Remove, all, [at.into()]));
        }
        (Edit::Tally, [key]) => {
            let at = position(b, all, key);
            let (count, pair) =
                (field(element(all, at), 1), apply(Op::Tuple, vec![key.clone(), 1.into()]));
            b.branch(
                less(at, length(all)),
                |b| b.change(Edit::Store, &count, [count.clone() + 1]),
                |b| b.change(Edit::Insert, all, [at.into(), pair]),
            );
        }
        (Edit::Sort, [from]) => b.count_up(from, length(all), |b, next| {
            let (item, gap) = (b.pin(element(all, &next)), b.start(Type::Integer, next));
            b.repeat_while(less(0, gap), |b, end| {
                let before = element(all, plus(gap, -1));
                let moves = comparison(b, &item, Relation::Less, &before);
                b.when(not(moves), |b| b.emit(Action::Exit(end)));
                b.change(Edit::Store, element(all, gap), [before]);
                b.assign(gap, plus(gap, -1));
            });
            b.change(Edit::Store, element(all, gap), [item]);
        }),
        (Edit::Reverse, _) => b.count_up(0, quotient(length(all), 2), |b, at| {
            swap(b, all, &at, &(length(all) - &at - 1))
        }),
        (Edit::Shuffle, _) => b.count_up(1, length(all), |b, last| {
            let other = b.draw(Type::Integer, Draw::Uniform, vec![0.into(), last.clone()]);
            swap(b, all, &last, &other.into());
        }),
        _ => unreachable!("{edit:?} needs no expanding"),
    }
}

/// Each index is taken with its share of the weight that is left.
fn weighted(b: &mut Builder, target: Var, weights: &Expr) {
    let total = value(b, &Expr::Apply(Op::Sum, vec![weights.clone()]));
    let (left, at) = (b.start(b.program.type_of(&total), total), b.start(Type::Integer, 0));
    b.repeat_while(1.into(), |b, end| {
        let is_taken =
            b.draw(Type::Truth, Draw::Coin, vec![times(element(weights, at), inverse(left))]);
        b.when(is_taken, |b| b.emit(Action::Exit(end)));
        b.assign(left, Expr::from(left) - element(weights, at));
        b.assign(at, plus(at, 1));
    });
    b.assign(target, at);
}

fn each(b: &mut Builder, item: Var, collection: Expr, mut body: Block) {
    let mut is_changed = false;
    each_stmt(&body, &mut |stmt| {
        is_changed |= matches!(stmt.action, Action::Call(..))
            || stmt.written().any(|var| collection.mentions(var));
    });
    if let Some((Op::Range, [start, end, step])) = collection.parts() {
        let (end, step) = (b.pin(end), b.pin(step));
        b.assign(item, start);
        return b.repeat_while(
            select(less(0, &step), less(item, &end), less(&end, item)),
            |b, _| {
                b.block.append(&mut body);
                b.assign(item, plus(item, step));
            },
        );
    }
    let collection =
        if is_changed && collection.root().is_none() { b.pin(collection) } else { collection };
    let is_rigid = is_changed && b.program.type_of(&collection).kind() != Some(Kind::List);
    let (first_length, at) =
        (is_rigid.then(|| b.pin(length(&collection))), b.start(Type::Integer, 0));
    b.repeat_while(less(at, length(&collection)), |b, _| {
        b.assign(item, element(&collection, at));
        b.block.append(&mut body);
        if let Some(first_length) = first_length {
            let cause = Cause::Raised("the collection has changed its size during the loop");
            b.when(not(equal(first_length, length(&collection))), |b| b.emit(Action::Stop(cause)));
        }
        b.assign(at, plus(at, 1));
    });
}
