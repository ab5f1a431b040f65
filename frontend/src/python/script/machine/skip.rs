//! Goes past a statement that is not read, so that the numbers which do not depend on it keep their answers.
//!
//! Every variable that the statement may assign becomes unknown, and every object that it can reach is
//! lost, unless it only looks at it. The statement is taken to end, and to raise no exception that
//! nothing catches.

use std::ops::Range;
use std::rc::Rc;

use super::context::{Halt, Machine};
use super::loss::Loss;
use super::printing::write_unknown;
use crate::python::script::code::{CAPTURED, Code, Extent, GENERATOR, Instruction, Variable};
use crate::python::script::values::{Doubt, Form, Frame, Id, Object, Reach, Shape, State, Value};

/// Where the outermost loop starts that a run is in.
pub fn outermost_loop(state: &State) -> Option<usize> {
    let loops = state
        .users_positions()
        .flat_map(|(frame, at)| frame.code.around(at))
        .filter(|own| own.is_loop);
    loops.last().map(|own| own.span.start)
}

pub fn skip(m: &mut Machine, doubt: &Rc<Doubt>) -> Result<(), Halt> {
    let abandoned = || Halt::Abandoned(doubt.clone());
    let (depth, extent) =
        statement(m).filter(|_| m.state.heap.loading == 0).ok_or_else(abandoned)?;
    let code = m.state.frames[depth].code.clone();
    let is_fatal = match &m.context.trial {
        Some(trial) => {
            let is_around =
                |(own, at): &(Rc<Code>, usize)| *own == code && extent.range.contains(at);
            depth < trial.floor || trial.positions.get(depth).is_some_and(is_around)
        }
        // Which runs go on would then depend on chance.
        None => extent.may_exit && doubt.is_chance && m.state.marks.has_drawn,
    };
    if is_fatal {
        return Err(abandoned());
    }

    let Footprint { mut exposed, assigned, is_chance } =
        footprint(m, &m.state.frames[depth], &extent);
    // A function that is not known may change its arguments, whatever its name suggests.
    if depth + 1 == m.state.frames.len()
        && doubt.reach > Reach::Nothing
        && is_at_a_call(m.state.top())
    {
        exposed.extend(m.state.top().slots[code.names.len()..].iter().cloned());
    }
    for frame in m.state.frames.drain(depth + 1..) {
        exposed.push(frame.slots[GENERATOR].clone());
        exposed.extend(frame.slots.into_iter().filter(|_| !frame.code.is_library));
    }
    let loss = Loss::of(&m.state.heap, exposed, &m.context.program.assigned_attributes);
    m.charge(20 + extent.range.len() + loss.work);
    let is_chance = is_chance || doubt.is_chance || extent.is_loop;
    let lost =
        Rc::new(Doubt { is_chance, reach: loss.reach.min(Reach::Variables), ..(**doubt).clone() });
    loss.apply(&mut m.state.heap, &lost);

    let frame = m.state.top_mut();
    frame.slots.truncate(code.names.len());
    frame.next = extent.range.end;
    for variable in &assigned {
        let unknown = Value::Unknown(lost.clone());
        match (variable, cell_of(m.state.top(), *variable)) {
            (_, Some(cell)) => m.state.heap.set(cell, Shape::Cell.with(vec![unknown])),
            (Variable::Local(slot), _) => m.state.top_mut().slots[*slot] = unknown,
            _ => {}
        }
    }
    let is_named =
        |own: &Variable| !matches!(own, Variable::Local(slot) if code.names[*slot].is_empty());
    match &mut m.context.trial {
        Some(trial) if !loss.is_empty() || assigned.iter().any(is_named) => {
            trial.blamed.extend(doubt.blame.filter(|blame| !trial.blamed.contains(blame)));
        }
        Some(_) => {}
        None => announce(m, &code, extent.range, &lost),
    }
    if loss.reach == Reach::Anything { Err(abandoned()) } else { Ok(()) }
}

/// What the text of a statement says that it may do.
struct Footprint {
    /// The values that it may change, or hand on.
    exposed: Vec<Value>,
    assigned: Vec<Variable>,
    /// Whether it reads something that depends on chance.
    is_chance: bool,
}

fn footprint(m: &Machine, frame: &Frame, extent: &Extent) -> Footprint {
    let mut found = Footprint { exposed: Vec::new(), assigned: Vec::new(), is_chance: false };
    for at in extent.range.clone() {
        let read = match &frame.code.instructions[at] {
            Instruction::Load(variable) => vec![*variable],
            Instruction::Next { slot, .. } | Instruction::Append(slot) => {
                vec![Variable::Local(*slot)]
            }
            Instruction::Function(inner, cells) => {
                let written =
                    cells.iter().zip(&inner.captured).filter(|(_, (_, is_assigned))| *is_assigned);
                found.assigned.extend(written.map(|(cell, _)| *cell));
                cells.clone()
            }
            Instruction::Store(variable) => {
                found.assigned.push(*variable);
                continue;
            }
            _ => continue,
        };
        for value in read.into_iter().map(|variable| value_of(m, frame, variable)) {
            found.is_chance |= m.is_chance(&value);
            // To look at an iterator is to use it up, and a function may be called back.
            let is_active = matches!(
                m.shape(&value),
                Some(Shape::Generator(..) | Shape::Cursor { .. } | Shape::Function(_))
            );
            found.exposed.extend((!frame.code.notes[at].only_looks || is_active).then_some(value));
        }
    }
    found
}

fn is_at_a_call(frame: &Frame) -> bool {
    matches!(frame.code.instructions[frame.next], Instruction::Call(..) | Instruction::Spread)
}

/// The statement to skip, with the depth of its frame.
fn statement(m: &Machine) -> Option<(usize, Extent)> {
    let positions = (0..m.state.frames.len()).rev().zip(m.state.positions());
    let around = positions.flat_map(|(depth, (frame, at))| {
        frame.code.around(at).map(move |own| (depth, &*frame.code, own))
    });
    let around = Vec::from_iter(around);
    let only_prints = |(_, code, own): &(usize, &Code, &Extent)| {
        let mut all =
            code.instructions[own.range.clone()].iter().zip(&code.notes[own.range.clone()]);
        all.all(|(instruction, note)| {
            note.only_looks
                || !matches!(
                    instruction,
                    Instruction::Call(..)
                        | Instruction::Spread
                        | Instruction::Raise
                        | Instruction::Store(_)
                )
        })
    };
    // What is skipped might have raised an exception, and so the `try` that would catch it goes too.
    let catching = around
        .iter()
        .rposition(|own| own.2.catches)
        .filter(|_| !around.first().is_some_and(only_prints));

    let is_closed = |(_, code, own): &&(usize, &Code, &Extent)| {
        code.instructions[own.range.clone()].iter().all(|instruction| match instruction.target() {
            Some(target) => (own.range.start + 1..=own.range.end).contains(&target),
            None => !matches!(instruction, Instruction::Return | Instruction::Yield),
        })
    };
    let (depth, _, extent) = around[catching.unwrap_or(0)..].iter().find(is_closed)?;
    Some((*depth, (*extent).clone()))
}

/// Lists the `print`s that a run would still have got to as not known.
pub fn announce_the_rest(m: &mut Machine, doubt: &Doubt) {
    let doubt = Rc::new(Doubt { is_chance: true, ..doubt.clone() });
    let rests =
        Vec::from_iter(m.state.users_positions().map(|(frame, at)| (frame.code.clone(), at)));
    rests.into_iter().for_each(|(code, at)| announce(m, &code, at..code.notes.len(), &doubt));
}

/// The same for those among some instructions.
fn announce(m: &mut Machine, code: &Code, range: Range<usize>, doubt: &Rc<Doubt>) {
    m.state.marks.has_skipped = true;
    m.context.skipped.get_or_insert(doubt.clone());
    for (at, note) in code.notes.iter().enumerate().take(range.end).skip(range.start) {
        let is_progress =
            code.around(at).any(|own| own.only_counts && own.range.start >= range.start);
        let shown = note.shows.iter().flat_map(|own| own.iter().flatten());
        let label = itertools::join(shown, ", ");
        if !label.is_empty() && !is_progress {
            write_unknown(m, note.span, label, doubt.clone());
        }
    }
}

pub fn cell_of(frame: &Frame, variable: Variable) -> Option<Id> {
    match variable {
        Variable::Local(_) => None,
        Variable::Cell(slot) => frame.slots[slot].id(),
        Variable::Captured(at) => frame.slots[CAPTURED].parts(Form::Tuple)?[at].id(),
    }
}

/// What a variable has, which may be nothing.
pub fn value_of(m: &Machine, frame: &Frame, variable: Variable) -> Value {
    match (variable, cell_of(frame, variable).map(|cell| m.state.heap.get(cell))) {
        (_, Some(Object { shape: Shape::Lost(doubt), .. })) => Value::Unknown(doubt.clone()),
        (_, Some(cell)) => cell.slots[0].clone(),
        (Variable::Local(slot) | Variable::Cell(slot), None) => frame.slots[slot].clone(),
        (Variable::Captured(_), None) => Value::Unset,
    }
}
