//! Modules, classes and attributes.

use std::rc::Rc;

use super::context::{Interrupt, Machine, Outcome};
use crate::python::resolve::is_listed;
use crate::python::script::code::Name;
use crate::python::script::sources::source;
use crate::python::script::values::{Blame, Doubt, Form, Id, Kind, Object, Reach, Shape, Value};

/// The packages that we do not read, and whose functions change no list that they are given.
const ONLY_LOOK: &str = "csv decimal json pandas pathlib plotly re scipy sympy tabulate";

/// What a module of the library has under a name.
pub fn of_module(m: &Machine, module: &str, name: &str) -> Outcome<Option<Value>> {
    let Some(names) = m.context.modules.get(module) else {
        return Err(Interrupt::Import(module.into()));
    };
    let value = names.get(name).and_then(|cell| m.state.heap.get(*cell).slots.first());
    Ok(value.filter(|value| **value != Value::Unset).cloned())
}

/// The same for a name that the machine relies on.
pub fn needed(m: &Machine, module: &str, name: &str) -> Outcome {
    of_module(m, module, name)?.ok_or_else(|| m.refusal(&format!("`{name}` is not read"), &[]))
}

/// Leaves the instruction to a function of `_operators`.
pub fn delegate<T>(m: &Machine, function: &str, arguments: Vec<Value>) -> Outcome<T> {
    Err(Interrupt::Call(needed(m, "_operators", function)?, arguments))
}

pub fn class_of(m: &Machine, value: &Value) -> Outcome {
    let name = match (value.kind(), value) {
        (Some(Kind::Truth), _) => "bool",
        (Some(Kind::NumpyTruth), _) => return needed(m, "_scalars", "bool_"),
        (Some(Kind::Integer), _) => "int",
        (Some(Kind::Fraction), _) => return needed(m, "fractions", "Fraction"),
        (Some(Kind::Float), _) => "float",
        (_, Value::None) => "NoneType",
        (_, Value::Module(_)) => "module",
        (_, Value::Primitive(_)) => "function",
        _ if value.is_string() => "str",
        (_, Value::Group(group)) => match group.form {
            Form::Tuple => "tuple",
            Form::Range => "range",
            Form::Slice => "slice",
            _ => "function",
        },
        _ => match m.object(value).map(|object| (&object.shape, &object.slots)) {
            Some((Shape::Instance(_), slots)) => return Ok(slots[0].clone()),
            Some((shape, _)) if shape.is_list() => "list",
            Some((Shape::Dict { .. }, _)) => "dict",
            Some((Shape::Class { .. }, _)) => "type",
            Some((Shape::Function(_), _)) => "function",
            Some((Shape::Generator(..) | Shape::Cursor { .. } | Shape::Finished, _)) => "iterator",
            _ => return m.refuse("it depends on a clock or a plot", &[value]),
        },
    };
    needed(m, "builtins", name)
}

/// A class and then its bases.
pub fn lineage<'v>(m: &'v Machine, class: &'v Value) -> impl Iterator<Item = &'v Value> {
    let own = m.object(class).filter(|own| matches!(own.shape, Shape::Class { .. }));
    let bases = own.and_then(|own| own.slots[1].parts(Form::Tuple)).unwrap_or_default();
    own.map(|_| class).into_iter().chain(bases)
}

pub fn member<'v>(m: &'v Machine, class: &'v Value, name: &str) -> Option<&'v Value> {
    lineage(m, class).find_map(|own| m.object(own)?.field(name))
}

/// Whether a class has a member other than that of `object`.
pub fn overrides(m: &Machine, class: &Value, name: &str) -> bool {
    let mut classes = lineage(m, class).filter_map(|own| m.object(own));
    classes.any(|own| own.field(name).is_some() && own.slots[0] != "object".into())
}

/// Whether a value is an object whose class has a member.
pub fn has_member(m: &Machine, value: &Value, name: &str) -> bool {
    let own = m.object(value).filter(|own| matches!(own.shape, Shape::Instance(_)));
    own.is_some_and(|own| member(m, &own.slots[0], name).is_some_and(|found| *found != Value::None))
}

pub fn is_class(m: &Machine, value: &Value) -> bool {
    matches!(m.shape(value), Some(Shape::Class { .. }))
}

pub fn new_class(
    m: &mut Machine,
    name: &Value,
    bases: Vec<Value>,
    members: &Value,
    is_library: bool,
) -> Value {
    let mut class = Shape::Class { names: Rc::default(), is_library }
        .with(vec![name.clone(), Value::tuple(bases)]);
    for pair in m.object(members).map(|own| own.slots.chunks_exact(2)).into_iter().flatten() {
        if let Value::Text(name) = &pair[0] {
            class.set_field(name, pair[1].clone());
        }
    }
    m.state.heap.add(class)
}

pub fn new_object(m: &mut Machine, class: Value, payload: Value) -> Value {
    m.state.heap.add(Shape::Instance(Rc::default()).with(vec![class, payload]))
}

/// What an object or a class gets for a member of its class.
pub fn bind(m: &Machine, member: &Value, owner: &Value) -> Outcome {
    let method =
        |function: &Value, first: Value| Ok(Value::group(Form::Method, [function.clone(), first]));
    let is_of_class = is_class(m, owner);
    match member {
        Value::Group(own) if own.form == Form::Static => Ok(own[0].clone()),
        Value::Group(own) if own.form == Form::OfClass => {
            method(&own[0], if is_of_class { owner.clone() } else { class_of(m, owner)? })
        }
        Value::Group(own) if own.form == Form::Getter && !is_of_class => {
            Err(Interrupt::Call(own[0].clone(), vec![owner.clone()]))
        }
        Value::Primitive(_) if !is_of_class => method(member, owner.clone()),
        _ if matches!(m.shape(member), Some(Shape::Function(_))) && !is_of_class => {
            method(member, owner.clone())
        }
        _ if has_member(m, member, "__get__") => {
            delegate(m, "bind", vec![member.clone(), owner.clone()])
        }
        _ => Ok(member.clone()),
    }
}

pub fn attribute(m: &Machine, owner: &Value, name: &Name) -> Outcome {
    // An attribute that earlier trials have set may not be there at all in the first.
    let checked = |value: &Value| match value {
        Value::Unknown(doubt) if matches!(doubt.blame, Some(Blame::Place(_))) => {
            Err(Interrupt::Refuse(doubt.clone()))
        }
        _ => Ok(value.clone()),
    };
    match (owner, m.object(owner), &**name) {
        (Value::Module(module), ..) => return of_any_module(m, module, name),
        // These draw in scipy and pandas.
        (Value::Unknown(doubt), _, "rvs" | "sample") => {
            return checked(&Doubt { is_chance: true, ..(**doubt).clone() }.into());
        }
        (Value::Inert | Value::Unknown(_), ..) => return checked(owner),
        (_, Some(Object { shape: Shape::Lost(doubt), .. }), _) => {
            return checked(&Value::Unknown(doubt.clone()));
        }
        (Value::Group(own), _, "start" | "stop" | "step")
            if matches!(own.form, Form::Range | Form::Slice) =>
        {
            return Ok(own
                [["start", "stop"].iter().position(|known| **known == **name).unwrap_or(2)]
            .clone());
        }
        (_, Some(Object { shape: Shape::Function(code), .. }), "__name__") => {
            return Ok(Value::Text(code.name.clone()));
        }
        (_, Some(Object { shape: Shape::Class { .. }, slots, .. }), _) => {
            match (&**name, member(m, owner, name)) {
                ("__name__", _) => return Ok(slots[0].clone()),
                ("__mro__", _) => {
                    return Ok(Value::tuple(Vec::from_iter(lineage(m, owner).cloned())));
                }
                (_, Some(found)) => return bind(m, &checked(found)?, owner),
                (_, None) => {
                    return delegate(
                        m,
                        "missing_attribute",
                        vec![owner.clone(), Value::Text(name.clone())],
                    );
                }
            }
        }
        (_, Some(object), _) if let Some(value) = object.field(name) => return checked(value),
        _ => {}
    }
    if let Some(found) = member(m, &class_of(m, owner)?, name) {
        return bind(m, &checked(found)?, owner);
    }
    // numpy's numbers are plain ones here.
    if owner.kind().is_some()
        && m.uses_numpy()
        && let Some(found) = member(m, &needed(m, "_scalars", "number")?, name)
    {
        return bind(m, found, owner);
    }
    delegate(m, "missing_attribute", vec![owner.clone(), Value::Text(name.clone())])
}

fn of_any_module(m: &Machine, module: &Name, name: &Name) -> Outcome {
    if &**module == "_machine" {
        return Ok(Value::Primitive(name.clone()));
    }
    let is_known = m.context.modules.contains_key(module) || source(module).is_some();
    if is_known && let Some(value) = of_module(m, module, name)? {
        return Ok(value);
    }
    let path = format!("{module}.{name}");
    if source(&path).is_some() {
        return Ok(Value::Module(path.into()));
    }
    if is_known && let Some(getter) = of_module(m, module, "__getattr__")? {
        return Err(Interrupt::Call(getter, vec![Value::Text(name.clone())]));
    }
    let only_looks = is_listed(ONLY_LOOK, module.split('.').next().unwrap_or_default());
    let reach = if only_looks { Reach::Nothing } else { Reach::Arguments };
    let is_chance = module.contains("random");
    Ok(Doubt { reach, is_chance, ..Doubt::new(m.state.span(), format!("`{path}` is not read")) }
        .into())
}

pub fn set_attribute(m: &mut Machine, owner: &Value, name: &Name, value: &Value) -> Outcome {
    if let Some(Object { shape: Shape::Instance(_), slots, .. }) = m.object(owner) {
        let is_managed =
            |found: &Value| found.parts(Form::Getter).is_some() || has_member(m, found, "__set__");
        if member(m, &slots[0], name).is_some_and(is_managed)
            || overrides(m, &slots[0], "__setattr__")
        {
            return delegate(
                m,
                "set_attribute",
                vec![owner.clone(), Value::Text(name.clone()), value.clone()],
            );
        }
    }
    set_field(m, owner, name, value)
}

pub fn set_field(m: &mut Machine, owner: &Value, name: &Name, value: &Value) -> Outcome {
    let is_ours = matches!(owner, Value::Object(Id::Library(_)))
        && is_class(m, owner)
        && !m.state.top().code.is_library;
    match owner {
        Value::Inert => Ok(Value::None),
        Value::Object(id)
            if !is_ours && m.state.heap.get_mut(*id).set_field(name, value.clone()) =>
        {
            Ok(Value::None)
        }
        // Another function in the place of `random.randint` would change all that follows.
        _ if is_ours || matches!(owner, Value::Module(module) if source(module).is_some()) => {
            let why = format!("assigning to `{name}` of a library is not read");
            Err(m.abandonment(&why).into())
        }
        _ => m.refuse(&format!("`{name}` cannot be assigned here"), &[owner]),
    }
}
