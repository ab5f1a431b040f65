//! From a callee and its arguments to a frame, or to a result at once.

use std::rc::Rc;

use super::context::{Halt, Interrupt, Machine, Outcome, raise};
use super::lookup::needed;
use super::primitives;
use crate::python::script::code::{CAPTURED, Code, GENERATOR, Name, PARAMETERS};
use crate::python::script::values::{Doubt, Form, Frame, Id, Object, Reach, Shape, Value};

/// The most frames of a run. Python's limit is lower, and a script may raise it.
const DEEPEST: usize = 3_000;

/// The most times that a call is passed on, as from a method to its function.
const MOST_DETOURS: usize = 50;

pub enum Called {
    Result(Value),
    Frame(Frame),
}

/// The last arguments have the keywords. No frame is changed, so an interrupted call can be made again.
pub fn call(
    m: &mut Machine,
    mut callee: Value,
    mut arguments: Vec<Value>,
    mut keywords: &[Name],
) -> Outcome<Called> {
    for _ in 0..MOST_DETOURS {
        callee = match (&callee, m.object(&callee)) {
            (_, Some(Object { shape: Shape::Function(code), slots, .. })) => {
                let code = code.clone();
                let slots = bind(m, &code, &slots.clone(), arguments, keywords)?;
                return enter(m, code, slots);
            }
            (Value::Group(method), _) if method.form == Form::Method => {
                arguments.insert(0, method[1].clone());
                method[0].clone()
            }
            (Value::Group(own), _) if own.form == Form::Static => own[0].clone(),
            (Value::Primitive(name), _) if keywords.is_empty() => {
                match primitives::call(m, name, &arguments) {
                    Err(Interrupt::Call(other, its_arguments)) => {
                        (arguments, keywords) = (its_arguments, &[]);
                        other
                    }
                    outcome => return outcome.map(Called::Result),
                }
            }
            (Value::Inert, _) if !arguments.iter().any(|own| is_users_function(m, own)) => {
                return Ok(Called::Result(Value::Inert));
            }
            (Value::Inert | Value::Primitive(_), _) => {
                return m.refuse("a function is given to a call that is not read", &[]);
            }
            _ if let Some(doubt) = m.doubt(&callee) => {
                return unknown(m, &doubt, &arguments).map(Called::Result);
            }
            (_, Some(class @ Object { shape: Shape::Class { is_library: true, .. }, .. }))
                if let Some(make) = class.field("__make__") =>
            {
                make.clone()
            }
            _ => {
                arguments.insert(0, callee.clone());
                needed(m, "_operators", "call")?
            }
        };
    }
    m.refuse("a call is passed on too often", &[])
}

fn is_users_function(m: &Machine, value: &Value) -> bool {
    let function = value.parts(Form::Method).map_or(value, |method| &method[0]);
    matches!(m.shape(function), Some(Shape::Function(code)) if !code.is_library)
}

/// A call of what is not known has an unknown result, if it can change nothing that is followed.
fn unknown(m: &Machine, doubt: &Rc<Doubt>, arguments: &[Value]) -> Outcome {
    let mut has_objects = false;
    arguments.iter().for_each(|own| {
        own.each_leaf(&mut |leaf| has_objects |= matches!(leaf, Value::Object(Id::Run(_))))
    });
    let may_change = match doubt.reach {
        Reach::Nothing => arguments.iter().any(|own| is_users_function(m, own)),
        Reach::Arguments => has_objects,
        Reach::Variables => return Err(Halt::Abandoned(doubt.clone()).into()),
        Reach::Anything => true,
    };
    // A function that is not known at all may draw.
    let is_chance = doubt.is_chance
        || doubt.reach > Reach::Nothing
        || arguments.iter().any(|own| m.is_chance(own));
    let doubt = Rc::new(Doubt { is_chance, ..(**doubt).clone() });
    if may_change { Err(Interrupt::Refuse(doubt)) } else { Ok(Value::Unknown(doubt)) }
}

/// The slots of a frame up to its last parameter. `function` has the captured cells and the defaults.
fn bind(
    m: &mut Machine,
    code: &Code,
    function: &[Value],
    mut arguments: Vec<Value>,
    keywords: &[Name],
) -> Outcome<Vec<Value>> {
    let signature = &code.signature;
    let misfit = |m: &Machine, what: &str| match code.is_library {
        true => m.refuse(&format!("`{}` is not read with {what}", code.name), &[]),
        false => raise("TypeError", &format!("`{}` is called with {what}", code.name)),
    };
    let by_keyword = arguments.split_off(arguments.len() - keywords.len());
    let rest = arguments.split_off(signature.positional.min(arguments.len()));
    if !rest.is_empty() && !signature.has_rest {
        return misfit(m, "so many arguments");
    }
    let mut slots = Vec::with_capacity(code.names.len() + 6);
    slots.resize(PARAMETERS, Value::None);
    slots[CAPTURED] = function[0].clone();
    slots.append(&mut arguments);
    slots.resize(PARAMETERS + signature.named, Value::Unset);
    let (mut others, first) = (Vec::new(), PARAMETERS + signature.position_only);
    for (keyword, value) in keywords.iter().zip(by_keyword) {
        match code.names[first..slots.len()].iter().position(|name| name == keyword) {
            Some(at) if slots[first + at] == Value::Unset => slots[first + at] = value,
            None if signature.has_keywords => others.extend([Value::Text(keyword.clone()), value]),
            _ => return misfit(m, &format!("the argument `{keyword}`")),
        }
    }
    for (at, default) in signature.defaults.iter().zip(&function[1..]) {
        if matches!(slots[PARAMETERS + at], Value::Unset) {
            slots[PARAMETERS + at] = default.clone();
        }
    }
    if let Some(at) = slots.iter().position(|slot| matches!(slot, Value::Unset)) {
        return misfit(m, &format!("no value for `{}`", code.names[at]));
    }
    slots.extend(signature.has_rest.then(|| Value::tuple(rest)));
    slots.extend(signature.has_keywords.then(|| m.state.heap.add(Shape::DICT.with(others))));
    Ok(slots)
}

/// A frame for the code, with these first slots, or a generator that has them.
pub fn enter(m: &mut Machine, code: Rc<Code>, mut slots: Vec<Value>) -> Outcome<Called> {
    if m.state.frames.len() > DEEPEST {
        return m.refuse(&format!("the calls go deeper than the limit of {DEEPEST}"), &[]);
    }
    m.charge(3 + code.names.len() / 8);
    slots.resize(code.names.len(), Value::Unset);
    for slot in &code.cells {
        slots[*slot] = m.state.heap.add(Shape::Cell.with(vec![std::mem::take(&mut slots[*slot])]));
    }
    slots[GENERATOR] = Value::None;
    Ok(match code.is_generator {
        true => Called::Result(m.state.heap.add(Shape::Generator(code, 0).with(slots))),
        false => Called::Frame(Frame { code, next: 0, slots }),
    })
}
