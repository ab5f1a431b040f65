//! Reads a problem for a command that takes only one point.

use std::path::Path;

use meanwhile::{Diagnostics, Inputs, Problem};

use super::args::Quantity;
use super::at::{Point, last_point};
use super::files;
use super::status::Failure;
use super::terminal::Printout;

/// A problem, at the [`last_point`].
pub struct Posed {
    pub problem: Problem,
    pub point: Option<Point>,
    pub inputs: Inputs,
    /// The warnings about the program.
    pub doubts: Diagnostics,
    /// A warning, if other points are left out.
    pub left_out: Option<String>,
}

/// Reads the problem at the last point of the options, and shows the warnings about its program.
pub fn pose(
    file: &Path,
    quantity: &Quantity,
    options: &[Point],
    printout: &mut Printout,
) -> Result<Posed, Failure> {
    let source = files::read_program(file, quantity)?;
    let (point, left_out) = last_point(options);
    let inputs = point.clone().unwrap_or_default().inputs;
    let problem = Problem::read(&source, &quantity.question().at(&inputs))?;
    let doubts = problem.warnings_at(std::slice::from_ref(&inputs));
    printout.diagnose(&doubts);
    Ok(Posed { problem, point, inputs, doubts, left_out })
}
