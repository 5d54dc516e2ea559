//! Proof that an objective's costs, and their differences, fit 64 bits.

use super::{Distances, Number, Objective, Row};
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

/// How many cells of an n × n matrix lie on the diagonal, or off it.
fn cells(size: usize, diagonal: bool) -> u64 {
    size as u64 * if diagonal { 1 } else { size as u64 - 1 }
}

fn add(a: Interval, b: Interval) -> Interval {
    Some((a?.0.checked_add(b?.0)?, a?.1.checked_add(b?.1)?))
}

fn linear(objective: &Objective) -> Interval {
    let Some(linear) = &objective.linear else {
        return Some((0, 0));
    };
    let range = |row: Row<i64>| {
        let unlisted = (row.values.len() < linear.width()).then_some(&0);
        let costs = || {
            row.values
                .iter()
                .chain(unlisted)
                .map(|&cost| i128::from(cost))
        };
        costs().min().zip(costs().max())
    };
    linear.rows().map(range).fold(Some((0, 0)), add)
}

#[derive(Clone, Copy)]
struct Summary {
    least: i64,
    greatest: i64,
    positive: i128,
    negative: i128,
}

impl Summary {
    /// Of so many `cells`, which are zero beyond these entries.
    fn of(entries: impl Iterator<Item = i64>, cells: u64) -> Self {
        let (mut least, mut greatest, mut count) = (i64::MAX, i64::MIN, 0);
        let (mut positive, mut negative) = (0, 0);
        entries.for_each(|entry| {
            (least, greatest, count) = (least.min(entry), greatest.max(entry), count + 1);
            positive += i128::from(entry.max(0));
            negative += i128::from(entry.min(0));
        });
        if count < cells.max(1) {
            (least, greatest) = (least.min(0), greatest.max(0));
        }
        Self {
            least,
            greatest,
            positive,
            negative,
        }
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
    let cells = cells(objective.distance.size(), diagonal);
    let flow = Summary::of(objective.flow.part(diagonal), cells);
    let distance = match &*objective.distance {
        Distances::Matrix(matrix) => Summary::of(entries(matrix, diagonal), cells),
        Distances::Points(_) if diagonal => return Some((0, 0)),
        Distances::Points(points) => {
            let ends = [0, i64::from_length(points.diameter())];
            return flow.against(Summary::of(ends.into_iter(), 2));
        }
    };
    match (flow.against(distance), distance.against(flow)) {
        (Some(a), Some(b)) => Some((a.0.max(b.0), a.1.min(b.1))),
        (a, b) => a.or(b),
    }
}

/// The rearrangement inequality: like order gives the greatest sum, opposite order the least.
fn by_sorting(objective: &Objective, diagonal: bool) -> Interval {
    let Distances::Matrix(matrix) = &*objective.distance else {
        return None;
    };
    let mut flows: Vec<_> = objective.flow.part(diagonal).collect();
    let mut distances: Vec<_> = entries(matrix, diagonal).collect();
    flows.sort_unstable();
    distances.sort_unstable();
    // The flows of zero, which are not listed, take the distances in the middle.
    let (negative, positive) = flows.split_at(flows.partition_point(|&flow| flow < 0));
    let term = |sum: i128, (&flow, &distance): (&i64, &i64)| {
        sum.checked_add(i128::from(flow) * i128::from(distance))
    };
    let in_order = |distances: &[i64]| {
        let last = positive.iter().rev().zip(distances.iter().rev());
        negative.iter().zip(distances).chain(last).try_fold(0, term)
    };
    let greatest = in_order(&distances)?;
    distances.reverse();
    Some((in_order(&distances)?, greatest))
}
