//! A cursor in the tokens, with the steps that every rule of a recursive descent is made of.
//! It knows no grammar.

use std::cell::OnceCell;
use std::collections::HashSet;

use meanwhile_ir::Span;

use super::lexer::{Kind, Token, tokens};
use super::{Form, Name, Node};
use crate::diagnostics::Notes;
use crate::{Language, Note, habits, limits};

/// What a rule read, or why it could not.
pub type Parsed<T> = Result<T, Note>;

pub struct Parser<'a> {
    pub language: Language,
    /// The words that cannot be names.
    pub keywords: &'static [&'static str],
    pub errors: Notes,
    pub warnings: Notes,
    /// The index of the next token.
    pub position: usize,
    /// The arms of chains on the way to the next token.
    pub arms: usize,
    nesting: usize,
    text: &'a str,
    tokens: Vec<Token<'a>>,
    words: OnceCell<HashSet<String>>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, language: Language) -> Self {
        Self {
            language,
            keywords: &[],
            errors: Notes::default(),
            warnings: Notes::default(),
            position: 0,
            arms: 0,
            nesting: 0,
            text,
            tokens: tokens(text, language),
            words: OnceCell::new(),
        }
    }

    /// The token with this index, or the end.
    pub fn token(&self, index: usize) -> &Token<'a> {
        &self.tokens[index.min(self.tokens.len() - 1)]
    }

    pub fn next(&self) -> &Token<'a> {
        self.token(self.position)
    }

    /// The text of the token after the next.
    pub fn second(&self) -> &str {
        &self.token(self.position + 1).text
    }

    pub fn at(&self, text: &str) -> bool {
        self.next().text == text
    }

    pub fn at_any(&self, texts: &[&str]) -> bool {
        texts.contains(&&*self.next().text)
    }

    pub fn at_end(&self) -> bool {
        self.next().kind == Kind::End
    }

    pub fn at_name(&self) -> bool {
        self.is_name(self.position)
    }

    /// Whether the token with this index is a name.
    pub fn is_name(&self, index: usize) -> bool {
        let token = self.token(index);
        token.kind == Kind::Word && !self.keywords.contains(&&*token.text)
    }

    /// Takes the next token, and gives its span.
    pub fn advance(&mut self) -> Span {
        let span = self.next().span;
        self.position += usize::from(!self.at_end());
        span
    }

    /// Takes the next token if it has this text.
    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    pub fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.at_any(texts);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if self.at_name() {
            Ok(Name { text: self.next().text.to_string(), span: self.advance() })
        } else if self.next().kind == Kind::Word {
            let message = format!("expected a name, found the keyword `{}`", self.next().text);
            Err(Note::new(self.next().span, message))
        } else {
            Err(self.expected("a name"))
        }
    }

    /// The span from the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span { start: first.start, end: self.token(self.position.saturating_sub(1)).span.end }
    }

    /// The text between the last token taken and the next one.
    pub fn gap(&self) -> (Span, &'a str) {
        let start = self.token(self.position.saturating_sub(1)).span.end;
        let end = if self.at_end() { self.text.len() } else { self.next().span.start.max(start) };
        (Span { start, end }, &self.text[start..end])
    }

    /// Whether the text has this word.
    pub fn uses_word(&self, word: &str) -> bool {
        let words = || {
            self.tokens
                .iter()
                .filter(|t| t.kind == Kind::Word)
                .map(|t| t.text.to_string())
                .collect()
        };
        self.words.get_or_init(words).contains(word)
    }

    /// Whether the span starts in the first column.
    pub fn is_at_margin(&self, span: Span) -> bool {
        self.text[..span.start].ends_with('\n')
    }

    /// An error at the next token.
    pub fn expected(&self, wanted: &str) -> Note {
        let Token { kind, text, span, .. } = self.next();
        if text == "/*" && self.language == Language::Pwhile {
            return Note::new(*span, "this comment is never closed").help("end it with `*/`");
        }
        let found = match (kind, text.chars().next()) {
            (Kind::End, _) | (_, None) => "the end of the text".to_string(),
            (Kind::Symbol, Some(c)) if !c.is_ascii_graphic() => {
                format!("`{}` (U+{:04X})", c.escape_debug(), u32::from(c))
            }
            (Kind::Symbol, _) if text != "/*" => format!("`{}`", &self.text[span.start..span.end]),
            _ => format!("`{}`", &text[..text.floor_char_boundary(40)]),
        };
        let help = habits::symbol(text).map(String::from);
        Note { help, ..Note::new(*span, format!("expected {wanted}, found {found}")) }
    }

    /// One or more of a rule, with commas between them.
    pub fn commas<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![rule(self)?];
        while self.eat(",") {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// Any number of a rule, with commas between them and parentheses around.
    pub fn list<T>(&mut self, rule: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.between("(", ")", |p| if p.at(")") { Ok(Vec::new()) } else { p.commas(rule) })
    }

    pub fn between<T>(
        &mut self,
        open: &str,
        close: &str,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect(open)?;
        let inside = self.nested(rule)?;
        self.expect(close)?;
        Ok(inside)
    }

    /// Applies a rule one level deeper. Every cycle of the grammar passes through here.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == limits::NESTING {
            let message = format!("this nests deeper than the limit of {}", limits::NESTING);
            return Err(Note::new(self.next().span, message));
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }

    /// A node that reaches from `first` to the last token taken.
    pub fn node(&self, form: Form, first: Span) -> Parsed<Node> {
        let node = Node::new(form, self.since(first));
        if node.height > limits::HEIGHT {
            let message = format!("operators nest deeper than the limit of {}", limits::HEIGHT);
            return Err(Note::new(node.span, message).help("compute it in several steps"));
        }
        Ok(node)
    }
}
