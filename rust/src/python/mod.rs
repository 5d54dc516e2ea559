//! The extension module `mqap._core`. It only converts: the Python package checks the arguments.

mod algorithm;
mod archive;
mod convert;
mod custom;
mod numbers;
mod operators;
mod problem;
mod problem_input;
mod search;
mod shutdown;
mod strategy;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::delta::Backend;
use crate::error::Error;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(message) => PyValueError::new_err(message),
            Error::Plugin(cause) => match cause.downcast::<PyErr>() {
                Ok(original) => *original,
                Err(other) => PyRuntimeError::new_err(other.to_string()),
            },
        }
    }
}

/// The back end that a run would use now.
#[pyfunction]
fn backend() -> PyResult<&'static str> {
    Ok(Backend::from_env()?.name())
}

/// Every back end that this CPU supports.
#[pyfunction]
fn backends() -> Vec<&'static str> {
    let available = Backend::available().into_iter();
    available.map(|backend| backend.name()).collect()
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::archive::{PyArchive, select, select_real};
    #[pymodule_export]
    use super::convert::first_fault;
    #[pymodule_export]
    use super::custom::PySpace;
    #[pymodule_export]
    use super::numbers::{parse_integers, parse_reals};
    #[pymodule_export]
    use super::operators::{
        distance, lattice, mutate, mutate_weights, path_guided, rotate, translate,
    };
    #[pymodule_export]
    use super::shutdown::halt_threads;
    #[pymodule_export]
    use super::{backend, backends, problem::PyProblem, search::PySearch, strategy::PyStrategy};

    #[pymodule_export]
    const MAX_LOCATIONS: usize = crate::problem::MAX_DENSE_LOCATIONS;
    #[pymodule_export]
    const MAX_OBJECTIVES: usize = crate::problem::MAX_OBJECTIVES;
    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
