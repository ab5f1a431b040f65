//! Readers of PWHILE, pGCL and Python.
//!
//! Text becomes a syntax tree (`syntax`), the tree becomes the typed program (`lower`, with the
//! blocks of `build`), and the user's question joins it to make a task (`question`). Python takes a
//! way of its own to the typed program (`python`). `write` leads back from expressions to text.
//! Nothing here opens a file or prints.
//!
//! ```
//! use meanwhile_frontend::{Language, Question, Source, read, read_bound, write_expr};
//!
//! let source = Source::new("half.pw", "def half(n): return Binomial(n, 1/2)");
//! let task = read(&source, Language::Pwhile, &Question::default())?.task;
//! let bound = read_bound("max(n,0) / 2", &task)?;
//! assert_eq!(write_expr(&bound, &task.program), "1/2*max(n, 0)");
//! # Ok::<(), meanwhile_frontend::Diagnostics>(())
//! ```
//!
//! Reading recurses as deep as the text nests, so input near the [`limits`] needs a larger stack
//! than a thread has by default. This crate is internal to `meanwhile`, and its interface may
//! change in any release.

mod build;
mod decode;
mod diagnostics;
mod habits;
pub mod limits;
mod lower;
mod python;
mod question;
mod reductions;
mod source;
mod syntax;
mod write;

use std::path::Path;

pub use diagnostics::{Diagnostic, Diagnostics, Note, Severity};
pub use python::{
    Call, Candidate, NO_TRIAL, Stage as PythonStage, candidate as python_entry,
    list as list_python, script,
};
pub use question::{
    AtOneInput, Closed, Poles, Question, Reading, Wanted, negative_tick, poles_of_bound, read,
    read_bound, read_condition,
};
pub use reductions::{Obstacle, Reduction};
pub use source::Source;
pub use syntax::{normal_name, plain_spelling};
pub use write::{write_cond, write_expr, write_rounded, write_sequence, write_with_sequences};

/// A language that programs are written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    /// Our own, with procedures and integers of either sign.
    Pwhile,
    /// That of the tools kipro2 and cegispro2.
    Pgcl,
    /// A function of a Python file. Formulas about it are those of PWHILE.
    Python,
}

impl Language {
    /// pGCL for a file that ends in `.pgcl` and Python for `.py` or `.ipynb`, in either case, and
    /// PWHILE for any other.
    pub fn of_path(path: &Path) -> Self {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("pgcl") => Self::Pgcl,
            Some(extension) if extension.eq_ignore_ascii_case("py") => Self::Python,
            _ if Source::names_a_notebook(path) => Self::Python,
            _ => Self::Pwhile,
        }
    }
}
