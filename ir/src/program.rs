//! The typed program that both languages lower to.
//!
//! Names are resolved, and every effect is a statement of its own, in the order of evaluation.

use crate::{Cond, Expr, Rational, Var, fuse};

/// A range of bytes in the decoded source text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

/// What is known of a variable from its declaration.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variable {
    /// The user's name for it. Temporaries have names that no user can write.
    pub name: String,
    /// Where it lives.
    pub kind: VariableKind,
    /// The least value that it can have as an input: 0 for a `nat` or a `bool`.
    pub least: Option<Rational>,
    /// The greatest value that it can have as an input: 1 for a `bool`.
    pub greatest: Option<Rational>,
    /// A declared range. It guides the search and has no meaning.
    pub hint: Option<(Rational, Rational)>,
}

impl Variable {
    /// A variable with no range.
    pub fn new(name: impl Into<String>, kind: VariableKind) -> Self {
        Self { name: name.into(), kind, least: None, greatest: None, hint: None }
    }

    /// Whether it holds a part of an expression, and so has no name in the source.
    pub fn is_temporary(&self) -> bool {
        self.name.starts_with('$')
    }
}

/// Where a variable lives. All but [`VariableKind::Param`] only ever hold integers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VariableKind {
    /// [`Var::RESULT`].
    Result,
    /// Shared by all procedures, and an input.
    Global,
    /// A real constant strictly between 0 and 1, and an input.
    Param,
    /// A parameter, a local variable or a temporary. It is written before it is read.
    Local(ProcedureId),
}

/// A procedure: an index into [`Program::procedures`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcedureId(pub usize);

/// A place between statements. Points are numbered in the order of the text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(pub usize);

/// A whole program.
#[derive(Debug, Clone)]
pub struct Program {
    /// Every variable, starting with [`Var::RESULT`].
    pub variables: Vec<Variable>,
    /// Every procedure, in the order of the text.
    pub procedures: Vec<Procedure>,
    /// How many [`Point`]s there are.
    pub points: usize,
}

/// A procedure.
#[derive(Debug, Clone)]
pub struct Procedure {
    /// Its name.
    pub name: String,
    /// Its parameters, passed by value.
    pub parameters: Vec<Var>,
    /// Its body, which ends in a [`StmtKind::Return`].
    pub body: Block,
    /// Its heading in the source.
    pub span: Span,
}

/// Statements in sequence.
#[derive(Debug, Clone, Default)]
pub struct Block {
    /// The point before the first statement.
    pub start: Point,
    /// The statements.
    pub statements: Vec<Stmt>,
}

/// A statement and its place.
#[derive(Debug, Clone)]
pub struct Stmt {
    /// What it does.
    pub kind: StmtKind,
    /// Where it comes from; for a loop or a branch, the heading alone.
    pub span: Span,
    /// The number of the source's statement that it comes from. A procedure's statements count from
    /// 1 in the order of the text, and the `return` that is understood at its end has 0.
    pub origin: usize,
    /// The point after it.
    pub end: Point,
}

/// What a statement does.
#[derive(Debug, Clone)]
pub enum StmtKind {
    /// Sets a variable to the value of an integer expression.
    Assign(Var, Expr),
    /// Sets a variable to a draw, or stops the run if the arguments are invalid. The variable
    /// does not occur in the arguments.
    Draw(Var, Distribution),
    /// Runs a procedure.
    Call {
        /// Where its result goes.
        target: Option<Var>,
        /// The procedure.
        callee: ProcedureId,
        /// Integer expressions with no global, `min`, `max`, `abs` or bracket in them.
        arguments: Vec<Expr>,
    },
    /// Runs the first block or the second.
    Branch(Choice, Block, Block),
    /// Repeats a block until it breaks or returns. `while (b) { C }` is
    /// `Loop { Step; Branch(If(b), C, Break) }`.
    Loop(Block),
    /// Leaves the innermost loop.
    Break,
    /// Leaves the procedure with an integer result.
    Return(Expr),
    /// Costs `max(e, 0)` under the measure `cost`.
    Tick(Expr),
    /// Costs 1 under the measure `steps`. It stands before each `while` guard and each call.
    Step,
    /// Stops the run without a result.
    Abort,
}

/// How a [`StmtKind::Branch`] picks its block.
#[derive(Debug, Clone)]
pub enum Choice {
    /// The first where the condition holds.
    If(Cond),
    /// The first with this probability. The run stops if it is outside [0, 1].
    Coin(Expr),
    /// Whichever makes the measured quantity greater.
    Demon,
}

/// What a [`StmtKind::Draw`] draws from.
#[derive(Debug, Clone)]
pub enum Distribution {
    /// Pairs of a probability and a value. `Bernoulli(p)` is `Discrete(p: 1, 1 - p: 0)`.
    Discrete(Vec<(Expr, Expr)>),
    /// Each integer from the first to the second, equally likely.
    Uniform(Expr, Expr),
    /// The successes in so many trials, each with that probability.
    Binomial(Expr, Expr),
    /// Of so many items, with so many marked, the marked ones among so many taken.
    Hypergeometric(Expr, Expr, Expr),
    /// The trials up to and including the first success.
    Geometric(Expr),
    /// An integer from the first to the second, picked by the demon.
    Choose(Expr, Expr),
}

impl Program {
    /// Puts a program together and numbers its points.
    pub fn new(variables: Vec<Variable>, mut procedures: Vec<Procedure>) -> Self {
        let mut points = 0;
        for procedure in &mut procedures {
            procedure.body.number(&mut points);
        }
        Self { variables, procedures, points }
    }

    /// The declaration of a variable.
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    /// Whether a variable is a `param`, and so real.
    pub fn is_param(&self, var: Var) -> bool {
        self.variable(var).kind == VariableKind::Param
    }

    /// The procedure with this index.
    pub fn procedure(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0]
    }

    /// The variables of one kind, in the order of their declarations.
    pub fn vars_of(&self, kind: VariableKind) -> impl Iterator<Item = Var> {
        (0..).map(Var).zip(&self.variables).filter(move |(_, v)| v.kind == kind).map(|(var, _)| var)
    }
}

impl Procedure {
    /// Whether the variable is one of its parameters.
    pub fn has_parameter(&self, var: Var) -> bool {
        fuse::charge(self.parameters.len() / 16);
        self.parameters.contains(&var)
    }
}

impl Block {
    /// A block whose points [`Program::new`] will number.
    pub fn new(statements: Vec<Stmt>) -> Self {
        Self { start: Point::default(), statements }
    }

    /// The point after the last statement.
    pub fn end(&self) -> Point {
        self.statements.last().map_or(self.start, |last| last.end)
    }

    /// Calls `visit` on every statement, nested ones too, in the order of the text.
    pub fn each_stmt<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        for stmt in &self.statements {
            visit(stmt);
            match &stmt.kind {
                StmtKind::Branch(_, first, second) => {
                    first.each_stmt(visit);
                    second.each_stmt(visit);
                }
                StmtKind::Loop(body) => body.each_stmt(visit),
                _ => {}
            }
        }
    }

    fn number(&mut self, next: &mut usize) {
        self.start = Point(*next);
        *next += 1;
        for stmt in &mut self.statements {
            match &mut stmt.kind {
                StmtKind::Branch(_, first, second) => {
                    first.number(next);
                    second.number(next);
                }
                StmtKind::Loop(body) => body.number(next),
                _ => {}
            }
            stmt.end = Point(*next);
            *next += 1;
        }
    }
}

impl Stmt {
    /// A statement whose point [`Program::new`] will number.
    pub fn new(kind: StmtKind, span: Span) -> Self {
        Self { kind, span, origin: 0, end: Point::default() }
    }
}

impl Distribution {
    /// Every expression in the arguments.
    pub fn arguments(&self) -> Vec<&Expr> {
        match self {
            Self::Discrete(cases) => cases.iter().flat_map(|(p, value)| [p, value]).collect(),
            Self::Uniform(a, b) | Self::Binomial(a, b) | Self::Choose(a, b) => vec![a, b],
            Self::Hypergeometric(a, b, c) => vec![a, b, c],
            Self::Geometric(p) => vec![p],
        }
    }
}
