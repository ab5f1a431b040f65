//! The normal form of lists. Sorting makes a new one, and a copy or a slice makes none. Nor does
//! a subset of which only the size is asked.

use crate::analysis::outline::Outline;
use crate::program::blocks::{each_expr, mentions, renamed, replaced, written};
use crate::program::terms::{apply, element, length, plus};
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Type, Var};

pub fn normalise(program: &Program) -> Program {
    let mut program = Builder::from_copy(program).rebuilt(program, |b, _, stmt| {
        match (&stmt.action, stmt.operands()) {
            (Action::Change(Edit::Sort, _), [list @ Expr::Var(var), _])
                if b.program.variable(*var).ty.kind() == Some(Kind::List) =>
            {
                b.assign(*var, apply(Op::Sorted, vec![list.clone()]));
            }
            _ => b.block.push(stmt),
        }
    });
    count_subsets(&mut program);
    while let Some(body) = without_a_copy(&program) {
        program.procedures[0].body = body;
    }
    program.procedures[0].body = replaced(program.body(), through_slice);
    program
}

/// Keeps only the size of a set of which no more is asked, if it gets each element of another at most once.
fn count_subsets(program: &mut Program) {
    while let Some(set) =
        (0..program.variables.len()).map(Var).find(|var| is_only_counted(program, *var))
    {
        let size = program.piece(set, Type::Integer, "len_{}", "len({})");
        Builder::rewrite(program, |b, stmt| match stmt.action {
            Action::Assign(var, _) if var == set => b.assign(size, 0),
            _ if stmt.changed() == Some(set) => b.assign(size, plus(size, 1)),
            _ => b.block.push(stmt),
        });
        program.procedures[0].body =
            replaced(program.body(), |expr| (*expr == length(set)).then(|| size.into()));
    }
}

fn is_only_counted(program: &Program, set: Var) -> bool {
    let is_set = |var: Var| program.variable(var).ty.kind() == Some(Kind::Set);
    let Some(outline) = is_set(set).then(|| Outline::of(program.body())) else { return false };
    let Some((start, push)) =
        outline.life(set).and_then(|(start, later)| Some((start, *later.first()?)))
    else {
        return false;
    };
    let mut asked = 0;
    each_expr(program.body(), &mut |expr| asked += usize::from(*expr == length(set)));
    let is_once = match outline
        .loops_between(start, push)
        .map(|at| &outline[at].action)
        .collect::<Vec<_>>()[..]
    {
        [Action::Each(item, Expr::Var(other), body)] => {
            is_set(*other)
                && !written(body).contains(other)
                && outline[push].action
                    == Action::Change(Edit::Push, vec![set.into(), (*item).into()])
        }
        _ => false,
    };
    is_once
        && asked + 2 == mentions(program.body(), set)
        && outline[start].operands()[0].listed().is_some_and(<[_]>::is_empty)
}

/// The body without one of the variables that start as a copy or a slice of another.
fn without_a_copy(program: &Program) -> Option<crate::Block> {
    let outline = Outline::of(program.body());
    outline.all().find_map(|at| {
        let Action::Assign(copy, value) = &outline[at].action else { return None };
        let original = match value.parts() {
            Some((Op::Slice, [list, ends @ ..])) if ends.iter().all(Expr::is_constant) => list,
            _ => value,
        };
        let (original, ty) = (original.var()?, &program.variable(*copy).ty);
        (ty.kind().is_some() && *ty == program.variable(original).ty).then_some(())?;
        let (_, uses) = outline.life(*copy).filter(|(start, _)| *start == at)?;
        let end = outline.end(outline.follower(at, *uses.last()?)?);
        let changed = outline.written(at + 1..end);
        if !changed.contains(copy) && !changed.contains(&original) {
            let image = |expr: &Expr| (expr.var() == Some(*copy)).then(|| value.clone());
            return Some(replaced(program.body(), image));
        }
        (value.var().is_some() && ends_at(&outline, original, at))
            .then(|| renamed(program.body(), |var| (var == original).then_some(*copy)))
    })
}

/// Whether a statement is the last to mention a variable, and runs at most once in its life.
fn ends_at(outline: &Outline, var: Var, last: usize) -> bool {
    outline.life(var).is_some_and(|(start, uses)| {
        uses.last() == Some(&last) && outline.loops_between(start, last).next().is_none()
    })
}

fn through_slice(expr: &Expr) -> Option<Expr> {
    let (op, [Expr::Apply(Op::Slice, slice), rest @ ..]) = expr.parts()? else { return None };
    let mut indices = rest.iter().map(|index| index.clone() + &slice[1]);
    match op {
        Op::Element => Some(element(&slice[0], indices.next()?)),
        Op::Slice => {
            Some(apply(Op::Slice, [slice[0].clone()].into_iter().chain(indices).collect()))
        }
        _ => None,
    }
}
