//! The functions of numbers other than operators: rounding, extremes, roots and the like.

use meanwhile_ir::Rational;

use super::context::{Interrupt, Machine, Outcome, raise};
use super::numbers::{approximate, binary, compare, floor, note_tie, retype};
use super::unknowns::{force, of_figure, vague};
use crate::python::script::code::{Comparison, Operator};
use crate::python::script::report::Meaning;
use crate::python::script::values::{Figure, Interval, Kind, Value, from_float, to_float};

fn negated(m: &mut Machine, value: &Value) -> Outcome {
    if value.kind().is_some() {
        binary(m, Operator::Multiply, value, &(-1_i64).into())
    } else {
        Ok(value.clone())
    }
}

/// `round`, which takes a half to the even side.
pub fn round(m: &mut Machine, value: &Value, digits: Option<i64>) -> Outcome {
    let kind = if digits.is_some() {
        value.kind().unwrap_or(Kind::Float).max(Kind::Integer)
    } else {
        Kind::Integer
    };
    let digits = digits.unwrap_or(0).clamp(-400, 400);
    if value.kind() <= Some(Kind::Integer) && digits >= 0 {
        return Ok(retype(value, Kind::Integer));
    }
    let scale = Rational::from(10).pow(digits.unsigned_abs() as u32);
    let scale = if digits < 0 { scale.recip() } else { scale };
    let scaled = binary(m, Operator::Multiply, value, &Value::Number(Kind::Float, scale.clone()))?;
    let raised =
        binary(m, Operator::Add, &scaled, &Value::Number(Kind::Float, Rational::new(1, 2)))?;
    let mut nearest = floor(m, &raised)?;
    if let Some(tie) = raised.number().filter(|own| own.is_integer()) {
        nearest = Value::Number(kind, (tie / &Rational::from(2)).floor() * Rational::from(2));
    }
    let rounded = match nearest.kind() {
        Some(_) => retype(
            &binary(m, Operator::Multiply, &nearest, &Value::Number(kind, scale.recip()))?,
            kind,
        ),
        None => nearest,
    };
    let Some(before) = value.to_figure().filter(|own| own.meaning.is_some()) else {
        return Ok(rounded);
    };
    // Where the rounded number has no limit, it is at least within half a step of the other's mean.
    let half = scale.recip() / Rational::from(2);
    let around = before.sides.plus(&Interval { low: -&half, high: half });
    let meaning = before.meaning.unwrap_or(Meaning::Mean);
    let after = rounded
        .to_figure()
        .unwrap_or_else(|| Figure::lasting(kind, around, meaning, Default::default()));
    Ok(Figure { unrounded: Some(before.into()), ..after }.into())
}

/// The least or the greatest of two numbers.
pub fn extreme(m: &mut Machine, is_max: bool, a: &Value, b: &Value) -> Outcome {
    let is_figure = |value: &Value| matches!(value, Value::Figure(_));
    if let (Some(x), Some(y), true) = (a.to_figure(), b.to_figure(), is_figure(a) || is_figure(b)) {
        let sign = if is_max { Rational::ONE } else { -Rational::ONE };
        let found = x.scaled(&sign).max(&y.scaled(&sign)).map(|own| own.scaled(&sign));
        return of_figure(m, found, &[a, b]);
    }
    let passes = compare(m, if is_max { Comparison::Greater } else { Comparison::Less }, b, a)?;
    Ok(passes.number().map_or(passes.clone(), |passes| if passes.is_one() { b } else { a }.clone()))
}

/// A function of one number, by its name in `_machine.py`.
pub fn apply(m: &mut Machine, name: &str, value: &Value) -> Outcome {
    let is_negative = |m: &mut Machine| {
        let below = compare(m, Comparison::Less, value, &0_i64.into())?;
        Ok::<_, Interrupt>(force(m, &below)?.number().is_some_and(Rational::is_one))
    };
    match (name, value) {
        ("pi", _) if m.context.sampling.is_some() => return approximate(m, std::f64::consts::PI),
        ("pi", _) => return Ok(Figure::constant(Kind::Float, Interval::pi()).into()),
        ("floor" | "trunc" | "ceil", Value::Number(Kind::Float, own)) if own.is_integer() => {
            note_tie(m);
            return floor(m, value);
        }
        ("floor", _) => return floor(m, value),
        ("trunc", _) if value.kind() <= Some(Kind::Integer) => return floor(m, value),
        ("trunc", Value::Figure(figure))
            if !figure.sides.high.is_negative() && figure.spread().is_none() =>
        {
            return floor(m, value);
        }
        ("trunc", _) if !is_negative(m)? => return floor(m, value),
        ("ceil" | "trunc", _) => {
            let opposite = negated(m, value)?;
            let below = floor(m, &opposite)?;
            return negated(m, &below);
        }
        ("abs", Value::Figure(figure)) => return of_figure(m, figure.abs(), &[value]),
        ("abs", _) if is_negative(m)? => return negated(m, value),
        ("abs", _) => {
            return Ok(retype(value, value.kind().max(Some(Kind::Integer)).unwrap_or(Kind::Float)));
        }
        ("numerator", Value::Number(Kind::Integer | Kind::Fraction, own)) => {
            return Ok(Value::Number(Kind::Integer, own.numerator()));
        }
        ("denominator", Value::Number(Kind::Integer | Kind::Fraction, own)) => {
            return Ok(Value::Number(Kind::Integer, own.denominator()));
        }
        ("sqrt" | "log", Value::Number(_, own))
            if own.is_negative() || (name == "log" && own.is_zero()) =>
        {
            return raise("ValueError", "math domain error");
        }
        _ => {}
    }
    type Both = (fn(f64) -> f64, fn(&Interval) -> Option<Interval>);
    let (of_floats, of_sides): Both = match name {
        "sqrt" => (libm::sqrt, Interval::sqrt),
        "exp" => (libm::exp, Interval::exp),
        "log" => (libm::log, Interval::ln),
        "sin" => (libm::sin, |_| None),
        "cos" => (libm::cos, |_| None),
        "atan" => (libm::atan, |_| None),
        "erf" => (libm::erf, |_| None),
        _ => return vague(m, &format!("`{name}` is not read for this number"), &[value]),
    };
    match (value.to_figure(), m.context.sampling.is_some()) {
        (Some(Figure { meaning: None, sides, .. }), true) => {
            approximate(m, of_floats(to_float(&sides.low)))
        }
        (Some(figure), is_sampled) => {
            m.charge(if name == "sqrt" { 100 } else { 20_000 });
            let roughly =
                |sides: &Interval| Some(from_float(of_floats(to_float(&sides.low)))?.into());
            let found = if is_sampled {
                figure.map(Kind::Float, roughly)
            } else {
                figure.map(Kind::Float, of_sides)
            };
            of_figure(m, found, &[value])
        }
        (None, _) => vague(m, &format!("`{name}` is not read for this number"), &[value]),
    }
}
