//! Handelman's theorem (1988): from "this polynomial is not negative where these atoms hold" to
//! linear constraints on its unknown coefficients.
//!
//! It is enough that the polynomial be a sum of products of the atoms' slacks, with multipliers
//! that are not negative. That is complete for linear polynomials; beyond them it misses, above
//! all, a polynomial that touches 0 inside the region.
//!
//! We differ from the textbook in two ways. Over the integers, the power `e^k` gives way to the
//! falling power `e*(e - 1)*...`, which proves more. And independent atoms become coordinates:
//! their products then need no multipliers, only the constraint that a coefficient is at least 0.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Monomial, Poly, Rational, Symbol};
use meanwhile_ir::proof::{Factor, Product};
use meanwhile_ir::{Budget, Stop, Var};
use petgraph::unionfind::UnionFind;

use crate::system::{Constraint, System};

const MAX_PRODUCTS: usize = 1500;

/// Products whose multipliers depend on the unknowns, and which add up to the polynomial.
#[derive(Debug, Clone, Default)]
pub(crate) struct Combination {
    products: Vec<(Vec<Factor>, Constraint)>,
    /// The multipliers of the first products, which are unknowns of their own.
    unknowns: Vec<usize>,
}

impl Combination {
    /// Each unknown that is a multiplier, with its product.
    pub(crate) fn unknown_multipliers(&self) -> impl Iterator<Item = (usize, &[Factor])> {
        self.unknowns.iter().zip(&self.products).map(|(x, (factors, _))| (*x, &factors[..]))
    }

    /// The products at a solution.
    pub(crate) fn at(&self, values: &[Rational]) -> Vec<Product> {
        let valued =
            self.products.iter().map(|(factors, multiplier)| (factors, multiplier.sum_at(values)));
        let used =
            valued.filter(|(factors, multiplier)| !factors.is_empty() && !multiplier.is_zero());
        used.map(|(factors, multiplier)| Product { multiplier, factors: factors.clone() }).collect()
    }
}

/// A region, in coordinates that are the slacks of some of its atoms.
///
/// Coordinate `i` is the variable `Var(i)`. The first ones belong to the atoms in `axes`.
pub(crate) struct Region<'a> {
    symbols: Vec<Symbol>,
    /// Each symbol, in coordinates.
    images: Vec<Poly>,
    axes: Vec<Atom>,
    others: Vec<Atom>,
    budget: &'a Budget,
}

impl<'a> Region<'a> {
    /// The region where the atoms hold, for a polynomial in any of these symbols.
    pub(crate) fn new(atoms: &[Atom], poly: &Poly, budget: &'a Budget) -> Result<Self, Stop> {
        let all = poly.symbols().chain(atoms.iter().flat_map(|atom| atom.form().symbols()));
        let symbols = all
            .filter(|s| !matches!(s, Symbol::Unknown(_)))
            .sorted()
            .dedup()
            .cloned()
            .collect_vec();
        let free = (0..symbols.len()).map(|i| coordinate(symbols.len() + i).into()).collect();
        let mut region =
            Self { symbols, images: free, axes: Vec::new(), others: Vec::new(), budget };
        for atom in atoms.iter().sorted_by_key(|atom| (atom.form().size(), atom.is_upper())) {
            let slack = match atom.form().degree() {
                1 => region.in_coordinates(&atom.slack())?,
                // A curve is no axis, and in coordinates it may be very long.
                _ => Poly::ZERO,
            };
            let pivot = slack.symbols().filter(|s| !region.is_axis(s)).last();
            let Some(pivot) = pivot else {
                region.others.push(atom.clone());
                continue;
            };
            let scale = slack.coefficient(std::slice::from_ref(pivot)).recip();
            let axis = Poly::from(coordinate(region.axes.len()));
            let value = (axis - &slack).scaled(&scale) + Poly::from(pivot.clone());
            for image in &mut region.images {
                *image = image.replace(pivot, &value, budget)?;
            }
            region.axes.push(atom.clone());
        }
        Ok(region)
    }

    /// A variable of unknown sign that the polynomial multiplies by another such, or by itself.
    /// No product of atoms can match that, so the sign is worth a case split.
    pub(crate) fn unsigned_factor(&self, poly: &Poly) -> Option<&Symbol> {
        let unsigned = |symbol: &Symbol| {
            let index = self.symbols.binary_search(symbol).ok()?;
            (!self.images[index].symbols().all(|s| self.is_axis(s))).then_some(&self.symbols[index])
        };
        poly.iter().find_map(|(monomial, _)| monomial.iter().filter_map(unsigned).nth(1))
    }

    /// Constraints under which the polynomial is a sum of products, of a degree up to `extra`
    /// above its own. The multipliers become unknowns of `system`.
    pub(crate) fn linearise(
        &self,
        poly: &Poly,
        extra: usize,
        system: &mut System,
    ) -> Result<(Vec<Constraint>, Combination), Stop> {
        let mut rows: BTreeMap<Monomial, Vec<(Monomial, Rational)>> = BTreeMap::new();
        let mut by_state: BTreeMap<&[Symbol], Vec<(&[Symbol], &Rational)>> = BTreeMap::new();
        for (monomial, c) in poly.iter() {
            let (state, unknowns) =
                monomial.split_at(monomial.partition_point(|s| !matches!(s, Symbol::Unknown(_))));
            by_state.entry(state).or_default().push((unknowns, c));
        }
        for (state, coefficient) in &by_state {
            let expanded = self.falling(&self.in_coordinates(&Monomial::from(*state).into())?)?;
            self.budget.spend(4 * expanded.size() * coefficient.len())?;
            for (monomial, weight) in expanded.iter() {
                let row = rows.entry(monomial.clone()).or_default();
                row.extend(
                    coefficient
                        .iter()
                        .map(|(unknowns, c)| (Monomial::from(*unknowns), weight * *c)),
                );
            }
        }
        let mut combination = Combination::default();
        for (factors, value) in self.products(poly, extra)? {
            let multiplier = system.add_unknown(String::new(), true);
            self.budget.spend(20 * value.size())?;
            for (monomial, c) in self.falling(&value)?.iter() {
                rows.entry(monomial.clone())
                    .or_default()
                    .push(([Symbol::Unknown(multiplier)][..].into(), -c));
            }
            let linear = vec![(multiplier, Rational::ONE)];
            combination.unknowns.push(multiplier);
            combination.products.push((factors, Constraint::linear(Rational::ZERO, linear, false)));
        }
        let mut constraints = Vec::new();
        for (monomial, row) in rows {
            let product_of_axes = monomial.iter().all(|symbol| self.is_axis(symbol));
            let constraint = system
                .constraint(&row.into_iter().collect(), !product_of_axes)
                .ok_or(Stop::TooLarge)?;
            if product_of_axes {
                let powers = monomial.iter().dedup_with_count();
                let factors =
                    powers.flat_map(|(count, axis)| power(&self.axes[index_of(axis)], count));
                combination.products.push((factors.collect(), constraint.clone()));
            }
            if !(constraint.is_constant() && constraint.holds(&[])) {
                constraints.push(constraint);
            }
        }
        Ok((constraints, combination))
    }

    fn is_axis(&self, coordinate: &Symbol) -> bool {
        index_of(coordinate) < self.axes.len()
    }

    fn in_coordinates(&self, poly: &Poly) -> Result<Poly, Stop> {
        let image =
            |symbol: &Symbol| Some(self.images[self.symbols.binary_search(symbol).ok()?].clone());
        poly.substitute(&image, self.budget)
    }

    /// The polynomial where `y^k` stands for the falling power, for each integer axis `y`.
    fn falling(&self, poly: &Poly) -> Result<Poly, Stop> {
        if poly.degree() < 2 {
            return Ok(poly.clone());
        }
        let integer = self.axes.iter().map(|atom| atom.form().is_integer()).collect_vec();
        let mut summands = Vec::new();
        for (monomial, c) in poly.iter() {
            let mut partial = vec![(Monomial::new(), c.clone())];
            for symbol in monomial {
                // y * y^(k) = y^(k + 1) + k * y^(k)
                let falls = integer.get(index_of(symbol)) == Some(&true);
                for i in 0..partial.len() {
                    let k = partial[i].0.iter().filter(|other| *other == symbol).count();
                    if falls && k > 0 {
                        partial
                            .push((partial[i].0.clone(), &partial[i].1 * Rational::from(k as i64)));
                    }
                    partial[i].0.push(symbol.clone());
                }
                if partial.len() > 16 {
                    self.budget.spend(partial.len() * monomial.len())?;
                    partial = Poly::from_iter(partial).iter().cloned().collect();
                }
            }
            summands.extend(partial);
        }
        Ok(summands.into_iter().collect())
    }

    /// The products that hold an atom other than the axes, with their values in coordinates.
    ///
    /// Symbols that atoms link form a family. A product is left out if its degree in some family
    /// is above the polynomial's, since hardly anything could cancel it.
    fn products(&self, poly: &Poly, extra: usize) -> Result<Vec<(Vec<Factor>, Poly)>, Stop> {
        if self.others.is_empty() {
            return Ok(Vec::new());
        }
        let families = self.families();
        let degrees = |poly: &Poly| {
            let mut degrees = vec![0; self.symbols.len() + 1];
            for (monomial, _) in poly.iter() {
                let members = monomial
                    .iter()
                    .filter_map(|s| self.symbols.binary_search(s).ok())
                    .map(|i| families[i]);
                for (count, family) in members.sorted().dedup_with_count() {
                    degrees[family] = degrees[family].max(count);
                }
            }
            degrees[self.symbols.len()] = poly.degree();
            degrees
        };
        let room = degrees(poly).into_iter().map(|degree| degree.max(1) + extra).collect_vec();
        let mut products = vec![(Vec::new(), Poly::from(1), room)];
        for (position, atom) in self.others.iter().chain(&self.axes).enumerate() {
            let (slack, needs) = (self.in_coordinates(&atom.slack())?, degrees(atom.form()));
            let step = i64::from(atom.form().is_integer());
            // The empty product comes first, and is not extended by an axis.
            for index in usize::from(position >= self.others.len())..products.len() {
                let (factors, mut value, mut room) = products[index].clone();
                for count in 1.. {
                    let Some(left) =
                        room.iter().zip(&needs).map(|(r, n)| r.checked_sub(*n)).collect()
                    else {
                        break;
                    };
                    (room, value) =
                        (left, value.times(&slack.plus(-step * (count - 1)), self.budget)?);
                    let factors =
                        factors.iter().cloned().chain(power(atom, count as usize)).collect();
                    products.push((factors, value.clone(), room.clone()));
                }
                if products.len() > MAX_PRODUCTS {
                    return Err(Stop::TooLarge);
                }
            }
        }
        Ok(products.into_iter().skip(1).map(|(factors, value, _)| (factors, value)).collect())
    }

    /// For each symbol, the one that represents its family. `H` and `log2` are a family of their own.
    fn families(&self) -> Vec<usize> {
        let transcendental =
            |&i: &usize| self.symbols[i].is_compound() && !self.symbols[i].is_integer();
        let members = |atom: &Atom| {
            let indices = atom.form().symbols().filter_map(|s| self.symbols.binary_search(s).ok());
            indices.filter(|i| !transcendental(i)).collect_vec()
        };
        let linked = self.axes.iter().chain(&self.others).map(members);
        let mut families = UnionFind::new(self.symbols.len());
        for group in linked.chain([(0..self.symbols.len()).filter(transcendental).collect()]) {
            for (a, b) in group.into_iter().tuple_windows() {
                families.union(a, b);
            }
        }
        families.into_labeling()
    }
}

fn coordinate(index: usize) -> Symbol {
    Symbol::Var(Var(index as u32))
}

fn index_of(coordinate: &Symbol) -> usize {
    match coordinate {
        Symbol::Var(Var(index)) => *index as usize,
        _ => usize::MAX,
    }
}

/// The falling power of an integer slack, or the plain power of a real one.
fn power(atom: &Atom, exponent: usize) -> impl Iterator<Item = Factor> + use<> {
    let (count, copies) = if atom.form().is_integer() { (exponent, 1) } else { (1, exponent) };
    std::iter::repeat_n(Factor { atom: atom.clone(), count }, copies)
}
