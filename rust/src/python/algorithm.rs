//! Algorithms and options, from the plain dictionaries that the Python package keeps.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::convert::{flat, narrow};
use super::search::AnyProblem;
use super::strategy::{Plugin, built_in};
use crate::algorithms::paper::{Explore, Scalarized, Search, Variant};
use crate::algorithms::{Algorithm, Options, TabuSearch};
use crate::delta::Backend;
use crate::restart::Policy;
use crate::run::Limits;
use crate::weights::Scalarization;

/// The kind of algorithm, its parameters, and its weight strategy if that is written in Python.
pub type Description<'py> = (String, Bound<'py, PyAny>, Option<Py<PyAny>>);

pub fn item<'py, T: FromPyObjectOwned<'py>>(
    settings: &Bound<'py, PyAny>,
    key: &str,
) -> PyResult<T> {
    settings.get_item(key)?.extract().map_err(Into::into)
}

pub fn unknown<T>(what: &str, name: &str) -> PyResult<T> {
    Err(PyValueError::new_err(format!("unknown {what} {name:?}")))
}

pub fn algorithm(problem: &AnyProblem, description: Description<'_>) -> PyResult<Algorithm> {
    let (kind, parameters, plugin) = description;
    Ok(match kind.as_str() {
        "Hybrid" => Algorithm::Hybrid,
        "Exhaustive" => Algorithm::Exhaustive,
        "TabuSearch" => {
            let [least, greatest] = item(&parameters, "tenure")?;
            Algorithm::TabuSearch(TabuSearch {
                tenure: (least, greatest),
                horizon: item(&parameters, "horizon")?,
            })
        }
        "Once" => Algorithm::Once(search(problem, &parameters, plugin)?),
        "LocalSearch" => Algorithm::Local {
            search: search(problem, &parameters, plugin)?,
            restart: policy(&parameters.get_item("restart")?)?,
        },
        other => return unknown("algorithm", other),
    })
}

fn search(
    problem: &AnyProblem,
    parameters: &Bound<'_, PyAny>,
    plugin: Option<Py<PyAny>>,
) -> PyResult<Search> {
    let settings = parameters.get_item("search")?;
    match item::<String>(&settings, "name")?.as_str() {
        "Pareto" => return Ok(Search::Pareto),
        "Scalarized" => {}
        other => return unknown("local search", other),
    }
    let units = &problem.units();
    Ok(Search::Scalarized(Scalarized {
        scalarization: match item::<String>(&settings, "scalarization")?.as_str() {
            "linear" => Scalarization::Linear,
            "tchebycheff" => Scalarization::Tchebycheff {
                epsilon: item(&settings, "epsilon")?,
            },
            other => return unknown("scalarization", other),
        },
        explore: match item::<String>(&settings, "explore")?.as_str() {
            "random" => Explore::Random,
            "best" => Explore::Best,
            other => return unknown("order of exploring", other),
        },
        variant: if settings.contains("reduced")? {
            Variant::Reduced(item(&settings, "reduced")?)
        } else if settings.contains("record")? {
            Variant::Record
        } else {
            Variant::Paper
        },
        weights: match plugin {
            Some(object) => Box::new(Plugin {
                object,
                problem: problem.clone_ref(parameters.py()),
            }),
            None => built_in(&parameters.get_item("weights")?, units)?,
        },
        units: units.to_vec(),
    }))
}

fn policy(settings: &Bound<'_, PyAny>) -> PyResult<Policy> {
    match item::<String>(settings, "name")?.as_str() {
        "Random" => Ok(Policy::Random),
        "Stochastic" => Ok(Policy::Stochastic {
            random_restarts: item(settings, "random_restarts")?,
            path_guided: 1.0 - item::<f64>(settings, "p_mutation")?,
            q_min: item(settings, "q_min")?,
            q_max: item(settings, "q_max")?,
        }),
        other => unknown("restart policy", other),
    }
}

pub fn options(problem: &AnyProblem, settings: &Bound<'_, PyAny>) -> PyResult<Options> {
    let completed = |rows: PyReadonlyArray2<'_, i64>| {
        let complete = |row| problem.complete(narrow(row));
        flat(&rows)
            .chunks_exact(rows.shape()[1])
            .map(complete)
            .collect()
    };
    Ok(Options {
        limits: Limits {
            evaluations: item(settings, "evaluations")?,
            restarts: item(settings, "restarts")?,
            seconds: item(settings, "seconds")?,
            work: match settings.contains("work")? {
                true => item(settings, "work")?,
                false => None,
            },
        },
        seed: item(settings, "seed")?,
        threads: item(settings, "threads")?,
        max_points: item(settings, "max_points")?,
        start: item::<Option<_>>(settings, "start")?
            .map(completed)
            .unwrap_or_default(),
        backend: Backend::from_env()?,
    })
}
