//! Runs ET through a unit with the guesses that a derivation has for it.

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::transformer::{Guide, Inequality, Obstacle, Post, Purpose, Site};
use meanwhile_ir::{Budget, Direction, Span, Stmt};

use crate::derivation::{Annotated, Annotations, Strategy};

/// Guides one pass of ET by annotations, and collects their obligations.
pub struct Reader<'a> {
    /// The side from which the pass bounds.
    pub direction: Direction,
    /// The guesses.
    pub annotations: &'a Annotations,
    /// The summaries that those name.
    pub summaries: &'a [Annotated],
    /// What the demon does where the guesses are silent.
    pub strategy: &'a Strategy,
    /// What the work is charged to.
    pub budget: &'a Budget,
    /// The obligations so far.
    pub obligations: Vec<Inequality>,
}

impl Reader<'_> {
    fn oblige(&mut self, context: &Cube, guess: &Term, term: &Term, purpose: Purpose, span: Span) {
        let term = self.direction.slack(guess, term);
        self.obligations.push(Inequality { context: context.clone(), term, purpose, span });
    }
}

impl Guide for Reader<'_> {
    type Error = Obstacle;

    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Obstacle> {
        let usage = site.stmt.and_then(|stmt| self.annotations.uses.get(&stmt.end));
        let usage = usage
            .ok_or(Obstacle::IllFormed("no summary is given for a loop or a call", site.span))?;
        let summary =
            |number| self.summaries.get(number).map(|annotated: &Annotated| &annotated.summary);
        let (pre, premises) = site.apply(self.direction, usage, summary, post, self.budget)?;
        self.obligations.extend(premises);
        Ok(pre)
    }

    /// A term that covers every option also covers the one that the strategy takes.
    fn strategy(&self, stmt: &Stmt) -> Option<&Term> {
        self.strategy.get(&stmt.end).filter(|_| !self.annotations.demons.contains_key(&stmt.end))
    }

    fn dominate(
        &mut self,
        stmt: &Stmt,
        _: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Obstacle> {
        let cover = self.annotations.demons.get(&stmt.end);
        let cover = cover.ok_or(Obstacle::IllFormed(
            "no term is given for a demonic choice or a load",
            stmt.span,
        ))?;
        for (context, option) in options {
            self.oblige(context, cover, option, Purpose::Demon, stmt.span);
        }
        Ok(cover.clone())
    }

    fn cut(&mut self, stmt: &Stmt, context: &Cube, term: Term) -> Result<Term, Obstacle> {
        let Some(safe) = self.annotations.cuts.get(&stmt.end) else { return Ok(term) };
        self.oblige(context, safe, &term, Purpose::Cut, stmt.span);
        Ok(safe.clone())
    }
}
