//! Runs instructions, with one arm for each.

use std::mem;
use std::rc::Rc;

use super::calls::{self, Called};
use super::collections::{self, elements, list_length};
use super::context::{Context, Halt, Interrupt, Machine, Outcome};

use super::frames::{finish, give_back, import, new_exception, operand, operands, pop, unwind};
use super::lookup::{self, delegate};
use super::loops::{advance, test};
use super::making::{class, dict, function, library, literal, load, members};
use super::numbers;
use super::skip::{cell_of, skip, value_of};
use super::trial::{Head, Trial};
use super::{items, operators, printing, text};
use crate::python::script::code::{
    Code, GENERATOR, Instruction, Name, Operator, PARAMETERS, Variable,
};
use crate::python::script::values::{Doubt, Form, Frame, Shape, State, Value, collect_garbage};

/// The young objects from which garbage is collected.
const CROWDED: usize = 20_000;

/// The state in which the script starts.
pub fn first_state(context: &mut Context) -> State {
    let code = context.program.code.clone();
    let mut m = Machine::new(context, State::default(), None);
    if let Ok(Called::Frame(frame)) = calls::enter(&mut m, code, vec![Value::None; PARAMETERS]) {
        m.state.frames.push(frame);
    }
    m.state
}

/// Runs until something has to be decided from outside.
pub fn run(m: &mut Machine) -> Halt {
    let mut crowded = CROWDED.max(2 * m.state.heap.young_count());
    loop {
        let Some(code) = m.state.frames.last().map(|frame| frame.code.clone()) else {
            return Halt::End;
        };
        if m.state.heap.loading == 0 {
            if m.context.is_spent() {
                return Halt::Spent;
            }
            if m.context.trial.as_ref().is_some_and(Trial::is_over_settings) {
                return Halt::NoTrial;
            }
            if m.state.heap.young_count() > crowded {
                collect_garbage(&mut m.state);
                m.charge(m.state.size() / 4);
                crowded = CROWDED.max(2 * m.state.heap.young_count());
            }
        }
        let handled = match run_frame(m, &code) {
            Ok(()) => Ok(()),
            Err(Interrupt::Halt(halt)) => Err(halt),
            Err(Interrupt::Import(module)) => import(m, &module),
            Err(Interrupt::Refuse(doubt)) => skip(m, &doubt),
            Err(Interrupt::Raise(class, detail)) => {
                new_exception(m, class, detail).and_then(|own| unwind(m, own))
            }
            Err(Interrupt::Call(..)) => {
                unreachable!("an instruction makes the call that it is left to")
            }
        };
        if let Err(halt) = handled {
            // A module that is only half loaded must not be taken for whole by the next run.
            for frame in m.state.frames.iter().filter(|frame| frame.code.is_module) {
                m.context.modules.remove(&frame.code.name);
            }
            return halt;
        }
    }
}

/// Runs some instructions of the innermost frame, up to a call or a return.
fn run_frame(m: &mut Machine, code: &Rc<Code>) -> Outcome<()> {
    let depth = m.state.frames.len();
    for _ in 0..256 {
        let at = m.state.top().next;
        m.context.work += 1;
        let is_transfer = step(m, code, &code.instructions[at])?;
        if is_transfer || m.state.frames.len() != depth {
            break;
        }
    }
    Ok(())
}

/// Runs one instruction, and says whether another frame may be the innermost now.
fn step(m: &mut Machine, code: &Rc<Code>, instruction: &Instruction) -> Outcome<bool> {
    use Instruction as I;
    let (taken, result) = match instruction {
        I::Literal(own) => (0, Ok(literal(m, own))),
        I::Load(variable) => (0, load(m, code, *variable)),
        I::Library(module, name) => (0, library(m, module, name)),
        I::Copy(below) => (0, Ok(operand(m, *below))),
        I::Attribute(name) => (1, lookup::attribute(m, &operand(m, 0), name)),
        I::SetAttribute(name) => {
            (2, lookup::set_attribute(m, &operand(m, 0), name, &operand(m, 1)))
        }
        I::Item => (2, items::item(m, &operand(m, 1), &operand(m, 0))),
        I::SetItem => (3, items::set_item(m, &operand(m, 1), &operand(m, 0), Some(&operand(m, 2)))),
        I::DeleteItem => (2, items::set_item(m, &operand(m, 1), &operand(m, 0), None)),
        I::Binary(operator, in_place) => {
            (2, operators::binary(m, *operator, *in_place, &operand(m, 1), &operand(m, 0)))
        }
        I::Count(operator, in_place) => (2, count(m, *operator, *in_place)),
        I::Unary(name) => (1, operators::unary(m, name, &operand(m, 0))),
        I::Compare(comparison) => {
            (2, operators::compare(m, *comparison, &operand(m, 1), &operand(m, 0)))
        }
        I::Is => (2, operators::is(m, &operand(m, 1), &operand(m, 0))),
        I::Contains => (2, operators::contains(m, &operand(m, 1), &operand(m, 0))),
        I::Tuple(count) => (*count, Ok(Value::tuple(operands(m, *count)))),
        I::List(count) => (*count, Ok(m.state.heap.list(operands(m, *count)))),
        I::Dict(count) => (2 * count, dict(m, &operands(m, 2 * count))),
        I::Slice => (3, Ok(Value::group(Form::Slice, operands(m, 3)))),
        I::Join(count) => (*count, text::join(m, &operands(m, *count))),
        I::Iterate => (1, items::iterate(m, &operand(m, 0))),
        I::Function(inner, cells) => {
            (inner.signature.defaults.len(), Ok(function(m, inner, cells)))
        }
        I::Class => (4, class(m, code)),
        I::Members(slots) => (0, Ok(members(m, code, slots))),
        I::Abandon(why) => {
            return Err(m.abandonment(why).into());
        }
        I::Refuse(why) => {
            return Err(Interrupt::Refuse(Doubt::new(m.state.span(), why.clone()).into()));
        }
        I::Call(count, keywords) => {
            let called = calls::call(m, operand(m, *count), operands(m, *count), keywords)?;
            may_raise(m, &called)?;
            finish(m, count + 1, called);
            return Ok(false);
        }
        I::Spread => {
            let (arguments, keywords) = spread(m)?;
            let called = calls::call(m, operand(m, 2), arguments, &keywords)?;
            finish(m, 3, called);
            return Ok(false);
        }
        other => return control(m, code, other),
    };
    let called = match result {
        Ok(value) => Called::Result(value),
        Err(Interrupt::Call(callee, arguments)) => calls::call(m, callee, arguments, &[])?,
        Err(other) => return Err(other),
    };
    if matches!(instruction, I::Item | I::Binary(..) | I::Count(..)) {
        may_raise(m, &called)?;
    }
    finish(m, taken, called);
    Ok(false)
}

/// An operation whose result is unknown might have raised an exception, which matters under a `try`.
fn may_raise(m: &Machine, called: &Called) -> Outcome<()> {
    let Called::Result(Value::Unknown(doubt)) = called else { return Ok(()) };
    let catches = |(frame, at): (&Frame, usize)| {
        frame.code.notes[at].handler.is_some() && frame.code.around(at).any(|own| own.catches)
    };
    let is_harmless =
        m.state.heap.loading > 0 || (m.context.trial.is_some() && m.state.only_looks());
    match m.state.users_positions().any(catches) && doubt.is_chance && !is_harmless {
        true => Err(Interrupt::Refuse(doubt.clone())),
        false => Ok(()),
    }
}

/// The instructions that give no value, or go elsewhere.
fn control(m: &mut Machine, code: &Rc<Code>, instruction: &Instruction) -> Outcome<bool> {
    use Instruction as I;
    let mut next = m.state.top().next + 1;
    match instruction {
        I::Pop => drop(pop(m)),
        I::Store(variable) => {
            let value = pop(m);
            match (variable, cell_of(m.state.top(), *variable)) {
                (_, Some(cell)) => m.state.heap.set(cell, Shape::Cell.with(vec![value])),
                (Variable::Local(slot), _) => m.state.top_mut().slots[*slot] = value,
                _ => {
                    return m.refuse(
                        "this variable is no longer followed",
                        &[&value_of(m, m.state.top(), *variable)],
                    );
                }
            }
        }
        I::Renew(slot) => {
            let is_shared = code.cells.contains(slot);
            m.state.top_mut().slots[*slot] = if is_shared {
                m.state.heap.add(Shape::Cell.with(vec![Value::Unset]))
            } else {
                Value::Unset
            };
        }
        I::Sink(below) => {
            let slots = &mut m.state.top_mut().slots;
            let first = slots.len() - 1 - below;
            slots[first..].rotate_right(1);
        }
        I::Append(slot) => {
            operators::push(m, &m.state.top().slots[*slot].clone(), &operand(m, 0))?;
            pop(m);
        }
        I::Jump(target) => next = *target,
        I::Not if m.spread(&[&operand(m, 0)]).is_some() => {}
        I::Not | I::JumpIf(..) => {
            let truth = match operators::truth(m, &operand(m, 0)) {
                Ok(truth) => truth,
                Err(interrupt) => return again(m, interrupt),
            };
            pop(m);
            match instruction {
                I::JumpIf(wanted, target) if truth == *wanted => next = *target,
                I::Not => m.state.top_mut().slots.push((!truth).into()),
                _ => {}
            }
        }
        I::Unpack(count) => {
            let whole = operand(m, 0);
            let parts = match (m.spread(&[&whole]), whole.parts(Form::Tuple)) {
                (Some(unknown), _) => vec![unknown; *count],
                (_, Some(parts)) if parts.len() == *count => parts.to_vec(),
                _ if m.object(&whole).and_then(list_length) == Some(*count) => elements(m, &whole)?,
                _ => {
                    return delegate(m, "unpack", vec![whole, (*count).into(), Value::None])
                        .or_else(|call| again(m, call));
                }
            };
            pop(m);
            m.state.top_mut().slots.extend(parts.into_iter().rev());
        }
        I::Next { slot, exit } => return advance(m, *slot, *exit),
        I::Test { comparison, slot, .. } => {
            test(m, *comparison, *slot)?;
            return step(m, code, &I::Compare(*comparison));
        }
        I::Enter
            if m.context.trial.is_none()
                && m.context.lessons.avoided.contains(&m.state.span().start) =>
        {
            return Err(Interrupt::Refuse(
                Doubt::new(m.state.span(), "this loop has too many states, or does not end").into(),
            ));
        }
        I::Enter => {}
        I::Leave(slot) => {
            let heads = [
                m.state.top().slots[*slot].id().map(Head::Cursor),
                Some(Head::Test(m.state.frames.len(), *slot)),
            ];
            if m.context.trial.as_ref().is_some_and(|trial| heads.contains(&Some(trial.head))) {
                return Err(Halt::NoTrial.into());
            }
        }
        I::Report => {
            let result = pop(m);
            printing::report(m, &result);
        }
        I::Return => return give_back(m).map(|()| true),
        I::Yield => {
            let value = pop(m);
            let Some(Frame { code, mut slots, .. }) = m.state.frames.pop() else { return Ok(true) };
            if let Value::Object(id) = mem::replace(&mut slots[GENERATOR], Value::None) {
                m.state.heap.set(id, Shape::Generator(code, next).with(slots));
            }
            m.state
                .frames
                .last_mut()
                .into_iter()
                .for_each(|caller| caller.slots.push(value.clone()));
            return Ok(true);
        }
        I::Raise => {
            let exception = operand(m, 0);
            if m.spread(&[&exception]).is_some() {
                return m.refuse("this exception is not read", &[&exception]);
            }
            return Ok(unwind(m, exception).map(|()| true)?);
        }
        _ => unreachable!("`step` has the others"),
    }
    m.state.top_mut().next = next;
    Ok(false)
}

/// Puts the result of a call in the place of the operand, and then runs the instruction again.
fn again(m: &mut Machine, interrupt: Interrupt) -> Outcome<bool> {
    let Interrupt::Call(callee, arguments) = interrupt else { return Err(interrupt) };
    let called = calls::call(m, callee, arguments, &[])?;
    let depth = m.state.frames.len() - 1;
    finish(m, 1, called);
    m.state.frames[depth].next -= 1;
    Ok(true)
}

/// `+=` or `-=`, whose result may be a counter.
fn count(m: &mut Machine, operator: Operator, is_in_place: bool) -> Outcome {
    let sum = operators::binary(m, operator, is_in_place, &operand(m, 1), &operand(m, 0))?;
    numbers::counted(m, sum)
}

/// The arguments of a call with `*` or `**`, and the keywords of the last.
fn spread(m: &mut Machine) -> Outcome<(Vec<Value>, Vec<Name>)> {
    let (mut arguments, mut keywords) = (elements(m, &operand(m, 1))?, Vec::new());
    for table in elements(m, &operand(m, 0))? {
        let Some(id) = m.plain(&table).id() else {
            return m.refuse("`**` is read only for a dict", &[&table]);
        };
        for (at, key) in collections::keys(m, id)?.iter().enumerate() {
            keywords.push(text::need_spelling(m, key)?.into());
            arguments.push(m.state.heap.get(id).slots[2 * at + 1].clone());
        }
    }
    Ok((arguments, keywords))
}
