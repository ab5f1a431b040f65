//! A number that is only added to.
//!
//! It is a linear form in *symbols*. Whenever a run stops, what has been added moves out of the state
//! and onto the edge that leads there, as a *shift* of a symbol. So a symbol stands for the sum of its
//! shifts so far, and states that differ only in such numbers are one.

use itertools::{EitherOrBoth, Itertools};
use meanwhile_ir::Rational;

use super::figure::{Figure, Kind};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A total that outlasts the rounds of a loop of trials, by its number in that loop's plan.
    Kept(usize),
    /// A counter within one run or round, by the `+=` that has started it and the calls that led there.
    Counter { line: u64, calls: u64 },
}

/// Symbols in rising order, with factors that are not 0.
pub type Terms = Vec<(Symbol, Rational)>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Total {
    pub kind: Kind,
    pub terms: Terms,
    pub offset: Rational,
    /// What has been added that is no plain number.
    pub figure: Option<Figure>,
    /// A number that it is known to have reached. Adding does not raise this, so that states still merge.
    pub least: Option<Rational>,
}

impl Total {
    pub fn constant(kind: Kind, offset: Rational) -> Self {
        Self { kind, terms: Vec::new(), offset, figure: None, least: None }
    }

    pub fn of(kind: Kind, symbol: Symbol) -> Self {
        Self {
            terms: vec![(symbol, Rational::ONE)],
            ..Self::constant(kind.max(Kind::Integer), Rational::ZERO)
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let grown = |own: &Self, by: &Self| {
            let is_gain = by.terms.is_empty() && by.figure.is_none() && !by.offset.is_negative();
            own.least.clone().filter(|_| is_gain)
        };
        let both = self.terms.iter().merge_join_by(&other.terms, |a, b| a.0.cmp(&b.0));
        let terms = both.map(|term| match term {
            EitherOrBoth::Both(a, b) => (a.0, &a.1 + &b.1),
            EitherOrBoth::Left(one) | EitherOrBoth::Right(one) => one.clone(),
        });
        Self {
            kind: self.kind.max(other.kind).max(Kind::Integer),
            terms: terms.filter(|(_, factor)| !factor.is_zero()).collect(),
            offset: &self.offset + &other.offset,
            least: grown(self, other).or_else(|| grown(other, self)),
            figure: self.figure.iter().chain(&other.figure).cloned().reduce(|a, b| a.plus(&b)),
        }
    }

    pub fn scaled(&self, kind: Kind, factor: &Rational) -> Self {
        let terms = self.terms.iter().filter(|_| !factor.is_zero());
        Self {
            kind: self.kind.max(kind),
            terms: terms.map(|(symbol, own)| (*symbol, own * factor)).collect(),
            offset: &self.offset * factor,
            least: self.least.as_ref().filter(|_| factor.is_positive()).map(|own| own * factor),
            figure: self.figure.as_ref().map(|figure| figure.scaled(factor)),
        }
    }

    /// The numbers of the kept totals in it, each with its factor.
    pub fn kept(&self) -> impl Iterator<Item = (usize, &Rational)> {
        self.terms.iter().filter_map(|(symbol, factor)| match symbol {
            Symbol::Kept(number) => Some((*number, factor)),
            Symbol::Counter { .. } => None,
        })
    }

    pub fn counters(&self) -> Terms {
        self.terms.iter().filter(|term| matches!(term.0, Symbol::Counter { .. })).cloned().collect()
    }
}
