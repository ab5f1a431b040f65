//! The functions of `math`, `statistics` and `fractions` whose values are fractions.

use ast::Operator;

use super::Call;
use super::built_in::as_float;
use crate::python::lower::numbers::Rounding;
use crate::python::lower::prelude::*;

impl<'a> Reader<'a, '_> {
    pub(super) fn maths_function(&mut self, name: &str, call: Call<'a, '_>) -> Read<Value<'a>> {
        let one = Value::from(Number::from(1));
        match name {
            "floor" | "ceil" | "trunc" => {
                let value = self.only(&call)?;
                let value =
                    if let Value::Real { .. } = value { value } else { self.number(value)?.into() };
                self.integer_near(
                    value,
                    match name {
                        "floor" => Rounding::Down,
                        "ceil" => Rounding::Up,
                        _ => Rounding::TowardsZero,
                    },
                )
            }
            "fabs" => {
                let number = self.only(&call).and_then(|value| self.number(value))?;
                Ok(as_float(Number::new(
                    fold::abs(number.expr),
                    Traits { least: Some(0), ..number.traits },
                ))
                .into())
            }
            "pow" => {
                let ([a, b], []) = self.parameters(&call, ["x", "y"], [])?;
                let (a, b) = (as_float(self.number(a)?), self.number(b)?);
                self.arithmetic(a, Operator::Pow, b).map(Value::from)
            }
            "prod" => self.only(&call).and_then(|source| self.total(source, Operator::Mult, one)),
            "fsum" => self
                .only(&call)
                .and_then(|source| self.total(source, Operator::Add, as_float(0.into()).into())),
            "mean" | "fmean" => {
                let mut mean = self.only(&call).and_then(|source| self.mean(source))?;
                mean.traits.flags |= INT * u8::from(name == "mean");
                Ok(mean.into())
            }
            "gcd" if call.arguments.named.is_empty() => {
                let numbers =
                    call.arguments.given.into_iter().map(|value| Ok(self.whole(value)?.expr));
                let numbers = numbers.collect::<Read<_>>()?;
                Ok(Number::natural(self.divisor(numbers)?).into())
            }
            "factorial" => {
                let last = self.only(&call).and_then(|value| self.whole(value))?;
                self.raise_if(less(last.expr.clone(), integer(0)), "the number is negative")?;
                self.total(
                    Value::range(1.into(), Number::int(shifted(last.expr, 1)), 1),
                    Operator::Mult,
                    one,
                )
            }
            "Fraction" => {
                let ([above], [below]) = self.parameters(&call, ["numerator"], ["denominator"])?;
                let mut above = self.whole(above)?;
                above.traits.flags = FRACTION;
                let below = below.map_or(Ok(1.into()), |below| self.whole(below))?;
                self.arithmetic(above, Operator::Div, below).map(Value::from)
            }
            _ => self.refuse_call(&call),
        }
    }

    pub(super) fn mean(&mut self, source: Value<'a>) -> Read<Number> {
        let source = if let Value::Iterator(_) = source {
            self.collect(Kind::Tuple, source)?
        } else {
            source
        };
        let total = self.total(source.clone(), Operator::Add, Number::from(0).into())?;
        let (total, length) =
            (as_float(self.number(total)?), Number::natural(self.length(source)?));
        self.arithmetic(total, Operator::Div, length)
    }
}
