//! How large a matrix's entries are, as far as bounds on costs need to know.

use crate::matrix::Matrix;

#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// The width of the least interval that holds all entries and zero.
    pub span: u128,
    /// The greatest sum of the magnitudes in one row, and in its column too unless symmetric.
    pub heaviest: u128,
    /// The sum of all magnitudes, each pair once if symmetric.
    pub total: u128,
}

impl Extent {
    /// Of the square matrix whose rows `read` writes out.
    pub fn of_rows(size: usize, symmetric: bool, read: impl Fn(usize, &mut [i64])) -> Self {
        let magnitude = |x: &i64| u128::from(x.unsigned_abs());
        let (mut row, mut weights, mut ends) = (vec![0; size], vec![0; size], (0, 0));
        for i in 0..size {
            read(i, &mut row);
            ends = row.iter().fold(ends, extend);
            weights[i] += row.iter().map(magnitude).sum::<u128>();
            if !symmetric {
                let columns = weights.iter_mut().zip(&row);
                columns.for_each(|(weight, x)| *weight += magnitude(x));
            }
        }
        Self {
            span: ends.1.abs_diff(ends.0).into(),
            heaviest: weights.iter().copied().max().unwrap_or(0),
            total: weights.iter().sum::<u128>() / 2,
        }
    }

    pub fn of(matrix: &Matrix, symmetric: bool) -> Self {
        Self::of_rows(matrix.size(), symmetric, |i, row| {
            row.copy_from_slice(matrix.row(i))
        })
    }
}

fn extend((low, high): (i64, i64), &x: &i64) -> (i64, i64) {
    (low.min(x), high.max(x))
}

/// The width of the least interval that holds all entries and zero.
pub fn span(entries: &[i64]) -> u128 {
    let (low, high) = entries.iter().fold((0, 0), extend);
    high.abs_diff(low).into()
}
