//! Instructions for expressions and conditions.
//!
//! Every expression becomes a fraction of two registers. Constants are worked out on the way, so the
//! denominator of an integer is the constant 1 and costs nothing.

use std::collections::HashMap;

use meanwhile_ir::{Cond, Expr, Rational, Relation, Special, Var};
use num_bigint::BigInt;

use super::instructions::{Code, Fraction, Holds, Instr, Op, Pc, Reg, Register};
use super::word::Word;

/// The registers of two constants.
pub const ZERO: Reg = 0;
pub const ONE: Reg = 1;

/// The work that may go into long constants, on a tab: some 0.2 s. Later ones are left to the machine,
/// which can be interrupted.
const FOLDING: usize = 100_000_000;

/// A name for an instruction that may not be there yet. [`Assembler::finish`] puts numbers for them.
pub type Label = Pc;

/// Code that is being written.
#[derive(Default)]
pub struct Assembler {
    pub code: Code,
    /// Where each variable in scope is.
    pub vars: HashMap<Var, Fraction>,
    /// Whether an exponent can be negative, which a guard rules out everywhere but in the post.
    pub is_in_post: bool,
    labels: Vec<Pc>,
    constants: HashMap<BigInt, Reg>,
    /// What the latest instructions have computed, for as long as nothing else has happened.
    known: HashMap<(Op, Reg, Reg), Reg>,
    /// The work that has gone into long constants.
    folded: usize,
}

impl Assembler {
    pub fn new() -> Self {
        let mut this = Self::default();
        assert_eq!([0, 1].map(|value| this.constant(value.into())), [ZERO, ONE]);
        this
    }

    pub fn finish(mut self) -> Code {
        for to in self.code.instrs.iter_mut().flat_map(Instr::destinations_mut) {
            *to = self.labels[*to as usize];
        }
        self.code
    }

    pub fn here(&self) -> Pc {
        self.code.instrs.len() as Pc
    }

    pub fn emit(&mut self, instr: Instr) {
        if !matches!(instr, Instr::JumpIf(..)) {
            self.known.clear();
        }
        self.code.instrs.push(instr);
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(Pc::MAX);
        self.labels.len() as Label - 1
    }

    /// Makes a label stand for the next instruction.
    pub fn place(&mut self, label: Label) {
        self.known.clear();
        self.labels[label as usize] = self.here();
    }

    pub fn register(&mut self, holds: Holds, is_shared: bool, var: Option<Var>) -> Reg {
        self.code.registers.push(Register { holds, is_shared, var });
        self.code.registers.len() as Reg - 1
    }

    pub fn constant(&mut self, value: BigInt) -> Reg {
        if let Some(reg) = self.constants.get(&value) {
            return *reg;
        }
        let reg = self.register(Holds::Constant(value.clone()), true, None);
        *self.constants.entry(value).or_insert(reg)
    }

    pub fn number(&mut self, value: &Rational) -> Fraction {
        let (numerator, denominator) = value.to_big().into_raw();
        [self.constant(numerator), self.constant(denominator)]
    }

    /// The value of a fraction, if it is constant.
    pub fn value(&self, fraction: Fraction) -> Option<Rational> {
        let [above, below] =
            fraction.map(|reg| self.code.constant(reg).cloned().map(Rational::from));
        Some(above? / below?)
    }

    /// A register that holds the result of an operation.
    pub fn op(&mut self, op: Op, a: Reg, b: Reg) -> Reg {
        match (op, a, b) {
            (Op::Add | Op::Sub, x, ZERO) | (Op::Add, ZERO, x) => return x,
            (Op::Mul | Op::Div | Op::Pow, x, ONE) | (Op::Mul, ONE, x) => return x,
            (Op::Mul, ZERO, _) | (Op::Mul, _, ZERO) => return ZERO,
            (Op::Pow, ONE, _) => return ONE,
            _ => {}
        }
        let is_short = |(a, b): &(&BigInt, &BigInt)| !op.is_steep() && a.bits().max(b.bits()) <= 64;
        let operands = self.code.constant(a).zip(self.code.constant(b));
        let operands = operands.filter(|pair| self.folded < FOLDING || is_short(pair));
        if let Some(value) = operands.and_then(|(a, b)| BigInt::apply(op, a, b)) {
            let work =
                operands.map_or(0, |(a, b)| BigInt::work(a, b)).max(BigInt::work(&value, &value))
                    + BigInt::counting_work(op, &value);
            meanwhile_ir::fuse::charge(work / 5);
            self.folded = self.folded.saturating_add(work);
            return self.constant(value);
        }
        if let Some(reg) = self.known.get(&(op, a, b)) {
            return *reg;
        }
        let to = self.register(Holds::Integer, false, None);
        self.code.instrs.push(Instr::Compute(op, to, a, b));
        *self.known.entry((op, a, b)).or_insert(to)
    }

    /// Sets a register. A value that has only just been computed goes straight into it.
    pub fn copy(&mut self, to: Reg, from: Reg) {
        match self.code.instrs.last_mut() {
            Some(Instr::Compute(op, last, a, b))
                if *last == from && self.known.get(&(*op, *a, *b)) == Some(&from) =>
            {
                *last = to;
                self.known.clear();
            }
            _ => self.emit(Instr::Copy(to, from)),
        }
    }

    /// The value of an expression that is an integer.
    pub fn integer(&mut self, expr: &Expr) -> Reg {
        let [numerator, denominator] = self.fraction(expr);
        self.op(Op::Div, numerator, denominator)
    }

    pub fn fraction(&mut self, expr: &Expr) -> Fraction {
        match expr {
            Expr::Number(value) => self.number(value),
            Expr::Var(var) => self.vars[var],
            Expr::Sum(terms) => terms.iter().fold([ZERO, ONE], |sum, term| {
                let (op, term) = match term {
                    Expr::Neg(inner) => (Op::Sub, self.fraction(inner)),
                    _ => (Op::Add, self.fraction(term)),
                };
                self.on_numerators(op, sum, term)
            }),
            Expr::Product(factors) => factors.iter().fold([ONE, ONE], |product, factor| {
                let factor = self.fraction(factor);
                self.times(product, factor)
            }),
            Expr::Neg(e) => {
                let [numerator, denominator] = self.fraction(e);
                [self.op(Op::Sub, ZERO, numerator), denominator]
            }
            Expr::Abs(e) => {
                let [numerator, denominator] = self.fraction(e);
                [self.abs(numerator), denominator]
            }
            Expr::Inverse(e) => {
                let value = self.fraction(e);
                self.inverse(value)
            }
            Expr::Power(base, exponent) => {
                let (base, exponent) = (self.fraction(base), self.constant((*exponent).into()));
                base.map(|part| self.op(Op::Pow, part, exponent))
            }
            Expr::Exponential(base, exponent) => {
                let (base, exponent) = (self.fraction(base), self.integer(exponent));
                let power = base.map(|part| self.op(Op::Pow, part, exponent));
                if !self.is_in_post {
                    return power;
                }
                let (inverse, opposite) = (self.inverse(base), self.op(Op::Sub, ZERO, exponent));
                let below = inverse.map(|part| self.op(Op::Pow, part, opposite));
                self.times(power, below)
            }
            Expr::Div(a, b) => {
                let [a, b, _] = self.aligned_terms(a, b);
                [self.op(Op::Div, a, b), ONE]
            }
            Expr::Mod(a, b) | Expr::Min(a, b) | Expr::Max(a, b) => {
                let [a, b, denominator] = self.aligned_terms(a, b);
                let op = match expr {
                    Expr::Mod(..) => Op::Mod,
                    Expr::Min(..) => Op::Min,
                    _ => Op::Max,
                };
                [self.op(op, a, b), denominator]
            }
            Expr::Bracket(cond) => [self.truth(cond), ONE],
            Expr::Special(Special::Factorial, operands) if let [n] = &operands[..] => {
                let n = self.integer(n);
                [self.op(Op::Factorial, n, ZERO), ONE]
            }
            Expr::Special(Special::Binomial, operands) if let [n, k] = &operands[..] => {
                let (n, k) = (self.integer(n), self.integer(k));
                [self.op(Op::Binomial, n, k), ONE]
            }
            Expr::Harmonic(_) | Expr::Log2(_) | Expr::Special(..) => {
                unreachable!("only bounds have these functions")
            }
        }
    }

    /// A sum or a difference.
    pub fn on_numerators(&mut self, op: Op, a: Fraction, b: Fraction) -> Fraction {
        let [a, b, denominator] = self.aligned(a, b);
        [self.op(op, a, b), denominator]
    }

    /// Jumps if the truth of the condition is `wanted`.
    pub fn jump_if(&mut self, wanted: bool, cond: &Cond, to: Label) {
        match cond {
            Cond::Constant(holds) if *holds == wanted => self.emit(Instr::Jump(to)),
            Cond::Constant(_) => {}
            Cond::Compare(a, relation, b) => {
                let [a, b, _] = self.aligned_terms(a, b);
                self.compare(wanted, a, *relation, b, to);
            }
            Cond::Not(inner) => self.jump_if(!wanted, inner, to),
            // One part is enough to make `&&` false, or `||` true.
            Cond::And(parts) | Cond::Or(parts) if matches!(cond, Cond::Or(_)) == wanted => {
                parts.iter().for_each(|part| self.jump_if(wanted, part, to))
            }
            Cond::And(parts) | Cond::Or(parts) => {
                let past = self.label();
                match parts.split_last() {
                    None => self.emit(Instr::Jump(to)),
                    Some((last, others)) => {
                        others.iter().for_each(|part| self.jump_if(!wanted, part, past));
                        self.jump_if(wanted, last, to);
                    }
                }
                self.place(past);
            }
        }
    }

    /// Jumps if the truth of a comparison of integers is `wanted`.
    pub fn compare(&mut self, wanted: bool, a: Reg, relation: Relation, b: Reg, to: Label) {
        let relation = if wanted { relation } else { relation.opposite() };
        match self.code.constant(a).zip(self.code.constant(b)) {
            Some((a, b)) if relation.admits(a.cmp(b)) => self.emit(Instr::Jump(to)),
            Some(_) => {}
            None => self.emit(Instr::JumpIf(a, relation.into(), b, to)),
        }
    }

    /// 1 where the condition holds, else 0.
    fn truth(&mut self, cond: &Cond) -> Reg {
        let mut fold = |op, start, parts: &[Cond]| {
            parts.iter().fold(start, |all, part| {
                let part = self.truth(part);
                self.op(op, all, part)
            })
        };
        match cond {
            Cond::And(parts) => fold(Op::Mul, ONE, parts),
            Cond::Or(parts) => fold(Op::Max, ZERO, parts),
            Cond::Constant(holds) => [ZERO, ONE][usize::from(*holds)],
            Cond::Compare(a, relation, b) => {
                let [a, b, _] = self.aligned_terms(a, b);
                self.op(Op::Test((*relation).into()), a, b)
            }
            Cond::Not(inner) => {
                let inner = self.truth(inner);
                self.op(Op::Sub, ONE, inner)
            }
        }
    }

    fn aligned_terms(&mut self, a: &Expr, b: &Expr) -> [Reg; 3] {
        let (a, b) = (self.fraction(a), self.fraction(b));
        self.aligned(a, b)
    }

    /// The numerators of two fractions over one denominator, and that denominator.
    fn aligned(&mut self, [a, below_a]: Fraction, [b, below_b]: Fraction) -> [Reg; 3] {
        if below_a == below_b {
            return [a, b, below_a];
        }
        [(a, below_b), (b, below_a), (below_a, below_b)].map(|(x, y)| self.op(Op::Mul, x, y))
    }

    fn times(&mut self, a: Fraction, b: Fraction) -> Fraction {
        [0, 1].map(|part| self.op(Op::Mul, a[part], b[part]))
    }

    /// The outer `max` changes nothing, but shows the range that the result is not negative.
    fn abs(&mut self, value: Reg) -> Reg {
        let negative = self.op(Op::Sub, ZERO, value);
        let size = self.op(Op::Max, value, negative);
        self.op(Op::Max, size, ZERO)
    }

    /// The sign goes to the numerator, which also makes the inverse of 0 be `0/1`.
    fn inverse(&mut self, [numerator, denominator]: Fraction) -> Fraction {
        let (minus_one, negative) = (self.constant((-1).into()), self.op(Op::Sub, ZERO, numerator));
        let sign = self.op(Op::Min, numerator, ONE);
        let sign = self.op(Op::Max, sign, minus_one);
        let size = self.op(Op::Max, numerator, negative);
        [self.op(Op::Mul, sign, denominator), self.op(Op::Max, size, ONE)]
    }
}
