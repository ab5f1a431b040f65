//! The reader of Python, a compiler in stages. `docs/python.md` says what it reads, and
//! `docs/python-reader.md` how.
//!
//! | folder | gives |
//! |---|---|
//! | `syntax` | the tree of the text |
//! | `resolve` | each function in a core language, with what each name means |
//! | `infer` | a type for each expression |
//! | `lower` | the high-level program, which the crate `hir` takes on from there |
//! | `library` | the table of what Python and its libraries provide |
//!
//! `entry` picks the function to start in, with `trials`. Here the stages are run, with the values that the user gives.

mod entry;
mod infer;
mod lower;
mod resolve;
pub mod script;
mod syntax;
mod trials;

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_hir::{Emitted, Reduction, Remark};
use meanwhile_ir::{Expr, Program, Rational, VariableKind};

use crate::decode::check_size;
use crate::diagnostics::Notes;
use crate::reductions::allowed;
use crate::{Diagnostics, Note, Severity, Source, limits};
use entry::Entry;
pub use entry::{Candidate, candidate, is_python};
use resolve::{Bindings, Module};
use syntax::parse::Tree;
pub use trials::NO_TRIAL;

/// A stage of the reader, whose outcome can be listed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Each function in the core language.
    Resolved,
    /// The type of each variable.
    Types,
    /// The high-level program.
    Lowered,
    /// That program, simplified and reduced.
    Reduced,
}

/// A function of a Python file, as a program whose first procedure is the entry.
pub struct Trial {
    pub program: Program,
    /// What the function returns, in terms of the integer that the procedure does.
    pub result: Expr,
    /// The entry, in the form that leads to this program again.
    pub entry: String,
    pub call: Call,
    /// The names of the reductions that were applied.
    pub reductions: Vec<String>,
    /// The high-level program before them.
    pub plain: meanwhile_hir::Program,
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

/// What the stages make of an entry.
struct Compiled {
    emitted: Emitted,
    reductions: Vec<Reduction>,
    plain: meanwhile_hir::Program,
    defaults: Vec<(String, Rational)>,
    warnings: Vec<Remark>,
}

/// Reads the function that `entry` names, or else the only one that could be meant.
///
/// `at` has the values that the answer is wanted for. One that no input can take, such as a list,
/// is made a part of the program. So are all, and the defaults, if the function cannot be read
/// without them. Only the named `reductions` are applied, if there are names.
pub fn read(
    source: &Source,
    entry: Option<&str>,
    at: Option<&[(String, String)]>,
    reductions: Option<&[String]>,
    warnings: &mut Diagnostics,
) -> Result<Trial, Diagnostics> {
    check_size(&source.name, source.text.len())?;
    let error = |note| Diagnostics::error(source, note);
    let tree = Tree::of(&source.text).map_err(error)?;
    let bindings = Bindings::of(&tree);
    let mut entry = Entry::of(&bindings, entry).map_err(error)?;
    let allowed = allowed(reductions).map_err(error)?;
    let (mut work, mut defaults) = (limits::PYTHON_WORK, Vec::new());
    let mut attempt = |entry: &Entry, defaults: &mut _| {
        let mut stages = Stages {
            source,
            allowed: &allowed,
            work: &mut work,
            defaults,
            listing: None,
            has_doubts: false,
            escapes: BTreeSet::new(),
        };
        stages.run(&bindings, entry)
    };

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
    let mut compiled = attempt(&entry, &mut defaults);
    for fallback in [given.clone(), texts(&defaults)] {
        if at.is_some() && compiled.is_err() && fallback.iter().any(|(name, _)| entry.is_open(name))
        {
            fallback.iter().for_each(|pair| entry.fix(pair));
            compiled = attempt(&entry, &mut defaults).or(compiled);
        }
    }
    let mut compiled = compiled?;
    while let Some(misfit) = at.and_then(|_| misfit(&entry, &compiled, &given)) {
        entry.fix(&misfit);
        compiled = attempt(&entry, &mut defaults)?;
    }

    let Compiled { emitted, reductions, plain, defaults, warnings: remarks } = compiled;
    let Emitted { program, result } = emitted;
    warnings.append(placed(remarks, Severity::Warning, source));
    let inputs = inputs(&program).map(|variable| variable.name.as_str()).collect_vec();
    let call = Call { text: entry.shown(&inputs), fixed: entry.fixed.clone(), defaults };
    let reductions = reductions.into_iter().map(|reduction| reduction.name().to_owned()).collect();
    Ok(Trial { program, result, entry: entry.text(), call, reductions, plain })
}

/// The text of a stage, for an entry and reductions that a reading has given.
pub fn list(source: &Source, entry: &str, reductions: &[String], stage: Stage) -> Option<String> {
    let tree = Tree::of(&source.text).ok()?;
    let (bindings, allowed) = (Bindings::of(&tree), allowed(Some(reductions)).ok()?);
    let (work, defaults) = (&mut { limits::PYTHON_WORK }, &mut Vec::new());
    let mut stages = Stages {
        source,
        allowed: &allowed,
        work,
        defaults,
        listing: Some((stage, String::new())),
        has_doubts: false,
        escapes: BTreeSet::new(),
    };
    stages.run(&bindings, &Entry::of(&bindings, Some(entry)).ok()?).ok()?;
    stages.listing.map(|(_, text)| text)
}

fn texts(values: &[(String, Rational)]) -> Vec<(String, String)> {
    values.iter().map(|(name, value)| (name.clone(), value.to_string())).collect()
}

fn placed(remarks: Vec<Remark>, severity: Severity, source: &Source) -> Diagnostics {
    let mut notes = Notes::default();
    remarks.into_iter().for_each(|Remark { span, message, help, .. }| {
        notes.push(Note { span: Some(span), message, help })
    });
    notes.place(severity, source)
}

/// One way through the stages.
struct Stages<'a> {
    source: &'a Source,
    allowed: &'a [Reduction],
    /// What is left of the limit on reading.
    work: &'a mut usize,
    /// The defaults of the inputs, which are known even if a later stage fails.
    defaults: &'a mut Vec<(String, Rational)>,
    /// A stage whose text is wanted.
    listing: Option<(Stage, String)>,
    /// Whether the trial mentions a value that the module may change.
    has_doubts: bool,
    /// Where the inner functions start that outlive the variables which they use.
    escapes: BTreeSet<usize>,
}

impl Stages<'_> {
    fn run(&mut self, bindings: &Bindings, entry: &Entry) -> Result<Compiled, Diagnostics> {
        let (text, call) =
            (entry.text(), entry.parsed().map_err(|note| Diagnostics::error(self.source, note))?);
        let (source, call) = (self.source, call.as_ref().map(|call| (text.as_str(), call)));
        let module =
            |runs_changes| Module::new(bindings, &source.text, entry.statement, call, runs_changes);
        // A list of results that the trial only adds to is often filled by code that cannot be read.
        // So the module's changes are run only if the trial turns out to need them.
        let mut compiled = self.compile_with_closures(|| module(false));
        if compiled.is_err() && self.has_doubts {
            compiled = self.compile_with_closures(|| module(true)).or(compiled);
        }
        compiled.map_err(|errors| placed(errors, Severity::Error, source))
    }

    /// Compiles a module, and again as long as more closures turn out to need an environment.
    fn compile_with_closures<'m>(
        &mut self,
        resolve: impl Fn() -> Module<'m>,
    ) -> Result<Compiled, Vec<Remark>> {
        self.escapes.clear();
        let (mut compiled, mut converted) = (self.compile(&resolve()), 0);
        while compiled.is_err() && self.escapes.len() > converted {
            converted = self.escapes.len();
            // Resolving is counted here, at a step for ten bytes, since it may be repeated often.
            *self.work = self.work.saturating_sub(self.source.text.len() / 10);
            let mut module = resolve();
            module.convert_closures(&self.escapes, self.work);
            compiled = self.compile(&module);
        }
        compiled
    }

    fn compile(&mut self, module: &Module) -> Result<Compiled, Vec<Remark>> {
        self.show(Stage::Resolved, module);
        let typed = infer::infer(module, self.work).map_err(|why| vec![why])?;
        self.show(Stage::Types, &typed);
        self.has_doubts = !typed.found.doubts.is_empty();
        self.escapes.extend(&typed.found.escapes.0);
        *self.defaults = typed
            .inputs
            .iter()
            .filter_map(|input| Some((input.name.clone(), input.default.clone()?)))
            .collect();
        let (program, mut warnings) = lower::lower(&typed, self.work).map_err(|why| vec![why])?;
        self.show(Stage::Lowered, &program);
        let reduced = meanwhile_hir::reduce(program, self.allowed)?;
        self.show(Stage::Reduced, &reduced.program);
        let emitted = meanwhile_hir::emit(&reduced.program).map_err(|why| vec![why])?;
        warnings.extend(reduced.warnings);
        Ok(Compiled {
            emitted,
            reductions: reduced.reductions,
            plain: reduced.plain,
            defaults: self.defaults.clone(),
            warnings,
        })
    }

    fn show(&mut self, stage: Stage, outcome: &dyn std::fmt::Display) {
        if let Some((_, text)) = self.listing.as_mut().filter(|(wanted, _)| *wanted == stage) {
            *text = outcome.to_string();
        }
    }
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
    compiled: &Compiled,
    given: &[(String, String)],
) -> Option<(String, String)> {
    given.iter().cloned().chain(texts(&compiled.defaults)).unique_by(|(name, _)| name.clone()).find(
        |(name, text)| {
            let input = inputs(&compiled.emitted.program).find(|variable| variable.name == *name);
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
