//! What the analysis finds for a function.

use std::collections::BTreeMap;
use std::rc::Rc;

use meanwhile_hir::Remark;
use meanwhile_ir::Span;

use super::primitives::Operation;
pub use super::types::InstanceId;
use super::types::{Cell, Ty};
use crate::python::resolve::{Function, Time};

/// A value of the module: the initializer that gives it, and its name. A default has no name.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct GlobalId {
    pub initializer: usize,
    pub name: Option<String>,
}

pub struct Instance<'m> {
    pub function: &'m Function,
    pub time: Time,
    /// The instance of the function around it, if it uses the variables of that.
    pub outer: Option<InstanceId>,
    /// The instance whose call it was made for.
    pub caller: Option<InstanceId>,
    /// How many callers it has, one behind the other.
    pub depth: usize,
    /// For the library's code, the place of the user's call and what that has called.
    pub blame: Option<(Span, Rc<str>)>,
    /// The initializer that it is.
    pub initializer: Option<usize>,
    /// Whether it serves every call with these types. If not, it serves one place in the text.
    pub is_shared: bool,
    pub is_recursive: bool,
    pub variables: Vec<Cell>,
    pub result: Cell,
    pub yielded: Cell,
    /// By the numbers of its expressions: their types, the cases of calls, and the values of the
    /// module that are read or assigned. A fault refuses the program once the expression is evaluated.
    pub types: Vec<Ty<'m>>,
    pub calls: BTreeMap<usize, Call<'m>>,
    pub reads: BTreeMap<usize, GlobalId>,
    pub writes: BTreeMap<usize, GlobalId>,
    pub faults: BTreeMap<usize, Remark>,
}

/// A call. Its operands are the callee and then the arguments, with starred ones taken apart.
pub struct Call<'m> {
    pub operands: Vec<Ty<'m>>,
    pub cases: Vec<Case<'m>>,
}

pub struct Case<'m> {
    /// The operands that it tells apart, each with the position of its atom in this case.
    pub atoms: Vec<(usize, usize)>,
    pub target: Target<'m>,
    pub result: Ty<'m>,
}

pub enum Target<'m> {
    /// A primitive, with the types to which the arguments are converted.
    Primitive(Operation, Vec<Ty<'m>>),
    /// A function, with where each of its parameters comes from and the type of that.
    Function(InstanceId, Vec<(Source, Ty<'m>)>),
    Raise(Option<&'static str>),
    Refuse(Remark),
}

#[derive(Clone)]
pub enum Source {
    Operand(usize),
    /// Its type says what its value is.
    Known,
    Global(GlobalId),
    Variable(InstanceId, usize),
    /// This part of the callee's environment.
    Captured(usize),
    /// A tuple of these operands.
    Rest(Vec<usize>),
    /// A tuple of pairs, each of a keyword and this operand.
    Keywords(Vec<usize>),
}
