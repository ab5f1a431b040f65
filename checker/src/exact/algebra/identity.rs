//! Whether a form has a value throughout a region, and whether that value is 0.
//!
//! Functions are related by their defining equations alone. Of `H(n + 2)` and `H(n)`, the first is
//! written in terms of the second, and what is left must cancel as a polynomial.

use itertools::Itertools;
use meanwhile_ir::Rational;

use super::atom::{Application, Atom, Function, Symbol};
use super::constraint::Constraint;
use super::form::Form;
use super::gap::Gap;
use super::poly::Poly;
use super::region::Region;

/// The most steps by which a function is brought down to another.
const MAX_STEPS: i64 = 64;
/// Unfolding a sum brings up its body, whose functions may need the same. This is how often.
const ROUNDS: usize = 4;
/// A number that is a base is split into its prime factors below this.
const PRIMES_BELOW: i64 = 1000;

/// Whether it is shown that the form has a value throughout the region.
pub fn is_defined(form: &Form, region: &Region) -> bool {
    let has_a_value = |applied: &Application| match applied.function {
        Function::Sum | Function::Product => {
            applied.operands[..2].iter().all(|end| is_defined(end, region))
                && region.inside(applied).is_ok_and(|(_, body, inside)| is_defined(&body, &inside))
        }
        _ if !applied.operands.iter().all(|operand| is_defined(operand, region)) => false,
        Function::Power => {
            region.shows_non_negative(applied.integer(1))
                || region.shows_non_zero(applied.operands[0].numerator())
        }
        Function::Factorial => region.shows_non_negative(applied.integer(0)),
        _ => true,
    };
    form.atoms().into_iter().filter_map(Atom::application).all(has_a_value)
        && region.shows_non_zero(&form.denominator())
}

/// Whether it is shown that a form, which has a value throughout the region, is 0 there.
pub fn vanishes(form: &Form, region: &Region) -> bool {
    let is_zero = || {
        let mut rest = with_equations(&form.numerator().clone().into(), region)?;
        for _ in 0..ROUNDS {
            let simpler = brought_down(&normal(&rest, region)?, region)?;
            let simpler = Form::from(simpler.numerator().clone());
            if simpler == rest {
                break;
            }
            rest = simpler;
        }
        Ok::<_, Gap>(rest.is_zero())
    };
    // An equation that is not linear gives no symbol, but it may be a factor.
    let is_a_factor = |constraint: &Constraint| {
        let slack = constraint.slack();
        slack.degree() > 1
            && form.numerator().over(&slack).is_some()
            && region.shows_non_negative(&-&slack)
    };
    form.is_zero() || region.constraints().iter().any(is_a_factor) || is_zero() == Ok(true)
}

/// Whether it is shown that a polynomial is nowhere 0, though it may spell its functions in another
/// way than the region's divisors do.
pub fn is_non_zero(poly: &Poly, region: &Region) -> bool {
    let spelt = |poly: &Poly| Some(normal(&poly.clone().into(), region).ok()?.numerator().clone());
    let has_functions = poly.atoms().iter().any(|atom| atom.application().is_some());
    let is_a_divisor = |poly: Poly| {
        region.dividing_by(region.divisors().iter().filter_map(spelt)).shows_non_zero(&poly)
    };
    region.shows_non_zero(poly) || (has_functions && spelt(poly).is_some_and(is_a_divisor))
}

/// The form without the symbols that the region's equations give in terms of others.
pub fn with_equations(form: &Form, region: &Region) -> Result<Form, Gap> {
    let (mut form, mut solved) = (form.clone(), Vec::<(Symbol, Poly)>::new());
    let read = form.symbols();
    for constraint in region.constraints() {
        let slack = constraint.slack();
        let is_relevant = !solved.is_empty() || slack.reads(&|symbol| read.contains(&symbol));
        if !is_relevant || constraint.is_strict() || !region.shows_non_negative(&-&slack) {
            continue;
        }
        let zero =
            solved.iter().try_fold(Form::from(slack), |e, (x, is)| e.with(*x, is.clone()))?;
        let solution = zero.symbols().into_iter().rev().find_map(|symbol| {
            let (slope, rest) = zero.as_poly()?.linear_in(symbol)?;
            let value = (!slope.is_zero()).then(|| rest.scaled(&-slope.recip()))?;
            (value.is_integer() || matches!(symbol, Symbol::Param(_))).then_some((symbol, value))
        });
        if let Some((symbol, value)) = solution {
            form = form.with(symbol, value.clone())?;
            solved.push((symbol, value));
        }
    }
    Ok(form)
}

/// The form with one spelling for each power, binomial coefficient and range.
fn normal(form: &Form, region: &Region) -> Result<Form, Gap> {
    let spelt = form.replace(&mut |atom| {
        atom.application().map_or(Ok(None), |applied| normal_function(applied, region))
    })?;
    // `(-1)^n` squared is 1.
    let is_sign = |atom: &Atom| {
        atom.application()
            .is_some_and(|f| f.function == Function::Power && f.operands[0] == (-1).into())
    };
    let reduced = |poly: &Poly| {
        let terms = poly.terms().iter().cloned().map(|(mut monomial, c)| {
            monomial.iter_mut().filter(|(atom, _)| is_sign(atom)).for_each(|(_, k)| *k %= 2);
            monomial.retain(|(_, k)| *k > 0);
            (monomial, c)
        });
        Form::from(Poly::from_iter(terms))
    };
    reduced(spelt.numerator()).over(&reduced(&spelt.denominator()))
}

fn normal_function(applied: &Application, region: &Region) -> Result<Option<Form>, Gap> {
    let holds = |slack: &Poly| region.decide(&Constraint::non_negative(slack)).ok();
    Ok(match applied.function {
        Function::Step => holds(applied.integer(0)).map(|holds| i64::from(holds).into()),
        Function::Harmonic => holds(&-applied.integer(0)).filter(|is| *is).map(|_| Form::ZERO),
        Function::Power => Some(normal_power(&applied.operands[0], applied.integer(1), region)?),
        Function::Binomial if let Some(factorials) = applied.written_out(region) => {
            Some(factorials)
        }
        Function::Binomial => {
            let (n, k) = (&applied.operands[0], &applied.operands[1]);
            let ends = [k.clone(), n - k];
            match ends.iter().any(|end| holds(end.numerator()) == Some(false)) {
                true => Some(Form::ZERO),
                false => {
                    Some(Form::apply(Function::Binomial, vec![n.clone(), (n - k).min(k.clone())])?)
                }
            }
        }
        Function::Sum | Function::Product => {
            let (index, body, _) = region.inside(applied)?;
            let (first, last) = (&applied.operands[0], &applied.operands[1]);
            let (i, span) = (Form::from(index), last - first);
            let inside = region.between(&Poly::ZERO, index, span.numerator());
            // The range starts at 0, at whichever end gives the lesser form.
            let [forwards, backwards] = [first + &i, last - &i].map(|place| {
                let body = normal(&body.with(index, place)?, &inside)?;
                Form::fold(applied.function, index, Form::ZERO, span.clone(), &body)?.replace(
                    &mut |atom| {
                        atom.application().map_or(Ok(None), |sum| with_fixed_factor(sum, region))
                    },
                )
            });
            [forwards?, backwards?]
                .into_iter()
                .min_by(|a, b| a.atoms().last().cmp(&b.atoms().last()))
        }
        Function::Floor | Function::Factorial | Function::Linrec => None,
    })
}

/// A sum as a factor that all its terms share, times the sum of what is left of them.
pub fn with_fixed_factor(sum: &Application, region: &Region) -> Result<Option<Form>, Gap> {
    if sum.function != Function::Sum {
        return Ok(None);
    }
    let (index, body, _) = region.inside(sum)?;
    let factor = body.fixed_factor(index);
    if !is_defined(&factor, region) {
        return Ok(None);
    }
    let [first, last] = [0, 1].map(|end| sum.operands[end].clone());
    Ok(Some(Form::fold(Function::Sum, index, first, last, &body.over(&factor)?)? * factor))
}

impl Application {
    /// A binomial coefficient as a polynomial if it takes or leaves only a few, and else as a
    /// quotient of factorials, if the region shows that it is not 0.
    pub fn written_out(&self, region: &Region) -> Option<Form> {
        let (Function::Binomial, [n, k]) = (self.function, &self.operands[..]) else { return None };
        let few = [k.clone(), n - k]
            .into_iter()
            .find_map(|k| k.as_constant()?.to_i64().filter(|k| (0..=4).contains(k)));
        if let Some(k) = few.filter(|_| region.shows_non_negative(n.numerator())) {
            return n.falling(k as u32).over(&Form::from(k).falling(k as u32)).ok();
        }
        let factorial = |n: Form| {
            region
                .shows_non_negative(n.numerator())
                .then(|| Form::apply(Function::Factorial, vec![n]).ok())?
        };
        factorial(n.clone())?.over(&(factorial(k.clone())? * factorial(n - k)?)).ok()
    }
}

/// A power as a product of powers of primes and of primitive polynomials. Where the base is not 0,
/// each exponent is a single monomial too.
fn normal_power(base: &Form, exponent: &Poly, region: &Region) -> Result<Form, Gap> {
    if base.is_zero() {
        return if region.shows_non_negative(&exponent.plus(-1)) {
            Ok(Form::ZERO)
        } else {
            base.power(exponent.clone())
        };
    }
    let content = base.numerator().content();
    let mut factors = vec![(base.numerator().primitive(), 1), (base.denominator(), -1)];
    factors.extend(content.is_negative().then(|| ((-1).into(), 1)));
    for (mut number, sign) in [(content.abs().numerator(), 1), (content.denominator(), -1)] {
        for prime in (2..PRIMES_BELOW).map(Rational::from) {
            while !number.is_one()
                && let rest = &number / &prime
                && rest.is_integer()
            {
                factors.push((prime.clone().into(), sign));
                number = rest;
            }
        }
        factors.push((number.into(), sign));
    }
    let power = |(factor, sign): (Poly, i64)| {
        if sign > 0 && !region.shows_non_zero(&factor) {
            return Form::from(factor).power(exponent.clone());
        }
        let each = exponent.terms().iter().map(|(monomial, k)| {
            let k = Form::from(k * Rational::from(sign));
            let unit = Form::from(factor.clone()).power(monomial.clone())?;
            unit.power(k)
        });
        each.product()
    };
    factors.into_iter().map(power).product()
}

/// The form with each function written in terms of the lowest one that differs from it by a shift.
pub fn brought_down(form: &Form, region: &Region) -> Result<Form, Gap> {
    let all = form.atoms().into_iter().filter_map(Atom::application).collect_vec();
    form.replace(&mut |atom| {
        let Some(applied) = atom.application() else { return Ok(None) };
        let position = match applied.function {
            Function::Harmonic | Function::Factorial => 0,
            Function::Power | Function::Sum | Function::Product => 1,
            _ => return Ok(None),
        };
        let distance = |other: &&Application| {
            let mut pairs = applied.operands.iter().zip(&other.operands).enumerate();
            (other.function == applied.function && pairs.all(|(i, (a, b))| i == position || a == b))
                .then(|| (&applied.operands[position] - &other.operands[position]).as_constant())?
                .and_then(|steps| steps.to_i64())
                .filter(|steps| (1..=MAX_STEPS).contains(steps))
        };
        let lower = all.iter().filter_map(distance).sorted().rev();
        let mut ways = lower.map(|steps| unfolded(applied, position, steps, region));
        ways.find_map(Result::transpose).transpose()
    })
}

/// A function in terms of itself so many steps lower, if its defining equation holds down to there.
fn unfolded(
    applied: &Application,
    position: usize,
    steps: i64,
    region: &Region,
) -> Result<Option<Form>, Gap> {
    let low = applied.integer(position).plus(-steps);
    let room = if applied.is_fold() { low.plus(1) - applied.integer(0) } else { low.clone() };
    let has_no_zero = || {
        applied.function == Function::Power
            && region.shows_non_zero(applied.operands[0].numerator())
    };
    if !region.shows_non_negative(&room) && !has_no_zero() {
        return Ok(None);
    }
    let mut value = if applied.is_fold() {
        let (index, body, _) = region.inside(applied)?;
        Form::fold(applied.function, index, applied.operands[0].clone(), low.clone().into(), &body)?
    } else {
        let mut operands = applied.operands.clone();
        operands[position] = low.clone().into();
        Form::apply(applied.function, operands)?
    };
    for k in (1..=steps).map(|step| Form::from(low.plus(step))) {
        value = match applied.function {
            Function::Harmonic => value + k.inverse()?,
            Function::Factorial => value * k,
            Function::Sum => value + applied.body_at(k)?,
            Function::Product => value * applied.body_at(k)?,
            _ => value * &applied.operands[0],
        };
    }
    Ok(Some(value))
}
