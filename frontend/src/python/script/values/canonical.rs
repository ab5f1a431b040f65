//! One spelling for states that will behave alike.
//!
//! Variables that are never read again are emptied, young objects are numbered in the order in which a
//! walk finds them, and what has been added to totals is taken out.

use std::mem;

use meanwhile_ir::Rational;

use super::heap::{Heap, Object, Shape};
use super::state::State;
use super::total::{Symbol, Total};
use super::value::{Holder, Id, Value};
use crate::python::script::code::{Code, is_live};

/// What has been added to each symbol, in the order of the symbols.
pub type Shifts = Vec<(Symbol, Rational)>;

/// `homes` says where each kept total belongs.
pub fn canonicalize(state: &mut State, homes: &[Holder]) -> Shifts {
    let shifts = if collect_garbage(state) { take_shifts(state, homes) } else { Shifts::new() };
    let mut changed = mem::take(&mut state.heap.changed);
    changed.retain(|(id, object)| object != state.heap.original(*id));
    state.heap.changed = changed;
    shifts
}

/// Drops what is never read again, and says whether a total is left.
pub fn collect_garbage(state: &mut State) -> bool {
    let running = state.frames.len().saturating_sub(1);
    for (depth, frame) in state.frames.iter_mut().enumerate() {
        // A frame that waits for a generator may yet go on at the exit of its loop.
        forget(
            &frame.code,
            frame.next.saturating_sub(usize::from(depth < running))..=frame.next,
            &mut frame.slots,
        );
    }
    renumber(state)
}

fn forget(code: &Code, next: std::ops::RangeInclusive<usize>, slots: &mut [Value]) {
    for (slot, value) in slots.iter_mut().enumerate().take(code.names.len()) {
        if !matches!(value, Value::Unset) && !next.clone().any(|at| is_live(code, at, slot)) {
            *value = Value::Unset;
        }
    }
}

/// Drops the young objects that are out of reach, and says whether there is a total.
fn renumber(state: &mut State) -> bool {
    let first = match state.heap.young_id(0) {
        Id::Run(first) | Id::Library(first) => first,
    };
    let before = mem::take(&mut state.heap.young);
    let mut walk = Walk {
        first,
        numbers: vec![None; before.len()],
        before,
        after: Vec::new(),
        has_totals: false,
    };
    state.frames.iter_mut().for_each(|frame| walk.slots(&mut frame.slots));
    state.heap.changed.iter_mut().for_each(|(_, object)| walk.object(object));
    walk.value(&mut state.marks.gap);
    walk.value(&mut state.marks.specimens);
    let mut done = 0;
    while let Some(next) = walk.after.get_mut(done) {
        let mut object = mem::replace(next, Shape::Cell.with(Vec::new()));
        walk.object(&mut object);
        walk.after[done] = object;
        done += 1;
    }
    state.heap.young = walk.after;
    walk.has_totals
}

struct Walk {
    /// The id of the first young object.
    first: u32,
    before: Vec<Object>,
    numbers: Vec<Option<u32>>,
    after: Vec<Object>,
    has_totals: bool,
}

impl Walk {
    fn object(&mut self, object: &mut Object) {
        if let Shape::Generator(code, next) = &object.shape {
            forget(code, *next..=*next, &mut object.slots);
        }
        self.slots(&mut object.slots);
    }

    fn slots(&mut self, slots: &mut [Value]) {
        slots.iter_mut().for_each(|value| self.value(value));
    }

    fn value(&mut self, value: &mut Value) {
        match value {
            Value::Object(Id::Run(id)) if *id >= self.first => {
                let at = (*id - self.first) as usize;
                *id = *self.numbers[at].get_or_insert_with(|| {
                    self.after
                        .push(mem::replace(&mut self.before[at], Shape::Cell.with(Vec::new())));
                    self.first + self.after.len() as u32 - 1
                });
            }
            Value::Total(_) => self.has_totals = true,
            Value::Group(group) if group.iter().any(Value::has_ties) => {
                let mut parts = group.to_vec();
                self.slots(&mut parts);
                if parts != **group {
                    *value = Value::group(group.form, parts);
                }
            }
            _ => {}
        }
    }
}

/// Calls `visit` on the slots that are the state's own, with what has them unless that is young.
fn each_own_slot(state: &mut State, visit: &mut impl FnMut(Option<Holder>, &mut Value)) {
    let frames = state.frames.iter_mut().enumerate();
    let frames = frames.map(|(depth, frame)| (Some(Holder::Frame(depth)), &mut frame.slots));
    let changed =
        state.heap.changed.iter_mut().map(|(id, own)| (Some(Holder::Object(*id)), &mut own.slots));
    let young = state.heap.young.iter_mut().map(|own| (None, &mut own.slots));
    for (holder, slots) in frames.chain(changed).chain(young) {
        slots.iter_mut().filter(|value| value.has_ties()).for_each(|value| visit(holder, value));
    }
    visit(None, &mut state.marks.gap);
}

/// Any shift keeps the meaning of a state, if every total with that symbol makes up for it. An old
/// object that is unchanged cannot, so a kept total is only shifted from its home.
fn take_shifts(state: &mut State, homes: &[Holder]) -> Shifts {
    let mut totals = Vec::new();
    each_own_slot(state, &mut |holder, value| {
        value.each_leaf(&mut |leaf| {
            if let Value::Total(total) = leaf {
                totals.push((holder, total.clone()));
            }
        });
    });
    // Counters come first, since a kept total may have one in it.
    totals.sort_by_key(|(_, total)| (total.kept().count(), total.terms.len()));
    let mut shifts = Shifts::new();
    for (holder, total) in totals {
        let (symbol, factor) = &total.terms[0];
        let is_free = match symbol {
            Symbol::Kept(number) => homes.get(*number).is_some_and(|home| Some(*home) == holder),
            Symbol::Counter { .. } => true,
        };
        // Each counter of such a total is settled here, so that none moves its offset again.
        let is_new = |symbol: &Symbol| shifts.iter().all(|(own, _)| own != symbol);
        if is_free && is_new(symbol) {
            let shift = (*symbol, shifted(&total, &shifts).offset / factor);
            let others =
                total.counters().into_iter().filter(|(own, _)| own != symbol && is_new(own));
            let others = Vec::from_iter(others.map(|(own, _)| (own, Rational::ZERO)));
            shifts.extend(others.into_iter().chain([shift]));
        }
    }
    shifts.retain(|(_, shift)| !shift.is_zero());
    shifts.sort();
    if !shifts.is_empty() {
        each_own_slot(state, &mut |_, value| shift(value, &shifts));
    }
    shifts
}

fn shifted(total: &Total, shifts: &Shifts) -> Total {
    let mut total = total.clone();
    for (symbol, factor) in &total.terms {
        if let Some((_, shift)) = shifts.iter().find(|(own, _)| own == symbol) {
            total.offset -= &(factor * shift);
        }
    }
    total
}

fn shift(value: &mut Value, shifts: &Shifts) {
    match value {
        Value::Total(total) => *value = shifted(total, shifts).into(),
        Value::Group(group) if group.iter().any(Value::has_ties) => {
            let mut parts = group.to_vec();
            parts.iter_mut().for_each(|part| shift(part, shifts));
            *value = Value::group(group.form, parts);
        }
        _ => {}
    }
}

/// Copies values with their young objects and their specimens to another heap that has the same old ones, as specimens.
pub struct Copier<'a> {
    from: &'a Heap,
    to: &'a mut Heap,
    /// What becomes of a value that is no object and has no parts.
    leaf: &'a mut dyn FnMut(&Value) -> Value,
    copies: rustc_hash::FxHashMap<Id, Value>,
    open: Vec<(Id, Value)>,
}

impl<'a> Copier<'a> {
    pub fn copy(
        from: &'a Heap,
        to: &'a mut Heap,
        leaf: &'a mut dyn FnMut(&Value) -> Value,
        value: &Value,
    ) -> Value {
        let mut own =
            Self { from, to, leaf, copies: rustc_hash::FxHashMap::default(), open: Vec::new() };
        let copy = own.value(value);
        while let Some((original, Value::Object(copy))) = own.open.pop() {
            let slots = from.get(original).slots.iter().map(|slot| own.value(slot)).collect();
            own.to.fill(copy, slots);
        }
        copy
    }

    fn value(&mut self, value: &Value) -> Value {
        match value {
            Value::Object(id) if self.from.is_young(*id) || self.from.get(*id).is_specimen => {
                let copy = self.copies.entry(*id).or_insert_with(|| {
                    let shape = self.from.get(*id).shape.clone();
                    let copy = self.to.add(Object { shape, slots: Vec::new(), is_specimen: true });
                    self.open.push((*id, copy.clone()));
                    copy
                });
                copy.clone()
            }
            Value::Group(group) => {
                Value::group(group.form, Vec::from_iter(group.iter().map(|part| self.value(part))))
            }
            leaf => (self.leaf)(leaf),
        }
    }
}
