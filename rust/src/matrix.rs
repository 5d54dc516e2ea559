//! A dense square matrix.

use std::ops::{Index, IndexMut};

/// Row-major and square, indexed by `(row, column)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T = i64> {
    size: usize,
    values: Vec<T>,
}

impl<T: Copy> Matrix<T> {
    pub fn from_fn(size: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(size * size);
        for row in 0..size {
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
        (0..self.size).all(|i| (0..i).all(|j| self[(i, j)] == self[(j, i)]))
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
