//! Files as people save them read like clean ones.

use meanwhile_frontend::{Language, Question, Source, read};
use meanwhile_ir::Span;

use crate::listing::listing;

const CLEAN: &str = "# café\ndef f(é):\n  if (é <= 2 && é != 0) { é := é*2 - 1 }\n  return é\n";

fn lowered(bytes: &[u8]) -> String {
    let source = Source::decode("t.pw", bytes).unwrap();
    listing(&read(&source, Language::Pwhile, &Question::default()).unwrap().task.program)
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let forms: [Vec<u8>; 9] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        [b"# \x93quoted\x94\n", CLEAN.as_bytes()].concat(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
    ];
    for form in forms {
        assert_eq!(lowered(&form), lowered(CLEAN.as_bytes()), "{form:?}");
    }
}

#[test]
fn pasted_characters_do_not_matter() {
    let changes = [
        (" ", "\u{a0}"),
        (" ", "\t\u{200b}"),
        ("return é", "re\u{ad}turn e\u{301}\u{200d}"),
        ("f(", "𝑓("),
        ("<=", "⩽"),
        ("&&", "∧"),
        ("!=", "=\u{338}"),
        (":=", "←"),
        ("*", "·"),
        ("-", "–"),
    ];
    for (plain, pasted) in changes {
        assert_eq!(
            lowered(CLEAN.replace(plain, pasted).as_bytes()),
            lowered(CLEAN.as_bytes()),
            "{pasted}"
        );
    }
}

#[test]
fn a_binary_file_is_refused() {
    for bytes in [&b"\x7fELF\x02\x01\x01\0\0\0\0\0"[..], b"\xff\xfed\0e"] {
        let message = Source::decode("a.out", bytes).unwrap_err().to_string();
        assert!(message.starts_with("a.out: this is not a text file"), "{message}");
    }
}

#[test]
fn places_count_characters_and_tolerate_any_offset() {
    let source = Source::new("t", "a\r\nλx");
    assert_eq!(
        [0, 2, 3, 4, 99].map(|at| source.line_column(at)),
        [(1, 1), (2, 1), (2, 1), (2, 2), (2, 3)]
    );
    assert_eq!(source.excerpt(Span { start: 2, end: 99 }), "λx");
}
