//! A running solver: text goes in, replies come out, and no call blocks for long.
//!
//! Each of the three pipes has a thread, so a solver that does not read, or that fills its error
//! stream, cannot hold us up. The threads end with the pipes.

use std::io::{self, Read, Write};
use std::process::Command;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::Entry;
use super::family::Family;
use super::replies::{Allowance, Reply, read_replies};
use crate::meter::{Meter, Unsolved};

/// How often a wait looks at the clock and the race.
const GLANCE: Duration = Duration::from_millis(2);
/// A solver that has lost a race may take this long to finish, which is cheaper than a restart.
const GRACE: Duration = Duration::from_millis(20);
/// The same for one that has yet to answer, and is most likely still starting.
const GRACE_AT_START: Duration = Duration::from_millis(200);
/// How long a solver whose output has ended gets to exit and to say why.
const LAST_WORDS: Duration = Duration::from_millis(200);
/// How many bytes of a solver's words go into a message.
const QUOTED: usize = 400;

pub struct Process {
    family: Family,
    input: Option<Sender<String>>,
    replies: Receiver<Reply>,
    allowance: Allowance,
    /// The end of what it has written to its error stream.
    errors: Arc<Mutex<Vec<u8>>>,
    error_reader: JoinHandle<()>,
    has_answered: bool,
}

impl Process {
    pub fn start(entry: &Entry) -> Result<Self, Unsolved> {
        let program = entry.program().ok_or_else(|| Unsolved::Broke(entry.missing()))?;
        Self::spawn(Command::new(program).args(&entry.command[1..])).map_err(|error| {
            Unsolved::Broke(format!("could not be started as `{}`: {error}", entry.command[0]))
        })
    }

    fn spawn(command: &mut Command) -> io::Result<Self> {
        let (family, (mut stdin, stdout, stderr)) = Family::start(command)?;
        let (input, texts) = mpsc::channel::<String>();
        let (outbox, replies) = mpsc::sync_channel(4);
        let (allowance, errors) = (Allowance::default(), Arc::default());
        allowance.reset(allowed_output(""));

        // A failed write means that the solver is gone, which its output shows as well.
        thread::Builder::new()
            .spawn(move || texts.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))?;
        let shared = (allowance.clone(), Arc::clone(&errors), outbox.clone());
        let error_reader = thread::Builder::new()
            .spawn(move || read_errors(stderr, &shared.0, &shared.1, &shared.2))?;
        let shared = allowance.clone();
        thread::Builder::new()
            .spawn(move || read_replies(stdout, shared, |reply| outbox.send(reply).is_ok()))?;
        let input = Some(input);
        Ok(Self { family, input, replies, allowance, errors, error_reader, has_answered: false })
    }

    pub fn send(&mut self, text: String) {
        self.allowance.reset(allowed_output(&text));
        if let Some(input) = &self.input {
            let _ = input.send(text);
        }
    }

    /// Ends the solver's input, for those that read all of it before they answer.
    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// The next reply, or `Undecided` if it takes longer than `patience`. After any failure the
    /// process is of no further use.
    pub fn receive(&mut self, patience: Duration, meter: Meter) -> Result<String, Unsolved> {
        let grace = match (&self.input, self.has_answered) {
            (None, _) => Duration::ZERO,
            (Some(_), true) => GRACE,
            (Some(_), false) => GRACE_AT_START,
        };
        let (start, mut lost_at) = (Instant::now(), None);
        loop {
            match self.replies.recv_timeout(GLANCE) {
                Ok(Reply::Said(said)) => {
                    self.has_answered = true;
                    return Ok(said);
                }
                Ok(Reply::Flood(words)) => return Err(self.broke("flooded its output", &words)),
                Ok(Reply::Ended(words)) => return Err(self.died(&words)),
                Err(RecvTimeoutError::Disconnected) => return Err(self.died("")),
                Err(RecvTimeoutError::Timeout) => {}
            }
            let lost = meter.lost() && lost_at.get_or_insert_with(Instant::now).elapsed() >= grace;
            if lost || meter.finished() {
                return Err(Unsolved::Stopped);
            }
            if start.elapsed() > patience {
                return Err(Unsolved::Undecided);
            }
        }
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
        let errors = self.errors.lock().map(|errors| errors.clone()).unwrap_or_default();
        let quotes = [quote(words), quote(&String::from_utf8_lossy(&errors))];
        let quotes = quotes.iter().map(String::as_str).filter(|quote| !quote.is_empty());
        Unsolved::Broke([problem].into_iter().chain(quotes).join(": "))
    }
}

/// Exact values can be much longer than the question, but not without limit.
fn allowed_output(question: &str) -> usize {
    (1 << 20) + 256 * question.len()
}

fn read_errors(
    mut stream: impl Read,
    allowance: &Allowance,
    errors: &Mutex<Vec<u8>>,
    replies: &SyncSender<Reply>,
) {
    let mut buffer = [0; 4096];
    while let Ok(length @ 1..) = stream.read(&mut buffer) {
        if let Ok(mut errors) = errors.lock() {
            errors.extend(&buffer[..length]);
            let excess = errors.len().saturating_sub(QUOTED);
            errors.drain(..excess);
        }
        if !allowance.deduct(length) {
            let _ = replies.send(Reply::Flood(String::new()));
            return;
        }
    }
}

/// The start of the words, on one line and harmless to a terminal.
fn quote(words: &str) -> String {
    let start: String = words.trim().chars().take(QUOTED).collect();
    let cut = if start.len() < words.trim().len() { " ..." } else { "" };
    start.split_whitespace().join(" ").replace(char::is_control, "?") + cut
}
