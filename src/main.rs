//! The program `meanwhile`. The command line is in the library, since the bindings share it.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Pooled = allocator::Pooled;

fn main() -> std::process::ExitCode {
    meanwhile::cli::run(std::env::args_os().collect()).into()
}
