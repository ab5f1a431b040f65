//! The entry: its parameters, which are the inputs, and its result. Here the passes are made.

use std::mem;

use meanwhile_ir::{Block, Procedure, Program, Span, Variable, VariableKind};

use super::Shared;
use super::prelude::*;
use super::state::Exit;
use crate::diagnostics::Notes;
use crate::python::file::names::dotted;
use crate::python::finish::{self, aliases};
use crate::python::model::knowledge::Knowledge;

/// The most passes over a program. Each but the last has found something new.
const PASSES: usize = 200;

/// A function to start in, and the arguments that are given once and for all.
pub struct Start<'a> {
    pub function: &'a ast::StmtFunctionDef,
    pub fixed: Vec<(&'a str, &'a ast::Expr)>,
    /// The text that those arguments are in.
    pub text: &'a str,
}

/// A program whose first procedure is the entry.
pub struct Lowered {
    pub program: Program,
    /// What the function returns, in terms of the integer that the procedure does.
    pub result: Expr,
    /// The defaults of the inputs, by name.
    pub defaults: Vec<(String, Rational)>,
    pub warnings: Notes,
}

/// What a pass has seen of the entry's result.
#[derive(Default)]
pub struct Outcome {
    denominators: Vec<Expr>,
    /// The global that holds the denominator, if runs differ in that.
    divisor: Option<Var>,
    has_result: bool,
    defaults: Vec<(String, Rational)>,
}

/// Makes passes until one finds nothing new.
pub fn lower<'a>(shared: &mut Shared<'a>, start: &Start<'a>) -> Result<Lowered, Notes> {
    let def = start.function;
    let heading = Span { start: span(&def.name).start, end: span(&*def.parameters).end };
    shared.known = Knowledge::default();
    for _ in 0..PASSES {
        let roles = shared.known.roles;
        shared.known.has_news = false;
        let outcome = Reader::new(shared, heading).pass(start);
        if shared.work == 0 || (!shared.known.has_news && shared.known.roles == roles) {
            return outcome;
        }
        if shared.known.roles != roles {
            shared.known = Knowledge::with(shared.known.roles);
        }
    }
    let mut notes = Notes::default();
    notes.push(Note::new(
        heading,
        format!("the types in this do not settle within the limit of {PASSES} passes"),
    ));
    Err(notes)
}

impl<'a> Reader<'a, '_> {
    fn pass(mut self, start: &Start<'a>) -> Result<Lowered, Notes> {
        let (mut body, parameters) = self.capture(|r| r.enter(start));
        if self.result.denominators != self.known.denominators {
            self.known.denominators.clone_from(&self.result.denominators);
            self.known.has_news = true;
        }
        if self.code.errors.count() == 0 && !self.result.has_result && parameters.is_ok() {
            let note =
                Note::new(self.span, format!("`{}` never returns a number", start.function.name));
            self.code.warnings.push(note.help("a run without a result counts as 0"));
        }
        if parameters.is_err() && self.code.errors.count() == 0 {
            self.code.error(Note::new(self.span, "this function cannot be read"));
        }
        if self.known.has_news || self.code.errors.count() > 0 {
            return Err(self.code.errors);
        }
        body.splice(0..0, mem::take(&mut self.prelude));
        finish::end_in_return(&mut body, self.span);
        let (name, parameters) = (start.function.name.to_string(), parameters.unwrap_or_default());
        let entry = Procedure { name, parameters, body: Block::new(body), span: self.span };
        let routines = self.routines.iter_mut().filter_map(|routine| routine.procedure.take());
        let procedures: Vec<_> = [entry].into_iter().chain(routines).collect();
        self.check_aliases(&procedures);

        let result = over(
            var(Var::RESULT),
            self.result.divisor.map_or_else(|| self.denominator().unwrap_or(integer(1)), var),
        );
        let mut program = self.code.take_program(procedures, mem::take(&mut self.arrays));
        let used = finish::tidy(&mut program, &result);
        self.judge_symmetry(&|var| used.contains(&var));
        self.judge_watches(&|var| used.contains(&var));
        let (defaults, warnings) = (self.result.defaults, self.code.warnings);
        match self.code.errors.count() {
            0 => Ok(Lowered { program, result, defaults, warnings }),
            _ => Err(self.code.errors),
        }
    }

    fn check_aliases(&mut self, procedures: &[Procedure]) {
        let is_global = |list: ListId| {
            self.is_global(self.lists[list.0].length)
                && self.known.needs(self.lists[list.0].site).is_changed
        };
        let found = procedures
            .iter()
            .find_map(|procedure| aliases::misuse(&procedure.body, &self.events, &is_global));
        if let Some((place, list)) = found {
            let name = match self.lists[list.0].name.as_str() {
                "" => "this".to_owned(),
                name => format!("`{name}`"),
            };
            let message = format!(
                "{name} may have been changed through another name, which is not followed here"
            );
            let help = "give each list one name, or copy it with `list(...)` where that is meant";
            self.code.error(Note::new(place, message).help(help));
        }
    }

    /// Reads the entry, and gives the inputs that are parameters of its procedure.
    fn enter(&mut self, start: &Start<'a>) -> Read<Vec<Var>> {
        let function =
            Function { text: Definition::Def(start.function), frame: None, defaults: [].into() };
        let (variables, parameters) = (self.variables_in(&function)?, function.text.parameters());
        // They come first, so that they are the same variables in every pass.
        self.inputs = parameters.iter().map(|_| self.variable(None)).collect();
        let (mut values, mut inputs) = (Vec::new(), Vec::new());
        for (at, parameter) in parameters.iter().enumerate() {
            let name = parameter.name().as_str();
            let value = self.at(span(*parameter), |r| {
                match start.fixed.iter().find(|(known, _)| *known == name) {
                    Some((_, argument)) => r.given(argument, start.text),
                    None => r.input(&function, at),
                }
            })?;
            let input = self.inputs[at];
            let Variable { name: own, kind, .. } = self.code.variable(input);
            inputs.extend((own == name && *kind != VariableKind::Param).then_some(input));
            values.push(value);
        }
        let end = match self.known.is_recursive(function.text.identity()) {
            true => self
                .call_routine(&function, variables, values, false)
                .and_then(|value| self.finish_run(value)),
            false => {
                let site = self.site("entry");
                self.body(&function, variables, values, site, Exit::Entry).0
            }
        };
        if end == Err(Halt::Refused) { Err(Halt::Refused) } else { Ok(inputs) }
    }

    /// An argument that is given in another text, and means what it would in the module.
    fn given(&mut self, argument: &'a ast::Expr, text: &'a str) -> Read<Value<'a>> {
        let place = self.span;
        self.in_prelude(|r| {
            r.foreign = Some((text, place));
            r.expression(argument)
        })
    }

    /// The value of a parameter: an input, unless its default or its annotation is no number.
    fn input(&mut self, function: &Function<'a>, at: usize) -> Read<Value<'a>> {
        let parameter = function.text.parameters()[at];
        let annotation =
            parameter.annotation().and_then(dotted).and_then(|parts| parts.last().copied());
        let default = match (self.default(function, at)?, annotation) {
            (Some(Value::Number(number)), _) if number.constant().is_some() => Some(number),
            (Some(other), _) => return Ok(other),
            (None, Some("Random")) => return Ok(Value::Library("random".into())),
            (None, Some("Generator")) => {
                return Ok(Value::Library("numpy.random.Generator".into()));
            }
            (None, _) => None,
        };
        let (bit, roles) = (1u64.checked_shl(at as u32).unwrap_or(0), self.known.roles);
        let value = default.as_ref().and_then(Number::constant);
        let has_type = |name, flags| {
            annotation == Some(name) || default.as_ref().is_some_and(|d| d.traits.is(flags))
        };
        let is_whole = roles.whole & bit != 0
            || annotation == Some("int")
            || value.is_some_and(|v| *v > Rational::ONE);
        let is_fraction = value.is_some_and(|value| value.is_positive() && *value < Rational::ONE);
        let mut variable =
            Variable::new(parameter.name().as_str(), VariableKind::Local(self.procedure()));
        let traits = if has_type("bool", BOOL) || roles.truth & bit != 0 {
            (variable.least, variable.greatest) = (Some(Rational::ZERO), Some(Rational::ONE));
            Traits::new(BOOL, Some(0))
        } else if is_fraction || (roles.probability & bit != 0 && !is_whole) {
            variable.kind = VariableKind::Param;
            Traits::new(FLOAT, Some(0))
        } else {
            let is_natural = roles.exponent & bit != 0;
            if is_natural {
                variable.least = Some(Rational::ZERO);
                let note =
                    Note::new(self.span, format!("`{}` is taken to be at least 0", variable.name));
                self.code.warnings.push(
                    note.help("it is in an exponent, and a negative one would give a fraction"),
                );
            }
            Traits::new(
                if has_type("float", FLOAT) && !is_whole { FLOAT } else { INT },
                is_natural.then_some(0),
            )
        };
        self.result.defaults.extend(value.map(|value| (variable.name.clone(), value.clone())));
        *self.code.variable_mut(self.inputs[at]) = variable;
        Ok(Number::new(var(self.inputs[at]), Traits { inputs: bit, ..traits }).into())
    }

    /// The denominator of every result, if one will do that only depends on the inputs.
    fn denominator(&self) -> Option<Expr> {
        let constants: Option<Vec<_>> = self.known.denominators.iter().map(constant).collect();
        match (constants, &self.known.denominators[..]) {
            (Some(all), _) => {
                Some(Expr::Number(all.into_iter().fold(Rational::ONE, |a, b| multiple(&a, b))))
            }
            (None, [only]) if self.is_fixed(only) => Some(only.clone()),
            _ => None,
        }
    }

    /// Ends the run with what the entry returns.
    pub(super) fn finish_run(&mut self, value: Value<'a>) -> Read<()> {
        let number = match value {
            Value::Number(number) => number,
            Value::Mixed(Mixed { rank, labels, number: Some(number) })
                if labels.iter().eq([&Label::None]) =>
            {
                self.when(unequal(rank, integer(0)), Self::stop)?;
                number
            }
            _ if value.is_none() => return self.stop(),
            Value::Real { .. } => return self.refuse_real(),
            other => {
                let message =
                    format!("the entry returns {}, which has no mean", self.describe(&other));
                return self
                    .refuse_with(message, "return a number, or a comparison for its probability");
            }
        };
        let (above, below) = self.ratio(&number.expr)?;
        // Any denominator that a run decides stands for all such.
        let noted = if self.is_fixed(&below) { below.clone() } else { var(Var::RESULT) };
        if above != integer(0) && !self.result.denominators.contains(&noted) {
            self.result.denominators.push(noted);
        }
        self.result.has_result = true;
        let result = match self.denominator() {
            Some(common) if constant(&common).and(constant(&below)).is_some() => {
                times(above, over(common, below))
            }
            Some(_) => above,
            None => {
                let divisor =
                    self.result.divisor.unwrap_or_else(|| self.shared(|r| r.variable(None)));
                self.result.divisor = Some(divisor);
                let mut parts = self.lowest_terms(vec![above, below])?;
                self.set(divisor, parts.remove(1));
                parts.remove(0)
            }
        };
        self.emit(StmtKind::Return(result));
        Err(Halt::Stops)
    }
}
