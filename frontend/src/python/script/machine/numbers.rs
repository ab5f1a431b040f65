//! Operations on numbers of all sorts: plain ones, totals, figures, drawn reals and infinities.

use std::cmp::Ordering;

use meanwhile_ir::Rational;

use super::context::{Halt, Machine, Outcome, raise};
use super::counters::Verdict;
use super::reals::{new_real, real, real_floor, real_order};
use super::unknowns::{of_figure, vague};
use crate::python::script::code::{Comparison, Operator};
use crate::python::script::values::{
    Figure, Interval, Kind, Noise, Snag, Symbol, Total, Value, from_float, to_float,
};

/// The longest number, in bits.
const LONGEST: u64 = 200_000;

/// Both operands are numbers.
pub fn binary(m: &mut Machine, operator: Operator, a: &Value, b: &Value) -> Outcome {
    use Operator as O;
    if let (Value::Number(left, x), Value::Number(right, y)) = (a, b) {
        return plain(m, operator, (*left, x), (*right, y));
    }
    let kind = a.kind().max(b.kind()).unwrap_or(Kind::Float).max(Kind::Integer);
    match (operator, b) {
        (O::OldDivide, _) => {
            return binary(m, if kind == Kind::Integer { O::FloorDivide } else { O::Divide }, a, b);
        }
        (O::Divide | O::FloorDivide | O::Remainder, Value::Number(_, zero)) if zero.is_zero() => {
            return raise("ZeroDivisionError", "division by zero");
        }
        (O::Divide, Value::Number(_, divisor)) => {
            return binary(m, O::Multiply, a, &Value::Number(quotient_kind(kind), divisor.recip()));
        }
        (O::Subtract, _) => {
            let opposite = binary(m, O::Multiply, b, &(-1_i64).into())?;
            return if opposite.kind().is_some() {
                binary(m, O::Add, a, &opposite)
            } else {
                Ok(opposite)
            };
        }
        (O::FloorDivide, _) => {
            let quotient = binary(m, O::Divide, a, b)?;
            return Ok(retype(&floor(m, &quotient)?, kind));
        }
        _ => {}
    }
    if let (Some(x), Some(y)) = (a.to_figure(), b.to_figure()) {
        let figure = of_figures(operator, &x, &y, kind);
        return of_figure(m, figure, &[a, b]);
    }
    let linear = |x: &Value, y: &Value| match (operator, x, y) {
        (O::Add, Value::Total(total), _) => Some(total.plus(&y.to_total()?).into()),
        (O::Multiply, Value::Total(total), Value::Number(_, factor)) => {
            Some(total.scaled(kind, factor).into())
        }
        (O::Add, Value::Infinite(_), Value::Number(..)) => Some(x.clone()),
        (O::Multiply, Value::Infinite(sign), Value::Number(_, factor)) if !factor.is_zero() => {
            Some(Value::Infinite(if factor.is_negative() { sign.reverse() } else { *sign }))
        }
        (O::Add | O::Multiply, _, Value::Number(_, number)) => {
            let (id, factor, offset) = real(x)?;
            let (factor, offset) = if operator == O::Add {
                (factor.clone(), offset + number)
            } else {
                (factor * number, offset * number)
            };
            Some(new_real(id, factor, offset))
        }
        _ => None,
    };
    match linear(a, b).or_else(|| linear(b, a)) {
        Some(value) => Ok(value),
        None => vague(m, "this operator is not read for these numbers", &[a, b]),
    }
}

fn quotient_kind(kind: Kind) -> Kind {
    if kind == Kind::Fraction { kind } else { Kind::Float }
}

fn of_figures(operator: Operator, x: &Figure, y: &Figure, kind: Kind) -> Result<Figure, Snag> {
    let exponent = y.sides.exact().filter(|_| y.meaning.is_none());
    let is_settled_truth = |own: &Figure| own.kind < Kind::Integer && own.noise == Noise::Settled;
    match (operator, exponent.and_then(Rational::to_i64)) {
        (Operator::Add, _) => Ok(x.plus(y)),
        (Operator::Multiply, _) => x.times(y),
        (Operator::And, _) if is_settled_truth(x) && is_settled_truth(y) => {
            Ok(x.times(y)?.of_kind(x.kind.max(y.kind)))
        }
        (Operator::Divide, _) => Ok(x.times(&y.inverse()?)?.of_kind(quotient_kind(kind))),
        (Operator::Power, Some(whole @ 0..=1_000)) => Ok(x.power(whole as u32)?.of_kind(kind)),
        (Operator::Power, Some(whole @ -1_000..0)) => x.power(-whole as u32)?.inverse(),
        (Operator::Power, _) if exponent == Some(&Rational::new(1, 2)) => {
            x.map(Kind::Float, Interval::sqrt)
        }
        (Operator::Power, _) => {
            x.map(Kind::Float, Interval::ln)?.times(y)?.map(Kind::Float, Interval::exp)
        }
        _ => Err(Snag::Vague("this operator is not read for a total over the trials")),
    }
}

fn plain(
    m: &mut Machine,
    operator: Operator,
    (left, x): (Kind, &Rational),
    (right, y): (Kind, &Rational),
) -> Outcome {
    use Operator as O;
    let (joint, bits) = (left.max(right), x.bits() + y.bits());
    let mut kind = joint.max(Kind::Integer);
    if bits > 128 {
        m.charge((bits / 16 + bits * bits / 40_000) as usize);
    }
    let too_long = |m: &Machine| {
        m.refuse(&format!("a number is longer than the limit of {LONGEST} bits"), &[])
    };
    let number = match operator {
        _ if bits > LONGEST => return too_long(m),
        O::Add if joint == Kind::NumpyTruth => return Ok(Value::Number(joint, x.max(y).clone())),
        O::Multiply if joint == Kind::NumpyTruth => return Ok(Value::Number(joint, x * y)),
        O::Subtract if joint == Kind::NumpyTruth => {
            return raise("TypeError", "numpy's truth values have no `-`");
        }
        O::Add => x + y,
        O::Subtract => x - y,
        O::Multiply => x * y,
        O::Divide | O::OldDivide | O::FloorDivide | O::Remainder if y.is_zero() => {
            return raise("ZeroDivisionError", "division by zero");
        }
        O::OldDivide if kind == Kind::Integer => (x / y).floor(),
        O::Divide | O::OldDivide => {
            kind = quotient_kind(kind);
            x / y
        }
        O::FloorDivide => {
            kind = if kind == Kind::Fraction { Kind::Integer } else { kind };
            (x / y).floor()
        }
        O::Remainder => x - &((x / y).floor() * y),
        O::Power if x.is_zero() && y.is_negative() => {
            return raise("ZeroDivisionError", "a negative power of zero");
        }
        O::Power if y.is_integer() => {
            let is_unit = x.is_zero() || x.abs().is_one();
            let fits = |own: &i64| is_unit || (*own as u64).saturating_mul(x.bits()) <= LONGEST;
            let Some(exponent) =
                y.abs().to_i64().filter(fits).and_then(|own| u32::try_from(own).ok())
            else {
                return too_long(m);
            };
            m.charge((u64::from(exponent) * x.bits() / 16).min(LONGEST) as usize);
            if y.is_negative() {
                kind = quotient_kind(kind);
            }
            if y.is_negative() { x.recip() } else { x.clone() }.pow(exponent)
        }
        O::Power if x.is_zero() => return Ok(Value::Number(Kind::Float, Rational::ZERO)),
        O::Power if m.context.sampling.is_some() => {
            return approximate(m, libm::pow(to_float(x), to_float(y)));
        }
        O::Power => {
            let [x, y] = [x, y].map(|own| Figure::constant(Kind::Float, own.clone().into()));
            m.charge(20_000);
            return of_figure(m, of_figures(operator, &x, &y, Kind::Float), &[]);
        }
        _ if kind > Kind::Integer || operator == O::Matrix => {
            return raise("TypeError", "unsupported operand types");
        }
        O::ShiftLeft | O::ShiftRight => match y.to_i64().filter(|shift| *shift < LONGEST as i64) {
            Some(..0) => return raise("ValueError", "negative shift count"),
            Some(shift) => (x * &Rational::dyadic(
                1.into(),
                if operator == O::ShiftLeft { shift } else { -shift },
            ))
                .floor(),
            None => return too_long(m),
        },
        O::And | O::Or | O::Xor | O::Matrix => {
            let (x, y) = (x.to_big().to_integer(), y.to_big().to_integer());
            kind = joint;
            Rational::from(if operator == O::And {
                x & y
            } else if operator == O::Or {
                x | y
            } else {
                x ^ y
            })
        }
    };
    let is_no_float =
        |own: &Rational| own.to_words().is_none_or(|(_, below)| !(below as u64).is_power_of_two());
    if kind == Kind::Float && !m.state.top().code.is_library {
        m.context.has_rounded |= [x, y, &number].into_iter().any(is_no_float);
    }
    // A simulation rounds as floats do, so that its numbers stay short.
    if kind == Kind::Float && m.context.sampling.is_some() && number.bits() > 62 {
        return approximate(m, to_float(&number));
    }
    Ok(Value::Number(kind, number))
}

/// A float of a simulation, with 40 significant bits.
pub fn approximate(m: &mut Machine, number: f64) -> Outcome {
    m.charge(10);
    match from_float(f64::from_bits(number.to_bits() >> 13 << 13)) {
        Some(number) => Ok(Value::Number(Kind::Float, number)),
        None => vague(m, "a float is infinite or no number", &[]),
    }
}

/// Both operands are numbers.
pub fn compare(m: &mut Machine, comparison: Comparison, a: &Value, b: &Value) -> Outcome {
    let is_numpy = a.kind() == Some(Kind::NumpyTruth) || b.kind() == Some(Kind::NumpyTruth);
    let order = match (a, b) {
        (Value::Number(left, x), Value::Number(right, y)) => {
            if x == y && left.max(right) == &Kind::Float && !m.state.top().code.is_library {
                note_tie(m);
            }
            x.cmp(y)
        }
        (Value::Infinite(x), Value::Infinite(y)) => x.cmp(y),
        (Value::Infinite(sign), _) => *sign,
        (_, Value::Infinite(sign)) => sign.reverse(),
        (Value::Total(total), Value::Number(_, level)) if is_above(m, total, level)? => {
            Ordering::Greater
        }
        (Value::Number(_, level), Value::Total(total)) if is_above(m, total, level)? => {
            Ordering::Less
        }
        (_, Value::Number(_, level)) if real(a).is_some() => real_order(m, a, level)?,
        (Value::Number(_, level), _) if real(b).is_some() => real_order(m, b, level)?.reverse(),
        _ => match (a.to_figure(), b.to_figure()) {
            (Some(x), Some(y)) => {
                let holds = x.plus(&y.scaled(&-Rational::ONE)).compare(comparison);
                return of_figure(m, holds, &[a, b]);
            }
            _ => return vague(m, "these numbers cannot be compared", &[a, b]),
        },
    };
    Ok(retype(
        &comparison.holds(order).into(),
        if is_numpy { Kind::NumpyTruth } else { Kind::Truth },
    ))
}

/// Whether a counter is known to have passed a number. If it could be, that is a lesson.
fn is_above(m: &mut Machine, total: &Total, level: &Rational) -> Outcome<bool> {
    if total.least.as_ref().is_some_and(|least| least > level) {
        return Ok(true);
    }
    let is_lesson =
        total.kept().next().is_none() && m.context.lessons.counters.inspect(total, Some(level));
    if is_lesson { Err(Halt::Learned.into()) } else { Ok(false) }
}

/// Notes a place where floats could make a run go otherwise than exact numbers do.
pub fn note_tie(m: &mut Machine) {
    if m.context.has_rounded && m.context.tie.is_none() {
        m.context.tie = Some(m.state.span());
    }
}

pub fn retype(value: &Value, kind: Kind) -> Value {
    match value {
        Value::Number(_, number) => Value::Number(kind, number.clone()),
        Value::Figure(figure) => figure.of_kind(kind).into(),
        Value::Total(total) => Total { kind, ..(**total).clone() }.into(),
        other => other.clone(),
    }
}

pub fn floor(m: &mut Machine, value: &Value) -> Outcome {
    match value {
        Value::Number(_, number) => Ok(Value::Number(Kind::Integer, number.floor())),
        Value::Figure(figure) => of_figure(m, figure.floor(), &[value]),
        _ if value.kind() == Some(Kind::Integer) => Ok(value.clone()),
        _ if real(value).is_some() => real_floor(m, value),
        _ => vague(m, "this number cannot be rounded", &[value]),
    }
}

/// The result of a `+=`. After a draw, it is taken for a counter until something looks at it.
pub fn counted(m: &mut Machine, sum: Value) -> Outcome {
    let may_count = m.state.marks.has_drawn && m.context.sampling.is_none();
    let Value::Number(kind @ (Kind::Integer | Kind::Float), number) = &sum else { return Ok(sum) };
    let Some([line, calls]) = may_count.then(|| m.site()) else { return Ok(sum) };
    let least = match m.context.lessons.counters.judge(line, number) {
        Verdict::Plain => return Ok(sum),
        Verdict::Counter(least) => least,
        Verdict::Learned => return Err(Halt::Learned.into()),
    };
    let symbol = Symbol::Counter { line, calls };
    let Err(at) = m.state.marks.counters.binary_search(&symbol) else {
        m.context.lessons.counters.rule_out(&symbol);
        return Err(Halt::Learned.into());
    };
    m.state.marks.counters.insert(at, symbol);
    Ok(Total { offset: number.clone(), least, ..Total::of(*kind, symbol) }.into())
}
