//! Closure conversion: makes an inner function carry the values of the variables that it uses.
//!
//! An inner function reads the variables of the call that has made it, and the program has those
//! only for the latest call. That is cheap, but such a function cannot be kept in a list, say. If
//! inference finds that one is, the file is read again with that function converted. It then gets
//! a tuple of values, its *environment*, as a first argument, as a method gets its object.
//!
//! Python reads a variable when the function is called, and not when it is made. So a variable that
//! may be assigned in between, as in `[lambda: i for i in range(3)]`, is first put in a *box*, and
//! the environment has the box.

mod boxes;
mod flow;
mod walk;

use std::collections::BTreeSet;
use std::mem;

use super::tree::{Default, Expr, Form, Function, Parameter, Passing, Slot, Stmt, Variable};
use walk::{Maker, Part, each_inner, each_part};

/// One pass over the functions of a file.
pub struct Conversion<'c> {
    /// Where the functions start that should be converted.
    pub wanted: &'c BTreeSet<usize>,
    /// What is left of the limit on reading.
    pub work: &'c mut usize,
}

impl Conversion<'_> {
    /// Converts what is wanted inside a function.
    ///
    /// `top_level` is how many functions further out top-level code lies, if this is part of such.
    /// Its variables stand for names that any later statement may bind again, out of reach of a box.
    /// So a function that uses one is left as it is.
    pub fn within(&mut self, function: &mut Function, top_level: Option<usize>) {
        if top_level != Some(0) {
            let Some(changing) = self.changing_variables(function) else { return };
            boxes::add_boxes(function, &changing);
        }
        let Function { body, expressions, .. } = function;
        each_part(body, &mut |part| {
            let Part::Expr(expr) = part else { return };
            if expr.function_mut().is_some_and(|inner| self.is_wanted(inner)) {
                convert(expr, expressions, top_level);
            }
            if let Some(inner) = expr.function_mut() {
                self.within(inner, top_level.map(|levels| levels + 1));
            }
        });
    }

    fn is_wanted(&self, function: &Function) -> bool {
        function.is_users && function.captures && self.wanted.contains(&function.span.start)
    }

    /// The variables of a function that a wanted one uses, and that may be assigned once that is
    /// made. Gives nothing if it is past the limit to find them.
    fn changing_variables(&mut self, function: &mut Function) -> Option<BTreeSet<usize>> {
        let own = |all: BTreeSet<Slot>| {
            all.into_iter().filter(|slot| slot.levels == 0).map(|slot| slot.variable)
        };
        let (mut nonlocals, mut users) = (BTreeSet::new(), Vec::new());
        each_inner(&mut function.body, &mut |id, inner| {
            nonlocals.extend(own(Uses::of(inner).assigned));
            users.push((id, Vec::from_iter(own(self.used_by_wanted(inner)))));
        });
        let mut changing = BTreeSet::new();
        for (id, used) in users.into_iter().filter(|(_, used)| !used.is_empty()) {
            *self.work = self.work.saturating_sub(function.expressions);
            if *self.work == 0 {
                return None;
            }
            let later = flow::assigned_after(&function.body, id);
            changing.extend(
                used.into_iter().filter(|own| later.contains(own) || nonlocals.contains(own)),
            );
        }
        Some(changing)
    }

    /// The outer variables that a function uses if it is wanted, and else those that the wanted
    /// ones inside it use, as the function around it sees them.
    fn used_by_wanted(&self, function: &mut Function) -> BTreeSet<Slot> {
        if self.is_wanted(function) {
            let Uses { read, assigned } = Uses::of(function);
            return &read | &assigned;
        }
        let mut used = BTreeSet::new();
        each_inner(&mut function.body, &mut |_, inner| {
            used.extend(self.used_by_wanted(inner).iter().filter_map(|slot| slot.outward(1)));
        });
        used
    }
}

/// Converts the function that an expression makes, whose changing variables are in boxes.
/// `expressions` counts those of the function around it.
fn convert(expr: &mut Expr, expressions: &mut usize, top_level: Option<usize>) {
    let Form::Function(function) = &mut expr.form else { return };
    let Uses { read, assigned } = Uses::of(function);
    if read.iter().chain(&assigned).any(|slot| Some(slot.levels) == top_level) {
        return;
    }
    let (mut function, mut make) = (mem::take(function), Maker { expressions, span: expr.span });
    let slots = add_environment(&mut function, read);
    expr.form =
        Form::Closure(function, slots.into_iter().map(|slot| make.variable(slot)).collect());
}

/// Makes a function take these outer variables, and its defaults, from a new first parameter.
/// Gives the variables that this must hold.
fn add_environment(function: &mut Function, read: BTreeSet<Slot>) -> Vec<Slot> {
    let (mut slots, environment) = (Vec::from_iter(read), function.variables.len());
    redirect(function, Slot { levels: 0, variable: environment }, &slots);
    for parameter in &mut function.parameters {
        if let Some(Default::Outer(variable)) = parameter.default {
            parameter.default = Some(Default::Captured(slots.len()));
            slots.push(Slot { levels: 0, variable });
        }
    }
    let parameter = Parameter {
        name: String::new(),
        span: function.span,
        variable: environment,
        passing: Passing::Position,
        default: None,
        annotation: Vec::new(),
    };
    function.parameters.insert(0, parameter);
    function.variables.push(Variable { name: None, is_reassigned: false, is_repeated: false });
    (function.captures, function.environment) = (false, Some(environment));
    slots
}

/// Turns each read of a variable that lies further out than `environment` into one of a part of
/// that. `slots` are those parts in their order, as the function around its owner sees them.
fn redirect(function: &mut Function, environment: Slot, slots: &[Slot]) {
    let Function { body, expressions, .. } = function;
    each_part(body, &mut |part| {
        let Part::Expr(expr) = part else { return };
        if let Some(inner) = expr.function_mut() {
            redirect(inner, Slot { levels: environment.levels + 1, ..environment }, slots);
        } else if let Form::Variable(slot) = expr.form
            && let Some(outer) = slot.outward(environment.levels + 1)
            && let Ok(position) = slots.binary_search(&outer)
        {
            let environment = Maker { expressions, span: expr.span }.variable(environment);
            expr.form = Form::Captured(environment.into(), position);
        }
    });
}

/// The outer variables that a function and those inside it use, as the function around it sees them.
#[derive(Default)]
struct Uses {
    read: BTreeSet<Slot>,
    assigned: BTreeSet<Slot>,
}

impl Uses {
    fn of(function: &mut Function) -> Self {
        let mut own = Self::default();
        each_part(&mut function.body, &mut |part| match part {
            Part::Stmt(Stmt::Assign(slot, _)) => _ = own.assigned.insert(*slot),
            Part::Stmt(_) => {}
            Part::Expr(&mut Expr { form: Form::Variable(slot), .. }) => _ = own.read.insert(slot),
            Part::Expr(expr) => {
                let inner = expr.function_mut().map(Self::of).unwrap_or_default();
                own.read.extend(inner.read);
                own.assigned.extend(inner.assigned);
            }
        });
        let outer = |all: BTreeSet<Slot>| all.iter().filter_map(|slot| slot.outward(1)).collect();
        Self { read: outer(own.read), assigned: outer(own.assigned) }
    }
}
