//! Expressions. They have no effects, and all their operands are evaluated.
//!
//! Some operations have a precondition, such as an index that lies inside its list. Whoever builds
//! the program puts a test before the statement, so that no run breaks it.

use std::sync::Arc;

use meanwhile_ir::{Rational, Relation};

use super::types::{Kind, Type};

/// The most bits in a number that is worked out before the program runs.
const MOST_BITS: u64 = 20_000;

/// A variable: an index into [`Program::variables`](crate::Program::variables).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub usize);

/// A value that depends on the state. [`terms`](crate::terms) builds them.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A constant.
    Number(Rational),
    /// The value of a variable.
    Var(Var),
    /// A new collection of constants.
    Table(Arc<Table>),
    /// An operation on some values.
    Apply(Op, Vec<Expr>),
}

/// A constant collection.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Table {
    /// The type of the collection.
    pub ty: Type,
    /// Its elements: numbers, tables, and tuples of those.
    pub items: Vec<Expr>,
}

/// An operation. Its operands are called `a`, `b` and `c` here.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Op {
    /// The sum of any number of operands.
    Add,
    /// Their product.
    Multiply,
    /// `1/a`, where `a` is not 0.
    Inverse,
    /// `a/b` rounded down, where `b` is above 0.
    Quotient,
    /// What that leaves of `a`.
    Remainder,
    /// `a^b`, where `b` is an integer and not negative.
    Power,
    /// The lesser of two numbers.
    Min,
    /// The greater of two numbers.
    Max,
    /// The absolute value.
    Abs,
    /// Whether two values of one type stand in this relation. Tuples and lists are ordered as
    /// words are in a dictionary.
    Compare(Relation),
    /// The opposite of a truth value.
    Not,
    /// Whether both are true.
    And,
    /// Whether either is true.
    Or,
    /// `b` if `a` is true, and else `c`. Both are numbers.
    Select,
    /// A tuple of the operands.
    Tuple,
    /// A new record of the operands.
    Record,
    /// This field of a tuple or a record.
    Field(usize),
    /// A new collection of this type, into which the operands are put one by one.
    Collect(Type),
    /// A new collection of this kind, into which the elements of `a` are put one by one.
    Convert(Kind),
    /// A new list of the integers from `a` up to but without `b`, in steps of `c`, which is not 0.
    Range,
    /// A new list that has the value `a` so many times as `b` says, which is not negative.
    Repeat,
    /// A new list of the elements of `a` from the index `b` up to but without `c`, where
    /// `0 <= b <= c <= length`.
    Slice,
    /// A new list of the last so many elements of `a`, or of all if it has fewer.
    Last(usize),
    /// A new list of the elements of `a` in rising order.
    Sorted,
    /// How many elements `a` has.
    Length,
    /// The element of `a` at the index `b`, which lies inside it.
    Element,
    /// The value that the map `a` has for the key `b`, which it has.
    Lookup,
    /// The sum of the elements.
    Sum,
    /// The least element. It is all zeros if there is none.
    Least,
    /// The greatest element. It is all zeros if there is none.
    Greatest,
    /// How many elements of `a` equal `b`.
    Count,
    /// Whether `a` has the element `b`, or for a map the key.
    Contains,
    /// Whether the elements of the list `b` follow one another somewhere in the list `a`.
    HasRun,
}

impl Op {
    /// Whether its value is a truth value.
    pub fn is_test(&self) -> bool {
        use Op::{And, Compare, Contains, HasRun, Not, Or};
        matches!(self, Compare(_) | Not | And | Or | Contains | HasRun)
    }

    /// Its value for numbers, unless they break its precondition or the value is very long.
    pub fn of_numbers(&self, operands: &[&Rational]) -> Option<Rational> {
        let truth = |holds: bool| Rational::from(i64::from(holds));
        let value = match (self, operands) {
            (Self::Add, _) => operands.iter().fold(Rational::ZERO, |sum, &term| &sum + term),
            (Self::Multiply, _) => operands.iter().fold(Rational::ONE, |all, &one| &all * one),
            (Self::Inverse, [a]) if !a.is_zero() => a.recip(),
            (Self::Quotient, &[a, b]) if b.is_positive() => (a / b).floor(),
            (Self::Remainder, &[a, b]) if b.is_positive() => a - &(&(a / b).floor() * b),
            (Self::Power, [a, b]) => {
                let exponent = u32::try_from(b.to_i64()?).ok()?;
                let is_short = a.bits().saturating_sub(1) * u64::from(exponent) <= MOST_BITS;
                is_short.then(|| a.pow(exponent))?
            }
            (Self::Min, &[a, b]) => a.min(b).clone(),
            (Self::Max, &[a, b]) => a.max(b).clone(),
            (Self::Abs, [a]) => a.abs(),
            (Self::Compare(relation), [a, b]) => truth(relation.admits(a.cmp(b))),
            (Self::Not, [a]) => truth(a.is_zero()),
            (Self::And, [a, b]) => truth(!a.is_zero() && !b.is_zero()),
            (Self::Or, [a, b]) => truth(!a.is_zero() || !b.is_zero()),
            (Self::Select, &[a, b, c]) => if a.is_zero() { c } else { b }.clone(),
            _ => return None,
        };
        (value.bits() <= MOST_BITS).then_some(value)
    }
}

impl Expr {
    /// Its value, if it is a constant number.
    pub fn number(&self) -> Option<&Rational> {
        match self {
            Self::Number(value) => Some(value),
            _ => None,
        }
    }

    /// Its value, if it is a constant integer that fits a machine word.
    pub fn small(&self) -> Option<i64> {
        self.number()?.to_i64()
    }

    /// The variable that it is.
    pub fn var(&self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// Its operation and operands, in a form that suits a pattern.
    pub fn parts(&self) -> Option<(&Op, &[Self])> {
        match self {
            Self::Apply(op, operands) => Some((op, operands)),
            _ => None,
        }
    }

    /// Its operands. A constant or a variable has none.
    pub fn operands(&self) -> &[Self] {
        self.parts().map_or(&[], |(_, operands)| operands)
    }

    /// The elements, if it lists those of a collection one by one.
    pub fn listed(&self) -> Option<&[Self]> {
        match self {
            Self::Table(table) => Some(&table.items),
            Self::Apply(Op::Collect(ty), items) if ty.kind() == Some(Kind::List) => Some(items),
            _ => None,
        }
    }

    /// The first integer of a range with the step 1, and the one after its last.
    pub fn counted(&self) -> Option<(&Self, &Self)> {
        match self.parts()? {
            (Op::Range, [start, end, step]) if step.small() == Some(1) => Some((start, end)),
            _ => None,
        }
    }

    /// The constant that a list is filled with and its length, if it is made so.
    pub fn filled(&self) -> Option<(&Self, i64)> {
        match (self.parts(), self.listed()) {
            (Some((Op::Repeat, [item, count])), _) => Some((item, count.small()?)),
            (_, Some(all @ [item, ..])) if all.iter().all(|other| other == item) => {
                Some((item, all.len() as i64))
            }
            _ => None,
        }
        .filter(|(item, _)| item.is_constant())
    }

    /// The elements of a collection, if they are constants and not more than so many.
    pub fn constants(&self, most: usize) -> Option<Vec<Self>> {
        let all: Vec<_> = match (self.counted(), self.filled()) {
            (Some((start, end)), _) => {
                (start.small()?..end.small()?).take(most + 1).map(Self::from).collect()
            }
            (_, Some((item, count))) => (0..count).take(most + 1).map(|_| item.clone()).collect(),
            _ => self.listed().filter(|all| all.iter().all(Self::is_constant))?.to_vec(),
        };
        (all.len() <= most).then_some(all)
    }

    /// Whether it has an operation whose precondition may need a test before it. Such an expression must
    /// not be moved ahead of any test, since the simplifier drops those that an earlier one implies.
    pub fn is_partial(&self) -> bool {
        self.any(&Self::has_a_precondition)
    }

    /// The same for its outermost operation alone.
    pub fn has_a_precondition(&self) -> bool {
        match self.parts() {
            Some((
                Op::Quotient | Op::Remainder | Op::Power | Op::Range | Op::Repeat,
                [.., last],
            )) => last.number().is_none(),
            Some((op, _)) => matches!(op, Op::Inverse | Op::Element | Op::Lookup | Op::Slice),
            None => false,
        }
    }

    /// Whether it is a number, a table, or a tuple of those.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Number(_) | Self::Table(_) => true,
            Self::Apply(Op::Tuple, fields) => fields.iter().all(Self::is_constant),
            _ => false,
        }
    }

    /// The variable that it starts from, if it is a *place*: a variable, or a field, an element or
    /// a key's value of a place.
    pub fn root(&self) -> Option<Var> {
        match self {
            Self::Apply(Op::Field(_) | Op::Element | Op::Lookup, operands) => operands[0].root(),
            other => other.var(),
        }
    }

    /// Calls `visit` on it and on each expression inside it, the inner ones first.
    pub fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        self.operands().iter().for_each(|operand| operand.each(visit));
        visit(self);
    }

    /// Calls `visit` on each occurrence of a variable.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        self.each(&mut |part| part.var().into_iter().for_each(&mut *visit));
    }

    /// Whether `wanted` holds of it, or of an expression inside it.
    pub fn any(&self, wanted: &impl Fn(&Self) -> bool) -> bool {
        wanted(self) || self.operands().iter().any(|operand| operand.any(wanted))
    }

    /// Whether `wanted` holds of every variable in it.
    pub fn all_vars(&self, wanted: impl Fn(Var) -> bool) -> bool {
        !self.any(&|part| part.var().is_some_and(|var| !wanted(var)))
    }

    /// Whether the variable occurs in it.
    pub fn mentions(&self, var: Var) -> bool {
        !self.all_vars(|other| other != var)
    }

    /// The number of expressions in it. A table counts as one.
    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Self) -> Self {
        expr.clone()
    }
}

impl From<Rational> for Expr {
    fn from(value: Rational) -> Self {
        Self::Number(value)
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Self {
        Self::Number(value.into())
    }
}
