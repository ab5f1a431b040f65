//! `-v`: shows on standard error what the search tries, as it happens.

use std::io;

use tracing::Level;

/// Starts the log. Each `-v` shows more, and without one nothing is logged.
pub fn start(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::DEBUG,
        _ => Level::TRACE,
    };
    // Without times, the log of a search is the same on every machine, and two can be compared.
    let log = tracing_subscriber::fmt().without_time().with_target(false).with_level(false);
    log.with_max_level(level).log_internal_errors(false).with_writer(io::stderr).init();
}
