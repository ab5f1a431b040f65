//! The typed program that every language lowers to.
//!
//! Names are resolved, and every effect is a statement of its own, in the order of evaluation.
//! A division, a power or an index that may be invalid has a guard before it: a branch to
//! [`StmtKind::Abort`]. So only an `Abort`, a draw and a coin can stop a run.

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
    /// What messages call it, if its name is not the user's own: `len(hand)` for `len_hand`.
    pub alias: Option<String>,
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
        Self { name: name.into(), alias: None, kind, least: None, greatest: None, hint: None }
    }

    /// Whether it holds a part of an expression, and so has no name in the source.
    pub fn is_temporary(&self) -> bool {
        self.name.starts_with('$')
    }

    /// What the user knows it as, unless it is a temporary.
    pub fn known_as(&self) -> Option<&str> {
        (!self.is_temporary()).then(|| self.alias.as_deref().unwrap_or(&self.name))
    }
}

/// Where a variable lives. All but [`VariableKind::Param`] only ever hold integers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VariableKind {
    /// [`Var::RESULT`].
    Result,
    /// Shared by all procedures. It is an input, or else a temporary that is written before it is read.
    Global,
    /// A real constant strictly between 0 and 1, and an input.
    Param,
    /// A parameter, a local variable or a temporary. It is written before it is read.
    Local(ProcedureId),
    /// One of the [`Ghosts`], which only proofs speak of.
    Ghost,
}

/// An array: an index into [`Program::arrays`]. Each declaration has its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrayId(pub usize);

/// An array of integers, at the indices from 0 on. No expression mentions it.
#[derive(Debug, Clone)]
pub struct Array {
    /// The user's name for it.
    pub name: String,
    /// Where it lives.
    pub kind: ArrayKind,
}

impl Array {
    /// What the user knows it as, unless it holds a list that has no name in the source.
    pub fn known_as(&self) -> Option<&str> {
        Some(&*self.name).filter(|name| !name.starts_with('$'))
    }
}

/// Where an array lives.
#[derive(Debug, Clone)]
pub enum ArrayKind {
    /// Shared by all procedures. Every run starts with these contents, which are constants.
    Global(Contents),
    /// Each call of the procedure has its own, which a [`StmtKind::NewArray`] makes before use.
    Local(ProcedureId),
}

/// What an array starts with.
#[derive(Debug, Clone)]
pub enum Contents {
    /// So many zeros. The count is not negative.
    Zeros(Expr),
    /// These integers.
    Values(Vec<Expr>),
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
    /// Every array.
    pub arrays: Vec<Array>,
    /// Every procedure, in the order of the text.
    pub procedures: Vec<Procedure>,
    /// How many [`Point`]s there are.
    pub points: usize,
    /// The variables that only proofs speak of.
    pub ghosts: Ghosts,
    /// The procedures whose calls are to share their states, as those of a recursive one do.
    pub parts: Vec<ProcedureId>,
}

/// Two integer variables that every program has and no statement mentions. Nothing writes them, so
/// whatever is proved with one in it holds for all its values.
#[derive(Debug, Clone, Copy)]
pub struct Ghosts {
    /// `$old`, which stands for the value that a term had at the start of a round.
    pub old: Var,
    /// `$any`. What is at least `$any` for every value of it is infinite.
    pub any: Var,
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
    /// Gives an array its length and its first contents.
    NewArray(ArrayId, Contents),
    /// Gives an array another length, which is not negative. It loses its end, or gains zeros.
    Resize(ArrayId, Expr),
    /// Sets a variable to the element at an index, which lies inside the array.
    Load(Var, ArrayId, Expr),
    /// Sets the element at an index, which lies inside the array, to an integer.
    Store {
        /// The array.
        array: ArrayId,
        /// Which element.
        index: Expr,
        /// Its new value.
        value: Expr,
    },
    /// Runs a procedure.
    Call {
        /// Where its result goes.
        target: Option<Var>,
        /// The procedure.
        callee: ProcedureId,
        /// Integer expressions with no global, `min`, `max`, `abs` or bracket in them, and no
        /// divisor or exponent that varies.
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
    /// Costs 1 under the measure `steps`. It stands before each loop's guard and each call.
    Step,
    /// Stops the run without a result.
    Abort(Cause),
    /// Discards the run, as a failed `observe` does: the measure is taken over the other runs.
    Discard,
}

/// Why a [`StmtKind::Abort`] is there. It serves messages, and has no effect on the meaning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// The program says so, with `abort` or `assume`.
    Asked,
    /// `/` divides by 0.
    ZeroDivisor,
    /// `div` or `mod` divides by less than 1.
    SmallDivisor,
    /// An exponent is negative.
    NegativeExponent,
    /// The argument of `fact` is negative.
    NegativeFactorial,
    /// An index lies outside this array.
    Index(ArrayId),
    /// The length of an array is negative.
    NegativeLength,
    /// Python raises an exception, for this reason.
    Raised(&'static str),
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
    /// Puts a program without arrays together, and numbers its points.
    pub fn new(mut variables: Vec<Variable>, procedures: Vec<Procedure>) -> Self {
        let [old, any] = ["$old", "$any"].map(|name| {
            variables.push(Variable::new(name, VariableKind::Ghost));
            Var(variables.len() as u32 - 1)
        });
        let mut program = Self {
            parts: Vec::new(),
            variables,
            arrays: Vec::new(),
            procedures,
            points: 0,
            ghosts: Ghosts { old, any },
        };
        program.number_points();
        program
    }

    /// Numbers the points afresh, after a change to the statements.
    pub fn number_points(&mut self) {
        self.points = 0;
        for procedure in &mut self.procedures {
            procedure.body.number(&mut self.points);
        }
    }

    /// The declaration of a variable.
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    /// The declaration of an array.
    pub fn array(&self, id: ArrayId) -> &Array {
        &self.arrays[id.0]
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

    /// As [`Block::each_stmt`], for changing the statements.
    pub fn each_stmt_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        for stmt in &mut self.statements {
            visit(stmt);
            stmt.kind.blocks_mut().into_iter().for_each(|block| block.each_stmt_mut(visit));
        }
    }

    /// Every statement, nested ones too, with the point before it.
    pub fn placed(&self) -> Vec<(Point, &Stmt)> {
        let (mut all, mut open) = (Vec::new(), vec![self]);
        while let Some(block) = open.pop() {
            let mut before = block.start;
            for stmt in &block.statements {
                all.push((std::mem::replace(&mut before, stmt.end), stmt));
                match &stmt.kind {
                    StmtKind::Branch(_, first, second) => open.extend([second, first]),
                    StmtKind::Loop(body) => open.push(body),
                    _ => {}
                }
            }
        }
        all
    }

    fn number(&mut self, next: &mut usize) {
        self.start = Point(*next);
        *next += 1;
        for stmt in &mut self.statements {
            stmt.kind.blocks_mut().into_iter().for_each(|block| block.number(next));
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

impl StmtKind {
    /// The variable that the statement itself sets.
    pub fn target(&self) -> Option<Var> {
        match self {
            Self::Assign(var, _) | Self::Draw(var, _) | Self::Load(var, ..) => Some(*var),
            Self::Call { target, .. } => *target,
            _ => None,
        }
    }

    /// Whether the demon has a choice here.
    pub fn is_demonic(&self) -> bool {
        matches!(self, Self::Branch(Choice::Demon, ..) | Self::Draw(_, Distribution::Choose(..)))
    }

    /// Calls `visit` on each expression of the statement itself, and on none in its blocks.
    pub fn each_expr_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        use Distribution::{Binomial, Choose, Discrete, Geometric, Hypergeometric, Uniform};
        match self {
            Self::Assign(_, e) | Self::Load(_, _, e) | Self::Return(e) | Self::Tick(e) => visit(e),
            Self::NewArray(_, Contents::Zeros(e)) | Self::Branch(Choice::Coin(e), ..) => visit(e),
            Self::Draw(_, Geometric(e)) | Self::Resize(_, e) => visit(e),
            Self::Draw(_, Uniform(a, b) | Binomial(a, b) | Choose(a, b))
            | Self::Store { index: a, value: b, .. } => [a, b].into_iter().for_each(visit),
            Self::Draw(_, Hypergeometric(a, b, c)) => [a, b, c].into_iter().for_each(visit),
            Self::Draw(_, Discrete(cases)) => {
                cases.iter_mut().flat_map(|(p, value)| [p, value]).for_each(visit)
            }
            Self::NewArray(_, Contents::Values(all)) | Self::Call { arguments: all, .. } => {
                all.iter_mut().for_each(visit)
            }
            Self::Branch(Choice::If(cond), ..) => cond.each_side_mut(visit),
            Self::Branch(Choice::Demon, ..) | Self::Loop(_) => {}
            Self::Break | Self::Step | Self::Abort(_) | Self::Discard => {}
        }
    }

    /// The blocks that the statement holds, in the order of the text.
    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::Branch(_, first, second) => vec![first, second],
            Self::Loop(body) => vec![body],
            _ => Vec::new(),
        }
    }
}

impl Contents {
    /// Every expression in it.
    pub fn arguments(&self) -> &[Expr] {
        match self {
            Self::Zeros(length) => std::slice::from_ref(length),
            Self::Values(values) => values,
        }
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
