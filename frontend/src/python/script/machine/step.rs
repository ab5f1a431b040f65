//! Runs instructions, with one arm for each.

use std::mem;
use std::rc::Rc;

use super::calls::{self, Called};
use super::collections::{self, element, elements, list_length, range};
use super::context::{Context, Halt, Head, Interrupt, Machine, Outcome, Trial, raise};
use super::counters::Verdict;
use super::lookup::{self, delegate, needed, of_module};
use super::skip::{Scope, cell_of, skip, value_of};
use super::{numbers, operators, printing, text};
use crate::python::resolve::is_built_in;
use crate::python::script::code::{
    Code, Comparison, GENERATOR, Instruction, Literal, Name, Operator, PARAMETERS, Variable,
    compile_module,
};
use crate::python::script::sources::source;
use crate::python::script::values::{
    Doubt, Form, Frame, Id, Kind, Shape, State, Symbol, Total, Value, collect_garbage,
};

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
            Err(Interrupt::Refuse(doubt)) => skip(m, &doubt, Scope::Innermost),
            Err(Interrupt::Raise(class, detail)) => {
                new_exception(m, class, detail).and_then(|own| unwind(m, own))
            }
            Err(Interrupt::Call(..)) => {
                unreachable!("an instruction makes the call that it is left to")
            }
        };
        if let Err(halt) = handled {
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

fn operand(m: &Machine, below: usize) -> Value {
    let slots = &m.state.top().slots;
    slots[slots.len() - 1 - below].clone()
}

fn operands(m: &Machine, count: usize) -> Vec<Value> {
    let slots = &m.state.top().slots;
    slots[slots.len() - count..].to_vec()
}

fn pop(m: &mut Machine) -> Value {
    m.state.top_mut().slots.pop().unwrap_or_default()
}

/// Ends an instruction that has taken so many operands.
fn finish(m: &mut Machine, taken: usize, called: Called) {
    let frame = m.state.top_mut();
    frame.slots.truncate(frame.slots.len() - taken);
    frame.next += 1;
    match called {
        Called::Result(value) => frame.slots.push(value),
        Called::Frame(frame) => m.state.frames.push(frame),
    }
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
        I::Item => (2, operators::item(m, &operand(m, 1), &operand(m, 0))),
        I::SetItem => {
            (3, operators::set_item(m, &operand(m, 1), &operand(m, 0), Some(&operand(m, 2))))
        }
        I::DeleteItem => (2, operators::set_item(m, &operand(m, 1), &operand(m, 0), None)),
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
        I::Iterate => (1, operators::iterate(m, &operand(m, 0))),
        I::Function(inner, cells) => {
            (inner.signature.defaults.len(), Ok(function(m, inner, cells)))
        }
        I::Class => (4, class(m, code)),
        I::Members(slots) => (0, Ok(members(m, code, slots))),
        I::Refuse(why) => {
            return Err(Interrupt::Refuse(Doubt::new(m.state.span(), why.clone()).into()));
        }
        I::Call(count, keywords) => {
            let called = calls::call(m, operand(m, *count), operands(m, *count), keywords)?;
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
    finish(m, taken, called);
    Ok(false)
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
        I::Test { comparison, slot, .. } => return test(m, *comparison, *slot),
        I::Enter
            if m.context.trial.is_none()
                && m.context.lessons.avoided.contains(&m.state.span().start) =>
        {
            return Err(Interrupt::Refuse(
                Doubt::new(m.state.span(), "this loop has too many states").into(),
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

fn literal(m: &Machine, literal: &Literal) -> Value {
    match literal {
        Literal::None => Value::None,
        Literal::Unset => Value::Unset,
        Literal::Truth(truth) => (*truth).into(),
        Literal::Integer(number) => Value::Number(Kind::Integer, number.clone()),
        Literal::Float(number) => Value::Number(Kind::Float, number.clone()),
        Literal::Text(text) => Value::Text(text.clone()),
        Literal::Module(name) => Value::Module(name.clone()),
        Literal::Primitive(name) => Value::Primitive(name.clone()),
        Literal::Unknown(why) => m.new_doubt(why, &[]).into(),
    }
}

fn load(m: &Machine, code: &Code, variable: Variable) -> Outcome {
    let name = || match variable {
        Variable::Local(slot) | Variable::Cell(slot) => &code.names[slot],
        Variable::Captured(at) => &code.captured[at].0,
    };
    match value_of(m, m.state.top(), variable) {
        // Python would look further for a name of a class's body.
        Value::Unset if code.is_library || code.is_class => {
            m.refuse(&format!("`{}` has no value yet", name()), &[])
        }
        Value::Unset => raise("UnboundLocalError", &format!("`{}` has no value yet", name())),
        value => Ok(value),
    }
}

fn library(m: &Machine, module: &str, name: &Name) -> Outcome {
    if let Some(value) = of_module(m, module, name)? {
        return Ok(value);
    }
    let may_exist = is_built_in(name)
        || name.starts_with("__")
        || name.ends_with("Error")
        || name.ends_with("Warning");
    match &**name {
        "eval" | "exec" | "globals" | "locals" => {
            Err(Halt::Abandoned(Doubt::new(m.state.span(), format!("`{name}` is not read")).into())
                .into())
        }
        _ if may_exist || m.state.top().code.is_library || m.context.program.has_unknown_names => {
            Ok(Doubt {
                is_chance: false,
                ..Doubt::new(m.state.span(), format!("`{name}` is not read"))
            }
            .into())
        }
        "np" => raise("NameError", "`np` is not defined; write `import numpy as np`"),
        _ if source(name).is_some() => {
            raise("NameError", &format!("`{name}` is not defined; write `import {name}`"))
        }
        _ if of_module(m, "random", name)?.is_some() => raise(
            "NameError",
            &format!("`{name}` is not defined; write `from random import {name}`"),
        ),
        _ => raise("NameError", &format!("`{name}` is not defined")),
    }
}

/// `+=` or `-=`. After a draw, its result is taken for a counter until something looks at it.
fn count(m: &mut Machine, operator: Operator, is_in_place: bool) -> Outcome {
    let sum = operators::binary(m, operator, is_in_place, &operand(m, 1), &operand(m, 0))?;
    let may_count = m.state.marks.has_drawn && m.context.sampling.is_none();
    let Value::Number(kind @ (Kind::Integer | Kind::Float), number) = &sum else { return Ok(sum) };
    let Some([line, calls]) = may_count.then(|| m.site()) else { return Ok(sum) };
    let least = match m.context.lessons.counters.judge(line, number) {
        Verdict::Plain => return Ok(sum),
        Verdict::Counter(least) => least,
        Verdict::Learned => return Err(Halt::Learned.into()),
    };
    let symbol = Symbol::Counter { line, calls };
    let Err(at) = m.state.marks.counters.binary_search(&symbol) else {
        m.context.lessons.counters.rule_out(&symbol);
        return Err(Halt::Learned.into());
    };
    m.state.marks.counters.insert(at, symbol);
    Ok(Total { offset: number.clone(), least, ..Total::of(*kind, symbol) }.into())
}

fn dict(m: &mut Machine, pairs: &[Value]) -> Outcome {
    let made = m.state.heap.add(Shape::DICT.with(Vec::new()));
    for pair in pairs.chunks_exact(2) {
        match operators::set_item(m, &made, &pair[0], Some(&pair[1])) {
            Err(Interrupt::Call(..)) => {
                let pairs = m.state.heap.list(pairs.chunks_exact(2).map(Value::tuple).collect());
                return delegate(m, "make_dict", vec![pairs]);
            }
            outcome => drop(outcome?),
        }
    }
    Ok(made)
}

fn function(m: &mut Machine, code: &Rc<Code>, cells: &[Variable]) -> Value {
    let cells =
        cells.iter().map(|cell| cell_of(m.state.top(), *cell).map_or(Value::Unset, Value::Object));
    let slots =
        [vec![Value::tuple(Vec::from_iter(cells))], operands(m, code.signature.defaults.len())]
            .concat();
    m.state.heap.add(Shape::Function(code.clone()).with(slots))
}

fn members(m: &mut Machine, code: &Code, slots: &[usize]) -> Value {
    let pairs = slots
        .iter()
        .map(|slot| [Value::Text(code.names[*slot].clone()), m.state.top().slots[*slot].clone()]);
    let pairs = pairs.filter(|pair| pair[1] != Value::Unset).flatten().collect();
    m.state.heap.add(Shape::DICT.with(pairs))
}

/// The library's plain classes are made here, since `build_class` needs some of them.
fn class(m: &mut Machine, code: &Code) -> Outcome {
    let all = operands(m, 4);
    let bases = all[1].parts(Form::Tuple).unwrap_or_default();
    if let Some(unknown) = m.spread(&Vec::from_iter(bases)) {
        return m.refuse("a base of this class is not read", &[&unknown]);
    }
    let is_hooked = |base: &Value| {
        lookup::lineage(m, base).any(|own| {
            m.object(own).is_some_and(|own| {
                own.slots[0] != "object".into() && own.field("__init_subclass__").is_some()
            })
        })
    };
    if !code.is_library || bases.len() > 1 || bases.iter().any(is_hooked) {
        return delegate(m, "build_class", all);
    }
    let root = m
        .context
        .modules
        .contains_key("_classes")
        .then(|| of_module(m, "_classes", "object"))
        .transpose()?
        .flatten();
    let bases = Vec::from_iter(
        bases
            .first()
            .or(root.as_ref())
            .into_iter()
            .flat_map(|base| lookup::lineage(m, base))
            .cloned(),
    );
    Ok(lookup::new_class(m, &all[0], bases, &all[2], true))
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

// Loops.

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
fn advance(m: &mut Machine, slot: usize, exit: usize) -> Outcome<bool> {
    let iterator = m.state.top().slots[slot].clone();
    let Some((id, object)) = iterator.id().zip(m.object(&iterator)) else {
        return m.refuse("it goes through a plot", &[&iterator]);
    };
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
            return m.refuse("a dict gets or loses keys while a loop goes through it", &[dict]);
        }
        (Shape::Cursor { at, is_fresh }, [over, ..]) => match (*at, range(over), over) {
            (_, Some(_), _)
                if m.context.trial.as_ref().is_some_and(|trial| trial.head == Head::Cursor(id)) =>
            {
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
    let is_head = m.context.trial.as_ref().is_some_and(|trial| trial.head == Head::Cursor(id));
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

/// The test of a `while` loop, which may count trials if its sides start far apart.
fn test(m: &mut Machine, comparison: Comparison, slot: usize) -> Outcome<bool> {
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
    step(m, &m.state.top().code.clone(), &Instruction::Compare(comparison))
}

// Leaving frames.

/// Takes the innermost frame off, and gives the generator that has ended with it.
fn leave(m: &mut Machine) -> Result<Option<Id>, Halt> {
    if m.context.trial.as_ref().is_some_and(|trial| m.state.frames.len() - 1 <= trial.floor) {
        return Err(Halt::NoTrial);
    }
    let generator = m.state.frames.pop().and_then(|frame| frame.slots[GENERATOR].id());
    generator.inspect(|id| m.state.heap.set(*id, Shape::Finished.with(Vec::new())));
    Ok(generator)
}

fn give_back(m: &mut Machine) -> Outcome<()> {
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

fn import(m: &mut Machine, module: &Name) -> Result<(), Halt> {
    // Every module may use the built-in names, which are made of several modules themselves.
    let module = if m.context.modules.is_empty() { &"builtins".into() } else { module };
    let missing =
        Halt::Abandoned(Doubt::new(m.state.span(), format!("`{module}` is not read")).into());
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

fn new_exception(m: &mut Machine, class: &str, detail: Value) -> Result<Value, Halt> {
    let unread = |m: &Machine| {
        Halt::Abandoned(Doubt::new(m.state.span(), format!("`{class}` is not read")).into())
    };
    let exception =
        lookup::new_object(m, needed(m, "builtins", class).map_err(|_| unread(m))?, Value::None);
    lookup::set_field(m, &exception, &"args".into(), &Value::tuple([detail]))
        .map_err(|_| unread(m))?;
    Ok(exception)
}

/// Goes to the handler of an exception.
fn unwind(m: &mut Machine, exception: Value) -> Result<(), Halt> {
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
            printing::report_label(m, entry, "an exception".to_owned());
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
