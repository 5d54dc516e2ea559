//! Proof that an objective's costs, and their differences, fit 64 bits.

use super::Objective;
use crate::matrix::Matrix;

/// Least and greatest. `None` stands for a bound beyond 128 bits.
type Interval = Option<(i128, i128)>;

pub(super) fn fits(objective: &Objective) -> bool {
    let holds = |products: fn(&Objective, bool) -> Interval| {
        let quadratic = add(products(objective, false), products(objective, true));
        add(quadratic, linear(objective)).is_some_and(|(least, greatest)| {
            let limit = i128::from(i64::MAX);
            -limit <= least && greatest < limit && greatest - least < limit
        })
    };
    // Sorting gives the tighter bound but is slow, and only problems near the edge need it.
    holds(by_ranges) || holds(by_sorting)
}

/// A permutation maps the diagonal onto itself, so it is bounded apart from the rest.
pub(super) fn entries<T: Copy>(matrix: &Matrix<T>, diagonal: bool) -> impl Iterator<Item = T> {
    (0..matrix.size()).flat_map(move |index| {
        let row = matrix.row(index);
        let (left, right) = match diagonal {
            true => (&row[index..=index], &row[..0]),
            false => (&row[..index], &row[index + 1..]),
        };
        left.iter().chain(right).copied()
    })
}

fn add(a: Interval, b: Interval) -> Interval {
    Some((a?.0.checked_add(b?.0)?, a?.1.checked_add(b?.1)?))
}

fn linear(objective: &Objective) -> Interval {
    let Some(linear) = &objective.linear else {
        return Some((0, 0));
    };
    (0..linear.size()).try_fold((0, 0), |(least, greatest), facility| {
        let row = linear.row(facility);
        let (low, high) = (*row.iter().min()?, *row.iter().max()?);
        Some((least + i128::from(low), greatest + i128::from(high)))
    })
}

#[derive(Clone, Copy)]
struct Summary {
    least: i64,
    greatest: i64,
    positive: i128,
    negative: i128,
}

impl Summary {
    fn of(matrix: &Matrix, diagonal: bool) -> Self {
        let first = entries(matrix, diagonal).next().unwrap_or(0);
        let start = Self {
            least: first,
            greatest: first,
            positive: 0,
            negative: 0,
        };
        entries(matrix, diagonal).fold(start, |so_far, entry| Self {
            least: so_far.least.min(entry),
            greatest: so_far.greatest.max(entry),
            positive: so_far.positive + i128::from(entry.max(0)),
            negative: so_far.negative + i128::from(entry.min(0)),
        })
    }

    /// Each of these entries times anything in the other's range.
    fn against(self, other: Self) -> Interval {
        let sum = |with_positive: i64, with_negative: i64| {
            let positive = self.positive.checked_mul(with_positive.into())?;
            positive.checked_add(self.negative.checked_mul(with_negative.into())?)
        };
        Some((
            sum(other.least, other.greatest)?,
            sum(other.greatest, other.least)?,
        ))
    }
}

fn by_ranges(objective: &Objective, diagonal: bool) -> Interval {
    let flow = Summary::of(&objective.flow, diagonal);
    let distance = Summary::of(&objective.distance, diagonal);
    match (flow.against(distance), distance.against(flow)) {
        (Some(a), Some(b)) => Some((a.0.max(b.0), a.1.min(b.1))),
        (a, b) => a.or(b),
    }
}

/// The rearrangement inequality: like order gives the greatest sum, opposite order the least.
fn by_sorting(objective: &Objective, diagonal: bool) -> Interval {
    let [flows, distances] = [&objective.flow, &objective.distance].map(|matrix| {
        let mut sorted: Vec<_> = entries(matrix, diagonal).collect();
        sorted.sort_unstable();
        sorted
    });
    let term = |sum: i128, (&flow, &distance): (&i64, &i64)| {
        sum.checked_add(i128::from(flow) * i128::from(distance))
    };
    Some((
        flows.iter().zip(distances.iter().rev()).try_fold(0, term)?,
        flows.iter().zip(&distances).try_fold(0, term)?,
    ))
}
