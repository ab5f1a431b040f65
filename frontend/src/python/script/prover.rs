//! What the reader of scripts asks of the engines. Every answer has passed the checker.

use meanwhile_ir::{Budget, Chain, Rational};

/// A lower and an upper side.
pub type Sides = [Rational; 2];

/// Results, each with its chance.
pub type Distribution = Vec<(Rational, Sides)>;

/// The way to the engines, which this crate does not know.
pub trait Prover {
    /// The expected number of visits to each state of a chain, if so much enters at each.
    /// There is none unless every state leads to an end.
    fn visits(&self, chain: &Chain, inflow: &[Rational], budget: &Budget) -> Option<Vec<Rational>>;

    /// For a chain without ends that starts in its state 0: lower bounds on the expected visits to each
    /// state in so many steps, and on the chance of being there after them.
    fn occupancy(&self, chain: &Chain, steps: u64, budget: &Budget) -> Option<[Vec<Rational>; 2]>;

    /// The mean of what a function without parameters returns, in a file of Python with this text.
    /// There is none unless it is proved that almost every run returns a number.
    fn mean(&self, text: &str, entry: &str, budget: &Budget) -> Option<Sides>;

    /// On the same terms, some of its results in rising order, each with its chance.
    fn distribution(
        &self,
        text: &str,
        entry: &str,
        budget: &Budget,
    ) -> Option<Vec<(Rational, Sides)>>;
}
