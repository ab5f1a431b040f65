//! Operations on numbers of all sorts: plain ones, totals, figures, drawn reals and infinities.

use std::cmp::Ordering;

use meanwhile_ir::Rational;
use num_traits::ToPrimitive;

use super::context::{Halt, Head, Interrupt, Machine, Odds, Outcome, raise};
use crate::python::script::code::{Comparison, Operator};
use crate::python::script::report::Meaning;
use crate::python::script::values::{
    Blame, Doubt, Figure, Form, Id, Interval, Kind, Noise, Shape, Snag, Total, Value, from_float,
    to_float,
};

/// The longest number, in bits.
const LONGEST: u64 = 200_000;

/// The most integers that a real may be rounded to.
const MOST_FLOORS: i64 = 100_000;

/// How often more of the long trials in a sample may be told apart.
const DEEPEST: usize = 3;

const CONTINUOUS: &str = "it depends on the value of a continuous draw";

/// What comes of an operation that cannot be done with these operands.
pub fn vague(m: &mut Machine, why: &str, operands: &[&Value]) -> Outcome {
    if let Some(spread) = m.spread(operands) {
        return Ok(spread);
    }
    let mut doubt = m.new_doubt(why, operands);
    let only_looks =
        m.state.users_positions().next().is_some_and(|(frame, at)| frame.code.notes[at].only_looks);
    let mut is_counted = false;
    for operand in operands {
        match (operand, &mut m.context.trial) {
            (Value::Round, Some(trial)) => {
                trial.uses_round |= !only_looks;
                (doubt.why, doubt.blame) =
                    ("it depends on the number of the trial".into(), Some(Blame::Round));
            }
            (Value::Total(total), Some(trial)) if let Some((number, _)) = total.kept().next() => {
                trial.uses_round |= !only_looks && matches!(trial.head, Head::Test(..));
                let blame = Some(Blame::Place(trial.kept[number].place));
                return Ok(
                    Doubt { why: "it depends on the trials before".into(), blame, ..doubt }.into()
                );
            }
            (Value::Total(_), _) => is_counted = true,
            _ if operand.parts(Form::Real).is_some() => doubt.why = CONTINUOUS.into(),
            _ => {}
        }
    }
    let mut is_lesson = false;
    for operand in operands {
        if let Value::Total(total) = operand {
            is_lesson |= m.context.lessons.counters.inspect(total, None);
        }
    }
    if is_counted {
        doubt.why = "it needs the very value of a counter that has no bound".into();
    }
    if is_lesson { Err(Halt::Learned.into()) } else { Ok(doubt.into()) }
}

pub fn of_figure(m: &mut Machine, figure: Result<Figure, Snag>, operands: &[&Value]) -> Outcome {
    match figure {
        Ok(figure) => Ok(figure.into()),
        Err(Snag::Vague(why)) => vague(m, why, operands),
        Err(Snag::Tail) if m.context.lessons.depth >= DEEPEST => {
            vague(m, "it depends on the rare trials that go on for very long", operands)
        }
        Err(Snag::Tail) => {
            m.context.lessons.depth += 1;
            Err(Halt::Learned.into())
        }
    }
}

/// A plain number in the place of any, for a test or an index. Other values are given back.
pub fn force(m: &mut Machine, value: &Value) -> Outcome {
    match value {
        Value::Figure(figure)
            if let (Noise::Settled, Some(limit)) = (&figure.noise, figure.sides.exact()) =>
        {
            m.state.marks.is_limit = true;
            Ok(Value::Number(figure.kind, limit.clone()))
        }
        Value::Number(..) | Value::Infinite(_) => Ok(value.clone()),
        _ if value.kind().is_some() => {
            let unknown = vague(m, "it needs the very value of a total over the trials", &[value])?;
            m.refuse("", &[&unknown])
        }
        _ if m.spread(&[value]).is_some() => m.refuse("it depends on a clock or a plot", &[value]),
        _ => Ok(value.clone()),
    }
}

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
fn approximate(m: &mut Machine, number: f64) -> Outcome {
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
fn note_tie(m: &mut Machine) {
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

// Drawn reals. Given the comparisons so far, one is uniform between two ends.

pub fn new_real(between: Id, factor: Rational, offset: Rational) -> Value {
    let [factor, offset] = [factor, offset].map(|own| Value::Number(Kind::Float, own));
    match factor.number().is_some_and(Rational::is_zero) {
        true => offset,
        false => Value::group(Form::Real, [Value::Object(between), factor, offset]),
    }
}

fn real(value: &Value) -> Option<(Id, &Rational, &Rational)> {
    let [between, factor, offset] = value.parts(Form::Real)? else { return None };
    Some((between.id()?, factor.number()?, offset.number()?))
}

/// The ends of a real, in rising order.
fn ends(m: &Machine, value: &Value) -> Outcome<[Rational; 2]> {
    let found = real(value).and_then(|(id, factor, offset)| {
        let [low, high] = &m.state.heap.get(id).slots[..] else { return None };
        let mut ends = [low.number()? * factor + offset, high.number()? * factor + offset];
        ends.sort();
        Some(ends)
    });
    found.ok_or_else(|| Interrupt::Refuse(Doubt::new(m.state.span(), CONTINUOUS).into()))
}

/// Draws the piece between two of these rising points that a real lies in.
fn narrow(m: &mut Machine, value: &Value, points: &[Rational]) -> Outcome<usize> {
    let whole = &points[points.len() - 1] - &points[0];
    let chances = Vec::from_iter(points.windows(2).map(|piece| (&piece[1] - &piece[0]) / &whole));
    let piece = m.choose(Odds::Shares(std::rc::Rc::new(chances.into())))?;
    if let Some((id, factor, offset)) = real(value) {
        let ends = points[piece..=piece + 1]
            .iter()
            .map(|end| Value::Number(Kind::Float, (end - offset) / factor));
        m.state.heap.set(id, Shape::Between.with(ends.collect()));
    }
    Ok(piece)
}

fn real_order(m: &mut Machine, value: &Value, level: &Rational) -> Outcome<Ordering> {
    let [low, high] = ends(m, value)?;
    let is_below =
        high <= *level || (low < *level && narrow(m, value, &[low, level.clone(), high])? == 0);
    Ok(if is_below { Ordering::Less } else { Ordering::Greater })
}

fn real_floor(m: &mut Machine, value: &Value) -> Outcome {
    let [low, high] = ends(m, value)?;
    let first = low.floor();
    let Some(count) =
        (high.ceil() - &first).to_big().to_i64().filter(|count| *count <= MOST_FLOORS)
    else {
        return vague(m, CONTINUOUS, &[value]);
    };
    m.charge(4 * count as usize);
    let inner = (1..count).map(|step| &first + &Rational::from(step));
    let piece = narrow(m, value, &Vec::from_iter([low].into_iter().chain(inner).chain([high])))?;
    Ok(Value::Number(Kind::Integer, first + Rational::from(piece as i64)))
}
