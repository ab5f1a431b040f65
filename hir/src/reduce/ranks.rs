//! Keeps only the order of draws that are only compared with each other.
//!
//! The side condition: the values are drawn uniformly from one range, and are only moved, compared and
//! sorted. No constant among them lies strictly inside the range, and there is no demon.
//!
//! Say that `d` distinct values have been drawn. Whatever their order, each set of `d` is as likely to
//! be theirs. So the next draw is each of them with the chance `1/width`, and else falls in each of the
//! `d + 1` gaps alike. Each value is kept as the least that has its rank among all so far.

use crate::analysis::liveness::{Live, Liveness};
use crate::analysis::opaque::Class;
use crate::analysis::outline::Outline;
use crate::program::blocks::has_choice;
use crate::program::terms::{and, at_most, blank, equal, inverse, plus, times};
use crate::program::{Action, Builder, Draw, Edit, Expr, Kind, Program, Stmt, Type, Var};

/// The ranks are fewer than the values only if there are so many values for each draw.
const SPARSE: i64 = 4;

struct Ranks<'p> {
    class: Class<'p>,
    /// The range of the draws, and its part that no constant is in.
    ends: [i64; 2],
    inner: [i64; 2],
    distinct: Var,
}

pub fn reduce(program: &Program) -> Option<Program> {
    let outline = Outline::of(program.body());
    (!has_choice(program.body())).then_some(())?;
    let (class, ends) = outline.all().find_map(|at| class_of(program, &outline, &outline[at]))?;
    let inner = [
        ends[0] + i64::from(class.constants.contains_key(&ends[0])),
        ends[1] - i64::from(class.constants.contains_key(&ends[1])),
    ];
    let (mut b, liveness) = (Builder::from_copy(program), Liveness::of(program.body()));
    let ranks = Ranks { class, ends, inner, distinct: b.program.temporary(Type::Integer) };
    let start = b.capture(|b| b.assign(ranks.distinct, 0));
    let mut reduced = b.rebuilt(program, |b, original, stmt| match stmt.action {
        Action::Draw(var, Draw::Uniform, _) if ranks.class.shifts.contains_key(&var) => {
            ranks.draw(b, var, liveness.after(original))
        }
        _ => b.block.push(stmt),
    });
    reduced.procedures[0].body.splice(0..0, start);
    Some(reduced)
}

/// The class of a draw and its range, if they meet the side condition.
fn class_of<'p>(
    program: &'p Program,
    outline: &Outline,
    draw: &Stmt,
) -> Option<(Class<'p>, [i64; 2])> {
    let ends = |stmt: &Stmt| match (&stmt.action, stmt.operands()) {
        (Action::Draw(var, Draw::Uniform, _), [low, high]) => {
            Some((*var, [low.small()?, high.small()?]))
        }
        _ => None,
    };
    let (var, [low, high]) = ends(draw)
        .filter(|(_, [low, high])| low.abs().max(high.abs()) < 1 << 61 && high - low >= SPARSE)?;
    let (class, mut draws) = (Class::of_values(program, var, 0).ok()?, 0_i64);
    for source in &class.sources {
        let (own, at) = (ends(source)?, outline.number(source));
        // A set that is made anew may change its order, under a loop that goes through it.
        let is_over_a_set = |at: usize| {
            outline[at].is_loop()
                && outline[at]
                    .operands()
                    .iter()
                    .any(|all| program.type_of(all).kind() == Some(Kind::Set))
        };
        (own.1 == [low, high].map(|end| end + class.shifts[&own.0])
            && !outline.outwards(at).any(is_over_a_set))
        .then_some(())?;
        draws = draws.saturating_add(outline.repeats(None, at)?);
    }
    let is_suitable = draws.saturating_mul(SPARSE) <= high - low + 1
        && class.constants.range(low + 1..high).next().is_none();
    is_suitable.then_some((class, [low, high]))
}

impl Ranks<'_> {
    fn draw(&self, b: &mut Builder, target: Var, live: &Live) {
        let ([low, high], [least, most], distinct) =
            (self.ends, self.inner, Expr::from(self.distinct));
        let ways = [
            (least - low).into(),
            (high - most).into(),
            distinct.clone(),
            Expr::from(most - least + 1) - &distinct,
        ];
        let cases = (0..).zip(ways).filter(|(_, ways)| *ways != 0.into());
        let cases = cases
            .flat_map(|(kind, ways): (i64, _)| [times(ways, inverse(high - low + 1)), kind.into()]);
        let (kind, value) = (
            b.draw(Type::Integer, Draw::Discrete, cases.collect()),
            b.program.temporary(Type::Integer),
        );
        let among = |b: &mut Builder, last: Expr| {
            b.emit(Action::Draw(value, Draw::Uniform, vec![least.into(), last + least]))
        };
        let arms = [
            b.capture(|b| b.assign(value, low)),
            b.capture(|b| b.assign(value, high)),
            b.capture(|b| among(b, distinct.clone() - 1)),
            b.capture(|b| {
                among(b, distinct.clone());
                b.assign(self.distinct, distinct.clone() + 1);
                let others = self
                    .class
                    .shifts
                    .iter()
                    .filter(|(var, _)| **var != target && live.contains(var));
                others.for_each(|(var, shift)| {
                    self.make_room(b, *var, [plus(value, *shift), (most + shift).into()])
                });
            }),
        ];
        b.first_of((0..).map(|own: i64| equal(kind, own)).zip(arms).collect());
        b.assign(target, plus(value, self.class.shifts[&target]));
    }

    /// Emits the rise by 1 of each value in a variable that lies between these two.
    fn make_room(&self, b: &mut Builder, var: Var, [from, to]: [Expr; 2]) {
        let raised = |old: Expr| and(at_most(&from, &old), at_most(&old, &to)) + old;
        let ty = b.program.variable(var).ty.clone();
        if ty.is_number() {
            return b.assign(var, raised(var.into()));
        }
        let copy = b.start(ty.clone(), blank(&ty));
        b.each(var.into(), |b, old| b.change(Edit::Push, copy, [raised(old)]));
        b.assign(var, copy);
    }
}
