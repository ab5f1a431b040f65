//! The operands of a frame, and the ways into and out of one: returns, exceptions and imports.

use std::rc::Rc;

use super::calls::{self, Called};
use super::context::{Halt, Machine, Outcome};
use super::lookup::{self, needed};
use super::{printing, text};
use crate::python::script::code::{GENERATOR, Name, PARAMETERS, compile_module};
use crate::python::script::sources::source;
use crate::python::script::values::{Doubt, Form, Id, Shape, Value};

pub fn operand(m: &Machine, below: usize) -> Value {
    let slots = &m.state.top().slots;
    slots[slots.len() - 1 - below].clone()
}

pub fn operands(m: &Machine, count: usize) -> Vec<Value> {
    let slots = &m.state.top().slots;
    slots[slots.len() - count..].to_vec()
}

pub fn pop(m: &mut Machine) -> Value {
    m.state.top_mut().slots.pop().unwrap_or_default()
}

/// Ends an instruction that has taken so many operands.
pub fn finish(m: &mut Machine, taken: usize, called: Called) {
    let frame = m.state.top_mut();
    frame.slots.truncate(frame.slots.len() - taken);
    frame.next += 1;
    match called {
        Called::Result(value) => frame.slots.push(value),
        Called::Frame(frame) => m.state.frames.push(frame),
    }
}

/// Takes the innermost frame off, and gives the generator that has ended with it.
fn leave(m: &mut Machine) -> Result<Option<Id>, Halt> {
    if m.context.trial.as_ref().is_some_and(|trial| m.state.frames.len() - 1 <= trial.floor) {
        return Err(Halt::NoTrial);
    }
    let generator = m.state.frames.pop().and_then(|frame| frame.slots[GENERATOR].id());
    generator.inspect(|id| m.state.heap.set(*id, Shape::Finished.with(Vec::new())));
    Ok(generator)
}

pub fn give_back(m: &mut Machine) -> Outcome<()> {
    let (result, is_module) = (operand(m, 0), m.state.top().code.is_module);
    let generator = leave(m)?;
    let Some(caller) = m.state.frames.last_mut() else { return Ok(()) };
    match generator {
        Some(_) => {
            caller.next = caller.code.instructions[caller.next - 1].target().unwrap_or(caller.next)
        }
        // The instruction that needed the module is run again.
        None if is_module => {
            m.state.heap.loading -= 1;
            m.context.library = m.state.heap.library.clone();
        }
        None => caller.slots.push(result),
    }
    Ok(())
}

pub fn import(m: &mut Machine, module: &Name) -> Result<(), Halt> {
    // Every module may use the built-in names, which are made of several modules themselves.
    let module = if m.context.modules.is_empty() { &"builtins".into() } else { module };
    let missing = m.abandonment(&format!("`{module}` is not read"));
    let code =
        source(module).and_then(|text| compile_module(module, text)).ok_or(missing.clone())?;
    m.state.heap.loading += 1;
    let Ok(Called::Frame(frame)) = calls::enter(m, code.clone(), vec![Value::None; PARAMETERS])
    else {
        return Err(missing);
    };
    let cells = code
        .cells
        .iter()
        .filter_map(|slot| Some((code.names[*slot].clone(), frame.slots[*slot].id()?)));
    m.context.modules.insert(module.clone(), cells.collect());
    m.state.frames.push(frame);
    Ok(())
}

pub fn new_exception(m: &mut Machine, class: &str, detail: Value) -> Result<Value, Halt> {
    let unread = |m: &Machine| m.abandonment(&format!("`{class}` is not read"));
    let exception =
        lookup::new_object(m, needed(m, "builtins", class).map_err(|_| unread(m))?, Value::None);
    lookup::set_field(m, &exception, &"args".into(), &Value::tuple([detail]))
        .map_err(|_| unread(m))?;
    Ok(exception)
}

/// Goes to the handler of an exception.
pub fn unwind(m: &mut Machine, exception: Value) -> Result<(), Halt> {
    let found = m
        .state
        .positions()
        .enumerate()
        .find_map(|(left, (frame, at))| Some((left, frame.code.notes[at].handler?)));
    let Some((left, (start, slot))) = found.filter(|_| m.state.heap.loading == 0) else {
        let class =
            m.object(&exception).and_then(|own| m.object(own.slots.first()?)?.slots.first());
        let detail =
            m.object(&exception).and_then(|own| own.field("args")?.parts(Form::Tuple)?.first());
        let words = class.into_iter().chain(detail).map(|own| text::render(own, "").0);
        let doubt = Rc::new(Doubt::new(m.state.span(), itertools::join(words, ": ")));
        if let Some(entry) = printing::running_entry(m) {
            printing::report_label(m, entry, printing::EXCEPTION.to_owned());
        }
        return Err(if m.state.heap.loading == 0 {
            Halt::Raised(doubt)
        } else {
            Halt::Abandoned(doubt)
        });
    };
    (0..left).try_for_each(|_| leave(m).map(drop))?;
    let frame = m.state.top_mut();
    frame.slots.truncate(frame.code.names.len());
    (frame.slots[slot], frame.next) = (exception, start);
    Ok(())
}
