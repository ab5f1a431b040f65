//! The ways to a bound on the whole program: part by part; for a claim, by unrolling; and with all
//! loops in one system.

use std::collections::BTreeMap;

use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Obstacle, Use};
use meanwhile_ir::{Expr, Unit};

use super::ladder::Climb;
use super::{Annotator, Attempt, Failure, Proved, Request, Rung, Search, optional};

/// The uses of the entry's summaries, one for each cube of the domain, and the bound they give.
pub(super) struct Root {
    pub(super) uses: Vec<Use>,
    pub(super) bound: Term,
}

impl Search<'_> {
    /// Tries the strategies in turn: and stops at the first that answers the question.
    pub(super) fn answer(&mut self, claim: Option<&Expr>) -> Result<Proved, Failure> {
        let mut outcome = self.part_by_part(claim);
        let unproved = matches!(&outcome, Err(Failure::Obstacle(Obstacle::IllFormed(..))));
        if unproved {
            // The tightest guess had no proof that we can find, and a plainer one may.
            (self.settle, self.solved) = (true, BTreeMap::new());
            outcome = self.part_by_part(claim);
        }
        let done = match &outcome {
            Ok(proved) => proved.is_claim || claim.is_none(),
            Err(failure) => !failure.is_local() || (claim.is_none() && !self.has_parts()),
        };
        if done {
            return outcome;
        }
        if claim.is_some() {
            // What was spent on the best bound is not held against the claim.
            self.frame.budget = self.for_claim;
        }
        if let Some((unit, claim)) = self.opening_loop().zip(claim) {
            self.unrolling = Some((unit, self.frame.convert().term(claim)?));
            // The summaries around the loop are to be found afresh.
            self.solved.retain(|request, _| request.unit != Unit::Procedure(self.frame.task.entry));
            let unrolled = optional(self.part_by_part(Some(claim)));
            self.unrolling = None;
            match unrolled {
                Ok(Some(proved)) if proved.is_claim => return Ok(proved),
                Err(Failure::Fault(fault)) => return Err(Failure::Fault(fault)),
                _ => {}
            }
        }
        match self.whole_program(claim).and_then(|root| self.conclude(&root, claim)) {
            Ok(proved) if proved.is_claim || outcome.is_err() => Ok(proved),
            Err(Failure::Fault(fault)) => Err(Failure::Fault(fault)),
            _ => outcome,
        }
    }

    /// Whether solving part by part differs from solving the whole.
    fn has_parts(&self) -> bool {
        self.frame.units.iter().any(|(unit, _)| matches!(unit, Unit::Loop(_)))
            && self
                .solved
                .iter()
                .any(|(request, found)| matches!(request.unit, Unit::Loop(_)) && found.is_ok())
    }

    fn part_by_part(&mut self, claim: Option<&Expr>) -> Result<Proved, Failure> {
        let (frame, mut uses, mut bounds) = (self.frame, Vec::new(), Vec::new());
        for domain in frame.domain()? {
            let (site, post) = frame.root_site(&domain)?;
            let mut attempt = Attempt::new(Rung::FIRST);
            let (usage, pre) =
                Annotator::new(self, &mut attempt, Cube::TRUE).bound(&site, &post)?;
            uses.push(usage);
            bounds.push((domain, pre));
        }
        let bound = match bounds.as_slice() {
            [(_, first), rest @ ..] if rest.iter().all(|(_, pre)| pre == first) => first.clone(),
            _ => bounds.iter().map(|(domain, pre)| pre.guarded(domain)).sum(),
        };
        self.conclude(&Root { uses, bound }, claim)
    }

    fn whole_program(&mut self, claim: Option<&Expr>) -> Result<Root, Failure> {
        let (frame, domains) = (self.frame, self.frame.domain()?);
        let inputs = self.inputs();
        let (site, post) = frame.root_site(&Cube::TRUE)?;
        let request = Request { unit: site.unit, ticks: site.ticks, given: Cube::TRUE, post };
        let claim = claim.map(|claim| frame.convert().term(claim)).transpose()?;
        let number = self.climb(Climb::new(&request, &inputs).whole(claim.as_ref()))?;
        let usage = Use { parts: vec![(number, Poly::from(1).into())], frame: Term::ZERO };
        Ok(Root {
            uses: vec![usage; domains.len()],
            bound: self.summaries[number].summary.pre.clone(),
        })
    }

    /// What holds of all inputs.
    pub(super) fn inputs(&self) -> Cube {
        let domains = self.frame.domain().unwrap_or_default();
        let first = domains.first().cloned().unwrap_or_default();
        first.filter(|atom| domains.iter().all(|domain| domain.decides(atom) == Some(true)))
    }
}
