//! Puts variables in boxes. A box is an object, so each copy of it sees what is assigned later.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use super::walk::{Maker, Part, each_part};
use crate::python::resolve::tree::{Expr, Form, Function, Slot, Stmt, Variable};

/// Gives each of these variables of a function a box, which is made anew at the start of each call.
pub fn add_boxes(function: &mut Function, variables: &BTreeSet<usize>) {
    if variables.is_empty() {
        return;
    }
    let boxes: BTreeMap<_, _> = variables.iter().copied().zip(function.variables.len()..).collect();
    use_boxes(function, 0, &boxes);
    let mut make = Maker { expressions: &mut function.expressions, span: function.span };
    let (own, mut start) = (|variable| Slot { levels: 0, variable }, Vec::new());
    for (variable, holder) in boxes {
        let name = function.variables[variable].name.clone();
        function.variables.push(Variable { name, is_reassigned: false, is_repeated: false });
        start.push(Stmt::Assign(own(holder), make.call("_boxes.empty", Vec::new())));
        if function.parameters.iter().any(|parameter| parameter.variable == variable) {
            let given = make.variable(own(variable));
            start.push(writing(&mut make, own(holder), given));
        }
    }
    function.body.splice(..0, start);
}

/// Makes a function use the boxes of the function so many levels further out, in place of its variables.
fn use_boxes(function: &mut Function, levels: usize, boxes: &BTreeMap<usize, usize>) {
    let holder = |slot: Slot| {
        boxes
            .get(&slot.variable)
            .filter(|_| slot.levels == levels)
            .map(|&variable| Slot { levels, variable })
    };
    let Function { body, expressions, .. } = function;
    each_part(body, &mut |part| match part {
        Part::Expr(expr) => {
            if let Some(inner) = expr.function_mut() {
                use_boxes(inner, levels + 1, boxes);
            } else if let Form::Variable(slot) = expr.form
                && let Some(holder) = holder(slot)
            {
                let mut make = Maker { expressions, span: expr.span };
                let holder = make.variable(holder);
                *expr = make.call("_boxes.read", vec![holder]);
            }
        }
        Part::Stmt(stmt) => {
            if let Stmt::Assign(slot, value) = stmt
                && let Some(holder) = holder(*slot)
            {
                let value =
                    Expr { form: mem::replace(&mut value.form, Form::Raise(None)), ..*value };
                *stmt = writing(&mut Maker { expressions, span: value.span }, holder, value);
            }
        }
    });
}

fn writing(make: &mut Maker, holder: Slot, value: Expr) -> Stmt {
    let holder = make.variable(holder);
    Stmt::Evaluate(make.call("_boxes.write", vec![holder, value]))
}
