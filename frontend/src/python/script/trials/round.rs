//! What one round adds to each total and each list, and what it hands on to the next.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use meanwhile_ir::{Rational, Span};
use rustc_hash::FxBuildHasher;

use super::plan::{Plan, Role};
use crate::python::script::graph::{End, Flow};
use crate::python::script::machine::Trial;
use crate::python::script::report::Meaning;
use crate::python::script::values::{
    Blame, Copier, Doubt, Figure, Heap, Interval, Kind, Noise, Spread, State, Symbol, Terms, Total,
    Value,
};

/// How many turns of a round are followed for the values in a sample, by how often more were needed.
const TURNS: [usize; 4] = [1, 40, 200, 1_000];

/// What a round adds to a total.
#[derive(Debug, Clone, PartialEq)]
pub struct Gain {
    pub mean: Interval,
    /// The mean of the sum of the squares of its steps.
    pub squares: Rational,
    pub kind: Kind,
    pub meaning: Meaning,
    /// Whether it adds just that in every run.
    pub is_sure: bool,
    /// Whether it has added a number of which only the mean is known, and which is not drawn anew.
    pub is_lasting: bool,
}

/// A tuple with a tuple of what a round adds to each list, and a heap with the objects in those.
pub type Row = (Heap, Value);

pub struct Round {
    /// By the number of the total. It adds nothing to those that are missing.
    pub gains: BTreeMap<usize, Gain>,
    pub rows: IndexMap<Row, Rational, FxBuildHasher>,
    pub is_limit: bool,
    pub has_drawn: bool,
}

/// What is needed to read the ends of a round.
pub struct Reader<'r> {
    pub plan: &'r Plan,
    pub start: &'r State,
    pub trial: &'r Trial,
    pub flow: &'r Flow<'r>,
    pub span: Span,
    /// How often more of the long trials were needed.
    pub depth: usize,
}

impl Reader<'_> {
    /// There is none if the budget is spent. It adds to the reasons why elements are unknown.
    pub fn read(&self, blamed: &mut Vec<Blame>) -> Option<Round> {
        let marks = || self.flow.graph.ends.iter().map(|end| &end.state.marks);
        Some(Round {
            gains: self.gains()?,
            rows: self.rows(blamed)?,
            is_limit: marks().any(|own| own.is_limit),
            has_drawn: marks().any(|own| own.has_drawn),
        })
    }

    /// The kept totals of an end that are not as they were planted.
    fn totals<'e>(&self, end: &'e End) -> Vec<(usize, &'e Rc<Total>)> {
        let is_unplanted = |total: &Total| {
            total.terms.len() > 1
                || total.figure.is_some()
                || !total.offset.is_zero()
                || total.kind > Kind::Integer
        };
        let holders = self
            .plan
            .roles
            .iter()
            .filter(|own| matches!(own.1, Role::Total | Role::Table))
            .map(|own| own.0.holder)
            .dedup();
        let mut found = Vec::new();
        for (holder, value) in
            holders.flat_map(|holder| end.state.slots(holder).iter().map(move |own| (holder, own)))
        {
            if let Value::Total(total) = value
                && is_unplanted(total)
                && let Some((number, _)) =
                    total.kept().next().filter(|own| self.trial.homes[own.0] == holder)
            {
                found.push((number, total));
            }
        }
        found
    }

    fn gains(&self) -> Option<BTreeMap<usize, Gain>> {
        let (flow, mut gains) = (self.flow, BTreeMap::new());
        let gain = |[mean, squares]: [Rational; 2]| Gain {
            mean: mean.into(),
            squares,
            kind: Kind::Integer,
            meaning: Meaning::Mean,
            is_sure: false,
            is_lasting: false,
        };
        for (symbol, mean) in flow.means() {
            if let Symbol::Kept(number) = symbol {
                gains.insert(number, gain(mean));
            }
        }
        // A total may end with a counter or a figure in it, which no shift has taken out.
        let (mut moments, mut rests) = (BTreeMap::new(), BTreeMap::new());
        for end in &flow.graph.ends {
            for (number, total) in self.totals(end) {
                let (own, chance) = (
                    gains.entry(number).or_insert_with(|| gain(Default::default())),
                    &flow.visits[end.node],
                );
                let mut added = Interval::from(&total.offset * chance);
                for (counter, factor) in total.counters() {
                    if let Entry::Vacant(entry) = moments.entry(counter) {
                        entry.insert(flow.first_moments(&vec![(counter, Rational::ONE)])?);
                    }
                    added = added.plus(&(factor * &moments[&counter][end.node]).into());
                }
                if let Some(figure) = &total.figure {
                    added = added.plus(&figure.sides.scaled(chance));
                    // A total from before may depend on this very round, so only its limit can be used.
                    let is_earlier = figure.meaning.is_some() && figure.spread().is_none();
                    own.meaning = own
                        .meaning
                        .max(figure.meaning.unwrap_or(Meaning::Mean))
                        .max(if is_earlier { Meaning::Limit } else { Meaning::Mean });
                    own.is_lasting |= figure.spread().is_some_and(|spread| !spread.is_tail);
                }
                (own.mean, own.kind) = (own.mean.plus(&added), own.kind.max(total.kind));
                rests.insert((number, end.node), total);
            }
        }
        for (number, gain) in &mut gains {
            let mut values = BTreeMap::new();
            gain.is_sure = flow.graph.ends.iter().all(|end| {
                let planted = Total::of(Kind::Integer, Symbol::Kept(*number));
                let total = rests.get(&(*number, end.node)).map_or(&planted, |own| own);
                let value = &values
                    .entry(total.terms.clone())
                    .or_insert_with(|| flow.values(&total.terms))[end.node];
                total.figure.is_none()
                    && value
                        .as_ref()
                        .is_some_and(|own| Some(&(own + &total.offset)) == gain.mean.exact())
            });
        }
        Some(gains)
    }

    /// What an end has in the lists, with `counted` in the place of each total of counters.
    fn row(
        &self,
        end: &End,
        blamed: &mut Vec<Blame>,
        counted: &mut dyn FnMut(&Total) -> Value,
    ) -> Row {
        let logs = self
            .plan
            .logs()
            .into_iter()
            .map(|id| Value::tuple(end.state.heap.get(id).slots.clone()));
        let unknown = |why: &str| Value::from(Doubt::new(self.span, why));
        let mut leaf = |value: &Value| match value {
            Value::Round => unknown("it depends on the number of the trial"),
            Value::Total(total) if total.kept().next().is_some() => {
                unknown("it depends on the trials before")
            }
            Value::Total(total) => counted(total),
            Value::Figure(own)
                if own.meaning.is_some() && own.spread().is_none_or(|own| !own.is_tail) =>
            {
                match own.noise {
                    Noise::Lasting(_) => {
                        unknown("only the mean is known of a number that it is made from")
                    }
                    _ => own.weakened(Meaning::Limit).into(),
                }
            }
            Value::Unknown(doubt) => {
                blamed.extend(doubt.blame.filter(|own| !blamed.contains(own)));
                Doubt { blame: None, ..(**doubt).clone() }.into()
            }
            other => other.clone(),
        };
        let mut heap = self.start.heap.clone();
        heap.library = end.state.heap.library.clone();
        let value = Copier::copy(
            &end.state.heap,
            &mut heap,
            &mut leaf,
            &Value::tuple(Vec::from_iter(logs)),
        );
        (heap, value)
    }

    fn rows(&self, blamed: &mut Vec<Blame>) -> Option<IndexMap<Row, Rational, FxBuildHasher>> {
        let (flow, mut rows) = (self.flow, IndexMap::<_, Rational, _>::default());
        if self.plan.logs().is_empty() {
            return Some(rows);
        }
        let (mut forms, mut counting) = (Vec::<Terms>::new(), Vec::new());
        for end in &flow.graph.ends {
            let mut counts = false;
            let row = self.row(end, blamed, &mut |total| {
                counts = true;
                forms.extend((!forms.contains(&total.terms)).then(|| total.terms.clone()));
                Value::Unset
            });
            match counts {
                true => counting.push(end),
                false => *rows.entry(row).or_default() += &flow.visits[end.node],
            }
        }
        if forms.is_empty() {
            return Some(rows);
        }

        // A counter may have endlessly many values. The likely ones get a row each, and the rest one for all.
        let unrolled = flow.unroll(&forms, TURNS[self.depth]);
        let index = |total: &Total| forms.iter().position(|own| *own == total.terms).unwrap_or(0);
        let rest_of = |total: &Total| Total { terms: Vec::new(), ..total.clone() };
        let mut moments = Vec::new();
        for end in counting {
            let atoms = Vec::from_iter(
                unrolled.atoms.range((end.node, Vec::new())..(end.node + 1, Vec::new())),
            );
            for ((_, values), chance) in &atoms {
                let value = &mut |total: &Total| {
                    rest_of(total)
                        .plus(&Total::constant(total.kind, values[index(total)].clone()))
                        .into()
                };
                *rows.entry(self.row(end, blamed, value)).or_default() += chance;
            }
            let left =
                &flow.visits[end.node] - &atoms.iter().map(|own| own.1.clone()).sum::<Rational>();
            if left.is_zero() {
                continue;
            }
            for form in &forms[moments.len()..] {
                let first = flow.first_moments(form)?;
                moments.push([flow.second_moments(form, &first)?, first]);
            }
            let tail = &mut |total: &Total| {
                let at = index(total);
                let [square, mean] = [0, 1].map(|which| {
                    let told: Rational = atoms
                        .iter()
                        .map(|((_, values), chance)| values[at].pow(2 - which as u32) * *chance)
                        .sum();
                    (&moments[at][which][end.node] - &told) / &left
                });
                let variance = Some((square - mean.pow(2)).into());
                let spread = Spread {
                    is_tail: true,
                    variance,
                    least: unrolled.least[at].clone(),
                    greatest: None,
                };
                let figure = Figure::lasting(total.kind, mean.into(), Meaning::Mean, spread);
                Value::from(rest_of(total))
                    .to_figure()
                    .map_or(Value::Unset, |rest| figure.plus(&rest).into())
            };
            *rows.entry(self.row(end, blamed, tail)).or_default() += &left;
        }
        Some(rows)
    }
}
