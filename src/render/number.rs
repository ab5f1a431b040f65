//! The sides of a number in words: what it is exactly, about, at least or at most, or lies between.

use std::fmt::{self, Display};

use meanwhile_ir::Rational;
use meanwhile_ir::point::Enclosure;

use super::document::{Document, Span, plain, span};
use super::figure::{DIGITS, Figure};
use super::terminal::Tone;
use crate::answer::{Interval, Sides};
use crate::api::{Decimal, Headway, Rounding};

/// Sides that agree in so many digits, around a decimal with three fewer, are said to be near that.
const CLOSE: i64 = 5;

/// What follows "is".
pub(super) enum Phrase {
    Exactly(Figure),
    /// A decimal near a number that is known exactly, and is too long to read.
    TooLong(Figure),
    /// The words before a figure, such as "at most".
    One(String, Figure),
    Between(Figure, Figure),
}

impl Phrase {
    pub(super) fn of(sides: &Interval, digits: u32) -> Self {
        let [down, up] = [Rounding::Down, Rounding::Up]
            .map(|rounding| move |side: &Enclosure| Figure::side(side, digits, rounding));
        match sides {
            Sides::Exact(value) => {
                if let Some(figure) = value.exact().and_then(|value| Figure::exact(value, digits)) {
                    return Self::Exactly(figure);
                }
                match (Figure::about(value, digits), value.exact()) {
                    (Some(figure), Some(_)) => Self::TooLong(figure),
                    (Some(figure), None) => Self::One("about".into(), figure),
                    (None, _) => near(&value.lower, &value.upper)
                        .unwrap_or_else(|| Self::Between(down(value), up(value))),
                }
            }
            Sides::Between(lower, upper) => near(&lower.lower, &upper.upper).unwrap_or_else(|| {
                // Two decimals are easier to compare than a decimal and a fraction.
                match [lower, upper].map(|side| Figure::decimal(side.exact()?, digits)) {
                    [Some(lower), Some(upper)] => Self::Between(lower, upper),
                    _ => Self::Between(down(lower), up(upper)),
                }
            }),
            Sides::AtLeast(lower) => Self::One("at least".into(), down(lower)),
            Sides::AtMost(upper) => Self::One("at most".into(), up(upper)),
        }
    }

    /// Adds a sentence that ends in its figures, on lines of their own.
    pub(super) fn display(&self, subject: impl Display, document: &mut Document) {
        let is_latex = document.is_latex;
        let written =
            |figure: &Figure| if is_latex { figure.latex.clone() } else { figure.text.clone() };
        let (relation, figure) = match self {
            Self::Exactly(figure) => ("exactly", figure),
            Self::TooLong(figure) => {
                ("about", &figure.clone().with("the exact number is in the JSON"))
            }
            Self::One(relation, figure) => (relation.as_str(), figure),
            Self::Between(lower, upper) => {
                document.say(format_args!("{subject} is between"));
                if lower.remark.is_none() && upper.remark.is_none() {
                    let and = if is_latex { "\\text{ and }" } else { "and" };
                    return document
                        .formula(format!("{} {and} {}", written(lower), written(upper)), "");
                }
                document.formula(written(lower), lower.aside("  "));
                document.say("and");
                return document.formula(written(upper), upper.aside("  "));
            }
        };
        document.say(format_args!("{subject} is {relation}"));
        document.formula(written(figure), figure.aside("  "));
    }

    /// The phrase within a line. An exact number needs no word before it.
    pub(super) fn inline(&self) -> Vec<Span> {
        let figure =
            |figure: &Figure| vec![span(Tone::Good, &figure.text), plain(figure.aside(" "))];
        match self {
            Self::Exactly(only) => figure(only),
            Self::TooLong(only) => [vec![plain("about ")], figure(only)].concat(),
            Self::One(relation, only) => {
                [vec![plain(format_args!("{relation} "))], figure(only)].concat()
            }
            Self::Between(lower, upper) => {
                [vec![plain("between ")], figure(lower), vec![plain(" and ")], figure(upper)]
                    .concat()
            }
        }
    }
}

impl Display for Phrase {
    /// The phrase [within a line](Self::inline), with no colours.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inline().iter().try_for_each(|(_, text)| f.write_str(text))
    }
}

/// "within 1e-7 of 10.5", which says more at a glance than "between 10.4999999 and 10.5000001".
fn near(lower: &Rational, upper: &Rational) -> Option<Phrase> {
    let width = Some(upper - lower).filter(|width| width.is_positive() && !lower.is_zero())?;
    let agreed = Some(Decimal::exponent(lower) - Decimal::exponent(&width))
        .filter(|agreed| *agreed >= CLOSE)?;
    let centre = Decimal::new(lower, (agreed as u32 - 3).min(DIGITS * 2), Rounding::Up);
    let [below, above] = [centre.value() - lower, upper - centre.value()];
    let reach = (below.is_positive() && above.is_positive()).then(|| below.max(above))?;
    Some(Phrase::One(format!("within {} of", Decimal::new(&reach, 2, Rounding::Up)), centre.into()))
}

impl Display for Headway {
    /// As in "found 1200 states; so far it is between 0.2 and 0.3".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {} states",
            if self.is_solving() { "solving" } else { "found" },
            self.states()
        )?;
        let [lower, upper] = [self.lower(), self.upper()].map(|side| Some(side?.to_rational()));
        let Some(sides) = Interval::of(lower, upper) else { return Ok(()) };
        f.write_str("; so far it is ")?;
        Phrase::of(&sides, DIGITS).fmt(f)
    }
}
