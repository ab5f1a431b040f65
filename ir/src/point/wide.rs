//! Arithmetic on numbers of any size, which are exact while they are short and else [`Float`]s.

use num_bigint::BigInt;

use crate::{Rational, Stop};

use super::calculator::{Calculator, inverse};
use super::enclosure::Enclosure;
use super::float::Float;

/// A number, or an interval around one.
#[derive(Debug, Clone)]
pub enum Wide {
    Exact(Rational),
    Near(Float),
}

impl From<Rational> for Wide {
    fn from(number: Rational) -> Self {
        Self::Exact(number)
    }
}

impl Wide {
    /// The enclosure, with about so many binary digits unless it is a point.
    pub fn around(value: Enclosure, digits: u64) -> Self {
        match value.exact() {
            Some(_) => Self::Exact(value.upper),
            None => Self::Near(Float::around(&value, digits)),
        }
    }

    pub fn enclosure(self) -> Result<Enclosure, Stop> {
        match self {
            Self::Exact(number) => Ok(Enclosure::point(number)),
            Self::Near(float) => float.enclosure(),
        }
    }

    pub fn float(&self, digits: u64) -> Float {
        match self {
            Self::Exact(number) => Float::around(&Enclosure::point(number.clone()), digits),
            Self::Near(float) => float.clone(),
        }
    }

    /// Whether it is known to be 0.
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Exact(number) => number.is_zero(),
            Self::Near(float) => float.ceiling().is_none(),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Exact(number) => Self::Exact(-number),
            Self::Near(float) => Self::Near(float.negated()),
        }
    }
}

/// The operations, with a number of binary digits to keep. They charge a calculator.
pub struct Arithmetic<'a> {
    pub calculator: &'a mut Calculator,
    pub digits: u64,
}

impl Arithmetic<'_> {
    pub fn plus(&mut self, a: &Wide, b: &Wide) -> Result<Wide, Stop> {
        if let (Wide::Exact(a), Wide::Exact(b)) = (a, b) {
            return self.shortened(a + b);
        }
        self.calculator.spend(30 + self.digits / 64)?;
        Ok(Wide::Near(self.float(a)?.plus(&self.float(b)?, self.digits)))
    }

    pub fn times(&mut self, a: &Wide, b: &Wide) -> Result<Wide, Stop> {
        match (a, b) {
            (Wide::Exact(a), Wide::Exact(b)) => self.shortened(a * b),
            _ if a.is_zero() || b.is_zero() => self.shortened(Rational::ZERO),
            _ => {
                self.charge(self.digits)?;
                Ok(Wide::Near(self.float(a)?.times(&self.float(b)?, self.digits)?))
            }
        }
    }

    /// `a + b*c`.
    pub fn add_product(&mut self, a: &Wide, b: &Wide, c: &Wide) -> Result<Wide, Stop> {
        let product = self.times(b, c)?;
        self.plus(a, &product)
    }

    /// One over a number, and 0 at 0, unless it is unclear whether it is 0.
    pub fn inverse(&mut self, a: &Wide) -> Result<Option<Wide>, Stop> {
        Ok(match a {
            Wide::Exact(number) => Some(inverse(number).into()),
            Wide::Near(_) if a.is_zero() => Some(Rational::ZERO.into()),
            Wide::Near(float) => {
                self.charge(2 * self.digits)?;
                float.inverse(self.digits).map(Wide::Near)
            }
        })
    }

    /// A power with an exponent that is not negative.
    pub fn power(&mut self, base: &Wide, exponent: &BigInt) -> Result<Wide, Stop> {
        if let Wide::Exact(base) = base
            && (base.is_zero() || base.abs().is_one())
        {
            return Ok(self.calculator.exponential(base, &exponent.clone().into())?.into());
        }
        // Each squaring doubles the relative error, so that many more digits are kept.
        let digits = self.digits + exponent.bits();
        let mut finer = Arithmetic { calculator: self.calculator, digits };
        let mut product = Wide::from(Rational::ONE);
        for place in (0..exponent.bits()).rev() {
            product = finer.times(&product, &product)?;
            if exponent.bit(place) {
                product = finer.times(&product, base)?;
            }
        }
        Ok(product)
    }

    /// The number itself if it is short, and else an interval around it.
    pub fn shortened(&mut self, number: Rational) -> Result<Wide, Stop> {
        let (bits, is_integer) = (number.bits(), number.is_integer());
        match number.to_words() {
            Some(_) => self.calculator.spend(3)?,
            None if is_integer => self.charge(bits.min(self.digits))?,
            None => self.calculator.spend_on_fractions(1, bits)?,
        }
        let number = Wide::Exact(number);
        Ok(if bits <= self.digits { number } else { Wide::Near(self.float(&number)?) })
    }

    fn float(&mut self, number: &Wide) -> Result<Float, Stop> {
        if let Wide::Exact(number) = number {
            self.calculator.spend(30 + (1 + number.bits() / 64) * (1 + self.digits / 64))?;
        }
        Ok(number.float(self.digits))
    }

    /// Charges for multiplying the ends of two intervals with so many digits.
    fn charge(&mut self, digits: u64) -> Result<(), Stop> {
        self.calculator.spend(30 + (digits / 64).pow(2) / 2)
    }
}
