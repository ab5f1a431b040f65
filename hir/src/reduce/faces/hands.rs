//! The hands that are dealt from one deck, face by face.
//!
//! The side condition: the deck serves only pools, which follow one another with nothing but constants
//! assigned between them. No round of one uses a variable that another changes, or leaves its loop. The
//! cards of each face then go to the first hand, those that remain to the second, and so on.

use itertools::Itertools;

use super::pool::Pool;
use crate::analysis::outline::Outline;
use crate::program::blocks::{any_stmt, mentions, ways_out, written};
use crate::program::{Action, Builder, Draw, Edit, Expr, Program, Stmt, Type, Var};

const MOST_HANDS: usize = 4;

/// Hands that keep their cards in a collection would gain nothing, and are left as they are.
pub fn of_urn(program: &Program, urn: Var) -> Option<Program> {
    let (outline, mut b) = (Outline::of(program.body()), Builder::from_copy(program));
    let (_, later) = outline.life(urn).filter(|(_, later)| later.len() <= 2 * MOST_HANDS)?;
    let hand = |deal: &[usize]| {
        let looping =
            outline.parent(deal[0]).filter(|looping| deal == [looping + 1, looping + 2])?;
        Pool::of(&mut b, &outline, looping, None).filter(|hand| hand.law.is_deck)
    };
    let hands: Vec<_> = later.chunks(2).map(hand).collect::<Option<_>>()?;
    let (first, last) = (hands.first()?, hands.last()?);
    let is_hand = |at: usize| hands.iter().any(|hand| outline.is_within(at, hand.looping));
    let is_beside =
        |at: usize| at == first.looping || outline.follower(first.looping, at) == Some(at);
    let can_go_first = |at: usize| match &outline[at].action {
        Action::Assign(var, value) => {
            let is_used_before = (first.looping..at).any(|before| outline[before].mentions(*var));
            value.is_constant() && is_beside(at) && !is_used_before
        }
        _ => false,
    };
    let is_kept = |hand: &Pool| {
        any_stmt(
            &hand.body,
            |stmt: &Stmt| matches!(&stmt.action, Action::Change(Edit::Push, all) if all[1] == hand.face.into()),
        )
    };
    let are_apart = |pair: Vec<&Pool>| {
        ways_out(&pair[0].body).is_empty()
            && written(&pair[0].body).into_iter().all(|var| mentions(&pair[1].body, var) == 0)
    };
    let is_suitable = hands.iter().all(|hand| is_beside(hand.looping) && !is_kept(hand))
        && (first.looping..last.looping).all(|at| is_hand(at) || can_go_first(at))
        && hands.iter().permutations(2).all(are_apart)
        && Some(hands.iter().map(|hand| hand.size).sum())
            <= first.law.weights(&0.into())[1].small();
    is_suitable.then_some(())?;

    Some(b.rebuilt(program, |b, original, stmt| match outline.number(original) {
        at if at == last.looping => deal(b, &hands),
        at if hands.iter().any(|hand| hand.looping == at) => {}
        _ => b.block.push(stmt),
    }))
}

fn deal(b: &mut Builder, hands: &[Pool]) {
    let (law, left) =
        (&hands[0].law, hands.iter().map(|hand| b.start(Type::Integer, hand.size)).collect_vec());
    b.count_up(0, law.len(), |b, at| {
        // The cards of this face that remain, and the places that remain for all cards.
        let [mut cards, mut places] = law.weights(&at);
        for (hand, left) in hands.iter().zip(left) {
            let shown = b.draw(
                Type::Integer,
                Draw::Dealt,
                vec![places.clone(), cards.clone(), left.into()],
            );
            (cards, places) = (b.pin(cards - shown), b.pin(places - left));
            b.assign(left, Expr::from(left) - shown);
            hand.show(b, &at, shown);
        }
    });
}
