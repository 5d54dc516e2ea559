//! Weight strategies across the boundary: Rust's driven from Python, and Python's from Rust.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::algorithm::item;
use super::convert::{Table, Vector, flat, vector, weight_table};
use super::problem::PyProblem;
use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::rng::Rng;
use crate::weights::{
    Dichotomic, Genetic, GeneticParameters, Pursuit, PursuitParameters, Strategy, Uniform,
    lattice_of, normalized,
};

pub enum BuiltIn {
    Uniform(Uniform),
    Pursuit(Pursuit),
    Genetic(Genetic),
    Dichotomic(Dichotomic),
    /// The weights of one local search on its own.
    Fixed(Vec<f64>),
}

impl BuiltIn {
    pub fn new(settings: &Bound<'_, PyAny>, units: &[f64]) -> PyResult<Self> {
        let set = || starting_set(settings, units.len());
        Ok(match item::<String>(settings, "name")?.as_str() {
            "Uniform" => Self::Uniform(Uniform::new(&set()?)?),
            "Pursuit" => {
                let parameters = PursuitParameters {
                    beta: item(settings, "beta")?,
                    p_min: item(settings, "p_min")?,
                    window: item(settings, "window")?,
                };
                Self::Pursuit(Pursuit::new(&set()?, parameters)?)
            }
            "Genetic" => {
                let parameters = GeneticParameters {
                    rotation: item(settings, "p_rotation")?,
                    translation: item(settings, "p_translation")?,
                    variance: item(settings, "variance")?,
                    initial_plays: item(settings, "initial_plays")?,
                };
                Self::Genetic(Genetic::new(&set()?, parameters)?)
            }
            "Dichotomic" => Self::Dichotomic(Dichotomic::new(units)?),
            _ => Self::Fixed(item(settings, "weights")?),
        })
    }
}

fn starting_set(settings: &Bound<'_, PyAny>, objectives: usize) -> PyResult<Vec<Vec<f64>>> {
    Ok(
        match item::<Option<Vec<Vec<f64>>>>(settings, "initial_weights")? {
            Some(rows) => rows
                .iter()
                .map(|row| normalized(row, objectives))
                .collect::<Result<_>>()?,
            None => lattice_of(objectives, item(settings, "n_weights")?),
        },
    )
}

impl Strategy for BuiltIn {
    fn ask(&mut self, archive: &Archive, rng: &mut Rng) -> Result<Vec<f64>> {
        match self {
            Self::Uniform(strategy) => strategy.ask(archive, rng),
            Self::Pursuit(strategy) => strategy.ask(archive, rng),
            Self::Genetic(strategy) => strategy.ask(archive, rng),
            Self::Dichotomic(strategy) => strategy.ask(archive, rng),
            Self::Fixed(weights) => Ok(weights.clone()),
        }
    }

    fn tell(&mut self, improved: bool, rng: &mut Rng) -> Result<()> {
        match self {
            Self::Uniform(strategy) => strategy.tell(improved, rng),
            Self::Pursuit(strategy) => strategy.tell(improved, rng),
            Self::Genetic(strategy) => strategy.tell(improved, rng),
            Self::Dichotomic(strategy) => strategy.tell(improved, rng),
            Self::Fixed(_) => Ok(()),
        }
    }
}

/// A built-in strategy that is driven by hand.
#[pyclass(name = "Strategy", module = "mqap._core")]
pub struct PyStrategy {
    strategy: BuiltIn,
    objectives: usize,
    rng: Rng,
}

#[pymethods]
impl PyStrategy {
    #[new]
    fn new(settings: &Bound<'_, PyAny>, objectives: usize) -> PyResult<Self> {
        let strategy = BuiltIn::new(settings, &vec![1.0; objectives])?;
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
    ) -> PyResult<Vector<'py, f64>> {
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
        Ok(vector(
            front.py(),
            self.strategy.ask(&archive, &mut self.rng)?,
        ))
    }

    fn tell(&mut self, improved: bool) -> PyResult<()> {
        Ok(self.strategy.tell(improved, &mut self.rng)?)
    }

    fn probabilities<'py>(&self, py: Python<'py>) -> Vector<'py, f64> {
        match &self.strategy {
            BuiltIn::Pursuit(pursuit) => vector(py, pursuit.probabilities().to_vec()),
            _ => vector(py, []),
        }
    }

    fn qualities<'py>(&self, py: Python<'py>) -> Vector<'py, f64> {
        match &self.strategy {
            BuiltIn::Pursuit(pursuit) => vector(py, pursuit.qualities()),
            BuiltIn::Genetic(genetic) => vector(py, genetic.qualities()),
            _ => vector(py, []),
        }
    }

    fn population<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, f64>> {
        match &self.strategy {
            BuiltIn::Genetic(genetic) => weight_table(py, genetic.population()),
            _ => weight_table(py, &[]),
        }
    }
}

/// A strategy written in Python. It holds the GIL only during its two calls.
pub struct Plugin {
    pub object: Py<PyAny>,
    pub problem: Py<PyProblem>,
}

impl Plugin {
    fn call<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
        Python::attach(work).map_err(|error| Error::Plugin(Box::new(error)))
    }
}

impl Strategy for Plugin {
    fn ask(&mut self, archive: &Archive, _: &mut Rng) -> Result<Vec<f64>> {
        Self::call(|py| {
            let points = archive.sorted().into_iter().map(|id| archive.costs(id));
            let front = self.problem.get().searched_costs(py, points)?;
            self.object
                .bind(py)
                .call_method1("ask", (front,))?
                .extract()
        })
    }

    fn tell(&mut self, improved: bool, _: &mut Rng) -> Result<()> {
        Self::call(|py| self.object.call_method1(py, "tell", (improved,)).map(drop))
    }
}
