//! Branches on conditions that have effects.
//!
//! A condition first becomes a [`Test`], in which neighbouring parts without effects are merged.
//! Most are then a single [`Choice`]. The others become nested branches, where a block that is
//! reached in several ways is repeated if it is tiny, and else put behind a flag.

use meanwhile_ir::{Block, Choice, Cond, Expr, Span, Stmt, StmtKind, Var};

use super::terms::{self, integer, is_set};
use super::{Builder, Report, fold};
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

    /// Emits its effects, and gives what is 1 where it holds and else 0.
    pub fn indicator(self, code: &mut Builder, span: Span) -> Expr {
        match self {
            Self::Single(effects, Choice::If(cond)) => {
                code.emitted.extend(effects);
                fold::bracket(cond)
            }
            test => {
                let (flag, statements) = test.flag(code, span);
                code.emitted.extend(statements);
                Expr::Var(flag)
            }
        }
    }

    /// Emits `otherwise`, which ends a run, for the runs in which it fails.
    pub fn require(self, code: &mut Builder, otherwise: StmtKind, span: Span) {
        let check = self.branch(code, Vec::new(), vec![Stmt::new(otherwise, span)], span);
        code.emitted.extend(check);
    }

    /// The statements that run `yes` where it holds, and else `no`.
    pub fn branch(
        self,
        code: &mut Builder,
        yes: Vec<Stmt>,
        no: Vec<Stmt>,
        span: Span,
    ) -> Vec<Stmt> {
        match self {
            Self::Single(mut statements, choice) => {
                let branch = StmtKind::Branch(choice, Block::new(yes), Block::new(no));
                statements.push(Stmt::new(branch, span));
                statements
            }
            Self::Not(test) => test.branch(code, no, yes, span),
            _ if !is_tiny(&no) || (self.choices() > DEEPEST && !is_tiny(&yes)) => {
                let (flag, statements) = self.flag(code, span);
                Self::Single(statements, Choice::If(is_set(flag))).branch(code, yes, no, span)
            }
            Self::All(parts) => {
                parts.into_iter().rfold(yes, |rest, part| part.branch(code, rest, no.clone(), span))
            }
        }
    }

    /// A new temporary, and the statements that set it to 1 where the test holds, and else to 0.
    fn flag(self, code: &mut Builder, span: Span) -> (Var, Vec<Stmt>) {
        let flag = code.temporary();
        let set = |value| vec![Stmt::new(StmtKind::Assign(flag, integer(value)), span)];
        (flag, self.branch(code, set(1), set(0), span))
    }

    /// Whether it is within the limits. If not, that is an error.
    pub fn is_admitted(&self, report: &mut Report, span: Span) -> bool {
        let is_admitted = self.choices() <= limits::CONDITION_PARTS;
        if !is_admitted {
            let limit = limits::CONDITION_PARTS;
            let message = format!(
                "more parts of this condition draw, call, index or divide than the limit of {limit}"
            );
            report.error(Note::new(span, message));
        }
        is_admitted
    }

    fn choices(&self) -> usize {
        match self {
            Self::Single(..) => 1,
            Self::Not(test) => test.choices(),
            Self::All(parts) => parts.iter().map(Self::choices).sum(),
        }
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
