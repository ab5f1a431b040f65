//! The inequalities under which a derivation shows a statement.

use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Inequality, Obstacle, ProgramContext, Purpose};
use meanwhile_ir::{
    Budget, CallGraph, Direction, Expr, StmtKind, Stop, Task, Unit, Units, VariableKind,
};

use crate::derivation::Derivation;
use crate::rejection::Rejection;
use crate::rules::Rules;
use crate::statement::{Measured, Statement};
use crate::variants::Finite;

/// An inequality, and the number of the summary that it belongs to, if it belongs to one.
pub(crate) struct Obligation {
    pub summary: Option<usize>,
    pub inequality: Inequality,
}

/// Every obligation: those of the facts, the summaries, the variants and the roots, in that order.
pub(crate) fn obligations(
    task: &Task,
    statement: &Statement,
    derivation: &Derivation,
    budget: &Budget,
) -> Result<Vec<Obligation>, Rejection> {
    let Derivation { direction, facts, strategy, variants, summaries, roots } = derivation;
    let (task, bound) = &as_derived(task, statement, derivation)?;
    let (program, units) = (&task.program, &Units::of(&task.program));
    if facts.points.len() != program.points || facts.exits.len() != program.procedures.len() {
        return Err(Rejection::Mismatch("the number of statements differs"));
    }
    let mut named = summaries.iter().map(|each| &each.summary.unit).chain(variants.keys());
    if named.any(|unit| units.get(*unit).is_none()) {
        return Err(Rejection::Mismatch("a summary is of no loop or procedure"));
    }
    let cx = ProgramContext { task, units, facts, budget };
    check_strategy(&cx, derivation)?;
    let rules = Rules { cx, calls: &CallGraph::of(program, units), strategy, variants, summaries };

    let mut all = Vec::new();
    let mut oblige = |summary, inequalities: Vec<Inequality>| {
        all.extend(inequalities.into_iter().map(|inequality| Obligation { summary, inequality }));
    };
    oblige(None, cx.fact_obligations()?);
    let (cycles, finite) = (rules.cycles(), Finite::new(rules.cx, rules.calls, rules.variants));
    for number in 0..summaries.len() {
        oblige(Some(number), rules.of_summary(number, &cycles, &finite)?);
    }
    for (unit, variant) in variants {
        oblige(None, rules.of_variant(*unit, variant)?);
    }

    let (domain, bound) = (cx.domain()?, cx.convert().term(bound)?);
    if domain.len() != roots.len() {
        return Err(Rejection::Mismatch("the assumption differs"));
    }
    for (context, usage) in domain.into_iter().zip(roots) {
        let (site, post) = cx.root_site(&context)?;
        let summary = |number: usize| summaries.get(number).map(|annotated| &annotated.summary);
        let (pre, mut premises) = site.apply(*direction, usage, summary, &post, budget)?;
        let claims = match statement.infinite {
            false => vec![(context, direction.slack(&bound, &pre))],
            true => unbounded(&cx, &pre, &bound, &context)?,
        };
        let claim = |(context, term)| Inequality {
            context,
            term,
            purpose: Purpose::Bound,
            span: site.span,
        };
        premises.extend(claims.into_iter().map(claim));
        oblige(None, premises);
    }
    Ok(all)
}

/// The task and the bound that the derivation speaks of.
///
/// An upper bound on a mean may be derived as a lower bound on the mean of the negative. That has
/// to hold whatever the demon does, as has every upper bound, so it cannot fix a strategy.
fn as_derived(
    task: &Task,
    statement: &Statement,
    derivation: &Derivation,
) -> Result<(Task, Expr), Rejection> {
    let wrong = |why| Err(Rejection::WrongMethod(why));
    let Some(mut task) = statement.quantity.task(task) else {
        return wrong("induction bounds neither a variance nor a conditioned quantity");
    };
    let negated = |expr: &Expr| Expr::Neg(Box::new(expr.clone()));
    match (statement.direction, derivation.direction) {
        (Direction::Upper, _) if statement.infinite => wrong("only a lower bound can be infinite"),
        (Direction::Upper, _) if !derivation.strategy.is_empty() => {
            wrong("an upper bound must hold for every strategy")
        }
        (Direction::Upper, Direction::Lower) if statement.quantity.of == Measured::Mean => {
            task.post = negated(&task.post);
            Ok((task, negated(&statement.bound)))
        }
        (claimed, derived) if claimed == derived => Ok((task, statement.bound.clone())),
        _ => wrong("the derivation bounds from the other side"),
    }
}

/// Checks that the strategy decides only demonic choices, and by what the demon can know there.
fn check_strategy(cx: &ProgramContext, derivation: &Derivation) -> Result<(), Obstacle> {
    let procedures = cx.units.iter().filter(|(unit, _)| matches!(unit, Unit::Procedure(_)));
    for (_, effects) in procedures.filter(|_| !derivation.strategy.is_empty()) {
        for (_, stmt) in effects.body.placed() {
            let Some(term) = derivation.strategy.get(&stmt.end) else { continue };
            let is_own =
                |var| cx.task.program.variable(var).kind == VariableKind::Local(effects.owner);
            let problem = match &stmt.kind {
                kind if !kind.is_demonic() => "a strategy decides what is no demonic choice",
                _ if term.reads(&|var| !cx.is_shared(var) && !is_own(var)) => {
                    "a strategy reads a variable that is out of scope"
                }
                StmtKind::Draw(..) if !term.is_integer() => "a strategy picks what is no integer",
                _ => continue,
            };
            return Err(Obstacle::IllFormed(problem, stmt.span));
        }
    }
    Ok(())
}

/// The claims under which `pre` grows without limit in the ghost `$any`, wherever `bound` is above 0.
fn unbounded(
    cx: &ProgramContext,
    pre: &Term,
    bound: &Term,
    context: &Cube,
) -> Result<Vec<(Cube, Term)>, Stop> {
    let (any, convert) = (cx.task.program.ghosts.any, cx.convert());
    let base = pre.assign(any, &Poly::ZERO, cx.budget)?;
    let slope = pre.assign(any, &Poly::from(1), cx.budget)? - &base;
    let above_the_line = pre.clone() - &base - &slope.times(&Poly::var(any).into(), cx.budget)?;
    let is_flat = convert.non_negative(&-&slope)?.bracket();
    let cases =
        convert.non_negative(&-bound)?.fails.into_iter().filter_map(|case| case.and(context));
    Ok(cases.flat_map(|case| [(case.clone(), above_the_line.clone()), (case, -&is_flat)]).collect())
}
