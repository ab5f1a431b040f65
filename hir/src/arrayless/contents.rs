//! Keeps in a cell only what the program can tell. These rewrites leave every run as it is.

use std::slice;

use itertools::Itertools;
use meanwhile_ir::{Rational, Relation};

use super::row::{Row, given, same, slope};
use crate::program::blocks::{any_stmt, replaced};
use crate::program::terms::{at_most, compare, element, equal, min, repeat, rewrite, truth};
use crate::program::{Action, Builder, Edit, Expr, Op, Program, Stmt, each_stmt};

/// The program with the first content and each stored value put through a function.
fn storing(program: &Program, row: &Row, first: &Expr, keep: impl Fn(&Expr) -> Expr) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| match row.store(&stmt) {
        Some((index, value)) => b.change(Edit::Store, element(row.var, index), [keep(value)]),
        None if stmt.targets() == [row.var] => b.assign(row.var, repeat(first, &row.length)),
        None => b.block.push(stmt),
    })
}

/// The comparisons that read cells, if no cell is read in any other way but by a store that `is_harmless`.
fn comparisons<'p>(
    program: &'p Program,
    row: &Row,
    is_harmless: impl Fn(&Expr, &Expr) -> bool,
) -> Option<Vec<&'p Expr>> {
    fn gather<'e>(expr: &'e Expr, row: &Row, found: &mut Vec<&'e Expr>) -> bool {
        match expr.parts() {
            _ if !expr.mentions(row.var) => true,
            Some((Op::Compare(_), _)) => {
                found.push(expr);
                true
            }
            Some((_, operands)) => operands.iter().all(|operand| gather(operand, row, found)),
            None => false,
        }
    }
    let (mut found, mut is_plain) = (Vec::new(), true);
    each_stmt(program.body(), &mut |stmt| {
        is_plain &= match row.store(stmt) {
            Some((index, value)) => is_harmless(index, value),
            None if row.is_shuffled_by(stmt) => true,
            None => stmt.operands().iter().all(|operand| gather(operand, row, &mut found)),
        };
    });
    is_plain.then_some(found)
}

/// A comparison as one of a cell, on the left, with something that only the inputs decide.
fn solved<'e>(program: &Program, row: &Row, test: &'e Expr) -> Option<(&'e Expr, Relation, Expr)> {
    let (Op::Compare(relation), [left, right]) = test.parts()? else { return None };
    let turned = match relation {
        Relation::Less => Relation::Greater,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Greater => Relation::Less,
        own => *own,
    };
    let (own, relation, other) =
        if left.mentions(row.var) { (left, *relation, right) } else { (right, turned, left) };
    let cell = [own].into_iter().chain(own.operands()).find(|part| row.index(part).is_some())?;
    let other = other.clone() - own + cell;
    (program.is_fixed(&other) && !other.is_partial()).then_some((cell, relation, other))
}

/// Moves each store past a test or an assignment that reads the same cell, which then sees the old
/// content. So `a[i] += 1; if a[i] == 1` tests for 0, and allows a lower cap.
pub fn with_tests_first(program: &Program, row: &Row) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
        let Some(last) = b.block.last().cloned() else { return b.block.push(stmt) };
        let uses = row.own_uses(&stmt);
        let Some((_, value)) = row.store(&last).filter(|(index, _)| {
            !uses.is_empty()
                && uses.iter().all(|own| same(own, *index))
                && matches!(stmt.action, Action::If(..) | Action::Assign(..) | Action::Tick(_))
                && !stmt.targets().iter().any(|var| last.mentions(*var))
        }) else {
            return b.block.push(stmt);
        };
        for operand in stmt.operands_mut() {
            *operand =
                rewrite(operand, &mut |e| if row.index(&e).is_some() { value.clone() } else { e });
        }
        stmt.blocks_mut().iter_mut().for_each(|arm| arm.insert(0, last.clone()));
        let later = b.block.pop().filter(|_| stmt.blocks().is_empty());
        b.block.extend([stmt].into_iter().chain(later));
    })
}

/// Stops counts at the least value from which on all pass the same tests. A cell must only be set
/// to what no cell decides, have a constant added that is not negative, and be compared with constants.
pub fn capped(program: &Program, row: &Row) -> Option<Program> {
    let is_harmless = |index: &Expr, value: &Expr| {
        let step = value.clone() - element(row.var, index);
        !value.mentions(row.var) || step.number().is_some_and(|step| !step.is_negative())
    };
    let cap_for = |test: &Expr| {
        let (_, relation, other) = solved(program, row, test)?;
        Some(match relation {
            Relation::Less | Relation::AtLeast => other.number()?.ceil(),
            _ => other.number()?.floor() + Rational::ONE,
        })
    };
    let caps = comparisons(program, row, is_harmless)?.into_iter().map(cap_for);
    let cap = Expr::from(caps.collect::<Option<Vec<_>>>()?.into_iter().max()?);
    Some(storing(program, row, &min(&row.first, &cap), |value| min(value, &cap)))
}

/// Keeps only whether each cell passes a test, if that is the one test that is made of cells.
///
/// It may also give conditions on the inputs under which at most one cell ever passes.
pub fn as_outcomes(program: &Program, row: &Row) -> Option<(Program, Option<Vec<Expr>>)> {
    let tests = comparisons(program, row, |_, value| !value.mentions(row.var))?;
    let (_, relation, other) = solved(program, row, tests.first()?)?;
    let relation = if relation == Relation::Unequal { Relation::Equal } else { relation };
    let outcome = |test: &Expr| {
        let (cell, own, _) = solved(program, row, test).filter(|own| same(&own.2, &other))?;
        [relation, relation.opposite()].contains(&own).then(|| equal(cell, truth(own == relation)))
    };
    tests.iter().all(|test| outcome(test).is_some()).then_some(())?;
    let passes = |value: &Expr| compare(value, relation, &other);
    let first = if is_overwritten(program, row) { 0.into() } else { passes(&row.first) };
    let mut tested = program.clone();
    tested.procedures[0].body = replaced(program.body(), outcome);
    let conditions = all_differ(program, row).filter(|_| relation == Relation::Equal);
    let conditions = conditions.map(|others| [others, vec![equal(&first, 0)]].concat());
    Some((storing(&tested, row, &first, passes), conditions))
}

/// Whether the first use of the array gives each cell a content, and reads none.
fn is_overwritten(program: &Program, row: &Row) -> bool {
    let first = program.body()[row.made_at + 1..].iter().find(|stmt| row.is_used_by(stmt));
    first.and_then(|stmt| row.whole_sweep(program, stmt)).is_some_and(|sweep| {
        row.uses(sweep.body).len() == 1
            && sweep.body.iter().any(|stmt| row.store(stmt).is_some())
            && !sweep.may_be_left()
    })
}

/// Conditions on the inputs under which no value is stored twice. Each store must be the only one
/// of a top-level loop, run at most once in a round, and store the counter plus something fixed.
fn all_differ(program: &Program, row: &Row) -> Option<Vec<Expr>> {
    let stored_by = |stmt: &Stmt| {
        let Action::Each(item, all, body) = &stmt.action else { return None };
        let mut values = Vec::new();
        each_stmt(body, &mut |inner| values.extend(row.store(inner).map(|(_, value)| value)));
        let is_repeated =
            any_stmt(body, |inner| inner.is_loop() && row.is_changed_in(slice::from_ref(inner)));
        let value = values.into_iter().exactly_one().ok().filter(|_| !is_repeated)?;
        // The range is read once and the value in each round, so what they share must not change.
        let rises = slope(value, *item) == Some(1) && program.is_fixed(all);
        let (start, end) = all.counted().filter(|_| rises)?;
        let ends = [start, end].map(|end| given(value, *item, end));
        ends.iter().all(|end| program.is_fixed(end) && !end.is_partial()).then_some(ends)
    };
    let stores = |stmt: &&Stmt| any_stmt(slice::from_ref(stmt), |own| row.store(own).is_some());
    let loops = program.body().iter().filter(stores);
    let ranges: Vec<_> = loops.map(stored_by).collect::<Option<_>>()?;
    let apart = |[[_, end], [start, _]]: [&[Expr; 2]; 2]| at_most(end, start);
    Some(ranges.iter().array_combinations().map(apart).collect())
}
