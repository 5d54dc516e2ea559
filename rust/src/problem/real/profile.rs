//! What the entries of a real matrix need in order to become integers.

use std::sync::Arc;

use super::plan::ENTRY_BITS;
use super::scale::Scale;
use super::{NOISE, points};
use crate::matrix::Matrix;
use crate::problem::bounds::entries;
use crate::problem::{Distances, Objective, Row, Sparse};

/// No matrix is rounded to fewer bits for the sake of its partner.
pub(super) const LEAST_BITS: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Profile {
    /// The binary logarithm of the greatest magnitude.
    pub top: f64,
    /// The bits at which no entry is lost and nearly all are within 0.1%.
    pub need: f64,
    /// The bits that the greatest entry can be given.
    pub most: f64,
    /// The least power of ten that makes every entry whole.
    pub decimals: Option<i32>,
}

impl Profile {
    /// `None` for a matrix of zeros.
    pub fn of(values: &[f64]) -> Option<Self> {
        let mut sizes: Vec<_> = values
            .iter()
            .filter(|&&v| v != 0.0)
            .map(|v| v.abs())
            .collect();
        let greatest = sizes.iter().copied().reduce(f64::max)?;
        let least = sizes.iter().copied().reduce(f64::min)?;
        let rank = sizes.len() / 100;
        let percentile = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;

        let top = libm::log2(greatest);
        let below_top = |value| top - libm::log2(value);
        let mut need = (below_top(least) + 2.0)
            .max(below_top(percentile) + 10.0)
            .max(LEAST_BITS);
        // Entries that are all nearly equal matter by their differences.
        if greatest - least > NOISE * greatest {
            need = need.max(below_top(greatest - least) + LEAST_BITS);
        }
        Some(Self {
            top,
            need,
            most: ENTRY_BITS,
            decimals: decimals(values, top),
        })
    }

    pub fn of_distances(distances: &Distances<f64>) -> Option<Self> {
        match distances {
            Distances::Matrix(matrix) => Self::of(matrix.values()),
            Distances::Points(points) => points::profile(points),
        }
    }

    /// The bits of the greatest entry at that scale.
    pub fn bits(&self, scale: Scale) -> f64 {
        self.top + scale.log2()
    }
}

pub(super) fn decimals(values: &[f64], top: f64) -> Option<i32> {
    // With more bits than this, any float is close to a whole number.
    const MOST_BITS: f64 = 48.0;
    // Whole numbers of moderate size stay as they are, and are searched just as integers would be.
    let first = if top < 28.0 { 0 } else { -22 };
    let mut candidates =
        (first..=22).take_while(|&ten| top + Scale::decimal(ten).log2() <= MOST_BITS);
    candidates.find(|&ten| {
        let (up, down) = (
            Scale::decimal(ten).multiplier(),
            Scale::decimal(-ten).multiplier(),
        );
        values.iter().all(|&value| {
            let (scaled, whole) = (up(value), up(value).round());
            let slack = (4.0 * f64::EPSILON * scaled.abs()).min(0.002);
            (scaled - whole).abs() < slack || down(whole) == value
        })
    })
}

/// Zeroes the entries that only ever meet zeros, such as a filled diagonal of distances where no
/// facility has a flow to itself. They cost nothing, so they must not claim any precision.
pub(super) fn drop_idle_entries(objective: &mut Objective<f64>) {
    for diagonal in [false, true] {
        let no_flow = objective.flow.part(diagonal).next().is_none();
        let no_distance = distance_sizes(&objective.distance, diagonal).1 == 0.0;
        let kept = |i: usize, j: usize| (i == j) != diagonal;
        if no_flow && !no_distance {
            objective.distance = Arc::new(match &*objective.distance {
                Distances::Matrix(matrix) => {
                    let entry = |k, l| if kept(k, l) { matrix[(k, l)] } else { 0.0 };
                    Distances::Matrix(Matrix::from_fn(matrix.size(), entry))
                }
                Distances::Points(points) => Distances::Points(points.map(|_, _| 0.0)),
            });
        } else if no_distance && !no_flow {
            let (size, flows) = (objective.flow.width(), objective.flows());
            objective.flow =
                Sparse::from_entries(size, size, flows.filter(|&(i, j, _)| kept(i, j)));
        }
    }
}

/// The sum of the magnitudes, and the greatest.
fn sizes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let sizes = values.map(f64::abs);
    sizes.fold((0.0, 0.0), |(sum, most), size| (sum + size, size.max(most)))
}

/// Bounds on the `sizes` of the distances on the diagonal, or off it.
fn distance_sizes(distances: &Distances<f64>, diagonal: bool) -> (f64, f64) {
    match distances {
        Distances::Matrix(matrix) => sizes(entries(matrix, diagonal)),
        Distances::Points(_) if diagonal => (0.0, 0.0),
        Distances::Points(points) => (f64::INFINITY, points.diameter()),
    }
}

/// A bound on the magnitude of any cost and of any difference of two.
pub(super) fn reach(objective: &Objective<f64>) -> f64 {
    let mut reach = 0.0;
    for diagonal in [false, true] {
        let flow = sizes(objective.flow.part(diagonal));
        let distance = distance_sizes(&objective.distance, diagonal);
        reach += f64::min(flow.0 * distance.1, distance.0 * flow.1);
    }
    if let Some(linear) = &objective.linear {
        let most = |row: Row<f64>| sizes(row.values.iter().copied()).1;
        reach += linear.rows().map(most).sum::<f64>();
    }
    2.0 * reach
}
