//! The problem: its matrices, their validation and exact evaluation.

mod bits;
mod bounds;
mod mask;
mod matching;
mod names;
mod real;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use mask::Mask;
pub(crate) use matching::holders;
pub use names::Names;
pub(crate) use real::Evaluator;
pub use real::{RealFront, filter_front};

use crate::error::{Error, Result};
use crate::matrix::Matrix;

pub const MAX_LOCATIONS: usize = 4096;
pub const MAX_OBJECTIVES: usize = 16;

/// `Σ_i Σ_j flow[i,j] · distance[p[i],p[j]] + Σ_i linear[i,p[i]]`.
///
/// Every matrix has a row for each location; those of dummy facilities are zero.
#[derive(Clone, Debug)]
pub struct Objective<T = i64> {
    pub flow: Matrix<T>,
    pub distance: Arc<Matrix<T>>,
    pub linear: Option<Matrix<T>>,
}

/// A feasible problem in which every cost, and every difference of two costs, lies strictly
/// between `i64::MIN` and `i64::MAX`. Partial sums may wrap.
///
/// A solution is a full permutation of the locations: facilities from `facilities()` on are
/// flowless dummies that stand for the empty locations.
#[derive(Clone, Debug)]
pub struct Problem {
    facilities: usize,
    objectives: Vec<Objective>,
    mask: Option<Mask>,
    units: Vec<f64>,
    /// Empty for integer input.
    originals: Vec<real::Original>,
    warnings: Vec<String>,
}

impl Problem {
    /// A refusal uses the user's `names`.
    pub fn named(
        facilities: usize,
        mut objectives: Vec<Objective>,
        allowed: Option<Matrix<bool>>,
        names: &Names,
    ) -> Result<Self> {
        let locations = check_shapes(facilities, &objectives, names)?;
        share_distances(&mut objectives);
        for (index, objective) in objectives.iter().enumerate() {
            if !bounds::fits(objective) {
                return Err(Error::invalid(format!(
                    "the costs of {} or their differences could overflow 64-bit integers; \
                     scale its matrices down, or give them as floats",
                    names.objective(index)
                )));
            }
        }
        let mask = match allowed {
            Some(allowed) => Mask::new(allowed, facilities, locations, names)?,
            None => None,
        };
        Ok(Self {
            facilities,
            units: vec![1.0; objectives.len()],
            objectives,
            mask,
            originals: Vec::new(),
            warnings: Vec::new(),
        })
    }

    #[inline]
    pub fn locations(&self) -> usize {
        self.objectives[0].flow.size()
    }

    #[inline]
    pub fn facilities(&self) -> usize {
        self.facilities
    }

    #[inline]
    pub fn objectives(&self) -> &[Objective] {
        &self.objectives
    }

    /// `None` when every facility may go anywhere.
    #[inline]
    pub fn mask(&self) -> Option<&Mask> {
        self.mask.as_ref()
    }

    /// Whether the input was integers, so that the searched costs are the reported ones.
    pub fn is_integer(&self) -> bool {
        self.originals.is_empty()
    }

    /// What one integer step of each objective is worth: 1 for integer input.
    pub fn units(&self) -> &[f64] {
        &self.units
    }

    /// The integer costs that the search sees. The dummies' locations may be left off.
    pub fn evaluate(&self, permutation: &[u16]) -> Vec<i64> {
        let placed = &permutation[..self.facilities];
        let objectives = self.objectives.iter();
        objectives.map(|objective| objective.cost(placed)).collect()
    }

    /// The counted work of `evaluate`.
    pub fn evaluation_effort(&self) -> usize {
        4 * self.locations().pow(2) * self.objectives.len() + 4000
    }

    /// The full permutation of the one feasible assignment, if there is no other.
    pub fn only_assignment(&self) -> Option<Vec<u16>> {
        match &self.mask {
            None => (self.locations() == 1).then(|| vec![0]),
            Some(mask) => (0..self.facilities)
                .all(|facility| mask.choice_count(facility) == 1)
                .then(|| self.complete(&mask.witness()[..self.facilities])),
        }
    }

    /// Gives the empty locations to the dummies, in ascending order.
    pub fn complete(&self, assignment: &[u16]) -> Vec<u16> {
        let mut taken = vec![false; self.locations()];
        for &location in assignment {
            taken[usize::from(location)] = true;
        }
        let empty = (0..taken.len() as u16).filter(|&location| !taken[usize::from(location)]);
        assignment.iter().copied().chain(empty).collect()
    }
}

impl Objective {
    fn cost(&self, placed: &[u16]) -> i64 {
        let mut cost = 0i64;
        for (facility, &location) in placed.iter().enumerate() {
            let distances = self.distance.row(location.into());
            for (flow, &other) in self.flow.row(facility).iter().zip(placed) {
                cost = cost.wrapping_add(flow.wrapping_mul(distances[usize::from(other)]));
            }
            if let Some(linear) = &self.linear {
                cost = cost.wrapping_add(linear[(facility, location.into())]);
            }
        }
        cost
    }
}

/// The row and column of the first location that is out of range or used twice in its row.
pub fn first_fault(assignments: &[i64], width: usize, locations: usize) -> Option<(usize, usize)> {
    let mut last_row = vec![usize::MAX; locations];
    for (row, assignment) in assignments.chunks_exact(width.max(1)).enumerate() {
        for (column, &location) in assignment.iter().enumerate() {
            match last_row.get_mut(usize::try_from(location).unwrap_or(usize::MAX)) {
                Some(last) if *last != row => *last = row,
                _ => return Some((row, column)),
            }
        }
    }
    None
}

/// Returns the number of locations.
fn check_shapes<T: Copy + Default + PartialEq>(
    facilities: usize,
    objectives: &[Objective<T>],
    names: &Names,
) -> Result<usize> {
    let refuse = |message| Err(Error::Invalid(message));
    if !(1..=MAX_OBJECTIVES).contains(&objectives.len()) {
        let count = objectives.len();
        return refuse(format!(
            "a problem has 1 to {MAX_OBJECTIVES} objectives, not {count}"
        ));
    }
    let locations = objectives[0].distance.size();
    if !(1..=MAX_LOCATIONS).contains(&locations) {
        return refuse(format!(
            "a problem has 1 to {MAX_LOCATIONS} locations, not {locations}"
        ));
    }
    if !(1..=locations).contains(&facilities) {
        return refuse(format!(
            "a problem with {locations} locations has 1 to {locations} facilities, not {facilities}"
        ));
    }
    let zero = |values: &[T]| values.iter().all(|&value| value == T::default());
    for (index, objective) in objectives.iter().enumerate() {
        let (flow, linear) = (&objective.flow, objective.linear.as_ref());
        let name = names.objective(index);
        let mut matrices = [flow, &objective.distance].into_iter().chain(linear);
        if let Some(size) = matrices.find(|m| m.size() != locations).map(Matrix::size) {
            return refuse(format!(
                "{name} has a matrix of size {size}, but there are {locations} locations"
            ));
        }
        let padded = (0..facilities).all(|row| zero(&flow.row(row)[facilities..]))
            && (facilities..locations)
                .all(|row| zero(flow.row(row)) && linear.is_none_or(|m| zero(m.row(row))));
        if !padded {
            return refuse(format!(
                "{name} has a flow or a linear cost beyond its {facilities} facilities"
            ));
        }
    }
    Ok(locations)
}

/// Makes equal distance matrices one, so that a kernel can tell them by their address.
fn share_distances<T: PartialEq>(objectives: &mut [Objective<T>]) {
    for index in 1..objectives.len() {
        let own = &objectives[index].distance;
        let mut earlier = objectives[..index].iter().map(|other| &other.distance);
        if let Some(equal) = earlier.find(|&other| Arc::ptr_eq(other, own) || other == own) {
            objectives[index].distance = Arc::clone(equal);
        }
    }
}
