//! The distribution of one member of a pool, and the draw of how many show a face.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::Rational;

use crate::interpret::{Outcome, distribution};
use crate::program::terms::{count, entry, inverse, times};
use crate::program::{Action, Builder, Draw, Expr, Program, Stmt, Type, Var};

pub const MOST_FACES: usize = 10_000;

/// The work for going through all runs of the statements that make one member.
const FUEL: usize = 1_000_000;

#[derive(Clone)]
pub struct Law {
    pub ty: Type,
    /// Each face with its weight, which for a deck is its number of cards.
    pub faces: Vec<(Expr, Rational)>,
    /// Whether a card that is dealt is not put back.
    pub is_deck: bool,
    pub tail: Option<Tail>,
}

/// Faces without an end. Those from the index `from` on come again and again, higher by `step` each
/// time. All that are not listed have the weight `rest`, and their weights fall in proportion.
#[derive(Clone)]
pub struct Tail {
    pub from: usize,
    pub step: Rational,
    pub rest: Rational,
}

impl Law {
    /// That of a pick among some constants.
    pub fn among(ty: Type, items: &[Expr], is_deck: bool) -> Self {
        let counts = items.iter().counts();
        let faces = items
            .iter()
            .unique()
            .map(|face| (face.clone(), (counts[face] as i64).into()))
            .collect();
        Self { ty, faces, is_deck, tail: None }
    }

    /// The same with the faces in rising or in falling order.
    pub fn ordered(mut self, is_falling: bool) -> Option<Self> {
        fn key(face: &Expr) -> Vec<Rational> {
            face.number().cloned().into_iter().chain(face.operands().iter().flat_map(key)).collect()
        }
        self.faces.sort_by_cached_key(|(face, _)| key(face));
        if is_falling {
            self.faces.reverse();
        }
        (!is_falling || self.tail.is_none()).then_some(self)
    }

    /// The same with every integer from the least face to the greatest.
    pub fn without_gaps(self) -> Option<Self> {
        let weights: BTreeMap<_, _> = self
            .faces
            .iter()
            .map(|(face, weight)| Some((face.small()?, weight)))
            .collect::<Option<_>>()?;
        let all = *weights.keys().next()?..=*weights.keys().last()?;
        let weight = |face| weights.get(&face).copied().cloned().unwrap_or_default();
        let faces = all.take(MOST_FACES + 1).map(|face| (face.into(), weight(face))).collect_vec();
        (faces.len() <= MOST_FACES && self.tail.is_none()).then_some(Self { faces, ..self })
    }

    pub fn len(&self) -> Expr {
        count(self.faces.len())
    }

    /// The face with an index.
    pub fn face(&self, at: &Expr) -> Expr {
        entry(self.ty.clone(), &self.faces.iter().map(|(face, _)| face.clone()).collect_vec(), at)
    }

    /// The weight of the face with an index, and that of it and all later ones, as integers.
    pub fn weights(&self, at: &Expr) -> [Expr; 2] {
        let beyond = self.tail.as_ref().map(|tail| tail.rest.clone()).unwrap_or_default();
        let scale = (self.faces.iter().map(|(_, weight)| weight).chain([&beyond]))
            .fold(Rational::ONE, |scale, weight| &scale * &(weight * &scale).denominator());
        let weights = self.faces.iter().map(|(_, weight)| weight * &scale).collect_vec();
        let rests = weights.iter().rev().scan(beyond * scale, |rest, weight| {
            *rest += weight;
            Some(rest.clone().into())
        });
        let rests = rests.collect_vec().into_iter().rev().collect_vec();
        let weights = weights.into_iter().map(Expr::from).collect_vec();
        [weights, rests].map(|all| entry(Type::Integer, &all, at))
    }

    /// Emits the draw of how many members show the face with an index, of those that are `left` since
    /// they show no earlier one. They are then left no longer.
    pub fn draw(&self, b: &mut Builder, at: &Expr, left: Var) -> Var {
        let [weight, rest] = self.weights(at);
        let shown = match self.is_deck {
            true => b.draw(Type::Integer, Draw::Dealt, vec![rest, weight, left.into()]),
            false => {
                b.draw(Type::Integer, Draw::Hits, vec![left.into(), times(weight, inverse(rest))])
            }
        };
        b.assign(left, Expr::from(left) - shown);
        shown
    }
}

/// The chance of each outcome of some statements, whose result is the value of a variable.
pub fn runs(program: &Program, block: &[Stmt], result: Var) -> Option<BTreeMap<Outcome, Rational>> {
    let mut b = Builder::from_copy(program);
    b.program.procedures[0].body = b.capture(|b| {
        b.block.extend_from_slice(block);
        b.emit(Action::Return(vec![result.into()]));
    });
    distribution(&b.program, &[], FUEL).ok()
}
