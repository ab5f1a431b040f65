//! Seeded random polynomials, cubes, terms and points, over the integers `x` and `y` and a real `p`.

use meanwhile_ir::algebra::{Cube, Function, Names, Poly, Symbol, Term, Test};
use meanwhile_ir::{Program, Rational, Var, Variable, VariableKind};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::meaning::At;

pub const X: Var = Var(1);
pub const Y: Var = Var(2);
pub const P: Var = Var(3);
pub const FUNCTIONS: [Function; 4] =
    [Function::Floor, Function::Inverse, Function::Harmonic, Function::Log2];

pub fn names() -> Names {
    use VariableKind::{Global, Param, Result};
    let variables = [("result", Result), ("x", Global), ("y", Global), ("p", Param)];
    let variables = variables.map(|(name, kind)| Variable::new(name, kind));
    Names::new(&Program::new(variables.into(), Vec::new()))
}

/// Runs a property many times, each with a seed and a point of its own.
pub fn for_all(property: impl Fn(&mut Random, &At)) {
    for seed in 0..500 {
        let mut random = Random(Pcg64::seed_from_u64(seed));
        let p = Rational::new(random.within(1, 3), 4);
        let at = At([Rational::ZERO, random.within(-3, 3).into(), random.within(-3, 3).into(), p]);
        property(&mut random, &at);
    }
}

pub struct Random(Pcg64);

impl Random {
    pub fn within(&mut self, least: i64, most: i64) -> i64 {
        self.0.random_range(least..=most)
    }

    pub fn number(&mut self) -> Rational {
        Rational::new(self.within(-3, 3), self.within(1, 2))
    }

    /// A polynomial with integer coefficients, in `x` and `y`.
    pub fn integer(&mut self) -> Poly {
        let [a, b, c] = [1, 1, 2].map(|most| Poly::from(self.within(-most, most)));
        a * Poly::var(X) + b * Poly::var(Y) + c
    }

    /// A polynomial with functions nested at most so deep.
    pub fn poly(&mut self, depth: u32) -> Poly {
        (0..self.within(1, 3)).map(|_| self.summand(depth)).sum()
    }

    /// Its forms are few, so that atoms often bear on one another.
    pub fn test(&mut self) -> Test {
        let p = Poly::from(Symbol::Param(P));
        let forms = [Poly::var(X), Poly::var(X) - Poly::var(Y), &p + &p, self.poly(1)];
        let form = forms.choose(&mut self.0).unwrap().scaled(&self.number());
        Test::new(&(form + Poly::from(self.number())), self.0.random())
    }

    pub fn cube(&mut self) -> Cube {
        (0..self.within(0, 3)).fold(Cube::TRUE, |cube, _| self.narrowed(cube, |_| true))
    }

    /// A cube that holds at the point.
    pub fn cube_around(&mut self, at: &At) -> Cube {
        (0..12).fold(Cube::TRUE, |cube, _| self.narrowed(cube, |test| at.test(test)))
    }

    pub fn term(&mut self) -> Term {
        (0..self.within(0, 3)).map(|_| (self.cube(), self.poly(1))).collect()
    }

    fn narrowed(&mut self, cube: Cube, wanted: impl Fn(&Test) -> bool) -> Cube {
        let test = Some(self.test()).filter(wanted);
        test.and_then(|test| cube.clone().with_test(test)).unwrap_or(cube)
    }

    fn summand(&mut self, depth: u32) -> Poly {
        let coefficient = Poly::from(self.number());
        (0..self.within(0, 2)).fold(coefficient, |all, _| all * self.factor(depth))
    }

    fn factor(&mut self, depth: u32) -> Poly {
        match self.within(0, if depth == 0 { 2 } else { 5 }) {
            0 => Poly::var(X),
            1 => Poly::var(Y),
            2 => Symbol::Param(P).into(),
            3 => [Function::Floor, Function::Inverse][self.within(0, 1) as usize]
                .of(self.poly(depth - 1)),
            _ => FUNCTIONS.choose(&mut self.0).unwrap().of(self.integer()),
        }
    }
}
