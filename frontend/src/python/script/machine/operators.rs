//! Python's operators on any values. What the machine does not do itself, it leaves to `_operators`.

use meanwhile_ir::Rational;

use super::collections::{
    self, LONGEST, contents, elements, equal, find, find_key, is_rare, list_length, range,
};
use super::context::{Machine, Outcome, raise};
use super::histories::need_whole;
use super::lookup::{delegate, has_member};
use super::numbers;
use super::text::{self, need_spelling, spelling};
use super::unknowns::{self, force};
use crate::python::script::code::{Comparison, Operator};
use crate::python::script::report::{Meaning, NO_LIMIT};
use crate::python::script::values::{Figure, Form, Id, Kind, Object, Reach, Shape, Value};

/// The length from which `[x] * n` is not written out.
const REPEATED: i64 = 50_000;

/// What an operation gives if an operand is unknown. It is refused if another operand could be
/// changed by it, or could give the result a part of itself.
pub fn spread(m: &Machine, operands: &[&Value]) -> Option<Outcome> {
    let unknown = m.spread(operands)?;
    let is_exposed = |value: &&Value| match m.object(value) {
        Some(Object { shape: Shape::Instance(_), slots, .. }) => {
            matches!(slots[0], Value::Object(Id::Run(_)))
        }
        Some(object) => object.slots.iter().any(|slot| slot.has_ties() && slot.kind().is_none()),
        None => value.parts(Form::Tuple).is_some() && value.has_ties(),
    };
    let is_refused = unknown != Value::Inert && operands.iter().any(is_exposed);
    Some(if is_refused { m.refuse("", &[&unknown]) } else { Ok(unknown) })
}

pub fn binary(
    m: &mut Machine,
    operator: Operator,
    is_in_place: bool,
    a: &Value,
    b: &Value,
) -> Outcome {
    if let (Some(left), Some(right)) = (a.kind(), b.kind()) {
        if (left, right) == (Kind::Truth, Kind::Truth)
            && matches!(operator, Operator::Add | Operator::Subtract)
        {
            not_of_numpy(m, a)?;
        }
        return numbers::binary(m, operator, a, b);
    }
    let is_text = |own: &Value| own.is_string() || m.spread(&[own]).is_some();
    if operator == Operator::Add && (a.is_string() || b.is_string()) && is_text(a) && is_text(b) {
        return text::join(m, &[a.clone(), b.clone()]);
    }
    if is_in_place
        && (a.id().is_some() || matches!(a, Value::Unknown(own) if own.reach == Reach::Anything))
        && m.spread(&[a, b]).is_some()
    {
        return m.refuse("it depends on a clock or a plot", &[a, b]);
    }
    if let Some(unknown) = spread(m, &[a, b]) {
        return unknown;
    }
    let is_list = |own: &Value| m.shape(own).is_some_and(Shape::is_list);
    let is_tuple = |own: &Value| own.parts(Form::Tuple).is_some();
    let is_sequence = |own: &Value| is_list(own) || is_tuple(own) || own.is_string();
    match operator {
        Operator::Add if is_in_place && is_list(a) && (is_list(b) || is_tuple(b)) => {
            elements(m, b)?.iter().try_for_each(|item| push(m, a, item))?;
            Ok(a.clone())
        }
        Operator::Add if (is_list(a) && is_list(b)) || (is_tuple(a) && is_tuple(b)) => {
            let all = [elements(m, a)?, elements(m, b)?].concat();
            like(m, a, all)
        }
        Operator::Multiply
            if is_sequence(a) && b.kind() <= Some(Kind::Integer) && b.kind().is_some() =>
        {
            let repeated = repeat(m, a, b)?;
            match (a.id().filter(|_| is_in_place), m.object(&repeated).cloned()) {
                (Some(id), Some(object)) => m.state.heap.set(id, object),
                _ => return Ok(repeated),
            }
            Ok(a.clone())
        }
        Operator::Multiply
            if is_sequence(b) && a.kind() <= Some(Kind::Integer) && a.kind().is_some() =>
        {
            repeat(m, b, a)
        }
        _ => delegate(
            m,
            if is_in_place { "inplace" } else { "binary" },
            vec![operator.name().into(), a.clone(), b.clone()],
        ),
    }
}

/// numpy's integers and floats are plain ones here, and their comparisons are Python's truth
/// values. Where the two would differ, a script that uses numpy is refused.
fn not_of_numpy(m: &Machine, truth: &Value) -> Outcome<()> {
    match m.uses_numpy() && !m.state.top().code.is_library {
        true => m.refuse(
            "a number here may be numpy's, for which this operator differs; put `int` around it",
            &[truth],
        ),
        false => Ok(()),
    }
}

/// A tuple if the model is one, and else a list.
pub fn like(m: &mut Machine, model: &Value, items: Vec<Value>) -> Outcome {
    // The charge is for the memory as much as for the time.
    m.charge(2 * items.len());
    match model.id() {
        _ if items.len() > LONGEST => {
            m.refuse(&format!("a list is longer than the limit of {LONGEST}"), &[])
        }
        Some(_) => Ok(m.state.heap.list(items)),
        None => Ok(Value::tuple(items)),
    }
}

fn repeat(m: &mut Machine, items: &Value, count: &Value) -> Outcome {
    // The bar of a histogram has a length that nothing needs.
    if items.is_string() && matches!(count, Value::Figure(_)) {
        return Ok(text::field(m, &Value::Inert, "", false));
    }
    let count = force(m, count)?.integer().unwrap_or(i64::MAX).max(0);
    if let Value::Text(own) = items {
        let fits = (count as usize).saturating_mul(own.len()) <= text::LONGEST;
        return if fits {
            text::join(m, &[own.repeat(count as usize).as_str().into()])
        } else {
            m.refuse("a string is too long", &[])
        };
    }
    let once = if items.is_string() { vec![items.clone()] } else { elements(m, items)? };
    if let ([only], Some(_), REPEATED..) = (&once[..], items.id(), count) {
        return Ok(m.state.heap.add(Shape::Repeated(count).with(vec![only.clone()])));
    }
    let length = (count as usize).saturating_mul(once.len()).min(LONGEST + 1);
    let all = Vec::from_iter(once.into_iter().cycle().take(length));
    if items.is_string() { text::join(m, &all) } else { like(m, items, all) }
}

pub fn push(m: &mut Machine, list: &Value, item: &Value) -> Outcome<()> {
    let Some(id) = list.id() else { return m.refuse("this is no list", &[list]) };
    let object = m.state.heap.get(id);
    let at = match object.shape {
        Shape::List { hidden, .. } if object.slots.len() < LONGEST => object.slots.len() - hidden,
        Shape::Log => object.slots.len(),
        Shape::History(line) => return Err(need_whole(m, line)),
        _ => return m.refuse("adding to a list of such a kind or size is not read", &[list]),
    };
    m.state.heap.get_mut(id).slots.insert(at, item.clone());
    Ok(())
}

pub fn unary(m: &mut Machine, name: &'static str, a: &Value) -> Outcome {
    match (name, a.kind()) {
        (_, None) => {
            spread(m, &[a]).unwrap_or_else(|| delegate(m, "unary", vec![name.into(), a.clone()]))
        }
        ("invert", Some(Kind::NumpyTruth)) => Ok(numbers::retype(
            &numbers::binary(m, Operator::Subtract, &1_i64.into(), a)?,
            Kind::NumpyTruth,
        )),
        (_, Some(Kind::NumpyTruth)) | ("invert", Some(Kind::Fraction | Kind::Float)) => {
            raise("TypeError", "bad operand type")
        }
        ("invert", Some(kind)) => {
            if kind == Kind::Truth {
                not_of_numpy(m, a)?;
            }
            numbers::binary(m, Operator::Subtract, &(-1_i64).into(), a)
        }
        _ => numbers::binary(
            m,
            Operator::Multiply,
            a,
            &if name == "neg" { -1_i64 } else { 1 }.into(),
        ),
    }
}

pub fn compare(m: &mut Machine, comparison: Comparison, a: &Value, b: &Value) -> Outcome {
    if a.kind().is_some() && b.kind().is_some() {
        return numbers::compare(m, comparison, a, b);
    }
    if let Some(unknown) = m.spread(&[a, b]) {
        return Ok(unknown);
    }
    if a.is_string() && b.is_string() {
        return Ok(comparison.holds(need_spelling(m, a)?.cmp(&need_spelling(m, b)?)).into());
    }
    let is_sequence =
        |own: &Value| own.parts(Form::Tuple).is_some() || m.shape(own).is_some_and(Shape::is_list);
    if comparison.is_equality()
        && [(a, b), (b, a)].iter().any(|(all, one)| is_sequence(all) && one.kind().is_some())
    {
        not_of_numpy(m, a)?;
    }
    let has_own_test = comparison == Comparison::Unequal
        && (has_member(m, a, "__ne__") || has_member(m, b, "__ne__"));
    m.charge(m.object(a).map_or(0, |own| own.slots.len() / 2));
    match equal(m, a, b).filter(|_| comparison.is_equality() && !has_own_test) {
        Some(are_equal) => Ok((are_equal == (comparison == Comparison::Equal)).into()),
        None => delegate(m, "compare", vec![comparison.name().into(), a.clone(), b.clone()]),
    }
}

pub fn is(m: &mut Machine, a: &Value, b: &Value) -> Outcome {
    let is_truth = |own: &Value| own.kind() == Some(Kind::Truth);
    match (a, b) {
        _ if let Some(unknown) = m.spread(&[a, b]) => Ok(unknown),
        _ if is_truth(a) && is_truth(b) => numbers::compare(m, Comparison::Equal, a, b),
        _ if a.kind() != b.kind() || a.is_string() != b.is_string() => Ok(false.into()),
        // CPython has one object for each small integer, and for each short word of the text.
        (Value::Number(Kind::Integer | Kind::NumpyTruth, x), Value::Number(_, y))
            if x != y || matches!(x.to_i64(), Some(-5..=256)) =>
        {
            Ok((x == y).into())
        }
        (Value::Text(x), Value::Text(y)) if x != y || x.len() <= 1 => Ok((x == y).into()),
        _ if a.kind().is_some() || a.is_string() || (a.parts(Form::Tuple).is_some() && a == b) => {
            unknowns::vague(
                m,
                "whether equal values are one object is not followed; write `==`",
                &[a, b],
            )
        }
        _ => Ok((a == b).into()),
    }
}

/// Its truth, or else the call that gives it.
pub fn truth(m: &mut Machine, value: &Value) -> Outcome<bool> {
    Ok(match value {
        Value::Number(_, number) => !number.is_zero(),
        Value::None => false,
        Value::Text(text) => !text.is_empty(),
        _ if value.kind().is_some() => {
            let differs = numbers::compare(m, Comparison::Unequal, value, &0_i64.into())?;
            force(m, &differs)?.number().is_some_and(Rational::is_one)
        }
        _ if m.spread(&[value]).is_some() => {
            return m.refuse("it depends on a clock or a plot", &[value]);
        }
        _ if value.is_string() => !need_spelling(m, value)?.is_empty(),
        _ if matches!(m.shape(value), Some(Shape::Instance(_))) => {
            return delegate(m, "truth", vec![value.clone()]);
        }
        _ => match length(m, value)? {
            Some(length) => truth(m, &length)?,
            None => true,
        },
    })
}

/// That of a value of the machine's own, if it has one.
pub fn length(m: &mut Machine, value: &Value) -> Outcome<Option<Value>> {
    Ok(Some(match (value, m.object(value)) {
        _ if value.is_string() => match spelling(value) {
            Some(text) => text.chars().count().into(),
            None => m
                .new_doubt("the characters of a formatted number are not followed", &[value])
                .into(),
        },
        _ if let Some((.., length)) = range(value) => length.into(),
        _ if let Some(parts) = value.parts(Form::Tuple) => parts.len().into(),
        (Value::Object(id), Some(object)) => match object.shape {
            Shape::Log | Shape::Dict { is_open: true, .. } => {
                collections::during_trials(m, *id).into()
            }
            Shape::Dict { is_tallied: true, .. } if object.slots.iter().any(is_rare) => {
                m.new_doubt(NO_LIMIT, &[value]).into()
            }
            Shape::Dict { is_tallied: true, .. } => Figure::settled(
                Kind::Integer,
                (object.slots.len() as i64 / 2).into(),
                Meaning::Limit,
            )
            .into(),
            Shape::Dict { .. } => (object.slots.len() / 2).into(),
            Shape::History(_) => object.slots[0].clone(),
            _ => return Ok(list_length(object).map(Value::from)),
        },
        _ => return Ok(None),
    }))
}

pub fn contains(m: &mut Machine, item: &Value, container: &Value) -> Outcome {
    if let Some(unknown) = m.spread(&[item, container]) {
        return Ok(unknown);
    }
    let found = match (container.id(), m.shape(container)) {
        (Some(id), Some(Shape::Dict { .. })) => {
            let key = collections::key(m, item)?;
            let found = find_key(m, id, &key)?;
            let is_tallied = m.state.heap.get(id).shape == Shape::TALLIED;
            if let Some(at @ 0..) = found.filter(|_| is_tallied) {
                return Ok(match is_rare(&m.state.heap.get(id).slots[2 * at as usize + 1]) {
                    true => m.new_doubt(NO_LIMIT, &[container]).into(),
                    false => Figure::settled(Kind::Truth, 1.into(), Meaning::Limit).into(),
                });
            }
            found
        }
        (_, Some(Shape::Instance(_) | Shape::Class { .. })) => None,
        (_, Some(shape)) if shape.is_list() => {
            let all = contents(m, container)?;
            find(m, all.iter(), item)
        }
        _ if container.is_string() && item.is_string() => {
            return Ok(need_spelling(m, container)?.contains(&*need_spelling(m, item)?).into());
        }
        _ if let (Some((start, step, length)), Some(number)) =
            (range(container), item.number()) =>
        {
            let index = (number - &Rational::from(start)) / Rational::from(step);
            return Ok(index.to_i64().is_some_and(|at| (0..length).contains(&at)).into());
        }
        _ => container.parts(Form::Tuple).and_then(|parts| find(m, parts.iter(), item)),
    };
    found.map_or_else(
        || delegate(m, "contains", vec![container.clone(), item.clone()]),
        |at| Ok((at >= 0).into()),
    )
}
