//! Costs and deltas in the units of the original numbers.

use std::sync::Arc;

use super::scale::Scale;
use super::{NOISE, Original};
use crate::error::Result;
use crate::matrix::Matrix;
use crate::problem::{Distances, Objective, Problem, Row};

/// The most objectives summed in one pass; more would not fit in registers.
const GROUP: usize = 4;

/// Evaluates assignments of a problem with real input.
pub(crate) struct Evaluator<'a> {
    problem: &'a Problem,
    /// The objectives that need floating-point sums, in groups that read the same distances.
    groups: Vec<Vec<usize>>,
    /// The costs of the last assignment.
    pub costs: Vec<f64>,
    /// How far rounding alone may have moved them.
    pub noise: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    lost: f64,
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
            let joins = |group: &[usize]| group.len() < GROUP && alike(&originals[group[0]]);
            match groups.iter_mut().find(|group| joins(group)) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        Self {
            problem,
            groups,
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
        for group in 0..self.groups.len() {
            match self.groups[group][..] {
                [a] => self.evaluate_group([a], placed),
                [a, b] => self.evaluate_group([a, b], placed),
                [a, b, c] => self.evaluate_group([a, b, c], placed),
                [a, b, c, d] => self.evaluate_group([a, b, c, d], placed),
                _ => unreachable!("a group has 1 to {GROUP} objectives"),
            }
        }
    }

    fn evaluate_group<const M: usize>(&mut self, indices: [usize; M], placed: &[u16]) {
        let group = indices.map(|index| &self.problem.originals[index]);
        let costs = sums(group, placed, |term| term);
        let signed = group.iter().any(|own| own.signed);
        let magnitudes = if signed {
            sums(group, placed, f64::abs)
        } else {
            costs
        };
        for (lane, index) in indices.into_iter().enumerate() {
            (self.costs[index], self.noise[index]) = (costs[lane], NOISE * magnitudes[lane]);
        }
    }
}

/// Each objective's sum of `weigh(term)`, compensated between rows.
fn sums<const M: usize>(
    group: [&Original; M],
    placed: &[u16],
    weigh: impl Fn(f64) -> f64,
) -> [f64; M] {
    let mut sums = [Sum::default(); M];
    for (facility, &location) in placed.iter().enumerate() {
        let others = if group[0].folded {
            &placed[..=facility]
        } else {
            placed
        };
        let flows = group.map(|own| own.numbers.flow.row(facility));
        let from = usize::from(location);
        let rows = match &*group[0].numbers.distance {
            Distances::Matrix(matrix) => {
                let distances = matrix.row(from);
                row_sums(flows, |to| distances[usize::from(to)], others, &weigh)
            }
            Distances::Points(points) => {
                row_sums(flows, |to| points.length(from, to.into()), others, &weigh)
            }
        };
        for lane in 0..M {
            sums[lane].add(rows[lane] + weigh(group[lane].numbers.linear_cost(facility, from)));
        }
    }
    sums.map(|sum| sum.total + sum.lost)
}

#[inline(always)]
fn row_sums<const M: usize>(
    flows: [Row<f64>; M],
    distance: impl Fn(u16) -> f64 + Copy,
    others: &[u16],
    weigh: impl Fn(f64) -> f64 + Copy,
) -> [f64; M] {
    match flows.iter().all(|row| row.is_full()) {
        true => dots(flows.map(|row| row.values), distance, others, weigh),
        false => flows.map(|row| match row.is_full() {
            true => dots([row.values], distance, others, weigh)[0],
            false => sparse_dot(row, distance, others, weigh),
        }),
    }
}

/// Adds in the order of `dots`, so that how a row is stored does not show in the last bit.
fn sparse_dot(
    flows: Row<f64>,
    distance: impl Fn(u16) -> f64,
    others: &[u16],
    weigh: impl Fn(f64) -> f64,
) -> f64 {
    let column = |at: usize| usize::from(flows.columns[at]);
    let term = |at: usize| weigh(flows.values[at] * distance(others[column(at)]));
    let in_runs = flows
        .columns
        .partition_point(|&j| usize::from(j) < others.len() / 4 * 4);
    let mut runs = [0.0; 4];
    (0..in_runs).for_each(|at| runs[column(at) % 4] += term(at));
    let [a, b, c, d] = runs;
    (in_runs..flows.values.len()).fold((a + c) + (b + d), |sum, at| sum + term(at))
}

/// One facility's terms, in four runs that vectorise. Each distance is fetched once for all flows.
#[inline(always)]
fn dots<const M: usize>(
    flows: [&[f64]; M],
    distance: impl Fn(u16) -> f64,
    others: &[u16],
    weigh: impl Fn(f64) -> f64,
) -> [f64; M] {
    let (fours, rest) = others.as_chunks::<4>();
    let flow_fours = flows.map(|row| &row.as_chunks::<4>().0[..fours.len()]);
    let mut runs = [[0.0; 4]; M];
    for chunk in 0..fours.len() {
        let apart = fours[chunk].map(&distance);
        for lane in 0..M {
            for run in 0..4 {
                runs[lane][run] += weigh(flow_fours[lane][chunk][run] * apart[run]);
            }
        }
    }
    let mut sums = runs.map(|[a, b, c, d]| (a + c) + (b + d));
    for (at, &other) in (4 * fours.len()..).zip(rest) {
        for lane in 0..M {
            sums[lane] += weigh(flows[lane][at] * distance(other));
        }
    }
    sums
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
    pub fn real_deltas(&self, permutation: &[u16]) -> Result<Vec<Matrix<f64>>> {
        self.require_dense("a table of deltas")?;
        let placed = &permutation[..self.facilities];
        let originals = self.originals.iter();
        Ok(originals.map(|own| own.numbers.deltas(placed)).collect())
    }
}

impl Objective<f64> {
    /// With symmetric distances, moves the flows into the lower triangle, which halves the terms.
    pub(super) fn fold(&mut self) -> bool {
        let folded = self.distance.is_symmetric().then(|| self.flow.folded());
        let finite = folded.filter(|flow| flow.values().iter().all(|sum| sum.is_finite()));
        finite.map(|folded| self.flow = folded).is_some()
    }

    /// From the terms that change alone, so that a small delta of a large cost stays accurate.
    fn deltas(&self, placed: &[u16]) -> Matrix<f64> {
        let size = placed.len();
        let at = |facility: usize| usize::from(placed[facility]);
        let apart = Matrix::from_fn(size, |i, j| self.distance.between(at(i), at(j)));
        let transposed = |matrix: &Matrix<f64>| Matrix::from_fn(size, |i, j| matrix[(j, i)]);
        let flow = &self.flow.padded(size);
        let (inflow, back) = (transposed(flow), transposed(&apart));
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
                    delta += (linear.get(r, at(s)) - linear.get(r, at(r)))
                        + (linear.get(s, at(r)) - linear.get(s, at(s)));
                }
                (deltas[(r, s)], deltas[(s, r)]) = (delta, delta);
            }
        }
        deltas
    }
}
