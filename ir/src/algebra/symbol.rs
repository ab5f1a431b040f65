//! What polynomials are made of: variables, unknowns, and functions applied to polynomials.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Monomial, Poly, Powers, Rational, power};
use crate::{Program, Var};

/// An indivisible factor of a polynomial.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A variable that holds an integer.
    Var(Var),
    /// A `param`, which is real.
    Param(Var),
    /// A function of a polynomial.
    Apply(Arc<Application>),
    /// A product of powers.
    Power(Arc<Powers>),
    /// A coefficient of a template. No certificate holds one.
    Unknown(usize),
}

/// A function applied to a polynomial; [`Function::of`] makes one.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Application {
    /// The function.
    pub function: Function,
    /// What it is applied to.
    pub argument: Poly,
    size: usize,
}

impl Ord for Application {
    fn cmp(&self, other: &Self) -> Ordering {
        // Copies of a symbol share their application, and sorting compares them all the time.
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        (self.function, &self.argument).cmp(&(other.function, &other.argument))
    }
}

impl PartialOrd for Application {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The functions beyond polynomials.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    /// The greatest integer that is not above the argument.
    Floor,
    /// The sum of `1/k` over the integers `k` from 1 to the argument.
    Harmonic,
    /// The logarithm to base 2, and 0 below 1.
    Log2,
    /// One over the argument, and 0 at 0.
    Inverse,
}

/// Harmonic numbers beyond this one are too long to write out, and stay symbols.
const LAST_WRITTEN_HARMONIC: i64 = 256;

impl Symbol {
    /// Whether its value is always an integer.
    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Var(_)) || self.argument_of(Function::Floor).is_some()
    }

    /// Whether it is a coefficient of a template.
    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown(_))
    }

    /// The argument, if this is an application of `function`.
    pub fn argument_of(&self, function: Function) -> Option<&Poly> {
        match self {
            Self::Apply(applied) if applied.function == function => Some(&applied.argument),
            _ => None,
        }
    }

    /// Its powers, if it is a product of some.
    pub fn as_powers(&self) -> Option<&Powers> {
        if let Self::Power(powers) = self { Some(powers) } else { None }
    }

    /// Whether it is made of polynomials: a function of one, or a product of powers.
    pub fn is_compound(&self) -> bool {
        matches!(self, Self::Apply(_) | Self::Power(_))
    }

    /// The polynomials that it is made of.
    pub fn parts(&self) -> impl Iterator<Item = &Poly> {
        let argument = if let Self::Apply(applied) = self { Some(&applied.argument) } else { None };
        let factors = self.as_powers().map_or(&[][..], Powers::factors);
        argument.into_iter().chain(factors.iter().flat_map(|(base, exponent)| [base, exponent]))
    }

    /// Whether it is, or has inside it, a variable that `wanted` picks.
    pub fn reads(&self, wanted: &impl Fn(Var) -> bool) -> bool {
        match self {
            Self::Var(var) | Self::Param(var) => wanted(*var),
            Self::Apply(applied) => applied.argument.reads(wanted),
            Self::Power(_) => self.parts().any(|part| part.reads(wanted)),
            Self::Unknown(_) => false,
        }
    }

    /// The number of symbols in it, nested ones included.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Apply(applied) => applied.size,
            Self::Power(_) => {
                1 + self.parts().flat_map(Poly::symbols).map(Self::size).sum::<usize>()
            }
            _ => 1,
        }
    }
}

impl Program {
    /// The symbol that stands for a variable in polynomials.
    pub fn symbol(&self, var: Var) -> Symbol {
        if self.is_param(var) { Symbol::Param(var) } else { Symbol::Var(var) }
    }
}

impl Function {
    /// The function at `argument`, in normal form.
    pub fn of(self, argument: Poly) -> Poly {
        if let Some(value) = argument.as_constant().and_then(|value| self.exactly(&value)) {
            return value.into();
        }
        match self {
            Self::Floor => floor(&argument),
            Self::Inverse => inverse(&argument),
            Self::Harmonic | Self::Log2 => self.symbol(argument).into(),
        }
    }

    /// The function at a number, if that is a rational of reasonable length.
    fn exactly(self, x: &Rational) -> Option<Rational> {
        match self {
            Self::Floor => Some(x.floor()),
            Self::Inverse => Some(if x.is_zero() { Rational::ZERO } else { x.recip() }),
            Self::Harmonic | Self::Log2 if *x < Rational::ONE => Some(Rational::ZERO),
            Self::Harmonic => {
                let last = x.floor().to_i64().filter(|last| *last <= LAST_WRITTEN_HARMONIC)?;
                Some((1..=last).map(|k| Rational::new(1, k)).sum())
            }
            Self::Log2 => {
                let whole = x.to_i64()?.unsigned_abs();
                whole.is_power_of_two().then(|| i64::from(whole.ilog2()).into())
            }
        }
    }

    fn symbol(self, argument: Poly) -> Symbol {
        let size = 1 + argument.symbols().map(Symbol::size).sum::<usize>();
        Symbol::Apply(Arc::new(Application { function: self, argument, size }))
    }
}

/// `floor(k + e) = k + floor(e)` for an integer `k`.
fn floor(argument: &Poly) -> Poly {
    let integers = argument.iter().filter(|(monomial, _)| monomial.iter().all(Symbol::is_integer));
    let whole: Poly = integers.map(|(monomial, c)| (monomial.clone(), c.floor())).collect();
    let rest = argument - &whole;
    if rest.as_constant().is_some() {
        whole
    } else {
        whole + Poly::from(Function::Floor.symbol(rest))
    }
}

/// The most monomials that [`inverse`] can make, as it multiplies out the inverses of inverses.
pub(super) fn inverse_size(argument: &Poly) -> usize {
    let factors = argument.iter().take(1).flat_map(|(monomial, _)| monomial);
    let denominators = factors.filter_map(|symbol| symbol.argument_of(Function::Inverse));
    denominators.map(Poly::size).fold(1, usize::saturating_mul)
}

/// `1/(a*b) = 1/a * 1/b` and `1/(1/a) = a`, which hold at 0 too.
fn inverse(argument: &Poly) -> Poly {
    let first = &argument.iter().next().expect("the argument is no constant").0;
    let shared = first.iter().find(|s| argument.iter().all(|(monomial, _)| monomial.contains(s)));
    if let Some(symbol) = shared {
        let without = |monomial: &Monomial| {
            let mut rest = monomial.clone();
            rest.remove(rest.partition_point(|other| other < symbol));
            rest
        };
        let rest = argument.iter().map(|(monomial, c)| (without(monomial), c.clone())).collect();
        let inverted = match (symbol.argument_of(Function::Inverse), symbol.as_powers()) {
            (Some(inner), _) => inner.clone(),
            (_, Some(powers)) => power::inverse(powers).into(),
            _ => Function::Inverse.symbol(symbol.clone().into()).into(),
        };
        return inverted * Function::Inverse.of(rest);
    }
    let scale = argument.content().recip();
    Poly::from(Function::Inverse.symbol(argument.scaled(&scale))).scaled(&scale)
}
