//! The three streams of a solver, each of which has a thread that ends with it.
//!
//! Commands go out one to a line. Of what comes back, only well-formed answers in ASCII are passed
//! on to rsmt2. Anything else is noted as trouble and ends the conversation, because rsmt2 would
//! read `satisfied` as `sat`, panic at `é`, or wait for ever for the end of `(error "(")`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::expressions::{End, Expressions};

/// How many bytes of a solver's words go into a message.
pub const QUOTED: usize = 400;
/// A solver may print this many bytes on any query.
const BYTES_ALLOWED: usize = 1 << 20;
/// It may print this many more for each byte of the query, since exact values can be long.
const BYTES_PER_BYTE: usize = 256;

/// Why the solver is no longer listened to.
#[derive(Debug)]
pub enum Trouble {
    /// It said this, which is not an answer.
    Said(String),
    /// Its output ended, perhaps in the middle of this.
    Ended(String),
    /// It printed more than it was allowed. This is how the excess began.
    Flood(String),
    /// The transcript cannot be written.
    Unrecorded(io::Error),
}

/// What the threads of one solver share.
#[derive(Default)]
pub struct Streams {
    /// How many more bytes the solver may print.
    allowance: AtomicUsize,
    transcript: Option<File>,
    pub trouble: OnceLock<Trouble>,
    /// The start of the last answer that was passed on.
    pub last_answer: Mutex<String>,
    /// The end of what the solver has written to its error stream.
    pub errors: Mutex<Vec<u8>>,
}

impl Streams {
    pub fn new(transcript: Option<File>) -> Self {
        Self { transcript, allowance: BYTES_ALLOWED.into(), ..Self::default() }
    }

    /// Gives the solver a new allowance of output.
    pub fn begin_query(&self) {
        self.allowance.store(BYTES_ALLOWED, Relaxed);
    }

    /// Passes the commands on whenever one of them asks for an answer. With an `ending`, that
    /// follows the first `check-sat`, and then the solver's input is closed.
    pub fn send_commands(&self, commands: impl Read, solver: impl Write, ending: Option<&str>) {
        let (mut commands, mut solver) = (Expressions::new(commands), Some(solver));
        let mut text = String::new();
        while let Ok(command) = commands.read() {
            text.extend([&command, "\n"]);
            if !(command == "(check-sat)" || command.starts_with("(get-")) {
                continue;
            }
            if let Some(input) = &mut solver {
                text += ending.unwrap_or_default();
                self.allowance.fetch_add(BYTES_PER_BYTE * text.len(), Relaxed);
                self.record(|| text.clone());
                // A failed write means that the solver is gone, which its output shows as well.
                let _ = input.write_all(text.as_bytes());
            }
            solver = solver.filter(|_| ending.is_none());
            text.clear();
        }
    }

    /// Passes the answers on, until there is trouble or nobody listens.
    pub fn receive_replies(&self, solver: impl Read, mut listener: impl Write) {
        let mut replies = Expressions::new(Rationed(solver, self));
        let trouble = loop {
            let reply = match replies.read() {
                Ok(reply) => reply,
                Err(End::Closed(words)) => break Trouble::Ended(words),
                Err(End::Excess(words)) => break Trouble::Flood(words),
            };
            self.record(|| format!("; {}\n", reply.replace(char::is_control, " ")));
            match as_answer(&reply) {
                _ if self.trouble.get().is_some() => return,
                _ if reply == "success" => {}
                Some(answer) => {
                    if let Ok(mut last) = self.last_answer.lock() {
                        *last = answer.chars().take(2 * QUOTED).collect();
                    }
                    if listener.write_all((answer + "\n").as_bytes()).is_err() {
                        return;
                    }
                }
                None if reply.starts_with('(') || reply == "unsupported" => {
                    break Trouble::Said(reply);
                }
                None => break Trouble::Said(reply + &replies.rest_of_line()),
            }
        };
        let _ = self.trouble.set(trouble);
    }

    /// Keeps the end of the error stream, and keeps the stream from filling up.
    pub fn receive_errors(&self, solver: impl Read) {
        let (mut solver, mut buffer) = (Rationed(solver, self), [0; 4096]);
        loop {
            match (solver.read(&mut buffer), self.errors.lock()) {
                (Ok(length @ 1..), Ok(mut errors)) => {
                    errors.extend(&buffer[..length]);
                    let excess = errors.len().saturating_sub(QUOTED);
                    errors.drain(..excess);
                }
                (Err(_), _) => return drop(self.trouble.set(Trouble::Flood(String::new()))),
                _ => return,
            }
        }
    }

    fn record(&self, text: impl FnOnce() -> String) {
        if let Some(mut file) = self.transcript.as_ref()
            && let Err(error) = file.write_all(text().as_bytes())
        {
            let _ = self.trouble.set(Trouble::Unrecorded(error));
        }
    }
}

/// The reply without the bars of its symbols, if it has the form of an answer. In SMT-LIB, `|x0|`
/// and `x0` are the same symbol.
fn as_answer(reply: &str) -> Option<String> {
    let mut quoted = reply.split('|').skip(1).step_by(2);
    let is_plain = reply.is_ascii()
        && !reply.contains('"')
        && quoted.all(|symbol| {
            !symbol.contains(['(', ')', ';']) && !symbol.contains(char::is_whitespace)
        });
    let answer = reply.replace('|', "");
    let has_form =
        ["sat", "unsat", "unknown"].contains(&answer.as_str()) || answer.starts_with("((");
    (is_plain && has_form).then_some(answer)
}

/// A stream that fails once the solver's allowance is spent.
struct Rationed<'a, R>(R, &'a Streams);

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        let paid = self.1.allowance.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(length));
        paid.map(|_| length).map_err(|_| io::ErrorKind::QuotaExceeded.into())
    }
}
