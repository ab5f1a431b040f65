//! Shows that only the mean of what each use of an array adds can matter.
//!
//! A variable is *tainted* if a cell may decide its value. It must then be a *total*, which is read
//! only as a term of the result, of a cost or of another total; or else it must live only within one
//! *visit*, a few statements in a row. No cell may decide whether a loop or the run goes on. Given
//! all that is not tainted, the result is then a sum with fixed factors of what the visits add. So
//! its mean needs the distribution of the cells that one visit reads, and of no more at once.

use std::collections::BTreeSet;
use std::slice;

use meanwhile_ir::Measure;

use super::form::{proved, require};
use super::row::Row;
use crate::analysis::liveness::Liveness;
use crate::program::blocks::{any_stmt, mentions};
use crate::program::terms::{at_most, substitute, times};
use crate::program::{Action, Block, Builder, Draw, Expr, Linear, Op, Program, Stmt, Var};

type Vars = BTreeSet<Var>;

/// Emits what stands in the place of a visit, or refuses it.
pub type Change<'c> = &'c mut dyn FnMut(&mut Builder, &[Stmt]) -> Option<()>;

pub struct Visits<'p> {
    program: &'p Program,
    measure: Measure,
    /// The number of the top-level statement from which on the program is one last visit. That is
    /// free of all conditions, since it reads nothing tainted but the array.
    last: usize,
    /// The array and the tainted variables that are no totals.
    private: Vars,
    array: Var,
    totals: Vars,
}

impl<'p> Visits<'p> {
    /// The visits to an array, if the conditions hold. The `seeds` count as tainted.
    pub fn of(program: &'p Program, row: &Row, seeds: &Vars, measure: Measure) -> Option<Self> {
        matches!(measure, Measure::Value | Measure::Mean | Measure::Cost).then_some(())?;
        let body = program.body();
        let taint = |block: &[Stmt]| {
            let mut tainted = seeds | &[row.var].into();
            while spread(block, false, &mut tainted) {}
            tainted
        };
        let has_loop = |stmt: &Stmt| any_stmt(slice::from_ref(stmt), Stmt::is_loop);
        let straight = body.iter().rposition(has_loop).map_or(0, |at| at + 1);
        let is_last = |at: &usize| {
            taint(&body[..*at])
                .iter()
                .all(|var| *var == row.var || mentions(&body[*at..], *var) == 0)
        };
        let last = (straight..body.len()).find(|at| row.is_used_by(&body[*at]));
        let last = last.filter(is_last).unwrap_or(body.len());

        let tainted = taint(&body[..last]);
        let mut totals = tainted.clone();
        totals.retain(|var| program.variable(*var).ty.is_number());
        while narrow(&body[..last], false, &tainted, &mut totals) {}
        let private = &tainted - &totals;
        keeps_its_course(&body[..last], false, &tainted).then_some(Self {
            program,
            measure,
            last,
            private,
            array: row.var,
            totals,
        })
    }

    /// The program with each visit changed, if no variable carries anything from one to another.
    pub fn changed(&self, mut b: Builder, change: Change) -> Option<Program> {
        let (head, last) = self.program.body().split_at(self.last);
        let liveness = Liveness::of(self.program.body());
        b.block = self.block(&mut b, head, &liveness, change)?;
        if let Some(first) = last.first() {
            b.span = first.span;
            change(&mut b, last)?;
        }
        b.program.procedures[0].body = b.block;
        Some(b.program)
    }

    fn block(
        &self,
        b: &mut Builder,
        block: &[Stmt],
        live: &Liveness,
        change: Change,
    ) -> Option<Block> {
        let is_clear = |vars: &Vars| vars.intersection(&self.private).all(|var| *var == self.array);
        let (outer, mut rest) = (std::mem::take(&mut b.block), block);
        while let Some(stmt) = rest.first() {
            b.span = stmt.span;
            is_clear(live.before(stmt)).then_some(())?;
            let is_visit = stmt.targets() != [self.array]
                && (self.private.iter().any(|var| stmt.mentions(*var))
                    || !is_clear(live.after(stmt)));
            let mut length = 1;
            if is_visit {
                length += rest.iter().position(|own| is_clear(live.after(own)))?;
                change(b, &rest[..length])?;
            } else {
                let mut copy = stmt.clone();
                for (new, old) in copy.blocks_mut().iter_mut().zip(stmt.blocks()) {
                    *new = self.block(b, old, live, change)?;
                }
                b.block.push(copy);
            }
            rest = &rest[length..];
        }
        Some(std::mem::replace(&mut b.block, outer))
    }

    /// The reduced program, if the signs in it and in the original allow a mean to be taken term by term.
    ///
    /// It is enough that no term of a sum is negative, for then neither clipping at 0 nor the order
    /// of the additions matters. With finitely many runs, it is enough that no clipped sum is.
    pub fn with_signs(&self, original: &Program, reduced: &Program) -> Option<Program> {
        let is_endless = any_stmt(original.body(), |stmt| {
            matches!(stmt.action, Action::Loop(_) | Action::Draw(_, Draw::Geometric, _))
        });
        let attempt = |of_each_term| {
            proved(self.requiring_signs(original, of_each_term))?;
            proved(self.requiring_signs(reduced, of_each_term))
        };
        (!is_endless).then(|| attempt(false)).flatten().or_else(|| attempt(true))
    }

    fn requiring_signs(&self, program: &Program, of_each_term: bool) -> Program {
        let is_total = |var| self.totals.contains(&var);
        let has_total = |sum: &Expr| !sum.all_vars(|var| !is_total(var));
        Builder::from_copy(program).rebuilt(program, |b, _, stmt| {
            let sum = stmt.operands().first().filter(|sum| match stmt.action {
                Action::Assign(var, _) => of_each_term && is_total(var),
                Action::Tick(_) => has_total(sum),
                Action::Return(_) => {
                    of_each_term || has_total(sum) && self.measure == Measure::Value
                }
                _ => false,
            });
            if let Some(mut sum) = sum.cloned() {
                // No total is negative as long as no term is, so of a multiple of one the factor decides.
                let terms = Linear::of(&sum).terms.into_iter().map(|(term, by)| times(by, term));
                for term in terms.filter(|term| of_each_term && has_total(term)) {
                    require(
                        b,
                        at_most(0, substitute(&term, |var| is_total(var).then(|| 1.into()))),
                    );
                    sum = sum - term;
                }
                require(b, at_most(0, sum));
            }
            b.block.push(stmt);
        })
    }
}

fn reads(stmt: &Stmt, vars: &Vars) -> bool {
    !stmt.operands().iter().all(|operand| operand.all_vars(|var| !vars.contains(&var)))
}

/// Adds what tainted variables decide, and says whether that was anything new. `is_decided` says
/// whether they decide that the block runs.
fn spread(block: &[Stmt], is_decided: bool, tainted: &mut Vars) -> bool {
    let before = tainted.len();
    for stmt in block {
        meanwhile_ir::fuse::charge(1);
        let is_decided = is_decided || reads(stmt, tainted);
        tainted.extend(stmt.written().filter(|_| is_decided));
        stmt.blocks().iter().for_each(|inner| _ = spread(inner, is_decided, tainted));
    }
    tainted.len() > before
}

/// Whether nothing tainted decides that a loop or the run ends.
fn keeps_its_course(block: &[Stmt], is_decided: bool, tainted: &Vars) -> bool {
    block.iter().all(|stmt| {
        let is_read = reads(stmt, tainted);
        let is_kept = match stmt.action {
            Action::Assign(..) | Action::Change(..) | Action::If(..) | Action::Tick(_) => true,
            Action::Draw(..) => !stmt.is_risky_draw() || !(is_decided || is_read),
            Action::Return(_) => !is_decided,
            _ => !is_decided && !is_read,
        };
        let is_decided = is_decided || is_read;
        is_kept && stmt.blocks().iter().all(|inner| keeps_its_course(inner, is_decided, tainted))
    })
}

/// Takes out of the totals those that are used in another way, and says whether there was one.
fn narrow(block: &[Stmt], is_decided: bool, tainted: &Vars, totals: &mut Vars) -> bool {
    let before = totals.len();
    for stmt in block {
        meanwhile_ir::fuse::charge(1);
        let others = match (&stmt.action, stmt.addition()) {
            (Action::Assign(var, _), Some((_, amount))) if is_decided && totals.contains(var) => {
                vec![amount]
            }
            (Action::Assign(var, sum), _) if !is_decided && totals.contains(var) => {
                other_terms(sum, tainted)
            }
            (Action::Return(_) | Action::Tick(_), _) if !is_decided => {
                stmt.operands().iter().flat_map(|sum| other_terms(sum, tainted)).collect()
            }
            _ => {
                stmt.targets().iter().for_each(|var| _ = totals.remove(var));
                stmt.operands().to_vec()
            }
        };
        others.iter().for_each(|other| other.each_var(&mut |var| _ = totals.remove(&var)));
        let is_decided = is_decided || reads(stmt, tainted);
        stmt.blocks().iter().for_each(|inner| _ = narrow(inner, is_decided, tainted, totals));
    }
    totals.len() < before
}

/// The terms of a sum but for those that are one tainted variable times what is not tainted.
fn other_terms(sum: &Expr, tainted: &Vars) -> Vec<Expr> {
    let is_multiple = |term: &Expr| {
        let factors = match term.parts() {
            Some((Op::Multiply, factors)) => factors,
            _ => slice::from_ref(term),
        };
        let mut own = factors.iter().filter(|e| !e.all_vars(|var| !tainted.contains(&var)));
        own.next().is_some_and(|only| only.var().is_some()) && own.next().is_none()
    };
    let terms = Linear::of(sum).terms.into_iter().map(|(term, _)| term);
    terms.filter(|term| !is_multiple(term)).collect()
}
