//! The primitives that make, change and look into tuples, strings and collections.

use super::{
    Fault, LONGEST_TUPLE, Operation, Site, Typing, applied, class_named, known, relation, row,
    storable, whole,
};
use crate::python::infer::cells::bounded;
use crate::python::infer::numbers::{
    self, BOOL, INT, Number, Operator, TRUTHS, numpy_kind, python_kind,
};
use crate::python::infer::questions;
use crate::python::infer::types::{Atom, Cell, Ty};
use crate::python::resolve::Time;
use meanwhile_hir::{Edit, Kind, Op};
use meanwhile_ir::Rational;
use std::collections::BTreeSet;
use std::rc::Rc;

impl<'m> Site<'_, 'm> {
    /// A primitive that puts values together, and so need not know which atom each is.
    pub fn gather(
        &mut self,
        name: &str,
        operands: &[Ty<'m>],
        keywords: &[Option<&str>],
    ) -> Option<Typing<'m>> {
        let mut common =
            || operands.iter().fold(Ty::default(), |all, one| self.cells.joined(all, one));
        Some(match name {
            "tuple" if operands.len() <= LONGEST_TUPLE => applied(
                Operation::Apply(Op::Tuple),
                operands.to_vec(),
                bounded(Atom::Tuple(operands.to_vec()).into()),
            ),
            "tuple" => {
                let element = common();
                applied(Operation::Collect, vec![element.clone(); operands.len()], row(element))
            }
            "list" => {
                let element = common();
                self.cells.note_length(self.cell, Some(operands.len()));
                if !operands.iter().any(is_no_truth) {
                    self.cells.note_all_truths(self.cell);
                }
                self.admit(self.cell, &element).and_then(|element| {
                    let list = Atom::Collection("builtins.list", self.cell);
                    applied(Operation::Collect, vec![element; operands.len()], list)
                })
            }
            "struct" => {
                let fields = keywords
                    .iter()
                    .zip(operands)
                    .skip(1)
                    .map(|(name, ty)| (name.unwrap_or_default().into(), ty.clone()));
                let object = Atom::Struct(class_named(&operands[0][0])?, fields.collect());
                applied(Operation::Struct, operands.to_vec(), bounded(object.into()))
            }
            _ => return None,
        })
    }

    pub(super) fn admit(&mut self, cell: Cell, elements: &Ty<'m>) -> Result<Ty<'m>, Fault> {
        storable(elements)?;
        self.escapes.forbid(elements)?;
        self.cells.write(cell, elements);
        Ok(self.cells.read(cell))
    }

    pub(super) fn collection(
        &mut self,
        class: &'static str,
        elements: &Ty<'m>,
        length: Option<usize>,
    ) -> Result<Atom<'m>, Fault> {
        self.admit(self.cell, elements)?;
        self.cells.note_length(self.cell, length);
        self.cells.note_all_truths(self.cell);
        Ok(Atom::Collection(class, self.cell))
    }

    pub(super) fn length(&mut self, atom: &Atom<'m>) -> Option<usize> {
        match atom {
            Atom::Tuple(parts) => Some(parts.len()),
            Atom::Collection(_, cell) => self.cells.length(*cell),
            _ => atom.text().map(|text| text.chars().count()),
        }
    }

    pub(super) fn change(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let [collection @ Atom::Collection(_, cell), rest @ ..] = operands else { return None };
        let one = Ty::from(Number::of(INT));
        let (operation, added) = match (name, rest) {
            ("push", [item]) => (Operation::Change(Edit::Push), item.clone().into()),
            ("insert", [_, item]) => (Operation::Change(Edit::Insert), item.clone().into()),
            ("store", [_, item]) => (Operation::Store, item.clone().into()),
            ("extend", [more]) => (Operation::Change(Edit::Extend), self.cells.elements(more)),
            ("tally", [key]) => {
                (Operation::Change(Edit::Tally), Atom::Tuple(vec![key.clone().into(), one]).into())
            }
            ("discard", [_]) => (Operation::Change(Edit::Discard), Ty::default()),
            ("remove", [_]) => (Operation::Change(Edit::Remove), Ty::default()),
            ("clear", []) => (Operation::Change(Edit::Clear), Ty::default()),
            ("sort", [_]) => (Operation::Change(Edit::Sort), Ty::default()),
            ("reverse", []) => (Operation::Change(Edit::Reverse), Ty::default()),
            ("shuffle", []) => (Operation::Change(Edit::Shuffle), Ty::default()),
            _ => return None,
        };
        if !matches!(name, "store" | "sort" | "reverse" | "shuffle") {
            self.cells.note_length(*cell, None);
        }
        self.cells.note_all_truths(*cell);
        if self.time == Time::Trial {
            self.cells.note_change_by_trial(*cell);
        }
        Some(self.admit(*cell, &added).and_then(|element| {
            let mut types = whole(operands);
            types[rest.len()] = match name {
                "push" | "insert" | "store" => element,
                "extend" => row(element),
                "tally" | "discard" => self.key(collection, &rest[0])?.0,
                _ => types[rest.len()].clone(),
            };
            applied(operation, types, Atom::None)
        }))
    }

    /// The type of a collection's keys, which are widened to have room for one more, and of its values.
    pub(super) fn key(
        &mut self,
        collection: &Atom<'m>,
        wanted: &Atom<'m>,
    ) -> Result<(Ty<'m>, Ty<'m>), Fault> {
        let Atom::Collection(_, cell) = collection else {
            unreachable!("only a collection has keys")
        };
        let is_map = collection.kind() == Kind::Map;
        let split = |element: Ty<'m>| match &element[..] {
            _ if !is_map => Ok((element, Ty::default())),
            [] => Ok(Default::default()),
            [Atom::Tuple(pair)] => Ok((pair[0].clone(), pair[1].clone())),
            _ => Err(Fault::from(format!(
                "a dict with {} in it is not read",
                Atom::Unknown.description()
            ))),
        };
        // Any number, and any label, can be compared with those that are there.
        let is_alike = |own: &Atom| {
            matches!(
                (own, wanted),
                (Atom::Number(_), Atom::Number(_)) | (Atom::Label(_), Atom::Label(_))
            )
        };
        if !split(self.cells.read(*cell))?.0.iter().any(is_alike) {
            let wanted = Ty::from(wanted.clone());
            self.cells.write(
                *cell,
                &if is_map { Atom::Tuple(vec![wanted, Ty::default()]).into() } else { wanted },
            );
        }
        let (keys, values) = split(self.cells.read(*cell))?;
        Ok((self.cells.joined(keys, &wanted.clone().into()), values))
    }

    pub(super) fn sequence(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let apply = |op| Operation::Apply(op);
        match (name, operands) {
            ("new", [class]) => {
                return Some(
                    self.collection(class_named(class)?, &Ty::default(), Some(0))
                        .and_then(|new| applied(Operation::Collect, [], new)),
                );
            }
            ("range", _) => {
                return Some(applied(
                    apply(Op::Range),
                    whole(operands),
                    row(Number::of(INT).into()),
                ));
            }
            ("repeat", [item, _]) => {
                return Some(applied(apply(Op::Repeat), whole(operands), row(item.clone().into())));
            }
            _ => {}
        }
        let (all, rest) = operands.split_first()?;
        if !matches!(
            all,
            Atom::Collection(..) | Atom::Tuple(_) | Atom::Row(_) | Atom::Label(_) | Atom::Text(_)
        ) {
            return (name == "fixed")
                .then(|| Err("`*` is read only where the length is fixed".to_owned().into()));
        }
        let at = rest
            .first()
            .and_then(Atom::constant)
            .and_then(Rational::to_i64)
            .and_then(|at| usize::try_from(at).ok());
        match (name, all, self.length(all)) {
            ("length", _, Some(length)) => return Some(known(length)),
            ("element", Atom::Tuple(parts), _) if let Some(at) = at => {
                return Some(parts.get(at).map_or(known(Ty::default()), |part| {
                    applied(apply(Op::Field(at)), whole(&operands[..1]), part.clone())
                }));
            }
            ("fixed", Atom::Tuple(_), _) => {
                return Some(applied(Operation::Same, whole(operands), all.clone()));
            }
            _ => {}
        }
        let element = self.cells.elements(all);
        let (listed, others) = (row(element.clone()), whole(rest));
        let with_rest = || [listed.clone()].into_iter().chain(others.clone());
        let part = if all.inherits("str") {
            Atom::Text(self.cells.characters(all)).into()
        } else {
            listed.clone()
        };
        Some(match (name, rest) {
            ("fixed", []) => match self
                .length(all)
                .filter(|length| *length <= LONGEST_TUPLE && all.kind() == Kind::List)
            {
                Some(length) => {
                    applied(Operation::Spread(length), [listed], Atom::Tuple(vec![element; length]))
                }
                None => Err("`*` is read only where the length is fixed".to_owned().into()),
            },
            ("spread", [_]) => applied(
                Operation::Spread(at?),
                [listed],
                bounded(Atom::Tuple(vec![element; at.filter(|at| *at <= 1_000)?]).into()),
            ),
            ("length", []) => applied(apply(Op::Length), [listed], Number::of(INT)),
            ("element", [_])
                if matches!(all, Atom::Tuple(_)) && questions::is_mutable(&element) =>
            {
                applied(Operation::Choose, whole(operands), element)
            }
            ("element", [_]) => applied(apply(Op::Element), with_rest(), element),
            ("slice", [_, _]) => applied(apply(Op::Slice), with_rest(), part),
            ("last", [_]) => applied(apply(Op::Last(at?)), [listed], part),
            ("sorted", []) => applied(apply(Op::Sorted), [listed.clone()], listed),
            ("row", []) => applied(apply(Op::Convert(Kind::List)), [listed.clone()], listed),
            ("string", []) => {
                let characters = element
                    .iter()
                    .filter_map(
                        |atom| if let Atom::Label(all) = atom { Some(all.clone()) } else { None },
                    )
                    .next();
                applied(
                    apply(Op::Convert(Kind::List)),
                    [listed],
                    Atom::Text(characters.unwrap_or(Rc::new(BTreeSet::new()))),
                )
            }
            ("convert", [class, words @ ..]) => {
                self.convert(all, class_named(class)?, element, words.first().and_then(Atom::text))
            }
            ("least", []) => applied(apply(Op::Least), [listed], element),
            ("greatest", []) => applied(apply(Op::Greatest), [listed], element),
            ("sum", []) => {
                let total = match &element[..] {
                    [Atom::Number(number)] => Number {
                        value: None,
                        ..numbers::arithmetic(Operator::Add, &Number::of(INT), number, 0).ok()?.1
                    },
                    _ => Number::of(INT),
                };
                applied(apply(Op::Sum), [listed], total)
            }
            ("contains" | "lookup", [wanted]) if all.kind() == Kind::Map => {
                self.key(all, wanted).and_then(|(key, value)| match name {
                    "lookup" => applied(apply(Op::Lookup), [all.clone().into(), key], value),
                    _ => applied(apply(Op::Contains), [all.clone().into(), key], Number::of(BOOL)),
                })
            }
            ("contains" | "count", [wanted]) => {
                let common = self.cells.joined(element, &wanted.clone().into());
                let (op, kind) =
                    if name == "count" { (Op::Count, INT) } else { (Op::Contains, BOOL) };
                applied(apply(op), [row(common.clone()), common], Number::of(kind))
            }
            ("compare", [other, how]) if let (Atom::Label(_), Atom::Label(_)) = (all, other) => {
                let relation = relation(how.text()?)?;
                let value = all
                    .text()
                    .zip(other.text())
                    .map(|(a, b)| i64::from(relation.admits(a.cmp(b))).into());
                applied(
                    apply(Op::Compare(relation)),
                    whole(&operands[..2]),
                    Number { value, ..Number::of(BOOL) },
                )
            }
            ("compare" | "has_run", [other, how @ ..]) => {
                let op = how
                    .first()
                    .map_or(Some(Op::HasRun), |how| relation(how.text()?).map(Op::Compare))?;
                let more = self.cells.elements(other);
                let common = row(self.cells.joined(element, &more));
                applied(apply(op), [common.clone(), common], Number::of(BOOL))
            }
            _ => return None,
        })
    }

    /// Gives each number in a type, and in its objects, another kind.
    pub(super) fn retype(&mut self, ty: &mut Ty<'m>, new: fn(u8) -> u8) {
        for atom in &mut ty.0 {
            match atom {
                Atom::Number(number) => {
                    self.roles.whole_powers |= number.powers;
                    *number = Number { powers: 0, ..number.with_kinds(new) };
                }
                Atom::Struct(_, fields) => {
                    fields.iter_mut().for_each(|(_, field)| self.retype(field, new))
                }
                _ => {}
            }
        }
    }

    /// Whether a sequence has, in every run, a number that is no truth value.
    fn has_other_than_truths(&mut self, sequence: &Atom<'m>) -> bool {
        match sequence {
            Atom::Tuple(parts) => parts.iter().any(is_no_truth),
            Atom::Collection(_, cell) => !self.cells.may_be_all_truths(*cell),
            _ => false,
        }
    }

    /// A new collection with the elements of another. A word may make its numbers numpy's or Python's.
    pub(super) fn convert(
        &mut self,
        from: &Atom<'m>,
        class: &'static str,
        mut elements: Ty<'m>,
        word: Option<&str>,
    ) -> Typing<'m> {
        match word {
            // Beside another number, numpy makes a number of a truth value.
            Some("numpy") if self.has_other_than_truths(from) => self
                .retype(&mut elements, |kind| {
                    numpy_kind(if kind & TRUTHS == 0 { kind } else { INT })
                }),
            Some("numpy") => self.retype(&mut elements, numpy_kind),
            Some(_) => self.retype(&mut elements, python_kind),
            None => {}
        }
        let kind = Atom::Collection(class, self.cell).kind();
        let length = self.length(from).filter(|_| kind == Kind::List || kind == from.kind());
        let new = self.collection(class, &elements, length)?;
        applied(Operation::Apply(Op::Convert(kind)), [row(self.cells.read(self.cell))], new)
    }
}

/// Whether it is a number, and in no run a truth value.
fn is_no_truth(ty: &Ty) -> bool {
    matches!(&ty[..], [Atom::Number(number)] if !number.may_be(TRUTHS) && !number.is_doubtful)
}
