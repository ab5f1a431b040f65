//! The readers through their public interface: text in, text out.
//!
//! `UPDATE_EXPECT=1 cargo test -p meanwhile-frontend` rewrites the expected texts. Read the
//! changes before keeping them.

mod coding;
mod counting;
mod errors;
mod files;
mod fuzz;
mod limits;
mod listing;
mod lowering;
mod notebooks;
mod python;
mod questions;
mod spelling;
mod writing;

use std::path::Path;

use meanwhile_frontend::{Diagnostics, Language, Question, Reading, Source, read};

/// Reads a text as a file of this name, with no question.
fn read_as(name: &str, text: &str) -> Result<Reading, Diagnostics> {
    read(&Source::new(name, text), Language::of_path(Path::new(name)), &Question::default())
}
