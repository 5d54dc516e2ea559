//! The problem, from arrays of int64 or of float64.

use numpy::{Element, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::convert::{Array1, array1, array2, detached, flat, narrow, permutation, widen};
use super::problem_input::{self as input, NameLists};
use crate::algorithms::Algorithm;
use crate::algorithms::ruled;
use crate::delta::{Backend, deltas_after};
use crate::matrix::Matrix;
use crate::problem::{self, Backtracking, Problem, Separation, Verdict};
use crate::restart::Space;
use crate::rng::Rng;

/// A batch of evaluations looks for Ctrl-C after about so many products.
const WORK_BETWEEN_SIGNALS: usize = 1 << 24;

#[pyclass(name = "Problem", module = "mqap._core", frozen)]
pub struct PyProblem {
    problem: Problem,
}

/// An (m, size, size) array.
fn stack<'py, T: Element + Copy>(
    py: Python<'py>,
    matrices: &[Matrix<T>],
) -> PyResult<Bound<'py, PyAny>> {
    let size = matrices[0].size();
    let rows = array2(
        py,
        size * size,
        matrices
            .iter()
            .map(|matrix| matrix.values().iter().copied()),
    )?;
    Ok(rows.reshape([matrices.len(), size, size])?.into_any())
}

impl PyProblem {
    pub fn core(&self) -> &Problem {
        &self.problem
    }

    /// What `algorithm` searches. The paper's take the problem as it is, since their results are fixed.
    pub fn searched_by<'py>(
        given: &Bound<'py, Self>,
        algorithm: &Algorithm,
    ) -> PyResult<Bound<'py, Self>> {
        let (py, core) = (given.py(), given.get().core());
        let tempers = matches!(algorithm, Algorithm::Hybrid | Algorithm::TabuSearch(_));
        match detached(py, || tempers.then(|| core.tempered()))?.flatten() {
            Some(problem) => Bound::new(py, Self { problem }),
            None => Ok(given.clone()),
        }
    }

    /// The search's integer costs as an (r, m) array in the user's units.
    pub fn searched_costs<'py, 'a>(
        &self,
        py: Python<'py>,
        points: impl ExactSizeIterator<Item = &'a [i64]>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let units = self.problem.units();
        if self.problem.is_integer() {
            return Ok(
                array2(py, units.len(), points.map(|point| point.iter().copied()))?.into_any(),
            );
        }
        let scaled = |point: &'a [i64]| {
            point
                .iter()
                .zip(units)
                .map(|(&cost, unit)| cost as f64 * unit)
        };
        Ok(array2(py, units.len(), points.map(scaled))?.into_any())
    }

    fn costs<'py, T: Element + Copy + Send>(
        &self,
        assignments: PyReadonlyArray2<'py, i64>,
        evaluate: fn(&Problem, &[u16]) -> Vec<T>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, k, m) = (
            assignments.py(),
            self.problem.facilities(),
            self.problem.units().len(),
        );
        let mut costs = Vec::with_capacity(assignments.shape()[0] * m);
        let objectives = self.problem.objectives().iter();
        let work: usize = objectives.map(|objective| objective.flow_count() + k).sum();
        for batch in flat(&assignments).chunks(WORK_BETWEEN_SIGNALS.div_ceil(work) * k) {
            let batch = narrow(batch);
            detached(py, || {
                costs.extend(
                    batch
                        .chunks_exact(k)
                        .flat_map(|row| evaluate(&self.problem, row)),
                )
            })?;
            py.check_signals()?;
        }
        Ok(array2(py, m, costs.chunks_exact(m).map(|row| row.iter().copied()))?.into_any())
    }
}

#[pymethods]
impl PyProblem {
    #[classattr]
    const MAX_LOCATIONS: usize = problem::MAX_LOCATIONS;
    #[classattr]
    const MAX_DENSE_LOCATIONS: usize = problem::MAX_DENSE_LOCATIONS;
    #[classattr]
    const MAX_FLOWS: usize = problem::MAX_FLOWS;

    #[new]
    fn new(
        distances: &Bound<'_, PyAny>,
        flows: &Bound<'_, PyAny>,
        linear: Option<&Bound<'_, PyAny>>,
        allowed: Option<PyReadonlyArray2<'_, bool>>,
        names: NameLists,
    ) -> PyResult<Self> {
        let objectives = input::from_matrices(distances, flows, linear)?;
        let problem = objectives.problem(flows.py(), Vec::new(), allowed, names)?;
        Ok(Self { problem })
    }

    #[staticmethod]
    #[allow(clippy::too_many_arguments)]
    fn from_coordinates(
        coordinates: &Bound<'_, PyAny>,
        metric: &str,
        facilities: usize,
        flows: Vec<Bound<'_, PyAny>>,
        linear: Option<Vec<Option<Bound<'_, PyAny>>>>,
        pins: Vec<(usize, usize)>,
        allowed: Option<PyReadonlyArray2<'_, bool>>,
        names: NameLists,
    ) -> PyResult<Self> {
        let linear = linear.unwrap_or_else(|| vec![None; flows.len()]);
        let objectives =
            input::from_coordinates(coordinates, metric.parse()?, facilities, &flows, &linear)?;
        let problem = objectives.problem(coordinates.py(), pins, allowed, names)?;
        Ok(Self { problem })
    }

    /// Each separation is two facilities, their least distance and their greatest.
    fn with_rules(
        &self,
        rooms: Vec<u16>,
        needs: Vec<i64>,
        areas: Vec<i64>,
        separations: Vec<(usize, usize, f64, f64)>,
        lengths: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Self> {
        input::check_shape("lengths", lengths.shape(), &[areas.len(); 2])?;
        let lengths = Matrix::from_values(areas.len(), flat(&lengths).into_owned());
        let separation = |(a, b, least, most)| Separation {
            ends: [a, b],
            least,
            most,
        };
        let separations = separations.into_iter().map(separation).collect();
        let problem = self
            .problem
            .with_rules(rooms, needs, areas, separations, lengths)?;
        Ok(Self { problem })
    }

    fn admits<'py>(&self, assignments: PyReadonlyArray2<'py, i64>) -> Array1<'py, bool> {
        let places = narrow(&flat(&assignments));
        let rows = places.chunks_exact(self.problem.facilities());
        array1(assignments.py(), rows.map(|row| self.problem.admits(row)))
    }

    /// Whether so much work shows that no layout obeys the rules.
    fn is_impossible(&self, py: Python<'_>, work: usize) -> PyResult<bool> {
        let is_shown = |rules| {
            let mut tree = Backtracking::new(&self.problem, rules);
            tree.decide_within(work, &mut Rng::new(0)) == Verdict::Impossible
        };
        detached(py, || self.problem.rules().is_some_and(is_shown))
    }

    fn nearest_layout<'py>(&self, py: Python<'py>) -> PyResult<Array1<'py, i64>> {
        let Some(rules) = self.problem.rules() else {
            return Ok(self.random(py, 0));
        };
        let nearest = detached(py, || ruled::nearest_layout(&self.problem, rules))??;
        Ok(array1(py, widen(&nearest[..self.problem.facilities()])))
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.problem.warnings().to_vec()
    }

    fn evaluate<'py>(
        &self,
        assignments: PyReadonlyArray2<'py, i64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match self.problem.is_integer() {
            true => self.costs(assignments, Problem::evaluate),
            false => self.costs(assignments, Problem::real_costs),
        }
    }

    fn real_deltas<'py>(
        &self,
        assignment: PyReadonlyArray1<'py, i64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, start) = (
            assignment.py(),
            self.problem.complete(&permutation(&assignment)),
        );
        stack(py, &detached(py, || self.problem.real_deltas(&start))??)
    }

    /// The search's own (m, n, n) tables, after updating them through the exchanges.
    fn deltas_after<'py>(
        &self,
        assignment: PyReadonlyArray1<'py, i64>,
        exchanges: Vec<(usize, usize)>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, start) = (
            assignment.py(),
            self.problem.complete(&permutation(&assignment)),
        );
        let backend = Backend::from_env()?;
        stack(
            py,
            &detached(py, || {
                deltas_after(&self.problem, backend, &start, &exchanges)
            })??,
        )
    }

    fn random<'py>(&self, py: Python<'py>, seed: u64) -> Array1<'py, i64> {
        let drawn = self.problem.random(&mut Rng::new(seed));
        array1(py, widen(&drawn[..self.problem.facilities()]))
    }
}
