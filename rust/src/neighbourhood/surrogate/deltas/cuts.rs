//! Deltas of dense flows under Manhattan distances, which are sums over the cuts between the rows and
//! columns of the locations. An exchange reads and changes only the cuts that it crosses.

use super::full_rows::{HEAVIEST, rounded, scale};
use super::{Deltas, Locations};
use crate::neighbourhood::surrogate::graph::Graph;
use crate::neighbourhood::surrogate::lengths::Point;

const AXES: usize = 3;

/// The distinct coordinates of the locations.
pub struct Levels {
    /// For each location and axis, the first cut above it. Each axis has its own range of cuts.
    ranks: Vec<[u16; AXES]>,
    widths: Vec<f32>,
}

impl Levels {
    pub fn new(points: &[Point]) -> Self {
        let (mut ranks, mut widths) = (vec![[0; AXES]; points.len()], Vec::new());
        for axis in 0..AXES {
            let mut levels: Vec<_> = points.iter().map(|point| point[axis]).collect();
            levels.sort_unstable_by(f32::total_cmp);
            levels.dedup();
            for (rank, point) in ranks.iter_mut().zip(points) {
                rank[axis] =
                    (widths.len() + levels.partition_point(|&level| level < point[axis])) as u16;
            }
            widths.extend(levels.windows(2).map(|pair| pair[1] - pair[0]));
        }
        Self { ranks, widths }
    }

    pub fn cuts(&self) -> usize {
        self.widths.len()
    }
}

pub struct Cuts {
    levels: Levels,
    size: usize,
    flows: Vec<i16>,
    /// For each cut and facility, its flows to those below the cut less its flows to those above.
    balances: Vec<i32>,
    unit: f32,
}

impl Cuts {
    /// Each flow must have one that goes back.
    pub fn new(graph: &Graph, levels: Levels, permutation: &[u16]) -> Self {
        let size = graph.size();
        let values = graph.padded_rows(size);
        let factor = scale(&values, HEAVIEST);
        let flows = rounded(&values, factor, HEAVIEST);
        let mut balances = vec![0; levels.cuts() * size];
        let totals: Vec<i32> = flows
            .chunks_exact(size)
            .map(|row| row.iter().map(|&flow| i32::from(flow)).sum())
            .collect();
        for axis in 0..AXES {
            let rank = |facility: usize| {
                usize::from(levels.ranks[usize::from(permutation[facility])][axis])
            };
            let mut upwards: Vec<_> = (0..size).collect();
            upwards.sort_by_key(|&facility| rank(facility));
            let mut balance: Vec<_> = totals.iter().map(|total| -total).collect();
            for pair in upwards.windows(2) {
                balance
                    .iter_mut()
                    .zip(&flows[pair[0] * size..])
                    .for_each(|(sum, &flow)| *sum += 2 * i32::from(flow));
                if rank(pair[0]) < rank(pair[1]) {
                    balances[rank(pair[0]) * size..][..size].copy_from_slice(&balance);
                }
            }
        }
        Self {
            levels,
            size,
            flows,
            balances,
            unit: 1.0 / factor,
        }
    }

    /// The cuts between two facilities on one axis, then the one below them and the one above.
    #[inline(always)]
    fn between(
        &self,
        locations: &Locations,
        u: u16,
        v: u16,
        axis: usize,
    ) -> (std::ops::Range<usize>, usize, usize) {
        let (r, s) = (usize::from(u), usize::from(v));
        let k = usize::from(self.levels.ranks[usize::from(locations[r])][axis]);
        let l = usize::from(self.levels.ranks[usize::from(locations[s])][axis]);
        (
            k.min(l)..k.max(l),
            if k < l { r } else { s },
            if k < l { s } else { r },
        )
    }
}

impl Deltas for Cuts {
    fn effort(&self) -> usize {
        60
    }

    #[inline(always)]
    fn delta(&mut self, locations: &Locations, u: u16, v: u16) -> f32 {
        let mutual = 2 * i32::from(self.flows[usize::from(u) * self.size + usize::from(v)]);
        let mut delta = 0.0;
        for axis in 0..AXES {
            let (cuts, lower, upper) = self.between(locations, u, v, axis);
            for cut in cuts {
                let change =
                    self.balances[cut * self.size + lower] - self.balances[cut * self.size + upper];
                delta += self.levels.widths[cut] * (change + mutual) as f32;
            }
        }
        delta * self.unit
    }

    #[inline(always)]
    fn note_exchange(&mut self, locations: &Locations, u: u16, v: u16) -> usize {
        let (size, mut work) = (self.size, 0);
        for axis in 0..AXES {
            let (cuts, lower, upper) = self.between(locations, u, v, axis);
            let (fell, rose) = (
                &self.flows[lower * size..][..size],
                &self.flows[upper * size..][..size],
            );
            for cut in cuts {
                let balances = &mut self.balances[cut * size..][..size];
                for facility in 0..size {
                    balances[facility] +=
                        2 * i32::from(fell[facility].wrapping_sub(rose[facility]));
                }
                work += 20 + size / 3;
            }
        }
        work
    }
}
