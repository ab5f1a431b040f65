//! Lists of which only the length, the first element and the last two are kept.
//!
//! A game that appends each roll to a list has no end of states, though it may only ask for
//! `len(rolls)` and `rolls[-1]`. So where a trial has had too many, each `append` is taken to make such
//! a *history*, until something needs more of it.

use super::context::{Halt, Interrupt, Machine, Outcome};
use super::numbers::{binary, counted};
use crate::python::script::code::Operator;
use crate::python::script::values::{Id, Shape, Value};

/// Appends to a list as a history, and says whether it is one.
pub fn append(m: &mut Machine, id: Id, item: &Value) -> Outcome<bool> {
    let list = m.state.heap.get(id);
    let (line, length, first, last) = match (&list.shape, &list.slots[..]) {
        (Shape::History(line), _) if item.has_ties() => return Err(need_whole(m, *line)),
        (Shape::History(line), [length, first, _, last]) => (*line, length.clone(), first, last),
        (&Shape::LIST, all @ [first, _, last]) if m.context.lessons.forgets_lists => {
            let line = m.site()[0];
            // What is forgotten must not be an object, which could be changed through the list.
            let is_plain =
                !all.iter().chain([item]).any(Value::has_ties) && m.state.heap.is_young(id);
            if !is_plain || m.context.lessons.whole_lists.contains(&line) {
                return Ok(false);
            }
            (line, all.len().into(), first, last)
        }
        _ => return Ok(false),
    };
    let ends = [first.clone(), last.clone(), item.clone()];
    let longer = binary(m, Operator::Add, &length, &1_i64.into())?;
    let slots = [counted(m, longer)?].into_iter().chain(ends).collect();
    m.state.heap.set(id, Shape::History(line).with(slots));
    Ok(true)
}

/// The element of a history at an index, if that is kept.
pub fn element(slots: &[Value], index: &Value) -> Option<Value> {
    let slot = [0, -2, -1].into_iter().position(|kept| index.integer() == Some(kept))?;
    Some(slots[1 + slot].clone())
}

/// Learns that the lists of this `append` are needed whole.
pub fn need_whole(m: &mut Machine, line: u64) -> Interrupt {
    m.context.lessons.whole_lists.insert(line);
    Halt::Learned.into()
}
