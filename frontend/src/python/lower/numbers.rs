//! Python's arithmetic, on exact numbers.

use ast::Operator;

use super::prelude::*;
use crate::limits;

/// An integer expression with more terms goes in a temporary, and a longer fraction is refused.
const LONG: usize = 200;
const LONGEST: usize = 2_000;

/// `p/2` is still a probability, and `percent/100` makes one of an integer. This lies between.
const SMALL_DIVISOR: i64 = 4;

const BY_ZERO: &str = "the divisor is 0";

/// How a number is made an integer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Up,
    TowardsZero,
    /// To the nearest, and halves to the even one.
    Nearest,
}

/// Whether a float holds a number exactly, unless it is huge.
pub fn is_binary(value: &Rational) -> bool {
    value.denominator().to_i64().is_some_and(|below| below.count_ones() == 1)
}

impl<'a> Reader<'a, '_> {
    /// The value as an operand of arithmetic, which raises an exception for a label.
    pub(super) fn number(&mut self, value: Value<'a>) -> Read<Number> {
        const WHY: &str = "this is `None` or a string, where a number is due";
        match value {
            Value::Number(number) => Ok(number),
            Value::Mixed(Mixed { rank, number: Some(number), .. }) => {
                self.raise_if(unequal(rank, integer(0)), WHY)?;
                Ok(number)
            }
            Value::Label(_) | Value::Mixed(_) => self.raise(WHY),
            Value::Real { .. } => self.refuse_real(),
            other => self.refuse_for("arithmetic on", &other),
        }
    }

    /// The value as a count or an index.
    pub(super) fn whole(&mut self, value: Value<'a>) -> Read<Number> {
        let number = self.number(value)?;
        self.known.roles.whole |= number.traits.inputs;
        if number.traits.is(BOOL | INT) && self.is_integral(&number.expr) {
            return Ok(number);
        }
        self.refuse_with(
            "an integer is due here, and this may be a float",
            "use `//` or `int(...)`",
        )
    }

    /// Says, once, that the outcome of a comparison or a rounding may differ with floats.
    pub(super) fn note_rounding(&mut self, traits: Traits) {
        if traits.may_be(ROUNDED) && !std::mem::replace(&mut self.has_noted_rounding, true) {
            let note =
                Note::new(self.span, "this is worked out exactly, where a float would round");
            let help = "a run of the file can differ: there `0.1 + 0.2 == 0.3` is false";
            self.code.warnings.push(note.help(help));
        }
    }

    pub(super) fn arithmetic(&mut self, a: Number, operator: Operator, b: Number) -> Read<Number> {
        let (first, second) = (a.traits, b.traits);
        let is_logic = matches!(operator, Operator::BitAnd | Operator::BitOr | Operator::BitXor);
        if first.may_be(BOOL)
            && second.may_be(BOOL)
            && first.join(second).may_be(NUMPY)
            && !is_logic
        {
            let message = "arithmetic on two of numpy's truth values is not read";
            return self.refuse_with(message, "put `int(...)` around one");
        }
        let both = first.least.zip(second.least);
        let naturals = both.filter(|(a, b)| *a >= 0 && *b >= 0);
        let result = match operator {
            Operator::Add => {
                let least = both.and_then(|(a, b)| a.checked_add(b));
                Number::new(plus(a.expr, b.expr), first.combined(second, least))
            }
            Operator::Sub => {
                let taken = b.constant().and_then(|value| value.ceil().to_i64());
                let taken = taken.or(second.is(BOOL).then_some(1));
                let least = first.least.zip(taken).and_then(|(a, b)| a.checked_sub(b));
                Number::new(minus(a.expr, b.expr), first.combined(second, least))
            }
            Operator::Mult => {
                let mut traits =
                    first.combined(second, naturals.and_then(|(a, b)| a.checked_mul(b)));
                let is_tiny = |k: &Rational| k.abs() < Rational::new(1, SMALL_DIVISOR);
                traits.inputs *= u64::from(!a.constant().or(b.constant()).is_some_and(is_tiny));
                Number::new(times(a.expr, b.expr), traits)
            }
            Operator::Div => self.divide(a, b)?,
            Operator::FloorDiv | Operator::Mod => {
                self.divide_whole(a, b, operator == Operator::Mod)?
            }
            Operator::Pow => self.power(a, b)?,
            Operator::LShift | Operator::RShift => {
                let (a, b) = (self.whole(a.into())?, self.whole(b.into())?);
                self.raise_if(less(b.expr.clone(), integer(0)), "the shift is negative")?;
                let scale = self.power(2.into(), Number::natural(b.expr))?;
                let is_left = operator == Operator::LShift;
                self.arithmetic(
                    a,
                    if is_left { Operator::Mult } else { Operator::FloorDiv },
                    scale,
                )?
            }
            Operator::MatMult => return self.refuse("`@` is not read"),
            _ => self.bitwise(a, operator, b)?,
        };
        self.within_limits(result)
    }

    pub(super) fn within_limits(&mut self, mut number: Number) -> Read<Number> {
        let is_admitted = |r: &mut Self, value| r.code.admits_number(value, r.span);
        let parts = match &number.expr {
            Expr::Sum(parts) | Expr::Product(parts) => parts,
            alone => std::slice::from_ref(alone),
        };
        if !parts.iter().filter_map(constant).all(|value| is_admitted(self, value)) {
            return Err(Halt::Refused);
        }
        let size = number.expr.size();
        self.spend(size / 8)?;
        if size > LONG && self.is_integral(&number.expr) {
            number.expr = self.pinned(number.expr);
        } else if size > LONGEST {
            return self
                .refuse(format!("this fraction has more terms than the limit of {LONGEST}"));
        }
        Ok(number)
    }

    fn raise_at_zero(&mut self, divisor: &Number) -> Read<()> {
        match divisor.traits.is_at_least(1) || self.is_param(&divisor.expr) {
            true => Ok(()),
            false => self.raise_if(equal(divisor.expr.clone(), integer(0)), BY_ZERO),
        }
    }

    fn divide(&mut self, a: Number, b: Number) -> Read<Number> {
        let is_natural = a.traits.is_at_least(0) && b.traits.is_at_least(0);
        let mut traits = a.traits.combined(b.traits, is_natural.then_some(0));
        if traits.may_be(INT) {
            if let Some(print) =
                self.module.tree.old_print.filter(|_| !self.module.imports_division)
            {
                let line = self.text[..print.start.min(self.text.len())].matches('\n').count() + 1;
                return self.refuse_with(
                    format!("this `/` rounds down in Python 2, whose `print` is in line {line}"),
                    "write `//`, or `from __future__ import division`",
                );
            }
            traits.flags = traits.flags & !INT | FLOAT;
        }
        self.raise_at_zero(&b)?;
        let is_small = b.constant().is_some_and(|k| k.abs() <= Rational::from(SMALL_DIVISOR));
        traits.inputs *= u64::from(is_small);
        let is_exact = b.constant().is_some_and(|divisor| is_binary(&divisor.recip()));
        let expr = over(a.expr, b.expr);
        if traits.may_be(FLOAT) && !is_exact && !constant(&expr).is_some_and(is_binary) {
            traits.flags |= ROUNDED;
        }
        Ok(Number::new(expr, traits))
    }

    /// `a // b` or `a % b`. Both round down, so a remainder has the sign of the divisor.
    fn divide_whole(&mut self, a: Number, b: Number, wants_rest: bool) -> Read<Number> {
        self.raise_at_zero(&b)?;
        self.note_rounding(a.traits.join(b.traits));
        let is_positive = b.traits.is_at_least(0);
        let is_natural = is_positive && (wants_rest || a.traits.is_at_least(0));
        let traits = Traits { inputs: 0, ..a.traits.combined(b.traits, is_natural.then_some(0)) };
        if self.is_integral(&a.expr) && self.is_integral(&b.expr) {
            let expr = self.floor_division(a.expr, b.expr, is_positive, wants_rest)?;
            return Ok(Number::new(expr, traits));
        }
        let times_over = self.floor(&over(a.expr.clone(), b.expr.clone()))?;
        let rest = minus(a.expr, times(b.expr, times_over.clone()));
        Ok(Number::new(if wants_rest { rest } else { times_over }, traits))
    }

    fn floor_division(
        &mut self,
        a: Expr,
        b: Expr,
        is_positive: bool,
        wants_rest: bool,
    ) -> Read<Expr> {
        let part = |is_positive| match (is_positive, wants_rest) {
            (true, false) => quotient(a.clone(), b.clone()),
            (true, true) => remainder(a.clone(), b.clone()),
            (false, false) => quotient(fold::neg(a.clone()), fold::neg(b.clone())),
            (false, true) => fold::neg(remainder(fold::neg(a.clone()), fold::neg(b.clone()))),
        };
        if is_positive || constant(&b).is_some() {
            return Ok(part(is_positive || constant(&b).is_some_and(Rational::is_positive)));
        }
        let result = self.variable(None);
        self.fork(Test::of(less(integer(0), b.clone())), |r, is_positive| {
            r.set(result, part(is_positive));
            Ok(())
        })?;
        Ok(var(result))
    }

    fn floor(&mut self, expr: &Expr) -> Read<Expr> {
        let (above, below) = self.ratio(expr)?;
        self.floor_division(above, below, false, false)
    }

    /// An integer near a number.
    pub(super) fn rounded(&mut self, number: Number, rounding: Rounding) -> Read<Number> {
        let traits = Traits { flags: INT, ..number.traits };
        if self.is_integral(&number.expr) {
            return Ok(Number { traits, ..number });
        }
        self.note_rounding(number.traits);
        let expr = number.expr;
        let expr = match rounding {
            Rounding::Down => self.floor(&expr)?,
            Rounding::TowardsZero if traits.is_at_least(0) => self.floor(&expr)?,
            Rounding::Up => fold::neg(self.floor(&fold::neg(expr))?),
            Rounding::TowardsZero | Rounding::Nearest => {
                let down = self.floor(&expr)?;
                let down = self.pinned(down);
                let (rest, half) =
                    (minus(expr.clone(), down.clone()), Expr::Number(Rational::new(1, 2)));
                let is_odd = equal(remainder(down.clone(), integer(2)), integer(1));
                let goes_up = match rounding {
                    Rounding::Nearest => {
                        or(less(half.clone(), rest.clone()), and(equal(rest, half), is_odd))
                    }
                    _ => and(less(expr, integer(0)), less(integer(0), rest)),
                };
                plus(down, fold::bracket(goes_up))
            }
        };
        Ok(Number::new(expr, Traits { inputs: 0, ..traits }))
    }

    fn power(&mut self, base: Number, exponent: Number) -> Read<Number> {
        if !self.is_integral(&exponent.expr) {
            return self.refuse("a power whose exponent is no integer is not read");
        }
        let least = base.traits.least.filter(|least| *least >= 0).map(|least| least.min(1));
        let traits =
            Traits { inputs: base.traits.inputs, ..base.traits.combined(exponent.traits, least) };
        let raised = |r: &mut Self, exponent: Expr| match constant(&exponent) {
            Some(k) if *k > Rational::from(i64::from(limits::EXPONENT)) => {
                r.refuse(format!("this exponent is above the limit of {}", limits::EXPONENT))
            }
            Some(k) if k.is_zero() => Ok(Number::new(integer(1), traits)),
            Some(_) => Ok(Number::new(r.code.power(base.expr.clone(), exponent, r.span), traits)),
            None => Ok(Number::new(
                Expr::Exponential(base.expr.clone().into(), exponent.into()),
                traits,
            )),
        };
        if exponent.traits.is_at_least(0) {
            return raised(self, exponent.expr);
        }
        if self.is_fixed(&exponent.expr) {
            self.known.roles.exponent |= exponent.traits.inputs;
        }
        let one = Number::new(integer(1), Traits::new(FLOAT, None));
        // `2**(k - 1)` is `2**k / 2`, which needs no branch and has a constant denominator.
        if let Some(shift) = exponent.traits.least.filter(|least| *least >= -64)
            && base.constant().is_some_and(|base| !base.is_zero())
        {
            let above = raised(self, shifted(exponent.expr.clone(), -shift))?;
            let below = raised(self, integer(-shift))?;
            let below = self.arithmetic(below, Operator::Mult, one)?;
            let mut result = self.divide(above, below)?;
            result.traits.flags |= traits.flags * u8::from(exponent.constant().is_none());
            return Ok(result);
        }
        let result =
            self.choose(Test::of(less(exponent.expr.clone(), integer(0))), |r, is_negative| {
                if !is_negative {
                    return Ok(raised(r, exponent.expr.clone())?.into());
                }
                let below = raised(r, fold::neg(exponent.expr.clone()))?;
                Ok(r.divide(one.clone(), below)?.into())
            })?;
        self.number(result)
    }

    fn bitwise(&mut self, a: Number, operator: Operator, b: Number) -> Read<Number> {
        let (a, b) = (self.whole(a.into())?, self.whole(b.into())?);
        let is_natural = a.traits.is_at_least(0) && b.traits.is_at_least(0);
        let mut traits =
            Traits { inputs: 0, ..a.traits.combined(b.traits, is_natural.then_some(0)) };
        if a.traits.is(BOOL) && b.traits.is(BOOL) {
            traits.flags &= !INT;
        }
        traits.flags |= a.traits.flags & b.traits.flags & BOOL;
        let is_bit = |n: &Number| n.traits.is(BOOL) || matches!(small(&n.expr), Some(0 | 1));
        let (a, b) = if is_bit(&a) { (b, a) } else { (a, b) };
        let common = match (small(&a.expr), small(&b.expr)) {
            (Some(a), Some(b)) => integer(a & b),
            _ if is_bit(&a) => times(a.expr.clone(), b.expr.clone()),
            _ if is_bit(&b) => times(remainder(a.expr.clone(), integer(2)), b.expr.clone()),
            _ => self.common_bits(a.expr.clone(), b.expr.clone())?,
        };
        let expr = match operator {
            Operator::BitAnd => common,
            Operator::BitOr => minus(plus(a.expr, b.expr), common),
            _ => minus(plus(a.expr, b.expr), times(integer(2), common)),
        };
        Ok(Number::new(expr, traits))
    }

    /// `a & b`, bit by bit until `a` has only zeros or only ones left.
    fn common_bits(&mut self, a: Expr, b: Expr) -> Read<Expr> {
        let [a, b, common, weight] = [a, b, integer(0), integer(1)].map(|e| self.temporary(e));
        self.repeat_while(or(less(integer(0), var(a)), less(var(a), integer(-1))), |r| {
            let [first, second] = [a, b].map(|n| remainder(var(n), integer(2)));
            r.add_to(common, times(var(weight), times(first, second)));
            [a, b].into_iter().for_each(|n| r.set(n, quotient(var(n), integer(2))));
            r.add_to(weight, var(weight));
            Ok(())
        })?;
        self.add_to(common, fold::neg(times(var(a), times(var(weight), var(b)))));
        Ok(var(common))
    }
}
