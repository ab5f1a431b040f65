//! The rule for a birth-death chain: a position that moves by at most 1, between two ends.
//!
//! What a visit is still worth is a polynomial in the other symbols. Each coefficient `v` obeys
//! `up*(v(x + 1) - v(x)) = down*(v(x) - v(x - 1)) - gain(x)`, which is a recurrence of the first
//! order for its differences. The values at the two ends fix the first difference. If the walk
//! goes on from the bottom, the equation there does.

use std::collections::BTreeMap;

use super::visits::{NO_RULE, Visits};
use crate::exact::algebra::{Constraint, Form, Gap, Monomial, Poly, Region, Symbol, vanishes};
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
    let reflects = visits.known().shows_non_negative(&(Poly::from(position) - &lowest));
    let bottom = if reflects { lowest } else { lowest.plus(-1) };
    let walk = Walk { visits, steps, position, bottom, top: highest.plus(1), reflects };
    walk.total(rewards).map(|total| vec![total.into()])
}

struct Walk<'a> {
    visits: Visits<'a>,
    steps: Vec<i64>,
    position: Symbol,
    /// The ends of its range. It starts at or between them, and takes no edge from the top.
    bottom: Poly,
    top: Poly,
    /// Whether it goes on from the bottom. If not, it takes no edge from there either.
    reflects: bool,
}

/// A polynomial in the symbols other than the position.
type Coefficients = BTreeMap<Monomial, Form>;

/// Some positions at which a round is the same formula.
#[derive(Default)]
struct Stretch {
    region: Region,
    /// The chances of a step down, of none, and of a step up.
    chances: [Form; 3],
    /// What a visit gains, besides what its monomial is worth at the next.
    gains: Coefficients,
}

impl Walk<'_> {
    fn total(&self, rewards: &[Piece]) -> Result<Form, Gap> {
        let (x, known) = (self.position, self.visits.known());
        // The invariants must leave room for every position, or a formula may have no value there.
        let unmoved = |symbol| self.others().contains(&symbol).then_some(Form::ZERO);
        for invariant in &self.visits.graph.invariants {
            if !self
                .visits
                .outside
                .between(&self.bottom, x, &self.top)
                .shows(&substituted(invariant, &unmoved)?)
            {
                return Err(Gap::Outside("a walk may not reach its ends"));
            }
        }
        let stretch = |first: &Poly, last: &Poly, moves| {
            self.stretch(known.between(first, x, last), rewards, moves)
        };
        let mut stretches = [
            stretch(&self.bottom, &self.bottom, self.reflects)?,
            match self.has_a_middle()? {
                true => stretch(&self.bottom.plus(1), &self.top.plus(-1), true)?,
                false => Stretch::default(),
            },
            stretch(&self.top, &self.top, false)?,
        ];
        for _ in 0..MAX_MONOMIALS {
            let Some(monomial) = stretches.iter().flat_map(|each| each.gains.keys()).max().cloned()
            else {
                return Ok(Form::ZERO);
            };
            let gains =
                stretches.each_mut().map(|each| each.gains.remove(&monomial).unwrap_or_default());
            let worth = self.solve(&stretches, gains)?;
            if monomial.is_empty() {
                return worth.with(x, 0);
            }
            for stretch in
                &mut stretches[usize::from(!self.reflects)..=usize::from(self.has_a_middle()?)]
            {
                self.pass_down(&monomial, &worth, stretch)?;
            }
        }
        Err(Gap::Outside("a walk has too many moments"))
    }

    /// Whether some position lies between the ends.
    fn has_a_middle(&self) -> Result<bool, Gap> {
        self.visits.outside.decide(&Constraint::positive(&(&self.top - &self.bottom).plus(-1)))
    }

    fn others(&self) -> &[Symbol] {
        &self.visits.graph.symbols[1..]
    }

    /// Where the walk `moves`, it must be sure to go on, and have a chance to step up.
    fn stretch(&self, region: Region, rewards: &[Piece], moves: bool) -> Result<Stretch, Gap> {
        let gains = self.coefficients(&self.visits.unguarded(rewards, &region)?)?;
        if !moves {
            return Ok(Stretch { region, chances: Default::default(), gains });
        }
        let (one, mut means) = (Monomial::new(), self.after(&Monomial::new(), &region)?);
        let chances = means.each_mut().map(|mean| mean.remove(&one).unwrap_or_default());
        let leak = Form::from(1) - chances.iter().cloned().sum::<Form>();
        match means.iter().all(Coefficients::is_empty)
            && vanishes(&leak, &region)
            && region.shows_sign(&chances[2], true)
        {
            true => Ok(Stretch { region, chances, gains }),
            false => Err(Gap::Outside("a loop is no walk that surely ends")),
        }
    }

    /// What a step adds to a monomial of this worth is a gain for lower ones.
    fn pass_down(
        &self,
        monomial: &Monomial,
        worth: &Form,
        stretch: &mut Stretch,
    ) -> Result<(), Gap> {
        let means = self.after(monomial, &stretch.region)?;
        for ((step, mut mean), chance) in (-1..).zip(means).zip(&stretch.chances) {
            let own = mean.remove(monomial).unwrap_or_default();
            if !vanishes(&(own - chance), &stretch.region)
                || mean.keys().any(|other| other > monomial)
            {
                return Err(Gap::Outside("a variable of a walk is not only added to"));
            }
            // The worth has no formula below the bottom, where no step leads.
            if step < 0
                && stretch.region.shows_non_negative(&(&self.bottom - Poly::from(self.position)))
            {
                continue;
            }
            let next = worth.with(self.position, Poly::from(self.position).plus(step))?;
            for (lower, c) in mean {
                let gain = stretch.gains.entry(lower).or_default();
                *gain = &*gain + c * &next;
            }
        }
        Ok(())
    }

    fn coefficients(&self, form: &Form) -> Result<Coefficients, Gap> {
        let groups =
            form.with(self.visits.graph.nodes[0], 1)?.by_monomials(&|x| self.others().contains(&x));
        groups.ok_or(Gap::Outside("a round is no polynomial in its variables"))
    }

    /// The mean of a monomial after the steps down, after those that stay, and after those up.
    fn after(&self, monomial: &Monomial, region: &Region) -> Result<[Coefficients; 3], Gap> {
        let [down, stay, up] = [-1, 0, 1].map(|wanted| {
            let edges = self
                .visits
                .graph
                .edges
                .iter()
                .zip(&self.steps)
                .filter(|(_, step)| **step == wanted);
            let mean = self.visits.after(edges.map(|(edge, _)| edge), monomial)?;
            self.coefficients(&self.visits.unguarded(&mean, region)?)
        });
        Ok([down?, stay?, up?])
    }

    /// The `v` for the gains at the bottom, between the ends and at the top, as a form in the position.
    fn solve(
        &self,
        [floor, middle, _]: &[Stretch; 3],
        [low, gain, high]: [Form; 3],
    ) -> Result<Form, Gap> {
        let (x, [down, _, up]) = (self.position, &middle.chances);
        let [at_bottom, at_top] =
            [&self.bottom, &self.top].map(|end| move |form: &Form| form.with(x, end.clone()));
        let off_the_floor =
            || Ok::<_, Gap>(-&at_bottom(&low)?.over(&at_bottom(&floor.chances[2])?)?);
        if !self.has_a_middle()? {
            return Ok(at_top(&high)? + off_the_floor()? * Form::from(Poly::from(x) - &self.top));
        }
        let recurrence = |first: Poly, start: i64, factor: Form, term: Form| {
            let (last, region) = (Some(self.top.plus(-1)), self.visits.outside.clone());
            self.visits.counsel.solve(&Recurrence {
                index: x,
                first,
                last,
                start: start.into(),
                factor,
                term,
                region,
            })
        };
        // How far `v(x)` is above `v(bottom)`, where the first difference is `start`.
        let rise = |start: i64, gain: &Form| {
            let difference =
                recurrence(self.bottom.plus(1), start, down.over(up)?, -&gain.over(up)?)?;
            recurrence(self.bottom.clone(), 0, 1.into(), difference.with(x, Poly::from(x).plus(1))?)
        };
        let (free, forced) = (rise(1, &Form::ZERO)?, rise(0, &gain)?);
        let first_difference = match self.reflects {
            true => off_the_floor()?,
            // No difference of `free` is negative and the first is 1, so it is not 0 at the top.
            false => {
                (at_top(&high)? - at_bottom(&low)? - at_top(&forced)?).over(&at_top(&free)?)?
            }
        };
        let rise = first_difference * free + forced;
        Ok(at_top(&high)? - at_top(&rise)? + rise)
    }
}
