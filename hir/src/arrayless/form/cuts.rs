//! Cuts a loop over a range where a test of its counter changes its outcome.
//!
//! The test must compare the counter with something that only the inputs decide. In each part of
//! the loop it is then a constant.

use meanwhile_ir::Relation;

use crate::program::blocks::replaced;
use crate::program::terms::{and, at_most, less, max, min, range, times, truth};
use crate::program::{Action, Builder, Expr, Linear, Op, Program, Stmt, Var, each_stmt};

/// The relation and the integer `k` for which a comparison says that `var` stands in it to `k`.
fn solved(program: &Program, test: &Expr, var: Var) -> Option<(Relation, Expr)> {
    let (Op::Compare(relation), [left, right]) = test.parts()? else { return None };
    program.type_of(left).is_number().then_some(())?;
    let gap = left.clone() - right;
    let sign = Linear::of(&gap).coefficient(&var.into())?.to_i64()?;
    let other = Expr::from(var) - times(sign, gap);
    let relation = match (sign, *relation) {
        (1, own) | (-1, own @ (Relation::Equal | Relation::Unequal)) => own,
        (-1, Relation::Less) => Relation::Greater,
        (-1, Relation::AtMost) => Relation::AtLeast,
        (-1, Relation::AtLeast) => Relation::AtMost,
        (-1, Relation::Greater) => Relation::Less,
        _ => return None,
    };
    (!other.mentions(var) && program.type_of(&other).is_integer()).then_some((relation, other))
}

/// The `k` for which a test of an integer says `var < k` or its opposite, and whether it is the former.
pub fn threshold(program: &Program, test: &Expr, var: Var) -> Option<(Expr, bool)> {
    let (relation, other) = solved(program, test, var)?;
    match relation {
        Relation::Less => Some((other, true)),
        Relation::AtMost => Some((other + 1, true)),
        Relation::AtLeast => Some((other, false)),
        Relation::Greater => Some((other + 1, false)),
        Relation::Equal | Relation::Unequal => None,
    }
}

/// The program with one loop cut, if there is one to cut.
pub fn cut_one(program: &Program) -> Option<Program> {
    let mut is_cut = false;
    let cut = Builder::from_copy(program).rebuilt(program, |b, _, stmt| {
        if !is_cut && cut(b, &stmt).is_some() {
            is_cut = true;
        } else {
            b.block.push(stmt);
        }
    });
    is_cut.then_some(cut)
}

fn cut(b: &mut Builder, stmt: &Stmt) -> Option<()> {
    let Action::Each(item, all, body) = &stmt.action else { return None };
    let (start, end) = all.counted().filter(|_| b.program.is_fixed(all))?;
    let mut found = None;
    each_stmt(body, &mut |inner| {
        for operand in inner.operands() {
            operand.each(&mut |test| {
                let is_fixed = |(_, at): &(_, Expr)| b.program.is_fixed(at) && !at.is_partial();
                let own = solved(&b.program, test, *item).filter(is_fixed);
                found = found.take().or(own.map(|own| (test, own)));
            });
        }
    });
    let (test, (relation, at)) = found?;
    let given = |holds| replaced(body, |expr| (expr == test).then(|| truth(holds)));
    let part = |b: &mut Builder, from: &Expr, to: &Expr, holds| {
        b.emit(Action::Each(*item, range(from, to, 1), given(holds)));
    };
    if let Some((at, holds_below)) = threshold(&b.program, test, *item) {
        let at = max(start, min(at, end));
        part(b, start, &at, holds_below);
        part(b, &at, end, !holds_below);
        return Some(());
    }
    let (elsewhere, next) = (relation == Relation::Unequal, at.clone() + 1);
    let around = |b: &mut Builder| {
        part(b, start, &at, elsewhere);
        b.block.extend(replaced(&given(!elsewhere), |e| (e.var()? == *item).then(|| at.clone())));
        part(b, &next, end, elsewhere);
    };
    b.branch(and(at_most(start, &at), less(&at, end)), around, |b| part(b, start, end, elsewhere));
    Some(())
}
