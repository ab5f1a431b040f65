//! Files as people save and type them.

use crate::common::{BALLS, BALLS_BOUND, Folder, PGCL};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_bound() {
    let marked = format!("\u{feff}{BALLS}");
    let commented = format!("# Erdős and Rényi\n{BALLS}");
    let pasted = BALLS.replace(":=", "≔").replace('-', "−").replace("n > 0", "n ≥ 1 ∧ n ≠ 0");
    let forms: [(&str, Vec<u8>); 13] = [
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(&commented, u16::to_le_bytes)),
        ("Windows-1252", [b"# caf\xe9 \x93quoted\x94\n", BALLS.as_bytes()].concat()),
        ("CRLF", commented.replace('\n', "\r\n").into()),
        ("CR", commented.replace('\n', "\r").into()),
        ("tabs", BALLS.replace(' ', "\t").into()),
        ("non-breaking spaces", BALLS.replace(' ', "\u{a0}").into()),
        ("no last line end", BALLS.trim_end().into()),
        ("symbols from a PDF", pasted.into()),
        ("arrows", BALLS.replace(":=", "←").replace("b + 1", "b + 1·1").into()),
        ("other spellings", BALLS.replace(":=", "=").replace("Bernoulli", "bernoulli").into()),
    ];
    let folder = Folder::new();
    for (form, bytes) in forms {
        folder.write("my file.pw", bytes);
        assert_eq!(folder.run("'my file.pw' --json").bounded("bound"), BALLS_BOUND, "{form}");
    }
}

#[test]
fn names_may_have_accents_and_greek_letters() {
    let folder = Folder::new();
    // The accent is a letter's own in the file, and a combining one on the command line.
    folder.write("größe/λ.pw", BALLS.replace("balls", "μ").replace("(n", "(\u{e9}"));
    let run = folder.run("größe/λ.pw --entry μ --at e\u{301}=5 --json");
    assert_eq!([run.bounded("bound"), run.bounded("value")], ["1/5*max(\u{e9}, 0)", "1"]);
}

#[test]
fn the_ending_of_pgcl_may_be_in_capitals() {
    let folder = Folder::new();
    folder.write("DOWN.PGCL", PGCL);
    assert_eq!(folder.run("DOWN.PGCL --json --at x=3").bounded("value"), "6");
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_need_not_be_unicode() {
    use std::os::unix::ffi::OsStrExt;
    let (folder, name) = (Folder::new(), std::ffi::OsStr::from_bytes(b"caf\xe9.pw"));
    std::fs::write(folder.path("").join(name), BALLS).unwrap();
    let run = crate::common::Run::of(folder.command("--json").arg(name));
    assert_eq!(run.bounded("file"), "caf\u{fffd}.pw");
}

#[test]
fn what_is_no_program_gets_its_cause() {
    let folder = Folder::new();
    let files: [(&[u8], &str); 4] = [
        (b"", "def"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0", "not a text file"),
        (b"\xff\xfed\0e\0f", "not a text file"),
        (PGCL.as_bytes(), "--language pgcl"),
    ];
    for (bytes, cause) in files {
        folder.write("odd.pw", bytes).run("odd.pw").exits(2).complains("odd.pw").complains(cause);
    }
}

/// A Python file whose mean is the length of a string with these bytes.
fn python(head: &[u8], string: &[u8]) -> Vec<u8> {
    [head, b"import random\ndef f():\n    return random.randint(1, 1) * len(\"", string, b"\")\n"]
        .concat()
}

#[test]
fn python_is_decoded_by_its_coding_line_under_any_name() {
    let folder = Folder::new();
    for (head, length) in [(&b""[..], "1"), (b"# coding: latin-1\n", "2")] {
        let bytes = python(head, "é".as_bytes());
        folder.write("f.py", &bytes).write("f.txt", &bytes);
        for file in ["f.py", "f.txt --language python"] {
            let run = folder.run(&format!("compute {file} --json --certificate proof.json"));
            assert_eq!(run.exits(0).json()["upper"], length);
        }
        let text = str::from_utf8(&bytes).unwrap();
        let run = folder.run_on_input("compute - --language python --json", text);
        assert_eq!(run.exits(0).json()["upper"], length);
        assert_eq!(folder.run_on_input("check - proof.json --json", text).json()["bound"], length);
    }
}

#[test]
fn a_file_that_python_cannot_decode_is_an_error_only_as_python() {
    let folder = Folder::new();
    folder.write("f.py", python(b"", b"\xe9")).write("f.txt", python(b"", b"\xe9"));
    folder.run("f.py").exits(2).complains("f.py:3:40").complains("0xE9 is not valid UTF-8");
    folder.run("f.txt --language python").exits(2).complains("f.txt:3:40");
    folder.write("balls.py", [b"# caf\xe9\n", BALLS.as_bytes()].concat());
    assert_eq!(folder.run("balls.py --language pwhile --json").bounded("bound"), BALLS_BOUND);
}
