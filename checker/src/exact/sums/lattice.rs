//! The rule for a loop with two kinds of step, whose order does not change their chance.
//!
//! The state after `a` steps of one kind and `b` of the other is a point of a lattice. Every path to
//! it is equally likely, as for coin flips and urns, so its chance is that of one path times their
//! number. That is `binom(a + b, a)`, less what André's reflection takes off for a barrier.

use itertools::Itertools;

use super::ranges::summed;
use super::visits::{NO_RULE, Visits};
use crate::exact::algebra::{
    Atom, Constraint, Form, Function, Gap, Monomial, Poly, Region, Symbol,
};
use crate::exact::pieces::{Piece, substituted};
use crate::exact::sequences::Recurrence;

/// The expected total of the rewards over all visits, if the loop has one node and two kinds of step.
pub fn total(visits: Visits, rewards: &[Piece]) -> Result<Vec<Piece>, Gap> {
    // A remainder has a closure of brackets, which gives powers where this rule would leave a sum.
    let is_rounded =
        |atom: &&Atom| atom.application().is_some() && atom.reads(&|x| visits.graph.binds(x));
    if rewards
        .iter()
        .flat_map(|reward| &reward.guards)
        .any(|guard| guard.slack().atoms().iter().any(is_rounded))
    {
        return Err(NO_RULE);
    }
    let Some(lattice) = Lattice::of(visits)? else { return Err(NO_RULE) };
    let mut total = Vec::new();
    for reward in rewards {
        let reward = lattice.placed(reward)?;
        if lattice.is_free(&reward.guards) {
            total.extend(lattice.sum(&reward)?);
            continue;
        }
        // Some paths to these points have left the loop, so each is counted by its last step.
        for (count, step) in lattice.counts.iter().zip(&lattice.steps) {
            total.extend(lattice.sum(&step.times(&shifted(&reward, *count, 1)?))?);
        }
    }
    let later = rewards
        .iter()
        .filter(|reward| lattice.placed(reward).is_ok_and(|r| !lattice.is_free(&r.guards)));
    total.push(visits.first(&later.cloned().collect_vec())?.into());
    Ok(total)
}

struct Lattice<'a> {
    visits: Visits<'a>,
    /// The symbols `a` and `b`.
    counts: [Symbol; 2],
    /// How each kind of step moves the loop's symbols.
    moves: [Vec<i64>; 2],
    /// The chance of each kind of step, with all that holds where it is taken.
    steps: Vec<Piece>,
    /// The `c` for which no step is taken unless `b <= a + c`, if there is a barrier.
    barrier: Option<Poly>,
}

impl<'a> Lattice<'a> {
    fn of(visits: Visits<'a>) -> Result<Option<Self>, Gap> {
        let graph = visits.graph;
        let columns: Option<Vec<_>> = (0..graph.symbols.len()).map(|k| graph.steps(k)).collect();
        let Some(columns) = columns.filter(|_| graph.nodes.len() == 1) else { return Ok(None) };
        let move_of = |edge: usize| columns.iter().map(|steps| steps[edge]).collect_vec();
        let kinds = (0..graph.edges.len()).map(move_of).unique().collect_array();
        let Some([first, second]) = kinds else { return Ok(None) };
        let a = Symbol::unused(visits.outside.symbols());
        for moves in [[first.clone(), second.clone()], [second, first]] {
            let counts = [a, Symbol::unused([a])];
            let mut lattice = Self { visits, counts, moves, steps: Vec::new(), barrier: None };
            for kind in &lattice.moves {
                let edges =
                    graph.edges.iter().enumerate().filter(|(edge, _)| move_of(*edge) == *kind);
                let mut counted = Vec::new();
                for piece in visits.after(edges.map(|(_, edge)| edge), &Monomial::new())? {
                    let others = piece.guards.iter().filter(|guard| !visits.reads_own(guard));
                    if visits.outside.decide_all(&others.cloned().collect_vec())? {
                        counted.push(piece);
                    }
                }
                let [step] = &counted[..] else { return Ok(None) };
                lattice.steps.push(lattice.placed(step)?);
            }
            if lattice.is_exchangeable()? && lattice.find_barrier() {
                return Ok(Some(lattice));
            }
        }
        Ok(None)
    }

    /// A piece at the visits, with the invariants among its guards, and in terms of `a` and `b`.
    fn placed(&self, piece: &Piece) -> Result<Piece, Gap> {
        let (graph, counts) = (self.visits.graph, self.counts.map(Poly::from));
        let image = |x| {
            let Some(k) = graph.symbols.iter().position(|symbol| *symbol == x) else {
                return self.visits.at_node(0, x);
            };
            let parts =
                counts.iter().zip(&self.moves).map(|(count, by)| count.scaled(&by[k].into()));
            Some(parts.sum::<Poly>().into())
        };
        let guards =
            piece.guards.iter().chain(&graph.invariants).map(|guard| substituted(guard, &image));
        let natural = counts.iter().map(|count| Ok(Constraint::non_negative(count)));
        Ok(Piece {
            guards: guards.chain(natural).try_collect()?,
            value: piece.value.substitute(&image)?,
        })
    }

    /// Whether two steps of different kinds have the same chance in either order.
    fn is_exchangeable(&self) -> Result<bool, Gap> {
        let both = |first: usize, second: usize| {
            Ok::<_, Gap>(
                &self.steps[first].value
                    * shifted(&self.steps[second], self.counts[first], 1)?.value,
            )
        };
        Ok(both(0, 1)? == both(1, 0)?)
    }

    /// Looks for a barrier, or none, with which every point that a step is taken from is free.
    fn find_barrier(&mut self) -> bool {
        let [a, b] = self.counts.map(Poly::from);
        let slacks =
            self.steps.iter().flat_map(|step| &step.guards).map(|guard| guard.slack() - &a + &b);
        let is_fit = |c: &Poly| {
            c.is_integer()
                && !c.reads(&|x| self.counts.contains(&x))
                && self.visits.outside.shows_non_negative(c)
        };
        let barriers = slacks.filter(is_fit).map(Some).collect_vec();
        [None].into_iter().chain(barriers).any(|barrier| {
            self.barrier = barrier;
            self.steps.iter().all(|step| self.is_free(&step.guards))
        })
    }

    /// Whether the points where the guards hold are *free*: each last step to one may be taken,
    /// unless it would come from beyond the barrier. By induction, so may every earlier step.
    fn is_free(&self, guards: &[Constraint]) -> bool {
        let Some(points) = self.visits.outside.meet(guards) else { return true };
        let room = self
            .barrier
            .as_ref()
            .map(|c| c + Poly::from(self.counts[0]) - Poly::from(self.counts[1]));
        let may_be_taken = |(count, step): (&Symbol, &Piece)| {
            let mut needs = vec![Constraint::positive(&(*count).into())];
            needs
                .extend(room.iter().filter(|_| *count == self.counts[0]).map(Constraint::positive));
            let Some(region) = points.meet(&needs) else { return true };
            shifted(step, *count, -1)
                .is_ok_and(|before| before.guards.iter().all(|g| region.shows(g)))
        };
        room.iter().all(|room| points.shows_non_negative(room))
            && self.counts.iter().zip(&self.steps).all(may_be_taken)
    }

    /// The sum of a piece, each times the chance of its point, over points that are free.
    fn sum(&self, piece: &Piece) -> Result<Vec<Piece>, Gap> {
        let Visits { outside, counsel, .. } = self.visits;
        let Some(points) = outside.meet(&piece.guards) else { return Ok(Vec::new()) };
        let [a, b] = self.counts;
        let weighted = piece.times(&self.chance(&points)?.into());
        let (row, natural) = (
            &outside.and([&Constraint::non_negative(&a.into())]),
            Constraint::non_negative(&a.into()),
        );
        let mut total = Vec::new();
        for mut by_a in summed(b, &weighted, row, counsel)? {
            by_a.guards.push(natural.clone());
            total.extend(summed(a, &by_a, outside, counsel)?);
        }
        Ok(total)
    }

    /// The chance of reaching a free point: that of all `a` steps and then all `b`, times the paths.
    fn chance(&self, points: &Region) -> Result<Form, Gap> {
        let [a, b] = self.counts;
        let index = Symbol::unused(points.symbols().into_iter().chain(self.counts));
        let run = |count: Symbol, chance: &Form| {
            let product = self.visits.counsel.solve(&Recurrence {
                index,
                first: Poly::ZERO,
                last: Some(Poly::from(count).plus(-1)),
                start: 1.into(),
                factor: chance.with(count, index)?,
                term: Form::ZERO,
                region: points.clone(),
            });
            product?.with(index, count)
        };
        let one_path = match (&self.steps[0].value, &self.steps[1].value) {
            (fair, same) if fair == same && fair.as_constant().is_some() => {
                fair.power(Poly::from(a) + Poly::from(b))?
            }
            (first, second) => run(a, &first.with(b, 0)?)? * run(b, second)?,
        };
        let [a, b] = self.counts.map(Form::from);
        let ways = |k: &Form| Form::apply(Function::Binomial, vec![&a + &b, k.clone()]);
        let reflected = match self.barrier.as_ref().map(|c| Form::from(c.plus(1))) {
            None => Form::ZERO,
            // Near the start, the paths that touch the barrier are a plain share of all.
            Some(distance)
                if let Some(k @ 1..=4) = distance.as_constant().and_then(|k| k.to_i64()) =>
            {
                (ways(&a)? * b.falling(k as u32)).over(&(&a + distance).falling(k as u32))?
            }
            Some(distance) => ways(&(&a + distance))?,
        };
        Ok(one_path * (ways(&a)? - reflected))
    }
}

/// The piece at the point with so many more steps of one kind.
fn shifted(piece: &Piece, count: Symbol, by: i64) -> Result<Piece, Gap> {
    let image = |x| (x == count).then(|| Poly::from(count).plus(by).into());
    let guards = piece.guards.iter().map(|guard| substituted(guard, &image)).try_collect()?;
    Ok(Piece { guards, value: piece.value.substitute(&image)? })
}
