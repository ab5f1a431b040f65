//! Sparse affine forms, and the substitution on which every elimination and pivot rests.

use meanwhile_ir::Rational;

use crate::meter::work_of;

/// `constant + sum of coefficient * unknown`. The terms are sorted by unknown, and none is 0.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Form {
    pub constant: Rational,
    terms: Vec<(usize, Rational)>,
}

/// What a substitution did to the set of unknowns in a form.
pub enum Change {
    Entered,
    Left,
}

impl Form {
    /// The terms may come in any order, and repeat an unknown.
    pub fn new(constant: Rational, mut terms: Vec<(usize, Rational)>) -> Self {
        terms.sort_unstable_by_key(|(x, _)| *x);
        terms.dedup_by(|(y, later), (x, earlier)| {
            if x == y {
                *earlier += later;
            }
            x == y
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { constant, terms }
    }

    pub fn terms(&self) -> &[(usize, Rational)] {
        &self.terms
    }

    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|(x, _)| *x)
    }

    /// The coefficient of `x`, unless it is 0.
    pub fn get(&self, x: usize) -> Option<&Rational> {
        self.position(x).map(|at| &self.terms[at].1)
    }

    fn position(&self, x: usize) -> Option<usize> {
        self.terms.binary_search_by_key(&x, |(y, _)| *y).ok()
    }

    /// Takes the term of `x` out, and returns its coefficient.
    pub fn remove(&mut self, x: usize) -> Option<Rational> {
        self.position(x).map(|at| self.terms.remove(at).1)
    }

    pub fn at(&self, values: &[Rational]) -> Rational {
        let terms = self.terms.iter().filter(|(x, _)| !values[*x].is_zero());
        terms.fold(self.constant.clone(), |sum, (x, coefficient)| sum + coefficient * &values[*x])
    }

    /// Multiplies by a factor other than 0.
    pub fn scale(&mut self, factor: &Rational) {
        if !factor.is_one() {
            self.constant *= factor;
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        }
    }

    /// Scales by a positive factor, so that the coefficients are coprime integers.
    pub fn make_primitive(&mut self) {
        let divisor = self.terms.iter().fold(Rational::ZERO, |divisor, (_, c)| divisor.gcd(c));
        if !divisor.is_zero() {
            self.scale(&divisor.recip());
        }
    }

    /// Renames the unknowns, no two of them alike.
    pub fn renamed(mut self, name: impl Fn(usize) -> usize) -> Self {
        self.terms.iter_mut().for_each(|(x, _)| *x = name(*x));
        self.terms.sort_unstable_by_key(|(x, _)| *x);
        self
    }

    /// Solves `self = s` for `x`. In the result, `s` goes by the number that `x` had.
    pub fn solved_for(mut self, x: usize) -> Self {
        if let Some(at) = self.position(x) {
            let pivot = std::mem::replace(&mut self.terms[at].1, -Rational::ONE);
            self.scale(&-pivot.recip());
        }
        self
    }

    /// Puts `value`, which may mention `x`, in the place of `x`, and returns the work done.
    pub fn substitute(
        &mut self,
        x: usize,
        value: &Self,
        mut report: impl FnMut(usize, Change),
    ) -> usize {
        let Some(factor) = self.remove(x) else { return 1 };
        report(x, Change::Left);
        if !value.constant.is_zero() {
            self.constant += &(&factor * &value.constant);
        }
        let mut work = 2 + self.terms.len() / 4 + work_of(&self.constant);
        if value.terms.is_empty() {
            return work;
        }
        let merged = Vec::with_capacity(self.terms.len() + value.terms.len());
        let mut old = std::mem::replace(&mut self.terms, merged).into_iter();
        for (y, coefficient) in &value.terms {
            let smaller = old.as_slice().iter().take_while(|(z, _)| z < y).count();
            self.terms.extend(old.by_ref().take(smaller));
            let mut sum = &factor * coefficient;
            match old.as_slice().first() {
                Some((z, present)) if z == y => {
                    sum += present;
                    old.next();
                }
                _ => report(*y, Change::Entered),
            }
            work += work_of(&sum);
            if sum.is_zero() {
                report(*y, Change::Left);
            } else {
                self.terms.push((*y, sum));
            }
        }
        self.terms.extend(old);
        work
    }
}
