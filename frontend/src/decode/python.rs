//! Decodes a Python file as Python does, with no guessing (PEP 263).
//!
//! A file is UTF-8, unless a comment in one of its first two lines names another codec. What cannot
//! be decoded for sure is an error, except in a comment that Python would pass over too.

use encoding_rs::{Encoding, UTF_8};
use meanwhile_ir::{Span, abridged};
use ruff_python_ast::PySourceType;
use ruff_python_ast::token::TokenKind;
use ruff_python_parser::parse_unchecked_source;
use ruff_text_size::Ranged;

use super::codec::{Character, Codec};
use crate::{Diagnostics, Note, Source};

/// The bytes of a codec's name that a message shows.
const NAME_BYTES: usize = 40;

/// A place where the text has U+FFFD for a character that was not decoded.
struct Gap {
    offset: usize,
    /// The character's first byte.
    byte: u8,
    may_be_in_a_comment: bool,
}

impl Source {
    /// Decodes a Python file, by its byte-order mark or its coding line, and else as UTF-8.
    pub fn decode_python(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostics> {
        let name = name.into();
        let (mark, length) = Encoding::for_bom(bytes).unzip();
        if mark.is_some_and(|mark| mark != UTF_8) || bytes.contains(&0) {
            let note =
                Note::unplaced("Python reads no file that is in UTF-16 or has a NUL character");
            return Err(Diagnostics::error(&Self::new(name, ""), note.help("save it as UTF-8")));
        }
        let bytes = &with_plain_line_ends(&bytes[length.unwrap_or(0)..]);
        let declared = coding_line(bytes);
        let coding = declared.map_or("utf-8", |(_, coding)| normal_name(coding));
        let shown = abridged(coding, NAME_BYTES);

        let Some(codec) = Codec::named(coding).filter(|_| mark.is_none() || coding == "utf-8")
        else {
            let message = match mark {
                Some(_) => {
                    format!("the byte-order mark says UTF-8, so Python rejects `{shown}` here")
                }
                None => format!("meanwhile does not know the encoding `{shown}`"),
            };
            let help = "save the file as UTF-8, and take out this line";
            let (source, span) = up_to_the_coding(name, bytes, declared.unwrap_or_default());
            return Err(Diagnostics::error(&source, Note::new(span, message).help(help)));
        };

        // Where a file says that it is UTF-8, Python does not decode its comments.
        let skips_comments = coding == "utf-8" && (mark.is_some() || declared.is_some());
        let (text, gaps) = decode(bytes, &codec, skips_comments);
        let source = Self { name, text, notebook: None };
        let Some(Gap { offset, byte, .. }) = first_that_matters(&gaps, &source.text) else {
            return Ok(source);
        };
        let span = Span { start: *offset, end: offset + char::REPLACEMENT_CHARACTER.len_utf8() };
        let note = match coding {
            "utf-8" => Note::new(span, format!("the byte 0x{byte:02X} is not valid UTF-8"))
                .help("save the file as UTF-8, or name its encoding in the first line, as in `# coding: cp1252`"),
            _ => Note::new(span, format!("meanwhile cannot read the byte 0x{byte:02X} here as `{shown}`"))
                .help("save the file as UTF-8, and take out its coding line"),
        };
        Err(Diagnostics::error(&source, note))
    }
}

/// The bytes with `\n` for every line end. In no codec of ours is a line end part of another code.
fn with_plain_line_ends(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    for (at, &byte) in bytes.iter().enumerate() {
        match (byte, bytes.get(at + 1)) {
            (b'\r', Some(b'\n')) => {}
            (b'\r', _) => plain.push(b'\n'),
            _ => plain.push(byte),
        }
    }
    plain
}

/// The codec that a line such as `# -*- coding: latin-1 -*-` names, and the offset of that name.
fn coding_line(bytes: &[u8]) -> Option<(usize, &str)> {
    let mut start = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n').take(2) {
        // The second line counts only if the first has no code.
        if line.trim_ascii_start().first().is_some_and(|&first| first != b'#') {
            return None;
        }
        if let Some((offset, name)) = (0..line.len()).find_map(|at| coding_at(line, at)) {
            return Some((start + offset, name));
        }
        start += line.len();
    }
    None
}

/// The name after a `coding:` or a `coding=` that starts at this offset, and the name's own offset.
fn coding_at(line: &[u8], at: usize) -> Option<(usize, &str)> {
    let [b':' | b'=', rest @ ..] = line[at..].strip_prefix(b"coding")? else { return None };
    let rest = &rest[rest.iter().take_while(|byte| b" \t".contains(byte)).count()..];
    let is_in_a_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let name = str::from_utf8(&rest[..rest.iter().take_while(is_in_a_name).count()]).ok()?;
    (!name.is_empty()).then_some((line.len() - rest.len(), name))
}

/// Python knows two codecs under any name that starts with theirs, as Emacs's `utf-8-unix` does.
fn normal_name(name: &str) -> &str {
    let plain = name.to_ascii_lowercase().replace('_', "-") + "-";
    if plain.starts_with("utf-8-") {
        "utf-8"
    } else if ["latin-1-", "iso-8859-1-", "iso-latin-1-"]
        .iter()
        .any(|start| plain.starts_with(start))
    {
        "latin-1"
    } else {
        name
    }
}

/// A text that is good for showing the coding line, and the place of the codec's name in it.
fn up_to_the_coding(name: String, bytes: &[u8], (offset, coding): (usize, &str)) -> (Source, Span) {
    let (before, after) = bytes.split_at(offset);
    let [before, after] = [before, after].map(String::from_utf8_lossy);
    let span = Span { start: before.len(), end: before.len() + coding.len() };
    (Source { name, text: format!("{before}{after}"), notebook: None }, span)
}

fn decode(mut bytes: &[u8], codec: &Codec, skips_comments: bool) -> (String, Vec<Gap>) {
    let (mut text, mut gaps) = (String::with_capacity(bytes.len()), Vec::new());
    while let Some(&byte) = bytes.first() {
        let (character, length) = codec.first(bytes);
        bytes = &bytes[length..];
        if let Character::Known(known) = character {
            text.push_str(&known);
        } else {
            let may_be_in_a_comment = skips_comments || character == Character::Unknown;
            gaps.push(Gap { offset: text.len(), byte, may_be_in_a_comment });
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    (text, gaps)
}

/// The first gap that is not harmless.
fn first_that_matters<'a>(gaps: &'a [Gap], text: &str) -> Option<&'a Gap> {
    if !gaps.first()?.may_be_in_a_comment {
        return gaps.first();
    }
    let comments = comments(text);
    let is_in_a_comment = |offset| {
        let next = comments.partition_point(|comment| comment.end <= offset);
        comments.get(next).is_some_and(|comment| comment.start <= offset)
    };
    gaps.iter().find(|gap| !(gap.may_be_in_a_comment && is_in_a_comment(gap.offset)))
}

/// Where the comments are, in order.
fn comments(text: &str) -> Vec<Span> {
    let parsed = parse_unchecked_source(text, PySourceType::Python);
    let comments = parsed.tokens().iter().filter(|token| token.kind() == TokenKind::Comment);
    let spans = comments.map(|token| Span { start: token.start().into(), end: token.end().into() });
    let spans = spans.collect();
    // Dropping the tree would recurse as deep as it is, which nothing has limited yet.
    std::mem::forget(parsed.into_syntax());
    spans
}
