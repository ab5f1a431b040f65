//! Which of the systems that went to the solver a bound rests on, for the index of a dump.
//!
//! Systems are numbered from 0 in the order in which they are asked. A system gives summaries their
//! coefficients, or fills a gap in the body of one summary, or proves a finished bound.

use std::collections::BTreeMap;

use meanwhile_solvers::Conclusion;

use crate::store::SummaryId;

#[derive(Default)]
pub(crate) struct Provenance {
    /// The summary whose body ET is going through, unless that is the call of the entry.
    pub(crate) within: Option<SummaryId>,
    /// For each solved system, the summaries that it served. `None` is the call of the entry.
    served: BTreeMap<usize, Vec<Option<SummaryId>>>,
    /// What the systems behind the bound that is being proved gave.
    pending: Vec<(usize, String)>,
    /// The same for each bound that the checker has accepted, by its text.
    accepted: BTreeMap<String, Vec<(usize, String)>>,
}

impl Provenance {
    /// Notes that a system has a solution.
    pub(crate) fn solved(&mut self, system: usize) {
        self.served.insert(system, Vec::new());
    }

    /// Notes that the solution is for these summaries or, without any, for the body under way.
    pub(crate) fn serves(&mut self, system: usize, members: impl Iterator<Item = SummaryId>) {
        let members: Vec<_> = members.map(Some).collect();
        self.served.insert(system, if members.is_empty() { vec![self.within] } else { members });
    }

    /// Notes which summaries the next bounds rest on, each with a sentence that states it.
    pub(crate) fn rest_on(&mut self, summaries: &BTreeMap<SummaryId, String>) {
        self.pending.clear();
        for (system, served) in &self.served {
            let stated = served.iter().filter_map(|id| match id {
                Some(id) => summaries.get(id).cloned(),
                None => Some("the coefficients for the call of the entry".to_owned()),
            });
            self.pending.extend(stated.map(|sentence| (*system, sentence)));
        }
        // The next strategy makes its own call of the entry.
        self.served.retain(|_, served| !served.contains(&None));
    }

    /// Forgets the summaries, before those of another quantity get the same numbers.
    pub(crate) fn start_afresh(&mut self) {
        self.served.clear();
        self.pending.clear();
    }

    /// Notes that the checker has accepted a bound, whose proof took the systems from `first` on.
    pub(crate) fn accept(&mut self, bound: &str, first: usize) {
        let proof = |(system, _): (&usize, _)| (*system, "the proof of the bound".to_owned());
        let uses = self.pending.iter().cloned().chain(self.served.range(first..).map(proof));
        self.accepted.entry(bound.to_owned()).or_default().extend(uses);
    }

    /// What the solver is told of a search that ends with this upper bound, or with none, and that
    /// has proved all of `bounds` for the user.
    pub(crate) fn conclusion<'t>(
        mut self,
        upper: Option<&str>,
        bounds: impl Iterator<Item = &'t str>,
    ) -> Conclusion {
        let mut conclusion = Conclusion::default();
        conclusion.bound = upper.map(String::from);
        conclusion.uses =
            bounds.filter_map(|bound| self.accepted.remove(bound)).flatten().collect();
        conclusion
    }
}
