//! The problem, from arrays of int64 or of float64.

use std::sync::Arc;

use numpy::ndarray::ArrayView2;
use numpy::{
    Element, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use super::convert::{Array1, array1, array2, detached, flat, narrow, permutation, widen};
use crate::delta::{Backend, deltas_after};
use crate::matrix::Matrix;
use crate::problem::{Names, Objective, Problem};
use crate::restart::Space;
use crate::rng::Rng;

type NameList = Option<Vec<String>>;

/// A batch of evaluations looks for Ctrl-C after about so many products.
const WORK_BETWEEN_SIGNALS: usize = 1 << 24;

#[pyclass(name = "Problem", module = "mqap._core", frozen)]
pub struct PyProblem {
    problem: Problem,
}

fn padded<T: Copy>(given: ArrayView2<'_, T>, size: usize, fill: T) -> Matrix<T> {
    Matrix::from_fn(size, |row, column| {
        given.get((row, column)).copied().unwrap_or(fill)
    })
}

fn matrices<T: Element + Copy + Default>(
    stack: &Bound<'_, PyAny>,
    size: usize,
) -> PyResult<Vec<Matrix<T>>> {
    let stack: PyReadonlyArray3<'_, T> = stack.extract()?;
    Ok(stack
        .as_array()
        .outer_iter()
        .map(|given| padded(given, size, T::default()))
        .collect())
}

fn objectives<T: Element + Copy + Default>(
    distances: &Bound<'_, PyAny>,
    flows: &Bound<'_, PyAny>,
    linear: Option<&Bound<'_, PyAny>>,
    size: usize,
) -> PyResult<Vec<Objective<T>>> {
    let distances: Vec<_> = matrices(distances, size)?
        .into_iter()
        .map(Arc::new)
        .collect();
    let linear = linear.map(|stack| matrices(stack, size)).transpose()?;
    let mut linear = linear.into_iter().flatten();
    let pairs = matrices(flows, size)?
        .into_iter()
        .zip(distances.iter().cycle());
    let objective = |(flow, distance)| Objective {
        flow,
        distance: Arc::clone(distance),
        linear: linear.next(),
    };
    Ok(pairs.map(objective).collect())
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
        for batch in flat(&assignments).chunks(WORK_BETWEEN_SIGNALS.div_ceil(k * k * m) * k) {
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
    #[new]
    fn new(
        distances: &Bound<'_, PyAny>,
        flows: &Bound<'_, PyAny>,
        linear: Option<&Bound<'_, PyAny>>,
        allowed: Option<PyReadonlyArray2<'_, bool>>,
        names: (NameList, NameList, NameList),
    ) -> PyResult<Self> {
        let (n, k) = (distances.get_item(0)?.len()?, flows.get_item(0)?.len()?);
        let allowed = allowed.map(|given| padded(given.as_array(), n, true));
        let names = Names {
            facilities: names.0.unwrap_or_default(),
            locations: names.1.unwrap_or_default(),
            objectives: names.2.unwrap_or_default(),
        };
        let integer = flows.extract::<PyReadonlyArray3<'_, i64>>().is_ok();
        let problem = if integer {
            let objectives = objectives(distances, flows, linear, n)?;
            detached(flows.py(), || {
                Problem::named(k, objectives, allowed, &names)
            })??
        } else {
            let objectives = objectives(distances, flows, linear, n)?;
            detached(flows.py(), || Problem::real(k, objectives, allowed, &names))??
        };
        Ok(Self { problem })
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
        stack(py, &detached(py, || self.problem.real_deltas(&start))?)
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
            })?,
        )
    }

    fn random<'py>(&self, py: Python<'py>, seed: u64) -> Array1<'py, i64> {
        let drawn = self.problem.random(&mut Rng::new(seed));
        array1(py, widen(&drawn[..self.problem.facilities()]))
    }
}
