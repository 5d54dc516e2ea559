//! The exchanges of a QAP without tables, on a stand-in that steers a search and is never reported.
//!
//! It is the problem in single precision, rewritten so that its structure shows: constants are taken
//! off the matrices, signs are turned so that flows attract, and where the two matrices came in the
//! other order, facilities and locations change roles. None of that changes which layouts are good.

mod deltas;
mod graph;
mod lengths;
mod model;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

pub use deltas::{Deltas, Locations, PartnerLists, WithDeltas, with_deltas};
pub use graph::{Graph, Partition};
pub use lengths::{Lengths, Point, by_axis, dimensions, larger, length};
pub use model::{Model, Placement, Term};

use crate::matrix::Matrix;
use crate::problem::{Distances, Objective, Problem, holders};
use crate::rng::Rng;

pub struct Surrogate<'a> {
    problem: &'a Problem,
    /// Whether the problem's locations are the model's facilities.
    transposed: bool,
    /// The distinct distances. Each is one term of a model.
    pub lengths: Vec<Rc<Lengths>>,
    /// For each objective, its flows on each of those that it uses.
    flows: Vec<Vec<(usize, Graph)>>,
    /// The objectives in which a facility's location has a cost of its own.
    placed: Vec<usize>,
}

impl<'a> Surrogate<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let objectives = problem.objectives();
        let mut surrogate = Self {
            problem,
            transposed: has_matrices_reversed(problem),
            lengths: Vec::new(),
            flows: Vec::new(),
            placed: (0..objectives.len())
                .filter(|&k| has_placement(&objectives[k]))
                .collect(),
        };
        let mut known: Vec<(&Arc<Distances>, i64, Range<usize>)> = Vec::new();
        for objective in objectives {
            let (flows, sign) = surrogate.attractions(objective);
            let same = |(distances, own, _): &&(_, i64, _)| {
                Arc::ptr_eq(*distances, &objective.distance) && *own == sign
            };
            let terms = known.iter().find(same).map(|known| known.2.clone());
            let terms = terms.unwrap_or_else(|| {
                let first = surrogate.lengths.len();
                let directions = surrogate.directions(objective, sign);
                surrogate
                    .lengths
                    .extend(directions.into_iter().map(Rc::new));
                known.push((&objective.distance, sign, first..surrogate.lengths.len()));
                first..surrogate.lengths.len()
            });
            let back = flows.transposed();
            let graphs = if terms.len() == 1 {
                vec![flows.plus(&back)]
            } else {
                vec![flows, back]
            };
            surrogate.flows.push(terms.zip(graphs).collect());
        }
        surrogate
    }

    /// The counted work of `new`.
    pub fn effort(problem: &Problem) -> usize {
        let effort = |objective: &Objective| match *objective.distance {
            Distances::Matrix(_) => 30 * problem.locations().pow(2),
            Distances::Points(_) => 100 * problem.locations(),
        } + 100 * objective.flow_count();
        problem.objectives().iter().map(effort).sum::<usize>() + 300_000
    }

    /// The flows less their background, and the sign that makes most of them positive.
    fn attractions(&self, objective: &Objective) -> (Graph, i64) {
        let size = self.problem.locations();
        let full = self.transposed || 2 * objective.flow_count() > size * size;
        let Some(matrix) = full.then(|| self.flow_matrix(objective)).flatten() else {
            let signed = matches!(*objective.distance, Distances::Matrix(_));
            return oriented(size, || objective.flows(), signed);
        };
        let constant = background(&sample(size, |i, j| matrix[(i, j)]));
        let row = |i| {
            (0..)
                .zip(matrix.row(i))
                .map(move |(j, flow)| (i, j, flow.saturating_sub(constant)))
        };
        oriented(
            size,
            || (0..size).flat_map(row),
            matches!(*objective.distance, Distances::Matrix(_)),
        )
    }

    /// `None` with spare locations, where a constant flow is a real one: it pulls the facilities together.
    fn flow_matrix(&self, objective: &'a Objective) -> Option<std::borrow::Cow<'a, Matrix<i64>>> {
        let size = self.problem.locations();
        (self.problem.facilities() == size).then(|| match self.transposed {
            true => objective.distance.matrix(),
            false => std::borrow::Cow::Owned(objective.flow.padded(size)),
        })
    }

    /// Symmetric distances, or others and their transpose.
    fn directions(&self, objective: &Objective, sign: i64) -> Vec<Lengths> {
        let size = self.problem.locations();
        let matrix = match &*objective.distance {
            _ if self.transposed => rebased(&objective.flow.padded(size), sign),
            Distances::Matrix(matrix) => rebased(matrix, sign),
            Distances::Points(points) => {
                let [least, _] = points.bounding_box();
                let point = |at: &[f64; 3]| {
                    by_axis(|axis| {
                        if axis < 3 {
                            (at[axis] - least[axis]) as f32
                        } else {
                            0.0
                        }
                    })
                };
                return vec![Lengths::Points(
                    points.metric,
                    points.positions().iter().map(point).collect(),
                )];
            }
        };
        if matrix.is_symmetric() {
            return vec![Lengths::Matrix(matrix)];
        }
        let transpose = Matrix::from_fn(size, |k, l| matrix[(l, k)]);
        vec![Lengths::Matrix(matrix), Lengths::Matrix(transpose)]
    }

    /// The model of `Σ weights[k] · cost[k]`, up to a constant.
    pub fn model(&self, weights: &[f64]) -> Model<'a> {
        let (problem, size) = (self.problem, self.problem.locations());
        let term = |(index, lengths): (usize, &Rc<Lengths>)| {
            let weighted = self
                .flows
                .iter()
                .zip(weights)
                .flat_map(|(graphs, &weight)| {
                    graphs
                        .iter()
                        .filter(|graph| graph.0 == index)
                        .map(move |graph| (&graph.1, weight as f32))
                });
            let weighted: Vec<_> = weighted.collect();
            let row = |node| {
                weighted.iter().flat_map(move |&(graph, factor)| {
                    graph
                        .pairs(node)
                        .map(move |(to, weight)| (to, factor * weight))
                })
            };
            Term {
                flows: Graph::from_rows(size, row),
                lengths: Rc::clone(lengths),
            }
        };
        let terms: Vec<_> = self.lengths.iter().enumerate().map(term).collect();
        let moves = |&facility: &usize| {
            let linked = terms
                .iter()
                .any(|term| !term.flows.row(facility).is_empty());
            let placed = !self.placed.is_empty() && facility < problem.facilities();
            (linked || placed) && problem.pin(facility).is_none()
        };
        let movers = (0..size)
            .filter(moves)
            .map(|facility| facility as u16)
            .collect();
        Model {
            terms,
            movers,
            placement: self.placement(weights),
        }
    }

    fn placement(&self, weights: &[f64]) -> Option<Placement<'a>> {
        let problem = self.problem;
        let weighted = |&k: &usize| {
            let objective = &problem.objectives()[k];
            let loops: Vec<_> = (0..problem.facilities())
                .map(|i| objective.flow.get(i, i) as f64)
                .collect();
            (objective, loops, weights[k])
        };
        let placed: Vec<_> = self.placed.iter().map(weighted).collect();
        if placed.is_empty() && !problem.is_restricted() {
            return None;
        }
        Some(Box::new(move |facility, location| {
            if !problem.allows(facility, location) {
                return f32::INFINITY;
            }
            let mut cost = 0.0;
            for (objective, loops, weight) in
                placed.iter().filter(|_| facility < problem.facilities())
            {
                let own = loops[facility] * objective.distance.between(location, location) as f64;
                cost += weight * (objective.linear_cost(facility, location) as f64 + own);
            }
            cost as f32
        }))
    }

    /// A model's permutation as the problem's, or the other way round.
    pub fn translated(&self, permutation: &[u16]) -> Vec<u16> {
        match self.transposed {
            true => holders(permutation)
                .into_iter()
                .map(|holder| holder as u16)
                .collect(),
            false => permutation.to_vec(),
        }
    }

    /// Makes a model's permutation feasible. A restricted problem is never transposed.
    pub fn repair(&self, permutation: &mut [u16], rng: &mut Rng) {
        if self.problem.is_restricted() {
            self.problem.repair(permutation, rng);
        }
    }
}

fn has_placement(objective: &Objective) -> bool {
    let own = |location| objective.distance.between(location, location);
    let has_loops = || objective.flows().any(|(i, j, _)| i == j);
    objective.has_linear()
        || (1..objective.distance.size()).any(|l| own(l) != own(0)) && has_loops()
}

/// Two locations are seldom no distance apart, but many pairs of facilities have no flow.
pub fn has_matrices_reversed(problem: &Problem) -> bool {
    let size = problem.locations();
    let zeros = |sample: Vec<i64>| {
        sample.iter().filter(|&&entry| entry == 0).count() as f64 / sample.len().max(1) as f64
    };
    if let [only] = problem.objectives()
        && let Distances::Matrix(matrix) = &*only.distance
    {
        let plain =
            problem.facilities() == size && !problem.is_restricted() && !has_placement(only);
        plain
            && zeros(sample(size, |k, l| matrix[(k, l)]))
                > zeros(sample(size, |i, j| only.flow.get(i, j))) + 0.05
    } else {
        false
    }
}

/// Some thousand entries off the diagonal, sorted.
fn sample(size: usize, entry: impl Fn(usize, usize) -> i64) -> Vec<i64> {
    let stride = (size * size / 4001) | 1;
    let cells = (0..size * size)
        .step_by(stride)
        .map(|at| (at / size, (at + at / size / 7) % size));
    let mut entries: Vec<_> = cells
        .filter(|(i, j)| i != j)
        .map(|(i, j)| entry(i, j))
        .collect();
    entries.sort_unstable();
    entries
}

/// The constant whose removal leaves the fewest flows, or else the smallest.
fn background(sample: &[i64]) -> i64 {
    match sample.chunk_by(|a, b| a == b).max_by_key(|run| run.len()) {
        Some(run) if 2 * run.len() > sample.len() => run[0],
        _ => {
            sample.first().map_or(0, |&least| least.max(0))
                + sample.last().map_or(0, |&most| most.min(0))
        }
    }
}

/// The graph of the flows, times the sign that makes most of them positive if it may be `signed`.
fn oriented<I: Iterator<Item = (usize, usize, i64)>>(
    size: usize,
    flows: impl Fn() -> I,
    signed: bool,
) -> (Graph, i64) {
    let balance: i64 = flows()
        .filter(|(i, j, _)| i != j)
        .map(|(.., flow)| flow.signum())
        .sum();
    let sign = if signed && balance < 0 { -1 } else { 1 };
    (
        Graph::from_entries(
            size,
            flows().map(|(i, j, flow)| (i, j, sign as f32 * flow as f32)),
        ),
        sign,
    )
}

/// `sign` times the distances, less any constant that dwarfs the step from the shortest to the next.
fn rebased(distances: &Matrix<i64>, sign: i64) -> Matrix<f32> {
    let size = distances.size();
    let entry = |k, l| distances[(k, l)].saturating_mul(sign);
    let (mut least, mut next) = (i64::MAX, i64::MAX);
    for k in 0..size {
        for value in (0..size).filter(|&l| l != k).map(|l| entry(k, l)) {
            if value < next && value != least {
                (least, next) = (least.min(value), least.max(value));
            }
        }
    }
    let step = if next == i64::MAX {
        1
    } else {
        next.saturating_sub(least)
    };
    let constant = if (0..=step.saturating_mul(4)).contains(&least) {
        0
    } else {
        least.saturating_sub(step)
    };
    Matrix::from_fn(size, |k, l| {
        if k == l {
            0.0
        } else {
            entry(k, l).saturating_sub(constant) as f32
        }
    })
}
