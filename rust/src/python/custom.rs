//! A user's functions and space, as the core calls them. The GIL is held only during a call.

use numpy::{
    Element, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;

use super::algorithm::unknown;
use super::convert::{Array1, Array2, array1, array2, flat, narrow, permutation, plugged, widen};
use crate::error::Result;
use crate::neighbourhood::custom::{
    AnySpace, Batch, BuiltIn, Costs, CustomProblem, Functions, Kind, Move, OwnSpace,
};
use crate::restart::Space;
use crate::rng::Rng;

/// From the package's `Callbacks`.
pub fn problem(callbacks: &Bound<'_, PyAny>) -> PyResult<CustomProblem> {
    let space = callbacks.getattr("space")?;
    let space = match space.cast::<PySpace>() {
        Ok(built_in) => AnySpace::BuiltIn(built_in.get().0),
        Err(_) => AnySpace::Own(Box::new(PythonSpace {
            length: space.getattr("length")?.extract()?,
            object: space.unbind(),
        })),
    };
    let objectives = callbacks.getattr("n_objectives")?.extract()?;
    let functions = PythonFunctions {
        empty: callbacks.py().import("numpy")?.getattr("empty")?.unbind(),
        callbacks: callbacks.clone().unbind(),
        evaluate: callbacks.getattr("evaluate")?.unbind(),
        deltas: callbacks.getattr("deltas")?.extract()?,
        objectives,
    };
    let batch_size = callbacks.getattr("batch_size")?.extract()?;
    Ok(CustomProblem::new(
        space,
        Box::new(functions),
        objectives,
        batch_size,
    ))
}

struct PythonFunctions {
    empty: Py<PyAny>,
    callbacks: Py<PyAny>,
    evaluate: Py<PyAny>,
    deltas: Option<Py<PyAny>>,
    objectives: usize,
}

impl PythonFunctions {
    /// The usual answers are taken as they are. The package checks and converts all others.
    fn costs(
        &self,
        name: &str,
        answer: PyResult<Bound<'_, PyAny>>,
        rows: usize,
        py: Python<'_>,
    ) -> PyResult<Costs> {
        let callbacks = self.callbacks.bind(py);
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => {
                let error = error.into_value(py);
                return Err(PyErr::from_value(
                    callbacks.call_method1("explained", (name, error))?,
                ));
            }
        };
        let is_plain = answer.get_type().is(py.get_type::<numpy::PyUntypedArray>());
        if is_plain && let Some(costs) = self.read(&answer, rows, Vec::new()) {
            return Ok(costs);
        }
        let converted = callbacks.call_method1(intern!(py, "costs"), (name, answer, rows))?;
        let (array, infeasible): (Bound<'_, PyAny>, _) = converted.extract()?;
        self.read(&array, rows, infeasible)
            .ok_or_else(|| PyValueError::new_err("costs must be int64 or float64"))
    }

    fn read(&self, array: &Bound<'_, PyAny>, rows: usize, infeasible: Vec<usize>) -> Option<Costs> {
        fn entries<T: Element + Copy>(
            array: &Bound<'_, PyAny>,
            shape: [usize; 2],
        ) -> Option<Vec<T>> {
            let array = array.cast::<PyArray2<T>>().ok()?.try_readonly().ok()?;
            (array.shape() == shape).then(|| flat(&array).into_owned())
        }
        let shape = [rows, self.objectives];
        entries(array, shape)
            .map(Costs::Reals)
            .or_else(|| Some(Costs::Integers(entries(array, shape)?, infeasible)))
    }
}

fn changed(name: &str) -> PyErr {
    PyValueError::new_err(format!(
        "{name} must not change its argument; work on a copy of it"
    ))
}

impl Functions for PythonFunctions {
    fn evaluate(&self, batch: &Batch, rows: &[usize]) -> Result<Costs> {
        plugged(|py| {
            // A new array for each call, since the function may keep it.
            let length = batch.origin(rows[0]).len();
            let arguments = ((rows.len(), length), i64::get_dtype(py));
            let solutions: Array2<'_, i64> = self.empty.bind(py).call1(arguments)?.cast_into()?;
            let mut entries = solutions.readwrite();
            batch.write_wide(rows, entries.as_slice_mut()?);
            let last = entries.as_slice()?[(rows.len() - 1) * length..].to_vec();
            drop(entries.make_nonwriteable());

            let answer = self.evaluate.bind(py).call1((&solutions,));
            // Some code ignores the read-only flag. What it does to one row, it does to most.
            let entries = solutions.try_readonly()?;
            if answer.is_ok()
                && !entries
                    .as_slice()
                    .is_ok_and(|entries| entries.ends_with(&last))
            {
                return Err(changed("evaluate"));
            }
            self.costs("evaluate", answer, rows.len(), py)
        })
    }

    fn has_deltas(&self) -> bool {
        self.deltas.is_some()
    }

    fn deltas(&self, solution: &[u16], moves: &[Move]) -> Result<Costs> {
        plugged(|py| {
            let (given, steps) = (sealed(py, widen(solution)), move_arrays(py, moves));
            let steps = steps.iter().map(|ends| ends.as_any());
            let arguments = pyo3::types::PyTuple::new(
                py,
                Vec::from_iter([given.as_any()].into_iter().chain(steps)),
            )?;
            let function = self.deltas.as_ref().expect("it has deltas");
            let answer = function.bind(py).call1(arguments);
            self.costs("deltas", answer, moves.len(), py)
        })
    }
}

fn sealed<'py>(py: Python<'py>, values: impl Iterator<Item = i64>) -> Array1<'py, i64> {
    let array = array1(py, values);
    drop(array.readwrite().make_nonwriteable());
    array
}

/// The positions of flips, or the first and the second positions of other moves.
fn move_arrays<'py>(py: Python<'py>, moves: &[Move]) -> Vec<Array1<'py, i64>> {
    let mut arrays = vec![sealed(py, moves.iter().map(|step| step.ends().0 as i64))];
    if moves[0].kind != Kind::Flip {
        arrays.push(sealed(py, moves.iter().map(|step| step.ends().1 as i64)));
    }
    arrays
}

/// The package's adapter of a user's space, which checks all that it returns.
struct PythonSpace {
    object: Py<PyAny>,
    length: usize,
}

impl PythonSpace {
    fn ask(&self, method: &str, solutions: &[&[u16]], numbers: &[u64]) -> Result<Vec<u16>> {
        plugged(|py| {
            let mut arguments: Vec<_> = solutions
                .iter()
                .map(|each| sealed(py, widen(each)).into_any())
                .collect();
            for number in numbers {
                arguments.push(number.into_pyobject(py)?.into_any());
            }
            let answer = self
                .object
                .bind(py)
                .call_method1(method, pyo3::types::PyTuple::new(py, arguments)?)?;
            Ok(narrow(&flat(
                &answer.extract::<PyReadonlyArray2<'_, i64>>()?,
            )))
        })
    }
}

impl OwnSpace for PythonSpace {
    fn length(&self) -> usize {
        self.length
    }

    fn random(&self) -> Result<Vec<u16>> {
        self.ask("random", &[], &[])
    }

    fn neighbours(&self, solution: &[u16]) -> Result<Vec<u16>> {
        self.ask("neighbours", &[solution], &[])
    }

    fn mutate(&self, solution: &[u16], q: usize) -> Result<Vec<u16>> {
        self.ask("mutate", &[solution], &[q as u64])
    }

    fn path_guided(&self, solution: &[u16], other: &[u16], q: usize) -> Result<Vec<u16>> {
        self.ask("path_guided", &[solution, other], &[q as u64])
    }

    fn enumerate(&self, done: u64, count: usize) -> Result<Vec<u16>> {
        self.ask("enumerate", &[], &[done, count as u64])
    }
}

/// A built-in space, whose operators can be called one at a time.
#[pyclass(name = "Space", module = "mqap._core", frozen)]
pub struct PySpace(BuiltIn);

#[pymethods]
impl PySpace {
    #[new]
    fn new(kind: &str, length: u16) -> PyResult<Self> {
        let kind = match kind {
            "exchange" => Kind::Exchange,
            "reverse" => Kind::Reverse,
            "insert" => Kind::Insert,
            "flip" => Kind::Flip,
            other => return unknown("move", other),
        };
        Ok(Self(BuiltIn {
            kind,
            length: length.max(1).into(),
        }))
    }

    fn random<'py>(&self, py: Python<'py>, seed: u64) -> Array1<'py, i64> {
        array1(py, widen(&self.0.random(&mut Rng::new(seed))))
    }

    fn neighbours<'py>(&self, solution: PyReadonlyArray1<'py, i64>) -> PyResult<Array2<'py, i64>> {
        let (origin, mut moves) = (flat(&solution), self.0.moves());
        let rows = (0..self.0.neighbourhood_size() as usize).map(|_| {
            let mut neighbour = origin.to_vec();
            moves.next().inspect(|step| step.apply(&mut neighbour));
            neighbour
        });
        array2(solution.py(), self.0.length, rows)
    }

    fn mutate<'py>(
        &self,
        solution: PyReadonlyArray1<'py, i64>,
        q: usize,
        seed: u64,
    ) -> Array1<'py, i64> {
        let mut child = permutation(&solution);
        self.0.mutate(&mut child, q, &mut Rng::new(seed));
        array1(solution.py(), widen(&child))
    }

    fn path_guided<'py>(
        &self,
        solution: PyReadonlyArray1<'py, i64>,
        other: PyReadonlyArray1<'py, i64>,
        q: usize,
        seed: u64,
    ) -> Array1<'py, i64> {
        let mut child = permutation(&solution);
        self.0
            .path_guided(&mut child, &permutation(&other), q, &mut Rng::new(seed));
        array1(solution.py(), widen(&child))
    }
}
