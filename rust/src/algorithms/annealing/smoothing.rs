//! Smoothing and legalisation, as in quadratic placement of circuits (Kim, Lee and Markov 2010,
//! "SimPL"): move each facility towards its partners' mean position, then spread all out over the
//! locations again. Over long ranges that untwists a whole layout at once, which exchanges cannot.

use super::window::ranks;
use super::{clouds, spend};
use crate::neighbourhood::surrogate::{Graph, Model, Point, by_axis};
use crate::run::Budget;

/// The facilities' attractions, with each one's adding up to 1.
pub struct Springs(Graph);

impl Springs {
    /// Without `weighted` all flows pull alike, which keeps a regular mesh regular.
    pub fn new(model: &Model, weighted: bool) -> Self {
        let (flows, movers) = (model.affinity(), ranks(&model.movers, model.size()));
        let pull = move |weight: f32| {
            if weighted {
                weight.max(0.0)
            } else {
                f32::from(weight > 0.0)
            }
        };
        Self(Graph::from_rows(flows.size(), |node| {
            let sum = flows
                .pairs(node)
                .map(|(_, weight)| pull(weight))
                .sum::<f32>()
                .max(f32::MIN_POSITIVE);
            // A pinned facility pulls, but is not pulled.
            let pulled = flows.pairs(node).take(if movers[node].is_some() {
                usize::MAX
            } else {
                0
            });
            pulled.map(move |(to, weight)| (to, pull(weight) / sum))
        }))
    }

    /// Averages `points` over about `range` hops: solves `y = (x + range² · mean of partners' y) /
    /// (1 + range²)` by second-order Richardson iteration, which takes some `range` steps.
    fn smoothed(&self, points: &[Point], range: f32, budget: &mut Budget) -> Option<Vec<Point>> {
        let pull = range * range / (1.0 + range * range);
        let momentum = 2.0 / (1.0 + (1.0 - pull * pull).sqrt());
        let (mut earlier, mut latest) = (points.to_vec(), points.to_vec());
        for _ in 0..(2.0 * range) as usize + 2 {
            for (node, point) in earlier
                .iter_mut()
                .enumerate()
                .filter(|(node, _)| !self.0.row(*node).is_empty())
            {
                let mut mean = [0.0; 4];
                for (to, weight) in self.0.pairs(node) {
                    let partner = latest[usize::from(to)];
                    mean = by_axis(|axis| mean[axis] + weight * partner[axis]);
                }
                let aim =
                    |axis: usize| points[node][axis] + pull * (mean[axis] - points[node][axis]);
                *point = by_axis(|axis| point[axis] + momentum * (aim(axis) - point[axis]));
            }
            std::mem::swap(&mut earlier, &mut latest);
            spend(budget, 5 * self.0.edge_count() + 25 * points.len())?;
        }
        Some(latest)
    }

    /// Smooths a layout over `range` hops, and spreads it out over the locations that it had.
    pub fn relax(
        &self,
        permutation: &mut [u16],
        locations: &[Point],
        range: f32,
        budget: &mut Budget,
    ) -> Option<()> {
        let points: Vec<_> = permutation
            .iter()
            .map(|&at| locations[usize::from(at)])
            .collect();
        let smoothed = self.smoothed(&points, range, budget)?;
        let movers: Vec<_> = (0..points.len())
            .filter(|&node| !self.0.row(node).is_empty())
            .collect();
        let of_movers = |all: &[Point]| Vec::from_iter(movers.iter().map(|&node| all[node]));
        let before = permutation.to_vec();
        for (&node, other) in movers
            .iter()
            .zip(clouds::matched(&of_movers(&smoothed), &of_movers(&points)))
        {
            permutation[node] = before[movers[usize::from(other)]];
        }
        spend(budget, 2 * clouds::effort(movers.len()))
    }
}
