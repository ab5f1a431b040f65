//! Sums of polynomials with Iverson brackets: the expectations that the transformer works on.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

use itertools::iproduct;

use super::list::{Item, List};
use super::{Atom, Cube, Function, Poly, Rational, Substitution, Symbol, Test, exponents};
use crate::{Budget, Direction, Stop, Var, fuse};

/// A sum of pieces `[cube]*poly`. The cubes are sorted and distinct but may overlap, and no polynomial is 0.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(List<(Cube, Poly)>);

const MAX_PIECES: usize = 20_000;

impl Term {
    /// The term 0.
    pub const ZERO: Self = Self(List::EMPTY);

    /// `[cube]*poly`.
    pub fn piece(cube: Cube, poly: Poly) -> Self {
        if poly.is_zero() { Self::ZERO } else { Self(List::new(vec![(cube, poly)])) }
    }

    /// `[test]*poly`.
    pub fn when(test: Test, poly: Poly) -> Self {
        Cube::TRUE.with_test(test).map_or(Self::ZERO, |cube| Self::piece(cube, poly))
    }

    /// Its pieces, the one without a bracket first.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = (&Cube, &Poly)> + Clone {
        self.0.iter().map(|(cube, poly)| (cube, poly))
    }

    /// Every occurrence of an atom in a bracket.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.pieces().flat_map(|(cube, _)| cube.atoms())
    }

    /// Whether it has no piece.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The polynomial that it is, if it has no bracket.
    pub fn as_poly(&self) -> Option<&Poly> {
        static ZERO: Poly = Poly::ZERO;
        match &*self.0 {
            [] => Some(&ZERO),
            [(cube, poly)] if cube.is_true() => Some(poly),
            _ => None,
        }
    }

    /// The number of atoms and monomials in it.
    pub fn size(&self) -> usize {
        self.pieces().map(|(cube, poly)| cube.atoms().len() + poly.size()).sum()
    }

    /// Whether a variable that `wanted` picks occurs in it.
    pub fn reads(&self, wanted: &impl Fn(Var) -> bool) -> bool {
        self.pieces().any(|(cube, poly)| cube.reads(wanted) || poly.reads(wanted))
    }

    /// The variables that occur in it.
    pub fn vars(&self) -> BTreeSet<Var> {
        let mut found = BTreeSet::new();
        for (cube, poly) in self.pieces() {
            cube.collect_vars(&mut found);
            poly.collect_vars(&mut found);
        }
        found
    }

    /// Whether its form shows that its value is always an integer.
    pub fn is_integer(&self) -> bool {
        self.pieces().all(|(_, poly)| poly.is_integer())
    }

    /// Whether it holds an unknown.
    pub fn has_unknowns(&self) -> bool {
        self.pieces().any(|(_, poly)| poly.symbols().any(Symbol::is_unknown))
    }

    /// Adds `[cube]*poly`.
    pub fn push(&mut self, cube: Cube, poly: Poly) {
        if poly.is_zero() {
            return;
        }
        match self.place_of(&cube) {
            Err(index) => self.0.insert(index, (cube, poly)),
            Ok(index) => match &self.0[index].1 + poly {
                sum if sum.is_zero() => self.0.remove(index),
                sum => self.0.replace(index, (cube, sum)),
            },
        }
    }

    /// Where the piece with this cube is, or else where it would go.
    fn place_of(&self, cube: &Cube) -> Result<usize, usize> {
        match self.0.last() {
            // Pieces mostly come in their order.
            Some((last, _)) if last < cube => Err(self.0.len()),
            _ => self.0.binary_search_by(|(other, _)| other.cmp(cube)),
        }
    }

    /// The term times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::ZERO;
        }
        Self(self.pieces().map(|(cube, poly)| (cube.clone(), poly.scaled(factor))).collect())
    }

    /// `[guard]*self`.
    pub fn guarded(&self, guard: &Cube) -> Self {
        self.pieces().filter_map(|(cube, poly)| Some((cube.and(guard)?, poly.clone()))).collect()
    }

    /// The product of two terms.
    pub fn times(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        budget.spend(self.size() * other.0.len() + other.size() * self.0.len())?;
        fuse::charge(10 + 20 * self.0.len() * other.0.len());
        let mut product = Self::ZERO;
        for ((c, p), (d, q)) in iproduct!(self.pieces(), other.pieces()) {
            if let Some(cube) = c.and(d) {
                product.push(cube, p.times(q, budget)?);
                product.check_size()?;
            }
        }
        Ok(product)
    }

    /// Fails if it has more pieces than any proof could go through.
    pub fn check_size(&self) -> Result<(), Stop> {
        if self.0.len() > MAX_PIECES { Err(Stop::TooLarge) } else { Ok(()) }
    }

    /// The summands that it has in common with `other`.
    pub fn shared_with(&self, other: &Self) -> Self {
        let shared = |(cube, poly): (&Cube, &Poly)| {
            Some((cube.clone(), poly.shared_with(&other.0[other.place_of(cube).ok()?].1)))
        };
        self.pieces().filter_map(shared).collect()
    }

    /// The term with symbols replaced.
    pub fn substitute(&self, with: &Substitution, budget: &Budget) -> Result<Self, Stop> {
        let mut pieces = Vec::with_capacity(self.0.len());
        for (cube, poly) in self.pieces() {
            if let Some(cube) = cube.substitute(with, budget)? {
                pieces.push((cube, poly.substitute(with, budget)?));
            }
        }
        Ok(Self::normalised(pieces))
    }

    /// The term with `value` for one variable.
    pub fn assign(&self, var: Var, value: &Poly, budget: &Budget) -> Result<Self, Stop> {
        self.substitute(&|symbol| (*symbol == Symbol::Var(var)).then(|| value.clone()), budget)
    }

    /// A term that equals this one throughout `context`, without the brackets that the context
    /// evidently decides.
    pub fn under(&self, context: &Cube, budget: &Budget) -> Result<Self, Stop> {
        budget.spend(3 * self.size())?;
        let mut pieces = Vec::with_capacity(self.0.len());
        for (cube, poly) in self.pieces() {
            let Some(open) = cube.under(context) else { continue };
            let Some(open) = exponents::with_linear_atoms(open, context, budget)? else { continue };
            if !poly.symbols().any(Symbol::is_compound) {
                pieces.push((open, poly.clone()));
            } else if let Some(region) = context.and(&open) {
                pieces.push((open, simplify_functions(poly, &region, budget)?));
            }
        }
        Ok(Self::normalised(pieces))
    }

    /// The sum of pieces that are in no order.
    fn normalised(mut pieces: Vec<(Cube, Poly)>) -> Self {
        if !pieces.is_sorted_by(|a, b| a.0 < b.0) {
            pieces.sort_by(|a, b| a.0.cmp(&b.0));
            pieces.dedup_by(|later, kept| {
                let same = later.0 == kept.0;
                if same {
                    kept.1 = &kept.1 + &later.1;
                }
                same
            });
        }
        pieces.retain(|(_, poly)| !poly.is_zero());
        Self(List::new(pieces))
    }

    /// Disjoint cubes that cover every state, each with the polynomial that the term is there.
    pub fn cases(&self, budget: &Budget) -> Result<Vec<(Cube, Poly)>, Stop> {
        let (mut cases, mut open) = (Vec::new(), vec![(Cube::TRUE, self.clone())]);
        while let Some((cube, term)) = open.pop() {
            let Some(atom) = term.atoms().next() else {
                cases.push((cube, term.as_poly().cloned().unwrap_or_default()));
                continue;
            };
            for side in [atom.negated(), atom.clone()] {
                if let Some(cube) = cube.clone().with(side) {
                    let term = term.under(&cube, budget)?;
                    open.push((cube, term));
                }
            }
            if cases.len() + open.len() > MAX_PIECES {
                return Err(Stop::TooLarge);
            }
        }
        Ok(cases)
    }
}

impl Poly {
    /// The polynomial with a term for each factor `symbol`. Inside functions the symbol stays.
    pub fn compose(&self, symbol: &Symbol, value: &Term, budget: &Budget) -> Result<Term, Stop> {
        let mut powers = self.by_powers_of(symbol).into_iter().rev();
        powers.try_fold(Term::ZERO, |horner, power| Ok(horner.times(value, budget)? + power.into()))
    }
}

/// Merges powers, drops the functions that are 0 in `region`, and cancels `e * 1/e` where `e` is not 0 there.
fn simplify_functions(poly: &Poly, region: &Cube, budget: &Budget) -> Result<Poly, Stop> {
    let has_powers = poly.symbols().any(|symbol| symbol.as_powers().is_some());
    let merged = has_powers.then(|| poly.with_powers_merged(region, budget)).transpose()?;
    let poly = merged.as_ref().unwrap_or(poly);
    let vanishes = |symbol: &Symbol| {
        let Symbol::Apply(applied) = symbol else { return false };
        match applied.function {
            Function::Floor => false,
            Function::Harmonic => region.shows_non_negative(&-&applied.argument),
            Function::Log2 => region.shows_non_negative(&-&applied.argument.plus(-1)),
            Function::Inverse => region.shows_zero(&applied.argument),
        }
    };
    let symbols: BTreeSet<&Symbol> = poly.symbols().filter(|s| s.is_compound()).collect();
    let zeros: BTreeSet<&Symbol> =
        symbols.iter().copied().filter(|symbol| vanishes(symbol)).collect();
    let mut result = poly.filter(|monomial| !monomial.iter().any(|symbol| zeros.contains(symbol)));
    for symbol in symbols {
        let Some(e) = symbol.argument_of(Function::Inverse) else { continue };
        if region.shows(&Test::positive(e)) || region.shows(&Test::positive(&-e)) {
            // Horner's scheme, where each `q*e + r` over `e` becomes `q + r/e`.
            let (mut carried, mut remainders) = (Poly::ZERO, Poly::ZERO);
            let powers = result.by_powers_of(symbol);
            for coefficient in powers[1..].iter().rev() {
                let (quotient, remainder) = (coefficient + carried).divided(e, budget)?;
                remainders = (remainders + remainder) * Poly::from(symbol.clone());
                carried = quotient;
            }
            result = &powers[0] + carried + remainders;
        }
    }
    Ok(result)
}

impl Item for (Cube, Poly) {}

impl Extend<(Cube, Poly)> for Term {
    fn extend<I: IntoIterator<Item = (Cube, Poly)>>(&mut self, pieces: I) {
        pieces.into_iter().for_each(|(cube, poly)| self.push(cube, poly));
    }
}

impl FromIterator<(Cube, Poly)> for Term {
    fn from_iter<I: IntoIterator<Item = (Cube, Poly)>>(pieces: I) -> Self {
        Self::normalised(pieces.into_iter().collect())
    }
}

impl From<Poly> for Term {
    fn from(poly: Poly) -> Self {
        Self::piece(Cube::TRUE, poly)
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Self {
        Poly::from(value).into()
    }
}

impl Add for Term {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (mut long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        long.extend(short.0.iter().cloned());
        long
    }
}

impl Sub<&Term> for Term {
    type Output = Self;
    fn sub(mut self, other: &Self) -> Self {
        self.extend(other.pieces().map(|(cube, poly)| (cube.clone(), -poly)));
        self
    }
}

impl Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        Term::ZERO - self
    }
}

impl Sum for Term {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut summands: BTreeMap<Cube, Vec<Poly>> = BTreeMap::new();
        for (cube, poly) in terms.flat_map(|term| term.0.into_vec()) {
            summands.entry(cube).or_default().push(poly);
        }
        summands.into_iter().map(|(cube, polys)| (cube, polys.into_iter().sum())).collect()
    }
}

impl Direction {
    /// The term that is not negative just where `bound` lies on this side of `quantity`.
    pub fn slack(self, bound: &Term, quantity: &Term) -> Term {
        match self {
            Self::Upper => bound.clone() - quantity,
            Self::Lower => quantity.clone() - bound,
        }
    }
}
