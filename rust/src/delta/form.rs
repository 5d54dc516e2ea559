//! An objective rewritten as the kernel wants it: zero diagonals, and symmetric where possible.

use std::sync::Arc;

use super::extent::{Extent, span};
use super::lengths::{Lengths, Symmetry};
use crate::matrix::Matrix;
use crate::problem::{Objective, Problem};

/// `Σ_{i<j} flow[i,j]·distance[p i, p j]` if symmetric, else the same sum over all `i ≠ j`.
#[derive(Clone)]
pub struct Term {
    /// Between the real facilities.
    pub flow: Matrix,
    pub distance: Arc<Lengths>,
}

/// A cost of `unit · (Σ terms + Σ_i linear[i, p i])`.
#[derive(Clone)]
pub struct Form {
    pub terms: Vec<Term>,
    /// A row for each real facility.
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
    /// One for each objective.
    pub fn all(problem: &Problem) -> Vec<Self> {
        let mut forms = Vec::new();
        for objective in problem.objectives() {
            forms.push(Self::new(objective, &forms));
        }
        forms
    }

    /// Shares its distances with the `earlier` forms where it can.
    fn new(objective: &Objective, earlier: &[Self]) -> Self {
        let source = &objective.distance;
        let known = earlier.iter().map(|form| &form.terms[0].distance);
        let mut known = known.filter(|lengths| Arc::ptr_eq(&lengths.source, source));
        let symmetric = match known.clone().next() {
            Some(lengths) => lengths.symmetry == Symmetry::Given,
            None => source.is_symmetric(),
        };
        let flow = off_diagonal(objective, symmetric);
        let symmetry = match symmetric {
            true => Symmetry::Given,
            false if flow.is_symmetric() => Symmetry::Folded,
            false => Symmetry::Lacking,
        };
        let shared = known.find(|lengths| lengths.symmetry == symmetry);
        let distance = shared.map_or_else(|| Arc::new(Lengths::new(source, symmetry)), Arc::clone);
        let mut term = Term { flow, distance };
        let mut linear = linear_with_diagonals(objective);
        let entries = term
            .flow
            .values()
            .iter()
            .chain(linear.iter().flat_map(Matrix::values));
        let unit = common_factor(entries);
        if unit > 1 {
            for matrix in linear.iter_mut().chain([&mut term.flow]) {
                divide(matrix, unit);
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
        let linear = self
            .linear
            .as_ref()
            .map_or(0, |linear| 2 * span(linear.values()));
        self.terms
            .iter()
            .fold(linear, |sum, term| sum.saturating_add(term.delta_bound()))
    }

    /// No two costs differ by more than this, in units.
    pub fn cost_bound(&self) -> u128 {
        let linear = self.linear.iter().flat_map(Matrix::rows).map(span).sum();
        let terms = self.terms.iter().map(|term| term.bound(|own| own.total));
        terms.fold(linear, u128::saturating_add)
    }

    pub fn precision(&self) -> Precision {
        let wide = self.delta_bound() >= i32::MAX as u128;
        // A factor is a difference of two differences of entries.
        let limit = if wide { 1 << 30 } else { 1 << 14 };
        let fits = |term: &Term| span(term.flow.values()).max(term.distance.extent().span) < limit;
        Precision {
            wide,
            half_factors: self.terms.iter().all(fits),
        }
    }
}

impl Term {
    pub fn is_symmetric(&self) -> bool {
        self.distance.is_symmetric()
    }

    /// An exchange alters two rows (and columns) of one matrix.
    pub fn delta_bound(&self) -> u128 {
        self.bound(|own| 2 * own.heaviest)
    }

    /// Entries of one matrix, of that `weight` in all, each meet a change of at most the span of the
    /// other. That holds either way round.
    fn bound(&self, weight: impl Fn(Extent) -> u128) -> u128 {
        let flow = Extent::of(&self.flow, self.is_symmetric());
        let distance = self.distance.extent();
        let bound = |a: Extent, b: Extent| weight(a).saturating_mul(b.span);
        bound(flow, distance).min(bound(distance, flow))
    }
}

/// Only the flows are written, so a sparse matrix leaves most of its pages untouched.
fn off_diagonal(objective: &Objective, add_transpose: bool) -> Matrix {
    let mut matrix = Matrix::<i64>::zeros(objective.flow.height());
    objective.flows().for_each(|(i, j, flow)| {
        if i != j {
            matrix[(i, j)] = matrix[(i, j)].wrapping_add(flow);
            if add_transpose {
                matrix[(j, i)] = matrix[(j, i)].wrapping_add(flow);
            }
        }
    });
    matrix
}

/// The linear costs plus the products of the diagonals, less what each facility pays anywhere.
fn linear_with_diagonals(objective: &Objective) -> Option<Matrix> {
    let Objective { flow, distance, .. } = objective;
    let own: Vec<_> = (0..flow.height()).map(|i| flow.get(i, i)).collect();
    let diagonal: Vec<_> = (0..distance.size())
        .map(|l| distance.between(l, l))
        .collect();
    let is_even = diagonal.iter().all(|&length| length == diagonal[0]);
    if !objective.has_linear() && (is_even || own.iter().all(|&flow| flow == 0)) {
        return None;
    }
    let cost = |i: usize, l: usize| {
        let given = objective.linear_cost(i, l);
        given.wrapping_add(own[i].wrapping_mul(diagonal[l]))
    };
    let matrix = Matrix::from_shape(own.len(), distance.size(), |i, l| {
        cost(i, l).wrapping_sub(cost(i, 0))
    });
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

fn divide(matrix: &mut Matrix, factor: i64) {
    let shift = factor.trailing_zeros();
    for entry in matrix.values_mut().iter_mut().filter(|entry| **entry != 0) {
        *entry = match factor >> shift {
            1 => *entry >> shift,
            _ => *entry / factor,
        };
    }
}
