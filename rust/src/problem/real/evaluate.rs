//! Costs and deltas in the units of the original numbers.

use std::sync::Arc;

use super::scale::Scale;
use super::{NOISE, Original};
use crate::matrix::Matrix;
use crate::problem::{Objective, Problem};

/// Evaluates assignments of a problem with real input.
pub(crate) struct Evaluator<'a> {
    problem: &'a Problem,
    /// The objectives that need floating-point sums, in groups that read the same distances.
    groups: Vec<Vec<usize>>,
    /// The distances from one facility to the others.
    apart: Vec<f64>,
    sums: Vec<Sum>,
    /// The costs of the last assignment.
    pub costs: Vec<f64>,
    /// How far rounding alone may have moved them.
    pub noise: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    lost: f64,
    magnitude: f64,
}

impl Sum {
    /// Knuth's two-sum recovers what the addition rounds away.
    #[inline(always)]
    fn add(&mut self, value: f64) {
        let sum = self.total + value;
        let part = sum - self.total;
        self.lost += (self.total - (sum - part)) + (value - part);
        self.total = sum;
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (originals, objectives) = (&problem.originals, problem.objectives.len());
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (index, own) in originals
            .iter()
            .enumerate()
            .filter(|(_, own)| own.decimals.is_none())
        {
            let alike = |other: &Original| {
                Arc::ptr_eq(&own.numbers.distance, &other.numbers.distance)
                    && own.folded == other.folded
            };
            match groups.iter_mut().find(|group| alike(&originals[group[0]])) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        Self {
            problem,
            groups,
            apart: vec![0.0; problem.facilities],
            sums: vec![Sum::default(); objectives],
            costs: vec![0.0; objectives],
            noise: vec![0.0; objectives],
        }
    }

    /// Sets `costs` and `noise`. `whole` gives an objective's integer cost, where that is exact.
    pub fn evaluate(&mut self, permutation: &[u16], whole: impl Fn(usize) -> i64) {
        let (originals, placed) = (
            &self.problem.originals,
            &permutation[..self.problem.facilities],
        );
        for (index, cost) in self.costs.iter_mut().enumerate() {
            if let Some(ten) = originals.get(index).map_or(Some(0), |own| own.decimals) {
                *cost = Scale::decimal(-ten).multiplier()(whole(index) as f64);
            }
        }
        self.sums.fill(Sum::default());
        for group in &self.groups {
            let first = &originals[group[0]];
            for (facility, &location) in placed.iter().enumerate() {
                let distances = first.numbers.distance.row(location.into());
                let apart = &mut self.apart[..if first.folded {
                    facility + 1
                } else {
                    placed.len()
                }];
                for at in 0..apart.len() {
                    apart[at] = distances[usize::from(placed[at])];
                }
                for &index in group {
                    let (
                        Original {
                            numbers, signed, ..
                        },
                        sum,
                    ) = (&originals[index], &mut self.sums[index]);
                    let flows = &numbers.flow.row(facility)[..apart.len()];
                    let linear = numbers
                        .linear
                        .as_ref()
                        .map_or(0.0, |linear| linear[(facility, location.into())]);
                    sum.add(dot(flows, apart, |term| term) + linear);
                    if *signed {
                        sum.magnitude += dot(flows, apart, f64::abs) + linear.abs();
                    }
                }
            }
            for &index in group {
                let Sum {
                    total,
                    lost,
                    magnitude,
                } = self.sums[index];
                self.costs[index] = total + lost;
                self.noise[index] = NOISE * magnitude.max(total);
            }
        }
    }
}

/// The sum of `weigh(product)`, in eight runs: short enough to be accurate, and vectorised.
#[inline(always)]
fn dot(flows: &[f64], distances: &[f64], weigh: impl Fn(f64) -> f64) -> f64 {
    let ((flows, last_flows), (distances, last_distances)) =
        (flows.as_chunks::<8>(), distances.as_chunks::<8>());
    let mut runs = [0.0; 8];
    for chunk in 0..flows.len().min(distances.len()) {
        for lane in 0..8 {
            runs[lane] += weigh(flows[chunk][lane] * distances[chunk][lane]);
        }
    }
    let mut sum =
        ((runs[0] + runs[2]) + (runs[4] + runs[6])) + ((runs[1] + runs[3]) + (runs[5] + runs[7]));
    for at in 0..last_flows.len().min(last_distances.len()) {
        sum += weigh(last_flows[at] * last_distances[at]);
    }
    sum
}

impl Problem {
    /// The costs to report. The dummies' locations may be left off.
    pub fn real_costs(&self, permutation: &[u16]) -> Vec<f64> {
        let mut evaluator = Evaluator::new(self);
        evaluator.evaluate(permutation, |index| {
            self.objectives[index].cost(&permutation[..self.facilities])
        });
        evaluator.costs
    }

    /// What exchanging each two real facilities would change, for each objective of real input.
    pub fn real_deltas(&self, permutation: &[u16]) -> Vec<Matrix<f64>> {
        let placed = &permutation[..self.facilities];
        self.originals
            .iter()
            .map(|original| original.numbers.deltas(placed))
            .collect()
    }
}

impl Objective<f64> {
    /// With symmetric distances, moves the flows into the lower triangle, which halves the terms.
    pub(super) fn fold(&mut self) -> bool {
        let (flow, distance, size) = (&self.flow, &self.distance, self.flow.size());
        let foldable = |i, j| {
            distance[(i, j)] == distance[(j, i)] && (flow[(i, j)] + flow[(j, i)]).is_finite()
        };
        if !(0..size).all(|i| (0..i).all(|j| foldable(i, j))) {
            return false;
        }
        for i in 0..size {
            for j in 0..i {
                self.flow[(i, j)] += std::mem::take(&mut self.flow[(j, i)]);
            }
        }
        true
    }

    /// From the terms that change alone, so that a small delta of a large cost stays accurate.
    fn deltas(&self, placed: &[u16]) -> Matrix<f64> {
        let size = placed.len();
        let at = |facility: usize| usize::from(placed[facility]);
        let apart = Matrix::from_fn(size, |i, j| self.distance[(at(i), at(j))]);
        let transposed = |matrix: &Matrix<f64>| Matrix::from_fn(size, |i, j| matrix[(j, i)]);
        let (flow, inflow, back) = (&self.flow, transposed(&self.flow), transposed(&apart));
        let with_others = |flow: &Matrix<f64>, apart: &Matrix<f64>, r, s| {
            let flows = flow.row(r).iter().zip(flow.row(s));
            let terms = flows.zip(apart.row(r).iter().zip(apart.row(s))).enumerate();
            let others = terms.filter(|&(other, _)| other != r && other != s);
            others
                .map(|(_, ((fr, fs), (dr, ds)))| (fr - fs) * (ds - dr))
                .sum::<f64>()
        };
        let mut deltas = Matrix::from_fn(size, |_, _| 0.0);
        for r in 0..size {
            for s in r + 1..size {
                let mut delta = with_others(flow, &apart, r, s)
                    + with_others(&inflow, &back, r, s)
                    + (flow[(r, r)] - flow[(s, s)]) * (apart[(s, s)] - apart[(r, r)])
                    + (flow[(r, s)] - flow[(s, r)]) * (apart[(s, r)] - apart[(r, s)]);
                if let Some(linear) = &self.linear {
                    delta += (linear[(r, at(s))] - linear[(r, at(r))])
                        + (linear[(s, at(r))] - linear[(s, at(s))]);
                }
                (deltas[(r, s)], deltas[(s, r)]) = (delta, delta);
            }
        }
        deltas
    }
}
