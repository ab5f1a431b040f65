//! The cases of a solution, each as a bracket times its value.

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{Constraint, Form, Monomial, Poly, Region, with_equations};
use meanwhile_checker::exact::{Piece, Solution};
use meanwhile_ir::{Budget, Cond, Expr, Rational, Relation};

use super::ways::written;

/// An expression for the value. Shorter ways to write its parts are sought while `choosing` has work left.
pub(in crate::exact) fn expression(solution: &Solution, choosing: &Budget) -> Option<Expr> {
    let parts = solution.parts();
    let is_assumed = |guard: &&Constraint| parts.iter().all(|part| part.region.shows(guard));
    let assumed = Region::default()
        .and(parts.iter().flat_map(|part| part.region.constraints()).filter(is_assumed));
    let mut cases = Vec::<(Vec<Region>, Form)>::new();
    for part in parts {
        for Piece { guards, value } in &part.pieces {
            let region = part.region.and(guards);
            let value = with_equations(value, &region).ok()?;
            match cases.iter_mut().find(|(_, known)| *known == value) {
                Some((regions, _)) => regions.push(region),
                None => cases.push((vec![region], value)),
            }
        }
    }
    let spelt = |(regions, value): (Vec<Region>, Form)| {
        let conditions =
            regions.iter().map(|region| condition(region, &assumed)).collect::<Option<Vec<_>>>()?;
        Some((conditions, written(&value, &regions[0], choosing)?))
    };
    let mut cases = cases.into_iter().map(spelt).collect::<Option<Vec<_>>>()?;
    let is_whole = |pieces: &[Piece]| matches!(pieces, [only] if only.guards.is_empty());
    if cases.len() == 1 && parts.iter().all(|part| is_whole(&part.pieces)) {
        return cases.pop().map(|(_, value)| value);
    }
    let case = |(conditions, value): (Vec<Vec<Cond>>, Expr)| {
        let bracket = Expr::Bracket(either(conditions).into());
        match value {
            Expr::Number(c) if c.is_zero() => None,
            Expr::Number(c) => Some(Expr::Product(vec![Expr::Number(c), bracket])),
            value => Some(Expr::Product(vec![bracket, value])),
        }
    };
    Some(Expr::Sum(cases.into_iter().filter_map(case).collect()))
}

/// That one of some conjunctions holds. `a > b || a < b` is `a != b`, whatever else both say.
fn either(conditions: Vec<Vec<Cond>>) -> Cond {
    if let [one, other] = &conditions[..]
        && let Ok((place, Cond::Compare(a, Relation::Greater, b))) =
            one.iter().enumerate().filter(|(_, test)| !other.contains(test)).exactly_one()
        && other.len() == one.len()
        && other.contains(&Cond::Compare(a.clone(), Relation::Less, b.clone()))
    {
        let mut tests = one.clone();
        tests[place] = Cond::Compare(a.clone(), Relation::Unequal, b.clone());
        return Cond::And(tests);
    }
    Cond::Or(conditions.into_iter().map(Cond::And).collect())
}

/// The region's constraints, but for those that follow from the others and from what is assumed.
fn condition(region: &Region, assumed: &Region) -> Option<Vec<Cond>> {
    let mut needed = region.constraints().to_vec();
    for constraint in region.constraints() {
        if assumed.and(needed.iter().filter(|other| *other != constraint)).shows(constraint) {
            needed.retain(|other| other != constraint);
        }
    }
    let test = |constraint: &Constraint| match constraint.slack() {
        slack if constraint.is_strict() => comparison(&slack, [Relation::Greater, Relation::Less]),
        slack if region.shows_non_negative(&-&slack) => {
            comparison(&slack.primitive(), [Relation::Equal; 2])
        }
        slack => comparison(&slack, [Relation::AtLeast, Relation::AtMost]),
    };
    let tests: Vec<Cond> = needed.iter().map(test).collect::<Option<_>>()?;
    Some(tests.into_iter().unique().collect())
}

/// A comparison of a polynomial with 0, with each term on the side where it is positive. If only a
/// number is left of it, it is `turned` round.
fn comparison(slack: &Poly, [relation, turned]: [Relation; 2]) -> Option<Cond> {
    // `2*p > 1` is `p > 1/2`.
    let mut scales =
        slack.terms().iter().filter(|(monomial, _)| !monomial.is_empty()).map(|(_, c)| c.abs());
    let slack = &slack.scaled(
        &scales.next().filter(|_| scales.next().is_none()).unwrap_or(Rational::ONE).recip(),
    );
    let is_left = |(monomial, c): &&(Monomial, Rational)| !monomial.is_empty() && c.is_positive();
    let left: Poly = slack.terms().iter().filter(is_left).cloned().collect();
    let side =
        |poly: Poly| written(&poly.into(), &Region::default(), &Budget::unlimited().portion(0));
    let number = Poly::from(slack.constant());
    Some(match left.is_zero() {
        true => Cond::Compare(side(&number - slack)?, turned, side(number)?),
        false => Cond::Compare(side(left.clone())?, relation, side(left - slack)?),
    })
}
