//! Moves the objects that no copy can stand for to a *heap*, a list of them all. Each is then known
//! by its index there, which is a number and can be copied.
//!
//! The objects that are moved are those of one region and of every region that it exchanges objects
//! with. Nothing is ever taken off the heap, so a loop that makes such objects has ever more states.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::region::{Path, Region, Step, borrowed, copies, flows, stand_in, whole};
use crate::program::terms::{blank, element, length, rewrite, table};
use crate::program::{
    Action, Builder, Edit, Expr, Kind, Op, Program, Scope, Stmt, Type, Var, each_stmt,
};

/// The regions whose objects are on the heap.
struct Heap {
    regions: Vec<Region>,
    list: Var,
}

/// Moves the objects of a region, and says whether that was possible. It is not if they are compared
/// as parts of other values, or are tied to a view.
pub fn move_to_heap(program: &mut Program, region: &Region) -> bool {
    name_new_objects(program);
    let mut heap =
        Heap { regions: related(program, region), list: program.temporary(Type::Integer) };
    let mut is_possible = true;
    program.each_stmt(&mut |stmt| is_possible &= heap.admits(program, stmt));
    if !is_possible {
        return false;
    }
    let own = heap.regions.iter().filter(|own| own.root.0 < program.variables.len());
    let ty = own
        .map(|own| heap.inner_type(type_at(&program.variable(own.root).ty, &own.path), own))
        .reduce(Type::join);
    let ty = ty.unwrap_or(Type::Integer);
    for at in 0..program.variables.len() {
        program.variables[at].ty = heap.stored_type(&program.variables[at].ty, &whole(Var(at)));
    }
    for (at, procedure) in program.procedures.iter_mut().enumerate() {
        let results = procedure.results.iter_mut().enumerate();
        results.for_each(|(position, ty)| *ty = heap.stored_type(ty, &result_of(at, position)));
    }
    heap.list = program.temporary(ty.clone().list());
    program.variables[heap.list.0].scope =
        if program.procedures.len() > 1 { Scope::Global } else { Scope::Local };
    Builder::rewrite(program, |b, stmt| heap.statement(b, stmt));
    let start = Stmt {
        action: Action::Assign(heap.list, blank(&ty.list())),
        span: program.procedures[0].span,
    };
    program.procedures[0].body.insert(0, start);
    true
}

fn is_new(expr: &Expr) -> bool {
    let makes = |op: &Op| {
        matches!(
            op,
            Op::Record
                | Op::Collect(_)
                | Op::Convert(_)
                | Op::Range
                | Op::Repeat
                | Op::Slice
                | Op::Last(_)
                | Op::Sorted
        )
    };
    matches!(expr, Expr::Table(_)) || expr.parts().is_some_and(|(op, _)| makes(op))
}

/// Gives each new object a variable, and so a region.
fn name_new_objects(program: &mut Program) {
    Builder::rewrite(program, |b, mut stmt| {
        for operand in stmt.operands_mut() {
            *operand = rewrite(operand, &mut |part| if is_new(&part) { b.pin(part) } else { part });
        }
        b.block.push(stmt);
    });
}

/// The region of a procedure's result, which differs from that of any other procedure's.
fn result_of(procedure: usize, position: usize) -> Region {
    whole(stand_in((procedure << 16) + position))
}

/// The regions that may share an object with this one, directly or through others.
fn related(program: &Program, region: &Region) -> Vec<Region> {
    let mut pairs = vec![(region.clone(), region.clone())];
    for (at, procedure) in program.procedures.iter().enumerate() {
        each_stmt(&procedure.body, &mut |stmt| match &stmt.action {
            Action::Return(results) => {
                results.iter().enumerate().for_each(|(position, e)| {
                    pairs.extend(copies(program, &result_of(at, position), e, &[]))
                });
            }
            Action::Call(targets, callee, arguments) => {
                let given = program.procedures[callee.0]
                    .parameters
                    .iter()
                    .map(|var| whole(*var))
                    .zip(arguments.iter().cloned());
                let returned = targets
                    .iter()
                    .enumerate()
                    .map(|(position, var)| (result_of(callee.0, position), Expr::from(*var)));
                given
                    .chain(returned)
                    .for_each(|(theirs, ours)| pairs.extend(copies(program, &theirs, &ours, &[])));
            }
            _ => pairs.extend(flows(program, stmt)),
        });
    }
    let mut numbers = BTreeMap::new();
    let mut classes = UnionFind::new(2 * pairs.len());
    for pair in pairs {
        let [a, b] = <[_; 2]>::from(pair).map(|own| {
            let next = numbers.len();
            *numbers.entry(own).or_insert(next)
        });
        classes.union(a, b);
    }
    numbers
        .into_iter()
        .filter(|(_, number)| classes.equiv(*number, 0))
        .map(|(own, _)| own)
        .collect()
}

fn type_at<'t>(ty: &'t Type, path: &Path) -> &'t Type {
    path.iter().fold(ty, |ty, step| match step {
        Step::Element => ty.element(),
        Step::Field(at) => &ty.fields()[*at],
    })
}

impl Heap {
    fn has(&self, region: &Region) -> bool {
        self.regions.binary_search(region).is_ok()
    }

    fn admits(&self, program: &Program, stmt: &Stmt) -> bool {
        let holds_some = |e: &Expr, depth| {
            borrowed(program, e).iter().any(|(path, from)| path.len() >= depth && self.has(from))
        };
        // A map is searched by its keys, which are never objects that change.
        let compares = |e: &Expr| match e.parts() {
            Some((Op::Contains, [map, _])) if program.type_of(map).kind() == Some(Kind::Map) => {
                false
            }
            Some((
                Op::Compare(_)
                | Op::Sorted
                | Op::Least
                | Op::Greatest
                | Op::Count
                | Op::Contains
                | Op::HasRun,
                all,
            )) => all.iter().any(|operand| holds_some(operand, 1)),
            _ => false,
        };
        !stmt.operands().iter().any(|operand| operand.any(&compares))
            && match &stmt.action {
                Action::Tie(both) => !both.iter().any(|place| holds_some(place, 0)),
                Action::Change(Edit::Discard, all)
                    if program.type_of(&all[0]).kind() == Some(Kind::Map) =>
                {
                    true
                }
                Action::Change(Edit::Sort | Edit::Discard, all) => {
                    !all.iter().any(|operand| holds_some(operand, 1))
                }
                _ => true,
            }
    }

    /// The type of a region once it holds indices in the place of objects.
    fn stored_type(&self, ty: &Type, region: &Region) -> Type {
        if self.has(region) { Type::Integer } else { self.inner_type(ty, region) }
    }

    fn inner_type(&self, ty: &Type, region: &Region) -> Type {
        let fields = ty
            .fields()
            .iter()
            .enumerate()
            .map(|(at, ty)| self.stored_type(ty, &region.then(&[Step::Field(at)])))
            .collect();
        match ty {
            Type::Tuple(_) => Type::Tuple(fields),
            Type::Record(_) => Type::Record(fields),
            Type::Collection(kind, element) => Type::Collection(
                *kind,
                self.stored_type(element, &region.then(&[Step::Element])).into(),
            ),
            number => number.clone(),
        }
    }

    /// A value as it is stored, which for an object on the heap is its index.
    fn stored(&self, expr: &Expr) -> Expr {
        match expr.parts() {
            Some((op @ (Op::Tuple | Op::Record | Op::Collect(_) | Op::Repeat), all)) => {
                Expr::Apply(op.clone(), all.iter().map(|e| self.stored(e)).collect())
            }
            Some((op, all)) => {
                Expr::Apply(op.clone(), all.iter().map(|e| self.opened(e)).collect())
            }
            None => expr.clone(),
        }
    }

    /// A value as it is looked into.
    fn opened(&self, expr: &Expr) -> Expr {
        if Region::of(expr).is_some_and(|region| self.has(&region)) {
            element(self.list, self.stored(expr))
        } else {
            self.stored(expr)
        }
    }

    fn statement(&self, b: &mut Builder, mut stmt: Stmt) {
        // Which operands are looked into, and not just kept.
        let is_opened: fn(usize) -> bool = match stmt.action {
            Action::Assign(..)
            | Action::Call(..)
            | Action::Return(_)
            | Action::Change(Edit::Store, _) => |_| false,
            Action::Change(Edit::Push | Edit::Insert, _) => |at| at == 0,
            _ => |_| true,
        };
        for (at, operand) in stmt.operands_mut().iter_mut().enumerate() {
            *operand = if is_opened(at) { self.opened(operand) } else { self.stored(operand) };
        }
        let Action::Assign(var, new) = &mut stmt.action else { return b.block.push(stmt) };
        let (var, is_moved) = (*var, is_new(new) && self.has(&whole(*var)));
        let ty = if is_moved {
            b.program.variable(self.list).ty.element()
        } else {
            &b.program.variable(var).ty
        }
        .clone();
        match new {
            Expr::Table(old) => *new = table(ty, old.items.clone()),
            Expr::Apply(Op::Collect(own), _) => *own = ty,
            _ => {}
        }
        if !is_moved {
            return b.block.push(stmt);
        }
        b.change(Edit::Push, self.list, [new.clone()]);
        b.assign(var, length(self.list) - 1);
    }
}
