//! Makes a summary a member of an attempt: instantiates a template for its pre, runs ET through its
//! unit, and adds its obligations to the attempt.

use std::collections::BTreeSet;

use meanwhile_checker::{Annotated, Annotations};
use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Purpose, Summary};
use meanwhile_ir::{Direction, ProcedureId, StmtKind, Stop, Unit, Var};

use super::annotator::Annotator;
use super::framing::norms;
use crate::attempt::{Attempt, Guess};
use crate::failure::Failure;
use crate::families::Fit;
use crate::search::Search;
use crate::simplify;
use crate::store::{Request, SummaryId};
use crate::templates::{Invariant, Refinements};
use crate::tuning::{MAX_MEMBERS, MAX_POTENTIALS};

/// How many characters of a source line go into a note.
const MAX_QUOTED: usize = 100;

/// The member of the attempt that answers the request, which is made if there is none yet.
pub(crate) fn instantiate(
    search: &mut Search,
    attempt: &mut Attempt,
    request: Request,
) -> Result<SummaryId, Failure> {
    if let Some((_, id)) = attempt.members.iter().find(|(other, _)| *other == request) {
        return Ok(*id);
    }
    if attempt.members.len() >= MAX_MEMBERS {
        return Err(Stop::TooLarge.into());
    }
    let (problem, cx, unit) = (search.problem, search.problem.cx, request.unit);
    let has_template = problem.needs_template(unit);
    let summary = request.clone().with_pre(Term::ZERO);
    let id = search.store.add(Annotated::new(summary, Annotations::default()));
    let witness_of = request.witness_of;
    search.store.witnessed.extend(witness_of.map(|lower| (id, lower)));
    let given = match &attempt.guess {
        Guess::Certainty => Some(Term::from(1)),
        Guess::Given(pre) if attempt.members.is_empty() => Some(pre.clone()),
        _ => None,
    };
    let mut control = BTreeSet::new();
    match given {
        _ if !has_template => {}
        Some(pre) => search.store[id].summary.pre = pre,
        None => control = give_template(search, attempt, &request, id)?,
    }
    attempt.members.push((request, id));

    let mut summary = search.store[id].summary.clone();
    let (body, annotations) = pass(search, attempt, id, witness_of, control)?;

    // A post is made of terms that are not negative where the unit is run, so its sign is left to
    // the final proof. A plain procedure is the exception if its post has unknowns: the post must
    // not be negative for any call, but the caller's template only sees to that for this call.
    if has_template {
        let toll = witness_of.map(|lower| search.store.toll(lower)).unwrap_or_default();
        let obligations = cx.induction(&summary, &(body.clone() + toll.clone()))?.into_iter();
        let is_unsigned =
            attempt.shape.is_unsigned() && search.store.rules(problem).needs_no_sign(unit);
        search.store.has_unsigned |= is_unsigned && summary.direction == Direction::Upper;
        let is_needed =
            |purpose| purpose != Purpose::Post && (purpose != Purpose::Sign || !is_unsigned);
        attempt.obligations.extend(obligations.filter(|each| is_needed(each.purpose)));
        if let Some(start) = problem.at_start(unit, &summary.given) {
            let span = cx.span(unit);
            if witness_of.is_some() && !simplify::is_non_negative(&toll, &start, cx.budget)? {
                // Where the toll is negative, the witness must still be inductive.
                attempt.oblige(&start, summary.pre.clone() - &body, Purpose::Sign, span);
            }
            if summary.direction == Direction::Lower && attempt.shape.fit == Fit::Bound {
                // A lower bound below 0 is worthless, and as a post it would need a floor.
                attempt.oblige(&start, summary.pre.clone(), Purpose::Sign, span);
            }
        }
    } else {
        let context = problem.at_start(unit, &summary.given).unwrap_or_default();
        summary.pre = simplify::tidy(&body, &context, cx.budget)?;
        if summary.direction == Direction::Upper && summary.post.at_return.has_unknowns() {
            let obligations = cx.induction(&summary, &body)?.into_iter();
            attempt.obligations.extend(obligations.filter(|each| each.purpose == Purpose::Post));
        }
    }
    search.store[id] = Annotated::new(summary, annotations);
    Ok(id)
}

/// ET through a stored summary's unit, and the guesses that it took.
fn pass(
    search: &mut Search,
    attempt: &mut Attempt,
    id: SummaryId,
    witness_of: Option<SummaryId>,
    control: BTreeSet<Var>,
) -> Result<(Term, Annotations), Failure> {
    let summary = search.store[id].summary.clone();
    let Summary { unit, ticks, given, post, pre, .. } = summary.clone();
    let key = (unit, ticks, given, post, pre);
    if let Some(known) =
        search.store.passes.get(&key).filter(|_| search.problem.strategy.is_empty())
    {
        return Ok(known.clone());
    }
    let (cx, outer) = (search.problem.cx, search.backend.provenance.within.replace(id));
    let mut annotator = Annotator::of(search, attempt, &summary);
    annotator.witness_of = witness_of;
    (annotator.control, annotator.template) = (control, summary.pre.clone());
    let body = cx.transform(&summary, &mut annotator);
    let is_plain = !annotator.has_guessed && annotator.search.problem.strategy.is_empty();
    let annotations = annotator.into_annotations();
    search.backend.provenance.within = outer;
    let pass = (body?, annotations);
    if is_plain {
        search.store.passes.insert(key, pass.clone());
    }
    Ok(pass)
}

/// Gives a stored summary a template for its pre. Returns the unit's control variables.
fn give_template(
    search: &mut Search,
    attempt: &mut Attempt,
    request: &Request,
    id: SummaryId,
) -> Result<BTreeSet<Var>, Stop> {
    let (problem, unit) = (search.problem, request.unit);
    let mut post = request.post.clone();
    if let (Unit::Procedure(procedure), true, Direction::Upper) =
        (unit, request.ticks, request.direction)
    {
        post.at_return = post.at_return + potential(search, attempt, request, procedure)?;
    }
    let request = Request { post, ..request.clone() };
    let mut outline = search.store.outline(problem, &request)?.clone();
    let toll = request.witness_of.map(|lower| search.store.toll(lower)).unwrap_or_default();
    outline.add_cost(&toll);
    let summary = request.with_pre(Term::ZERO);

    // The atoms were learnt for the wanted summary, and would only multiply an inner loop's cells.
    let is_wanted = attempt.members.is_empty() || attempt.whole;
    let atoms = if is_wanted { attempt.refinements.atoms.clone() } else { BTreeSet::new() };
    let invariant = Invariant {
        cx: &problem.cx,
        liveness: problem.liveness,
        summary: &summary,
        toll: &toll,
        outline: &outline,
        refinements: &Refinements { atoms, ..attempt.refinements.clone() },
        shape: attempt.shape,
    };
    let (pre, cells) =
        invariant.template(&mut attempt.unknowns(problem.names, || problem.label(unit)))?;
    attempt.cells.insert(id, cells);
    let summary = Summary { pre, ..summary };
    if let Some(names) = problem.names {
        let (span, wording) = (problem.cx.span(unit), problem.wording);
        let line = wording.source_line(span).trim().chars().take(MAX_QUOTED).collect::<String>();
        let template = format!("Template ({}): {}", attempt.shape, problem.state(&summary, names));
        attempt.system.notes.extend([format!("{}: {line}", wording.place(span)), template]);
    }
    search.store[id].summary = summary;
    Ok(outline.control)
}

/// What a recursive procedure may leave behind to pay for later calls, as in amortised analysis:
/// an unknown multiple of each control variable that it changes, or of its result.
fn potential(
    search: &mut Search,
    attempt: &mut Attempt,
    request: &Request,
    procedure: ProcedureId,
) -> Result<Term, Stop> {
    let (problem, cx) = (search.problem, search.problem.cx);
    let Some(exit) = &cx.facts.exits[procedure.0] else { return Ok(Term::ZERO) };
    let (effects, control) =
        (&cx.units[request.unit], &search.store.outline(problem, request)?.control);
    let is_changed_global = |var: &Var| cx.is_shared(*var) && effects.writes.contains(var);
    let live = problem.liveness.at(effects.body.start).iter().copied();
    let globals = live.filter(|var| is_changed_global(var) && control.contains(var));

    // The result counts if that of a recursive call is used, and something that is computed
    // inside controls the procedure, as in `f(f(n - 1))`.
    let mut result_is_used = false;
    effects.body.each_stmt(&mut |stmt| {
        if let StmtKind::Call { target: Some(target), callee, .. } = &stmt.kind {
            result_is_used |= problem.calls.together(*callee, procedure)
                && problem.liveness.at(stmt.end).contains(target);
        }
    });
    let parameters = &cx.task.program.procedure(procedure).parameters;
    let is_computed = |var: &Var| {
        effects.writes.contains(var) || (!cx.is_shared(*var) && !parameters.contains(var))
    };
    let result = (result_is_used && control.iter().any(is_computed)).then_some(Var::RESULT);

    let mut potential = Term::ZERO;
    for norm in globals.chain(result).take(MAX_POTENTIALS).flat_map(|var| norms(var, exit)) {
        let mut unknowns = attempt.unknowns(problem.names, || problem.label(request.unit));
        potential =
            potential + norm.times(&unknowns.non_negative("potential").into(), cx.budget)?;
    }
    Ok(potential)
}
