//! The heads of loops, where a loop of trials is noticed and where its rounds end.

use std::mem;

use super::calls::Called;
use super::collections::{self, element, list_length, range};
use super::context::{Halt, Interrupt, Machine, Outcome, raise};
use super::frames::{finish, operand};
use super::lookup::needed;
use super::numbers;
use super::trial::Head;
use crate::python::script::code::{Comparison, GENERATOR, Operator};
use crate::python::script::values::{Form, Frame, Shape, Value};

/// Halts at the start of a loop that may be one of trials.
fn propose(m: &mut Machine, rounds: i64) -> Outcome<()> {
    match &mut m.context.trial {
        None if rounds >= m.context.many && m.state.heap.loading == 0 => {
            Err(Halt::Loop(rounds).into())
        }
        None => Ok(()),
        Some(trial) => {
            trial.inner_rounds = trial.inner_rounds.max(rounds);
            Ok(())
        }
    }
}

/// Takes the next element of an iterator.
pub fn advance(m: &mut Machine, slot: usize, exit: usize) -> Outcome<bool> {
    let iterator = m.state.top().slots[slot].clone();
    let Some((id, object)) = iterator.id().zip(m.object(&iterator)) else {
        return m.refuse("it goes through a plot", &[&iterator]);
    };
    let is_head = m.context.trial.as_ref().is_some_and(|trial| trial.head == Head::Cursor(id));
    let item = match (&object.shape, &object.slots[..]) {
        (Shape::Generator(code, next), [_, ..]) => {
            let (code, next) = (code.clone(), *next);
            let generator = m.state.heap.get_mut(id);
            let mut slots = mem::take(&mut generator.slots);
            (slots[GENERATOR], generator.shape) = (iterator, Shape::Generator(code.clone(), 0));
            finish(m, 0, Called::Frame(Frame { code, next, slots }));
            return Ok(true);
        }
        (Shape::Cursor { .. }, [keys, dict]) if !collections::still_has_keys(m, dict, keys) => {
            return match m.doubt(dict) {
                Some(doubt) => Err(Interrupt::Refuse(doubt)),
                None => raise("RuntimeError", "dictionary keys changed during iteration"),
            };
        }
        (Shape::Cursor { at, is_fresh }, [over, ..]) => match (*at, range(over), over) {
            (_, Some(_), _) if is_head => {
                if mem::replace(&mut m.state.marks.is_in_round, true) {
                    return Err(Halt::RoundEnd.into());
                }
                Some(Value::Round)
            }
            (0, Some((.., length)), _) if *is_fresh && length >= m.context.many => {
                needed(m, "_samples", "Sample")?;
                m.state.heap.get_mut(id).shape = Shape::Cursor { at: 0, is_fresh: false };
                return propose(m, length).map(|()| false);
            }
            (at, Some((start, step, length)), _) => {
                (at < length).then(|| (start + at * step).into())
            }
            (at, _, Value::Object(list)) => match list_length(m.state.heap.get(*list)) {
                Some(length) if at as usize >= length => None,
                _ if m.doubt(over).is_some() => return m.refuse("", &[over]),
                _ => Some(element(m, *list, at as usize)?),
            },
            (at, ..) => over.parts(Form::Tuple).and_then(|parts| parts.get(at as usize).cloned()),
        },
        (Shape::Finished, _) => None,
        _ => return m.refuse("this iterator is not read", &[&iterator]),
    };

    match item {
        Some(item) => {
            if !is_head && let Shape::Cursor { at, is_fresh } = &mut m.state.heap.get_mut(id).shape
            {
                (*at, *is_fresh) = (*at + 1, false);
            }
            finish(m, 0, Called::Result(item));
        }
        None => {
            m.state.heap.set(id, Shape::Finished.with(Vec::new()));
            m.state.top_mut().next = exit;
        }
    }
    Ok(false)
}

/// Comes before the test of a `while` loop, which may count trials if its sides start far apart.
pub fn test(m: &mut Machine, comparison: Comparison, slot: usize) -> Outcome<()> {
    let (left, right, head) =
        (operand(m, 1), operand(m, 0), Head::Test(m.state.frames.len(), slot));
    if m.context.trial.as_ref().is_some_and(|trial| trial.head == head) {
        m.state.marks.gap = match left.kind().and(right.kind()) {
            Some(_) => numbers::binary(m, Operator::Subtract, &left, &right)?,
            None => Value::None,
        };
        finish(m, 2, Called::Result(true.into()));
        return Err(Halt::RoundEnd.into());
    }
    if m.state.top().slots[slot] == true.into() {
        needed(m, "_samples", "Sample")?;
        m.state.top_mut().slots[slot] = Value::None;
        if let (Some(x), Some(y), None) = (left.number(), right.number(), &m.context.trial)
            && comparison.holds(x.cmp(y))
        {
            propose(m, (x - y).abs().ceil().to_i64().unwrap_or(0))?;
        }
    }
    Ok(())
}
