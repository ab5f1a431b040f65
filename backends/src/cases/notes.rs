//! Puts the constraints of a sketch into a system, with notes that say where each comes from.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Names, Poly, Symbol};
use meanwhile_ir::proof::Factor;

use super::{Draft, Sketch};
use crate::system::System;

/// A case that Handelman's theorem turned into constraints.
#[derive(Debug, Clone)]
pub(super) struct Case {
    pub path: Cube,
    pub equations: Vec<(Symbol, Poly)>,
    /// The place of its polynomial among the sketch's cases.
    pub poly: usize,
    /// The place of the first of its constraints.
    pub start: usize,
}

impl Sketch {
    /// Moves the constraints to the system, as a group with these notes. With `names`, each case
    /// gets a group of its own after that, and each multiplier is named after its product.
    pub fn add_to(&mut self, system: &mut System, notes: Vec<String>, names: Option<&Names>) {
        let mut constraints = std::mem::take(&mut self.constraints);
        let Some(names) = names else { return system.add_group(notes, constraints) };
        let cases = self.constrained.iter().rev().map(|Case { path, equations, poly, start }| {
            let equation =
                |(x, value): &(_, _)| format!("{} == {}", names.symbol(x), names.poly(value));
            let atoms = path.atoms().iter().map(|atom| names.atom(atom));
            let case = equations.iter().map(equation).chain(atoms).join(" && ");
            let case =
                if case.is_empty() { "The only case".into() } else { format!("The case {case}") };
            let poly = names.poly(&self.cases[*poly]);
            (format!("{case} needs 0 <= {poly}:"), constraints.split_off(*start))
        });
        let cases = cases.collect_vec();
        system.add_group(notes, constraints);
        cases.into_iter().rev().for_each(|(note, own)| system.add_group(vec![note], own));

        for step in &self.steps {
            let Draft::Combine(combination) = step else { continue };
            for (multiplier, factors) in combination.unknown_multipliers() {
                let name = format!("the multiplier of the product {}", product(factors, names));
                system.unknowns[multiplier].name = name;
            }
        }
    }
}

/// A product as text, such as `(n - i)*(i)*(i - 1)`.
fn product(factors: &[Factor], names: &Names) -> String {
    let falling = |Factor { atom, count }: &Factor| {
        let slack = atom.slack();
        (0..*count as i64).map(move |step| slack.plus(-step))
    };
    factors.iter().flat_map(falling).map(|poly: Poly| format!("({})", names.poly(&poly))).join("*")
}
