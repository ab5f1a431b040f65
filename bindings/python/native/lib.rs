//! The native part of the Python package: it runs a command line in memory, and hands over the reply.
//! `meanwhile/_native.pyi` has the types, and the rest of the package is written in Python.

use std::ffi::OsString;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use meanwhile::cli::{self, Invocation, Passage};
use meanwhile::{Inputs, Outcome};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often a waiting call lets Python handle its signals.
const GLANCE: Duration = Duration::from_millis(50);

/// What a command line gave.
#[pyclass(frozen, module = "meanwhile._native")]
struct Reply(cli::Reply);

#[pymethods]
impl Reply {
    #[getter]
    fn status(&self) -> u8 {
        self.0.status
    }

    #[getter]
    fn output(&self) -> &str {
        &self.0.output
    }

    #[getter]
    fn remarks(&self) -> &str {
        &self.0.remarks
    }

    #[getter]
    fn json(&self) -> String {
        self.0.json.to_string()
    }

    /// The kind, the text and the remark of each passage.
    #[getter]
    fn passages(&self) -> Vec<(&str, &str, &str)> {
        let passages = self.0.passages.iter().map(|passage| match passage {
            Passage::Words { text } => ("words", text.as_str(), ""),
            Passage::Verbatim { text } => ("verbatim", text.as_str(), ""),
            Passage::Formula { latex, remark } => ("formula", latex.as_str(), remark.as_str()),
        });
        passages.collect()
    }

    fn certificate(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| Some(self.0.certificate()?.to_json()))
    }

    /// The bound that stands in a field of the JSON, such as `lower` within `signed`.
    fn bound(&self, within: &str, field: &str) -> Option<ProvedBound> {
        let analysis = self.0.analysis.as_ref()?;
        let bounds = match within {
            "signed" => analysis.bounds().signed()?,
            "elsewhere" => analysis.bounds().elsewhere()?,
            _ => analysis.bounds(),
        };
        let bound = match (field, analysis.outcome()) {
            ("best", Outcome::Unknown(unknown)) => unknown.best(),
            ("lower", _) => bounds.lower(),
            ("bound", _) => bounds.upper(),
            _ => None,
        };
        bound.cloned().map(ProvedBound)
    }
}

/// A bound that the checker has accepted.
#[pyclass(frozen, module = "meanwhile._native")]
struct ProvedBound(meanwhile::Bound);

#[pymethods]
impl ProvedBound {
    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    fn latex(&self) -> String {
        self.0.latex()
    }

    /// Its value at a point such as `n=10,x=-3`, as the JSON would have it.
    fn evaluate(&self, py: Python<'_>, at: &str) -> PyResult<String> {
        let value = py.detach(|| {
            let inputs = if at.is_empty() { Inputs::new() } else { at.parse()? };
            self.0.evaluate(&inputs).map(|value| value.to_string())
        });
        value.map_err(|error| PyValueError::new_err(error.to_string()))
    }
}

/// Runs a command line, on this text in place of its file if one is given.
///
/// The work has a thread of its own, so that this one can answer Ctrl-C at once. The abandoned work
/// unwinds the next time that it reports its progress, which also ends its solver processes.
#[pyfunction]
fn run(py: Python<'_>, arguments: Vec<OsString>, text: Option<String>) -> PyResult<Reply> {
    let is_abandoned = Arc::new(AtomicBool::new(false));
    let is_unwanted = is_abandoned.clone();
    let listener = move |_: &str| {
        if is_unwanted.load(Relaxed) {
            // Unlike `panic!`, this prints nothing.
            resume_unwind(Box::new(()));
        }
    };
    let (sender, mut receiver) = mpsc::channel();
    thread::Builder::new()
        .name("meanwhile".to_owned())
        .stack_size(8 << 20)
        .spawn(move || drop(sender.send(Invocation::new(arguments, text).run(listener))))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(GLANCE)) {
            Ok(reply) => return Ok(Reply(reply)),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| is_abandoned.store(true, Relaxed))?
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "the work broke off because of a bug in meanwhile",
                ));
            }
        }
    }
}

/// The command itself. It prints to this process's streams, and gives the exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Reply>()?;
    module.add_class::<ProvedBound>()?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
