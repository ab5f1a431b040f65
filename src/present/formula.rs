//! Writes a polynomial, with its functions and denominators, for the region where it is used.
//!
//! It is tried factored, gathered by one symbol, multiplied out, with `mod` for `div`, and over a
//! common denominator. The region says which way round a factor is positive, and which
//! denominators need no guard.

use std::cmp::Reverse;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Cube, Function, Monomial, Poly, Powers, Symbol, Term, Test};
use meanwhile_ir::{Budget, Cond, Expr, Rational, Relation, Stop};

use super::factor::{Factors, factors, quotient};
use super::regroup::separate;
use super::sum::{Sum, Summand, power};

/// Longer polynomials are only written multiplied out.
const MAX_SIZE: usize = 60;
/// More denominators than this are not brought together.
const MAX_DENOMINATORS: usize = 5;
/// The highest degree of a denominator whose sign is sought.
const MAX_SIGN_DEGREE: usize = 4;

/// Writes polynomials as expressions that are defined, and equal to them, throughout a region.
#[derive(Clone, Copy)]
pub(super) struct Formulas<'a> {
    region: &'a Cube,
    budget: &'a Budget,
    /// Whether the symbol `floor(e/k)` stands for `e mod k`, as after [`with_remainders`].
    remainders: bool,
}

impl<'a> Formulas<'a> {
    /// The writer for a region.
    pub fn within(region: &'a Cube, budget: &'a Budget) -> Self {
        Self { region, budget, remainders: false }
    }

    /// The writer for all states.
    pub fn everywhere(budget: &'a Budget) -> Self {
        static EVERYWHERE: Cube = Cube::TRUE;
        Self::within(&EVERYWHERE, budget)
    }

    /// The lightest way found to write the polynomial.
    pub fn best(self, poly: &Poly) -> Result<Sum, Stop> {
        let is_constant = poly.as_constant().is_some();
        if is_constant || poly.as_symbol().is_some() || poly.size() > MAX_SIZE {
            return self.plain(poly);
        }
        if let Some(guarded) = self.guarded(poly, Self::best)? {
            return Ok(guarded);
        }
        let best = self.arranged(poly)?;
        Ok(match with_remainders(poly, self.budget)? {
            Some(other) => best.or(Self { remainders: true, ..self }.arranged(&other)?),
            None => best,
        })
    }

    /// The polynomial multiplied out.
    pub fn plain(self, poly: &Poly) -> Result<Sum, Stop> {
        self.guarded(poly, Self::plain)?.map_or_else(|| self.expanded(poly), Ok)
    }

    /// A polynomial that has been through [`with_remainders`], multiplied out.
    pub fn plain_with_remainders(self, poly: &Poly) -> Result<Sum, Stop> {
        Self { remainders: true, ..self }.plain(poly)
    }

    /// `rest + [e != 0]*(...)`, if some denominator `e` may be 0.
    fn guarded(
        self,
        poly: &Poly,
        write: fn(Self, &Poly) -> Result<Sum, Stop>,
    ) -> Result<Option<Sum>, Stop> {
        let mut doubtful = Vec::new();
        for e in poly.arguments_of(Function::Inverse) {
            if self.sign(e)?.is_none() {
                doubtful.push(e);
            }
        }
        if doubtful.is_empty() {
            return Ok(None);
        }
        let needed = |monomial: &Monomial| {
            let below = monomial.iter().filter_map(|symbol| symbol.argument_of(Function::Inverse));
            below.filter(|e| doubtful.contains(e)).dedup().cloned().collect_vec()
        };
        let mut sum = Sum::default();
        for denominators in poly.iter().map(|(monomial, _)| needed(monomial)).sorted().dedup() {
            let part = poly.filter(|monomial| needed(monomial) == denominators);
            if denominators.is_empty() {
                sum = sum.plus(write(self, &part)?);
                continue;
            }
            let guard = denominators.iter().map(|e| self.not_zero(e)).try_collect()?;
            sum.0.push(Summand::bracket(guard).times(self.arranged(&part)?.enclosed()));
        }
        Ok(Some(sum))
    }

    fn not_zero(self, e: &Poly) -> Result<Cond, Stop> {
        let is_natural = polyhedron::implies(self.region, &Test::non_negative(e), self.budget)?;
        let relation = if is_natural { Relation::Greater } else { Relation::Unequal };
        let above: Poly = e.iter().filter(|(_, c)| c.is_positive()).cloned().collect();
        let side = |poly: &Poly| Ok(Self { remainders: false, ..self }.plain(poly)?.expr());
        Ok(Cond::Compare(side(&above)?, relation, side(&(&above - e))?))
    }

    /// Whether `e` is shown to be positive throughout the region, or to be negative.
    fn sign(self, e: &Poly) -> Result<Option<bool>, Stop> {
        if let Some(sign) = self.sign_of_growth(e)? {
            return Ok(Some(sign));
        }
        let nearby = || self.region.filter(|a| a.form().symbols().all(|s| e.symbols().contains(s)));
        for (positive, e) in [(true, e.clone()), (false, -e)] {
            if polyhedron::implies(self.region, &Test::positive(&e), self.budget)? {
                return Ok(Some(positive));
            }
            if (2..=MAX_SIGN_DEGREE).contains(&e.degree())
                && let Some(opposite) = nearby().with_non_negative(&-&e)
                && polyhedron::refute_with_products(&opposite, e.degree(), self.budget)?.is_some()
            {
                return Ok(Some(positive));
            }
        }
        Ok(None)
    }

    /// The same for `(a/b)^e - 1`, which has the sign of `(a - b)*e`.
    fn sign_of_growth(self, growth: &Poly) -> Result<Option<bool>, Stop> {
        let (power, one) = (growth.plus(1), Poly::from(1));
        let (a, b, e) = match power.as_symbol().and_then(Symbol::as_powers).map(Powers::factors) {
            Some([(a, e)]) => (a, &one, e),
            Some([(a, e), (b, opposite)]) if *opposite == -e => (a, b, e),
            _ => return Ok(None),
        };
        let signs = [a, b, &(a - b), e].map(|poly| self.sign(poly));
        Ok(match signs.into_iter().collect::<Result<Vec<_>, _>>()?[..] {
            [Some(true), Some(true), Some(rises), Some(is_positive)] => Some(rises == is_positive),
            _ => None,
        })
    }

    /// Like [`Self::best`], where no denominator is 0.
    fn arranged(self, poly: &Poly) -> Result<Sum, Stop> {
        let expanded = self.expanded(poly)?;
        let denominators = poly.arguments_of(Function::Inverse).len();
        let is_monomial = poly.size() <= 1 && denominators == 0;
        if is_monomial || poly.size() > MAX_SIZE || denominators > MAX_DENOMINATORS {
            return Ok(expanded);
        }
        let mut sum = self.gathered(poly)?.into_iter().fold(expanded, Sum::or);
        if poly.degree() > 1
            && let parts @ [_, _, ..] = separate(&poly.clone().into()).as_slice()
        {
            let mut written = parts.iter().filter_map(Term::as_poly).map(|p| self.arranged(p));
            sum = sum.or(written.fold_ok(Sum::default(), Sum::plus)?);
        }
        if poly.degree() == 1 && poly.size() > 2 && !poly.constant().is_integer() {
            let varying = self.expanded(&poly.filter(|monomial| !monomial.is_empty()))?.reduced();
            sum = sum.or(varying.plus(Summand::number(poly.constant()).into()));
        }
        let fraction = self.fraction(poly)?;
        // `n*(n + 1)` says more than `n^2 + n`, and `(1 - p)/p` is more usual than `1/p - 1`.
        let allowance = match denominators > 0 && !poly.symbols().any(has_integers) {
            true => 4,
            false => usize::from(fraction.factors.len() > 1),
        };
        let fraction = Sum::from(fraction);
        Ok(if fraction.weight() <= sum.weight() + allowance { fraction } else { sum })
    }

    fn expanded(self, poly: &Poly) -> Result<Sum, Stop> {
        self.budget.spend(20 * poly.size())?;
        let degree = |m: &Monomial| m.iter().filter(|s| !is_inverse(s)).count();
        let summands = poly.iter().sorted_by_key(|(monomial, _)| Reverse(degree(monomial)));
        let summand = |(monomial, c): &(Monomial, Rational)| {
            let mut product = Summand::number(c.clone());
            for (count, symbol) in monomial.iter().dedup_with_count() {
                product = product.times(self.symbol(symbol, count)?);
            }
            Ok(product)
        };
        Ok(Sum(summands.map(summand).try_collect()?))
    }

    /// The polynomial by the powers of one symbol: a function if it has one, else the variable
    /// that most monomials share.
    fn gathered(self, poly: &Poly) -> Result<Option<Sum>, Stop> {
        let uses = |symbol: &Symbol| poly.iter().filter(|(m, _)| m.contains(symbol)).count();
        let rank = |s: &&Symbol| (s.is_compound(), uses(s), Reverse((*s).clone()));
        let Some(symbol) = poly.symbols().max_by_key(rank).filter(|_| poly.degree() > 1) else {
            return Ok(None);
        };
        if poly.symbols().all_equal() {
            return Ok(None);
        }
        let mut sum = Sum::default();
        for (exponent, coefficient) in poly.by_powers_of(symbol).iter().enumerate().rev() {
            if exponent == 0 {
                sum = sum.plus(self.arranged(coefficient)?);
                continue;
            }
            let is_negative = coefficient.size() > 1 && self.is_negative(coefficient)?;
            let sign = Rational::from(if is_negative { -1 } else { 1 });
            let size = self.arranged(&coefficient.scaled(&sign))?.enclosed();
            let summand = Summand::number(sign).times(size).times(self.symbol(symbol, exponent)?);
            sum = sum.plus(summand.into());
        }
        Ok(Some(sum))
    }

    /// The polynomial as one fraction in lowest terms, factored above and below.
    fn fraction(self, poly: &Poly) -> Result<Summand, Stop> {
        let hints = self.hints();
        let (mut above, mut below) = (poly.clone(), Vec::new());
        // Only the polynomial's own denominators are known not to be 0, not those nested in them.
        let denominators = poly.arguments_of(Function::Inverse);
        for e in denominators.iter().filter(|e| !e.symbols().any(is_inverse)) {
            while above.arguments_of(Function::Inverse).contains(e) {
                let Factors { number, powers } = factors(e, &hints, self.budget)?;
                above = above.cleared(e, self.budget)?.scaled(&number.recip());
                below.extend(powers.into_iter().flat_map(|(factor, count)| vec![factor; count]));
            }
        }
        let mut kept = Vec::new();
        for factor in below {
            match quotient(&above, &factor, self.budget)? {
                Some(rest) => above = rest,
                None => kept.push(factor),
            }
        }
        let Factors { number, powers } = factors(&above, &hints, self.budget)?;
        let mut product = Summand::number(number);
        kept.sort_by_key(|factor| (factor.size(), factor.clone()));
        for (count, factor) in kept.iter().dedup_with_count() {
            product = product.times(self.divisor(factor, count)?);
        }
        for (index, (factor, count)) in powers.iter().enumerate() {
            // The last factor takes up a minus that would stand in front.
            let takes_sign = index + 1 == powers.len() && count % 2 == 1 && factor.size() > 1;
            let flip = if takes_sign {
                product.coefficient.is_negative()
            } else {
                self.is_negative(factor)?
            };
            let written = match factor.as_symbol() {
                Some(symbol) => self.symbol(symbol, *count)?,
                None => self.raised(factor, *count, flip)?,
            };
            product = product.times(written);
        }
        Ok(product)
    }

    /// The likely factors: what is 0 on a border of the region, or one step outside it.
    fn hints(self) -> Vec<Poly> {
        let long = self.region.atoms().iter().filter(|atom| atom.form().size() > 1);
        long.flat_map(|atom| [atom.slack(), atom.slack().plus(1)]).collect()
    }

    fn is_negative(self, factor: &Poly) -> Result<bool, Stop> {
        if factor.iter().all(|(_, c)| c.is_positive()) {
            return Ok(false);
        }
        if factor.symbols().all(|symbol| matches!(symbol, Symbol::Param(_))) {
            return Ok(self.sign(factor)? == Some(false));
        }
        polyhedron::implies(self.region, &Test::non_negative(&-factor), self.budget)
    }

    /// `factor^count`, with the factor's sign turned and put in front if `flip` says so.
    fn raised(self, factor: &Poly, count: usize, flip: bool) -> Result<Summand, Stop> {
        let sign = Rational::from(if flip { -1 } else { 1 });
        let turned = factor.scaled(&sign);
        let mut base = self.expanded(&turned)?;
        if let Some(gathered) = self.gathered(&turned)? {
            base = base.or(gathered);
        }
        let coefficient = sign.pow(count as u32);
        Ok(Summand { coefficient, ..Summand::factor(power(base.expr(), count)) })
    }

    /// `1/factor^count`, for a factor that does not divide.
    fn divisor(self, factor: &Poly, count: usize) -> Result<Summand, Stop> {
        let inner = Self { remainders: false, ..self };
        let raised = inner.raised(factor, count, self.is_negative(factor)?)?;
        Ok(Summand { divisors: raised.factors, ..Summand::number(raised.coefficient) })
    }

    /// `floor(e)` as `a div b`, for an `e` that divides. A program only divides by 1 or more, so
    /// where the region does not show that, `max(b, 1)` keeps the expression defined.
    fn rounded_quotient(self, e: &Poly) -> Result<Expr, Stop> {
        let scale = common_denominator(e);
        let (mut above, mut below) = (e.scaled(&scale), Poly::from(scale));
        while let Some(factor) = above.arguments_of(Function::Inverse).pop_first().cloned() {
            let sign = Rational::from(if self.sign(&factor)? == Some(false) { -1 } else { 1 });
            above = above.cleared(&factor, self.budget)?.scaled(&sign);
            below = below.times(&factor, self.budget)?.scaled(&sign);
        }
        let mut divisor = self.plain(&below)?.expr();
        if self.sign(&below)? != Some(true) {
            divisor = Expr::Max(divisor.into(), Expr::Number(Rational::ONE).into());
        }
        Ok(Expr::Div(self.plain(&above)?.expr().into(), divisor.into()))
    }

    /// A product of powers. Those with the same exponent share it, as in `((n - 1)/n)^m`, and then
    /// those with the same base do, as in `2^(k - i)`.
    fn powers(self, powers: &Powers) -> Result<Summand, Stop> {
        let mut product = Summand::number(Rational::ONE);
        let mut groups: Vec<(Poly, Poly)> = Vec::new();
        for (base, exponent) in powers.factors() {
            if self.sign(base)?.is_none() {
                let is_natural =
                    polyhedron::implies(self.region, &Test::non_negative(exponent), self.budget)?;
                let (written, zero) = (self.plain(exponent)?.expr(), Expr::Number(Rational::ZERO));
                if !is_natural {
                    let natural = Cond::Compare(written.clone(), Relation::AtLeast, zero);
                    product.guard.push(Cond::Or(vec![self.not_zero(base)?, natural]));
                }
                if !is_natural || groups.iter().all(|(_, other)| other != exponent) {
                    groups.push((base.clone(), exponent.clone()));
                    continue;
                }
            }
            let inverse = base.clone().apply(Function::Inverse)?;
            match groups.iter_mut().find(|(_, other)| other == exponent || *other == -exponent) {
                Some((known, other)) if other == exponent => {
                    *known = known.times(base, self.budget)?
                }
                Some((known, _)) => *known = known.times(&inverse, self.budget)?,
                None => groups.push((base.clone(), exponent.clone())),
            }
        }
        while let Some((mut base, mut exponent)) = groups.pop() {
            if let Some(number) = base.as_constant().filter(|number| !number.is_zero()) {
                let inverse = Poly::from(number.recip());
                for (other, more) in
                    groups.extract_if(.., |(other, _)| *other == base || *other == inverse)
                {
                    exponent = if other == base { exponent + more } else { exponent - more };
                }
            }
            if base.size() == 1 && self.is_negative(&exponent)? && self.sign(&base)?.is_some() {
                (base, exponent) = (base.apply(Function::Inverse)?, -&exponent);
            }
            let [base, exponent] =
                [self.best(&base)?, self.plain(&exponent)?].map(|sum| Box::new(sum.expr()));
            product.factors.insert(0, Expr::Exponential(base, exponent));
        }
        Ok(product)
    }

    /// `symbol^count`.
    fn symbol(self, symbol: &Symbol, count: usize) -> Result<Summand, Stop> {
        let inner = Self { remainders: false, ..self };
        let argument = |e: &Poly| Ok(Box::new(inner.plain(e)?.expr()));
        let base = match symbol {
            Symbol::Var(var) | Symbol::Param(var) => Expr::Var(*var),
            // No expression can name an unknown.
            Symbol::Unknown(_) => return Err(Stop::TooLarge),
            Symbol::Power(powers) => {
                let once = inner.powers(powers)?;
                return Ok((1..count).fold(once.clone(), |all, _| all.times(once.clone())));
            }
            Symbol::Apply(applied) => match (applied.function, &applied.argument) {
                (Function::Inverse, e) if e.symbols().any(is_inverse) => {
                    let divisors = vec![power(*argument(e)?, count)];
                    return Ok(Summand { divisors, ..Summand::number(Rational::ONE) });
                }
                (Function::Inverse, e) => return self.divisor(e, count),
                (Function::Floor, e) if e.symbols().any(is_inverse) => inner.rounded_quotient(e)?,
                (Function::Floor, e) => {
                    let k = common_denominator(e);
                    let operator = if self.remainders { Expr::Mod } else { Expr::Div };
                    operator(argument(&e.scaled(&k))?, Expr::Number(k).into())
                }
                (Function::Harmonic, e) if e.is_integer() => Expr::Harmonic(argument(e)?),
                (Function::Harmonic, e) => {
                    Expr::Harmonic(argument(&e.clone().apply(Function::Floor)?)?)
                }
                (Function::Log2, e) => Expr::Log2(argument(e)?),
            },
        };
        Ok(Summand::factor(power(base, count)))
    }
}

/// The polynomial with `(e - r)/k` for each factor `floor(e/k)`, where the remainder `r` takes
/// over the floor's symbol. `None` if there is no floor, or one that is nested or divides.
pub(super) fn with_remainders(poly: &Poly, budget: &Budget) -> Result<Option<Poly>, Stop> {
    let arguments = poly.arguments_of(Function::Floor);
    let is_simple = |e: &&Poly| e.symbols().all(|symbol| matches!(symbol, Symbol::Var(_)));
    if arguments.is_empty() || !arguments.iter().all(is_simple) || poly.symbols().any(is_inverse) {
        return Ok(None);
    }
    let mut result = poly.clone();
    for symbol in poly.symbols().sorted().dedup() {
        let Some(e) = symbol.argument_of(Function::Floor) else { continue };
        let value = e - Poly::from(symbol.clone()).scaled(&common_denominator(e).recip());
        let mut powers = result.by_powers_of(symbol).into_iter().rev();
        result = powers.try_fold(Poly::ZERO, |all, next| Ok(all.times(&value, budget)? + next))?;
    }
    Ok(Some(result))
}

/// Whether the polynomial has a denominator or a base that may be 0, inside a function too.
pub(super) fn divides(poly: &Poly) -> bool {
    poly.symbols().any(|symbol| {
        let mut bases =
            symbol.as_powers().into_iter().flat_map(Powers::factors).map(|(base, _)| base);
        is_inverse(symbol)
            || symbol.parts().any(divides)
            || bases.any(|base| base.degree() > 0 || base.is_zero())
    })
}

fn is_inverse(symbol: &Symbol) -> bool {
    symbol.argument_of(Function::Inverse).is_some()
}

/// Whether the symbol depends on more than `param`s.
fn has_integers(symbol: &Symbol) -> bool {
    symbol.is_integer() || symbol.parts().flat_map(Poly::symbols).any(has_integers)
}

fn common_denominator(poly: &Poly) -> Rational {
    poly.content().denominator()
}
