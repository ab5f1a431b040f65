//! The core language. Nearly all of Python's syntax has become calls of the library's table: `a + b`
//! is `_operators.add(a, b)`, and a comprehension is a generator that `list` is called on.

use meanwhile_hir::Remark;
use meanwhile_ir::{Rational, Span};

/// A `def`, a `lambda`, a comprehension, or a statement of the module that gives names their values.
#[derive(Debug, Default)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Parameter>,
    pub variables: Vec<Variable>,
    /// Every path through it ends in a `return`.
    pub body: Vec<Stmt>,
    /// How many expressions it has, without those of the functions inside it.
    pub expressions: usize,
    /// Whether it is a `def` or a `lambda` of the user's, so that a call of it is a step.
    pub is_users: bool,
    pub is_library: bool,
    pub is_generator: bool,
    /// Whether it uses a variable of a function around it.
    pub captures: bool,
    /// Whether a `def` or a `lambda` inside it does.
    pub has_closures: bool,
    /// The variable of its first parameter, if that is a tuple of the values that it has captured.
    pub environment: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Variable {
    /// Its name, unless it is a temporary or in the library.
    pub name: Option<String>,
    pub is_reassigned: bool,
    /// Whether one call may run the same assignment to it twice.
    pub is_repeated: bool,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub span: Span,
    pub variable: usize,
    pub passing: Passing,
    pub default: Option<Default>,
    /// The names in its annotation. In the library they are the types that it allows.
    pub annotation: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Position,
    Either,
    Keyword,
    /// `*values`, a tuple.
    Rest,
    /// `**values`, a tuple of pairs.
    Keywords,
}

/// A default, which was evaluated when the function was defined.
#[derive(Debug)]
pub enum Default {
    Constant(Constant),
    /// The value that this initializer of the module gives.
    Module(usize),
    /// This variable of the function around it.
    Outer(usize),
    /// This part of the function's environment.
    Captured(usize),
}

#[derive(Debug, Clone)]
pub enum Constant {
    None,
    /// Stands for an argument that is left out, where `None` would mean something.
    Absent,
    Truth(bool),
    Integer(Rational),
    Float(Rational),
    Text(String),
    /// A module, or something in one, as `numpy.random.randint`.
    Path(String),
}

/// A variable of the function at hand, or of one so many levels further out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub levels: usize,
    pub variable: usize,
}

impl Slot {
    /// The same variable from so many functions further out, if it is seen there.
    pub fn outward(self, levels: usize) -> Option<Self> {
        Some(Self { levels: self.levels.checked_sub(levels)?, ..self })
    }
}

#[derive(Debug)]
pub struct Expr {
    /// Its number in its function.
    pub id: usize,
    pub span: Span,
    pub form: Form,
}

impl Expr {
    /// The function that it makes.
    pub fn function_mut(&mut self) -> Option<&mut Function> {
        match &mut self.form {
            Form::Function(function) | Form::Closure(function, _) => Some(function),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum Form {
    Constant(Constant),
    Variable(Slot),
    /// A name of the module. Which binding it means depends on when the code runs.
    Global(String),
    Function(Box<Function>),
    /// A function with the parts of its environment. A variable that no run assigns has no value there.
    Closure(Box<Function>, Vec<Expr>),
    /// An environment, and the position of the part that is read.
    Captured(Box<Expr>, usize),
    /// The callee, and then the arguments.
    Call(Vec<Argument>),
    /// A truth value, what is evaluated if it is true, and what if not.
    If(Box<[Expr; 3]>),
    /// Some statements, and then a value.
    Sequence(Vec<Stmt>, Box<Expr>),
    /// An exception, with its reason unless the program raises it itself.
    Raise(Option<&'static str>),
    Refuse(Remark),
}

#[derive(Debug)]
pub struct Argument {
    pub keyword: Option<String>,
    /// Whether it is a tuple whose parts are the arguments.
    pub is_starred: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub enum Stmt {
    Evaluate(Expr),
    Assign(Slot, Expr),
    AssignGlobal(String, Expr),
    /// Gives a variable a value that nothing reads, where a test keeps it from being read unbound.
    Declare(usize),
    If(Expr, [Vec<Stmt>; 2]),
    /// Statements that an `Exit` with this label leaves.
    Block(usize, Vec<Stmt>),
    Exit(usize),
    Loop(Span, Vec<Stmt>),
    /// Runs the statements with each value of a sequence, a set or a generator in this variable.
    For(usize, Expr, Vec<Stmt>),
    Return(Expr),
    Yield(Expr),
    /// The test of a loop, which counts under the measure `steps`.
    Step(Span),
}
