//! Checks the expected numbers of visits to the states of a finite Markov chain.
//!
//! They solve `visits = inflow + visits*P`. If every state leads to an end, the powers of `P` tend
//! to 0, so `I - P` has an inverse and nothing else solves that. The inflow may have either sign.

use meanwhile_ir::{Budget, Chain, Rational};

/// Whether these are the visits, if so much enters at each state.
pub fn are_visits(chain: &Chain, inflow: &[Rational], visits: &[Rational]) -> bool {
    let states = chain.0.len();
    if !is_chain(chain) || inflow.len() != states || visits.len() != states || !always_ends(chain) {
        return false;
    }
    let mut arriving = inflow.to_vec();
    for (next, visits) in chain.0.iter().zip(visits) {
        for (state, chance) in next {
            arriving[*state] += &(visits * chance);
        }
    }
    arriving == visits
}

/// Whether every state leads to an end.
fn always_ends(chain: &Chain) -> bool {
    let mut before = vec![Vec::new(); chain.0.len()];
    for (state, next) in chain.0.iter().enumerate() {
        next.iter().for_each(|(next, _)| before[*next].push(state));
    }
    let mut open: Vec<_> = (0..chain.0.len()).filter(|state| chain.0[*state].is_empty()).collect();
    let mut ends = vec![false; chain.0.len()];
    while let Some(state) = open.pop() {
        if !std::mem::replace(&mut ends[state], true) {
            open.extend(&before[state]);
        }
    }
    ends.into_iter().all(|ends| ends)
}

/// Lower bounds on the expected visits to each state in the first so many steps from state 0, and on
/// the chance of being there after them. They are exact as long as their numbers are short.
///
/// Both are sums of products of chances, so to round each product down gives lower bounds. Over many
/// steps the powers of the chain are found by squaring.
pub fn occupancy(chain: &Chain, steps: u64, budget: &Budget) -> Option<[Vec<Rational>; 2]> {
    let states = chain.0.len();
    if !is_chain(chain) || chain.0.iter().any(Vec::is_empty) {
        return None;
    }
    let unit = |state: usize| Vec::from_iter((0..states).map(|own| i64::from(own == state).into()));
    let times = |vector: &[Rational], matrix: &[Vec<(usize, Rational)>]| {
        let mut product = vec![Rational::ZERO; states];
        for (weight, row) in vector.iter().zip(matrix).filter(|(weight, _)| !weight.is_zero()) {
            budget.spend(12 * row.len()).ok()?;
            row.iter().for_each(|(state, chance)| product[*state] += &(weight * chance));
        }
        Some(Vec::from_iter(product.into_iter().map(shortened)))
    };
    let plus = |a: &[Rational], b: &[Rational]| {
        Vec::from_iter(a.iter().zip(b).map(|(a, b)| shortened(a + b)))
    };
    let sparse = |row: Vec<Rational>| {
        Vec::from_iter(row.into_iter().enumerate().filter(|own| !own.1.is_zero()))
    };
    let dense = |row: &[(usize, Rational)]| {
        let mut all = vec![Rational::ZERO; states];
        row.iter().for_each(|(state, chance)| all[*state] += chance);
        all
    };
    // A stride of some steps: where it leads from each state, and the visits on the way.
    let (mut leads, mut passes) =
        (chain.0.clone(), Vec::from_iter((0..states).map(|state| sparse(unit(state)))));
    let (mut now, mut visits, mut strides) = (unit(0), vec![Rational::ZERO; states], steps);
    while strides > 0 {
        if strides % 2 == 1 || strides < 20 * states as u64 {
            (visits, now) = (plus(&visits, &times(&now, &passes)?), times(&now, &leads)?);
            strides -= 1;
            continue;
        }
        let doubled = leads.iter().zip(&passes).map(|(lead, pass)| {
            let lead = dense(lead);
            Some((
                sparse(times(&lead, &leads)?),
                sparse(plus(&dense(pass), &times(&lead, &passes)?)),
            ))
        });
        (leads, passes) = doubled.collect::<Option<_>>()?;
        strides /= 2;
    }
    Some([visits, now])
}

/// The number, or one just below it if it is long.
fn shortened(number: Rational) -> Rational {
    let unit = Rational::dyadic(1.into(), -120);
    if number.bits() <= 200 { number } else { (number / &unit).floor() * unit }
}

/// Whether the chances of each state that is no end are positive, and add up to 1.
fn is_chain(chain: &Chain) -> bool {
    let is_distribution = |next: &Vec<(usize, Rational)>| {
        next.iter().all(|(state, chance)| *state < chain.0.len() && chance.is_positive())
            && next.iter().map(|(_, chance)| chance.clone()).sum::<Rational>().is_one()
    };
    chain.0.iter().all(|next| next.is_empty() || is_distribution(next))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(next: &[&[(usize, (i64, i64))]], inflow: &[i64], visits: &[i64]) -> bool {
        let edge = |&(state, (top, bottom))| (state, Rational::new(top, bottom));
        let chain = Chain(next.iter().map(|edges| edges.iter().map(edge).collect()).collect());
        let numbers = |all: &[i64]| Vec::from_iter(all.iter().map(|one| Rational::from(*one)));
        are_visits(&chain, &numbers(inflow), &numbers(visits))
    }

    #[test]
    fn the_occupancy_is_just_below_the_true_one() {
        // After `t` steps this is in its state 1 with the chance `(1 - 1/4^t)*2/3`.
        let (half, quarter) = (Rational::new(1, 2), Rational::new(1, 4));
        let chain = Chain(vec![
            vec![(0, half.clone()), (1, half)],
            vec![(1, Rational::new(3, 4)), (0, quarter.clone())],
        ]);
        for steps in [0, 1, 7, 1_001] {
            let [visits, now] = occupancy(&chain, steps.into(), &Budget::unlimited()).unwrap();
            let there = (Rational::ONE - quarter.pow(steps)) * Rational::new(2, 3);
            let so_far = Rational::new(2 * i64::from(steps), 3) - &there * &Rational::new(4, 3);
            for gap in [there - &now[1], so_far - &visits[1]] {
                assert!(!gap.is_negative() && gap < Rational::new(1, 1 << 62), "{steps}");
            }
        }
    }

    #[test]
    fn only_the_true_visits_of_a_chain_that_ends_are_accepted() {
        let until_a_six: &[&[_]] = &[&[(0, (5, 6)), (1, (1, 6))], &[]];
        assert!(holds(until_a_six, &[1, 0], &[6, 1]));
        assert!(!holds(until_a_six, &[1, 0], &[5, 1]));
        assert!(!holds(until_a_six, &[1, 0], &[6]));
        // Any number of visits solves the equation of a state that is never left.
        assert!(!holds(&[&[], &[(1, (1, 1))]], &[1, 0], &[1, 7]));
        // These chances add up to 2, and these to 1 with a negative one.
        assert!(!holds(&[&[(1, (2, 1))], &[]], &[1, 0], &[1, 2]));
        assert!(!holds(&[&[(0, (2, 1)), (1, (-1, 1))], &[]], &[1, 0], &[-1, 1]));
    }
}
