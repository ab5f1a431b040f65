//! The instructions of a function.
//!
//! A frame is one row of slots: two of the machine's own, the parameters, the other variables, and then
//! the operands. Iterators have slots of their own, so there are no operands between statements.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::rc::Rc;

use meanwhile_ir::{Rational, Span};

pub type Name = Rc<str>;

/// The slot of the generator that a frame belongs to.
pub const GENERATOR: usize = 0;
/// The slot of the tuple of cells that its function has captured.
pub const CAPTURED: usize = 1;
/// The slot of the first parameter.
pub const PARAMETERS: usize = 2;

/// A function, the body of a class, or a module. It equals only itself.
#[derive(Debug, Default)]
pub struct Code {
    pub name: Name,
    /// Where it is defined.
    pub span: Span,
    pub is_library: bool,
    pub is_generator: bool,
    /// Whether it is the body of a class.
    pub is_class: bool,
    /// Whether it is the top level of a module of the library.
    pub is_module: bool,
    pub instructions: Vec<Instruction>,
    /// What is known of each instruction.
    pub notes: Vec<Annotation>,
    /// The name of each slot, which is empty for one of the compiler's.
    pub names: Vec<Name>,
    /// The slots that inner functions share, and that so hold a cell.
    pub cells: Vec<usize>,
    /// The name of each captured cell, and whether this or an inner function assigns it.
    pub captured: Vec<(Name, bool)>,
    pub signature: Signature,
    /// The user's statements. One comes before those that it lies in.
    pub statements: Vec<Extent>,
    pub(super) liveness: OnceCell<Vec<Vec<u64>>>,
}

/// The parameters are in this order: by position, by keyword only, `*rest`, `**rest`.
#[derive(Debug, Default)]
pub struct Signature {
    pub position_only: usize,
    pub positional: usize,
    /// The number of those that have a name of their own.
    pub named: usize,
    pub has_rest: bool,
    pub has_keywords: bool,
    /// The parameters that have a default.
    pub defaults: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Annotation {
    pub span: Span,
    /// Where an exception goes on, and the slot that gets it.
    pub handler: Option<(usize, usize)>,
    /// Whether what it loads is only looked at.
    pub only_looks: bool,
    /// Whether it lies in a call to which the order of elements makes no difference.
    pub ignores_order: bool,
    /// For a call of `print`, the text of each expression that each argument shows.
    pub shows: Option<Rc<[Vec<String>]>>,
}

/// The instructions of one statement.
#[derive(Debug, Clone)]
pub struct Extent {
    pub range: Range<usize>,
    pub span: Span,
    pub is_loop: bool,
    /// Whether it is a loop whose rounds differ only by chance, and so not one over settings.
    pub only_counts: bool,
    /// Whether it is a `try` that catches what a program may raise.
    pub catches: bool,
    /// Whether it has a `raise`, or calls `exit`.
    pub may_exit: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    Local(usize),
    /// The cell in this slot.
    Cell(usize),
    /// The cell at this index of those that were captured.
    Captured(usize),
}

#[derive(Debug, Clone)]
pub enum Literal {
    None,
    /// What a variable has after `del`.
    Unset,
    Truth(bool),
    Integer(Rational),
    Float(Rational),
    Text(Name),
    Module(Name),
    Primitive(Name),
    /// A value that is not known, for this reason.
    Unknown(Name),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The `/` of Python 2.
    OldDivide,
    FloorDivide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Matrix,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// Each takes its operands off the frame, the last one from the top, and puts its result there.
#[derive(Debug, Clone)]
pub enum Instruction {
    Literal(Literal),
    Load(Variable),
    Store(Variable),
    /// Starts the variable in this slot anew, with a new cell if it has one.
    Renew(usize),
    /// A name of a module of the library.
    Library(&'static str, Name),
    Pop,
    /// Copies the operand that has so many above it.
    Copy(usize),
    /// Moves the top operand below so many others.
    Sink(usize),
    Attribute(Name),
    /// Takes the value and the owner, and gives `None`.
    SetAttribute(Name),
    Item,
    /// Takes the value, the collection and the index, and gives `None`.
    SetItem,
    DeleteItem,
    /// The operator, and whether it works in place as `+=` does.
    Binary(Operator, bool),
    /// As `Binary`, where the result goes back to the first operand's variable, which may be a counter.
    Count(Operator, bool),
    /// `neg`, `pos` or `invert`.
    Unary(&'static str),
    Compare(Comparison),
    Is,
    /// Takes the element and the collection.
    Contains,
    Not,
    Tuple(usize),
    List(usize),
    /// Takes so many keys and values in turn.
    Dict(usize),
    Slice,
    /// Joins so many strings.
    Join(usize),
    /// Adds to the list in this slot.
    Append(usize),
    /// Gives so many elements, the first on top.
    Unpack(usize),
    /// Takes a callee and so many arguments, of which the last have these keywords.
    Call(usize, Rc<[Name]>),
    /// Takes a callee, a list of arguments, and a list of dicts of keywords.
    Spread,
    /// Takes the defaults, and captures these cells.
    Function(Rc<Code>, Vec<Variable>),
    /// Takes a name, and tuples or dicts of the bases, the members and the keywords.
    Class,
    /// Gives a dict of the variables in these slots that have a value.
    Members(Vec<usize>),
    Iterate,
    /// Gives the next element of the iterator in the slot, or else goes to the exit.
    Next {
        slot: usize,
        exit: usize,
    },
    /// Compares for the test of a `while`. The slot holds `True` before the first test.
    Test {
        comparison: Comparison,
        slot: usize,
        exit: usize,
    },
    /// A loop of the user's starts.
    Enter,
    /// A `break` leaves the loop whose `Next` or `Test` has this slot.
    Leave(usize),
    Jump(usize),
    /// Jumps if the operand has this truth.
    JumpIf(bool, usize),
    Return,
    Yield,
    Raise,
    /// Takes what the entry has returned, as a part of the answer.
    Report,
    /// Stands for what is not read, for this reason.
    Refuse(Name),
    /// The same for what may change anything, so that it cannot be skipped.
    Abandon(&'static str),
}

impl Operator {
    /// Its name in `__add__` and the like.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "add",
            Self::Subtract => "sub",
            Self::Multiply => "mul",
            Self::Divide => "truediv",
            Self::OldDivide => "div",
            Self::FloorDivide => "floordiv",
            Self::Remainder => "mod",
            Self::Power => "pow",
            Self::ShiftLeft => "lshift",
            Self::ShiftRight => "rshift",
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Matrix => "matmul",
        }
    }
}

impl Comparison {
    /// Its name in `__lt__` and the like.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "eq",
            Self::Unequal => "ne",
            Self::Less => "lt",
            Self::AtMost => "le",
            Self::Greater => "gt",
            Self::AtLeast => "ge",
        }
    }

    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal)
    }
}

impl Instruction {
    /// Where it may go other than to the next one.
    pub fn target(&self) -> Option<usize> {
        match self {
            Self::Next { exit, .. } | Self::Test { exit, .. } => Some(*exit),
            Self::Jump(target) | Self::JumpIf(_, target) => Some(*target),
            _ => None,
        }
    }
}

impl Code {
    /// The statements around an instruction, from the inside out.
    pub fn around(&self, at: usize) -> impl DoubleEndedIterator<Item = &Extent> {
        self.statements.iter().filter(move |extent| extent.range.contains(&at))
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Code {}

impl Hash for Code {
    /// Not by its address, so that nothing depends on where memory lies.
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.instructions.len().hash(state);
    }
}
