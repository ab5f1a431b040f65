//! The primitives on numbers, and the draws.

use super::{Fault, Operation, Site, Typing, applied, known, operator, relation, row, whole};
use crate::python::infer::numbers::{
    self, BOOL, FLOAT, FRACTION, INT, Number, Operator, numpy_kind, python_kind,
};
use crate::python::infer::types::{Atom, Ty};
use crate::python::resolve::Time;
use meanwhile_hir::{Draw, Op};
use meanwhile_ir::Rational;

impl<'m> Site<'_, 'm> {
    /// The operator of `_operators` with this name, if its operands are numbers for which it is a primitive.
    pub fn on_numbers(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let (a, b) = match operands {
            [Atom::Number(a)] if name == "truth" => {
                let value = a.value.as_ref().map(|value| i64::from(!value.is_zero()).into());
                return Some(applied(
                    Operation::IsNotZero,
                    whole(operands),
                    Number { value, ..Number::of(BOOL) },
                ));
            }
            [Atom::Number(a), Atom::Number(b)] => (a, b),
            _ => return None,
        };
        if let Some(relation) = relation(name) {
            let value = a
                .value
                .as_ref()
                .zip(b.value.as_ref())
                .and_then(|(a, b)| Op::Compare(relation).of_numbers(&[a, b]));
            return Some(applied(
                Operation::Apply(Op::Compare(relation)),
                whole(operands),
                Number { value, ..Number::of(a.comparison(b)) },
            ));
        }
        let is_logic =
            |operator: &Operator| matches!(operator, Operator::And | Operator::Or | Operator::Xor);
        let operator = operator(name)
            .filter(|operator| !is_logic(operator) || (a.is_truth() && b.is_truth()))?;
        if operator == Operator::Power {
            self.roles.exponent |= b.inputs;
            self.roles.whole_powers |= b.powers;
        }
        Some(match numbers::arithmetic(operator, a, b, self.power) {
            Ok((how, result)) => {
                // With a negative exponent Python would give a float, and numpy an exception.
                self.roles.whole_powers |=
                    result.powers * u64::from(result.may_be(numbers::NUMPY_INT));
                applied(Operation::Arithmetic(how), whole(operands), result)
            }
            Err(why) => Err(Fault::Refused(
                why.to_owned(),
                why.contains("truth").then(|| "put `int(...)` around one".to_owned()),
            )),
        })
    }

    pub(super) fn number(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let [Atom::Number(a), rest @ ..] = operands else { return None };
        let same = |result: Number| applied(Operation::Same, whole(&operands[..1]), result);
        let on_values = |op: Op, result: Number| {
            let values: Option<Vec<_>> = operands.iter().map(Atom::constant).collect();
            applied(
                Operation::Apply(op.clone()),
                whole(operands),
                Number { value: values.and_then(|all| op.of_numbers(&all)), ..result },
            )
        };
        Some(match (name, rest) {
            ("opposite", []) => on_values(Op::Not, a.clone()),
            ("abs", []) => {
                on_values(Op::Abs, a.with_kinds(|kind| if kind == BOOL { INT } else { kind }))
            }
            ("min", [Atom::Number(b)]) => on_values(Op::Min, a.join(b)),
            ("max", [Atom::Number(b)]) => on_values(Op::Max, a.join(b)),
            ("floor", []) => {
                let result =
                    Number { value: a.value.as_ref().map(Rational::floor), ..Number::of(INT) };
                applied(
                    Operation::Floor,
                    whole(operands),
                    Number { inputs: a.inputs * u64::from(a.is_whole(0)), ..result },
                )
            }
            // It has the value of the first, and may have the type of the second.
            ("widen", [Atom::Number(b)]) => same(Number { value: a.value.clone(), ..a.join(b) }),
            // It has the value of the first, rounded if it is a float, and the type of the second.
            ("like", [Atom::Number(b)]) => same(Number {
                kinds: b.kinds,
                powers: b.powers,
                is_rounded: a.is_rounded || (b.may_be(numbers::FLOATS) && !a.is_whole(0)),
                ..a.clone()
            }),
            ("retype", [word]) => same(match word.text()? {
                "int" => Number { kinds: INT, is_rounded: false, powers: 0, ..a.clone() },
                "whole" => Number { powers: 0, ..a.clone() },
                "float" => Number {
                    kinds: FLOAT,
                    is_rounded: a.is_rounded || a.may_be(FRACTION),
                    powers: 0,
                    ..a.clone()
                },
                "Fraction" => Number { kinds: FRACTION, ..a.clone() },
                "numpy" => {
                    self.roles.whole_powers |= a.powers;
                    Number { powers: 0, ..a.with_kinds(numpy_kind) }
                }
                "python" => a.with_kinds(python_kind),
                rounding => Number { is_rounded: rounding == "rounded", ..a.clone() },
            }),
            ("use_as", [role]) => {
                match role.text()? {
                    "probability" => self.roles.probability |= a.inputs,
                    "weight" => self.roles.probability |= a.complements,
                    _ => self.roles.truth |= a.inputs,
                }
                known(a.inputs != 0)
            }
            _ => return None,
        })
    }

    pub(super) fn draw(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let (draw, result) = match name {
            "uniform" => (Draw::Uniform, Number::of(INT).into()),
            "binomial" => (Draw::Binomial, Number::of(INT).into()),
            "geometric" => (Draw::Geometric, Number::of(INT).into()),
            "hypergeometric" => (Draw::Hypergeometric, Number::of(INT).into()),
            "weighted" => (Draw::Weighted, Number::of(INT).into()),
            "pick" => (Draw::Pick, self.cells.elements(&operands[0])),
            "real" => (Draw::Real, Atom::Real.into()),
            "is_below" => (Draw::Below, Number::of(BOOL).into()),
            "floor_of" => (Draw::Floor, Number::of(INT).into()),
            "shuffle" => (Draw::Pick, Ty::default()),
            _ => return None,
        };
        if self.time != Time::Trial {
            let message = "this is drawn once, when the module is run, so it is no constant";
            return Some(Err(Fault::Refused(
                message.to_owned(),
                Some("draw it inside the function".to_owned()),
            )));
        }
        let operands = if draw == Draw::Pick || draw == Draw::Weighted {
            vec![row(self.cells.elements(&operands[0]))]
        } else {
            whole(operands)
        };
        (name != "shuffle").then(|| applied(Operation::Draw(draw), operands, result))
    }
}
