//! Keeps of each card of a deck only its *features*, such as its rank or whether it is an ace.
//!
//! The side condition: the cards are constants, and are only moved between lists and variables, or put
//! alone into a formula. Each such formula is a feature. Cards with the same features then lead to the
//! same, so the features can be moved in their place.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::analysis::order::ordered;
use crate::analysis::outline::Outline;
use crate::program::terms::{apply, field, substitute, table};
use crate::program::{Action, Builder, Draw, Edit, Expr, Kind, Op, Program, Stmt, Type, Var};

const MOST_CARDS: usize = 10_000;
const MOST_FEATURES: usize = 16;

struct Deck<'p> {
    program: &'p Program,
    /// The variables that hold a card or a list of them, each with the one that takes its place.
    holders: BTreeMap<Var, Var>,
    /// The features, as formulas in the variable `card`.
    features: Vec<Expr>,
    card: Var,
    /// The type of a card, and that of its features once they are all known.
    ty: &'p Type,
    kept: Type,
}

pub fn of_cards(program: &Program, deck: Var) -> Option<Program> {
    let (outline, seen) = (Outline::of(program.body()), ordered(program).ok()?);
    let ty = &program.variable(deck).ty;
    let cards = outline[outline.life(deck)?.0].operands()[0].constants(MOST_CARDS)?;
    (ty.kind() == Some(Kind::List) && !ty.element().holds_object()).then_some(())?;
    let mut b = Builder::from_copy(program);
    let card = b.program.temporary(ty.element().clone());
    let mut own = Deck {
        program,
        holders: [(deck, deck)].into(),
        features: Vec::new(),
        card,
        ty: ty.element(),
        kept: Type::Truth,
    };
    while let Some(new) = outline
        .all()
        .find_map(|at| own.receiver(&outline[at]).filter(|var| !own.holders.contains_key(var)))
    {
        own.holders.insert(new, new);
    }
    // Of several cards with the same features, another might be taken out. That shows in the order.
    let is_dealt = |at: usize| match (&outline[at].action, outline[at].operands()) {
        (Action::Change(Edit::Discard, _), [Expr::Var(urn), Expr::Var(card)])
            if own.holders.contains_key(urn) =>
        {
            let pick = Action::Draw(*card, Draw::Pick, vec![(*urn).into()]);
            !seen.contains(urn)
                && outline[at - 1].action == pick
                && outline.follower(at - 1, at) == Some(at)
        }
        _ => true,
    };
    outline.all().all(is_dealt).then_some(())?;

    // The first pass only finds the features.
    outline.all().try_for_each(|at| own.statement(&mut outline[at].clone()))?;
    let classes: BTreeSet<_> = cards.iter().map(|card| own.numbers(card)).collect::<Option<_>>()?;
    let is_simpler = classes.len() < cards.iter().unique().count()
        || (own.features.len() == 1 && !ty.element().is_number());
    (is_simpler && (1..=MOST_FEATURES).contains(&own.features.len())).then_some(())?;
    let types = own.features.iter().map(|feature| b.program.type_of(feature)).collect_vec();
    let kept = types.into_iter().exactly_one().unwrap_or_else(|types| Type::Tuple(types.collect()));
    for (old, new) in &mut own.holders {
        let is_list = program.variable(*old).ty.kind().is_some();
        *new = b.program.piece(
            *old,
            if is_list { kept.clone().list() } else { kept.clone() },
            "{}",
            "{}",
        );
    }
    own.kept = kept;
    let mut is_suitable = true;
    let reduced = b.rebuilt(program, |b, _, mut stmt| {
        is_suitable &= own.statement(&mut stmt).is_some();
        b.block.push(stmt);
    });
    is_suitable.then_some(reduced)
}

impl Deck<'_> {
    /// Whether an expression only fetches a card, or a list of them.
    fn holds(&self, expr: &Expr) -> bool {
        match expr.parts() {
            Some((Op::Element | Op::Slice | Op::Last(_), [list, ..])) => self.holds(list),
            _ => expr.var().is_some_and(|var| self.holders.contains_key(&var)),
        }
    }

    /// The variable that a statement moves cards into.
    fn receiver(&self, stmt: &Stmt) -> Option<Var> {
        let moves = matches!(
            stmt.action,
            Action::Assign(..)
                | Action::Each(..)
                | Action::Draw(_, Draw::Pick, _)
                | Action::Change(Edit::Push | Edit::Extend | Edit::Store, _)
        );
        let to = stmt.written().next().filter(|_| moves)?;
        let is_fit =
            [self.ty.clone(), self.ty.clone().list()].contains(&self.program.variable(to).ty);
        (is_fit && self.holds(stmt.operands().last()?)).then_some(to)
    }

    /// The one card that a formula reads, if it reads nothing else.
    fn only_card<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        if self.holds(expr) {
            return self.program.type_of(expr).kind().is_none().then_some(expr);
        }
        let open = expr.operands().iter().filter(|operand| !operand.all_vars(|_| false));
        open.map(|operand| self.only_card(operand)).all_equal_value().ok()?
    }

    fn numbers(&self, card: &Expr) -> Option<Vec<meanwhile_ir::Rational>> {
        self.features
            .iter()
            .map(|feature| substitute(feature, |_| Some(card.clone())).number().cloned())
            .collect()
    }

    fn statement(&mut self, stmt: &mut Stmt) -> Option<()> {
        let is_holder = stmt.written().any(|var| self.holders.contains_key(&var));
        // How many of the first operands are cards, or lists of them.
        let cards = match (&stmt.action, stmt.operands()) {
            _ if !is_holder => 0,
            (Action::Assign(..) | Action::Each(..) | Action::Draw(_, Draw::Pick, _), _) => 1,
            (Action::Change(Edit::Shuffle | Edit::Reverse | Edit::Remove | Edit::Clear, _), _) => 1,
            (Action::Change(Edit::Push | Edit::Extend | Edit::Store, _), _) => 2,
            (Action::Change(Edit::Discard, _), [_, Expr::Var(_)]) => 2,
            _ => return None,
        };
        for (at, operand) in stmt.operands_mut().iter_mut().enumerate() {
            *operand = if at < cards { self.cards(operand)? } else { self.other(operand)? };
        }
        stmt.targets_mut()
            .iter_mut()
            .for_each(|var| *var = self.holders.get(var).copied().unwrap_or(*var));
        Some(())
    }

    /// The features of a card, or of a list of them.
    fn cards(&mut self, expr: &Expr) -> Option<Expr> {
        let kept = |card: &Expr| {
            let numbers = self.numbers(card)?.into_iter().map(Expr::from);
            Some(numbers.exactly_one().unwrap_or_else(|all| Expr::Apply(Op::Tuple, all.collect())))
        };
        match (expr, expr.parts()) {
            (Expr::Var(var), _) => Some((*self.holders.get(var)?).into()),
            (_, Some((op, [list, rest @ ..]))) if self.holds(expr) => {
                let rest =
                    rest.iter().map(|index| self.other(index)).collect::<Option<Vec<_>>>()?;
                Some(Expr::Apply(op.clone(), [vec![self.cards(list)?], rest].concat()))
            }
            _ if let Some(all) = expr.constants(MOST_CARDS) => {
                Some(table(self.kept.clone().list(), all.iter().map(kept).collect::<Option<_>>()?))
            }
            _ => kept(expr).filter(|_| expr.is_constant()),
        }
    }

    /// An expression that is no card, with each feature taken from where it is kept.
    fn other(&mut self, expr: &Expr) -> Option<Expr> {
        if let Some(card) = self.only_card(expr).filter(|_| self.program.type_of(expr).is_number())
        {
            let feature = with_hole(expr, card, self.card);
            let at = self
                .features
                .iter()
                .position(|known| *known == feature)
                .unwrap_or(self.features.len());
            self.features.extend((at == self.features.len()).then_some(feature));
            let kept = self.cards(card)?;
            return Some(if self.features.len() == 1 { kept } else { field(kept, at) });
        }
        match expr.parts() {
            Some((Op::Length, [list])) if self.holds(list) => {
                Some(Expr::Apply(Op::Length, vec![self.cards(list)?]))
            }
            _ if self.holds(expr) => None,
            Some((op, operands)) => Some(apply(
                op.clone(),
                operands.iter().map(|e| self.other(e)).collect::<Option<_>>()?,
            )),
            None => Some(expr.clone()),
        }
    }
}

fn with_hole(expr: &Expr, card: &Expr, hole: Var) -> Expr {
    match expr.parts() {
        _ if expr == card => hole.into(),
        Some((op, operands)) => {
            Expr::Apply(op.clone(), operands.iter().map(|e| with_hole(e, card, hole)).collect())
        }
        None => expr.clone(),
    }
}
