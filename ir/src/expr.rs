//! Expressions and conditions. They are pure and total: draws, calls and the stop at a division
//! by zero are statements.

use crate::Rational;

/// A variable: an index into [`Program::variables`](crate::Program::variables).
/// Each declaration has its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// The value that a procedure returns, as a post or a summary speaks of it. It is the first
    /// variable of every program, and no statement mentions it.
    pub const RESULT: Self = Self(0);
}

/// A number that depends on the state.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A constant.
    Number(Rational),
    /// The value of a variable.
    Var(Var),
    /// A sum of any length; `a - b` is `a + Neg(b)`.
    Sum(Vec<Expr>),
    /// A product of any length; `a / b` is `a * Inverse(b)`.
    Product(Vec<Expr>),
    /// The negative.
    Neg(Box<Expr>),
    /// `1/e`, and 0 where `e` is 0.
    Inverse(Box<Expr>),
    /// A power, with `0^0 = 1`.
    Power(Box<Expr>, u32),
    /// A power with an integer exponent that varies. `0^0` is 1, and `b^-k` is `Inverse(b)^k`.
    /// In a program a guard keeps the exponent from being negative.
    Exponential(Box<Expr>, Box<Expr>),
    /// `a * Inverse(b)` rounded down. In a program a guard keeps the divisor at 1 or above.
    Div(Box<Expr>, Box<Expr>),
    /// The remainder `a - b*Div(a, b)`.
    Mod(Box<Expr>, Box<Expr>),
    /// The lesser of two.
    Min(Box<Expr>, Box<Expr>),
    /// The greater of two.
    Max(Box<Expr>, Box<Expr>),
    /// The absolute value.
    Abs(Box<Expr>),
    /// 1 where the condition holds, else 0.
    Bracket(Box<Cond>),
    /// The harmonic number of an integer, and 0 below 1. Only bounds have it.
    Harmonic(Box<Expr>),
    /// The logarithm to base 2, and 0 below 1. Only bounds have it.
    Log2(Box<Expr>),
    /// A function of combinatorics, or a sum or a product over a range, with its operands.
    Special(Special, Vec<Expr>),
}

/// What an [`Expr::Special`] makes of its operands. Only bounds have those from `Linrec` on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Special {
    /// `fact(n)`, and 0 for `n < 0`. In a program a guard keeps `n` from being negative.
    Factorial,
    /// `binom(n, k)`, which is 0 unless `0 <= k <= n`.
    Binomial,
    /// `linrec(n, c1, ..., ck, a0, ..., ak-1)`: term `n` of the sequence that starts with the `a`s and
    /// goes on with `a(m) = c1*a(m - 1) + ... + ck*a(m - k)`. It is 0 for `n < 0`.
    Linrec,
    /// The sum of the third operand, for the index with this label from the first to the second.
    Sum(u32),
    /// The same for a product.
    Product(u32),
    /// The index of the innermost sum or product with this label that has it in its third operand.
    /// It has no operands.
    Index(u32),
}

impl Special {
    /// The name of the function, as a bound has it. An index has none of its own.
    pub fn name(self) -> &'static str {
        match self {
            Self::Factorial => "fact",
            Self::Binomial => "binom",
            Self::Linrec => "linrec",
            Self::Sum(_) => "sum",
            Self::Product(_) => "prod",
            Self::Index(_) => "index",
        }
    }
}

/// A statement about the state.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Cond {
    /// `true` or `false`.
    Constant(bool),
    /// A comparison of two numbers.
    Compare(Expr, Relation, Expr),
    /// The opposite.
    Not(Box<Cond>),
    /// All of them hold.
    And(Vec<Cond>),
    /// At least one of them holds.
    Or(Vec<Cond>),
}

/// How two numbers compare.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

impl Relation {
    /// The relation that holds just where this one fails.
    pub fn opposite(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }

    /// Whether two numbers in this order stand in the relation.
    #[inline]
    pub fn admits(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
    }
}

impl Expr {
    /// Replaces each variable for which `image` has an expression.
    pub fn substitute(&mut self, image: &dyn Fn(Var) -> Option<Self>) {
        match self {
            Self::Var(var) => *self = image(*var).unwrap_or(Self::Var(*var)),
            _ => self.operands_mut().into_iter().for_each(|e| e.substitute(image)),
        }
    }

    /// The expressions directly inside it. Those of a bracket are the sides of its comparisons.
    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Number(_) | Self::Var(_) => Vec::new(),
            Self::Sum(parts) | Self::Product(parts) | Self::Special(_, parts) => {
                parts.iter_mut().collect()
            }
            Self::Neg(e)
            | Self::Inverse(e)
            | Self::Power(e, _)
            | Self::Abs(e)
            | Self::Harmonic(e)
            | Self::Log2(e) => vec![e],
            Self::Exponential(a, b)
            | Self::Div(a, b)
            | Self::Mod(a, b)
            | Self::Min(a, b)
            | Self::Max(a, b) => vec![a, b],
            Self::Bracket(cond) => cond.sides_mut(),
        }
    }

    /// Whether `wanted` holds of it, or of an expression inside it. Stops at the first that does.
    pub fn any<'a>(&'a self, wanted: &mut impl FnMut(&'a Self) -> bool) -> bool {
        wanted(self)
            || match self {
                Self::Number(_) | Self::Var(_) => false,
                Self::Sum(parts) | Self::Product(parts) | Self::Special(_, parts) => {
                    parts.iter().any(|e| e.any(wanted))
                }
                Self::Neg(e)
                | Self::Inverse(e)
                | Self::Power(e, _)
                | Self::Abs(e)
                | Self::Harmonic(e)
                | Self::Log2(e) => e.any(wanted),
                Self::Exponential(a, b)
                | Self::Div(a, b)
                | Self::Mod(a, b)
                | Self::Min(a, b)
                | Self::Max(a, b) => a.any(wanted) || b.any(wanted),
                Self::Bracket(cond) => cond.any(wanted),
            }
    }

    /// Whether it is or holds an [`Expr::Special`].
    pub fn has_special(&self) -> bool {
        self.any(&mut |e| matches!(e, Self::Special(..)))
    }

    /// The number of expressions and conditions in it, itself included.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Number(_) | Self::Var(_) => 0,
            Self::Sum(parts) | Self::Product(parts) | Self::Special(_, parts) => {
                parts.iter().map(Self::size).sum()
            }
            Self::Neg(e) | Self::Inverse(e) | Self::Abs(e) => e.size(),
            Self::Harmonic(e) | Self::Log2(e) => e.size(),
            Self::Power(e, _) => e.size(),
            Self::Exponential(a, b) | Self::Div(a, b) | Self::Mod(a, b) => a.size() + b.size(),
            Self::Min(a, b) | Self::Max(a, b) => a.size() + b.size(),
            Self::Bracket(cond) => cond.size(),
        }
    }

    /// Calls `visit` on every occurrence of a variable.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Number(_) => {}
            Self::Var(var) => visit(*var),
            Self::Sum(parts) | Self::Product(parts) | Self::Special(_, parts) => {
                parts.iter().for_each(|e| e.each_var(visit))
            }
            Self::Neg(e)
            | Self::Inverse(e)
            | Self::Power(e, _)
            | Self::Abs(e)
            | Self::Harmonic(e)
            | Self::Log2(e) => e.each_var(visit),
            Self::Exponential(a, b)
            | Self::Div(a, b)
            | Self::Mod(a, b)
            | Self::Min(a, b)
            | Self::Max(a, b) => {
                a.each_var(visit);
                b.each_var(visit);
            }
            Self::Bracket(cond) => cond.each_var(visit),
        }
    }
}

impl Cond {
    /// Calls `visit` on each of the expressions that it compares.
    pub fn each_side_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        self.sides_mut().into_iter().for_each(visit);
    }

    fn sides_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Constant(_) => Vec::new(),
            Self::Compare(a, _, b) => vec![a, b],
            Self::Not(cond) => cond.sides_mut(),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter_mut().flat_map(Self::sides_mut).collect()
            }
        }
    }

    /// Whether `wanted` holds of an expression inside it. Stops at the first that does.
    pub fn any<'a>(&'a self, wanted: &mut impl FnMut(&'a Expr) -> bool) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Compare(a, _, b) => a.any(wanted) || b.any(wanted),
            Self::Not(cond) => cond.any(wanted),
            Self::And(parts) | Self::Or(parts) => parts.iter().any(|c| c.any(wanted)),
        }
    }

    fn size(&self) -> usize {
        1 + match self {
            Self::Constant(_) => 0,
            Self::Compare(a, _, b) => a.size() + b.size(),
            Self::Not(cond) => cond.size(),
            Self::And(parts) | Self::Or(parts) => parts.iter().map(Self::size).sum(),
        }
    }

    /// Calls `visit` on every occurrence of a variable.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Constant(_) => {}
            Self::Compare(a, _, b) => {
                a.each_var(visit);
                b.each_var(visit);
            }
            Self::Not(cond) => cond.each_var(visit),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|c| c.each_var(visit)),
        }
    }
}
