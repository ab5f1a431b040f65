//! Statements, and ways to walk them.

use std::sync::Arc;

use meanwhile_ir::{Cause, Span};

use super::expr::{Expr, Op, Var};

/// Statements in sequence.
pub type Block = Vec<Stmt>;

/// A statement and its place in the source.
#[derive(Debug, Clone, PartialEq)]
pub struct Stmt {
    /// What it does.
    pub action: Action,
    /// Where it comes from.
    pub span: Span,
}

/// The name of a block that can be left early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub usize);

/// A procedure: an index into [`Program::procedures`](crate::Program::procedures).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcedureId(pub usize);

/// Something to tell the user about a place in the source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Remark {
    /// The place.
    pub span: Span,
    /// What is the matter.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// Whether the program is refused for it.
    pub is_error: bool,
}

/// The cause of a [stop](Action::Stop) that discards the run, as a failed `observe` does. The measure is
/// taken over the other runs, so no pass may take this stop for any other.
pub const DISCARD: Cause = Cause::Raised("an observation fails");

/// What a statement does.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// Gives a variable a value.
    Assign(Var, Expr),
    /// Gives a variable the outcome of a draw with these operands.
    Draw(Var, Draw, Vec<Expr>),
    /// Changes the place that is the first operand, with the help of the others.
    Change(Edit, Vec<Expr>),
    /// Runs the first block if the value is true, and else the second.
    If(Expr, [Block; 2]),
    /// Runs a block that [`Action::Exit`] can leave.
    Block(Label, Block),
    /// Leaves the block with this label.
    Exit(Label),
    /// Repeats a block until it is left.
    Loop(Block),
    /// Runs a block for each element of a collection, with a variable that only the block reads.
    ///
    /// If the collection is a place, each round takes the element at the next index of what is there
    /// then. The run stops if a set or a map has changed its length.
    Each(Var, Expr, Block),
    /// Runs a procedure with these arguments, and gives its results to these variables.
    Call(Vec<Var>, ProcedureId, Vec<Expr>),
    /// Leaves the procedure with these results.
    Return(Vec<Expr>),
    /// Stops the run without a result.
    Stop(Cause),
    /// Stands for something that has no meaning here. The program is refused, unless this is shown
    /// to be out of reach.
    Refuse(Arc<Remark>),
    /// Costs 1 under the measure `steps`.
    Step,
    /// Costs this much under the measure `cost`, or nothing if that is negative.
    Tick(Expr),
    /// Prints a number.
    Print(Expr),
    /// Says that the source has one object where we have these two places, so that neither may be
    /// used once the other has changed.
    Tie([Expr; 2]),
}

/// A distribution. Its operands are called `a`, `b` and `c` here.
///
/// The first six are those of the typed IR, and stop the run if their operands are invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Draw {
    /// An integer from `a` to `b`, both included.
    Uniform,
    /// The successes in `a` trials with the probability `b`.
    Binomial,
    /// The trials up to and including the first success, each with the probability `a`.
    Geometric,
    /// Of `a` items with `b` marked, the marked ones among `c` taken.
    Hypergeometric,
    /// One of some numbers, each of which comes after its probability.
    Discrete,
    /// An integer from `a` to `b` that the demon picks, who has seen all earlier draws and no later one.
    Choose,
    /// True with the probability `a`, which lies between 0 and 1.
    Coin,
    /// As [`Self::Binomial`], for operands that are valid.
    Hits,
    /// As [`Self::Hypergeometric`], for operands that are valid.
    Dealt,
    /// One of the elements of `a`, which has some and holds no object that anything changes.
    Pick,
    /// An index into the list `a` of weights, which are not negative and not all 0.
    Weighted,
    /// A new real between 0 and 1.
    Real,
    /// Whether the real `a` lies below the number `b`.
    Below,
    /// `b*a + c` rounded down, for the real `a` and a number `b` that is not 0.
    Floor,
}

/// A change to the place `a`. The other operands are called `b` and `c` here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    /// Puts the value `b` in the place, which is a part of an object.
    Store,
    /// Puts `b` at the end of a list. A set takes it if it is new. A map takes a pair, which
    /// replaces the value of a key that it has.
    Push,
    /// Pushes each element that the collection `b` has now.
    Extend,
    /// Puts `c` at the index `b`, which is at most the length, and moves the rest up.
    Insert,
    /// Takes out the element at the index `b`, which lies inside.
    Remove,
    /// Takes out the first element that equals `b`, or the pair with that key, if there is one.
    Discard,
    /// Adds 1 to the value that a map has for the key `b`, which starts at 0.
    Tally,
    /// Takes out all elements.
    Clear,
    /// Puts the elements in rising order, which those before the index `b` are in already.
    Sort,
    /// Turns the order round.
    Reverse,
    /// Puts the elements in an order that is drawn uniformly.
    Shuffle,
}

/// Matches a statement and gives a part of it, for a shared or a mutable reference alike.
macro_rules! part_of {
    (operands $action:expr, $one:path, $none:expr) => {
        match $action {
            Action::Assign(_, e) | Action::If(e, _) | Action::Each(_, e, _) => $one(e),
            Action::Tick(e) | Action::Print(e) => $one(e),
            Action::Draw(_, _, all) | Action::Change(_, all) => all,
            Action::Call(_, _, all) | Action::Return(all) => all,
            Action::Tie(both) => both,
            _ => $none,
        }
    };
    (blocks $action:expr, $one:path, $none:expr) => {
        match $action {
            Action::If(_, both) => both,
            Action::Block(_, body) | Action::Loop(body) | Action::Each(_, _, body) => $one(body),
            _ => $none,
        }
    };
    (targets $action:expr, $one:path, $none:expr) => {
        match $action {
            Action::Assign(var, _) | Action::Draw(var, ..) | Action::Each(var, ..) => $one(var),
            Action::Call(all, ..) => all,
            _ => $none,
        }
    };
}

impl Stmt {
    /// The expressions of the statement itself, and none of those in its blocks.
    pub fn operands(&self) -> &[Expr] {
        part_of!(operands & self.action, std::slice::from_ref, &[])
    }

    /// As [`Self::operands`], for changing them.
    pub fn operands_mut(&mut self) -> &mut [Expr] {
        part_of!(operands &mut self.action, std::slice::from_mut, &mut [])
    }

    /// The blocks that it holds.
    pub fn blocks(&self) -> &[Block] {
        part_of!(blocks & self.action, std::slice::from_ref, &[])
    }

    /// As [`Self::blocks`], for changing them.
    pub fn blocks_mut(&mut self) -> &mut [Block] {
        part_of!(blocks &mut self.action, std::slice::from_mut, &mut [])
    }

    /// The variables that the statement itself gives a value.
    pub fn targets(&self) -> &[Var] {
        part_of!(targets & self.action, std::slice::from_ref, &[])
    }

    /// As [`Self::targets`], for changing them.
    pub fn targets_mut(&mut self) -> &mut [Var] {
        part_of!(targets &mut self.action, std::slice::from_mut, &mut [])
    }

    /// The variable that the place starts from, if it is an [`Action::Change`].
    pub fn changed(&self) -> Option<Var> {
        match &self.action {
            Action::Change(_, operands) => operands[0].root(),
            _ => None,
        }
    }

    /// The variable or the element that it adds to, and what it adds.
    pub fn addition(&self) -> Option<(Expr, Expr)> {
        let (place, value) = match (&self.action, self.operands()) {
            (Action::Assign(var, value), _) => ((*var).into(), value),
            (Action::Change(Edit::Store, _), [place, value]) => (place.clone(), value),
            _ => return None,
        };
        let is_sum = matches!(value.parts(), Some((Op::Add, terms)) if terms.contains(&place));
        let amount = is_sum.then(|| value.clone() - &place)?;
        (!amount.mentions(place.root()?)).then_some((place, amount))
    }

    /// Its targets, and the variable that it changes.
    pub fn written(&self) -> impl Iterator<Item = Var> {
        self.targets().iter().copied().chain(self.changed())
    }

    /// Calls `visit` on each occurrence of a variable in its operands, and then on its targets.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        self.operands().iter().for_each(|operand| operand.each_var(visit));
        self.targets().iter().copied().for_each(visit);
    }

    /// Whether it is a draw that may stop the run.
    pub fn is_risky_draw(&self) -> bool {
        use Draw::{Binomial, Choose, Discrete, Geometric, Hypergeometric, Uniform};
        let Action::Draw(_, draw, operands) = &self.action else { return false };
        let numbers: Option<Vec<_>> = operands.iter().map(Expr::number).collect();
        matches!(draw, Uniform | Binomial | Geometric | Hypergeometric | Discrete | Choose)
            && !numbers.is_some_and(|numbers| draw.admits(&numbers))
    }
}

impl Draw {
    /// The draw that has the same outcomes, and stops the run where this one has a precondition.
    pub fn checked(self) -> Self {
        match self {
            Self::Hits => Self::Binomial,
            Self::Dealt => Self::Hypergeometric,
            other => other,
        }
    }

    /// Whether these operands are valid.
    pub fn admits(self, operands: &[&meanwhile_ir::Rational]) -> bool {
        use meanwhile_ir::Rational;
        let is_probability = |p: &Rational| !p.is_negative() && *p <= Rational::ONE;
        match (self, operands) {
            (Self::Uniform | Self::Choose, [low, high]) => low <= high,
            (Self::Binomial, [trials, p]) => !trials.is_negative() && is_probability(p),
            (Self::Geometric, [p]) => p.is_positive() && is_probability(p),
            (Self::Hypergeometric, [all, rest @ ..]) => {
                rest.iter().all(|some| !some.is_negative() && some <= all)
            }
            (Self::Discrete, _) => {
                let chances = || operands.iter().step_by(2).map(|&p| p.clone());
                chances().all(|p| is_probability(&p)) && chances().sum::<Rational>().is_one()
            }
            _ => true,
        }
    }
}

impl Remark {
    /// A reason to refuse the program.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None, is_error: true }
    }

    /// Something that has a meaning, but perhaps not the intended one.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(span, message) }
    }

    /// Adds advice.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// Calls `visit` on every statement, nested ones too, in the order of the text.
pub fn each_stmt<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks().iter().for_each(|inner| each_stmt(inner, visit));
    }
}

/// The number of statements, nested ones too.
pub fn size(block: &[Stmt]) -> usize {
    let mut size = 0;
    each_stmt(block, &mut |_| size += 1);
    size
}
