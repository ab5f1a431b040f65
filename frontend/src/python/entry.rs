//! Which function a run starts in, and which of its arguments are given once and for all.

use itertools::Itertools;
use ruff_python_ast::{self as ast, Stmt};

use super::resolve::{Bindings, Meaning};
use super::syntax::names::Mentions;
use super::syntax::parse::{self, Tree, span};
use super::trials::{Functions, functions, listing};
use crate::decode::check_size;
use crate::{Note, Source, habits, limits};

pub struct Entry<'a> {
    pub function: &'a ast::StmtFunctionDef,
    /// The number of its statement in the module.
    pub statement: usize,
    /// Each given argument, as Python.
    pub fixed: Vec<(String, String)>,
}

impl<'a> Entry<'a> {
    /// The entry that a text such as `spin` or `spin(wheel=[1, 2])` asks for, or else the only one.
    pub fn of(module: &Bindings<'a>, asked: Option<&str>) -> Result<Self, Note> {
        let asked = match asked {
            Some(asked) => asked,
            None => Functions::of(module).only_trial()?,
        };
        let name = asked.split('(').next().unwrap_or(asked).trim();
        let (function, statement) =
            match module.last(name).map(|last| (&last.meaning, last.statement)) {
                Some((Meaning::Function(function), statement))
                    if module.assignments(name).next().is_none() =>
                {
                    (*function, statement)
                }
                _ if let Some((function, _)) = module.definitions(name).next() => {
                    return Err(Note::new(
                        span(&function.name),
                        format!("the module binds `{name}` to something else too"),
                    ));
                }
                _ => {
                    let names =
                        functions(module).into_iter().map(|def| def.name.as_str()).collect_vec();
                    let help = habits::near_name(name, names.iter().copied()).or_else(|| {
                        (!names.is_empty()).then(|| format!("the file has {}", listing(&names)))
                    });
                    let missing = Note {
                        help,
                        ..Note::unplaced(format!("there is no function `{name}` to start in"))
                    };
                    return Err(module.tree.first_error().cloned().unwrap_or(missing));
                }
            };
        let mut entry = Self { function, statement, fixed: Vec::new() };
        let call = if asked.contains('(') { Some(parsed_call(asked.trim())?) } else { None };
        for keyword in call.iter().flat_map(|call| &call.arguments.keywords) {
            let (parameter, place) =
                (keyword.arg.as_deref().unwrap_or_default(), span(&keyword.value));
            if !entry.is_open(parameter) {
                return Err(Note::unplaced(format!(
                    "`{name}` has no parameter `{parameter}` to give a value"
                )));
            }
            entry
                .fixed
                .push((parameter.to_owned(), asked.trim()[place.start..place.end].to_owned()));
        }
        Ok(entry)
    }

    fn parameters(&self) -> impl Iterator<Item = &'a str> {
        self.function
            .parameters
            .iter_non_variadic_params()
            .map(|parameter| parameter.name().as_str())
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.fixed.iter().find(|(known, _)| known == name).map(|(_, text)| text.as_str())
    }

    /// Whether this is a parameter that has not been given a value.
    pub fn is_open(&self, name: &str) -> bool {
        self.parameters().contains(&name) && self.value(name).is_none()
    }

    pub fn fix(&mut self, argument: &(String, String)) {
        self.fixed.extend(self.is_open(&argument.0).then(|| argument.clone()));
    }

    /// The text that [`Self::of`] takes for this entry.
    pub fn text(&self) -> String {
        if self.fixed.is_empty() { self.function.name.to_string() } else { self.shown(&[]) }
    }

    /// The call with the given arguments and these inputs.
    pub fn shown(&self, inputs: &[&str]) -> String {
        let argument = |name: &str| match self.value(name) {
            Some(text) => Some(format!("{name}={text}")),
            None => inputs.contains(&name).then(|| name.to_owned()),
        };
        format!("{}({})", self.function.name, self.parameters().filter_map(argument).format(", "))
    }

    /// The tree of [`Self::text`], if there are given arguments.
    pub fn parsed(&self) -> Result<Option<ast::ExprCall>, Note> {
        let call = (!self.fixed.is_empty()).then(|| parsed_call(&self.text())).transpose()?;
        match call.as_ref().map_or(0, |call| call.arguments.keywords.len()) == self.fixed.len() {
            true => Ok(call),
            false => Err(malformed(&self.text())),
        }
    }
}

fn parsed_call(text: &str) -> Result<ast::ExprCall, Note> {
    if text.len() > limits::ARGUMENT_BYTES {
        return Err(Note::unplaced(format!(
            "the arguments are longer than the limit of {} bytes",
            limits::ARGUMENT_BYTES
        )));
    }
    // An answer repeats the arguments on one line.
    let call = parse::expression(text).filter(|_| !text.contains(char::is_control));
    let call = call
        .and_then(ast::Expr::call_expr)
        .filter(|call| call.func.is_name_expr() && call.arguments.args.is_empty());
    call.ok_or_else(|| malformed(text))
}

fn malformed(text: &str) -> Note {
    Note::unplaced(format!("`{text}` is no call with named arguments"))
        .help("write it as in `spin(wheel=[1, 2, 5])`")
}

/// The function that a question is about, before it is read.
#[derive(Debug, Clone)]
pub struct Candidate {
    /// Its name.
    pub name: String,
    /// Whether it has a `return` with something other than `None`.
    pub returns_value: bool,
}

/// The function that is `asked` for, or else the only one that could be meant. If no function draws by
/// other means, it is one that uses a class which does.
pub fn candidate(source: &Source, asked: Option<&str>) -> Option<Candidate> {
    check_size(&source.name, source.text.len()).ok()?;
    let tree = Tree::of(&source.text).ok()?;
    let module = &Bindings::of(&tree);
    let by_classes = || Functions::of(module).with_classes().only_trial().ok();
    let asked = asked.or_else(|| Functions::of(module).only_trial().ok()).or_else(by_classes)?;
    let function = Entry::of(module, Some(asked)).ok()?.function;
    let returns_value = Mentions::of(&function.body).returns_value;
    Some(Candidate { name: function.name.to_string(), returns_value })
}

/// Whether a text that is no PWHILE is Python: it parses as that, and has what only Python has.
pub fn is_python(text: &str) -> bool {
    let Ok(tree) = Tree::of(text) else { return false };
    let is_telling = |stmt: &&Stmt| {
        matches!(
            stmt,
            Stmt::Import(_) | Stmt::ImportFrom(_) | Stmt::If(_) | Stmt::While(_) | Stmt::For(_)
        )
    };
    tree.first_error().is_none() && Mentions::of(&tree.statements).statements.iter().any(is_telling)
}
