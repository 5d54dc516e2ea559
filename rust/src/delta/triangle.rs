//! Where the delta of each exchange (r, s), r < s, is stored.
//!
//! The triangle is cut into strips of 16 columns s. A strip holds one block of 16 cells for each
//! row r, so a pass keeps the columns' operands in registers and streams down the rows. The padding
//! goes in front of column 0, where the strips are shortest. Cells with s ≤ r hold junk.

use std::ops::Range;

use super::lanes::BLOCK;

#[derive(Clone)]
pub struct Triangle {
    pub size: usize,
    /// Facilities from here on cost nothing anywhere, so they need no rows.
    pub active: usize,
    /// Facility `x` is lane `x + padding` of a padded vector.
    pub padding: usize,
    /// The blocks of each strip.
    pub strips: Vec<Range<usize>>,
    /// The cell of row 0 in each column.
    columns: Vec<u32>,
}

impl Triangle {
    pub fn new(size: usize, active: usize) -> Self {
        let padding = size.next_multiple_of(BLOCK) - size;
        let mut strips = Vec::new();
        let mut start = 0;
        for last_column in (BLOCK - 1 - padding..size).step_by(BLOCK) {
            let end = start + last_column.min(active);
            strips.push(start..end);
            start = end;
        }
        let columns = (padding..padding + size)
            .map(|lane| (strips[lane / BLOCK].start * BLOCK + lane % BLOCK) as u32)
            .collect();
        Self {
            size,
            active,
            padding,
            strips,
            columns,
        }
    }

    /// The length of a padded vector.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.size + self.padding
    }

    pub fn cells(&self) -> usize {
        self.strips.last().map_or(0, |strip| strip.end * BLOCK)
    }

    /// The cell of (r, s), for r < s and r < `active`.
    #[inline(always)]
    pub fn cell(&self, r: usize, s: usize) -> usize {
        self.columns[s] as usize + r * BLOCK
    }
}
