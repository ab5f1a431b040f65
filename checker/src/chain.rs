//! Checks the expected numbers of visits to the states of a finite Markov chain.
//!
//! They solve `visits = inflow + visits*P`. If every state leads to an end, the powers of `P` tend
//! to 0, so `I - P` has an inverse and nothing else solves that. The inflow may have either sign.

use meanwhile_ir::{Chain, Rational};

/// Whether these are the visits, if so much enters at each state.
pub fn are_visits(chain: &Chain, inflow: &[Rational], visits: &[Rational]) -> bool {
    let states = chain.0.len();
    let is_distribution = |next: &Vec<(usize, Rational)>| {
        next.iter().all(|(state, chance)| *state < states && chance.is_positive())
            && next.iter().map(|(_, chance)| chance.clone()).sum::<Rational>().is_one()
    };
    let is_chain = chain.0.iter().all(|next| next.is_empty() || is_distribution(next));
    if !is_chain || inflow.len() != states || visits.len() != states || !always_ends(chain) {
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
