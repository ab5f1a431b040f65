//! Writes a cube as comparisons that read naturally: `i < n`, `x == 0`, `1 <= k <= n`.

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Symbol};
use meanwhile_ir::{Budget, Cond, Rational, Relation, Stop};

use super::formula::{Formulas, with_remainders};

/// Comparisons that all hold just where the cube does, within `context`.
pub(super) fn conditions(cube: &Cube, context: &Cube, budget: &Budget) -> Result<Vec<Cond>, Stop> {
    let mut comparisons = Vec::new();
    for atoms in cube.atoms().chunk_by(|a, b| a.form() == b.form()) {
        let first = &atoms[0];
        let pins =
            |other: &Atom| other.is_upper() != first.is_upper() && other.bound() == first.bound();
        let (form, bound) = (first.form(), Poly::from(first.bound().clone()));
        if atoms.iter().chain(context.on_form_of(first)).any(pins) {
            comparisons.push(Comparison::balanced(&(bound - form), Relation::Equal, budget)?);
        } else if let [lower, upper] = atoms
            && !form.symbols().any(Symbol::is_compound)
        {
            let end = Poly::from(upper.bound().clone());
            comparisons.push(Comparison::new(bound, relation(lower), form.clone()));
            comparisons.push(Comparison::new(form.clone(), relation(upper), end));
        } else {
            for atom in atoms {
                comparisons.push(Comparison::of(atom, budget)?);
            }
        }
    }
    let mut written = Vec::new();
    for chain in chains(comparisons) {
        let is_alone = chain.len() == 1;
        for comparison in chain {
            written.push(if is_alone { comparison.alone() } else { comparison }.cond(budget)?);
        }
    }
    Ok(written)
}

/// `e != 0`.
pub(super) fn unequal(e: &Poly, budget: &Budget) -> Result<Cond, Stop> {
    Comparison::balanced(&e.scaled(&-e.content().recip()), Relation::Unequal, budget)?
        .alone()
        .cond(budget)
}

struct Comparison {
    left: Poly,
    relation: Relation,
    right: Poly,
    /// Whether the sides have been through [`with_remainders`].
    remainders: bool,
}

impl Comparison {
    fn new(left: Poly, relation: Relation, right: Poly) -> Self {
        Self { left, relation, right, remainders: false }
    }

    fn of(atom: &Atom, budget: &Budget) -> Result<Self, Stop> {
        let slack = atom.slack();
        if slack.is_integer() && slack.size() > 2 && slack.constant() == -Rational::ONE {
            return Self::balanced(&slack.plus(1), Relation::Less, budget);
        }
        Self::balanced(&slack, relation(atom), budget)
    }

    /// `0 relation e`, with each summand on the side where it is positive. A number that has a
    /// side to itself may be negative.
    fn balanced(e: &Poly, relation: Relation, budget: &Budget) -> Result<Self, Stop> {
        let shorter = with_remainders(e, budget)?.filter(|other| other.size() < e.size());
        let e = shorter.as_ref().unwrap_or(e);
        let mut right: Poly = e.iter().filter(|(_, c)| c.is_positive()).cloned().collect();
        if right.as_constant().is_some() {
            right = e.constant().into();
        } else if (&right - e).as_constant().is_some() {
            right = e.filter(|monomial| !monomial.is_empty());
        }
        Ok(Self { left: &right - e, relation, right, remainders: shorter.is_some() })
    }

    /// The comparison as it is written outside a chain: a number goes to the right, and 0 is
    /// preferred to 1 and to -1.
    fn alone(self) -> Self {
        let is = |side: &Poly, value: i64| *side == Poly::from(value);
        let is_tight =
            self.relation == Relation::AtMost && self.left.is_integer() && self.right.is_integer();
        let Self { left, relation, right, remainders } = match self {
            _ if is_tight && is(&self.left, 1) => {
                Self { left: Poly::ZERO, relation: Relation::Less, ..self }
            }
            _ if is_tight && is(&self.right, -1) => {
                Self { right: Poly::ZERO, relation: Relation::Less, ..self }
            }
            _ => self,
        };
        if left.as_constant().is_none() {
            return Self { left, relation, right, remainders };
        }
        let relation = match relation {
            Relation::Less => Relation::Greater,
            Relation::AtMost => Relation::AtLeast,
            symmetric => symmetric,
        };
        Self { left: right, relation, right: left, remainders }
    }

    fn leads_to(&self, next: &Self) -> bool {
        let is_order = |c: &Self| c.relation != Relation::Equal && !c.remainders;
        is_order(self) && is_order(next) && self.right == next.left && self.right.degree() > 0
    }

    fn cond(&self, budget: &Budget) -> Result<Cond, Stop> {
        let write = if self.remainders { Formulas::plain_with_remainders } else { Formulas::plain };
        let side = |poly| Ok(write(Formulas::everywhere(budget), poly)?.expr());
        Ok(Cond::Compare(side(&self.left)?, self.relation, side(&self.right)?))
    }
}

fn relation(atom: &Atom) -> Relation {
    if atom.is_strict() { Relation::Less } else { Relation::AtMost }
}

/// Lines the comparisons up, so that each in a chain starts with what the one before ends in.
fn chains(mut open: Vec<Comparison>) -> Vec<Vec<Comparison>> {
    let mut chains = Vec::new();
    while !open.is_empty() {
        let start = open.iter().position(|next| !open.iter().any(|before| before.leads_to(next)));
        let mut chain = vec![open.remove(start.unwrap_or(0))];
        while let Some((next, _)) =
            open.iter().find_position(|c| chain[chain.len() - 1].leads_to(c))
        {
            chain.push(open.remove(next));
        }
        chains.push(chain);
    }
    chains
}
