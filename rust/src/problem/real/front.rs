//! The front as it is reported: real costs, among which rounding noise is no trade-off.

use std::cmp::Reverse;

use super::{Evaluator, NOISE};
use crate::archive::{Archive, Id};
use crate::problem::Problem;

/// Mutually non-dominated points in lexicographic order of cost.
#[derive(Clone, Debug)]
pub struct RealFront {
    /// Row-major, a row for each member.
    pub costs: Vec<f64>,
    pub members: Vec<Id>,
}

impl Problem {
    /// Evaluates a search's archive on the original numbers, and filters it again.
    pub fn real_front(&self, archive: &Archive) -> RealFront {
        let (members, objectives) = (archive.sorted(), self.objectives.len());
        let (mut costs, mut noise, mut searched) = (Vec::new(), Vec::new(), Vec::new());
        let mut evaluator = Evaluator::new(self);
        for &member in &members {
            evaluator.evaluate(archive.permutation(member), |index| {
                archive.costs(member)[index]
            });
            costs.extend_from_slice(&evaluator.costs);
            noise.extend_from_slice(&evaluator.noise);
            searched.extend_from_slice(archive.costs(member));
        }
        let ranks = ranks(&costs, objectives, |cell| noise[cell]);
        let kept = filter(&costs, &ranks, &reordered(&ranks, &searched, objectives));
        RealFront {
            costs: kept
                .iter()
                .flat_map(|row| &costs[row * objectives..][..objectives])
                .copied()
                .collect(),
            members: kept.iter().map(|&row| members[row]).collect(),
        }
    }
}

/// The rows of finite `costs` that make a front, in lexicographic order; of equal rows, the first.
///
/// With no problem at hand, the terms' magnitudes are judged from the costs: a column of whole
/// numbers is exact, and one with negative values may have cancelled as much as its largest.
pub fn filter_front(costs: &[f64], objectives: usize) -> Vec<usize> {
    let judge = |index: usize| {
        let column = || costs.iter().skip(index).step_by(objectives);
        let largest = column().fold(0.0, |most, cost| cost.abs().max(most));
        let whole = largest < 1e15 && column().all(|cost| cost.fract() == 0.0);
        let cancelled = if column().any(|&cost| cost < 0.0) {
            largest
        } else {
            0.0
        };
        (if whole { 0.0 } else { NOISE }, cancelled)
    };
    let columns: Vec<_> = (0..objectives).map(judge).collect();
    let ranks = ranks(costs, objectives, |cell| {
        let (share, cancelled) = columns[cell % objectives];
        share * costs[cell].abs().max(cancelled)
    });
    filter(costs, &ranks, &vec![true; costs.len() / objectives])
}

/// Ranks each objective's values, with one rank for those that only noise parts.
fn ranks(costs: &[f64], objectives: usize, noise: impl Fn(usize) -> f64) -> Vec<i64> {
    let mut ranks = vec![0; costs.len()];
    for index in 0..objectives {
        let mut cells: Vec<_> = (index..costs.len()).step_by(objectives).collect();
        cells.sort_unstable_by(|&a, &b| costs[a].total_cmp(&costs[b]).then(a.cmp(&b)));
        for pair in cells.windows(2) {
            let apart = costs[pair[1]] - costs[pair[0]] > noise(pair[0]).max(noise(pair[1]));
            ranks[pair[1]] = ranks[pair[0]] + i64::from(apart);
        }
    }
    ranks
}

/// Marks each row that ranks no worse than another in some objective where the search had it worse,
/// and that other. In a front of the search, only such rows can now dominate or be dominated.
fn reordered(ranks: &[i64], searched: &[i64], objectives: usize) -> Vec<bool> {
    let mut marked = vec![false; ranks.len() / objectives];
    for index in 0..objectives {
        let cells = (index..ranks.len()).step_by(objectives);
        let mut cells: Vec<_> = cells
            .map(|cell| (ranks[cell], Reverse(searched[cell]), cell / objectives))
            .collect();
        cells.sort_unstable();
        let (mut greatest, mut least) = (i64::MIN, i64::MAX);
        for &(_, Reverse(cost), row) in &cells {
            greatest = greatest.max(cost);
            marked[row] |= cost < greatest;
        }
        for &(_, Reverse(cost), row) in cells.iter().rev() {
            least = least.min(cost);
            marked[row] |= cost > least;
        }
    }
    marked
}

/// The rows in order of cost, less the doubtful ones that are dominated in rank.
fn filter(costs: &[f64], ranks: &[i64], doubtful: &[bool]) -> Vec<usize> {
    let Some(objectives) = costs.len().checked_div(doubtful.len()) else {
        return Vec::new();
    };
    let mut archive = Archive::new(objectives, 0);
    let offer =
        |(row, &doubtful): (&[i64], &bool)| doubtful.then(|| archive.insert(row, &[])).flatten();
    let ids: Vec<_> = ranks.chunks(objectives).zip(doubtful).map(offer).collect();
    let mut kept: Vec<_> = (0..ids.len())
        .filter(|&row| !doubtful[row] || ids[row].is_some_and(|id| archive.contains(id)))
        .collect();
    // Adding zero makes −0 sort as 0.
    let row = |row: usize| {
        costs[row * objectives..][..objectives]
            .iter()
            .map(|cost| cost + 0.0)
    };
    kept.sort_by(|&a, &b| {
        let mut orders = row(a).zip(row(b)).map(|(a, b)| a.total_cmp(&b));
        orders
            .find(|order| order.is_ne())
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    kept
}
