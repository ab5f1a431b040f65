//! How a figure differs from its sides in a run.

use meanwhile_ir::Rational;

use super::interval::{Interval, magnitude};

/// A constant below this share of the trials is not taken to grow with them.
const SMALL_SHARE: i64 = 20;

/// The logarithm of the squared deviations by which a total must pass a test: some four.
const SURE: i64 = 4;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Noise {
    /// Not at all, once there are enough trials.
    Settled,
    /// As a total over independent trials does.
    Fading(Fade),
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

/// How a function of totals changes as the trials grow.
///
/// A script's constants do not say whether they would grow too. That in `n - wins` would, and those in
/// `wins + 1` and `squares/(n - 1)` stand for something else. So they are told apart by their size.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Fade {
    /// Roughly the logarithm of its deviation, if each trial adds about 1. This only ever leads to a refusal.
    pub size: i64,
    /// The same for its variance, by what the trials really add.
    variance: i64,
    trials: i64,
    /// The part of its mean that the limit lacks.
    pub stray: Interval,
    /// Whether that has a constant in it which may just as well grow with the trials.
    pub is_doubtful: bool,
}

impl Fade {
    /// `square` is about the mean square of what a trial adds.
    pub fn of_total(trials: i64, square: &Rational) -> Self {
        Self {
            size: magnitude(&trials.into()) / 2,
            variance: magnitude(&(square * &trials.into())),
            trials,
            stray: Interval::default(),
            is_doubtful: false,
        }
    }

    pub fn with_size(&self, size: i64) -> Self {
        let variance = self.variance + 2 * (size - self.size);
        Self { size, variance, trials: self.trials, stray: Interval::default(), is_doubtful: false }
    }

    /// Whether the script's own trials are enough for a run to have the sign of these sides.
    pub fn is_outweighed_by(&self, sides: &Interval) -> bool {
        magnitude(&sides.abs().low.pow(2)) >= self.variance + SURE
    }

    /// The logarithm of what one step in each trial would add to it.
    fn scale(&self) -> i64 {
        self.size + magnitude(&self.trials.into()) / 2
    }

    /// Whether it has the size of a total, and not that of a share or a percentage.
    pub fn is_of_a_total(&self) -> bool {
        self.scale() > (magnitude(&self.trials.into()) - 3).min(10)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let larger = if self.size >= other.size { self } else { other };
        Self {
            stray: self.stray.plus(&other.stray),
            variance: self.variance.max(other.variance),
            is_doubtful: self.is_doubtful || other.is_doubtful,
            ..larger.clone()
        }
    }

    pub fn plus_constant(&self, constant: &Interval) -> Self {
        let size = constant.abs().high;
        if size.is_zero()
            || !self.is_of_a_total()
            || magnitude(&(&size * &SMALL_SHARE.into())) >= self.scale()
        {
            return self.clone();
        }
        let is_a_guard = size.is_integer() && size <= 2.into();
        Self {
            stray: self.stray.plus(constant),
            is_doubtful: self.is_doubtful || !is_a_guard,
            ..self.clone()
        }
    }

    /// That of a figure with these sides, after it is multiplied by a constant.
    pub fn times(&self, sides: &Interval, factor: &Interval) -> Self {
        let (all, but_one) = (Rational::from(self.trials), Rational::from(self.trials - 1));
        let corrects_bias =
            |own: &&Rational| [&but_one, &(&but_one * &all)].contains(&&own.denominator());
        let mut stray = self.stray.times(factor);
        if let Some(factor) =
            factor.exact().filter(corrects_bias).filter(|_| self.trials > SMALL_SHARE)
        {
            stray = stray
                .plus(&sides.plus(&self.stray.scaled(&-Rational::ONE)).scaled(&(factor / &all)));
        }
        let size = factor.abs().high;
        Self {
            size: self.size + magnitude(&size),
            variance: self.variance + magnitude(&size.pow(2)),
            stray,
            ..self.clone()
        }
    }
}
