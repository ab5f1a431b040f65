//! A bound as a tree, for those who turn it into something else.

use meanwhile_ir::{Cond, Expr, Indices, Program, Rational, Relation, Special};

use super::Bound;
use crate::stack::deep;

/// A formula in a program's inputs, or a condition within one.
///
/// ```
/// use meanwhile::ask::{Formula, Operator};
/// use meanwhile::{Problem, Question, Source};
///
/// let source = Source::new("size.pw", "def size(n): return n");
/// let analysis = Problem::read(&source, &Question::new())?.analyze()?;
/// let operands = vec![Formula::Input("n".into()), Formula::Number(0.into())];
/// assert_eq!(analysis.bound().unwrap().formula(), Formula::Apply(Operator::Max, operands));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// A constant.
    Number(Rational),
    /// The value of an input.
    Input(String),
    /// An operator with its operands.
    Apply(Operator, Vec<Formula>),
    /// The index of a [`SumOver`](Operator::SumOver) or a [`ProductOver`](Operator::ProductOver).
    /// No input has its name, and no index around it.
    Index(String),
}

/// What a [`Formula`] can do with its operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// The sum of any number of terms.
    Sum,
    /// The product of any number of factors. Once one is 0, those after it need have no value.
    Product,
    /// The negative.
    Negative,
    /// One over the operand.
    Reciprocal,
    /// The first to the power of the second, which is an integer. `0^0` is 1.
    Power,
    /// The quotient of two, rounded down.
    Div,
    /// The remainder of that.
    Mod,
    /// The lesser of two.
    Min,
    /// The greater of two.
    Max,
    /// The absolute value.
    Abs,
    /// The harmonic number of an integer, and 0 below 1.
    Harmonic,
    /// The logarithm to base 2, and 0 below 1.
    Log2,
    /// 1 where a condition holds, and else 0.
    Bracket,
    /// The condition that all of some conditions hold. Of none, it is true.
    And,
    /// The condition that at least one holds. Of none, it is false.
    Or,
    /// The opposite condition.
    Not,
    /// The condition `a < b`.
    Less,
    /// The condition `a <= b`.
    AtMost,
    /// The condition `a == b`.
    Equal,
    /// The condition `a != b`.
    Unequal,
    /// The condition `a >= b`.
    AtLeast,
    /// The condition `a > b`.
    Greater,
    /// The factorial of an integer, and 0 below 0.
    Factorial,
    /// The binomial coefficient of two integers `n` and `k`, which is 0 unless `0 <= k <= n`.
    Binomial,
    /// Of the operands `n, c1, ..., ck, a0, ..., ak-1`, term `n` of the sequence that starts with the
    /// `a`s and goes on with `a(m) = c1*a(m - 1) + ... + ck*a(m - k)`. It is 0 for `n < 0`.
    Recurrence,
    /// Of an [index](Formula::Index), two ends and a term, the sum of the term over the integers from
    /// the first end to the second. It is 0 if the first end is the greater.
    SumOver,
    /// The same for a product, which is 1 if the first end is the greater.
    ProductOver,
}

impl Bound {
    /// The bound as a tree: the very one that the checker accepted.
    pub fn formula(&self) -> Formula {
        deep(|| number(self.expr(), self.problem().program(), &Indices::default()))
    }
}

fn number(expr: &Expr, program: &Program, indices: &Indices) -> Formula {
    let apply = |operator, operands: &[&Expr]| {
        Formula::Apply(
            operator,
            operands.iter().map(|operand| number(operand, program, indices)).collect(),
        )
    };
    match expr {
        Expr::Number(value) => Formula::Number(value.clone()),
        Expr::Var(var) => Formula::Input(program.variable(*var).name.clone()),
        Expr::Sum(terms) => apply(Operator::Sum, &Vec::from_iter(terms)),
        Expr::Product(factors) => apply(Operator::Product, &Vec::from_iter(factors)),
        Expr::Neg(e) => apply(Operator::Negative, &[e]),
        Expr::Inverse(e) => apply(Operator::Reciprocal, &[e]),
        Expr::Power(e, k) => apply(Operator::Power, &[e, &Expr::Number(i64::from(*k).into())]),
        Expr::Exponential(base, exponent) => apply(Operator::Power, &[base, exponent]),
        Expr::Div(a, b) => apply(Operator::Div, &[a, b]),
        Expr::Mod(a, b) => apply(Operator::Mod, &[a, b]),
        Expr::Min(a, b) => apply(Operator::Min, &[a, b]),
        Expr::Max(a, b) => apply(Operator::Max, &[a, b]),
        Expr::Abs(e) => apply(Operator::Abs, &[e]),
        Expr::Harmonic(e) => apply(Operator::Harmonic, &[e]),
        Expr::Log2(e) => apply(Operator::Log2, &[e]),
        Expr::Bracket(cond) => {
            Formula::Apply(Operator::Bracket, vec![condition(cond, program, indices)])
        }
        Expr::Special(special, operands) => {
            let operator = match special {
                Special::Index(label) => return Formula::Index(indices.name(*label).to_owned()),
                Special::Factorial => Operator::Factorial,
                Special::Binomial => Operator::Binomial,
                Special::Linrec => Operator::Recurrence,
                Special::Sum(_) => Operator::SumOver,
                Special::Product(_) => Operator::ProductOver,
            };
            let (Special::Sum(label) | Special::Product(label), [low, high, body]) =
                (special, &operands[..])
            else {
                return apply(operator, &Vec::from_iter(operands));
            };
            let inside = indices.with(*label, program);
            let index = Formula::Index(inside.name(*label).to_owned());
            let [low, high] = [low, high].map(|end| number(end, program, indices));
            Formula::Apply(operator, vec![index, low, high, number(body, program, &inside)])
        }
    }
}

fn condition(cond: &Cond, program: &Program, indices: &Indices) -> Formula {
    let all = |parts: &[Cond]| parts.iter().map(|part| condition(part, program, indices)).collect();
    match cond {
        Cond::Constant(true) => Formula::Apply(Operator::And, Vec::new()),
        Cond::Constant(false) => Formula::Apply(Operator::Or, Vec::new()),
        Cond::Not(inner) => Formula::Apply(Operator::Not, all(std::slice::from_ref(inner))),
        Cond::And(parts) => Formula::Apply(Operator::And, all(parts)),
        Cond::Or(parts) => Formula::Apply(Operator::Or, all(parts)),
        Cond::Compare(a, relation, b) => {
            let operator = match relation {
                Relation::Less => Operator::Less,
                Relation::AtMost => Operator::AtMost,
                Relation::Equal => Operator::Equal,
                Relation::Unequal => Operator::Unequal,
                Relation::AtLeast => Operator::AtLeast,
                Relation::Greater => Operator::Greater,
            };
            Formula::Apply(operator, vec![number(a, program, indices), number(b, program, indices)])
        }
    }
}
