//! The state of the guide during one pass of ET through a unit.

use std::collections::BTreeSet;

use meanwhile_checker::Annotations;
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::transformer::Summary;
use meanwhile_ir::{Direction, Var};

use crate::attempt::Attempt;
use crate::search::Search;
use crate::store::SummaryId;

/// The guide for one summary of an attempt.
pub(crate) struct Annotator<'g, 's, 'b> {
    pub(super) search: &'g mut Search<'s, 'b>,
    pub(super) attempt: &'g mut Attempt,
    /// The side from which the pass bounds.
    pub(super) direction: Direction,
    /// The guesses so far.
    pub(super) annotations: Annotations,
    /// The range of the summary's logical variables.
    pub(super) given: Cube,
    /// The unit's control variables.
    pub(super) control: BTreeSet<Var>,
    /// The unit's template, if it has one.
    pub(super) template: Term,
    /// The lower summary that the pass is for a witness of, if any.
    pub(super) witness_of: Option<SummaryId>,
    /// Whether an upper bound should count a frame only with the chance that it gets through.
    pub(super) weighs_frames: bool,
    /// Whether the pass has needed a guess, so that another attempt or side may get another term.
    pub(super) has_guessed: bool,
}

impl<'g, 's, 'b> Annotator<'g, 's, 'b> {
    /// The guide for the start of the program.
    pub(crate) fn new(
        search: &'g mut Search<'s, 'b>,
        attempt: &'g mut Attempt,
        direction: Direction,
    ) -> Self {
        let (annotations, given, control, template) = Default::default();
        Self {
            search,
            attempt,
            direction,
            annotations,
            given,
            control,
            template,
            witness_of: None,
            weighs_frames: true,
            has_guessed: false,
        }
    }

    /// The guide for the pass that a summary asks for.
    pub(crate) fn of(
        search: &'g mut Search<'s, 'b>,
        attempt: &'g mut Attempt,
        summary: &Summary,
    ) -> Self {
        Self { given: summary.given.clone(), ..Self::new(search, attempt, summary.direction) }
    }

    /// The same guide for a pass whose result need not be tight.
    pub(crate) fn roughly(self) -> Self {
        Self { weighs_frames: false, ..self }
    }

    pub(crate) fn into_annotations(self) -> Annotations {
        self.annotations
    }
}
