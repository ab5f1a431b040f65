//! Drawn reals. Given the comparisons so far, one is uniform between two ends.

use std::cmp::Ordering;

use meanwhile_ir::Rational;
use num_traits::ToPrimitive;

use super::context::{Interrupt, Machine, Odds, Outcome};
use super::unknowns::{CONTINUOUS, vague};
use crate::python::script::values::{Doubt, Form, Id, Kind, Shape, Value};

/// The most integers that a real may be rounded to.
const MOST_FLOORS: i64 = 100_000;

pub fn new_real(between: Id, factor: Rational, offset: Rational) -> Value {
    let [factor, offset] = [factor, offset].map(|own| Value::Number(Kind::Float, own));
    match factor.number().is_some_and(Rational::is_zero) {
        true => offset,
        false => Value::group(Form::Real, [Value::Object(between), factor, offset]),
    }
}

pub fn real(value: &Value) -> Option<(Id, &Rational, &Rational)> {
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

pub fn real_order(m: &mut Machine, value: &Value, level: &Rational) -> Outcome<Ordering> {
    let [low, high] = ends(m, value)?;
    let is_below =
        high <= *level || (low < *level && narrow(m, value, &[low, level.clone(), high])? == 0);
    Ok(if is_below { Ordering::Less } else { Ordering::Greater })
}

pub fn real_floor(m: &mut Machine, value: &Value) -> Outcome {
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
