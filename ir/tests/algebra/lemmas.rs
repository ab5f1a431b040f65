//! Each lemma is true wherever its premises are, and is as strong as the manual says.

use itertools::iproduct;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Test};
use meanwhile_ir::lemmas::{Lemma, floor, harmonic, logarithm};
use meanwhile_ir::{Budget, Rational};

use crate::meaning::At;
use crate::random::{X, Y, names};

fn gap(a: Poly, b: Poly, ratio: &str, k: &str) -> Lemma {
    let number = |text: &str| Poly::from(text.parse::<Rational>().unwrap());
    logarithm::GAP.of([a, b, number(ratio), number(k)])
}

/// Each lemma for these arguments, with its conclusion for `x` and `y`.
fn lemmas(a: &Poly, b: &Poly) -> Vec<(Lemma, &'static str)> {
    let (a, b) = (|| a.clone(), || b.clone());
    let third = a().scaled(&Rational::new(1, 3));
    vec![
        (floor::RANGE.of([third]), "floor(1/3*x) <= 1/3*x && 1/3*x < floor(1/3*x) + 1"),
        (harmonic::MONOTONE.of([a(), b()]), "H(x) <= H(y)"),
        (harmonic::TANGENT.of([a(), b()]), "(y + 1)*H(x) <= (y + 1)*H(y) + x - y"),
        (harmonic::MEAN.of([a(), b()]), "2*(y - x) <= (x + y + 1)*(H(y) - H(x))"),
        (logarithm::RANGE.of([a()]), "0 <= log2(x) && log2(x) <= x"),
        (gap(a(), b(), "3", "19/12"), "log2(x) + 19/12 <= log2(y)"),
        (gap(a(), b(), "1/3", "-8/5"), "log2(x) - 8/5 <= log2(y)"),
        (
            logarithm::TANGENT.of([a(), b()]),
            "y*(log2(x) + 1) <= y*log2(y) + 13/9*(2*x - y) + 1/1000*y",
        ),
        (logarithm::SECANT.of([a(), b()]), "log2(x) <= log2(y) + (x - y)*(log2(y + 1) - log2(y))"),
        (
            harmonic::BESIDE_LOGARITHM.of([a()]),
            "70/101*log2(x) + 4/7 <= H(x) && H(x) <= 61/88*log2(x) + 1",
        ),
        (logarithm::CHORD.of([a(), b()]), "x*(log2(x) + 1) <= x*log2(y) + 2*x - y"),
    ]
}

#[test]
fn conclusions_hold_wherever_the_premises_do() {
    let budget = Budget::unlimited();
    for scale in [Rational::ONE, Rational::new(1, 4)] {
        let all = lemmas(&Poly::var(X).scaled(&scale), &Poly::var(Y).scaled(&scale));
        for (lemma, _) in all.iter().filter(|(lemma, _)| lemma.is_well_formed()) {
            let mut instances = 0;
            for (x, y) in iproduct!(-4..30, -4..30) {
                let at = At([0, x, y, 0].map(Rational::from));
                if lemma.premises().iter().all(|premise| at.test(premise)) {
                    instances += 1;
                    for conclusion in lemma.conclusions(&budget).unwrap() {
                        assert!(holds_up_to_rounding(&at, &conclusion), "{lemma:?} at {at:?}");
                    }
                }
            }
            assert!(instances > 50, "{lemma:?}");
        }
    }
}

fn holds_up_to_rounding(at: &At, test: &Test) -> bool {
    let nearly =
        |atom: &Atom| !atom.is_strict() && at.poly(&atom.slack()) > Rational::new(-1, 1_000_000);
    at.test(test) || test.clone().atom().is_some_and(|atom| nearly(&atom))
}

#[test]
fn conclusions_are_those_of_the_manual() {
    let budget = Budget::unlimited();
    for (lemma, text) in lemmas(&Poly::var(X), &Poly::var(Y)) {
        let conclusions = lemma.conclusions(&budget).unwrap().into_iter().filter_map(Test::atom);
        assert!(lemma.is_well_formed(), "{text}");
        assert_eq!(Cube::of(conclusions), names().read_cube(text, &budget).unwrap(), "{text}");
    }
}

#[test]
fn a_gap_is_at_most_the_logarithm_of_its_ratio() {
    let is_well_formed = |ratio: &str, k: &str| gap(1.into(), 1.into(), ratio, k).is_well_formed();
    for (above, below, n, d) in iproduct!(-2..10, 1..5, -12..12, 1..6) {
        let logarithm = (f64::from(above) / f64::from(below)).log2();
        let (ratio, k) = (format!("{above}/{below}"), format!("{n}/{d}"));
        assert_eq!(is_well_formed(&ratio, &k), f64::from(n) / f64::from(d) <= logarithm);
    }
    assert!(is_well_formed("2", "-4096") && !is_well_formed("2", "-4097"));
    assert!(is_well_formed("2", "1/64") && !is_well_formed("2", "1/65"));
    assert!(is_well_formed(&u64::MAX.to_string(), "1"));
    assert!(!is_well_formed(&(1_u128 << 64).to_string(), "1"));
}
