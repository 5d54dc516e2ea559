//! The archive, on integer keys.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::convert::{Array1, Array2, array1, array2, detached, flat, widen};
use crate::archive::{self, Archive};
use crate::problem::filter_front;

/// Stands for a missing permutation, which is -1 in Python.
const ABSENT: u16 = u16::MAX;
/// A batch looks for Ctrl-C after so many rows.
const ROWS_BETWEEN_SIGNALS: usize = 4096;

#[pyclass(name = "Archive", module = "mqap._core")]
pub struct PyArchive {
    archive: Archive,
    width: usize,
}

#[pymethods]
impl PyArchive {
    #[new]
    fn new(objectives: usize, width: usize) -> Self {
        Self {
            archive: Archive::new(objectives, width),
            width,
        }
    }

    fn __len__(&self) -> usize {
        self.archive.len()
    }

    fn add<'py>(
        &mut self,
        costs: PyReadonlyArray2<'py, i64>,
        permutations: Option<PyReadonlyArray2<'py, i64>>,
    ) -> PyResult<Array1<'py, bool>> {
        let permutations = permutations.as_ref().map(flat);
        let mut kept = Vec::with_capacity(costs.shape()[0]);
        for (row, point) in flat(&costs)
            .chunks_exact(self.archive.objectives())
            .enumerate()
        {
            let fill = |target: &mut [u16]| match &permutations {
                Some(all) => {
                    let own = &all[row * self.width..];
                    target
                        .iter_mut()
                        .zip(own)
                        .for_each(|(to, &from)| *to = from as u16);
                }
                None => target.fill(ABSENT),
            };
            kept.push(self.archive.insert_with(point, fill).is_some());
            if (row + 1) % ROWS_BETWEEN_SIGNALS == 0 {
                costs.py().check_signals()?;
            }
        }
        Ok(array1(costs.py(), kept))
    }

    fn covers<'py>(&self, costs: PyReadonlyArray2<'py, i64>) -> Array1<'py, bool> {
        let entries = flat(&costs);
        let points = entries.chunks_exact(self.archive.objectives());
        array1(costs.py(), points.map(|point| self.archive.covers(point)))
    }

    fn costs<'py>(&self, py: Python<'py>) -> PyResult<Array2<'py, i64>> {
        let rows = self
            .archive
            .sorted()
            .into_iter()
            .map(|id| self.archive.costs(id).iter().copied());
        array2(py, self.archive.objectives(), rows)
    }

    fn permutations<'py>(&self, py: Python<'py>) -> PyResult<Array2<'py, i64>> {
        let signed = |location| {
            if location == i64::from(ABSENT) {
                -1
            } else {
                location
            }
        };
        let members = self.archive.sorted().into_iter();
        array2(
            py,
            self.width,
            members.map(|id| widen(self.archive.permutation(id)).map(signed)),
        )
    }
}

/// The non-dominated rows, at most `keep` well-spread ones, in lexicographic order of cost.
#[pyfunction]
pub fn select<'py>(costs: PyReadonlyArray2<'py, i64>, keep: usize) -> PyResult<Array1<'py, i64>> {
    let (objectives, entries) = (costs.shape()[1], flat(&costs));
    let rows = detached(costs.py(), || archive::select(&entries, objectives, keep))?;
    Ok(array1(costs.py(), rows.into_iter().map(|row| row as i64)))
}

/// The rows of real costs that no other dominates beyond rounding noise, sorted by cost.
#[pyfunction]
pub fn select_real<'py>(costs: PyReadonlyArray2<'py, f64>) -> PyResult<Array1<'py, i64>> {
    let (objectives, entries) = (costs.shape()[1], flat(&costs));
    let rows = detached(costs.py(), || filter_front(&entries, objectives))?;
    Ok(array1(costs.py(), rows.into_iter().map(|row| row as i64)))
}
