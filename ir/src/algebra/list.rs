//! The vector that polynomials, cubes and terms are made of. Copies share their items, and it reports
//! all that is done with it to the [fuse](crate::fuse), so that no operation of the algebra has to.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use crate::fuse::{BYTES_WRITTEN_PER_UNIT, Held, charge};

const BYTES_READ_PER_UNIT: usize = 64;

/// What a list that is not empty takes besides its items: its own fields, and the allocator's bytes.
const BYTES_PER_LIST: usize = 128;

/// An item of a [`List`].
pub(super) trait Item: Clone {
    /// The bytes that it takes, but for what it shares with its copies.
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}

/// A vector that counts its memory, and the work of making, walking and comparing it.
#[derive(Clone)]
pub(super) struct List<T>(Option<Arc<Shared<T>>>);

struct Shared<T> {
    items: Vec<T>,
    held: Held,
}

impl<T: Item> Shared<T> {
    fn new(items: Vec<T>) -> Self {
        let held = Held::new(|| {
            let spare = (items.capacity() - items.len()) * size_of::<T>();
            BYTES_PER_LIST + spare + items.iter().map(T::bytes).sum::<usize>()
        });
        charge(2 + held.bytes() / BYTES_WRITTEN_PER_UNIT);
        Self { items, held }
    }
}

impl<T: Item> Clone for Shared<T> {
    /// A copy is made in order to be changed, so it has room for one more item.
    fn clone(&self) -> Self {
        let mut items = Vec::with_capacity(self.items.len() + 1);
        items.extend_from_slice(&self.items);
        Self::new(items)
    }
}

impl<T: Item> List<T> {
    pub const EMPTY: Self = Self(None);

    pub fn new(items: Vec<T>) -> Self {
        Self((!items.is_empty()).then(|| Arc::new(Shared::new(items))))
    }

    #[inline]
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        if self.is_counted() {
            self.charge_a_walk();
        }
        self.deref().iter()
    }

    #[cold]
    fn charge_a_walk(&self) {
        charge(1 + self.held_bytes() / BYTES_READ_PER_UNIT);
    }

    /// Whether it has items and was made under the fuse. The search makes no such list, and asking
    /// this is quicker than asking the thread.
    #[inline]
    fn is_counted(&self) -> bool {
        self.held_bytes() > 0
    }

    #[inline]
    fn held_bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |shared| shared.held.bytes())
    }

    /// Whether one is a copy of the other. That makes them equal without a look at the items.
    #[inline]
    fn is_copy_of(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }

    /// The items for changing, which are copied first if they are shared.
    fn own(&mut self) -> &mut Shared<T> {
        Arc::make_mut(self.0.get_or_insert_with(|| Arc::new(Shared::new(Vec::new()))))
    }

    /// Puts an item in the place of one of the same size.
    pub fn replace(&mut self, index: usize, item: T) {
        self.own().items[index] = item;
    }

    pub fn insert(&mut self, index: usize, item: T) {
        self.charge_a_shift(index);
        let own = self.own();
        own.held.add(2 * item.bytes());
        own.items.insert(index, item);
    }

    pub fn remove(&mut self, index: usize) {
        self.charge_a_shift(index);
        self.own().items.remove(index);
    }

    /// Moving items along is several times as quick as looking at them.
    fn charge_a_shift(&self, index: usize) {
        charge(5 + (self.len() - index) * size_of::<T>() / (4 * BYTES_READ_PER_UNIT));
    }

    /// The items that `keep` picks.
    pub fn filter(&self, mut keep: impl FnMut(&T) -> bool) -> Self {
        let Some(first_dropped) = self.iter().position(|item| !keep(item)) else {
            return self.clone();
        };
        let mut kept = Vec::with_capacity(self.len() - 1);
        kept.extend_from_slice(&self[..first_dropped]);
        kept.extend(self[first_dropped + 1..].iter().filter(|item| keep(item)).cloned());
        Self::new(kept)
    }

    pub fn into_vec(self) -> Vec<T> {
        self.0.map_or_else(Vec::new, |shared| Arc::unwrap_or_clone(shared).items)
    }
}

impl<T: Item> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::new(items.into_iter().collect())
    }
}

impl<T> Deref for List<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        self.0.as_ref().map_or(&[], |shared| &shared.items)
    }
}

impl<T: Item> Default for List<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Item + Ord> List<T> {
    fn cmp_items(&self, other: &Self) -> Ordering {
        let is_counted = self.is_counted();
        for (a, b) in self.deref().iter().zip(other.deref()) {
            // Most comparisons end at the first item, so only what is looked at is charged.
            if is_counted {
                charge(1 + a.bytes() / BYTES_READ_PER_UNIT);
            }
            match a.cmp(b) {
                Ordering::Equal => {}
                order => return order,
            }
        }
        self.len().cmp(&other.len())
    }
}

impl<T: Item + Ord> Ord for List<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.is_copy_of(other) { Ordering::Equal } else { self.cmp_items(other) }
    }
}

impl<T: Item + Ord> PartialOrd for List<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Item + Ord> PartialEq for List<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.cmp(other).is_eq()
    }
}

impl<T: Item + Ord> Eq for List<T> {}

impl<T: Hash> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.deref().hash(state);
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}
