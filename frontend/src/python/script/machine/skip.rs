//! Goes past a statement that is not read, so that the numbers which do not depend on it keep their answers.
//!
//! Every variable that the statement may assign becomes unknown, and every object that it can reach is
//! lost, unless it only looks at it. The statement is taken to end, and to raise no exception that
//! nothing catches.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::context::{Halt, Machine};
use super::printing::write_unknown;
use crate::python::script::code::{CAPTURED, Code, Extent, GENERATOR, Instruction, Variable};
use crate::python::script::values::{Doubt, Form, Frame, Id, Object, Reach, Shape, State, Value};

/// Which statement is skipped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Innermost,
    /// The outermost loop that the run is in.
    Loops,
}

/// Where the outermost loop starts that a run is in.
pub fn outermost_loop(state: &State) -> Option<usize> {
    let loops = state
        .users_positions()
        .flat_map(|(frame, at)| frame.code.around(at))
        .filter(|own| own.is_loop);
    loops.last().map(|own| own.span.start)
}

pub fn skip(m: &mut Machine, doubt: &Rc<Doubt>, scope: Scope) -> Result<(), Halt> {
    let abandoned = || Halt::Abandoned(doubt.clone());
    let (depth, extent) =
        statement(m, scope).filter(|_| m.state.heap.loading == 0).ok_or_else(abandoned)?;
    let code = m.state.frames[depth].code.clone();
    if let Some(trial) = &m.context.trial {
        let holds_the_loop = trial
            .positions
            .get(depth)
            .is_some_and(|(own, at)| *own == code && extent.range.contains(at));
        if depth < trial.floor || holds_the_loop {
            return Err(abandoned());
        }
    }
    m.charge(20 + extent.range.len());

    let mut loss = Loss {
        open: Vec::new(),
        seen: FxHashSet::default(),
        has_changed: false,
        is_unbounded: false,
    };
    let mut is_chance = doubt.is_chance || extent.is_loop;
    let mut assigned = Vec::new();
    let frame = &m.state.frames[depth];
    for (instruction, note) in
        code.instructions[extent.range.clone()].iter().zip(&code.notes[extent.range.clone()])
    {
        let read = match instruction {
            Instruction::Load(variable) => vec![*variable],
            Instruction::Next { slot, .. } | Instruction::Append(slot) => {
                vec![Variable::Local(*slot)]
            }
            Instruction::Function(inner, cells) => {
                assigned.extend(
                    cells
                        .iter()
                        .zip(&inner.captured)
                        .filter(|(_, own)| own.1)
                        .map(|(cell, _)| *cell),
                );
                cells.clone()
            }
            Instruction::Store(variable) => {
                assigned.push(*variable);
                continue;
            }
            _ => continue,
        };
        for value in read.into_iter().map(|variable| value_of(m, frame, variable)) {
            is_chance |= m.is_chance(&value);
            // To look at an iterator is to use it up, and a function may be called back.
            let is_passive = !matches!(
                m.shape(&value),
                Some(Shape::Generator(..) | Shape::Cursor { .. } | Shape::Function(_))
            );
            loss.open.extend((!note.only_looks || !is_passive).then_some(value));
        }
    }
    // A function that is not known may change its arguments, whatever its name suggests.
    if depth + 1 == m.state.frames.len() && doubt.reach > Reach::Nothing && is_at_a_call(frame) {
        loss.open.extend(frame.slots[code.names.len()..].iter().cloned());
    }
    for frame in m.state.frames.drain(depth + 1..) {
        loss.open.push(frame.slots[GENERATOR].clone());
        if !frame.code.is_library {
            loss.open.extend(frame.slots);
        }
    }
    let lost = Rc::new(Doubt { is_chance, reach: Reach::Arguments, ..(**doubt).clone() });
    loss.spread(m, &lost);

    let frame = m.state.top_mut();
    frame.slots.truncate(code.names.len());
    frame.next = extent.range.end;
    for variable in assigned {
        loss.has_changed |=
            !matches!(variable, Variable::Local(slot) if code.names[slot].is_empty());
        match (variable, cell_of(m.state.top(), variable)) {
            (_, Some(cell)) => {
                m.state.heap.set(cell, Shape::Cell.with(vec![Value::Unknown(lost.clone())]))
            }
            (Variable::Local(slot), _) => {
                m.state.top_mut().slots[slot] = Value::Unknown(lost.clone())
            }
            _ => {}
        }
    }
    match &mut m.context.trial {
        Some(trial) if loss.has_changed || loss.is_unbounded => {
            trial.blamed.extend(doubt.blame.filter(|blame| !trial.blamed.contains(blame)));
        }
        Some(_) => {}
        None => announce(m, &code, &extent, &lost),
    }
    if loss.is_unbounded { Err(abandoned()) } else { Ok(()) }
}

fn is_at_a_call(frame: &Frame) -> bool {
    matches!(frame.code.instructions[frame.next], Instruction::Call(..) | Instruction::Spread)
}

/// The statement to skip, with the depth of its frame.
fn statement(m: &Machine, scope: Scope) -> Option<(usize, Extent)> {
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
    let looping = around.iter().rposition(|own| own.2.is_loop && scope == Scope::Loops);
    let is_closed = |(_, code, own): &&(usize, &Code, &Extent)| {
        code.instructions[own.range.clone()].iter().all(|instruction| match instruction.target() {
            Some(target) => (own.range.start + 1..=own.range.end).contains(&target),
            None => !matches!(instruction, Instruction::Return | Instruction::Yield),
        })
    };
    let (depth, _, extent) = around[catching.max(looping).unwrap_or(0)..].iter().find(is_closed)?;
    Some((*depth, (*extent).clone()))
}

/// Lists the `print`s of a skipped statement as not known.
fn announce(m: &mut Machine, code: &Code, extent: &Extent, doubt: &Rc<Doubt>) {
    m.state.marks.has_skipped = true;
    m.context.skipped.get_or_insert(doubt.clone());
    for (at, note) in code.notes.iter().enumerate().take(extent.range.end).skip(extent.range.start)
    {
        let is_progress =
            code.around(at).any(|own| own.only_counts && own.range.start >= extent.range.start);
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

/// A walk through all that a skipped statement can reach.
struct Loss {
    open: Vec<Value>,
    seen: FxHashSet<Id>,
    has_changed: bool,
    /// Whether it has met an unknown value that may be a second name for any object.
    is_unbounded: bool,
}

impl Loss {
    fn spread(&mut self, m: &mut Machine, doubt: &Rc<Doubt>) {
        while let Some(value) = self.open.pop() {
            m.charge(1);
            match value {
                Value::Group(group) => self.open.extend(group.iter().cloned()),
                Value::Unknown(own) => self.is_unbounded |= own.reach == Reach::Anything,
                Value::Object(id @ Id::Run(_)) if self.seen.insert(id) => self.lose(m, id, doubt),
                _ => {}
            }
        }
    }

    fn lose(&mut self, m: &mut Machine, id: Id, doubt: &Rc<Doubt>) {
        let object = m.state.heap.get(id).clone();
        let assigned = &m.context.program.assigned_attributes;
        let mut forget = |m: &mut Machine, id: Id, slot: usize| {
            m.state.heap.get_mut(id).slots[slot] = Value::Unknown(doubt.clone());
            self.has_changed = true;
        };
        match &object.shape {
            Shape::Lost(own) => self.is_unbounded |= own.reach == Reach::Anything,
            Shape::Cell | Shape::Rows(_) => {}
            Shape::Function(code) => {
                let cells = object.slots[0]
                    .parts(Form::Tuple)
                    .unwrap_or_default()
                    .iter()
                    .zip(&code.captured);
                for cell in cells.filter(|(_, own)| own.1).filter_map(|(cell, _)| cell.id()) {
                    self.open.extend(
                        m.state
                            .heap
                            .get(cell)
                            .slots
                            .first()
                            .cloned()
                            .inspect(|_| forget(m, cell, 0)),
                    );
                }
            }
            // A class, and an object of the script's whose fields nothing assigns, keep the rest of them.
            Shape::Class { .. } => {
                let members =
                    object.names().iter().enumerate().filter(|(_, name)| assigned.contains(*name));
                members.for_each(|(at, _)| forget(m, id, Object::FIELDS + at));
            }
            Shape::Instance(names)
                if matches!(object.slots[0], Value::Object(Id::Run(_)))
                    && !names.is_empty()
                    && !names.iter().any(|name| assigned.contains(name)) => {}
            _ => {
                m.state.heap.set(id, Object::lost(doubt.clone()));
                self.has_changed = true;
            }
        }
        self.open.extend(object.slots);
    }
}
