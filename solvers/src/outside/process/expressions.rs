//! Cuts a stream into S-expressions, whatever it holds.
//!
//! An expression comes out on one line, without comments, and with single spaces outside its
//! strings and quoted symbols.

use std::io::{BufReader, Bytes, Read};
use std::iter::Peekable;

/// Values are read by recursion, and no honest one is nested more deeply.
const MOST_NESTING: usize = 64;

/// Why there is no further expression. Each has the start of the one that was under way.
#[derive(Debug, PartialEq, Eq)]
pub enum End {
    Closed(String),
    /// Reading failed, or the nesting is too deep.
    Excess(String),
}

pub struct Expressions<R: Read>(Peekable<Bytes<BufReader<R>>>);

impl<R: Read> Expressions<R> {
    pub fn new(stream: R) -> Self {
        Self(BufReader::new(stream).bytes().peekable())
    }

    /// The next list or word. It never waits for more than it takes to see where that ends.
    pub fn read(&mut self) -> Result<String, End> {
        let (mut text, mut depth) = (Vec::new(), 0);
        // The byte that will end the comment, string or quoted symbol that we are in.
        let mut closer = None;
        let mut follows_space = false;
        let string = |text: &[u8]| String::from_utf8_lossy(text).into_owned();
        loop {
            let is_word = depth == 0 && closer.is_none() && !text.is_empty();
            if is_word && !matches!(self.0.peek(), Some(Ok(byte)) if !ends_word(*byte)) {
                return match self.0.peek() {
                    Some(Err(_)) => Err(End::Excess(string(&text))),
                    _ => Ok(string(&text)),
                };
            }
            let byte = match self.0.next() {
                Some(Ok(byte)) if depth <= MOST_NESTING => byte,
                Some(_) => return Err(End::Excess(string(&text))),
                None => return Err(End::Closed(string(&text))),
            };
            if let Some(end) = closer {
                text.extend((end != b'\n').then_some(byte));
                closer = closer.filter(|_| byte != end);
            } else if byte == b';' || byte.is_ascii_whitespace() {
                closer = (byte == b';').then_some(b'\n');
                follows_space = text.last().is_some_and(|last| *last != b'(');
            } else {
                text.extend((std::mem::take(&mut follows_space) && byte != b')').then_some(b' '));
                text.push(byte);
                match byte {
                    b'"' | b'|' => closer = Some(byte),
                    b'(' => depth += 1,
                    b')' if depth <= 1 => return Ok(string(&text)),
                    b')' => depth -= 1,
                    _ => {}
                }
            }
        }
    }

    /// What is left of the line, to quote after a word that makes no sense.
    pub fn rest_of_line(&mut self) -> String {
        let bytes = self.0.by_ref().map_while(Result::ok).take_while(|byte| *byte != b'\n');
        String::from_utf8_lossy(&bytes.collect::<Vec<_>>()).into_owned()
    }
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b"();".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> (Vec<String>, End) {
        let (mut expressions, mut found) = (Expressions::new(text.as_bytes()), Vec::new());
        loop {
            match expressions.read() {
                Ok(expression) => found.push(expression),
                Err(end) => return (found, end),
            }
        }
    }

    #[test]
    fn strings_symbols_and_comments_do_not_open_or_close_a_list() {
        let (found, end) = split("; (a remark\nsat(error \"no \"\"(\"\"; é|\")\n(|)| ; )\n 1)((x0");
        assert_eq!(found, ["sat", "(error \"no \"\"(\"\"; é|\")", "(|)| 1)"]);
        assert_eq!(end, End::Closed("((x0".into()));
    }

    #[test]
    fn a_list_comes_out_on_one_line() {
        let (found, _) = split("(get-value (\n  x0\n  x1\n) )\r\n) unsat");
        assert_eq!(found, ["(get-value (x0 x1))", ")", "unsat"]);
    }

    #[test]
    fn nesting_has_a_limit() {
        assert!(matches!(split(&("(".repeat(100) + &")".repeat(100))).1, End::Excess(_)));
    }
}
