//! Text that reads as one thing in Python or C, and is another here. It gets a warning.

use meanwhile_ir::Span;

use super::lexer::{Kind, tokens};
use super::parser::Parser;
use super::{Action, Statement};
use crate::Note;

/// A longer comment is taken for prose.
const LONGEST_DIVISOR: usize = 80;

/// The warning for `n // 2` at the end of an expression, which is `n` and a comment.
///
/// The comment must start with a whole number, a parenthesis or a name that the text uses, and
/// go on as code would. That leaves alone `// 2 dice`, `// 1/6` and `// 1..6`.
pub fn division_in_comment(p: &Parser) -> Option<Note> {
    let (span, gap) = p.gap();
    let comment = gap.trim_start_matches([' ', '\t']).strip_prefix("//")?;
    let code = comment.split(['\n', '#']).next().filter(|code| code.len() <= LONGEST_DIVISOR)?;
    let words = tokens(code, p.language);
    let is_operand = |index: usize| match words[index].kind {
        Kind::Number => !words[index].text.contains('.'),
        Kind::Word => p.uses_word(&words[index].text),
        Kind::Symbol | Kind::End => false,
    };
    let goes_on = |next: usize| {
        words[next].kind == Kind::End
            || "+ - * ^ % ( ) [ ] { } , ; < <= == != >= > && || div mod"
                .split(' ')
                .any(|s| words[next].text == s)
    };
    let is_formula = || {
        (0..words.len() - 1)
            .all(|index| goes_on(index) || (is_operand(index) && goes_on(index + 1)))
    };
    let starts_well = words[0].text == "(" || is_operand(0);
    let is_percentage = words.len() > 1 && words[words.len() - 2].text == "%";
    // After a number, as in `var lives := 3 // 5`, only what can divide it counts.
    let dividend = p.token(p.position.checked_sub(1)?);
    let is_alternative = dividend.kind == Kind::Number
        && match (dividend.text.parse::<u64>(), words[0].text.parse::<u64>()) {
            (Ok(dividend), Ok(divisor)) => !(2..dividend).contains(&divisor),
            (Ok(dividend), Err(_)) => dividend < 2,
            (Err(_), _) => true,
        };
    let is_echo = words[0].text == "1" || words[0].text == "0" || words[0].text == dividend.text;
    if !starts_well || is_percentage || is_alternative || is_echo || !is_formula() {
        return None;
    }
    let start = span.start + gap.len() - comment.len() - 2;
    let note = Note::new(Span { start, end: start + 2 }, "`//` starts a comment");
    Some(note.help("`x div 2` divides and rounds down"))
}

/// Warns of a statement at the margin below an indented body. It looks as if it came after the
/// procedure, and is part of it.
pub fn check_margin(p: &mut Parser, body: &[Statement]) {
    if body.first().is_none_or(|first| p.is_at_margin(first.span)) {
        return;
    }
    let stray = body.windows(2).find(|pair| {
        p.is_at_margin(pair[1].span)
            && (matches!(pair[0].action, Action::Return(_))
                || matches!(&pair[1].action, Action::Call(name, _) if name.text != "observe"))
    });
    if let Some([_, stray]) = stray {
        let note = Note::new(
            stray.span,
            "this is part of the procedure above it, since indentation means nothing",
        );
        p.warnings.push(
            note.help("remove it: a run starts in the entry, and `--at n=10` gives the inputs"),
        );
    }
}
