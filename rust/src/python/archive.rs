//! The archive, on integer keys.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use super::convert::{Table, Vector, detached, flat, table, vector, widen};
use crate::archive::Archive;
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
    ) -> PyResult<Vector<'py, bool>> {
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
        Ok(vector(costs.py(), kept))
    }

    fn covers<'py>(&self, costs: PyReadonlyArray2<'py, i64>) -> Vector<'py, bool> {
        let entries = flat(&costs);
        let points = entries.chunks_exact(self.archive.objectives());
        vector(costs.py(), points.map(|point| self.archive.covers(point)))
    }

    fn costs<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, i64>> {
        let rows = self
            .archive
            .sorted()
            .into_iter()
            .map(|id| self.archive.costs(id).iter().copied());
        table(py, self.archive.objectives(), rows)
    }

    fn permutations<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, i64>> {
        let signed = |location| {
            if location == i64::from(ABSENT) {
                -1
            } else {
                location
            }
        };
        let members = self.archive.sorted().into_iter();
        table(
            py,
            self.width,
            members.map(|id| widen(self.archive.permutation(id)).map(signed)),
        )
    }
}

/// The non-dominated rows, at most `keep` well-spread ones, in lexicographic order of cost.
#[pyfunction]
pub fn select<'py>(costs: PyReadonlyArray2<'py, i64>, keep: usize) -> PyResult<Vector<'py, i64>> {
    const SHIFTS: [u32; 4] = [0, 16, 32, 48];
    let (objectives, entries) = (costs.shape()[1], flat(&costs));
    let rows = detached(costs.py(), || {
        // Each member carries its row's number in place of a permutation.
        let mut archive = Archive::new(objectives, SHIFTS.len());
        for (row, point) in (0i64..).zip(entries.chunks_exact(objectives)) {
            archive.insert(point, &SHIFTS.map(|shift| (row >> shift) as u16));
        }
        archive.thin(keep);
        let row = |id| {
            widen(archive.permutation(id))
                .zip(SHIFTS)
                .map(|(part, shift)| part << shift)
                .sum()
        };
        archive.sorted().into_iter().map(row).collect::<Vec<i64>>()
    })?;
    Ok(vector(costs.py(), rows))
}

/// The rows of real costs that no other dominates beyond rounding noise, sorted by cost.
#[pyfunction]
pub fn select_real<'py>(costs: PyReadonlyArray2<'py, f64>) -> PyResult<Vector<'py, i64>> {
    let (objectives, entries) = (costs.shape()[1], flat(&costs));
    let rows = detached(costs.py(), || filter_front(&entries, objectives))?;
    Ok(vector(costs.py(), rows.into_iter().map(|row| row as i64)))
}
