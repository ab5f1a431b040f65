//! All that a statement which is skipped can reach from some values, and so may have changed.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::python::script::code::Name;
use crate::python::script::values::{Doubt, Form, Heap, Id, Object, Reach, Shape, Value};

pub struct Loss {
    /// The objects that are no longer followed.
    objects: Vec<Id>,
    /// The shared variables and the fields that become unknown.
    cells: Vec<Id>,
    fields: Vec<(Id, Name)>,
    /// What may be changed through a value that the statement has made.
    pub reach: Reach,
    pub work: usize,
}

impl Loss {
    /// `assigned` has the attributes that the script assigns anywhere.
    pub fn of(heap: &Heap, mut open: Vec<Value>, assigned: &BTreeSet<Name>) -> Self {
        let mut loss = Self {
            objects: Vec::new(),
            cells: Vec::new(),
            fields: Vec::new(),
            reach: Reach::Arguments,
            work: 0,
        };
        let mut seen = FxHashSet::default();
        while let Some(value) = open.pop() {
            loss.work += 1;
            match value {
                Value::Group(group) => open.extend(group.iter().cloned()),
                Value::Unknown(own) => loss.reach = loss.reach.max(own.reach),
                Value::Object(id @ Id::Run(_)) if seen.insert(id) => {
                    loss.add(heap, id, assigned);
                    open.extend(heap.get(id).slots.iter().cloned());
                }
                _ => {}
            }
        }
        loss
    }

    fn add(&mut self, heap: &Heap, id: Id, assigned: &BTreeSet<Name>) {
        let object = heap.get(id);
        let is_users = || matches!(object.slots[0], Value::Object(Id::Run(_)));
        match &object.shape {
            Shape::Lost(own) => self.reach = self.reach.max(own.reach),
            Shape::Cell | Shape::Rows(_) => {}
            Shape::Function(code) => {
                let cells =
                    object.slots[0].parts(Form::Tuple).unwrap_or_default().iter().map(Value::id);
                for (cell, (_, is_assigned)) in cells.zip(&code.captured) {
                    let held = cell.and_then(|own| heap.object(heap.get(own).slots.first()?));
                    let is_data = held.is_some_and(|own| {
                        !matches!(own.shape, Shape::Function(_) | Shape::Class { .. })
                    });
                    // The variable may get a new value, which this function would still see.
                    if (*is_assigned || is_data) && !code.is_library {
                        self.reach = self.reach.max(Reach::Variables);
                    }
                    self.cells.extend(cell.filter(|_| *is_assigned));
                }
            }
            Shape::Class { names, .. } => {
                self.fields.extend(
                    names
                        .iter()
                        .filter(|name| assigned.contains(*name))
                        .map(|name| (id, name.clone())),
                );
            }
            // A generator of random numbers has nothing to change.
            Shape::Instance(names)
                if names.is_empty() && !is_users() && object.slots[1] == Value::None => {}
            // A member of an enum, say, keeps its fields, and may only have got others.
            Shape::Instance(names)
                if is_users()
                    && !names.is_empty()
                    && !names.iter().any(|name| assigned.contains(name)) =>
            {
                self.fields.extend(assigned.iter().map(|name| (id, name.clone())));
            }
            _ => self.objects.push(id),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
            && self.cells.is_empty()
            && self.fields.is_empty()
            && self.reach < Reach::Anything
    }

    pub fn apply(&self, heap: &mut Heap, doubt: &Rc<Doubt>) {
        let unknown = || Value::Unknown(doubt.clone());
        self.objects.iter().for_each(|id| heap.set(*id, Object::lost(doubt.clone())));
        self.cells.iter().for_each(|id| heap.set(*id, Shape::Cell.with(vec![unknown()])));
        self.fields.iter().for_each(|(id, name)| _ = heap.get_mut(*id).set_field(name, unknown()));
    }
}
