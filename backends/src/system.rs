//! A system of constraints on real unknowns, with an objective: all that a solver sees.

use meanwhile_ir::Rational;
use meanwhile_ir::algebra::{Poly, Symbol};

/// Constraints on real unknowns, and a linear objective to minimise.
///
/// Unknowns are numbered from 0, and a solution gives a value to each.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct System {
    /// For a human reader: the loop or procedure that it is about, in a few words.
    pub subject: String,
    /// For a human reader: the kind of template whose coefficients it looks for, in a few words.
    pub template: String,
    /// Lines for a human reader: what is being solved, and with which templates.
    pub notes: Vec<String>,
    /// The unknowns.
    pub unknowns: Vec<Unknown>,
    /// The constraints, grouped by the inequality that they come from.
    pub groups: Vec<Group>,
    /// The sum to minimise, as pairs of an unknown and its weight. If it is empty, any solution
    /// will do. It is bounded below on the solutions.
    pub objective: Vec<(usize, Rational)>,
}

/// A real unknown.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Unknown {
    /// A name for a human reader. It is any text, and may be empty or the same as another's.
    pub name: String,
    /// Whether its value must be at least 0.
    pub non_negative: bool,
}

/// The constraints that stand for one inequality.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Group {
    /// Lines for a human reader: the inequality and its source. They are any text.
    pub notes: Vec<String>,
    /// The constraints.
    pub constraints: Vec<Constraint>,
}

/// `constant + linear + products` is 0, or at least 0.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Constraint {
    /// The constant summand.
    pub constant: Rational,
    /// Unknowns with their coefficients. None occurs twice, and no coefficient is 0.
    pub linear: Vec<(usize, Rational)>,
    /// Products of two unknowns with their coefficients. No unknown is both a first and a second
    /// factor, so fixing all first factors leaves a linear system.
    pub products: Vec<(usize, usize, Rational)>,
    /// Whether the sum must be exactly 0.
    pub equation: bool,
}

impl System {
    /// Adds an unknown and returns its number.
    pub fn add_unknown(&mut self, name: String, non_negative: bool) -> usize {
        self.unknowns.push(Unknown { name, non_negative });
        self.unknowns.len() - 1
    }

    /// Adds a group of constraints.
    pub fn add_group(&mut self, notes: Vec<String>, constraints: Vec<Constraint>) {
        self.groups.push(Group { notes, constraints });
    }

    /// The constraint that a polynomial in the unknowns is at least 0, or is 0. It is `None`
    /// unless each product is of one non-negative unknown and one other.
    #[doc(hidden)]
    pub fn constraint(&self, poly: &Poly, equation: bool) -> Option<Constraint> {
        let mut constraint = Constraint { equation, ..Constraint::default() };
        for (monomial, c) in poly.iter() {
            match monomial[..] {
                [] => constraint.constant = c.clone(),
                [Symbol::Unknown(x)] => constraint.linear.push((x, c.clone())),
                [Symbol::Unknown(x), Symbol::Unknown(y)] => {
                    match (self.unknowns[x].non_negative, self.unknowns[y].non_negative) {
                        (true, false) => constraint.products.push((x, y, c.clone())),
                        (false, true) => constraint.products.push((y, x, c.clone())),
                        _ => return None,
                    }
                }
                _ => return None,
            }
        }
        Some(constraint)
    }

    /// Every constraint of every group.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.groups.iter().flat_map(|group| &group.constraints)
    }

    /// Whether no constraint multiplies two unknowns.
    pub fn is_linear(&self) -> bool {
        self.constraints().all(|constraint| constraint.products.is_empty())
    }

    /// Whether the values are a solution, in exact arithmetic.
    pub fn holds(&self, values: &[Rational]) -> bool {
        values.len() == self.unknowns.len()
            && self.unknowns.iter().zip(values).all(|(u, v)| !(u.non_negative && v.is_negative()))
            && self.constraints().all(|constraint| constraint.holds(values))
    }

    /// The objective at these values.
    pub fn objective_at(&self, values: &[Rational]) -> Rational {
        self.objective.iter().map(|(unknown, weight)| weight * &values[*unknown]).sum()
    }
}

impl Constraint {
    /// The linear constraint `constant + linear >= 0`, or `= 0` if it is an `equation`.
    pub fn linear(constant: Rational, linear: Vec<(usize, Rational)>, equation: bool) -> Self {
        Self { constant, linear, products: Vec::new(), equation }
    }

    /// Whether it has no unknown.
    pub fn is_constant(&self) -> bool {
        self.linear.is_empty() && self.products.is_empty()
    }

    /// The constraint's sum at these values.
    pub fn sum_at(&self, values: &[Rational]) -> Rational {
        let linear = self.linear.iter().map(|(x, c)| c * &values[*x]);
        let products = self.products.iter().map(|(x, y, c)| c * &values[*x] * &values[*y]);
        linear.chain(products).sum::<Rational>() + &self.constant
    }

    /// Whether the constraint holds at these values.
    pub fn holds(&self, values: &[Rational]) -> bool {
        let sum = self.sum_at(values);
        if self.equation { sum.is_zero() } else { !sum.is_negative() }
    }
}
