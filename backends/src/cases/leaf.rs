//! A case with no bracket and no denominator: gathers the few atoms that bear on its polynomial,
//! and hands both to Handelman's theorem.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::Stop;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Symbol, Test};
use meanwhile_ir::proof::{Goal, Product, Step};

use super::notes::Case;
use super::{Draft, Walk, choose, theory};
use crate::handelman::Region;

use crate::polyhedron;

const MAX_REFUTATION_DEGREE: usize = 4;
/// A symbol is kept rather than eliminated if that would derive more atoms than this.
const MAX_RESOLVENTS: usize = 16;

impl Walk<'_> {
    pub(super) fn leaf(&mut self, goal: &Goal, poly: &Poly, splits: usize) -> Result<(), Stop> {
        let budget = self.budget;
        let known = !poly.symbols().any(|symbol| matches!(symbol, Symbol::Unknown(_)));
        if known
            && let Some((least, products)) = polyhedron::minimum(&goal.path, poly, budget)?
            && !least.is_negative()
        {
            self.sketch.cases.push(poly.clone());
            self.take(Step::Combine(products));
            return Ok(());
        }
        let mark = self.sketch.steps.len();
        let mut path = goal.path.clone();
        let Some(atoms) = self.gather(poly, &mut path)? else { return Ok(()) };
        let region = Region::new(&atoms, poly, budget)?;
        let sign =
            region.unsigned_factor(poly).and_then(|s| Test::non_negative(&s.clone().into()).atom());
        let split = match sign.filter(|atom| goal.path.decides(atom).is_none()) {
            _ if splits > 0 && poly.degree() > 1 => {
                choose::extra_split(poly, &atoms, &goal.path, budget)
            }
            sign => sign,
        };
        if let Some(atom) = split {
            self.sketch.steps.truncate(mark);
            return self.split(goal, atom, splits.saturating_sub(1));
        }
        let (constraints, combination) =
            region.linearise(poly, self.effort.extra_degree, self.system)?;
        if !constraints.is_empty() {
            let (poly, start) = (self.sketch.cases.len(), self.sketch.constraints.len());
            let (path, equations) = (goal.path.clone(), self.substituted.clone());
            self.sketch.constrained.push(Case { path, equations, poly, start });
        }
        self.sketch.constraints.extend(constraints);
        self.sketch.cases.push(poly.clone());
        self.sketch.steps.push(Draft::Combine(combination));
        Ok(())
    }

    /// Extends the path by lemmas and by projections onto the polynomial's symbols, and returns
    /// the atoms that matter; or `None` if the path turns out to be empty, which closes the goal.
    fn gather(&mut self, poly: &Poly, path: &mut Cube) -> Result<Option<Vec<Atom>>, Stop> {
        let budget = self.budget;
        let mut wanted: BTreeSet<Symbol> = poly.symbols().cloned().collect();
        let plain = path.clone();
        let Some(conclusions) = self.apply_lemmas(poly, path)? else { return Ok(None) };
        wanted.extend(conclusions.iter().flat_map(|atom| atom.form().symbols()).cloned());
        let mut near = connected(&plain, &wanted);
        // The factors of a product cannot be eliminated, and may be what makes it positive.
        let nonlinear = near.atoms().iter().filter(|atom| atom.form().degree() > 1);
        wanted.extend(nonlinear.flat_map(|atom| atom.form().symbols()).cloned());
        let symbols = near.atoms().iter().flat_map(|atom| atom.form().symbols());
        let unwanted =
            symbols.filter(|symbol| !wanted.contains(symbol)).cloned().collect::<BTreeSet<_>>();
        for symbol in unwanted.iter().rev() {
            let resolvents = polyhedron::resolvents(&near, symbol, budget)?;
            if resolvents.len() > MAX_RESOLVENTS {
                continue;
            }
            near = near.filter(|atom| !atom.form().symbols().contains(symbol));
            for test in resolvents {
                if !self.derive(path, test.clone())? {
                    return Ok(None);
                }
                near = near.clone().with_test(test).unwrap_or(near);
            }
        }
        let all =
            conclusions.into_iter().fold(near, |all, atom| all.clone().with(atom).unwrap_or(all));
        Ok(Some(polyhedron::essential(&all, &Cube::TRUE, budget)?.atoms().to_vec()))
    }

    /// Extends the path by the lemmas on the functions in `poly`, and returns their conclusions; or
    /// `None` if that closes the goal.
    fn apply_lemmas(&mut self, poly: &Poly, path: &mut Cube) -> Result<Option<Vec<Atom>>, Stop> {
        let mut conclusions = Vec::new();
        for lemma in theory::applicable(self.theories, poly, path, self.budget)? {
            for premise in lemma.premises() {
                if !self.derive(path, premise)? {
                    return Ok(None);
                }
            }
            let tests = lemma.conclusions(self.budget)?;
            conclusions.extend(tests.iter().cloned().filter_map(Test::atom));
            self.take(Step::Lemma(lemma));
            let Some(next) = tests.into_iter().try_fold(path.clone(), Cube::with_test) else {
                return Ok(None);
            };
            *path = next;
        }
        Ok(Some(conclusions))
    }

    /// Closes the goal if its path compares powers in a way that their lemmas rule out.
    pub(super) fn refute_by_lemmas(&mut self, goal: &Goal) -> Result<bool, Stop> {
        let symbols = goal.path.atoms().iter().flat_map(|atom| atom.form().symbols());
        let powers: Poly =
            symbols.filter(|s| s.as_powers().is_some()).cloned().map(Poly::from).sum();
        if powers.is_zero() {
            return Ok(false);
        }
        let (mark, mut path) = (self.sketch.steps.len(), goal.path.clone());
        if self.apply_lemmas(&powers, &mut path)?.is_none() {
            return Ok(true);
        }
        let Some(products) = polyhedron::refute(&path, self.budget)? else {
            self.sketch.steps.truncate(mark);
            return Ok(false);
        };
        self.take(Step::Refute(products));
        Ok(true)
    }

    /// Puts on the path a comparison that follows from it, by refuting the opposite. Says whether
    /// the goal is still open.
    fn derive(&mut self, path: &mut Cube, test: Test) -> Result<bool, Stop> {
        let atom = match test {
            test if path.shows(&test) => return Ok(true),
            Test::Where(atom) if path.decides(&atom).is_none() => atom,
            _ => {
                let products = polyhedron::refute(path, self.budget)?.ok_or(Stop::TooLarge)?;
                self.take(Step::Refute(products));
                return Ok(false);
            }
        };
        let opposite = path.clone().with(atom.negated()).ok_or(Stop::TooLarge)?;
        let products = polyhedron::refute(&opposite, self.budget)?.ok_or(Stop::TooLarge)?;
        self.take(Step::Split(atom.negated()));
        self.take(Step::Refute(products));
        *path = path.clone().with(atom).ok_or(Stop::TooLarge)?;
        Ok(true)
    }

    /// A refutation of a path with products in it, which linear reasoning cannot see through.
    pub(super) fn nonlinear_refutation(&self, goal: &Goal) -> Result<Option<Vec<Product>>, Stop> {
        let nonlinear = goal.path.atoms().iter().filter(|atom| atom.form().degree() > 1);
        let Some(degree) = nonlinear.clone().map(|atom| atom.form().degree()).max() else {
            return Ok(None);
        };
        let factors = nonlinear.flat_map(|atom| atom.form().symbols()).cloned().collect();
        let near =
            polyhedron::essential(&connected(&goal.path, &factors), &Cube::TRUE, self.budget)?;
        polyhedron::refute_with_products(&near, degree.min(MAX_REFUTATION_DEGREE), self.budget)
    }
}

/// The atoms that a chain of shared symbols links to these symbols.
fn connected(cube: &Cube, symbols: &BTreeSet<Symbol>) -> Cube {
    let mut reached: BTreeSet<&Symbol> = symbols.iter().collect();
    loop {
        let (count, touches) =
            (reached.len(), |atom: &Atom| atom.form().symbols().any(|s| reached.contains(s)));
        let near = cube.atoms().iter().filter(|atom| touches(atom)).collect_vec();
        reached.extend(near.iter().flat_map(|atom| atom.form().symbols()));
        if reached.len() == count {
            return cube.filter(|atom| atom.form().symbols().any(|s| reached.contains(s)));
        }
    }
}
