//! A grid that recognises most dominated vectors with one look-up.
//!
//! It spans all objectives but the last. Each cell knows the least last cost of the members at or
//! below its lower corner. A stale grid is still sound, as a member leaves only for a better one.

use super::extent;
use super::slab::Slab;

/// Beyond this, an affordable grid is too coarse to catch anything.
const MAX_OBJECTIVES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    origin: i64,
    range: u64,
    /// A cell is `1 << shift` wide.
    shift: u32,
    /// The last cell, which has no upper end.
    last: u64,
}

impl Axis {
    /// The cell that holds a cost of at least `origin`.
    #[inline(always)]
    fn cell(&self, cost: i64) -> usize {
        (cost.wrapping_sub(self.origin) as u64 >> self.shift).min(self.last) as usize
    }

    /// The first cell whose lower corner is at least `offset` from the origin.
    fn cell_above(&self, offset: u64) -> u64 {
        (offset >> self.shift) + u64::from(offset & ((1 << self.shift) - 1) != 0)
    }

    #[inline(always)]
    fn cells(&self) -> usize {
        self.last as usize + 1
    }

    fn with_shift(mut self, shift: u32) -> Self {
        self.shift = shift;
        self.last = self.cell_above(self.range);
        self
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct GridFilter {
    axes: [Axis; MAX_OBJECTIVES - 1],
    /// For each cell, a last cost above this is covered. Empty while there is no grid.
    limits: Vec<i64>,
    /// Covered queries that needed a search since the last build.
    misses: usize,
    /// The slab's count of additions at the last build.
    built_at: u64,
}

impl GridFilter {
    pub const BYTES_PER_MEMBER: usize = 2 * size_of::<i64>();

    pub fn clear(&mut self) {
        self.limits.clear();
        self.misses = 0;
        self.built_at = 0;
    }

    /// True only if `costs` are covered; false says nothing.
    #[inline(always)]
    pub fn covers(&self, costs: &[i64]) -> bool {
        let (cell, last) = match *costs {
            [first, last] if first >= self.axes[0].origin => (self.axes[0].cell(first), last),
            [] | [_] | [_, _] => return false,
            [ref leading @ .., last] => {
                let mut cell = 0;
                for (axis, &cost) in self.axes.iter().zip(leading) {
                    if cost < axis.origin {
                        return false;
                    }
                    cell = cell * axis.cells() + axis.cell(cost);
                }
                (cell, last)
            }
        };
        self.limits.get(cell).is_some_and(|&limit| last > limit)
    }

    /// Notes a covered query that needed a search. The grid is built again once such searches have
    /// cost about twice what that takes, so an archive that is rarely asked pays nothing.
    #[inline]
    pub fn missed(&mut self, slab: &Slab) {
        let (objectives, members) = (slab.objectives(), slab.members().len());
        let (cells, search_work) = match objectives {
            2 => ((8 * members).min(members.max(1 << 13)), 8),
            3..=MAX_OBJECTIVES => ((32 * members).min(members.max(1 << 17)), 40),
            _ => return,
        };
        self.misses = self.misses.saturating_add(1);
        let build_work = (64 + 4 * members + cells) * (objectives - 1);
        if self.misses > build_work / search_work && self.built_at != slab.additions() {
            self.build(slab, cells);
        }
    }

    #[cold]
    fn build(&mut self, slab: &Slab, most_cells: usize) {
        self.misses = 0;
        self.built_at = slab.additions();
        let axes = &mut self.axes[..slab.objectives() - 1];
        lay_out(axes, slab, most_cells);
        self.limits.clear();
        (self.limits).resize(axes.iter().map(Axis::cells).product(), i64::MAX);
        for &slot in slab.members() {
            let costs = slab.costs(slot);
            let cell = axes.iter().zip(costs).fold(0, |cell, (axis, cost)| {
                cell * axis.cells() + axis.cell_above(cost.abs_diff(axis.origin)) as usize
            });
            self.limits[cell] = self.limits[cell].min(costs[axes.len()].saturating_sub(1));
        }
        let mut stride = 1;
        for axis in axes.iter().rev() {
            for layers in self.limits.chunks_exact_mut(stride * axis.cells()) {
                for at in stride..layers.len() {
                    layers[at] = layers[at].min(layers[at - stride]);
                }
            }
            stride *= axis.cells();
        }
    }
}

/// Spans the members with two or three cells an axis, then halves the coarsest while that fits.
fn lay_out(axes: &mut [Axis], slab: &Slab, most_cells: usize) {
    for (objective, axis) in axes.iter_mut().enumerate() {
        let costs = slab
            .members()
            .iter()
            .map(|&slot| slab.costs(slot)[objective]);
        let (least, greatest) = extent(costs);
        axis.origin = least;
        axis.range = greatest.abs_diff(least);
        *axis = axis.with_shift(axis.range.max(1).ilog2());
    }
    loop {
        let cells: usize = axes.iter().map(Axis::cells).product();
        let divisible = axes.iter_mut().filter(|axis| axis.shift > 0);
        let Some(coarsest) = divisible.min_by_key(|axis| axis.last) else {
            return;
        };
        let finer = coarsest.with_shift(coarsest.shift - 1);
        if cells / coarsest.cells() * finer.cells() > most_cells {
            return;
        }
        *coarsest = finer;
    }
}
