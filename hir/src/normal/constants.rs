//! Works out the lengths that are constants, and what the ranges of the variables decide.

use meanwhile_ir::Relation;

use crate::analysis::lengths::length_at;
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::written;
use crate::program::terms::{apply, element, field, rewrite, truth};
use crate::program::{Action, Builder, Expr, Op, Program};

/// The longest slice that is written as its elements, where it moves along a list.
pub const SHORT: i64 = 8;

pub fn work_out(program: &Program) -> Program {
    let (outline, ranges) = (Outline::of(program.body()), Ranges::of(program));
    Builder::from_copy(program).rebuilt(program, |b, original, mut stmt| {
        let mut constant = |part: Expr| {
            let value = match part.parts() {
                Some((Op::Length, [list])) => {
                    length_at(program, &outline, outline.number(original), list).map(Expr::from)
                }
                Some((Op::Last(count), [list])) => {
                    let length = length_at(program, &outline, outline.number(original), list);
                    let from = |length: i64| (length - *count as i64).max(0).into();
                    length.map(|length| {
                        apply(Op::Slice, vec![list.clone(), from(length), length.into()])
                    })
                }
                Some((Op::Slice, [list @ Expr::Var(_), from, to]))
                    if let Some(count @ 1..=SHORT) =
                        (to.clone() - from).small().filter(|_| !from.is_constant()) =>
                {
                    let items = (0..count).map(|at| element(list, from.clone() + at));
                    Some(apply(Op::Collect(program.type_of(&part)), items.collect()))
                }
                Some((Op::Slice, [list, from, to])) if from.small() == Some(0) => {
                    let length = length_at(program, &outline, outline.number(original), list);
                    (length.is_some() && length == to.small()).then(|| list.clone())
                }
                Some((Op::Tuple, fields @ [Expr::Apply(Op::Field(0), whole), ..])) => {
                    let all = (0..program.type_of(&whole[0]).fields().len())
                        .map(|at| field(&whole[0], at));
                    all.eq(fields.iter().cloned()).then(|| whole[0].clone())
                }
                Some((Op::Compare(relation), [a, c])) if program.type_of(a).is_number() => {
                    decided(&ranges, a, *relation, c).map(truth)
                }
                Some((Op::Element, _)) if program.type_of(&part).is_number() => {
                    ranges.interval(&part).ends().filter(|(a, c)| a == c).map(|(a, _)| a.into())
                }
                _ => None,
            };
            value.unwrap_or(part)
        };
        let is_change = matches!(stmt.action, Action::Change(..));
        for (at, operand) in stmt.operands_mut().iter_mut().enumerate() {
            match operand {
                // A place stays one, and only its last index is worked out.
                Expr::Apply(_, parts) if is_change && at == 0 => {
                    parts[1..].iter_mut().for_each(|index| *index = rewrite(index, &mut constant));
                }
                _ => {
                    // A loop would see the changes to a list, and does not see them in a slice of all of it.
                    let simpler = rewrite(operand, &mut constant);
                    let is_changed =
                        |var| original.blocks().iter().any(|body| written(body).contains(&var));
                    if !(original.is_loop() && simpler.root().is_some_and(is_changed)) {
                        *operand = simpler;
                    }
                }
            }
        }
        b.block.push(stmt);
    })
}

fn decided(ranges: &Ranges, a: &Expr, relation: Relation, b: &Expr) -> Option<bool> {
    let gap = ranges.interval(&(a.clone() - b));
    let (least, most) = (gap.least.map_or(-1, i64::signum), gap.most.map_or(1, i64::signum));
    let mut verdicts = (least..=most).map(|sign| relation.admits(sign.cmp(&0)));
    verdicts.next().filter(|first| verdicts.all(|other| other == *first))
}
