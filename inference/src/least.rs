//! A second upper bound that is better than the first on some inputs, and the least of the two.
//!
//! The chance of `k` heads in a row in `n` flips is at most 1, and at most `n/2^k`. Neither is better
//! everywhere, and no one template holds both. So the program is bounded again, with the rivals of
//! the first summaries and with covers that are tight where the first ones were loose.

use itertools::Itertools;
use meanwhile_checker::{Argument, Theorem};
use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Direction, Expr, Rational, Stop};
use tracing::info;

use crate::certify::Draft;
use crate::crossing;
use crate::failure::Failure;
use crate::problem::Problem;
use crate::prove::holds;
use crate::report::Proved;
use crate::root::part_by_part;
use crate::samples;
use crate::search::Search;
use crate::tuning::{RIVAL_GAIN, ratio};

/// A bound that improves on the first, or shows the claim; if the first search left a hint of one.
pub(crate) fn improve(
    search: &mut Search,
    first: &Theorem,
    claim: Option<&Expr>,
) -> Result<Option<Proved>, Failure> {
    let (problem, store) = (search.problem, &mut *search.store);
    if store.rivals.is_empty() && !store.has_loose_cover {
        return Ok(None);
    }
    info!("a second bound is sought, for the inputs on which the first is loose");
    // What a loop or a recursion was found to be worth stands, unless it has a rival.
    let answers = store.answers.clone();
    store.answers.retain(|request, _| problem.needs_template(request.unit));
    store.answers.extend(store.rivals.iter().map(|(request, id)| (request.clone(), Ok(*id))));
    let draft = part_by_part(search, Direction::Upper).map(|root| root.draft(search));
    let second_answers = std::mem::replace(&mut search.store.answers, answers);
    let (draft, old) = (draft?, problem.cx.convert().term(&first.statement().bound)?);
    if greatest_gain(problem, &draft.bound, &old)? < ratio(RIVAL_GAIN) {
        return Ok(None);
    }
    let second = draft.conclude(problem, search.backend, claim)?;
    let gain = |context| Inequality {
        context,
        term: old.clone() - &draft.bound,
        purpose: Purpose::Bound,
        span: problem.cx.span(problem.entry()),
    };
    if second.is_claim || holds(search, &problem.cx.domain()?.into_iter().map(gain).collect_vec())?
    {
        search.store.answers = second_answers;
        return Ok(Some(second));
    }
    let both = [first, &second.theorem];
    let least = Expr::Min(
        both[0].statement().bound.clone().into(),
        both[1].statement().bound.clone().into(),
    );
    let bound = problem.cx.convert().term(&least)?;
    let is_linear = crossing::has_linear_brackets(&bound);
    let draft = Draft {
        direction: Direction::Upper,
        argument: Argument::Arithmetic(both.map(Theorem::clone).into()),
        bound,
    };
    Ok(Some(match is_linear {
        true => draft.conclude(problem, search.backend, claim)?,
        false => {
            Proved { theorem: draft.certify(problem, search.backend, &least)?, is_claim: false }
        }
    }))
}

/// The greatest share by which `new` is below `old` at some sample inputs that are not small.
fn greatest_gain(problem: Problem, new: &Term, old: &Term) -> Result<Rational, Stop> {
    let (vars, mut gain) = (&new.vars() | &old.vars(), Rational::ZERO);
    for domain in problem.cx.domain()? {
        for sample in samples::of_all_sizes(&domain, &vars, &problem.cx)?
            .into_iter()
            .filter(|sample| !sample.small)
        {
            let (new, old) = (sample.value(new), sample.value(old));
            if new < old {
                gain = gain.max((&old - &new) / old.abs().max(new.abs()));
            }
        }
    }
    Ok(gain)
}
