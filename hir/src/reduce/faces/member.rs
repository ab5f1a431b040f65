//! Finds the law of one member of a pool, from the statements that draw it.

use super::law::{Law, MOST_FACES, runs};
use super::tail;
use crate::program::{Action, Draw, Expr, Program, Stmt, Var};

/// The law of a variable after some statements that read nothing from outside.
pub fn law_after(program: &Program, block: &[Stmt], face: Var) -> Option<Law> {
    let ty = program.variable(face).ty.clone();
    let items = match block {
        [Stmt { action: Action::Draw(own, draw, operands), .. }] if *own == face => {
            match (draw, &operands[..]) {
                (Draw::Uniform, [low, high]) => Some(
                    (low.small()?..=high.small()?).take(MOST_FACES + 1).map(Expr::from).collect(),
                ),
                (Draw::Pick, [all]) => all.constants(MOST_FACES),
                _ => None,
            }
        }
        _ => None,
    };
    let law = match items {
        Some(items) => Law::among(ty, &items, false),
        None if !ty.is_number() => return None,
        None if let Some(law) = tail::law(program, block, face) => law,
        None => {
            let chances = runs(program, block, face)?.into_iter();
            let faces = chances.map(|(outcome, chance)| Some((outcome.result?.into(), chance)));
            Law { ty, faces: faces.collect::<Option<_>>()?, is_deck: false, tail: None }
        }
    };
    (1..=MOST_FACES).contains(&law.faces.len()).then_some(law)
}
