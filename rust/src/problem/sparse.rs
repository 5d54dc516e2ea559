//! A matrix whose memory follows its non-zero entries: flows, and linear costs.

use super::Number;
use crate::matrix::Matrix;

/// Compressed rows, but a row that is over half full keeps its zeros and needs no column indices.
#[derive(Clone, Debug)]
pub struct Sparse<T = i64> {
    width: usize,
    /// Where each row starts in `columns` and in `values`, and where the last one ends.
    starts: Vec<(usize, usize)>,
    columns: Vec<u16>,
    values: Vec<T>,
    count: usize,
}

#[derive(Clone, Copy)]
pub struct Row<'a, T> {
    /// Ascending; empty if `values` has every column from 0 on.
    pub columns: &'a [u16],
    pub values: &'a [T],
}

impl<'a, T: Number> Row<'a, T> {
    #[inline]
    pub fn is_full(self) -> bool {
        self.columns.len() < self.values.len()
    }

    /// The columns and values of the non-zero entries, ascending.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (usize, T)> + Clone + 'a {
        let column = move |at: usize| self.columns.get(at).map_or(at, |&column| column.into());
        let stored = self.values.iter().enumerate();
        stored
            .filter(|&(_, &value)| value != T::default())
            .map(move |(at, &value)| (column(at), value))
    }

    #[inline]
    pub fn get(self, column: usize) -> T {
        let at = match self.is_full() {
            true => Ok(column),
            false => self.columns.binary_search(&(column as u16)),
        };
        let value = at.ok().and_then(|at| self.values.get(at));
        value.copied().unwrap_or_default()
    }
}

impl<T: Number> Sparse<T> {
    fn without_rows(width: usize) -> Self {
        Self {
            width,
            starts: vec![(0, 0)],
            columns: Vec::new(),
            values: Vec::new(),
            count: 0,
        }
    }

    /// From `(row, column, value)` in row-major order, each cell at most once.
    pub fn from_entries(
        height: usize,
        width: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Self {
        let (mut matrix, mut entries) = (Self::without_rows(width), entries.into_iter().peekable());
        let mut listed = Vec::new();
        for row in 0..height {
            listed.clear();
            while let Some((_, column, value)) = entries.next_if(|entry| entry.0 == row) {
                listed.push((column, value));
            }
            matrix.push(width, listed.iter().copied());
        }
        assert!(entries.next().is_none(), "entries come in row-major order");
        matrix.shrunk()
    }

    /// From all entries, in row-major order.
    pub fn from_dense(width: usize, values: &[T]) -> Self {
        let mut matrix = Self::without_rows(width);
        for row in values.chunks_exact(width.max(1)) {
            matrix.push(width, row.iter().copied().enumerate());
        }
        matrix.shrunk()
    }

    /// Adds a row whose columns are below `length`.
    fn push(&mut self, length: usize, entries: impl Iterator<Item = (usize, T)> + Clone) {
        let entries = entries.filter(|&(_, value)| value != T::default());
        let (count, start) = (entries.clone().count(), self.values.len());
        if 2 * count > length {
            self.values.resize(start + length, T::default());
            let row = &mut self.values[start..];
            entries.for_each(|(column, value)| row[column] = value);
        } else {
            for (column, value) in entries {
                self.columns.push(column as u16);
                self.values.push(value);
            }
        }
        self.count += count;
        self.starts.push((self.columns.len(), self.values.len()));
    }

    fn shrunk(mut self) -> Self {
        self.columns.shrink_to_fit();
        self.values.shrink_to_fit();
        self
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// How many entries are not zero.
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn row(&self, row: usize) -> Row<'_, T> {
        let (start, end) = (self.starts[row], self.starts[row + 1]);
        Row {
            columns: &self.columns[start.0..end.0],
            values: &self.values[start.1..end.1],
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_, T>> {
        (0..self.height()).map(|row| self.row(row))
    }

    /// Zero below the last row.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> T {
        match row < self.height() {
            true => self.row(row).get(column),
            false => T::default(),
        }
    }

    /// The non-zero entries, in row-major order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> {
        let rows = self.rows().enumerate();
        rows.flat_map(|(i, row)| row.entries().map(move |(j, value)| (i, j, value)))
    }

    /// The non-zero values on the diagonal, or those off it.
    pub(super) fn part(&self, diagonal: bool) -> impl Iterator<Item = T> {
        let (on, off) = if diagonal {
            (self.height(), 0)
        } else {
            (0, self.height())
        };
        let on = (0..on).map(|i| self.get(i, i));
        let off = (0..off).flat_map(|i| self.row(i).entries().filter(move |&(j, _)| j != i));
        on.filter(|&value| value != T::default())
            .chain(off.map(|(_, value)| value))
    }

    /// Every non-zero value, and some zeros.
    pub(super) fn values(&self) -> &[T] {
        &self.values
    }

    /// The row and column of a position in `values`.
    pub(super) fn cell(&self, position: usize) -> (usize, usize) {
        let row = self.starts.partition_point(|start| start.1 <= position) - 1;
        let at = position - self.starts[row].1;
        (row, self.row(row).columns.get(at).map_or(at, |&j| j.into()))
    }

    /// `convert` must give zero for zero, and only for zero.
    pub(super) fn map<U>(&self, convert: impl Fn(T) -> U) -> Sparse<U> {
        Sparse {
            width: self.width,
            starts: self.starts.clone(),
            columns: self.columns.clone(),
            values: self.values.iter().map(|&value| convert(value)).collect(),
            count: self.count,
        }
    }

    /// With zeros added below and to the right.
    pub fn padded(&self, size: usize) -> Matrix<T> {
        let mut matrix = Matrix::zeros(size);
        self.entries()
            .for_each(|(i, j, value)| matrix[(i, j)] = value);
        matrix
    }
}

impl Sparse<f64> {
    /// Adds each entry above the diagonal to its mirror image. Full rows then end at the diagonal.
    pub(super) fn folded(&self) -> Self {
        let mut above = vec![Vec::new(); self.height()];
        for (i, j, value) in self.entries().filter(|&(i, j, _)| i < j) {
            above[j].push((i, value));
        }
        let mut matrix = Self::without_rows(self.width);
        for (i, mut row) in above.into_iter().enumerate() {
            row.extend(self.row(i).entries().take_while(|&(j, _)| j <= i));
            // A stable sort merges the two runs in linear time.
            row.sort_by_key(|&(j, _)| j);
            row.dedup_by(|later, first| {
                if later.0 == first.0 {
                    first.1 += later.1;
                }
                later.0 == first.0
            });
            matrix.push(i + 1, row.iter().copied());
        }
        matrix.shrunk()
    }
}
