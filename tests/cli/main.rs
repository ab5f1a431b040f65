//! The command line, through the real binary. Nothing here needs an outside solver.

mod afresh;
mod analyze;
mod arrays;
mod check;
mod common;
mod compute;
mod conventions;
mod counting;
mod entries;
#[cfg(unix)]
mod fakes;
mod formulas;
mod hints;
#[cfg(target_os = "linux")]
mod hostile;
mod input;
#[cfg(target_os = "linux")]
mod limits;
mod misreadings;
mod numbers;
mod outlines;
mod pictures;
mod reductions;
mod scripts;
mod sides;
mod simulate;
mod solutions;
#[cfg(unix)]
mod solvers;
mod unproved;
mod warnings;
mod wording;
