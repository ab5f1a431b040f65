//! From the summaries that the search found to a bound that the checker has accepted.
//!
//! The obligations are derived afresh, with numbers in place of the unknowns and with the bound as
//! it will be printed. Each is proved by the same machinery that the templates went through.

use std::collections::BTreeMap;

use meanwhile_checker::{
    Annotations, Argument, Conjecture, Convergence, Derivation, Rejection, Statement, Theorem,
};
use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Obstacle, Use};
use meanwhile_ir::{Direction, Expr};
use tracing::{debug, warn};

use crate::backend::Backend;
use crate::failure::{Failure, optional};
use crate::problem::Problem;
use crate::prove::prove;
use crate::report::{Proved, Refusal, Stage};
use crate::search::Search;
use crate::simplify;
use crate::store::SummaryId;

/// The uses of the entry's summaries, one for each cube of the domain, and the bound they give.
pub(crate) struct Root {
    pub(crate) direction: Direction,
    pub(crate) uses: Vec<Use>,
    pub(crate) bound: Term,
}

/// An argument for a bound on the problem's quantity, which is yet to be worded and checked.
pub(crate) struct Draft {
    pub(crate) direction: Direction,
    pub(crate) argument: Argument,
    /// The best bound that the argument shows.
    pub(crate) bound: Term,
}

impl Root {
    /// The argument by induction: the facts, and the summaries that the root rests on.
    pub(crate) fn draft(self, search: &mut Search) -> Draft {
        let (problem, store) = (search.problem, &*search.store);
        let mut numbering = Numbering::default();
        let (mut roots, mut variants) = (self.uses, store.variants.clone());
        roots.iter_mut().for_each(|usage| numbering.in_use(usage));
        if self.direction == Direction::Upper && !store.has_unsigned {
            variants.clear();
        }
        variants.values_mut().for_each(|variant| numbering.in_pass(&mut variant.annotations));
        let mut summaries = Vec::new();
        while let Some(&id) = numbering.order.get(summaries.len()) {
            let mut annotated = store[id].clone();
            numbering.in_pass(&mut annotated.annotations);
            annotated.floor.iter_mut().for_each(|id| numbering.renumber(id));
            match &mut annotated.convergence {
                Convergence::Variants => {}
                Convergence::Witness(id) => numbering.renumber(id),
                Convergence::Recurrence { supermartingale, annotations, .. } => {
                    numbering.renumber(supermartingale);
                    numbering.in_pass(annotations);
                }
                Convergence::Confinement { annotations, .. }
                | Convergence::Divergence { annotations, .. } => numbering.in_pass(annotations),
            }
            summaries.push(annotated);
        }
        if let Some(names) = problem.names {
            let state = |id| (id, problem.state(&store[id].summary, names));
            search.backend.provenance.rest_on(&numbering.order.into_iter().map(state).collect());
        }
        let (direction, facts, strategy) =
            (self.direction, problem.cx.facts.clone(), problem.strategy.clone());
        let derivation = Derivation { direction, facts, strategy, variants, summaries, roots };
        Draft { direction, argument: Argument::Induction(derivation), bound: self.bound }
    }
}

/// Gives the summaries of the store new numbers, in the order in which they are met.
#[derive(Default)]
struct Numbering {
    numbers: BTreeMap<SummaryId, usize>,
    order: Vec<SummaryId>,
}

impl Numbering {
    fn renumber(&mut self, id: &mut usize) {
        *id = *self.numbers.entry(*id).or_insert_with(|| {
            self.order.push(*id);
            self.order.len() - 1
        });
    }

    fn in_use(&mut self, usage: &mut Use) {
        let parts = usage.parts.iter_mut().map(|(id, _)| id);
        parts.chain(&mut usage.termination).for_each(|id| self.renumber(id));
    }

    fn in_pass(&mut self, annotations: &mut Annotations) {
        annotations.uses.values_mut().for_each(|usage| self.in_use(usage));
    }
}

impl Draft {
    /// The claim if the argument shows it, else the draft's own bound, once the checker accepts it.
    pub(crate) fn conclude(
        &self,
        problem: Problem,
        backend: &mut Backend,
        claim: Option<&Expr>,
    ) -> Result<Proved, Failure> {
        if let Some(claim) = claim
            && let Some(theorem) = optional(self.certify(problem, backend, claim))?
        {
            return Ok(Proved { theorem, is_claim: true });
        }
        let (inputs, budget) = (problem.inputs(), problem.cx.budget);
        let bound = simplify::shortest(&self.bound, &inputs, budget)?;
        let readable = backend
            .timed(Stage::Rewriting, |_| problem.wording.express(&bound, &inputs, budget))?;
        let theorem = match self.certify(problem, backend, &readable) {
            // A readable form may have brackets of its own, and so be harder to prove.
            Err(Failure::Unproved(_, span)) if span == problem.cx.span(problem.entry()) => {
                let plain = problem.wording.express_plainly(&self.bound, &inputs, budget)?;
                self.certify(problem, backend, &plain)
            }
            outcome => outcome,
        };
        Ok(Proved { theorem: theorem?, is_claim: false })
    }

    /// The theorem that the argument shows this bound.
    pub(crate) fn certify(
        &self,
        problem: Problem,
        backend: &mut Backend,
        bound: &Expr,
    ) -> Result<Theorem, Failure> {
        self.certify_as(problem, backend, problem.wording.print(bound)?, false)
    }

    /// The same for a bound that is printed and read back already. With `infinite`, the theorem is
    /// that the quantity is infinite where the bound is above 0.
    pub(crate) fn certify_as(
        &self,
        problem: Problem,
        backend: &mut Backend,
        (text, bound): (String, Expr),
        infinite: bool,
    ) -> Result<Theorem, Failure> {
        let (task, budget) = (problem.asked, problem.cx.budget);
        let statement = Statement {
            quantity: problem.quantity,
            direction: self.direction,
            bound,
            text: text.clone(),
            infinite,
        };
        let conjecture = by_the_checker(problem, backend, || {
            Conjecture::new(task, statement, self.argument.clone(), budget)
        })?;
        let first_system = backend.stats.systems;
        let proofs = prove(problem, backend, &conjecture.obligations(), budget)
            .inspect_err(|failure| debug!("{text} is not shown: {}", failure.reason()))?;
        let theorem = by_the_checker(problem, backend, || conjecture.prove(proofs, budget))?;
        debug!("the checker accepts the {} bound {text}", self.direction.name());
        backend.provenance.accept(&text, first_system);
        Ok(theorem)
    }
}

/// Runs the checker. Unless it ran into a limit, a rejection is a bug of ours and goes on record.
fn by_the_checker<T>(
    problem: Problem,
    backend: &mut Backend,
    check: impl FnOnce() -> Result<T, Rejection>,
) -> Result<T, Failure> {
    backend.timed(Stage::Checking, |_| check()).map_err(|rejection| match rejection {
        Rejection::Obstacle(Obstacle::Stop(stop)) => Failure::Stop(stop),
        _ => {
            warn!("the checker refused our proof: {rejection}");
            let span = rejection.span().unwrap_or(problem.cx.span(problem.entry()));
            let refusal = Refusal { span, reason: rejection.to_string() };
            backend.refusals.push(refusal.clone());
            Failure::Refused(refusal)
        }
    })
}
