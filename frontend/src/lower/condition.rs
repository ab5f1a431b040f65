//! Lowers conditions to branches.
//!
//! A condition first becomes a [`Test`], in which neighbouring parts without effects are merged.
//! Most are then a single [`Choice`]. The others become nested branches, where a block that is
//! reached in several ways is repeated if it is tiny, and else put behind a flag.

use std::slice;

use meanwhile_ir::{Block, Choice, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

use super::expression::Value;
use super::names::Binding;
use super::terms::{self, integer, is_set};
use super::{Lowerer, fold};
use crate::syntax::{Draw, Form, Node};
use crate::{Language, Note, limits};

/// The most terms in a statement that is repeated rather than put behind a flag.
const TINY: usize = 6;

/// The most branches that one condition puts around a block.
const DEEPEST: usize = 8;

/// A condition with its effects, in the order of evaluation.
pub enum Test {
    /// Runs the statements, then chooses.
    Single(Vec<Stmt>, Choice),
    Not(Box<Test>),
    /// Stops at the first that fails.
    All(Vec<Test>),
}

impl Test {
    fn of(cond: Cond) -> Self {
        Self::Single(Vec::new(), Choice::If(cond))
    }

    /// The condition, if there are no effects.
    pub fn into_cond(self) -> Option<Cond> {
        match self {
            Self::Single(effects, Choice::If(cond)) if effects.is_empty() => Some(cond),
            _ => None,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Single(effects, Choice::If(cond)) => {
                Self::Single(effects, Choice::If(fold::not(cond)))
            }
            other => Self::Not(other.into()),
        }
    }

    fn all(parts: Vec<Self>) -> Self {
        Self::merged(parts, fold::and).unwrap_or_else(Self::All)
    }

    fn any(parts: Vec<Self>) -> Self {
        let opposite = |part: Self| Self::Not(part.into());
        Self::merged(parts, fold::or)
            .unwrap_or_else(|parts| opposite(Self::All(parts.into_iter().map(opposite).collect())))
    }

    /// Joins each part without effects to the condition before it. Gives the one part that
    /// remains, or else all of them.
    fn merged(parts: Vec<Self>, join: fn(Cond, Cond) -> Cond) -> Result<Self, Vec<Self>> {
        let mut merged = Vec::new();
        for part in parts {
            match (merged.pop(), part) {
                (Some(Self::Single(effects, Choice::If(a))), Self::Single(more, Choice::If(b)))
                    if more.is_empty() =>
                {
                    merged.push(Self::Single(effects, Choice::If(join(a, b))));
                }
                (last, part) => merged.extend(last.into_iter().chain([part])),
            }
        }
        <[Self; 1]>::try_from(merged).map(|[only]| only)
    }

    fn choices(&self) -> usize {
        match self {
            Self::Single(..) => 1,
            Self::Not(test) => test.choices(),
            Self::All(parts) => parts.iter().map(Self::choices).sum(),
        }
    }
}

impl<'a> Lowerer<'a> {
    /// Lowers a condition. Its effects are in the test, and none is emitted.
    pub fn test(&mut self, node: &'a Node) -> Test {
        let span = node.span;
        let test = match &node.form {
            Form::Truth(holds) => Some(Test::of(Cond::Constant(*holds))),
            Form::Not(operand) => Some(self.test(operand).negated()),
            Form::And(parts) => Some(Test::all(parts.iter().map(|part| self.test(part)).collect())),
            Form::Or(parts) => Some(Test::any(parts.iter().map(|part| self.test(part)).collect())),
            Form::Chain(first, links) => Some(self.chain(first, links)),
            Form::Demon => {
                self.admits_effect("`*`", span).then(|| Test::Single(Vec::new(), Choice::Demon))
            }
            Form::Draw(Draw::Bernoulli, arguments) => {
                let (effects, p) = self.capture(|this| this.coin(arguments, span));
                p.map(|p| Test::Single(effects, Choice::Coin(p)))
            }
            Form::Name(name) => self.resolve(name, span).and_then(|binding| match binding {
                Binding::Const(body) => self.expand(name, body, span, Self::test),
                Binding::Variable(var) if self.is_boolean(var) => Some(Test::of(is_set(var))),
                Binding::Variable(_) => self.not_a_condition(span),
            }),
            _ => {
                self.capture(|this| this.number(node));
                self.not_a_condition(span)
            }
        };
        let test = test.filter(|test| self.admits_test(test, span));
        test.unwrap_or_else(|| Test::of(is_set(Var::RESULT)))
    }

    /// Lowers `[condition]`.
    pub fn indicator(&mut self, condition: &'a Node) -> Expr {
        match self.test(condition) {
            Test::Single(effects, Choice::If(cond)) => {
                self.emitted.extend(effects);
                fold::bracket(cond)
            }
            test => {
                let (flag, statements) = self.flag(test, condition.span);
                self.emitted.extend(statements);
                Expr::Var(flag)
            }
        }
    }

    /// The statements that run `yes` where a test holds, and else `no`.
    pub fn branch(&mut self, test: Test, yes: Vec<Stmt>, no: Vec<Stmt>, span: Span) -> Vec<Stmt> {
        match test {
            Test::Single(mut statements, choice) => {
                let branch = StmtKind::Branch(choice, Block::new(yes), Block::new(no));
                statements.push(Stmt::new(branch, span));
                statements
            }
            Test::Not(test) => self.branch(*test, no, yes, span),
            _ if !is_tiny(&no) || (test.choices() > DEEPEST && !is_tiny(&yes)) => {
                let (flag, statements) = self.flag(test, span);
                self.branch(Test::Single(statements, Choice::If(is_set(flag))), yes, no, span)
            }
            Test::All(parts) => {
                parts.into_iter().rfold(yes, |rest, part| self.branch(part, rest, no.clone(), span))
            }
        }
    }

    /// A new temporary, and the statements that set it to 1 where a test holds, and else to 0.
    fn flag(&mut self, test: Test, span: Span) -> (Var, Vec<Stmt>) {
        let flag = self.temporary();
        let set = |value| vec![Stmt::new(StmtKind::Assign(flag, integer(value)), span)];
        (flag, self.branch(test, set(1), set(0), span))
    }

    /// `a < b < c` is `a < b && b < c` with the effects of `b` once.
    fn chain(&mut self, first: &'a Node, links: &'a [(Relation, Node)]) -> Test {
        if let [(relation @ (Relation::Equal | Relation::Unequal), second)] = links
            && self.language == Language::Pgcl
            && self.is_condition(first)
            && self.is_condition(second)
        {
            let (effects, [a, b]) = self.capture(|this| [first, second].map(|c| this.indicator(c)));
            return Test::Single(effects, Choice::If(fold::compare(a, *relation, b)));
        }
        let (mut effects, mut left) = self.capture(|this| this.number(first));
        let mut tests = Vec::new();
        for (index, (relation, node)) in links.iter().enumerate() {
            let (more, (right, _)) =
                self.capture(|this| this.number_after(slice::from_mut(&mut left), node));
            effects.extend(more);
            let is_last = index + 1 == links.len();
            let next = if is_last { integer(0) } else { self.repeated(&right.expr, node.span) };
            let cond = fold::compare(left.expr, *relation, right.expr);
            tests.push(Test::Single(std::mem::take(&mut effects), Choice::If(cond)));
            left = Value { expr: next, rational: right.rational };
        }
        Test::all(tests)
    }

    /// Whether a pGCL operand is Boolean, as far as its outermost form shows.
    fn is_condition(&self, node: &'a Node) -> bool {
        let form = match &node.form {
            Form::Name(name) => match self.scope.get(name) {
                Some(Binding::Const(body)) => &body.form,
                Some(Binding::Variable(var)) => return self.is_boolean(var),
                None => return false,
            },
            form => form,
        };
        matches!(form, Form::Truth(_) | Form::Chain(..) | Form::Not(_) | Form::And(_) | Form::Or(_))
    }

    fn admits_test(&mut self, test: &Test, span: Span) -> bool {
        let admits = test.choices() <= limits::CONDITION_PARTS;
        if !admits {
            let limit = limits::CONDITION_PARTS;
            let message = format!(
                "more parts of this condition draw, call or divide than the limit of {limit}"
            );
            self.error(Note::new(span, message));
        }
        admits
    }

    fn not_a_condition(&mut self, span: Span) -> Option<Test> {
        let help = "compare it, as in `x != 0`";
        self.error(Note::new(span, "expected a condition, found a number").help(help));
        None
    }
}

fn is_tiny(block: &[Stmt]) -> bool {
    match block {
        [] => true,
        [only] => match &only.kind {
            StmtKind::Break | StmtKind::Abort => true,
            StmtKind::Assign(_, e) | StmtKind::Return(e) | StmtKind::Tick(e) => {
                terms::size(e) <= TINY
            }
            _ => false,
        },
        _ => false,
    }
}
