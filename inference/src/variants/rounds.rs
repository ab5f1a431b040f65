//! Tries out guesses that have no unknowns, with one pass of ET through a loop.

use meanwhile_checker::{Annotations, Round};
use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::Summary;

use crate::attempt::Attempt;
use crate::failure::{Failure, optional};
use crate::guide::Annotator;
use crate::prove::holds;
use crate::search::Search;

/// What ET makes of a pass, and the guesses that it took.
pub(crate) fn pass(search: &mut Search, pass: &Summary) -> Result<(Term, Annotations), Failure> {
    let (cx, attempt) = (search.problem.cx, &mut Attempt::plain());
    let mut annotator = Annotator::of(search, attempt, pass).roughly();
    Ok((cx.transform(pass, &mut annotator)?, annotator.into_annotations()))
}

/// The guesses with which a round shows what it is to show, if it does.
pub(crate) fn show(search: &mut Search, round: &Round) -> Result<Option<Annotations>, Failure> {
    let mut try_it = || {
        let (body, annotations) = pass(search, &round.pass)?;
        let obligations = round.obligations(&search.problem.cx, &body)?;
        Ok(holds(search, &obligations)?.then_some(annotations))
    };
    Ok(optional(try_it())?.flatten())
}
