//! The problem: its flows, distances and restrictions, their validation and exact evaluation.

mod bits;
mod bounds;
mod distances;
mod mask;
mod matching;
mod names;
mod objective;
mod pins;
mod real;
mod rules;
mod sparse;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use distances::{Distances, Metric, Points};
pub use mask::Mask;
pub(crate) use matching::holders;
pub use names::Names;
pub use objective::{Number, Objective};
pub(crate) use pins::Pins;
pub(crate) use real::Evaluator;
pub use real::{RealFront, filter_front};
pub use rules::{Backtracking, Rules, Separation, Verdict};
pub use sparse::{Row, Sparse};

use crate::error::{Error, Result};
use crate::rng::Rng;

pub const MAX_LOCATIONS: usize = 65_535;
/// The limit for whatever has an entry for each pair: a matrix of distances, a mask, a table of deltas.
pub const MAX_DENSE_LOCATIONS: usize = 4096;
/// The most non-zero flows, and linear costs, of one objective. Each takes 8 to 16 bytes.
pub const MAX_FLOWS: usize = 20_000_000;
pub const MAX_OBJECTIVES: usize = 16;

/// Where facilities may go.
#[derive(Clone, Debug, Default)]
pub struct Restrictions {
    /// Facilities by locations, row-major.
    pub allowed: Option<Vec<bool>>,
    /// Pairs of a facility and its location.
    pub pins: Vec<(usize, usize)>,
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
    locations: usize,
    mask: Option<Mask>,
    /// Those that were given, and those that follow from the mask.
    pins: Pins,
    rules: Option<Rules>,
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
        restrictions: &Restrictions,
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
        let mut pins = Pins::new(&restrictions.pins, facilities, locations, names)?;
        let mask = Mask::new(restrictions, facilities, locations, names)?;
        if let Some(mask) = &mask {
            let fixed = (0..facilities).filter(|&i| mask.choice_count(i) == 1);
            let fixed: Vec<_> = fixed.map(|i| (i, mask.witness()[i].into())).collect();
            pins = Pins::new(&fixed, facilities, locations, names)?;
        }
        Ok(Self {
            facilities,
            units: vec![1.0; objectives.len()],
            objectives,
            locations,
            mask,
            pins,
            rules: None,
            originals: Vec::new(),
            warnings: Vec::new(),
        })
    }

    #[inline]
    pub fn locations(&self) -> usize {
        self.locations
    }

    #[inline]
    pub fn facilities(&self) -> usize {
        self.facilities
    }

    #[inline]
    pub fn objectives(&self) -> &[Objective] {
        &self.objectives
    }

    /// Refuses a problem that is too large for `what`, which needs full matrices.
    pub fn require_dense(&self, what: &str) -> Result<()> {
        require_dense(self.locations, what)
    }

    /// All restrictions, pins included, of a problem of at most `MAX_DENSE_LOCATIONS`. A larger one
    /// has only pins, and no mask.
    #[inline]
    pub fn mask(&self) -> Option<&Mask> {
        self.mask.as_ref()
    }

    /// The pins, where no mask holds them.
    pub(crate) fn bare_pins(&self) -> Option<&Pins> {
        (self.mask.is_none() && self.pins.any()).then_some(&self.pins)
    }

    /// Whether some facility may not go somewhere.
    #[inline]
    pub fn is_restricted(&self) -> bool {
        self.mask.is_some() || self.pins.any()
    }

    /// A permutation is feasible when this holds for all its facilities. Dummies may go anywhere.
    #[inline]
    pub fn allows(&self, facility: usize, location: usize) -> bool {
        match &self.mask {
            Some(mask) => mask.allows(facility, location),
            None => self.pin(facility).is_none_or(|home| home == location),
        }
    }

    /// The location that a facility has in every feasible assignment. `None` for a dummy.
    #[inline]
    pub fn pin(&self, facility: usize) -> Option<usize> {
        self.pins.home(facility)
    }

    /// Makes any full permutation feasible, moving few facilities. A feasible one stays as it is.
    pub fn repair(&self, permutation: &mut [u16], rng: &mut Rng) {
        self.pins.enforce(permutation);
        if let Some(mask) = &self.mask {
            mask.repair(permutation, rng);
        }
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
        let effort = |objective: &Objective| match *objective.distance {
            Distances::Matrix(_) => 4 * self.locations.pow(2),
            Distances::Points(_) => 10 * objective.flow.values().len() + 40 * self.facilities,
        };
        self.objectives.iter().map(effort).sum::<usize>() + 4000
    }

    /// The full permutation of the one feasible assignment, if there is no other.
    pub fn only_assignment(&self) -> Option<Vec<u16>> {
        let homes = (0..self.facilities).map(|facility| Some(self.pin(facility)? as u16));
        Some(self.complete(&homes.collect::<Option<Vec<_>>>()?)).filter(|only| self.admits(only))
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

/// Refuses numbers beyond the limits.
pub fn check_size(objectives: usize, facilities: usize, locations: usize) -> Result<()> {
    let refuse = |message| Err(Error::Invalid(message));
    if !(1..=MAX_OBJECTIVES).contains(&objectives) {
        return refuse(format!(
            "a problem has 1 to {MAX_OBJECTIVES} objectives, not {objectives}"
        ));
    }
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
    Ok(())
}

/// Returns the number of locations.
fn check_shapes<T: Number>(
    facilities: usize,
    objectives: &[Objective<T>],
    names: &Names,
) -> Result<usize> {
    let refuse = |message| Err(Error::Invalid(message));
    let locations = objectives.first().map_or(0, |first| first.distance.size());
    check_size(objectives.len(), facilities, locations)?;
    for (index, objective) in objectives.iter().enumerate() {
        let (name, size) = (names.objective(index), objective.distance.size());
        if size != locations {
            return refuse(format!(
                "{name} has a matrix of size {size}, but there are {locations} locations"
            ));
        }
        if matches!(*objective.distance, Distances::Matrix(_)) {
            require_dense(locations, "a matrix of distances")?;
        }
        let linear = objective
            .linear
            .iter()
            .map(|costs| ("linear costs", costs, locations));
        for (what, matrix, width) in linear.chain([("flows", &objective.flow, facilities)]) {
            let shape = (matrix.height(), matrix.width());
            if shape != (facilities, width) {
                return refuse(format!(
                    "the {what} of {name} have shape {shape:?}, not ({facilities}, {width})"
                ));
            }
            check_count(matrix.count(), &format!("{what} of {name}"))?;
        }
    }
    Ok(locations)
}

/// Refuses more than `MAX_FLOWS` non-zero entries.
pub fn check_count(count: usize, what: &str) -> Result<()> {
    match count {
        ..=MAX_FLOWS => Ok(()),
        _ => Err(Error::invalid(format!(
            "the {what} have {count} non-zero entries; the limit is {MAX_FLOWS}"
        ))),
    }
}

fn require_dense(locations: usize, what: &str) -> Result<()> {
    match locations {
        ..=MAX_DENSE_LOCATIONS => Ok(()),
        _ => Err(Error::invalid(format!(
            "{what} takes at most {MAX_DENSE_LOCATIONS} locations, as its memory grows with \
             their square, but this problem has {locations}"
        ))),
    }
}

/// Makes equal distances one, so that a kernel can tell them by their address.
fn share_distances<T: PartialEq>(objectives: &mut [Objective<T>]) {
    for index in 1..objectives.len() {
        let own = &objectives[index].distance;
        let mut earlier = objectives[..index].iter().map(|other| &other.distance);
        if let Some(equal) = earlier.find(|&other| Arc::ptr_eq(other, own) || other == own) {
            objectives[index].distance = Arc::clone(equal);
        }
    }
}
