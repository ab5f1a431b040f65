//! The summaries that a search has guessed, and the requests that they answer.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use meanwhile_checker::Annotated;
use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Post, Summary};
use meanwhile_ir::{Stop, Unit, Var};

use crate::outline::Outline;
use crate::problem::Problem;
use crate::report::Defeat;

/// The number of a summary in the [`Store`].
pub(crate) type SummaryId = usize;

/// A summary that is wanted: all of it but the pre.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Request {
    pub(crate) unit: Unit,
    /// Whether the unit's own costs count.
    pub(crate) ticks: bool,
    /// The range of the logical variables.
    pub(crate) given: Cube,
    pub(crate) post: Post,
}

impl Request {
    /// The request for the unit's cost alone.
    pub(crate) fn cost(unit: Unit) -> Self {
        Self { unit, ticks: true, given: Cube::TRUE, post: Post::default() }
    }

    /// The request for the expectation of a post alone.
    pub(crate) fn value(unit: Unit, post: Post) -> Self {
        Self { unit, ticks: false, given: Cube::TRUE, post }
    }

    /// The summary that answers it with this pre.
    pub(crate) fn with_pre(self, pre: Term) -> Summary {
        let Self { unit, ticks, given, post } = self;
        Summary { unit, ticks, given, post, pre }
    }
}

/// Every summary so far. Those of an attempt under way, or of one that failed, have unknowns.
#[derive(Default)]
pub(crate) struct Store {
    summaries: Vec<Annotated>,
    /// The requests that were solved by themselves, or could not be.
    pub(crate) answers: BTreeMap<Request, Result<SummaryId, Defeat>>,
    outlines: BTreeMap<(Unit, bool, Post), Outline>,
}

impl Store {
    pub(crate) fn add(&mut self, annotated: Annotated) -> SummaryId {
        self.summaries.push(annotated);
        self.summaries.len() - 1
    }

    pub(crate) fn summary(&self, id: SummaryId) -> Option<&Summary> {
        self.summaries.get(id).map(|annotated| &annotated.summary)
    }

    pub(crate) fn pre(&self, id: SummaryId) -> &Term {
        &self[id].summary.pre
    }

    /// What the text of the requested unit suggests for its template.
    pub(crate) fn outline(
        &mut self,
        problem: Problem,
        request: &Request,
    ) -> Result<&Outline, Stop> {
        let post = request.post.map(|term| Ok::<_, Stop>(skeleton(term)))?;
        let key = (request.unit, request.ticks, post);
        if !self.outlines.contains_key(&key) {
            let outline = Outline::of(&problem.cx, problem.liveness, key.0, &key.2, key.1)?;
            self.outlines.insert(key.clone(), outline);
        }
        Ok(&self.outlines[&key])
    }
}

/// All of a post that an outline depends on: its brackets, and whether it reads the result.
fn skeleton(term: &Term) -> Term {
    let result =
        term.reads(&|var| var == Var::RESULT).then(|| (Cube::TRUE, Poly::var(Var::RESULT)));
    term.pieces().map(|(cube, _)| (cube.clone(), Poly::from(1))).chain(result).collect()
}

impl Index<SummaryId> for Store {
    type Output = Annotated;

    fn index(&self, id: SummaryId) -> &Annotated {
        &self.summaries[id]
    }
}

impl IndexMut<SummaryId> for Store {
    fn index_mut(&mut self, id: SummaryId) -> &mut Annotated {
        &mut self.summaries[id]
    }
}
