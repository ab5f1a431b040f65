//! Splits an inequality into cases, and hands each to Handelman's theorem.
//!
//! The walk is that of a proof: it splits on brackets, prunes empty cases, substitutes equations,
//! clears denominators and brings in lemmas. What it leaves behind is a group of constraints in a
//! [`System`], and a [`Sketch`] that a solution of the system turns into a proof.

mod choose;
mod identity;
mod leaf;
mod notes;
mod theory;

use meanwhile_ir::algebra::{Atom, Function, Poly, Symbol, Term, Test};
use meanwhile_ir::lemmas::{Lemma, floor};
use meanwhile_ir::proof::{Goal, Proof, Step};
use meanwhile_ir::transformer::Inequality;
use meanwhile_ir::{Budget, Rational, Stop};

use crate::handelman::Combination;
use crate::polyhedron;
use crate::system::{Constraint, System};
pub use theory::Theory;

/// How hard to try on a case that is not linear. Each level proves more, with larger systems.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Effort {
    /// By how much the degree of a product may exceed that of the polynomial.
    pub extra_degree: usize,
    /// How often a case may be split beyond what its brackets ask for.
    pub extra_splits: usize,
    /// Whether to ask that the two sides be equal. That needs no products, and
    /// leaves no proof.
    pub exact: bool,
}

/// A proof with gaps for the multipliers.
#[derive(Debug, Clone, Default)]
pub struct Sketch {
    steps: Vec<Draft>,
    /// The constraints under which the gaps can be filled.
    pub constraints: Vec<Constraint>,
    /// The polynomial of each case, which says how much slack a solution leaves there.
    pub cases: Vec<Poly>,
    constrained: Vec<notes::Case>,
}

#[derive(Debug, Clone)]
enum Draft {
    Done(Step),
    Combine(Combination),
}

/// The constraints that make the inequality hold. Multipliers become unknowns of `system`.
pub fn reduce(
    inequality: &Inequality,
    effort: Effort,
    theories: &[&dyn Theory],
    system: &mut System,
    budget: &Budget,
) -> Result<Sketch, Stop> {
    let (sketch, substituted) = Default::default();
    let mut walk = Walk { theories, system, budget, effort, sketch, depth: 0, substituted };
    walk.enter(
        Goal::new(Some(inequality.context.clone()), &inequality.term, budget)?,
        effort.extra_splits,
    )?;
    Ok(walk.sketch)
}

impl Sketch {
    /// Whether some constraint has no unknown and is false.
    pub fn is_hopeless(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.is_constant() && !constraint.holds(&[]))
    }

    /// The proof that a solution of the constraints gives, for an inequality without unknowns.
    pub fn proof(&self, values: &[Rational], budget: &Budget) -> Result<Proof, Stop> {
        let step = |draft: &Draft| match draft {
            Draft::Done(Step::Separate(part)) => Ok(Step::Separate(term_at(part, values, budget)?)),
            Draft::Done(step) => Ok(step.clone()),
            Draft::Combine(combination) => Ok(Step::Combine(combination.at(values))),
        };
        self.steps.iter().map(step).collect()
    }
}

/// The term with the values of a solution for its unknowns.
pub fn term_at(term: &Term, values: &[Rational], budget: &Budget) -> Result<Term, Stop> {
    budget.spend(4 * term.size())?;
    Ok(term.pieces().map(|(cube, poly)| (cube.clone(), poly_at(poly, values))).collect())
}

/// The polynomial with the values of a solution for its unknowns.
pub fn poly_at(poly: &Poly, values: &[Rational]) -> Poly {
    let mut summands = Vec::new();
    for (monomial, c) in poly.iter() {
        let (mut known, mut c) = (&monomial[..], c.clone());
        while let [rest @ .., Symbol::Unknown(number)] = known {
            (known, c) = (rest, c * &values[*number]);
        }
        if !c.is_zero() {
            summands.push((known.into(), c));
        }
    }
    summands.into_iter().collect()
}

const MAX_DEPTH: usize = 6000;

struct Walk<'a> {
    theories: &'a [&'a dyn Theory],
    system: &'a mut System,
    budget: &'a Budget,
    effort: Effort,
    sketch: Sketch,
    depth: usize,
    /// The equations that have been substituted on the way here, and so have left the path.
    substituted: Vec<(Symbol, Poly)>,
}

impl Walk<'_> {
    fn take(&mut self, step: Step) {
        self.sketch.steps.push(Draft::Done(step));
    }

    /// Goes on with a goal whose path is new, and may be empty.
    fn enter(&mut self, goal: Option<Goal>, splits: usize) -> Result<(), Stop> {
        let Some(goal) = goal else { return Ok(()) };
        if !goal.is_evident()
            && let Some(products) = polyhedron::refute(&goal.path, self.budget)?
        {
            self.take(Step::Refute(products));
            return Ok(());
        }
        self.visit(Some(goal), splits)
    }

    /// Goes on with a goal whose path is not known to be empty.
    fn visit(&mut self, goal: Option<Goal>, splits: usize) -> Result<(), Stop> {
        let Some(goal) = goal else { return Ok(()) };
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Stop::TooLarge);
        }
        self.advance(&goal, splits)?;
        self.depth -= 1;
        Ok(())
    }

    fn advance(&mut self, goal: &Goal, splits: usize) -> Result<(), Stop> {
        let budget = self.budget;
        if goal.is_evident() {
            let slack = goal.term.as_poly().filter(|slack| !slack.is_zero());
            if slack.is_some() && !polyhedron::is_empty(&goal.path, budget)? {
                self.sketch.cases.extend(slack.cloned());
            }
            self.take(Step::Combine(Vec::new()));
            return Ok(());
        }
        if let Some(lemma) = self.missing_floor_lemma(goal)? {
            let conclusions = lemma.conclusions(budget)?;
            self.take(Step::Lemma(lemma));
            return self.enter(goal.assuming(conclusions, budget)?, splits);
        }
        if self.refute_by_lemmas(goal)? {
            return Ok(());
        }
        if let Some(atom) = choose::sign_of_exponential_denominator(goal) {
            return self.split(goal, atom, splits);
        }
        if let Some((symbol, value)) = choose::equation(goal) {
            let next = goal.substituted(&symbol, &value, budget)?;
            self.substituted.push((symbol.clone(), value.clone()));
            self.take(Step::Substitute(symbol, value));
            self.enter(next, splits)?;
            self.substituted.pop();
            return Ok(());
        }
        let Some(poly) = goal.term.as_poly() else {
            let parts = choose::independent_parts(&goal.term);
            if parts.len() > 1 {
                return self.separate(goal, parts, splits);
            }
            return self.split(goal, choose::atom(&goal.term), splits);
        };
        if let Some(products) = self.nonlinear_refutation(goal)? {
            self.take(Step::Refute(products));
            return Ok(());
        }
        if let Some(atom) = choose::sign_of_base(poly, &goal.path) {
            return self.split(goal, atom, splits);
        }
        if let Some(atom) = poly.as_constant().and_then(|_| choose::sign_of_factor(&goal.path)) {
            return self.split(goal, atom, splits);
        }
        if let (Some(_), 1..) = (poly.as_constant(), splits)
            && let Some(atom) = choose::fractional_bound(&goal.path, budget)?
        {
            return self.split(goal, atom, splits - 1);
        }
        if let Some(atom) = choose::pinned_floor(poly, &goal.path) {
            return self.split(goal, atom, splits);
        }
        if let Some(atom) = choose::thin_argument(self.theories, poly, &goal.path, budget)? {
            return self.split(goal, atom, splits);
        }
        if let Some(e) = self.theories.iter().find_map(|theory| theory.to_unfold(poly)) {
            self.take(Step::Unfold(e.clone()));
            return self.visit(goal.unfolded(e, budget)?, splits);
        }
        if self.effort.exact {
            for equation in identity::equations(poly, budget)? {
                self.sketch
                    .constraints
                    .push(self.system.constraint(&equation, true).ok_or(Stop::TooLarge)?);
            }
            return Ok(());
        }
        if let Some(e) = poly.arguments_of(Function::Inverse).pop_first() {
            return self.clear(goal, e, splits);
        }
        if let Some(atom) = choose::function_domain(self.theories, poly, &goal.path) {
            return self.split(goal, atom, splits);
        }
        self.leaf(goal, poly, splits)
    }

    fn split(&mut self, goal: &Goal, atom: Atom, splits: usize) -> Result<(), Stop> {
        self.take(Step::Split(atom.clone()));
        for side in [atom.clone(), atom.negated()] {
            let Some(path) = goal.path.clone().with(side) else { continue };
            match polyhedron::refute(&path, self.budget)? {
                Some(products) => self.take(Step::Refute(products)),
                None => self.visit(Goal::new(Some(path), &goal.term, self.budget)?, splits)?,
            }
        }
        Ok(())
    }

    /// Proves parts that share no variable one by one, so that their cases add and do not
    /// multiply. Each borrows an unknown amount from the constant in the last.
    fn separate(&mut self, goal: &Goal, mut parts: Vec<Term>, splits: usize) -> Result<(), Stop> {
        let mut last = parts.pop().unwrap_or_default();
        for part in parts {
            let loan = Term::from(Poly::from(Symbol::Unknown(
                self.system.add_unknown("what one part borrows from the constant".into(), false),
            )));
            last = last - &loan;
            let term = part + loan;
            self.take(Step::Separate(term.clone()));
            self.visit(Some(Goal { path: goal.path.clone(), term }), splits)?;
        }
        self.visit(Some(Goal { path: goal.path.clone(), term: last }), splits)
    }

    /// Multiplies by the denominator `e` once its sign is known, and splits on that until it is.
    fn clear(&mut self, goal: &Goal, e: &Poly, splits: usize) -> Result<(), Stop> {
        let signs = [e.clone(), -e];
        if let Some(positive) = signs.iter().find(|e| goal.path.shows(&Test::positive(e))) {
            self.take(Step::Clear(positive.clone()));
            return self.visit(goal.cleared(positive, self.budget)?, splits);
        }
        let mut atoms = signs.iter().filter_map(|e| Test::positive(e).atom());
        let open = atoms.find(|atom| goal.path.decides(atom).is_none());
        self.split(goal, open.ok_or(Stop::TooLarge)?, splits)
    }

    fn missing_floor_lemma(&self, goal: &Goal) -> Result<Option<Lemma>, Stop> {
        for e in choose::floor_arguments(goal) {
            let lemma = floor::RANGE.of([e.clone()]);
            if !lemma.conclusions(self.budget)?.iter().all(|test| goal.path.shows(test)) {
                return Ok(Some(lemma));
            }
        }
        Ok(None)
    }
}
