//! Stops a variable from growing, or from falling, where the program can no longer tell.
//!
//! A variable's *caps* are two numbers such that all values above the one lead to the same, and so do
//! all below the other. They are worked out backwards from the comparisons, through extremes and
//! through sums whose other terms have limits. Any other use leaves a variable without caps.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_ir::{Rational, Relation};

use crate::analysis::liveness::Liveness;
use crate::analysis::ranges::{Interval, Ranges};
use crate::program::blocks::{any_stmt, renamed, ways_out, written};
use crate::program::terms::{max, min, times};
use crate::program::{
    Action, Builder, Edit, Expr, Kind, Linear, Op, Program, Stmt, Type, Var, each_stmt,
};
use crate::simplify::simplify;

/// The lower cap and the upper one. A cap this far from 0 is none.
type Need = [i64; 2];
const FAR: i64 = 1 << 50;
const EXACT: Need = [-FAR, FAR];

/// A cap that has moved this often is given up, so that the search ends.
const PATIENCE: usize = 8;

struct Caps<'p> {
    program: &'p Program,
    ranges: Ranges<'p>,
    /// The caps of each variable that is needed, and how often each has moved.
    needs: BTreeMap<Var, (Need, [usize; 2])>,
    has_moved: bool,
}

/// Caps each variable for which that is worth while, or only the one given.
pub fn reduce(program: &Program, only: Option<Var>) -> Option<Program> {
    let program = &in_stages(program);
    let mut caps =
        Caps { program, ranges: Ranges::of(program), needs: BTreeMap::new(), has_moved: true };
    while std::mem::take(&mut caps.has_moved) {
        program.each_stmt(&mut |stmt| caps.statement(stmt));
    }
    let kept = only.map_or_else(|| worth_it(program), |only| [only].into());
    let mut reduced = Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
        let is_update = matches!(stmt.action, Action::Assign(..) | Action::Change(Edit::Store, _));
        let var = stmt.written().next().filter(|_| is_update);
        if let Some((var, value)) = var.zip(stmt.operands_mut().last_mut())
            && let Some([low, high]) = caps.of(var)
            && kept.contains(&var)
            && matches!(program.type_of(value), Type::Integer | Type::Fraction)
        {
            let [least, most] = ends(caps.ranges.interval(value));
            if high < most && high.abs() < FAR {
                *value = min(&*value, high);
            }
            if least < low && low.abs() < FAR {
                *value = max(&*value, low);
            }
        }
        b.block.push(stmt);
    });
    // A test before an update may show that it stays within the caps.
    (reduced.body() != program.body()).then(|| simplify(&mut reduced))?;
    let mut plain = program.clone();
    simplify(&mut plain);
    (reduced.body() != plain.body()).then_some(reduced)
}

/// Gives a number that several loops in a row update a variable for each, since each may have its own caps.
fn in_stages(program: &Program) -> Program {
    let (mut b, liveness) = (Builder::from_copy(program), Liveness::of(program.body()));
    let (mut names, mut updated) = (BTreeMap::<Var, Var>::new(), BTreeSet::new());
    b.program.procedures[0].body = b.capture(|b| {
        for stmt in program.body() {
            let own = std::slice::from_ref(stmt);
            for var in written(own).into_iter().filter(|_| stmt.is_loop()) {
                let is_kept =
                    liveness.before(stmt).contains(&var) && program.variable(var).ty.is_number();
                if is_kept && !updated.insert(var) {
                    let next = b.program.twin(var);
                    b.span = stmt.span;
                    b.assign(next, names.insert(var, next).unwrap_or(var));
                }
            }
            b.block.extend(renamed(own, |var| names.get(&var).copied()));
        }
    });
    b.program
}

/// The variables that a loop with a draw keeps from round to round, but for those on which it ends.
/// They seldom get far past a cap.
fn worth_it(program: &Program) -> BTreeSet<Var> {
    let (liveness, mut kept, mut watched) =
        (Liveness::of(program.body()), BTreeSet::new(), BTreeSet::new());
    program.each_stmt(&mut |stmt| {
        let ([body], true) = (stmt.blocks(), stmt.is_loop()) else { return };
        if any_stmt(body, Stmt::is_random) {
            kept.extend(liveness.at_head(stmt).iter().copied());
            let ways = ways_out(body);
            let leaves = |inner: &Stmt| {
                !matches!(inner.action, Action::Stop(_))
                    && ways.iter().any(|way| std::ptr::eq(*way, inner))
            };
            each_stmt(body, &mut |inner| {
                if inner.blocks().iter().any(|arm| arm.iter().any(leaves)) {
                    inner.each_var(&mut |var| _ = watched.insert(var));
                }
            });
        }
    });
    &kept - &watched
}

fn ends(interval: Interval) -> Need {
    let near = |end: &i64| end.abs() < FAR;
    [interval.least.filter(near).unwrap_or(-FAR), interval.most.filter(near).unwrap_or(FAR)]
}

/// The caps that hold these two numbers between them. One that is missing or far is none.
fn around(low: Option<Rational>, high: Option<Rational>) -> Need {
    let [least, most] =
        [low.map(|low| low.floor()), high.map(|high| -(-high).floor())].map(|end| end?.to_i64());
    ends(Interval { least, most })
}

impl Caps<'_> {
    fn of(&self, var: Var) -> Option<Need> {
        self.needs.get(&var).map(|(need, _)| *need)
    }

    fn statement(&mut self, stmt: &Stmt) {
        meanwhile_ir::fuse::charge(2);
        match (&stmt.action, stmt.operands()) {
            (Action::Assign(var, value) | Action::Each(var, value, _), _) => {
                self.need(value, self.of(*var))
            }
            (Action::Change(Edit::Push, _), [list @ Expr::Var(var), value])
                if self.is_plain(list) =>
            {
                self.need(value, self.of(*var))
            }
            (Action::Change(Edit::Store, _), [place, value])
                if let Some((Op::Element, [list @ Expr::Var(var), at])) = place.parts()
                    && self.is_plain(list) =>
            {
                self.need(at, Some(EXACT));
                self.need(value, self.of(*var));
            }
            (_, operands) => operands.iter().for_each(|operand| self.need(operand, Some(EXACT))),
        }
    }

    /// Whether it is a number, or a list of numbers.
    fn is_plain(&self, expr: &Expr) -> bool {
        let ty = self.program.type_of(expr);
        ty.is_number() || (ty.kind() == Some(Kind::List) && ty.element().is_number())
    }

    /// Notes between which caps a value is needed, if at all. For a list, that is so of each element.
    fn need(&mut self, expr: &Expr, need: Option<Need>) {
        let (need, exact) = (if self.is_plain(expr) { need } else { Some(EXACT) }, Some(EXACT));
        let Some((op, operands)) = expr.parts() else {
            return expr.var().zip(need).into_iter().for_each(|(var, need)| self.widen(var, need));
        };
        // What is needed of the first operand, and of the others.
        let (first, rest) = match (op, operands) {
            (Op::Add | Op::Multiply, _) if need != exact && self.need_terms(expr, need) => return,
            (Op::Compare(relation), [a, b]) if self.program.type_of(a).is_number() => {
                let signs = match relation {
                    Relation::Less | Relation::AtLeast => [-1, 0],
                    Relation::Greater | Relation::AtMost => [0, 1],
                    Relation::Equal | Relation::Unequal => [-1, 1],
                };
                self.need(&(a.clone() - b), Some(signs));
                // What cancels in the difference is evaluated all the same.
                (None, None)
            }
            (Op::Min | Op::Max, [_, Expr::Number(limit)]) => {
                let [below, above] = around(Some(limit.clone()), Some(limit.clone()));
                let within = |[low, high]: Need| match op {
                    Op::Min => [low.min(above), high.min(above)],
                    _ => [low.max(below), high.max(below)],
                };
                (need.map(within), None)
            }
            (Op::Min | Op::Max | Op::Collect(_), _) => (need, need),
            (Op::Select, _) => (exact, need),
            (
                Op::Element
                | Op::Least
                | Op::Greatest
                | Op::Slice
                | Op::Last(_)
                | Op::Sorted
                | Op::Repeat,
                _,
            ) => (need, exact),
            (Op::Sum, [all]) if self.ranges.interval(all).least >= Some(0) => {
                (need.map(|[_, high]| [0, high.max(0)]), None)
            }
            (Op::Count | Op::Contains, [_, Expr::Number(wanted)]) => {
                (Some(around(Some(wanted - &Rational::ONE), Some(wanted + &Rational::ONE))), None)
            }
            (Op::Length, _) => (None, None),
            _ => (exact, exact),
        };
        operands
            .iter()
            .enumerate()
            .for_each(|(at, operand)| self.need(operand, if at == 0 { first } else { rest }));
    }

    /// A term is needed until it takes the sum past a cap, whatever the others are. Says whether the
    /// expression is a sum.
    fn need_terms(&mut self, sum: &Expr, need: Option<Need>) -> bool {
        let terms = Linear::of(sum).terms;
        if matches!(&terms[..], [(only, _)] if only == sum) {
            return false;
        }
        for (term, scale) in terms {
            let [least, most] =
                ends(self.ranges.interval(&(sum.clone() - times(scale.clone(), &term))));
            let share = |cap: i64, others: i64| {
                (cap.abs() < FAR && others.abs() < FAR)
                    .then(|| &Rational::from(cap - others) / &scale)
            };
            let own = need.map(|[low, high]| match [share(low, most), share(high, least)] {
                [low, high] if scale.is_positive() => around(low, high),
                [high, low] => around(low, high),
            });
            self.need(&term, own);
        }
        true
    }

    fn widen(&mut self, var: Var, [low, high]: Need) {
        // A value that is capped must stay within its range, on which the other caps rest.
        let [least, most] = ends(self.ranges.interval(&var.into()));
        let (own, moves) = self.needs.entry(var).or_insert(([FAR, -FAR], [0, 0]));
        for (end, wider) in
            [own[0].min(low).min(most), own[1].max(high).max(least)].into_iter().enumerate()
        {
            if wider != own[end] {
                own[end] = if moves[end] < PATIENCE { wider } else { EXACT[end] };
                (moves[end], self.has_moved) = (moves[end] + 1, true);
            }
        }
    }
}
