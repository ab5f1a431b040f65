//! Stops a variable from growing where the program can no longer tell.
//!
//! A variable's *cap* is a number such that nothing depends on more than the lesser of the two. It is
//! worked out backwards from the comparisons with constants, through sums whose other terms have a
//! lower limit, and through extremes. Any other use leaves the variable without a cap.

use std::collections::BTreeMap;

use meanwhile_ir::{Rational, Relation};

use crate::analysis::ranges::Ranges;
use crate::program::terms::{min, times};
use crate::program::{Action, Builder, Edit, Expr, Kind, Linear, Op, Program, Stmt, Type, Var};
use crate::simplify::simplify;

/// The cap of a value that is needed exactly, and that of one that is not needed.
const NONE: i64 = 1 << 50;
const ANY: i64 = -NONE;

/// A cap that has risen this often is given up, so that the search ends.
const PATIENCE: usize = 8;

struct Caps<'p> {
    program: &'p Program,
    ranges: Ranges<'p>,
    /// Each cap, and how often it has risen.
    caps: BTreeMap<Var, (i64, usize)>,
    has_risen: bool,
}

/// Caps each variable that grows from its own value, or only the one given.
pub fn reduce(program: &Program, only: Option<Var>) -> Option<Program> {
    let mut caps =
        Caps { program, ranges: Ranges::of(program), caps: BTreeMap::new(), has_risen: true };
    while std::mem::take(&mut caps.has_risen) {
        program.each_stmt(&mut |stmt| caps.statement(stmt));
    }
    let mut is_reduced = false;
    let mut reduced = Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
        let var = stmt.written().next().filter(|var| only.is_none_or(|only| only == *var));
        let is_update = matches!(stmt.action, Action::Assign(..) | Action::Change(Edit::Store, _));
        if let Some((var, value)) = var.zip(stmt.operands_mut().last_mut()).filter(|_| is_update) {
            let cap = caps.of(var);
            let may_pass = caps.ranges.interval(value).most.is_none_or(|most| most > cap);
            if cap.abs() < NONE / 2
                && may_pass
                && value.mentions(var)
                && program.type_of(value) == Type::Integer
            {
                (*value, is_reduced) = (min(&*value, cap), true);
            }
        }
        b.block.push(stmt);
    });
    is_reduced.then(|| simplify(&mut reduced))?;
    // A test before an update may show that it stays below the cap.
    (reduced.body() != program.body()).then_some(reduced)
}

impl Caps<'_> {
    fn of(&self, var: Var) -> i64 {
        self.caps.get(&var).map_or(ANY, |(cap, _)| *cap)
    }

    fn statement(&mut self, stmt: &Stmt) {
        meanwhile_ir::fuse::charge(2);
        match (&stmt.action, stmt.operands()) {
            (Action::Assign(var, value) | Action::Each(var, value, _), _) => {
                self.need(value, self.of(*var))
            }
            (Action::Change(Edit::Push, _), [Expr::Var(list), value])
                if self.is_plain(&(*list).into()) =>
            {
                self.need(value, self.of(*list))
            }
            (Action::Change(Edit::Store, _), [place, value])
                if let Some((Op::Element, [Expr::Var(list), at])) = place.parts()
                    && self.is_plain(&(*list).into()) =>
            {
                self.need(at, NONE);
                self.need(value, self.of(*list));
            }
            (_, operands) => operands.iter().for_each(|operand| self.need(operand, NONE)),
        }
    }

    /// Whether it is a number, or a list of numbers.
    fn is_plain(&self, expr: &Expr) -> bool {
        let ty = self.program.type_of(expr);
        ty.is_number() || (ty.kind() == Some(Kind::List) && ty.element().is_number())
    }

    /// Notes that the lesser of a value and a cap is needed. For a list, that is so of each element.
    fn need(&mut self, expr: &Expr, cap: i64) {
        let cap = if self.is_plain(expr) { cap.clamp(ANY, NONE) } else { NONE };
        let Some((op, operands)) = expr.parts() else {
            return expr.var().into_iter().for_each(|var| self.raise(var, cap));
        };
        let ceiling = |number: &Rational| (-(-number).floor()).to_i64().unwrap_or(NONE).min(NONE);
        // The cap of the first operand, and that of the others.
        let (first, rest) = match (op, operands) {
            (Op::Add | Op::Multiply, _) if cap < NONE && self.need_terms(expr, cap) => return,
            (Op::Compare(relation), [a, b]) if self.program.type_of(a).is_number() => {
                let gap = a.clone() - b;
                let is_rising =
                    Linear::of(&gap).terms.first().is_none_or(|(_, scale)| scale.is_positive());
                let is_at_zero = matches!(
                    (relation, is_rising),
                    (Relation::Less | Relation::AtLeast, true)
                        | (Relation::Greater | Relation::AtMost, false)
                );
                self.need(&times(if is_rising { 1 } else { -1 }, gap), i64::from(!is_at_zero));
                // What cancels in the gap is evaluated all the same.
                (ANY, ANY)
            }
            (Op::Min, [_, Expr::Number(most)]) => (cap.min(ceiling(most)), ANY),
            (Op::Min | Op::Max | Op::Collect(_), _) => (cap, cap),
            (Op::Select, _) => (NONE, cap),
            (
                Op::Element
                | Op::Least
                | Op::Greatest
                | Op::Slice
                | Op::Last(_)
                | Op::Sorted
                | Op::Repeat,
                _,
            ) => (cap, NONE),
            (Op::Sum, [all]) if self.ranges.interval(all).least >= Some(0) => (cap.max(0), NONE),
            (Op::Count | Op::Contains, [_, Expr::Number(wanted)]) => (ceiling(wanted) + 1, ANY),
            (Op::Length, _) => (ANY, ANY),
            _ => (NONE, NONE),
        };
        operands
            .iter()
            .enumerate()
            .for_each(|(at, operand)| self.need(operand, if at == 0 { first } else { rest }));
    }

    /// A term is needed until it takes the sum to the cap, whatever the others are. Says whether the
    /// expression is a sum.
    fn need_terms(&mut self, sum: &Expr, cap: i64) -> bool {
        let terms = Linear::of(sum).terms;
        if matches!(&terms[..], [(only, _)] if only == sum) {
            return false;
        }
        for (term, scale) in terms {
            let others = self.ranges.interval(&(sum.clone() - times(scale.clone(), &term))).least;
            let enough = others
                .filter(|_| scale.is_positive())
                .and_then(|least| (-(Rational::from(least - cap) / scale).floor()).to_i64());
            self.need(&term, if cap == ANY { ANY } else { enough.unwrap_or(NONE) });
        }
        true
    }

    fn raise(&mut self, var: Var, cap: i64) {
        // A value that is capped must stay within its range, on which the other caps rest.
        let least = self.ranges.interval(&var.into()).least.unwrap_or(ANY).min(NONE);
        let (own, rises) = self.caps.entry(var).or_insert((ANY, 0));
        if cap > *own {
            (*own, *rises) = (if *rises < PATIENCE { cap.max(least) } else { NONE }, *rises + 1);
            self.has_risen = true;
        }
    }
}
