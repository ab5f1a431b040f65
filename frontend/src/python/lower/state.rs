//! What the reader keeps track of during one pass.

use std::rc::Rc;

use meanwhile_ir::{ArrayId, Expr, Procedure, ProcedureId, Rational, Span, Var};

use crate::python::file::variables::Variables;
use crate::python::model::knowledge::Tally;
use crate::python::model::shape::Shape;
use crate::python::model::value::{Kind, ListId, Site, Value};

/// Why a piece of text gives no value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// It is not read, and an error says why.
    Refused,
    /// No run gets past it: each returns, breaks or raises an exception.
    Stops,
}

pub type Read<T> = Result<T, Halt>;

/// Whether a walk over a collection must keep its order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Any,
    Kept,
    /// It is kept, and each test for another round is a step, as in a `for`.
    Statement,
}

/// A moment in a pass, for finding out what has been overwritten since.
#[derive(Clone, Copy)]
pub struct Mark {
    pub statements: usize,
    pub clock: usize,
}

/// The names of one call, or of one comprehension.
pub struct Frame<'a> {
    pub variables: Rc<Variables<'a>>,
    pub slots: Vec<Slot<'a>>,
    /// The targets of a comprehension.
    pub targets: Vec<(&'a str, Option<Value<'a>>)>,
    /// The frame of the text around it, unless that is the module.
    pub parent: Option<usize>,
    pub procedure: ProcedureId,
    pub site: Site,
}

/// A variable of one call.
#[derive(Clone)]
pub enum Slot<'a> {
    /// Its name stands for this value, once it is bound.
    Value(Option<Value<'a>>),
    /// It is stored, perhaps with a flag that says whether it is bound.
    Place(PlaceId, Option<Var>),
}

#[derive(Clone, Copy)]
pub struct PlaceId(pub usize);

/// Storage for the values that meet in a variable, or in the result of a call or a choice.
pub struct Place {
    pub site: Site,
    /// Its name, unless it is a temporary.
    pub name: Option<String>,
    pub owner: Owner,
    pub shape: Shape,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy)]
pub enum Cell {
    Integer(Var),
    List(ListId),
    Real(usize),
}

/// Who may give a place or a list another value while the old one is still in use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Nobody,
    /// The function whose variable it is.
    Function,
    /// That function, and those that it calls.
    Anyone,
}

/// A stored collection. Which parts it has depends on what is asked of it.
#[derive(Clone)]
pub struct List {
    pub site: Site,
    pub kind: Kind,
    pub name: String,
    pub owner: Owner,
    pub layout: Layout,
    pub length: Var,
    /// The length of its columns, which is less than its own if it keeps only a tail.
    pub kept: Var,
    pub element: Shape,
    /// An array for each integer of an element.
    pub columns: Vec<ArrayId>,
    pub tallies: Vec<(Tally, Var)>,
    pub marks: Marks,
    /// After a shuffle, 1 at each position whose element is not yet decided, and their number.
    pub undecided: Option<(ArrayId, Var)>,
    /// The clock when it was last made anew, changed, made shorter, and had a position decided.
    pub made_at: usize,
    pub changed_at: usize,
    pub shrunk_at: usize,
    pub decided_at: usize,
}

/// What `lists::symmetry` knows of a list.
#[derive(Clone)]
pub struct Marks {
    /// How many different elements it has, or how many of its flags are not as they began.
    pub count: Var,
    /// The outcomes that its draws can have, and whether they are labels.
    pub range: Option<(Expr, Expr, bool)>,
    /// The draw that was last used with it.
    pub last: Option<usize>,
    /// The constant that it was filled with, and its length.
    pub fill: Option<(Rational, Expr)>,
    pub has_grown: bool,
    /// Whether its count was taken over from another list, whose draws are not its own.
    pub is_copied: bool,
}

/// A uniform draw whose range is the same throughout a run.
#[derive(Clone)]
pub struct Uniform {
    pub outcome: Var,
    pub twin: Var,
    pub low: Expr,
    pub high: Expr,
    /// The innermost loop around the draw.
    pub round: usize,
    /// The list that uses the twin.
    pub list: Option<ListId>,
}

/// What the columns of a list hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// The elements in their order.
    Whole,
    /// The elements in rising order, so that runs which differ only in their order have one state.
    Bag,
    /// At most so many of the last elements.
    Tail(usize),
}

/// The outcome of `random()`, of which only as much is drawn as comparisons ask for.
#[derive(Clone)]
pub struct Real {
    pub site: Site,
    /// The innermost loop around the draw.
    pub round: usize,
    pub comparisons: usize,
    /// Whether a name or a variable has it.
    pub is_held: bool,
    pub owner: Owner,
    /// How many of its thresholds lie at or below it, if they are constant.
    pub cell: Var,
    /// Else the ends of the interval that it is known to lie in.
    pub ends: [PlaceId; 2],
}

/// A call whose body is being read.
pub struct Call<'a> {
    pub function: usize,
    pub exit: Exit<'a>,
    /// For each loop around the statement at hand, the flags of its `break` and its `continue`.
    pub loops: Vec<[Var; 2]>,
}

/// What a `return` does.
#[derive(Clone)]
pub enum Exit<'a> {
    /// It ends the run.
    Entry,
    /// It leaves this recursive procedure.
    Routine(usize),
    /// It leaves a body that stands in the place of its call.
    Inline { flag: Var, site: Site, place: PlaceId, value: Option<Value<'a>> },
}

/// A recursive function, which becomes a procedure.
#[derive(Clone)]
pub struct Routine {
    pub site: Site,
    pub id: ProcedureId,
    /// For each list among the arguments, the global one that carries it and the callee's own.
    pub lists: Vec<[ListId; 2]>,
    /// The globals that carry the result, but for its first integer.
    pub result: PlaceId,
    pub procedure: Option<Procedure>,
}

/// A name of the module that is no constant, which matters only if its value is used.
pub struct Watch<'a> {
    pub name: &'a str,
    /// Where it is first used.
    pub used_at: Span,
    /// The variables that hold it.
    pub variables: Vec<Var>,
    /// Where the collections in it that are not stored were made.
    pub origins: Vec<Site>,
    /// Where it is changed, each with the start of that statement of the module.
    pub changes: Vec<(Span, usize)>,
}
