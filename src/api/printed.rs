//! A number that a script prints, with what is known of it.

use meanwhile_explorer::compute::agree;
use meanwhile_frontend::script::{self, Meaning};
use meanwhile_ir::{Span, abridged};

use super::{Number, SPARE_DIGITS, Source};

/// The most bytes of the text around a number, and of the words on an obstacle.
const TEXT_BYTES: usize = 200;
const OBSTACLE_BYTES: usize = 1_000;

/// A number that depends on chance, and that a Python script prints or a function of it returns.
///
/// ```
/// use meanwhile::ask::Request;
/// use meanwhile::{Computer, Question, Source};
///
/// let source = Source::new("die.py", "import random\nprint('Rolled', random.randint(1, 6))");
/// let answer = Request::new(Question::new()).compute(&source, Computer::new());
/// let [roll] = answer.printed() else { panic!("it prints one number") };
/// assert_eq!((roll.line(), roll.exact().unwrap().to_string()), (2, "7/2".to_owned()));
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Printed {
    pub(crate) place: Place,
    text: String,
    sides: [Option<Number>; 2],
    pub(crate) meaning: Meaning,
    /// Where the proof broke off, and why, in words that follow "since".
    pub(crate) obstacle: Option<(Place, String)>,
    estimate: Option<[f64; 2]>,
}

/// A line of a script.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) line: usize,
    /// The code cell that it lies in, if the script is a notebook.
    pub(crate) cell: Option<usize>,
}

impl Printed {
    /// The number of a report, with sides that are rounded outwards to show so many digits.
    pub(crate) fn new(found: &script::Printed, source: &Source, digits: u32) -> Self {
        let place = |span: Span| Place {
            line: source.inner.line_column(span.start).0,
            cell: source.inner.cell_at(span.start),
        };
        let sides = found.sides.as_ref().map_or([None; 2], |sides| sides.each_ref().map(Some));
        let obstacle = found.obstacle.as_ref().filter(|_| found.sides.is_none());
        Self {
            place: place(found.span),
            text: abridged(&found.text.replace(['\t', '\n'], " "), TEXT_BYTES),
            sides: Number::sides(sides, digits + SPARE_DIGITS),
            meaning: found.meaning,
            obstacle: obstacle.map(|(span, why)| (place(*span), abridged(why, OBSTACLE_BYTES))),
            estimate: found.estimate.filter(|both| both.iter().all(|each| each.is_finite())),
        }
    }

    /// The line of the file that prints it, counted from 1.
    pub fn line(&self) -> usize {
        self.place.line
    }

    /// The text around it, with its expression in braces. For the chance of a label, it is that label.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its mean, or its [limit](Self::is_limit), is at least this, if that is proved.
    pub fn lower(&self) -> Option<&Number> {
        self.sides[0].as_ref()
    }

    /// The same from above.
    pub fn upper(&self) -> Option<&Number> {
        self.sides[1].as_ref()
    }

    /// The mean or the limit itself, if the two sides are equal.
    pub fn exact(&self) -> Option<&Number> {
        self.upper().filter(|upper| self.lower() == Some(upper))
    }

    /// Whether the sides are those of what it tends to as the trials grow, and not of its mean.
    pub fn is_limit(&self) -> bool {
        self.meaning != Meaning::Mean
    }

    /// An average over simulated runs, if it has no sides and could be simulated. It has no proof.
    pub fn estimate(&self) -> Option<f64> {
        self.estimate.map(|[mean, _]| mean)
    }

    /// The standard error of the [estimate](Self::estimate).
    pub fn standard_error(&self) -> Option<f64> {
        self.estimate.map(|[_, error]| error)
    }

    /// Why it has no sides, if that is known.
    pub fn reason(&self) -> Option<String> {
        self.obstacle.as_ref().map(|(place, why)| format!("{why} (line {})", place.line))
    }

    /// Whether it has sides that agree in so many digits.
    pub(crate) fn is_finished(&self, digits: u32) -> bool {
        let sides = self.lower().zip(self.upper());
        sides.is_some_and(|(lower, upper)| agree(lower.to_rational(), upper.to_rational(), digits))
    }
}
