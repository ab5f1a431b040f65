//! Objects, and where they are kept.
//!
//! Every reference that an object has is in its slots, so that one walk serves all of them. The objects
//! that were there when a loop of trials began are *old*: all states share them, and each state has only
//! those that it has changed. So copying a state costs what one trial has made.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use meanwhile_ir::Rational;

use super::interval::to_float;
use super::value::{Doubt, Id, Value};
use crate::python::script::code::{Code, Name};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Object {
    pub shape: Shape,
    pub slots: Vec<Value>,
    /// Whether it is an element of a sample, and so stands for many objects.
    pub is_specimen: bool,
}

/// What an object is, and what its slots hold.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    /// The elements. After them come so many more, which belong in the hidden positions in some order.
    List { hidden: usize, order: Order },
    /// A list of so many elements, all of which are the value in its one slot.
    Repeated(i64),
    /// The same, where each trial has its own element. The slot has that of the round at hand.
    ByRound(i64),
    /// A list that the trials add to: what the round at hand has added.
    Log,
    /// A list of which only the length, the first element and the last two are kept, with the `append`
    /// that has made it so.
    History(u64),
    /// Keys and values in turn.
    Dict {
        /// Whether earlier rounds may have added keys that it does not show.
        is_open: bool,
        /// Whether trials have added keys, which a run may then lack.
        is_tallied: bool,
    },
    /// Its class, its payload, and the fields with these names.
    Instance(Rc<Vec<Name>>),
    /// Its name, the tuple of its bases, and the members with these names.
    Class { names: Rc<Vec<Name>>, is_library: bool },
    /// The tuple of the captured cells, and the defaults.
    Function(Rc<Code>),
    /// The slots of its frame, with its next instruction. It has none while it runs.
    Generator(Rc<Code>, usize),
    /// An iterator that is at its end.
    Finished,
    /// An iterator over what is in its slot, with the number of elements that it has given. One over
    /// the keys of a dict has that in a second slot.
    Cursor { at: i64, is_fresh: bool },
    /// The value of a variable that functions share.
    Cell,
    /// The two ends between which a drawn real is uniform.
    Between,
    /// For each outcome of a trial, the tuple of what it adds to a list.
    Rows(Rc<Law>),
    /// An object that is no longer followed.
    Lost(Rc<Doubt>),
}

/// The order of the hidden elements of a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Order {
    Uniform,
    Unknown,
}

/// How the rows of a sample come about.
#[derive(Debug)]
pub struct Law {
    /// The loop that has made it, and those whose samples that one has read. Samples of one loop have
    /// the same outcomes, row by row.
    pub lineage: Vec<usize>,
    pub rounds: i64,
    pub shares: Rc<Shares>,
}

/// Chances that add up to 1.
#[derive(Debug, Default)]
pub struct Shares {
    pub chances: Vec<Rational>,
    cumulative: OnceCell<Vec<f64>>,
}

impl From<Vec<Rational>> for Shares {
    fn from(chances: Vec<Rational>) -> Self {
        Self { chances, cumulative: OnceCell::new() }
    }
}

impl Shares {
    /// The index at which the chances pass a number below 1.
    pub fn index_at(&self, level: f64) -> usize {
        let so_far = |sum: &mut f64, chance| {
            *sum += to_float(chance);
            Some(*sum)
        };
        let sums = self.cumulative.get_or_init(|| self.chances.iter().scan(0.0, so_far).collect());
        let level = level * sums.last().unwrap_or(&1.0);
        sums.partition_point(|sum| *sum <= level).min(sums.len() - 1)
    }
}

impl PartialEq for Law {
    fn eq(&self, other: &Self) -> bool {
        self.lineage == other.lineage
    }
}

impl Eq for Law {}

impl Hash for Law {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.lineage.hash(state);
    }
}

impl Shape {
    pub const LIST: Self = Self::List { hidden: 0, order: Order::Uniform };
    pub const DICT: Self = Self::Dict { is_open: false, is_tallied: false };

    pub const TALLIED: Self = Self::Dict { is_open: false, is_tallied: true };

    pub fn with(self, slots: Vec<Value>) -> Object {
        Object { shape: self, slots, is_specimen: false }
    }

    pub fn is_list(&self) -> bool {
        matches!(
            self,
            Self::List { .. } | Self::Repeated(_) | Self::ByRound(_) | Self::Log | Self::History(_)
        )
    }
}

impl Object {
    /// The slot of the first field or member.
    pub const FIELDS: usize = 2;

    pub fn lost(doubt: impl Into<Rc<Doubt>>) -> Self {
        Shape::Lost(doubt.into()).with(Vec::new())
    }

    /// The names of its fields or members.
    pub fn names(&self) -> &[Name] {
        match &self.shape {
            Shape::Instance(names) | Shape::Class { names, .. } => names,
            _ => &[],
        }
    }

    pub fn field(&self, name: &str) -> Option<&Value> {
        let at = self.names().iter().position(|own| **own == *name)?;
        Some(&self.slots[Self::FIELDS + at]).filter(|value| **value != Value::Unset)
    }

    /// Says whether it is an object that has fields.
    pub fn set_field(&mut self, name: &Name, value: Value) -> bool {
        let (Shape::Instance(names) | Shape::Class { names, .. }) = &mut self.shape else {
            return false;
        };
        match names.iter().position(|own| own == name) {
            Some(at) => self.slots[Self::FIELDS + at] = value,
            None => {
                Rc::make_mut(names).push(name.clone());
                self.slots.push(value);
            }
        }
        true
    }

    /// The elements of a list, in no order.
    pub fn contents(&self) -> Vec<Value> {
        let mut all =
            Vec::from_iter(self.slots.iter().filter(|own| **own != Value::Hidden).cloned());
        all.sort_by(Value::rank);
        all
    }
}

/// Two heaps are compared only if they have the same old objects.
#[derive(Debug, Clone, Default)]
pub struct Heap {
    pub library: Rc<Vec<Object>>,
    /// How many modules of the library are being loaded. What they make goes to the library.
    pub loading: usize,
    /// A real may be narrowed, but any other change to a specimen would be lost on its sample.
    pub has_changed_a_specimen: bool,
    old: Rc<Vec<Object>>,
    /// The old objects and those of the library that have been changed, in the order of their ids.
    pub(super) changed: Vec<(Id, Object)>,
    pub(super) young: Vec<Object>,
}

impl Heap {
    pub fn get(&self, id: Id) -> &Object {
        if let Some(at) = self.young_index(id) {
            return &self.young[at];
        }
        match self.changed.binary_search_by_key(&id, |(own, _)| *own) {
            Ok(at) if self.loading == 0 => &self.changed[at].1,
            _ => self.original(id),
        }
    }

    pub(super) fn original(&self, id: Id) -> &Object {
        match id {
            Id::Library(at) => &self.library[at as usize],
            Id::Run(at) => &self.old[at as usize],
        }
    }

    pub(super) fn young_index(&self, id: Id) -> Option<usize> {
        let Id::Run(at) = id else { return None };
        (at as usize).checked_sub(self.old.len())
    }

    pub fn is_young(&self, id: Id) -> bool {
        self.young_index(id).is_some()
    }

    /// The id of the young object with this index.
    pub(super) fn young_id(&self, index: usize) -> Id {
        Id::Run((self.old.len() + index) as u32)
    }

    pub fn get_mut(&mut self, id: Id) -> &mut Object {
        self.entry(id, Object::clone)
    }

    pub fn set(&mut self, id: Id, object: Object) {
        let own = self.entry(id, |original| Object {
            is_specimen: original.is_specimen,
            ..Shape::Cell.with(Vec::new())
        });
        (own.shape, own.slots) = (object.shape, object.slots);
    }

    fn entry(&mut self, id: Id, copy: impl Fn(&Object) -> Object) -> &mut Object {
        let object = self.get(id);
        self.has_changed_a_specimen |= object.is_specimen && object.shape != Shape::Between;
        if let Some(at) = self.young_index(id) {
            return &mut self.young[at];
        }
        if let (Id::Library(at), 1..) = (id, self.loading) {
            return &mut Rc::make_mut(&mut self.library)[at as usize];
        }
        let at = self.changed.binary_search_by_key(&id, |(own, _)| *own).unwrap_or_else(|at| {
            self.changed.insert(at, (id, copy(self.original(id))));
            at
        });
        &mut self.changed[at].1
    }

    /// Gives a young object that has just been added its slots.
    pub(super) fn fill(&mut self, id: Id, slots: Vec<Value>) {
        self.young_index(id).inspect(|at| self.young[*at].slots.clone_from(&slots));
    }

    pub fn add(&mut self, object: Object) -> Value {
        if self.loading > 0 {
            Rc::make_mut(&mut self.library).push(object);
            return Value::Object(Id::Library(self.library.len() as u32 - 1));
        }
        self.young.push(object);
        Value::Object(self.young_id(self.young.len() - 1))
    }

    pub fn list(&mut self, elements: Vec<Value>) -> Value {
        self.add(Shape::LIST.with(elements))
    }

    pub fn object(&self, value: &Value) -> Option<&Object> {
        Some(self.get(value.id()?))
    }

    pub fn changed(&self) -> impl Iterator<Item = Id> {
        self.changed.iter().map(|(id, _)| *id)
    }

    pub fn young(&self) -> &[Object] {
        &self.young
    }

    pub fn young_count(&self) -> usize {
        self.young.len()
    }

    /// The slots that a copy of it has to copy.
    pub fn size(&self) -> usize {
        let own = self.young.iter().chain(self.changed.iter().map(|(_, object)| object));
        own.map(|object| 4 + object.slots.len()).sum()
    }

    /// Makes all objects young. Their ids stay.
    pub fn thaw(&mut self) {
        let mut all = Rc::unwrap_or_clone(std::mem::take(&mut self.old));
        for (id, object) in self.changed.extract_if(.., |(id, _)| matches!(id, Id::Run(_))) {
            if let Id::Run(at) = id {
                all[at as usize] = object;
            }
        }
        all.append(&mut self.young);
        self.young = all;
    }

    /// Makes all objects old.
    pub fn freeze(&mut self) {
        self.has_changed_a_specimen = false;
        self.thaw();
        self.old = std::mem::take(&mut self.young).into();
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Self) -> bool {
        self.has_changed_a_specimen == other.has_changed_a_specimen
            && self.young == other.young
            && self.changed == other.changed
    }
}

impl Eq for Heap {}

impl Hash for Heap {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.young, &self.changed).hash(state);
    }
}
