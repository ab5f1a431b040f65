//! The form that an expression has in a region.
//!
//! A test that the region leaves open is [`Gap::Undecided`], so the caller goes on by cases. Only
//! a test of the index of a sum becomes a bracket.

use std::collections::BTreeMap;

use meanwhile_ir::{Cond, Expr, Relation, Special, Var};

use super::algebra::{Constraint, Form, Function, Gap, Region, Symbol, is_non_zero, meter};
use super::pieces::bracket;

/// The value of each variable that has one.
pub type State = BTreeMap<Var, Form>;

/// Evaluates expressions.
pub struct Values<'a> {
    state: &'a State,
    region: &'a Region,
    /// The indices of the enclosing sums and products by their labels, the innermost last.
    indices: Vec<(u32, Symbol)>,
}

impl<'a> Values<'a> {
    /// For a state whose forms have values throughout the region.
    pub fn new(state: &'a State, region: &'a Region) -> Self {
        Self { state, region, indices: Vec::new() }
    }

    /// A form that has the value of the expression throughout the region.
    pub fn of(&self, expr: &Expr) -> Result<Form, Gap> {
        meter::spend(2)?;
        let floor = |x: Form| Form::apply(Function::Floor, vec![x]);
        Ok(match expr {
            Expr::Number(number) => number.clone().into(),
            Expr::Var(var) => {
                self.state.get(var).ok_or(Gap::Outside("a variable has no known value"))?.clone()
            }
            Expr::Sum(terms) => terms.iter().map(|term| self.of(term)).sum::<Result<_, _>>()?,
            Expr::Product(factors) => product(factors.iter().map(|factor| self.of(factor)))?,
            Expr::Neg(e) => -&self.of(e)?,
            Expr::Inverse(e) => self.inverse(&self.of(e)?)?,
            Expr::Power(e, exponent) => self.of(e)?.power(i64::from(*exponent))?,
            Expr::Exponential(base, exponent) => self.power(&self.of(base)?, self.of(exponent)?)?,
            Expr::Div(a, b) => floor(self.of(a)? * self.inverse(&self.of(b)?)?)?,
            Expr::Mod(a, b) => {
                let (a, b) = (self.of(a)?, self.of(b)?);
                &a - floor(&a * self.inverse(&b)?)? * b
            }
            Expr::Min(a, b) => -&self.max(&-&self.of(a)?, &-&self.of(b)?)?,
            Expr::Max(a, b) => self.max(&self.of(a)?, &self.of(b)?)?,
            Expr::Abs(e) => {
                let value = self.of(e)?;
                self.max(&value, &-&value)?
            }
            Expr::Bracket(cond) => self.truth(cond)?,
            Expr::Harmonic(e) => Form::apply(Function::Harmonic, vec![self.of(e)?])?,
            Expr::Log2(_) => return Err(Gap::Outside("no exact formula has a logarithm")),
            Expr::Special(special, operands) => self.special(*special, operands)?,
        })
    }

    /// Whether the condition holds.
    pub fn holds(&self, cond: &Cond) -> Result<bool, Gap> {
        Ok(self.truth(cond)?.is_one())
    }

    /// The form of each expression.
    pub fn of_all<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Form>, Gap> {
        exprs.into_iter().map(|expr| self.of(expr)).collect()
    }

    /// The form of `max(expr, 0)`.
    pub fn positive_part(&self, expr: &Expr) -> Result<Form, Gap> {
        let value = self.of(expr)?;
        if self.region.shows_sign(&value, false) {
            Ok(value)
        } else {
            self.max(&value, &Form::ZERO)
        }
    }

    /// Whether no form is below 0.
    pub fn are_non_negative(&self, forms: impl IntoIterator<Item = Form>) -> Result<bool, Gap> {
        Ok(product(forms.into_iter().map(|form| self.step(&form, false)))?.is_one())
    }

    /// The greater of two forms.
    fn max(&self, a: &Form, b: &Form) -> Result<Form, Gap> {
        let lead = a - b;
        // Where the two may be equal and the first is never ahead, there is no need for cases.
        if self.region.shows_sign(&-&lead, false) {
            return Ok(b.clone());
        }
        Ok(self.step(&lead, false)? * lead + b)
    }

    fn truth(&self, cond: &Cond) -> Result<Form, Gap> {
        let not = |truth: Form| Form::from(1) - truth;
        Ok(match cond {
            Cond::Constant(holds) => i64::from(*holds).into(),
            Cond::Not(inner) => not(self.truth(inner)?),
            Cond::And(parts) => product(parts.iter().map(|part| self.truth(part)))?,
            Cond::Or(parts) => not(product(parts.iter().map(|part| self.truth(part).map(not)))?),
            Cond::Compare(a, relation, b) => {
                let lead = self.of(a)? - self.of(b)?;
                let is_zero = || product([&lead, &-&lead].into_iter().map(|e| self.step(e, false)));
                match relation {
                    Relation::AtLeast => self.step(&lead, false)?,
                    Relation::Greater => self.step(&lead, true)?,
                    Relation::AtMost => self.step(&-&lead, false)?,
                    Relation::Less => self.step(&-&lead, true)?,
                    Relation::Equal => is_zero()?,
                    Relation::Unequal => not(is_zero()?),
                }
            }
        })
    }

    /// `[form >= 0]`, or `[form > 0]`.
    fn step(&self, form: &Form, is_strict: bool) -> Result<Form, Gap> {
        let test = self.region.comparison(form, is_strict)?;
        match self.region.decide(&test) {
            Err(Gap::Undecided(_)) if self.reads_an_index(&test) => bracket(&test),
            verdict => Ok(i64::from(verdict?).into()),
        }
    }

    fn reads_an_index(&self, test: &Constraint) -> bool {
        test.reads(&|symbol| self.indices.iter().any(|(_, index)| *index == symbol))
    }

    fn is_zero(&self, form: &Form) -> Result<bool, Gap> {
        let above = form.numerator();
        Ok(!is_non_zero(above, self.region)
            && self.region.decide_all(&[above, &-above].map(Constraint::non_negative))?)
    }

    /// As in every expression, `1/0` is 0.
    fn inverse(&self, form: &Form) -> Result<Form, Gap> {
        if self.is_zero(form)? { Ok(Form::ZERO) } else { form.inverse() }
    }

    fn power(&self, base: &Form, exponent: Form) -> Result<Form, Gap> {
        let has_a_value = self.region.shows_non_zero(base.numerator())
            || self.region.decide(&self.region.comparison(&exponent, false)?)?
            || !self.is_zero(base)?;
        if has_a_value { base.power(exponent) } else { Ok(Form::ZERO) }
    }

    fn special(&self, special: Special, operands: &[Expr]) -> Result<Form, Gap> {
        let all = || self.of_all(operands);
        match (special, operands) {
            (Special::Factorial, [n]) => {
                let n = self.of(n)?;
                match self.region.decide(&self.region.comparison(&n, false)?)? {
                    true => Form::apply(Function::Factorial, vec![n]),
                    false => Ok(Form::ZERO),
                }
            }
            (Special::Binomial, _) => Form::apply(Function::Binomial, all()?),
            (Special::Linrec, _) => Form::apply(Function::Linrec, all()?),
            (Special::Sum(label), [first, last, body]) => {
                self.fold(Function::Sum, label, [first, last], body)
            }
            (Special::Product(label), [first, last, body]) => {
                self.fold(Function::Product, label, [first, last], body)
            }
            (Special::Index(label), _)
                if let Some((_, index)) = self.indices.iter().rfind(|(own, _)| *own == label) =>
            {
                Ok((*index).into())
            }
            _ => Err(Gap::Outside("a function has the wrong operands")),
        }
    }

    fn fold(
        &self,
        function: Function,
        label: u32,
        [first, last]: [&Expr; 2],
        body: &Expr,
    ) -> Result<Form, Gap> {
        let (first, last) = (self.of(first)?, self.of(last)?);
        let Some((from, to)) = first.as_integer().zip(last.as_integer()) else {
            return Err(Gap::Outside("the end of a range may be no integer"));
        };
        let index = Symbol::unused(self.indices.iter().map(|(_, index)| *index));
        let region = &self.region.between(from, index, to);
        let indices = self.indices.iter().copied().chain([(label, index)]).collect();
        let inner = Values { state: self.state, region, indices };
        match inner.of(body) {
            Err(Gap::Undecided(test)) if inner.reads_an_index(&test) => {
                Err(Gap::Outside("a term of a sum or a product may divide by 0"))
            }
            body => Form::fold(function, index, first, last, &body?),
        }
    }
}

/// The factors after one that is 0 are not looked at.
fn product(factors: impl Iterator<Item = Result<Form, Gap>>) -> Result<Form, Gap> {
    let mut product = Form::from(1);
    for factor in factors {
        product = product * factor?;
        if product.is_zero() {
            break;
        }
    }
    Ok(product)
}
