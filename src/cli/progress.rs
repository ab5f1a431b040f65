//! A line on standard error that shows how a long job is going.
//!
//! It appears only on a terminal, and only once the job has kept the user waiting.

use std::fmt::Display;
use std::io::{IsTerminal, stderr};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use meanwhile::render::terminal::printable;

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// The line, which is cleared when this is dropped.
pub struct Progress {
    bar: Option<ProgressBar>,
}

impl Progress {
    /// For a job of unknown length.
    pub fn spinner() -> Self {
        Self::new(None, "{spinner} {elapsed} {wide_msg}")
    }

    /// For so many things, such as 12 "files".
    pub fn bar(length: u64, things: &str) -> Self {
        Self::new(Some(length), &format!("[{{bar:24}}] {{pos}}/{{len}} {things} {{wide_msg}}"))
    }

    fn new(length: Option<u64>, template: &str) -> Self {
        // The log of `-v` says more than the line would, and the two would garble each other.
        if !stderr().is_terminal() || tracing::enabled!(tracing::Level::DEBUG) {
            return Self { bar: None };
        }
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "));
        let shown = bar.clone();
        // Without the thread the line stays hidden, which does no harm.
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(DELAY);
            shown.set_draw_target(ProgressDrawTarget::stderr());
            while !shown.is_finished() {
                shown.tick();
                thread::sleep(TICK);
            }
        });
        Self { bar: Some(bar) }
    }

    /// Whether somebody sees the line.
    pub fn is_watched(&self) -> bool {
        self.bar.is_some()
    }

    /// Says what is being done.
    pub fn say(&self, message: impl Display) {
        self.bar.iter().for_each(|bar| bar.set_message(printable(&message)));
    }

    /// Counts one more thing as done.
    pub fn advance(&self) {
        self.bar.iter().for_each(|bar| bar.inc(1));
    }

    /// Takes the line away while something else is printed.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
