//! The rule for a loop whose moments obey linear equations.
//!
//! Without a counter those are solved by elimination. With one, they give the moments at each value
//! of it from those at the last. If their coefficients do not read the counter, that is a linear
//! system, and else each moment must obey a recurrence of the first order.

use std::collections::BTreeMap;

use meanwhile_ir::Cycles;

use super::closure::{Closure, Step};
use super::elimination::add;
use super::ranges::{Span, least, span};
use super::visits::{NO_RULE, TESTED, Visits};
use crate::exact::algebra::{Constraint, Form, Gap, Poly, Region, Symbol, is_defined};
use crate::exact::pieces::{self, Piece, guarded, substituted, tidied};
use crate::exact::sequences::{Recurrence, Row, System};

/// The most that the counter may move in one round.
const MAX_JUMP: i64 = 24;

/// The expected total of the rewards over all visits.
pub fn total(visits: Visits, rewards: &[Piece]) -> Result<Vec<Piece>, Gap> {
    closed(visits, rewards, false)
}

/// The same where tests may become brackets, whose moments then join the closure.
pub fn with_brackets(visits: Visits, rewards: &[Piece]) -> Result<Vec<Piece>, Gap> {
    closed(visits, rewards, true)
}

fn closed(visits: Visits, rewards: &[Piece], has_brackets: bool) -> Result<Vec<Piece>, Gap> {
    let steps = visits.graph.steps(0).filter(|steps| {
        steps.iter().all(|step| (0..=MAX_JUMP).contains(step)) && steps.iter().any(|step| *step > 0)
    });
    let Some(steps) = steps else {
        if has_brackets {
            return Err(NO_RULE);
        }
        let reward = visits.unguarded(rewards, &visits.known())?;
        return Ok(vec![uncounted(visits, &reward)?.into()]);
    };
    let (counter, jumps) =
        (visits.graph.symbols[0], Vec::from_iter(steps.iter().map(|s| *s as usize)));
    let ends = Vec::from_iter(visits.graph.limits(counter, true).iter().map(|limit| limit.plus(1)));
    let until = |end| Counted { visits, counter, jumps: &jumps, end, has_brackets }.total(rewards);
    // Of several ends, one may be no more than where the chance to go on has fallen to 0.
    let mut each =
        ends.iter().filter(|_| ends.len() > 1 && !has_brackets).map(|end| until(Some(end.clone())));
    let total = each.find(|total| !matches!(total, Err(Gap::Outside(_))));
    let total = total.unwrap_or_else(|| until(least(&ends, visits.outside)?))?;
    Ok(vec![total.into()])
}

/// The total where every symbol of the loop is one that moments are taken of.
fn uncounted(visits: Visits, reward: &Form) -> Result<Form, Gap> {
    let (graph, jumps) = (visits.graph, &vec![0; visits.graph.edges.len()]);
    let mut closure = Closure::new(visits, visits.known(), graph.symbols.clone(), jumps, false);
    let mut rewards = vec![closure.row(reward)?];
    closure.close(&mut rewards)?;
    Ok(rewards.into_iter().flat_map(Row::into_values).sum())
}

/// A loop with a counter, which starts at 0 and never falls.
struct Counted<'a> {
    visits: Visits<'a>,
    counter: Symbol,
    jumps: &'a [usize],
    /// No edge is taken once the counter has come to this.
    end: Option<Poly>,
    has_brackets: bool,
}

/// What the visits are worth.
#[derive(Default)]
struct Rewards {
    /// Those before the end, by the ranges of the counter.
    during: Vec<(Poly, Poly, Form)>,
    /// The last, by how far beyond the end it lands.
    last: Vec<Form>,
}

impl Counted<'_> {
    fn total(&self, rewards: &[Piece]) -> Result<Form, Gap> {
        let (visits, t) = (self.visits, self.counter);
        if let Some(end) = &self.end
            && !visits.outside.decide(&Constraint::positive(end))?
        {
            return visits.first(rewards);
        }
        let (mut split, mut endless) = (Rewards::default(), Form::ZERO);
        let bounds = Piece { guards: self.before_the_end(), value: 1.into() };
        for reward in rewards {
            for piece in self.resolved(reward, &bounds.guards)? {
                match span(t, &piece.times(&bounds), visits.outside)? {
                    None => {}
                    Some(Span { first, last: Some(last), term }) => {
                        split.during.push((first, last, term))
                    }
                    // All visits, less those before the first that counts.
                    Some(Span { first, last: None, term }) => {
                        if visits.outside.decide(&Constraint::positive(&first))? {
                            split.during.push((Poly::ZERO, first.plus(-1), -&term));
                        }
                        let known = visits.known().and(&bounds.guards);
                        if !piece.guards.is_empty() && !is_defined(&term, &known) {
                            return Err(TESTED);
                        }
                        endless = endless + term;
                    }
                }
            }
        }
        for beyond in
            0..self.end.as_ref().and(self.jumps.iter().max()).map_or(0, |jump| *jump as i64)
        {
            split.last.push(self.at_the_end(rewards, beyond)?);
        }
        let endless = if endless.is_zero() { endless } else { uncounted(visits, &endless)? };
        if split.during.is_empty() && split.last.is_empty() {
            return Ok(endless);
        }
        let counted = match self.by_a_system(&split) {
            Err(Gap::Outside(_)) => self.by_recurrences(&split),
            total => total,
        };
        Ok(endless + counted?)
    }

    fn before_the_end(&self) -> Vec<Constraint> {
        let t = Poly::from(self.counter);
        let before = self.end.iter().map(|end| Constraint::positive(&(end - &t)));
        before.chain([Constraint::non_negative(&t)]).collect()
    }

    /// A reward at the visits within some bounds on the counter, with guards on the counter alone.
    fn resolved(&self, reward: &Piece, bounds: &[Constraint]) -> Result<Vec<Piece>, Gap> {
        let Some(region) = self.visits.known().meet(bounds) else { return Ok(Vec::new()) };
        let mut pieces = Vec::new();
        for Piece { guards, value } in
            self.visits.resolved(std::slice::from_ref(reward), &region)?
        {
            let (tests, guards): (Vec<_>, Vec<_>) =
                guards.into_iter().partition(|guard| guard.reads(&|x| self.others().contains(&x)));
            if !tests.is_empty() && !self.has_brackets {
                return Err(TESTED);
            }
            let value = pieces::with_brackets(&tests, value, &region.and(&guards))?;
            self.check_defined([&value], &self.visits.outside.and(bounds).and(&guards))?;
            pieces.push(Piece { guards, value });
        }
        Ok(pieces)
    }

    /// The reward for a visit at so much beyond the end.
    fn at_the_end(&self, rewards: &[Piece], beyond: i64) -> Result<Form, Gap> {
        let landing = self.end.clone().unwrap_or_default().plus(beyond);
        let distance = Poly::from(self.counter) - &landing;
        let bounds = [&distance, &-&distance].map(Constraint::non_negative);
        let (at, mut sum) = (|x| (x == self.counter).then(|| landing.clone().into()), Form::ZERO);
        // At the end, a test such as `hits >= n` is `hits >= t`, whose bracket may have a closure.
        let size = |slack: &Poly| {
            slack.symbols().into_iter().filter(|x| !self.visits.graph.binds(*x)).count()
        };
        let in_the_counter = |guard: &Constraint| {
            let slacks = [guard.slack(), guard.slack() + &distance, guard.slack() - &distance];
            let slack = slacks
                .into_iter()
                .min_by_key(size)
                .filter(|_| guard.reads(&|x| self.others().contains(&x)));
            slack.map_or(guard.clone(), |slack| Constraint::new(&slack, guard.is_strict()))
        };
        for Piece { guards, value } in rewards {
            let reward = &Piece {
                guards: guards.iter().map(in_the_counter).collect(),
                value: value.clone(),
            };
            for Piece { guards, value } in self.resolved(reward, &bounds)? {
                let guards = guards.iter().map(|guard| substituted(guard, &at));
                if self.visits.outside.decide_all(&guards.collect::<Result<Vec<_>, _>>()?)? {
                    sum = sum + value;
                }
            }
        }
        Ok(sum)
    }

    fn others(&self) -> &[Symbol] {
        &self.visits.graph.symbols[1..]
    }

    /// Fails unless the forms have values for all values of the counter in the region.
    ///
    /// They do wherever the invariants hold. But those may rule out a value of the counter, whose
    /// moments are then 0, and would cancel a pole.
    fn check_defined<'f>(
        &self,
        forms: impl IntoIterator<Item = &'f Form>,
        region: &Region,
    ) -> Result<(), Gap> {
        let unmoved = |x| self.others().contains(&x).then_some(Form::ZERO);
        let is_met = |invariant| substituted(invariant, &unmoved).is_ok_and(|c| region.shows(&c));
        let is_defined = self.visits.graph.invariants.iter().all(is_met)
            || forms.into_iter().all(|form| is_defined(form, region));
        is_defined.then_some(()).ok_or(Gap::Outside("a formula may have no value in some round"))
    }

    /// The step of the moments in these symbols, and the rewards as rows on its vector: first those
    /// before the end, and then one for the last visit.
    fn step(&self, rewards: &Rewards, symbols: &[Symbol]) -> Result<(Step, Vec<Row>, Row), Gap> {
        let bounds = self.before_the_end();
        let region = self.visits.known().and(&bounds);
        let mut closure =
            Closure::new(self.visits, region, symbols.to_vec(), self.jumps, self.has_brackets);
        let during = rewards.during.iter().map(|(.., reward)| closure.row(reward));
        let mut during = during.collect::<Result<Vec<_>, _>>()?;
        let mut last = Vec::new();
        for (beyond, reward) in (0..).zip(&rewards.last) {
            let landing = self.end.clone().unwrap_or_default().plus(beyond);
            let keeps_the_counter = self.has_brackets && beyond == 0;
            last.push(closure.row(&if keeps_the_counter {
                reward.clone()
            } else {
                reward.with(self.counter, landing)?
            })?);
        }
        let step = closure.close(&mut during)?;
        let outside = self.visits.outside;
        self.check_defined(step.matrix.iter().flat_map(Row::values), &outside.and(&bounds))?;
        for ((first, last, _), row) in rewards.during.iter().zip(&during) {
            self.check_defined(row.values(), &outside.between(first, self.counter, last))?;
        }
        let placed = |(beyond, row): (usize, Row)| {
            row.into_iter().map(move |(i, c)| (i + beyond * step.moments, c))
        };
        let last = last.into_iter().enumerate().flat_map(placed).collect();
        Ok((step, during, last))
    }

    /// Takes moments of the counter too, so that no coefficient reads it. A sum over a range is
    /// the difference of two running totals, each of which is one more entry of the vector.
    fn by_a_system(&self, rewards: &Rewards) -> Result<Form, Gap> {
        let (step, during, last) = self.step(rewards, &self.visits.graph.symbols)?;
        // By the value of the counter: a row for the total before it, and one for the vector at it.
        let mut wanted = BTreeMap::<Poly, [Row; 2]>::new();
        for ((first, last, _), row) in rewards.during.iter().zip(&during) {
            if first == last {
                add(&mut wanted.entry(first.clone()).or_default()[1], &1.into(), row);
                continue;
            }
            add(&mut wanted.entry(last.plus(1)).or_default()[0], &1.into(), row);
            if !first.is_zero() {
                add(&mut wanted.entry(first.clone()).or_default()[0], &(-1).into(), row);
            }
        }
        if let Some(end) = &self.end {
            add(&mut wanted.entry(end.clone()).or_default()[1], &1.into(), &last);
        }
        let at = |(value, [before, at]): (Poly, [Row; 2])| {
            self.fitted(&step, before, at)?.with(self.counter, value)
        };
        wanted.into_iter().map(at).sum()
    }

    /// A formula in the counter for one row of the vector, plus the running total of another.
    fn fitted(&self, step: &Step, mut before: Row, mut at: Row) -> Result<Form, Gap> {
        let (mut matrix, mut start) = (step.matrix.clone(), step.start.clone());
        if !before.is_empty() {
            before.insert(matrix.len(), 1.into());
            at.insert(matrix.len(), 1.into());
            matrix.push(before);
            start.push(Form::ZERO);
        }
        if at.is_empty() {
            return Ok(Form::ZERO);
        }
        self.visits.counsel.fit(&System::new(self.counter, matrix, start, at, self.visits.outside))
    }

    /// Finds each moment as a formula in the counter, and sums the rewards over their ranges.
    fn by_recurrences(&self, rewards: &Rewards) -> Result<Form, Gap> {
        let (step, during, last) = self.step(rewards, self.others())?;
        let (t, mut moments) = (self.counter, BTreeMap::new());
        let mut value = |row: &Row| -> Result<Form, Gap> {
            row.iter().map(|(i, c)| Ok(c * self.moment(&step, *i, &mut moments)?)).sum()
        };
        let mut total = value(&last)?.with(t, self.end.clone().unwrap_or_default())?;
        let mut terms = BTreeMap::<[&Poly; 2], Row>::new();
        for ((first, last, _), row) in rewards.during.iter().zip(&during) {
            add(terms.entry([first, last]).or_default(), &1.into(), row);
        }
        let Visits { outside, counsel, .. } = self.visits;
        for ([first, last], row) in terms {
            let range = Region::default().between(first, t, last);
            // A bracket in the term, as for the first round, only narrows the range.
            let pieces = tidied(&[value(&row)?.into()], &outside.and(range.constraints()))?;
            for piece in guarded(range.constraints(), pieces) {
                if let Some(Span { first, last: Some(last), term }) = span(t, &piece, outside)? {
                    total = total + counsel.sum(t, [&first, &last], &term, outside)?;
                }
            }
        }
        Ok(total)
    }

    /// One entry of the vector as a formula in the counter. `known` has those found before.
    fn moment(
        &self,
        step: &Step,
        entry: usize,
        known: &mut BTreeMap<usize, Form>,
    ) -> Result<Form, Gap> {
        if let Some(formula) = known.get(&entry) {
            return Ok(formula.clone());
        }
        if !step.matrix.iter().flat_map(Row::values).any(|c| c.has(self.counter)) {
            let formula = self.fitted(step, Row::new(), Row::from([(entry, 1.into())]))?;
            return Ok(known.entry(entry).or_insert(formula).clone());
        }
        let links =
            step.matrix.iter().enumerate().flat_map(|(i, row)| row.keys().map(move |j| (i, *j)));
        let cycles = Cycles::of(step.matrix.len(), links);
        let block = Vec::from_iter(
            (0..step.matrix.len()).filter(|i| *i == entry || cycles.join(*i, entry)),
        );
        let mut inflow = |i: usize| {
            let others = step.matrix[i].iter().filter(|(j, _)| !block.contains(j));
            others.map(|(j, c)| Ok(c * self.moment(step, *j, known)?)).sum::<Result<Form, Gap>>()
        };
        let solve = |start: Form, factor, term| {
            let (last, region) =
                (self.end.as_ref().map(|end| end.plus(-1)), self.visits.outside.clone());
            self.visits.counsel.solve(&Recurrence {
                index: self.counter,
                first: Poly::ZERO,
                last,
                start,
                factor,
                term,
                region,
            })
        };
        let c = |i: usize, j: usize| step.matrix[i].get(&j).cloned().unwrap_or_default();
        let found = match block[..] {
            [i] => vec![(i, solve(step.start[i].clone(), c(i, i), inflow(i)?)?)],
            // Two nodes that pass a run between them: their total obeys a recurrence of its own.
            [i, j] if c(i, i) + c(j, i) == c(i, j) + c(j, j) => {
                let (own, other) = (inflow(i)?, inflow(j)?);
                let both = solve(&step.start[i] + &step.start[j], c(i, i) + c(j, i), &own + other)?;
                let first = solve(step.start[i].clone(), c(i, i) - c(i, j), c(i, j) * &both + own)?;
                vec![(j, both - &first), (i, first)]
            }
            _ => {
                return Err(Gap::Outside(
                    "several moments depend on each other and on the counter",
                ));
            }
        };
        known.extend(found);
        Ok(known[&entry].clone())
    }
}
