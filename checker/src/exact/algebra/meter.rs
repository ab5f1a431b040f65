//! Holds the algebra to a budget, though its operators cannot fail.
//!
//! Once the budget is spent the meter *trips*, and stays so, as a processor's overflow flag does.
//! From then on a product returns at once, with a value that means nothing, and [`within`] throws
//! away whatever was computed. Loops call [`check`], so that they end soon after.

use std::cell::{Cell, RefCell};

use meanwhile_ir::{Budget, Stop};

thread_local! {
    static BUDGET: RefCell<Option<Budget>> = const { RefCell::new(None) };
    static TRIPPED: Cell<Option<Stop>> = const { Cell::new(None) };
}

/// Runs `compute`, and gives its value only if all the algebra in it was within the budget.
pub fn within<T>(budget: &Budget, compute: impl FnOnce() -> T) -> Result<T, Stop> {
    /// Puts the enclosing meter back, even if the stack unwinds.
    struct Enclosing(Option<Budget>, Option<Stop>);
    impl Drop for Enclosing {
        fn drop(&mut self) {
            BUDGET.set(self.0.take());
            TRIPPED.set(self.1);
        }
    }
    let _enclosing = Enclosing(BUDGET.replace(Some(budget.clone())), TRIPPED.get());
    let value = compute();
    check().map(|()| value)
}

/// As [`within`], for at most so much of the work that the enclosing meter has left.
pub fn within_portion<T>(work: u64, compute: impl FnOnce() -> T) -> Result<T, Stop> {
    let enclosing = BUDGET.with_borrow(Clone::clone).unwrap_or_else(Budget::unlimited);
    within(&enclosing.portion(work), compute)
}

/// Fails if the meter has tripped.
pub fn check() -> Result<(), Stop> {
    TRIPPED.get().map_or(Ok(()), Err)
}

/// Records work that is about to be done, and says whether it may be.
pub fn spend(work: usize) -> Result<(), Stop> {
    check()?;
    BUDGET.with_borrow(|budget| budget.as_ref().map_or(Ok(()), |b| b.spend(work))).map_err(trip)
}

/// Trips the meter.
pub fn trip(stop: Stop) -> Stop {
    TRIPPED.set(TRIPPED.get().or(Some(stop)));
    stop
}
