//! The expected numbers of visits to the states of a finite Markov chain, in exact arithmetic.
//!
//! States are eliminated one by one, as in Grassmann, Taksar and Heyman's method: what enters a state
//! is passed on to those that follow it. The cheapest goes first, so a part without cycles costs one pass.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use meanwhile_checker::chain::are_visits;
use meanwhile_ir::{Budget, Chain, Rational};

/// The visits if so much enters at each state, once the checker has accepted them.
pub fn visits(chain: &Chain, inflow: &[Rational], budget: &Budget) -> Option<Vec<Rational>> {
    guess(chain, inflow.to_vec(), budget).filter(|visits| are_visits(chain, inflow, visits))
}

fn guess(chain: &Chain, mut inflow: Vec<Rational>, budget: &Budget) -> Option<Vec<Rational>> {
    let states = chain.0.len();
    let mut after = vec![BTreeMap::<usize, Rational>::new(); states];
    let mut before = vec![BTreeSet::new(); states];
    for (state, next) in chain.0.iter().enumerate() {
        for (next, chance) in next {
            *after[state].entry(*next).or_default() += chance;
            before[*next].extend((*next != state).then_some(state));
        }
    }
    // An end passes nothing on. It waits until all is known of the states before it.
    let cost = |before: &BTreeSet<_>, after: &BTreeMap<_, _>| match after.len() {
        0 => usize::MAX,
        ways_out => before.len() * ways_out,
    };
    let mut queue: BinaryHeap<_> =
        (0..states).map(|state| Reverse((cost(&before[state], &after[state]), state))).collect();
    let (mut is_done, mut eliminated) = (vec![false; states], Vec::new());
    while let Some(Reverse((queued_at, state))) = queue.pop() {
        if is_done[state] || queued_at != cost(&before[state], &after[state]) {
            continue;
        }
        is_done[state] = true;
        let mut next = std::mem::take(&mut after[state]);
        let leaving = Rational::ONE - next.remove(&state).unwrap_or_default();
        let stays = leaving.is_positive().then(|| leaving.recip())?;
        let mut sources = Vec::new();
        for source in std::mem::take(&mut before[state]) {
            sources.push((source, after[source].remove(&state)? * &stays));
        }
        inflow[state] *= &stays;
        for (target, chance) in &next {
            before[*target].remove(&state);
            let passed = &inflow[state] * chance;
            inflow[*target] += &passed;
            let mut work = weight(&inflow[*target]);
            for (source, share) in &sources {
                let edge = after[*source].entry(*target).or_default();
                *edge += &(share * chance);
                work += weight(edge);
                before[*target].extend((source != target).then_some(*source));
            }
            budget.spend(work).ok()?;
        }
        let neighbours = sources.iter().map(|(source, _)| source).chain(next.keys());
        queue.extend(neighbours.map(|own| Reverse((cost(&before[*own], &after[*own]), *own))));
        eliminated.push((state, sources));
    }
    for (state, sources) in eliminated.into_iter().rev() {
        for (source, share) in sources {
            let arriving = &inflow[source] * &share;
            inflow[state] += &arriving;
        }
    }
    Some(inflow)
}

/// The work of an operation that gives this number.
fn weight(number: &Rational) -> usize {
    let words = number.bits() as usize / 64;
    4 + 10 * words + words * words / 4
}
