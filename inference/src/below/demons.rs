//! Strategies for the demon, under one of which a lower bound may meet the upper one.
//!
//! The first takes at each choice the option that the upper bound rates highest. That can fail where
//! options tie, as waiting and stopping do in `while (*) { skip }`, so ties are broken both ways.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_checker::{Derivation, Reader, Rules, Strategy};
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::transformer::{Guide, Obstacle, Post, Site};
use meanwhile_ir::{Distribution, Point, Stmt, StmtKind, Stop, Unit, VariableKind};

use crate::problem::Problem;
use crate::{crossing, simplify};

/// The strategies to try, the most promising first. Without demonic choice there is one, and it is empty.
pub(super) fn strategies(
    problem: Problem,
    opposite: Option<&Derivation>,
) -> Result<Vec<Strategy>, Stop> {
    let cx = problem.cx;
    let procedures = cx.units.iter().filter(|(unit, _)| matches!(unit, Unit::Procedure(_)));
    let placed = procedures.flat_map(|(_, effects)| {
        effects.body.placed().into_iter().map(|(_, stmt)| (effects.owner, stmt))
    });
    let choices = placed.filter(|(_, stmt)| stmt.kind.is_demonic()).collect_vec();
    if choices.is_empty() {
        return Ok(vec![Strategy::new()]);
    }
    let advantages = opposite.map(|derivation| advantages(problem, derivation)).unwrap_or_default();
    let mut strategies = Vec::new();
    for (is_greedy, first_on_a_tie) in [(true, true), (true, false), (false, true), (false, false)]
    {
        let mut strategy = Strategy::new();
        for (owner, stmt) in &choices {
            let is_visible = |var| {
                cx.is_shared(var)
                    || cx.task.program.variable(var).kind == VariableKind::Local(*owner)
            };
            let known = advantages
                .get(&stmt.end)
                .filter(|(_, advantage)| is_greedy && !advantage.reads(&|var| !is_visible(var)));
            let first = match known {
                Some((context, advantage)) => {
                    where_ahead(problem, context, advantage, first_on_a_tie)?
                }
                None => Term::from(i64::from(first_on_a_tie)),
            };
            strategy.insert(stmt.end, decision(problem, stmt, first)?);
        }
        strategies.push(strategy);
    }
    Ok(strategies.into_iter().unique().collect())
}

/// 1 where the first option has the advantage, and else 0.
fn where_ahead(
    problem: Problem,
    context: &Cube,
    advantage: &Term,
    on_a_tie: bool,
) -> Result<Term, Stop> {
    let (convert, budget) = (problem.cx.convert(), problem.cx.budget);
    let favoured = if on_a_tie { advantage.clone() } else { -advantage };
    let wins = match simplify::is_non_negative(&favoured, context, budget)? {
        true => Term::from(1),
        false => {
            let wins =
                simplify::tidy(&convert.non_negative(&favoured)?.bracket(), context, budget)?;
            match crossing::has_linear_brackets(&wins) {
                true => wins,
                false => crossing::where_non_negative(&favoured, context, budget)?.unwrap_or(wins),
            }
        }
    };
    Ok(if on_a_tie { wins } else { Term::from(1) - &wins })
}

/// The term that makes the demon take its first option where `first` is 1. The options of a
/// `Choose` are its two ends, the higher one first.
fn decision(problem: Problem, stmt: &Stmt, first: Term) -> Result<Term, Stop> {
    let StmtKind::Draw(_, Distribution::Choose(lo, hi)) = &stmt.kind else { return Ok(first) };
    let (lo, hi) = (problem.cx.convert().term(lo)?, problem.cx.convert().term(hi)?);
    Ok(first.times(&(hi - &lo), problem.cx.budget)? + lo)
}

/// By how much the demon prefers its first option, at each choice that the derivation goes through.
fn advantages(problem: Problem, derivation: &Derivation) -> BTreeMap<Point, (Cube, Term)> {
    let Derivation { strategy, variants, summaries, .. } = derivation;
    let rules = Rules { cx: problem.cx, calls: problem.calls, strategy, variants, summaries };
    let mut found = BTreeMap::new();
    for annotated in summaries.iter().filter(|annotated| !annotated.annotations.demons.is_empty()) {
        let reader = rules.reader(annotated.summary.direction, &annotated.annotations);
        // A pass that runs out of work leaves its choices to the strategies that are not greedy.
        _ = problem
            .cx
            .transform(&annotated.summary, &mut Observer { problem, reader, found: &mut found });
    }
    found
}

/// Follows a derivation's guesses, and looks at the options of each demonic choice.
struct Observer<'a> {
    problem: Problem<'a>,
    reader: Reader<'a>,
    found: &'a mut BTreeMap<Point, (Cube, Term)>,
}

impl Guide for Observer<'_> {
    type Error = Obstacle;

    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Obstacle> {
        self.reader.summarise(site, post)
    }

    fn cut(&mut self, stmt: &Stmt, context: &Cube, term: Term) -> Result<Term, Obstacle> {
        self.reader.cut(stmt, context, term)
    }

    fn dominate(
        &mut self,
        stmt: &Stmt,
        context: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Obstacle> {
        let (cx, direction) = (self.problem.cx, self.reader.direction);
        // A lower bound on the negative of the post is the same game with the signs turned round.
        let advantage = match (&stmt.kind, options) {
            (StmtKind::Draw(var, Distribution::Choose(lo, hi)), [(_, term), ..]) => {
                match cx.convert().values(&[hi, lo])?.as_slice() {
                    [(_, ends)] => {
                        let [high, low] =
                            [0, 1].map(|end| term.assign(*var, &ends[end], cx.budget));
                        direction.slack(&high?, &low?)
                    }
                    _ => Term::ZERO,
                }
            }
            (StmtKind::Branch(..), [(_, first), (_, second)]) => direction.slack(first, second),
            _ => Term::ZERO,
        };
        if !advantage.is_zero() {
            self.found.entry(stmt.end).or_insert((context.clone(), advantage));
        }
        self.reader.dominate(stmt, context, options)
    }
}
