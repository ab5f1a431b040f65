//! A hard limit on the work and memory that the algebra may take, for input from a stranger.
//!
//! A [`Budget`](crate::Budget) steers a search: code asks it before a step that it knows to be
//! costly. A certificate can be made so that the cost lies anywhere else, such as in a sum, a copy
//! or a comparison, and those have no budget and cannot fail. So this count is kept where no
//! operation gets past it: in the lists that polynomials and cubes are made of, and in arithmetic
//! on long numbers. When it runs out the stack unwinds to [`guard`], much as rust-analyzer cancels
//! a query. No panic message is printed, but where a panic aborts, so does this.
//!
//! Outside [`guard`] nothing is counted. A unit of work is about 10 ns, and the same on every machine.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::thread::LocalKey;

/// What a computation may take.
#[derive(Debug, Clone, Copy)]
pub struct Rating {
    /// Units of work in all.
    pub work: u64,
    /// Bytes at any one time.
    pub memory: u64,
}

/// What a computation ran out of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Blown {
    /// Its work.
    Work,
    /// Its memory.
    Memory,
}

thread_local! {
    /// Whether this thread is inside [`guard`], and what is left there.
    static ARMED: Cell<bool> = const { Cell::new(false) };
    static WORK: Cell<u64> = const { Cell::new(0) };
    static MEMORY: Cell<u64> = const { Cell::new(0) };
}

/// Runs `compute`, unless that takes more than the rating. It may be cut off between any two
/// operations of the algebra, so it should change nothing that outlives it.
pub fn guard<T>(rating: Rating, compute: impl FnOnce() -> T) -> Result<T, Blown> {
    let outer = (ARMED.replace(true), WORK.replace(rating.work), MEMORY.replace(rating.memory));
    let outcome = catch_unwind(AssertUnwindSafe(compute));
    ARMED.set(outer.0);
    WORK.set(outer.1);
    MEMORY.set(outer.2);
    outcome.map_err(|cause| cause.downcast().map_or_else(|bug| resume_unwind(bug), |blown| *blown))
}

/// Records work that the lists and numbers of the algebra do not see.
#[inline]
pub fn charge(work: usize) {
    take(&WORK, work, Blown::Work);
}

/// Records memory that stays in use until the end of [`guard`], and the work of filling it.
#[inline]
pub fn reserve(bytes: usize) {
    charge(bytes / BYTES_WRITTEN_PER_UNIT);
    take(&MEMORY, bytes, Blown::Memory);
}

pub(crate) const BYTES_WRITTEN_PER_UNIT: usize = 12;

#[inline]
pub(crate) fn is_armed() -> bool {
    ARMED.get()
}

#[inline(always)]
fn take(left: &'static LocalKey<Cell<u64>>, amount: usize, cause: Blown) {
    if is_armed() {
        left.with(|left| {
            left.set(left.get().checked_sub(amount as u64).unwrap_or_else(|| blow(cause)))
        });
    }
}

#[cold]
fn blow(cause: Blown) -> ! {
    resume_unwind(Box::new(cause))
}

/// So many bytes, which count as in use until this is dropped. A copy counts again.
///
/// All are equal, so that a type with one in it can derive its comparisons.
#[derive(Debug, Default)]
pub(crate) struct Held(usize);

impl Held {
    pub const NOTHING: Self = Self(0);

    #[inline]
    pub fn new(bytes: impl FnOnce() -> usize) -> Self {
        let mut held = Self::NOTHING;
        if is_armed() {
            held.add(bytes());
        }
        held
    }

    #[inline]
    pub fn add(&mut self, bytes: usize) {
        if is_armed() {
            take(&MEMORY, bytes, Blown::Memory);
            self.0 += bytes;
        }
    }

    pub fn bytes(&self) -> usize {
        self.0
    }
}

impl Clone for Held {
    #[inline]
    fn clone(&self) -> Self {
        if self.0 == 0 { Self::NOTHING } else { Self::new(|| self.0) }
    }
}

impl PartialEq for Held {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Held {}

impl PartialOrd for Held {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Held {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Held {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        if self.0 > 0 {
            MEMORY.with(|left| left.set(left.get().saturating_add(self.0 as u64)));
        }
    }
}
