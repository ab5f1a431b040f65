//! A summary that a rung found, and when it is worth replacing by another.
//!
//! Two bounds are compared by their values at the same sample states, the probes.

use meanwhile_ir::algebra::{Rational, Term};

use super::Rung;
use crate::templates::samples::Sample;
use crate::templates::{Functions, Pieces};

/// Long coefficients of products are the mark of a template that is bent to fit the samples.
const MAX_BITS: u64 = 14;

/// A summary that was found.
pub(super) struct Found {
    pub(super) number: usize,
    pub(super) rung: Rung,
    /// Whether it leaves no slack.
    pub(super) tight: bool,
    /// Its pre at the probes.
    pub(super) values: Vec<Rational>,
    contrived: bool,
}

impl Found {
    pub(super) fn new(
        number: usize,
        pre: &Term,
        rung: Rung,
        tight: bool,
        probes: &[Sample],
    ) -> Self {
        let mut summands = pre.pieces().flat_map(|(_, poly)| poly.iter());
        let contrived = summands.any(|(monomial, c)| monomial.len() > 1 && c.bits() > MAX_BITS);
        Self {
            number,
            rung,
            tight,
            values: probes.iter().map(|probe| probe.value(pre)).collect(),
            contrived,
        }
    }

    /// The greatest share by which it is below `other` at some probe.
    pub(super) fn gain_over(&self, other: &Self) -> Rational {
        let pairs = other.values.iter().zip(&self.values).filter(|(old, _)| old.is_positive());
        let shares = pairs.map(|(old, new)| (old - new) / old);
        // Below this, a difference may come from rounding the functions at the probes.
        shares.filter(|share| *share > Rational::new(1, 100_000)).max().unwrap_or_default()
    }

    /// Whether it is far enough below `other` somewhere to be worth a longer formula.
    pub(super) fn clearly_gains_over(&self, other: &Self) -> bool {
        self.gain_over(other) > Rational::new(1, 50)
    }

    /// Whether it is to replace `other`.
    pub(super) fn improves_on(&self, other: &Self) -> bool {
        let gains = match self.tight {
            true => self.gain_over(other).is_positive(),
            false => self.clearly_gains_over(other) && (!self.contrived || self.outgrows(other)),
        };
        gains && self.total() < other.total()
    }

    /// Whether it is so far below `other` on large inputs that a loss on small ones is a fair price.
    pub(super) fn outgrows(&self, other: &Self) -> bool {
        self.total() * Rational::new(5, 4) < other.total()
    }

    /// Whether a rung may improve on it. A degree that did not help is not raised further.
    pub(super) fn may_yield_to(&self, rung: Rung) -> bool {
        let plain = rung.shape.functions == Functions::None && rung.shape.pieces == Pieces::Bends;
        match rung.shape.degree.saturating_sub(self.rung.shape.degree) {
            // A chance of terminating has no slack at 1 either.
            _ if self.tight => rung.bilinear && rung.shape == self.rung.shape,
            0 => true,
            1 => plain || rung.shape.exact,
            _ => false,
        }
    }

    fn total(&self) -> Rational {
        self.values.iter().cloned().sum()
    }
}
