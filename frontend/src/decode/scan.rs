//! A rough lexer for text that is not yet Python 3: the cells of a notebook, and Python 2.
//!
//! It knows strings, comments and brackets, which is enough to find where a statement starts. It
//! rejects nothing, since the parser has the last word.

/// A name, a number, a string with its prefix, or a sign.
#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
    /// How many brackets are around it. A bracket is not around itself.
    pub depth: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// The tokens of the logical line that starts at this offset, and where the next line starts.
pub fn logical_line(text: &str, mut start: usize) -> (Vec<Token<'_>>, usize) {
    let (mut tokens, mut depth) = (Vec::new(), 0_usize);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        start += match first {
            '\n' if depth == 0 => return (tokens, start + 1),
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '\\' if rest.starts_with("\\\n") => 2,
            ' ' | '\t' | '\n' | '\x0c' => 1,
            _ => {
                let length = token_length(rest, first);
                depth = depth.saturating_sub(usize::from(")]}".contains(first)));
                tokens.push(Token { text: &rest[..length], start, depth });
                depth += usize::from("([{".contains(first));
                length
            }
        };
    }
    (tokens, start)
}

fn token_length(text: &str, first: char) -> usize {
    let is_in_a_word = |c: char| c.is_alphanumeric() || c == '_';
    let is_number =
        text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
    if is_number {
        let is_in_a_number = |&(at, c): &(usize, char)| {
            is_in_a_word(c) || c == '.' || ("+-".contains(c) && text[..at].ends_with(['e', 'E']))
        };
        return text.char_indices().take_while(is_in_a_number).map(|(_, c)| c.len_utf8()).sum();
    }
    let (word, rest) = text.split_at(text.find(|c| !is_in_a_word(c)).unwrap_or(text.len()));
    if rest.starts_with(['"', '\'']) && word.chars().all(|c| "bfrtuBFRTU".contains(c)) {
        word.len() + string_length(rest)
    } else if !word.is_empty() {
        word.len()
    } else if ["<>", ">>", "<<", "==", "!=", "<=", ">="].iter().any(|sign| text.starts_with(sign)) {
        2
    } else {
        first.len_utf8()
    }
}

/// A string in single quotes that is not closed ends with its line.
fn string_length(text: &str) -> usize {
    let quote = ["\"\"\"", "'''"].into_iter().find(|quote| text.starts_with(quote));
    let quote = quote.unwrap_or(&text[..1]);
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((at, c)) = characters.next() {
        match c {
            '\\' => drop(characters.next()),
            '\n' if quote.len() == 1 => return at,
            _ if text[at..].starts_with(quote) => return at + quote.len(),
            _ => {}
        }
    }
    text.len()
}
