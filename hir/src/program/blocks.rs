//! Questions about a block, and changes to all of it.

use std::collections::BTreeSet;

use super::expr::{Expr, Var};
use super::statement::{Action, Block, Draw, Label, Stmt, each_stmt};
use super::terms::{rewrite, substitute};

/// Whether `wanted` holds of a statement, which may be a nested one.
pub fn any_stmt(block: &[Stmt], wanted: impl Fn(&Stmt) -> bool) -> bool {
    let mut is_found = false;
    each_stmt(block, &mut |stmt| is_found |= wanted(stmt));
    is_found
}

/// Calls `visit` on every expression, nested ones too.
pub fn each_expr<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Expr)) {
    each_stmt(block, &mut |stmt| stmt.operands().iter().for_each(|operand| operand.each(visit)));
}

/// How often a variable occurs.
pub fn mentions(block: &[Stmt], var: Var) -> usize {
    let mut count = 0;
    each_stmt(block, &mut |stmt| stmt.each_var(&mut |own| count += usize::from(own == var)));
    count
}

/// The variables in the operands.
pub fn read(block: &[Stmt]) -> BTreeSet<Var> {
    let mut read = BTreeSet::new();
    each_expr(block, &mut |expr| read.extend(expr.var()));
    read
}

/// The variables that are assigned or changed.
pub fn written(block: &[Stmt]) -> BTreeSet<Var> {
    let mut written = BTreeSet::new();
    each_stmt(block, &mut |stmt| written.extend(stmt.written()));
    written
}

/// Whether a variable occurs only in statements that add to it.
pub fn only_adds_to(block: &[Stmt], total: Var) -> bool {
    let mut additions = 0;
    each_stmt(block, &mut |stmt| {
        additions += usize::from(stmt.addition().is_some_and(|(place, _)| place == total.into()))
    });
    2 * additions == mentions(block, total)
}

/// Whether a run may get to the end of a block.
pub fn falls_through(block: &[Stmt]) -> bool {
    block.last().is_none_or(|last| match &last.action {
        Action::If(_, blocks) => blocks.iter().any(|inner| falls_through(inner)),
        Action::Exit(_)
        | Action::Return(_)
        | Action::Stop(_)
        | Action::Refuse(_)
        | Action::Loop(_) => false,
        _ => true,
    })
}

/// The statements by which a run can leave a block before its end.
pub fn ways_out(block: &[Stmt]) -> Vec<&Stmt> {
    let (mut labels, mut ways) = (Vec::<Label>::new(), Vec::new());
    each_stmt(block, &mut |stmt| match &stmt.action {
        Action::Block(label, _) => labels.push(*label),
        Action::Exit(label) if labels.contains(label) => {}
        Action::Exit(_) | Action::Return(_) | Action::Stop(_) => ways.push(stmt),
        _ => {}
    });
    ways
}

/// Whether a run may be lost in it without a statement that says so: in an endless loop, or by a
/// draw with invalid operands.
pub fn may_fail(block: &[Stmt]) -> bool {
    any_stmt(block, |stmt| match &stmt.action {
        Action::Loop(_) | Action::Call(..) => true,
        Action::Each(_, all, body) => all.root().is_some_and(|var| written(body).contains(&var)),
        _ => stmt.is_risky_draw(),
    })
}

/// Whether it leaves anything to chance.
pub fn has_chance(block: &[Stmt]) -> bool {
    any_stmt(block, |stmt| stmt.is_random() && !stmt.is_choice())
}

/// Whether the demon has a choice in it.
pub fn has_choice(block: &[Stmt]) -> bool {
    any_stmt(block, Stmt::is_choice)
}

/// Calls `change` on every statement, after those inside it.
pub fn change_each(block: &mut [Stmt], change: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        stmt.blocks_mut().iter_mut().for_each(|inner| change_each(inner, change));
        change(stmt);
    }
}

/// A copy in which each expression is replaced if `image` has another for it, the inner ones first.
pub fn replaced(block: &[Stmt], mut image: impl FnMut(&Expr) -> Option<Expr>) -> Block {
    let mut block = block.to_vec();
    change_each(&mut block, &mut |stmt| {
        for operand in stmt.operands_mut() {
            *operand = rewrite(operand, &mut |part| image(&part).unwrap_or(part));
        }
    });
    block
}

/// A copy in which each variable is replaced if `image` has another for it.
pub fn renamed(block: &[Stmt], image: impl Fn(Var) -> Option<Var>) -> Block {
    let mut block = block.to_vec();
    change_each(&mut block, &mut |stmt| {
        for operand in stmt.operands_mut() {
            *operand = substitute(operand, |var| Some(image(var)?.into()));
        }
        stmt.targets_mut().iter_mut().for_each(|var| *var = image(*var).unwrap_or(*var));
    });
    block
}

/// A copy in which a place has become a variable. No index of it is written in the block.
pub fn with_place_as(block: &[Stmt], place: &Expr, var: Var) -> Block {
    let mut block = replaced(block, |expr| (expr == place).then(|| var.into()));
    change_each(&mut block, &mut |stmt| {
        if let (Action::Change(super::Edit::Store, _), [Expr::Var(own), value]) =
            (&stmt.action, stmt.operands())
        {
            stmt.action = Action::Assign(*own, value.clone());
        }
    });
    block
}

impl Stmt {
    /// Whether it is a draw, a choice or a shuffle.
    pub fn is_random(&self) -> bool {
        matches!(self.action, Action::Draw(..) | Action::Change(super::Edit::Shuffle, _))
    }

    /// Whether it is a choice of the demon.
    pub fn is_choice(&self) -> bool {
        matches!(self.action, Action::Draw(_, Draw::Choose, _))
    }

    /// Whether it is a draw or a change whose precondition may need a test before it.
    pub fn has_a_precondition(&self) -> bool {
        match &self.action {
            Action::Draw(
                _,
                Draw::Coin | Draw::Hits | Draw::Dealt | Draw::Pick | Draw::Weighted,
                operands,
            ) => !operands.iter().all(Expr::is_constant),
            action => {
                matches!(action, Action::Change(super::Edit::Insert | super::Edit::Remove, _))
            }
        }
    }

    /// Whether it is a loop of either kind.
    pub fn is_loop(&self) -> bool {
        matches!(self.action, Action::Loop(_) | Action::Each(..))
    }

    /// Whether the statement itself mentions a variable.
    pub fn mentions(&self, var: Var) -> bool {
        self.targets().contains(&var) || self.operands().iter().any(|e| e.mentions(var))
    }

    /// Whether it leaves the length of the variable that it writes as it is.
    pub fn keeps_length(&self) -> bool {
        use super::Edit::{Reverse, Shuffle, Sort};
        match &self.action {
            Action::Change(edit, operands) => {
                operands[0].var().is_none() || matches!(edit, Sort | Reverse | Shuffle)
            }
            _ => false,
        }
    }
}
