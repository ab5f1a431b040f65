//! The reader of Python. `docs/python.md` says what it reads, and `docs/python-reader.md` how.
//!
//! | folder | job |
//! |---|---|
//! | `file` | what the text says: its tree, its names and its variables |
//! | `model` | values, their shapes, and what one pass tells the next |
//! | `lower` | one pass from the tree to statements |
//! | `finish` | checks and tidies the statements of the last pass |
//!
//! `start` picks the entry. Here its arguments are matched with the values that the user gives.

mod file;
mod finish;
mod lower;
mod model;
mod start;

use itertools::Itertools;
use meanwhile_ir::{Expr, Program, Rational, VariableKind};

use crate::decode::check_size;
use crate::{Diagnostics, Note, Severity, Source, limits};
use file::module::Module;
use file::parse::Tree;
use lower::Shared;
use lower::entry::{Lowered, Start, lower};
use start::Entry;
pub use start::is_python;

/// A function of a Python file, as a program whose first procedure is the entry.
pub struct Trial {
    pub program: Program,
    /// What the function returns, in terms of the integer that the procedure does.
    pub result: Expr,
    /// The entry, in the form that leads to this program again.
    pub entry: String,
    pub call: Call,
}

/// How the entry of a Python file is called.
#[derive(Debug, Clone, Default)]
pub struct Call {
    /// The call as an answer shows it, such as `spin(wheel=[1, 2, 5], target)`.
    pub text: String,
    /// The parameters that are no inputs, since they were given these values.
    pub fixed: Vec<(String, String)>,
    /// The defaults of the inputs.
    pub defaults: Vec<(String, Rational)>,
}

/// Reads the function that `entry` names, or else the only one that could be meant.
///
/// `at` has the values that the answer is wanted for. One that no input can take, such as a list,
/// is made a part of the program. So are all, if the function cannot be read without them.
pub fn read(
    source: &Source,
    entry: Option<&str>,
    at: Option<&[(String, String)]>,
    warnings: &mut Diagnostics,
) -> Result<Trial, Diagnostics> {
    check_size(&source.name, source.text.len())?;
    let error = |note| Diagnostics::error(source, note);
    let tree = Tree::of(&source.text).map_err(error)?;
    let module = Module::of(&tree);
    let mut entry = Entry::of(&module, entry).map_err(error)?;
    let mut work = limits::PYTHON_WORK;
    let mut attempt = |entry: &Entry| attempt(source, &module, entry, &mut work);

    let given = at
        .unwrap_or_default()
        .iter()
        .filter(|(name, _)| entry.is_open(name))
        .cloned()
        .collect_vec();
    given
        .iter()
        .filter(|(_, text)| text.parse::<Rational>().is_err())
        .for_each(|pair| entry.fix(pair));
    let mut lowered = match attempt(&entry) {
        Err(errors) if given.iter().any(|(name, _)| entry.is_open(name)) => {
            given.iter().for_each(|pair| entry.fix(pair));
            attempt(&entry).map_err(|_| errors)
        }
        lowered => lowered,
    }?;
    while let Some(misfit) = at.and_then(|_| misfit(&entry, &lowered, &given)) {
        entry.fix(&misfit);
        lowered = attempt(&entry)?;
    }

    let Lowered { program, result, defaults, warnings: mut notes } = lowered;
    for place in &module.unknown_stars {
        notes
            .push(Note::new(*place, "this import is taken to replace no name that the trial uses"));
    }
    warnings.append(notes.place(Severity::Warning, source));
    let inputs = inputs(&program).map(|variable| variable.name.as_str()).collect_vec();
    let call = Call { text: entry.shown(&inputs), fixed: entry.fixed.clone(), defaults };
    Ok(Trial { program, result, entry: entry.text(), call })
}

fn attempt(
    source: &Source,
    module: &Module,
    entry: &Entry,
    work: &mut usize,
) -> Result<Lowered, Diagnostics> {
    let text = entry.text();
    let call = entry.parsed().map_err(|note| Diagnostics::error(source, note))?;
    let keywords = call.iter().flat_map(|call| &call.arguments.keywords);
    let fixed =
        keywords.filter_map(|keyword| Some((keyword.arg.as_deref()?, &keyword.value))).collect();
    let mut shared = Shared {
        module,
        text: &source.text,
        known: Default::default(),
        work: *work,
        variables: Default::default(),
    };
    let lowered = lower(&mut shared, &Start { function: entry.function, fixed, text: &text });
    *work = shared.work;
    lowered.map_err(|errors| errors.place(Severity::Error, source))
}

fn inputs(program: &Program) -> impl Iterator<Item = &meanwhile_ir::Variable> {
    let vars = program.procedures[0]
        .parameters
        .iter()
        .copied()
        .chain(program.vars_of(VariableKind::Param));
    vars.map(|var| program.variable(var))
}

/// A parameter whose given value or default no input takes, with that value.
fn misfit(
    entry: &Entry,
    lowered: &Lowered,
    given: &[(String, String)],
) -> Option<(String, String)> {
    let defaults = lowered.defaults.iter().map(|(name, value)| (name.clone(), value.to_string()));
    given.iter().cloned().chain(defaults).unique_by(|(name, _)| name.clone()).find(
        |(name, text)| {
            let input = inputs(&lowered.program).find(|variable| variable.name == *name);
            let fits =
                input.zip(text.parse::<Rational>().ok()).is_some_and(|(input, value)| match input
                    .kind
                {
                    VariableKind::Param => value.is_positive() && value < Rational::ONE,
                    _ => {
                        let is_above = input.least.as_ref().is_none_or(|least| value >= *least);
                        value.is_integer()
                            && is_above
                            && input.greatest.as_ref().is_none_or(|most| value <= *most)
                    }
                });
            entry.is_open(name) && !fits
        },
    )
}
