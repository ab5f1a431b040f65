//! The names of the module. Each is read when it is first used, by statements that run before the
//! entry's own.
//!
//! A name that something changes is no constant. If only the trial changes it, the answer is about
//! the first call. If the rest of the file does, the trial may write to it but not use it.

use std::mem;

use meanwhile_ir::{ArrayKind, Contents, ProcedureId, Span, VariableKind};

use super::prelude::*;
use super::state::{Owner, Slot, Watch};
use crate::python::file::module::{Binding, Meaning};

impl<'a> Reader<'a, '_> {
    pub(super) fn global(&mut self, name: &'a str) -> Read<Value<'a>> {
        match self.global_slot(name)? {
            Slot::Value(value) => value.ok_or(Halt::Refused),
            Slot::Place(..) if self.is_in_prelude => {
                self.refuse(format!("`{name}` is assigned more than once, so it is no constant"))
            }
            Slot::Place(place, _) => self.load(place),
        }
    }

    pub(super) fn assign_global(&mut self, name: &'a str, value: Value<'a>) -> Read<()> {
        if self.is_in_prelude && self.calls.is_empty() {
            // It is one of the targets of the assignment that is being read.
            let value = self.named(name, value, Owner::Nobody)?;
            self.unpacked.push((name, value));
            return Ok(());
        }
        match self.global_slot(name)? {
            Slot::Place(place, _) if !self.is_in_prelude => self.store(place, value),
            _ => self.refuse(format!("an assignment to `{name}` of the module is not read here")),
        }
    }

    fn global_slot(&mut self, name: &'a str) -> Read<Slot<'a>> {
        match self.globals.get(name) {
            Some(Some(slot)) => return Ok(slot.clone()),
            Some(None) => return self.refuse(format!("`{name}` is defined by way of itself")),
            None => self.globals.insert(name, None),
        };
        let slot = self.read_global(name);
        self.globals.insert(name, Some(slot.clone().unwrap_or(Slot::Value(None))));
        slot
    }

    fn read_global(&mut self, name: &'a str) -> Read<Slot<'a>> {
        let module = self.module;
        let (bindings, overridden) = module.bindings(name);
        if let Some(error) = bindings.iter().find_map(|b| module.tree.error_at(b.place.start)) {
            return self.refuse_note(error.clone());
        }
        if let Some(ignored) = overridden.iter().find(|b| b.meaning != bindings[0].meaning) {
            let message =
                format!("this is not read: `{name}` keeps the value that an import gives it");
            self.code.warnings.push(Note::new(ignored.place, message));
        }
        let mut changes: Vec<_> = module.assignments(name).collect();
        let known = match module.definition(name).filter(|_| changes.is_empty()) {
            Some(Meaning::Library(path)) => Some(Value::Library(path.clone())),
            Some(Meaning::Function(def)) => Some(Value::Function(Function {
                text: Definition::Def(def),
                frame: None,
                defaults: [].into(),
            })),
            _ if bindings.is_empty() && changes.is_empty() => Some(self.built_in(name)?),
            _ => None,
        };
        if known.is_some() {
            return Ok(Slot::Value(known));
        }
        let Some(&first) = bindings.first() else {
            let message = format!("`{name}` has no value until a function gives it one");
            return self.refuse_with(
                message,
                format!("start it outside the functions, as in `{name} = 0`"),
            );
        };
        changes.extend(bindings[1..].iter().map(|binding| (binding.place, usize::MAX)));
        let used_at = self.span;
        self.in_prelude(|r| {
            let (value, is_assigned) = (r.first_value(name, first, used_at)?, !changes.is_empty());
            let can_change =
                |r: &Self, value: &Value<'a>| r.kind(value).is_some_and(Kind::can_change);
            let mut mutable = 0;
            value.any(&mut |part| {
                mutable += usize::from(can_change(r, part));
                false
            });
            if mutable > 0 {
                changes.extend(module.changes(name, mutable > usize::from(can_change(r, &value))));
            }
            let start = r.code.variable_count();
            let slot = match is_assigned {
                true => {
                    let site = r.known.site(Site::default(), first.place, "global", 0);
                    let place = r.place(site, Some(name), Owner::Anyone);
                    r.store(place, value.clone())?;
                    Slot::Place(place, None)
                }
                false => Slot::Value(Some(value.clone())),
            };
            r.watch(name, used_at, &value, start, changes);
            Ok(slot)
        })
    }

    fn first_value(
        &mut self,
        name: &'a str,
        binding: &Binding<'a>,
        used_at: Span,
    ) -> Read<Value<'a>> {
        let (target, value) = match binding.meaning {
            Meaning::Value { target, value } => (target, value),
            Meaning::Unread(what) => {
                let note = Note::new(used_at, format!("`{name}` is {what}, which is not read"));
                return self.refuse_note(
                    note.help("use a parameter, or a name that is bound once to a constant"),
                );
            }
            _ => {
                return self
                    .refuse_note(Note::new(used_at, format!("`{name}` is bound more than once")));
            }
        };
        if let Some((_, known)) = self.unpacked.iter().find(|(known, _)| *known == name) {
            return Ok(known.clone());
        }
        let value = self.expression(value)?;
        self.at(span(target), |r| r.assign(target, value))?;
        let own = self.unpacked.iter().rev().find(|(known, _)| *known == name);
        own.map(|(_, value)| value.clone()).ok_or(Halt::Refused)
    }

    /// Keeps an eye on a value of the module, and on the variables from `start` on.
    pub(super) fn watch(
        &mut self,
        name: &'a str,
        used_at: Span,
        value: &Value<'a>,
        start: usize,
        changes: Vec<(Span, usize)>,
    ) {
        let mut variables: Vec<_> =
            (start..self.code.variable_count()).map(|at| Var(at as u32)).collect();
        for list in value.lists() {
            variables.extend(self.variables_of(list));
        }
        let mut origins = Vec::new();
        value.any(&mut |part| {
            if let Value::Items(items) = part {
                origins.extend(&items.origins);
            }
            false
        });
        self.watches.push(Watch { name, used_at, variables, origins, changes });
    }

    /// Reads a value of the module, and adds its statements to those that run first.
    pub(super) fn in_prelude<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let (variables, arrays) = (self.code.variable_count(), self.arrays.len());
        let outer = (
            self.frame.take(),
            mem::take(&mut self.calls),
            mem::take(&mut self.context),
            mem::replace(&mut self.copies, 1),
            mem::replace(&mut self.is_in_prelude, true),
            self.code.procedure.replace(ProcedureId(0)),
            self.foreign.take(),
        );
        let (statements, result) = self.capture(read);
        self.prelude.extend(statements);
        (
            self.frame,
            self.calls,
            self.context,
            self.copies,
            self.is_in_prelude,
            self.code.procedure,
            self.foreign,
        ) = outer;
        if self.known.has_recursion() {
            self.share_from(variables, arrays);
        }
        match result {
            Err(Halt::Stops) => self.refuse("the value of this raises an exception"),
            result => result,
        }
    }

    /// Makes the variables and the arrays from these on global, so that every procedure sees them.
    pub(super) fn share_from(&mut self, variables: usize, arrays: usize) {
        for at in variables..self.code.variable_count() {
            let variable = self.code.variable_mut(Var(at as u32));
            if !variable.is_temporary() {
                variable.name.insert(0, '$');
            }
            variable.kind = VariableKind::Global;
        }
        for array in &mut self.arrays[arrays..] {
            if matches!(array.kind, ArrayKind::Local(_)) {
                array.kind = ArrayKind::Global(Contents::Zeros(integer(0)));
            }
        }
    }

    pub(super) fn refuse_module_draw<T>(&mut self) -> Read<T> {
        self.refuse_with(
            "this is drawn once, when the module is run, so it is no constant",
            "draw it inside the function",
        )
    }

    /// The changes to a watched name that no call of the entry accounts for.
    fn outside_change(&self, watch: &Watch) -> Option<Span> {
        watch.changes.iter().find(|(_, part)| !self.reached.contains(part)).map(|(place, _)| *place)
    }

    /// Refuses or warns of each name of the module that changes and whose value is used.
    pub(super) fn judge_watches(&mut self, is_used: &dyn Fn(Var) -> bool) {
        for watch in mem::take(&mut self.watches) {
            let (name, outside) = (watch.name, self.outside_change(&watch));
            // Only what is stored shows whether it is used.
            if outside.is_some() {
                watch.origins.iter().for_each(|site| self.known.note(*site, Fact::Stored));
            }
            let is_changed = !watch.changes.is_empty()
                || self.lists.iter().any(|list| {
                    watch.variables.contains(&list.length) && self.known.needs(list.site).is_changed
                });
            if !is_changed || !watch.variables.iter().any(|var| is_used(*var)) {
                continue;
            }
            match outside {
                Some(place) => self.code.error(
                    Note::new(place, format!("this may change `{name}`, so it is no constant"))
                        .help("make it a parameter, or build it inside the function that uses it"),
                ),
                None => self.code.warnings.push(
                    Note::new(
                        watch.used_at,
                        format!("`{name}` keeps its changes from one call to the next"),
                    )
                    .help("the answer is about the first call"),
                ),
            }
        }
    }
}
