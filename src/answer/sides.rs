//! How a quantity stands to what is proved of it. The words "exactly", "between", "at least" and "at
//! most" come from here and nowhere else.

use meanwhile_ir::Rational;
use meanwhile_ir::point::Enclosure;

/// What is proved of a quantity, as formulas or as numbers.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Sides<T> {
    Exact(T),
    Between(T, T),
    AtLeast(T),
    AtMost(T),
}

/// The sides as numbers. Each is enclosed, since a formula's value can be irrational.
pub(crate) type Interval = Sides<Enclosure>;

impl<T> Sides<T> {
    /// Sides that are not known to be equal, if there is any.
    pub(crate) fn new(lower: Option<T>, upper: Option<T>) -> Option<Self> {
        match (lower, upper) {
            (Some(lower), Some(upper)) => Some(Self::Between(lower, upper)),
            (lower, upper) => lower.map(Self::AtLeast).or(upper.map(Self::AtMost)),
        }
    }

    /// The lower and the upper side.
    pub(crate) fn ends(&self) -> [Option<&T>; 2] {
        match self {
            Self::Exact(both) => [Some(both); 2],
            Self::Between(lower, upper) => [Some(lower), Some(upper)],
            Self::AtLeast(lower) => [Some(lower), None],
            Self::AtMost(upper) => [None, Some(upper)],
        }
    }

    /// The numbers that the sides come to. One that has none is left out.
    pub(crate) fn evaluated(&self, value: impl Fn(&T) -> Option<Enclosure>) -> Option<Interval> {
        if let Self::Exact(both) = self {
            return value(both).map(Sides::Exact);
        }
        match self.ends().map(|side| value(side?)) {
            [Some(lower), Some(upper)] if lower.exact().is_some() && lower == upper => {
                Some(Sides::Exact(upper))
            }
            [lower, upper] => Sides::new(lower, upper),
        }
    }
}

impl Interval {
    /// The interval between two numbers, if there is either.
    pub(crate) fn of(lower: Option<&Rational>, upper: Option<&Rational>) -> Option<Self> {
        Sides::new(lower, upper)?.evaluated(|side| Some(Enclosure::point((*side).clone())))
    }

    /// The standard deviation, if this is a variance.
    pub(crate) fn square_root(&self) -> Option<Self> {
        self.evaluated(|side| {
            Some(Enclosure { lower: root(&side.lower).lower, upper: root(&side.upper).upper })
        })
    }
}

/// The square root to some thirty digits, or exactly. A negative number counts as 0.
fn root(square: &Rational) -> Enclosure {
    let square = square.clone().max(Rational::ZERO);
    let scale = square.denominator() * Rational::from(10).pow(30);
    let scaled = square * scale.pow(2);
    let below = Rational::from(scaled.to_big().numer().sqrt());
    let above = if below.pow(2) == scaled { below.clone() } else { &below + Rational::ONE };
    Enclosure { lower: below / &scale, upper: above / scale }
}
