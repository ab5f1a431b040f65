//! The state of the guide during one pass of ET through a unit.

use std::collections::BTreeSet;

use meanwhile_checker::Annotations;
use meanwhile_ir::Var;
use meanwhile_ir::algebra::{Cube, Term};

use crate::attempt::Attempt;
use crate::search::Search;

/// The guide for one summary of an attempt.
pub(crate) struct Annotator<'g, 's, 'b> {
    pub(super) search: &'g mut Search<'s, 'b>,
    pub(super) attempt: &'g mut Attempt,
    /// The guesses so far.
    pub(super) annotations: Annotations,
    /// The range of the summary's logical variables.
    pub(super) given: Cube,
    /// The unit's control variables.
    pub(super) control: BTreeSet<Var>,
    /// The unit's template, if it has one.
    pub(super) template: Term,
}

impl<'g, 's, 'b> Annotator<'g, 's, 'b> {
    pub(crate) fn new(
        search: &'g mut Search<'s, 'b>,
        attempt: &'g mut Attempt,
        given: Cube,
    ) -> Self {
        let (annotations, control) = Default::default();
        Self { search, attempt, annotations, given, control, template: Term::ZERO }
    }

    pub(crate) fn into_annotations(self) -> Annotations {
        self.annotations
    }
}
