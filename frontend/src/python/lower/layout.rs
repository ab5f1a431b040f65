//! How Python's values are values of the high-level program.
//!
//! | Python | high-level |
//! |---|---|
//! | `None`, a function, a module | the empty tuple |
//! | a method, a function with an environment | its object, its environment |
//! | a string that is one of a few | its rank among all such, in alphabetical order |
//! | any other string | a list of the ranks of its characters |
//! | a dict | a map |
//! | a value that may have several types | a tuple of a tag, and a field for each type. The others' are blank |

use std::collections::HashMap;

use itertools::Itertools;
use meanwhile_hir::terms::{apply, blank, count, equal, field, quotient, table, times};
use meanwhile_hir::{Builder, Edit, Expr, Kind, Op, Type};

use crate::python::infer::{Atom, Cell, Cells, Labels, Solver, Ty};

/// How deep collections may lie in one another. One that holds itself has no end.
pub const DEEPEST: usize = 6;

pub const UNIT: Type = Type::Tuple(Vec::new());

pub struct Layouts<'t, 'm> {
    cells: &'t Cells<'m>,
    /// The powers whose exponents must not be negative.
    pub whole_powers: u64,
    ranks: HashMap<&'t str, usize>,
}

impl<'t, 'm> Layouts<'t, 'm> {
    /// The layouts, unless collections lie too deep in one another.
    pub fn new(found: &'t Solver<'m>) -> Option<Self> {
        let ranks = found.cells.labels.iter().map(|label| &**label).zip(1..).collect();
        let (cells, mut depths) = (&found.cells, HashMap::new());
        let is_finite = cells.all().all(|ty| depth(cells, ty, 0, &mut depths) <= DEEPEST);
        is_finite.then_some(Self { cells, whole_powers: found.roles.whole_powers, ranks })
    }

    pub fn of(&self, ty: &Ty<'m>) -> Type {
        let mut atoms = ty.iter().map(|atom| self.of_atom(atom)).collect_vec();
        match atoms.len() {
            0 | 1 => atoms.pop().unwrap_or(UNIT),
            _ => Type::Tuple([Type::Integer].into_iter().chain(atoms).collect()),
        }
    }

    fn of_atom(&self, atom: &Atom<'m>) -> Type {
        match atom {
            Atom::Number(number) if number.is_truth() => Type::Truth,
            Atom::Number(number) if !number.is_whole(self.whole_powers) => Type::Fraction,
            Atom::Number(_) | Atom::Label(_) | Atom::Foreign(_) => Type::Integer,
            Atom::Text(_) => Type::Integer.list(),
            Atom::Real => Type::Real,
            Atom::Tuple(_) | Atom::Struct(..) => {
                Type::Tuple(atom.parts().into_iter().map(|part| self.of(part)).collect())
            }
            Atom::Row(element) => self.of(element).list(),
            Atom::Collection(_, cell)
                if atom.kind() == Kind::Map && self.cells.get(*cell).is_empty() =>
            {
                Type::Collection(Kind::Map, Type::Tuple(vec![UNIT, UNIT]).into())
            }
            Atom::Collection(_, cell) => {
                Type::Collection(atom.kind(), self.of(self.cells.get(*cell)).into())
            }
            Atom::Method(_, owner) => self.of_atom(owner),
            _ => UNIT,
        }
    }

    pub fn rank(&self, label: &str) -> Expr {
        count(self.ranks.get(label).copied().unwrap_or(0))
    }

    /// The only value of a type, if it has just one.
    pub fn known(&self, ty: &Ty<'m>) -> Option<Expr> {
        match &ty[..] {
            [Atom::Number(number)] => number.value.clone().map(Expr::from),
            [label @ Atom::Label(_)] => label.text().map(|text| self.rank(text)),
            _ => (self.of(ty) == UNIT).then(|| blank(&UNIT)),
        }
    }

    /// Whether a value has the atom at this position of its type.
    pub fn has_atom(&self, value: &Expr, ty: &Ty<'m>, at: usize) -> Expr {
        if ty.len() == 1 { 1.into() } else { equal(field(value, 0), count(at)) }
    }

    /// A value as one of the atom at this position of its type, which it has.
    pub fn narrowed(&self, value: &Expr, ty: &Ty<'m>, at: usize) -> Expr {
        let atom = Ty::from(ty[at].clone());
        self.known(&atom)
            .unwrap_or_else(|| if ty.len() == 1 { value.clone() } else { field(value, at + 1) })
    }

    /// The type of the elements of what is a collection in the high-level program.
    pub fn elements(&self, atom: &Atom<'m>) -> Option<Ty<'m>> {
        match atom {
            Atom::Row(element) => Some(element.clone()),
            Atom::Collection(_, cell) => Some(self.cells.get(*cell).clone()),
            Atom::Text(characters) => Some(Ty(Vec::from_iter(
                (!characters.is_empty()).then(|| Atom::Label(characters.clone())),
            ))),
            _ => None,
        }
    }

    /// Whether a value of the first type is one of the second as it is.
    fn fits(&self, from: &Ty<'m>, to: &Ty<'m>) -> bool {
        let atom_fits = |(a, b): (&Atom<'m>, &Atom<'m>)| match (a, b) {
            (Atom::Number(_), Atom::Number(_))
            | (Atom::Label(_), Atom::Label(_))
            | (Atom::Text(_), Atom::Text(_)) => true,
            (Atom::Collection(..), Atom::Collection(..)) => a.is_like(b),
            (Atom::Tuple(_), Atom::Tuple(_)) | (Atom::Struct(..), Atom::Struct(..)) => {
                a.is_like(b) && a.parts().into_iter().zip(b.parts()).all(|(a, b)| self.fits(a, b))
            }
            (Atom::Text(_), Atom::Row(element)) if from.len() == 1 => {
                matches!(element[..], [Atom::Label(_)])
            }
            (_, Atom::Row(element)) if from.len() == 1 || a.is_like(b) => {
                self.elements(a).is_some_and(|own| self.fits(&own, element))
            }
            (Atom::Foreign(_), Atom::Foreign(_)) => true,
            _ => a == b,
        };
        from.len() == to.len() && from.iter().zip(to.iter()).all(atom_fits)
    }

    /// A value as one of a type that has room for it. A collection may become a row of its elements.
    pub fn convert(&self, b: &mut Builder, value: Expr, from: &Ty<'m>, to: &Ty<'m>) -> Expr {
        let layout = self.of(to);
        match &from[..] {
            // A collection without elements keeps its kind.
            [atom]
                if to.len() == 1
                    && self.elements(atom).is_some_and(|own| own.is_empty())
                    && self.of(from) == layout =>
            {
                value
            }
            [Atom::Number(_)] if layout == Type::Integer && self.of(from) == Type::Fraction => {
                quotient(value, 1)
            }
            _ if self.fits(from, to) => value,
            _ if from.is_empty() || layout == UNIT || matches!(to[..], [Atom::Foreign(_)]) => {
                blank(&layout)
            }
            [atom] => {
                let at = to.iter().position(|own| own.is_like(atom)).unwrap_or(0);
                let own = self.convert_atom(b, value, atom, &to[at]);
                let other = |(position, ty)| {
                    if position == at + 1 {
                        own.clone()
                    } else if position == 0 {
                        count(at)
                    } else {
                        blank(ty)
                    }
                };
                if to.len() == 1 {
                    own
                } else {
                    apply(Op::Tuple, layout.fields().iter().enumerate().map(other).collect())
                }
            }
            _ => {
                let (value, result) = (b.pin(value), b.program.temporary(layout));
                let arms = (0..from.len()).map(|at| {
                    let arm = b.capture(|b| {
                        let converted = self.convert(
                            b,
                            self.narrowed(&value, from, at),
                            &from[at].clone().into(),
                            to,
                        );
                        b.assign(result, converted);
                    });
                    (self.has_atom(&value, from, at), arm)
                });
                let arms = arms.collect();
                b.first_of(arms);
                result.into()
            }
        }
    }

    fn convert_atom(&self, b: &mut Builder, value: Expr, from: &Atom<'m>, to: &Atom<'m>) -> Expr {
        let (whole, layout) = (Ty::from(from.clone()), self.of_atom(to));
        let mut parts = |types: Vec<&Ty<'m>>| {
            let pairs = from.parts().into_iter().zip(types).enumerate();
            pairs.map(|(at, (from, to))| self.convert(b, field(&value, at), from, to)).collect_vec()
        };
        match (from, to) {
            _ if self.fits(&whole, &to.clone().into()) => value,
            _ if layout == UNIT => blank(&layout),
            (Atom::Method(_, from), Atom::Method(_, to)) => self.convert_atom(b, value, from, to),
            (Atom::Tuple(own), Atom::Row(element)) => {
                apply(Op::Collect(layout), parts(vec![element; own.len()]))
            }
            (Atom::Tuple(_) | Atom::Struct(..), _) => apply(Op::Tuple, parts(to.parts())),
            (Atom::Label(labels), Atom::Text(_)) => self.characters(value, labels),
            (Atom::Label(labels), _) => {
                let text = Atom::Text(
                    labels
                        .iter()
                        .flat_map(|label| label.chars())
                        .map(|c| c.to_string().into())
                        .collect::<std::collections::BTreeSet<_>>()
                        .into(),
                );
                let characters = b.pin(self.characters(value, labels));
                self.convert_atom(b, characters, &text, to)
            }
            _ => {
                let [own, wanted] = [from, to].map(|atom| self.elements(atom).unwrap_or_default());
                let result = b.start(layout.clone(), blank(&layout));
                if !own.is_empty() {
                    b.each(value, |b, item| {
                        let item = self.convert(b, item, &own, &wanted);
                        b.change(Edit::Push, result, [item]);
                    });
                }
                result.into()
            }
        }
    }

    /// The characters of a string that is one of these.
    fn characters(&self, rank: Expr, labels: &Labels) -> Expr {
        if labels.iter().all(|label| label.chars().count() == 1) {
            return apply(Op::Collect(Type::Integer.list()), vec![rank]);
        }
        let text = |label: &str| {
            table(Type::Integer.list(), label.chars().map(|c| self.rank(&c.to_string())).collect())
        };
        look_up(
            Type::Integer.list(),
            labels.iter().map(|label| (self.rank(label), text(label))).collect(),
            rank,
        )
    }

    /// One number for the ranks of several strings.
    pub fn combined(&self, ranks: impl IntoIterator<Item = Expr>) -> Expr {
        ranks.into_iter().fold(0.into(), |all, rank| times(all, count(self.ranks.len() + 1)) + rank)
    }
}

/// How many collections lie in one another in a type that lies in so many itself. It stops counting
/// past the limit. `known` has the depths of the cells so far.
fn depth<'m>(
    cells: &Cells<'m>,
    ty: &Ty<'m>,
    outer: usize,
    known: &mut HashMap<Cell, usize>,
) -> usize {
    let of_atom = |atom: &Atom<'m>| match atom {
        Atom::Collection(..) if outer > DEEPEST => 1,
        Atom::Collection(_, cell) => known.get(cell).copied().unwrap_or_else(|| {
            let own = 1 + depth(cells, cells.get(*cell), outer + 1, known);
            known.insert(*cell, own);
            own
        }),
        _ => {
            atom.parts().into_iter().map(|part| depth(cells, part, outer, known)).max().unwrap_or(0)
        }
    };
    ty.iter()
        .map(|atom| if let Atom::Method(_, owner) = atom { owner } else { atom })
        .map(of_atom)
        .max()
        .unwrap_or(0)
}

/// The constant of this type that stands beside a key.
pub fn look_up(ty: Type, mut pairs: Vec<(Expr, Expr)>, key: Expr) -> Expr {
    if pairs.len() == 1 {
        return pairs.remove(0).1;
    }
    let map = Type::Collection(Kind::Map, Type::Tuple(vec![Type::Integer, ty]).into());
    apply(
        Op::Lookup,
        vec![
            table(
                map,
                pairs.into_iter().map(|(key, value)| apply(Op::Tuple, vec![key, value])).collect(),
            ),
            key,
        ],
    )
}
