//! Writes every system to a folder, as numbered SMT-LIB 2 files, before it is solved.
//!
//! A file counts as a dump's own if its name is a number and its first line is [`MARK`]. Those are
//! removed at the start, so that the folder shows one run. Nothing else is ever touched.

use std::fs::{self, DirEntry, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use meanwhile_backends::smtlib;
use meanwhile_backends::system::System;
use meanwhile_ir::Budget;

use crate::{Answer, Fault, Solver, Usage};

const MARK: &str = "; Written by meanwhile. The next dump into this folder removes this file.\n";

/// A solver that writes down each system and passes it on to another.
pub struct Dump<S> {
    solver: S,
    folder: PathBuf,
    last_number: u64,
}

impl<S: Solver> Dump<S> {
    /// Creates the folder if need be, and removes the files of an earlier dump from it.
    pub fn new(solver: S, folder: impl Into<PathBuf>) -> io::Result<Self> {
        let folder = folder.into();
        fs::create_dir_all(&folder)?;
        for entry in fs::read_dir(&folder)? {
            let entry = entry?;
            if is_dumped(&entry) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(Self { solver, folder, last_number: 0 })
    }

    /// Writes to the next number that no file has.
    fn write(&mut self, text: &str) -> io::Result<()> {
        loop {
            self.last_number += 1;
            match File::create_new(self.folder.join(file_name(self.last_number))) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                file => return file?.write_all(text.as_bytes()),
            }
        }
    }
}

impl<S: Solver> Solver for Dump<S> {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        self.write(&(MARK.to_owned() + &smtlib::document(system))).map_err(|error| {
            let folder = self.folder.display();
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

fn file_name(number: u64) -> String {
    format!("{number:04}.smt2")
}

fn is_dumped(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let number = name.to_str().and_then(|name| name.strip_suffix(".smt2")?.parse().ok());
    let mut start = [0; MARK.len()];
    number.is_some_and(|number| name == *file_name(number))
        && entry.file_type().is_ok_and(|kind| kind.is_file())
        && File::open(entry.path()).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == MARK.as_bytes()
}
