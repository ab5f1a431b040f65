//! A running solver, and which part of the work with it is rsmt2's.
//!
//! rsmt2 carries the conversation. Its `Solver` sets options, declares, asserts, checks and fetches
//! values, over its own pipes ([`voice`]). We stand between those pipes and the solver, to do what
//! rsmt2 cannot:
//!
//! - It has no way to stop a solver that is busy, or the children of a wrapper script. So we start
//!   the solver, in a process group that ends when we do ([`family`]).
//! - It trusts what it reads, never reads the error stream, and cannot close the solver's input. So
//!   we limit and screen the replies, and keep the solver's last words ([`streams`]).
//! - Its calls block. So they run on a thread, while the caller watches the clock and the race.

mod expressions;
mod family;
mod streams;
mod voice;

use std::fs::File;
use std::io::{self, Write};
use std::process::Command;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use itertools::Itertools;
use rsmt2::SmtRes;
use web_time::Instant;

use super::entry::Entry;
use crate::folder::Folder;
use crate::meter::{Meter, Unsolved};
use family::Family;
use streams::{QUOTED, Streams, Trouble};
use voice::{Line, ran_dry};

pub use family::end_solvers_on_signals;
pub use voice::{Setup, Voice};

/// How often a wait looks at the clock and the race.
const GLANCE: Duration = Duration::from_millis(2);
/// A solver that has lost a race may take this long to finish, which is cheaper than a restart.
const GRACE: Duration = Duration::from_millis(20);
/// The same for one that has yet to answer, and is most likely still starting.
const GRACE_AT_START: Duration = Duration::from_millis(200);
/// How long a solver in trouble gets to exit and to say why.
const LAST_WORDS: Duration = Duration::from_millis(200);

pub struct Process {
    family: Family,
    /// To the thread that owns the voice. It ends with this channel.
    speeches: Sender<Speech>,
    streams: Arc<Streams>,
    error_reader: JoinHandle<()>,
    /// How long it may go on after a lost race.
    grace: Duration,
}

type Speech = Box<dyn FnOnce(&mut dyn Voice) + Send>;

/// Why a conversation failed. The process is then of no further use.
pub enum Failure {
    /// The solver said this, which is not an answer.
    Said(String),
    Other(Unsolved),
}

impl Process {
    /// Starts the solver. With an `ending`, it gets just one query: the ending follows `check-sat`,
    /// and then its input is closed. That is for solvers that read all before they answer.
    pub fn start(entry: &Entry, ending: Option<String>) -> Result<Self, Unsolved> {
        let program = entry.program().ok_or_else(|| Unsolved::Broke(entry.missing()))?;
        let transcript = entry.transcripts.as_ref().map(|folder| transcript(folder, entry));
        let transcript = transcript.transpose().map_err(|error| unrecorded(&error))?;
        let mut command = Command::new(program);
        Self::spawn(command.args(&entry.command[1..]), ending, transcript).map_err(|error| {
            Unsolved::Broke(format!("could not be started as `{}`: {error}", entry.command[0]))
        })
    }

    fn spawn(
        command: &mut Command,
        ending: Option<String>,
        transcript: Option<File>,
    ) -> io::Result<Self> {
        let (family, (stdin, stdout, stderr)) = Family::start(command)?;
        let Line { mut voice, commands, replies } = Line::open()?;
        let grace = if ending.is_some() { Duration::ZERO } else { GRACE_AT_START };
        let streams = Arc::new(Streams::new(transcript));
        let (speeches, inbox) = mpsc::channel::<Speech>();
        let [a, b, c] = [(); 3].map(|()| Arc::clone(&streams));
        thread::Builder::new().spawn(move || inbox.iter().for_each(|speak| speak(&mut *voice)))?;
        thread::Builder::new()
            .spawn(move || a.send_commands(commands, stdin, ending.as_deref()))?;
        thread::Builder::new().spawn(move || b.receive_replies(stdout, replies))?;
        let error_reader = thread::Builder::new().spawn(move || c.receive_errors(stderr))?;
        Ok(Self { family, speeches, streams, error_reader, grace })
    }

    /// Lets `speak` talk with the solver. It is `Undecided` if that takes longer than `patience`.
    pub fn converse<T: Send + 'static>(
        &mut self,
        patience: Duration,
        meter: Meter,
        speak: impl FnOnce(&mut dyn Voice) -> SmtRes<T> + Send + 'static,
    ) -> Result<T, Failure> {
        let (outbox, result) = mpsc::channel();
        self.streams.begin_query();
        let _ = self.speeches.send(Box::new(move |voice| drop(outbox.send(speak(voice)))));
        let (start, mut lost_at, mut troubled_at) = (Instant::now(), None, None);
        let lasted = |since: &mut Option<_>| since.get_or_insert_with(Instant::now).elapsed();
        loop {
            match result.recv_timeout(GLANCE) {
                Ok(Ok(result)) => {
                    self.grace = self.grace.min(GRACE);
                    return Ok(result);
                }
                Ok(Err(error)) if !ran_dry(&error) => {
                    return Err(Failure::Said(self.last_answer()));
                }
                Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => return Err(self.failure()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            // Trouble mostly ends the speech at once, but not one that is stuck on a full pipe.
            if self.streams.trouble.get().is_some() && lasted(&mut troubled_at) >= LAST_WORDS {
                return Err(self.failure());
            }
            if meter.finished() || (meter.lost() && lasted(&mut lost_at) >= self.grace) {
                return Err(Failure::Other(Unsolved::Stopped));
            }
            if start.elapsed() > patience && troubled_at.is_none() {
                return Err(Failure::Other(Unsolved::Undecided));
            }
        }
    }

    /// Why the replies ended.
    fn failure(&self) -> Failure {
        Failure::Other(match self.streams.trouble.get() {
            None => self.died(""),
            Some(Trouble::Said(words)) => return Failure::Said(words.clone()),
            Some(Trouble::Ended(words)) => self.died(words),
            Some(Trouble::Flood(words)) => self.broke("flooded its output", words),
            Some(Trouble::Unrecorded(error)) => unrecorded(error),
        })
    }

    /// The start of the solver's last answer.
    pub fn last_answer(&self) -> String {
        self.streams.last_answer.lock().map(|answer| answer.clone()).unwrap_or_default()
    }

    /// The fault of a solver that said this in place of an answer.
    pub fn unexpected(&self, said: &str) -> Unsolved {
        match said.strip_prefix("(error") {
            Some(error) => {
                let error = error.strip_suffix(')').unwrap_or(error).trim().trim_matches('"');
                self.broke("reported an error", error)
            }
            None => self.broke("printed something that is not an answer", said),
        }
    }

    fn died(&self, words: &str) -> Unsolved {
        let start = Instant::now();
        while (self.family.status().is_none() || !self.error_reader.is_finished())
            && start.elapsed() < LAST_WORDS
        {
            thread::sleep(GLANCE);
        }
        match self.family.status() {
            Some(status) => self.broke(&format!("ended without an answer ({status})"), words),
            None => self.broke("closed its output without an answer", words),
        }
    }

    /// A fault, with the solver's words from both of its streams.
    pub fn broke(&self, problem: &str, words: &str) -> Unsolved {
        let errors = self.streams.errors.lock().map(|errors| errors.clone()).unwrap_or_default();
        let quotes = [quote(words), quote(&String::from_utf8_lossy(&errors))];
        let quotes = quotes.iter().map(String::as_str).filter(|quote| !quote.is_empty());
        Unsolved::Broke([problem].into_iter().chain(quotes).join(": "))
    }
}

/// A new file for the conversation with one process.
fn transcript(folder: &Folder, entry: &Entry) -> io::Result<File> {
    let (mut file, _) = folder.create()?;
    writeln!(file, "; The input of {:?}, with its replies as comments.", entry.command)?;
    Ok(file)
}

fn unrecorded(error: &io::Error) -> Unsolved {
    Unsolved::Broke(format!("could not have its conversation recorded: {error}"))
}

/// The start of the words, on one line and harmless to a terminal.
fn quote(words: &str) -> String {
    let start: String = words.trim().chars().take(QUOTED).collect();
    let cut = if start.len() < words.trim().len() { " ..." } else { "" };
    start.split_whitespace().join(" ").replace(|c: char| c != ' ' && !c.is_ascii_graphic(), "?")
        + cut
}
