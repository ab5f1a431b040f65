//! Python files are decoded as Python does it, or refused.

use meanwhile_frontend::Source;

/// The last line of the text, or the error.
fn decoded(bytes: &[u8]) -> String {
    match Source::decode_python("t.py", bytes) {
        Ok(source) => source.text.lines().last().unwrap().to_owned(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn the_coding_line_says_what_the_bytes_mean() {
    for (bytes, last_line) in [
        (&b"'\xc3\xa9'"[..], "'é'"),
        (b"\xef\xbb\xbf# coding: UTF_8\n'\xc3\xa9'", "'é'"),
        (b"# coding: latin-1\n'\x80\xe9'", "'\u{80}é'"),
        (b"# coding: cp1252\n'\x80'", "'€'"),
        (b"#!/usr/bin/python\r\n# -*- coding: KOI8-R -*-\r\n'\xd7'", "'в'"),
        (b"\r  # vim: set fileencoding=iso-latin-1-dos :\r'\xe9'", "'é'"),
        (b"# coding: gbk\n'\xd5\xfd'", "'正'"),
        // The second byte of this character would be a backslash by itself.
        (b"# coding: sjis\n'\x95\x5c'", "'表'"),
        // None of these is a coding line.
        (b"x = 1\n# coding: latin-1\n'\xc3\xa9'", "'é'"),
        (b"x = 1 # coding: latin-1\n'\xc3\xa9'", "'é'"),
        (b"#\n#\n# coding: latin-1\n'\xc3\xa9'", "'é'"),
        (b"# coding : latin-1\n'\xc3\xa9'", "'é'"),
    ] {
        assert_eq!(decoded(bytes), last_line);
    }
}

#[test]
fn a_comment_that_python_passes_over_need_not_be_decoded() {
    for bytes in [
        &b"# coding: utf-8\n# caf\xe9\nx"[..],
        b"\xef\xbb\xbf# caf\xe9\nx",
        b"# coding: cp437\ny = 1 # caf\x82\nx",
        b"# coding: shift_jis\n# \x81\x60\nx",
    ] {
        assert_eq!(decoded(bytes), "x");
    }
}

#[test]
fn what_cannot_be_decoded_for_sure_is_refused_at_its_place() {
    for (bytes, error) in [
        (&b"x\r\n# caf\xe9"[..], "t.py:2:6: the byte 0xE9 is not valid UTF-8"),
        (b"# coding: utf-8\n\"\"\"\n# \xe9\"\"\"", "t.py:3:3: the byte 0xE9 is not valid UTF-8"),
        (b"# coding: ascii\n# \xe9", "t.py:2:3: meanwhile cannot read the byte 0xE9"),
        (b"# coding: cp1252\n# \x81", "t.py:2:3: meanwhile cannot read the byte 0x81"),
        (b"# coding: koi8-u\n'\xae'", "t.py:2:2: meanwhile cannot read the byte 0xAE"),
        (b"# coding: cp437\n# \x82\n'# \x82'", "t.py:3:4: meanwhile cannot read the byte 0x82"),
        (b"# coding: gbk\n\xd5", "t.py:2:1: meanwhile cannot read the byte 0xD5"),
        (b"# \xe9\n# coding: utf-7\n", "t.py:2:11: meanwhile does not know the encoding `utf-7`"),
        (b"\xef\xbb\xbf# coding: latin-1\n", "t.py:1:11: the byte-order mark says UTF-8"),
        (b"\xff\xfex\0", "t.py: Python reads no file that is in UTF-16"),
    ] {
        assert!(decoded(bytes).starts_with(error), "{}", decoded(bytes));
    }
}
