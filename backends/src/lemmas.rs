//! Which lemmas on `H` and `log2` to offer for a polynomial.
//!
//! To Handelman's theorem each `H(e)` and `log2(e)` is one more variable. The lemmas say how those
//! compare with each other and with numbers.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Function, Poly, Rational};
use meanwhile_ir::lemmas::{Lemma, harmonic, logarithm};
use meanwhile_ir::{Budget, Stop};

use crate::polyhedron::{implies, lower_bound};

/// Ratios between two arguments of `log2`, greatest first, with a fraction just below the
/// logarithm of each.
const GAPS: [((i64, i64), (i64, i64)); 15] = [
    ((16, 1), (4, 1)),
    ((10, 1), (93, 28)),
    ((8, 1), (3, 1)),
    ((5, 1), (65, 28)),
    ((4, 1), (2, 1)),
    ((3, 1), (19, 12)),
    ((2, 1), (1, 1)),
    ((3, 2), (7, 12)),
    ((4, 3), (2, 5)),
    ((1, 1), (0, 1)),
    ((2, 3), (-3, 5)),
    ((1, 2), (-1, 1)),
    ((1, 3), (-8, 5)),
    ((1, 4), (-2, 1)),
    ((1, 10), (-10, 3)),
];

/// Lemmas on the functions in `poly` whose premises follow from `path`.
pub(crate) fn applicable(poly: &Poly, path: &Cube, budget: &Budget) -> Result<Vec<Lemma>, Stop> {
    let holds = |lemma: &Lemma| {
        let mut premises = lemma.premises().into_iter();
        premises.try_fold(lemma.is_well_formed(), |all, premise| {
            Ok::<_, Stop>(all && implies(path, &premise, budget)?)
        })
    };
    // Of each list, the first that holds is the strongest.
    let mut lists: Vec<Vec<Lemma>> = Vec::new();
    let least = |e: &Poly| -> Result<Poly, Stop> {
        let least = lower_bound(path, e, budget)?.unwrap_or_default().ceil();
        Ok(least.clamp(Rational::ZERO, 16.into()).into())
    };
    let greatest = |e: &Poly| Ok(lower_bound(path, &-e, budget)?.map(|bound| (-bound).floor()));

    let harmonics = poly.arguments_of(Function::Harmonic);
    for &e in &harmonics {
        let least = least(e)?;
        lists.push(vec![harmonic::MONOTONE.of([least.clone(), e.clone()])]);
        lists.push(vec![harmonic::TANGENT.of([e.clone(), least.clone()])]);
        lists.push(vec![harmonic::MEAN.of([least, e.clone()])]);
        let greatest: Option<Rational> = greatest(e)?.filter(|greatest| *greatest <= 256.into());
        lists.extend(
            greatest.map(|greatest| vec![harmonic::MONOTONE.of([e.clone(), greatest.into()])]),
        );
    }
    for [&a, &b] in harmonics.iter().array_combinations().flat_map(|[a, b]| [[a, b], [b, a]]) {
        lists.push(vec![harmonic::MONOTONE.of([a.clone(), b.clone()])]);
        lists.push(vec![harmonic::MEAN.of([a.clone(), b.clone()])]);
        lists.push(vec![harmonic::TANGENT.of([a.clone(), b.clone()])]);
    }

    let gaps = |a: &Poly, b: &Poly| {
        let gap = |((n, d), (k, l))| {
            logarithm::GAP.of([
                a.clone(),
                b.clone(),
                Rational::new(n, d).into(),
                Rational::new(k, l).into(),
            ])
        };
        GAPS.map(gap).to_vec()
    };
    let logarithms = poly.arguments_of(Function::Log2);
    for &e in &logarithms {
        lists.push(vec![logarithm::RANGE.of([e.clone()])]);
        lists.push(gaps(&1.into(), e));
        if let Some(greatest) = greatest(e)?.filter(Rational::is_positive) {
            let power_of_two =
                Rational::from(2).pow((greatest - Rational::ONE).bits().min(62) as u32);
            lists.push(gaps(e, &power_of_two.into()));
        }
    }
    for [&a, &b] in logarithms.iter().array_combinations().flat_map(|[a, b]| [[a, b], [b, a]]) {
        lists.push(gaps(a, b));
        if poly.degree() > 1 {
            lists.push(vec![logarithm::CHORD.of([a.clone(), b.clone()])]);
            lists.push(vec![logarithm::TANGENT.of([a.clone(), b.clone()])]);
        }
    }

    let mut lemmas = Vec::new();
    for list in lists {
        for lemma in list {
            if holds(&lemma)? {
                lemmas.push(lemma);
                break;
            }
        }
    }
    Ok(lemmas)
}
