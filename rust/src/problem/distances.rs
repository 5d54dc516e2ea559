//! The distances between locations: a full matrix, or points and a metric.

use std::borrow::Cow;
use std::str::FromStr;

use super::Number;
use crate::error::{Error, Result};
use crate::matrix::Matrix;

#[derive(Clone, Debug, PartialEq)]
pub enum Distances<T = i64> {
    Matrix(Matrix<T>),
    /// As integers, their lengths are rounded to the nearest.
    Points(Points),
}

impl<T: Number> Distances<T> {
    pub fn size(&self) -> usize {
        match self {
            Self::Matrix(matrix) => matrix.size(),
            Self::Points(points) => points.positions.len(),
        }
    }

    #[inline(always)]
    pub fn between(&self, from: usize, to: usize) -> T {
        match self {
            Self::Matrix(matrix) => matrix[(from, to)],
            Self::Points(points) => T::from_length(points.length(from, to)),
        }
    }

    pub fn is_symmetric(&self) -> bool {
        match self {
            Self::Matrix(matrix) => matrix.is_symmetric(),
            Self::Points(_) => true,
        }
    }

    /// For at most `MAX_DENSE_LOCATIONS`.
    pub fn matrix(&self) -> Cow<'_, Matrix<T>> {
        match self {
            Self::Matrix(matrix) => Cow::Borrowed(matrix),
            Self::Points(_) => Cow::Owned(Matrix::from_fn(self.size(), |k, l| self.between(k, l))),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Manhattan,
    Euclidean,
    Chebyshev,
}

impl Metric {
    /// IEEE 754 fixes the result of each step, the root included, so every CPU gives the same bits.
    #[inline(always)]
    pub fn length(self, from: [f64; 3], to: [f64; 3]) -> f64 {
        let (x, y, z) = (from[0] - to[0], from[1] - to[1], from[2] - to[2]);
        // `f64::max` would spend time on NaN.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        match self {
            Self::Manhattan => x.abs() + y.abs() + z.abs(),
            Self::Euclidean => (x * x + y * y + z * z).sqrt(),
            Self::Chebyshev => larger(larger(x.abs(), y.abs()), z.abs()),
        }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "manhattan" => Ok(Self::Manhattan),
            "euclidean" => Ok(Self::Euclidean),
            "chebyshev" => Ok(Self::Chebyshev),
            _ => Err(Error::invalid(format!(
                "metric must be 'manhattan', 'euclidean' or 'chebyshev', not '{name}'"
            ))),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    pub metric: Metric,
    /// The axes beyond those given are zero.
    positions: Vec<[f64; 3]>,
}

impl Points {
    /// Floats hold and add whole coordinates exactly while no distance is longer than this.
    pub const LONGEST_WHOLE: f64 = 1e15;

    /// `coordinates` has `dimensions` numbers for each point.
    pub fn new(coordinates: &[f64], dimensions: usize, metric: Metric) -> Result<Self> {
        if !(1..=3).contains(&dimensions) {
            return Err(Error::invalid(format!(
                "coordinates have 1 to 3 dimensions, not {dimensions}"
            )));
        }
        let position = |point: &[f64]| [0, 1, 2].map(|axis| *point.get(axis).unwrap_or(&0.0));
        Ok(Self {
            // On a line the metrics agree, and this one neither rounds nor squares.
            metric: if dimensions == 1 {
                Metric::Manhattan
            } else {
                metric
            },
            positions: coordinates.chunks_exact(dimensions).map(position).collect(),
        })
    }

    /// As `new`, with exact integer distances. Positions count from the least on each axis.
    pub fn whole(coordinates: &[i64], dimensions: usize, metric: Metric) -> Result<Self> {
        let least = |axis| coordinates.iter().skip(axis).step_by(dimensions).min();
        let origin: Vec<_> = (0..dimensions).filter_map(least).collect();
        let offsets = coordinates.iter().zip(origin.iter().cycle());
        let offsets: Vec<_> = offsets
            .map(|(x, least)| x.abs_diff(**least) as f64)
            .collect();
        let points = Self::new(&offsets, dimensions, metric)?;
        if points.metric == Metric::Euclidean {
            return Err(Error::invalid(
                "Euclidean distances are not integers; give the coordinates as floats",
            ));
        }
        if points.diameter() > Self::LONGEST_WHOLE {
            return Err(Error::invalid(
                "integer coordinates more than 10^15 apart could overflow; \
                 scale them down, or give them as floats",
            ));
        }
        Ok(points)
    }

    /// In the units of the distances.
    #[inline(always)]
    pub fn position(&self, location: usize) -> [f64; 3] {
        self.positions[location]
    }

    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// The distance before rounding.
    #[inline(always)]
    pub fn length(&self, from: usize, to: usize) -> f64 {
        self.metric.length(self.positions[from], self.positions[to])
    }

    /// Hands `take` each slot of `out` with the distance to the matching one of `others`. The metric
    /// is chosen outside the loop, which then vectorises.
    #[inline(always)]
    pub fn lengths<T>(
        &self,
        from: [f64; 3],
        others: &[[f64; 3]],
        out: &mut [T],
        take: impl Fn(&mut T, f64),
    ) {
        macro_rules! each {
            ($metric:ident) => {
                for (slot, &to) in out.iter_mut().zip(others) {
                    take(slot, Metric::$metric.length(from, to));
                }
            };
        }
        match self.metric {
            Metric::Manhattan => each!(Manhattan),
            Metric::Euclidean => each!(Euclidean),
            Metric::Chebyshev => each!(Chebyshev),
        }
    }

    /// The least and the greatest coordinate on each axis.
    pub fn bounding_box(&self) -> [[f64; 3]; 2] {
        let corner = |pick: fn(f64, f64) -> f64| {
            let along = |axis: usize| self.positions.iter().map(move |point| point[axis]);
            [0, 1, 2].map(|axis| along(axis).reduce(pick).unwrap_or(0.0))
        };
        [corner(f64::min), corner(f64::max)]
    }

    /// That of the bounding box: no distance is longer.
    pub fn diameter(&self) -> f64 {
        let [least, greatest] = self.bounding_box();
        self.metric.length(least, greatest)
    }

    /// `convert` takes a coordinate and the least on its axis.
    pub(super) fn map(&self, convert: impl Fn(f64, f64) -> f64) -> Self {
        let [least, _] = self.bounding_box();
        let moved = |point: &[f64; 3]| [0, 1, 2].map(|axis| convert(point[axis], least[axis]));
        Self {
            metric: self.metric,
            positions: self.positions.iter().map(moved).collect(),
        }
    }
}
