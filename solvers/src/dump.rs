//! Writes every system to a folder, as numbered SMT-LIB 2 files, before it is solved.

use std::io::{self, Write};
use std::path::PathBuf;

use meanwhile_backends::smtlib;
use meanwhile_backends::system::System;
use meanwhile_ir::Budget;

use crate::folder::Folder;
use crate::{Answer, Fault, Solver, Usage};

const MARK: &str = "; Written by meanwhile. The next dump into this folder removes this file.\n";

/// A solver that writes down each system and passes it on to another.
pub struct Dump<S> {
    solver: S,
    folder: Folder,
}

impl<S: Solver> Dump<S> {
    /// Creates the folder if need be, and removes the files of an earlier dump from it.
    pub fn new(solver: S, folder: impl Into<PathBuf>) -> io::Result<Self> {
        Ok(Self { solver, folder: Folder::new(folder.into(), MARK)? })
    }

    fn write(&self, text: &str) -> io::Result<()> {
        self.folder.create()?.0.write_all(text.as_bytes())
    }
}

impl<S: Solver> Solver for Dump<S> {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        self.write(&smtlib::document(system)).map_err(|error| {
            let folder = self.folder.path().display();
            Fault::new(self.name(), format!("could not dump its query to `{folder}`: {error}"))
        })?;
        self.solver.solve(system, budget)
    }

    fn wants_notes(&self) -> bool {
        true
    }

    fn usage(&self) -> Vec<Usage> {
        self.solver.usage()
    }
}
