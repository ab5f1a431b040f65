//! The vector that polynomials and cubes are made of. It reports all that is done with it to the
//! [fuse](crate::fuse), so that no operation of the algebra has to.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::fuse::{BYTES_WRITTEN_PER_UNIT, Held, charge};

const BYTES_READ_PER_UNIT: usize = 64;

/// What a list that is not empty takes besides its items: the allocator's own bytes, and its share
/// of the tree of a term.
const BYTES_PER_LIST: usize = 128;

/// An item of a [`List`].
pub(super) trait Item {
    /// The bytes that it takes, but for what it shares with its copies.
    fn bytes(&self) -> usize;
}

/// A vector that counts its memory, and the work of making, walking and comparing it.
pub(super) struct List<T> {
    items: Vec<T>,
    held: Held,
}

impl<T: Item> List<T> {
    pub const EMPTY: Self = Self { items: Vec::new(), held: Held::NOTHING };

    #[inline]
    pub fn new(items: Vec<T>) -> Self {
        let held = Held::new(|| match items.capacity() {
            0 => 0,
            capacity => {
                let spare = (capacity - items.len()) * size_of::<T>();
                BYTES_PER_LIST + spare + items.iter().map(T::bytes).sum::<usize>()
            }
        });
        charge(2 + held.bytes() / BYTES_WRITTEN_PER_UNIT);
        Self { items, held }
    }

    #[inline]
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        if self.is_counted() {
            charge(1 + self.held.bytes() / BYTES_READ_PER_UNIT);
        }
        self.items.iter()
    }

    /// Whether it has items and was made under the fuse. The search makes no such list, and asking
    /// this is quicker than asking the thread.
    #[inline]
    fn is_counted(&self) -> bool {
        self.held.bytes() > 0
    }

    /// Puts an item in the place of one of the same size.
    pub fn replace(&mut self, index: usize, item: T) {
        self.items[index] = item;
    }

    pub fn insert(&mut self, index: usize, item: T) {
        // Moving items along is several times as quick as looking at them.
        charge(5 + (self.len() - index) * size_of::<T>() / (4 * BYTES_READ_PER_UNIT));
        self.held.add(2 * item.bytes());
        self.items.insert(index, item);
    }

    pub fn into_vec(self) -> Vec<T> {
        self.items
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
        &self.items
    }
}

impl<T: Item> Default for List<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Item + Clone> Clone for List<T> {
    #[inline]
    fn clone(&self) -> Self {
        // A copy has no spare capacity, so its memory is counted afresh.
        Self::new(self.items.clone())
    }
}

impl<T: Item + Ord> Ord for List<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if !self.is_counted() {
            return self.items.cmp(&other.items);
        }
        // Most comparisons end at the first item, so only what is looked at is charged.
        for (a, b) in self.items.iter().zip(&other.items) {
            charge(1 + a.bytes() / BYTES_READ_PER_UNIT);
            match a.cmp(b) {
                Ordering::Equal => {}
                order => return order,
            }
        }
        self.len().cmp(&other.len())
    }
}

impl<T: Item + Ord> PartialOrd for List<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Item + Eq> PartialEq for List<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if !self.is_counted() {
            return self.items == other.items;
        }
        let same = |(a, b): (&T, &T)| {
            charge(1 + a.bytes() / BYTES_READ_PER_UNIT);
            a == b
        };
        self.len() == other.len() && self.items.iter().zip(&other.items).all(same)
    }
}

impl<T: Item + Eq> Eq for List<T> {}

impl<T: Hash> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.items.hash(state);
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.fmt(f)
    }
}
