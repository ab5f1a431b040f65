//! Reductions: passes that leave a program fewer states, and keep what is measured.
//!
//! Each takes a simplified program and rewrites the variables that meet its side condition, which its
//! file starts with. Any of them can be left out. `names` lists them and says which suit a demon,
//! `plan` has their order, `planner` applies them, and `docs/reductions.md` has their arguments.

mod bags;
mod caps;
mod cells;
mod differences;
mod faces;
mod means;
mod names;
mod narrowing;
mod parts;
mod plan;
mod planner;
mod ranks;
mod residues;
mod shuffles;
mod streams;
mod symmetry;
mod tallies;

pub use names::Reduction;
pub use planner::{Draft, Obstacle, Planner};
