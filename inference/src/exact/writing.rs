//! A solution as an expression that a person would write.
//!
//! A form is one fraction, multiplied out. Here it is split by its functions, each coefficient is
//! factored, and powers take in the factors that are their bases. None of this is trusted.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{
    Application, Atom, Constraint, Form, Function, Monomial, Poly, Region, Symbol, brought_down,
    with_equations,
};
use meanwhile_checker::exact::{Piece, Solution};
use meanwhile_ir::{Cond, Expr, Rational, Relation, Special};

use super::factors::factors;

/// The most factors of a base that a power takes in, or gives up.
const MAX_ABSORBED: i64 = 3;

/// An expression for the value. Unless it is to be `short`, it is multiplied out.
pub(super) fn expression(solution: &Solution, short: bool) -> Option<Expr> {
    let parts = solution.parts();
    let is_assumed = |guard: &&Constraint| parts.iter().all(|part| part.region.shows(guard));
    let assumed = Region::default()
        .and(parts.iter().flat_map(|part| part.region.constraints()).filter(is_assumed));
    let mut cases = Vec::<(Vec<Cond>, Expr)>::new();
    for part in parts {
        for Piece { guards, value } in &part.pieces {
            let region = &part.region.and(guards);
            let writer = Writer { region, short, indices: Vec::new() };
            let value = with_equations(value, region)
                .and_then(|value| brought_down(&value, region))
                .ok()
                .filter(|_| short)
                .unwrap_or(value.clone());
            let (value, condition) = (writer.form(&value)?, writer.condition(&assumed)?);
            match cases.iter_mut().find(|(_, known)| *known == value) {
                Some((conditions, _)) => conditions.push(condition),
                None => cases.push((vec![condition], value)),
            }
        }
    }
    let is_everywhere = cases.len() == 1
        && parts.iter().all(|part| matches!(&part.pieces[..], [only] if only.guards.is_empty()));
    let case = |(conditions, value)| match is_everywhere {
        true => value,
        false => product(
            Rational::ONE,
            vec![Expr::Bracket(Cond::Or(conditions).into()), value],
            Vec::new(),
        ),
    };
    Some(sum(cases.into_iter().filter(|(_, value)| *value != number(0)).map(case).collect()))
}

struct Writer<'a> {
    region: &'a Region,
    short: bool,
    /// The indices of the enclosing sums and products. The label of each is its place here.
    indices: Vec<Symbol>,
}

impl Writer<'_> {
    /// The region's constraints, but for those that follow from the others and from what is assumed.
    fn condition(&self, assumed: &Region) -> Option<Cond> {
        let mut needed = self.region.constraints().to_vec();
        for constraint in self.region.constraints() {
            if assumed.and(needed.iter().filter(|other| *other != constraint)).shows(constraint) {
                needed.retain(|other| other != constraint);
            }
        }
        let is_tight =
            |c: &Constraint| !c.is_strict() && self.region.shows_non_negative(&-&c.slack());
        let tests = needed.iter().map(|c| match is_tight(c) {
            true => (c.slack().primitive(), Relation::Equal),
            false => (c.slack(), if c.is_strict() { Relation::Greater } else { Relation::AtLeast }),
        });
        let tests = tests.collect_vec();
        let distinct = tests.iter().enumerate().filter(|(k, test)| !tests[..*k].contains(test));
        distinct
            .map(|(_, (slack, relation))| self.comparison(slack, *relation))
            .collect::<Option<_>>()
            .map(Cond::And)
    }

    /// `slack >= 0` or the like, with each term on the side where it is positive.
    fn comparison(&self, slack: &Poly, relation: Relation) -> Option<Cond> {
        let side = |sign: bool| -> Poly {
            slack
                .terms()
                .iter()
                .filter(|(m, c)| !m.is_empty() && c.is_positive() == sign)
                .cloned()
                .collect()
        };
        let (left, right) = (side(true), side(true) - slack);
        if left.is_zero() {
            let turned = match relation {
                Relation::AtLeast => Relation::AtMost,
                Relation::Greater => Relation::Less,
                same => same,
            };
            return Some(Cond::Compare(
                self.expanded(&-&side(false))?,
                turned,
                Expr::Number(slack.constant()),
            ));
        }
        Some(Cond::Compare(self.expanded(&left)?, relation, self.expanded(&right)?))
    }

    fn form(&self, form: &Form) -> Option<Expr> {
        if !self.short {
            let below = form.as_poly().is_none().then(|| self.expanded(&form.denominator()));
            return Some(product(
                Rational::ONE,
                vec![self.expanded(form.numerator())?],
                below.into_iter().collect::<Option<_>>()?,
            ));
        }
        let groups = form.numerator().by_monomials(|atom| atom.application().is_some());
        let whole = self.factored(form)?;
        if groups.len() < 2 {
            return Some(whole);
        }
        let below = Form::from(form.denominator());
        let term = |(functions, c)| {
            self.factored(&(Form::from(functions) * Form::from(c)).over(&below).ok()?)
        };
        let apart = sum(groups.into_iter().map(term).collect::<Option<_>>()?);
        [apart, whole].into_iter().min_by_key(length)
    }

    /// As one product over another.
    fn factored(&self, form: &Form) -> Option<Expr> {
        let (mut rest, mut powers) = (form.clone(), BTreeMap::<Form, Poly>::new());
        for (poly, sign) in [(form.numerator().clone(), 1), (form.denominator(), -1)] {
            for atom in poly.atoms() {
                let Some(power) = atom.application().filter(|f| f.function == Function::Power)
                else {
                    continue;
                };
                let count = sign
                    * poly.by_powers_of(atom).iter().take_while(|c| c.is_zero()).count() as i64;
                rest = rest * Form::from(atom.clone()).power(-count).ok()?;
                let exponent = powers.entry(power.operands[0].clone()).or_default();
                *exponent = &*exponent + power.integer(1).scaled(&count.into());
            }
        }
        let mut merged = BTreeMap::<Poly, Form>::new();
        for (base, exponent) in powers.into_iter().filter(|(_, exponent)| !exponent.is_zero()) {
            let falls =
                exponent.terms().iter().all(|(monomial, c)| monomial.is_empty() || c.is_negative());
            let (base, exponent) = if falls && !self.region.shows_non_negative(&exponent) {
                (base.inverse().ok()?, -&exponent)
            } else {
                (base, exponent)
            };
            let known = merged.entry(exponent).or_insert(1.into());
            *known = &*known * base;
        }
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for (exponent, base) in merged.into_iter().filter(|(_, base)| !base.is_one()) {
            let may_shift = |by: &i64| *by == 0 || self.region.shows_non_zero(base.numerator());
            let cost = |by: &i64| {
                base.power(-by).map_or(usize::MAX, |taken| {
                    weight(&(&rest * taken))
                        + 2 * usize::from(!exponent.plus(*by).constant().is_zero())
                })
            };
            let by = (-MAX_ABSORBED..=MAX_ABSORBED)
                .filter(may_shift)
                .min_by_key(|by| (cost(by), by.abs()))?;
            rest = rest * base.power(-by).ok()?;
            let is_unit_fraction = base.as_constant().is_some_and(|b| b.numerator().is_one());
            let (side, base) = if is_unit_fraction {
                (&mut below, base.inverse().ok()?)
            } else {
                (&mut above, base)
            };
            side.push(Expr::Exponential(
                self.form(&base)?.into(),
                self.expanded(&exponent.plus(by))?.into(),
            ));
        }
        let ((top, mut first), (bottom, mut second)) =
            (self.factors(rest.numerator())?, self.factors(&rest.denominator())?);
        first.extend(above);
        second.extend(below);
        Some(product(top / bottom, first, second))
    }

    /// A number and factors whose product is the polynomial. It stays whole if that is shorter.
    fn factors(&self, poly: &Poly) -> Option<(Rational, Vec<Expr>)> {
        let (mut rest, mut written) = (poly.clone(), Vec::new());
        let order = |(factor, _): &(Poly, u32)| {
            (factor.atoms().iter().any(|a| a.application().is_some()), factor.terms().len())
        };
        for (factor, count) in factors(poly).into_iter().sorted_by_key(order) {
            let is_negative = factor.degree() <= 8 && self.region.shows_non_negative(&-&factor);
            let factor = if is_negative { -&factor } else { factor };
            rest = rest.over(&factor.pow(count))?;
            let base = self.collected(&factor)?;
            written.push(if count == 1 { base } else { Expr::Power(base.into(), count) });
        }
        Some((rest.as_constant()?, written))
    }

    /// Multiplied out, or with the coefficient of each product of functions factored.
    fn collected(&self, poly: &Poly) -> Option<Expr> {
        let groups = poly.by_monomials(|atom| atom.application().is_some());
        if groups.len() < 2 {
            return self.expanded(poly);
        }
        let term =
            |(functions, c): (Monomial, Poly)| self.factored(&(Poly::from(functions) * c).into());
        Some(sum(groups.into_iter().rev().map(term).collect::<Option<_>>()?))
    }

    fn expanded(&self, poly: &Poly) -> Option<Expr> {
        let degree = |monomial: &[(Atom, u32)]| monomial.iter().map(|(_, k)| *k).sum::<u32>();
        let terms =
            poly.terms().iter().sorted_by_key(|(monomial, _)| std::cmp::Reverse(degree(monomial)));
        let term = |(monomial, c): &(Monomial, Rational)| {
            let factor = |(atom, k): &(Atom, u32)| {
                Some(if *k == 1 {
                    self.atom(atom)?
                } else {
                    Expr::Power(self.atom(atom)?.into(), *k)
                })
            };
            Some(product(
                c.clone(),
                monomial.iter().rev().map(factor).collect::<Option<_>>()?,
                Vec::new(),
            ))
        };
        Some(sum(terms.map(term).collect::<Option<_>>()?))
    }

    fn atom(&self, atom: &Atom) -> Option<Expr> {
        match atom {
            Atom::Symbol(Symbol::Param(var) | Symbol::Input(var)) => Some(Expr::Var(*var)),
            Atom::Symbol(index) => {
                let label = self.indices.iter().position(|own| own == index)?;
                Some(Expr::Special(Special::Index(label as u32), Vec::new()))
            }
            Atom::Apply(applied) => self.function(applied),
        }
    }

    fn function(&self, applied: &Application) -> Option<Expr> {
        let integer = |position| self.expanded(applied.integer(position));
        let operand = |position: usize| self.form(&applied.operands[position]);
        Some(match applied.function {
            Function::Floor => Expr::Div(operand(0)?.into(), number(1).into()),
            Function::Step => {
                Expr::Bracket(self.comparison(applied.integer(0), Relation::AtLeast)?.into())
            }
            Function::Power => Expr::Exponential(operand(0)?.into(), integer(1)?.into()),
            Function::Harmonic => Expr::Harmonic(integer(0)?.into()),
            Function::Factorial => Expr::Special(Special::Factorial, vec![integer(0)?]),
            Function::Binomial => Expr::Special(Special::Binomial, vec![integer(0)?, integer(1)?]),
            Function::Linrec => {
                let rest = (1..applied.operands.len()).map(operand);
                Expr::Special(
                    Special::Linrec,
                    [integer(0)].into_iter().chain(rest).collect::<Option<_>>()?,
                )
            }
            Function::Sum | Function::Product => {
                let (index, body, region) = self.region.inside(applied).ok()?;
                let label = self.indices.len() as u32;
                let indices = self.indices.iter().copied().chain([index]).collect();
                let body = Writer { region: &region, short: self.short, indices }.form(&body)?;
                let kind = if applied.function == Function::Sum {
                    Special::Sum(label)
                } else {
                    Special::Product(label)
                };
                Expr::Special(kind, vec![integer(0)?, integer(1)?, body])
            }
        })
    }
}

fn number(value: i64) -> Expr {
    Expr::Number(value.into())
}

/// A sum that starts with a term that has no minus sign, if it has one.
fn sum(mut terms: Vec<Expr>) -> Expr {
    if let Some(first) = terms.iter().position(|term| !matches!(term, Expr::Neg(_))) {
        terms[..=first].rotate_right(1);
    }
    <[_; 1]>::try_from(terms).map_or_else(
        |terms| if terms.is_empty() { number(0) } else { Expr::Sum(terms) },
        |[only]| only,
    )
}

fn product(scale: Rational, mut above: Vec<Expr>, mut below: Vec<Expr>) -> Expr {
    if scale.is_negative() {
        return Expr::Neg(product(-scale, above, below).into());
    }
    above.retain(|factor| *factor != number(1));
    if scale.is_zero() || (above.is_empty() && below.is_empty()) {
        return Expr::Number(scale);
    }
    for (side, number) in [(&mut above, scale.numerator()), (&mut below, scale.denominator())] {
        side.splice(..0, (!number.is_one()).then_some(Expr::Number(number)));
    }
    let joined =
        |factors: Vec<Expr>| <[_; 1]>::try_from(factors).map_or_else(Expr::Product, |[only]| only);
    above.extend((!below.is_empty()).then(|| Expr::Inverse(joined(below).into())));
    joined(above)
}

/// About the number of characters in a form's numerator and denominator.
fn weight(form: &Form) -> usize {
    let of = |poly: &Poly| {
        let scale = poly.content();
        let digits = |number: Rational| {
            if number.abs().is_one() { 0 } else { 2 + number.bits() as usize / 3 }
        };
        let factors = factors(poly).into_keys().map(|factor| 3 * factor.terms().len());
        digits(scale.numerator()) + digits(scale.denominator()) + factors.sum::<usize>()
    };
    of(form.numerator()) + of(&form.denominator())
}

/// About the number of characters in an expression.
fn length(expr: &Expr) -> usize {
    let mut length = 0;
    expr.any(&mut |part| {
        length += if let Expr::Number(number) = part { 1 + number.bits() as usize / 3 } else { 1 };
        false
    });
    length
}
