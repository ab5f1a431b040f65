//! How the work of a search is shared out among its stages.

use meanwhile_ir::{Budget, Program};
use web_time::Instant;

use crate::tuning::{
    SHARE_OF_TIME_FOR_IMPROVING, WORK_FOR_A_SECOND_SIDE, WORK_FOR_AN_EXTRA, WORK_PER_POINT,
    WORK_PER_STAGE,
};

/// How much work the stages of a search may take. Each budget starts when it is asked for.
pub(crate) struct Allowance<'a> {
    /// The user's budget, which has a deadline and no limit on work.
    whole: &'a Budget,
    work: u64,
    improve_until: Option<Instant>,
}

impl<'a> Allowance<'a> {
    pub(crate) fn new(program: &Program, whole: &'a Budget, start: Instant) -> Self {
        let share = |end: Instant| start + (end - start).mul_f64(SHARE_OF_TIME_FOR_IMPROVING);
        let work = WORK_PER_STAGE + WORK_PER_POINT * program.points as u64;
        Self { whole, work, improve_until: whole.deadline().map(share) }
    }

    /// The allowance for a quantity that was not asked for, which must not keep the user waiting
    /// much longer than the answer has.
    pub(crate) fn for_an_extra(&self) -> Self {
        Self { work: self.work.min(self.whole.spent() / 2 + WORK_FOR_AN_EXTRA), ..*self }
    }

    /// For the facts, or for finding a bound.
    pub(crate) fn stage(&self) -> Budget {
        self.whole.portion(self.work)
    }

    /// For showing a claim, and for the final proof. Giving up on those costs the user the most.
    pub(crate) fn long_stage(&self) -> Budget {
        self.whole.portion(2 * self.work)
    }

    /// For a lower bound that will not meet the upper one: half as much as has been spent so far.
    pub(crate) fn second_side(&self) -> Budget {
        self.improving().portion(self.whole.spent() / 2 + WORK_FOR_A_SECOND_SIDE)
    }

    /// For making a bound in hand tighter.
    pub(crate) fn improving(&self) -> Budget {
        self.whole.portion(self.work / 2).with_deadline(self.improve_until)
    }
}
