//! The program `meanwhile`: a command line over the library of the same name.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect())
}
