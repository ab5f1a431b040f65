//! A number that depends on the trials, of which only its mean or its limit is kept.
//!
//! A linear function of means is a mean. Any other function is applied to the limits, by the law of
//! large numbers. That needs the function to be continuous there, and the noise to fade. A constant
//! such as `sqrt(2)` is a figure too, with no noise at all.

use std::cmp::Ordering;
use std::rc::Rc;

use meanwhile_ir::Rational;

use super::interval::{Interval, magnitude};
use crate::python::script::code::Comparison;
use crate::python::script::report::Meaning;

/// The logarithm of the greatest noise that counts as none, where the limit is 0. The difference
/// of two counts has the mean 0 as well, but its size grows with the trials.
const FAINT: i64 = -3;

/// The type of a number. An operator gives the later of two, and at least `Integer`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Truth,
    NumpyTruth,
    Integer,
    Fraction,
    Float,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Figure {
    pub sides: Interval,
    pub kind: Kind,
    /// There is none for a constant.
    pub meaning: Option<Meaning>,
    pub noise: Noise,
    /// What it was before a `round`, which is the number if it is printed like this.
    pub unrounded: Option<Rc<Figure>>,
}

/// How it differs from its sides in a run.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Noise {
    /// Not at all, once there are enough trials.
    Settled,
    /// As a total over independent trials does. This is roughly the logarithm of its deviation,
    /// and only ever leads to a refusal.
    Fading(i64),
    /// By an amount that more trials do not take away.
    Lasting(Spread),
}

/// What else is known of a number with lasting noise.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Spread {
    /// Whether it stands for the rare long trials in a sample, and so is drawn anew in each round.
    pub is_tail: bool,
    pub variance: Option<Interval>,
    pub least: Option<Rational>,
    pub greatest: Option<Rational>,
}

/// Why an operation has no figure.
#[derive(Debug, Clone, Copy)]
pub enum Snag {
    Vague(&'static str),
    /// It would have one if more of the long trials were told apart.
    Tail,
}

const AT_A_JUMP: Snag = Snag::Vague("it does not settle as the trials grow");

impl Figure {
    pub fn constant(kind: Kind, sides: Interval) -> Self {
        Self { sides, kind, meaning: None, noise: Noise::Settled, unrounded: None }
    }

    /// A total over so many independent trials.
    pub fn total(kind: Kind, mean: Interval, meaning: Meaning, trials: i64) -> Self {
        let noise = Noise::Fading(magnitude(&trials.into()) / 2);
        Self { meaning: Some(meaning), noise, ..Self::constant(kind, mean) }
    }

    pub fn lasting(kind: Kind, mean: Interval, meaning: Meaning, spread: Spread) -> Self {
        Self { meaning: Some(meaning), noise: Noise::Lasting(spread), ..Self::constant(kind, mean) }
    }

    /// What it is sure to be once there are enough trials.
    pub fn settled(kind: Kind, limit: Interval, meaning: Meaning) -> Self {
        Self { meaning: Some(meaning), ..Self::constant(kind, limit) }
    }

    pub fn of_kind(&self, kind: Kind) -> Self {
        Self { kind, ..self.clone() }
    }

    /// The same, with no more than this said of it.
    pub fn weakened(&self, meaning: Meaning) -> Self {
        let unrounded = self.unrounded.as_ref().map(|own| own.weakened(meaning).into());
        Self { meaning: self.meaning.max(Some(meaning)), unrounded, ..self.clone() }
    }

    pub fn spread(&self) -> Option<&Spread> {
        if let Noise::Lasting(spread) = &self.noise { Some(spread) } else { None }
    }

    /// What is said of a function of it that is not linear.
    fn limit(&self) -> Option<Meaning> {
        self.meaning.map(|own| own.max(Meaning::Limit))
    }

    fn fading(&self) -> Option<i64> {
        if let Noise::Fading(size) = self.noise { Some(size) } else { None }
    }

    fn needs_a_limit(&self) -> Result<(), Snag> {
        match self.spread() {
            Some(spread) if spread.is_tail => Err(Snag::Tail),
            Some(_) => Err(Snag::Vague("only the mean is known of a number that it is made from")),
            None => Ok(()),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut meaning = self.meaning.max(other.meaning);
        let noise = match (self.spread(), other.spread()) {
            (Some(a), Some(b)) => {
                Noise::Lasting(Spread { is_tail: a.is_tail && b.is_tail, ..Spread::default() })
            }
            (None, None) => self.fading().max(other.fading()).map_or(Noise::Settled, Noise::Fading),
            (None, Some(_)) => return other.plus(self),
            (Some(spread), None) if spread.is_tail || other.meaning.is_none() => {
                meaning = meaning.max(other.limit());
                let least = spread.least.as_ref().map(|least| least + &other.sides.low);
                let greatest = spread.greatest.as_ref().map(|most| most + &other.sides.high);
                Noise::Lasting(Spread { least, greatest, ..spread.clone() })
            }
            (Some(_), None) => Noise::Lasting(Spread::default()),
        };
        let kind = self.kind.max(other.kind).max(Kind::Integer);
        Self { sides: self.sides.plus(&other.sides), kind, meaning, noise, unrounded: None }
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        self.times_constant(&factor.clone().into())
    }

    fn times_constant(&self, factor: &Interval) -> Self {
        let noise = match &self.noise {
            Noise::Settled => Noise::Settled,
            Noise::Fading(size) => Noise::Fading(size + magnitude(&factor.abs().high)),
            Noise::Lasting(spread) => {
                let end = |end: &Option<Rational>| Some(end.as_ref()? * factor.exact()?);
                let mut ends = [end(&spread.least), end(&spread.greatest)];
                if factor.low.is_negative() {
                    ends.reverse();
                }
                let [least, greatest] = ends;
                let variance = spread.variance.as_ref().map(|own| own.times(&factor.power(2)));
                Noise::Lasting(Spread { is_tail: spread.is_tail, variance, least, greatest })
            }
        };
        let kind = self.kind.max(Kind::Integer);
        Self {
            sides: self.sides.times(factor),
            kind,
            meaning: self.meaning,
            noise,
            unrounded: None,
        }
    }

    pub fn times(&self, other: &Self) -> Result<Self, Snag> {
        let kind = self.kind.max(other.kind).max(Kind::Integer);
        if other.meaning.is_none() {
            return Ok(self.times_constant(&other.sides).of_kind(kind));
        }
        if self.meaning.is_none() || (other.spread().is_some() && self.spread().is_none()) {
            return other.times(self);
        }
        other.needs_a_limit()?;
        let mut product = self.times_constant(&other.sides).of_kind(kind).weakened(Meaning::Limit);
        product.meaning = product.meaning.max(other.meaning);
        if self.spread().is_some_and(|spread| spread.is_tail) {
            return Ok(product);
        }
        self.needs_a_limit()?;
        // To first order, each factor's noise is scaled by the other.
        let both = self.fading().zip(other.fading()).map(|(a, b)| a + b);
        let by = |own: &Self, other: &Self| {
            own.times_constant(&other.sides).fading().filter(|_| !other.sides.has_zero())
        };
        product.noise = [by(self, other), by(other, self), both]
            .into_iter()
            .flatten()
            .max()
            .map_or(Noise::Settled, Noise::Fading);
        product.steady()
    }

    /// Fails if it is no mean, and its limit is 0 while its noise is not faint.
    fn steady(self) -> Result<Self, Snag> {
        let is_noisy = self.fading().is_some_and(|size| size > FAINT);
        if is_noisy && self.sides.has_zero() { Err(AT_A_JUMP) } else { Ok(self) }
    }

    /// A function of it that is continuous where it has a value.
    pub fn map(
        &self,
        kind: Kind,
        function: impl Fn(&Interval) -> Option<Interval>,
    ) -> Result<Self, Snag> {
        self.needs_a_limit()?;
        let sides = function(&self.sides)
            .ok_or(Snag::Vague("it has no value in the limit, or none that is enclosed"))?;
        // Away from 0, the noise keeps its share of the size.
        let growth = match self.sides.has_zero() || sides.has_zero() {
            true => 0,
            false => magnitude(&sides.high) - magnitude(&self.sides.high),
        };
        let noise = self.fading().map_or(Noise::Settled, |size| Noise::Fading(size + growth));
        self.clone().steady()?;
        Ok(Self { sides, kind, meaning: self.limit(), noise, unrounded: None })
    }

    pub fn inverse(&self) -> Result<Self, Snag> {
        self.map(Kind::Float, Interval::inverse)
    }

    pub fn power(&self, exponent: u32) -> Result<Self, Snag> {
        let kind = self.kind.max(Kind::Integer);
        match (self.spread(), exponent) {
            (_, 1) => Ok(self.of_kind(kind)),
            (Some(Spread { variance: Some(variance), is_tail, .. }), 2) => {
                let spread =
                    Spread { is_tail: *is_tail, least: Some(Rational::ZERO), ..Spread::default() };
                let sides = self.sides.power(2).plus(variance);
                Ok(Self {
                    sides,
                    kind,
                    meaning: self.meaning,
                    noise: Noise::Lasting(spread),
                    unrounded: None,
                })
            }
            _ => self.map(kind, |sides| Some(sides.power(exponent))),
        }
    }

    pub fn abs(&self) -> Result<Self, Snag> {
        match self.spread().and_then(|_| self.sign()) {
            Some(sign) => {
                Ok(self.scaled(&if sign.is_lt() { -Rational::ONE } else { Rational::ONE }))
            }
            None => self.map(self.kind.max(Kind::Integer), |sides| Some(sides.abs())),
        }
    }

    /// The sign that it has in every run, or once there are enough trials.
    fn sign(&self) -> Option<Ordering> {
        match &self.noise {
            Noise::Settled => self.sides.sign(),
            Noise::Fading(_) => self.sides.sign().filter(|sign| sign.is_ne()),
            Noise::Lasting(spread) => {
                let above = spread.least.as_ref().map(Rational::sign).filter(|sign| sign.is_gt());
                above.or(spread.greatest.as_ref().map(Rational::sign).filter(|sign| sign.is_lt()))
            }
        }
    }

    /// Whether it compares so with 0.
    pub fn compare(&self, comparison: Comparison) -> Result<Self, Snag> {
        let Some(sign) = self.sign() else {
            self.needs_a_limit()?;
            return Err(Snag::Vague("it compares two numbers whose limits may be equal"));
        };
        let holds = Self::constant(Kind::Truth, i64::from(comparison.holds(sign)).into());
        // The limits of a tail hold in every run.
        let is_sure = self.spread().is_some() && self.meaning == Some(Meaning::Mean);
        Ok(if is_sure { holds } else { Self { meaning: self.limit(), ..holds } })
    }

    pub fn floor(&self) -> Result<Self, Snag> {
        if self.kind <= Kind::Integer {
            return Ok(self.of_kind(Kind::Integer));
        }
        self.needs_a_limit()?;
        // A number that tends to an integer keeps falling on both sides of it.
        let low = if self.fading().is_some() {
            self.sides.low.ceil() - Rational::ONE
        } else {
            self.sides.low.floor()
        };
        let sides = Interval { low, high: self.sides.high.floor() };
        Ok(Self { meaning: self.limit(), ..Self::constant(Kind::Integer, sides) })
    }

    /// The greater of two.
    pub fn max(&self, other: &Self) -> Result<Self, Snag> {
        let lead = self.plus(&other.scaled(&-Rational::ONE));
        let meaning = if lead.spread().is_some() { lead.meaning } else { lead.limit() };
        let greater = match lead.sign() {
            Some(sign) => if sign.is_lt() { other } else { self }.clone(),
            None => {
                lead.needs_a_limit()?;
                let noise = lead.steady()?.noise;
                let low = (&self.sides.low).max(&other.sides.low).clone();
                let high = (&self.sides.high).max(&other.sides.high).clone();
                Self { sides: Interval { low, high }, noise, unrounded: None, ..self.clone() }
            }
        };
        // Beside a tail that it never reaches, a constant stays one.
        Ok(match meaning.filter(|meaning| *meaning > Meaning::Mean) {
            Some(meaning) => greater.weakened(meaning),
            None => greater,
        })
    }
}
