//! The weight and restart operators, one call at a time.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::convert::{self, Array1, Array2, array1, weight_rows, widen};
use crate::rng::Rng;
use crate::{restart, weights as simplex};

#[pyfunction]
pub fn lattice(py: Python<'_>, objectives: usize, least: usize) -> PyResult<Array2<'_, f64>> {
    weight_rows(py, &simplex::lattice(objectives, least))
}

#[pyfunction]
pub fn rotate(
    py: Python<'_>,
    weights: Vec<f64>,
    others: Vec<Vec<f64>>,
    variance: f64,
    seed: u64,
) -> PyResult<Array1<'_, f64>> {
    let child = simplex::rotate(&weights, &others, variance, &mut Rng::new(seed))?;
    Ok(array1(py, child))
}

#[pyfunction]
pub fn translate(
    py: Python<'_>,
    weights: Vec<f64>,
    others: Vec<Vec<f64>>,
    variance: f64,
    seed: u64,
) -> PyResult<Array1<'_, f64>> {
    let child = simplex::translate(&weights, &others, variance, &mut Rng::new(seed))?;
    Ok(array1(py, child))
}

#[pyfunction]
pub fn mutate_weights(
    py: Python<'_>,
    weights: Vec<f64>,
    variance: f64,
    seed: u64,
) -> PyResult<Array1<'_, f64>> {
    let child = simplex::mutate(&weights, variance, &mut Rng::new(seed))?;
    Ok(array1(py, child))
}

#[pyfunction]
pub fn mutate<'py>(
    permutation: PyReadonlyArray1<'py, i64>,
    q: usize,
    seed: u64,
) -> Array1<'py, i64> {
    let mut child = convert::permutation(&permutation);
    let size = child.len();
    restart::mutate(&mut child, size, q, None, &mut Rng::new(seed));
    array1(permutation.py(), widen(&child))
}

#[pyfunction]
pub fn path_guided<'py>(
    permutation: PyReadonlyArray1<'py, i64>,
    other: PyReadonlyArray1<'py, i64>,
    q: usize,
    seed: u64,
) -> Array1<'py, i64> {
    let (mut child, other) = (
        convert::permutation(&permutation),
        convert::permutation(&other),
    );
    restart::path_guided(
        &mut child,
        &other,
        other.len(),
        q,
        None,
        &mut Rng::new(seed),
    );
    array1(permutation.py(), widen(&child))
}

#[pyfunction]
pub fn distance(first: PyReadonlyArray1<'_, i64>, second: PyReadonlyArray1<'_, i64>) -> usize {
    restart::distance(
        &convert::permutation(&first),
        &convert::permutation(&second),
    )
}
