//! A formula for the sequence of a linear system.
//!
//! Its generating function is a quotient of polynomials, whose denominator divides the determinant
//! of `1 - z*matrix`. In lowest terms that gives the shortest recurrence. Each root that is a form
//! gives a power times a polynomial, and what is left is a `linrec`.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{
    Atom, Form, Function, Poly, Symbol, gcd, is_defined, meter,
};
use meanwhile_checker::exact::{Row, System};
use meanwhile_ir::{Cycles, Rational};

use super::factors::{factors, root};
use super::linear;
use super::poles::Poles;

/// The shortest formula that is found to have a value on all inputs.
pub(super) fn formula(system: &System, poles: &Poles) -> Option<Form> {
    let sequence = Sequence::of(system)?;
    let plain = sequence.as_linrec(&sequence.terms, &sequence.denominator)?;
    let closed = sequence.with_powers(system);
    let has_a_linrec = |form: &Form| {
        form.atoms()
            .iter()
            .any(|atom| atom.application().is_some_and(|f| f.function == Function::Linrec))
    };
    // Beside a `linrec`, a root only helps the reader if its coefficients are plain numbers.
    let is_numeric = sequence
        .terms
        .iter()
        .chain(&sequence.denominator)
        .all(|c| c.as_poly().is_some_and(|c| c.degree() == 0));
    match closed.filter(|closed| is_numeric || !has_a_linrec(closed)) {
        Some(closed) if is_defined(&closed, &system.region) => Some(closed),
        closed => {
            closed.iter().for_each(|closed| poles.note(closed, &system.region));
            Some(plain)
        }
    }
}

/// A sequence by its shortest recurrence.
struct Sequence {
    index: Symbol,
    /// Enough terms to start it.
    terms: Vec<Form>,
    /// The coefficients of the denominator of its generating function. The first is 1.
    denominator: Vec<Form>,
    /// For so many terms at the start the recurrence is no guide.
    transient: usize,
}

impl Sequence {
    fn of(system: &System) -> Option<Self> {
        let (z, order) = (Atom::Symbol(system.index), system.matrix.len());
        let terms = system.terms(order).ok()?;
        let determinants =
            blocks(&system.matrix).into_iter().map(|block| determinant(&system.matrix, &block));
        let mut below = vec![Form::from(1)];
        for determinant in determinants {
            below = product(&below, &determinant?, usize::MAX);
        }
        let series = |coefficients: &[Form]| {
            let horner = |rest: Form, c: &Form| rest * Form::from(z.clone()) + c;
            coefficients.iter().rev().fold(Form::ZERO, horner).numerator().clone()
        };
        let (above, below) = (series(&product(&terms, &below, order)), series(&below));
        let common = gcd(&above, &below);
        let (above, denominator) = (above.over(&common)?, normalised(&below.over(&common)?, &z)?);
        let count = above.by_powers_of(&z).len().max(denominator.len() - 1);
        let transient = count + 1 - denominator.len();
        Some(Self {
            index: system.index,
            terms: terms[..count.min(order)].to_vec(),
            denominator,
            transient,
        })
    }

    /// The sequence with a power for each root that is a form.
    fn with_powers(&self, system: &System) -> Option<Form> {
        let (t, z) = (Form::from(self.index), Atom::Symbol(self.index));
        let below = self.denominator.iter().rev().fold(Form::ZERO, |rest, c| rest * &t + c);
        let (mut bases, mut rest) = (Vec::new(), Poly::from(1));
        for (factor, count) in factors(below.numerator()) {
            match root(&factor, &z) {
                Some(root) => bases.push((root.inverse().ok()?, count)),
                None => rest = rest * factor.pow(count),
            }
        }
        let rest = normalised(&rest, &z)?;
        let parts = bases
            .iter()
            .flat_map(|(base, count)| (0..*count).map(move |k| (base, k)))
            .collect_vec();
        let at = |(base, k): (&Form, u32), n: usize| {
            base.pow(n as u32).scaled(&Rational::from(n as i64).pow(k))
        };

        // The recurrence of the rest wipes that out, and leaves equations for the parts alone.
        let terms = system.terms(self.terms.len()).ok()?;
        let equation = |n: usize| {
            let wiped = |term: &dyn Fn(usize) -> Form| {
                rest.iter().enumerate().map(|(j, c)| c * term(n - j)).sum()
            };
            parts
                .iter()
                .map(|part| wiped(&|n| at(*part, n)))
                .chain([wiped(&|n| terms[n].clone())])
                .collect()
        };
        let settled = self.transient + rest.len() - 1;
        let coefficients =
            linear::solve((settled..terms.len()).map(equation).collect(), parts.len())?;

        let mut formula = Form::ZERO;
        for ((base, k), c) in parts.iter().zip(&coefficients) {
            formula = formula + c * t.pow(*k) * base.power(t.clone()).ok()?;
        }
        let left = |n: usize| {
            &terms[n]
                - parts.iter().zip(&coefficients).map(|(part, c)| c * at(*part, n)).sum::<Form>()
        };
        Some(formula + self.as_linrec(&(0..settled).map(left).collect_vec(), &rest)?)
    }

    /// The sequence that starts with these terms, and whose generating function has this denominator.
    fn as_linrec(&self, terms: &[Form], denominator: &[Form]) -> Option<Form> {
        let from = |n: usize| {
            Form::apply(Function::Step, vec![Poly::from(self.index).plus(-(n as i64)).into()])
        };
        if denominator.len() == 1 {
            let only_at = |(n, term): (usize, &Form)| {
                Some(term * (if n == 0 { 1.into() } else { from(n).ok()? } - from(n + 1).ok()?))
            };
            return terms.iter().enumerate().map(only_at).sum();
        }
        let coefficients = denominator[1..]
            .iter()
            .map(|c| -c)
            .pad_using(terms.len(), |_| Form::ZERO)
            .collect_vec();
        // An enclosing loop needs a polynomial in its own symbols, so those stay outside.
        let is_outer = |x| {
            matches!(x, Symbol::Random(_))
                && terms.iter().all(|t| t.by_monomials(&|y| y == x).is_some())
        };
        let outer =
            BTreeSet::from_iter(terms.iter().flat_map(Form::symbols).filter(|x| is_outer(*x)));
        let mut parts = BTreeMap::new();
        for (n, term) in terms.iter().enumerate() {
            for (monomial, c) in term.by_monomials(&|x| outer.contains(&x))? {
                parts.entry(monomial).or_insert_with(|| vec![Form::ZERO; terms.len()])[n] = c;
            }
        }
        let part = |(monomial, first): (_, Vec<Form>)| {
            let operands = [self.index.into()].into_iter().chain(coefficients.clone()).chain(first);
            Some(Form::from(monomial) * Form::apply(Function::Linrec, operands.collect()).ok()?)
        };
        parts.into_iter().map(part).sum()
    }
}

/// The coefficients of a polynomial in `z`, divided by the first.
fn normalised(poly: &Poly, z: &Atom) -> Option<Vec<Form>> {
    let coefficients = poly.by_powers_of(z).into_iter().map(Form::from).collect_vec();
    coefficients.iter().map(|c| c.over(&coefficients[0]).ok()).collect()
}

/// At most so many coefficients of the product of two series.
fn product(a: &[Form], b: &[Form], most: usize) -> Vec<Form> {
    let term = |n: usize| (0..=n).filter_map(|j| Some(a.get(j)? * b.get(n - j)?)).sum();
    (0..most.min(a.len() + b.len() - 1)).map(term).collect()
}

/// The sets of entries that depend on each other. The others add nothing to the determinant.
fn blocks(matrix: &[Row]) -> Vec<Vec<usize>> {
    let links = matrix.iter().enumerate().flat_map(|(i, row)| row.keys().map(move |j| (i, *j)));
    let (cycles, mut blocks) =
        (Cycles::of(matrix.len(), links), BTreeMap::<usize, Vec<usize>>::new());
    for i in 0..matrix.len() {
        cycles.component(i).into_iter().for_each(|block| blocks.entry(block).or_default().push(i));
    }
    blocks.into_values().collect()
}

/// The coefficients of the determinant of `1 - z*block`, by the method of Faddeev and LeVerrier.
fn determinant(matrix: &[Row], block: &[usize]) -> Option<Vec<Form>> {
    let size = block.len();
    let (mut coefficients, mut adjugate) =
        (vec![Form::from(1)], vec![vec![Form::ZERO; size]; size]);
    for k in 1..=size {
        meter::spend(size.pow(3) / 4).ok()?;
        (0..size).for_each(|i| adjugate[i][i] = &adjugate[i][i] + &coefficients[k - 1]);
        let entry = |i: usize, j: usize| {
            block
                .iter()
                .zip(&adjugate)
                .filter_map(|(m, row)| Some(matrix[block[i]].get(m)? * &row[j]))
                .sum()
        };
        adjugate = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
        let trace: Form = (0..size).map(|i| adjugate[i][i].clone()).sum();
        coefficients.push(trace.scaled(&Rational::new(-1, k as i64)));
    }
    Some(coefficients)
}
