//! The rule for a birth-death chain: a position that moves by at most 1, between two ends.
//!
//! What a visit is still worth is a polynomial in the other symbols. Each coefficient `v` obeys
//! `up*(v(x + 1) - v(x)) = down*(v(x) - v(x - 1)) - gain(x)`, which is a recurrence of the first
//! order for its differences. The values at the two ends fix the first difference.

use std::collections::BTreeMap;

use super::visits::{NO_RULE, Visits};
use crate::exact::algebra::{Constraint, Form, Gap, Monomial, Poly, Region, Symbol};
use crate::exact::pieces::{Piece, substituted};
use crate::exact::sequences::Recurrence;

/// The most monomials in the other symbols.
const MAX_MONOMIALS: usize = 32;

/// The expected total of the rewards over all visits, if the loop's first symbol is such a position.
pub fn total(visits: Visits, rewards: &[Piece]) -> Result<Vec<Piece>, Gap> {
    let graph = visits.graph;
    let steps =
        graph.steps(0).filter(|steps| graph.nodes.len() == 1 && steps.iter().all(|s| s.abs() <= 1));
    let Some(steps) = steps else { return Err(NO_RULE) };
    let position = graph.symbols[0];
    let [lowest, highest] =
        [false, true].map(|side| graph.limits(position, side).into_iter().next());
    let Some((lowest, highest)) = lowest.zip(highest) else { return Err(NO_RULE) };
    if !visits.outside.decide_all(&[&-&lowest, &highest].map(Constraint::non_negative))? {
        return Ok(vec![visits.first(rewards)?.into()]);
    }
    let walk = Walk { visits, steps, position, lowest, highest };
    walk.total(rewards).map(|total| vec![total.into()])
}

struct Walk<'a> {
    visits: Visits<'a>,
    steps: Vec<i64>,
    position: Symbol,
    /// The ends of the range from which an edge may be taken. The walk starts inside it.
    lowest: Poly,
    highest: Poly,
}

/// A polynomial in the symbols other than the position.
type Coefficients = BTreeMap<Monomial, Form>;

impl Walk<'_> {
    fn total(&self, rewards: &[Piece]) -> Result<Form, Gap> {
        let (x, outside) = (self.position, self.visits.outside);
        let (below, above) = (self.lowest.plus(-1), self.highest.plus(1));
        // The invariants must leave room for every position, or a formula may have no value there.
        let unmoved = |symbol| self.others().contains(&symbol).then_some(Form::ZERO);
        for invariant in &self.visits.graph.invariants {
            if !outside.between(&below, x, &above).shows(&substituted(invariant, &unmoved)?) {
                return Err(Gap::Outside("a walk may not reach its ends"));
            }
        }
        let at_end = |end: &Poly| {
            let region = self.visits.known().between(end, x, end);
            self.coefficients(&self.visits.unguarded(rewards, &region)?.with(x, end.clone())?)
        };
        let (at_bottom, at_top) = (at_end(&below)?, at_end(&above)?);
        let mut gains = self.coefficients(&self.visits.unguarded(rewards, &self.inside())?)?;
        for monomial in at_bottom.keys().chain(at_top.keys()) {
            gains.entry(monomial.clone()).or_default();
        }

        let one = Monomial::new();
        let chances =
            self.after(&one)?.map(|mut mean| (mean.remove(&one).unwrap_or_default(), mean));
        let [down, stay, up] = chances.each_ref().map(|(chance, _)| chance);
        let is_a_walk =
            chances.iter().all(|(_, rest)| rest.is_empty()) && (down + stay + up).is_one();
        if !is_a_walk || !self.inside().shows_sign(up, true) {
            return Err(Gap::Outside("the loop is no walk that surely ends"));
        }
        for _ in 0..MAX_MONOMIALS {
            let Some((monomial, gain)) = gains.pop_last() else { return Ok(Form::ZERO) };
            let ends =
                [&at_bottom, &at_top].map(|end| end.get(&monomial).cloned().unwrap_or_default());
            let worth = self.solve([down, up], &gain, &ends)?;
            if monomial.is_empty() {
                return worth.with(x, 0);
            }
            // What a step adds to this monomial is a gain for lower ones.
            for ((step, mut mean), chance) in
                (-1..).zip(self.after(&monomial)?).zip([down, stay, up])
            {
                if mean.remove(&monomial).unwrap_or_default() != *chance
                    || mean.keys().any(|m| *m > monomial)
                {
                    return Err(Gap::Outside("a variable of a walk is not only added to"));
                }
                let next = worth.with(x, Poly::from(x).plus(step))?;
                for (lower, c) in mean {
                    let gain = gains.entry(lower).or_default();
                    *gain = &*gain + c * &next;
                }
            }
        }
        Err(Gap::Outside("a walk has too many moments"))
    }

    fn others(&self) -> &[Symbol] {
        &self.visits.graph.symbols[1..]
    }

    fn inside(&self) -> Region {
        self.visits.known().between(&self.lowest, self.position, &self.highest)
    }

    fn coefficients(&self, form: &Form) -> Result<Coefficients, Gap> {
        let groups =
            form.with(self.visits.graph.nodes[0], 1)?.by_monomials(&|x| self.others().contains(&x));
        groups.ok_or(Gap::Outside("a round is no polynomial in its variables"))
    }

    /// The mean of a monomial after the steps down, after those that stay, and after those up.
    fn after(&self, monomial: &Monomial) -> Result<[Coefficients; 3], Gap> {
        let [down, stay, up] = [-1, 0, 1].map(|wanted| {
            let edges = self
                .visits
                .graph
                .edges
                .iter()
                .zip(&self.steps)
                .filter(|(_, step)| **step == wanted);
            let mean = self.visits.after(edges.map(|(edge, _)| edge), monomial)?;
            self.coefficients(&self.visits.unguarded(&mean, &self.inside())?)
        });
        Ok([down?, stay?, up?])
    }

    /// The `v` with these values just outside the ends, as a form in the position.
    fn solve(
        &self,
        [down, up]: [&Form; 2],
        gain: &Form,
        [bottom, top]: &[Form; 2],
    ) -> Result<Form, Gap> {
        let (x, counsel) = (self.position, self.visits.counsel);
        let recurrence = |first: Poly, start: i64, factor: Form, term: Form| {
            let (last, region) = (Some(self.highest.clone()), self.visits.outside.clone());
            counsel.solve(&Recurrence {
                index: x,
                first,
                last,
                start: start.into(),
                factor,
                term,
                region,
            })
        };
        // How far `v(x)` is above the bottom, where the first difference is `start`.
        let rise = |start: i64, gain: &Form| {
            let difference =
                recurrence(self.lowest.clone(), start, down.over(up)?, -&gain.over(up)?)?;
            recurrence(
                self.lowest.plus(-1),
                0,
                1.into(),
                difference.with(x, Poly::from(x).plus(1))?,
            )
        };
        let (free, forced) = (rise(1, &Form::ZERO)?, rise(0, gain)?);
        let at_top = |rise: &Form| rise.with(x, self.highest.plus(1));
        // No difference of `free` is negative and the first is 1, so it is not 0 at the top.
        let first_difference = (top - bottom - at_top(&forced)?).over(&at_top(&free)?)?;
        Ok(bottom + first_difference * free + forced)
    }
}
