//! The command line. It uses the library's public interface and nothing else.
//!
//! `args` declares the commands, and each has a module of its name. A command fills a
//! `Printout`, and only `terminal`, `progress` and `log` write to the standard streams.
//!
//! The bindings run the same commands in memory, as an [`Invocation`]. This module is public only for
//! them and for `main`, and may change in any release.

mod analyze;
mod args;
mod at;
mod batch;
mod chart;
mod check;
mod compute;
mod computed;
mod files;
mod formula;
mod histogram;
mod host;
mod invocation;
mod json;
mod log;
mod number;
mod passage;
mod plot;
mod posed;
mod progress;
mod prose;
mod queries;
mod range;
mod report;
mod simulate;
mod solvers;
mod statement;
mod status;
mod terminal;
mod watch;

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use args::{Cli, Command};
pub use invocation::{Invocation, Reply};
pub use passage::Passage;
pub use queries::Queries;
use status::Status;
use terminal::Printout;

/// Runs the program on its arguments, the first of which is its own name, and gives its exit status.
pub fn run(mut arguments: Vec<OsString>) -> u8 {
    meanwhile::solver::end_solvers_on_signals();
    if arguments.get(1).is_some_and(starts_an_analysis) {
        arguments.insert(1, "analyze".into());
    }
    let cli = Cli::try_parse_from(&arguments).inspect(|cli| log::start(cli.verbose));
    let status = match cli.map(|cli| cli.command) {
        Ok(Command::Analyze(args)) => analyze::run(&args),
        Ok(Command::Compute(args)) => compute::run(&args, None).finish(),
        Ok(Command::Check(args)) => check::run(&args),
        Ok(Command::Simulate(args)) => simulate::run(&args),
        Ok(Command::Plot(args)) => plot::run(&args).finish(),
        Ok(Command::Solvers(args)) => solvers::run(&args),
        Ok(Command::Completions { shell }) => completions(shell),
        Err(error) => usage(&error, arguments.iter().any(|argument| argument == "--json")),
    };
    status.into()
}

/// Whether the first argument stands for `analyze` and itself. A bare word that names no file is
/// taken for a command, so that a misspelt one gets a suggestion.
fn starts_an_analysis(first: &OsString) -> bool {
    let word = first.to_string_lossy();
    let is_bare = word.chars().all(char::is_alphabetic);
    match &*word {
        "help" | "-h" | "--help" | "-V" | "--version" => false,
        _ if <Command as clap::Subcommand>::has_subcommand(&word) => false,
        _ => !is_bare || Path::new(first).exists(),
    }
}

/// Prints the help, the version, or what is wrong with the arguments.
fn usage(error: &clap::Error, as_json: bool) -> Status {
    let (mut printout, message) = (Printout::default(), error.render());
    if error.use_stderr() {
        printout.status = Status::BadInput;
        printout.remark(terminal::safest(message.to_string(), message.ansi().to_string()));
        if as_json {
            printout.json(&json::Line::error(None, args::cause(error)));
        }
    } else {
        printout.text(message.ansi());
    }
    printout.finish()
}

fn completions(shell: Shell) -> Status {
    let (mut printout, mut script) = (Printout::default(), Vec::new());
    clap_complete::generate(shell, &mut Cli::command(), "meanwhile", &mut script);
    printout.text(String::from_utf8_lossy(&script));
    printout.finish()
}
