//! Tries an upper summary as a lower one, with all its guesses as they are.
//!
//! That works if its inequalities hold with equality. Each frame then needs a summary of termination,
//! and the demon's strategy takes the place of the terms that covered its options.

use std::collections::BTreeMap;

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::transformer::{Post, Purpose};
use meanwhile_ir::{Direction, Point, StmtKind, Unit};
use tracing::debug;

use crate::failure::Failure;
use crate::prove::holds;
use crate::search::Search;
use crate::store::{Request, SummaryId};

/// The lower summary with the same pre as `upper` that answers the request, if it holds.
pub(super) fn of(
    search: &mut Search,
    upper: SummaryId,
    request: &Request,
    entry: &Cube,
) -> Result<Option<SummaryId>, Failure> {
    if search.store[upper].summary.post != request.post || search.store.has_slack.contains(&upper) {
        return Ok(None);
    }
    let mut mirror = Mirror { entry, images: BTreeMap::new(), members: Vec::new() };
    let Some(id) = mirror.copy(search, upper)? else { return Ok(None) };
    let mut obligations = Vec::new();
    for member in &mirror.members {
        obligations.extend(search.store.rules(search.problem).induction(&search.store[*member])?.1);
    }
    obligations.retain(|obligation| obligation.purpose != Purpose::Post);
    let finder = search.finder;
    let is_exact = holds(search, &obligations)? && finder.justify(search, &mirror.members)?;
    debug!(
        "the upper summary of {} is exact: {}",
        search.problem.label(request.unit),
        if is_exact { "yes" } else { "not shown" }
    );
    Ok(is_exact.then_some(id))
}

/// The mirroring of summaries that were solved together.
struct Mirror<'a> {
    entry: &'a Cube,
    /// The lower summary for each upper one that has been copied.
    images: BTreeMap<SummaryId, SummaryId>,
    members: Vec<SummaryId>,
}

impl Mirror<'_> {
    fn copy(
        &mut self,
        search: &mut Search,
        upper: SummaryId,
    ) -> Result<Option<SummaryId>, Failure> {
        let mut annotated = search.store[upper].clone();
        annotated.summary.direction = Direction::Lower;
        annotated
            .annotations
            .demons
            .retain(|point, _| !search.problem.strategy.contains_key(point));
        let id = search.store.add(annotated.clone());
        self.images.insert(upper, id);
        self.members.push(id);
        for (point, usage) in &mut annotated.annotations.uses {
            for (part, _) in &mut usage.parts {
                let Some(image) = self.image(search, *part)? else { return Ok(None) };
                *part = image;
            }
            if !usage.frame.is_zero() {
                let request = chance_at(search, annotated.summary.unit, *point);
                usage.termination = Some(search.summary(request, self.entry)?);
            }
        }
        search.store[id] = annotated;
        Ok(Some(id))
    }

    /// The lower summary for one that is used. If that was found by itself, so is its image.
    fn image(
        &mut self,
        search: &mut Search,
        upper: SummaryId,
    ) -> Result<Option<SummaryId>, Failure> {
        if let Some(image) = self.images.get(&upper) {
            return Ok(Some(*image));
        }
        let mut answers = search.store.answers.iter();
        let Some((request, _)) =
            answers.find(|(_, answer)| answer.as_ref().is_ok_and(|id| *id == upper))
        else {
            return self.copy(search, upper);
        };
        let image = search.summary(request.opposite(), self.entry)?;
        let (lower, upper) = (&search.store[image].summary, &search.store[upper].summary);
        Ok((lower.post == upper.post && (lower.pre == upper.pre || lower.pre == Term::from(1)))
            .then_some(image))
    }
}

/// The request for the chance of getting through the loop or the call that ends at a point of a unit.
fn chance_at(search: &Search, within: Unit, point: Point) -> Request {
    let cx = search.problem.cx;
    let mut unit = within;
    cx.units[within].body.each_stmt(&mut |stmt| match &stmt.kind {
        StmtKind::Loop(body) if stmt.end == point => unit = Unit::Loop(body.start),
        StmtKind::Call { callee, .. } if stmt.end == point => unit = Unit::Procedure(*callee),
        _ => {}
    });
    let [at_break, at_return] =
        cx.exits(unit, &Cube::TRUE).map(|exit| Term::from(i64::from(exit.is_some())));
    Request::value(Direction::Lower, unit, Post { at_break, at_return })
}
