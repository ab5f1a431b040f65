//! Two reductions that keep only the mean of the result, which is linear.
//!
//! Both are for a loop whose rounds always end, and leave nothing but additions to variables that
//! [only add to the result](crate::analysis::additive). If all rounds add the same on average, whatever
//! happens later, one round can stand for all. There must be no demon.

use std::collections::BTreeSet;

use crate::analysis::additive::additive;
use crate::analysis::liveness::Liveness;
use crate::analysis::scalarset::{Order, Scalarset, by_index};
use crate::normal::items::as_loops;
use crate::program::blocks::{
    change_each, has_chance, may_fail, mentions, only_adds_to, replaced, ways_out, written,
};
use crate::program::terms::{element, equal, length, less, times};
use crate::program::{Action, Block, Builder, Edit, Op, Program, Stmt, Var};

struct Totals {
    additive: BTreeSet<Var>,
    liveness: Liveness,
}

impl Totals {
    fn of(program: &Program) -> Self {
        Self { additive: additive(program), liveness: Liveness::of(program.body()) }
    }

    /// A round of a loop over a range that adds as much as all rounds would, if they were like it.
    fn for_all(&self, stmt: &Stmt) -> Option<Block> {
        let Action::Each(_, all, body) = &stmt.action else { return None };
        let (changed, mut round) = (written(body), body.clone());
        let totals = &changed & self.liveness.at_head(stmt);
        let is_suitable = all.counted().is_some()
            && all.all_vars(|var| !changed.contains(&var))
            && ways_out(body).is_empty()
            && !may_fail(body)
            && totals
                .iter()
                .all(|total| self.additive.contains(total) && only_adds_to(body, *total));
        change_each(&mut round, &mut |stmt| {
            let addition = stmt
                .addition()
                .filter(|(place, _)| place.var().is_some_and(|var| totals.contains(&var)));
            if let Some((total, amount)) = addition {
                stmt.operands_mut()[0] = times(length(all), amount) + total;
            }
        });
        is_suitable.then_some(round)
    }
}

/// Like trials: the rounds do not read their index, so they are independent and alike.
pub fn trials(program: &Program) -> Option<Program> {
    let (totals, mut is_reduced) = (Totals::of(program), false);
    let reduced =
        Builder::from_copy(program).rebuilt(program, |b, original, stmt| match &original.action {
            Action::Each(item, all, body)
                if mentions(body, *item) == 0
                    && has_chance(body)
                    && let Some(round) = totals.for_all(original) =>
            {
                is_reduced = true;
                b.when(less(0, length(all)), |b| b.block.extend(round));
            }
            _ => b.block.push(stmt),
        });
    is_reduced.then_some(reduced)
}

/// One cell for all: the rounds read the cells of a [scalarset](crate::analysis::scalarset), and
/// otherwise a cell is read only to update itself. So only the first cell need be kept.
pub fn one_cell(program: &Program, row: Var) -> Option<Program> {
    let program = &by_index(&as_loops(program, row, |op, _| matches!(op, Op::Sum | Op::Count)));
    let (cells, totals) = (
        Scalarset::of(program, row).ok().filter(|cells| cells.rows.len() == 1)?,
        Totals::of(program),
    );
    let mut b = Builder::from_copy(program);
    let first = b.program.piece(row, program.variable(row).ty.element().clone(), "{}", "{}[0]");
    let is_walk = |stmt: &Stmt| cells.walks.iter().any(|walk| std::ptr::eq(*walk, stmt));
    let mut is_suitable = true;
    let reduced = b.rebuilt(program, |b, original, stmt| match (&stmt.action, stmt.operands()) {
        (Action::Assign(var, value), _)
            if *var == row
                && let Some((item, _)) = value.filled() =>
        {
            b.assign(first, item)
        }
        (Action::Change(Edit::Store, _), [place, value]) if stmt.changed() == Some(row) => {
            let value = crate::terms::rewrite(value, &mut |part| {
                if part == *place { first.into() } else { part }
            });
            b.when(equal(&place.operands()[1], 0), |b| b.assign(first, value));
        }
        (Action::Each(key, ..), _) if is_walk(original) => {
            let round =
                totals.for_all(original).filter(|_| cells.order(original) == Order::OnlyReads);
            let own = element(row, crate::terms::plus(*key, -cells.keys[key]));
            is_suitable &= round.is_some();
            b.block.extend(replaced(&round.unwrap_or_default(), |expr| {
                (*expr == own).then(|| first.into())
            }));
        }
        _ => b.block.push(stmt),
    });
    (is_suitable && mentions(reduced.body(), row) == 0).then_some(reduced)
}
