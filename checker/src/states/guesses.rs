//! The guesses that a ledger has verified, kept so that a certificate can be written later.

use std::fmt;

use super::equations::Equations;
use super::ledger::Status;
use super::numbers::{Arithmetic, Bounds};
use super::system::Name;

type Visitor<'a> = &'a mut dyn FnMut(Name, Bounds<String>);

/// Verified guesses, in whatever arithmetic they were made.
pub struct Guesses {
    /// The binary digits of that arithmetic, unless it is exact.
    pub digits: Option<u64>,
    each: Box<dyn Fn(Visitor) + Send + Sync>,
}

impl Guesses {
    /// From what is left of a ledger for these equations.
    pub fn new<A: Arithmetic>(
        equations: &Equations,
        arithmetic: A,
        (values, status): (Vec<Bounds<A::Number>>, Vec<Status>),
    ) -> Self {
        let all = itertools::izip!(&equations.system.names, values, status);
        let verified = Vec::from_iter(
            all.filter(|(.., status)| *status == Status::Verified)
                .map(|(name, value, _)| (*name, value)),
        );
        let each = move |visit: Visitor| {
            verified
                .iter()
                .for_each(|(name, value)| visit(*name, value.each_ref().map(ToString::to_string)))
        };
        Self { digits: arithmetic.digits(), each: Box::new(each) }
    }

    /// Calls `visit` on each guess, with its sides as text.
    pub fn each(&self, visit: Visitor) {
        (self.each)(visit)
    }
}

impl fmt::Debug for Guesses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Guesses").field("digits", &self.digits).finish_non_exhaustive()
    }
}
