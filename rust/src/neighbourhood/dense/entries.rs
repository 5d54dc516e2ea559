//! Flows and distances, read alike.

use crate::delta::Lengths;
use crate::matrix::Matrix;

/// A square matrix with a zero diagonal.
pub trait Entries {
    fn entry(&self, row: usize, column: usize) -> i64;
    /// Writes out a row, which is much quicker than asking for its entries.
    fn write_row(&self, row: usize, out: &mut [i64]);
}

/// It counts as zero beyond its edges.
impl Entries for Matrix {
    fn entry(&self, row: usize, column: usize) -> i64 {
        self.get(row, column)
    }

    fn write_row(&self, row: usize, out: &mut [i64]) {
        let stored = if row < self.size() {
            self.row(row)
        } else {
            &[]
        };
        let (given, beyond) = out.split_at_mut(stored.len().min(out.len()));
        given.copy_from_slice(&stored[..given.len()]);
        beyond.fill(0);
    }
}

impl Entries for Lengths {
    fn entry(&self, row: usize, column: usize) -> i64 {
        self.between(row, column)
    }

    fn write_row(&self, row: usize, out: &mut [i64]) {
        self.read(row, out);
    }
}
