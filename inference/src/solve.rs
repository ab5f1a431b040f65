//! Solves an attempt: turns its obligations into linear constraints, and asks the solver.

use itertools::Itertools;
use meanwhile_backends::cases::{self, Effort};
use meanwhile_backends::rewrite;
use meanwhile_ir::algebra::{Cube, Function, Poly, Rational, Term};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Budget, Stop, Unit};
use tracing::{debug, trace};

use crate::attempt::Attempt;
use crate::failure::{Failure, optional};
use crate::families::{Fit, THEORIES};
use crate::monomials::by_unknowns;
use crate::problem::Problem;
use crate::prove::prove;
use crate::report::Stage;
use crate::search::Search;
use crate::simplify;

/// Values for the unknowns of an attempt.
pub(crate) struct Solution {
    values: Vec<Rational>,
    /// One over the denominator of the coefficients, if they have one.
    reciprocal: Option<Poly>,
    /// Whether every inequality holds with equality, so that no template can do better.
    pub(crate) tight: bool,
}

impl Solution {
    /// The term with values for its unknowns.
    pub(crate) fn at(&self, term: &Term, budget: &Budget) -> Result<Term, Stop> {
        let Some(reciprocal) = &self.reciprocal else {
            return cases::term_at(term, &self.values, budget);
        };
        let (known, guessed) = by_unknowns(term);
        let numerator = cases::term_at(&guessed, &self.values, budget)?;
        Ok(known + numerator.times(&reciprocal.clone().into(), budget)?)
    }
}

/// The solution of the attempt with the least objective, if it has one.
pub(crate) fn solve(
    search: &mut Search,
    attempt: &mut Attempt,
    budget: &Budget,
) -> Result<Option<Solution>, Failure> {
    let slacks = constrain(search, attempt, budget)?;
    set_objective(attempt);
    if search.problem.names.is_some() {
        label(search.problem, attempt);
    }
    let mut values = search.backend.ask(&attempt.system, budget)?;
    if let Some(brevity) = &attempt.brevity
        && let Some(best) = values.take()
    {
        values = brevity.shorten(search.backend, &mut attempt.system, best, budget)?;
    }
    let Some(values) = values else { return Ok(None) };
    let number = search.backend.stats.systems - 1;
    search.backend.provenance.serves(number, attempt.members.iter().map(|(_, id)| *id));

    let denominator = attempt.denominator.as_ref().map(|d| cases::poly_at(d, &values));
    let known = attempt.obligations.first().map(|first| first.context.clone()).unwrap_or_default();
    let reciprocal = denominator.map(|d| reciprocal(d, &known, budget)).transpose()?;
    let tight = slacks.iter().all(|slack| cases::poly_at(slack, &values).is_zero());
    let solution = Solution { values, reciprocal, tight };

    let mut doubtful = Vec::new();
    for obligation in attempt.obligations.iter().filter(|o| is_proved_afterwards(attempt, o)) {
        let term = solution.at(&obligation.term, budget)?;
        if !simplify::is_non_negative(&term, &obligation.context, budget)? {
            doubtful.push(Inequality { term, ..obligation.clone() });
        }
    }
    if !doubtful.is_empty()
        && optional(prove(search.problem, search.backend, &doubtful, budget))?.is_none()
    {
        debug!("the solution has no proof");
        return Ok(None);
    }
    Ok(Some(solution))
}

/// Tells a reader of the system what it is about.
fn label(problem: Problem, attempt: &mut Attempt) {
    let guessed = attempt.members.iter().filter(|(_, id)| attempt.cells.contains_key(id));
    let placed = |unit| match unit {
        Unit::Loop(_) => problem.label(unit),
        _ => format!("{} at {}", problem.label(unit), problem.wording.place(problem.cx.span(unit))),
    };
    let subject = guessed.map(|(request, _)| placed(request.unit)).unique().join(", ");
    let system = &mut attempt.system;
    (system.subject, system.template) = match attempt.obligations.first() {
        Some(first) if subject.is_empty() => {
            (problem.wording.place(first.span), format!("such that {}", first.purpose.claim()))
        }
        _ => (subject, attempt.shape.to_string()),
    };
    if !system.objective.is_empty() {
        system.notes.push(
            "The objective is a weighted sum of the template's values at sample states.".into(),
        );
    }
}

/// Whether an obligation is proved with the solution in it, before the solution is accepted.
///
/// An exact fit leaves the signs out of its system of equations. With base functions, the lemmas
/// that the final proof gets depend on which functions the solution keeps, so that proof can fail;
/// finding out now lets the ladder go on to another shape.
fn is_proved_afterwards(attempt: &Attempt, obligation: &Inequality) -> bool {
    match attempt.shape.fit {
        Fit::Exact => obligation.purpose == Purpose::Sign,
        Fit::Bound => attempt.shape.has_functions(),
    }
}

/// Adds the constraints of each obligation to the system. Returns the polynomials of the cases in
/// which slack would make the bound looser than it need be.
fn constrain(
    search: &mut Search,
    attempt: &mut Attempt,
    budget: &Budget,
) -> Result<Vec<Poly>, Stop> {
    let (mut slacks, exact) = (Vec::new(), attempt.shape.fit == Fit::Exact);
    for obligation in attempt.obligations.iter().filter(|o| !exact || o.purpose != Purpose::Sign) {
        let (purpose, backend) = (obligation.purpose, &mut *search.backend);
        let effort = Effort { exact: exact && purpose == Purpose::Induction, ..Effort::default() };
        let term = times_denominator(&obligation.term, attempt.denominator.as_ref(), budget)?;
        let term = backend
            .timed(Stage::Rewriting, |_| rewrite::simplify(&term, &obligation.context, budget))?;
        let inequality = Inequality { term, ..obligation.clone() };
        trace!("{}", search.problem.describe(&inequality));
        let mut sketch = backend.timed(Stage::Cases, |_| {
            cases::reduce(&inequality, effort, &THEORIES, &mut attempt.system, budget)
        })?;
        let hopeless = sketch.is_hopeless();
        backend.stats.cases += sketch.cases.len();
        sketch.add_to(&mut attempt.system, search.problem.notes(&inequality), search.problem.names);
        if matches!(purpose, Purpose::Induction | Purpose::Premise | Purpose::Cut) {
            slacks.extend(sketch.cases);
        }
        if hopeless {
            debug!("no coefficients can show that {}", purpose.claim());
            break;
        }
    }
    Ok(slacks)
}

/// Makes the sum over the samples the system's objective.
fn set_objective(attempt: &mut Attempt) {
    if !attempt.has_objective() {
        return;
    }
    let samples = std::mem::take(&mut attempt.objective);
    if attempt.shape.fit == Fit::Exact {
        // The signs are proved only afterwards, so until then they are held at the samples.
        for value in &samples {
            attempt.require_non_negative(value, "not negative at a sample");
        }
    }
    let linear = samples.into_iter().sum::<Poly>().filter(|monomial| monomial.len() == 1);
    attempt.system.objective = attempt.system.constraint(&linear, false).unwrap_or_default().linear;
}

/// The term times the denominator, where its unknowns stand for the numerators of quotients.
fn times_denominator(
    term: &Term,
    denominator: Option<&Poly>,
    budget: &Budget,
) -> Result<Term, Stop> {
    let Some(denominator) = denominator else { return Ok(term.clone()) };
    let (known, guessed) = by_unknowns(term);
    Ok(guessed + known.times(&denominator.clone().into(), budget)?)
}

/// One over a polynomial, as a product with as many factors as can be guessed: the atoms of
/// `context`, and the likes of `1 - p`. Short factors cancel more often, and read better.
fn reciprocal(mut denominator: Poly, context: &Cube, budget: &Budget) -> Result<Poly, Stop> {
    let mut reciprocal = Poly::from(1);
    let symbols = denominator.symbols().unique().cloned().map(Poly::from).collect_vec();
    let guesses =
        symbols.iter().flat_map(|p| [p.clone(), Poly::from(1) - p, p.plus(1), Poly::from(2) - p]);
    for factor in context.atoms().iter().map(|atom| atom.slack()).chain(guesses) {
        while denominator.degree() > 1 {
            let (quotient, remainder) = denominator.divided(&factor, budget)?;
            if !remainder.is_zero() {
                break;
            }
            denominator = quotient;
            reciprocal = reciprocal * Function::Inverse.of(factor.clone());
        }
    }
    Ok(reciprocal * Function::Inverse.of(denominator))
}
