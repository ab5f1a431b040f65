//! The algebra of exact formulas, against the values of random forms at small points.
//!
//! `MEANWHILE_LONG=100` makes each test 100 times as long.

use itertools::{Itertools, iproduct};
use meanwhile_checker::exact::algebra::{
    Constraint, Form, Function, Poly, Region, Symbol, gcd, is_defined, meter, vanishes,
};
use meanwhile_ir::{Budget, Rational, Var};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::forms::{Point, hold, value};

const P: Symbol = Symbol::Param(Var(0));
const N: Symbol = Symbol::Input(Var(1));
/// It is free in some places and the index of a sum in others, which invites capture.
const K: Symbol = Symbol::Open(0);

#[test]
fn a_common_divisor_divides_both_and_has_every_shared_factor() {
    for_seeds(500, 90, |dice| {
        let [a, b, shared] = [(); 3].map(|()| dice.poly(&[P, N, K]));
        let (a, b) = (a * &shared, b * &shared);
        let divisor = gcd(&a, &b);
        (!divisor.is_zero()).then_some(())?;
        for multiple in [a, b] {
            assert_eq!(multiple.over(&divisor).map(|rest| rest * &divisor), Some(multiple));
        }
        assert!(divisor.over(&shared).is_some(), "{divisor:?} lacks {shared:?}");
        Some(())
    });
}

#[test]
fn arithmetic_on_forms_is_that_on_their_values() {
    for_seeds(150, 60, |dice| {
        let (a, b) = (dice.form(1)?, dice.form(1)?);
        let (quotient, results) = (a.over(&b).ok()?, [&a + &b, &a - &b, &a * &b, a.pow(2)]);
        assert_eq!(
            (&results[0] - &b, &quotient * &b),
            (a.clone(), a.clone()),
            "lowest terms are unique"
        );
        at_points(&Region::default(), |point| {
            let Some((x, y)) = value(&a, point).zip(value(&b, point)) else { return };
            let expected = [&x + &y, &x - &y, &x * &y, &x * &x];
            assert_eq!(results.each_ref().map(|form| value(form, point)), expected.map(Some));
            assert!(y.is_zero() || value(&quotient, point) == Some(x / y));
        })
    });
}

#[test]
fn substitution_keeps_the_value_and_captures_no_index() {
    for_seeds(300, 60, |dice| {
        let (form, images) = (dice.form(2)?, [dice.line(), dice.line()].map(Form::from));
        let image = |x| [N, K].iter().position(|own| *own == x).map(|k| images[k].clone());
        let after = form.substitute(&image).ok()?;
        at_points(&Region::default(), |point| {
            let moved =
                |x| image(x).map_or_else(|| point(x), |image| value(&image, point).unwrap());
            if let Some(expected) = value(&form, &moved) {
                assert_eq!(value(&after, point), Some(expected), "{form:?} with {images:?}");
            }
        })
    });
}

#[test]
fn what_a_region_shows_holds_in_it() {
    for_seeds(2_000, 10, |dice| {
        let (region, form) = (dice.region(), dice.form(1)?);
        let constraint = Constraint::new(form.numerator(), dice.0.random());
        region.shows(&constraint).then_some(())?;
        at_points(&region, |point| {
            let has_a_value = value(&constraint.slack().into(), point).is_some();
            let holds = hold(std::slice::from_ref(&constraint), point);
            assert!(holds || !has_a_value, "{constraint:?} in {region:?}");
        })
    });
}

#[test]
fn a_constraint_means_what_it_was_made_from() {
    for_seeds(200, 100, |dice| {
        let (slack, is_strict) = (dice.poly(&[P, N, K]).scaled(&dice.number()), dice.0.random());
        let constraint = Constraint::new(&slack, is_strict);
        at_points(&Region::default(), |point| {
            let slack = value(&slack.clone().into(), point).unwrap();
            let holds = if is_strict { slack > Rational::ZERO } else { slack >= Rational::ZERO };
            let sides = [constraint.clone(), constraint.negated()].map(|side| hold(&[side], point));
            assert_eq!(sides, [holds, !holds], "{constraint:?}");
        })
    });
}

#[test]
fn a_form_that_is_shown_to_have_a_value_has_one() {
    for_seeds(500, 20, |dice| {
        let (region, form) = (dice.region(), dice.form(2)?);
        is_defined(&form, &region).then_some(())?;
        at_points(&region, |point| assert!(value(&form, point).is_some(), "{form:?} in {region:?}"))
    });
}

#[test]
fn a_form_that_is_shown_to_vanish_is_zero() {
    for_seeds(2_000, 10, |dice| {
        let (region, form) = (dice.region(), dice.near_identity()?);
        (!form.is_zero() && is_defined(&form, &region) && vanishes(&form, &region)).then_some(())?;
        at_points(&region, |point| {
            assert_eq!(value(&form, point), Some(Rational::ZERO), "{form:?} in {region:?}");
        })
    });
}

#[test]
fn a_binomial_coefficient_of_a_huge_negative_number_is_zero() {
    let huge = Form::from(-Rational::from(10).pow(20));
    let form = Form::apply(Function::Binomial, vec![huge, 2.into()]).unwrap();
    assert_eq!(value(&form, &|_| Rational::ZERO), Some(Rational::ZERO));
}

/// Runs a test for so many seeds. So many in a hundred must get as far as to compare something.
fn for_seeds(count: u64, percent: u64, test: impl Fn(&mut Dice) -> Option<()>) {
    let count = count * std::env::var("MEANWHILE_LONG").map_or(1, |text| text.parse().unwrap());
    let is_compared = |seed: &u64| {
        let dice = &mut Dice(Pcg64::seed_from_u64(*seed));
        meter::within(&Budget::unlimited(), || test(dice)).unwrap().is_some()
    };
    let compared = (0..count).filter(is_compared).count() as u64;
    println!("{compared} of {count} were compared");
    assert!(100 * compared >= percent * count, "only {compared} of {count} were compared");
}

/// Runs a test at each small point of a region, and says whether there is one.
fn at_points(region: &Region, test: impl Fn(Point)) -> Option<()> {
    let mut is_inhabited = None;
    for (n, k, p) in iproduct!(-2..=3, -2..=3, [Rational::new(1, 2), Rational::new(1, 7)]) {
        let point = |x| match x {
            P => p.clone(),
            N => Rational::from(n as i64),
            K => Rational::from(k as i64),
            _ => panic!("{x:?} has escaped from its sum"),
        };
        if hold(region.constraints(), &point) {
            is_inhabited = Some(());
            test(&point);
        }
    }
    is_inhabited
}

struct Dice(Pcg64);

impl Dice {
    fn between(&mut self, least: i64, most: i64) -> i64 {
        self.0.random_range(least..=most)
    }

    fn number(&mut self) -> Rational {
        Rational::new(self.between(-3, 4), self.between(1, 2))
    }

    /// A small integer that is linear in the symbols.
    fn line(&mut self) -> Poly {
        let slopes =
            [(1, 0), (1, 0), (0, 1), (0, 1), (1, -1), (-1, 0), (-1, 1), (1, 1), (2, 0), (0, 0)];
        let (n, k) = *slopes.choose(&mut self.0).unwrap();
        (Poly::from(N) * Poly::from(n) + Poly::from(K) * Poly::from(k)).plus(self.between(-2, 2))
    }

    fn poly(&mut self, symbols: &[Symbol]) -> Poly {
        let term = |_| {
            let (scale, degree) = (Poly::from(self.number()), self.between(0, 2));
            (0..degree)
                .fold(scale, |all, _| all * Poly::from(*symbols.choose(&mut self.0).unwrap()))
        };
        (0..3).map(term).sum()
    }

    /// Mostly of linear constraints, of which two may make an equation.
    fn region(&mut self) -> Region {
        let mut slacks = Vec::new();
        for _ in 0..self.between(1, 3) {
            let line = self.line();
            match self.between(0, 7) {
                0 => slacks.extend([-&line, line]),
                1 => slacks.push(self.poly(&[P, N, K])),
                _ => slacks.push(line),
            }
        }
        Region::default().and(&slacks.iter().map(Constraint::non_negative).collect_vec())
    }

    fn base(&mut self) -> Form {
        match self.between(0, 3) {
            0 => self.line().into(),
            1 => Form::from(P) - Form::from(self.number()),
            _ => self.number().into(),
        }
    }

    /// A form with so many levels of functions, unless it would be one that has no value.
    fn form(&mut self, depth: u32) -> Option<Form> {
        if depth == 0 {
            return Some(self.poly(&[P, N, K]).into());
        }
        let (factor, summand) = (self.base(), self.base());
        let form = factor * self.function(depth)? + summand;
        match self.between(0, 4) {
            0 => form.over(&self.base()).ok(),
            1 => Some(form * self.function(depth)?),
            _ => Some(form),
        }
    }

    fn function(&mut self, depth: u32) -> Option<Form> {
        let (a, b) = (Form::from(self.line()), Form::from(self.line()));
        let made = match self.between(0, 9 + 3 * i64::from(depth - 1)) {
            0 => Form::apply(Function::Floor, vec![a.scaled(&self.number())]),
            1 => Form::apply(Function::Step, vec![a]),
            2 => self.base().power(a),
            3 => Form::apply(Function::Harmonic, vec![a]),
            4 => Form::apply(Function::Factorial, vec![a]),
            5 => Form::apply(Function::Binomial, vec![a, b]),
            6 => Form::apply(Function::Linrec, vec![a, self.base(), b]),
            7 => Ok(a * b),
            8 => Form::fold(Function::Product, K, a, b, &self.base()),
            _ => Form::fold(Function::Sum, K, a, b, &self.form(depth - 1)?),
        };
        made.ok()
    }

    /// The difference of the sides of a law that holds only under some condition.
    fn near_identity(&mut self) -> Option<Form> {
        let (x, y) = (Form::from(self.line()), Form::from(self.line()));
        let (one, base, other) = (Form::from(1), self.base(), self.base());
        let next = &x + &one;
        let apply = |function, operands: &[&Form]| {
            Form::apply(function, operands.iter().copied().cloned().collect()).ok()
        };
        let power = |base: &Form, exponent: &Form| apply(Function::Power, &[base, exponent]);
        let fact = |n: &Form| apply(Function::Factorial, &[n]);
        let binom = |n: &Form, k: &Form| apply(Function::Binomial, &[n, k]);
        let fold = |function, first: &Form, last: &Form| {
            Form::fold(function, K, first.clone(), last.clone(), &base).ok()
        };
        let harmonic = |n: &Form| apply(Function::Harmonic, &[n]);
        Some(match self.between(0, 11) {
            0 => (harmonic(&next)? - harmonic(&x)?) * next - one,
            1 => fact(&next)? - fact(&x)? * next,
            2 => power(&base, &next)? - power(&base, &x)? * &base,
            3 => power(&base, &(&x + &y))? - power(&base, &x)? * power(&base, &y)?,
            4 => power(&(&base * &other), &x)? - power(&base, &x)? * power(&other, &x)?,
            5 => power(&base, &x)?.pow(2) - power(&base.pow(2), &x)?,
            6 => binom(&next, &(&y + &one))? - binom(&x, &y)? - binom(&x, &(y + one))?,
            7 => binom(&x, &one)? - x,
            8 => {
                fold(Function::Sum, &y, &next)?
                    - fold(Function::Sum, &y, &x)?
                    - base.with(K, next).ok()?
            }
            9 => {
                fold(Function::Product, &y, &next)?
                    - fold(Function::Product, &y, &x)? * base.with(K, next).ok()?
            }
            10 => power(&Form::ZERO, &x)?,
            _ => self.function(1)? * x,
        })
    }
}
