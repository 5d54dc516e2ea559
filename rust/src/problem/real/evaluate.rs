//! Costs and deltas in the units of the original numbers.

use std::sync::Arc;

use super::scale::Scale;
use super::{NOISE, Original};
use crate::matrix::Matrix;
use crate::problem::{Objective, Problem};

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
        let distances = group[0].numbers.distance.row(location.into());
        let rows = dots(flows, distances, others, &weigh);
        for lane in 0..M {
            let linear = group[lane].numbers.linear.as_ref();
            let linear = linear.map_or(0.0, |linear| linear[(facility, location.into())]);
            sums[lane].add(rows[lane] + weigh(linear));
        }
    }
    sums.map(|sum| sum.total + sum.lost)
}

/// One facility's terms, in four runs that vectorise. Each distance is fetched once for all flows.
#[inline(always)]
fn dots<const M: usize>(
    flows: [&[f64]; M],
    distances: &[f64],
    others: &[u16],
    weigh: impl Fn(f64) -> f64,
) -> [f64; M] {
    let (fours, rest) = others.as_chunks::<4>();
    let flow_fours = flows.map(|row| &row.as_chunks::<4>().0[..fours.len()]);
    let mut runs = [[0.0; 4]; M];
    for chunk in 0..fours.len() {
        let apart = fours[chunk].map(|other| distances[usize::from(other)]);
        for lane in 0..M {
            for run in 0..4 {
                runs[lane][run] += weigh(flow_fours[lane][chunk][run] * apart[run]);
            }
        }
    }
    let mut sums = runs.map(|[a, b, c, d]| (a + c) + (b + d));
    for (at, &other) in (4 * fours.len()..).zip(rest) {
        for lane in 0..M {
            sums[lane] += weigh(flows[lane][at] * distances[usize::from(other)]);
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
