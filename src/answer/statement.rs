//! What is to be said of some bounds: of which quantity, from which sides, under which provisos, and
//! what they come to at the points that were asked about.

use meanwhile_ir::{Budget, Cond, Expr, Relation};

use super::sides::{Interval, Sides};
use crate::api::{Bound, Bounds, Inputs, Kept, Measure, QUOTIENT_BY_ZERO, Quantity, Vacuous};

/// All that is proved in answer to one question.
#[derive(Debug, Clone)]
pub(crate) struct Statements {
    /// The mean, if the person may have meant that. It is then said first.
    pub(crate) signed: Option<Statement>,
    pub(crate) asked: Statement,
}

/// All that is proved of one quantity.
#[derive(Debug, Clone)]
pub(crate) struct Statement {
    pub(crate) bounds: Bounds,
    pub(crate) quantity: Quantity,
    /// The sides that are shown. Where there is a claim, those are the claimed ones.
    pub(crate) sides: Option<Sides<Bound>>,
    /// The formulas say nothing where no run is kept.
    pub(crate) kept: Kept,
    /// Whether one of them may divide by 0, and then holds with the quotient counted as 0.
    pub(crate) may_divide_by_zero: bool,
    /// The inputs on which the quantity is not proved infinite, if it is on others.
    pub(crate) elsewhere: Option<Box<Statement>>,
    /// A condition on the inputs, and the exact formula under it, if the sides are not exact.
    pub(crate) exact_where: Option<Box<(String, Statement)>>,
    /// Where the sides say no more than that the quantity is a probability.
    pub(crate) vacuous: Option<Vacuous>,
    /// What it says at each point that was asked about, with the defaults that stand in there.
    pub(crate) readings: Vec<(Inputs, Reading)>,
    /// The same at the defaults, if no point was asked about.
    pub(crate) at_the_defaults: Option<(Inputs, Reading)>,
}

/// What a statement says at one input.
#[derive(Debug, Clone)]
pub(crate) enum Reading {
    Number(Interval),
    Infinite,
    /// Every run fails an `observe`.
    Discarded,
}

impl Statements {
    pub(crate) fn new(bounds: &Bounds) -> Self {
        let signed =
            bounds.signed().filter(|_| !bounds.problem().has_a_claim()).map(Statement::new);
        let signed = signed.filter(|mean| mean.sides.is_some() || mean.exact_where.is_some());
        Self { signed, asked: Statement::new(bounds) }
    }

    /// The same for bounds from a certificate, which anybody may have written.
    pub(crate) fn stored(bounds: &Bounds, budget: &Budget) -> Self {
        let mut this = Self::new(bounds);
        for statement in this.each() {
            let sides = statement.sides.iter().flat_map(Sides::ends).flatten();
            statement.may_divide_by_zero = sides.into_iter().any(|side| side.has_a_pole(budget));
        }
        this
    }

    /// Each, in the order in which they are said.
    pub(crate) fn each(&mut self) -> impl Iterator<Item = &mut Statement> {
        self.signed.iter_mut().chain([&mut self.asked])
    }

    /// Whether nothing at all is said.
    pub(crate) fn is_empty(&self) -> bool {
        let Statement { sides, bounds, .. } = &self.asked;
        self.signed.is_none() && sides.is_none() && bounds.infinite_where().is_none()
    }
}

impl Statement {
    pub(crate) fn new(bounds: &Bounds) -> Self {
        let problem = bounds.problem();
        let exact_where =
            bounds.exact_where().map(|(condition, exact)| (condition.to_owned(), Self::new(exact)));
        let is_clipped = bounds.may_clip_negatives().unwrap_or_else(|| {
            bounds.signed().is_some()
                || exact_where.as_ref().is_some_and(|(_, exact)| exact.quantity.is_clipped)
        });
        let claims = [
            (problem.claim(), &problem.poles().claim),
            (problem.lower_claim(), &problem.poles().lower_claim),
        ];
        let may_divide_by_zero =
            claims.into_iter().any(|(claim, poles)| claim.is_some() && !problem.rules_out(poles));
        Self {
            bounds: bounds.clone(),
            quantity: Quantity::new(problem, is_clipped),
            sides: shown(bounds),
            kept: bounds.kept(),
            may_divide_by_zero,
            elsewhere: bounds.elsewhere().map(|rest| Self::new(rest).into()),
            exact_where: exact_where.map(Box::new),
            vacuous: bounds.vacuous(),
            readings: Vec::new(),
            at_the_defaults: None,
        }
    }

    /// The words that say where the formulas hold, beyond the assumption.
    pub(crate) fn provisos(&self) -> Vec<&'static str> {
        let kept =
            (self.kept == Kept::Perhaps).then_some("wherever some run passes every `observe`");
        let provisos = kept.into_iter().chain(self.may_divide_by_zero.then_some(QUOTIENT_BY_ZERO));
        provisos.filter(|_| self.sides.is_some()).collect()
    }

    /// The lower bound, unless it says nothing. Only a mean can be negative.
    pub(crate) fn telling_lower(&self) -> Option<&Bound> {
        telling_lower(&self.bounds)
    }

    /// What it says at some inputs, if anything, and if that is found within the budget's time.
    pub(crate) fn at(&self, inputs: &Inputs, budget: &Budget) -> Option<Reading> {
        if self.bounds.is_infinite_at(inputs) {
            return Some(Reading::Infinite);
        }
        if self.bounds.kept_at(inputs) == Kept::Never {
            return Some(Reading::Discarded);
        }
        if let Some(rest) = &self.elsewhere {
            return rest.at(inputs, budget);
        }
        if let Some((_, exact)) = self.exact_where.as_deref()
            && exact.bounds.problem().meets(inputs, &Cond::Constant(true), budget)
            && let Some(reading) = exact.at(inputs, budget)
        {
            return Some(reading);
        }
        let value =
            |bound: &Bound| Some(bound.evaluate_within(inputs, budget).ok()?.enclosure().clone());
        let is_signed = self.bounds.problem().measure() == Measure::Mean;
        Some(Reading::Number(match self.sides.as_ref()?.evaluated(value)? {
            Sides::Between(lower, upper) if !is_signed && lower.lower.is_negative() => {
                Sides::AtMost(upper)
            }
            sides => sides,
        }))
    }
}

fn shown(bounds: &Bounds) -> Option<Sides<Bound>> {
    let (lower, upper) = match (bounds.problem().lower_claim(), bounds.problem().claim()) {
        _ if bounds.is_exact() => return bounds.upper().cloned().map(Sides::Exact),
        (None, None) if bounds.upper().is_none() => (bounds.lower(), None),
        (None, None) => (telling_lower(bounds), bounds.upper()),
        (at_least, at_most) => (at_least.and(bounds.lower()), at_most.and(bounds.upper())),
    };
    Sides::new(lower.cloned(), upper.cloned())
}

fn telling_lower(bounds: &Bounds) -> Option<&Bound> {
    let is_trivial = |lower: &Bound| {
        let is_positive =
            Cond::Compare(lower.expr().clone(), Relation::Greater, Expr::Number(0.into()));
        bounds.problem().rules_out(&is_positive)
    };
    bounds.lower().filter(|lower| bounds.problem().measure() == Measure::Mean || !is_trivial(lower))
}
