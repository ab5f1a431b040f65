//! One pass from the syntax tree to statements of the typed program.
//!
//! It works out what is fixed when the file is read, and emits statements for the rest. The body of
//! a function stands in the place of each call, unless the function is recursive.
//!
//! | files | read or build |
//! |---|---|
//! | `entry`, `calls`, `recursion` | the entry and its inputs, calls, and procedures |
//! | `statements`, `expressions`, `names`, `globals` | the text, and what its names stand for |
//! | `control` | branches, loops, early exits and exceptions |
//! | `places`, `cells` | variables, and values as the integers in them |
//! | `numbers`, `fractions`, `reals` | arithmetic, and the outcomes of `random()` |
//! | `operators`, `compare`, `text` | operators on values of any type, and strings |
//! | `lists/` | collections, and walks over them |
//! | `library/` | what is built in, the methods of collections, `random`, `math` and numpy |

mod calls;
mod cells;
mod compare;
mod control;
pub mod entry;
mod expressions;
mod fractions;
mod globals;
mod library;
mod lists;
mod names;
mod numbers;
mod operators;
mod places;
mod prelude;
mod reals;
mod recursion;
mod state;
mod statements;
mod text;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::mem;
use std::rc::Rc;

use meanwhile_ir::{Array, ProcedureId, Span, Stmt, StmtKind, Var, Variable, VariableKind, fuse};

use super::file::module::Module;
use super::file::variables::Variables;
use super::finish::aliases::Event;
use super::model::knowledge::Knowledge;
use super::model::value::{Site, Value};
use crate::build::Builder;
use crate::{Note, limits};
use state::{Call, Frame, Halt, List, Mark, Place, Read, Real, Routine, Slot, Uniform, Watch};

/// What all passes share.
pub struct Shared<'a> {
    pub module: &'a Module<'a>,
    pub text: &'a str,
    pub known: Knowledge<'a>,
    /// What is left of [`limits::PYTHON_WORK`].
    pub work: usize,
    /// The variables of each function that has been looked at.
    pub variables: HashMap<usize, Rc<Variables<'a>>>,
}

pub struct Reader<'a, 's> {
    module: &'a Module<'a>,
    text: &'a str,
    known: &'s mut Knowledge<'a>,
    work: &'s mut usize,
    variables: &'s mut HashMap<usize, Rc<Variables<'a>>>,
    code: Builder<'static>,

    /// The place of the text at hand.
    span: Span,
    /// The text at hand if it is not the file's, and the place to blame for it.
    foreign: Option<(&'a str, Span)>,
    /// The site of the call at hand, and how many sites each span in a call has had.
    context: Site,
    sites: HashMap<(Site, Span, &'static str), usize>,
    /// The frame at hand, or none for the module.
    frame: Option<usize>,
    calls: Vec<Call<'a>>,
    /// How deep the text at hand is nested, the clock at the start of the innermost loop, and
    /// how often it is written out.
    depth: usize,
    round: usize,
    copies: usize,
    /// The statements of the source so far, and the changes to lists.
    statements: usize,
    clock: usize,

    frames: Vec<Frame<'a>>,
    places: Vec<Place>,
    lists: Vec<List>,
    reals: Vec<Real>,
    uniforms: Vec<Uniform>,
    /// The variables that hold the outcome of one of those, each with the constant that it adds.
    outcomes: HashMap<Var, (usize, i64)>,
    arrays: Vec<Array>,
    events: Vec<Event>,
    /// The variables that may be assigned while an earlier value of them is still in use.
    changing: HashSet<Var>,
    /// How often each exit has been taken.
    exits: HashMap<Var, usize>,
    /// The entry's parameters, which nothing assigns.
    inputs: Vec<Var>,

    /// The names of the module that have been read, or `None` while one is.
    globals: HashMap<&'a str, Option<Slot<'a>>>,
    /// The first value of each, from the assignments that have been read.
    unpacked: Vec<(&'a str, Value<'a>)>,
    defaults: HashMap<usize, Value<'a>>,
    /// The statements that give them their values, which run first.
    prelude: Vec<Stmt>,
    is_in_prelude: bool,
    watches: Vec<Watch<'a>>,
    /// The starts of the module's functions that the entry reaches.
    reached: BTreeSet<usize>,
    routines: Vec<Routine>,
    result: entry::Outcome,
    has_noted_rounding: bool,
}

impl<'a, 's> Reader<'a, 's> {
    fn new(shared: &'s mut Shared<'a>, span: Span) -> Self {
        let mut code = Builder::new();
        code.procedure = Some(ProcedureId(0));
        Self {
            module: shared.module,
            text: shared.text,
            known: &mut shared.known,
            work: &mut shared.work,
            variables: &mut shared.variables,
            code,
            span,
            foreign: None,
            context: Site::default(),
            sites: HashMap::new(),
            frame: None,
            calls: Vec::new(),
            depth: 0,
            round: 0,
            copies: 1,
            statements: 0,
            clock: 0,
            frames: Vec::new(),
            places: Vec::new(),
            lists: Vec::new(),
            reals: Vec::new(),
            uniforms: Vec::new(),
            outcomes: HashMap::new(),
            arrays: Vec::new(),
            events: Vec::new(),
            changing: HashSet::new(),
            exits: HashMap::new(),
            inputs: Vec::new(),
            globals: HashMap::new(),
            unpacked: Vec::new(),
            defaults: HashMap::new(),
            prelude: Vec::new(),
            is_in_prelude: false,
            watches: Vec::new(),
            reached: BTreeSet::new(),
            routines: Vec::new(),
            result: entry::Outcome::default(),
            has_noted_rounding: false,
        }
    }

    /// Reads the text at a place.
    fn at<T>(&mut self, span: Span, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let outer = mem::replace(&mut self.span, self.foreign.map_or(span, |(_, blamed)| blamed));
        self.depth += 1;
        let result = match self.depth > limits::HEIGHT {
            true => self.refuse(format!("this lies deeper than the limit of {}", limits::HEIGHT)),
            false => self.spend(1).and_then(|()| read(self)),
        };
        self.depth -= 1;
        self.span = outer;
        result
    }

    fn spend(&mut self, work: usize) -> Read<()> {
        fuse::charge(work);
        *self.work = self.work.saturating_sub(work);
        if *self.work > 0 {
            return Ok(());
        }
        let limit = limits::PYTHON_WORK;
        let note =
            Note::unplaced(format!("reading this takes more than the limit of {limit} steps"));
        self.refuse_note(note.help("each call of a function that is not recursive is written out"))
    }

    /// A site at the place at hand.
    fn site(&mut self, purpose: &'static str) -> Site {
        let earlier = self.sites.entry((self.context, self.span, purpose)).or_default();
        *earlier += 1;
        self.known.site(self.context, self.span, purpose, *earlier)
    }

    fn emit(&mut self, kind: StmtKind) {
        *self.work = self.work.saturating_sub(1);
        self.code.emit(kind, self.span);
    }

    /// Runs `read`, and gives the statements that it emits instead of emitting them.
    fn capture<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = mem::take(&mut self.code.emitted);
        let result = read(self);
        (mem::replace(&mut self.code.emitted, outer), result)
    }

    fn mark(&self) -> Mark {
        Mark { statements: self.code.emitted.len(), clock: self.clock }
    }

    fn procedure(&self) -> ProcedureId {
        self.code.procedure.unwrap_or(ProcedureId(0))
    }

    /// A new variable, which is a temporary unless it has a name.
    fn variable(&mut self, name: Option<String>) -> Var {
        match name {
            Some(name) => {
                self.code.add_variable(Variable::new(name, VariableKind::Local(self.procedure())))
            }
            None => self.code.temporary(),
        }
    }

    fn refuse<T>(&mut self, message: impl Into<String>) -> Read<T> {
        self.refuse_note(Note::new(self.span, message))
    }

    fn refuse_with<T>(&mut self, message: impl Into<String>, help: impl Into<String>) -> Read<T> {
        self.refuse_note(Note::new(self.span, message).help(help))
    }

    fn refuse_note<T>(&mut self, note: Note) -> Read<T> {
        self.code.error(note);
        Err(Halt::Refused)
    }

    /// Refuses what is done with a value, as in "the length of".
    fn refuse_for<T>(&mut self, what: &str, value: &Value<'a>) -> Read<T> {
        let input = match value {
            Value::Number(number) if number.traits.inputs.is_power_of_two() => {
                self.inputs.get(number.traits.inputs.trailing_zeros() as usize)
            }
            _ => None,
        };
        let help = input.map(|var| {
            let name = &self.code.variable(*var).name;
            format!(
                "`{name}` is read as a number; give it another value with `--at '{name}=[1,2,5]'`"
            )
        });
        let message = format!("{what} {} is not read", self.describe(value));
        self.refuse_note(Note { help, ..Note::new(self.span, message) })
    }

    fn describe(&self, value: &Value<'a>) -> String {
        let words = match value {
            Value::Number(_) => "a number",
            Value::Label(_) if value.is_none() => "`None`",
            Value::Label(_) => "a string",
            Value::Mixed(mixed) if mixed.number.is_some() => "what may be a number or a label",
            Value::Mixed(_) => "a label",
            Value::Items(items) => items.kind.name(),
            Value::List(list) => self.lists[list.0].kind.name(),
            Value::Range(_) => "a range",
            Value::Real { .. } => "a real number from `random()`",
            Value::Optional(..) => "what may be `None`",
            Value::Either(_, values) => return self.describe(&values[0]),
            Value::Iterator(_) => "an iterator",
            Value::Function(_) | Value::Method(..) => "a function",
            Value::Library(path) => return format!("`{path}`"),
            Value::Message => "a string that is put together for printing",
            Value::Unread(what) => what,
        };
        words.to_owned()
    }
}
