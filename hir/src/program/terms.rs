//! Short ways to write expressions. Each works out what needs no knowledge of the program, such as
//! `x + 0`, or the length of a list that is written out.

use std::sync::Arc;

use itertools::Itertools;
use meanwhile_ir::{Rational, Relation};

use super::expr::{Expr, Op, Table, Var};
use super::linear::Linear;
use super::types::{Kind, Type};

/// The longest written list for which a question becomes a formula in its elements.
const LONGEST_LISTED: usize = 21;

/// An operation on some operands, or something simpler with the same value.
pub fn apply(op: Op, operands: Vec<Expr>) -> Expr {
    let numbers: Option<Vec<_>> = operands.iter().map(Expr::number).collect();
    if let Some(value) = numbers.as_ref().and_then(|numbers| op.of_numbers(numbers)) {
        return value.into();
    }
    let simpler = match op {
        // Constants whose sum or product is too long stay apart.
        Op::Add | Op::Multiply if numbers.is_some() => None,
        Op::Add => Some(sum(&operands)),
        Op::Multiply => product(&operands),
        _ => of_numbers(&op, &operands).or_else(|| of_collections(&op, &operands)),
    };
    simpler.unwrap_or(Expr::Apply(op, operands))
}

fn sum(terms: &[Expr]) -> Expr {
    let mut sum = Linear::default();
    terms.iter().for_each(|term| sum.add(term, &Rational::ONE));
    sum.into_expr()
}

/// The product with one coefficient, unless that is too long.
fn product(operands: &[Expr]) -> Option<Expr> {
    let (mut scale, mut factors) = (Rational::ONE, Vec::new());
    for operand in operands {
        let inner = match operand.parts() {
            Some((Op::Multiply, inner)) if !inner.iter().all(Expr::is_constant) => inner,
            _ => std::slice::from_ref(operand),
        };
        for factor in inner {
            match factor {
                Expr::Number(value) => scale = Op::Multiply.of_numbers(&[&scale, value])?,
                factor => factors.push(factor.clone()),
            }
        }
    }
    let rest =
        if factors.len() == 1 { factors.remove(0) } else { Expr::Apply(Op::Multiply, factors) };
    let mut scaled = Linear::default();
    scaled.add(&rest, &scale);
    Some(scaled.into_expr())
}

fn of_numbers(op: &Op, operands: &[Expr]) -> Option<Expr> {
    let is = |expr: &Expr, value| expr.small() == Some(value);
    Some(match (op, operands) {
        (Op::Power, [_, b]) if is(b, 0) => 1.into(),
        (Op::Power, [a, b]) if is(a, 1) || is(b, 1) => a.clone(),
        (Op::Min | Op::Max | Op::And | Op::Or, [a, b]) if a == b => a.clone(),
        (Op::And, [a, b] | [b, a]) if is(a, 1) || is(b, 0) => b.clone(),
        (Op::Or, [a, b] | [b, a]) if is(a, 0) || is(b, 1) => b.clone(),
        (Op::Not, [a]) => match a.parts()? {
            (Op::Not, [inner]) => inner.clone(),
            (Op::Compare(relation), [a, b]) => compare(a, relation.opposite(), b),
            _ => return None,
        },
        (Op::Select, [a, b, c]) if is(a, 1) || b == c => b.clone(),
        (Op::Select, [a, _, c]) if is(a, 0) => c.clone(),
        (Op::Select, [a, Expr::Number(b), Expr::Number(c)]) => times(b - c, a) + c.clone(),
        (Op::Compare(relation), [a, b]) if a == b => truth(relation.admits(0.cmp(&0))),
        (Op::Compare(relation), [a @ Expr::Apply(test, _), Expr::Number(b)]) if test.is_test() => {
            compare_truth(a, *relation, b)
        }
        _ => return None,
    })
}

/// The comparison of a truth value with a constant, which is that value, its opposite or constant.
pub fn compare_truth(test: &Expr, relation: Relation, constant: &Rational) -> Expr {
    match [Rational::ZERO, Rational::ONE].map(|value| relation.admits(value.cmp(constant))) {
        [false, true] => test.clone(),
        [true, false] => not(test),
        [always, _] => truth(always),
    }
}

fn of_collections(op: &Op, operands: &[Expr]) -> Option<Expr> {
    let (first, rest) = operands.split_first()?;
    let asked = match (op, first.parts(), rest) {
        (Op::Field(at), Some((Op::Tuple, fields)), _) => fields[*at].clone(),
        (Op::Length, Some((Op::Repeat, [_, count])), _) => count.clone(),
        (Op::Length, Some((Op::Slice, [_, from, to])), _) => to.clone() - from,
        (Op::Length, Some((Op::Sorted, [all])), _) => length(all),
        (Op::Length, Some((Op::Range, [start, end, step])), _) => range_length(start, end, step),
        (Op::Element, Some((Op::Repeat, [value, _])), _) => value.clone(),
        (Op::Element, Some((Op::Range, [start, _, step])), [at]) => times(step, at) + start,
        (Op::Sum, Some((Op::Repeat, [value, count])), _) => times(value, count),
        (Op::Count, Some((Op::Repeat, [value, count])), [x]) => times(equal(value, x), count),
        (Op::Contains, Some((Op::Repeat, [value, count])), [x]) => {
            and(equal(value, x), less(0, count))
        }
        (Op::Last(k), Some((Op::Last(j), [all])), _) => {
            apply(Op::Last(*k.min(j)), vec![all.clone()])
        }
        _ => return of_listed(op, first, rest),
    };
    Some(asked)
}

/// A question about a collection whose elements are written out.
fn of_listed(op: &Op, collection: &Expr, rest: &[Expr]) -> Option<Expr> {
    let items = collection.listed()?;
    let is_map = matches!(collection, Expr::Table(table) if table.ty.kind() == Some(Kind::Map));
    let is_numeric = |item: &Expr| match collection {
        Expr::Apply(Op::Collect(ty), _) => ty.element().is_number(),
        _ => item.number().is_some(),
    };
    let key = |item: &Expr| if is_map { field(item, 0) } else { item.clone() };
    Some(match (op, rest) {
        (Op::Length, _) => count(items.len()),
        (Op::Sorted, _) if items.len() == 1 && collection.parts().is_some() => collection.clone(),
        (Op::Element, [Expr::Number(at)]) => {
            items.get(usize::try_from(at.to_i64()?).ok()?)?.clone()
        }
        _ if items.len() > LONGEST_LISTED => return None,
        (Op::Sum, _) => apply(Op::Add, items.to_vec()),
        (Op::Count, [x]) => apply(Op::Add, items.iter().map(|item| equal(x, item)).collect()),
        (Op::Contains, [x]) => items.iter().map(|item| equal(x, key(item))).fold(0.into(), or),
        (Op::Least, _) if items.iter().all(is_numeric) => items.iter().cloned().reduce(min)?,
        (Op::Greatest, _) if items.iter().all(is_numeric) => items.iter().cloned().reduce(max)?,
        (Op::Lookup, [x]) => {
            let case = |pair: &Expr| times(equal(x, key(pair)), field(pair, 1));
            let position = |(at, pair)| times(equal(x, key(pair)), count(at));
            match items.iter().all(|pair| field(pair, 1).number().is_some()) {
                true => apply(Op::Add, items.iter().map(case).collect()),
                false => {
                    let position = apply(Op::Add, items.iter().enumerate().map(position).collect());
                    field(element(collection, position), 1)
                }
            }
        }
        _ => return None,
    })
}

fn range_length(start: &Expr, end: &Expr, step: &Expr) -> Expr {
    let gap = select(less(0, step), end.clone() - start, start.clone() - end);
    let stride = apply(Op::Abs, vec![step.clone()]);
    let rounds = if stride.small() == Some(1) { gap } else { quotient(gap + &stride - 1, stride) };
    max(rounds, 0)
}

/// The expression with each part replaced by what `change` makes of it, the inner ones first.
pub fn rewrite(expr: &Expr, change: &mut impl FnMut(Expr) -> Expr) -> Expr {
    let rebuilt = match expr {
        Expr::Apply(op, operands) => {
            apply(op.clone(), operands.iter().map(|operand| rewrite(operand, change)).collect())
        }
        leaf => leaf.clone(),
    };
    change(rebuilt)
}

/// The expression with each variable replaced for which `image` has an expression.
pub fn substitute(expr: &Expr, mut image: impl FnMut(Var) -> Option<Expr>) -> Expr {
    // Unlike `rewrite`, this does not look again at what an image has become.
    fn of(expr: &Expr, image: &mut dyn FnMut(Var) -> Option<Expr>) -> Expr {
        match expr {
            Expr::Apply(op, operands) => {
                apply(op.clone(), operands.iter().map(|e| of(e, image)).collect())
            }
            leaf => leaf.var().and_then(image).unwrap_or_else(|| leaf.clone()),
        }
    }
    if expr.all_vars(|_| false) { expr.clone() } else { of(expr, &mut image) }
}

/// A constant collection of these constants.
pub fn table(ty: Type, items: Vec<Expr>) -> Expr {
    Expr::Table(Arc::new(Table { ty, items }))
}

/// A value of a type: zeros and empty collections. A real has none, so it gets a number.
pub fn blank(ty: &Type) -> Expr {
    let fields = ty.fields().iter().map(blank).collect();
    match ty {
        Type::Tuple(_) => Expr::Apply(Op::Tuple, fields),
        Type::Record(_) => Expr::Apply(Op::Record, fields),
        Type::Collection(..) => table(ty.clone(), Vec::new()),
        Type::Real => Expr::Apply(Op::Record, vec![0.into(), 1.into()]),
        Type::Truth | Type::Integer | Type::Fraction => 0.into(),
    }
}

/// The one of some constants that is at an index. Integers in equal steps need no table.
pub fn entry(ty: Type, items: &[Expr], at: &Expr) -> Expr {
    let mut steps = items.windows(2).map(|pair| Some(pair[1].number()? - pair[0].number()?));
    match (items, steps.all_equal_value()) {
        ([only], _) => only.clone(),
        (_, Ok(Some(step))) => times(step, at) + &items[0],
        _ => element(table(ty.list(), items.to_vec()), at),
    }
}

/// A constant that counts something.
pub fn count(count: usize) -> Expr {
    Expr::from(count as i64)
}

/// A constant truth value.
pub fn truth(holds: bool) -> Expr {
    i64::from(holds).into()
}

/// A field of a tuple or a record.
pub fn field(of: impl Into<Expr>, at: usize) -> Expr {
    apply(Op::Field(at), vec![of.into()])
}

/// Whether two values stand in a relation.
pub fn compare(a: impl Into<Expr>, relation: Relation, b: impl Into<Expr>) -> Expr {
    apply(Op::Compare(relation), vec![a.into(), b.into()])
}

/// Defines a function for each operation, which [`apply`]s it.
macro_rules! operations {
    ($($name:ident($($operand:ident),*) = $op:expr;)*) => {$(
        #[doc = concat!("Applies `", stringify!($op), "`.")]
        pub fn $name($($operand: impl Into<Expr>),*) -> Expr {
            apply($op, vec![$($operand.into()),*])
        }
    )*};
}

operations! {
    plus(a, b) = Op::Add;
    times(a, b) = Op::Multiply;
    inverse(a) = Op::Inverse;
    quotient(a, b) = Op::Quotient;
    remainder(a, b) = Op::Remainder;
    power(a, b) = Op::Power;
    min(a, b) = Op::Min;
    max(a, b) = Op::Max;
    equal(a, b) = Op::Compare(Relation::Equal);
    less(a, b) = Op::Compare(Relation::Less);
    at_most(a, b) = Op::Compare(Relation::AtMost);
    not(a) = Op::Not;
    and(a, b) = Op::And;
    or(a, b) = Op::Or;
    select(a, b, c) = Op::Select;
    range(a, b, c) = Op::Range;
    repeat(a, b) = Op::Repeat;
    length(a) = Op::Length;
    element(a, b) = Op::Element;
}

impl<T: Into<Expr>> std::ops::Add<T> for Expr {
    type Output = Self;

    fn add(self, other: T) -> Self {
        plus(self, other)
    }
}

impl<T: Into<Expr>> std::ops::Sub<T> for Expr {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        plus(self, times(-1, other))
    }
}
