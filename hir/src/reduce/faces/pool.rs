//! A pool: a loop each of whose rounds draws a face in the same way, and then does something with it.
//!
//! The side condition: the draw reads nothing from outside, or deals from a constant deck that is not
//! used afterwards. The rest of the round uses only the face. The rounds commute, as they also do on a list
//! that each uses only at its face. There is no demon. They can then be run in the order of their faces.

use super::law::{Law, MOST_FACES};
use super::member::law_after;
use crate::analysis::commute::{Rounds, apart};
use crate::analysis::liveness::{Live, Liveness};
use crate::analysis::order::ordered;
use crate::analysis::outline::Outline;
use crate::program::blocks::{mentions, read, replaced, ways_out, written};
use crate::program::terms::length;
use crate::program::{Action, Block, Builder, Draw, Edit, Expr, Op, Program, Stmt, Type, Var};

pub struct Pool {
    /// The number of its loop, and of its rounds.
    pub looping: usize,
    pub size: i64,
    pub law: Law,
    /// What a round does, and the variable that holds its face.
    pub body: Block,
    pub face: Var,
    /// Whether other hands are dealt from its deck, or anything else is done with that.
    pub shares_its_deck: bool,
}

/// The program with the pool that changes the cells of a row, face by face.
pub fn of_row(program: &Program, row: Var) -> Option<Program> {
    let outline = Outline::of(program.body());
    let (start, later) = outline.life(row)?;
    let store = *later.iter().find(|at| outline[**at].changed() == Some(row))?;
    let (Op::Element, [_, index]) = outline[store].operands()[0].parts()? else { return None };
    let mut b = Builder::from_copy(program);
    let pool = Pool::of(&mut b, &outline, outline.follower(start, store)?, Some(index))?;
    let pool = Pool { law: pool.law.without_gaps().filter(|_| !pool.shares_its_deck)?, ..pool };
    Some(b.rebuilt(program, |b, original, stmt| match outline.number(original) == pool.looping {
        true => pool.emit(b),
        false => b.block.push(stmt),
    }))
}

impl Pool {
    /// The pool that is a loop, if it is one. `shown` is what its rounds make of their draws, if they
    /// may have several.
    pub fn of(
        b: &mut Builder,
        outline: &Outline,
        looping: usize,
        shown: Option<&Expr>,
    ) -> Option<Self> {
        let Action::Each(item, all @ Expr::Apply(Op::Range, _), round) = &outline[looping].action
        else {
            return None;
        };
        let size = length(all).small().filter(|size| *size > 0)?;
        (mentions(round, *item) == 0).then_some(())?;
        let shared = Liveness::of(outline.body).at_head(&outline[looping]).clone();
        let (drawing, body, face) = match deal(round) {
            Some((card, _)) => (round[..2].to_vec(), round[2..].to_vec(), card),
            None => split(b, round, &shared, shown)?,
        };
        let program = &b.program;
        let rounds =
            Rounds { program, mentions: &program.mentions(), seen: &ordered(program).ok()? };
        let is_pool = !shared.contains(&face)
            && written(&drawing).is_disjoint(&written(&body))
            && rounds.commute(all, &body, &apart(&body, face));
        is_pool.then_some(())?;
        let (law, shares_its_deck) = match deal(round) {
            Some((_, urn)) => {
                let (start, later) = outline.life(urn)?;
                let cards = outline[start].operands()[0].constants(MOST_FACES)?;
                (outline.loops_between(start, looping).next().is_none()
                    && size <= cards.len() as i64)
                    .then_some(())?;
                (Law::among(program.variable(face).ty.clone(), &cards, true), later.len() > 2)
            }
            None => (law_after(program, &drawing, face)?, false),
        };
        Some(Self { looping, size, law, body, face, shares_its_deck })
    }

    /// Emits the rounds in the order of the law's faces, of which there must be a last.
    pub fn emit(&self, b: &mut Builder) {
        let left = b.start(Type::Integer, self.size);
        b.count_up(0, self.law.len(), |b, at| {
            let shown = self.law.draw(b, &at, left);
            self.show(b, &at, shown);
        });
    }

    /// Emits the rounds of those that show the face with an index.
    pub fn show(&self, b: &mut Builder, at: &Expr, shown: Var) {
        b.assign(self.face, self.law.face(at));
        b.count_up(0, shown.into(), |b, _| b.block.extend_from_slice(&self.body));
    }
}

/// The statements of a round up to the first that uses a `shared` variable, the rest, and the one
/// variable that the former leave to the latter.
fn split(
    b: &mut Builder,
    round: &[Stmt],
    shared: &Live,
    shown: Option<&Expr>,
) -> Option<(Block, Block, Var)> {
    let is_shared = |stmt: &Stmt| {
        let own = std::slice::from_ref(stmt);
        !ways_out(own).is_empty() || shared.iter().any(|var| mentions(own, *var) > 0)
    };
    let (drawing, body) = round.split_at(round.iter().position(is_shared)?);
    let (mut drawing, drawn) = (drawing.to_vec(), written(drawing));
    let is_shown = |face: Var| {
        shown.is_none_or(|shown| *shown == face.into() || (shown.clone() - face).is_constant())
    };
    if let [face] = Vec::from_iter(&drawn & &read(body))[..]
        && is_shown(face)
    {
        return Some((drawing, body.to_vec(), face));
    }
    let shown =
        shown.filter(|shown| !shown.is_partial() && shown.all_vars(|var| drawn.contains(&var)))?;
    let face = b.program.temporary(b.program.type_of(shown));
    drawing.extend(b.capture(|b| b.assign(face, shown)));
    let body = replaced(body, |expr| (expr == shown).then(|| face.into()));
    drawn.is_disjoint(&read(&body)).then_some((drawing, body, face))
}

/// The card and the urn, if a round starts by drawing the one and taking it out of the other.
fn deal(round: &[Stmt]) -> Option<(Var, Var)> {
    let [
        Stmt { action: Action::Draw(card, Draw::Pick, from), .. },
        Stmt { action: Action::Change(Edit::Discard, taken), .. },
        ..,
    ] = round
    else {
        return None;
    };
    (taken[..] == [from[0].clone(), (*card).into()]).then_some((*card, from[0].var()?))
}
