//! The mean of a piece over the outcomes of a draw.

use super::ranges::{Span, span, summed};
use crate::exact::advice::Counsel;
use crate::exact::algebra::{
    Atom, Constraint, Form, Function, Gap, Poly, Region, Symbol, by_cases,
};
use crate::exact::pieces::Piece;
use crate::exact::trace::Law;

impl Law {
    /// The least outcome, and the greatest if there is one. Some between them may have no chance.
    pub(in crate::exact) fn ends(&self) -> (Poly, Option<Poly>) {
        match self {
            Self::Uniform(first, last) => (first.clone(), Some(last.clone())),
            Self::Binomial(n, _) | Self::Hypergeometric(_, _, n) => (Poly::ZERO, Some(n.clone())),
            Self::Geometric(_) => (1.into(), None),
        }
    }

    /// That an outcome lies between the [ends](Self::ends).
    pub(in crate::exact) fn support(&self, outcome: Symbol) -> Vec<Constraint> {
        let ((first, last), x) = (self.ends(), Poly::from(outcome));
        let slacks = [Some(&x - first), last.map(|last| last - &x)];
        slacks.iter().flatten().map(Constraint::non_negative).collect()
    }

    /// The chance of an outcome between the [ends](Self::ends).
    pub(in crate::exact) fn chance(&self, k: &Poly) -> Result<Form, Gap> {
        let binom = |n: &Poly, k: &Poly| {
            Form::apply(Function::Binomial, vec![n.clone().into(), k.clone().into()])
        };
        let failure = |p: &Form| Form::from(1) - p;
        match self {
            Self::Uniform(first, last) => Form::from((last - first).plus(1)).inverse(),
            Self::Binomial(n, p) => {
                Ok(binom(n, k)? * p.power(k.clone())? * failure(p).power(n - k)?)
            }
            Self::Hypergeometric(all, marked, taken) => (binom(marked, k)?
                * binom(&(all - marked), &(taken - k))?)
            .over(&binom(all, taken)?),
            Self::Geometric(p) => Ok(p * failure(p).power(k.plus(-1))?),
        }
    }
}

/// The mean of a piece over the outcomes, in a region that does not speak of them.
pub fn mean(
    outcome: Symbol,
    law: &Law,
    piece: &Piece,
    region: &Region,
    counsel: &Counsel,
) -> Result<Vec<Piece>, Gap> {
    if !piece.guards.iter().any(|guard| guard.reads(&|x| x == outcome))
        && let Some(value) = by_moments(outcome, law, &piece.value, &region.and(&piece.guards))
    {
        return Ok(vec![Piece { guards: piece.guards.clone(), value }]);
    }
    let piece = piece.times(&Piece { guards: law.support(outcome), value: 1.into() });
    let weighted = |term: &Form| Ok::<_, Gap>(term * law.chance(&outcome.into())?);
    let Law::Geometric(p) = law else {
        return summed(
            outcome,
            &Piece { value: weighted(&piece.value)?, ..piece },
            region,
            counsel,
        );
    };
    let cases = by_cases(region, |region| match span(outcome, &piece, region)? {
        None => Ok(Form::ZERO),
        Some(Span { first, last: Some(last), term }) => {
            counsel.sum(outcome, [&first, &last], &weighted(&term)?, region)
        }
        // The draw forgets the failures before the first outcome that counts.
        Some(Span { first, last: None, term }) => {
            let shifted = term.with(outcome, Poly::from(outcome) + first.plus(-1))?;
            let reached = (Form::from(1) - p).power(first.plus(-1))?;
            Ok(reached * geometric(outcome, p, &shifted, region)?)
        }
    })?;
    Ok(cases.into_iter().map(Piece::from).collect())
}

/// The mean of a polynomial in the outcome, from those of `x*(x - 1)*...`.
fn by_moments(outcome: Symbol, law: &Law, value: &Form, region: &Region) -> Option<Form> {
    let falling = |n: &Poly, k| Form::from(n.clone()).falling(k);
    let moment = |k: u32| match law {
        _ if k == 0 => Some(1.into()),
        Law::Binomial(n, p) => Some(falling(n, k) * p.pow(k)),
        Law::Hypergeometric(all, marked, taken)
            if region.shows_non_negative(&all.plus(-i64::from(k))) =>
        {
            (falling(marked, k) * falling(taken, k)).over(&falling(all, k)).ok()
        }
        Law::Geometric(p) => {
            let above = falling(&i64::from(k).into(), k) * (Form::from(1) - p).pow(k - 1);
            above.over(&p.pow(k)).ok()
        }
        _ => None,
    };
    value.by_monomials(&|x| x == outcome)?;
    // Newton's series: the coefficients are the differences at 0, over the factorials.
    let (mut difference, mut mean) = (value.clone(), Form::ZERO);
    for k in 0..value.numerator().by_powers_of(&Atom::Symbol(outcome)).len() as u32 {
        let coefficient = difference.with(outcome, 0).ok()?.over(&falling(&i64::from(k).into(), k));
        mean = mean + coefficient.ok()? * moment(k)?;
        difference = difference.with(outcome, Poly::from(outcome).plus(1)).ok()? - difference;
    }
    Some(mean)
}

/// The mean of a sum of `r^x*polynomial` over a geometric draw, where each `r` is from 0 to 1.
/// The factor `r^x` makes it a geometric draw that fails with the chance `r*(1 - p)`.
fn geometric(outcome: Symbol, p: &Form, value: &Form, region: &Region) -> Result<Form, Gap> {
    let outside = || Gap::Outside("a sum over a geometric draw has no closed form");
    let (one, below) = (Form::from(1), Form::from(value.denominator()));
    let moves = |atom: &Atom| atom.application().is_some() && atom.reads(&|x| x == outcome);
    let mut mean = Form::ZERO;
    for (powers, factor) in value.numerator().by_monomials(moves) {
        let mut ratio = one.clone();
        for (atom, count) in &powers {
            let power =
                atom.application().filter(|f| f.function == Function::Power).ok_or_else(outside)?;
            let (base, slope) = (&power.operands[0], power.integer(1).linear_in(outcome));
            let is_a_chance =
                region.shows_sign(base, false) && region.shows_sign(&(&one - base), false);
            if base.has(outcome) || !is_a_chance || !slope.is_some_and(|(slope, _)| slope.is_one())
            {
                return Err(outside());
            }
            ratio = ratio * base.pow(*count);
        }
        let tilted = &one - ratio * (&one - p);
        let rest = Form::from(factor).over(&below)?;
        let rest = by_moments(outcome, &Law::Geometric(tilted.clone()), &rest, region)
            .ok_or_else(outside)?;
        mean = mean + Form::from(powers).with(outcome, 1)? * p.over(&tilted)? * rest;
    }
    Ok(mean)
}
