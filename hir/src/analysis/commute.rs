//! Finds the loops whose rounds may come in any order.
//!
//! Each variable that the rounds share must be updated in one commutative way, and not be read
//! otherwise. A loop that can be left early may do nothing else, and must always leave in the same way.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use itertools::Itertools;

use crate::program::blocks::{each_expr, has_chance, has_choice, may_fail, mentions, ways_out};
use crate::program::{Action, DISCARD, Edit, Expr, Kind, Op, Program, Stmt, Var, each_stmt};

pub struct Rounds<'p> {
    pub program: &'p Program,
    /// How often each variable occurs in the whole program.
    pub mentions: &'p [usize],
    /// The collections whose order is seen.
    pub seen: &'p BTreeSet<Var>,
}

/// A way in which the rounds of a loop can update one variable in any order.
#[derive(Clone, Copy, PartialEq)]
enum Update<'p> {
    /// `x := x + e`, or the like with another operation. `x` may be an element.
    Fold(&'p Op),
    Set(&'p Expr),
    Grow,
    Shrink,
}

impl Rounds<'_> {
    /// Whether the rounds of a loop over a collection commute. The caller has shown that no two
    /// rounds that differ touch the same element of the lists in `apart`.
    pub fn commute(&self, collection: &Expr, body: &[Stmt], apart: &BTreeSet<Var>) -> bool {
        let (mut inside, mut all) = (HashMap::<Var, usize>::new(), Vec::new());
        each_stmt(body, &mut |stmt| {
            stmt.each_var(&mut |var| *inside.entry(var).or_default() += 1);
            all.push(stmt);
        });
        meanwhile_ir::fuse::charge(all.len());
        let is_shared = |var: &Var| self.mentions.get(var.0).is_some_and(|all| inside[var] < *all);
        let has = |wanted: &dyn Fn(&Action) -> bool| all.iter().any(|stmt| wanted(&stmt.action));
        let may_discard = has(&|action| *action == Action::Stop(DISCARD));
        let may_stop = may_fail(body)
            || has(&|action| matches!(action, Action::Stop(cause) if *cause != DISCARD));
        let has_steps = has(&|action| *action == Action::Step);
        // The demon sees the draws of earlier rounds, so it matters which those are.
        if has(&|action| matches!(action, Action::Call(..) | Action::Tick(_) | Action::Print(_)))
            || (may_stop && (has_steps || may_discard))
            || (has_choice(body) && has_chance(body))
        {
            return false;
        }
        let writes = all
            .iter()
            .flat_map(|stmt| stmt.written().filter(is_shared).map(move |var| (var, *stmt)));
        let mut leaving = ways_out(body);
        leaving.retain(|stmt| !matches!(stmt.action, Action::Stop(_)));
        if !leaving.is_empty() {
            let leaves = |stmt: &Stmt| leaving.iter().any(|way| std::ptr::eq(*way, stmt));
            let blocks = all.iter().flat_map(|stmt| stmt.blocks()).map(Vec::as_slice).chain([body]);
            let ways: Vec<_> = blocks.filter(|block| block.iter().any(leaves)).collect();
            return !(may_stop || may_discard || has_steps)
                && only_searches(&ways, writes.map(|(_, stmt)| stmt));
        }
        let mut updates = HashMap::<Var, (Update, usize)>::new();
        let is_alike = writes.filter(|(var, _)| !apart.contains(var)).all(|(var, stmt)| {
            let Some((update, mentions)) =
                self.update(var, stmt).filter(|_| !collection.mentions(var))
            else {
                return false;
            };
            let (first, total) = updates.entry(var).or_insert((update, 0));
            *total += mentions;
            *first == update
        });
        is_alike && updates.iter().all(|(var, (_, mentions))| inside[var] == *mentions)
    }

    /// How a statement updates a variable, and how often it must mention the variable for that.
    fn update<'s>(&self, var: Var, stmt: &'s Stmt) -> Option<(Update<'s>, usize)> {
        let (own, kind) = (Expr::from(var), self.program.variable(var).ty.kind());
        let (place, value) = match (&stmt.action, stmt.operands()) {
            (Action::Assign(_, value), _) if kind.is_none() || value.is_constant() => (&own, value),
            (Action::Change(Edit::Store, _), [place @ Expr::Apply(Op::Element, at), value])
                if at[0] == own && self.program.type_of(place).is_number() =>
            {
                (place, value)
            }
            (Action::Change(edit, _), [place, ..])
                if *place == own && (kind == Some(Kind::Set) || !self.seen.contains(&var)) =>
            {
                return match edit {
                    Edit::Push | Edit::Extend if kind != Some(Kind::Map) => Some((Update::Grow, 1)),
                    Edit::Tally => Some((Update::Grow, 1)),
                    Edit::Discard => Some((Update::Shrink, 1)),
                    _ => None,
                };
            }
            _ => return None,
        };
        match value.parts() {
            _ if value.is_constant() => Some((Update::Set(value), 1)),
            Some((op @ (Op::Add | Op::Multiply | Op::Min | Op::Max | Op::And | Op::Or), all)) => {
                all.contains(place).then_some((Update::Fold(op), 2))
            }
            _ => None,
        }
    }
}

/// The lists that a round uses only at one index, which is its key plus a constant. Rounds with
/// different keys touch different elements of them.
pub fn apart(body: &[Stmt], key: Var) -> BTreeSet<Var> {
    let mut shifts = BTreeMap::<Var, Vec<Expr>>::new();
    each_expr(body, &mut |expr| {
        if let Some((Op::Element, [Expr::Var(list), at])) = expr.parts() {
            shifts.entry(*list).or_default().push(at.clone() - key);
        }
    });
    shifts.retain(|list, all| {
        all.len() == mentions(body, *list) && all[0].is_constant() && all.iter().all_equal()
    });
    shifts.into_keys().collect()
}

/// Whether a loop does nothing but leave on one of these ways, which are all the same and constant.
/// Which round takes one then makes no difference.
fn only_searches<'p>(ways: &[&[Stmt]], mut writes: impl Iterator<Item = &'p Stmt>) -> bool {
    let is_plain = |stmt: &Stmt| {
        matches!(stmt.action, Action::Assign(..) | Action::Exit(_) | Action::Return(_))
            && stmt.operands().iter().all(Expr::is_constant)
    };
    let is_same =
        |way: &&[Stmt]| way.iter().map(|s| &s.action).eq(ways[0].iter().map(|s| &s.action));
    let is_on_a_way =
        |stmt: &Stmt| ways.iter().any(|way| way.as_ptr_range().contains(&std::ptr::from_ref(stmt)));
    ways[0].iter().all(is_plain) && ways.iter().all(is_same) && writes.all(is_on_a_way)
}
