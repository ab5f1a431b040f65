//! The values that instructions make or fetch: names, dicts, functions and classes.

use std::rc::Rc;

use super::context::{Interrupt, Machine, Outcome, raise};
use super::frames::operands;
use super::items;
use super::lookup::{self, delegate, of_module};
use super::skip::{cell_of, value_of};
use crate::python::resolve::is_built_in;
use crate::python::script::code::{Code, Literal, Name, Variable};
use crate::python::script::sources::source;
use crate::python::script::values::{Doubt, Form, Kind, Shape, Value};

pub fn literal(m: &Machine, literal: &Literal) -> Value {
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

pub fn load(m: &Machine, code: &Code, variable: Variable) -> Outcome {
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

pub fn library(m: &Machine, module: &str, name: &Name) -> Outcome {
    if let Some(value) = of_module(m, module, name)? {
        return Ok(value);
    }
    let may_exist = is_built_in(name)
        || name.starts_with("__")
        || name.ends_with("Error")
        || name.ends_with("Warning");
    match &**name {
        "eval" | "exec" | "globals" | "locals" => {
            Err(m.abandonment(&format!("`{name}` is not read")).into())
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

pub fn dict(m: &mut Machine, pairs: &[Value]) -> Outcome {
    let made = m.state.heap.add(Shape::DICT.with(Vec::new()));
    for pair in pairs.chunks_exact(2) {
        match items::set_item(m, &made, &pair[0], Some(&pair[1])) {
            Err(Interrupt::Call(..)) => {
                let pairs = m.state.heap.list(pairs.chunks_exact(2).map(Value::tuple).collect());
                return delegate(m, "make_dict", vec![pairs]);
            }
            outcome => drop(outcome?),
        }
    }
    Ok(made)
}

pub fn function(m: &mut Machine, code: &Rc<Code>, cells: &[Variable]) -> Value {
    let cells =
        cells.iter().map(|cell| cell_of(m.state.top(), *cell).map_or(Value::Unset, Value::Object));
    let slots =
        [vec![Value::tuple(Vec::from_iter(cells))], operands(m, code.signature.defaults.len())]
            .concat();
    m.state.heap.add(Shape::Function(code.clone()).with(slots))
}

pub fn members(m: &mut Machine, code: &Code, slots: &[usize]) -> Value {
    let pairs = slots
        .iter()
        .map(|slot| [Value::Text(code.names[*slot].clone()), m.state.top().slots[*slot].clone()]);
    let pairs = pairs.filter(|pair| pair[1] != Value::Unset).flatten().collect();
    m.state.heap.add(Shape::DICT.with(pairs))
}

/// The library's plain classes are made here, since `build_class` needs some of them.
pub fn class(m: &mut Machine, code: &Code) -> Outcome {
    let all = operands(m, 4);
    let bases = all[1].parts(Form::Tuple).unwrap_or_default();
    if let Some(unknown) = m.spread(&Vec::from_iter(bases)) {
        return m.refuse("a base of this class is not read", &[&unknown]);
    }
    let is_hooked = |base: &Value| lookup::overrides(m, base, "__init_subclass__");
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
