//! Why an exact method gave no formula.

use meanwhile_ir::Stop;

use super::constraint::Constraint;

/// Why an exact method gave no formula. It never means that there is none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Gap {
    /// A limit was reached.
    Stop(Stop),
    /// The program is outside the classes that the rules cover, for this reason.
    Outside(&'static str),
    /// The way on depends on a constraint that the region does not decide.
    /// [`by_cases`](super::by_cases) then tries again on each side of it.
    Undecided(Constraint),
}

impl From<Stop> for Gap {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}
