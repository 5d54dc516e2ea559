//! A dense matrix.

use std::ops::{Index, IndexMut};

/// Row-major, square unless made by `from_shape`, and indexed by `(row, column)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T = i64> {
    size: usize,
    values: Vec<T>,
}

impl<T: Copy> Matrix<T> {
    pub fn from_fn(size: usize, entry: impl FnMut(usize, usize) -> T) -> Self {
        Self::from_shape(size, size, entry)
    }

    /// So many `rows` of `size` entries.
    pub fn from_shape(rows: usize, size: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(rows * size);
        for row in 0..rows {
            values.extend((0..size).map(|column| entry(row, column)));
        }
        Self { size, values }
    }

    pub fn from_values(size: usize, values: Vec<T>) -> Self {
        assert_eq!(values.len(), size * size);
        Self { size, values }
    }

    /// Takes no memory until it is written to.
    pub fn zeros(size: usize) -> Self
    where
        T: Default,
    {
        Self::from_values(size, vec![T::default(); size * size])
    }

    pub fn is_symmetric(&self) -> bool
    where
        T: PartialEq,
    {
        // In narrow bands of rows, whose mirror images share cache lines.
        (0..self.size).step_by(8).all(|first| {
            let end = self.size.min(first + 8);
            (0..end).all(|j| (first..end).all(|i| self[(i, j)] == self[(j, i)]))
        })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.values.chunks_exact(self.size.max(1))
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.values.chunks_exact_mut(self.size.max(1))
    }

    /// The default beyond the last row or column.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> T
    where
        T: Default,
    {
        let entry = self.values.get(row * self.size + column);
        entry
            .filter(|_| column < self.size)
            .map_or_else(T::default, |&x| x)
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.values[row * self.size..][..self.size]
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.values[row * self.size + column]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.values[row * self.size + column]
    }
}
