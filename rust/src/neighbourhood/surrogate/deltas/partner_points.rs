//! Deltas from coordinates. Each facility keeps a copy of its partners' points, eight side by side,
//! so a delta is a few vector operations and looks nothing up.

use super::{Deltas, Locations};
use crate::neighbourhood::surrogate::graph::Graph;
use crate::neighbourhood::surrogate::lengths::{Point, larger};
use crate::problem::Metric;

const LANES: usize = 8;

/// Unused lanes have no weight.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Block<const AXES: usize> {
    coordinates: [[f32; LANES]; AXES],
    weights: [f32; LANES],
    partners: [u32; LANES],
}

/// `METRIC` is a `Metric`'s number.
pub struct PartnerPoints<'a, const AXES: usize, const METRIC: u8> {
    points: &'a [Point],
    /// Where each facility's blocks begin, and where the last one's end.
    starts: Vec<u32>,
    blocks: Vec<Block<AXES>>,
    /// For each lane, the partner's lane that holds this facility's point, or one of a spare block.
    mirrors: Vec<[u32; LANES]>,
    effort: usize,
}

impl<'a, const AXES: usize, const METRIC: u8> PartnerPoints<'a, AXES, METRIC> {
    /// Each flow must have one that goes back.
    pub fn new(flows: &Graph, points: &'a [Point], permutation: &[u16]) -> Self {
        let mut starts = vec![0];
        for facility in 0..flows.size() {
            starts.push(starts[facility] + flows.row(facility).len().div_ceil(LANES) as u32);
        }
        let count = starts[flows.size()] as usize;
        let empty = Block {
            coordinates: [[0.0; LANES]; AXES],
            weights: [0.0; LANES],
            partners: [0; LANES],
        };
        let mut blocks = vec![empty; count + 1];
        let mut mirrors = vec![[(count * LANES) as u32; LANES]; count];
        let mut next: Vec<_> = starts.iter().map(|&start| start as usize * LANES).collect();
        for u in 0..flows.size() {
            for (v, weight) in flows
                .pairs(u)
                .map(|(v, weight)| (usize::from(v), weight))
                .filter(|&(v, _)| v < u)
            {
                for (own, other) in [(u, v), (v, u)] {
                    let (block, lane) = (next[own] / LANES, next[own] % LANES);
                    let point = points[usize::from(permutation[other])];
                    (0..AXES).for_each(|axis| blocks[block].coordinates[axis][lane] = point[axis]);
                    (blocks[block].weights[lane], blocks[block].partners[lane]) =
                        (weight, other as u32);
                    mirrors[block][lane] = next[other] as u32;
                }
                (next[u], next[v]) = (next[u] + 1, next[v] + 1);
            }
        }
        let linked = starts
            .windows(2)
            .filter(|range| range[0] < range[1])
            .count();
        let effort = (16 + 8 * AXES) * count / linked.max(1);
        Self {
            points,
            starts,
            blocks,
            mirrors,
            effort,
        }
    }

    #[inline(always)]
    fn range(&self, facility: u16) -> std::ops::Range<usize> {
        let facility = usize::from(facility);
        self.starts[facility] as usize..self.starts[facility + 1] as usize
    }

    #[inline(always)]
    fn length(block: &Block<AXES>, lane: usize, point: &Point) -> f32 {
        let gap = |axis: usize| block.coordinates[axis][lane] - point[axis];
        let euclidean = METRIC == Metric::Euclidean as u8;
        let mut total = if euclidean {
            gap(0) * gap(0)
        } else {
            gap(0).abs()
        };
        for axis in 1..AXES {
            total = match METRIC == Metric::Chebyshev as u8 {
                true => larger(total, gap(axis).abs()),
                false => {
                    total
                        + if euclidean {
                            gap(axis) * gap(axis)
                        } else {
                            gap(axis).abs()
                        }
                }
            };
        }
        if euclidean { total.sqrt() } else { total }
    }

    /// Adds what a facility's flows gain in cost, but for the one with the `other`, which stays as long.
    #[inline(always)]
    fn add_change(
        &self,
        sums: &mut [f32; LANES],
        (mover, other): (u16, u16),
        from: &Point,
        to: &Point,
    ) {
        for block in &self.blocks[self.range(mover)] {
            for (lane, sum) in sums.iter_mut().enumerate() {
                let kept = u32::from(block.partners[lane] != u32::from(other)).wrapping_neg();
                let weight = f32::from_bits(block.weights[lane].to_bits() & kept);
                *sum += weight * (Self::length(block, lane, to) - Self::length(block, lane, from));
            }
        }
    }
}

impl<const AXES: usize, const METRIC: u8> Deltas for PartnerPoints<'_, AXES, METRIC> {
    fn effort(&self) -> usize {
        self.effort
    }

    #[inline(always)]
    fn delta(&mut self, locations: &Locations, u: u16, v: u16) -> f32 {
        let point = |facility: u16| &self.points[usize::from(locations[usize::from(facility)])];
        let mut sums = [0.0; LANES];
        self.add_change(&mut sums, (u, v), point(u), point(v));
        self.add_change(&mut sums, (v, u), point(v), point(u));
        // Seeing the additions below, the compiler would take the lanes two at a time throughout.
        let [a, b, c, d, e, f, g, h] = std::hint::black_box(sums);
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    fn note_exchange(&mut self, locations: &Locations, u: u16, v: u16) -> usize {
        for facility in [u, v] {
            let point = self.points[usize::from(locations[usize::from(facility)])];
            for lanes in &self.mirrors[self.range(facility)] {
                for &lane in lanes {
                    let block = &mut self.blocks[lane as usize / LANES];
                    for (lanes, coordinate) in block.coordinates.iter_mut().zip(point) {
                        lanes[lane as usize % LANES] = coordinate;
                    }
                }
            }
        }
        3 * self.effort
    }
}
