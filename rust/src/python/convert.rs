//! Arrays on their way in and out, and the guard against panics.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use numpy::ndarray::Dimension;
use numpy::{
    Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray, PyReadonlyArray1,
    PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use super::shutdown::{self, Pass};

pub type Array1<'py, T> = Bound<'py, PyArray1<T>>;
pub type Array2<'py, T> = Bound<'py, PyArray2<T>>;

/// Runs `work` without the GIL. A panic is a fault of ours, and becomes an ordinary exception.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let (done, _pass) = py.detach(|| (catch_unwind(AssertUnwindSafe(work)), Pass::take()));
    done.map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let message = owned
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("no message");
        PyRuntimeError::new_err(format!(
            "internal error in mqap, please report it: {message}"
        ))
    })
}

/// Calls the user's code from a search. What it raises comes out of the run unchanged.
pub fn plugged<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> crate::error::Result<T> {
    shutdown::attach(work).map_err(|error| crate::error::Error::Plugin(Box::new(error)))
}

/// The entries in row-major order, copied only if the array is laid out otherwise.
pub fn flat<'a, T: Element + Copy, D: Dimension>(
    array: &'a PyReadonlyArray<'_, T, D>,
) -> Cow<'a, [T]> {
    match array.as_slice() {
        Ok(entries) if array.is_c_contiguous() => Cow::Borrowed(entries),
        _ if array.is_aligned() => array.as_array().iter().copied().collect(),
        // A view counts strides in whole entries, so numpy must unpack a field of a packed record.
        _ => {
            let copy = array
                .cast_array::<T>(false)
                .expect("there is memory for a copy");
            copy.readonly().as_array().iter().copied().collect()
        }
    }
}

pub fn narrow(locations: &[i64]) -> Vec<u16> {
    locations.iter().map(|&location| location as u16).collect()
}

pub fn permutation(array: &PyReadonlyArray1<'_, i64>) -> Vec<u16> {
    narrow(&flat(array))
}

pub fn widen(locations: &[u16]) -> impl Iterator<Item = i64> {
    locations.iter().map(|&location| location.into())
}

/// A (rows, columns) array, written in place. numpy's allocator asks for huge pages, which
/// makes a front of millions of points several times quicker to hand over.
pub fn array2<'py, T: Element, Row: IntoIterator<Item = T>>(
    py: Python<'py>,
    columns: usize,
    rows: impl ExactSizeIterator<Item = Row>,
) -> PyResult<Array2<'py, T>> {
    let arguments = ((rows.len(), columns), T::get_dtype(py));
    let array: Array2<'py, T> = py
        .import("numpy")?
        .call_method1("empty", arguments)?
        .cast_into()?;
    let mut entries = array.readwrite();
    for (target, row) in entries.as_slice_mut()?.chunks_mut(columns.max(1)).zip(rows) {
        target
            .iter_mut()
            .zip(row)
            .for_each(|(entry, value)| *entry = value);
    }
    drop(entries);
    Ok(array)
}

pub fn array1<'py, T: Element>(
    py: Python<'py>,
    values: impl IntoIterator<Item = T>,
) -> Array1<'py, T> {
    values.into_iter().collect::<Vec<_>>().into_pyarray(py)
}

pub fn weight_rows<'py>(py: Python<'py>, rows: &[Vec<f64>]) -> PyResult<Array2<'py, f64>> {
    let columns = rows.first().map_or(0, Vec::len);
    array2(py, columns, rows.iter().map(|row| row.iter().copied()))
}

/// The row and column of the first location that is out of range or used twice in its row.
#[pyfunction]
pub fn first_fault(
    assignments: PyReadonlyArray2<'_, i64>,
    locations: usize,
) -> Option<(usize, usize)> {
    crate::problem::first_fault(&flat(&assignments), assignments.shape()[1], locations)
}
