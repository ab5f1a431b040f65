//! A computed number in words: exact, between two sides, or with only one.

use meanwhile::{Computation, Inputs, Number};

use super::terminal::{GOOD, printable, styled};

/// A fraction with more characters than the first of these is led by a decimal. One with more than the
/// second is left to the JSON.
const LONG: usize = 6;
const LONGEST: usize = 50;

/// The digits of a decimal that stands for an exact number.
const DIGITS: u32 = 9;

/// What follows "is", in two parts: such as "exactly" and "1/6". There is nothing if no side is proved.
pub fn statement(computation: &Computation) -> Option<(&'static str, String)> {
    let good = |number: &Number| styled(GOOD, number);
    if let Some(number) = computation.exact() {
        let (text, decimal) = (number.to_string(), number.rounded_down(DIGITS));
        let about = if decimal.to_rational() == number.to_rational() { "or" } else { "about" };
        return Some(match text.len() {
            _ if text.len() <= LONG && !text.contains('/') => ("exactly", good(number)),
            ..=LONGEST if text.contains('/') || text.len() > 2 * LONG => {
                ("exactly", format!("{}  ({about} {})", good(number), nearest(number, DIGITS)))
            }
            ..=LONGEST => ("exactly", good(number)),
            _ => (
                "about",
                format!("{}  (`--json` has the exact number)", good(&nearest(number, DIGITS))),
            ),
        });
    }
    match (computation.lower(), computation.upper()) {
        (Some(lower), Some(upper)) => {
            Some(("between", format!("{} and {}", good(lower), good(upper))))
        }
        (Some(lower), None) => Some(("at least", good(lower))),
        (None, Some(upper)) => Some(("at most", good(upper))),
        (None, None) => None,
    }
}

/// The sentence for a number at some inputs, if a side of it is proved.
pub fn at(computation: &Computation, inputs: &Inputs) -> Option<String> {
    let (relation, value) = statement(computation)?;
    let inputs = computation.problem().inputs_at(inputs);
    let place = if inputs.is_empty() { String::new() } else { format!(" at {inputs}") };
    let subject = printable(format_args!("{}{place}", computation.problem().quantity()));
    Some(format!("The {subject} is {relation}\n    {value}\n"))
}

/// Two sides in plain words, if there is any.
pub fn sides(lower: Option<&Number>, upper: Option<&Number>) -> Option<String> {
    match (lower, upper) {
        (Some(lower), Some(upper)) => Some(format!("between {lower} and {upper}")),
        _ => lower
            .map(|lower| format!("at least {lower}"))
            .or(upper.map(|upper| format!("at most {upper}"))),
    }
}

/// The decimal with so many digits that is nearest to a number.
pub fn nearest(number: &Number, digits: u32) -> Number {
    let (below, above, value) =
        (number.rounded_down(digits), number.rounded_up(digits), number.to_rational());
    if value - below.to_rational() <= above.to_rational() - value { below } else { above }
}
