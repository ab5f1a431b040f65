//! The rewrite rules, each an equation between sums of pieces that holds throughout the context.
//!
//! Their side conditions are about polynomials and polyhedra, so they are functions and not
//! patterns. No rule brings in a cut that the term or the context does not have.

use meanwhile_ir::algebra::{Atom, Cube, Poly};
use meanwhile_ir::{Budget, Stop};

use super::cuts::{Cuts, Neighbour, vanishes};
use crate::polyhedron;

/// `[cube]*poly`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Piece {
    pub cube: Cube,
    pub poly: Poly,
}

/// Two pieces that meet at a cut, and have the same atoms on all other forms.
pub(super) struct Meeting<'a> {
    pub cut: &'a Atom,
    pub below: &'a Piece,
    pub above: &'a Piece,
}

/// What the rules' side conditions may draw on.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub context: &'a Cube,
    pub cuts: &'a Cuts,
    pub budget: &'a Budget,
}

impl Rules<'_> {
    /// `[c]*p = 0` if the facts contradict `c`.
    pub fn contradiction(self, piece: &Piece) -> Result<bool, Stop> {
        Ok(polyhedron::inhabited(piece.cube.and(self.context), self.budget)?.is_none())
    }

    /// `[a && c]*p = [c]*p` if `a` follows from `c` and the facts.
    pub fn implication(self, piece: &Piece) -> Result<Option<Piece>, Stop> {
        let cube = polyhedron::essential(&piece.cube, self.context, self.budget)?;
        Ok((cube != piece.cube).then(|| Piece { cube, poly: piece.poly.clone() }))
    }

    /// `[e >= 1 && c]*p = [e >= 0 && c]*p`, either way round, if `p` is 0 where `e` is. Each entry
    /// equals the piece, and `None` stands for 0.
    pub fn threshold(self, piece: &Piece) -> Result<Vec<Option<Piece>>, Stop> {
        let mut equals = Vec::new();
        for cut in piece.cube.atoms().iter().map(Atom::as_lower) {
            for Neighbour { cut: target, layer } in self.cuts.neighbours(&cut) {
                if vanishes(&piece.poly, &layer, self.budget)? {
                    equals.push(self.moved(piece, &cut, &target));
                }
            }
        }
        Ok(equals)
    }

    /// `[c]*p + [c]*q = [c]*(p + q)`.
    pub fn gather(a: &Piece, b: &Piece) -> Option<Vec<Piece>> {
        let sum = (a.cube == b.cube).then(|| &a.poly + &b.poly)?;
        Some(if sum.is_zero() {
            Vec::new()
        } else {
            vec![Piece { cube: a.cube.clone(), poly: sum }]
        })
    }

    /// `[i <= e < j && c]*p + [j <= e < k && c]*p = [i <= e < k && c]*p`. Either outer end may be
    /// missing, and without both this is `[!a && c]*p + [a && c]*p = [c]*p`.
    pub fn join(Meeting { cut, below, above }: &Meeting) -> Option<Vec<Piece>> {
        if below.poly != above.poly {
            return None;
        }
        let atoms = below.cube.atoms().iter().chain(above.cube.atoms());
        let cube = Cube::of(atoms.filter(|atom| atom.as_lower() != **cut).cloned())?;
        Some(vec![Piece { cube, poly: below.poly.clone() }])
    }

    /// `[e <= 0 && c]*p + [e >= 1 && c]*q = [e < 0 && c]*p + [e >= 0 && c]*q`, either way round, if
    /// `p` is `q` where `e` is 0. It is used to leave a needless cut, and to absorb a piece that
    /// has no more than that layer.
    pub fn border(
        self,
        Meeting { cut, below, above }: &Meeting,
    ) -> Result<Option<Vec<Piece>>, Stop> {
        for Neighbour { cut: target, layer } in self.cuts.neighbours(cut) {
            let moved = [below, above].into_iter().filter_map(|p| self.moved(p, cut, &target));
            let pieces: Vec<Piece> = moved.collect();
            let leaves = self.cuts.is_needless(cut) && !self.cuts.is_needless(&target);
            if (leaves || pieces.len() < 2)
                && vanishes(&(&above.poly - &below.poly), &layer, self.budget)?
            {
                return Ok(Some(pieces));
            }
        }
        Ok(None)
    }

    /// The piece with its atom at one cut put at another, unless that leaves it empty.
    fn moved(self, piece: &Piece, from: &Atom, to: &Atom) -> Option<Piece> {
        let atom = if piece.cube.atoms().contains(from) { to.clone() } else { to.negated() };
        let cube = piece.cube.filter(|other| other.as_lower() != *from).with(atom)?;
        Some(Piece { cube: cube.under(self.context)?, poly: piece.poly.clone() })
    }
}
