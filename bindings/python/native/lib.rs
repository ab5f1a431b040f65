//! The native part of the Python package: it puts a request to the library, and hands over the answer.
//! `meanwhile/_native.pyi` has the types, and the rest of the package is written in Python.

mod answer;
mod formula;
mod order;

use std::ffi::OsString;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use meanwhile::solver::Budget;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use answer::Answer;
use order::Order;

/// How often a waiting call lets Python handle its signals.
const GLANCE: Duration = Duration::from_millis(50);

/// Carries out an order.
///
/// The work has a thread of its own, so that this one can answer Ctrl-C at once. The work is then
/// cancelled, which also ends its solver processes.
#[pyfunction]
fn ask(py: Python<'_>, order: Order) -> PyResult<Answer> {
    let (budget, (sender, mut receiver)) = (Budget::unlimited(), mpsc::channel());
    let shared = budget.clone();
    thread::Builder::new()
        .name("meanwhile".to_owned())
        .stack_size(8 << 20)
        .spawn(move || drop(sender.send(order.answer(&shared))))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(GLANCE)) {
            Ok(answer) => return Ok(Answer(answer)),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| budget.cancel())?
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
    py.detach(|| meanwhile::run_command(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Answer>()?;
    module.add_class::<answer::Question>()?;
    module.add_class::<answer::Analysis>()?;
    module.add_class::<answer::Bounds>()?;
    module.add_class::<answer::Computation>()?;
    module.add_class::<answer::Printed>()?;
    module.add_class::<formula::ProvedBound>()?;
    module.add_function(wrap_pyfunction!(ask, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
