//! An interval for each variable, which covers every value that any statement can give it.
//!
//! That of a collection covers its elements, and a tuple has one for each field. Each statement
//! widens the interval of what it writes, until none does. A total grows by no more than its additions
//! times the rounds of the loops around them. The program has no calls.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::Rational;

use super::outline::Outline;
use crate::program::{Action, Draw, Edit, Expr, Kind, Op, Program, Scope, Stmt, Type, Var};

/// An end this far from 0 stands for no limit. The product of two ends fits an `i128`.
const FAR: i128 = 1 << 62;

/// An interval that has grown this often jumps to 0, and then to no limit, so that the search ends.
const PATIENCE: usize = 8;

/// The numbers from `least` to `most`. An end is missing if there is no limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interval {
    pub least: Option<i64>,
    pub most: Option<i64>,
}

impl Interval {
    pub fn ends(self) -> Option<(i64, i64)> {
        self.least.zip(self.most)
    }
}

#[derive(Clone, PartialEq)]
enum Cover {
    /// No value has been written yet.
    Nothing,
    Numbers([i128; 2]),
    Fields(Vec<Cover>),
}

const ANY: Cover = Cover::Numbers([-FAR, FAR]);
const TRUTH: Cover = Cover::Numbers([0, 1]);
const NATURAL: Cover = Cover::Numbers([0, FAR]);

pub struct Ranges<'p> {
    program: &'p Program,
    covers: Vec<Cover>,
}

impl<'p> Ranges<'p> {
    pub fn of(program: &'p Program) -> Self {
        let (rough, outline) =
            (Self::within(program, &BTreeMap::new()), Outline::of(program.body()));
        let totals = outline.all().filter_map(|at| outline[at].addition()?.0.root()).unique();
        let limits: BTreeMap<_, _> =
            totals.filter_map(|var| Some((var, rough.of_total(&outline, var)?))).collect();
        if limits.is_empty() { rough } else { Self::within(program, &limits) }
    }

    /// The interval of a total: its first values, and as much as all its additions can come to.
    fn of_total(&self, outline: &Outline, total: Var) -> Option<Cover> {
        let (mut first, mut added, start) =
            (Cover::Nothing, [0, 0], outline.life(total).map(|life| life.0));
        for at in outline.all().filter(|at| outline[*at].written().any(|var| var == total)) {
            match outline[at].addition() {
                Some((_, amount)) => {
                    let times = [0, outline.repeats(start, at).map_or(FAR, i128::from).min(FAR)];
                    let all =
                        arithmetic(&Op::Multiply, &[self.cover(&amount).ends()?, times], true);
                    added = arithmetic(&Op::Add, &[added, all], true);
                }
                None => first = first.hull(&self.written(&outline[at])),
            }
        }
        let is_plain = matches!(self.covers[total.0], Cover::Numbers(_))
            && self.program.variable(total).scope == Scope::Local;
        Some(Cover::Numbers(arithmetic(
            &Op::Add,
            &[first.ends().filter(|_| is_plain)?, added],
            true,
        )))
    }

    /// The ranges, if those of some variables are known already.
    fn within(program: &'p Program, known: &BTreeMap<Var, Cover>) -> Self {
        let start = |scope: &Scope| if *scope == Scope::Local { Cover::Nothing } else { ANY };
        let covers = program.variables.iter().map(|variable| start(&variable.scope)).collect();
        let (mut ranges, mut growths) =
            (Self { program, covers }, vec![0; program.variables.len()]);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            program.each_stmt(&mut |stmt| {
                meanwhile_ir::fuse::charge(2);
                for var in stmt.written() {
                    let old = &ranges.covers[var.0];
                    let new =
                        known.get(&var).cloned().unwrap_or_else(|| old.hull(&ranges.written(stmt)));
                    if new != *old {
                        growths[var.0] += 1;
                        let is_patient = growths[var.0] < PATIENCE;
                        ranges.covers[var.0] = if is_patient { new } else { old.widened(new) };
                        has_grown = true;
                    }
                }
            });
        }
        ranges
    }

    /// An interval for a number, or for the numbers in a collection.
    pub fn interval(&self, expr: &Expr) -> Interval {
        self.cover(expr).interval()
    }

    /// The intervals for the keys of a map and for its values.
    pub fn of_pairs(&self, map: &Expr) -> [Interval; 2] {
        [0, 1].map(|at| self.cover(map).field(at).interval())
    }

    fn written(&self, stmt: &Stmt) -> Cover {
        let of = |at: usize| self.cover(&stmt.operands()[at]);
        let last = || of(stmt.operands().len() - 1);
        match &stmt.action {
            Action::Assign(..) | Action::Each(..) | Action::Draw(_, Draw::Pick, _) => of(0),
            Action::Draw(_, Draw::Uniform | Draw::Choose, _) => of(0).hull(&of(1)),
            Action::Draw(_, Draw::Discrete, cases) => self.hull_of(cases.iter().skip(1).step_by(2)),
            Action::Draw(
                _,
                Draw::Binomial | Draw::Hits | Draw::Hypergeometric | Draw::Dealt,
                all,
            ) => {
                let most = of(if all.len() == 2 { 0 } else { 2 }).ends();
                most.map_or(Cover::Nothing, |[_, most]| Cover::Numbers([0, most.max(0)]))
            }
            Action::Draw(_, Draw::Coin, _) => TRUTH,
            Action::Draw(_, Draw::Geometric | Draw::Weighted, _) => NATURAL,
            Action::Change(Edit::Store | Edit::Push | Edit::Extend | Edit::Insert, operands) => {
                self.placed(&operands[0], last())
            }
            Action::Change(Edit::Tally, operands) => {
                let count = self.cover(&operands[0]).field(1).hull(&Cover::Numbers([1, 1]));
                let count = count.hull(&Cover::Numbers([1, FAR]));
                self.placed(&operands[0], Cover::Fields(vec![last(), count]))
            }
            Action::Change(..) => Cover::Nothing,
            _ => ANY,
        }
    }

    /// What a variable is given when a part of it is.
    fn placed(&self, place: &Expr, value: Cover) -> Cover {
        let Some((op, [whole, ..])) = place.parts() else { return value };
        let (at, count) = match op {
            Op::Field(at) => (*at, self.program.type_of(whole).fields().len()),
            Op::Lookup => (1, 2),
            _ => return self.placed(whole, value),
        };
        let mut fields = vec![Cover::Nothing; count];
        fields[at] = value;
        self.placed(whole, Cover::Fields(fields))
    }

    fn hull_of<'e>(&self, all: impl IntoIterator<Item = &'e Expr>) -> Cover {
        all.into_iter().fold(Cover::Nothing, |hull, expr| hull.hull(&self.cover(expr)))
    }

    fn cover(&self, expr: &Expr) -> Cover {
        let (op, operands) = match expr {
            Expr::Number(value) => return Cover::of(value),
            Expr::Var(var) => return self.covers.get(var.0).cloned().unwrap_or(ANY),
            Expr::Table(table) => return self.hull_of(&table.items),
            Expr::Apply(op, operands) => (op, &operands[..]),
        };
        let first = || self.cover(&operands[0]);
        match op {
            test if test.is_test() => TRUTH,
            Op::Length | Op::Count => NATURAL,
            Op::Tuple | Op::Record => {
                Cover::Fields(operands.iter().map(|e| self.cover(e)).collect())
            }
            Op::Field(at) => first().field(*at),
            Op::Lookup => first().field(1),
            Op::Collect(_) => self.hull_of(operands),
            Op::Select => self.hull_of(&operands[1..]),
            Op::Convert(Kind::List | Kind::Set | Kind::Map) | Op::Repeat | Op::Slice => first(),
            Op::Last(_) | Op::Sorted | Op::Element => first(),
            // An empty collection gives zeros.
            Op::Least | Op::Greatest => first().hull(&Cover::zeros(&self.program.type_of(expr))),
            _ => {
                let ends: Option<Vec<_>> = operands.iter().map(|e| self.cover(e).ends()).collect();
                let is_whole = self.program.type_of(expr).is_integer();
                let of_nothing =
                    if *op == Op::Sum { Cover::Numbers([0, 0]) } else { Cover::Nothing };
                ends.map_or(of_nothing, |ends| Cover::Numbers(arithmetic(op, &ends, is_whole)))
            }
        }
    }
}

fn arithmetic(op: &Op, operands: &[[i128; 2]], is_whole: bool) -> [i128; 2] {
    let limited = |[low, high]: [i128; 2]| [low.clamp(-FAR, FAR - 1), high.clamp(1 - FAR, FAR)];
    // No finite end can bring an endless one back from twice as far.
    let far = |end: i128| if end.abs() < FAR { end } else { 2 * end };
    let sum = |a: [i128; 2], b: &[i128; 2]| limited([0, 1].map(|at| far(a[at]) + far(b[at])));
    let product = |a: [i128; 2], b: &[i128; 2]| {
        let corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
        limited(corners.into_iter().minmax().into_option().unwrap_or_default().into())
    };
    limited(match (op, operands) {
        (Op::Add, _) => operands.iter().fold([0, 0], sum),
        (Op::Multiply, _) => operands.iter().fold([1, 1], product),
        (Op::Min, [a, b]) => [a[0].min(b[0]), a[1].min(b[1])],
        (Op::Max, [a, b]) => [a[0].max(b[0]), a[1].max(b[1])],
        (Op::Abs, [a]) => [0, a[1].max(-a[0])],
        (Op::Sum, [a]) => [if a[0] < 0 { -FAR } else { 0 }, if a[1] > 0 { FAR } else { 0 }],
        (Op::Quotient, [a, b]) if b[0] >= 1 && b[0] == b[1] => {
            a.map(|end| if end.abs() < FAR { end.div_euclid(b[0]) } else { end })
        }
        (Op::Quotient, [a, b]) if b[0] >= 1 => [a[0].min(0), a[1].max(0)],
        (Op::Remainder, [_, b]) => [0, (b[1] - i128::from(is_whole && b[1] < FAR)).max(0)],
        (Op::Power | Op::Inverse, [a, ..]) if a[0] >= 0 => [0, FAR],
        (Op::Range, [start, end, step]) if step[0] > 0 => {
            [start[0], (far(end[1]) - 1).max(start[0])]
        }
        (Op::Range, [start, end, step]) if step[1] < 0 => {
            [(far(end[0]) + 1).min(start[1]), start[1]]
        }
        _ => [-FAR, FAR],
    })
}

impl Cover {
    fn of(value: &Rational) -> Self {
        let far = if value.is_negative() { -FAR } else { FAR };
        let floor = value.floor().to_i64().map_or(far, i128::from);
        let ceiling = floor + i128::from(!value.is_integer());
        Self::Numbers([floor.clamp(-FAR, FAR - 1), ceiling.clamp(1 - FAR, FAR)])
    }

    fn zeros(ty: &Type) -> Self {
        match ty {
            Type::Tuple(fields) => Self::Fields(fields.iter().map(Self::zeros).collect()),
            Type::Collection(..) => Self::Nothing,
            _ => Self::Numbers([0, 0]),
        }
    }

    fn ends(&self) -> Option<[i128; 2]> {
        match self {
            Self::Nothing => None,
            Self::Numbers(ends) => Some(*ends),
            Self::Fields(_) => Some([-FAR, FAR]),
        }
    }

    /// Where no value has been written, nothing is claimed.
    fn interval(&self) -> Interval {
        let ends = self.ends().unwrap_or([-FAR, FAR]);
        let [least, most] = ends.map(|end| (end.abs() < FAR / 4).then_some(end as i64));
        Interval { least, most }
    }

    fn field(self, at: usize) -> Self {
        match self {
            Self::Fields(mut fields) => fields.swap_remove(at),
            other => other,
        }
    }

    fn hull(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Nothing, own) | (own, Self::Nothing) => own.clone(),
            (Self::Numbers(a), Self::Numbers(b)) => Self::Numbers([a[0].min(b[0]), a[1].max(b[1])]),
            (Self::Fields(a), Self::Fields(b)) => {
                Self::Fields(a.iter().zip(b).map(|(a, b)| a.hull(b)).collect())
            }
            _ => ANY,
        }
    }

    /// A cover that holds a larger one, with each end that has moved at 0 or without a limit.
    fn widened(&self, larger: Self) -> Self {
        match (self, larger) {
            (Self::Numbers(old), Self::Numbers([low, high])) => Self::Numbers([
                if low == old[0] { low } else { -FAR * i128::from(low < 0) },
                if high == old[1] { high } else { FAR * i128::from(high > 0) },
            ]),
            (Self::Fields(old), Self::Fields(new)) => {
                Self::Fields(old.iter().zip(new).map(|(old, new)| old.widened(new)).collect())
            }
            (_, larger) => larger,
        }
    }
}
