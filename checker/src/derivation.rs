//! A derivation, and the inequalities that it owes for a given program.

use std::collections::BTreeMap;

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::proof::Goal;
use meanwhile_ir::transformer::{
    Facts, Guide, Inequality, Obstacle, Post, ProgramContext, Purpose, Site, Summary, Use,
};
use meanwhile_ir::{Budget, Expr, Measure, Point, Span, Stmt, Task, Units};

use crate::Rejection;

/// Every guess that a bound rests on.
#[derive(Debug, Clone, Default)]
pub struct Derivation {
    /// What holds at each point.
    pub facts: Facts,
    /// The summaries. They are proved together, by induction.
    pub summaries: Vec<Annotated>,
    /// How the entry's summaries are used, for each cube of the inputs' domain.
    pub roots: Vec<Use>,
}

/// A summary with the guesses that ET needs on its way through the unit.
#[derive(Debug, Clone)]
pub struct Annotated {
    /// The summary.
    pub summary: Summary,
    /// The guesses.
    pub annotations: Annotations,
}

/// Guesses, each by the point after its statement.
#[derive(Debug, Clone, Default)]
pub struct Annotations {
    /// For each loop and call.
    pub uses: BTreeMap<Point, Use>,
    /// For each demonic choice or load from an array, a term that covers its options.
    pub demons: BTreeMap<Point, Term>,
    /// Terms that replace what ET has at their points.
    pub cuts: BTreeMap<Point, Term>,
}

/// An inequality, and the number of the summary that owes it, unless the facts or a root do.
pub(crate) struct Obligation {
    pub summary: Option<usize>,
    pub inequality: Inequality,
}

/// The inequalities that, if they all hold, make `bound` a bound. Evident ones are left out.
pub fn obligations(
    task: &Task,
    bound: &Expr,
    derivation: &Derivation,
    budget: &Budget,
) -> Result<Vec<Inequality>, Rejection> {
    let obligations = attributed_obligations(task, bound, derivation, budget)?;
    Ok(obligations.into_iter().map(|obligation| obligation.inequality).collect())
}

/// What the task has that no rule covers, with its place.
pub fn uncovered(task: &Task) -> Option<(&'static str, Span)> {
    let entry = task.program.procedure(task.entry).span;
    match task.measure {
        Measure::Mean => Some(("no rule bounds the measure `mean`", entry)),
        Measure::Variance => Some(("no rule bounds the measure `variance`", entry)),
        _ => task.observation().map(|stmt| ("no rule bounds a program with `observe`", stmt.span)),
    }
}

/// The [`obligations`], each with its summary.
pub(crate) fn attributed_obligations(
    task: &Task,
    bound: &Expr,
    derivation: &Derivation,
    budget: &Budget,
) -> Result<Vec<Obligation>, Rejection> {
    if let Some((problem, span)) = uncovered(task) {
        return Err(Obstacle::IllFormed(problem, span).into());
    }
    let (program, facts) = (&task.program, &derivation.facts);
    if facts.points.len() != program.points || facts.exits.len() != program.procedures.len() {
        return Err(Rejection::Mismatch("the number of statements differs"));
    }
    let cx = ProgramContext { task, units: &Units::of(program), facts, budget };
    let mut all = Vec::new();
    let mut owe = |summary, inequalities: Vec<Inequality>| {
        all.extend(inequalities.into_iter().map(|inequality| Obligation { summary, inequality }));
    };
    owe(None, cx.fact_obligations()?);
    for (number, Annotated { summary, annotations }) in derivation.summaries.iter().enumerate() {
        cx.units
            .get(summary.unit)
            .ok_or(Rejection::Mismatch("a summary is of no loop or procedure"))?;
        let mut reader = Reader { derivation, annotations, budget, obligations: Vec::new() };
        let body = cx.transform(summary, &mut reader)?;
        owe(Some(number), reader.obligations);
        owe(Some(number), cx.induction(summary, &body)?);
    }
    let (domain, bound) = (cx.domain()?, cx.convert().term(bound)?);
    if domain.len() != derivation.roots.len() {
        return Err(Rejection::Mismatch("the assumption differs"));
    }
    for (context, usage) in domain.into_iter().zip(&derivation.roots) {
        let (site, post) = cx.root_site(&context)?;
        let (pre, mut premises) =
            site.apply(usage, |number| derivation.summary(number), &post, budget)?;
        premises.push(Inequality {
            context,
            term: bound.clone() - &pre,
            purpose: Purpose::Bound,
            span: site.span,
        });
        owe(None, premises);
    }
    let mut open = Vec::new();
    for obligation in all {
        let inequality = &obligation.inequality;
        let goal = Goal::new(Some(inequality.context.clone()), &inequality.term, budget)?;
        if goal.is_some_and(|goal| !goal.is_evident()) {
            open.push(obligation);
        }
    }
    Ok(open)
}

impl Derivation {
    fn summary(&self, number: usize) -> Option<&Summary> {
        self.summaries.get(number).map(|annotated| &annotated.summary)
    }
}

/// Guides ET by the annotations of one summary.
struct Reader<'a> {
    derivation: &'a Derivation,
    annotations: &'a Annotations,
    budget: &'a Budget,
    obligations: Vec<Inequality>,
}

impl Reader<'_> {
    fn owe(&mut self, context: &Cube, above: &Term, below: &Term, purpose: Purpose, span: Span) {
        self.obligations.push(Inequality {
            context: context.clone(),
            term: above.clone() - below,
            purpose,
            span,
        });
    }
}

impl Guide for Reader<'_> {
    type Error = Obstacle;

    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Obstacle> {
        let usage = site.stmt.and_then(|stmt| self.annotations.uses.get(&stmt.end));
        let usage = usage
            .ok_or(Obstacle::IllFormed("no summary is given for a loop or a call", site.span))?;
        let (pre, premises) =
            site.apply(usage, |number| self.derivation.summary(number), post, self.budget)?;
        self.obligations.extend(premises);
        Ok(pre)
    }

    fn dominate(
        &mut self,
        stmt: &Stmt,
        _: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Obstacle> {
        let above = self.annotations.demons.get(&stmt.end);
        let above = above.ok_or(Obstacle::IllFormed(
            "no term is given for a demonic choice or a load",
            stmt.span,
        ))?;
        for (context, option) in options {
            self.owe(context, above, option, Purpose::Demon, stmt.span);
        }
        Ok(above.clone())
    }

    fn cut(&mut self, stmt: &Stmt, context: &Cube, term: Term) -> Result<Term, Obstacle> {
        let Some(above) = self.annotations.cuts.get(&stmt.end) else { return Ok(term) };
        self.owe(context, above, &term, Purpose::Cut, stmt.span);
        Ok(above.clone())
    }
}
