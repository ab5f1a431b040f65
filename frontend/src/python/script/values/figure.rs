//! A number that depends on the trials, of which only its mean or its limit is kept.
//!
//! A linear function of means is a mean. Any other function is applied to the limits, by the law of
//! large numbers. That needs the function to be continuous there, and the noise to fade. A constant
//! such as `sqrt(2)` is a figure too, with no noise at all.

use std::cmp::Ordering;
use std::rc::Rc;

use meanwhile_ir::Rational;

use super::interval::{Interval, magnitude};
use super::noise::{Fade, Noise, Spread};
use crate::python::script::code::Comparison;
use crate::python::script::report::{Meaning, NO_LIMIT};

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

/// Why an operation has no figure.
#[derive(Debug, Clone, Copy)]
pub enum Snag {
    Vague(&'static str),
    /// It would have one if more of the long trials were told apart.
    Tail,
}

const AT_A_JUMP: Snag = Snag::Vague(NO_LIMIT);

impl Figure {
    pub fn constant(kind: Kind, sides: Interval) -> Self {
        Self { sides, kind, meaning: None, noise: Noise::Settled, unrounded: None }
    }

    /// A total over so many independent trials. The squares of the steps of one add up to `squares` on average.
    pub fn total(
        kind: Kind,
        mean: Interval,
        meaning: Meaning,
        trials: i64,
        squares: &Rational,
    ) -> Self {
        let each = mean.abs().high / Rational::from(trials.max(1));
        let noise = Noise::Fading(Fade::of_total(trials, squares.max(&each.pow(2))));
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

    fn fading(&self) -> Option<&Fade> {
        if let Noise::Fading(fade) = &self.noise { Some(fade) } else { None }
    }

    /// Its sides without what the limit lacks.
    fn leading(&self) -> Interval {
        self.fading()
            .map_or(self.sides.clone(), |own| self.sides.plus(&own.stray.scaled(&-Rational::ONE)))
    }

    /// What a function that is not linear is applied to.
    fn in_the_limit(&self) -> Result<Self, Snag> {
        self.needs_a_limit()?;
        match self.fading() {
            Some(fade) if fade.is_doubtful && fade.stray != Interval::default() => Err(AT_A_JUMP),
            Some(fade) => Ok(Self {
                sides: self.leading(),
                noise: Noise::Fading(fade.with_size(fade.size)),
                ..self.clone()
            }),
            None => Ok(self.clone()),
        }
    }

    /// The number that is answered if it is printed.
    pub fn shown(&self) -> Result<Self, Snag> {
        let own = self.unrounded.as_deref().unwrap_or(self);
        match own.fading().filter(|_| own.meaning > Some(Meaning::Mean)) {
            // A large factor has brought back the noise that a function has left.
            Some(fade) if fade.is_of_a_total() && own.sides.has_zero() => Err(AT_A_JUMP),
            Some(fade) if !fade.is_of_a_total() => own.in_the_limit(),
            _ => Ok(own.clone()),
        }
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
            (None, None) => match (self.fading(), other.fading()) {
                (Some(a), Some(b)) => Noise::Fading(a.plus(b)),
                (Some(fade), None) => Noise::Fading(fade.plus_constant(&other.sides)),
                (None, Some(fade)) => Noise::Fading(fade.plus_constant(&self.sides)),
                (None, None) => Noise::Settled,
            },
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
            Noise::Fading(fade) => Noise::Fading(fade.times(&self.sides, factor)),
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
        let other = &other.in_the_limit()?;
        let meaning = self.limit().max(other.meaning);
        if self.spread().is_some_and(|spread| spread.is_tail) {
            return Ok(Self { kind, meaning, ..self.times_constant(&other.sides) });
        }
        let own = &self.in_the_limit()?;
        // To first order, each factor's noise is scaled by the other.
        let by = |a: &Self, b: &Self| {
            Some(a.fading().filter(|_| !b.sides.has_zero())?.size + magnitude(&b.sides.abs().high))
        };
        let both = own.fading().zip(other.fading()).map(|(a, b)| a.size + b.size);
        let size = [by(own, other), by(other, own), both].into_iter().flatten().max();
        let fade =
            own.fading().or(other.fading()).zip(size).map(|(fade, size)| fade.with_size(size));
        let noise = fade.map_or(Noise::Settled, Noise::Fading);
        Self { sides: own.sides.times(&other.sides), kind, meaning, noise, unrounded: None }
            .steady()
    }

    /// Fails if its limit is 0 while its noise is not faint.
    fn steady(self) -> Result<Self, Snag> {
        let is_noisy = self.fading().is_some_and(|fade| fade.size > FAINT);
        if is_noisy && self.sides.has_zero() { Err(AT_A_JUMP) } else { Ok(self) }
    }

    /// A function of it that is continuous where it has a value.
    pub fn map(
        &self,
        kind: Kind,
        function: impl Fn(&Interval) -> Option<Interval>,
    ) -> Result<Self, Snag> {
        let own = self.in_the_limit()?.steady()?;
        let sides = function(&own.sides)
            .ok_or(Snag::Vague("it has no value in the limit, or none that is enclosed"))?;
        // Away from 0, the noise keeps its share of the size.
        let growth = match own.sides.has_zero() || sides.has_zero() {
            true => 0,
            false => magnitude(&sides.high) - magnitude(&own.sides.high),
        };
        let noise = own
            .fading()
            .map_or(Noise::Settled, |fade| Noise::Fading(fade.with_size(fade.size + growth)));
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
            // It must be the same whether or not a small constant grows with the trials.
            Noise::Fading(fade) => {
                let agrees =
                    |sign: &Ordering| !fade.is_doubtful || self.sides.sign() == Some(*sign);
                self.leading().sign().filter(|sign| sign.is_ne() && agrees(sign))
            }
            Noise::Lasting(spread) => {
                let above = spread.least.as_ref().map(Rational::sign).filter(|sign| sign.is_gt());
                above.or(spread.greatest.as_ref().map(Rational::sign).filter(|sign| sign.is_lt()))
            }
        }
    }

    /// Whether it compares so with 0.
    pub fn compare(&self, comparison: Comparison) -> Result<Self, Snag> {
        // A test that runs of this length may fail is no question about the limit.
        let is_sure = self.fading().is_none_or(|fade| fade.is_outweighed_by(&self.sides));
        let Some(sign) = self.sign().filter(|_| is_sure) else {
            self.needs_a_limit()?;
            return Err(AT_A_JUMP);
        };
        let holds = Self::constant(Kind::Truth, i64::from(comparison.holds(sign)).into());
        // The limits of a tail hold in every run.
        let is_constant = self.spread().is_some() && self.meaning == Some(Meaning::Mean);
        Ok(if is_constant { holds } else { Self { meaning: self.limit(), ..holds } })
    }

    pub fn floor(&self) -> Result<Self, Snag> {
        if self.kind <= Kind::Integer {
            return Ok(Self { unrounded: None, ..self.of_kind(Kind::Integer) });
        }
        // A total that is not divided keeps its small constants, as it does when it is printed.
        let is_large = self.fading().is_some_and(Fade::is_of_a_total);
        let Interval { low, high } =
            if is_large { self.sides.clone() } else { self.in_the_limit()?.sides };
        // A number that tends to an integer keeps falling on both sides of it.
        let low = if self.fading().is_some() { low.ceil() - Rational::ONE } else { low.floor() };
        let sides = Interval { low, high: high.floor() };
        Ok(Self { meaning: self.limit(), ..Self::constant(Kind::Integer, sides) })
    }

    /// The greater of two.
    pub fn max(&self, other: &Self) -> Result<Self, Snag> {
        let lead = self.plus(&other.scaled(&-Rational::ONE));
        let meaning = if lead.spread().is_some() { lead.meaning } else { lead.limit() };
        let greater = match lead.sign() {
            Some(sign) => if sign.is_lt() { other } else { self }.clone(),
            None => {
                let noise = lead.in_the_limit()?.steady()?.noise;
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
