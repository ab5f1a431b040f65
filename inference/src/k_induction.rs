//! Shows a claim about a loop by k-induction, with no template.
//!
//! A claim `f` that is not inductive may become so after some rounds. With `g = f` at first, `g`
//! is replaced by the lesser of `f` and one round followed by `g`. The sequence falls, so as soon
//! as one round followed by `g` is at most `f`, it is at most `g`: then `g` is an invariant. This
//! is the latticed k-induction of Batz and others (CAV 2021).

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_checker::Annotated;
use meanwhile_ir::algebra::{Cube, Term, Test};
use meanwhile_ir::{Budget, Expr, StmtKind, Stop, Unit};
use tracing::debug;

use crate::attempt::Attempt;
use crate::failure::{Failure, optional};
use crate::guide::Annotator;
use crate::problem::Problem;
use crate::search::{Ambition, Finder, Search};
use crate::simplify;
use crate::store::{Request, SummaryId};
use crate::tuning::{MAX_INDUCTION_DEPTH, WORK_FOR_K_INDUCTION};

/// Finds the summary of one loop by k-induction, and leaves all others to another finder.
pub(crate) struct KInduction<'a> {
    unit: Unit,
    claim: Term,
    /// What the statements before the loop have set, as in `i == 0`. The claim speaks of those states only.
    initially: Cube,
    others: &'a dyn Finder,
}

impl<'a> KInduction<'a> {
    /// The finder for the program's first loop, if that comes before any call. Only there is a claim
    /// about the inputs a candidate for an invariant.
    pub(crate) fn of(
        problem: Problem,
        claim: &Expr,
        others: &'a dyn Finder,
    ) -> Result<Option<Self>, Stop> {
        let (body, mut written) = (problem.cx.units[problem.entry()].body, BTreeSet::new());
        let mut before = body.start;
        for stmt in body.statements.iter().filter(|_| !problem.is_recursive(problem.entry())) {
            match &stmt.kind {
                StmtKind::Loop(body) => {
                    let facts = problem.cx.facts.points[before.0].clone().unwrap_or_default();
                    let initially =
                        facts.filter(|atom| atom.form().reads(&|var| written.contains(&var)));
                    let claim = problem.cx.convert().term(claim)?;
                    return Ok(Some(Self {
                        unit: Unit::Loop(body.start),
                        claim,
                        initially,
                        others,
                    }));
                }
                StmtKind::Assign(var, _) | StmtKind::Draw(var, _) => _ = written.insert(*var),
                StmtKind::Call { .. } => break,
                _ => {}
            }
            before = stmt.end;
        }
        Ok(None)
    }

    /// A summary whose pre is at most the claim, if some number of rounds gives one.
    fn unroll(&self, search: &mut Search, request: &Request) -> Result<Option<SummaryId>, Failure> {
        let budget = &search.problem.cx.budget.portion(WORK_FOR_K_INDUCTION);
        let problem = search.problem.charging(budget);
        let Some(context) = problem.at_start(request.unit, &request.given) else { return Ok(None) };
        let Some(claim) = self.claim_everywhere(search, request, &context, budget)? else {
            return Ok(None);
        };
        let mut summary = request.clone().with_pre(claim.clone());
        for round in 1..=MAX_INDUCTION_DEPTH {
            search.backend.announce(&format!("{}: {round}-induction", problem.label(self.unit)));
            let attempt = &mut Attempt::plain();
            let mut annotator = Annotator::of(search, attempt, &summary);
            let excess = problem.cx.transform(&summary, &mut annotator)? - &claim;
            let annotations = annotator.into_annotations();
            let (below, exceeds) = negative_part(&excess, &context, budget)?;
            if !exceeds {
                debug!("the claim is {round}-inductive");
                return Ok(Some(search.store.add(Annotated::new(summary, annotations))));
            }
            let next = claim.clone() + simplify::tidy(&below, &context, budget)?;
            if next == summary.pre {
                break;
            }
            summary.pre = next;
        }
        debug!("the claim is not k-inductive for any k that was tried");
        Ok(None)
    }

    /// The claim in the states where the program may reach the loop, and any other bound elsewhere.
    fn claim_everywhere(
        &self,
        search: &mut Search,
        request: &Request,
        context: &Cube,
        budget: &Budget,
    ) -> Result<Option<Term>, Failure> {
        let cx = search.problem.charging(budget).cx;
        let initially =
            cx.convert().non_negative(&(Term::piece(self.initially.clone(), 1.into()) - &1.into()));
        let assumed = cx.convert().all([cx.convert().cond(&cx.task.assume), initially])?;
        let mut elsewhere = Term::ZERO;
        for cube in &assumed.fails {
            if polyhedron::inhabited(cube.and(context), budget)?.is_some() {
                let Some(id) = optional(search.summary(request.clone(), &Cube::TRUE))? else {
                    return Ok(None);
                };
                elsewhere = search.store.pre(id).clone();
                break;
            }
        }
        let claim = cx.convert().choose(&assumed, &self.claim, &elsewhere)?;
        let cells = simplify::cells(&claim, context, budget)?;
        // `[b]*p + [!b]*q` has many pieces if `b` is long, and `q + [b]*(p - q)` has few.
        let polys = cells.iter().map(|(_, poly)| poly).sorted().dedup_with_count();
        let usual = polys.max().map(|(_, poly)| poly.clone()).unwrap_or_default();
        let unusual = cells.into_iter().map(|(cell, poly)| (cell, poly - &usual)).collect();
        Ok(Some(simplify::tidy(&unusual, context, budget)? + usual.into()))
    }
}

impl Finder for KInduction<'_> {
    fn find(
        &self,
        search: &mut Search,
        request: &Request,
        entry: &Cube,
    ) -> Result<SummaryId, Failure> {
        self.others.find(search, request, entry)
    }

    fn ambition(&self) -> Ambition {
        self.others.ambition()
    }

    fn take_over(
        &self,
        search: &mut Search,
        request: &Request,
    ) -> Option<Result<SummaryId, Failure>> {
        let misfit =
            Failure::Misfit("the claim is not k-inductive", search.problem.cx.span(self.unit));
        (request.unit == self.unit).then(|| self.unroll(search, request)?.ok_or(misfit))
    }
}

/// `min(term, 0)` within the context, and whether the term may be above 0 somewhere.
fn negative_part(term: &Term, context: &Cube, budget: &Budget) -> Result<(Term, bool), Stop> {
    // Where the term is nowhere positive it stands as it is, which keeps the pieces few.
    let mut above = Term::ZERO;
    for (cell, poly) in simplify::cells(term, context, budget)? {
        let positive =
            polyhedron::inhabited(cell.clone().with_test(Test::positive(&poly)), budget)?;
        if let Some(positive) = positive
            && !simplify::is_non_negative(&(-&poly).into(), &cell, budget)?
        {
            above.push(positive, poly);
        }
    }
    let exceeds = !above.is_zero();
    Ok((term.clone() - &simplify::tidy(&above, context, budget)?, exceeds))
}
