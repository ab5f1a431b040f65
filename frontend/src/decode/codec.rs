//! Python's codecs, by way of the tables of `encoding_rs`.
//!
//! Those are the tables of web browsers, which differ from Python's here and there. To a browser,
//! `ascii` and `latin-1` both mean Windows-1252. So `codecs.txt` lists each code on which the two
//! disagree, and such a code is never decoded.

use std::ops::RangeInclusive;

use encoding_rs::Encoding;
use itertools::Itertools;

const CODECS: &str = include_str!("codecs.txt");

/// The most bytes that a character has in any of them.
const LONGEST: usize = 4;

/// A row of `codecs.txt`.
pub(super) struct Codec {
    table: Table,
    /// The codes that the table has and Python rejects.
    rejected: Vec<Codes>,
    /// The codes that are one character in the table and another in Python.
    different: Vec<Codes>,
}

#[derive(Clone, Copy)]
enum Table {
    Utf8,
    /// Each byte is the character with that number.
    Latin1,
    Web(&'static Encoding),
    /// We have none, and know only that it agrees with ASCII.
    Lacking,
}

/// Some codes of one or two bytes.
enum Codes {
    Within(RangeInclusive<u16>),
    EndingWithin(RangeInclusive<u16>),
}

/// What some bytes stand for.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Character {
    /// Just what they do in Python.
    Known(String),
    /// Python may well read them, but we cannot tell as what.
    Unknown,
    /// The codec has no such code, as far as we know.
    Invalid,
}

impl Codec {
    /// The codec that Python knows by this name, whatever its case and its hyphens.
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.split(['-', '_']).filter(|part| !part.is_empty()).join("_");
        let mut rows = CODECS.lines().filter(|line| !line.starts_with('#'));
        rows.find_map(|row| {
            let (names, table, rejected, different) = row.split('|').collect_tuple()?;
            names.split_whitespace().find(|known| known.eq_ignore_ascii_case(&name))?;
            let table = match table.trim() {
                "utf-8" => Table::Utf8,
                "Latin-1" => Table::Latin1,
                "none" => Table::Lacking,
                label => Table::Web(Encoding::for_label(label.as_bytes())?),
            };
            let codes =
                |list: &str| list.split_whitespace().map(Codes::parse).collect::<Option<_>>();
            Some(Self { table, rejected: codes(rejected)?, different: codes(different)? })
        })
    }

    /// The character that the bytes start with, and how many of them it takes.
    pub(super) fn first(&self, bytes: &[u8]) -> (Character, usize) {
        let mut codes = (1..=LONGEST).filter_map(|length| bytes.get(..length));
        let Some((code, text)) = codes.find_map(|code| Some((code, self.decode(code)?))) else {
            let is_lacking = matches!(self.table, Table::Lacking);
            return (if is_lacking { Character::Unknown } else { Character::Invalid }, 1);
        };
        let is_among = |list: &[Codes]| list.iter().any(|codes| codes.contain(code));
        // The longer codes of the East Asian tables were not compared with Python's.
        let is_compared = code.len() <= 2 || matches!(self.table, Table::Utf8);
        let character = if is_among(&self.rejected) {
            Character::Invalid
        } else if is_among(&self.different) || !is_compared {
            Character::Unknown
        } else {
            Character::Known(text)
        };
        (character, code.len())
    }

    fn decode(&self, code: &[u8]) -> Option<String> {
        match self.table {
            Table::Lacking if !code.is_ascii() => None,
            Table::Utf8 | Table::Lacking => str::from_utf8(code).ok().map(String::from),
            Table::Latin1 => Some(encoding_rs::mem::decode_latin1(code).into()),
            Table::Web(table) => {
                table.decode_without_bom_handling_and_without_replacement(code).map(String::from)
            }
        }
    }
}

impl Codes {
    /// Reads `80`, `A140-A1A0` or `xx00-xxA0`.
    fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let number = |text: &str| u16::from_str_radix(text.trim_start_matches("xx"), 16).ok();
        let range = number(first)?..=number(last)?;
        Some(if text.starts_with("xx") { Self::EndingWithin(range) } else { Self::Within(range) })
    }

    fn contain(&self, code: &[u8]) -> bool {
        match (self, code) {
            (Self::Within(range), &[only]) => range.contains(&only.into()),
            (Self::Within(range), &[first, last]) => {
                range.contains(&u16::from_be_bytes([first, last]))
            }
            (Self::EndingWithin(range), &[_, last]) => range.contains(&last.into()),
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// For each row: checks that its names are one codec, and prints each code that this decodes.
    const PYTHON: &str = "
import codecs, sys
for row in sys.argv[1:]:
    name, *others = row.split()
    for other in set(others) - {'utf_8_sig'}:
        assert codecs.lookup(other).name == codecs.lookup(name).name, other
    for first in range(256):
        for code in [bytes([first])] + [bytes([first, last]) for last in range(256)]:
            if text := code.decode(name, 'ignore'):
                if '\\ufffd' not in code.decode(name, 'replace'):
                    print(name, code.hex(), text.encode().hex())
                    if len(code) == 1:
                        break
";

    #[test]
    fn whatever_is_decoded_is_decoded_as_by_cpython() {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).join("");
        let rows = CODECS.lines().filter(|line| !line.starts_with('#'));
        let names = rows.map(|row| row.split('|').next().unwrap()).collect_vec();
        let python = Command::new("python3").args(["-c", PYTHON]).args(&names).output().unwrap();
        assert!(python.status.success(), "{}", String::from_utf8_lossy(&python.stderr));
        let truth = String::from_utf8(python.stdout).unwrap();
        let truth = std::collections::HashSet::<&str>::from_iter(truth.lines());
        for name in names.iter().map(|names| names.split(' ').next().unwrap()) {
            let codec = Codec::named(name).unwrap();
            assert_eq!(codec.first(b"a"), (Character::Known("a".into()), 1));
            for first in 0..=255 {
                let is_whole = codec.decode(&[first]).is_some();
                for last in 0..=if is_whole { 0 } else { 255 } {
                    let code = [first, last];
                    if let (Character::Known(text), length) = codec.first(&code) {
                        let line =
                            format!("{name} {} {}", hex(&code[..length]), hex(text.as_bytes()));
                        assert!(truth.contains(&*line), "{line}");
                    }
                }
            }
        }
    }
}
