//! Operations on strings that are known to be among a few, which are worked out for each of those.

use itertools::Itertools;
use meanwhile_ir::Rational;

use crate::python::syntax::literal::exact_value;

/// An operand that is not a string.
pub type Bound = Option<i64>;

/// What an operation gives for some strings.
#[derive(Debug, Clone)]
pub enum Outcome {
    Text(String),
    Texts(Vec<String>),
    Truth(bool),
    Integer(Rational),
    Fraction(Rational),
    /// It raises an exception.
    Fails,
}

/// Applies the operation with this name, or says why it is not read for these strings.
pub fn apply(name: &str, texts: &[&str], bounds: &[Bound]) -> Result<Outcome, String> {
    let text = texts[0];
    let is_plain = text.chars().all(|c| c.is_ascii_graphic() || " \t\n".contains(c));
    Ok(match (name, texts, bounds) {
        ("len", ..) => Outcome::Integer((text.chars().count() as i64).into()),
        ("add", [a, b], _) => Outcome::Text(format!("{a}{b}")),
        ("contains", [a, b], _) => Outcome::Truth(a.contains(b)),
        ("slice", _, &[start, end, step]) => slice(text, start, end, step.unwrap_or(1)),
        _ if !is_plain => return Err(format!("`{name}` is read only for plain ASCII")),
        ("upper", ..) => Outcome::Text(text.to_uppercase()),
        ("lower", ..) => Outcome::Text(text.to_lowercase()),
        ("strip", ..) => Outcome::Text(text.trim().to_owned()),
        ("split", ..) => Outcome::Texts(text.split_whitespace().map(String::from).collect()),
        ("isdigit", ..) => {
            Outcome::Truth(!text.is_empty() && text.bytes().all(|c| c.is_ascii_digit()))
        }
        _ => number(name, text.trim())
            .ok_or(format!("`{name}` is not read for the string {text:?}"))?,
    })
}

/// `int(text)` or `Fraction(text)`, where the text is plainly a number or plainly none.
fn number(name: &str, text: &str) -> Option<Outcome> {
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return Some(Outcome::Fails);
    }
    let (sign, digits) = text
        .strip_prefix('-')
        .map_or((1, text.strip_prefix('+').unwrap_or(text)), |rest| (-1, rest));
    let whole = |part: &str| {
        exact_value(part).filter(|_| !part.is_empty() && part.bytes().all(|c| c.is_ascii_digit()))
    };
    let signed = |value: Rational| value * Rational::from(sign);
    match (name, digits.split_once('/'), digits.split_once('.')) {
        ("int", ..) if digits.contains('_') => None,
        ("int", ..) => {
            Some(whole(digits).map_or(Outcome::Fails, |value| Outcome::Integer(signed(value))))
        }
        (_, Some((above, below)), _) => {
            let (above, below) = (whole(above)?, whole(below)?);
            Some(if below.is_zero() {
                Outcome::Fails
            } else {
                Outcome::Fraction(signed(above / below))
            })
        }
        (_, _, Some((before, after))) => whole(&format!("{before}{after}"))
            .and(exact_value(digits))
            .map(signed)
            .map(Outcome::Fraction),
        _ => whole(digits).map(signed).map(Outcome::Fraction),
    }
}

fn slice(text: &str, start: Bound, end: Bound, step: i64) -> Outcome {
    let characters = text.chars().collect_vec();
    let (size, back) = (characters.len() as i64, -i64::from(step < 0));
    let clamped =
        |at: i64| if at < 0 { at.saturating_add(size) } else { at }.clamp(back, size + back);
    let (first, last) = if step < 0 { (size - 1, -1) } else { (0, size) };
    let (start, end) = (start.map_or(first, clamped), end.map_or(last, clamped));
    let indices = std::iter::successors(Some(start), |at| at.checked_add(step))
        .take_while(|at| (end - at).signum() == step.signum());
    if step == 0 {
        Outcome::Fails
    } else {
        Outcome::Text(indices.map(|at| characters[at as usize]).collect())
    }
}
