//! How a search for a solution is paid for, and the ways in which it ends without one.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use meanwhile_ir::{Budget, Rational};

/// A value for each unknown, or why there is none.
pub type Outcome = Result<Vec<Rational>, Unsolved>;

/// Why there are no values.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unsolved {
    /// There is no solution.
    Infeasible,
    /// The method cannot tell.
    Undecided,
    /// The budget ran out, or another solver won the race.
    Stopped,
    /// An outside solver broke. The text continues a sentence that starts with its name.
    Broke(String),
}

/// The caller's budget and, in a race, the flag that ends it.
#[derive(Clone, Copy)]
pub struct Meter<'a> {
    budget: &'a Budget,
    race_over: Option<&'a AtomicBool>,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, race_over: None }
    }

    /// Records work, and fails when it is time to stop.
    pub fn spend(self, work: usize) -> Result<(), Unsolved> {
        let lost = self.race_over.is_some_and(|over| over.load(Relaxed));
        if lost || self.budget.spend(work).is_err() { Err(Unsolved::Stopped) } else { Ok(()) }
    }
}

/// The units of work for a product and a sum that end in this number.
pub fn work_of(number: &Rational) -> usize {
    match number.to_words() {
        Some((_, 1)) => 1,
        Some((_, denominator)) => 2 + denominator.ilog2() as usize / 4,
        // Greatest common divisors dominate, and they take quadratic time.
        None => {
            let bits = number.bits() as usize;
            bits.saturating_mul(1 + bits / 1024)
        }
    }
}
