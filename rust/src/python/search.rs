//! One run, and its outcome as arrays.

use std::iter::repeat;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::algorithm::{self, Description};
use super::convert::{Array2, array1, array2, detached, widen};
use super::problem::PyProblem;
use crate::algorithms;
use crate::problem::RealFront;
use crate::run::{Outcome, Progress};

/// Keeps the outcome even when `execute` raises, so that Ctrl-C does not lose the front.
#[pyclass(name = "Search", module = "mqap._core")]
#[derive(Default)]
pub struct PySearch(Option<(Py<PyProblem>, Outcome)>);

impl PySearch {
    fn finished(&self) -> PyResult<(&PyProblem, &Outcome)> {
        let finished = self
            .0
            .as_ref()
            .map(|(problem, outcome)| (problem.get(), outcome));
        finished.ok_or_else(|| PyValueError::new_err("the run has not been executed"))
    }
}

fn report(observer: Option<&Py<PyAny>>, progress: Progress) -> PyResult<()> {
    let Progress {
        evaluations,
        restarts,
        seconds,
        points,
        fraction,
    } = progress;
    Python::attach(|py| {
        py.check_signals()?;
        if let Some(observer) = observer {
            observer.call1(py, (evaluations, restarts, seconds, points, fraction))?;
        }
        Ok(())
    })
}

#[pymethods]
impl PySearch {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn __len__(&self) -> usize {
        self.0
            .as_ref()
            .map_or(0, |(_, outcome)| outcome.archive.len())
    }

    fn execute(
        &mut self,
        problem: &Bound<'_, PyProblem>,
        algorithm: Description<'_>,
        options: &Bound<'_, PyAny>,
        observer: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let core = problem.get().core();
        let algorithm = algorithm::algorithm(problem, algorithm)?;
        let options = algorithm::options(core, options)?;
        let mut raised = None;
        let mut observe = |progress| {
            raised = report(observer.as_ref(), progress).err();
            raised.is_none()
        };
        let mut outcome = detached(problem.py(), || {
            algorithms::solve(core, algorithm, &options, &mut observe)
        })??;
        let raised = raised.or(outcome.failure.take().map(PyErr::from));
        self.0 = Some((problem.clone().unbind(), outcome));
        raised.map_or(Ok(()), Err)
    }

    /// The costs and the assignments, sorted by cost.
    fn front<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Array2<'py, i64>)> {
        let (problem, Outcome { archive, .. }) = self.finished()?;
        let core = problem.core();
        let (costs, members) = if core.is_integer() {
            let members = archive.sorted();
            (
                problem.searched_costs(py, members.iter().map(|&id| archive.costs(id)))?,
                members,
            )
        } else {
            let RealFront { costs, members } = detached(py, || core.real_front(archive))?;
            let rows = costs
                .chunks_exact(archive.objectives())
                .map(|row| row.iter().copied());
            (array2(py, archive.objectives(), rows)?.into_any(), members)
        };
        let assignments = members.iter().map(|&id| widen(archive.permutation(id)));
        Ok((costs, array2(py, core.facilities(), assignments)?))
    }

    /// Evaluations, restarts, the stop reason, and whether the front was thinned.
    fn summary(&self) -> PyResult<(u64, u64, &'static str, bool)> {
        let (_, outcome) = self.finished()?;
        Ok((
            outcome.evaluations,
            outcome.restarts,
            outcome.stop_reason.name(),
            outcome.thinned,
        ))
    }

    /// The arguments of `mqap.Trace`.
    fn trace<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (problem, Outcome { trace, archive, .. }) = self.finished()?;
        let objectives = archive.objectives();
        let steps = || trace.steps.iter();
        let weights = steps().map(|step| step.weights.iter().copied().chain(repeat(f64::NAN)));
        let counts = trace.fronts.iter().map(|front| front.evaluations as i64);
        let fronts = trace
            .fronts
            .iter()
            .map(|front| problem.searched_costs(py, front.costs.chunks_exact(objectives)));

        let arrays = PyDict::new(py);
        arrays.set_item(
            "evaluations",
            array1(py, steps().map(|step| step.evaluations as i64)),
        )?;
        arrays.set_item("seconds", array1(py, steps().map(|step| step.seconds)))?;
        arrays.set_item("points", array1(py, steps().map(|step| step.points as i64)))?;
        arrays.set_item("weights", array2(py, objectives, weights)?)?;
        arrays.set_item("improved", array1(py, steps().map(|step| step.improved)))?;
        arrays.set_item("front_evaluations", array1(py, counts))?;
        arrays.set_item("fronts", fronts.collect::<PyResult<Vec<_>>>()?)?;
        Ok(arrays)
    }
}
