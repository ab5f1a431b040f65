//! Guides ET through a unit: supplies a guess at each loop, call and demonic choice.
//!
//! The guesses are recorded as the annotations of the unit's summary, from which the checker will
//! run ET again. Whatever they need to be true becomes an obligation of the attempt under way.
//!
//! | file | guesses |
//! |---|---|
//! | `instantiate` | the pre of a loop or a recursive procedure, as a template |
//! | `uses` | the summaries for a loop or a plain procedure |
//! | `below` | the same for a lower bound, where nothing passes for free |
//! | `recursion` | the summaries for a recursive procedure |
//! | `cut` | a term that covers a demon's options, or one that a draw cannot be summed over |

mod annotator;
mod below;
mod cut;
mod framing;
mod instantiate;
mod recursion;
mod uses;

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::transformer::{Guide, Post, Site, Use};
use meanwhile_ir::{Direction, Stmt, Unit, Var};

use crate::failure::Failure;
use crate::search::Ambition;
pub(crate) use annotator::Annotator;
pub(crate) use instantiate::instantiate;
use uses::Premise;

impl Annotator<'_, '_, '_> {
    /// A use for the site, and the pre-expectation that it gives.
    pub(crate) fn use_at(&mut self, site: &Site, post: &Post) -> Result<(Use, Term), Failure> {
        let problem = self.search.problem;
        let (mut usage, premise) = match site.unit {
            Unit::Procedure(id) if problem.calls.is_recursive(id) => {
                self.use_recursive(site, id, &post.at_return)?
            }
            _ if self.direction == Direction::Lower => self.use_from_below(site, post)?,
            _ => (self.use_plain(site, post)?, Premise::Holds),
        };
        self.pay_for_recursion(site, &mut usage)?;
        let store = &self.search.store;
        let (pre, obligations) =
            site.apply(self.direction, &usage, |id| store.summary(id), post, problem.cx.budget)?;
        if premise == Premise::ToBeSolved || self.search.finder.ambition() == Ambition::Safest {
            self.attempt.obligations.extend(obligations);
        }
        Ok((usage, pre))
    }
}

impl Guide for Annotator<'_, '_, '_> {
    type Error = Failure;

    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Failure> {
        self.has_guessed = true;
        let (usage, pre) = self.use_at(site, post)?;
        self.annotations.uses.extend(site.stmt.map(|stmt| (stmt.end, usage)));
        Ok(pre)
    }

    fn strategy(&self, stmt: &Stmt) -> Option<&Term> {
        self.search.problem.strategy.get(&stmt.end)
    }

    fn dominate(
        &mut self,
        stmt: &Stmt,
        context: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Failure> {
        self.has_guessed = true;
        let cover = self.cover_options(stmt, context, options)?;
        self.annotations.demons.insert(stmt.end, cover.clone());
        Ok(cover)
    }

    fn cut(&mut self, stmt: &Stmt, context: &Cube, term: Term) -> Result<Term, Failure> {
        let Some(simpler) = self.simpler(stmt, context, &term)? else { return Ok(term) };
        self.annotations.cuts.insert(stmt.end, simpler.clone());
        Ok(simpler)
    }

    fn relax(
        &mut self,
        stmt: &Stmt,
        drawn: Var,
        context: &Cube,
        term: &Term,
    ) -> Result<Term, Failure> {
        self.has_guessed = true;
        let cover = self.polynomial_cover(stmt, drawn, context, term)?;
        self.annotations.cuts.insert(stmt.end, cover.clone());
        Ok(cover)
    }
}
