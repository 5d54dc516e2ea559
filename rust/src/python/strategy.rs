//! Weight strategies across the boundary: Rust's driven from Python, and Python's from Rust.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::algorithm::{item, unknown};
use super::convert::{Array1, Array2, array1, flat, plugged, weight_rows};
use super::search::AnyProblem;
use crate::archive::Archive;
use crate::error::Result;
use crate::rng::Rng;
use crate::weights::{
    Dichotomic, Genetic, GeneticParameters, Pursuit, PursuitParameters, Strategy, Uniform, lattice,
    normalized,
};

pub fn built_in(settings: &Bound<'_, PyAny>, units: &[f64]) -> PyResult<Box<dyn Strategy>> {
    let set = || starting_set(settings, units.len());
    Ok(match item::<String>(settings, "name")?.as_str() {
        "Uniform" => Box::new(Uniform::new(&set()?)?),
        "Pursuit" => {
            let parameters = PursuitParameters {
                beta: item(settings, "beta")?,
                p_min: item(settings, "p_min")?,
                window: item(settings, "window")?,
            };
            Box::new(Pursuit::new(&set()?, parameters)?)
        }
        "Genetic" => {
            let parameters = GeneticParameters {
                rotation: item(settings, "p_rotation")?,
                translation: item(settings, "p_translation")?,
                variance: item(settings, "variance")?,
                initial_plays: item(settings, "initial_plays")?,
            };
            Box::new(Genetic::new(&set()?, parameters)?)
        }
        "Dichotomic" => Box::new(Dichotomic::new(units)?),
        "Fixed" => Box::new(item::<Vec<f64>>(settings, "weights")?),
        other => return unknown("weight strategy", other),
    })
}

fn starting_set(settings: &Bound<'_, PyAny>, objectives: usize) -> PyResult<Vec<Vec<f64>>> {
    Ok(
        match item::<Option<Vec<Vec<f64>>>>(settings, "initial_weights")? {
            Some(rows) => rows
                .iter()
                .map(|row| normalized(row, objectives))
                .collect::<Result<_>>()?,
            None => lattice(objectives, item(settings, "n_weights")?),
        },
    )
}

/// A built-in strategy that is driven by hand.
#[pyclass(name = "Strategy", module = "mqap._core")]
pub struct PyStrategy {
    strategy: Box<dyn Strategy>,
    objectives: usize,
    rng: Rng,
}

#[pymethods]
impl PyStrategy {
    #[new]
    fn new(settings: &Bound<'_, PyAny>, objectives: usize) -> PyResult<Self> {
        let strategy = built_in(settings, &vec![1.0; objectives])?;
        Ok(Self {
            strategy,
            objectives,
            rng: Rng::new(0),
        })
    }

    fn ask<'py>(
        &mut self,
        front: PyReadonlyArray2<'py, i64>,
        seed: u64,
    ) -> PyResult<Array1<'py, f64>> {
        if front.shape()[1] != self.objectives {
            let (before, now) = (self.objectives, front.shape()[1]);
            let message = format!("the front has {now} objectives, but earlier ones had {before}");
            return Err(PyValueError::new_err(message));
        }
        let mut archive = Archive::new(self.objectives, 0);
        for point in flat(&front).chunks_exact(self.objectives) {
            archive.insert(point, &[]);
        }
        self.rng = Rng::new(seed);
        Ok(array1(
            front.py(),
            self.strategy.ask(&archive, &mut self.rng)?,
        ))
    }

    fn tell(&mut self, improved: bool) -> PyResult<()> {
        Ok(self.strategy.tell(improved, &mut self.rng)?)
    }

    fn probabilities<'py>(&self, py: Python<'py>) -> Array1<'py, f64> {
        array1(py, self.strategy.probabilities().to_vec())
    }

    fn qualities<'py>(&self, py: Python<'py>) -> Array1<'py, f64> {
        array1(py, self.strategy.qualities())
    }

    fn population<'py>(&self, py: Python<'py>) -> PyResult<Array2<'py, f64>> {
        weight_rows(py, self.strategy.population())
    }
}

/// A strategy written in Python. It holds the GIL only during its two calls.
pub struct Plugin {
    pub object: Py<PyAny>,
    pub problem: AnyProblem,
}

impl Strategy for Plugin {
    fn ask(&mut self, archive: &Archive, _: &mut Rng) -> Result<Vec<f64>> {
        plugged(|py| {
            let points = archive.sorted().into_iter().map(|id| archive.costs(id));
            let front = self.problem.costs(py, archive, points)?;
            self.object
                .bind(py)
                .call_method1("ask", (front,))?
                .extract()
        })
    }

    fn tell(&mut self, improved: bool, _: &mut Rng) -> Result<()> {
        plugged(|py| self.object.call_method1(py, "tell", (improved,)).map(drop))
    }
}
