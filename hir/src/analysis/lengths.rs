//! The lists whose lengths are constants, in a program without calls.

use super::outline::Outline;
use crate::program::terms::{length, rewrite};
use crate::program::{Action, Edit, Expr, Kind, Op, Program, Var};

/// How many lists may lie between one and the list that it has its length from.
const DEEPEST: usize = 6;

/// A list that starts empty, and gets one element in each round of a loop with a constant range.
/// Nothing else changes its length.
pub struct Filling {
    /// The statements that start it, that are the loop, and that add the element.
    pub start: usize,
    pub looping: usize,
    pub push: usize,
    pub rounds: i64,
}

impl Filling {
    pub fn of(program: &Program, outline: &Outline, list: Var) -> Option<Self> {
        (program.variable(list).ty.kind() == Some(Kind::List)).then_some(())?;
        let (start, later) = outline.life(list)?;
        let resizes = |at: &&usize| {
            outline[**at].written().any(|var| var == list) && !outline[**at].keeps_length()
        };
        let [&push] = later.iter().filter(resizes).collect::<Vec<_>>()[..] else { return None };
        let looping =
            outline.follower(start, push).filter(|at| outline.parent(push) == Some(*at))?;
        let Action::Each(_, range @ Expr::Apply(Op::Range, _), _) = &outline[looping].action else {
            return None;
        };
        let is_filled = outline[start].operands()[0].listed().is_some_and(<[_]>::is_empty)
            && matches!(outline[push].action, Action::Change(Edit::Push, _))
            && !outline.has_exit(start..outline.end(looping));
        Some(Self { start, looping, push, rounds: length(range).small().filter(|_| is_filled)? })
    }
}

/// The length of a collection at a statement, if that is a constant.
pub fn length_at(program: &Program, outline: &Outline, at: usize, list: &Expr) -> Option<i64> {
    Lengths { program, outline }.of(at, list, DEEPEST)
}

struct Lengths<'a> {
    program: &'a Program,
    outline: &'a Outline<'a>,
}

impl Lengths<'_> {
    fn of(&self, at: usize, list: &Expr, depth: usize) -> Option<i64> {
        let known = rewrite(&length(list), &mut |part| match part.parts() {
            Some((Op::Length, [Expr::Var(var)])) => {
                self.of_variable(at, *var, depth).map_or(part, Expr::from)
            }
            _ => part,
        });
        known.small()
    }

    fn of_variable(&self, at: usize, list: Var, depth: usize) -> Option<i64> {
        let (outline, depth) = (self.outline, depth.checked_sub(1)?);
        if self.program.variable(list).ty.kind() != Some(Kind::List) {
            return None;
        }
        if let Some(filling) = Filling::of(self.program, outline, list) {
            return (at >= outline.end(filling.looping)).then_some(filling.rounds);
        }
        let resizes = |at: &usize| {
            outline[*at].written().any(|var| var == list) && !outline[*at].keeps_length()
        };
        let mut lengths = outline.all().filter(resizes).map(|at| match &outline[at].action {
            Action::Assign(_, value) => self.of(at, value, depth),
            _ => None,
        });
        let first = lengths.next()??;
        lengths.all(|other| other == Some(first)).then_some(first)
    }
}
