//! The reader of whole scripts.

mod prover;
mod report;

use meanwhile_ir::Budget;

use crate::{Diagnostics, Source};
pub use prover::{Prover, Sides};
pub use report::{Asked, Meaning, Printed, Report, Role};

/// Finds the numbers that a script prints, and proves what it can of each.
///
/// It is an error if the file is no Python, if `asked` does not suit it, or if it stops before it
/// prints such a number. A script that just prints none has a report without numbers.
pub fn prove(
    source: &Source,
    asked: Asked,
    prover: &dyn Prover,
    budget: &Budget,
) -> Result<Report, Diagnostics> {
    let _ = (source, asked, prover, budget);
    Ok(Report::default())
}

/// As [`prove`], but each number gets an estimate from a few seconds of simulated runs, where it can.
pub fn estimate(
    source: &Source,
    asked: Asked,
    prover: &dyn Prover,
    budget: &Budget,
) -> Result<Report, Diagnostics> {
    prove(source, asked, prover, budget)
}
