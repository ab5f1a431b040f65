//! Branches on conditions that have effects.
//!
//! A condition first becomes a [`Test`], in which neighbouring parts without effects are merged.
//! Most are then a single [`Choice`]. The others become nested branches, where a block that is
//! reached in several ways is repeated if it is tiny, and else put behind a flag.

use meanwhile_ir::{Block, Choice, Cond, Expr, Span, Stmt, StmtKind, Var};

use super::terms::{self, integer, is_set};
use super::{Builder, fold};
use crate::{Note, limits};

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
    pub fn of(cond: Cond) -> Self {
        Self::Single(Vec::new(), Choice::If(cond))
    }

    /// The condition, if there are no effects.
    pub fn into_cond(self) -> Option<Cond> {
        match self {
            Self::Single(effects, Choice::If(cond)) if effects.is_empty() => Some(cond),
            _ => None,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Single(effects, Choice::If(cond)) => {
                Self::Single(effects, Choice::If(fold::not(cond)))
            }
            other => Self::Not(other.into()),
        }
    }

    pub fn all(parts: Vec<Self>) -> Self {
        Self::merged(parts, fold::and).unwrap_or_else(Self::All)
    }

    pub fn any(parts: Vec<Self>) -> Self {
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

impl Builder<'_> {
    /// Emits the effects of a test, and gives what is 1 where it holds and else 0.
    pub fn indicator(&mut self, test: Test, span: Span) -> Expr {
        match test {
            Test::Single(effects, Choice::If(cond)) => {
                self.emitted.extend(effects);
                fold::bracket(cond)
            }
            test => {
                let (flag, statements) = self.flag(test, span);
                self.emitted.extend(statements);
                Expr::Var(flag)
            }
        }
    }

    /// Emits `otherwise`, which ends a run, for the runs in which the test fails.
    pub fn require(&mut self, test: Test, otherwise: StmtKind, span: Span) {
        let check = self.branch(test, Vec::new(), vec![Stmt::new(otherwise, span)], span);
        self.emitted.extend(check);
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

    /// Whether a test is within the limits. If not, that is an error.
    pub fn admits_test(&mut self, test: &Test, span: Span) -> bool {
        let admits = test.choices() <= limits::CONDITION_PARTS;
        if !admits {
            let limit = limits::CONDITION_PARTS;
            let message = format!(
                "more parts of this condition draw, call, index or divide than the limit of {limit}"
            );
            self.error(Note::new(span, message));
        }
        admits
    }
}

fn is_tiny(block: &[Stmt]) -> bool {
    match block {
        [] => true,
        [only] => match &only.kind {
            StmtKind::Break | StmtKind::Abort(_) | StmtKind::Discard => true,
            StmtKind::Assign(_, e) | StmtKind::Return(e) | StmtKind::Tick(e) => {
                terms::size(e) <= TINY
            }
            _ => false,
        },
        _ => false,
    }
}
