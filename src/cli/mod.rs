//! The command line: arguments, files, streams and exit statuses. It knows nothing of how an answer
//! is found or worded.
//!
//! `args` declares the commands, and each has a module of its name. A command makes a request, and
//! hands the answer to `delivery`. Only `terminal`, `progress` and `log` write to the standard streams.

mod analyze;
mod args;
mod batch;
mod check;
mod compute;
mod delivery;
mod files;
mod log;
mod plot;
mod preview;
mod progress;
mod simulate;
mod solvers;
mod status;
mod terminal;
mod watch;

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use meanwhile::render::Line;
use meanwhile::render::terminal::safest;

use args::{Cli, Command};
use status::Status;
use terminal::Printout;

/// Runs the command `meanwhile` in this process, and gives its exit status. The first argument is the
/// command's own name.
///
/// Unlike the rest of the library, it prints, writes files and handles signals. It is for a package
/// that installs the command.
pub fn run_command(mut arguments: Vec<OsString>) -> u8 {
    meanwhile::solver::end_solvers_on_signals();
    if arguments.get(1).is_some_and(starts_an_analysis) {
        arguments.insert(1, "analyze".into());
    }
    let cli = Cli::try_parse_from(&arguments).inspect(|cli| log::start(cli.verbose));
    let status = match cli.map(|cli| cli.command) {
        Ok(Command::Analyze(args)) => analyze::run(&args),
        Ok(Command::Compute(args)) => compute::run(&args, None),
        Ok(Command::Check(args)) => check::run(&args),
        Ok(Command::Simulate(args)) => simulate::run(&args),
        Ok(Command::Plot(args)) => plot::run(&args),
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
        printout.remark(safest(message.to_string(), message.ansi().to_string()));
        if as_json {
            printout.json(&Line::error(args::cause(error)));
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
