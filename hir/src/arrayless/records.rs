//! `records`: in a scan of a shuffled list, draws whether each element beats all before it.
//!
//! The list holds each integer of a range once. It is read in order from one end, and an element
//! is only compared with the best so far, which a variable keeps. The element with `i` before it is
//! then a record with the chance `1/(i + 1)`, whatever the order of the earlier ones. Where the run
//! ends at a record, it may also ask whether that is the best of all, which has the chance `(i + 1)/n`.

use std::cmp::Ordering;
use std::slice;

use itertools::{Itertools, iproduct};

use super::dealt::Dealt;
use super::form::{proved, require};
use super::row::{Course, Row, Sweep, same};
use crate::program::blocks::{any_stmt, falls_through, mentions, replaced, written};
use crate::program::terms::{at_most, equal, inverse, less, max, not, or, rewrite, times, truth};
use crate::program::{Action, Block, Builder, Draw, Expr, Op, Program, Stmt, Type, Var, each_stmt};

pub fn reduce(program: &Program, row: &Row) -> Option<Program> {
    let dealt = Dealt::of(program, row).filter(|dealt| dealt.is_shuffled)?;
    let ([least, greatest], (unmade, made)) = (dealt.span()?, dealt.unmade(program));
    let mut leaders = Vec::new();
    each_stmt(unmade.body(), &mut |stmt| {
        leaders.extend(stmt.targets().iter().filter(|_| !row.own_uses(stmt).is_empty()));
    });
    let kinds = [(1, &least, &greatest), (-1, &greatest, &least)];
    iproduct!(leaders.into_iter().unique(), kinds, [false, true]).find_map(
        |(best, (sign, worst, top), is_backward)| {
            Scan { row, best, sign, worst, top, is_backward }.reduce(&unmade, made)
        },
    )
}

struct Scan<'a> {
    row: &'a Row,
    /// The variable that keeps the best element so far.
    best: Var,
    /// 1 if greater elements are better, and -1 if lesser ones are.
    sign: i64,
    worst: &'a Expr,
    top: &'a Expr,
    is_backward: bool,
}

/// What is known at a point of a round.
#[derive(Clone, Copy)]
struct Round<'r> {
    /// How many elements come before this one.
    earlier: &'r Expr,
    /// The variable that stands for the element.
    element: Var,
    /// How the element compares with the variable for the best: `Greater` for better.
    order: Ordering,
    is_record: bool,
}

impl Scan<'_> {
    /// How many elements are read before the one at an index.
    fn earlier(&self, index: &Expr) -> Expr {
        if self.is_backward { self.row.size.clone() - 1 - index } else { index.clone() }
    }

    /// The array is ready before the top-level statement with the number `made`.
    fn reduce(&self, program: &Program, made: usize) -> Option<Program> {
        let mut b = Builder::from_copy(program);
        // How many elements the best is of, and what it holds while there are none.
        let (mut seen, mut initial) = (Expr::from(0), None);
        for (at, stmt) in program.body().iter().enumerate() {
            b.span = stmt.span;
            match &stmt.action {
                _ if !self.row.is_used_by(stmt)
                    && mentions(slice::from_ref(stmt), self.best) == 0 =>
                {
                    b.block.push(stmt.clone());
                }
                Action::Assign(var, value) if *var == self.best && initial.is_none() => {
                    if self.row.index(value).is_some_and(|index| same(&self.earlier(index), 0))
                        && at >= made
                    {
                        (seen, initial) = (1.into(), Some(self.worst.clone()));
                    } else {
                        initial = Some(program.is_fixed(value).then(|| value.clone())?);
                    }
                }
                _ => {
                    let sweep = self.row.sweep(program, stmt).filter(|_| at >= made)?;
                    let course = Course::of(program, stmt, &self.earlier(&sweep.index))?;
                    (course.is_rising && !sweep.may_be_left()).then_some(())?;
                    require(&mut b, equal(&course.lowest, &seen));
                    require(&mut b, at_most(0, &seen));
                    let mut each = stmt.clone();
                    each.blocks_mut()[0] = self.round(&mut b, &sweep, initial.as_ref()?)?;
                    b.block.push(each);
                    seen = max(seen, course.highest + 1);
                }
            }
        }
        b.program.procedures[0].body = b.block;
        proved(b.program)
    }

    fn round(&self, b: &mut Builder, sweep: &Sweep, initial: &Expr) -> Option<Block> {
        let (element, earlier) = (b.program.temporary(Type::Integer), &self.earlier(&sweep.index));
        let body = replaced(sweep.body, |expr| self.row.index(expr).map(|_| element.into()));
        let mut arm = |is_record| {
            let order = if is_record { Ordering::Greater } else { Ordering::Less };
            let mut round = Round { earlier, element, order, is_record };
            let arm = self.block(b, &body, &mut round)?;
            let is_kept = !falls_through(&arm) || round.order != Ordering::Greater;
            let is_gone = mentions(&arm, element) + mentions(&arm, self.best) == 0;
            (is_kept && is_gone).then_some(arm)
        };
        let arms = [arm(true)?, arm(false)?];
        Some(b.capture(|b| {
            // The first element must beat the first value of the variable. A tie does no harm to
            // a round that only keeps the best.
            let lead = times(self.sign, self.worst.clone() - initial);
            let wins =
                if self.only_keeps(&body, element) { at_most(0, lead) } else { less(0, lead) };
            require(b, or(less(0, earlier), wins));
            let is_record = b.draw(Type::Truth, Draw::Coin, vec![inverse(earlier.clone() + 1)]);
            b.emit(Action::If(is_record.into(), arms));
        }))
    }

    /// Whether a round uses the element and the best for nothing but to update the best.
    fn only_keeps(&self, body: &[Stmt], element: Var) -> bool {
        let is_either = |expr: &Expr| [Some(element), Some(self.best)].contains(&expr.var());
        let is_update = |stmt: &Stmt| match &stmt.action {
            Action::Assign(var, Expr::Apply(Op::Min | Op::Max, both)) => {
                *var == self.best && both.iter().all(is_either)
            }
            Action::Assign(var, value) => *var == self.best && is_either(value),
            _ => false,
        };
        let is_idle = |stmt: &Stmt| match &stmt.action {
            Action::If(_, arms) => arms.iter().flatten().all(is_update),
            _ => is_update(stmt),
        };
        body.iter().all(|stmt| {
            let own = slice::from_ref(stmt);
            mentions(own, element) + mentions(own, self.best) == 0 || is_idle(stmt)
        })
    }

    /// A block with all worked out that is known of the element, and without the updates of the best.
    fn block(&self, b: &mut Builder, block: &[Stmt], round: &mut Round) -> Option<Block> {
        let mut done = Block::new();
        for (at, stmt) in block.iter().enumerate() {
            if !falls_through(&done) {
                break;
            }
            let mut copy = stmt.clone();
            for operand in copy.operands_mut() {
                *operand = rewrite(operand, &mut |part| self.value(&part, round).unwrap_or(part));
            }
            let asks = |e: &Expr| e.any(&|part| self.is_top(part, round.element).is_some());
            if round.is_record && copy.operands().iter().any(asks) {
                let rest = [slice::from_ref(&copy), &block[at + 1..]].concat();
                done.extend(self.last_words(b, &rest, round)?);
                break;
            }
            match &mut copy.action {
                Action::Assign(var, value) if *var == self.best => match value.var()? {
                    own if own == self.best => {}
                    own if own == round.element && round.is_record => round.order = Ordering::Equal,
                    _ => return None,
                },
                Action::If(Expr::Number(holds), arms) => {
                    done.extend(self.block(b, &arms[usize::from(holds.is_zero())], round)?);
                }
                Action::If(_, [yes, no]) => {
                    let mut other = *round;
                    (*yes, *no) = (self.block(b, yes, round)?, self.block(b, no, &mut other)?);
                    if !falls_through(yes) {
                        *round = other;
                    }
                    (!falls_through(no) || round.order == other.order).then_some(())?;
                    done.push(copy);
                }
                _ => done.push(copy),
            }
        }
        Some(done)
    }

    /// The statements from a question whether a record is the best of all, which must end the run.
    fn last_words(&self, b: &mut Builder, rest: &[Stmt], round: &Round) -> Option<Block> {
        let goes_on = falls_through(rest)
            || any_stmt(rest, |stmt| matches!(stmt.action, Action::Exit(_)))
            || written(rest).contains(&self.best);
        (!goes_on).then(|| {
            b.capture(|b| {
                let chance = times(round.earlier.clone() + 1, inverse(&self.row.size));
                let is_top = b.draw(Type::Truth, Draw::Coin, vec![chance]);
                b.block.extend(replaced(rest, |expr| {
                    let says_so = self.is_top(expr, round.element)?;
                    Some(if says_so { is_top.into() } else { not(is_top) })
                }));
            })
        })
    }

    /// Whether a test says that the element is the best of all or that it is not, if it says either.
    fn is_top(&self, test: &Expr, element: Var) -> Option<bool> {
        let (Op::Compare(relation), [left, right]) = test.parts()? else { return None };
        let (gap, lead) = (left.clone() - right, Expr::from(element) - self.top);
        let sign = [1, -1].into_iter().find(|sign| same(&gap, times(*sign, &lead)))?;
        let [at_top, below] = [0, -sign * self.sign].map(|gap| relation.admits(gap.cmp(&0)));
        (at_top != below).then_some(at_top)
    }

    /// The value of an operation that the order of the element and the best decides.
    fn value(&self, expr: &Expr, round: &Round) -> Option<Expr> {
        if let Some(says_so) = self.is_top(expr, round.element).filter(|_| !round.is_record) {
            return Some(truth(!says_so));
        }
        let (op, [left, right]) = expr.parts()? else { return None };
        let order = if self.sign > 0 { round.order } else { round.order.reverse() };
        let order = match [left.var()?, right.var()?] {
            pair if pair == [round.element, self.best] => order,
            pair if pair == [self.best, round.element] => order.reverse(),
            _ => return None,
        };
        match op {
            Op::Compare(relation) => Some(truth(relation.admits(order))),
            Op::Max => Some(if order.is_ge() { left } else { right }.clone()),
            Op::Min => Some(if order.is_le() { left } else { right }.clone()),
            _ => None,
        }
    }
}
