//! Intervals with rational ends, and arithmetic that keeps a value inside them.

use crate::Rational;

/// Two rationals with a value between them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Enclosure {
    /// At most the value.
    pub lower: Rational,
    /// At least the value.
    pub upper: Rational,
}

impl Enclosure {
    /// The value, if it is known exactly.
    pub fn exact(&self) -> Option<&Rational> {
        (self.lower == self.upper).then_some(&self.upper)
    }

    /// A value that is known exactly.
    pub fn point(value: Rational) -> Self {
        Self { lower: value.clone(), upper: value }
    }

    /// The image under a function that never falls.
    pub(super) fn map(&self, rising: impl Fn(&Rational) -> Rational) -> Self {
        Self { lower: rising(&self.lower), upper: rising(&self.upper) }
    }

    /// The sum.
    pub fn plus(&self, other: &Self) -> Self {
        Self { lower: &self.lower + &other.lower, upper: &self.upper + &other.upper }
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Self {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Self::point(a * b);
        }
        let ends = |factor: &Rational| [factor * &other.lower, factor * &other.upper];
        let ([a, b], [c, d]) = (ends(&self.lower), ends(&self.upper));
        let mut corners = [a, b, c, d];
        corners.sort();
        let [lower, _, _, upper] = corners;
        Self { lower, upper }
    }

    /// The negative.
    pub fn negated(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }

    /// The absolute value.
    pub fn abs(self) -> Self {
        let lower = self.lower.clone().max(-&self.upper).max(Rational::ZERO);
        Self { lower, upper: self.upper.max(-self.lower) }
    }

    /// One over the value, unless it is unclear whether that is 0.
    pub fn inverse(self) -> Option<Self> {
        if self.lower.is_positive() || self.upper.is_negative() {
            Some(Self { lower: self.upper.recip(), upper: self.lower.recip() })
        } else if self.exact().is_some() {
            Some(self)
        } else {
            None
        }
    }

    /// 1 minus a truth value.
    pub(super) fn opposite(self) -> Self {
        self.negated().map(|value| value + Rational::ONE)
    }
}
