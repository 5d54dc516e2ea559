//! Algorithms and options, from the plain dictionaries that the Python package keeps.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::prelude::*;

use super::convert::{flat, narrow};
use super::problem::PyProblem;
use super::strategy::{BuiltIn, Plugin};
use crate::neighbourhood::Backend;
use crate::problem::Problem;
use crate::restart::Policy;
use crate::search::{Algorithm, Explore, Limits, Options, Search, Tabu};
use crate::weights::{Scalarization, Strategy};

/// The kind of algorithm, its parameters, and its weight strategy if that is written in Python.
pub type Description<'py> = (String, Bound<'py, PyAny>, Option<Py<PyAny>>);

pub fn item<'py, T: FromPyObjectOwned<'py>>(
    settings: &Bound<'py, PyAny>,
    key: &str,
) -> PyResult<T> {
    settings.get_item(key)?.extract().map_err(Into::into)
}

fn is(settings: &Bound<'_, PyAny>, key: &str, value: &str) -> PyResult<bool> {
    settings.get_item(key)?.eq(value)
}

pub fn algorithm(
    problem: &Bound<'_, PyProblem>,
    description: Description<'_>,
) -> PyResult<Algorithm> {
    let (kind, parameters, plugin) = description;
    Ok(match kind.as_str() {
        "Hybrid" => Algorithm::Hybrid,
        "Exhaustive" => Algorithm::Exhaustive,
        "TabuSearch" => {
            let [least, greatest] = item(&parameters, "tenure")?;
            Algorithm::Tabu(Tabu {
                tenure: (least, greatest),
                horizon: item(&parameters, "horizon")?,
            })
        }
        "Once" => Algorithm::Once(search(problem, &parameters, plugin)?),
        _ => Algorithm::Local {
            search: search(problem, &parameters, plugin)?,
            restart: policy(&parameters.get_item("restart")?)?,
        },
    })
}

fn search(
    problem: &Bound<'_, PyProblem>,
    parameters: &Bound<'_, PyAny>,
    plugin: Option<Py<PyAny>>,
) -> PyResult<Search> {
    let settings = parameters.get_item("search")?;
    if is(&settings, "name", "Pareto")? {
        return Ok(Search::Pareto);
    }
    let scalarization = match is(&settings, "scalarization", "linear")? {
        true => Scalarization::Linear,
        false => Scalarization::Tchebycheff {
            epsilon: item(&settings, "epsilon")?,
        },
    };
    let explore = match is(&settings, "explore", "best")? {
        true => Explore::Best,
        false => Explore::Random,
    };
    let weights: Box<dyn Strategy> = match plugin {
        Some(object) => Box::new(Plugin {
            object,
            problem: problem.clone().unbind(),
        }),
        None => Box::new(BuiltIn::new(
            &parameters.get_item("weights")?,
            problem.get().core().units(),
        )?),
    };
    Ok(Search::Scalarized {
        scalarization,
        explore,
        weights,
    })
}

fn policy(settings: &Bound<'_, PyAny>) -> PyResult<Policy> {
    if is(settings, "name", "Random")? {
        return Ok(Policy::Random);
    }
    Ok(Policy::Stochastic {
        random_restarts: item(settings, "random_restarts")?,
        path_guided: 1.0 - item::<f64>(settings, "p_mutation")?,
        q_min: item(settings, "q_min")?,
        q_max: item(settings, "q_max")?,
    })
}

pub fn options(problem: &Problem, settings: &Bound<'_, PyAny>) -> PyResult<Options> {
    let completed = |rows: PyReadonlyArray2<'_, i64>| {
        let complete = |row| problem.complete(&narrow(row));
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
