//! The one handle that every long computation reports to: it has the limits on work, time and
//! memory, and it can be cancelled.
//!
//! Work and memory are counted, so that the same input takes the same course on every machine. The
//! clock only serves the user's time limit. A loop that is too tight to ask a [`Budget`] in each
//! round runs up a [`Tab`], and code that has none at hand reaches it through the [fuse](crate::fuse).

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use web_time::Instant;

/// Why a computation was given up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// The work allowed for it is spent.
    #[error("the work allowed for it was spent")]
    OutOfWork,
    /// The time limit has passed.
    #[error("the time limit was reached")]
    OutOfTime,
    /// A term outgrew the limits on size or degree.
    #[error("a term grew too large")]
    TooLarge,
    /// An expression has a power that no term can express.
    #[error("a power is not of a form that a formula can have")]
    VariableExponent,
    /// An expression has an [`Expr::Special`](crate::Expr::Special) that is no constant.
    #[error("the search for formulas does not handle `fact`, `binom`, `sum`, `prod` or `linrec`")]
    SpecialFunction,
}

/// Limits on work, time and memory. Clones and portions draw on the same count of work, and are
/// cancelled together.
///
/// A unit of work is roughly one operation on small rationals with its bookkeeping, some 50 ns.
#[derive(Debug, Clone)]
pub struct Budget {
    spent: Arc<AtomicU64>,
    limit: u64,
    deadline: Option<Instant>,
    memory: Option<usize>,
    is_cancelled: Arc<AtomicBool>,
}

impl Budget {
    /// The clock is read once in this many units of work.
    const CLOCK_PERIOD: u64 = 1 << 14;

    /// What a unit of work is taken to last, where time must be foreseen.
    const NANOSECONDS_PER_UNIT: u64 = 50;

    /// A budget with no limit on work.
    pub fn until(deadline: Option<Instant>) -> Self {
        let (spent, is_cancelled) = Default::default();
        Self { spent, limit: u64::MAX, deadline, memory: None, is_cancelled }
    }

    /// A budget that never runs out.
    pub fn unlimited() -> Self {
        Self::until(None)
    }

    /// A part of this budget that allows at most `work` more.
    pub fn portion(&self, work: u64) -> Self {
        Self { limit: self.limit.min(self.spent().saturating_add(work)), ..self.clone() }
    }

    /// This budget with no limit on work.
    pub fn without_limit(&self) -> Self {
        Self { limit: u64::MAX, ..self.clone() }
    }

    /// This budget with a count of its own and no limit on it, for work that must not steer the
    /// caller. It keeps the other limits, and is cancelled with this one.
    pub fn apart(&self) -> Self {
        Self { spent: Arc::default(), limit: u64::MAX, ..self.clone() }
    }

    /// This budget with another deadline.
    pub fn with_deadline(&self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self.clone() }
    }

    /// A part of this budget that ends after so long from now, if it does not end sooner.
    pub fn within(&self, time: Duration) -> Self {
        self.with_deadline(Instant::now().checked_add(time).into_iter().chain(self.deadline).min())
    }

    /// This budget with a limit on the bytes that a computation or a check may take.
    pub fn with_memory(&self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self.clone() }
    }

    /// Ends this budget and all its clones and portions, from any thread, as if their time were up.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    /// The limit on memory, if there is one.
    pub fn memory(&self) -> Option<usize> {
        self.memory
    }

    /// Records work, and says whether to stop.
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        let before = self.spent.fetch_add(work as u64, Relaxed);
        let after = before.saturating_add(work as u64);
        if before / Self::CLOCK_PERIOD != after / Self::CLOCK_PERIOD
            || self.is_cancelled.load(Relaxed)
        {
            self.check_clock()?;
        }
        if after > self.limit { Err(Stop::OutOfWork) } else { Ok(()) }
    }

    /// Fails once the deadline has passed, or the budget is cancelled.
    pub fn check_clock(&self) -> Result<(), Stop> {
        match self.deadline {
            _ if self.is_cancelled.load(Relaxed) => Err(Stop::OutOfTime),
            Some(deadline) if Instant::now() >= deadline => Err(Stop::OutOfTime),
            _ => Ok(()),
        }
    }

    /// Whether so much work can be expected to end before the deadline. Ask this before a step that
    /// cannot be interrupted.
    pub fn has_time_for(&self, work: usize) -> bool {
        let time = Duration::from_nanos(Self::NANOSECONDS_PER_UNIT.saturating_mul(work as u64));
        let is_in_time = |end: Instant| time <= end.saturating_duration_since(Instant::now());
        !self.is_cancelled.load(Relaxed) && self.deadline.is_none_or(is_in_time)
    }

    /// The work recorded so far, here and in every clone and portion.
    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// The work that it still allows.
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent())
    }

    /// When the time limit passes, if there is one.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }
}

/// Work that is owed to a budget, and is paid now and then. It is counted in small change.
#[derive(Debug, Default, Clone, Copy)]
pub struct Tab(usize);

impl Tab {
    /// The change for one unit of work. So 1 is about an instruction of the machine for states, or 2 ns.
    pub const UNIT: usize = 25;

    /// The tab is settled once it has come to this.
    const DUE: usize = 1 << 12;

    /// A tab on which nothing is owed.
    pub const NOTHING: Self = Self(0);

    /// Records work, and says whether it is time to [settle](Self::settle).
    #[inline]
    pub fn add(&mut self, change: usize) -> bool {
        self.0 += change;
        self.0 >= Self::DUE
    }

    /// Records work, and says whether to stop.
    #[inline]
    pub fn spend(&mut self, change: usize, budget: &Budget) -> Result<(), Stop> {
        if self.add(change) { self.settle(budget) } else { Ok(()) }
    }

    /// Pays all that is owed, and says whether to stop.
    #[cold]
    pub fn settle(&mut self, budget: &Budget) -> Result<(), Stop> {
        budget.spend(std::mem::take(&mut self.0) / Self::UNIT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_apart_has_its_own_count_and_the_same_end() {
        let whole = Budget::unlimited().portion(10).with_memory(7);
        let apart = whole.apart();
        assert_eq!((apart.spend(100), whole.spent(), apart.memory()), (Ok(()), 0, Some(7)));
        whole.cancel();
        assert_eq!(apart.spend(0), Err(Stop::OutOfTime));
    }

    #[test]
    fn a_tab_is_paid_in_whole_units() {
        let (budget, mut tab) = (Budget::unlimited().portion(1000), Tab::default());
        assert_eq!((0..1000).try_for_each(|_| tab.spend(Tab::UNIT, &budget)), Ok(()));
        assert_eq!((tab.settle(&budget), budget.spent()), (Ok(()), 1000));
        assert_eq!(tab.spend(1000 * Tab::UNIT, &budget), Err(Stop::OutOfWork));
    }
}
