//! What the entries of a real matrix need in order to become integers.

use std::sync::Arc;

use super::NOISE;
use super::scale::Scale;
use crate::matrix::Matrix;
use crate::problem::Objective;
use crate::problem::bounds::entries;

/// No matrix is rounded to fewer bits for the sake of its partner.
const LEAST_BITS: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Profile {
    /// The binary logarithm of the greatest magnitude.
    pub top: f64,
    /// The bits at which no entry is lost and nearly all are within 0.1%.
    pub need: f64,
    /// The least power of ten that makes every entry whole.
    pub decimals: Option<i32>,
}

impl Profile {
    /// `None` for a matrix of zeros.
    pub fn of(matrix: &Matrix<f64>) -> Option<Self> {
        let values = matrix.values();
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
            decimals: decimals(values, top),
        })
    }

    /// The bits of the greatest entry at that scale.
    pub fn bits(&self, scale: Scale) -> f64 {
        self.top + scale.log2()
    }
}

fn decimals(values: &[f64], top: f64) -> Option<i32> {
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
        let zero = |matrix| entries(matrix, diagonal).all(|value: f64| value == 0.0);
        let cleared = |matrix: &Matrix<f64>| {
            let kept = |i, j| {
                if (i == j) == diagonal {
                    0.0
                } else {
                    matrix[(i, j)]
                }
            };
            Matrix::from_fn(matrix.size(), kept)
        };
        match (zero(&objective.flow), zero(&objective.distance)) {
            (true, false) => objective.distance = Arc::new(cleared(&objective.distance)),
            (false, true) => objective.flow = cleared(&objective.flow),
            _ => {}
        }
    }
}

/// A bound on the magnitude of any cost and of any difference of two.
pub(super) fn reach(objective: &Objective<f64>) -> f64 {
    let mut reach = 0.0;
    for diagonal in [false, true] {
        let [flow, distance] = [&objective.flow, &objective.distance].map(|matrix| {
            let sizes = entries(matrix, diagonal).map(f64::abs);
            sizes.fold((0.0, 0.0), |(sum, most), size| (sum + size, size.max(most)))
        });
        reach += f64::min(flow.0 * distance.1, distance.0 * flow.1);
    }
    if let Some(linear) = &objective.linear {
        let most = |row| {
            linear
                .row(row)
                .iter()
                .fold(0.0, |most, v| v.abs().max(most))
        };
        reach += (0..linear.size()).map(most).sum::<f64>();
    }
    2.0 * reach
}
