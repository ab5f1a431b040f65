//! Values for a program's inputs, and the test that they lie where a bound holds.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use meanwhile_frontend::{limits, normal_name};
use meanwhile_ir::{Expr, Rational, Var, Variable, VariableKind};

use super::stack::deep;
use super::{Problem, Value};
use meanwhile_ir::point::{EvaluationError, evaluate};

/// Values for inputs, by name.
///
/// ```
/// use meanwhile::{Inputs, Rational};
///
/// let inputs: Inputs = "n=10, p=0.25".parse()?;
/// assert_eq!(inputs, Inputs::new().with("n", 10).with("p", Rational::new(1, 4)));
/// # Ok::<(), meanwhile::InputsError>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Inputs(BTreeMap<String, Rational>);

/// Why some [`Inputs`] cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InputsError {
    /// The text is not of the form `n=10,x=-3`.
    #[error("{0}")]
    Malformed(String),
    /// The program has no input of this name.
    #[error("`{name}` is not an input; {}", listing(inputs))]
    #[non_exhaustive]
    Unknown {
        /// The name that was given.
        name: String,
        /// The inputs that there are.
        inputs: Vec<String>,
    },
    /// These inputs are needed and have no value.
    #[error("no value is given for `{}`", .0.join("`, `"))]
    Missing(Vec<String>),
    /// A value lies outside its input's type or range.
    #[error("`{name}` must be {range}")]
    #[non_exhaustive]
    OutOfRange {
        /// The input.
        name: String,
        /// What it can be.
        range: String,
    },
    /// The values break this assumption, so no bound speaks of them.
    #[error("the values do not meet the assumption `{0}`")]
    NotAssumed(String),
    /// The arithmetic is beyond a limit.
    #[error("{0}")]
    Incomputable(String),
}

fn listing(inputs: &[String]) -> String {
    match inputs {
        [] => "the program has none".to_owned(),
        _ => format!("the program has `{}`", inputs.join("`, `")),
    }
}

impl Inputs {
    /// No values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the value of one input.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Rational>) -> Self {
        self.0.insert(normal_name(name).to_string(), value.into());
        self
    }

    /// The value of one input.
    pub fn get(&self, name: &str) -> Option<&Rational> {
        self.0.get(&normal_name(name).to_string())
    }

    /// Each name with its value, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Rational)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Whether no input has a value.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromStr for Inputs {
    type Err = InputsError;

    /// Reads `n=10,x=-3,p=1/3`. `true` and `false` stand for 1 and 0.
    fn from_str(text: &str) -> Result<Self, InputsError> {
        let mut inputs = Self::new();
        for part in text.split(',').map(str::trim).filter(|part| !part.is_empty()) {
            let (name, value) = assignment(part).map_err(InputsError::Malformed)?;
            if inputs.get(name).is_some() {
                return Err(InputsError::Malformed(format!("`{name}` is given twice")));
            }
            inputs = inputs.with(name, value);
        }
        Ok(inputs)
    }
}

fn assignment(text: &str) -> Result<(&str, Rational), String> {
    let (name, value) = (text.split_once('=').map(|(name, value)| (name.trim(), value.trim())))
        .filter(|(name, _)| !name.is_empty())
        .ok_or_else(|| format!("expected a name and a value, as in `n=10`, but found `{text}`"))?;
    let value = match value {
        "true" => Rational::ONE,
        "false" => Rational::ZERO,
        _ if value.len() > limits::DIGITS => {
            return Err(format!("`{name}` has more than the limit of {} digits", limits::DIGITS));
        }
        _ => value.replace('−', "-").parse().map_err(|why| format!("in `{text}`: {why}"))?,
    };
    Ok((name, value))
}

impl fmt::Display for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().map(|(name, value)| format!("{name} = {value}")).format(", ").fmt(f)
    }
}

/// Inputs that were matched with a problem's variables, and lie in their ranges.
pub(super) struct State<'a> {
    problem: &'a Problem,
    values: BTreeMap<Var, Rational>,
}

impl Problem {
    /// Fails unless each value is for an input, lies in its range, and meets the assumption.
    pub fn validate(&self, inputs: &Inputs) -> Result<(), InputsError> {
        deep(|| self.state(inputs)?.assumed().map(drop))
    }

    pub(super) fn state(&self, inputs: &Inputs) -> Result<State<'_>, InputsError> {
        let vars: BTreeMap<_, _> = self.inputs().into_iter().zip(self.task().inputs()).collect();
        let mut state = State { problem: self, values: BTreeMap::new() };
        for (name, value) in inputs.iter() {
            let var = *vars.get(name).ok_or_else(|| InputsError::Unknown {
                name: name.to_owned(),
                inputs: self.inputs().into_iter().map(String::from).collect(),
            })?;
            if let Some(range) = broken_range(self.program().variable(var), value) {
                return Err(InputsError::OutOfRange { name: name.to_owned(), range });
            }
            state.values.insert(var, value.clone());
        }
        Ok(state)
    }
}

/// The variable's range in words, if the value lies outside it.
fn broken_range(variable: &Variable, value: &Rational) -> Option<String> {
    if variable.kind == VariableKind::Param {
        let inside = value.is_positive() && *value < Rational::ONE;
        return (!inside).then(|| "strictly between 0 and 1".to_owned());
    }
    match (&variable.least, &variable.greatest) {
        _ if !value.is_integer() => Some("an integer".to_owned()),
        (Some(least), _) if value < least => Some(format!("at least {least}")),
        (_, Some(greatest)) if value > greatest => Some(format!("at most {greatest}")),
        _ => None,
    }
}

impl State<'_> {
    pub(super) fn values(&self) -> &BTreeMap<Var, Rational> {
        &self.values
    }

    /// The state, if it meets the problem's assumption.
    pub(super) fn assumed(self) -> Result<Self, InputsError> {
        let problem = self.problem;
        let assumed = self.value_of(&Expr::Bracket(Box::new(problem.task().assume.clone())))?;
        match assumed.exact() {
            Some(holds) if holds.is_one() => Ok(self),
            _ => Err(InputsError::NotAssumed(problem.assumption().unwrap_or_default().to_owned())),
        }
    }

    pub(super) fn value_of(&self, expr: &Expr) -> Result<Value, InputsError> {
        let mut read = Vec::new();
        expr.each_var(&mut |var| read.push(var));
        self.values_of(read)?;
        evaluate(expr, |var| self.values[&var].clone())
            .map(Value::new)
            .map_err(|why: EvaluationError| InputsError::Incomputable(why.to_string()))
    }

    pub(super) fn values_of(&self, vars: Vec<Var>) -> Result<Vec<Rational>, InputsError> {
        let missing = vars.iter().filter(|var| !self.values.contains_key(var)).unique();
        let names = missing.map(|var| self.problem.program().variable(*var).name.clone());
        match names.collect_vec() {
            names if names.is_empty() => Ok(vars.iter().map(|v| self.values[v].clone()).collect()),
            names => Err(InputsError::Missing(names)),
        }
    }
}
