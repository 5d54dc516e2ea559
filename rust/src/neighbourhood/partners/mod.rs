//! The exact exchanges of a QAP from each facility's partners, in memory that grows with the flows.
//!
//! With `L[x][l]` for the cost of facility `x` at location `l`, the others staying put,
//! `delta(r, s) = L[r][p s] − L[r][p r] + L[s][p r] − L[s][p s] + flow[r,s]·(there + back)`, and each
//! `L` is a sum over one facility's partners. Arithmetic wraps, so a delta that fits is exact.

mod lists;
mod scan;
#[cfg(test)]
mod tests;

pub use scan::Scan;

use std::num::Wrapping;

use super::Exchange;
use crate::problem::{Distances, Objective, Problem};
use lists::Lists;

type Sum = Wrapping<i64>;

/// Adds `Σ_j flows[x,j] · distance[l, p j]` to `L[x][l]`, or the same with the distances transposed.
struct Orientation<'a> {
    flows: Lists,
    distances: &'a Distances,
    transposed: bool,
}

impl Orientation<'_> {
    /// Zero on the diagonal, which belongs to the costs that a facility has alone.
    #[inline(always)]
    fn length(&self, from: usize, to: usize) -> Sum {
        Wrapping(match self.transposed {
            _ if from == to => 0,
            true => self.distances.between(to, from),
            false => self.distances.between(from, to),
        })
    }

    #[inline(always)]
    fn round_trip(&self, from: usize, to: usize) -> Sum {
        self.length(from, to) + self.length(to, from)
    }
}

/// One objective.
struct Costs<'a> {
    objective: &'a Objective,
    /// One if the distances are symmetric, with the flows of both directions added up. Otherwise two.
    orientations: Vec<Orientation<'a>>,
    /// Each facility's flow to itself; empty where those cost nothing.
    loops: Vec<i64>,
    /// The linear costs at each location.
    linear: Lists,
}

impl<'a> Costs<'a> {
    fn new(objective: &'a Objective) -> Self {
        let (distances, size) = (&*objective.distance, objective.distance.size());
        let there = || objective.flows().filter(|&(i, j, _)| i != j);
        let back = || there().map(|(i, j, flow)| (j, i, flow));
        let orientation = |flows, transposed| Orientation {
            flows,
            distances,
            transposed,
        };
        let orientations = match distances.is_symmetric() {
            true => vec![orientation(
                Lists::new(size, || there().chain(back())),
                false,
            )],
            false => vec![
                orientation(Lists::new(size, there), false),
                orientation(Lists::new(size, back), true),
            ],
        };
        let has_diagonal = (0..size).any(|l| distances.between(l, l) != 0);
        let looped = if has_diagonal { size } else { 0 };
        let linear = || objective.linear.iter().flat_map(|costs| costs.entries());
        Self {
            objective,
            orientations,
            loops: (0..looped).map(|i| objective.flow.get(i, i)).collect(),
            linear: Lists::new(size, || linear().map(|(i, l, cost)| (l, i, cost))),
        }
    }

    /// `L[facility][location]`.
    #[inline]
    fn at(&self, permutation: &[u16], facility: usize, location: usize) -> Sum {
        let mut cost = Wrapping(self.objective.linear_cost(facility, location));
        if let Some(&flow) = self.loops.get(facility) {
            cost += flow.wrapping_mul(self.objective.distance.between(location, location));
        }
        for orientation in &self.orientations {
            for (partner, flow) in orientation.flows.row(facility) {
                cost += flow * orientation.length(location, permutation[partner].into());
            }
        }
        cost
    }

    fn delta(&self, permutation: &[u16], (r, s): Exchange) -> Sum {
        let (from, to) = (permutation[r].into(), permutation[s].into());
        let shift = |x| self.at(permutation, x, to) - self.at(permutation, x, from);
        let mut delta = shift(r) - shift(s);
        for orientation in &self.orientations {
            for (_, flow) in orientation.flows.row(r).filter(|&(j, _)| j == s) {
                delta += flow * orientation.round_trip(from, to);
            }
        }
        delta
    }
}

/// What all searches of one run share: each facility's partners in each objective.
pub struct Partners<'a> {
    problem: &'a Problem,
    objectives: Vec<Costs<'a>>,
}

impl<'a> Partners<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let objectives = problem.objectives().iter().map(Costs::new).collect();
        Self {
            problem,
            objectives,
        }
    }

    /// Adds the deltas of one exchange of any full permutation to `costs`. It takes the partners of
    /// the two facilities, which may come in either order and may be dummies.
    pub fn measure(&self, permutation: &[u16], exchange: Exchange, costs: &mut [i64]) {
        for (cost, objective) in costs.iter_mut().zip(&self.objectives) {
            *cost = cost.wrapping_add(objective.delta(permutation, exchange).0);
        }
    }
}
