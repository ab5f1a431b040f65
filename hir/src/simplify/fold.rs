//! Rewrites an expression by what is known at its place.

use meanwhile_ir::{Rational, Relation};

use super::census::{Census, is_portable};
use super::facts::Facts;
use super::prove::Prover;
use crate::interpret::{Halt, Machine, World};
use crate::program::terms::{and, apply, at_most, compare_truth, less, rewrite, times, truth};
use crate::program::{Expr, Linear, Op, Program, Type, Var};

/// The work that one attempt to work out constants may take.
pub const FUEL: usize = 200_000;

/// The largest expression of the inputs that stands in the place of a variable, and the largest of all.
const SHORT: usize = 8;
const LONG: usize = 60;

/// What is known at a point.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub program: &'a Program,
    pub census: &'a Census,
    pub facts: &'a Facts,
    /// The time of the last draw, call or loop.
    pub barrier: usize,
}

/// Before the program runs there is no chance, no step, and no order of a set.
impl World for Known<'_> {
    fn choose(&mut self, _: &[Rational]) -> Result<usize, Halt> {
        Err(Halt::Undefined)
    }

    fn given(&self, var: Var) -> Option<Expr> {
        let value = self.facts.value(var).map(|fact| &*fact.expr).or(self
            .census
            .entry(var)
            .constant
            .as_ref());
        value.filter(|value| value.all_vars(|_| false)).cloned()
    }

    fn observe(&mut self, _: Option<Rational>) -> Result<(), Halt> {
        Err(Halt::Undefined)
    }

    fn order_set(&self) -> Result<(), Halt> {
        Err(Halt::Undefined)
    }
}

impl Known<'_> {
    /// A simpler expression with the same value.
    pub fn fold(&self, expr: &Expr) -> Expr {
        rewrite(expr, &mut |part| {
            let simpler = match &part {
                Expr::Var(var) => self.replacement(*var),
                Expr::Apply(op, operands) => {
                    self.operation(op, operands).or_else(|| self.evaluated(&part))
                }
                _ => None,
            };
            simpler.unwrap_or(part)
        })
    }

    /// A place with its indices folded. It still starts from the same variable.
    pub fn fold_place(&self, place: &Expr) -> Expr {
        let Some((op, [whole, index @ ..])) = place.parts() else { return place.clone() };
        let index = index.iter().map(|e| self.fold(e));
        Expr::Apply(op.clone(), [self.fold_place(whole)].into_iter().chain(index).collect())
    }

    /// The value of a variable, if that reads better than the variable and leaves no more states.
    fn replacement(&self, var: Var) -> Option<Expr> {
        let (entry, variable) = (self.census.entry(var), self.program.variable(var));
        let Some(fact) = self.facts.value(var) else { return entry.constant.clone() };
        let (value, size) = (&*fact.expr, fact.expr.size());
        let is_arithmetic = value.all_vars(|read| self.program.variable(read).ty.is_number());
        let is_rounded = value.any(&|e| matches!(e, Expr::Apply(Op::Quotient | Op::Remainder, _)));
        let is_temporary = variable.name.is_none();
        let is_good = match value.parts() {
            _ if size > LONG => false,
            _ if is_portable(self.program, value) => true,
            Some((Op::Collect(_) | Op::Last(_) | Op::Range, _)) => true,
            // A variable of the source that changes keeps its name in guards and invariants.
            _ if !is_temporary && entry.writes > 1 => false,
            None => true,
            // The typed IR has no variable for a fraction.
            _ if is_arithmetic && variable.ty == Type::Fraction => true,
            _ if is_arithmetic && size <= SHORT && !is_rounded && self.program.is_fixed(value) => {
                true
            }
            _ if variable.ty.is_number()
                && matches!(Linear::of(value).terms[..], [(Expr::Var(_), _)]) =>
            {
                true
            }
            // What an expression reads would have to be kept across the draw or the loop.
            _ if fact.time < self.barrier => false,
            Some((Op::Length | Op::Field(_), [Expr::Var(_)])) => true,
            _ => entry.reads == 1 && (is_temporary || !variable.ty.is_number()),
        };
        is_good.then(|| value.clone())
    }

    fn operation(&self, op: &Op, operands: &[Expr]) -> Option<Expr> {
        let prover = Prover::new(self.program, self.census, self.facts);
        let ty = |e: &Expr| self.program.type_of(e);
        let zero = &Expr::from(0);
        Some(match (op, operands) {
            (Op::Compare(relation), [a @ Expr::Var(_), Expr::Number(b)])
                if ty(a) == Type::Truth =>
            {
                compare_truth(a, *relation, b)
            }
            (Op::Compare(relation), [a, b]) if ty(a).is_number() => {
                truth(decide(&prover, a, *relation, b)?)
            }
            (Op::Min | Op::Max, [a, b]) => {
                let (low, high) =
                    [(a, b), (b, a)].into_iter().find(|(a, b)| prover.is_below(a, b, false))?;
                if *op == Op::Min { low } else { high }.clone()
            }
            (Op::Abs, [a]) if prover.is_below(zero, a, false) => a.clone(),
            (Op::Abs, [a]) if prover.is_below(a, zero, false) => times(-1, a),
            (Op::Power, [a, b]) if decide(&prover, b, Relation::Equal, &1.into()) == Some(true) => {
                a.clone()
            }
            (Op::Quotient, [a, b]) if b.small() == Some(1) && ty(a).is_integer() => a.clone(),
            (Op::Remainder, [a, b]) if b.small() == Some(1) && ty(a).is_integer() => 0.into(),
            (Op::Length, [Expr::Var(list)]) => self.facts.length(*list)?.clone(),
            (Op::Convert(kind), [a]) if ty(a).kind() == Some(*kind) => a.clone(),
            (Op::Contains, [Expr::Apply(Op::Range, range), x])
                if range[2].small() == Some(1) && ty(x).is_integer() =>
            {
                and(at_most(&range[0], x), less(x, &range[1]))
            }
            (Op::Sum | Op::Least | Op::Greatest, [Expr::Apply(Op::Sorted, all)]) => {
                apply(op.clone(), all.clone())
            }
            _ => return None,
        })
    }

    /// The value of an operation on constant collections. A range and a long repetition are short as they are.
    fn evaluated(&self, expr: &Expr) -> Option<Expr> {
        let is_short = match expr.parts() {
            Some((Op::Repeat, [_, count])) => count.small().is_none_or(|count| count > LONG as i64),
            parts => matches!(parts, Some((Op::Range | Op::Tuple, _))),
        };
        if is_short || !expr.all_vars(|_| false) {
            return None;
        }
        let value = Machine::new(self.program, *self, FUEL).evaluate(expr).ok()?;
        Some(value.to_constant(&self.program.type_of(expr)))
    }
}

/// Whether two numbers stand in a relation, if that is certain.
fn decide(prover: &Prover, a: &Expr, relation: Relation, b: &Expr) -> Option<bool> {
    let is_certain = |relation| match relation {
        Relation::Less => prover.is_below(a, b, true),
        Relation::AtMost => prover.is_below(a, b, false),
        Relation::Equal => prover.is_below(a, b, false) && prover.is_below(b, a, false),
        Relation::Unequal => prover.is_below(a, b, true) || prover.is_below(b, a, true),
        Relation::AtLeast => prover.is_below(b, a, false),
        Relation::Greater => prover.is_below(b, a, true),
    };
    [true, false]
        .into_iter()
        .find(|holds| is_certain(if *holds { relation } else { relation.opposite() }))
}
