//! An objective rewritten as the kernel wants it: zero diagonals, and symmetric where possible.

use crate::matrix::Matrix;
use crate::problem::Objective;

/// `Σ_{i<j} flow[i,j]·distance[p i, p j]` if symmetric, else the same sum over all `i ≠ j`.
#[derive(Clone)]
pub struct Term {
    pub flow: Matrix,
    pub distance: Matrix,
    pub symmetric: bool,
}

/// A cost of `unit · (Σ terms + Σ_i linear[i, p i])`.
#[derive(Clone)]
pub struct Form {
    pub terms: Vec<Term>,
    pub linear: Option<Matrix>,
    /// The common factor, taken out so that more instances fit narrow cells.
    pub unit: i64,
}

/// The cells that a table needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precision {
    /// Deltas need 64 bits rather than 32.
    pub wide: bool,
    /// The factors of each product fit half a cell, where multiplication is several times faster.
    pub half_factors: bool,
}

impl Form {
    pub fn new(objective: &Objective) -> Self {
        let distance = &*objective.distance.matrix();
        let flow = &objective.flow.padded(distance.size());
        let (fold_flow, fold_distance) = match (flow.is_symmetric(), distance.is_symmetric()) {
            (_, true) => (true, false),
            (true, false) => (false, true),
            (false, false) => (false, false),
        };
        let mut term = Term {
            flow: off_diagonal(flow, fold_flow),
            distance: off_diagonal(distance, fold_distance),
            symmetric: fold_flow || fold_distance,
        };
        let mut linear = linear_with_diagonals(objective);
        let entries = term
            .flow
            .values()
            .iter()
            .chain(linear.iter().flat_map(Matrix::values));
        let unit = common_factor(entries);
        if unit > 1 {
            for matrix in linear.iter_mut().chain([&mut term.flow]) {
                *matrix = divided(matrix, unit);
            }
        }
        Self {
            terms: vec![term],
            linear,
            unit,
        }
    }

    /// The number of leading facilities beyond which none has a flow or a linear cost.
    pub fn active(&self) -> usize {
        let size = self.terms[0].flow.size();
        let matters = |&i: &usize| {
            let flows =
                |term: &Term| (0..size).any(|j| term.flow[(i, j)] != 0 || term.flow[(j, i)] != 0);
            self.terms.iter().any(flows)
                || self
                    .linear
                    .as_ref()
                    .is_some_and(|linear| linear.row(i).iter().any(|&c| c != 0))
        };
        (0..size).rfind(matters).map_or(0, |last| last + 1)
    }

    /// No delta is larger than this, in units.
    pub fn delta_bound(&self) -> u128 {
        let linear = self.linear.as_ref().map_or(0, |linear| 2 * span(linear));
        self.terms
            .iter()
            .fold(linear, |sum, term| sum.saturating_add(term.delta_bound()))
    }

    pub fn precision(&self) -> Precision {
        let wide = self.delta_bound() >= i32::MAX as u128;
        // A factor is a difference of two differences of entries.
        let limit = if wide { 1 << 30 } else { 1 << 14 };
        let fits = |term: &Term| span(&term.flow).max(span(&term.distance)) < limit;
        Precision {
            wide,
            half_factors: self.terms.iter().all(fits),
        }
    }
}

impl Term {
    /// An exchange alters two rows (and columns) of one matrix, each entry of which meets a change
    /// of at most the span of the other. That holds either way round.
    fn delta_bound(&self) -> u128 {
        let bound = |a: &Matrix, b: &Matrix| {
            let weight = |i: usize| -> u128 {
                let row: u128 = a.row(i).iter().map(|x| u128::from(x.unsigned_abs())).sum();
                let column = (0..a.size()).map(|j| u128::from(a[(j, i)].unsigned_abs()));
                if self.symmetric {
                    row
                } else {
                    row + column.sum::<u128>()
                }
            };
            let heaviest = (0..a.size()).map(weight).max().unwrap_or(0);
            (2 * heaviest).saturating_mul(span(b))
        };
        bound(&self.flow, &self.distance).min(bound(&self.distance, &self.flow))
    }
}

/// The width of the least interval that holds all entries and zero.
pub fn span(matrix: &Matrix) -> u128 {
    let extend = |(low, high): (i64, i64), &x: &i64| (low.min(x), high.max(x));
    let (low, high) = matrix.values().iter().fold((0, 0), extend);
    high.abs_diff(low).into()
}

fn off_diagonal(matrix: &Matrix, add_transpose: bool) -> Matrix {
    Matrix::from_fn(matrix.size(), |i, j| match (i == j, add_transpose) {
        (true, _) => 0,
        (false, true) => matrix[(i, j)].wrapping_add(matrix[(j, i)]),
        (false, false) => matrix[(i, j)],
    })
}

/// The linear costs plus the products of the diagonals, less what each facility pays anywhere.
fn linear_with_diagonals(objective: &Objective) -> Option<Matrix> {
    let Objective { flow, distance, .. } = objective;
    let size = distance.size();
    let own: Vec<_> = (0..size).map(|i| flow.get(i, i)).collect();
    if !objective.has_linear() && own.iter().all(|&flow| flow == 0) {
        return None;
    }
    let cost = |i: usize, l: usize| {
        let given = objective.linear_cost(i, l);
        given.wrapping_add(own[i].wrapping_mul(distance.between(l, l)))
    };
    let matrix = Matrix::from_fn(size, |i, l| cost(i, l).wrapping_sub(cost(i, 0)));
    matrix.values().iter().any(|&c| c != 0).then_some(matrix)
}

fn common_factor<'a>(entries: impl Iterator<Item = &'a i64>) -> i64 {
    let mut factor = 0u64;
    for entry in entries {
        let mut rest = entry.unsigned_abs();
        // Nearly always the factor is 2, and a division for each entry would show in the set-up.
        if factor.is_power_of_two() && rest & (factor - 1) == 0 {
            continue;
        }
        while rest != 0 {
            (factor, rest) = (rest, factor % rest);
        }
    }
    (factor as i64).max(1)
}

fn divided(matrix: &Matrix, factor: i64) -> Matrix {
    let shift = factor.trailing_zeros();
    let odd = factor >> shift;
    Matrix::from_fn(matrix.size(), |i, j| match odd {
        1 => matrix[(i, j)] >> shift,
        _ => matrix[(i, j)] / factor,
    })
}
