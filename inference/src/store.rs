//! The summaries that a search has guessed, and the requests that they answer.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};

use meanwhile_checker::{Annotated, Annotations, Rules, Variant};
use meanwhile_ir::algebra::{Cube, Monomial, Poly, Term};
use meanwhile_ir::transformer::{Post, Site, Summary};
use meanwhile_ir::{Direction, Stop, Unit, Var};

use crate::outline::Outline;
use crate::problem::Problem;
use crate::report::Defeat;
use crate::samples::Drawn;

/// The number of a summary in the [`Store`].
pub(crate) type SummaryId = usize;

/// A summary that is wanted: all of it but the pre.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Request {
    pub(crate) direction: Direction,
    pub(crate) unit: Unit,
    /// Whether the unit's own costs count.
    pub(crate) ticks: bool,
    /// The range of the logical variables.
    pub(crate) given: Cube,
    pub(crate) post: Post,
    /// The lower summary that it is to be a witness of, by paying that one's pre in each round.
    pub(crate) witness_of: Option<SummaryId>,
}

impl Request {
    /// The request for the unit's cost alone.
    pub(crate) fn cost(direction: Direction, unit: Unit) -> Self {
        Self { ticks: true, ..Self::value(direction, unit, Post::default()) }
    }

    /// The request for the expectation of a post alone.
    pub(crate) fn value(direction: Direction, unit: Unit, post: Post) -> Self {
        Self { direction, unit, ticks: false, given: Cube::TRUE, post, witness_of: None }
    }

    /// The request for the chance of getting through a site.
    pub(crate) fn chance(direction: Direction, site: &Site) -> Self {
        let [at_break, at_return] = site.exits().map(|exit| Term::from(i64::from(exit.is_some())));
        Self::value(direction, site.unit, Post { at_break, at_return })
    }

    /// The request for a witness of a lower summary.
    pub(crate) fn witness(id: SummaryId, of: &Summary) -> Self {
        let plain = Self::value(Direction::Upper, of.unit, Post::default());
        Self { given: of.given.clone(), witness_of: Some(id), ..plain }
    }

    /// The same request from the other side.
    pub(crate) fn opposite(&self) -> Self {
        Self { direction: self.direction.opposite(), ..self.clone() }
    }

    /// Whether it asks for the chance of getting through its unit.
    pub(crate) fn is_chance(&self) -> bool {
        let mut posts = self.post.terms().into_iter().filter(|post| !post.is_zero()).peekable();
        !self.ticks && posts.peek().is_some() && posts.all(|post| *post == Term::from(1))
    }

    /// Whether it counts no costs, and its post is made of brackets, numbers and a result of 0 or 1.
    pub(crate) fn is_probability(&self, problem: Problem) -> bool {
        let (result, owner) = (Poly::var(Var::RESULT), problem.cx.units[self.unit].owner);
        let is_flag = problem.cx.facts.exits[owner.0]
            .iter()
            .all(|exit| exit.shows_non_negative(&(Poly::from(1) - &result)));
        let mut polys = self.post.terms().into_iter().flat_map(Term::pieces).map(|(_, poly)| poly);
        !self.ticks && polys.all(|poly| poly.degree() == 0 || (is_flag && *poly == result))
    }

    /// The summary that answers it with this pre.
    pub(crate) fn with_pre(self, pre: Term) -> Summary {
        let Self { direction, unit, ticks, given, post, .. } = self;
        Summary { direction, unit, ticks, given, post, pre }
    }
}

/// All of a summary but its direction: the unit, whether costs count, the range, the post and the pre.
type PassKey = (Unit, bool, Cube, Post, Term);

/// Every summary so far. Those of an attempt under way, or of one that failed, have unknowns.
#[derive(Default)]
pub(crate) struct Store {
    summaries: Vec<Annotated>,
    /// The requests that were solved by themselves, or could not be.
    pub(crate) answers: BTreeMap<Request, Result<SummaryId, Defeat>>,
    /// For some of those, another summary that is far better at some states and worse at others.
    pub(crate) rivals: BTreeMap<Request, SummaryId>,
    /// Whether a term was covered with slack, so that another cover may be better at some states.
    pub(crate) has_loose_cover: bool,
    /// The variants that were found, and the units for which none was.
    pub(crate) variants: BTreeMap<Unit, Variant>,
    pub(crate) without_variant: BTreeSet<Unit>,
    /// Whether some upper summary counts on a variant, in place of a proof of its sign.
    pub(crate) has_unsigned: bool,
    /// The upper summaries whose inequalities are known to have slack, so that they are not exact.
    pub(crate) has_slack: BTreeSet<SummaryId>,
    /// For each witness, the lower summary that it is for.
    pub(crate) witnessed: BTreeMap<SummaryId, SummaryId>,
    /// The passes of ET that took no guess. Many shapes, and both sides, have the same template.
    pub(crate) passes: BTreeMap<PassKey, (Term, Annotations)>,
    /// Base functions that every template is to have, because the true values suggest them.
    pub(crate) fitted: BTreeSet<Monomial>,
    pub(crate) samples: Drawn,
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

    /// The checker's rules, for the summaries so far.
    pub(crate) fn rules<'a>(&'a self, problem: Problem<'a>) -> Rules<'a> {
        let Problem { cx, calls, strategy, .. } = problem;
        Rules { cx, calls, strategy, variants: &self.variants, summaries: &self.summaries }
    }

    /// The summaries that one rests on through its uses and theirs. It is among them if it is recursive.
    pub(crate) fn used_by(&self, id: SummaryId) -> BTreeSet<SummaryId> {
        let (mut found, mut open) = (BTreeSet::new(), vec![id]);
        while let Some(id) = open.pop() {
            open.extend(self[id].annotations.used().filter(|used| found.insert(*used)));
        }
        found
    }

    /// What a witness of a lower summary pays in each round: the most by which that can be too high.
    pub(crate) fn toll(&self, id: SummaryId) -> Term {
        self.pre(id).clone()
            + self[id].floor.map(|floor| self.pre(floor).clone()).unwrap_or_default()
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
