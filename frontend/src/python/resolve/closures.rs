//! Closure conversion: makes an inner function carry copies of the variables that it uses.
//!
//! An inner function reads the variables of the call that has made it, and the program has those
//! only for the latest call. That is cheap, but such a function cannot be kept in a list, say. If
//! inference finds that one is, it is converted here, and the file is read again. The function then
//! gets a tuple of values, its *environment*, as a first argument, as a method gets its object.
//!
//! Python reads a variable when the function is called, and not when it is made. So a function is
//! converted only if no assignment to such a variable can follow its making.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use super::tree::{Default, Expr, Form, Function, Parameter, Passing, Slot, Stmt, Variable};

/// One pass over the functions of a file.
pub struct Conversion<'c> {
    /// Where the functions start that should be converted.
    wanted: &'c BTreeSet<usize>,
    /// What is left of the limit on reading.
    work: &'c mut usize,
    /// For each function around the one at hand, outermost first, the variables that may still change.
    unsettled: Vec<BTreeSet<usize>>,
    pub has_converted: bool,
}

impl<'c> Conversion<'c> {
    pub fn new(wanted: &'c BTreeSet<usize>, work: &'c mut usize) -> Self {
        Self { wanted, work, unsettled: Vec::new(), has_converted: false }
    }

    /// Converts what is wanted inside a function. `is_module` says that it is top-level code, whose
    /// variables stand for names that any later statement may bind again.
    pub fn within(&mut self, function: &mut Function, is_module: bool) {
        let (mut shared, mut changes_after) = (BTreeSet::new(), BTreeMap::new());
        shared.extend((0..function.variables.len()).filter(|_| is_module));
        each_inner(&mut function.body, &mut |id, inner| {
            let assigned = Uses::of(inner).assigned.into_iter();
            shared.extend(assigned.filter(|slot| slot.levels == 0).map(|slot| slot.variable));
            if self.has_wanted(inner) {
                changes_after.insert(id, BTreeSet::new());
            }
        });
        for (&id, assigned) in &mut changes_after {
            let Some(left) = self.work.checked_sub(function.expressions) else { return };
            *self.work = left;
            *assigned = &Flow::assigned_after(&function.body, id) | &shared;
        }
        let Function { body, expressions, .. } = function;
        each_part(body, &mut |part| {
            if let Part::Expr(expr) = part
                && let Some(unsettled) = changes_after.remove(&expr.id)
            {
                self.unsettled.push(unsettled);
                self.convert(expr, expressions);
                expr.function_mut().into_iter().for_each(|inner| self.within(inner, false));
                self.unsettled.pop();
            }
        });
    }

    fn is_wanted(&self, function: &Function) -> bool {
        function.is_users && function.captures && self.wanted.contains(&function.span.start)
    }

    /// Whether a function, or one inside it, should be converted.
    fn has_wanted(&self, function: &mut Function) -> bool {
        let mut has_wanted = self.is_wanted(function);
        each_inner(&mut function.body, &mut |_, inner| has_wanted |= self.has_wanted(inner));
        has_wanted
    }

    fn is_settled(&self, slot: &Slot) -> bool {
        !self.unsettled[self.unsettled.len() - 1 - slot.levels].contains(&slot.variable)
    }

    /// Converts the function that an expression makes, if that is wanted and keeps its meaning.
    /// `expressions` counts those of the function around it.
    fn convert(&mut self, expr: &mut Expr, expressions: &mut usize) {
        let Form::Function(function) = &mut expr.form else { return };
        let Uses { read, assigned } = Uses::of(function);
        let is_sound = assigned.is_empty() && read.iter().all(|slot| self.is_settled(slot));
        if !self.is_wanted(function) || !is_sound {
            return;
        }
        let mut function = mem::take(function);
        let slots = add_environment(&mut function, read);
        let values = slots.into_iter().map(|slot| reading(slot, expr, expressions)).collect();
        expr.form = Form::Closure(function, values);
        self.has_converted = true;
    }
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
            expr.form = Form::Captured(reading(environment, expr, expressions).into(), position);
        }
    });
}

/// A new expression that reads a variable, at the place of another.
fn reading(slot: Slot, beside: &Expr, expressions: &mut usize) -> Expr {
    *expressions += 1;
    Expr { id: *expressions - 1, span: beside.span, form: Form::Variable(slot) }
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
            Part::Assigned(slot) => _ = own.assigned.insert(slot),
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

/// Follows the runs of a body, to find what they assign once some expression has been evaluated.
struct Flow {
    /// The number of that expression.
    watched: usize,
    /// Whether a run may have evaluated it on its way to the point at hand.
    is_after: bool,
    /// The labels by which such a run may leave a block.
    exits: BTreeSet<usize>,
    assigned: BTreeSet<usize>,
}

impl Flow {
    fn assigned_after(body: &[Stmt], watched: usize) -> BTreeSet<usize> {
        let (exits, assigned) = (BTreeSet::new(), BTreeSet::new());
        let mut flow = Self { watched, is_after: false, exits, assigned };
        flow.block(body);
        flow.assigned
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Evaluate(value) | Stmt::AssignGlobal(_, value) | Stmt::Yield(value) => {
                self.expr(value)
            }
            Stmt::Assign(slot, value) => {
                self.expr(value);
                self.assigned.extend((self.is_after && slot.levels == 0).then_some(slot.variable));
            }
            Stmt::If(test, [yes, no]) => {
                self.expr(test);
                let before = self.is_after;
                self.block(yes);
                let after_yes = mem::replace(&mut self.is_after, before);
                self.block(no);
                self.is_after |= after_yes;
            }
            Stmt::Block(label, body) => {
                self.block(body);
                self.is_after |= self.exits.remove(label);
            }
            Stmt::Exit(label) => self.exits.extend(mem::take(&mut self.is_after).then_some(*label)),
            Stmt::Loop(_, body) => self.rounds(None, body),
            Stmt::For(item, source, body) => {
                self.expr(source);
                self.rounds(Some(*item), body);
            }
            Stmt::Return(value) => {
                self.expr(value);
                self.is_after = false;
            }
            // A declaration stands at the very start of a body.
            Stmt::Declare(_) | Stmt::Step(_) => {}
        }
    }

    /// Follows any number of rounds, each of which starts by assigning the item.
    fn rounds(&mut self, item: Option<usize>, body: &[Stmt]) {
        if !self.is_after {
            self.block(body);
        }
        if self.is_after {
            self.assigned.extend(item);
            self.block(body);
            self.is_after = true;
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.form {
            Form::Call(arguments) => arguments.iter().for_each(|own| self.expr(&own.value)),
            Form::If(parts) => {
                // An arm may be skipped, so nothing in it can end what came before.
                for part in parts.iter() {
                    let before = self.is_after;
                    self.expr(part);
                    self.is_after |= before;
                }
            }
            Form::Sequence(statements, value) => {
                self.block(statements);
                self.expr(value);
            }
            _ => self.is_after |= expr.id == self.watched,
        }
    }
}

/// What a walk over a body meets.
enum Part<'f> {
    Expr(&'f mut Expr),
    Assigned(Slot),
}

/// Calls `visit` on each function right inside a body, with the number of the expression that makes it.
fn each_inner(block: &mut [Stmt], visit: &mut dyn FnMut(usize, &mut Function)) {
    each_part(block, &mut |part| {
        let Part::Expr(expr) = part else { return };
        let id = expr.id;
        expr.function_mut().into_iter().for_each(|inner| visit(id, inner));
    });
}

/// Calls `visit` on the parts of a body, inner ones first, but not on those of functions inside it.
fn each_part(block: &mut [Stmt], visit: &mut dyn FnMut(Part)) {
    for stmt in block {
        match stmt {
            Stmt::Evaluate(value)
            | Stmt::AssignGlobal(_, value)
            | Stmt::Return(value)
            | Stmt::Yield(value) => each_part_of(value, visit),
            Stmt::Assign(slot, value) => {
                each_part_of(value, visit);
                visit(Part::Assigned(*slot));
            }
            Stmt::If(test, blocks) => {
                each_part_of(test, visit);
                blocks.iter_mut().for_each(|block| each_part(block, visit));
            }
            Stmt::Block(_, body) | Stmt::Loop(_, body) => each_part(body, visit),
            Stmt::For(_, source, body) => {
                each_part_of(source, visit);
                each_part(body, visit);
            }
            Stmt::Declare(_) | Stmt::Exit(_) | Stmt::Step(_) => {}
        }
    }
}

fn each_part_of(expr: &mut Expr, visit: &mut dyn FnMut(Part)) {
    meanwhile_ir::fuse::charge(1);
    match &mut expr.form {
        Form::Call(all) => all.iter_mut().for_each(|own| each_part_of(&mut own.value, visit)),
        Form::If(parts) => parts.iter_mut().for_each(|part| each_part_of(part, visit)),
        Form::Closure(_, values) => values.iter_mut().for_each(|value| each_part_of(value, visit)),
        Form::Captured(environment, _) => each_part_of(environment, visit),
        Form::Sequence(statements, value) => {
            each_part(statements, visit);
            each_part_of(value, visit);
        }
        Form::Constant(_) | Form::Variable(_) | Form::Global(_) | Form::Function(_) => {}
        Form::Raise(_) | Form::Refuse(_) => {}
    }
    visit(Part::Expr(expr));
}
