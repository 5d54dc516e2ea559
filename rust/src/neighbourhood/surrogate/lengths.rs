//! Distances in single precision, from a matrix or from coordinates.

use super::graph::Partition;
use crate::matrix::Matrix;
use crate::problem::Metric;

/// Four coordinates fill a vector register on every CPU.
pub type Point = [f32; 4];

pub enum Lengths {
    /// With a zero diagonal.
    Matrix(Matrix<f32>),
    /// Their fourth coordinate is zero.
    Points(Metric, Vec<Point>),
}

/// `std::array::from_fn`, but sure to be inlined, and so to become one vector operation.
#[inline(always)]
pub fn by_axis(coordinate: impl Fn(usize) -> f32) -> Point {
    [coordinate(0), coordinate(1), coordinate(2), coordinate(3)]
}

/// `f32::max` would spend time on NaN.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn length(metric: Metric, from: &Point, to: &Point) -> f32 {
    let [a, b, c, d] = by_axis(|axis| (from[axis] - to[axis]).abs());
    match metric {
        Metric::Manhattan => (a + c) + (b + d),
        Metric::Euclidean => ((a * a + c * c) + (b * b + d * d)).sqrt(),
        Metric::Chebyshev => larger(larger(a, c), larger(b, d)),
    }
}

/// How many axes it takes to tell the points apart, and at least one.
pub fn dimensions(points: &[Point]) -> usize {
    let varies = |axis: &usize| points.iter().any(|point| point[*axis] != points[0][*axis]);
    (0..4).rfind(varies).map_or(1, |last| last + 1)
}

impl Lengths {
    pub fn size(&self) -> usize {
        match self {
            Self::Matrix(matrix) => matrix.size(),
            Self::Points(_, points) => points.len(),
        }
    }

    #[inline(always)]
    pub fn between(&self, k: usize, l: usize) -> f32 {
        match self {
            Self::Matrix(matrix) => matrix[(k, l)],
            Self::Points(metric, points) => length(*metric, &points[k], &points[l]),
        }
    }

    /// The mean distances between cells of locations.
    pub fn averaged(&self, cells: &Partition) -> Self {
        let share = |cell: usize| 1.0 / cells.members(cell).len() as f32;
        match self {
            Self::Points(metric, points) => {
                let members = |cell| {
                    cells
                        .members(cell)
                        .iter()
                        .map(|&at| points[usize::from(at)])
                };
                let centroid = |cell| {
                    by_axis(|axis| {
                        members(cell).map(|point| point[axis]).sum::<f32>() * share(cell)
                    })
                };
                Self::Points(*metric, (0..cells.len()).map(centroid).collect())
            }
            Self::Matrix(matrix) => {
                let mut sums = Matrix::<f32>::zeros(cells.len());
                for (from, &cell) in cells.part.iter().enumerate() {
                    for (distance, &other) in matrix.row(from).iter().zip(&cells.part) {
                        sums[(cell.into(), other.into())] += distance;
                    }
                }
                // Rounding must not make a symmetric matrix's means depend on the direction.
                let symmetric = matrix.is_symmetric();
                let mean = |k: usize, l: usize| {
                    if k == l {
                        0.0
                    } else {
                        sums[(k, l)] * (share(k) * share(l))
                    }
                };
                Self::Matrix(Matrix::from_fn(cells.len(), |k, l| {
                    if symmetric {
                        mean(k.min(l), k.max(l))
                    } else {
                        mean(k, l)
                    }
                }))
            }
        }
    }
}
