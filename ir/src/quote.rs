//! Text from outside, made fit to stand in a message.

/// The text on one line, and with its middle left out if it has more than `most` bytes.
///
/// A name of ten megabytes then gives a short message, and one with line ends in it cannot pass
/// for a verdict.
pub fn abridged(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.replace(moves_the_cursor, "\u{fffd}");
    }
    let start = &text[..text.floor_char_boundary(most / 2)];
    let end = &text[text.ceil_char_boundary(text.len() - most / 2)..];
    format!("{start} ... {end}").replace(moves_the_cursor, "\u{fffd}")
}

/// Control characters, Unicode's own line ends, and the marks that turn the direction of writing.
fn moves_the_cursor(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
