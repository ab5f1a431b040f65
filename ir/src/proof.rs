//! The language of proofs that a term is not negative.
//!
//! A proof is a tree. Each inner node rewrites the [`Goal`] or splits it, and each leaf is an
//! identity between polynomials. The search builds proofs and the checker verifies them; what a
//! step *does* is here so that both agree, and whether it is *allowed* is the checker's to say.

use crate::algebra::{Atom, Cube, Function, Poly, Rational, Symbol, Term, Test};
use crate::lemmas::Lemma;
use crate::{Budget, Stop};

/// The claim that `term >= 0` wherever `path` holds.
#[derive(Debug, Clone)]
pub struct Goal {
    /// What is known.
    pub path: Cube,
    /// The term, without the brackets that the path evidently decides.
    pub term: Term,
}

/// A proof as a list: the tree's nodes in preorder, with a split's first side before its second.
/// A goal whose path is evidently contradictory is closed at once and takes no step.
pub type Proof = Vec<Step>;

/// A node of a proof.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Step {
    /// Goes on where the atom holds, and then where it fails.
    Split(Atom),
    /// Goes on with this part of the term, and then with the rest.
    Separate(Term),
    /// Replaces a symbol by a polynomial that the path makes equal to it.
    Substitute(Symbol, Poly),
    /// Writes `H(e)` as `H(e - 1) + [e >= 1]/e`, for an integer `e`.
    Unfold(Poly),
    /// Multiplies the term by a polynomial that the path makes positive, and cancels.
    Clear(Poly),
    /// Adds the conclusion of a lemma to the path, which shows its premises.
    Lemma(Lemma),
    /// A leaf: the term is this sum, plus a number that is not negative (Handelman).
    Combine(Vec<Product>),
    /// A leaf: this sum is a number below what the path allows, so the path is empty (Farkas).
    Refute(Vec<Product>),
}

/// A multiplier that is not negative, times factors that are not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Product {
    /// The multiplier.
    pub multiplier: Rational,
    /// The factors.
    pub factors: Vec<Factor>,
}

/// `e*(e - 1)*...`, for the slack `e` of an atom that the path shows. It is not negative if it
/// has one factor, or if `e` is an integer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Factor {
    /// The atom.
    pub atom: Atom,
    /// The number of factors.
    pub count: usize,
}

impl Goal {
    /// The goal, or `None` if it is closed at once.
    pub fn new(path: Option<Cube>, term: &Term, budget: &Budget) -> Result<Option<Self>, Stop> {
        let Some(path) = path else { return Ok(None) };
        budget.spend(10 + 2 * path.atoms().len())?;
        let term = term.under(&path, budget)?;
        Ok(Some(Self { path, term }))
    }

    /// Whether the term is a number that is not negative.
    pub fn is_evident(&self) -> bool {
        self.term.as_poly().and_then(Poly::as_constant).is_some_and(|c| !c.is_negative())
    }

    /// The goal where the comparisons hold too.
    pub fn assuming(
        &self,
        tests: impl IntoIterator<Item = Test>,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        Self::new(
            tests.into_iter().try_fold(self.path.clone(), Cube::with_test),
            &self.term,
            budget,
        )
    }

    /// The goal after [`Step::Substitute`].
    pub fn substituted(
        &self,
        symbol: &Symbol,
        value: &Poly,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let with = |other: &Symbol| (other == symbol).then(|| value.clone());
        Self::new(
            self.path.substitute(&with, budget)?,
            &self.term.substitute(&with, budget)?,
            budget,
        )
    }

    /// The goal after [`Step::Unfold`].
    pub fn unfolded(&self, e: &Poly, budget: &Budget) -> Result<Option<Self>, Stop> {
        let harmonic = e.clone().apply(Function::Harmonic)?;
        let Some(symbol) = harmonic.as_symbol() else { return Ok(Some(self.clone())) };
        let last = Term::when(Test::positive(e), e.clone().apply(Function::Inverse)?);
        let value = last + e.plus(-1).apply(Function::Harmonic)?.into();
        let mut term = Term::ZERO;
        for (cube, poly) in self.term.pieces() {
            term = term + poly.compose(symbol, &value, budget)?.guarded(cube);
        }
        Self::new(Some(self.path.clone()), &term, budget)
    }

    /// The goal after [`Step::Clear`].
    pub fn cleared(&self, positive: &Poly, budget: &Budget) -> Result<Option<Self>, Stop> {
        let scale = positive.content();
        let denominator = positive.scaled(&scale.recip());
        let clear = |(cube, poly): (&Cube, &Poly)| {
            Ok((cube.clone(), poly.cleared(&denominator, budget)?.scaled(&scale)))
        };
        Self::new(
            Some(self.path.clone()),
            &self.term.pieces().map(clear).collect::<Result<_, _>>()?,
            budget,
        )
    }
}

impl Product {
    /// Whether the product is above 0, and not just at least 0, wherever its atoms hold.
    pub fn is_strict(&self) -> bool {
        let strict = |factor: &Factor| factor.count == 1 && factor.atom.is_strict();
        self.multiplier.is_positive() && self.factors.iter().all(strict)
    }

    /// The product as a polynomial.
    pub fn value(&self, budget: &Budget) -> Result<Poly, Stop> {
        self.factors.iter().try_fold(Poly::from(self.multiplier.clone()), |product, factor| {
            product.times(&factor.atom.slack().falling(factor.count, budget)?, budget)
        })
    }
}
