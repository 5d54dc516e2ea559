//! The weight and restart operators, one call at a time.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::convert::{self, Table, Vector, vector, weight_table, widen};
use crate::rng::Rng;
use crate::{restart, weights as simplex};

#[pyfunction]
pub fn lattice(py: Python<'_>, objectives: usize, least: usize) -> PyResult<Table<'_, f64>> {
    weight_table(py, &simplex::lattice_of(objectives, least))
}

#[pyfunction]
pub fn rotate(
    py: Python<'_>,
    weights: Vec<f64>,
    others: Vec<Vec<f64>>,
    variance: f64,
    seed: u64,
) -> PyResult<Vector<'_, f64>> {
    let child = simplex::rotate(&weights, &others, variance, &mut Rng::new(seed))?;
    Ok(vector(py, child))
}

#[pyfunction]
pub fn translate(
    py: Python<'_>,
    weights: Vec<f64>,
    others: Vec<Vec<f64>>,
    variance: f64,
    seed: u64,
) -> PyResult<Vector<'_, f64>> {
    let child = simplex::translate(&weights, &others, variance, &mut Rng::new(seed))?;
    Ok(vector(py, child))
}

#[pyfunction]
pub fn mutate_weights(
    py: Python<'_>,
    weights: Vec<f64>,
    variance: f64,
    seed: u64,
) -> PyResult<Vector<'_, f64>> {
    let child = simplex::mutate(&weights, variance, &mut Rng::new(seed))?;
    Ok(vector(py, child))
}

#[pyfunction]
pub fn mutate<'py>(
    permutation: PyReadonlyArray1<'py, i64>,
    q: usize,
    seed: u64,
) -> Vector<'py, i64> {
    let mut child = convert::permutation(&permutation);
    restart::mutate(&mut child, q, None, &mut Rng::new(seed));
    vector(permutation.py(), widen(&child))
}

#[pyfunction]
pub fn path_guided<'py>(
    permutation: PyReadonlyArray1<'py, i64>,
    other: PyReadonlyArray1<'py, i64>,
    q: usize,
    seed: u64,
) -> Vector<'py, i64> {
    let (mut child, other) = (
        convert::permutation(&permutation),
        convert::permutation(&other),
    );
    restart::path_guided(&mut child, &other, q, None, &mut Rng::new(seed));
    vector(permutation.py(), widen(&child))
}

#[pyfunction]
pub fn distance(first: PyReadonlyArray1<'_, i64>, second: PyReadonlyArray1<'_, i64>) -> usize {
    restart::distance(
        &convert::permutation(&first),
        &convert::permutation(&second),
    )
}
