//! What each primitive is in the high-level program.

use itertools::Itertools;
use meanwhile_hir::terms::{
    apply, blank, count, element, equal, field, not, or, quotient, table, truth,
};
use meanwhile_hir::{Action, Builder, Edit, Expr, Kind, Op, Type};

use super::arithmetic::{arithmetic, raise_if};
use super::layout::{Layouts, look_up};
use crate::python::infer::{Atom, Cells, Operation, Operator, Outcome, Ty};

/// Emits a primitive whose operands have these types, and gives its value.
pub fn operate<'m>(
    b: &mut Builder,
    layouts: &Layouts<'_, 'm>,
    operation: &Operation,
    mut operands: Vec<Expr>,
    types: &[Ty<'m>],
    result: &Ty<'m>,
) -> Expr {
    let ty = layouts.of(result);
    let action = match operation {
        Operation::Change(edit) => Action::Change(*edit, operands),
        Operation::Store => Action::Change(
            Edit::Store,
            vec![element(&operands[0], &operands[1]), operands.remove(2)],
        ),
        Operation::Print => Action::Print(operands.remove(0)),
        Operation::Tie => Action::Tie([operands.remove(0), operands.remove(0)]),
        Operation::Draw(draw) => return b.draw(ty, *draw, operands).into(),
        _ => {
            let value = value(b, layouts, operation, operands, types, result);
            // A value that reads a collection would change with it, and a new object must be made once.
            let is_steady = value.root().is_some()
                && !value.any(&|e| matches!(e.parts(), Some((Op::Element | Op::Lookup, _))));
            return layouts.known(result).unwrap_or_else(|| {
                if is_steady || value.number().is_some() {
                    value
                } else {
                    b.start(ty, value).into()
                }
            });
        }
    };
    b.emit(action);
    blank(&ty)
}

fn value<'m>(
    b: &mut Builder,
    layouts: &Layouts<'_, 'm>,
    operation: &Operation,
    mut operands: Vec<Expr>,
    types: &[Ty<'m>],
    result: &Ty<'m>,
) -> Expr {
    let ty = layouts.of(result);
    match operation {
        // These give a value that is too large to follow, or none at all.
        _ if result.is_empty() && !matches!(operation, Operation::Labels(_))
            || result[..] == [Atom::Unknown] =>
        {
            blank(&ty)
        }
        Operation::Same
            if matches!((&types[0][..], &result[..]), ([Atom::Number(_)], [Atom::Number(_)])) =>
        {
            layouts.convert(b, operands.remove(0), &types[0], result)
        }
        Operation::Same => operands.remove(0),
        Operation::Apply(Op::Convert(_)) if matches!(&types[0][..], [Atom::Row(element)] if element.is_empty()) => {
            blank(&ty)
        }
        Operation::Apply(Op::Sum) if matches!(&types[0][..], [Atom::Row(element)] if element.is_empty()) => {
            0.into()
        }
        Operation::Apply(op) => apply(op.clone(), operands),
        Operation::Struct => apply(Op::Tuple, operands.split_off(1)),
        Operation::Collect => apply(Op::Collect(ty), operands),
        Operation::Spread(length) => {
            apply(Op::Tuple, (0..*length).map(|at| element(&operands[0], count(at))).collect())
        }
        Operation::Choose => {
            let chosen = b.program.temporary(ty);
            let arm = |(at, part)| {
                let arm = b.capture(|b| {
                    let part = layouts.convert(b, field(&operands[0], at), part, result);
                    b.assign(chosen, part);
                });
                (equal(&operands[1], count(at)), arm)
            };
            let arms = types[0][0].parts().into_iter().enumerate().map(arm).collect();
            b.first_of(arms);
            chosen.into()
        }
        Operation::Arithmetic(how) => {
            arithmetic(b, *how, operands.remove(0), operands.remove(0), ty)
        }
        Operation::IsNotZero if layouts.of(&types[0]) == Type::Truth => operands.remove(0),
        Operation::IsNotZero => not(equal(&operands[0], 0)),
        Operation::Floor => quotient(&operands[0], 1),
        Operation::Labels(cases) => {
            let (key, mut pairs, mut fails) =
                (layouts.combined(operands.split_off(1)), Vec::new(), truth(false));
            for (texts, outcome) in cases.iter() {
                let own = layouts.combined(texts.iter().map(|text| layouts.rank(text)));
                match outcome {
                    Outcome::Text(text) => pairs.push((own, layouts.rank(text))),
                    Outcome::Texts(all) => pairs.push((
                        own,
                        table(ty.clone(), all.iter().map(|text| layouts.rank(text)).collect_vec()),
                    )),
                    Outcome::Truth(holds) => pairs.push((own, truth(*holds))),
                    Outcome::Integer(value) | Outcome::Fraction(value) => {
                        pairs.push((own, value.clone().into()))
                    }
                    Outcome::Fails => fails = or(fails, equal(&key, own)),
                }
            }
            raise_if(b, fails, "this fails for the string");
            if pairs.is_empty() { blank(&ty) } else { look_up(ty, pairs, key) }
        }
        _ => blank(&ty),
    }
}

/// Whether floats could make a primitive on these operands come out otherwise.
pub fn is_sensitive<'m>(cells: &Cells<'m>, operation: &Operation, types: &[Ty<'m>]) -> bool {
    let is_rounded = |ty: &Ty| ty.any(&|atom| matches!(atom, Atom::Number(own) if own.is_rounded));
    let (kind, elements) = match types.first().map(|ty| &ty[..]) {
        Some([all @ Atom::Collection(_, cell)]) => (all.kind(), Some(cells.get(*cell))),
        Some([Atom::Row(elements)]) => (Kind::List, Some(elements)),
        _ => (Kind::List, None),
    };
    // The first part of a pair decides where it goes.
    let has_rounded_keys = || {
        let mut pairs = elements.into_iter().flat_map(|ty| ty.iter());
        pairs
            .any(|pair| matches!(pair, Atom::Tuple(parts) if parts.first().is_some_and(is_rounded)))
    };
    let has_rounded = || types.iter().chain(elements.filter(|_| kind != Kind::Map)).any(is_rounded);
    match operation {
        Operation::Arithmetic(how) => {
            matches!(how.operator, Operator::FloorDivide | Operator::Modulo) && has_rounded()
        }
        Operation::Apply(Op::Convert(Kind::Map) | Op::Sorted | Op::Least | Op::Greatest)
        | Operation::Change(Edit::Sort) => has_rounded_keys(),
        Operation::Change(Edit::Push | Edit::Extend) if kind == Kind::Map => has_rounded_keys(),
        Operation::Change(Edit::Push | Edit::Extend) => kind == Kind::Set && has_rounded(),
        Operation::Apply(
            Op::Compare(_) | Op::Contains | Op::Count | Op::Lookup | Op::Convert(Kind::Set),
        )
        | Operation::Change(Edit::Tally | Edit::Discard)
        | Operation::IsNotZero
        | Operation::Floor => has_rounded(),
        _ => false,
    }
}
