//! A summary that some shape gave, and when it is worth replacing by another.
//!
//! Two candidates are compared by their values at the same sample states, the probes.

use meanwhile_ir::algebra::{Rational, Symbol, Term};

use crate::attempt::Attempt;
use crate::families::{Coefficients, Fit, Partition, Shape};
use crate::samples::{self, Sample};
use crate::store::SummaryId;
use crate::tuning::{CLEAR_GAIN, MAX_NATURAL_BITS, ROUNDING_NOISE, SLOWER_GROWTH, ratio};

/// A summary that was found.
pub(super) struct Candidate {
    pub(super) id: SummaryId,
    /// The summaries that were solved with it, itself included.
    pub(super) members: Vec<SummaryId>,
    pub(super) shape: Shape,
    /// The rates of its template.
    pub(super) rates: Vec<Symbol>,
    /// Whether it leaves no slack.
    pub(super) tight: bool,
    /// Its pre at the probes; for a lower bound the negative of that, so that less is always better.
    pub(super) values: Vec<Rational>,
    /// Whether its long coefficients suggest that it only fits the samples.
    pub(super) overfitted: bool,
}

impl Candidate {
    pub(super) fn new(attempt: &Attempt, pre: &Term, tight: bool, probes: &[Sample]) -> Self {
        let mut summands = pre.pieces().flat_map(|(_, poly)| poly.iter());
        let overfitted =
            summands.any(|(monomial, c)| monomial.len() > 1 && c.bits() > MAX_NATURAL_BITS);
        let oriented = attempt.direction.slack(pre, &Term::ZERO);
        let values = probes.iter().map(|probe| probe.value(&oriented)).collect();
        Self {
            id: attempt.wanted(),
            members: attempt.member_ids(),
            shape: attempt.shape,
            rates: attempt.refinements.rates.clone(),
            tight,
            values,
            overfitted,
        }
    }

    /// The greatest share by which it is below `other` at some probe.
    pub(super) fn gain_over(&self, other: &Self) -> Rational {
        let pairs = other.values.iter().zip(&self.values).filter(|(old, new)| new < old);
        let shares = pairs.map(|(old, new)| (old - new) / old.abs().max(new.abs()));
        shares.filter(|share| *share > ratio(ROUNDING_NOISE)).max().unwrap_or_default()
    }

    /// Whether it is far enough below `other` somewhere to be worth a longer formula.
    pub(super) fn clearly_gains_over(&self, other: &Self) -> bool {
        self.gain_over(other) > ratio(CLEAR_GAIN)
    }

    /// Whether it is to replace `other`.
    pub(super) fn improves_on(&self, other: &Self) -> bool {
        let is_worth_it = !self.overfitted || self.grows_more_slowly_than(other);
        let gains = match self.tight {
            true => self.gain_over(other).is_positive(),
            false => self.clearly_gains_over(other) && is_worth_it,
        };
        gains && self.total() < other.total()
    }

    /// Whether it is so far below `other` on large inputs that a loss on small ones is a fair price.
    pub(super) fn grows_more_slowly_than(&self, other: &Self) -> bool {
        let (own, others) = (self.total(), other.total());
        &others - &own > own.abs().max(others.abs()) * ratio(SLOWER_GROWTH)
    }

    /// Whether a shape may improve on it. A degree that did not help is not raised further.
    pub(super) fn may_yield_to(&self, shape: Shape) -> bool {
        if shape.is_rounded() {
            // That a walk ends with the chance 1 has no slack either, and the truth may be a power.
            return !(self.tight && self.shape.has_functions());
        }
        if self.tight {
            // The chance that a recursion ends has no slack at 1, and yet may be less than 1. Only
            // the bilinear twin of the same shape can find that.
            return shape == Shape { coefficients: Coefficients::Bilinear, ..self.shape };
        }
        let is_plain = !shape.has_functions() && shape.partition == Partition::Breakpoints;
        match shape.degree.saturating_sub(self.shape.degree) {
            0 => true,
            1 => is_plain || shape.fit == Fit::Exact,
            _ => false,
        }
    }

    /// The sum of the binary exponents of its values, which compares bounds by their ratios.
    pub(super) fn magnitude(&self) -> i64 {
        self.values.iter().map(samples::exponent).sum()
    }

    fn total(&self) -> Rational {
        self.values.iter().cloned().sum()
    }
}
