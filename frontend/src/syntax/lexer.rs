//! From text to tokens, each in one spelling.
//!
//! The lexer never fails: what it cannot read becomes a token that no rule of the grammar takes.
//! Keywords are plain words here, because each language reserves its own.

use std::borrow::Cow;

use meanwhile_ir::Span;
use unicode_normalization::UnicodeNormalization;

use crate::Language;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Symbol,
    End,
}

#[derive(Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// The standard spelling.
    pub text: Cow<'a, str>,
    pub span: Span,
    /// Whether it is the first on its line.
    pub starts_line: bool,
}

/// Symbols of several characters and other spellings of symbols, with their standard spelling.
/// Any other character is a symbol as it stands.
#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    (":=", ":="), (":~", ":="), ("<~", ":="), (":≈", ":="), (":∼", ":="), ("←", ":="), ("≔", ":="),
    ("∶=", ":="), ("+=", "+="), ("-=", "-="), ("−=", "-="), ("–=", "-="),
    ("*=", "*="), ("×=", "*="), ("·=", "*="), ("∗=", "*="), ("..", ".."), ("…", ".."),
    ("==", "=="), ("!=", "!="), ("≠", "!="), ("=\u{338}", "!="), ("<>", "<>"),
    ("<=", "<="), ("≤", "<="), ("⩽", "<="), ("≦", "<="),
    (">=", ">="), ("≥", ">="), ("⩾", ">="), ("≧", ">="),
    ("&&", "&&"), ("∧", "&&"), ("||", "||"), ("∨", "||"), ("¬", "!"),
    ("·", "*"), ("×", "*"), ("∗", "*"), ("⋅", "*"), ("∙", "*"), ("∕", "/"), ("⁄", "/"),
    ("−", "-"), ("–", "-"), ("‐", "-"), ("‑", "-"),
    ("\\infty", "∞"), ("/*", "/*"),
];

/// The tokens of a text. The last one, and no other, is [`Kind::End`].
pub fn tokens(text: &str, language: Language) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut at = 0;
    loop {
        let start = at + blank_length(&text[at..], language);
        let starts_line = at == 0 || text[at..start].contains('\n');
        let rest = &text[start..];
        let Some(first) = rest.chars().next() else {
            let span = Span { start: at, end: at };
            tokens.push(Token { kind: Kind::End, text: "".into(), span, starts_line });
            return tokens;
        };
        let (kind, length, spelling) = if first.is_ascii_digit() {
            let length = number_length(rest);
            (Kind::Number, length, rest[..length].into())
        } else if first == '_' || first.is_alphabetic() {
            let length = prefix_length(rest, continues_name);
            (Kind::Word, length, normal_name(&rest[..length]))
        } else {
            let (length, spelling) = symbol(rest, first, language);
            (Kind::Symbol, length, spelling.into())
        };
        at = start + length;
        tokens.push(Token { kind, text: spelling, span: Span { start, end: at }, starts_line });
    }
}

/// The form in which a name is stored and compared: accents composed, ligatures and mathematical
/// italics as plain letters, and invisible characters dropped.
pub fn normal_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let mut plain = String::new();
    for c in name.chars().filter(|&c| !is_invisible(c)) {
        // Digits stay as they are, or `x²` would be the variable `x2`.
        if c.is_alphabetic() && c.nfkc().all(continues_name) {
            plain.extend(c.nfkc());
        } else {
            plain.push(c);
        }
    }
    plain.nfc().collect::<String>().into()
}

fn symbol(rest: &str, first: char, language: Language) -> (usize, &str) {
    let lead = rest.bytes().next();
    let fits = |written: &str| written.bytes().next() == lead && rest.starts_with(written);
    match SPELLINGS.iter().find(|(written, _)| fits(written)) {
        // A comment that never ends takes the rest of the text with it.
        Some((_, "/*")) => (rest.len(), "/*"),
        Some((written, standard)) => (written.len(), standard),
        None if first == '&' && language == Language::Pgcl => (1, "&&"),
        None => (first.len_utf8(), &rest[..first.len_utf8()]),
    }
}

/// The length of the white space and comments that a text starts with.
fn blank_length(text: &str, language: Language) -> usize {
    let is_blank =
        |c: char| c.is_whitespace() || is_invisible(c) || (c == ';' && language == Language::Pgcl);
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(is_blank);
        if rest.starts_with('#') || rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n');
        } else if language == Language::Pwhile
            && let Some((_, after)) = rest.strip_prefix("/*").and_then(|r| r.split_once("*/"))
        {
            rest = after;
        } else {
            return text.len() - rest.len();
        }
    }
}

fn number_length(text: &str) -> usize {
    let digits = |text| prefix_length(text, |c| c.is_ascii_digit());
    let whole = digits(text);
    match text[whole..].strip_prefix('.').map(digits) {
        Some(decimals @ 1..) => whole + 1 + decimals,
        _ => whole,
    }
}

fn prefix_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn continues_name(c: char) -> bool {
    // Unicode lets the middle dot into names, but here it multiplies.
    c.is_alphanumeric() || is_invisible(c) || (unicode_ident::is_xid_continue(c) && c != '·')
}

/// Soft hyphens, zero-width spaces and joiners, direction marks and byte-order marks.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}
