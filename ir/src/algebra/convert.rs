//! From a program's expressions and conditions to terms and cubes.

use itertools::iproduct;

use super::{Cube, Function, Poly, Rational, Symbol, Term, Test, exponents};
use crate::point::evaluate_on;
use crate::{Budget, Cond, Expr, Program, Relation, Special, Stop};

/// A condition as disjoint cubes that together cover every state.
#[derive(Debug, Clone, Default)]
pub struct Cases {
    /// Where it holds.
    pub holds: Vec<Cube>,
    /// Where it fails.
    pub fails: Vec<Cube>,
}

/// Converts the expressions of one program.
#[derive(Debug, Clone, Copy)]
pub struct Converter<'a> {
    /// The program, which says which variables are real.
    pub program: &'a Program,
    /// What the work is charged to.
    pub budget: &'a Budget,
}

const MAX_CASES: usize = 4096;

/// The work for the value of a constant such as `sum(i, 1, 100, 1/i^2)`.
const CONSTANT_WORK: u64 = 1_000_000;

impl Converter<'_> {
    /// The term that equals the expression in every state.
    pub fn term(&self, expr: &Expr) -> Result<Term, Stop> {
        Ok(match expr {
            Expr::Number(value) => Poly::from(value.clone()).into(),
            Expr::Var(var) => Poly::from(self.program.symbol(*var)).into(),
            Expr::Sum(parts) => parts.iter().map(|part| self.term(part)).sum::<Result<_, _>>()?,
            Expr::Product(parts) => self.product(parts.iter().map(|part| self.term(part)))?,
            Expr::Neg(e) => -&self.term(e)?,
            Expr::Inverse(e) => self.inverse(e)?,
            Expr::Power(e, exponent) => self.power(&self.term(e)?, *exponent)?,
            Expr::Exponential(b, e) => self.exponential(&self.term(b)?, &self.term(e)?)?,
            Expr::Div(e, divisor) => self.quotient(&self.term(e)?, divisor)?,
            Expr::Mod(e, divisor) => {
                let term = self.term(e)?;
                let quotient = self.quotient(&term, divisor)?;
                term - &match &**divisor {
                    Expr::Number(k) => quotient.scaled(k),
                    _ => quotient.times(&self.term(divisor)?, self.budget)?,
                }
            }
            Expr::Min(a, b) => self.min(&self.term(a)?, &self.term(b)?)?,
            Expr::Max(a, b) => self.max(&self.term(a)?, &self.term(b)?)?,
            Expr::Abs(e) => {
                let term = self.term(e)?;
                self.max(&term, &-&term)?
            }
            Expr::Bracket(cond) => bracket(&self.cond(cond)?.holds),
            Expr::Harmonic(e) => self.apply(Function::Harmonic, &self.term(e)?)?,
            Expr::Log2(e) => self.apply(Function::Log2, &self.term(e)?)?,
            Expr::Special(..) => Poly::from(self.constant(expr)?).into(),
        })
    }

    /// The value of an expression without variables, if that is exact and quickly found.
    fn constant(&self, expr: &Expr) -> Result<Rational, Stop> {
        if expr.any(&mut |part| matches!(part, Expr::Var(_))) {
            return Err(Stop::SpecialFunction);
        }
        let value = evaluate_on(expr, |_| Rational::ZERO, &self.budget.portion(CONSTANT_WORK));
        self.budget.check_clock()?;
        value.ok().and_then(|value| value.exact().cloned()).ok_or(Stop::SpecialFunction)
    }

    /// The term `max(expr, 0)`, which equals it throughout `context`.
    pub fn positive_part(&self, expr: &Expr, context: &Cube) -> Result<Term, Stop> {
        let term = self.term(expr)?.under(context, self.budget)?;
        if self.evidently_non_negative(expr, context)? {
            return Ok(term);
        }
        if let Expr::Product(factors) = expr
            && let [a, b] = factors.as_slice()
        {
            // By the signs of the factors, which keeps the brackets linear.
            let parts = |e: &Expr| {
                let term = self.term(e)?.under(context, self.budget)?;
                Ok((self.max(&term, &Term::ZERO)?, self.max(&-&term, &Term::ZERO)?))
            };
            let ((above_a, below_a), (above_b, below_b)) = (parts(a)?, parts(b)?);
            let both_below = below_a.times(&below_b, self.budget)?;
            return (above_a.times(&above_b, self.budget)? + both_below)
                .under(context, self.budget);
        }
        self.max(&term, &Term::ZERO)?.under(context, self.budget)
    }

    /// Whether its form shows that the expression is not negative in `context`.
    pub fn evidently_non_negative(&self, expr: &Expr, context: &Cube) -> Result<bool, Stop> {
        Ok(match expr {
            Expr::Number(value) => !value.is_negative(),
            Expr::Var(_) => {
                self.term(expr)?.as_poly().is_some_and(|e| context.shows_non_negative(e))
            }
            Expr::Sum(parts) | Expr::Product(parts) => {
                let square =
                    matches!((expr, parts.as_slice()), (Expr::Product(_), [a, b]) if a == b);
                let mut all = true;
                for part in parts {
                    all = all && self.evidently_non_negative(part, context)?;
                }
                square || all
            }
            Expr::Power(e, k) => k % 2 == 0 || self.evidently_non_negative(e, context)?,
            Expr::Inverse(e) | Expr::Exponential(e, _) => {
                self.evidently_non_negative(e, context)?
            }
            Expr::Div(a, b) => {
                self.evidently_non_negative(a, context)?
                    && self.evidently_non_negative(b, context)?
            }
            Expr::Mod(_, divisor) => matches!(&**divisor, Expr::Number(k) if k.is_positive()),
            Expr::Max(a, b) => {
                self.evidently_non_negative(b, context)?
                    || self.evidently_non_negative(a, context)?
            }
            Expr::Abs(_) | Expr::Bracket(_) | Expr::Harmonic(_) | Expr::Log2(_) => true,
            Expr::Special(Special::Factorial | Special::Binomial, _) => true,
            Expr::Neg(_) | Expr::Min(..) | Expr::Special(..) => false,
        })
    }

    /// Disjoint cubes that cover every state, each with the values of the expressions there.
    pub fn values(&self, exprs: &[&Expr]) -> Result<Vec<(Cube, Vec<Poly>)>, Stop> {
        let mut all = vec![(Cube::TRUE, Vec::new())];
        for expr in exprs {
            let cases = self.term(expr)?.cases(self.budget)?;
            if all.len() * cases.len() > MAX_CASES {
                return Err(Stop::TooLarge);
            }
            let extend = |((cube, values), (case, value)): (&(Cube, Vec<Poly>), &(Cube, Poly))| {
                Some((cube.and(case)?, values.iter().chain([value]).cloned().collect()))
            };
            all = iproduct!(&all, &cases).filter_map(extend).collect();
        }
        Ok(all)
    }

    /// Where a condition holds and where it fails.
    pub fn cond(&self, cond: &Cond) -> Result<Cases, Stop> {
        match cond {
            Cond::Constant(holds) => Ok(Test::Always(*holds).into()),
            Cond::Not(cond) => Ok(self.cond(cond)?.negated()),
            Cond::And(parts) => self.all(parts.iter().map(|part| self.cond(part))),
            Cond::Or(parts) => {
                Ok(self.all(parts.iter().map(|part| Ok(self.cond(part)?.negated())))?.negated())
            }
            Cond::Compare(a, relation, b) => {
                let difference = self.term(a)? - &self.term(b)?;
                let at_least = || self.non_negative(&difference);
                let at_most = || self.non_negative(&-&difference);
                Ok(match relation {
                    Relation::AtLeast => at_least()?,
                    Relation::AtMost => at_most()?,
                    Relation::Less => at_least()?.negated(),
                    Relation::Greater => at_most()?.negated(),
                    Relation::Equal => self.all([at_least(), at_most()])?,
                    Relation::Unequal => self.all([at_least(), at_most()])?.negated(),
                })
            }
        }
    }

    /// The conjunction of conditions.
    pub fn all(&self, parts: impl IntoIterator<Item = Result<Cases, Stop>>) -> Result<Cases, Stop> {
        let mut all = Cases::from(Test::Always(true));
        for part in parts {
            let part = part?;
            let pairs = all.holds.len() * (part.holds.len() + part.fails.len());
            if pairs + all.fails.len() > MAX_CASES {
                return Err(Stop::TooLarge);
            }
            self.budget.spend(pairs * (10 + all.holds.first().map_or(0, |c| c.atoms().len())))?;
            all.fails.extend(iproduct!(&all.holds, &part.fails).filter_map(|(a, b)| a.and(b)));
            all.holds = iproduct!(&all.holds, &part.holds).filter_map(|(a, b)| a.and(b)).collect();
        }
        Ok(all)
    }

    /// Where `term >= 0`. No atom of the result divides.
    pub fn non_negative(&self, term: &Term) -> Result<Cases, Stop> {
        let mut all = Cases::default();
        for (cube, poly) in term.cases(self.budget)? {
            for (cube, numerator, _) in self.fractions(cube, poly)? {
                let test = exponents::as_linear(&numerator, self.budget)?;
                let case = Cases::from(test.unwrap_or_else(|| Test::non_negative(&numerator)));
                all.holds.extend(case.holds.iter().filter_map(|side| side.and(&cube)));
                all.fails.extend(case.fails.iter().filter_map(|side| side.and(&cube)));
            }
        }
        Ok(all)
    }

    /// Splits `cube` by the signs of denominators, and writes `poly` in each part as a numerator
    /// that does not divide over a positive denominator.
    fn fractions(&self, cube: Cube, poly: Poly) -> Result<Vec<(Cube, Poly, Poly)>, Stop> {
        let (mut done, mut open) = (Vec::new(), vec![(cube, poly, Poly::from(1))]);
        while let Some((cube, above, below)) = open.pop() {
            let Some(e) = above.arguments_of(Function::Inverse).pop_first() else {
                done.push((cube, above, below));
                continue;
            };
            let (cleared, widened) = (above.cleared(e, self.budget)?, below.times(e, self.budget)?);
            if let Some(cube) = cube.clone().with_test(Test::positive(&-e)) {
                open.push((cube, -&cleared, -&widened));
            }
            if let Some(cube) = cube.clone().with_test(Test::positive(e)) {
                open.push((cube, cleared, widened));
            }
            if let Some(cube) = cube.with_non_negative(e).and_then(|c| c.with_non_negative(&-e)) {
                let divides = |s: &Symbol| s.argument_of(Function::Inverse) == Some(e);
                open.push((cube, above.filter(|monomial| !monomial.iter().any(divides)), below));
            }
            if done.len() + open.len() > MAX_CASES {
                return Err(Stop::TooLarge);
            }
        }
        Ok(done)
    }

    /// The greater of two terms in every state.
    pub fn max(&self, a: &Term, b: &Term) -> Result<Term, Stop> {
        let shared = a.shared_with(b);
        let (a, b) = (a.clone() - &shared, b.clone() - &shared);
        Ok(shared + self.choose(&self.non_negative(&(a.clone() - &b))?, &a, &b)?)
    }

    /// The lesser of two terms in every state.
    pub fn min(&self, a: &Term, b: &Term) -> Result<Term, Stop> {
        Ok(-&self.max(&-a, &-b)?)
    }

    /// `a` where the condition holds and `b` where it fails.
    pub fn choose(&self, cases: &Cases, a: &Term, b: &Term) -> Result<Term, Stop> {
        self.budget.spend(5 * (a.size() * cases.holds.len() + b.size() * cases.fails.len()))?;
        let sides =
            cases.holds.iter().map(|cube| (cube, a)).chain(cases.fails.iter().map(|c| (c, b)));
        let mut sum = Term::ZERO;
        for (cube, term) in sides {
            sum = sum + term.guarded(cube);
            sum.check_size()?;
        }
        Ok(sum)
    }

    /// One over a term.
    pub fn reciprocal(&self, term: &Term) -> Result<Term, Stop> {
        let mut result = Term::ZERO;
        for (cube, poly) in term.cases(self.budget)? {
            if poly.size() == 1 {
                result.push(cube, poly.apply(Function::Inverse)?);
                continue;
            }
            for (cube, above, below) in self.fractions(cube, poly)? {
                result.push(cube, below.times(&above.apply(Function::Inverse)?, self.budget)?);
            }
        }
        Ok(result)
    }

    /// The quotient, rounded down.
    fn quotient(&self, dividend: &Term, divisor: &Expr) -> Result<Term, Stop> {
        let exact = match divisor {
            Expr::Number(k) if !k.is_zero() => dividend.scaled(&k.recip()),
            _ => dividend.times(&self.inverse(divisor)?, self.budget)?,
        };
        self.apply(Function::Floor, &exact)
    }

    /// Inverts factor by factor, so that a denominator keeps its factors.
    fn inverse(&self, expr: &Expr) -> Result<Term, Stop> {
        match expr {
            Expr::Product(parts) => self.product(parts.iter().map(|part| self.inverse(part))),
            Expr::Power(e, exponent) => self.power(&self.inverse(e)?, *exponent),
            Expr::Inverse(e) => self.term(e),
            _ => self.reciprocal(&self.term(expr)?),
        }
    }

    /// A power of a term.
    pub fn power(&self, base: &Term, exponent: u32) -> Result<Term, Stop> {
        self.product((0..exponent).map(|_| Ok(base.clone())))
    }

    /// A power with an integer exponent. A base that divides gives one power for its numerator, and
    /// one for its denominator.
    pub fn exponential(&self, base: &Term, exponent: &Term) -> Result<Term, Stop> {
        let (mut result, exponents) = (Term::ZERO, exponent.cases(self.budget)?);
        for (cube, base) in base.cases(self.budget)? {
            for ((cube, above, below), (case, e)) in
                iproduct!(self.fractions(cube, base)?, &exponents)
            {
                let Some(cube) = cube.and(case) else { continue };
                // `(p/2)^e` is `(1/2)^e * p^e`, and `(2 - 2*p)^e` is `2^e * (1 - p)^e`.
                let primitive = |(base, e): (Poly, Poly)| {
                    let scale = Some(base.content().abs())
                        .filter(Rational::is_positive)
                        .unwrap_or(Rational::ONE);
                    [(base.scaled(&scale.recip()), e.clone()), (scale.into(), e)]
                };
                let factors = [(above, e.clone()), (below, -e)].into_iter().flat_map(primitive);
                result.push(cube, Poly::powers(factors, self.budget)?);
                result.check_size()?;
            }
        }
        Ok(result)
    }

    fn product(&self, mut factors: impl Iterator<Item = Result<Term, Stop>>) -> Result<Term, Stop> {
        factors.try_fold(Poly::from(1).into(), |all: Term, factor| all.times(&factor?, self.budget))
    }

    fn apply(&self, function: Function, term: &Term) -> Result<Term, Stop> {
        let cases = term.cases(self.budget)?.into_iter();
        cases.map(|(cube, poly)| Ok((cube, poly.apply(function)?))).collect()
    }
}

/// 1 on the disjoint cubes, and 0 elsewhere.
fn bracket(cubes: &[Cube]) -> Term {
    cubes.iter().map(|cube| (cube.clone(), Rational::ONE.into())).collect()
}

impl Cases {
    /// The opposite condition.
    pub fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }

    /// 1 where the condition holds, else 0.
    pub fn bracket(&self) -> Term {
        bracket(&self.holds)
    }
}

impl From<Test> for Cases {
    fn from(test: Test) -> Self {
        match test {
            Test::Always(true) => Self { holds: vec![Cube::TRUE], fails: Vec::new() },
            Test::Always(false) => Self { holds: Vec::new(), fails: vec![Cube::TRUE] },
            Test::Where(atom) => {
                Self { fails: vec![atom.negated().into()], holds: vec![atom.into()] }
            }
        }
    }
}
