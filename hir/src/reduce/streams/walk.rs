//! A loop that goes through a list in order, changes nothing in it, and sees it only through a window of a few elements.

use itertools::Itertools;

use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::{each_expr, mentions, replaced, written};
use crate::program::terms::{blank, element, length};
use crate::program::{Action, Block, Builder, Expr, Op, Stmt, Type, Var};

/// The most elements that one round may see.
const WIDEST: i64 = 8;

pub struct Walk {
    /// It counts the rounds from `from` up to but without `to`, or else until the list ends.
    pub index: Var,
    pub from: i64,
    pub to: Option<i64>,
    /// The last element that a round sees is so far after its index.
    pub ahead: i64,
    /// Whether each round starts by reading that element, so that none runs once the list has ended.
    pub reads_first: bool,
    /// The elements that it sees, in their order.
    pub window: Vec<Var>,
    /// A round, which reads the window in the place of the list.
    pub body: Block,
}

impl Walk {
    /// The outermost loop around a statement that comes after `start`, or that statement itself.
    pub fn loop_around(outline: &Outline, start: usize, at: usize) -> usize {
        outline.loops_between(start, at).last().unwrap_or(at)
    }

    pub fn of(b: &mut Builder, stmt: &Stmt, list: Var) -> Option<Self> {
        let Action::Each(item, all, body) = &stmt.action else { return None };
        (!written(body).contains(&list)).then_some(())?;
        let slot = |b: &mut Builder| {
            b.program.piece(list, b.program.variable(list).ty.element().clone(), "{}", "{}")
        };
        if all.var() == Some(list) && mentions(body, list) == 0 {
            let (index, only) = (b.program.temporary(Type::Integer), slot(b));
            let mut round = b.capture(|b| b.assign(*item, only));
            round.extend_from_slice(body);
            return Some(Self {
                index,
                from: 0,
                to: None,
                ahead: 0,
                reads_first: true,
                window: vec![only],
                body: round,
            });
        }

        let (start, end) = all.counted()?;
        let shift = |expr: &Expr| match expr.parts()? {
            (Op::Element, [Expr::Var(own), at]) if *own == list => (at.clone() - *item).small(),
            _ => None,
        };
        let mut shifts = Vec::new();
        each_expr(body, &mut |expr| {
            shifts.extend(shift(expr).filter(|shift| shift.abs() < 1 << 30))
        });
        let (&behind, &ahead) = shifts.iter().minmax().into_option()?;
        let (from, to) = (
            start.small().filter(|from| from.abs() < 1 << 40)?,
            end.small().filter(|to| to.abs() < 1 << 40),
        );
        let is_walk = shifts.len() == mentions(body, list)
            && ahead - behind < WIDEST
            && from + ahead >= 0
            && (to.is_some() || *end == length(list) - ahead);
        is_walk.then_some(())?;
        let last = element(list, Expr::from(*item) + ahead);
        let reads_first =
            body[0].operands().iter().any(|operand| operand.any(&|part| *part == last));
        let window = (behind..=ahead).map(|_| slot(b)).collect_vec();
        let body = replaced(body, |expr| Some(window[(shift(expr)? - behind) as usize].into()));
        Some(Self { index: *item, from, to, ahead, reads_first, window, body })
    }

    /// Emits the first values of the window, which no round reads. They are none of the list's, so
    /// that they single out none of those.
    pub fn open(&self, b: &mut Builder, ranges: &Ranges, list: Var) {
        let ty = b.program.variable(list).ty.element().clone();
        let below = ranges
            .interval(&list.into())
            .least
            .filter(|_| ty == Type::Integer && self.window.len() > 1);
        let first = below.map_or(blank(&ty), |least| (least - 1).into());
        self.window.iter().for_each(|slot| b.assign(*slot, &first));
    }

    /// Emits the step of the window to the next element.
    pub fn advance(&self, b: &mut Builder, next: &Expr) {
        self.window.iter().tuple_windows().for_each(|(slot, later)| b.assign(*slot, *later));
        b.assign(self.window[self.window.len() - 1], next);
    }
}
