//! One run, and its outcome as arrays.

use std::iter::repeat;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::algorithm::{self, Description};
use super::convert::{Array2, array1, array2, detached, plugged, widen};
use super::custom;
use super::problem::PyProblem;
use super::shutdown;
use crate::algorithms;
use crate::archive::{Archive, Keys};
use crate::problem::RealFront;
use crate::restart::Space;
use crate::run::{Outcome, Progress};

/// What it takes to read a run's solutions and costs.
pub enum AnyProblem {
    Quadratic(Py<PyProblem>),
    Custom { objectives: usize, length: usize },
}

impl AnyProblem {
    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        match *self {
            Self::Quadratic(ref problem) => Self::Quadratic(problem.clone_ref(py)),
            Self::Custom { objectives, length } => Self::Custom { objectives, length },
        }
    }

    pub fn units(&self) -> Vec<f64> {
        match self {
            Self::Quadratic(problem) => problem.get().core().units().to_vec(),
            Self::Custom { objectives, .. } => vec![1.0; *objectives],
        }
    }

    /// A solution as the search holds it.
    pub fn complete(&self, solution: Vec<u16>) -> Vec<u16> {
        match self {
            Self::Quadratic(problem) => problem.get().core().complete(&solution),
            Self::Custom { .. } => solution,
        }
    }

    /// The costs that points of `archive` were searched by.
    pub fn costs<'py, 'a>(
        &self,
        py: Python<'py>,
        archive: &Archive,
        points: impl ExactSizeIterator<Item = &'a [i64]>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (objectives, keys) = (archive.objectives(), archive.keys);
        Ok(match (self, keys) {
            (Self::Quadratic(problem), _) => problem.get().searched_costs(py, points)?,
            (_, Keys::Integers) => {
                array2(py, objectives, points.map(|point| point.iter().copied()))?.into_any()
            }
            (_, Keys::Reals) => {
                let reals = points.map(|point| point.iter().map(|&key| keys.real(key)));
                array2(py, objectives, reals)?.into_any()
            }
        })
    }
}

/// Keeps the outcome even when `execute` raises, so that Ctrl-C does not lose the front.
#[pyclass(name = "Search", module = "mqap._core")]
#[derive(Default)]
pub struct PySearch(Option<(AnyProblem, Outcome)>);

impl PySearch {
    fn finished(&self) -> PyResult<&(AnyProblem, Outcome)> {
        let finished = self.0.as_ref();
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
    shutdown::attach(|py| {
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
        problem: &Bound<'_, PyAny>,
        algorithm: Description<'_>,
        options: &Bound<'_, PyAny>,
        observer: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let py = problem.py();
        let mut raised = None;
        let mut observe = |progress| {
            raised = report(observer.as_ref(), progress).err();
            raised.is_none()
        };
        let (problem, mut outcome) = if let Ok(quadratic) = problem.cast::<PyProblem>() {
            let given = AnyProblem::Quadratic(quadratic.clone().unbind());
            let algorithm = algorithm::algorithm(&given, algorithm)?;
            let options = algorithm::options(&given, options)?;
            let searched = PyProblem::searched_by(quadratic, &algorithm)?;
            let core = searched.get().core();
            let problem = AnyProblem::Quadratic(searched.clone().unbind());
            let solve = || algorithms::solve(core, algorithm, &options, &mut observe);
            (problem, detached(py, solve)??)
        } else {
            let core = custom::problem(problem)?;
            let problem = AnyProblem::Custom {
                objectives: core.objectives,
                length: core.length(),
            };
            let options = algorithm::options(&problem, options)?;
            let (kind, parameters, plugin) = (algorithm.0, algorithm.1.unbind(), algorithm.2);
            let make = || {
                plugged(|py| {
                    let plugin = plugin.as_ref().map(|plugin| plugin.clone_ref(py));
                    algorithm::algorithm(
                        &problem,
                        (kind.clone(), parameters.bind(py).clone(), plugin),
                    )
                })
            };
            let outcome = detached(py, || {
                algorithms::custom::solve(&core, make, &options, &mut observe)
            })??;
            (problem, outcome)
        };
        let raised = raised.or(outcome.failure.take().map(PyErr::from));
        self.0 = Some((problem, outcome));
        raised.map_or(Ok(()), Err)
    }

    /// The costs and the assignments, sorted by cost.
    fn front<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Array2<'py, i64>)> {
        let (problem, Outcome { archive, .. }) = self.finished()?;
        let (length, rounded) = match problem {
            AnyProblem::Custom { length, .. } => (*length, None),
            AnyProblem::Quadratic(problem) => {
                let core = problem.get().core();
                (
                    core.facilities(),
                    Some(core).filter(|core| !core.is_integer()),
                )
            }
        };
        let (costs, members) = if let Some(core) = rounded {
            let RealFront { costs, members } = detached(py, || core.real_front(archive))?;
            let rows = costs
                .chunks_exact(archive.objectives())
                .map(|row| row.iter().copied());
            (array2(py, archive.objectives(), rows)?.into_any(), members)
        } else {
            let members = archive.sorted();
            let points = members.iter().map(|&id| archive.costs(id));
            (problem.costs(py, archive, points)?, members)
        };
        let assignments = members.iter().map(|&id| widen(archive.permutation(id)));
        Ok((costs, array2(py, length, assignments)?))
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
            .map(|front| problem.costs(py, archive, front.costs.chunks_exact(objectives)));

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
