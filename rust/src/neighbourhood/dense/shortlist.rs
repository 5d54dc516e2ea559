//! The exchanges worth a look-up in an archive, picked by vector comparisons.

use super::Landscape;
use crate::delta::{BLOCK, DeltaTable, Moves, Triangle};

pub struct Shortlist {
    /// Better than the current solution in some objective.
    gains: Moves,
    /// Not ruled out by the best neighbour in another objective.
    contenders: Moves,
    below: [Moves; 2],
    /// The list, row by row.
    rows: Vec<u64>,
    /// Whether those that another neighbour dominates stay on the list.
    pub keeps_dominated: bool,
}

impl Shortlist {
    pub fn new(landscape: &Landscape) -> Self {
        let Landscape {
            triangle, useful, ..
        } = landscape;
        Self {
            gains: useful.clone(),
            contenders: useful.clone(),
            below: [useful.clone(), useful.clone()],
            rows: vec![0; triangle.active * triangle.stride().div_ceil(64)],
            keeps_dominated: false,
        }
    }

    pub fn draw_up(&mut self, landscape: &Landscape, tables: &mut [Box<dyn DeltaTable>]) {
        let Landscape {
            triangle, useful, ..
        } = landscape;
        let nadir = nadir(landscape, tables).filter(|_| !self.keeps_dominated);
        self.gains.bits_mut().fill(0);
        self.contenders.bits_mut().copy_from_slice(useful.bits());
        for (objective, table) in tables.iter().enumerate() {
            let limit = nadir.map_or(0, |nadir| nadir[objective] + 1);
            table.mark_below([0, limit], self.below.each_mut());
            self.gains
                .combine(&self.below[0], |gains, below| gains | below);
            if nadir.is_some() {
                self.contenders
                    .combine(&self.below[1], |contenders, below| contenders & below);
            }
        }
        self.contenders
            .combine(&self.gains, |contenders, gains| contenders & gains);
        self.rows.fill(0);
        let words = triangle.stride().div_ceil(64);
        for (index, strip) in triangle.strips.iter().enumerate() {
            let rows = self.rows.chunks_exact_mut(words);
            for (row, &bits) in rows.zip(&self.contenders.bits()[strip.clone()]) {
                row[index * BLOCK / 64] |= u64::from(bits) << (index * BLOCK % 64);
            }
        }
    }

    /// Visits the list in (r, s) order, until `visit` returns false.
    #[inline(always)]
    pub fn for_each(&self, triangle: &Triangle, mut visit: impl FnMut(usize, usize) -> bool) {
        for (r, row) in self
            .rows
            .chunks_exact(triangle.stride().div_ceil(64))
            .enumerate()
        {
            for (index, &(mut word)) in row.iter().enumerate() {
                while word != 0 {
                    let s = index * 64 + word.trailing_zeros() as usize - triangle.padding;
                    word &= word - 1;
                    if !visit(r, s) {
                        return;
                    }
                }
            }
        }
    }
}

/// With two objectives, the delta in each of the best exchange for the other. That exchange
/// dominates whatever lies above.
fn nadir(landscape: &Landscape, tables: &mut [Box<dyn DeltaTable>]) -> Option<[i64; 2]> {
    let ([first, second], None) = (tables, landscape.problem.mask()) else {
        return None;
    };
    let cell = |(r, s)| landscape.triangle.cell(r, s);
    let best_first = cell(first.select(&landscape.useful)?);
    let best_second = cell(second.select(&landscape.useful)?);
    Some([
        first.cells().get(best_second),
        second.cells().get(best_first),
    ])
}
