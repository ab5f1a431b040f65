//! What polynomials, cubes and terms are worth at a point, with no normal form in between.

use meanwhile_ir::Rational;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Symbol, Term, Test};

/// The values of `result`, `x`, `y` and `p`.
#[derive(Debug, Clone)]
pub struct At(pub [Rational; 4]);

impl At {
    pub fn poly(&self, poly: &Poly) -> Rational {
        let product = |all, symbol: &Symbol| all * self.symbol(symbol);
        poly.iter().map(|(monomial, c)| monomial.iter().fold(c.clone(), product)).sum()
    }

    pub fn term(&self, term: &Term) -> Rational {
        term.pieces().filter(|(cube, _)| self.cube(cube)).map(|(_, poly)| self.poly(poly)).sum()
    }

    pub fn atom(&self, atom: &Atom) -> bool {
        let (form, bound) = (&self.poly(atom.form()), atom.bound());
        if form == bound { !atom.is_strict() } else { (form < bound) == atom.is_upper() }
    }

    pub fn cube(&self, cube: &Cube) -> bool {
        cube.atoms().iter().all(|atom| self.atom(atom))
    }

    pub fn test(&self, test: &Test) -> bool {
        match test {
            Test::Always(holds) => *holds,
            Test::Where(atom) => self.atom(atom),
        }
    }

    fn symbol(&self, symbol: &Symbol) -> Rational {
        match symbol {
            Symbol::Var(var) | Symbol::Param(var) => self.0[var.0 as usize].clone(),
            Symbol::Apply(applied) => apply(applied.function, &self.poly(&applied.argument)),
            Symbol::Power(powers) => powers
                .factors()
                .iter()
                .fold(Rational::ONE, |all, (b, e)| all * power(&self.poly(b), &self.poly(e))),
            Symbol::Unknown(_) => unreachable!("these tests have no templates"),
        }
    }
}

/// A function at a number. A logarithm is rounded to nine places, so it is exact at powers of 2.
pub fn apply(function: Function, x: &Rational) -> Rational {
    match function {
        Function::Floor => x.floor(),
        Function::Inverse if x.is_zero() => Rational::ZERO,
        Function::Inverse => x.recip(),
        Function::Harmonic => (1..=x.floor().to_i64().unwrap()).map(|k| Rational::new(1, k)).sum(),
        Function::Log2 => {
            let (above, below) = x.max(&Rational::ONE).to_words().unwrap();
            let logarithm = (above as f64 / below as f64).log2();
            Rational::new((logarithm * 1e9).round() as i64, 1_000_000_000)
        }
    }
}

/// A number to a whole power.
pub fn power(base: &Rational, exponent: &Rational) -> Rational {
    let base = if exponent.is_negative() { apply(Function::Inverse, base) } else { base.clone() };
    (0..exponent.abs().to_i64().unwrap()).fold(Rational::ONE, |all, _| all * &base)
}
