//! The statements by which a round may leave something behind: it adds, appends, or counts.

use ruff_python_ast::comparable::ComparableExpr;
use ruff_python_ast::{self as ast, CmpOp, Expr, Operator, Stmt};

use crate::python::syntax::names::{Bound, Mentions};

/// What is done to a name, in all the rounds alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// `total += operand`, or `-=`.
    Total,
    /// `results.append(operand)`.
    Sample,
    /// `counts[operand] += 1`.
    Table,
    /// The same, but a key that is missing starts from 0.
    GrowingTable,
}

pub struct Effect<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub operand: &'a Expr,
    pub is_negated: bool,
    /// Whether the name is read before a call in the operand, which loses what that adds to it.
    pub is_read_first: bool,
    /// How many statements it takes.
    pub length: usize,
}

impl<'a> Effect<'a> {
    /// The effect that these statements start with.
    pub fn of(statements: &'a [Stmt]) -> Option<Self> {
        let (first, rest) = statements.split_first()?;
        let simple = || total(first).or_else(|| append(first)).or_else(|| count(first));
        simple().or_else(|| count_after_test(first.as_if_stmt()?, rest.first()))
    }

    fn new(target: &'a Expr, kind: Kind, operand: &'a Expr) -> Option<Self> {
        let name = &target.as_name_expr()?.id;
        Some(Self { name, kind, operand, is_negated: false, is_read_first: false, length: 1 })
    }
}

fn total(stmt: &Stmt) -> Option<Effect<'_>> {
    let (target, operator, amount, is_read_first) = match stmt {
        Stmt::AugAssign(update) => (&*update.target, update.op, &*update.value, true),
        _ => {
            let (target, value) = assignment(stmt)?;
            let sum = value.as_bin_op_expr()?;
            if same(target, &sum.left) {
                (target, sum.op, &*sum.right, true)
            } else if same(target, &sum.right) && sum.op == Operator::Add {
                (target, sum.op, &*sum.left, false)
            } else {
                return None;
            }
        }
    };
    let effect = Effect::new(target, Kind::Total, amount)?;
    let is_read_first = is_read_first && !Mentions::within(amount).called.is_empty();
    matches!(operator, Operator::Add | Operator::Sub).then_some(Effect {
        is_negated: operator == Operator::Sub,
        is_read_first,
        ..effect
    })
}

fn append(stmt: &Stmt) -> Option<Effect<'_>> {
    let (list, [element]) = method_call(&stmt.as_expr_stmt()?.value, "append")? else {
        return None;
    };
    Effect::new(list, Kind::Sample, element).filter(|_| !element.is_starred_expr())
}

/// `counts[k] += 1`, `counts[k] = counts[k] + 1` or `counts[k] = counts.get(k, 0) + 1`.
fn count(stmt: &Stmt) -> Option<Effect<'_>> {
    if let Stmt::AugAssign(update) = stmt {
        let cell = update.target.as_subscript_expr()?;
        let is_count = update.op == Operator::Add && is_integer(&update.value, 1);
        return Effect::new(&cell.value, Kind::Table, &cell.slice).filter(|_| is_count);
    }
    let (target, value) = assignment(stmt)?;
    let (cell, sum) = (target.as_subscript_expr()?, value.as_bin_op_expr()?);
    let kind = match method_call(&sum.left, "get") {
        Some((table, [key, zero]))
            if same(table, &cell.value) && same(key, &cell.slice) && is_integer(zero, 0) =>
        {
            Kind::GrowingTable
        }
        _ if same(target, &sum.left) => Kind::Table,
        _ => return None,
    };
    let is_count = sum.op == Operator::Add && is_integer(&sum.right, 1);
    Effect::new(&cell.value, kind, &cell.slice).filter(|_| is_count)
}

/// `if k in counts: counts[k] += 1` with `else: counts[k] = 1`, the same with `not in`, or
/// `if k not in counts: counts[k] = 0` before `counts[k] += 1`.
fn count_after_test<'a>(test: &'a ast::StmtIf, next: Option<&'a Stmt>) -> Option<Effect<'a>> {
    let comparison = test.test.as_compare_expr()?;
    let (key, [table], [first]) = (&comparison.left, &*comparison.comparators, &*test.body) else {
        return None;
    };
    let otherwise = match &*test.elif_else_clauses {
        [] => None,
        [ast::ElifElseClause { test: None, body, .. }] if body.len() == 1 => body.first(),
        _ => return None,
    };
    let (present, missing, start, length) = match (&*comparison.ops, otherwise) {
        ([CmpOp::In], Some(second)) => (first, second, 1, 1),
        ([CmpOp::NotIn], Some(second)) => (second, first, 1, 1),
        ([CmpOp::NotIn], None) => (next?, first, 0, 2),
        _ => return None,
    };
    let (effect, (target, value)) = (count(present)?, assignment(missing)?);
    let cell = target.as_subscript_expr()?;
    let agrees = table.as_name_expr()?.id == effect.name
        && same(table, &cell.value)
        && same(key, &cell.slice)
        && same(key, effect.operand)
        && is_integer(value, start);
    agrees.then_some(Effect { kind: Kind::GrowingTable, length, ..effect })
}

fn assignment(stmt: &Stmt) -> Option<(&Expr, &Expr)> {
    let assign = stmt.as_assign_stmt()?;
    let [target] = &*assign.targets else { return None };
    Some((target, &assign.value))
}

fn method_call<'a>(expr: &'a Expr, method: &str) -> Option<(&'a Expr, &'a [Expr])> {
    let call = expr.as_call_expr().filter(|call| call.arguments.keywords.is_empty())?;
    let callee = call.func.as_attribute_expr().filter(|callee| callee.attr.as_str() == method)?;
    Some((&callee.value, &call.arguments.args))
}

/// Whether two expressions are spelt alike, and have one value since they call and bind nothing.
fn same(first: &Expr, second: &Expr) -> bool {
    let bound = Bound::within(second);
    ComparableExpr::from(first) == ComparableExpr::from(second)
        && Mentions::within(first).called.is_empty()
        && (bound.names.is_empty() && !bound.yields)
}

fn is_integer(expr: &Expr, value: u8) -> bool {
    expr.as_number_literal_expr().and_then(|number| number.value.as_int()?.as_u8()) == Some(value)
}
