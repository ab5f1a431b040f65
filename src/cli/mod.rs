//! The command line. It uses the library's public interface and nothing else.
//!
//! Each command has a module, and makes a [`Printout`](terminal::Printout) or fails with a
//! [`Failure`](status::Failure). Only `terminal` prints.

mod analyze;
mod args;
mod json;
mod status;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

/// Runs the program on its arguments, the first of which is its own name.
pub fn run(arguments: Vec<OsString>) -> ExitCode {
    match Cli::parse_from(arguments).command {
        Command::Analyze(args) => analyze::run(&args).into(),
    }
}
