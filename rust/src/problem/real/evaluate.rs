//! Costs and deltas in the units of the original numbers.

use super::NOISE;
use super::scale::Scale;
use crate::matrix::Matrix;
use crate::problem::{Objective, Problem};

impl Problem {
    /// The costs to report. The dummies' locations may be left off.
    pub fn real_costs(&self, permutation: &[u16]) -> Vec<f64> {
        let placed = &permutation[..self.facilities];
        (0..self.objectives.len())
            .map(|index| self.real_cost(index, placed, None))
            .collect()
    }

    /// `known` saves evaluating the integer cost.
    pub(super) fn real_cost(&self, index: usize, placed: &[u16], known: Option<i64>) -> f64 {
        let whole = || known.unwrap_or_else(|| self.objectives[index].cost(placed)) as f64;
        let Some(original) = self.originals.get(index) else {
            return whole();
        };
        match original.decimals {
            Some(ten) => Scale::decimal(-ten).multiplier()(whole()),
            None => original.numbers.sum(placed, |term| term),
        }
    }

    /// How far rounding alone may have moved `cost`.
    pub(super) fn noise(&self, index: usize, placed: &[u16], cost: f64) -> f64 {
        match self
            .originals
            .get(index)
            .filter(|original| original.decimals.is_none())
        {
            None => 0.0,
            Some(original) if original.signed => NOISE * original.numbers.sum(placed, f64::abs),
            Some(_) => NOISE * cost,
        }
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
    /// The sum of `weigh(term)`: in four short runs within a row, compensated between rows.
    fn sum(&self, placed: &[u16], weigh: impl Fn(f64) -> f64) -> f64 {
        let (mut total, mut lost) = (0.0, 0.0);
        let (fours, rest) = placed.as_chunks::<4>();
        for (facility, &location) in placed.iter().enumerate() {
            let distances = self.distance.row(location.into());
            let term = |flow: f64, other: u16| weigh(flow * distances[usize::from(other)]);
            let (flow_fours, flow_rest) = self.flow.row(facility)[..placed.len()].as_chunks::<4>();
            let mut runs = [0.0; 4];
            for (flows, others) in flow_fours.iter().zip(fours) {
                runs = std::array::from_fn(|lane| runs[lane] + term(flows[lane], others[lane]));
            }
            let mut row = (runs[0] + runs[1]) + (runs[2] + runs[3]);
            for (&flow, &other) in flow_rest.iter().zip(rest) {
                row += term(flow, other);
            }
            if let Some(linear) = &self.linear {
                row += weigh(linear[(facility, location.into())]);
            }
            // Knuth's two-sum recovers what the addition rounds away.
            let sum = total + row;
            let part = sum - total;
            lost += (total - (sum - part)) + (row - part);
            total = sum;
        }
        total + lost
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
