//! A proved bound as Python sees it.

use meanwhile::Inputs;
use meanwhile::ask::{Formula, Operator};
use num_rational::BigRational;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A bound that the checker has accepted.
#[pyclass(frozen, module = "meanwhile._native")]
pub struct ProvedBound(pub meanwhile::Bound);

#[pymethods]
impl ProvedBound {
    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    fn latex(&self) -> String {
        self.0.latex()
    }

    /// Its value at a point such as `n=10,x=-3`.
    fn evaluate(&self, py: Python<'_>, at: &str) -> PyResult<BigRational> {
        let value = py.detach(|| self.0.evaluate(&at.parse::<Inputs>()?));
        Ok(value.map_err(|error| PyValueError::new_err(error.to_string()))?.to_rational().to_big())
    }

    /// A `Fraction`, the name of an input, or the name of an operator with a list of such trees.
    fn tree(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        tree(py, &self.0.formula())
    }
}

fn tree(py: Python<'_>, formula: &Formula) -> PyResult<Py<PyAny>> {
    match formula {
        Formula::Number(value) => value.to_big().into_py_any(py),
        Formula::Input(name) => name.into_py_any(py),
        Formula::Index(name) => ("index", vec![name]).into_py_any(py),
        Formula::Apply(operator, operands) if let Some(name) = name(*operator) => {
            let operands = operands.iter().map(|operand| tree(py, operand));
            (name, operands.collect::<PyResult<Vec<_>>>()?).into_py_any(py)
        }
        _ => Err(PyValueError::new_err("the formula has a part that cannot be converted")),
    }
}

fn name(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Sum => "sum",
        Operator::Product => "product",
        Operator::Negative => "negative",
        Operator::Reciprocal => "reciprocal",
        Operator::Power => "power",
        Operator::Div => "div",
        Operator::Mod => "mod",
        Operator::Min => "min",
        Operator::Max => "max",
        Operator::Abs => "abs",
        Operator::Harmonic => "H",
        Operator::Log2 => "log2",
        Operator::Bracket => "bracket",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Not => "not",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Equal => "==",
        Operator::Unequal => "!=",
        Operator::AtLeast => ">=",
        Operator::Greater => ">",
        Operator::Factorial => "fact",
        Operator::Binomial => "binom",
        Operator::Recurrence => "linrec",
        Operator::SumOver => "sum over",
        Operator::ProductOver => "product over",
        _ => return None,
    })
}
