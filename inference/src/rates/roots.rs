//! The bases at which a matrix of polynomials in the base has the eigenvalue 1.
//!
//! The determinant of `1 - matrix` is a product over the groups of modes that feed one another. Of
//! each factor we take the root that is left once 1 and -1 are divided out; or, if its coefficients are
//! numbers, all real roots. Those are found in floating point, with no operation that machines differ on.

use itertools::Itertools;
use meanwhile_ir::algebra::{Converter, Cube, Function, Poly, Rational, Symbol, Term};
use meanwhile_ir::{Budget, Cycles, Direction, Stop};
use num_traits::ToPrimitive;

use crate::tuning::{MAX_COUPLED_MODES, RATE_TOLERANCE, ratio};

/// The bases other than 0 and 1. With a side to round for, a positive one that is no fraction gives
/// the short fraction near it that is safe for a bound from that side.
pub(super) fn of(
    matrix: &[Vec<Poly>],
    base: &Symbol,
    rounding: Option<Direction>,
    context: &Cube,
    convert: Converter,
) -> Result<Vec<Term>, Stop> {
    let (size, budget, x) = (matrix.len(), convert.budget, Poly::from(base.clone()));
    let edges = (0..size).cartesian_product(0..size).filter(|&(i, j)| !matrix[i][j].is_zero());
    let cycles = Cycles::of(size, edges);
    let groups = (0..size).map(|i| (0..size).filter(|&j| cycles.join(i, j)).collect_vec());
    let tidy = |poly: Poly| {
        Ok(Term::from(poly).under(context, budget)?.as_poly().cloned().unwrap_or_default())
    };
    let mut roots = Vec::new();
    for group in groups.unique().filter(|group| (1..=MAX_COUPLED_MODES).contains(&group.len())) {
        let mut rows = Vec::new();
        for &i in &group {
            let mut row =
                group.iter().map(|&j| Poly::from(i64::from(i == j)) - &matrix[i][j]).collect_vec();
            while row.iter().any(|entry| entry.arguments_of(Function::Inverse).contains(&x)) {
                row = row.iter().map(|entry| entry.cleared(&x, budget)).try_collect()?;
            }
            rows.push(row);
        }
        let mut poly: Poly = tidy(determinant(&rows, &Vec::from_iter(0..group.len()), budget)?)?;
        // Where the determinant is positive, a round shrinks the mode.
        let whole = poly.clone();
        let is_safe = |at: &Rational| {
            let value =
                whole.replace(base, &at.clone().into(), budget).map(|value| value.constant());
            value.is_ok_and(|value| {
                rounding
                    == Some(if value.is_positive() { Direction::Upper } else { Direction::Lower })
            })
        };
        for root in [0, 1, -1] {
            while !poly.is_zero()
                && let (quotient, remainder) = poly.divided(&x.plus(-root), budget)?
                && tidy(remainder)?.is_zero()
            {
                roots.extend((root < 0).then(|| Term::from(root)));
                poly = quotient;
            }
        }
        let coefficients = poly.by_powers_of(base);
        if coefficients
            .iter()
            .any(|c| c.symbols().any(|s| s.parts().any(|part| part.symbols().contains(base))))
        {
            continue;
        }
        let scale = coefficients.last().cloned().unwrap_or_default();
        if let [constant, _] = coefficients.as_slice() {
            roots.push(match constant.divided(&scale, budget)? {
                (quotient, remainder) if remainder.is_zero() => (-&quotient).into(),
                _ => convert.reciprocal(&scale.into())?.times(&(-constant).into(), budget)?,
            });
        } else if let Some(numbers) =
            coefficients.iter().map(Poly::as_constant).collect::<Option<Vec<_>>>()
        {
            budget.spend(200 * numbers.len().pow(2))?;
            roots.extend(
                of_numbers(&numbers, &is_safe).into_iter().map(|root| Term::from(Poly::from(root))),
            );
        }
    }
    Ok(roots)
}

/// The determinant of these columns of the last so many rows, by expansion along the first.
fn determinant(rows: &[Vec<Poly>], columns: &[usize], budget: &Budget) -> Result<Poly, Stop> {
    let Some((first, rest)) = rows.split_first() else { return Ok(1.into()) };
    let mut sum = Poly::ZERO;
    for (index, &column) in
        columns.iter().enumerate().filter(|(_, column)| !first[**column].is_zero())
    {
        let others = columns.iter().copied().filter(|other| *other != column).collect_vec();
        let summand = first[column].times(&determinant(rest, &others, budget)?, budget)?;
        sum = if index % 2 == 0 { sum + summand } else { sum - summand };
    }
    Ok(sum)
}

/// The roots of the polynomial with these coefficients, the constant first.
fn of_numbers(coefficients: &[Rational], is_safe: &dyn Fn(&Rational) -> bool) -> Vec<Rational> {
    let value = |x: &Rational| coefficients.iter().rfold(Rational::ZERO, |all, c| all * x + c);
    // With whole coefficients, the denominator of a root divides the leading one.
    let unit = coefficients.iter().fold(Rational::ZERO, |all, c| all.gcd(c));
    let is_root = |x: &Rational| {
        coefficients.last().is_some_and(|last| (last / &unit / x.denominator()).is_integer())
            && value(x).is_zero()
    };
    let floats = coefficients.iter().map(|c| c.to_big().to_f64().unwrap_or_default()).collect_vec();
    let (crossings, turns) = crossings(&floats);
    let mut roots = Vec::new();
    // A double root is no crossing, but the polynomial turns there.
    for (x, is_crossing) in
        crossings.into_iter().map(|x| (x, true)).chain(turns.into_iter().map(|x| (x, false)))
    {
        let fractions = convergents(x);
        if let Some(root) = fractions.iter().find(|fraction| is_root(fraction)) {
            roots.push(root.clone());
        } else if let Some(best) = fractions.last().filter(|_| is_crossing && x > 0.0) {
            // What matters of a rate near 1 is its distance from 1.
            let tolerance = best.clone().min((best - Rational::ONE).abs() * Rational::from(4))
                * ratio(RATE_TOLERANCE);
            let mut near =
                fractions.iter().filter(|fraction| (*fraction - best).abs() <= tolerance);
            roots.extend(near.find(|fraction| is_safe(fraction)).cloned());
        }
    }
    roots.into_iter().unique().collect()
}

/// Where a polynomial changes its sign, and where its derivative does.
fn crossings(coefficients: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let Some((leading, [_, ..])) = coefficients.split_last() else { return Default::default() };
    let derivative =
        coefficients.iter().zip(0..).skip(1).map(|(c, k)| c * f64::from(k)).collect_vec();
    let turns = crossings(&derivative).0;
    let reach = 1.0 + coefficients.iter().map(|c| (c / leading).abs()).sum::<f64>();
    let is_positive = |x: f64| coefficients.iter().rfold(0.0, |all, c| all * x + c) > 0.0;
    let ends = [-reach].into_iter().chain(turns.iter().copied()).chain([reach]);
    let bisect = |(a, b): (f64, f64)| {
        let halve = |(a, b): (f64, f64), _| {
            let middle = f64::midpoint(a, b);
            if is_positive(middle) == is_positive(a) { (middle, b) } else { (a, middle) }
        };
        (0..2 * f64::MANTISSA_DIGITS).fold((a, b), halve).0
    };
    (
        ends.tuple_windows()
            .filter(|&(a, b)| is_positive(a) != is_positive(b))
            .map(bisect)
            .collect(),
        turns,
    )
}

/// The best fractions for a number, from the shortest on, while they have up to seven digits.
fn convergents(mut x: f64) -> Vec<Rational> {
    const LONG: f64 = 1e7;
    let (mut found, mut earlier, mut latest) = (Vec::new(), (0, 1), (1, 0));
    while x.abs() < LONG && (latest.1 as f64) < LONG && (latest.0 as f64).abs() < LONG {
        let whole = x.floor() as i64;
        (earlier, latest) = (latest, (whole * latest.0 + earlier.0, whole * latest.1 + earlier.1));
        found.push(Rational::new(latest.0, latest.1));
        x = 1.0 / (x - x.floor());
    }
    found
}
