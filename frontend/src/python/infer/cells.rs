//! The cells that hold the types of variables, results and elements, and the join of two types.
//!
//! Two collections that meet in one variable may be one object, so their cells become one.

use std::collections::BTreeSet;
use std::mem;
use std::rc::Rc;

use super::types::{Atom, Cell, InstanceId, Labels, Ty};

/// The most atoms in one type, and how deep they may lie. `x = (x, x)` in a loop has no end.
const MOST_ATOMS: usize = 1_000;
const DEEPEST: usize = 8;

#[derive(Default)]
struct Content<'m> {
    ty: Ty<'m>,
    /// The cell that has taken this one's place.
    merged_into: Option<Cell>,
    readers: BTreeSet<InstanceId>,
    /// The lengths that the collection may have. `None` stands for any.
    lengths: BTreeSet<Option<usize>>,
    is_changed_by_trial: bool,
    /// Whether the collection may have nothing but truth values, whatever else its type allows.
    may_be_all_truths: bool,
}

#[derive(Default)]
pub struct Cells<'m> {
    contents: Vec<Content<'m>>,
    /// The instance that is being analysed.
    pub(super) reader: Option<InstanceId>,
    /// The instances that have read a type which has grown since.
    pub(super) outdated: BTreeSet<InstanceId>,
    /// Every string that a run may hold as a label or as a character.
    pub labels: BTreeSet<Rc<str>>,
    /// Each collection that stands for a view, with the one that it is a view of.
    pub(super) views: BTreeSet<(Cell, Cell)>,
}

impl<'m> Cells<'m> {
    pub(super) fn new_cell(&mut self) -> Cell {
        self.contents.push(Content::default());
        Cell(self.contents.len() - 1)
    }

    pub fn root(&self, mut cell: Cell) -> Cell {
        while let Some(next) = self.contents[cell.0].merged_into {
            cell = next;
        }
        cell
    }

    pub fn get(&self, cell: Cell) -> &Ty<'m> {
        &self.contents[self.root(cell).0].ty
    }

    /// The cell of a collection, and those of all that it may be a view of.
    pub(super) fn with_originals(&self, cell: Cell) -> BTreeSet<Cell> {
        let (mut open, mut all) = (vec![self.root(cell)], BTreeSet::new());
        while let Some(cell) = open.pop() {
            if all.insert(cell) {
                let own = self.views.iter().filter(|(view, _)| self.root(*view) == cell);
                open.extend(own.map(|(_, original)| self.root(*original)));
            }
        }
        all
    }

    /// The type in each cell.
    pub fn all(&self) -> impl Iterator<Item = &Ty<'m>> {
        self.contents.iter().map(|content| &content.ty)
    }

    fn watch(&mut self, cell: Cell) -> &Content<'m> {
        let root = self.root(cell);
        self.contents[root.0].readers.extend(self.reader);
        &self.contents[root.0]
    }

    /// The type in a cell, for an analysis that must be made again if it grows.
    pub(super) fn read(&mut self, cell: Cell) -> Ty<'m> {
        self.watch(cell).ty.clone()
    }

    fn grown(&mut self, cell: Cell) -> &mut Content<'m> {
        let root = self.root(cell);
        self.outdated.append(&mut self.contents[root.0].readers);
        &mut self.contents[root.0]
    }

    pub(super) fn write(&mut self, cell: Cell, more: &Ty<'m>) {
        let joined = self.joined(self.get(cell).clone(), more);
        if joined != *self.get(cell) {
            self.grown(cell).ty = joined;
        }
    }

    /// The length of a collection, if it always has the same.
    pub(super) fn length(&mut self, cell: Cell) -> Option<usize> {
        let lengths = &self.watch(cell).lengths;
        lengths.first().copied().flatten().filter(|_| lengths.len() == 1)
    }

    pub(super) fn note_length(&mut self, cell: Cell, length: Option<usize>) {
        let lengths = &self.contents[self.root(cell).0].lengths;
        if lengths.len() < 2 && !lengths.contains(&length) {
            self.grown(cell).lengths.insert(length);
        }
    }

    pub(super) fn may_be_all_truths(&mut self, cell: Cell) -> bool {
        self.watch(cell).may_be_all_truths
    }

    /// Every primitive that makes or changes a collection must call this, unless it knows that a number
    /// which is no truth value stays in it. Otherwise `np.array` takes its truth values for integers.
    pub(super) fn note_all_truths(&mut self, cell: Cell) {
        if !self.contents[self.root(cell).0].may_be_all_truths {
            self.grown(cell).may_be_all_truths = true;
        }
    }

    pub(super) fn note_change_by_trial(&mut self, cell: Cell) {
        let root = self.root(cell);
        self.contents[root.0].is_changed_by_trial = true;
    }

    pub fn is_changed_by_trial(&self, cell: Cell) -> bool {
        self.contents[self.root(cell).0].is_changed_by_trial
    }

    fn merge(&mut self, kept: Cell, other: Cell) {
        let (a, b) = (self.root(kept), self.root(other));
        if a == b {
            return;
        }
        let (kept, other) = (a.min(b), a.max(b));
        let mut content = mem::replace(
            &mut self.contents[other.0],
            Content { merged_into: Some(kept), ..Content::default() },
        );
        self.outdated.append(&mut content.readers);
        self.contents[kept.0].is_changed_by_trial |= content.is_changed_by_trial;
        content.lengths.into_iter().for_each(|length| self.note_length(kept, length));
        if content.may_be_all_truths {
            self.note_all_truths(kept);
        }
        self.write(kept, &content.ty);
    }

    /// The type of a string that a run may hold.
    pub(super) fn label(&mut self, text: &str) -> Ty<'m> {
        self.labels.insert(text.into());
        Atom::Label(BTreeSet::from([text.into()]).into()).into()
    }

    /// The characters that a string may have.
    pub(super) fn characters(&mut self, text: &Atom) -> Labels {
        match text {
            Atom::Label(all) => {
                let characters: BTreeSet<Rc<str>> = all
                    .iter()
                    .flat_map(|text| text.chars())
                    .map(|c| c.to_string().into())
                    .collect();
                self.labels.extend(characters.iter().cloned());
                characters.into()
            }
            Atom::Text(characters) => characters.clone(),
            _ => Labels::default(),
        }
    }

    /// The type of the elements of a collection, a tuple or a string. For a dict it is that of the pairs.
    pub(super) fn elements(&mut self, atom: &Atom<'m>) -> Ty<'m> {
        match atom {
            Atom::Collection(_, cell) => self.read(*cell),
            Atom::Label(_) | Atom::Text(_) => Ty(Vec::from_iter(
                Some(self.characters(atom)).filter(|all| !all.is_empty()).map(Atom::Label),
            )),
            _ => atom.parts().into_iter().fold(Ty::default(), |all, part| self.joined(all, part)),
        }
    }

    /// A type that has room for the values of both.
    pub(super) fn joined(&mut self, mut ty: Ty<'m>, other: &Ty<'m>) -> Ty<'m> {
        for atom in other.iter() {
            match ty.iter().position(|own| own.is_like(atom)) {
                Some(at) if ty[at] == *atom => {}
                Some(at) => {
                    ty.0[at] = self.joined_atom(mem::replace(&mut ty.0[at], Atom::None), atom)
                }
                None => ty
                    .0
                    .insert(ty.partition_point(|own| own.sort().0 <= atom.sort().0), atom.clone()),
            }
        }
        bounded(ty)
    }

    fn joined_atom(&mut self, own: Atom<'m>, other: &Atom<'m>) -> Atom<'m> {
        let union = |mut all: Labels, more: &Labels| {
            if !more.is_subset(&all) {
                Rc::make_mut(&mut all).extend(more.iter().cloned());
            }
            all
        };
        match (own, other) {
            (Atom::Number(a), Atom::Number(b)) => Atom::Number(a.join(b)),
            (Atom::Label(a), Atom::Label(b)) => Atom::Label(union(a, b)),
            (Atom::Message, _) | (_, Atom::Message) => Atom::Message,
            (own @ (Atom::Label(_) | Atom::Text(_)), _) => {
                Atom::Text(union(self.characters(&own), &self.characters(other)))
            }
            (Atom::Tuple(a), Atom::Tuple(b)) if a.len() == b.len() => {
                Atom::Tuple(a.into_iter().zip(b).map(|(a, b)| self.joined(a, b)).collect())
            }
            (own @ (Atom::Tuple(_) | Atom::Row(_)), _) => {
                let (a, b) = (self.elements(&own), self.elements(other));
                Atom::Row(self.joined(a, &b))
            }
            (Atom::Collection(class, a), Atom::Collection(_, b)) => {
                self.merge(a, *b);
                Atom::Collection(class, a)
            }
            (Atom::Struct(class, a), Atom::Struct(_, b)) => Atom::Struct(
                class,
                a.into_iter().zip(b).map(|((name, a), (_, b))| (name, self.joined(a, b))).collect(),
            ),
            (Atom::Method(function, a), Atom::Method(_, b)) => {
                Atom::Method(function, self.joined_atom(*a, b).into())
            }
            (own, _) => own,
        }
    }
}

/// The type, unless it is too large to follow.
pub fn bounded(ty: Ty) -> Ty {
    let is_too_large =
        ty.contains(&Atom::Unknown) || ty.size() > MOST_ATOMS || ty.depth() > DEEPEST;
    if is_too_large { Atom::Unknown.into() } else { ty }
}
