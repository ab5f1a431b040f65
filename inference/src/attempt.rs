//! One system of constraints: the summaries that are guessed together, and their obligations.
//!
//! Where probabilities are symbolic, a coefficient is a quotient `N/D` of unknown polynomials in
//! quantities that do not change. Multiplying through by `D` keeps the system linear, because `D`
//! lands on the part of each inequality that had no unknown.

use std::collections::BTreeMap;

use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Cube, Monomial, Names, Poly, Term};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Direction, Point, Span};

use crate::brevity::Brevity;
use crate::families::{self, Fit, Shape};
use crate::samples::Sample;
use crate::store::{Request, SummaryId};
use crate::templates::{Refinements, Unknowns};

/// Where the pres of an attempt's members come from.
#[derive(Clone)]
pub(crate) enum Guess {
    /// Each is a template.
    Templates,
    /// Each is 1.
    Certainty,
    /// That of the wanted summary is this term, and any others are templates.
    Given(Term),
}

/// An option for each of some demonic choices, by the points after them.
pub(crate) type Policy = BTreeMap<Point, usize>;

/// A system under construction.
#[derive(Clone)]
pub(crate) struct Attempt {
    /// How rich its templates are.
    pub(crate) shape: Shape,
    /// Whether loops join this system even where they could be solved by themselves.
    pub(crate) whole: bool,
    /// The side from which it bounds.
    pub(crate) direction: Direction,
    pub(crate) guess: Guess,
    /// The option, 0 or 1, to which the demon is held at some choices. What is found then is no
    /// upper bound, and only serves as a guess.
    pub(crate) policy: Policy,
    pub(crate) refinements: Refinements,
    pub(crate) system: System,
    pub(crate) obligations: Vec<Inequality>,
    /// The summaries that are guessed here. The first is the one that is wanted.
    pub(crate) members: Vec<(Request, SummaryId)>,
    /// The cells of each member's template.
    pub(crate) cells: BTreeMap<SummaryId, Vec<Cube>>,
    /// The monomials that the numerator of each coefficient is a combination of.
    pub(crate) numerators: Vec<Monomial>,
    /// The denominator of all coefficients, if they have one.
    pub(crate) denominator: Option<Poly>,
    /// Whether the coefficient of a recursive call could be an unknown too, on a bilinear shape.
    pub(crate) could_be_bilinear: bool,
    /// Present if a little of the objective is to be given up for short coefficients.
    pub(crate) brevity: Option<Brevity>,
    /// The summands of what is minimised.
    pub(crate) objective: Vec<Poly>,
}

impl Attempt {
    pub(crate) fn new(shape: Shape) -> Self {
        Self {
            shape,
            whole: false,
            direction: Direction::Upper,
            guess: Guess::Templates,
            policy: Policy::new(),
            refinements: Refinements::default(),
            system: System::default(),
            obligations: Vec::new(),
            members: Vec::new(),
            cells: BTreeMap::new(),
            numerators: vec![Monomial::new()],
            denominator: None,
            could_be_bilinear: false,
            brevity: None,
            objective: Vec::new(),
        }
    }

    /// An attempt with the simplest shape.
    pub(crate) fn plain() -> Self {
        Self::new(families::first_shape())
    }

    /// The summary that the attempt is for.
    pub(crate) fn wanted(&self) -> SummaryId {
        self.members[0].1
    }

    /// The summaries that are guessed here.
    pub(crate) fn member_ids(&self) -> Vec<SummaryId> {
        self.members.iter().map(|(_, id)| *id).collect()
    }

    /// A source of unknowns, whose names start with `label` if there are `names`.
    pub(crate) fn unknowns<'a>(
        &'a mut self,
        names: Option<&'a Names>,
        label: impl FnOnce() -> String,
    ) -> Unknowns<'a> {
        Unknowns {
            system: &mut self.system,
            naming: names.map(|names| (names, label())),
            numerators: &self.numerators,
        }
    }

    /// Requires `term >= 0` wherever `context` holds.
    pub(crate) fn oblige(&mut self, context: &Cube, term: Term, purpose: Purpose, span: Span) {
        self.obligations.push(Inequality { context: context.clone(), term, purpose, span });
    }

    /// Requires a polynomial in the unknowns to be at least 0.
    pub(crate) fn require_non_negative(&mut self, poly: &Poly, why: &str) {
        self.require(poly, false, why);
    }

    /// Requires a polynomial in the unknowns to be 0.
    pub(crate) fn require_zero(&mut self, poly: &Poly, why: &str) {
        self.require(poly, true, why);
    }

    fn require(&mut self, poly: &Poly, equation: bool, why: &str) {
        let constraint = self.system.constraint(poly, equation);
        self.system.add_group(vec![why.to_owned()], Vec::from_iter(constraint));
    }

    /// Whether some of its solutions are to be preferred to others.
    ///
    /// Of several exact solutions only the least is a lower bound, so none is to be pushed up. And
    /// functions are rounded at the samples, so two ways of writing the same exact solution would differ
    /// a little, and the solver would chase that difference without end.
    pub(crate) fn has_objective(&self) -> bool {
        self.shape.fit == Fit::Bound
            || (self.direction == Direction::Upper && !self.shape.has_functions())
    }

    /// Adds the term's values at the samples to the objective.
    pub(crate) fn minimise<'s>(
        &mut self,
        term: &Term,
        samples: impl IntoIterator<Item = &'s Sample>,
        weight: i64,
    ) {
        let values = samples.into_iter().map(|sample| sample.at(term).scaled(&weight.into()));
        self.objective.extend(values);
    }
}
