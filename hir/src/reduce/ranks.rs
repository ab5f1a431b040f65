//! Keeps only the order of draws that are only compared with each other.
//!
//! The side condition: the values are drawn uniformly from one range, or are all dealt from it, and
//! are only moved, compared and sorted. No constant among them lies strictly inside the range, and
//! there is no demon.
//!
//! Say that `d` distinct values have been drawn. Whatever their order, each set of `d` is as likely to
//! be theirs. So a new value falls in each of the `d + 1` gaps alike. Each value is kept as the least
//! that has its rank among all so far.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::analysis::liveness::{Live, Liveness};
use crate::analysis::opaque::Class;
use crate::analysis::outline::Outline;
use crate::program::terms::{and, apply, at_most, blank, equal, inverse, plus, times};
use crate::program::{Action, Builder, Draw, Edit, Expr, Kind, Op, Program, Stmt, Type, Var};

/// The ranks are fewer than the values only if there are so many values for each draw.
const SPARSE: i64 = 4;

const LARGEST_DECK: usize = 100_000;

struct Ranks<'p> {
    class: Class<'p>,
    /// The range of the draws, and its part that no constant is in.
    ends: [i64; 2],
    inner: [i64; 2],
    is_dealt: bool,
    /// How many values of that part have been drawn, and whether each end of the range can still be.
    distinct: Var,
    has_ends: [Var; 2],
}

pub fn reduce(program: &Program) -> Option<Program> {
    let outline = Outline::of(program.body());
    outline.all().find_map(|at| match (&outline[at].action, outline[at].operands()) {
        (Action::Draw(var, Draw::Uniform, _), _) => {
            of_class(program, *var, ends(&outline[at])?, None)
        }
        (Action::Draw(var, Draw::Pick, _), [Expr::Var(urn)]) => {
            let (drawn, ends, cards) = as_draws(program, &outline, *urn)?;
            of_class(&drawn, *var, ends, Some(&cards))
        }
        _ => None,
    })
}

fn ends(stmt: &Stmt) -> Option<[i64; 2]> {
    let (Action::Draw(_, Draw::Uniform, _), [low, high]) = (&stmt.action, stmt.operands()) else {
        return None;
    };
    Some([low.small()?, high.small()?]).filter(|ends| ends.iter().all(|end| end.abs() < 1 << 61))
}

/// The program with a uniform draw for each card that is dealt from a range, that range, and the
/// variable of each card. It means something else, and serves only to find their class.
fn as_draws(
    program: &Program,
    outline: &Outline,
    urn: Var,
) -> Option<(Program, [i64; 2], Vec<Var>)> {
    let (start, later) =
        outline.life(urn).filter(|(start, _)| outline.repeats(None, *start) == Some(1))?;
    let deck: Vec<_> = outline[start].operands()[0]
        .constants(LARGEST_DECK)?
        .iter()
        .map(Expr::small)
        .collect::<Option<_>>()?;
    let (&low, &high) = deck.iter().minmax().into_option()?;
    (deck.iter().all_unique() && high.checked_sub(low)? + 1 == deck.len() as i64).then_some(())?;
    let card = |deal: &[usize]| {
        let Action::Draw(card, Draw::Pick, from) = &outline[deal[0]].action else { return None };
        // The last card need not be taken out.
        let is_taken = deal.get(1).map_or(outline.repeats(None, deal[0]) == Some(1), |&at| {
            at == deal[0] + 1
                && outline.follower(deal[0], at) == Some(at)
                && outline[at].action
                    == Action::Change(Edit::Discard, vec![urn.into(), (*card).into()])
        });
        (is_taken && from[0] == urn.into()).then_some(*card)
    };
    let cards = later.chunks(2).map(card).collect::<Option<_>>()?;
    let drawn = Builder::from_copy(program).rebuilt(program, |b, _, stmt| match stmt.action {
        Action::Draw(card, ..) if stmt.mentions(urn) => {
            b.emit(Action::Draw(card, Draw::Uniform, vec![low.into(), high.into()]))
        }
        _ => b.block.extend((!stmt.mentions(urn)).then_some(stmt)),
    });
    Some((drawn, [low, high], cards))
}

/// Reduces the class of a variable. If there are `cards`, they must be all of its draws.
fn of_class(
    program: &Program,
    var: Var,
    [low, high]: [i64; 2],
    cards: Option<&[Var]>,
) -> Option<Program> {
    (high - low >= SPARSE).then_some(())?;
    let (outline, class) = (Outline::of(program.body()), Class::of_values(program, var, 0).ok()?);
    // A set that is made anew may change its order, under a loop that goes through it.
    let is_over_a_set = |at: usize| {
        outline[at].is_loop()
            && outline[at]
                .operands()
                .iter()
                .any(|all| program.type_of(all).kind() == Some(Kind::Set))
    };
    let is_alike = |source: &&Stmt| {
        let shift = class.shifts[&source.targets()[0]];
        ends(source) == Some([low + shift, high + shift])
            && !outline.outwards(outline.number(source)).any(is_over_a_set)
    };
    let pays = match cards {
        Some(cards) => class.sources.iter().map(|source| &source.targets()[0]).eq(cards),
        None => {
            let draws = class.sources.iter().try_fold(0_i64, |all, source| {
                all.checked_add(outline.repeats(None, outline.number(source))?)
            });
            draws.is_some_and(|draws| draws <= (high - low + 1) / SPARSE)
        }
    };
    (pays
        && class.sources.iter().all(is_alike)
        && class.constants.range(low + 1..high).next().is_none())
    .then_some(())?;

    let is_named = [low, high].map(|end| i64::from(class.constants.contains_key(&end)));
    let (mut b, liveness) = (Builder::from_copy(program), Liveness::of(program.body()));
    let [distinct, has_low, has_high] = [(); 3].map(|()| b.program.temporary(Type::Integer));
    let start = b.capture(|b| {
        [(distinct, 0), (has_low, is_named[0]), (has_high, is_named[1])]
            .into_iter()
            .for_each(|(var, first)| b.assign(var, first))
    });
    let sources: BTreeSet<_> = class.sources.iter().map(|source| outline.number(source)).collect();
    let inner = [low + is_named[0], high - is_named[1]];
    let ranks = Ranks {
        class,
        ends: [low, high],
        inner,
        is_dealt: cards.is_some(),
        distinct,
        has_ends: [has_low, has_high],
    };
    let mut reduced =
        b.rebuilt(program, |b, original, stmt| match sources.contains(&outline.number(original)) {
            true => ranks.draw(b, stmt.targets()[0], liveness.after(original)),
            false => b.block.push(stmt),
        });
    reduced.procedures[0].body.splice(0..0, start);
    Some(reduced)
}

impl Ranks<'_> {
    fn draw(&self, b: &mut Builder, target: Var, live: &Live) {
        let ([least, most], distinct) = (self.inner, Expr::from(self.distinct));
        let value = b.program.temporary(Type::Integer);
        let among = |b: &mut Builder, last: Expr| {
            b.emit(Action::Draw(value, Draw::Uniform, vec![least.into(), last + least]))
        };
        // Each kind of outcome, with the number of values that are of it.
        let mut kinds = Vec::new();
        for (end, has_it) in self
            .ends
            .into_iter()
            .zip(self.has_ends)
            .filter(|(end, _)| !(least..=most).contains(end))
        {
            let arm = b.capture(|b| {
                b.assign(value, end);
                b.assign(has_it, i64::from(!self.is_dealt));
            });
            kinds.push((has_it.into(), arm));
        }
        if !self.is_dealt {
            kinds.push((distinct.clone(), b.capture(|b| among(b, distinct.clone() - 1))));
        }
        let new = b.capture(|b| {
            among(b, distinct.clone());
            b.assign(self.distinct, distinct.clone() + 1);
            for (var, shift) in
                self.class.shifts.iter().filter(|(var, _)| **var != target && live.contains(var))
            {
                make_room(b, *var, [plus(value, *shift), (most + shift).into()]);
            }
        });
        kinds.push((Expr::from(most - least + 1) - &distinct, new));

        let all = apply(Op::Add, kinds.iter().map(|(ways, _)| ways.clone()).collect());
        let case = |(kind, (ways, _)): (i64, &(Expr, _))| [times(ways, inverse(&all)), kind.into()];
        let kind = match kinds.len() {
            1 => 0.into(),
            _ => Expr::from(b.draw(
                Type::Integer,
                Draw::Discrete,
                (0..).zip(&kinds).flat_map(case).collect(),
            )),
        };
        b.first_of(
            (0..).zip(kinds).map(|(own, (_, arm)): (i64, _)| (equal(&kind, own), arm)).collect(),
        );
        b.assign(target, plus(value, self.class.shifts[&target]));
    }
}

/// Emits the rise by 1 of each value in a variable that lies between these two.
fn make_room(b: &mut Builder, var: Var, [from, to]: [Expr; 2]) {
    let raised = |old: Expr| and(at_most(&from, &old), at_most(&old, &to)) + old;
    let ty = b.program.variable(var).ty.clone();
    if ty.is_number() {
        return b.assign(var, raised(var.into()));
    }
    let copy = b.start(ty.clone(), blank(&ty));
    b.each(var.into(), |b, old| b.change(Edit::Push, copy, [raised(old)]));
    b.assign(var, copy);
}
