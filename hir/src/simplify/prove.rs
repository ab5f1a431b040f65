//! Proves that a number is not negative, from the facts at a point.
//!
//! A known inequality is taken off the goal so that a term cancels, until a constant is left. The
//! search is short, and a failure only means that a test stays in the program.

use std::cell::Cell;

use meanwhile_ir::Rational;

use super::census::Census;
use super::facts::Facts;
use crate::program::terms::times;
use crate::program::{Expr, Input, Linear, Op, Program, Scope, Type};

/// The goals that one proof may look at, and how deep they may lie.
const MOST_GOALS: usize = 60;
const DEEPEST: usize = 5;

pub struct Prover<'a> {
    program: &'a Program,
    census: &'a Census,
    facts: &'a Facts,
    goals: Cell<usize>,
}

impl<'a> Prover<'a> {
    pub fn new(program: &'a Program, census: &'a Census, facts: &'a Facts) -> Self {
        Self { program, census, facts, goals: Cell::new(0) }
    }

    /// Whether `a < b` is certain, or `a <= b` if that is not `is_strict`.
    pub fn is_below(&self, a: &Expr, b: &Expr, is_strict: bool) -> bool {
        let mut gap = Linear::of(b);
        gap.add(a, &-Rational::ONE);
        self.goals.set(0);
        let is_proved = self.proves(&gap, is_strict, 0);
        meanwhile_ir::fuse::charge(self.goals.get());
        is_proved
    }

    fn has_sign(&self, number: &Expr, is_strict: bool, depth: usize) -> bool {
        self.proves(&Linear::of(number), is_strict, depth + 1)
    }

    fn proves(&self, goal: &Linear, is_strict: bool, depth: usize) -> bool {
        if goal.terms.is_empty() {
            return goal.constant.is_positive() || (goal.constant.is_zero() && !is_strict);
        }
        self.goals.set(self.goals.get() + 1);
        if self.goals.get() > MOST_GOALS || depth + goal.terms.len() > DEEPEST + 1 {
            return false;
        }
        // Each term must go in the end, so it is enough to work on one.
        let (term, coefficient) =
            goal.terms.iter().max_by_key(|(term, _)| term.size()).unwrap_or(&goal.terms[0]);
        let with = |other: &Expr| {
            let mut goal = goal.clone();
            goal.add(term, &-coefficient);
            goal.add(other, coefficient);
            self.proves(&goal, is_strict, depth + 1)
        };
        let by_cases = match term.parts() {
            Some((op @ (Op::Min | Op::Max), options))
                if (*op == Op::Max) == coefficient.is_positive() =>
            {
                options.iter().any(with)
            }
            Some((Op::Min | Op::Max, options) | (Op::Select, [_, options @ ..])) => {
                options.iter().all(with)
            }
            _ => false,
        };
        by_cases
            || self.bounds_on(term, coefficient.is_positive(), depth).iter().any(
                |(bound, is_above)| {
                    let own = Linear::of(bound);
                    let scale = own
                        .coefficient(term)
                        .map(|own| coefficient / own)
                        .filter(Rational::is_positive);
                    scale.is_some_and(|scale| {
                        let mut rest = goal.clone();
                        rest.add(bound, &-scale);
                        self.proves(&rest, is_strict && !is_above, depth + 1)
                    })
                },
            )
    }

    /// Numbers with this term in them that are at least 0, each with whether it is above 0.
    fn bounds_on(&self, term: &Expr, wants_lower: bool, depth: usize) -> Vec<(Expr, bool)> {
        let mut all = Vec::new();
        term.each_var(&mut |var| {
            all.extend(self.facts.bounds(var).map(|(e, strict)| (e.clone(), strict)))
        });
        let ends =
            if wants_lower { self.lower_end(term, depth) } else { self.upper_end(term, depth) };
        let sign = if wants_lower { 1 } else { -1 };
        all.extend(ends.map(|(end, is_strict)| (times(sign, term.clone() - end), is_strict)));
        all
    }

    /// What a term is at least by its form, and whether it is above that.
    fn lower_end(&self, term: &Expr, depth: usize) -> Option<(Expr, bool)> {
        let least = self.census.least(term);
        let is_probability =
            |var| self.program.variable(var).scope == Scope::Input(Input::Probability);
        let factors = match term.parts() {
            _ if least > Some(0) => return Some((least?.into(), false)),
            Some((Op::Multiply, factors)) => factors,
            Some((Op::Inverse | Op::Power | Op::Quotient, operands)) => &operands[..1],
            _ => return Some((least?.into(), term.var().is_some_and(is_probability))),
        };
        let can_be_positive = !matches!(term, Expr::Apply(Op::Quotient, _));
        let holds =
            |is_strict| factors.iter().all(|factor| self.has_sign(factor, is_strict, depth));
        match can_be_positive && holds(true) {
            true => Some((0.into(), true)),
            false => (least.is_some() || holds(false)).then(|| (0.into(), false)),
        }
    }

    /// What a term is at most by its form, and whether it is below that.
    fn upper_end(&self, term: &Expr, depth: usize) -> Option<(Expr, bool)> {
        let is_share = |e: &Expr| {
            self.has_sign(e, false, depth) && self.has_sign(&(Expr::from(1) - e), false, depth)
        };
        let one = Some((Expr::from(1), false));
        match (term, term.parts()) {
            (Expr::Var(var), _) => match &self.program.variable(*var).scope {
                Scope::Input(Input::Probability) => Some((1.into(), true)),
                Scope::Input(Input::Integer(_, Some(most))) => Some((most.clone().into(), false)),
                _ => one.filter(|_| self.program.variable(*var).ty == Type::Truth),
            },
            (_, Some((op, _))) if op.is_test() => one,
            (_, Some((Op::Multiply, factors))) => one.filter(|_| factors.iter().all(is_share)),
            (_, Some((Op::Power, [base, _]))) => one.filter(|_| is_share(base)),
            (_, Some((Op::Inverse, [a]))) => {
                one.filter(|_| self.has_sign(&(a.clone() - 1), false, depth))
            }
            (_, Some((Op::Remainder, [_, b]))) if self.program.type_of(term).is_integer() => {
                Some((b.clone() - 1, false))
            }
            (_, Some((Op::Length, [Expr::Apply(Op::Last(most), _)]))) => {
                Some(((*most as i64).into(), false))
            }
            _ => None,
        }
    }
}
