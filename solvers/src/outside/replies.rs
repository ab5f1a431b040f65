//! Cuts a solver's output into replies, whatever it prints.
//!
//! rsmt2 finds where an S-expression ends. It expects well-formed ASCII, knows no string literals
//! and reads without limit, so a filter stands between it and the pipe.

use std::io::{self, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rsmt2::parse::SmtParser;

/// Values are read by recursion, and no honest one is nested more deeply.
const MOST_NESTING: usize = 64;
/// Where these have no meaning as syntax, they pass the parser as the bytes 0 to 4.
const MASKED: &[u8] = b"()|;\"";

#[derive(Debug, PartialEq, Eq)]
pub enum Reply {
    /// An S-expression. An unexpected word comes with the rest of its line.
    Said(String),
    /// The output ended, perhaps in the middle of this.
    Ended(String),
    /// The solver printed more than it was allowed. This is how the excess began.
    Flood(String),
}

/// How many more bytes a solver may print.
#[derive(Clone, Default)]
pub struct Allowance(Arc<AtomicUsize>);

impl Allowance {
    pub fn reset(&self, bytes: usize) {
        self.0.store(bytes, Relaxed);
    }

    /// Deducts the bytes, and says whether there were enough left.
    pub fn deduct(&self, bytes: usize) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes)).is_ok()
    }
}

/// Hands over each reply, until the output ends or `deliver` says that nobody listens.
pub fn read_replies(output: impl Read, allowance: Allowance, deliver: impl Fn(Reply) -> bool) {
    let filter = Filter { output, allowance, depth: 0, within: Within::Code };
    let mut parser = SmtParser::new(BufReader::new(filter));
    loop {
        let said = match parser.get_sexpr() {
            Ok(said) => said.trim().to_owned(),
            Err(error) => {
                let rest = unmask(parser.buff_rest());
                let flood = matches!(error.kind(), rsmt2::errors::ErrorKind::Io(_));
                deliver(if flood { Reply::Flood(rest) } else { Reply::Ended(rest) });
                return;
            }
        };
        let said = match said.as_str() {
            "success" => None,
            "sat" | "unsat" | "unknown" => Some(said),
            _ if said.starts_with('(') => Some(unmask(&said)),
            _ => Some(unmask(&(said + parser.buff_rest()))),
        };
        if said.is_some_and(|said| !deliver(Reply::Said(said))) {
            return;
        }
        parser.clear();
    }
}

fn unmask(text: &str) -> String {
    text.bytes().map(|byte| char::from(*MASKED.get(usize::from(byte)).unwrap_or(&byte))).collect()
}

struct Filter<R> {
    output: R,
    allowance: Allowance,
    depth: usize,
    within: Within,
}

#[derive(Clone, Copy)]
enum Within {
    Code,
    String,
    Comment,
}

impl<R: Read> Read for Filter<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.output.read(buffer)?;
        if !self.allowance.deduct(length) || self.depth > MOST_NESTING {
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        buffer[..length].iter_mut().for_each(|byte| *byte = self.filter(*byte));
        Ok(length)
    }
}

impl<R> Filter<R> {
    fn filter(&mut self, byte: u8) -> u8 {
        match (self.within, byte) {
            // The parentheses stay open, so the parser reads on and meets the error.
            _ if self.depth > MOST_NESTING => return b' ',
            (Within::Comment, b'\n') | (Within::String, b'"') => self.within = Within::Code,
            (Within::Comment, _) | (Within::Code, b';') => {
                self.within = Within::Comment;
                return b' ';
            }
            (Within::Code, b'"') => self.within = Within::String,
            (Within::Code, b'(') => {
                self.depth += 1;
                return byte;
            }
            (Within::Code, b')') if self.depth > 0 => {
                self.depth -= 1;
                return byte;
            }
            _ => {}
        }
        match MASKED.iter().position(|&masked| masked == byte) {
            Some(mask) => mask as u8,
            None if byte.is_ascii_graphic() || byte.is_ascii_whitespace() => byte,
            None => b'?',
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Reply::*;
    use super::*;

    fn replies(output: &str) -> Vec<Reply> {
        let (sender, receiver) = std::sync::mpsc::channel();
        let allowance = Allowance::default();
        allowance.reset(1000);
        read_replies(output.as_bytes(), allowance, |reply| sender.send(reply).is_ok());
        receiver.try_iter().collect()
    }

    #[test]
    fn strings_and_comments_do_not_open_or_close_a_reply() {
        let found = replies("success\n; (a remark\nsat\n(error \"no `(`; é|\")\n((x0");
        let error = Said("(error \"no `(`; ??|\")".into());
        assert_eq!(found, [Said("sat".into()), error, Ended("((x0".into())]);
    }

    #[test]
    fn nonsense_comes_with_its_line() {
        assert_eq!(replies(") out of memory\n")[0], Said(") out of memory\n".into()));
    }

    #[test]
    fn too_long_or_too_deep_is_a_flood() {
        for output in [" ".repeat(1001), "(".repeat(100) + &")".repeat(100)] {
            assert!(matches!(replies(&output)[..], [Flood(_)]), "{output}");
        }
    }
}
