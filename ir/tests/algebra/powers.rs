//! Powers and their lemmas keep their meaning, also where a base or an exponent is 0 or negative.

use itertools::iproduct;
use meanwhile_ir::algebra::{Converter, Cube, Function, Poly, Power, Symbol, Term, Test};
use meanwhile_ir::lemmas::power::{BERNOULLI, MAGNITUDE, MONOTONE, POSITIVE, STRICT};
use meanwhile_ir::{Budget, Program, Rational};

use crate::meaning::{At, apply, power};
use crate::random::{P, Random, X, Y, for_all, names};

fn free() -> Budget {
    Budget::unlimited()
}

fn base(random: &mut Random) -> Poly {
    let p = Poly::from(Symbol::Param(P));
    match random.within(0, 4) {
        0 => Poly::var(X),
        1 => Poly::from(1) - &p - &p,
        2 => p,
        _ => random.number().into(),
    }
}

fn factors(random: &mut Random) -> Vec<Power> {
    (0..random.within(1, 3)).map(|_| (base(random), random.integer())).collect()
}

fn product(random: &mut Random) -> Poly {
    Poly::powers(factors(random), &free()).unwrap()
}

#[test]
fn a_product_of_powers_keeps_its_value_in_normal_form_and_as_text() {
    for_all(|random, at| {
        let factors = factors(random);
        let value =
            factors.iter().fold(Rational::ONE, |all, (b, e)| all * power(&at.poly(b), &at.poly(e)));
        let poly = Poly::powers(factors, &free()).unwrap();
        assert_eq!(at.poly(&poly), value, "{poly:?}");
        assert_eq!(at.poly(&Function::Inverse.of(poly.clone())), apply(Function::Inverse, &value));
        assert_eq!(names().read_poly(&names().poly(&poly), &free()), Ok(poly));
    });
}

#[test]
fn the_laws_of_exponents_are_applied_only_where_they_hold() {
    for_all(|random, at| {
        let poly = product(random) * product(random);
        let signs = poly.symbols().flat_map(Symbol::parts).flat_map(|e| [e.clone(), -e]);
        let tests = signs.flat_map(|e| [Test::positive(&e), Test::non_negative(&e)]);
        let known = tests.filter(|test| at.test(test) && random.within(0, 3) > 0);
        let region =
            known.collect::<Vec<_>>().into_iter().try_fold(Cube::TRUE, Cube::with_test).unwrap();
        let term = Term::from(poly);
        assert_eq!(at.term(&term.under(&region, &free()).unwrap()), at.term(&term), "{term:?}");
    });
}

#[test]
fn substitution_reaches_into_bases_and_exponents() {
    for_all(|random, at| {
        let (poly, value) = (product(random), random.integer());
        let mut after = at.clone();
        after.0[X.0 as usize] = at.poly(&value);
        assert_eq!(
            at.poly(&poly.replace(&Symbol::Var(X), &value, &free()).unwrap()),
            after.poly(&poly)
        );
    });
}

#[test]
fn a_base_may_divide_and_have_brackets() {
    let program = &Program::new(Vec::new(), Vec::new());
    for_all(|random, at| {
        let base = Term::from(base(random) * Function::Inverse.of(random.integer()) + base(random))
            .guarded(&random.cube());
        let exponent = Term::piece(random.cube(), random.integer());
        let term = Converter { program, budget: &free() }.exponential(&base, &exponent).unwrap();
        assert_eq!(at.term(&term), power(&at.term(&base), &at.term(&exponent)), "{base:?}");
    });
}

#[test]
fn a_bracket_on_a_power_becomes_one_on_its_exponent() {
    for_all(|random, at| {
        let power = Poly::powers([(random.number().into(), Poly::var(Y))], &free()).unwrap();
        let test = Test::new(
            &(power.scaled(&random.number()) + Poly::from(random.number())),
            random.within(0, 1) == 1,
        );
        let bracket = Term::when(test, 1.into());
        assert_eq!(at.term(&bracket.under(&Cube::TRUE, &free()).unwrap()), at.term(&bracket));
    });
    let bracket = names().read_term("[pow(2, x) >= 5]", &free()).unwrap();
    assert_eq!(names().term(&bracket.under(&Cube::TRUE, &free()).unwrap()), "[x >= 3]*(1)");
}

#[test]
fn an_exponent_is_an_integer_and_no_power_is_too_long() {
    for text in [
        "pow(2, 1/2*x)",
        "pow(2, p)",
        "pow(inv(x), y)",
        "pow(3, 1000000)",
        "pow(3, 1000000*x)",
        "pow(x, 99)",
    ] {
        assert!(names().read_poly(text, &free()).is_err(), "{text}");
    }
}

#[test]
fn conclusions_hold_wherever_the_premises_do() {
    let read = |text: &&str| names().read_poly(text, &free()).unwrap();
    let cofactors =
        ["1", "pow(3, y)", "pow(-2, y)", "pow(x, y)", "-1", "x"].map(|text| read(&text));
    let bases = ["-2", "0", "1/2", "1", "3", "x", "1 - 2*p"].map(|text| read(&text));
    let exponents = ["-2", "0", "1", "y", "x - y", "1/2"].map(|text| read(&text));
    let mut lemmas = Vec::new();
    for f in &cofactors {
        lemmas.push(POSITIVE.of([f.clone()]));
        lemmas.extend(
            iproduct!(&bases, &exponents).map(|(b, e)| MAGNITUDE.of([f, b, e].map(Poly::clone))),
        );
        let all =
            iproduct!([&MONOTONE, &STRICT, &BERNOULLI], &bases, &bases, &exponents, &exponents);
        lemmas.extend(all.map(|(rule, a, b, d, e)| rule.of([f, a, b, d, e].map(Poly::clone))));
    }
    let mut instances = std::collections::BTreeMap::<_, usize>::new();
    for lemma in lemmas.iter().filter(|lemma| lemma.is_well_formed()) {
        let (premises, conclusions) = (lemma.premises(), lemma.conclusions(&free()).unwrap());
        for (x, y, quarters) in iproduct!([-1, 0, 2], [-2, 0, 1, 3], 1..=3) {
            let at = At([0.into(), x.into(), y.into(), Rational::new(quarters, 4)]);
            if premises.iter().all(|premise| at.test(premise)) {
                *instances.entry(lemma.name()).or_default() += conclusions.len();
                assert!(conclusions.iter().all(|test| at.test(test)), "{lemma:?} at {at:?}");
            }
        }
    }
    assert!(instances.len() == 5 && instances.values().all(|count| *count > 50), "{instances:?}");
}
