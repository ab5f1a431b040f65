//! The search for a natural condition on the inputs under which there is an exact formula.
//!
//! An urn with `r` red balls has no tidy formula if `r` may be negative, though nobody means that.
//! So a few conditions that a person would take for granted are tried. The first that works is
//! weakened part by part, so that the answer covers as many inputs as it can.

use meanwhile_checker::Quantity;
use meanwhile_inference::{Report, Sides, Wanted, exactly, infer};
use meanwhile_ir::Budget;
use meanwhile_solvers::Builtin;

use super::natural::{self, Part};
use super::words::Words;
use crate::api::{Analysis, Bounds, Kept, Problem};

/// The work for finding a first condition, some 0.3 s, and for weakening it.
const FOR_FINDING: u64 = 6_000_000;
const FOR_WEAKENING: u64 = 6_000_000;
/// The most that templates get for one condition. They only win if they are soon exact.
const FOR_TEMPLATES: u64 = 300_000;
/// A formula of so many characters may double, and still be read at a glance.
const SHORT: usize = 30;
/// The work for reading one byte of the program again.
const PER_BYTE: usize = 10;

/// Adds to an analysis the exact formula under a natural condition, if it needs one and that is
/// found. The formula is for the signed mean if there is one, since the answer leads with that.
pub(super) fn add(analysis: &mut Analysis, progress: &mut dyn FnMut(&str), budget: &Budget) {
    let (has_a_claim, spent) = (analysis.bounds().problem().has_a_claim(), budget.spent());
    let bounds = analysis.bounds_mut().leading_mut();
    if has_a_claim || bounds.is_exact() || bounds.infinite_where().is_some() {
        return;
    }
    let problem = &bounds.problem().clone();
    let budget = &budget.apart();
    let finding = &budget.portion(FOR_FINDING);
    let candidates = natural::conditions(problem);
    if candidates.is_empty() {
        return;
    }
    let found = candidates.into_iter().enumerate().find_map(|(number, parts)| {
        progress(&format!("trying the condition {}", natural::text(&parts, problem)));
        // Templates are slow to fail, so they get one chance, and less than they have had.
        let for_templates = if number == 0 { FOR_TEMPLATES.min(spent / 2) } else { 0 };
        exact_under(problem, parts, for_templates, finding)
    });
    if let Some(found) = found {
        let found = weakened(problem, found, &budget.portion(FOR_WEAKENING));
        bounds.set_exact_where(natural::text(&found.parts, problem), found.bounds);
    }
    if budget.check_clock().is_err() {
        analysis.note_timeout();
    }
}

/// An exact formula, and the condition that it needs.
struct Found {
    parts: Vec<Part>,
    bounds: Bounds,
    is_by_templates: bool,
}

/// Drops or weakens each part in turn, the least natural first. A part stays if the formula would
/// be long without it, and more than twice as long as with it.
fn weakened(problem: &Problem, mut found: Found, budget: &Budget) -> Found {
    let length = |found: &Found| found.bounds.upper().map_or(0, |bound| bound.text().len());
    let longest = 2 * length(&found).max(SHORT);
    let for_templates = if found.is_by_templates { FOR_TEMPLATES } else { 0 };
    for index in (0..found.parts.len()).rev() {
        let options = [None].into_iter().chain(found.parts[index].weaker().map(Some));
        let better = options.into_iter().find_map(|option| {
            let mut parts = found.parts.clone();
            parts.splice(index..=index, option);
            exact_under(problem, parts, for_templates, budget).filter(|new| length(new) <= longest)
        });
        found = better.unwrap_or(found);
    }
    found
}

/// The exact formula under a condition, by the exact methods or else by templates with so much work.
fn exact_under(
    problem: &Problem,
    parts: Vec<Part>,
    for_templates: u64,
    budget: &Budget,
) -> Option<Found> {
    // With no condition at all, the search has failed already.
    if parts.is_empty() || problem.rules_out(&natural::condition(&parts)) {
        return None;
    }
    budget.spend(PER_BYTE * problem.source().text().len()).ok()?;
    let narrowed = problem.assuming(&natural::text(&parts, problem))?;
    let narrowed = &narrowed.without_arrays().unwrap_or(narrowed);
    let (task, wanted) = (narrowed.proof_task(), Wanted::default());
    let words = &Words(narrowed, task);
    let by_templates = || {
        let (solver, budget) = (&mut Builtin::default(), &budget.apart().portion(for_templates));
        let report = infer(task, wanted, false, words, solver, budget, &mut |_| {});
        report.ok().map(|report: Report| report.sides)
    };
    let exact = exactly(task, Quantity::asked(task), wanted, words, budget);
    let is_by_templates = exact.is_none();
    let sides =
        exact.or_else(|| (for_templates > 0).then(by_templates)?).filter(Sides::is_exact)?;
    let bounds = Bounds::found(narrowed, &sides, None);
    (bounds.kept() != Kept::Never).then_some(Found { parts, bounds, is_by_templates })
}
