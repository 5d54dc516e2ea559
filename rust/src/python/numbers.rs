//! Long runs of numbers in text, which Python's own parsers take several times as long over.

use std::str::FromStr;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

fn parse<T: FromStr>(text: &str) -> Option<Vec<T>> {
    let words = text.split_ascii_whitespace();
    words.map(|word| word.parse().ok()).collect()
}

/// The whitespace-separated integers of a text; `None` if a word is no 64-bit integer.
#[pyfunction]
pub fn parse_integers<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyArray1<i64>>> {
    parse(text).map(|values| values.into_pyarray(py))
}

/// The same for reals, correctly rounded. `nan` and `inf` pass.
#[pyfunction]
pub fn parse_reals<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyArray1<f64>>> {
    parse(text).map(|values| values.into_pyarray(py))
}
