//! A problem's arrays, all of int64 or all of float64, on their way into the core.

use std::sync::Arc;

use numpy::{Element, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::convert::{detached, flat};
use crate::matrix::Matrix;
use crate::problem::{
    Distances, Metric, Names, Number, Objective, Points, Problem, Restrictions, Sparse,
    check_count, check_size,
};

type NameList = Option<Vec<String>>;
/// Of the facilities, the locations and the objectives.
pub type NameLists = (NameList, NameList, NameList);

pub enum Objectives {
    Integer(Vec<Objective>),
    Real(Vec<Objective<f64>>),
}

impl Objectives {
    pub fn problem(
        self,
        py: Python<'_>,
        pins: Vec<(usize, usize)>,
        allowed: Option<PyReadonlyArray2<'_, bool>>,
        names: NameLists,
    ) -> PyResult<Problem> {
        fn shape<T: Number>(objectives: &[Objective<T>]) -> [usize; 2] {
            let first = objectives.first();
            first.map_or([0, 0], |own| [own.flow.height(), own.distance.size()])
        }
        let [facilities, locations] = match &self {
            Self::Integer(objectives) => shape(objectives),
            Self::Real(objectives) => shape(objectives),
        };
        if let Some(allowed) = &allowed {
            check_shape("allowed", allowed.shape(), &[facilities, locations])?;
        }
        let allowed = allowed.map(|allowed| flat(&allowed).into_owned());
        let restrictions = Restrictions { allowed, pins };
        let names = Names {
            facilities: names.0.unwrap_or_default(),
            locations: names.1.unwrap_or_default(),
            objectives: names.2.unwrap_or_default(),
        };
        Ok(detached(py, || match self {
            Self::Integer(all) => Problem::named(facilities, all, &restrictions, &names),
            Self::Real(all) => Problem::real(facilities, all, &restrictions, &names),
        })??)
    }
}

/// From (1 or m, n, n) distances, (m, k, k) flows and (m, k, n) linear costs.
pub fn from_matrices(
    distances: &Bound<'_, PyAny>,
    flows: &Bound<'_, PyAny>,
    linear: Option<&Bound<'_, PyAny>>,
) -> PyResult<Objectives> {
    Ok(match flows.extract::<PyReadonlyArray3<'_, i64>>() {
        Ok(flows) => Objectives::Integer(stacked(distances.extract()?, flows, linear)?),
        Err(_) => Objectives::Real(stacked(distances.extract()?, flows.extract()?, linear)?),
    })
}

fn stacked<T: Element + Number>(
    distances: PyReadonlyArray3<'_, T>,
    flows: PyReadonlyArray3<'_, T>,
    linear: Option<&Bound<'_, PyAny>>,
) -> PyResult<Vec<Objective<T>>> {
    let (m, k, n) = (flows.shape()[0], flows.shape()[1], distances.shape()[1]);
    check_size(m, k, n)?;
    let layers = if distances.shape()[0] == 1 { 1 } else { m };
    check_shape("distances", distances.shape(), &[layers, n, n])?;
    check_shape("flows", flows.shape(), &[m, k, k])?;
    let py = flows.py();
    let layers = |stack: &PyReadonlyArray3<'_, T>, width: usize| -> PyResult<Vec<_>> {
        let (entries, sparse) = (flat(stack), |layer| Sparse::from_dense(width, layer));
        detached(py, || entries.chunks_exact(k * width).map(sparse).collect())
    };
    let mut linear = match linear {
        None => Vec::new(),
        Some(stack) => {
            let stack: PyReadonlyArray3<'_, T> = stack.extract()?;
            check_shape("linear", stack.shape(), &[m, k, n])?;
            layers(&stack, n)?
        }
    }
    .into_iter();
    let matrix = |layer: &[T]| Arc::new(Distances::Matrix(Matrix::from_values(n, layer.to_vec())));
    let entries = flat(&distances);
    let distances: Vec<_> = detached(py, || entries.chunks_exact(n * n).map(matrix).collect())?;
    let objective = |(flow, distance)| Objective {
        flow,
        distance: Arc::clone(distance),
        linear: linear.next(),
    };
    let pairs = layers(&flows, k)?.into_iter().zip(distances.iter().cycle());
    Ok(pairs.map(objective).collect())
}

/// From (n, 1 to 3) coordinates, and each objective's flows and linear costs as `sparse` takes them.
pub fn from_coordinates(
    coordinates: &Bound<'_, PyAny>,
    metric: Metric,
    facilities: usize,
    flows: &[Bound<'_, PyAny>],
    linear: &[Option<Bound<'_, PyAny>>],
) -> PyResult<Objectives> {
    check_size(flows.len(), facilities, coordinates.len()?)?;
    check_shape("linear", &[linear.len()], &[flows.len()])?;
    if let Ok(whole) = coordinates.extract::<PyReadonlyArray2<'_, i64>>() {
        let points = Points::whole(&flat(&whole), whole.shape()[1], metric)?;
        return listed(points, facilities, flows, linear).map(Objectives::Integer);
    }
    let reals: PyReadonlyArray2<'_, f64> = coordinates.extract()?;
    let points = Points::new(&flat(&reals), reals.shape()[1], metric)?;
    listed(points, facilities, flows, linear).map(Objectives::Real)
}

fn listed<T: Element + Number>(
    points: Points,
    facilities: usize,
    flows: &[Bound<'_, PyAny>],
    linear: &[Option<Bound<'_, PyAny>>],
) -> PyResult<Vec<Objective<T>>> {
    let distance = Arc::new(Distances::Points(points));
    let objective = |(flow, linear): (_, &Option<_>)| {
        let costs = |given| sparse("linear costs", given, [facilities, distance.size()]);
        Ok(Objective {
            flow: sparse("flows", flow, [facilities; 2])?,
            distance: Arc::clone(&distance),
            linear: linear.as_ref().map(costs).transpose()?,
        })
    };
    flows.iter().zip(linear).map(objective).collect()
}

/// From a full array, or a tuple of rows, columns and values in row-major order.
fn sparse<T: Element + Number>(
    what: &str,
    given: &Bound<'_, PyAny>,
    [height, width]: [usize; 2],
) -> PyResult<Sparse<T>> {
    if !given.is_instance_of::<PyTuple>() {
        let full: PyReadonlyArray2<'_, T> = given.extract()?;
        check_shape(what, full.shape(), &[height, width])?;
        let values = flat(&full);
        check_count(
            values
                .iter()
                .filter(|&&value| value != T::default())
                .count(),
            what,
        )?;
        return Ok(Sparse::from_dense(width, &values));
    }
    type Indices<'py> = PyReadonlyArray1<'py, i64>;
    let (rows, columns, values): (Indices, Indices, PyReadonlyArray1<'_, T>) = given.extract()?;
    check_count(values.len(), what)?;
    let (rows, columns, values) = (flat(&rows), flat(&columns), flat(&values));
    // A negative index becomes a huge one.
    let cells = || {
        rows.iter()
            .zip(&*columns)
            .map(|(&i, &j)| (i as u64, j as u64))
    };
    if [rows.len(), columns.len()] != [values.len(); 2]
        || !cells().all(|(i, j)| i < height as u64 && j < width as u64)
        || !cells().is_sorted_by(|a, b| a < b)
    {
        return Err(PyValueError::new_err(format!(
            "the {what} must list distinct cells of a {height} × {width} matrix in row-major order"
        )));
    }
    let entries = cells()
        .zip(&*values)
        .map(|((i, j), &value)| (i as usize, j as usize, value));
    Ok(Sparse::from_entries(height, width, entries))
}

pub fn check_shape(what: &str, shape: &[usize], wanted: &[usize]) -> PyResult<()> {
    match shape == wanted {
        true => Ok(()),
        false => Err(PyValueError::new_err(format!(
            "{what} must have shape {wanted:?}, not {shape:?}"
        ))),
    }
}
