//! Elements and slices: `x[i]`, `x[i] = v`, `del x[i]`, and what a loop goes over.

use itertools::Itertools;

use super::collections::{
    self, LONGEST, element, find_key, list_length, new_range, position, range, sliced,
};
use super::context::{Interrupt, Machine, Outcome};
use super::histories;
use super::lookup::{delegate, needed};
use super::operators::{length, like, spread};
use super::text::{self, need_spelling, spelling};
use super::unknowns::force;
use crate::python::script::values::{Form, Object, Shape, Value};

/// The list with an element for each trial that a list may become in a round.
fn by_round(m: &Machine, list: &Object) -> Option<Object> {
    let rounds = m.context.trial.as_ref().filter(|trial| trial.is_index)?.rounds;
    let is_even = list_length(list)? as i64 == rounds && list.slots.iter().all_equal();
    is_even.then(|| Shape::ByRound(rounds).with(vec![list.slots[0].clone()]))
}

pub fn item(m: &mut Machine, container: &Value, index: &Value) -> Outcome {
    let shape = m.shape(container).cloned();
    if let Some(Shape::Instance(_) | Shape::Class { .. }) = shape {
        return match m.spread(&[index]) {
            Some(_) => m.refuse("it depends on a clock or a plot", &[index]),
            None => delegate(m, "getitem", vec![container.clone(), index.clone()]),
        };
    }
    if let Some(unknown) = spread(m, &[container, index]) {
        return unknown;
    }
    let other = |m: &Machine| delegate(m, "getitem", vec![container.clone(), index.clone()]);
    if let (Some(id), Some(Shape::Dict { .. })) = (container.id(), &shape) {
        let key = collections::key(m, index)?;
        return match find_key(m, id, &key)? {
            Some(-1) => Err(Interrupt::Raise("KeyError", key)),
            Some(at) => Ok(m.state.heap.get(id).slots[2 * at as usize + 1].clone()),
            None => other(m),
        };
    }
    if let Some(own) =
        m.object(container).filter(|_| *index == Value::Round).and_then(|list| by_round(m, list))
    {
        return Ok(own.slots[0].clone());
    }
    if let (Some(id), Some(Shape::History(line))) = (container.id(), shape) {
        return histories::element(&m.state.heap.get(id).slots, index)
            .ok_or_else(|| histories::need_whole(m, line));
    }
    let Some(length) = length(m, container)? else { return other(m) };
    let Some(length) = length.integer() else { return m.refuse("", &[&length]) };
    let characters =
        spelling(container).map(|text| Vec::from_iter(text.chars())).unwrap_or_default();
    m.charge(characters.len() / 8);
    let get = |m: &mut Machine, at: i64| match (container, range(container)) {
        (Value::Object(id), _) => element(m, *id, at as usize),
        (_, Some((start, step, _))) => Ok((start + at * step).into()),
        _ => Ok(match container.parts(Form::Tuple) {
            Some(parts) => parts[at as usize].clone(),
            None => Value::from(&*characters[at as usize].encode_utf8(&mut [0; 4])),
        }),
    };
    let Some(slice) = index.parts(Form::Slice) else {
        let Some(at) = force(m, index)?.integer() else { return other(m) };
        return get(m, position(at, length as usize)? as i64);
    };
    let Some((start, step, count)) = sliced(m, slice, length as usize)? else { return other(m) };
    if let Some((first, stride, _)) = range(container) {
        let (first, stride) =
            (first.saturating_add(start.saturating_mul(stride)), stride.saturating_mul(step));
        return new_range(m, [first, first.saturating_add(count.saturating_mul(stride)), stride]);
    }
    let taken = (0..count.min(LONGEST as i64 + 1))
        .map(|at| get(m, start + at * step))
        .collect::<Outcome<Vec<_>>>()?;
    if container.is_string() { text::join(m, &taken) } else { like(m, container, taken) }
}

/// Sets an element, or takes it out if there is no value.
pub fn set_item(
    m: &mut Machine,
    container: &Value,
    index: &Value,
    value: Option<&Value>,
) -> Outcome {
    let other = |m: &Machine| {
        let arguments = [container, index].into_iter().chain(value).cloned().collect();
        delegate(m, if value.is_some() { "setitem" } else { "delitem" }, arguments)
    };
    match m.spread(&[container, index]) {
        Some(_) if *container == Value::Inert => return Ok(Value::None),
        Some(unknown) => return m.refuse("it depends on a clock or a plot", &[&unknown]),
        None => {}
    }
    let Some((id, object)) = container.id().zip(m.object(container)) else { return other(m) };
    match (&object.shape, value) {
        (Shape::Dict { .. }, _) => {
            let key = collections::key(m, index)?;
            match (find_key(m, id, &key)?, value) {
                (None, _) => return other(m),
                (Some(at), Some(value)) => collections::set_at(m, id, at, &key, value)?,
                (Some(-1), None) => return Err(Interrupt::Raise("KeyError", key)),
                (Some(at), None) => {
                    drop(m.state.heap.get_mut(id).slots.drain(2 * at as usize..2 * at as usize + 2))
                }
            }
        }
        (_, Some(value))
            if *index == Value::Round
                && let Some(mut own) = by_round(m, object) =>
        {
            own.slots[0] = value.clone();
            m.state.heap.set(id, own);
        }
        (shape, _) if shape.is_list() => {
            let Some(at) = force(m, index)?.integer() else { return other(m) };
            if !matches!(m.state.heap.get(id).shape, Shape::List { .. }) {
                collections::reveal(m, id)?;
            }
            let at = position(at, list_length(m.state.heap.get(id)).unwrap_or(0))?;
            element(m, id, at)?;
            match value {
                Some(value) => m.state.heap.get_mut(id).slots[at] = value.clone(),
                None => drop(m.state.heap.get_mut(id).slots.remove(at)),
            }
        }
        _ => return other(m),
    }
    Ok(Value::None)
}

/// What a loop goes over.
pub fn iterate(m: &mut Machine, items: &Value) -> Outcome {
    let over = match (items.id(), m.shape(items)) {
        _ if let Some(unknown) = m.spread(&[items]) => return Ok(unknown),
        (_, Some(Shape::Generator(..) | Shape::Cursor { .. } | Shape::Finished)) => {
            return Ok(items.clone());
        }
        (Some(id), Some(Shape::Dict { .. })) if !m.context.program.is_python2 => {
            let keys = Value::tuple(collections::keys(m, id)?);
            return Ok(m
                .state
                .heap
                .add(Shape::Cursor { at: 0, is_fresh: true }.with(vec![keys, items.clone()])));
        }
        (_, Some(Shape::Dict { .. })) => {
            return Err(Interrupt::Call(needed(m, "_dicts", "each_key")?, vec![items.clone()]));
        }
        (_, Some(shape)) if shape.is_list() => items.clone(),
        _ if items.is_string() => {
            let text = need_spelling(m, items)?;
            m.charge(text.len());
            Value::tuple(Vec::from_iter(
                text.chars().map(|own| Value::from(&*own.encode_utf8(&mut [0; 4]))),
            ))
        }
        _ if items.parts(Form::Tuple).or(items.parts(Form::Range)).is_some() => items.clone(),
        _ => return delegate(m, "iterate", vec![items.clone()]),
    };
    Ok(m.state.heap.add(Shape::Cursor { at: 0, is_fresh: true }.with(vec![over])))
}
