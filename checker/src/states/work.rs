//! Counts work in small units, and reports it now and then.

use meanwhile_ir::{Budget, Stop, fuse};

/// Units of about 2 ns are reported once there are this many, since a budget is slow to ask.
const BATCH: usize = 1 << 12;

/// Work that is not yet reported.
#[derive(Debug, Default)]
pub struct Work(usize);

impl Work {
    /// Records work of about 2 ns a unit.
    #[inline]
    pub fn add(&mut self, units: usize) {
        self.0 += units;
    }

    /// The same, and says whether to stop.
    #[inline]
    pub fn spend(&mut self, units: usize, budget: &Budget) -> Result<(), Stop> {
        self.0 += units;
        if self.0 < BATCH { Ok(()) } else { self.report(budget) }
    }

    /// Reports all that is recorded.
    #[cold]
    pub fn report(&mut self, budget: &Budget) -> Result<(), Stop> {
        let units = std::mem::take(&mut self.0);
        fuse::charge(units / 5);
        budget.spend(units / 25)
    }
}
