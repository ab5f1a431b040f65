//! Names for the sequences that `linrec`s take terms of, so that `linrec(n, 1, 1, 0, 1)` can be shown as
//! `a(n)` with its recurrence beside it.

use itertools::Itertools;

use crate::indices::free_names;
use crate::{Expr, Indices, Program, Rational, Special};

/// The label of the position in a recurrence. No sum stands around it.
const POSITION: u32 = 0;

/// A sequence with a linear recurrence.
#[derive(Debug, Clone)]
pub struct Sequence<'a> {
    /// A name that no variable has.
    pub name: String,
    /// The coefficients, and then as many first terms.
    operands: &'a [Expr],
}

impl<'a> Sequence<'a> {
    /// Those of some expressions, each once. One whose recurrence has a [`Special`] is left out, since
    /// that may read an index around it.
    pub fn all_in(exprs: impl IntoIterator<Item = &'a Expr>, program: &Program) -> Vec<Self> {
        let mut found = Vec::new();
        for expr in exprs {
            expr.any(&mut |part| {
                if let Expr::Special(Special::Linrec, operands) = part
                    && let [_, rest @ ..] = &operands[..]
                    && !rest.iter().any(Expr::has_special)
                {
                    found.push(rest);
                }
                false
            });
        }
        let named = found.into_iter().unique().zip(free_names(["a", "b", "c", "d"], program));
        named.map(|(operands, name)| Self { name, operands }).collect()
    }

    /// The position, if an expression is a term of this sequence.
    pub fn position_of<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        let Expr::Special(Special::Linrec, operands) = expr else { return None };
        operands.split_first().filter(|(_, rest)| *rest == self.operands).map(|(at, _)| at)
    }

    /// The coefficients, from that of the latest term on.
    pub fn coefficients(&self) -> &'a [Expr] {
        &self.operands[..self.operands.len() / 2]
    }

    /// The first terms.
    pub fn starts(&self) -> &'a [Expr] {
        &self.operands[self.operands.len() / 2..]
    }

    /// A position `m`, the term there by the terms before it, and the indices that give `m` its name.
    pub fn recurrence(&self, program: &Program) -> (Expr, Expr, Indices) {
        let position = Expr::Special(Special::Index(POSITION), Vec::new());
        let summand = |(lag, coefficient): (i64, &Expr)| {
            let before = Expr::Sum(vec![position.clone(), Expr::Number((-lag).into())]);
            let term = Expr::Special(Special::Linrec, [&[before], self.operands].concat());
            let (is_negative, size) = match coefficient {
                Expr::Number(c) if c.is_zero() => return None,
                Expr::Number(c) => (c.is_negative(), Expr::Number(c.abs())),
                Expr::Neg(size) => (true, (**size).clone()),
                size => (false, size.clone()),
            };
            let is_one = size == Expr::Number(Rational::ONE);
            let product = if is_one { term } else { Expr::Product(vec![size, term]) };
            Some(if is_negative { Expr::Neg(product.into()) } else { product })
        };
        let step = Expr::Sum((1..).zip(self.coefficients()).filter_map(summand).collect());
        let name = free_names(["m", "t", "s", "r"], program).next().unwrap_or_default();
        (position, step, Indices::only(POSITION, name))
    }
}
