//! What the names in a function stand for, and assignments to them.

use std::rc::Rc;

use super::prelude::*;
use super::state::{Frame, Owner, Slot};
use crate::python::file::variables::Variables;

const UNBOUND: &str = "this variable has not been given a value";

/// Where a name is found.
enum Home {
    /// A variable of a frame, and whether it may lack a value.
    Variable(usize, usize, bool),
    Target(usize, usize),
    Module,
}

impl<'a> Reader<'a, '_> {
    /// Makes the frame of a call, with storage for the variables that need it.
    pub(super) fn open_frame(
        &mut self,
        variables: Rc<Variables<'a>>,
        parent: Option<usize>,
    ) -> usize {
        let mut slots = Vec::new();
        for (number, variable) in variables.all.iter().enumerate() {
            if !variable.is_stored {
                slots.push(Slot::Value(None));
                continue;
            }
            let site = self.known.site(self.context, Default::default(), "variable", number);
            let owner = if variable.is_shared { Owner::Anyone } else { Owner::Function };
            let place = self.place(site, Some(variable.name), owner);
            let is_bound = variable.may_be_unbound.then(|| {
                self.blank(place);
                self.temporary(integer(0))
            });
            slots.push(Slot::Place(place, is_bound));
        }
        let (procedure, site) = (self.procedure(), self.context);
        self.frames.push(Frame { variables, slots, targets: Vec::new(), parent, procedure, site });
        self.frames.len() - 1
    }

    fn home(&self, name: &str, start: usize) -> Home {
        let mut next = self.frame;
        while let Some(at) = next {
            let Frame { variables, targets, parent, .. } = &self.frames[at];
            if let Some(target) = targets.iter().position(|(known, _)| *known == name) {
                return Home::Target(at, target);
            }
            let read = variables.reads.get(&start).copied();
            let bound = || variables.bindings.get(&start).map(|number| (*number, false));
            let captured = || variables.captured.get(name).map(|number| (*number, true));
            if let Some((number, may_be_unbound)) = read.or_else(bound).or_else(captured) {
                return Home::Variable(at, number, may_be_unbound);
            }
            next = parent.filter(|_| !variables.globals.contains(name));
        }
        Home::Module
    }

    /// Whether a name is bound neither in a function nor in the module.
    pub(super) fn is_built_in(&self, name: &ast::ExprName) -> bool {
        matches!(self.home(&name.id, span(name).start), Home::Module)
            && self.module.bindings(&name.id).0.is_empty()
    }

    pub(super) fn look_up(&mut self, name: &'a str, start: usize) -> Read<Value<'a>> {
        let (frame, slot, may_be_unbound) = match self.home(name, start) {
            Home::Module => return self.global(name),
            Home::Target(frame, at) => {
                (frame, Slot::Value(self.frames[frame].targets[at].1.clone()), false)
            }
            Home::Variable(frame, number, may_be_unbound) => {
                (frame, self.frames[frame].slots[number].clone(), may_be_unbound)
            }
        };
        let is_foreign = self.frames[frame].procedure != self.procedure();
        match slot {
            Slot::Value(Some(value)) if !is_foreign || self.is_portable(&value) => Ok(value),
            Slot::Value(Some(value @ Value::Function(_))) => Ok(value),
            _ if is_foreign => self.refuse_foreign(name),
            Slot::Value(_) if self.code.errors.count() > 0 => Err(Halt::Refused),
            Slot::Value(_) => self.refuse(format!("`{name}` has no value here")),
            Slot::Place(place, is_bound) => {
                if let Some(is_bound) = is_bound.filter(|_| may_be_unbound) {
                    self.raise_if(equal(var(is_bound), integer(0)), UNBOUND)?;
                }
                match self.load(place) {
                    // What should have given it a value was refused.
                    Err(Halt::Stops) if self.code.errors.count() > 0 => Err(Halt::Refused),
                    value => value,
                }
            }
        }
    }

    fn refuse_foreign<T>(&mut self, name: &str) -> Read<T> {
        let message = format!("a recursive function cannot use `{name}` of the function around it");
        self.refuse_with(message, "pass it as an argument")
    }

    /// Assigns to the name that starts at this offset. Until it is assigned again, only owners above
    /// `trusted` may give the variables that its value comes from another.
    pub(super) fn bind(
        &mut self,
        (name, start): (&'a str, usize),
        value: Value<'a>,
        trusted: Owner,
    ) -> Read<()> {
        let (frame, number) = match self.home(name, start) {
            Home::Module => return self.assign_global(name, value),
            Home::Target(frame, at) => {
                self.frames[frame].targets[at].1 = Some(self.named(name, value, Owner::Nobody)?);
                return Ok(());
            }
            Home::Variable(frame, ..) if self.frames[frame].procedure != self.procedure() => {
                return self.refuse_foreign(name);
            }
            Home::Variable(frame, number, _) => (frame, number),
        };
        // An update such as `x += 1` reads one variable and may bind another.
        let variables = self.frames[frame].variables.clone();
        let number = variables.bindings.get(&start).copied().unwrap_or(number);
        match self.frames[frame].slots[number] {
            Slot::Value(_) => {
                let trusted =
                    if variables.all[number].is_captured { Owner::Nobody } else { trusted };
                let value = self.named(name, value, trusted)?;
                self.frames[frame].slots[number] = Slot::Value(Some(value));
            }
            Slot::Place(place, is_bound) => {
                self.store(place, value)?;
                is_bound.into_iter().for_each(|is_bound| self.set(is_bound, integer(1)));
            }
        }
        Ok(())
    }

    /// Assigns to a name, an element, or several at once.
    pub(super) fn assign(&mut self, target: &'a ast::Expr, value: Value<'a>) -> Read<()> {
        match target {
            ast::Expr::Name(name) => self.bind((&name.id, span(name).start), value, Owner::Nobody),
            ast::Expr::Tuple(ast::ExprTuple { elts, .. })
            | ast::Expr::List(ast::ExprList { elts, .. }) => {
                if elts.iter().any(ast::Expr::is_starred_expr) {
                    return self.refuse_with("`*` in a target is not read", "take a slice");
                }
                let values = self.unpack(value, elts.len())?;
                self.in_turn(values, |r, at, value| r.assign(&elts[at], value))
            }
            ast::Expr::Subscript(element) => self.at(span(target), |r| {
                let mut values = vec![value];
                r.push_operand(&mut values, &element.value)?;
                if let Some(slice) = element.slice.as_slice_expr() {
                    return r.assign_slice(values, slice);
                }
                r.push_operand(&mut values, &element.slice)?;
                r.set_item(values[1].clone(), &values[2], &values[0])
            }),
            _ => self.at(span(target), |r| {
                r.refuse_with("an attribute cannot be assigned", "use a variable")
            }),
        }
    }

    /// Whether a value means the same in every procedure.
    pub(super) fn is_portable(&self, value: &Value<'a>) -> bool {
        let mut is_portable = !value.any(&mut |part| match part {
            Value::Function(function) => function.frame.is_some(),
            _ => matches!(part, Value::Real { .. } | Value::Iterator(_)),
        });
        value.clone().each_part(&mut |part| match part {
            Part::Expr(expr) => expr.each_var(&mut |read| is_portable &= self.is_param(&var(read))),
            Part::List(_) => is_portable = false,
        });
        is_portable
    }
}
