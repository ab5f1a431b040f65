//! The kernel: follows a proof step by step, and checks the side condition of each.

use meanwhile_ir::algebra::{Cube, Names, Poly, Test};
use meanwhile_ir::proof::{Goal, Product, Step};
use meanwhile_ir::transformer::Inequality;
use meanwhile_ir::{Budget, Stop};

/// What is wrong with a proof.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Flaw {
    MissingCase,
    SpareSteps,
    NotShown(Test),
    NotAnInteger(Poly),
    IllFormedLemma,
    NegativeMultiplier,
    OpenBrackets,
    LeftOver(Poly),
    NoContradiction(Poly),
    Stop(Stop),
}

/// Accepts only if the inequality holds.
pub(crate) fn verify(inequality: &Inequality, proof: &[Step], budget: &Budget) -> Result<(), Flaw> {
    let mut open =
        Vec::from_iter(Goal::new(Some(inequality.context.clone()), &inequality.term, budget)?);
    for step in proof {
        let goal = open.pop().ok_or(Flaw::SpareSteps)?;
        let [first, second] = apply(step, &goal, budget)?;
        open.extend(second.into_iter().chain(first));
    }
    require(open.is_empty(), || Flaw::MissingCase)
}

/// The goals, at most two, from which `goal` follows by `step`.
fn apply(step: &Step, goal: &Goal, budget: &Budget) -> Result<[Option<Goal>; 2], Flaw> {
    let path = &goal.path;
    Ok(match step {
        Step::Split(atom) => {
            let side = |atom| goal.assuming([Test::Where(atom)], budget);
            [side(atom.clone())?, side(atom.negated())?]
        }
        Step::Separate(part) => {
            let with = |term| Goal::new(Some(path.clone()), term, budget);
            [with(part)?, with(&(goal.term.clone() - part))?]
        }
        Step::Substitute(symbol, value) => {
            let difference = value - Poly::from(symbol.clone());
            shown(path, Test::non_negative(&difference))?;
            shown(path, Test::non_negative(&-&difference))?;
            [goal.substituted(symbol, value, budget)?, None]
        }
        Step::Unfold(e) => {
            require(e.is_integer(), || Flaw::NotAnInteger(e.clone()))?;
            [goal.unfolded(e, budget)?, None]
        }
        Step::Clear(e) => {
            shown(path, Test::positive(e))?;
            [goal.cleared(e, budget)?, None]
        }
        Step::Lemma(lemma) => {
            require(lemma.is_well_formed(), || Flaw::IllFormedLemma)?;
            lemma.premises().into_iter().try_for_each(|premise| shown(path, premise))?;
            [goal.assuming(lemma.conclusions(budget)?, budget)?, None]
        }
        Step::Combine(products) => {
            let rest =
                goal.term.as_poly().ok_or(Flaw::OpenBrackets)? - sum(products, path, budget)?;
            require(rest.as_constant().is_some_and(|c| !c.is_negative()), || Flaw::LeftOver(rest))?;
            [None, None]
        }
        Step::Refute(products) => {
            // The sum is at least 0 on the path, and above 0 if one of its products is.
            let total = sum(products, path, budget)?;
            let strict = products.iter().any(Product::is_strict);
            let absurd =
                total.as_constant().is_some_and(|c| c.is_negative() || (c.is_zero() && strict));
            require(absurd, || Flaw::NoContradiction(total))?;
            [None, None]
        }
    })
}

/// The sum of the products, once each is seen not to be negative on the path.
fn sum(products: &[Product], path: &Cube, budget: &Budget) -> Result<Poly, Flaw> {
    let value = |product: &Product| {
        require(!product.multiplier.is_negative(), || Flaw::NegativeMultiplier)?;
        for factor in &product.factors {
            shown(path, Test::Where(factor.atom.clone()))?;
            let slack = factor.atom.slack();
            require(factor.count == 1 || slack.is_integer(), || Flaw::NotAnInteger(slack))?;
        }
        Ok(product.value(budget)?)
    };
    products.iter().map(value).sum()
}

fn shown(path: &Cube, test: Test) -> Result<(), Flaw> {
    require(path.shows(&test), || Flaw::NotShown(test))
}

fn require(holds: bool, flaw: impl FnOnce() -> Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw()) }
}

impl From<Stop> for Flaw {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Flaw {
    pub(crate) fn describe(&self, names: &Names) -> String {
        match self {
            Self::MissingCase => "a case has no proof".into(),
            Self::SpareSteps => "the proof has steps to spare".into(),
            Self::NotShown(Test::Where(atom)) => {
                format!("a step needs `{}`, which is not known there", names.atom(atom))
            }
            Self::NotShown(Test::Always(_)) => {
                "a step needs a comparison of numbers that is false".into()
            }
            Self::NotAnInteger(poly) => {
                format!("a step needs `{}` to be an integer", names.poly(poly))
            }
            Self::IllFormedLemma => "a lemma is used outside its side condition".into(),
            Self::NegativeMultiplier => "a multiplier is negative".into(),
            Self::OpenBrackets => "a case leaves a bracket undecided".into(),
            Self::LeftOver(rest) => format!("a case leaves `{}` over", names.poly(rest)),
            Self::NoContradiction(sum) => {
                format!("a refutation adds up to `{}`, which is no contradiction", names.poly(sum))
            }
            Self::Stop(stop) => stop.to_string(),
        }
    }
}
